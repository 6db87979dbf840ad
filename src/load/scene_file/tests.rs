mod all_errors;
mod compose;
mod data;
mod declared;
mod diagrams;
mod errors;
mod language;
mod shapes;
mod variables;

use std::fmt::Write;

use glam::DVec3;

use super::*;
use crate::base::color::Color;
use crate::cells::{ColorMode, Glyphs};
use crate::scene::{
    CameraProjection, Canvas, Cap, Cull, FillRule, Filter, Join, LightKind, LineAlgorithm, Object, ObjectKind, Shading,
    Tie, Transform, Transparency, Value,
};

fn scene(text: &str) -> Scene {
    let scene: Scene = text.parse().unwrap();
    assert_eq!(scene.warnings(), []);
    scene
}

fn object(text: &str) -> Object {
    scene(text).objects.remove(0)
}

fn numbers<'a>(values: impl IntoIterator<Item = &'a Value>) -> Vec<f64> {
    values.into_iter().map(|value| value.at(2.0)).collect()
}

#[test]
fn settings_reach_the_scene() {
    let scene = scene(
        r#"
        background = "Navy"
        canvas.pixels = [10.0, 0x10]
        render = { antialias = 4.0, filter = "TENT", gamma = false, transparency = "Ordered" }
        camera = { position = [1, 2, "t"], target = [4, 5, 6], up = [0, 0, 1], height = 3, near = -1, far = 9 }
        light = [{ type = "ambient", intensity = 0.25 }, { from = [0, 1, 0] }, { position = [7, 8, 9], color = "red" }]
        "#,
    );
    assert_eq!(scene.background.at(0.0), Color::hex(0x80));
    assert_eq!((scene.canvas, scene.samples(), scene.gamma), (Canvas::Pixels(10, 16), 4, false));
    assert_eq!((scene.filter, scene.transparency), (Filter::Tent, Transparency::Ordered));
    let camera = &scene.camera;
    let points = [&camera.position, &camera.target, &camera.up].map(|at| at.as_ref().unwrap().at(3.0));
    assert_eq!(points, [DVec3::new(1.0, 2.0, 3.0), DVec3::new(4.0, 5.0, 6.0), DVec3::Z]);
    let CameraProjection::Orthographic { height } = &camera.projection else { panic!("{camera:?}") };
    assert_eq!(numbers([height, &camera.near, &camera.far].into_iter().flatten()), [3.0, -1.0, 9.0]);
    let [ambient, sun, lamp] = &scene.lights[..] else { panic!("{:?}", scene.lights) };
    assert!(matches!(ambient.kind, LightKind::Ambient) && ambient.intensity.at(0.0) == 0.25);
    assert!(matches!(&sun.kind, LightKind::Directional { from } if from.at(0.0) == DVec3::Y));
    assert!(matches!(&lamp.kind, LightKind::Point { position } if position.at(0.0).x == 7.0));
    assert_eq!(lamp.color.at(0.0), Color::hex(0x00ff_0000));
}

#[test]
fn a_polygon_takes_colours_for_its_outline_or_its_holes_too() {
    let head = "[[polygon]]\npoints = [[0, 0], [9, 0], [0, 9]]\nholes = [[[1, 1], [2, 1], [1, 2]]]\n";
    for count in [3, 6] {
        let (colors, uvs) = ("'red', ".repeat(count), "[0, 't'], ".repeat(count));
        let polygon = object(&format!("{head}colors = [{colors}]\nuvs = [{uvs}]\nfill_rule = 'NonZero'"));
        let ObjectKind::Polygon(shape) = &polygon.kind else { panic!("{polygon:?}") };
        assert_eq!((polygon.colors.len(), shape.uvs.len()), (count, count));
        assert_eq!((polygon.points().len(), shape.fill_rule), (6, FillRule::Nonzero));
    }
}

#[test]
fn stroke_keys_reach_the_object() {
    let head = "[[line]]\npoints = [[0, 0, 0], [1, 1, 1]]\n";
    let thin = object(&format!("{head}algorithm = 'per_pixel'\ntie = 'straight'\nlast_pixel = false"));
    assert!(thin.in_world && !thin.stroke_style().last_pixel && !thin.stroke_style().closed);
    assert_eq!(
        (thin.stroke_style().algorithm, thin.stroke_style().tie),
        (Some(LineAlgorithm::PerPixel), Tie::Straight)
    );
    let wide = object(&format!(
        "{head}width = 3\ncap = 'round'\njoin = 'bevel'\ndash = [4, 5]\ndash_offset = 't'\nclosed = true"
    ))
    .stroke_style()
    .clone();
    assert_eq!((wide.cap, wide.join, wide.closed), (Cap::Round, Join::Bevel, true));
    assert_eq!(numbers(wide.width.iter().chain(&wide.dash).chain([&wide.dash_offset])), [3.0, 4.0, 5.0, 2.0]);
}

#[test]
fn a_circle_takes_one_radius_or_two() {
    for (radius, expected) in [("4", [4.0, 4.0]), ("[4, 't']", [4.0, 2.0])] {
        let circle =
            object(&format!("[[circle]]\ncenter = [1, 1]\nradius = {radius}\narc = [0, 90]\nalgorithm = 'midpoint'"));
        let ObjectKind::Circle(circle) = &circle.kind else { panic!("{circle:?}") };
        assert_eq!(numbers(&circle.radii), expected);
        assert_eq!(numbers(circle.arc.iter().flatten()), [0.0, 90.0]);
        assert!(circle.stroke.algorithm.is_some() && !circle.fill);
    }
}

#[test]
fn mesh_keys_reach_the_object() {
    for shape in ["torus-knot", "Torus Knot", "torus_knot", "knot"] {
        let object = object(&format!(
            "[[mesh]]\nshape = '{shape}'\nfit = true\nup = 'Z'\nshading = 'phong'\ncrease = 10\n\
             cull = 'back'\nspecular = 0.5\nshininess = 8\nopacity = 0.25\nshader = ['u', 'v', 1]"
        ));
        let mesh = object.mesh_instance().unwrap();
        assert!(mesh.fit && mesh.z_up && object.fragment_shader.is_some() && !object.is_animated());
        assert_eq!((mesh.shading, mesh.cull, mesh.crease), (Some(Shading::Phong), Some(Cull::Back), 10.0));
        assert_eq!(numbers([&mesh.specular, &mesh.shininess, &object.opacity]), [0.5, 8.0, 0.25]);
    }
}

#[test]
fn canvas_transforms_have_short_forms() {
    let placed = |keys: &str| {
        let Transform { scale, rotate, translate, .. } = object(&format!("[[point]]\nat = [0, 0]\n{keys}")).transform;
        [scale, rotate, translate].map(|vector| vector.at(0.0).to_array())
    };
    let short = placed("scale = [2, 3]\nrotate = 45\ntranslate = [5, 6]");
    assert_eq!(short, [[2.0, 3.0, 1.0], [0.0, 0.0, 45.0], [5.0, 6.0, 0.0]]);
    let long = placed("scale = 2\nrotate = [1, 2, 3]\ntranslate = [4, 5, 6]");
    assert_eq!(long, [[2.0; 3], [1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]);
}

#[test]
fn every_spelling_of_a_colour_is_read() {
    for (spelling, expected) in [
        ("'#F80'", "#ff8800"),
        ("'#ff880040'", "#ff880040"),
        ("'ToMaTo'", "#ff6347"),
        ("'Light Blue'", "#add8e6"),
        ("'hsl(120, 100%, 25%)'", "#008000"),
        ("[1, 0.2, 't / 2']", "#ff33ff"),
        ("[0, 0, 0, 0.2]", "#00000033"),
    ] {
        assert_eq!(scene(&format!("background = {spelling}")).background.at(2.0).to_string(), expected);
    }
}

#[test]
fn objects_keep_their_order_across_kinds() {
    let scene = scene(
        "point = [{ name = 'a', at = [0, 0] }, { name = 'b', at = [0, 0] }]
        circle = [{ name = 'c', center = [0, 0], radius = 1 }]
        [[mesh]]\nname = 'd'\nshape = 'cube'
        [[line]]\nname = 'e'\npoints = [[0, 0], [1, 1]]
        [[mesh]]\nname = 'f'\nshape = 'cube'",
    );
    assert_eq!((0..6).map(|index| scene.label(index)).collect::<String>(), "abcdef");
}

#[test]
fn a_snapshot_table_takes_either_spelling_of_a_size() {
    for size in ["'80x24'", "[80, 24.0]"] {
        let text = format!("[snapshot]\nsize = {size}\ntimes = [0, '1/2']\nglyphs = 'Braille'\ncolor = 256");
        let expected = SnapshotTable {
            size: Some((80, 24)),
            pixels: None,
            times: vec![0.0, 0.5],
            glyphs: Some(Glyphs::Braille),
            color: Some(ColorMode::Ansi256),
        };
        assert_eq!(read(&text, None, &[], &mut Assets::default()).unwrap().1, expected);
    }
}

#[test]
fn huge_and_degenerate_geometry_is_valid() {
    let scene = scene(
        "polygon = [{ points = [[1e30, -1e30], [0, 0], [0, 0]], scale = 0 }]
        circle = [{ center = [99999999999999999999, 0], radius = 0, width = 0, dash = [0, 0] }]
        point = [{ at = ['sqrt(-t)', '1 / t'] }]",
    );
    assert_eq!(scene.objects.len(), 3);
}

#[test]
fn many_objects_with_warnings_are_read_and_the_warnings_capped() {
    let mut text = String::new();
    for x in 0..20_000 {
        writeln!(text, "[[point]]\nat = [{x}, 't', 0]\nclip = [[0, 0], [1, 1]]").unwrap();
    }
    let scene: Scene = text.parse().unwrap();
    assert_eq!((scene.objects.len(), scene.warnings().len()), (20_000, crate::base::limits::SCENE_WARNINGS));
}

#[test]
fn the_starter_scene_moves() {
    assert!(scene(STARTER).is_animated());
}
