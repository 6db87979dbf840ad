//! Keys go to the one that they were typed for, and answers to no one.

use std::fs;
use std::process::Command;

use crate::pty::timing::{LONG_OUTAGE, PACKET_GAP, simulate_delay};
use crate::pty::{Answers, Screen, Setup};
use crate::{HELP, QUERY, exact_screen, output, scenes, wait_for_picture};

const THEN_READ: &str = "echo ready; read -r line; echo \"read <$line>\"";

#[test]
fn a_paste_is_never_keys() {
    let folder = scenes();
    let mut pty = Setup::rastr(["still.toml"]).cwd(&folder).spawn();
    wait_for_picture(&pty);
    assert!(output(&pty).contains("\x1b[?2004h"));
    pty.send("\x1b[200~the quick\x03 green\r");
    pty.send("eel\x1b[201~?");
    pty.wait_for(HELP);
    pty.send("\x03");
    assert!(pty.wait_for_exit().success());
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 4);
}

#[test]
fn esc_and_a_key_both_count_and_a_split_key_is_whole() {
    let folder = scenes();
    let pty = Setup::rastr(["still.toml"]).cwd(&folder).spawn();
    let heading =
        |screen: &Screen| screen.lines.iter().find_map(|line| Some(line.split_once("Active edges")?.1.to_owned()));
    let before = heading(&pty.wait_for_whole_screen("the panel", |screen| heading(screen).is_some()));
    pty.send("\x1b[");
    simulate_delay(PACKET_GAP);
    pty.send("A");
    pty.wait_for_whole_screen("another scanline", |screen| heading(screen) != before);
    pty.send("?");
    pty.wait_for(HELP);
    pty.send("\x1bg");
    assert!(!pty.wait_for_whole_screen("other glyphs", |screen| screen.contains("glyphs: ")).contains(HELP));
}

#[test]
fn ctrl_l_paints_over_what_another_program_wrote() {
    let folder = scenes();
    let pty = Setup::rastr(["still.toml"]).cwd(&folder).spawn();
    let exact = exact_screen(folder.path(), 80, 24).picture();
    let before = pty.wait_for_whole_screen("the exact picture", |screen| screen.picture() == exact);
    // Either half block can show the same two pixels.
    let text = |screen: &Screen| screen.lines[..22].join("\n").replace('▀', "▄");
    pty.scribble("\x1b[5;9r\x1b[6;1HBroadcast message\r\n\x1b(0\x1b[?25h");
    pty.send("\x0c");
    pty.wait_until("the same screen", |screen| {
        text(screen) == text(&before) && screen.picture() == exact && !screen.cursor_visible
    });
}

#[test]
fn answers_from_afar_do_not_land_in_the_shell() {
    let folder = scenes();
    let pty = Setup::script(&format!("$RASTR render still.toml --size 20x5; {THEN_READ}"))
        .cwd(&folder)
        .link(1000, 900)
        .spawn();
    pty.wait_for("ready");
    pty.send("typed\n");
    pty.wait_for("read <typed>");
    pty.assert_restored();
}

/// Leaves the viewer by `key` while an outage holds up its queries, and checks that the shell reads only what is typed.
fn leave_during_an_outage(key: &str) {
    let folder = scenes();
    let pty = Setup::script(&format!("$RASTR moving.toml; {THEN_READ}")).cwd(&folder).link(1000, 100).spawn();
    wait_for_picture(&pty);
    pty.wait_for_answers(5);
    pty.hold_output(true);
    pty.wait_for_in_flight(QUERY);
    pty.send(key);
    pty.wait_for_in_flight("\x1b[?1049l");
    simulate_delay(LONG_OUTAGE);
    pty.hold_output(false);
    pty.wait_for("ready");
    pty.send("typed\n");
    pty.wait_for("read <typed>");
    pty.assert_restored();
}

#[test]
fn answers_that_an_outage_holds_up_do_not_land_in_the_shell_after_q() {
    leave_during_an_outage("q");
}

#[test]
fn answers_that_an_outage_holds_up_do_not_land_in_the_shell_after_ctrl_c() {
    leave_during_an_outage("\x03");
}

#[test]
fn a_command_that_was_begun_before_render_is_left_for_the_shell() {
    let folder = scenes();
    assert!(Command::new("mkfifo").arg(folder.path().join("go")).status().unwrap().success());
    let script =
        format!("cat go; $RASTR render still.toml --size 20x5; $RASTR render moving.toml --frames 2; {THEN_READ}");
    let pty = Setup::script(&script).cwd(&folder).spawn();
    pty.send("next");
    pty.wait_for("next");
    fs::write(folder.path().join("go"), "").unwrap();
    pty.wait_for("ready");
    // The shell may take the part that was waiting for a line of its own.
    pty.send("\n");
    pty.wait_for("read <next>");
    assert!(!output(&pty).contains(QUERY));
}

#[test]
fn what_is_typed_during_a_long_still_is_left_for_the_shell() {
    let folder = scenes();
    let layers = "[[mesh]]\nshape = 'sphere'\nopacity = 0.1\nrepeat = 300\n";
    fs::write(folder.path().join("slow.toml"), layers).unwrap();
    for round_trip in [0, 150] {
        let script = format!("$RASTR render slow.toml --size 70x20 --aa 8 --threads 1; {THEN_READ}");
        let pty = Setup::script(&script).without_env("COLORTERM").cwd(&folder).link(1000, round_trip).spawn();
        pty.wait_for_answers(3);
        pty.wait_for_condition("the terminal given back", || pty.has_original_modes());
        pty.send("next command\n");
        pty.wait_for("read <next command>");
    }
}

#[test]
fn what_is_typed_during_playback_is_left_for_the_shell() {
    const SILENT_BYTES: usize = 100_000;
    let folder = scenes();
    for (kilobits, round_trip) in [(100_000, 0), (1000, 100)] {
        let script = format!("trap : INT; $RASTR render moving.toml --frames 9000; {THEN_READ}");
        let pty = Setup::script(&script).cwd(&folder).link(kilobits, round_trip).spawn();
        wait_for_picture(&pty);
        pty.wait_for_condition("the end of the queries", || {
            output(&pty).rsplit(QUERY).next().is_some_and(|since| since.len() > SILENT_BYTES)
        });
        assert!(pty.in_flight().len() < SILENT_BYTES);
        pty.send("next command\n\x03");
        pty.wait_for("read <next command>");
    }
}

#[test]
fn glyphs_without_a_width_give_way_to_half_blocks() {
    const NO_WIDTH: Answers = &[("\x1b[c", "\x1b[?62c"), ("\x1b[6n", "\x1b[1;1R")];
    let folder = scenes();
    for command in ["still.toml --glyphs octant", "render still.toml --size 40x10 --glyphs sextant"] {
        let pty = Setup::rastr(command.split(' ')).cwd(&folder).answers(NO_WIDTH).spawn();
        pty.wait_for("not one cell wide");
        pty.wait_until("half blocks alone", |screen| {
            let text = screen.text();
            text.chars().all(|glyph| glyph <= '\u{ffff}') && text.contains(['▀', '▄'])
        });
    }
}
