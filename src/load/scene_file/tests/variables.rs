//! Points, colours and keys, each against the numbers that they stand for.

use super::language::{assert_refused, assert_same};
use crate::base::error::Result;
use crate::load::{EditTarget, LoadedScene, Loader};
use crate::{Color, Ease, Object, Point, Scene, Tint, Value, View};

fn load(text: &str, settings: &[(&str, &str)]) -> Result<LoadedScene> {
    let settings: Vec<_> = settings.iter().map(|&(name, value)| (name.into(), value.into())).collect();
    Loader::with_variables(&settings).load_bytes(text.as_bytes(), "s.toml".as_ref())
}

fn place(scene: &Scene, time: f64) -> [f64; 2] {
    scene.objects[0].points()[0].at(time).truncate().into()
}

fn keyed(value: &str) -> Scene {
    format!("vars.v = {value}\n[[point]]\nat = ['v', 0]").parse().unwrap()
}

#[test]
fn a_point_stands_for_its_coordinates() {
    assert_same(
        "canvas.size = 'room'\n[vars]\nroom = [64, 48]\nx = 'a.x + 1'\na = [5, '6 + t']\nb = 'room / 2 + a'\ngrow = [1.5, 1]\n\
         [[polygon]]\npoints = ['a', 'b', ['x', 'b.y']]\nscale = 'grow'\ntranslate = 'mix(a, b, 0.25)'\nclip = ['a', 'room']",
        "canvas.size = [64, 48]\n[[polygon]]\npoints = [[5, '6 + t'], [37, '30 + t'], [6, '30 + t']]\nscale = [1.5, 1]\n\
         translate = [13, '12 + t']\nclip = [[5, '6 + t'], [64, 48]]",
    );
    assert_same(
        "vars = { eye = [2, 3, 4], ends = [5, 50] }\ncamera.position = 'eye'\n[[mesh]]\nshape = 'cube'\n\
         [[curve]]\nat = ['s', 9]\nrange = 'ends'\n[[text]]\ntext = 'eye {eye.z}'\nat = 'ends - 4'",
        "camera.position = [2, 3, 4]\n[[mesh]]\nshape = 'cube'\n[[curve]]\nat = ['s', 9]\nrange = [5, 50]\n\
         [[text]]\ntext = 'eye 4'\nat = [1, 46]",
    );
}

#[test]
fn only_a_colour_variable_hides_a_css_name() {
    let color = |name: &str| {
        let vars = "vars = { red = { color = 'navy' }, gold = { color = 'gold' }, lime = 3, same = 'red', \
                    blue = { hsv = [120, 1, 1] }, abc = { color = [1, 0.2, 0, 0.4] } }";
        format!("background = {name}\n{vars}").parse::<Scene>().unwrap().background.at(0.0).to_string()
    };
    for (name, expected) in [
        ("'red'", "#000080"),
        ("'same'", "#000080"),
        ("'gold'", "#ffd700"),
        ("'lime'", "#00ff00"),
        ("'light blue'", "#add8e6"),
        ("'#abc'", "#aabbcc"),
        ("'abc'", "#ff330066"),
        ("'pick(lime, red, blue)'", "#00ff00"),
        ("['abc.a', 'blue.g', 'abc.g']", "#66ff33"),
    ] {
        assert_eq!(color(name), expected, "{name}");
    }
    let polygon = "[[polygon]]\npoints = [[2, 2], [60, 5], [30, 40]]\n";
    let vars = "vars = { hot = { color = 'red' }, cold = { color = 'blue' } }\n";
    assert_same(
        &format!("{vars}{polygon}shader = 'mix(hot, cold, u)'"),
        &format!("{polygon}shader = ['1 - u', 0, 'u']"),
    );
}

#[test]
fn each_ease_follows_its_formula_and_holds_outside_the_keys() {
    for (ease, quarter) in [("linear", 0.25), ("smooth", 0.156_25), ("in", 0.0625), ("out", 0.4375), ("step", 0.0)] {
        let scene = keyed(&format!("{{ keys = [[1, 10], [5, 90], [7, 26]], ease = '{ease}' }}"));
        let found = [-3.0, 1.0, 2.0, 5.0, 5.5, 7.0, 1e9].map(|time| place(&scene, time)[0]);
        assert_eq!(found, [10.0, 10.0, 10.0 + 80.0 * quarter, 90.0, 90.0 - 64.0 * quarter, 26.0, 26.0], "{ease}");
    }
}

#[test]
fn equal_times_jump_and_equal_values_hold_exactly() {
    let scene = keyed("{ keys = [[0, 0.1], [2, 0.1], [2, 7], [4, 9]] }");
    assert!((0..200).all(|step| place(&scene, f64::from(step) / 100.0)[0] == 0.1));
    assert_eq!([2.0, 3.0].map(|time| place(&scene, time)[0]), [7.0, 8.0]);
    assert!(!keyed("{ keys = [[3, 4]] }").is_animated());
}

#[test]
fn keys_may_differ_by_copy_and_their_times_are_listed() {
    let text = "[vars]\nend = 4\na = { keys = [['i', 0], ['i + 2', 'end * 2']] }\nb = { keys = [[0.5, 1], ['end', 2]] }\n\
                c = { keys = [[-0.0, 1], [0.5, 2]] }\n[[point]]\nrepeat = 3\nat = ['a', 0]";
    let scene: Scene = text.parse().unwrap();
    assert_eq!(scene.objects.iter().map(|it| it.points()[0].at(2.0).x).collect::<Vec<_>>(), [8.0, 4.0, 0.0]);
    assert_eq!(scene.key_times(), [0.0, 0.5, 4.0]);
}

#[test]
fn the_librarys_keyframes_draw_what_a_files_do() {
    let text = "[vars]\nhome = [9, 9]\nr = { keys = [[0, 3], [0.7, 15], [0.7, 6], [3, 9]], ease = 'in' }\n\
                p = { keys = [[0.2, 'home'], [2, [50, 30]]], ease = 'smooth' }\n\
                c = { keys = [[0, 'red'], [1, { color = [0, 1, 0] }], [2, '#00f']], ease = 'out' }\n\
                [[circle]]\ncenter = 'p'\nradius = 'r'\ncolor = 'c'\nfill = true";
    let radius = Value::keyframes([(0.0, 3), (0.7, 15), (0.7, 6), (3.0, 9)], Ease::In).unwrap();
    let center = Point::keyframes([(0.2, [9, 9]), (2.0, [50, 30])], Ease::Smooth).unwrap();
    let colors = [(0.0, 0xff_00_00), (1.0, 0xff_00), (2.0, 0xff)].map(|(time, hex)| (time, Color::hex(hex)));
    let circle = Object::circle(center, radius).fill(true).color(Tint::keyframes(colors, Ease::Out).unwrap());
    let (built, read) = (Scene::new().object(circle), text.parse::<Scene>().unwrap());
    for time in (-2..34).map(|step| f64::from(step) / 10.0) {
        let view = View::new(64, 48).time(time);
        assert!(built.render(&view).unwrap() == read.render(&view).unwrap(), "{time}");
    }
    assert_eq!(read.objects[0].color.as_ref().unwrap().at(0.5).to_string(), "#40bf00");
    assert!(Value::keyframes([(2.0, 1), (1.0, 1)], Ease::Linear).unwrap_err().message().contains("at 1 comes after"));
    assert!(Value::keyframes([(f64::NAN, 1)], Ease::Linear).is_err());
}

#[test]
fn faulty_points_colours_and_keys_are_named() {
    let vars = "vars = { p = [1, 2], w = [1, 2, 3], c = { color = 'red' }, k = 1 }\n[[point]]\n";
    assert_refused(&format!("{vars}at = ['p', 0]"), 3, &["`p` is a point", "p.x, p.y"]);
    assert_refused(&format!("{vars}at = ['p.z', 0]"), 3, &["has no `z`"]);
    assert_refused(&format!("{vars}at = 'p + w'"), 3, &["`w` is a point in the world"]);
    assert_refused("vars.home = [1, 2]\n[[point]]\nat = 'hom'", 3, &["did you mean \"home\""]);
    assert_refused(&format!("{vars}at = 'c'"), 3, &["which is a colour"]);
    assert_refused(&format!("{vars}at = 'p'\ncolor = 'k'"), 4, &["`k` is a number", "{ color ="]);
    assert_refused("vars.accent = { color = 'red' }\nbackground = 'acent'", 2, &["did you mean \"accent\""]);
    assert_refused("vars.a = { keys = [[2, 0],\n[1, 5]] }", 2, &["at 1 comes after the one at 2"]);
    assert_refused("vars.a = { keys = [[0, 0],\n[1, [5, 5]]] }", 2, &["is a number, but this is a point"]);
    assert_refused("vars.a = { keys = [['t', 0]] }", 1, &["cannot change with time"]);
    assert_refused("vars.a = { keys = [0, 1] }", 1, &["a time and a value"]);
    assert_refused("vars.a = { keys = [] }", 1, &["1 or more"]);
    assert_refused("vars.a = { keys = [[0, 1]], ease = 'smoth' }", 1, &["did you mean \"smooth\""]);
    assert_refused("vars.a = { key = [[0, 1]] }", 1, &["did you mean `keys`"]);
    assert_refused("vars.a = { keys = [[0, 'a']] }", 1, &["a → a"]);
    let keys = |count: u32| (0..count).map(|key| format!("[{key}, {key}.5]")).collect::<Vec<_>>().join(", ");
    assert_eq!(place(&keyed(&format!("{{ keys = [{}] }}", keys(1000))), 777.25)[0], 777.75);
    assert_refused(&format!("vars.a = {{ keys = [{}] }}", keys(1100)), 1, &["4096", "[data]"]);
}

const SETTABLE: &str = "background = 'ink'\n[vars]\nk = 2\nhome = [10, 20.5]\nink = { color = [1, 0.5, 0] }\n\
                        go = { keys = [[0, 0], [2, 8]] }\n[[point]]\nat = 'home + go'";

#[test]
fn settings_take_points_colours_members_and_keys() {
    let at = |settings: &[(&str, &str)]| place(&load(SETTABLE, settings).unwrap().scene, 1.0);
    assert_eq!(at(&[("home", "1, max(k, 3)")]), [5.0, 7.0]);
    assert_eq!(at(&[("home", "[1, 'k']")]), [5.0, 6.0]);
    assert_eq!(at(&[("home.y", "k * t"), ("go", "1")]), [11.0, 3.0]);
    assert_eq!(at(&[("go", "{ keys = [[0, 0], [4, 4]] }")]), [11.0, 21.5]);
    for (text, expected) in
        [("navy", "#000080"), ("#123", "#112233"), ("0,1,0", "#00ff00"), ("rgb(1, 2, 3)", "#010203")]
    {
        assert_eq!(load(SETTABLE, &[("ink", text)]).unwrap().scene.background.at(0.0).to_string(), expected);
    }
    for (name, text, said) in [
        ("ink", "nvy", "did you mean \"navy\""),
        ("home", "5", "`home` is a point on the canvas, but this is a number"),
        ("home.z", "5", "has no `z`"),
        ("ink.r", "5", "from 0 to 1"),
        ("k", "0,5", "decimal"),
        ("go", "{ keys", "the value set for `go`"),
    ] {
        let error = load(SETTABLE, &[(name, text)]).unwrap_err();
        assert!(error.to_string().contains(said) && error.all().count() == 1, "{error}");
    }
}

#[test]
fn the_numbers_of_points_and_colours_are_sliders() {
    let text = load(SETTABLE, &[("home", "3,4")]).unwrap().text.unwrap();
    let sliders: Vec<_> = text.sliders().iter().map(|slider| (slider.name.as_str(), slider.value)).collect();
    assert_eq!(sliders, [("k", 2.0), ("home.x", 3.0), ("home.y", 4.0), ("ink.r", 1.0), ("ink.g", 0.5), ("ink.b", 0.0)]);
    assert_eq!(place(&text.scene_with_sliders(&[(2, 7.5)]).unwrap(), 0.0), [3.0, 7.5]);
    assert!(text.scene_with_sliders(&[(3, 2.0)]).is_err());
    let written = text.rewritten(&[(2, EditTarget::Slider, [Some(7.0), None])]).unwrap();
    assert_eq!(written, SETTABLE.replace("20.5", "7.0").as_bytes());
}
