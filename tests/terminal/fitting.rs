//! The viewer suits itself to the terminal and the link.

use std::time::Duration;

use crate::pty::{Answers, MUTE, Pty, Screen, Setup};
use crate::{HELP, exact_screen, output, scenes, wait_for_picture};

const APPLE_TERMINAL: Answers = &[("\x1b[c", "\x1b[?1;2c"), ("\x1b[>c", "\x1b[>1;95;0c")];

/// Opens and closes the help, and quits. Returns the last screen, which holds `text`.
///
/// Each key is behind the answers so far, so whatever the viewer writes in reply to those has come by the end.
fn run_to_the_end(pty: &mut Pty, text: &str) -> Screen {
    pty.wait_for(text);
    pty.send("?");
    pty.wait_for(HELP);
    pty.send("?");
    let screen = pty.wait_for_whole_screen("no help", |screen| screen.contains(text) && !screen.contains(HELP));
    pty.send("q");
    assert!(pty.wait_for_exit().success());
    screen
}

#[test]
fn a_mute_terminal_and_a_slow_link_end_up_with_the_exact_picture() {
    let folder = scenes();
    let viewer = || Setup::rastr(["still.toml"]).cwd(&folder).size(200, 50);
    let exact = exact_screen(folder.path(), 200, 50).picture();
    for setup in [viewer(), viewer().answers(MUTE), viewer().link(1000, 100)] {
        setup.spawn().wait_until("the exact picture", |screen| screen.picture() == exact);
    }
}

#[test]
fn a_still_scene_writes_nothing() {
    let folder = scenes();
    let pty = Setup::rastr(["still.toml"]).cwd(&folder).spawn();
    wait_for_picture(&pty);
    // The pacer's longest timer is 2 s.
    pty.wait_for_quiet(Duration::from_secs(3));
}

#[test]
fn late_answers_bring_truecolor_after_the_first_frame() {
    let folder = scenes();
    let setup = Setup::rastr(["still.toml"]).cwd(&folder).without_env("COLORTERM");
    let pty = setup.holding_output().spawn();
    pty.wait_for_in_flight("48;5;");
    pty.hold_output(false);
    wait_for_picture(&pty);
    assert!(output(&pty).contains("48;5;"), "the first frame waited for the answers");
}

#[test]
fn a_terminal_that_prints_unknown_queries_gets_none() {
    let folder = scenes();
    let setup = Setup::rastr(["still.toml"]).cwd(&folder).without_env("COLORTERM");
    let mut pty = setup.answers(APPLE_TERMINAL).spawn();
    pty.wait_for_condition("256 colours", || output(&pty).contains("48;5;"));
    run_to_the_end(&mut pty, "Active edges");
    for unknown in ["\x1bP", "$p", "\x1b[>q", "48;2;"] {
        assert!(!output(&pty).contains(unknown), "{unknown:?}");
    }
}

#[test]
fn without_colour_or_utf8_all_is_plain_ascii() {
    let folder = scenes();
    let mut pty = Setup::rastr(["disc.toml"]).cwd(&folder).env("NO_COLOR", "1").env("LANG", "C").spawn();
    let screen = run_to_the_end(&mut pty, "@@@@@@@@");
    assert!(pty.received().is_ascii());
    let mut pens = screen.cells.iter().flatten().map(avt::Cell::pen);
    assert!(pens.all(|pen| pen.foreground().is_none() && pen.background().is_none()));
}

#[test]
fn the_linux_console_gets_only_the_colours_that_it_has() {
    let folder = scenes();
    let setup = Setup::rastr(["disc.toml"]).cwd(&folder).without_env("COLORTERM");
    let mut pty = setup.env("TERM", "linux").answers(&[("\x1b[c", "\x1b[?6c")]).spawn();
    let screen = run_to_the_end(&mut pty, "████████");
    assert!(!output(&pty).contains("8;5;") && !output(&pty).contains("8;2;"));
    let mut backgrounds = screen.cells.iter().flatten().filter_map(|cell| cell.pen().background());
    assert!(backgrounds.all(|color| matches!(color, avt::Color::Indexed(0..8))));
}

#[test]
fn the_doctor_gives_its_reasons_and_a_test_card() {
    let mut pty = Setup::rastr(["doctor"]).without_env("COLORTERM").size(80, 40).spawn();
    assert!(pty.wait_for_exit().success());
    pty.assert_restored();
    let screen = pty.screen();
    let colour = screen.lines.iter().find(|line| line.starts_with("colour")).unwrap();
    assert!(colour.contains("truecolor") && colour.contains("read back"), "{colour}");
    assert!(screen.contains("XTerm(390)") && screen.contains("sextant"));
    assert!(screen.picture().contains(&Some([[0, 0, 254]; 2])));
}
