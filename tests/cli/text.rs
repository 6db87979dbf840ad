//! Text in scene files and in the library.

mod errors;
mod fonts;
mod outlines;

use rastr::trace::Step;
use rastr::{Align, Font, Frame, Object, Scene, Text, Value, View};

use crate::support::{Folder, as_text};

const WHITE: [u8; 3] = [255; 3];

fn draw(source: &str, view: View) -> Frame {
    source.parse::<Scene>().unwrap().render(&view).unwrap()
}

fn inked(frame: &Frame) -> Vec<[i32; 2]> {
    let all = (0..frame.height() as i32).flat_map(|y| (0..frame.width() as i32).map(move |x| [x, y]));
    all.filter(|&[x, y]| frame.get(x, y) != Some([0; 3])).collect()
}

/// The first and last column and row that have ink.
fn extent(frame: &Frame) -> [[i32; 2]; 2] {
    let ink = inked(frame);
    [0, 1].map(|axis| [ink.iter().map(|at| at[axis]).min().unwrap(), ink.iter().map(|at| at[axis]).max().unwrap()])
}

fn is_crisp(frame: &Frame) -> bool {
    frame.pixels().contains(&WHITE) && frame.pixels().iter().all(|pixel| [WHITE, [0; 3]].contains(pixel))
}

#[test]
fn a_label_is_rendered_with_its_value_on_lines_of_its_own() {
    let scene =
        "canvas.pixels = [11, 13]\n[[text]]\ntext = \"T{t * 2}\\nL\"\nat = [10, 8]\nalign = 'right'\nfont = 'pixel'";
    let run = Folder::with(&[("a.toml", scene)]).rastr("render a.toml --time 3.5 --format ppm").succeeds();
    let expected = "\
        ...###.###.\n....#....#.\n....#...#..\n....#...#..\n....#...#..\n...........\n...........\n...........\n\
        .......#...\n.......#...\n.......#...\n.......#...\n.......###.\n";
    assert_eq!(as_text(&run.images()[0]), expected);
}

#[test]
fn braces_give_what_the_library_writes() {
    let view = View::new(200, 30).time(-0.02);
    for (template, text) in [
        ("{{{1 + 1}}} }}", Text::new("{2} }")),
        ("{t:.1} { pi : .3f} {-0} {0.1 + 0.2}", Text::new("0.0 3.142 0 0.3")),
        ("{max(t, -1)} s", Text::new("").value(Value::animated(|t| t)).letters(" s")),
    ] {
        let built = Scene::new().object(Object::text([100, 9], text.font(Font::sans()).size(16).align(Align::Center)));
        let source = format!("[[text]]\ntext = '{template}'\nat = [100, 9]\nsize = 16\nalign = 'center'");
        assert!(draw(&source, view) == built.render(&view).unwrap(), "{template}");
    }
}

#[test]
fn the_pixel_font_is_crisp_on_any_canvas_and_in_the_world() {
    for (setting, place) in [
        ("canvas.size = [160, 90]", "at = [71.3, 40.77]"),
        ("canvas.size = [16, 9]", "at = [0, 0]\nrotate = 90\ntranslate = [7.1, 3.3]\nsize = 1.37"),
        ("canvas.size = [100, 100]", "at = [-41.5, 33]\nscale = [-1.2, 1.2]"),
        ("camera.position = [1, 2, 3]", "at = [0.13, 0.07, 0.2]"),
        ("camera = { position = [1, 2, 3], height = 4 }", "at = [0.13, 0.07, 0.2]\nsize = 13"),
    ] {
        for (samples, view) in
            [(2, View::new(80, 46)), (4, View::new(201, 99)), (8, View::new(160, 46).pixel_aspect(0.5))]
        {
            let source = format!(
                "render.antialias = {samples}\n{setting}\n[[text]]\ntext = 'π±4'\nfont = 'pixel'\nalign = 'center'\n{place}"
            );
            assert!(is_crisp(&draw(&source, view)), "{source}");
        }
    }
}

#[test]
fn a_dot_is_the_nearest_whole_number_of_pixels_and_at_least_one() {
    for (size, side) in [(0.1, 1), (11.0, 1), (13.0, 2), (24.0, 3)] {
        let object = Object::text([4, 6], Text::new(".").font(Font::pixel()).size(size));
        let frame = Scene::new().antialias(4).object(object).render(&View::new(20, 20)).unwrap();
        assert_eq!(extent(&frame), [[4, 3 + side], [6, 5 + side]]);
    }
}

#[test]
fn the_default_size_follows_the_canvas_but_stays_readable() {
    // A capital of Noto Sans is 0.714 em high, and may touch one more row.
    for (canvas, height, capital) in
        [("size = [1, 1]", 46, 8), ("size = [900, 900]", 800, 36), ("pixels = [40, 40]", 40, 8)]
    {
        let source = format!("canvas.{canvas}\nrender.antialias = 4\n[[text]]\ntext = 'H'\nat = [0, 0]");
        let [bottom, top] = extent(&draw(&source, View::new(height, height)))[1];
        assert!((capital..=capital + 1).contains(&(top + 1 - bottom)), "{canvas}");
    }
}

#[test]
fn in_the_world_it_faces_the_camera_keeps_its_size_and_can_be_hidden() {
    let (view, label) = (View::new(40, 20), "[[text]]\ntext = 'Fg'\nsize = 12\n");
    let flat = draw(&format!("render.antialias = 2\n{label}at = [19.5, 9.5]"), view);
    for eye in ["[0, 0, 2]", "[30, 9, -50]"] {
        assert!(draw(&format!("camera.position = {eye}\n{label}at = [0, 0, 0]\nrotate = [0, 70, 0]"), view) == flat);
    }
    let with_wall_at = |z: f64| {
        let wall = format!("[[polygon]]\ncolor = 'black'\npoints = [[-9, -9, {z}], [9, -9, {z}], [0, 9, {z}]]");
        draw(&format!("camera.position = [0, 0, 2]\n{wall}\n{label}at = [0, 0, 0]"), view)
    };
    assert!(with_wall_at(-0.1) == flat && inked(&with_wall_at(0.1)).is_empty());
    assert!(inked(&draw(&format!("camera.position = [0, 0, 2]\n{label}at = [0, 0, 3]"), view)).is_empty());
}

#[test]
fn shader_clip_and_opacity_work_as_on_a_polygon() {
    let look = "shader = ['u', 'v', '(x + y) / 64']\nopacity = 0.75\ntranslate = [3, 1]\nclip = [[0, 4], [22, 30]]";
    let view = View::new(30, 30);
    let letter = draw(&format!("[[text]]\ntext = 'L'\nfont = 'pixel'\nsize = 40\nat = [5.5, 1.5]\n{look}"), view);
    let points = "[[5.5, 1.5], [20.5, 1.5], [20.5, 6.5], [10.5, 6.5], [10.5, 26.5], [5.5, 26.5]]";
    let polygon = draw(&format!("[[polygon]]\npoints = {points}\n{look}"), view);
    assert!(inked(&polygon).len() > 100 && inked(&letter) == inked(&polygon));
    let levels = letter.pixels().as_flattened().iter().zip(polygon.pixels().as_flattened());
    assert!(levels.into_iter().all(|(a, b)| a.abs_diff(*b) <= 1));
}

#[test]
fn the_spans_of_its_trace_are_its_pixels() {
    let (scene, view) = (
        Scene::new().antialias(1).object(Object::text([2, 9], Text::new("Bé&").font(Font::sans()).size(24))),
        View::new(40, 30),
    );
    let (mut tables, mut traced) = (0, Vec::new());
    let visit = |step: &Step| match step {
        Step::EdgeTable(_) => tables += 1,
        Step::Scanline(line) => traced.extend(line.spans.iter().cloned().flatten().map(|x| [x, line.y])),
        _ => {}
    };
    scene.trace(&view, 0, visit).unwrap();
    assert!(tables == 1 && traced.len() > 100);
    assert_eq!(traced, inked(&scene.render(&view).unwrap()));
    let [x, y] = traced[50];
    assert_eq!(scene.pixel_history(&view, x, y).unwrap().fragments.len(), 1);
}

#[test]
fn check_says_why_a_text_is_unseen() {
    for (keys, cause) in [
        ("text = ' '\nat = [2, 2]", "is empty: its `text` is blank"),
        ("text = 'a'\nat = [2, 2]\nsize = 0", "its `size` is 0"),
        ("text = 'a'\nat = [2, 2]\nscale = [0, 1]", "its `scale` is 0"),
        ("text = 'a'\nat = [2, 2]\nsize = '1 / (t - t)'", "a number in its `size` is infinite"),
        ("text = '{sqrt(-1 - t)}'\nat = [2, 2]", "a number in its `text` is NaN"),
        ("text = 'TT'\nat = [0, 2]\nalign = 'right'", "it lies at x -7.5 to -0.5, and the canvas starts at 0"),
        ("text = 'T'\nat = [2, 2]\nclip = [[9, 9], [15, 15]]", "it lies at x 1.5 to 4.5, y 1.5 to 6.5, and the window"),
        ("text = 'a'\nat = [0, 0, 9]", "is behind the camera"),
        ("text = 'a'\nat = [-9, 0, 0]", "is out of the camera's view: to the left"),
    ] {
        let scene = format!("canvas.pixels = [20, 20]\ncamera.position = [0, 0, 5]\n[[text]]\nfont = 'pixel'\n{keys}");
        let run = Folder::with(&[("a.toml", &scene)]).rastr("check a.toml");
        assert!(run.err.contains(cause), "{keys}\n{}{}", run.out, run.err);
    }
}
