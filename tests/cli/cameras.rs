//! Looking through a glTF's own cameras.
//!
//! The model is a rectangle from (0, 0) to (2, 1), and each camera stands 4 before that first corner. A node far from
//! the origin turns them all.

use crate::support::Folder;

fn model() -> Folder {
    Folder::with(&[("a.gltf", include_str!("cameras.gltf"))])
}

/// The left, top, right and bottom of what is drawn, in pixels.
fn covered(folder: &Folder, arguments: &str) -> [u32; 4] {
    folder.rastr(&format!("render {arguments} -o a.png --background transparent")).succeeds();
    let picture = image::open(folder.path("a.png")).unwrap().into_rgba8();
    let drawn = picture.enumerate_pixels().filter(|(.., pixel)| pixel[3] > 127).map(|(x, y, _)| [x, y, x + 1, y + 1]);
    drawn.reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])]).unwrap()
}

#[test]
fn a_camera_shows_what_its_projection_says() {
    let folder = model();
    for (flags, expected) in [
        // At 90° and a distance of 4, a unit is 10 pixels.
        ("--pixels 80x80 --view Hero", [40, 30, 60, 40]),
        ("--pixels 80x80 --view Lens --up z", [40, 30, 60, 40]),
        ("--pixels 160x80 --view 0 --animation none", [80, 30, 100, 40]),
        ("--pixels 80x160 --view 0", [40, 70, 60, 80]),
        ("--pixels 80x80 --view 0 --time 1.5", [30, 30, 50, 40]),
        // This one is rolled a quarter turn, and the scale of its parent does not count.
        ("--pixels 80x80 --view 1", [40, 40, 56, 72]),
        ("--pixels 80x160 --view 1 --up z", [40, 80, 56, 112]),
    ] {
        assert_eq!(covered(&folder, &format!("a.gltf {flags}")), expected, "{flags}");
    }
    assert!(folder.rastr("render a.gltf --view Short").err.contains("beyond the far plane"));
}

#[test]
fn a_camera_goes_with_its_object_in_a_scene() {
    let folder = model();
    let mesh = "[[mesh]]\nfile = 'a.gltf'\nscale = 3\nrotate = [10, '40 * t', 30]\ntranslate = [1, 2, 3]";
    folder.write("a.toml", mesh);
    assert_eq!(covered(&folder, "a.toml --pixels 80x80 --view Hero --time 2"), [40, 30, 60, 40]);
    assert_eq!(covered(&folder, "a.toml --pixels 80x80 --view 1 --time 2"), [40, 40, 56, 72]);
}

#[test]
fn cameras_are_listed_by_info_and_for_a_wrong_name() {
    let folder = model();
    folder.rastr("info a.gltf").succeeds().prints("#0 Hero: perspective, 90°").prints("#1: orthographic, 5 high");
    folder.rastr("info a.gltf --json").prints(r#""cameras":[{"name":"Hero","projection":"perspective","fov":90},"#);
    let run = folder.rastr("render a.gltf --view 3");
    assert!(run.status == Some(2) && run.err.contains(r#"cameras are 0 "Hero", 1, 2 "Short""#), "{}", run.err);
}
