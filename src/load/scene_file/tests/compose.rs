//! `include` and `[[use]]`, each against the same scene written out in one file.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use super::language::frame;
use crate::base::error::{Error, ErrorKind, Result};
use crate::load::{EditTarget, LoadedScene, Loader};
use crate::{Group, Scene, View};

/// Writes the files into a folder, and loads the first.
pub(super) fn load(files: &[(&str, &str)]) -> Result<LoadedScene> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    Loader::default().load(&folder.path().join(files[0].0))
}

#[track_caller]
pub(super) fn assert_same(files: &[(&str, &str)], long: &str) {
    let scene = load(files).unwrap().scene;
    assert_eq!(scene.warnings(), []);
    for time in [0.0, 1.25] {
        let short = scene.render(&View::new(64, 48).time(time)).unwrap();
        assert!(short.pixels().iter().any(|pixel| *pixel != short.pixels()[0]), "nothing is drawn");
        assert!(short == frame(long, time), "{short:#}\n{:#}", frame(long, time));
    }
}

/// The file and line of an error, and of each link of its chain.
fn places(error: &Error) -> String {
    let name = |path: Option<&Path>| path.unwrap().file_name().unwrap().display().to_string();
    let links = error.chain().iter().map(|link| format!(" {} {}:{}", link.verb, name(link.file.as_deref()), link.line));
    links.fold(format!("{}:{}", name(error.file()), error.line().unwrap_or(0)), |all, link| all + &link)
}

fn disc(center: &str, radius: &str, color: &str) -> String {
    format!("[[circle]]\ncenter = {center}\nradius = {radius}\nfill = true\ncolor = {color}\n")
}

#[test]
fn included_tables_come_first_and_the_including_file_wins() {
    let base = format!(
        "background = 'navy'\ncanvas.pixels = [8, 8]\nrender = {{ antialias = 4, filter = 'tent' }}\n\
         vars = {{ r = 3, ink = {{ color = '#ff000080' }} }}\n{}",
        disc("[20, 20]", "'2 * r'", "'ink'")
    );
    let own = format!(
        "include = ['lib/a.toml', 'lib/b.toml']\ncanvas.size = [64, 48]\nrender.antialias = 2\nvars.r = 7\n{}parent = 'g'",
        disc("[20, 20]", "'q'", "'lime'")
    );
    assert_same(
        &[
            ("s.toml", &own),
            ("lib/a.toml", "include = 'base.toml'\nvars.q = 1\n[[group]]\nname = 'g'\ntranslate = [9, 0]"),
            ("lib/b.toml", "include = ['../lib/base.toml']\nvars.q = 'r + t'"),
            ("lib/base.toml", &base),
        ],
        &format!(
            "background = 'navy'\ncanvas.size = [64, 48]\nrender = {{ antialias = 2, filter = 'tent' }}\n{}{}",
            disc("[20, 20]", "14", "'#ff000080'"),
            disc("[29, 20]", "'7 + t'", "'lime'")
        ),
    );
}

#[test]
fn each_copy_of_a_part_is_drawn_whole_with_its_own_variables() {
    let part = format!(
        "background = 'red'\nvars = {{ r = 1, dots = 1, ink = {{ color = 'red' }}, own = 2 }}\n{}repeat = 'dots'\n{}",
        disc("[0, '4 * i']", "'r'", "'ink'"),
        disc("[0, 0]", "'own'", "'white'")
    );
    let scene = "vars = { own = 50, big = '8 + i' }\n[[use]]\nfile = 'p.toml'\nrepeat = 3\ntranslate = ['15 + 7 * i', 20]\n\
                 opacity = 0.75\nset = { r = 'big + t', dots = 'n - i', ink = { hsv = ['90 * i', 1, 1] } }";
    let mut long = String::new();
    for i in 0..3 {
        let ink = format!("{{ hsv = [{}, 1, 1] }}\nopacity = 0.75", 90 * i);
        for dot in 0..3 - i {
            long += &disc(&format!("[{}, {}]", 15 + 7 * i, 20 + 4 * dot), &format!("'{} + t'", 8 + i), &ink);
        }
        long += &disc(&format!("[{}, 20]", 15 + 7 * i), "2", "'white'\nopacity = 0.75");
    }
    assert_same(&[("s.toml", scene), ("p.toml", &part)], &long);
}

const NESTED: [(&str, &str); 3] = [
    (
        "s.toml",
        "[[use]]\nname = 'g'\nfile = 'a/row.toml'\nrepeat = 2\ntranslate = [9, '9 + 9 * i']\n[[point]]\nparent = 'g'\nat = [-3, 0]",
    ),
    (
        "a/row.toml",
        "[[use]]\nfile = 'dot.toml'\nrepeat = 2\nscale = 2\ntranslate = ['10 * i', 0]\nset.x = { keys = [[0, 1], [1, 3]] }",
    ),
    ("a/dot.toml", "vars.x = 0\n[[group]]\nname = 'g'\nrotate = 90\n[[point]]\nparent = 'g'\nat = ['x', 0]"),
];

#[test]
fn parts_nest_and_name_their_objects() {
    let dots =
        [[9, 11], [19, 11], [9, 20], [19, 20]].map(|[x, y]| format!("[[point]]\nat = [{x}, '{y} + 4 * min(t, 1)']\n"));
    assert_same(&NESTED, &(dots.concat() + "[[point]]\nat = [6, 9]\n[[point]]\nat = [6, 18]"));
    let scene = load(&NESTED).unwrap().scene;
    assert_eq!([2, 5].map(|index| scene.label(index)), ["g[1]/dot[0]/point 1", "point 2[1]"]);
    assert_eq!(scene.key_times(), [0.0, 1.0]);
}

#[test]
fn the_library_places_a_part_as_a_file_does() {
    let part = "[[group]]\nname = 'g'\nrotate = 90\nopacity = 0.5\n[[point]]\nparent = 'g'\nat = [3, 0]\nwidth = 4";
    let built = Scene::new().part(&part.parse().unwrap(), &Group::new().scale([2, 2, 1]).translate([20, 20]));
    let long = "[[point]]\nat = [20, 26]\nwidth = 4\nopacity = 0.5";
    assert!(built.render(&View::new(64, 48)).unwrap() == frame(long, 0.0));
}

#[test]
fn one_name_means_another_file_in_another_folder() {
    let mesh = "[[mesh]]\nfile = 'm.obj'\n";
    let loaded = load(&[
        ("s.toml", &format!("{mesh}[[use]]\nfile = 'a/p.toml'")),
        ("m.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"),
        ("a/p.toml", mesh),
        ("a/m.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0\nf 1 2 4 3\n"),
    ]);
    assert_eq!(loaded.unwrap().scene.triangle_count(), 3);
}

#[test]
fn a_finding_names_its_file_and_the_chain_to_it() {
    let files = |last: &'static str| {
        [
            ("s.toml", "\ninclude = ['a.toml']"),
            ("a.toml", "\n[[use]]\nfile = 'b.toml'\nrepeat = 4\nset.k = '2 - i'"),
            ("b.toml", "vars.k = 1\n\n\ninclude = ['c.toml']"),
            ("c.toml", last),
            ("bad.obj", "v 0 0 0\nf 1 2 x"),
        ]
    };
    let chain = " included b.toml:4 used a.toml:3 included s.toml:2";
    for (text, place) in [
        ("[[point]]\nat = ['kk', 0]", "c.toml:2"),
        ("[[point]]\nat = [0, 0]\nat = 1", "c.toml:3"),
        ("[camera\n", "c.toml:1"),
        ("include = ['gone.toml']", "c.toml:1"),
        ("[[mesh]]\nfile = 'bad.obj'", "bad.obj:2"),
        ("[[circle]]\ncenter = [0, 0]\nradius = 'k'", "c.toml:3"),
    ] {
        let error = load(&files(text)).unwrap_err();
        assert_eq!(error.all().map(places).collect::<Vec<_>>(), [place.to_owned() + chain], "{error}");
        assert_eq!(error.to_string().contains("a.toml:3, in copy [3]"), text.contains("radius"), "{error}");
    }
    let scene = load(&files("[[point]]\nat = [0, 0]\non_surface = true")).unwrap().scene;
    assert_eq!(scene.warnings().iter().map(places).collect::<Vec<_>>(), ["c.toml:3".to_owned() + chain]);
}

#[test]
fn faulty_uses_are_named() {
    for (keys, said) in [
        ("file = 'p.toml'\nset = { hieght = 2 }", "did you mean `height`?"),
        ("file = 'p.toml'\nset = { height = [1, 2] }", "`height` is a number, but this is a point"),
        ("file = 'p.toml'\nset = { height = 'i' }", "`repeat`"),
        ("file = 'p.toml'\nset = 3", "takes a table"),
        ("name = 'a'\nfile = 'gone.toml'", "gone.toml: no such file"),
        ("name = 'a'\nfile = 'm.obj'", "[[mesh]]"),
        ("name = 'a'\nfile = 3", "takes a string"),
    ] {
        let part = "vars.height = 1\n[[point]]\nat = ['height', 0]";
        let error = load(&[("s.toml", &format!("[[use]]\n{keys}")), ("p.toml", part)]).unwrap_err();
        assert!(error.to_string().contains(said), "{error}");
        assert_eq!(error.all().map(places).collect::<Vec<_>>(), ["s.toml:3"], "{error}");
    }
}

#[test]
fn a_circle_of_files_is_refused() {
    let error = load(&[("s.toml", "include = ['a/b.toml']"), ("a/b.toml", "[[use]]\nfile = '../s.toml'")]).unwrap_err();
    assert!(error.message().ends_with("circle: s.toml → b.toml → s.toml"), "{error}");
    assert_eq!(places(&error), "b.toml:2 included s.toml:1");
    assert!(load(&[("s.toml", "include = 's.toml'")]).unwrap_err().message().ends_with("s.toml → s.toml"));
}

#[test]
fn parts_that_multiply_are_refused_by_their_product() {
    let refusal = |levels: usize, table: &str| {
        let text = |level: usize| {
            "vars = { k = 0, count = 1000 }\n".to_owned() + &table.replace('#', &(level + 1).to_string())
        };
        let mut files: Vec<_> = (0..levels).map(|level| (format!("{level}.toml"), text(level))).collect();
        files.push((format!("{levels}.toml"), "vars.k = 0\n[[mesh]]\nshape = 'sphere'".into()));
        let error = load(&files.iter().map(|(name, text)| (&**name, &**text)).collect::<Vec<_>>()).unwrap_err();
        assert!(error.kind() == ErrorKind::TooLarge && error.all().count() == 1, "{error}");
        error.message().to_owned()
    };
    let table = "[[use]]\nfile = '#.toml'\n";
    assert!(refusal(3, &format!("{table}repeat = 1000")).contains("1000 × 1000 copies"));
    assert!(refusal(3, &format!("{table}repeat = 'count'\nset.k = 'i'")).contains("1000 × 1000 copies"));
    assert!(refusal(1, &format!("{table}repeat = 90000\nset.k = 'i'")).contains("triangles"));
    assert!(refusal(30, &table.repeat(2)).contains("over 200000 parts"));
    assert!(refusal(40, table).contains("nest over 32"));
    let mut long = String::new();
    (0..900).for_each(|number| writeln!(long, "vars.v{number} = 1").unwrap());
    let error = load(&[("s.toml", "[[use]]\nfile = 'p.toml'\nrepeat = 99999\nset.v1 = 'i'"), ("p.toml", &long)]);
    assert!(error.unwrap_err().message().contains("bytes of parts"));
}

#[test]
fn counts_that_differ_by_copy_are_counted_as_they_are() {
    let part = "vars.count = 1\n[[curve]]\nrepeat = 'count'\nsteps = '2 * n + 1'\nat = ['s', 'i']";
    let objects = |keys: &str| load(&[("s.toml", &format!("[[use]]\nfile = 'p.toml'\n{keys}")), ("p.toml", part)]);
    assert_eq!(objects("repeat = 900\nset.count = '300 * (i == 0)'").unwrap().scene.objects.len(), 300);
    assert_eq!(objects("repeat = 0\nset.count = 'i'").unwrap().scene.objects.len(), 0);
    assert_eq!(objects("repeat = 2\nset.count = '1e6 * i'").unwrap_err().kind(), ErrorKind::TooLarge);
}

#[test]
fn edits_go_to_the_scenes_own_tables_and_need_no_file() {
    let own = "include = ['a.toml']\nvars.k = 1\n[[use]]\nfile = 'a.toml'\nset.k = 'k * 2'\n[[point]]\nat = [5, 6]";
    let loaded = load(&[("s.toml", own), ("a.toml", "vars = { k = 0, other = 3 }\n[[point]]\nat = ['k', 2]")]).unwrap();
    let (text, sources) = (loaded.text.unwrap(), &loaded.scene.source_map.as_ref().unwrap().sources);
    assert_eq!(
        sources.iter().map(crate::scene::SourceTable::is_in_other_file).collect::<Vec<_>>(),
        [true, true, false]
    );
    let moved = text.rewritten(&[(2, EditTarget::Point(0), [Some(7.0), None])]).unwrap();
    assert_eq!(moved, own.replace("[5", "[7").as_bytes());
    assert_eq!(text.sliders().len(), 1);
    // The folder has gone by now.
    let scene = text.scene_with_sliders(&[(0, 4.0)]).unwrap();
    assert_eq!(scene.objects.iter().map(|it| it.points()[0].at(0.0).x).collect::<Vec<_>>(), [4.0, 8.0, 5.0]);
}
