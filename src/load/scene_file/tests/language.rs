//! Variables, copies and parents, each against the same scene written out in full.

use std::fmt::Write;

use crate::load::Loader;
use crate::{Color, ErrorKind, Frame, Group, Object, Scene, Value, View};

pub(super) fn frame(text: &str, time: f64) -> Frame {
    let scene: Scene = text.parse().unwrap_or_else(|error| panic!("{error}"));
    scene.render(&View::new(64, 48).time(time)).unwrap()
}

#[track_caller]
pub(super) fn assert_same(short: &str, long: &str) {
    for time in [0.0, 1.25] {
        let (short, long) = (frame(short, time), frame(long, time));
        assert!(short.pixels().iter().any(|pixel| *pixel != short.pixels()[0]), "nothing is drawn");
        assert_eq!(short.pixels(), long.pixels());
    }
}

#[track_caller]
pub(super) fn assert_refused(text: &str, line: usize, words: &[&str]) {
    let error = text.parse::<Scene>().expect_err(text);
    let all = error.to_string();
    assert!(words.iter().all(|word| all.contains(word)) && error.line() == Some(line), "{error:?}");
}

#[test]
fn a_variable_is_its_expression_wherever_it_is_used() {
    assert_same(
        "canvas.size = ['2 * R', 30]\n[vars]\nswing = 'r * sin(t)'\nR = 20\nr = 5\nstep = 'step(0, e)'\ne = 0.5\n\
         [[circle]]\ncenter = ['R + swing', 15]\nradius = 'r'\nfill = true\nshader = ['e', 'swing / 9', 'step * step(20, x)']",
        "canvas.size = [40, 30]\n[[circle]]\ncenter = ['20 + 5 * sin(t)', 15]\nradius = 5\nfill = true\n\
         shader = [0.5, '5 * sin(t) / 9', 'step(20, x)']",
    );
}

#[test]
fn a_setting_replaces_a_variable_and_all_that_follows_from_it() {
    let text = b"[vars]\na = 1\nb = 'a * 2'\n[[point]]\nat = ['a', 'b']";
    let load = |name: &str, value: &str| {
        Loader::with_variables(&[(name.into(), value.into())]).load_bytes(text, "s.toml".as_ref())
    };
    let scene = load("a", "3 + t").unwrap().scene;
    assert_eq!(scene.objects[0].points().first().unwrap().at(1.0).to_array(), [4.0, 8.0, 0.0]);
    assert!(load("A", "1").unwrap_err().to_string().contains("did you mean `a`?"));
    assert!(load("a", "b").unwrap_err().message().contains("a → b → a"));
    assert!(load("a", "1 +").unwrap_err().message().starts_with("the value set for `a`"));
}

#[test]
fn faulty_variables_are_named() {
    assert_refused("[vars]\nspeed = 3\n[[point]]\nat = ['sped * t', 0]", 4, &["`sped`", "did you mean `speed`"]);
    assert_refused("[vars]\nz = 'a'\na = 'b + 1'\nb = 'sin(c)'\nc = 'a'", 3, &["a → b → c → a"]);
    assert_refused("[vars]\nt = 1", 2, &["the time"]);
    assert_refused("[vars]\nmy-size = 1", 2, &["`my-size`", "underscores"]);
    assert_refused("[vars]\na = [1, 2, 3, 4]", 2, &["[x, y] or [x, y, z]"]);
    assert_refused("[vars]\na = '1 / 0'", 2, &["finite"]);
    assert_refused("[vars]\na = 'i'\n[[point]]\nat = ['a', 0]", 4, &["`a` needs i", "`repeat`"]);
    assert_refused("[vars]\nink = 'tomato'", 2, &["ink = { color = 'tomato' }"]);
    assert_refused("[[vars]]\na = 1", 1, &["[vars]"]);
}

#[test]
fn variables_that_double_each_other_stay_small() {
    let mut text = "[vars]\na0 = 't'\n".to_owned();
    (1..900).for_each(|level| writeln!(text, "a{level} = '(a{0} + a{0}) / 2'", level - 1).unwrap());
    assert_same(&format!("{text}[[point]]\nat = ['9 + 4 * a899', 9]"), "[[point]]\nat = ['9 + 4 * t', 9]");
}

#[test]
fn copies_are_their_table_written_out_in_order() {
    let table = |i: &str, j: &str, n: &str, m: &str| {
        format!(
            "[[circle]]\ncenter = ['10 + 9 * {i} + t', '12 + 7 * {j}']\nradius = '6 + {j}'\nfill = true\n\
             opacity = '1 - {j} / {m} / 2'\nshader = ['{i} / {n}', 'random({i}, {j})', 'u']\n"
        )
    };
    let long: String = (0..12).map(|copy| table(&(copy % 4).to_string(), &(copy / 4).to_string(), "4", "3")).collect();
    assert_same(&(table("i", "j", "n", "m") + "repeat = [4, 3]"), &long);
}

#[test]
fn each_copy_can_have_its_own_formula_data_and_words() {
    let copies = "vars.x = '60 * i / n'\n[[text]]\nrepeat = 3\nfont = 'pixel'\nat = ['x', 'pick(i - 1, 9, 20, 30)']\n\
                  text = ['a{i + 7:02}', '{i:+05.1f}']";
    let text = |at: [i32; 2], letters: &str| format!("[[text]]\nfont = 'pixel'\nat = {at:?}\ntext = '{letters}'\n");
    assert_same(copies, &[text([0, 30], "a07"), text([20, 9], "+01.0"), text([40, 20], "a09")].concat());
    let stripes = |red: &str| format!("[[polygon]]\npoints = [[0, 0], [60, 0], [0, 40]]\nshader = ['{red}', 0, 1]");
    assert_same(&stripes("pick(sqrt(x) + sin(t), 0.25, 1)"), &stripes("if(floor(sqrt(x) + sin(t)) % 2, 1, 0.25)"));
}

#[test]
fn likely_slips_are_warned_of() {
    for (text, words) in [
        ("[[mesh]]\nname = 'a'\nshape = 'cube'\n[[point]]\nparent = 'a'\nat = [0, 0]", "its parent is in the world"),
        ("[[curve]]\nat = ['t', 'sin(t)']", "does not use s"),
        ("vars.r = 2\n[[mesh]]\nshape = 'cube'\nshader = ['r', 'g', 'b']", "`r` hides"),
        ("[[text]]\nat = [0, 0]\ntext = ['a', 'b']", "only the first"),
    ] {
        assert!(text.parse::<Scene>().unwrap().warnings()[0].message().contains(words), "{text}");
    }
}

#[test]
fn what_is_out_of_sight_is_named_once_for_all_its_copies() {
    let unseen = |text: &str| text.parse::<Scene>().unwrap().unseen(&View::new(64, 48));
    assert_eq!(unseen("[[point]]\nrepeat = 9\nat = ['90 - 9 * i', 5]"), []);
    let flat = unseen("[[point]]\nrepeat = 9\nat = ['90 + i', 5]\ntranslate = [0, 0, 2]");
    assert!(flat.len() == 1 && flat[0].to_string().contains("[x, y, z]"), "{flat:?}");
}

#[test]
fn each_copy_of_a_parent_has_all_its_children() {
    let short = "[[point]]\nname = 'dot'\nparent = 'row'\nrepeat = 3\nat = ['4 * i', 'parent_i']\n\
                 [[point]]\nparent = 'row'\nat = ['30 + i', 0]\n\
                 [[group]]\nname = 'row'\nrepeat = 2\ntranslate = [5, '10 + 10 * i']";
    let long = [[5, 10], [9, 10], [13, 10], [5, 21], [9, 21], [13, 21], [35, 10], [36, 20]];
    assert_same(short, &long.map(|at| format!("[[point]]\nat = {at:?}\n")).concat());
    let scene: Scene = short.parse().unwrap();
    assert_eq!([5, 7].map(|index| scene.label(index)), ["dot[1][2]", "point 2[1]"]);
}

#[test]
fn a_child_is_placed_first_and_then_its_parents() {
    let short = "[[group]]\nname = 'all'\ntranslate = [30, 20]\nopacity = 0.5\n\
                 [[point]]\nname = 'hub'\nparent = 'all'\nat = [0, 0]\nrotate = 90\nopacity = 0\n\
                 [[polygon]]\nparent = 'hub'\npoints = [[0, 0], [4, 0], [0, 3]]\nscale = 2\ntranslate = ['4 + 4 * t', 0]";
    let long = "[[polygon]]\nopacity = 0.5\npoints = [[30, '24 + 4 * t'], [30, '32 + 4 * t'], [24, '24 + 4 * t']]";
    assert_same(short, long);

    let hub = Group::new().rotate([0, 0, 90]).parent(&Group::new().translate([30, 20]).opacity(0.5));
    let child = Object::polygon([[0, 0], [4, 0], [0, 3]]).scale([2; 3]).parent(&hub);
    let scene = Scene::new().object(child.translate([Value::animated(|t| 4.0 + 4.0 * t), 0.into()]));
    assert!(scene.is_animated());
    assert_eq!(scene.render(&View::new(64, 48).time(2.0)).unwrap().pixels(), frame(long, 2.0).pixels());
}

#[test]
fn a_parent_places_and_turns_a_text_but_does_not_stretch_it() {
    assert_same(
        "[[group]]\nname = 'g'\nscale = [4, -8]\nrotate = 90\ntranslate = [20, 2]\n\
         [[text]]\nparent = 'g'\nrepeat = 2\nat = [1, '2 * i']\ntext = 'F{i}'\nfont = 'pixel'\nscale = [2, 1]",
        "[[text]]\nat = [0, 0]\ntext = 'F0'\nfont = 'pixel'\nscale = [2, 1]\nrotate = 90\ntranslate = [20, 10]\n\
         [[text]]\nat = [0, 0]\ntext = 'F1'\nfont = 'pixel'\nscale = [2, 1]\nrotate = 90\ntranslate = [36, 10]",
    );
}

#[test]
fn a_fitted_camera_keeps_a_moon_in_sight_all_the_way_round() {
    let text = "[[group]]\nname = 'year'\nrotate = [0, 't', 0]\n\
                [[group]]\nname = 'month'\nparent = 'year'\nrotate = [0, 0, '7 * t']\ntranslate = [6, 0, 0]\n\
                [[mesh]]\nparent = 'month'\nshape = 'sphere'\nshading = 'unlit'\ntranslate = [3, 0, 0]";
    for time in (0..40).map(|step| f64::from(step) * 9.0) {
        let frame = frame(text, time);
        let lit = |x, y| frame.get(x, y) != Some([0; 3]);
        assert!(frame.pixels().contains(&[255; 3]), "{time}");
        assert!(!(0..64).any(|x| lit(x, 0) || lit(x, 47)) && !(0..48).any(|y| lit(0, y) || lit(63, y)), "{time}");
    }
}

#[test]
fn faulty_parents_and_copies_are_named() {
    let group = |name: &str, parent: &str| format!("[[group]]\nname = '{name}'\nparent = '{parent}'\n");
    assert_refused(&[group("a", "b"), group("b", "c"), group("c", "b")].concat(), 6, &["b → c → b"]);
    assert_refused(&group("earth", "eart"), 3, &["did you mean \"earth\""]);
    assert_refused(&[group("a", "b"), "[[group]]\nname = 'b'\n".repeat(2)].concat(), 3, &["2 tables"]);
    let deep: String = (0..70).map(|level| group(&format!("g{level}"), &format!("g{}", level + 1))).collect();
    assert_refused(&(deep + "[[group]]\nname = 'g70'"), 3, &["64"]);
    assert_refused("[[point]]\nat = [0, 0]\nrepeat = 9\nopacity = 'i / 5'", 4, &["1.2 in copy [6]"]);
    assert_refused("[[point]]\nat = ['1 / (j - 2)', 0]\nrepeat = [2, 3]", 2, &["copy [0,2]"]);
    assert_refused("[[point]]\nat = ['i', 0]", 2, &["`repeat`"]);
    assert_refused("[[point]]\nat = [0, 0]\nrepeat = 2.5", 3, &["whole"]);
    assert_refused("[[point]]\nat = [0, 0]\nrepeat = 't'", 3, &["time"]);
    let hidden: Scene = "vars.i = 1\n[[point]]\nat = ['i', 0]\nrepeat = 2".parse().unwrap();
    assert!(hidden.warnings()[0].message().contains("hides"));
}

#[test]
fn too_much_is_refused_before_any_of_it_is_made() {
    let within = "[[group]]\nname = 'g'\nrepeat = 1000\n";
    for (text, words) in [
        ("[[point]]\nat = [0, 0]\nrepeat = [1e30, 1e30]".to_owned(), "copies are over the limit of 200000"),
        (format!("{within}[[point]]\nat = [0, 0]\nparent = 'g'\nrepeat = 1000"), "1000 × 1000 copies"),
        (format!("{within}[[curve]]\nat = ['s', 0]\nparent = 'g'\nsteps = 5000"), "1000 × 5000 points"),
        ("[[surface]]\nat = ['u', 0, 'v']\nsteps = 4e9".to_owned(), "limit of 2097152"),
        (format!("{within}[[text]]\nat = [0, 0]\nparent = 'g'\ntext = '{}'", "x".repeat(200)), "1000 × 200 letters"),
        ("[[mesh]]\nshape = 'sphere'\nrepeat = 9000\nvertex = ['x', 'y * i', 'z']".to_owned(), "deformed copies"),
    ] {
        let error = text.parse::<Scene>().unwrap_err();
        assert!(error.kind() == ErrorKind::TooLarge && error.message().contains(words), "{error}");
    }
}

#[test]
fn hsv_is_the_colour_wheel() {
    for (hue, rgb) in [(0, [204, 102, 102]), (90, [153, 204, 102]), (240, [102, 102, 204]), (-60, [204, 102, 204])] {
        let hsv = format!("{{ hsv = ['{hue} + 360 * t', 0.5, 0.8] }}");
        assert_eq!(frame(&format!("background = {hsv}"), 1.0).pixels()[0], rgb);
        let shaded = format!("[[polygon]]\npoints = [[-9, -9], [200, -9], [-9, 200]]\nshader = {hsv}");
        assert_eq!(frame(&shaded, 1.0).pixels()[0], rgb);
        assert_eq!(Color::hsv(hue.into(), 0.5, 0.8).to_rgb(), rgb);
    }
    assert_refused("background = { hsv = [0, 50, 80] }", 1, &["0 to 1", "percentage"]);
    assert_refused("background = { hsl = [0, 1, 1] }", 1, &["`hsv`"]);
}

#[test]
fn a_shader_starts_from_the_surfaces_colour_and_normal() {
    let polygon = "[[polygon]]\npoints = [[2, 2], [60, 5], [30, 40]]\n";
    assert_same(
        &format!("{polygon}color = '#ff008080'\nshader = ['g', 'b', 'r', 'a']"),
        &format!("{polygon}color = '#0080ff80'"),
    );
    let cube = "camera.position = [3, 3, 3]\n[[mesh]]\nshape = 'cube'\nshading = 'unlit'\nshader = ['nx', 'ny', 'nz']";
    let picture = frame(cube, 0.0);
    assert_eq!(
        [(40, 18), (32, 34), (24, 18)].map(|(x, y)| picture.get(x, y).unwrap()),
        [[255, 0, 0], [0, 255, 0], [0, 0, 255]]
    );
}
