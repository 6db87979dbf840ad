//! `render` among the shell's lines, and into pipes.

use crate::pty::{MUTE, Screen, Setup};
use crate::{output, scenes, wait_for_picture};

fn finished(setup: Setup) -> Screen {
    let mut pty = setup.spawn();
    assert!(pty.wait_for_exit().success(), "{}", pty.screen().text());
    pty.assert_restored();
    pty.screen()
}

#[test]
fn a_circle_is_round_in_cells_of_any_shape() {
    let folder = scenes();
    for (width, height) in [(10, 20), (7, 21), (12, 16)] {
        let setup = Setup::rastr(["render", "disc.toml"]).cwd(&folder).size(120, 30);
        let picture = finished(setup.pixels(120 * width, 30 * height)).picture();
        let is_white = |pixel: &[u8; 3]| pixel[0] > 127;
        let halves = |n: usize| picture[n].iter().flatten().filter(|pixel| is_white(pixel)).count();
        let across = (0..120).filter(|col| (0..30).any(|row| halves(row * 120 + col) > 0)).count();
        let down: usize = (0..30).map(|row| halves(row * 120 + 60)).sum();
        let ratio = across as f64 * f64::from(width) / (down as f64 * f64::from(height) / 2.0);
        assert!((0.94..1.06).contains(&ratio), "{width}×{height}: {ratio}");
    }
}

#[test]
fn a_still_is_drawn_again_in_place_when_late_answers_improve_it() {
    let folder = scenes();
    let script = "echo before; $RASTR render still.toml --size 40x10; echo after";
    let setup = || Setup::script(script).cwd(&folder);
    let expected = finished(setup().answers(MUTE));
    assert!(expected.lines[0].starts_with("before") && expected.lines[11].starts_with("after"));
    assert_eq!(finished(setup().without_env("COLORTERM").link(1000, 250)), expected);
}

#[test]
fn playback_leaves_its_last_frame_exact_above_the_prompt() {
    let folder = scenes();
    let run = |options| {
        let script = format!("seq 30; $RASTR render moving.toml --size 60x18 {options}; echo after");
        finished(Setup::script(&script).cwd(&folder).link(300, 100))
    };
    let (played, still) = (run("--frames 21 --fps 20"), run("--time 1"));
    assert_eq!(played.picture(), still.picture());
    assert!(played.lines[3].starts_with("30") && played.lines[22].starts_with("after"));
}

#[test]
fn ctrl_c_ends_playback_with_the_cursor_shown() {
    let folder = scenes();
    let mut pty = Setup::rastr(["render", "moving.toml", "--frames", "9000"]).cwd(&folder).spawn();
    assert!(!wait_for_picture(&pty).cursor_visible);
    pty.send("\x03");
    assert!(pty.wait_for_exit().signal().is_some());
    pty.assert_restored();
}

#[test]
fn a_closed_pipe_ends_the_output_quietly() {
    let folder = scenes();
    let script = "($RASTR render moving.toml --frames 9000; echo status $? >&2) | head -c 9 >cut";
    assert_eq!(finished(Setup::script(script).cwd(&folder)).text().trim(), "status 0");
}

#[test]
fn a_dumb_terminal_gets_one_frame_of_plain_text() {
    let folder = scenes();
    let mut pty = Setup::rastr(["disc.toml"]).cwd(&folder).env("TERM", "dumb").spawn();
    assert!(pty.wait_for_exit().success());
    let text = output(&pty);
    assert!(text.contains("@@@@@@@@") && text.is_ascii() && !text.contains('\x1b'), "{text}");
}

#[test]
fn a_drawing_by_itself_gets_eighth_blocks_on_a_terminal_unless_its_pixels_are_counted() {
    let folder = scenes();
    // On four cells by two, the bar ends a quarter of the way through the third column.
    let bar = "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 16 16'><rect width='9' height='16'/></svg>";
    std::fs::write(folder.path().join("bar.svg"), bar).unwrap();
    let has_eighths =
        |rest| finished(Setup::script(&format!("$RASTR render bar.svg {rest}")).cwd(&folder)).contains("▎");
    assert!(has_eighths("--size 4x2") && has_eighths("--size 4x2 --glyphs blocks | cat"));
    for rest in ["--size 4x2 | cat", "--size 4x2 --glyphs half", "--size 4x2 --color 256", "--pixels 16x16"] {
        assert!(!has_eighths(rest), "{rest}");
    }
}
