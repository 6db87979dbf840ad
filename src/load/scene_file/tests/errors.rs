//! What people are told about their mistakes.

use crate::base::error::ErrorKind;
use crate::scene::Scene;

/// Each text's mistake is on its last line.
fn assert_explained(cases: &[(&str, &str)]) {
    for (text, said) in cases {
        let error = text.parse::<Scene>().unwrap_err();
        assert!(error.to_string().contains(said), "no `{said}` in:\n{error}");
        assert!(error.to_string().contains("\nhint: "), "no hint in:\n{error}");
        assert_eq!(error.line(), Some(text.lines().count()), "{error}");
    }
}

#[test]
fn an_error_names_the_object_and_marks_the_place() {
    let error = "[[point]]\nname = \"star\"\nat = [1, \"2 * sine(t)\"]".parse::<Scene>().unwrap_err();
    let expected = r#"point "star": unknown function `sine` in the expression
 --> input:3:15
3 | at = [1, "2 * sine(t)"]
  |               ^^^^
hint: did you mean `sin`?"#;
    assert_eq!(error.to_string(), expected);
}

#[test]
fn unknown_words_get_the_nearest_known_one() {
    assert_explained(&[
        ("[[polygon]]\ncolour = 'red'", "did you mean `color`?"),
        ("[[polygon]]\nfill-rule = 'nonzero'", "did you mean `fill_rule`?"),
        ("[[mesh]]\nrotation = [0, 0, 0]", "did you mean `rotate`?"),
        ("[[polygon]]\ntie = 'straight'", "this key belongs to [[line]]"),
        ("[[plot]]\ndraw = 1", "; [[plot]] takes data, x, y"),
        ("[[rect]]\nat = [0, 0]\nheight = 1", "did you mean `size`?"),
        ("[[use]]\nheight = 1", "set = { height = ... }"),
        ("[[use]]\nat = [1, 1]", "did you mean `translate`?"),
        ("[[line]]\npoints = [[0, 0], [1, 1]]\narrow = true", "for example, arrow = \"end\""),
        ("antialias = 4", "this key belongs to [render]"),
        ("[render]\nbackground = 'red'", "top level"),
        ("[render]\nzzz = 1", "[render] takes antialias, filter"),
        ("[[poligon]]", "did you mean `polygon`?"),
        ("background = 'tomatoe'", "did you mean \"tomato\"?"),
        ("background = '#12345'", "#rrggbb"),
        ("[render]\nfilter = 'gausian'", "did you mean \"gaussian\"?"),
        ("[polygon]", "[[polygon]], with double brackets"),
        ("[[camera]]", "[camera], with single brackets"),
    ]);
}

#[test]
fn slips_of_typing_are_named() {
    assert_explained(&[
        ("background = “red”", "curly quotes"),
        ("[camera]\nfov = 40,5", "decimal comma"),
        ("[camera]\nposition = [0, 0, 2,5]", "decimal comma"),
        ("[[line]]\npoints = [[0, 0], [1,5, 2]]", "decimal comma"),
        ("[[mesh]]\nfile = \"C:\\Users\\me\\a.obj\"", "Windows path"),
        ("[[mesh]]\nfile = \"models\\teapot.obj\"", "Windows path"),
        ("background = #ff0000", "starts a comment"),
        ("[[mesh]]\nrotate = [0, t*30, 0]", "a word without quotes"),
        ("[[mesh]]\nrotate = [0, 30*t, 0]", "in quotes"),
        ("[[line]]\npoints = [(0, 0), (1, 1)]", "square brackets"),
        ("background = \"red", "does not end"),
        ("background = 'bed'", "did you mean \"red\"?"),
        ("background = ['red', 'lime', 'blue']", "in `colors`"),
        ("background = red", "in quotes"),
        ("[camera]\nfov = t * 30", "in quotes"),
        ("[camera]\nnear = .5", "a digit on each side"),
        ("[camera]\nfov\u{a0}= 5", "no-break"),
        ("[camera]\nnear = −5", "minus sign"),
        ("[render]\ngamma = True", "lower case"),
        ("[render]\ngamma = true\ngamma = true", "each key once"),
        ("[render]\ngamma = 'yes'", "true or false"),
    ]);
}

#[test]
fn wrong_counts_and_values_are_refused() {
    assert_explained(&[
        ("[[polygon]]", "\"polygon 1\": `points` is missing"),
        ("[[polygon]]\npoints = [[0, 0], [1, 1]]", "3 or more"),
        ("[[line]]\npoints = [0, 0, 1, 1]", "each point as [x, y]"),
        ("[[line]]\npoints = [[0, 0], [1, 1, 1]]", "2D and 3D points are mixed"),
        ("[[line]]\npoints = [[0, 0], [1, 1]]\ncolors = ['red']", "length of 1, for 2 points"),
        ("[[point]]\nname = 'far'\nat = [inf, 0]", "point \"far\": inf in `at` is not a finite"),
        ("[[point]]\nat = ['0 / 0', 1]", "not a finite"),
        ("[[point]]\nat = [1e999, 1]", "not a finite"),
        ("[[point]]\nat = [0, 0]\nopacity = 50", "from 0 to 1"),
        ("background = [255, 0, 0]", "by 255"),
        ("[[mesh]]", "`file` or `shape` is missing"),
        ("[[mesh]]\nshape = 'cube'\nrotate = 30", "all three axes"),
        ("[[mesh]]\nshape = 'cube'\ncrease = 't'", "cannot change with time"),
        ("[[mesh]]\nfile = 'not-there.obj'", "not-there.obj: no such file"),
        ("[render]\nantialias = 3", "1, 2, 4, 8 or \"area\""),
        ("[canvas]\npixels = [10.5, 10]", "whole numbers"),
        ("[canvas]\npixels = [1e9, 10]", "from 1 to 16384"),
        ("[canvas]\npixels = [1, 1]\nsize = [1, 1]", "not both"),
        ("[camera]\nfov = 180", "below 180"),
        ("[camera]\nnear = 0", "above 0"),
        ("[camera]\nnear = 2\nfar = 1", "greater than `near`"),
        ("[camera]\nposition = [0, 0, 0]", "its own target"),
    ]);
}

#[test]
fn what_is_doubtful_or_has_no_effect_is_a_warning() {
    for (text, said, kind) in [
        ("\n", "the file is empty", ErrorKind::Invalid),
        ("[[point]]\nat = [1,5, 2]", "decimal comma", ErrorKind::Invalid),
        ("[camera]\nfov = 30\nheight = 2", "no effect", ErrorKind::Invalid),
        ("[[mesh]]\nshape = 'cube'\ntexture = 'not-there.png'", "drawn without it", ErrorKind::Io),
    ] {
        let scene: Scene = text.parse().unwrap();
        let [warning] = scene.warnings() else { panic!("{text}: {:?}", scene.warnings()) };
        assert!(warning.to_string().contains(said) && warning.kind() == kind, "{warning}");
    }
}

#[test]
fn the_header_with_the_wrong_brackets_is_the_one_marked() {
    let many = ["polygon", "line", "circle", "point", "mesh", "svg", "light"].map(|name| (name, true));
    for (name, repeats) in many.into_iter().chain(["camera", "canvas", "render", "snapshot"].map(|name| (name, false)))
    {
        let (single, double) = (format!("[{name}]"), format!("[[{name}]]"));
        let (right, wrong) = if repeats { (double, single) } else { (single, double) };
        for (text, line) in [
            (format!("\n{wrong}\na = 1"), 2),
            (format!("{wrong}\na = 1\n{wrong}\na = 1"), 1),
            (format!("{right}\na = 1\n{wrong}\na = 1"), 3),
            (format!("\n  {wrong} # first\r\na = 1\n{right}\na = 1\n{right}"), 2),
            (format!("{right}\na = '''\n{wrong}\n'''\n{wrong}"), 5),
            (format!("\n[[{name}]\na = 1"), 2),
            (format!("\n[ {name} ]]\na = 1"), 2),
        ] {
            let error = text.parse::<Scene>().unwrap_err();
            assert!(
                error.line() == Some(line) && error.to_string().contains(&format!("write {right},")),
                "{text}\n{error}"
            );
        }
    }
    assert_explained(&[("[camera]\nfov = 30\n[camera]", "only one [camera]")]);
}
