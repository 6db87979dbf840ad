//! In a multiplexer, the viewer changes nothing that it need not, cannot put back, or has been told to leave.

use std::fs;
use std::process::Command;

use crate::pty::{Answers, KITTY, Pty, Setup};
use crate::tmux::{Tmux, assert_keeps_up, assert_short_queue};
use crate::{output, scenes, wait_for_picture};

/// A shell in a tmux with this configuration, behind a slow link.
fn shell(configuration: &str) -> (Tmux, Pty) {
    let tmux = Tmux::new();
    fs::write(tmux.0.path().join("tmux.conf"), format!("set -g status off\n{configuration}\n")).unwrap();
    let pty = tmux.pane("PS1='prompt> ' exec sh").size(200, 50).link(1000, 100).spawn();
    pty.wait_for("prompt>");
    (tmux, pty)
}

fn sh(tmux: &Tmux, script: &str) {
    assert!(Command::new("sh").args(["-c", script]).current_dir(&tmux.0).status().unwrap().success(), "{script}");
}

#[test]
#[ignore = "needs tmux"]
fn settings_are_as_before_however_it_ends() {
    const KILL_ALL: &str = "kill -KILL $(pgrep -P $(cat pid)) $(cat pid)";
    let (tmux, pty) = shell("bind -T mine C-M-S-F3 next-window");
    tmux.run(&["set", "assume-paste-time", "7"]);
    let before = tmux.settings();
    for (end, next) in [
        ("kill -HUP $(cat pid)", ""),
        ("kill -KILL $(cat pid)", ""),
        (KILL_ALL, "TMPDIR=$PWD $RASTR doctor > report"),
        (KILL_ALL, "$RASTR render still.toml --size 9x3"),
    ] {
        pty.send("\x15sh -c 'echo $$ > pid; exec $RASTR moving.toml'\n");
        assert_keeps_up(&pty);
        assert_ne!(tmux.settings(), before);
        sh(&tmux, &format!("{end}; while kill -0 $(cat pid) 2>/dev/null; do :; done"));
        pty.wait_for_condition("tmux as it was", || {
            // A killed viewer may leave the terminal raw, where only a newline gets rid of what came before.
            tmux.run(&["send-keys", "C-j", &format!("stty sane; {next}"), "C-j"]);
            tmux.settings() == before
        });
        tmux.run(&["send-keys", "C-j", "stty sane; clear; echo i''dle", "C-j"]);
        pty.wait_for("idle");
    }
}

#[test]
#[ignore = "needs tmux"]
fn nothing_is_changed_against_the_users_word() {
    for (configuration, command) in [
        ("", "RASTR_MULTIPLEXER=leave"),
        ("set -g allow-passthrough off", ""),
        ("", "tmux set -g allow-passthrough off;"),
        ("", "tmux set -p allow-passthrough off;"),
    ] {
        let (tmux, pty) = shell(configuration);
        pty.send(&format!("{command} $RASTR moving.toml\n"));
        pty.wait_for("--byte-rate");
        assert_short_queue(&pty);
        let settings = tmux.settings();
        assert!(!settings.contains("C-M-S-F3") && !settings.contains("allow-passthrough on"), "{command}");
    }
}

#[test]
#[ignore = "needs tmux"]
fn a_tmux_that_forwards_palette_queries_is_left_as_it_is() {
    let tmux = Tmux::new();
    let script = r"printf '\033]4;9;?\033\\'; echo ready; stty -icanon min 0 time 9; cat > told; $RASTR moving.toml";
    let pty = tmux.pane(script).size(200, 50).telling_palette().link(1000, 100).spawn();
    assert_keeps_up(&pty);
    let forwards = !fs::read(tmux.0.path().join("told")).unwrap().is_empty();
    assert_eq!(tmux.has_relay(), !forwards);
}

#[test]
#[ignore = "needs tmux"]
fn it_keeps_up_where_queries_are_lost() {
    let tmux = Tmux::new();
    let pty = tmux.pane("$RASTR moving.toml").size(200, 50).losing_one_in(4).link(4000, 30).spawn();
    (0..4).for_each(|_| assert_keeps_up(&pty));
}

#[test]
#[ignore = "needs tmux"]
fn answers_do_not_resize_a_window_that_two_terminals_show() {
    for second in [&["attach"][..], &["new-session", "-t", "0"]] {
        let (tmux, pty) = shell("");
        let small = tmux.client(&[&["-T", "RGB"], second].concat()).size(100, 30).link(1000, 40).spawn();
        small.wait_for("prompt>");
        tmux.run(&["send-keys", "$RASTR moving.toml", "Enter"]);
        small.wait_for("--byte-rate");
        assert!(![&pty, &small].iter().any(|terminal| output(terminal).contains("\x1b[6n")));
    }
}

#[test]
#[ignore = "needs tmux"]
fn a_client_stays_in_its_key_table() {
    let (tmux, pty) = shell("bind m switch-client -T mine\nbind -T mine x set @pressed yes");
    pty.send("$RASTR moving.toml\n");
    assert_keeps_up(&pty);
    pty.send("\x02m");
    assert_keeps_up(&pty);
    pty.send("x");
    pty.wait_for_condition("the table's command", || tmux.run(&["show", "-v", "@pressed"]) == "yes\n");
}

#[test]
#[ignore = "needs tmux"]
fn an_idle_session_locks_while_the_picture_moves() {
    let (tmux, pty) = shell("set -g lock-command 'touch locked'");
    tmux.run(&["set", "-g", "lock-after-time", "2"]);
    pty.send("$RASTR moving.toml\n");
    wait_for_picture(&pty);
    pty.wait_for_answers(10);
    fs::remove_file(tmux.0.path().join("locked")).ok();
    pty.wait_for_condition("the lock", || tmux.0.path().join("locked").exists());
}

#[test]
#[ignore = "needs tmux"]
fn images_wait_for_a_local_terminal_that_has_stopped() {
    let tmux = Tmux::new();
    fs::write(tmux.0.path().join("tmux.conf"), "set -g allow-passthrough on\n").unwrap();
    let pty = tmux.pane("$RASTR model.obj").answers(KITTY).pixels(320, 192).spawn();
    let images = |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).matches("a=T").count();
    pty.wait_for_condition("images", || images(pty.received()) > 20);
    pty.hold_output(true);
    pty.wait_for_condition("pings", || String::from_utf8_lossy(&pty.in_flight()).matches("\x1b[6n").count() > 6);
    assert!(images(pty.in_flight()) <= 4);
}

#[test]
fn a_remote_zellij_gets_a_fixed_rate_since_its_answers_say_nothing_of_the_link() {
    const ZELLIJ: Answers = &[("\x1b[c", "\x1b[?62;4c"), ("\x1b[>q", "\x1bP>|Zellij(4301)\x1b\\")];
    let folder = scenes();
    let zellij = |arguments: &[&str]| Setup::rastr(arguments).cwd(folder.path()).size(120, 50).answers(ZELLIJ);
    zellij(&["moving.toml"]).env("SSH_CONNECTION", "a").spawn().wait_for("--byte-rate");
    zellij(&["doctor"]).env("SSH_CONNECTION", "a").spawn().wait_for("Zellij hides the link");
    zellij(&["doctor"]).spawn().wait_for("its replies set the frame rate");
}
