//! Inside a real tmux and a real GNU screen, on the far side of a slow link.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use tempfile::TempDir;

use crate::canvas::{Canvas, PLACEHOLDER};
use crate::pty::timing::SHORT_OUTAGE;
use crate::pty::{Answers, KITTY, Setup};
use crate::tmux::{Tmux, assert_keeps_up, assert_short_queue};
use crate::{exact_screen, output, scenes, shows_teal, wait_for_picture};

/// The script of a neighbouring pane, which keeps whatever is typed into it.
const NEIGHBOUR: &str = "stty raw -echo; cat > typed";

fn screen_sockets() -> TempDir {
    let sockets = TempDir::new().unwrap();
    fs::set_permissions(&sockets, fs::Permissions::from_mode(0o700)).unwrap();
    sockets
}

#[test]
#[ignore = "needs tmux"]
fn the_viewer_is_exact_through_tmux_and_leaves_its_pane_clean() {
    let tmux = Tmux::new();
    let pty = tmux.pane("$RASTR still.toml; echo ready; read -r line; echo \"read <$line>\"; read -r line").spawn();
    for (cols, rows) in [(80, 24), (120, 35)] {
        pty.resize(cols, rows);
        let expected = exact_screen(tmux.0.path(), cols, rows).picture();
        pty.wait_until("the same picture as without tmux", |screen| screen.picture() == expected);
    }
    pty.send("q");
    pty.wait_for("ready");
    pty.send("typed\n");
    assert!(!shows_teal(&pty.wait_for("read <typed>")));
}

#[test]
#[ignore = "needs tmux"]
#[cfg(target_os = "linux")]
fn it_keeps_up_where_the_tmux_on_the_path_is_not_the_servers() {
    let tmux = Tmux::new();
    std::os::unix::fs::symlink("/bin/false", tmux.0.path().join("tmux")).unwrap();
    let pty = tmux.pane("PATH=$PWD:$PATH $RASTR moving.toml").size(200, 50).link(1000, 100).spawn();
    wait_for_picture(&pty);
    assert_keeps_up(&pty);
}

#[test]
#[ignore = "needs tmux"]
fn behind_tmux_it_keeps_up_and_types_into_no_other_pane() {
    let tmux = Tmux::new();
    let pty = tmux.pane("$RASTR moving.toml; echo ready; read -r line").size(200, 50).link(1000, 100).spawn();
    wait_for_picture(&pty);
    assert_keeps_up(&pty);
    tmux.run(&["split-window", "-l", "3", NEIGHBOUR]);
    assert_keeps_up(&pty);

    // An outage brings several answers at once, some after they were given up.
    pty.stall(SHORT_OUTAGE);
    assert_keeps_up(&pty);

    pty.send("\x02:");
    pty.wait_until("tmux's prompt", |screen| screen.lines[49].starts_with(':'));
    pty.send("set @asked yes\r");
    pty.wait_for_condition("the prompt's command", || tmux.run(&["show", "-v", "@asked"]) == "yes\n");
    assert_keeps_up(&pty);
    pty.send("\x1b");
    pty.wait_for_condition("Esc in the other pane", || !fs::read(tmux.0.path().join("typed")).unwrap().is_empty());

    // Answers come between the prefix and its key.
    pty.send("\x02");
    pty.wait_for_answers(3);
    pty.send("c");
    pty.wait_until("a new window", |screen| !shows_teal(screen));
    tmux.wait_for_viewer_to_notice();
    tmux.run(&["kill-window"]);
    assert_keeps_up(&pty);

    assert!(tmux.has_relay());
    tmux.run(&["send-keys", "-t", "%0", "q"]);
    pty.wait_for("ready");
    pty.wait_for_condition("tmux as it was", || !tmux.has_relay());
    assert_eq!(fs::read(tmux.0.path().join("typed")).unwrap(), b"\x1b");
}

#[test]
#[ignore = "needs tmux"]
fn it_follows_from_one_terminal_to_another_and_tidies_up_after_any_signal() {
    let tmux = Tmux::new();
    let local = tmux.pane("sh -c 'echo $$ > pid; exec $RASTR moving.toml'; read -r line").size(200, 50).spawn();
    wait_for_picture(&local);
    tmux.run(&["detach-client"]);
    tmux.wait_for_viewer_to_notice();
    let distant = tmux.client(&["-T", "RGB", "attach"]).size(200, 50).link(1000, 100).spawn();
    assert_keeps_up(&distant);
    assert!(tmux.has_relay());
    Command::new("sh").args(["-c", "kill -KILL $(cat pid)"]).current_dir(&tmux.0).status().unwrap();
    distant.wait_for_condition("tmux as it was", || !tmux.has_relay());
}

#[test]
#[ignore = "needs tmux"]
fn it_keeps_up_after_an_attach_with_another_pane_in_focus() {
    let tmux = Tmux::new();
    let local = tmux.pane("read -r line; $RASTR moving.toml").size(200, 50).spawn();
    local.wait_for_condition("the server", || !tmux.run(&["list-clients"]).is_empty());
    tmux.run(&["split-window", "-l", "3", NEIGHBOUR, ";", "detach-client", ";", "send-keys", "-t", "%0", "Enter"]);
    let distant = tmux.client(&["-T", "RGB", "attach"]).size(200, 50).link(1000, 100).spawn();
    assert_keeps_up(&distant);
    assert_eq!(fs::read(tmux.0.path().join("typed")).unwrap(), b"");
}

#[test]
#[ignore = "needs tmux"]
#[cfg(target_os = "linux")]
fn in_nested_tmux_it_keeps_up_and_types_into_no_pane_of_either() {
    let (outer, inner) = (Tmux::new(), Tmux::new());
    let start = inner.nested("$RASTR moving.toml; echo ready; read -r line");
    let pty = outer.pane(&format!("{start}; stty raw -echo; cat > left")).size(200, 50).link(1000, 100).spawn();
    assert_keeps_up(&pty);
    for tmux in [&inner, &outer] {
        tmux.run(&["split-window", "-l", "3", NEIGHBOUR]);
    }
    assert_keeps_up(&pty);
    assert!(outer.has_relay() && inner.has_relay());

    inner.run(&["detach-client"]);
    let direct = inner.client(&["-T", "RGB", "attach"]).size(200, 50).link(1000, 100).spawn();
    assert_keeps_up(&direct);
    assert!(!outer.has_relay());
    inner.run(&["send-keys", "-t", "%0", "q"]);
    direct.wait_for_condition("tmux as it was", || !inner.has_relay());
    for (tmux, file) in [(&inner, "typed"), (&outer, "typed"), (&outer, "left")] {
        assert_eq!(fs::read(tmux.0.path().join(file)).unwrap(), b"");
    }
}

#[test]
#[ignore = "needs tmux"]
fn it_keeps_up_with_a_second_tmux_on_the_near_side() {
    const AS_TMUX: Answers = &[("\x1b[>q", "\x1bP>|tmux 3.3a\x1b\\"), ("\x1b[6n", "\x1b[1;8R")];
    let far = Tmux::new();
    let setup = far.pane("$RASTR moving.toml").env("SSH_CONNECTION", "1").env("TMUX_PANE", "%0").answers(AS_TMUX);
    assert_keeps_up(&setup.size(200, 50).link(1000, 100).spawn());
}

#[test]
#[ignore = "needs tmux and GNU screen"]
#[cfg(target_os = "linux")]
fn in_tmux_within_screen_it_keeps_up() {
    let (tmux, sockets) = (Tmux::new(), screen_sockets());
    let start = tmux.nested("$RASTR moving.toml");
    let setup = Setup::program("screen", ["-c", "/dev/null", "sh", "-c", &start]).env("SCREENDIR", sockets.path());
    assert_keeps_up(&setup.size(200, 50).link(1000, 100).spawn());
}

#[test]
#[ignore = "needs tmux"]
fn quitting_frees_the_binding_for_the_next_viewer() {
    let tmux = Tmux::new();
    let pty = tmux.pane("for round in 1 2; do $RASTR moving.toml; echo ready $round; read -r line; done");
    let pty = pty.size(200, 50).link(1000, 100).spawn();
    for round in 1..=2 {
        assert_keeps_up(&pty);
        pty.send("q");
        pty.wait_for(&format!("ready {round}"));
        assert!(!tmux.has_relay());
        pty.send("\n");
    }
}

#[test]
#[ignore = "needs tmux"]
fn the_users_own_bindings_of_the_key_are_put_back() {
    let tmux = Tmux::new();
    let bindings = "bind -n C-M-S-F3 display \"it's \\$5\" \\; next-window\nbind -r C-M-S-F3 last-pane\n";
    fs::write(tmux.0.path().join("tmux.conf"), bindings).unwrap();
    let pty = tmux
        .pane("echo ready; read -r line; $RASTR moving.toml; echo done; read -r line")
        .size(200, 50)
        .link(1000, 100)
        .spawn();
    pty.wait_for("ready");
    let before = tmux.run(&["list-keys"]);
    assert_eq!(before.matches("C-M-S-F3").count(), 2);
    pty.send("\n");
    assert_keeps_up(&pty);
    pty.send("q");
    pty.wait_for("done");
    assert_eq!(tmux.run(&["list-keys"]), before);
}

#[test]
#[ignore = "needs tmux"]
fn where_no_answer_gets_through_it_says_so() {
    const NO_STATUS: Answers = &[("\x1b[c", "\x1b[?62;22c")];
    let tmux = Tmux::new();
    let pty = tmux.pane("$RASTR moving.toml").size(200, 50).answers(NO_STATUS).link(1000, 100).spawn();
    pty.wait_for("--byte-rate");
    assert_short_queue(&pty);
}

#[test]
#[ignore = "needs tmux"]
fn without_rgb_in_tmux_the_doctor_tells_how_to_get_it() {
    const UNKNOWN: Answers = &[("\x1b[5n", "\x1b[0n"), ("\x1b[>q", "\x1bP>|rare 2\x1b\\")];
    let tmux = Tmux::new();
    let script = "COLORTERM=truecolor $RASTR doctor; read -r line";
    let pty = tmux.client(&["new-session", "sh", "-c", script]).size(100, 50).answers(UNKNOWN).spawn();
    let screen = pty.wait_for("terminal-features ',xterm-256color:RGB'");
    assert!(screen.lines.iter().any(|line| line.starts_with("colour") && line.contains(" 256 ")), "{}", screen.text());
    assert!(screen.contains("outside it is rare 2") && !output(&pty).contains("48;2;"));
}

#[test]
#[ignore = "needs GNU screen"]
fn behind_screen_it_keeps_up_and_types_into_no_other_window() {
    let (folder, private) = (scenes(), screen_sockets());
    let sockets = private.path().to_owned();
    let screen = |arguments: &[&str]| {
        Command::new("screen")
            .arg("-X")
            .args(arguments)
            .env("SCREENDIR", &sockets)
            .current_dir(&folder)
            .output()
            .unwrap();
    };
    let script =
        "$RASTR moving.toml; echo ready; read -r line; echo \"read <$line>\"; read -r line; $RASTR moving.toml";
    let setup = Setup::program("screen", ["-c", "/dev/null", "sh", "-c", script]).env("SCREENDIR", &sockets);
    let pty = setup.cwd(&folder).size(200, 50).link(1000, 100).spawn();
    assert_keeps_up(&pty);
    screen(&["screen", "sh", "-c", NEIGHBOUR]);
    for window in ["0", "1", "0", "1", "0"] {
        if window == "0" {
            pty.wait_until("the other window", |screen| !screen.contains("moving.toml"));
        } else {
            // The switch comes while the viewer is asking.
            pty.wait_for("moving.toml");
            pty.wait_for_answers(3);
        }
        screen(&["select", window]);
    }
    assert_keeps_up(&pty);
    pty.send("q");
    pty.wait_for("ready");
    pty.send("typed\n");
    pty.wait_for("read <typed>");
    pty.send("\n");
    assert_keeps_up(&pty);
    assert!(!output(&pty).contains("--byte-rate"));
    screen(&["quit"]);
    assert_eq!(fs::read(folder.path().join("typed")).unwrap(), b"");
}

#[test]
#[ignore = "needs tmux"]
fn images_pass_through_tmux_only_where_it_allows_them() {
    let tmux = Tmux::new();
    let pty = tmux.pane("$RASTR model.obj; read -r line").answers(KITTY).pixels(320, 192).spawn();
    pty.wait_for("▄");
    pty.send("G");
    pty.wait_for("no images: tmux.conf lacks");
    assert!(!output(&pty).contains("\x1b_G"));

    let count = |text: &str| output(&pty).matches(text).count();
    tmux.run(&["set", "-g", "allow-passthrough", "on"]);
    pty.wait_until("placeholders", |screen| screen.contains(&PLACEHOLDER.to_string()) && count("a=T") > 3);
    pty.send("q");
    pty.wait_for_condition("no image in the terminal", || {
        let mut canvas = Canvas::new(80, 24, [4, 8]);
        canvas.feed(&pty.received());
        canvas.held.is_empty()
    });
    assert_eq!(count("a=T"), count(",U=1"));
}
