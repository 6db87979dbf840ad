//! Every SIMD level, number of threads and fast path gives the same bytes as the general path.

mod splats;

use fearless_simd::Level;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{Buffer, DrawProgress, RenderPath, Renderer, StopPoint, View};
use crate::base::lanes::levels;
use crate::scene::Named;
use crate::scene::drawing::{self, Drawing, Node, Segment};
use crate::scene::mesh::Part;
use crate::scene::shader::Fragment;
use crate::trace::Step;
use crate::{
    Camera, Color, Cull, FillRule, Filter, Light, Mesh, Object, Scene, Shade, Shading, Shape, Texture, Tie,
    Transparency,
};

fn any_of<T: Named + std::fmt::Debug>() -> impl Strategy<Value = T> {
    prop::sample::select(T::NAMES).prop_map(|(_, choice)| choice)
}

fn color() -> impl Strategy<Value = Color> {
    (any::<[u8; 3]>(), prop_oneof![3 => Just(1.0), 1 => 0.1f32..1.0])
        .prop_map(|(rgb, alpha)| Color::from(rgb).with_alpha(alpha))
}

fn mesh() -> impl Strategy<Value = Object> {
    let soup = prop::collection::vec([-1.5f32..1.5, -1.5f32..1.5, -1.5f32..1.5], 30)
        .prop_map(|points| Mesh::new(points, (0..28).map(|first| [first, first + 1, first + 2]).collect()).unwrap());
    let mesh = prop_oneof![2 => any_of::<Shape>().prop_map(Mesh::shape), 1 => soup];
    let placement = (0.2..3.0, any::<bool>(), [0.0..360.0, 0.0..360.0, 0.0..360.0], [-1.0..1.0, -1.0..1.0, -1.0..2.5]);
    let look = (
        color(),
        any_of::<Shading>(),
        any_of::<Cull>(),
        prop_oneof![Just(0.0), 0.0..1.0f64],
        prop::bool::weighted(0.2),
    );
    (mesh, placement, look).prop_map(
        |(mesh, (size, mirrored, angles, offset), (color, shading, cull, specular, textured))| {
            let (size, angles, offset): (f64, [f64; 3], [f64; 3]) = (size, angles, offset);
            let object = Object::mesh(mesh)
                .scale([if mirrored { -size } else { size }, size, size])
                .rotate(angles)
                .translate(offset);
            let object = object.color(color).shading(shading).cull(cull).specular(specular);
            let object = object.edges(angles[0] < 120.0).metallic(specular).roughness(size / 3.0);
            let texels = (0..64).map(|texel| [texel * 4, 255 - texel, texel % 2 * 255, 255]).collect();
            if textured { object.texture(Texture::new(8, 8, texels).unwrap()) } else { object }
        },
    )
}

fn polygon() -> impl Strategy<Value = Object> {
    let flat = |count| prop::collection::vec([-20.0..170.0f64, -20.0..110.0f64], count).prop_map(Object::polygon);
    let world = prop::collection::vec([-3.0..3.0f64, -3.0..3.0f64, -3.0..4.0f64], 3..6).prop_map(Object::polygon);
    let colors = prop_oneof![Just(Vec::new()), prop::collection::vec(color(), 1..4)];
    let card = ([-20.0..170.0f64, -20.0..110.0f64], [0.0..90.0f64, 0.0..90.0f64], 0.0..30.0f64, color())
        .prop_map(|(at, size, radius, outline)| Object::rect(at, size).radius(radius).stroke(outline).width(3));
    (prop_oneof![flat(3..8), flat(70..120), world, card], color(), colors, any_of::<FillRule>())
        .prop_map(|(polygon, color, colors, rule)| polygon.color(color).colors(colors).fill_rule(rule))
}

/// A dense cloud or a tangle of lines. Its depths are few, so that many are equal.
fn wires() -> impl Strategy<Value = Object> {
    let vertex = ([-1.0f32..1.0, -1.0f32..1.0], -2..3i8, color());
    let look = (any::<[bool; 3]>(), 0.02..3.0f64, prop_oneof![3 => Just(1.0), 1 => Just(0.5)], any_of::<Tie>());
    (prop::collection::vec(vertex, 400), look).prop_map(
        |(vertices, ([is_cloud, is_colored, has_alpha], size, opacity, tie))| {
            let positions = vertices.iter().map(|&([x, y], z, _)| glam::Vec3::new(x, y, f32::from(z) / 2.0)).collect();
            let colors = vertices.iter().map(|vertex| if has_alpha { vertex.2 } else { vertex.2.with_alpha(1.0) });
            let mut part = Part { positions, colors: colors.filter(|_| is_colored).collect(), ..Part::default() };
            if is_cloud {
                part.points = (0..400).collect();
            } else {
                part.lines = (0..150).map(|first| [first, first + 1]).collect();
            }
            Object::mesh(Mesh::from_parts(glam::DVec3::ZERO, vec![part])).scale([size; 3]).opacity(opacity).tie(tie)
        },
    )
}

/// A drawing of one path.
fn curves() -> impl Strategy<Value = Object> {
    let point = || [-30.0..130.0f64, -30.0..130.0f64].prop_map(glam::DVec2::from_array);
    let segment = prop_oneof![
        1 => point().prop_map(Segment::Move),
        1 => point().prop_map(Segment::Line),
        4 => [point(), point(), point()].prop_map(Segment::Curve),
    ];
    (prop::collection::vec(segment, 1..20), any_of::<FillRule>(), color()).prop_map(|(segments, fill_rule, color)| {
        let nodes = vec![Node::Path(drawing::Path {
            data: drawing::PathData::Placed(segments),
            fill_rule,
            paint: drawing::Paint::Solid(color),
            stroke_width: None,
        })];
        Object::drawing(Drawing { size: glam::DVec2::splat(100.0), nodes }.into())
    })
}

/// Sometimes gives the object a shader that is opaque in places, translucent in others, and leaves holes.
fn shaded(object: impl Strategy<Value = Object>) -> impl Strategy<Value = Object> {
    let shader = |Fragment { position, normal, uv, color, .. }| Color {
        r: position[0].fract(),
        g: normal[1],
        b: color.b,
        a: 3.0 * uv[0] - 0.5,
    };
    (object, prop::bool::weighted(0.25))
        .prop_map(move |(object, shaded)| if shaded { object.shader(shader) } else { object })
}

/// Sometimes makes the object a decal.
fn sometimes_decal(object: impl Strategy<Value = Object>) -> impl Strategy<Value = Object> {
    (object, prop::bool::weighted(0.15)).prop_map(|(object, on_surface)| object.on_surface(on_surface))
}

/// Solid shapes that cast shadows on each other and on a floor, which is wide enough for long spans.
fn shadow_scene() -> impl Strategy<Value = Scene> {
    let solid = (any_of::<Shape>(), any_of::<Shading>(), 0.2..0.8f64, [-1.5..1.5f64, -0.5..1.0f64, -1.5..1.5f64])
        .prop_map(|(shape, shading, size, at)| {
            Object::mesh(Mesh::shape(shape)).shading(shading).scale([size; 3]).translate(at)
        });
    let floor = (any_of::<Shading>(), prop_oneof![Just(2.5), Just(300.0)]).prop_map(|(shading, size)| {
        Object::mesh(Mesh::shape(Shape::Plane)).shading(shading).scale([size; 3]).translate([0.0, -0.5, 0.0])
    });
    let light =
        ([-3.0..3.0f64, 0.2..3.0f64, -3.0..3.0f64], any::<bool>(), color()).prop_map(|(at, is_point, color)| {
            if is_point { Light::point(at) } else { Light::directional(at) }.color(color).shadows(true)
        });
    (prop::collection::vec(solid, 1..4), floor, prop::collection::vec(light, 1..3)).prop_map(
        |(solids, floor, lights)| {
            let scene = Scene::new().camera(Camera::new().position([0, 2, 4])).light(Light::ambient().intensity(0.1));
            solids.into_iter().fold(lights.into_iter().fold(scene.object(floor), Scene::light), Scene::object)
        },
    )
}

fn scene() -> impl Strategy<Value = Scene> {
    prop_oneof![3 => mixed_scene(), 1 => shadow_scene()]
}

fn mixed_scene() -> impl Strategy<Value = Scene> {
    let settings =
        (0..4u32, any_of::<Filter>(), any::<bool>(), any_of::<Transparency>(), any::<bool>(), any_of::<Shade>());
    (
        settings,
        prop::collection::vec(
            sometimes_decal(
                prop_oneof![4 => shaded(mesh()), 2 => shaded(polygon()), 1 => wires(), 1 => shaded(curves())],
            ),
            1..5,
        ),
        [prop::bool::weighted(0.25); 2],
    )
        .prop_map(|((log_samples, filter, gamma, transparency, orthographic, shade), objects, shadows)| {
            let camera = Camera::new().position([0, 0, 3]).near(0.5).far(4);
            let scene = if log_samples < 3 {
                Scene::new().antialias(1 << log_samples)
            } else {
                Scene::new().antialias_by_area()
            };
            let scene = scene.filter(filter).gamma(gamma).transparency(transparency).shade(shade);
            let scene = scene.camera(if orthographic { camera.orthographic(3) } else { camera });
            let scene = scene.light(Light::point([2, 1, 2]).shadows(shadows[0]));
            let scene = scene.light(Light::directional([-1, 1, 1]).intensity(0.5).shadows(shadows[1]));
            objects.into_iter().fold(scene.occlusion(gamma && orthographic || shadows[0]), Scene::object)
        })
}

proptest! {
    #![proptest_config(Config { cases: 160, rng_seed: RngSeed::Fixed(2), failure_persistence: None, max_shrink_iters: 50, ..Config::default() })]

    #[test]
    fn fast_paths_levels_and_threads_change_no_byte(scene in scene(), width in 1..150u32, height in 1..90u32) {
        let view = View::new(width, height);
        let general = Renderer { render_path: RenderPath::General, level: Level::baseline(), ..Renderer::new().threads(1) }.render(&scene, &view).unwrap();

        for level in levels() {
            for threads in [1, 2, 5] {
                let frame = Renderer { level, threads: Some(threads), ..Renderer::new() }.render(&scene, &view).unwrap();
                let wrong = frame.pixels().iter().zip(general.pixels()).filter(|(fast, slow)| fast != slow).count();
                prop_assert_eq!(wrong, 0, "{:?} on {} threads", level, threads);
            }
        }
    }

    #[test]
    fn a_pixels_history_ends_in_its_colour(scene in scene(), x in 0..60, y in 0..40) {
        let view = View::new(60, 40);
        prop_assert_eq!(Some(scene.pixel_history(&view, x, y).unwrap().color), scene.render(&view).unwrap().get(x, y));
    }

    #[test]
    fn a_renderer_keeps_nothing_of_the_frame_before(first in scene(), second in scene()) {
        let mut renderer = Renderer::new();
        let mut frame = renderer.render(&first, &View::new(70, 40)).unwrap();
        for view in [View::new(70, 40), View::new(33, 50)] {
            renderer.render_into(&second, &view, &mut frame).unwrap();
            prop_assert!(frame == second.render(&view).unwrap());
        }
    }
}

fn lit_pixels(scene: &Scene, view: View) -> Vec<(i32, i32)> {
    let frame = scene.render(&view).unwrap();
    (0..20).flat_map(|x| (0..20).map(move |y| (x, y))).filter(|&(x, y)| frame.get(x, y) != Some([0; 3])).collect()
}

#[test]
fn a_stopped_line_holds_just_the_steps_so_far() {
    let scene = Scene::new().object(Object::line([[2, 3], [15, 9], [18, 1]])).object(Object::point([0, 0]));
    let (view, mut plotted) = (View::new(20, 20), Vec::new());
    scene
        .trace(&view, 0, |step| plotted.extend(if let Step::Plot(plot) = step { Some((plot.x, plot.y)) } else { None }))
        .unwrap();
    for count in 0..=plotted.len() {
        let mut expected = plotted[..count].to_vec();
        expected.sort_unstable();
        expected.dedup();
        assert_eq!(
            lit_pixels(&scene, View { stop: Some(StopPoint { object: 0, after: DrawProgress::Plots(count) }), ..view }),
            expected
        );
    }
}

#[test]
fn a_stopped_polygon_holds_just_the_scanlines_so_far() {
    let (scene, view) = (Scene::new().object(Object::polygon([[1, 1], [18, 4], [6, 17]])), View::new(20, 20));
    let mut expected = lit_pixels(&scene, view);
    expected.retain(|&(_, y)| y <= 8);
    assert_eq!(
        lit_pixels(&scene, View { stop: Some(StopPoint { object: 0, after: DrawProgress::Scanline(8) }), ..view }),
        expected
    );
}

#[test]
fn buffer_views_show_nearness_and_overdraw() {
    let pane = |left: f64, z: f64| {
        Object::polygon([[left, -1.0, z], [left + 1.0, -1.0, z], [left + 1.0, 1.0, z], [left, 1.0, z]])
    };
    let camera = Camera::new().position([0, 0, 5]).orthographic(2);
    let scene = Scene::new().camera(camera).object(pane(-0.5, 1.0)).object(pane(0.0, 0.0));
    let row = |buffer| {
        let frame = scene.render(&View { buffer, ..View::new(4, 4) }).unwrap();
        [0, 1, 2, 3].map(|x| frame.get(x, 1).unwrap())
    };
    let [empty, near, both, far] = row(Buffer::Depth);
    assert!(empty == [0; 3] && near == both && near > far && far > empty);
    let [none, once, twice, once_again] = row(Buffer::Overdraw);
    assert!(none == [0; 3] && once == once_again && once != twice && once != none);
}

#[test]
fn the_shadow_buffer_shows_what_each_light_sees() {
    let ball = Object::mesh(Mesh::shape(Shape::Sphere));
    let view = View { buffer: Buffer::Shadow, ..View::new(80, 40) };
    let scene = Scene::new().object(ball).light(Light::directional([1, 1, 1]));
    assert!(scene.render(&view).unwrap().pixels().iter().all(|&pixel| pixel == [0; 3]));

    let scene = scene.light(Light::directional([0, 1, 0]).shadows(true)).light(Light::point([0, 0, -9]).shadows(true));
    let frame = scene.render(&view).unwrap();
    for middle in [20, 60] {
        let [center, side, beyond] = [0, 10, 19].map(|offset| frame.get(middle + offset, 20).unwrap()[0]);
        assert!(center > 240 && side < center && side > 0 && beyond == 0, "{center}, {side} and {beyond}");
    }
}

#[test]
fn a_pattern_too_far_away_to_have_a_width_is_passed_over() {
    let square = |transform, paint| {
        let segments = Segment::rectangle(drawing::Bounds::UNIT, transform).into();
        Node::Path(drawing::Path {
            data: drawing::PathData::Placed(segments),
            fill_rule: FillRule::Nonzero,
            paint,
            stroke_width: None,
        })
    };
    let to_drawing = glam::DAffine2::from_cols_array(&[1.0, 0.0, 0.0, 1e-12, 1e20, 0.0]);
    let nodes = vec![square(to_drawing, drawing::Paint::Solid(Color::WHITE))];
    let paint = drawing::Paint::Pattern(drawing::Pattern { to_drawing, nodes, overflows: false, weight: 4 }.into());
    // Each has billions of rows of tiles.
    let nodes = (0..100).map(|_| square(glam::DAffine2::IDENTITY, paint.clone())).collect();
    let object = Object::drawing(Drawing { size: glam::DVec2::ONE, nodes }.into());
    assert_eq!(lit_pixels(&Scene::new().object(object), View::new(20, 20)), []);
}

#[cfg(feature = "import")]
#[test]
fn a_drawings_effects_are_the_same_on_every_route() {
    let text = "[[svg]]\nfile = 'scenes/diagram.svg'\n";
    for (placing, samples) in
        [("", 4), ("rotate = 25\nopacity = 0.7", 2), ("scale = 9\ntranslate = [0, 90]", 1), ("scale = 0.1", 8)]
    {
        let (scene, view) =
            (format!("{text}{placing}").parse::<Scene>().unwrap().antialias(samples), View::new(230, 140));
        let general = Renderer { render_path: RenderPath::General, level: Level::baseline(), ..Renderer::new() }
            .threads(1)
            .render(&scene, &view)
            .unwrap();
        for threads in [1, 3] {
            assert!(Renderer::new().threads(threads).render(&scene, &view).unwrap() == general, "{placing}");
        }
        for (x, y) in (0..230).step_by(37).flat_map(|x| (0..140).step_by(33).map(move |y| (x, y))) {
            assert_eq!(Some(scene.pixel_history(&view, x, y).unwrap().color), general.get(x, y), "{placing}");
        }
    }
}
