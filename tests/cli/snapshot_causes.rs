//! A failure names the objects that were edited, and no others.

use std::collections::BTreeSet;
use std::fmt::Write;

use crate::support::Folder;

/// A moon and a ball over a backdrop, with a star behind the ball and a bystander beside it.
const YARD: &str = "\
canvas.size = [80, 48]
[[polygon]]
name = 'backdrop'
points = [[0, 0], [80, 0], [80, 40], [0, 40]]
color = 'navy'
[[point]]
name = 'hidden'
at = [20, 20]
[[circle]]
name = 'ball'
center = [20, 20]
radius = 6
fill = true
color = 'tomato'
[[circle]]
name = 'moon'
center = [66, 30]
radius = 4
fill = true
color = 'white'
[[line]]
name = 'wire'
points = [[0, 23.3], [80, 21.2]]
color = 'lime'
";

const STILL_LIFE: &str = "\
background = '#202030'
camera.position = [0, 3, 9]
[[light]]
type = 'directional'
from = [1, 2, 3]
[[mesh]]
name = 'floor'
shape = 'plane'
scale = 4
translate = [0, -1, 0]
[[mesh]]
name = 'globe'
shape = 'sphere'
color = 'gold'
translate = [-2.5, 0, 0]
[[mesh]]
name = 'box'
shape = 'cube'
color = 'tomato'
scale = 0.7
[[mesh]]
name = 'hat'
shape = 'cone'
color = 'teal'
translate = [2.5, 0, 0]
";

/// The report on `scene` after these replacements.
fn report(scene: &str, edits: &[(&str, &str)]) -> String {
    let folder = Folder::with(&[("a.toml", scene)]);
    folder.rastr("test a.toml --update").succeeds();
    folder.write("a.toml", &edits.iter().fold(scene.to_owned(), |text, (old, new)| text.replace(old, new)));
    let out = folder.rastr("test a.toml").exits(1).out;
    assert!(out.lines().count() <= 30, "{out}");
    out
}

#[track_caller]
fn names(scene: &str, edits: &[(&str, &str)], expected: &[&str]) -> String {
    let out = report(scene, edits);
    let named: BTreeSet<_> = out.split('`').skip(1).step_by(2).collect();
    assert_eq!(named, expected.iter().copied().collect(), "{edits:?}\n{out}");
    out
}

#[track_caller]
fn says(out: &str, text: &str) {
    assert!(out.contains(text), "no {text:?} in:\n{out}");
}

#[test]
fn shadows_that_are_switched_are_named_in_the_place_of_any_object() {
    let scene = "[[light]]\nshadows = true\n[[mesh]]\nshape = 'plane'\nscale = 3\n[[mesh]]\nshape = 'sphere'\ntranslate = [0, 1, 0]";
    says(&names(scene, &[("true", "false")], &[]), "light 1 no longer casts shadows");
}

#[test]
fn a_shortened_line_is_named_and_not_the_shaded_face_under_it() {
    names(include_str!("../../scenes/clock.toml"), &[("pick(i, 19, 28", "pick(i, 19, 20")], &["hand[1]"]);
}

#[test]
fn each_region_has_its_place_its_object_and_its_line() {
    let scene = "canvas.pixels = [30, 20]\n\n[[polygon]]\nname = 'door'\npoints = [[2, 3], [6, 3], [6, 8], [2, 8]]\n";
    let out = report(scene, &[("points", "translate = [20, 10]\npoints")]);
    says(&out, "\n  x 22-25, y 13-17 (20 pixels): `door` (line 3) draws here\n");
    says(&out, "\n  x 2-5, y 3-7 (20 pixels): `door` (line 3) seems to have left\n");
}

#[test]
fn an_edited_shape_is_named_alone_under_any_settings() {
    let edits = [
        ("center = [20, 20]", "center = [23, 21]"),
        ("center = [20, 20]", "center = [20.2, 20]"),
        ("center = [20, 20]", "center = [45, 12]"),
        ("radius = 6", "radius = 7"),
        ("radius = 6", "radius = 4.5"),
        ("radius = 6", "radius = 3"),
        ("'tomato'", "'#ff6348'"),
        ("'tomato'", "'tomato'\nopacity = 0.6"),
    ];
    let settings =
        ["", "render.filter = 'gaussian'\n", "snapshot.glyphs = 'braille'\n", "snapshot.glyphs = 'quadrant'\n"];
    for scene in settings.map(|setting| format!("{setting}{YARD}")) {
        for edit in edits {
            names(&scene, &[edit], &["ball"]);
        }
    }
}

#[test]
fn a_fixed_canvas_may_be_enlarged_or_reduced() {
    for size in ["[250, 120]", "[40, 30]"] {
        let scene = format!("snapshot.pixels = {size}\n{}", YARD.replace("canvas.size", "canvas.pixels"));
        names(&scene, &[("[66, 30]", "[68, 31]")], &["moon"]);
    }
}

#[test]
fn two_edits_are_told_apart() {
    let out = names(YARD, &[("radius = 6", "radius = 7"), ("'white'", "'yellow'")], &["ball", "moon"]);
    says(&out, "pixels): `ball` (line 9) draws here\n");
    says(&out, "pixels): `moon` (line 15) draws here\n");
}

#[test]
fn a_backdrop_is_named_only_when_it_changes() {
    names(YARD, &[("'navy'", "'teal'")], &["backdrop"]);
    let on_white = YARD.replace("'white'", "'black'").replace("'navy'", "'white'");
    names(&on_white, &[("[66, 30]", "[68, 30]")], &["moon"]);
    names(&on_white, &[("[66, 30]", "[50, 10]")], &["moon"]);
    names(&on_white, &[("radius = 4", "radius = 3")], &["moon"]);
}

#[test]
fn nothing_is_blamed_for_a_deleted_object() {
    let moon = "[[circle]]\nname = 'moon'\ncenter = [66, 30]\nradius = 4\nfill = true\ncolor = 'white'\n";
    says(&names(YARD, &[(moon, "")], &[]), "something in #ffffff has gone");
    says(&names(YARD, &[("'tomato'", "'tomato'\nopacity = 0")], &[]), "something in #ff6347 has gone");
    names(STILL_LIFE, &[("'gold'", "'gold'\nopacity = 0")], &[]);
}

#[test]
fn a_setting_is_not_blamed_on_the_objects() {
    says(&names(YARD, &[("canvas", "background = 'gray'\ncanvas")], &[]), "the background");
    says(&names(STILL_LIFE, &[("#202030", "#202031")], &[]), "the background");
    says(&names(STILL_LIFE, &[("[1, 2, 3]", "[2, 2, 2]")], &[]), "the lights");
    says(&names(STILL_LIFE, &[("[0, 3, 9]", "[1, 3.5, 9]")], &[]), "the camera");
}

#[test]
fn a_pattern_is_named_and_a_lost_gradient_is_no_new_background() {
    let checks = YARD.replace("color = 'navy'", "shader = ['0', '0', '(floor(x / 4) + floor(y / 4)) % 2 * 0.6 + 0.3']");
    names(&checks, &[("x / 4", "x / 4 + 0.25")], &["backdrop"]);
    let sky = YARD.replace("color = 'navy'", "colors = ['navy', 'navy', 'pink', 'pink']").replace("40]", "48]");
    says(&names(&sky, &[("colors", "opacity = 0\ncolors")], &[]), "has gone");
}

#[test]
fn a_mesh_is_named_without_its_floor() {
    names(STILL_LIFE, &[("scale = 0.7", "scale = 0.7\nrotate = [0, 20, 0]")], &["box"]);
    names(STILL_LIFE, &[("[-2.5, 0, 0]", "[-1, 0, 3]")], &["globe"]);
    names(STILL_LIFE, &[("#202030", "#402030"), ("'teal'", "'pink'")], &["hat"]);
}

#[test]
fn each_time_has_its_own_objects() {
    let scene = format!("snapshot.times = [0, 1, 2, 3, 4, 5, 6, 7]\n{YARD}");
    let edits =
        [("radius = 6", "radius = '6 + max(0, 1 - abs(t - 1))'"), ("radius = 4", "radius = '4 + max(0, t - 2)'")];
    let out = names(&scene, &edits, &["ball", "moon"]);
    says(out.split_once("at time 1,").unwrap().1.lines().nth(1).unwrap(), "`ball`");
    says(&out, "and at 5 more times: 3, 4, 5, 6, 7\n  at time 3, x ");
    assert_eq!(out.matches("`moon`").count(), 1, "{out}");
}

#[test]
fn one_object_is_found_among_ten_thousand() {
    let mut scene = "canvas.pixels = [200, 200]\n".to_owned();
    for n in 0..10_000 {
        writeln!(scene, "[[point]]\nat = [{}, {}]\ncolor = 'gray' # {n}.", n % 100 * 2, n / 100 * 2).unwrap();
    }
    says(
        &names(&scene, &[("'gray' # 4321.", "'red'")], &["point 4322"]),
        "x 42, y 86 (1 pixel): `point 4322` (line 12965)",
    );
    assert!(!report(&scene, &[("'gray'", "'red'")]).contains("has gone"));
}

#[test]
fn a_name_cannot_steer_the_terminal_or_fill_it() {
    let scene = YARD.replace("'moon'", &format!("\"\\u001b[2J{}\"", "o".repeat(500)));
    names(&scene, &[("radius = 4", "radius = 5")], &[&format!("\u{fffd}[2J{}...", "o".repeat(28))]);
}
