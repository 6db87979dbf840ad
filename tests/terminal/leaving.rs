//! However the viewer ends, the terminal is as it was.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::OpenOptionsExt;

use crate::pty::{MUTE, Pty, Setup, XTERM};
use crate::{QUERY, output, scenes, shows_teal, wait_for_picture};

#[test]
fn q_and_ctrl_c_restore_the_terminal_whether_or_not_it_answers() {
    let folder = scenes();
    for (key, answers) in [("q", XTERM), ("\x03", XTERM), ("q", MUTE)] {
        let mut pty = Setup::rastr(["moving.toml"]).cwd(&folder).answers(answers).spawn();
        assert!(wait_for_picture(&pty).alternate);
        assert!(!pty.has_original_modes());
        pty.send(key);
        assert!(pty.wait_for_exit().success());
        pty.assert_restored();
        assert_eq!(pty.screen().text().trim(), "");
    }
}

#[test]
fn a_signal_restores_the_terminal_and_then_takes_its_course() {
    let folder = scenes();
    for signal in ["TERM", "INT", "HUP"] {
        let mut pty = Setup::rastr(["moving.toml"]).cwd(&folder).spawn();
        wait_for_picture(&pty);
        pty.signal(signal);
        assert!(pty.wait_for_exit().signal().is_some());
        pty.assert_restored();
    }
}

#[test]
fn no_late_answer_lands_in_the_shell() {
    let folder = scenes();
    for at_once in [false, true] {
        let script = "$RASTR moving.toml; echo ready; read -r line; echo \"read <$line>\"";
        let pty = Setup::script(script).cwd(&folder).link(300, 250).spawn();
        if !at_once {
            wait_for_picture(&pty);
            pty.wait_for_answers(3);
            pty.wait_for_in_flight(QUERY);
        }
        pty.send("q");
        pty.wait_for("ready");
        pty.send("typed\n");
        pty.wait_for("read <typed>");
        pty.assert_restored();
    }
}

/// Writes zeros, which a terminal ignores, to the device at `path` until any further write would block.
fn fill_output_buffer(pty: &Pty, path: &str) {
    let mut device = File::options().write(true).custom_flags(libc::O_NONBLOCK | libc::O_NOCTTY).open(path).unwrap();
    // The system passes bytes from one buffer to the next, so the first refusal may not be final.
    let mut refusals = 0;
    pty.wait_for_condition("a full buffer", || {
        refusals = if device.write(&[0; 4096]).is_ok() { 0 } else { refusals + 1 };
        refusals == 3
    });
}

#[test]
fn q_is_obeyed_while_the_output_is_blocked() {
    let folder = scenes();
    let script = "tty > device; $RASTR moving.toml && touch ended; read -r line";
    let pty = Setup::script(script).cwd(&folder).size(300, 80).spawn();
    wait_for_picture(&pty);
    pty.block_output(true);
    fill_output_buffer(&pty, fs::read_to_string(folder.path().join("device")).unwrap().trim());
    pty.send("q");
    pty.wait_for_condition("the viewer's end", || folder.path().join("ended").exists());
    assert!(pty.has_original_modes());
    pty.block_output(false);
    pty.wait_until("the shell's screen", |screen| !screen.alternate && screen.cursor_visible);
}

#[test]
fn the_viewer_ends_with_its_terminal_even_where_no_signal_comes() {
    let folder = scenes();
    // The hang-up goes to the shell, which ignores it and so passes nothing on.
    let script = "trap '' HUP; $RASTR moving.toml; exit 7";
    let mut pty = Setup::script(script).cwd(&folder).spawn();
    wait_for_picture(&pty);
    pty.hang_up();
    assert_eq!(pty.wait_for_exit().exit_code(), 7);
}

#[test]
fn ctrl_z_gives_the_shell_back_and_fg_the_picture() {
    let folder = scenes();
    let pty = Setup::program("sh", ["-i"]).env("PS1", "prompt> ").cwd(&folder).spawn();
    pty.wait_for("prompt>");
    pty.send("$RASTR still.toml\n");
    for round in 1..=2 {
        wait_for_picture(&pty);
        pty.send("\x1a");
        pty.wait_until("the shell", |screen| {
            !screen.alternate && screen.text().matches("prompt>").count() == 2 * round
        });
        pty.send(&format!("echo $(({round} * 111))\n"));
        assert!(pty.wait_for(&format!("{round}{round}{round}")).cursor_visible);
        pty.send("fg\n");
    }
    wait_for_picture(&pty);
    pty.send("q");
    let screen = pty.wait_until("the shell", |screen| screen.text().matches("prompt>").count() == 6);
    assert!(!shows_teal(&screen) && !screen.contains("^["));
}

#[test]
fn ctrl_z_does_nothing_where_no_shell_could_continue_it() {
    let folder = scenes();
    let mut pty = Setup::rastr(["still.toml"]).cwd(&folder).spawn();
    wait_for_picture(&pty);
    pty.send("\x1aq");
    assert!(pty.wait_for_exit().success());
    assert_eq!(output(&pty).matches("\x1b[?1049h").count(), 1);
}

#[test]
fn keys_come_from_the_terminal_when_the_scene_is_piped_in() {
    let folder = scenes();
    let mut pty = Setup::script("cat still.toml | $RASTR -").cwd(&folder).spawn();
    wait_for_picture(&pty);
    pty.send("q");
    assert!(pty.wait_for_exit().success());
    pty.assert_restored();
}

#[test]
fn an_abort_or_a_kill_leaves_the_terminal_restored() {
    let folder = scenes();
    for (command, signal) in
        [("moving.toml", "ABRT"), ("moving.toml", "KILL"), ("render moving.toml --frames 9000", "KILL")]
    {
        let script = format!("ulimit -c 0; sh -c 'echo $$ > pid; exec $RASTR {command}'; sleep 99");
        let pty = Setup::script(&script).cwd(&folder).answers(MUTE).spawn();
        wait_for_picture(&pty);
        let mut kill = std::process::Command::new("sh");
        assert!(
            kill.args(["-c", &format!("kill -{signal} $(cat pid)")]).current_dir(&folder).status().unwrap().success()
        );
        pty.wait_for("rastr was killed, or ran out of memory");
        pty.wait_for_condition("the terminal's modes", || pty.has_original_modes());
        pty.assert_restored();
    }
}
