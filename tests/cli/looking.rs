//! `--eye`, `--target`, `--cut`, `--hide` and `--overlay`.

use crate::support::{Folder, TRIANGLE};

/// A rectangle of 2 by 1 that faces +z, with its least corner at map coordinates and `x` further east.
fn rectangle(x: f64) -> String {
    let [left, right] = [512_345.0 + x, 512_347.0 + x];
    format!("g plate\nv {left} 5412345 7\nv {right} 5412345 7\nv {right} 5412346 7\nv {left} 5412346 7\nf 1 2 3 4\n")
}

/// From 4 above the first rectangle's least corner at 90°, a unit is 10 pixels.
const ABOVE: &str = "--pixels 80x80 --fov 90 --eye 512345,5412345,11 --target 512345,5412345,7";

/// The left, top, right and bottom of the drawn pixels that have a wanted colour.
fn covered(folder: &Folder, arguments: &str, is_wanted: fn([u8; 4]) -> bool) -> Option<[u32; 4]> {
    folder.rastr(&format!("render {arguments} -o a.png --background transparent")).succeeds();
    let picture = image::open(folder.path("a.png")).unwrap().into_rgba8();
    let drawn = picture.enumerate_pixels().filter(|(.., pixel)| pixel[3] > 127 && is_wanted(pixel.0));
    let pixels = drawn.map(|(x, y, _)| [x, y, x + 1, y + 1]);
    pixels.reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])])
}

#[test]
fn camera_and_cut_are_in_the_files_own_units_and_axes() {
    let folder = Folder::with(&[("a.obj", &rectangle(0.0))]);
    for (flags, expected) in [
        ("", [40, 30, 60, 40]),
        ("--up z", [40, 30, 60, 40]),
        ("--ortho", [40, 30, 60, 40]),
        ("--roll 90", [30, 20, 40, 40]),
        ("--roll 180 --up z", [20, 40, 40, 50]),
        ("--cut x=512345.5", [40, 30, 45, 40]),
        ("--cut X=512345.5,above", [45, 30, 60, 40]),
        ("--cut y=5412345.3 --up z", [40, 37, 60, 40]),
    ] {
        assert_eq!(covered(&folder, &format!("a.obj {ABOVE} {flags}"), |_| true), Some(expected), "{flags}");
    }
}

#[test]
fn a_scene_is_seen_and_cut_in_the_worlds_units() {
    // The plane becomes a square from (0, 0) to (2, 2) that faces +z.
    let folder = Folder::with(&[("a.toml", "[[mesh]]\nshape = 'plane'\nrotate = [90, 0, 90]\ntranslate = [1, 1, 0]")]);
    let flags = "a.toml --pixels 80x80 --fov 90 --eye 0,0,4 --cut y=0.5";
    assert_eq!(covered(&folder, flags, |_| true), Some([40, 35, 60, 40]));
}

#[test]
fn overlaid_files_keep_their_places_to_a_tenth_of_a_unit_far_from_zero() {
    let folder = Folder::with(&[("m/a.obj", &rectangle(0.0)), ("m/b.obj", &rectangle(-2.3)), ("m/notes.svg", "")]);
    folder.write("m/c.obj", &rectangle(300_000.0));
    let (orange, blue): (fn(_) -> _, fn(_) -> _) = (|[r, _, b, _]: [u8; 4]| r > b, |[r, _, b, _]: [u8; 4]| r < b);
    for files in ["m/a.obj m/b.obj", "m"] {
        let flags = format!("--overlay {files} {ABOVE}");
        assert_eq!(covered(&folder, &flags, orange), Some([40, 30, 60, 40]));
        assert_eq!(covered(&folder, &flags, blue), Some([17, 30, 37, 40]));
        assert_eq!(covered(&folder, &format!("{flags} --hide m/a.obj"), |_| true), Some([17, 30, 37, 40]));
    }
}

#[test]
fn test_takes_the_camera_and_the_cut() {
    let folder = Folder::with(&[("a.obj", TRIANGLE)]);
    folder.rastr("test a.obj --update").exits(0);
    folder.rastr("test a.obj --cut x=0.5").exits(1);
    folder.rastr("test a.obj --eye -1,1,3 --cut x=0.5 --update").exits(0);
    folder.rastr("test a.obj --eye -1,1,3 --cut x=0.5").exits(0);
    folder.rastr("test a.obj --cut x=0.5").exits(1);
    let rendered = folder.rastr("render a.obj --eye -1,1,3 --cut x=0.5 --format snapshot").succeeds();
    assert_eq!(rendered.out, folder.read("a.frame"));
}

#[test]
fn the_face_of_a_cut_stays_on_each_model_of_a_sequence() {
    let tetrahedron =
        |side| format!("v 0 0 0\nv {side} 0 0\nv 0 {side} 0\nv 0 0 {side}\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n");
    let folder = Folder::with(&[("run/1.obj", &tetrahedron(2)), ("run/2.obj", &tetrahedron(4))]);
    let flags = "--cut z=1 --ortho --fov 90 --eye 0,0,5 --target 0,0,0 --pixels 100x100 --format ppm";
    let frames = folder.rastr(&format!("render run {flags}")).succeeds().images();
    for (frame, side) in frames.iter().zip([10.0, 30.0]) {
        let red = frame.pixels().filter(|pixel| pixel.0 == [190, 85, 70]).count() as f64;
        assert!((red - side * side / 2.0).abs() <= 2.5 * side, "{red}");
    }
}

#[test]
fn mistakes_are_named() {
    let folder = Folder::with(&[
        ("a.obj", &rectangle(0.0)),
        ("bad.obj", "v 0 0\nf 1 2 3"),
        ("s.toml", "[[point]]\nat = [1, 1]"),
    ]);
    for (arguments, cause) in [
        ("a.obj --eye 1,2", "three numbers"),
        ("a.obj --eye 1,2,nan", "three numbers"),
        ("a.obj --eye 1,2,3 --target 1,2,3", "the same point"),
        ("a.obj --eye 1,2,3 --view top", "cannot be used with"),
        ("a.obj --cut w=1", "such as z=1.5"),
        ("a.obj --fov 180", "between 0 and 180"),
        ("a.obj --hide plates", "the names are plate"),
        ("--overlay a.obj s.toml", "s.toml: --overlay takes models"),
        ("--overlay a.obj bad.obj", "bad.obj"),
        ("--overlay a.obj gone.obj", "gone.obj"),
    ] {
        folder.rastr(&format!("render {arguments}")).refuses(cause);
    }
    assert!(folder.rastr("render a.obj --cut x=9").exits(0).err.contains("x is from 512345 to 512347"));
    assert!(folder.rastr("render s.toml --eye 1,2,3").exits(0).err.contains("--eye does nothing"));
}
