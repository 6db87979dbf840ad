//! The traces of vertices, fragments and the frustum, against geometry and against what is drawn.

use glam::{DMat4, DVec2, DVec3, IVec2, Vec3};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::base::color::Color;
use crate::base::lanes::Triple;
use crate::load::Loader;
use crate::render::View;
use crate::scene::Scene;
use crate::trace::{FragmentRecord, FragmentTrace, Step, VertexStage, VertexTrace};

fn scene(text: &str) -> Scene {
    Loader::default().load_bytes(text.as_bytes(), "a.toml".as_ref()).unwrap().scene
}

fn at(trace: &VertexTrace, stage: VertexStage) -> DVec3 {
    trace.at(stage).unwrap().position.truncate()
}

/// Every fragment of every third pixel, with its trace.
fn fragments(scene: &Scene, view: &View) -> Vec<(FragmentRecord, FragmentTrace)> {
    let mut all = Vec::new();
    for (x, y) in
        (0..view.width as i32).step_by(3).flat_map(|x| (0..view.height as i32).step_by(3).map(move |y| (x, y)))
    {
        let records = scene.pixel_history(view, x, y).unwrap().fragments;
        let places: Vec<_> = records.iter().map(|it| it.place(IVec2::new(x, y), scene.samples())).collect();
        all.extend(
            records.into_iter().zip(scene.trace_fragments(view, &places).unwrap().into_iter().map(Option::unwrap)),
        );
    }
    assert!(all.len() > 20);
    all
}

fn rgb(color: Color) -> Vec3 {
    color.to_vec4().truncate()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn vertex_goes_where_trigonometry_says_and_the_rasterizer_got_it(
        point in prop::array::uniform3(-1.0..1.0_f64),
        eye in (-3.0..3.0_f64, -3.0..3.0_f64, 6.0..9.0_f64),
        (angle, samples) in (0.0..360.0_f64, 1..3_u32),
        (is_mesh, is_parallel, is_y_down, is_projective) in any::<(bool, bool, bool, bool)>(),
    ) {
        let eye = DVec3::from(eye);
        let corners = format!("[{point:?}, [1, 1.5, 0], [-1, -1.5, 0.5]]");
        let shape =
            if is_mesh { format!("[[mesh]]\nvertices = {corners}\nfaces = [[1, 2, 0]]") } else { format!("[[polygon]]\npoints = {corners}") };
        let lens = if is_parallel { "height = 9" } else { "fov = 70" };
        let axes = if is_y_down { "canvas = { origin = 'top-left', centers = 'half' }" } else { "" };
        // This matrix leaves every point where it is, with a w of 2.
        let matrix = if is_projective { "matrix = [[2, 0, 0, 0], [0, 2, 0, 0], [0, 0, 2, 0], [0, 0, 0, 2]]" } else { "" };
        let scene = scene(&format!(
            "{axes}\nrender.antialias = {samples}\ncamera = {{ position = {:?}, {lens}, near = 1, far = 20 }}\n\
             [[group]]\nname = 'g'\nrotate = [0, 0, {angle:?}]\n{shape}\n{matrix}\nparent = 'g'\nscale = 1.5\ntranslate = [0.5, 0, 0]",
            eye.to_array()
        ));
        let view = View::new(90, 60);
        let trace = scene.trace_vertex(&view, 0, 0).unwrap();

        let moved = DVec3::from(point) * 1.5 + DVec3::X * 0.5;
        let world = DVec2::from_angle(angle.to_radians()).rotate(moved.truncate()).extend(moved.z);
        let (forward, arm) = (-eye.normalize(), world - eye);
        let right = forward.cross(DVec3::Y).normalize();
        let distance = arm.dot(forward);
        let half_height = if is_parallel { 4.5 } else { distance * 35_f64.to_radians().tan() };
        let pixels = DVec2::new(arm.dot(right), arm.dot(right.cross(forward))) / half_height * 30.0 + DVec2::new(44.5, 29.5);
        let depth = if is_parallel { (distance - 1.0) / 19.0 } else { (1.0 - 1.0 / distance) / (1.0 - 1.0 / 20.0) };
        let pixels = if is_y_down { DVec2::new(pixels.x + 0.5, 59.5 - pixels.y) } else { pixels };
        let w = if is_projective { 2.0 } else { 1.0 };
        prop_assert!(at(&trace, VertexStage::World).abs_diff_eq(world * w, 1e-5));
        prop_assert!(at(&trace, VertexStage::Screen).abs_diff_eq(pixels.extend(depth), 1e-3));

        for pair in trace.positions.windows(2) {
            let before = pair[0].position;
            let expected = pair[1].matrix.map_or(before / before.w, |matrix| matrix * before);
            prop_assert!(pair[1].position.abs_diff_eq(expected, 1e-3), "{:?}", pair[1].stage);
        }
        let product = trace.transforms.iter().fold(DMat4::IDENTITY, |inner, step| step.matrix * inner);
        prop_assert!(product.abs_diff_eq(trace.at(VertexStage::World).unwrap().matrix.unwrap(), 1e-9));

        let mut ends = Vec::new();
        scene.trace(&view, 0, |step| if let Step::Scanline(line) = step {
            ends.extend(line.active.iter().flat_map(|edge| edge.ends));
        }).unwrap();
        prop_assert!(ends.contains(&trace.snapped.unwrap().to_array()) || trace.face.unwrap().area.abs() < 30.0);
    }
}

#[test]
fn vertex_behind_the_eye_stops_in_clip_space_and_a_shader_moves_one() {
    let scene = scene(
        "camera = { position = [0, 0, 5] }\n[[mesh]]\nvertices = [[0, 0, 0], [1, 0, 0], [0, 1, 7], [9, 9, 0]]\n\
         faces = [[0, 1, 2]]\nvertex = ['x', 'y + t', 'z']",
    );
    let trace = |vertex| scene.trace_vertex(&View::new(20, 20).time(0.5), 0, vertex).unwrap();
    assert_eq!(at(&trace(1), VertexStage::Model), DVec3::new(1.0, 0.5, 0.0));
    let behind = trace(2);
    assert_eq!((behind.positions.last().unwrap().position.w, behind.pixel, behind.snapped), (-2.0, None, None));
    assert_eq!(behind.stage_near(VertexStage::Ndc), VertexStage::Face);
}

#[test]
fn vertex_with_a_w_of_its_own_is_divided_by_it() {
    for (shape, screen, is_culled) in [
        ("points = [[1, -2, 2, 4], [-1, 1, 0, 1], [1, 1, 0, 1]]\ncull = 'back'", DVec3::new(5.0, 2.0, 0.75), true),
        (
            "points = [[6, 3], [0, 4], [0, 0]]\nmatrix = [[1, 0, 0], [0, 1, 0], [0.5, 0, 1]]",
            DVec3::new(1.5, 0.75, 0.0),
            false,
        ),
    ] {
        let scene = scene(&format!("canvas.pixels = [8, 8]\n[[polygon]]\n{shape}"));
        let trace = scene.trace_vertex(&View::new(8, 8), 0, 0).unwrap();
        let [.., divided, last] = trace.positions[..] else { panic!("{trace:?}") };
        assert_eq!([last.position, last.matrix.unwrap() * divided.position], [screen.extend(1.0); 2]);
        assert_eq!(trace.face.unwrap().is_culled, is_culled);
    }
}

#[test]
fn cube_culls_the_sides_that_face_away_even_in_a_mirror() {
    for scale in ["1", "[-1, 1, 1]"] {
        let scene =
            scene(&format!("camera.position = [3, 4, 5]\n[[mesh]]\nshape = 'cube'\ncull = 'back'\nscale = {scale}"));
        for side in 0..6 {
            let traces =
                [0, 1, 2, 3].map(|corner| scene.trace_vertex(&View::new(40, 40), 0, 4 * side + corner).unwrap());
            let outwards: DVec3 = traces.iter().map(|trace| at(trace, VertexStage::World)).sum();
            let face = traces[0].face.as_ref().unwrap();
            assert_eq!([face.shows_back, face.is_culled], [outwards.element_sum() < 0.0; 2], "{scale}, {side}");
        }
    }
}

#[test]
fn shares_mix_the_corners_into_the_colour_that_was_drawn() {
    let corners = "[[-3, -1, 2], [3, -1, 1], [0, 4, -6]]\ncolors = ['red', 'lime', 'blue']";
    for shape in [
        format!("[[polygon]]\npoints = {corners}"),
        format!("[[mesh]]\nvertices = {corners}\nfaces = [[0, 1, 2]]\nshading = 'unlit'"),
    ] {
        let scene = scene(&format!("camera = {{ position = [0, 0, 5], fov = 70 }}\n{shape}"));
        for (record, FragmentTrace { weights, place, .. }) in fragments(&scene, &View::new(30, 30)) {
            let mixed: DVec2 = weights.corners.iter().map(|corner| corner.at * corner.weight).sum();
            assert!(mixed.abs_diff_eq(place.sample.as_dvec2(), 1e-9) && weights.is_covered);
            let [shares, w] =
                [[0, 1, 2].map(|it| weights.corners[it].share), [0, 1, 2].map(|it| weights.corners[it].w)];
            assert!(DVec3::from(shares).as_vec3().abs_diff_eq(rgb(record.color), 1e-4), "{shape}");
            assert!(DVec3::from(w).abs_diff_eq(DVec3::new(3.0, 4.0, 11.0), 1e-5));
        }
    }
}

#[test]
fn terms_add_up_to_the_colour_that_was_drawn() {
    for shading in ["flat", "gouraud", "phong", "pbr"] {
        // The floor reaches behind the eye, and so is drawn in clipped pieces.
        let scene = scene(&format!(
            "render.antialias = 1\ncamera.position = [0, 2, 4]\n[[light]]\ntype = 'ambient'\nintensity = 0.1\n\
             [[light]]\nposition = [2, 4, 2]\ncolor = 'wheat'\nintensity = 0.6\nshadows = {}\n[[light]]\nfrom = [-1, 1, 0]\nintensity = 0.2\n\
             [[mesh]]\nshape = 'sphere'\ncolor = 'tomato'\nspecular = 0.3\nshading = '{shading}'\n\
             [[mesh]]\nshape = 'plane'\nscale = 9\ntranslate = [0, -1, 0]\nshader = [0.5, 'u', 0.25]\nshading = '{shading}'",
            matches!(shading, "phong" | "pbr")
        ));
        for (record, FragmentTrace { light, .. }) in fragments(&scene, &View::new(30, 30)) {
            let light = light.unwrap();
            // A run steps its weights along the span, which rounds differently.
            assert!(light.color.abs_diff_eq(rgb(record.color), 1e-4), "{shading}");
            let lit = |index: usize| {
                let point = &light.points[index];
                let diffuse: Vec3 =
                    point.lights.iter().map(|it| it.color * it.direction.dot(point.normal).max(0.0)).sum();
                let highlights: Vec3 =
                    point.lights.iter().map(|it| it.color * it.highlight.map_or(0.0, |it| it.2)).sum();
                (point.ambient + diffuse) * light.surface + highlights
            };
            let srgb = |linear: Vec3| Vec3::from_array(Triple::from(linear.to_array()).to_srgb(true).into());
            let mixed = |each: &dyn Fn(usize) -> Vec3| (0..3).map(|it| each(it) * light.shares[it]).sum();
            let sum = match (light.physical, light.points.len(), light.corner_colors) {
                (Some(terms), ..) => srgb(terms.diffuse + terms.specular + terms.emission),
                (_, 1, _) => srgb(lit(0)),
                (_, _, Some(_)) => mixed(&|corner| srgb(lit(corner))),
                _ => srgb(mixed(&lit)),
            };
            assert!(sum.abs_diff_eq(light.color, 2e-3), "{shading}: {sum} for {}", light.color);
        }
    }
}

#[test]
fn shadow_test_gives_the_distances_from_the_light() {
    for (light, [floor, roof]) in [("position = [0, 8, 0]", [8.0, 5.0]), ("from = [0, 1, 0]", [0.0, -3.0])] {
        let scene = scene(&format!(
            "render.antialias = 1\ncamera = {{ position = [0, 8, 8], height = 8 }}\n[[light]]\n{light}\nshadows = true\n\
             [[mesh]]\nshape = 'plane'\nscale = 9\n[[mesh]]\nshape = 'plane'\ntranslate = [0, 3, 0]"
        ));
        let view = View::new(81, 81);
        let test = |x: i32| {
            let place = scene.pixel_history(&view, x, 40).unwrap().fragments[0].place(IVec2::new(x, 40), 1);
            scene.trace_fragments(&view, &[place]).unwrap().remove(0).unwrap().light.unwrap().shadows[0]
        };
        let (under, beside) = (test(40), test(75));
        assert!((under.depth - floor).abs() < 0.02 && (under.stored.unwrap() - roof).abs() < 0.05, "{under:?}");
        assert_eq!((under.visibility, beside.visibility, beside.stored), (0.0, 1.0, None));
    }
}

#[test]
fn frustum_has_its_corners_and_cuts_a_floor_to_them() {
    for floor in [
        "[[mesh]]\nshape = 'plane'\nscale = 20",
        "[[polygon]]\npoints = [[-20, 0, -20], [20, 0, -20], [20, 0, 20], [-20, 0, 20]]",
    ] {
        let scene = scene(&format!(
            "camera = {{ position = [0, 1, 5], target = [0, 1, 0], fov = 90, near = 2, far = 6 }}\n{floor}"
        ));
        let frustum = scene.trace_frustum(&View::new(20, 20)).unwrap();
        assert!(frustum.corners[0][0].abs_diff_eq(DVec3::new(-2.0, -1.0, 3.0), 1e-9));
        assert!(frustum.corners[1][2].abs_diff_eq(DVec3::new(6.0, 7.0, -1.0), 1e-9));
        let area = |points: &[DVec3]| {
            points.windows(2).map(|it| (it[0] - points[0]).cross(it[1] - points[0]).length() / 2.0).sum::<f64>()
        };
        // What is left is a trapezium, 4 wide at the near plane and 12 at the far one.
        let kept: f64 = frustum.shapes.iter().filter(|shape| shape.is_cut).map(|shape| area(&shape.kept)).sum();
        assert!((kept - 32.0).abs() < 1e-3, "{kept}");
    }
}
