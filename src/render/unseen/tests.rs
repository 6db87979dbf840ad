use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::base::color::Color;
use crate::render::{DrawProgress, StopPoint, View};
use crate::scene::{Camera, Canvas, Cull, Mesh, Object, Scene, Shading, Shape, Value};

fn view() -> View {
    View::new(20, 20)
}

fn is_blank(scene: &Scene, view: &View) -> bool {
    scene.render(view).unwrap().pixels().iter().all(|&pixel| pixel == [0; 3])
}

fn triangle() -> Object {
    Object::polygon([[1, 1], [9, 1], [5, 8]])
}

#[cfg(feature = "import")]
#[test]
fn each_way_to_a_blank_frame_is_named_at_its_table() {
    const SETTING: &str = "canvas.pixels = [20, 20]\ncamera = { position = [0, 0, 5], near = 1, far = 20 }\n";
    let roof = |more: &str| format!("[[polygon]]\npoints = [[0, 1], [20, 1], [5, 8]]\n{more}");
    let cube = |more: &str| format!("[[mesh]]\nshape = 'cube'\n{more}");
    let other = |kind: &str, keys: &str| format!("[[{kind}]]\n{keys}");
    for (table, said) in [
        (roof("translate = [120, 0]"), "`it` is off the canvas: it lies at x 120 to 140, and the canvas ends at 20"),
        (roof("translate = [0, -9]"), "y -8 to -1, and the canvas starts at 0"),
        (roof("clip = [[0, 10], [5, 15]]"), "outside its `clip` window: it lies at x 0 to 20, y 1 to 8, and the"),
        (roof("clip = [[30, 0], [40, 9]]"), "its `clip` window lies at x 30 to 40"),
        (roof("opacity = 0"), "its `opacity` is 0"),
        (roof("color = '#ffffff00'"), "alpha of 0"),
        (roof("colors = ['#fff0', '#f000', '#0f00']"), "alpha of 0"),
        (roof("scale = [1, 0]"), "its `scale` is 0"),
        (roof("rotate = 'sqrt(-1 - t)'"), "at t = 0: a number in its `rotate` is NaN"),
        (roof("translate = ['1 / (t - t)', 0]"), "`translate` is infinite"),
        (roof("scale = 1e308"), "too large"),
        (roof("shader = ['sqrt(-1 - u)', 1, 1]"), "`shader` is NaN"),
        (roof("holes = [[[0, 1], [20, 1], [5, 8]]]"), "its holes leave nothing"),
        (other("polygon", "points = [[1, 1], [3, 3], [9, 9]]"), "its points lie on one line"),
        (other("polygon", "points = [[1, 1.2], [9, 1.2], [5, 1.8]]"), "falls between them"),
        (other("line", "points = [[1, 1], [9, 9]]\nwidth = '0 * t'"), "its `width` is 0"),
        (other("line", "points = [[1, 1], [1, 1]]\nwidth = 3"), "all the same"),
        (other("line", "points = [[1, 1], [9, 1]]\ndash = [1, 99]\ndash_offset = 5"), "nothing but gaps"),
        (other("circle", "center = [10, 10]\nradius = 50"), "misses the canvas"),
        (other("circle", "center = [10, 10]\nradius = '-1 - t'"), "its `radius` is -1"),
        (other("circle", "center = [10, 10]\nradius = 5\narc = [30, 30]"), "ends where it starts"),
        (other("point", "at = [20, 3]"), "x 20, and the canvas ends at 20"),
        (other("point", "at = [0, 0, 4.5]"), "it lies 0.5 in front of the camera, and `near` is 1"),
        (
            cube("translate = [0, 0, 9]"),
            "behind the camera: it lies about [0, 0, 9], and the camera looks from [0, 0, 5]",
        ),
        (cube("translate = [0, 0, -30]"), "it lies 34 to 36 in front of the camera, and `far` is 20"),
        (cube("translate = [-9, 0, 0]"), "out of the camera's view: to the left"),
        (cube("scale = 0"), "its `scale` is 0"),
        (cube("scale = 0.001"), "too small"),
        (cube("scale = 9\ncull = 'back'"), "wholly culled"),
        (cube("shader = [1, 1, 1, 0]"), "`shader`"),
        (other("mesh", "shape = 'plane'"), "edge-on"),
        (cube("vertex = ['x', 'sqrt(-9 - x)', 'z']"), "its vertices come out as NaN"),
        (other("surface", "at = ['u', 'sqrt(-1 - u - t)', 'v']"), "its vertices come out as NaN"),
        (
            other("mesh", "vertices = [[0, 0, 0], [1, 0, 0], [0, '1 / (t - t)', 0]]\nfaces = [[0, 1, 2]]"),
            "its vertices come out",
        ),
    ] {
        let scene: Scene = format!("{SETTING}{table}\nname = 'it'").parse().unwrap();
        assert!(is_blank(&scene, &view()), "{table}");
        let warning = scene.why_unseen(&view(), 0).expect(&table);
        assert!(warning.message().contains(said) && warning.line() == Some(3), "no `{said}` in:\n{warning}");
        assert_eq!(scene.unseen(&view()), [warning]);
    }
}

#[cfg(feature = "files")]
#[test]
fn what_a_parent_hides_is_put_down_to_it_at_any_depth() {
    const CHILD: &str = "canvas.pixels = [20, 20]\n[[polygon]]\npoints = [[0, 1], [20, 1], [5, 8]]\nparent = 'near'\n";
    for (key, said) in [
        ("opacity = 0", "a parent's `opacity` is 0"),
        ("scale = [1, 0]", "a parent's `scale` is 0"),
        ("opacity = 'sqrt(-1 - t)'", "a parent's `opacity` is NaN"),
        ("rotate = 'sqrt(-1 - t)'", "a parent's `rotate` is NaN"),
        ("translate = ['1 / t', 0]", "a parent's `translate` is NaN or infinite"),
    ] {
        for between in ["", "parent = 'far'\n[[group]]\nname = 'far'\n"] {
            let scene: Scene = format!("{CHILD}[[group]]\nname = 'near'\n{between}{key}").parse().unwrap();
            assert!(is_blank(&scene, &view()), "{key}");
            let warning = scene.why_unseen(&view(), 0).expect(key);
            assert!(warning.message().contains(said), "no `{said}` in:\n{warning}");
        }
    }
}

#[test]
fn a_mesh_or_polygon_with_nothing_in_it_is_named() {
    let flat = Mesh::new(vec![[0.0; 3], [1.0, 2.0, 3.0], [-1.0, -2.0, -3.0]], vec![[0, 1, 2]]).unwrap();
    for (object, said) in [
        (Object::mesh(flat), "`mesh 1` has no area"),
        (Object::mesh(Mesh::new(Vec::new(), Vec::new()).unwrap()), "is empty"),
        (Object::polygon([[1, 1]]).name("\x1b[2J"), "`\u{fffd}[2J` is empty"),
    ] {
        let warning = Scene::new().object(object).why_unseen(&view(), 0).unwrap();
        assert!(warning.message().contains(said), "{warning}");
    }
}

#[test]
fn an_object_that_is_hidden_or_not_yet_drawn_is_not_at_fault() {
    let cube = || Object::mesh(Mesh::shape(Shape::Cube));
    let cover = Object::polygon([[-99, -99], [99, -99], [0, 99]]);
    let scene = Scene::new().object(triangle()).object(cube().scale([0.5; 3])).object(cube()).object(cover);
    let view = View { stop: Some(StopPoint { object: 0, after: DrawProgress::Scanline(0) }), ..view() };
    assert_eq!(scene.unseen(&view), []);
    assert_eq!([1, 3, 4].map(|object| scene.why_unseen(&view, object)), [None, None, None]);
    assert_eq!(scene.unseen(&View::new(0, 0)), []);
}

#[test]
fn an_object_that_comes_and_goes_is_not_at_fault() {
    for arrival in [0.7, 2.0, 9.0, 31.0] {
        let x = Value::animated(move |t| (t - arrival) * 20.0);
        let scene = Scene::new().object(triangle().translate([x, 0.into()]));
        for view in [view(), view().time(60.0)] {
            assert!(scene.why_unseen(&view, 0).is_some());
            assert_eq!(scene.unseen(&view), [], "{arrival}");
        }
    }
    let turning =
        Camera::new().position([0; 3]).target([Value::animated(libm::sin), 0.into(), Value::animated(libm::cos)]);
    let scene = Scene::new().camera(turning).object(Object::point([0, 0, -5]));
    assert!(scene.why_unseen(&view(), 0).is_some() && scene.unseen(&view()).is_empty());
}

#[test]
fn twenty_are_named_and_the_rest_counted() {
    let scene = (0..1000).fold(Scene::new(), |scene, x| scene.object(Object::point([x, 0])));
    let warnings = scene.unseen(&view());
    assert_eq!(warnings.len(), 21);
    assert!(warnings[0].message().starts_with("`point 21`"));
    assert_eq!(warnings[20].message(), "960 more objects cannot be seen");
}

#[test]
fn a_canvas_of_no_fixed_size_loses_only_what_no_frame_could_show() {
    let at = |x: i32| Scene::new().object(triangle().translate([x, 0]));
    assert_eq!([-50, 5000, 20_000].map(|x| at(x).unseen_on_any_canvas(&view()).len()), [1, 0, 1]);
    assert_eq!(at(5000).canvas(Canvas::Pixels(20, 20)).unseen_on_any_canvas(&view()).len(), 1);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn an_object_is_unseen_exactly_where_its_frame_is_blank(
        kind in 0..10,
        points in prop::array::uniform4(prop::array::uniform2(-1.0..1.0)),
        [x, y, z] in prop::array::uniform3(-12.0..12.0),
        size in prop::sample::select(vec![0.1, 0.7, 4.0, 40.0]),
        samples in 1..3_u32,
        opacity in prop::sample::select(vec![0.9, 1.0]),
    ) {
        let torus = || Object::mesh(Mesh::shape(Shape::Torus));
        let object = match kind {
            0 => Object::polygon(points),
            1 => Object::polygon(points).colors([Color::WHITE, Color::hex(0x00ff_0000)]).clip([[3, 3], [9, 14]]),
            2 => Object::line(points),
            3 => Object::line(points).width(0.3).dash([1, 3]),
            4 => Object::circle(points[0], 1),
            5 => Object::circle(points[0], 1).fill(true),
            6 => Object::polygon(points.map(|[x, y]| [x, y, x])),
            7 => torus().shading(Shading::Unlit).cull(Cull::Back),
            8 => torus().shading(Shading::Wireframe),
            _ => Object::line(points.map(|[x, y]| [x, y, y])),
        };
        let object = object.scale([size; 3]).translate([x, y, z]).opacity(opacity);
        let scene = Scene::new().antialias(samples).camera(Camera::new().position([0, 0, 9])).object(object);
        prop_assert_eq!(scene.why_unseen(&view(), 0).is_some(), is_blank(&scene, &view()));
    }
}
