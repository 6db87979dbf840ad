//! The keys of rectangles, paths, Bézier curves, outlines and arrows.

use super::language::{assert_same, frame};
use crate::{Scene, View};

#[test]
fn the_new_shapes_are_the_polygons_and_lines_that_they_stand_for() {
    let corners = "points = [[2, 3], [22, 3], [22, 13], [2, 13]]";
    let shaded = "shader = ['u', 'v', 'x / 30']";
    assert_same(
        &format!("[[rect]]\nat = [2, 3]\nsize = [20, 10]\n{shaded}"),
        &format!("[[polygon]]\n{corners}\n{shaded}"),
    );
    assert_same(
        "[[rect]]\nat = [2, 3]\nsize = [20, 10]\ncolor = 'navy'\nstroke = 'gold'\nwidth = 2\ndash = 3",
        &format!(
            "[[polygon]]\n{corners}\ncolor = 'navy'\n[[line]]\n{corners}\nclosed = true\ncolor = 'gold'\nwidth = 2\ndash = 3"
        ),
    );
    assert_same(
        "[[path]]\nd = 'M 2 {9 * i + 2} l {10 + t} 5'\nrepeat = 2\nstroke = 'red'\nwidth = 2\narrow = 'end'",
        "[[line]]\npoints = [[2, '9 * i + 2'], ['12 + t', '9 * i + 7']]\nrepeat = 2\ncolor = 'red'\nwidth = 2\narrow = 'end'",
    );
    let look = "steps = 4\nrange = [0, 2]\nwidth = 2\ncolor = [1, 's / 2', 0]\ndraw = 0.8";
    assert_same(
        &format!("[[curve]]\ncontrol = [[0, 't'], [8, 't'], [16, '8 + t']]\n{look}"),
        &format!("[[curve]]\nat = ['16 * s', '8 * s * s + t']\n{look}"),
    );
}

#[test]
fn a_transparent_shape_shows_its_outline() {
    let text = "[[polygon]]\npoints = [[2, 2], [20, 2], [9, 20]]\ncolor = 'transparent'\nstroke = 'red'";
    assert!(frame(text, 0.0).pixels().contains(&[255, 0, 0]));
    assert_eq!(text.parse::<Scene>().unwrap().unseen(&View::new(30, 30)), []);
}

#[test]
fn mistakes_are_marked_within_the_path_data() {
    for (data, column, said) in [
        ("L 1 1", 6, "must start with M"),
        ("M 1 1 X 2 2", 12, "`X` is not a path command"),
        ("M 1 1 C 2 2 3 3 Z", 22, "write C x1 y1 x2 y2 x y"),
        ("M 1 1 A 2 2 0 5 5", 20, "needs 0 or 1"),
        ("M 1 1e999", 10, "needs a number"),
        ("M 1 1 Z 3", 14, "must follow Z"),
        ("M 1 {t", 10, "never closed"),
        ("M 1 {2 * sine(t)}", 15, "did you mean `sin`"),
        ("M 1 {1 / 0}", 11, "not a finite number"),
    ] {
        let error = format!("[[path]]\nd = '{data}'").parse::<Scene>().unwrap_err().to_string();
        assert!(error.contains(said) && error.contains(&format!("input:2:{column}\n")), "{error}");
    }
}

#[test]
fn a_curve_takes_a_function_or_a_few_control_points() {
    let many = format!("control = [{}]", "[1, 2],".repeat(33));
    for (keys, said) in [("at = ['s', 1]\ncontrol = [[0, 0], [1, 1]]", "not both"), (&many, "over the limit of 32")] {
        assert!(format!("[[curve]]\n{keys}").parse::<Scene>().unwrap_err().message().contains(said));
    }
}

#[test]
fn what_shows_nothing_is_explained() {
    for (keys, said) in [
        ("size = [5, 5]\nwidth = 2", "`width` has no effect on a filled rect without `stroke`"),
        ("size = [5, 5]\ndraw = 't'", "`draw` has no effect"),
        ("size = [5, 5]\nfill = false\nstroke = 'red'\ncolor = 'blue'", "`color` has no effect"),
        ("size = [5, 5]\nfill = false\ndraw = 0", "its `draw` is 0"),
        ("size = [5, 0]", "a side of its `size` is 0"),
        ("size = [5, 'sqrt(-1 - t)']", "a number in its `size` is NaN"),
    ] {
        let scene: Scene = format!("[[rect]]\nat = [2, 2]\n{keys}").parse().unwrap();
        let warnings = [scene.warnings(), &scene.unseen(&View::new(30, 30))].concat();
        assert!(matches!(&warnings[..], [only] if only.message().contains(said)), "{warnings:?}");
    }
}
