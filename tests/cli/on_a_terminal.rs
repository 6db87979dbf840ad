//! What differs where the output is a terminal.

use crate::pty::{Pty, Setup};
use crate::support::{DOT, Folder, TORUS};

const WHITE: [u8; 3] = [255; 3];
const BLACK: [u8; 3] = [0; 3];

fn setup(folder: &Folder, arguments: &str) -> Setup {
    Setup::rastr(arguments.split(' ')).cwd(folder.path(""))
}

fn finished(setup: Setup, status: u32) -> Pty {
    let mut pty = setup.spawn();
    assert_eq!(pty.wait_for_exit().exit_code(), status, "{}", pty.screen().text());
    pty.assert_restored();
    pty
}

#[test]
fn a_still_fills_the_window_above_the_prompt() {
    let folder = Folder::with(&[("a.toml", "background = 'white'")]);
    let picture = finished(setup(&folder, "render a.toml").size(30, 10), 0).screen().picture();
    assert_eq!(picture[..270], [Some([WHITE; 2]); 270]);
    assert_eq!(picture[270..], [None; 30]);
}

#[test]
fn frames_play_in_place() {
    let folder = Folder::with(&[("a.toml", &DOT.replace("'t'", "'t * 30'"))]);
    let screen = finished(setup(&folder, "render a.toml --frames 4"), 0).screen();
    let cells: Vec<_> = screen.picture().into_iter().flatten().collect();
    assert_eq!(cells, [[BLACK; 2], [BLACK; 2], [BLACK; 2], [BLACK, WHITE]]);
}

#[test]
fn a_dumb_terminal_gets_one_plain_frame() {
    let folder = Folder::with(&[("a.toml", TORUS)]);
    let pty = finished(setup(&folder, "a.toml").env("TERM", "dumb"), 0);
    assert!(pty.received().iter().all(|&byte| byte.is_ascii() && byte != 0x1b));
    assert!(!pty.screen().text().trim().is_empty());
}

#[test]
fn an_image_is_not_poured_into_the_terminal() {
    let folder = Folder::with(&[("a.toml", DOT)]);
    assert!(finished(setup(&folder, "render a.toml --format png"), 2).screen().contains("-o"));
}

#[test]
fn a_name_in_a_usage_error_cannot_steer_the_terminal() {
    let pty = finished(setup(&Folder::with(&[]), "trace a.toml b\x1b[2J.toml"), 2);
    assert!(pty.screen().contains("b\u{fffd}[2J.toml"), "{}", pty.screen().text());
}

#[test]
fn long_work_shows_progress_and_ctrl_c_leaves_the_old_file() {
    let folder = Folder::with(&[("a.toml", TORUS), ("a.gif", "old")]);
    let mut pty = setup(&folder, "render a.toml --frames 9999999 -o a.gif").spawn();
    pty.wait_for("/9999999 frames");
    pty.send("\x03");
    assert!(!pty.wait_for_exit().success());
    assert_eq!(folder.read("a.gif"), "old");
    assert_eq!(folder.names(), ["a.gif", "a.toml"]);
}

#[test]
fn a_failed_snapshot_is_shown_in_the_terminals_best_colours() {
    let folder = Folder::with(&[("a.toml", DOT)]);
    folder.rastr("test . --update").succeeds();
    folder.write("a.toml", &format!("{DOT}color = 'red'"));
    let picture =
        finished(setup(&folder, "test .").without_env("COLORTERM").env("TERM", "xterm"), 1).screen().picture();
    assert!(picture.contains(&Some([WHITE; 2])) && picture.contains(&Some([[255, 0, 0]; 2])));
}
