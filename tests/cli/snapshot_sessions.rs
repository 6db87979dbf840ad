//! `rastr test --review` and `--watch`, on a terminal.

use std::fs;

use crate::pty::{Pty, Screen, Setup};
use crate::support::{DOT, Folder, TRIANGLE};

const RED: [u8; 3] = [255, 0, 0];
const WHITE: [u8; 3] = [255; 3];
const MAGENTA: [u8; 3] = [255, 0, 255];

/// Two dots, too far apart to be shown together at their own size.
const FIELD: &str = "canvas.pixels = [300, 200]\n[[point]]\nat = [40, 150]\n#\n[[point]]\nat = [250, 30]\n#\n";

fn start(folder: &Folder, arguments: &str) -> Pty {
    Setup::rastr(arguments.split(' ')).cwd(folder.path("")).size(80, 24).spawn()
}

/// `a.toml` and `b.toml`, whose white dots have turned red.
fn changed() -> Folder {
    let folder = Folder::with(&[("a.toml", FIELD), ("b.toml", FIELD)]);
    folder.rastr("test . --update").succeeds();
    for name in ["a.toml", "b.toml"] {
        folder.write(name, &FIELD.replace('#', "color = 'red'"));
    }
    folder
}

/// The index of each half cell of this colour.
fn dots(screen: &Screen, color: [u8; 3]) -> Vec<usize> {
    let halves = screen.picture().into_iter().flat_map(Option::unwrap_or_default);
    halves.enumerate().filter(|&(_, half)| half == color).map(|(index, _)| index).collect()
}

fn shows(pty: &Pty, text: &str, color: [u8; 3], count: usize) -> Vec<usize> {
    dots(&pty.wait_until(text, |screen| screen.contains(text) && dots(screen, color).len() == count), color)
}

#[test]
fn the_review_flips_magnifies_and_pans() {
    let folder = changed();
    let pty = start(&folder, "test . --review");
    pty.wait_for("`point 2` (line 5) draws here");
    pty.send("d");
    shows(&pty, "[difference]", MAGENTA, 2);
    pty.send("d\t");
    let new = shows(&pty, "[new] difference   x4", RED, 16);
    pty.send(" ");
    assert_eq!(shows(&pty, "[old]", WHITE, 16), new);
    pty.send("+");
    let before = shows(&pty, "x8  x 36-45", WHITE, 64);
    pty.send("h");
    let after = shows(&pty, "x8  x 34-43", WHITE, 64);
    assert_eq!(after[0], before[0] + 2 * 16);
    pty.resize(3, 2);
    pty.send("0-+\tj");
    pty.resize(80, 24);
    pty.wait_for("region 2/2");
}

#[test]
fn the_review_shows_and_names_a_changed_label() {
    let drawing = "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 400 240' font-size='9'>\
        <text x='150' y='235'>stays</text><text x='200' y='235'>cache</text></svg>";
    let folder = Folder::with(&[("a.svg", drawing)]);
    folder.rastr("test --update a.svg").succeeds();
    folder.write("a.svg", &drawing.replace("cache", "cachy"));
    let pty = start(&folder, "test --review a.svg");
    let shows = |texts: &[&str]| pty.wait_until(texts[0], |screen| texts.iter().all(|text| screen.contains(text)));
    shows(&["[new]", "expected label", "\"cache\"", "actual label", "\"cachy\"", " stays     cachy "]);
    pty.send(" ");
    shows(&["[old]", " stays     cache "]);
    pty.send("0");
    shows(&["x1/2", "cache "]);
    pty.send("d");
    shows(&["[difference]", "cachy "]);
}

#[test]
fn the_review_writes_what_is_accepted_and_restores_the_terminal() {
    for (keys, accepted) in [("ny", Some("b")), ("yq", Some("a")), ("\x03", None)] {
        let folder = changed();
        let mut pty = start(&folder, "test . --review");
        pty.wait_for("1/2 ./a.frame differs");
        pty.send(keys);
        assert!(!pty.wait_for_exit().success());
        pty.assert_restored();
        for name in ["a", "b"] {
            assert_eq!(folder.read(&format!("{name}.frame")).contains("ff0000"), accepted == Some(name));
        }
    }
}

#[test]
fn a_watch_tests_again_what_a_save_affects() {
    let model = "snapshot.size = [8, 4]\n[[mesh]]\nfile = '../model.obj'\n";
    let folder = Folder::with(&[("scenes/a.toml", DOT), ("scenes/b.toml", model), ("model.obj", TRIANGLE)]);
    folder.rastr("test --update").succeeds();
    // A file that is brand new may have been saved during the first round, and would be tested again.
    let model = fs::File::options().write(true).open(folder.path("model.obj")).unwrap();
    model.set_modified(std::time::UNIX_EPOCH).unwrap();
    let mut pty = start(&folder, "test --watch --junit scenes/junit.xml");
    let round = |texts: &[&str]| {
        pty.wait_until(texts[0], |screen| texts.iter().chain(&["waiting for a save"]).all(|text| screen.contains(text)))
    };
    round(&["2 passed"]);

    folder.write("scenes/a.toml", &format!("{DOT}color = 'red'"));
    round(&["1 passed; 1 failed", "running 1 scene ", "`dot` (line 3)"]);
    assert!(folder.read("scenes/junit.xml").contains("<failure"));
    folder.rastr("test scenes/a.toml --update").succeeds();
    round(&["2 passed", "a.toml ... ok"]);

    fs::remove_file(folder.path("model.obj")).unwrap();
    round(&["b.toml ... FAILED", "model.obj"]);
    folder.write("model.obj", TRIANGLE);
    round(&["b.toml ... ok", "2 passed"]);

    folder.write("scenes/new/c.toml", DOT);
    round(&["c.frame is missing", "2 passed; 1 failed"]);
    fs::remove_dir_all(folder.path("scenes")).unwrap();
    pty.wait_for("error: ");
    folder.write("scenes/d.toml", DOT);
    round(&["d.frame is missing", "0 passed; 1 failed"]);

    pty.send("\x03");
    assert!(!pty.wait_for_exit().success());
    pty.assert_restored();
}

#[test]
fn ctrl_c_ends_a_watch_that_has_asked_the_terminal_for_its_colours() {
    let folder = Folder::with(&[("a.toml", DOT)]);
    let setup = Setup::rastr(["test", ".", "--watch"]).cwd(folder.path(""));
    let mut pty = setup.without_env("COLORTERM").env("TERM", "xterm").spawn();
    pty.wait_for("waiting for a save");
    pty.send("\x03");
    assert!(!pty.wait_for_exit().success());
    pty.assert_restored();
}
