//! Real pixels, in the viewer and among the shell's lines. A cell is 4×8 pixels.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use crate::canvas::{Canvas, decibels, shared_path};
use crate::pty::{KITTY, LOCAL_KITTY, MUTE, Pty, RASTR, SIXEL, Setup, XTERM};
use crate::{output, scenes, wait_for_picture};

fn canvas(pty: &Pty) -> Canvas {
    let mut canvas = Canvas::new(80, 24, [4, 8]);
    canvas.feed(&pty.received());
    canvas
}

#[track_caller]
fn wait_for_canvas(pty: &Pty, what: &str, accepts: impl Fn(&Canvas) -> bool) {
    pty.wait_for_condition(what, || accepts(&canvas(pty)));
}

fn piped(folder: &Path, arguments: &str) -> Vec<u8> {
    let output = Command::new(RASTR).args(arguments.split(' ')).current_dir(folder).output().unwrap();
    assert!(output.status.success(), "{arguments}");
    output.stdout
}

fn frame(folder: &Path, arguments: &str, [width, height]: [usize; 2]) -> Vec<[u8; 3]> {
    let ppm = piped(folder, &format!("render {arguments} --format ppm --pixels {width}x{height}"));
    ppm[ppm.len() - 3 * width * height..].as_chunks().0.to_vec()
}

#[test]
fn a_model_is_an_image_and_a_scene_is_cells_and_one_key_switches() {
    let folder = scenes();
    let pty = Setup::rastr(["model.obj", "still.toml"]).cwd(&folder).answers(KITTY).spawn();
    wait_for_canvas(&pty, "the model", |canvas| canvas.covers(0, 0));
    pty.send("np");
    wait_for_picture(&pty);
    wait_for_canvas(&pty, "no image", |canvas| canvas.held.is_empty());
    pty.send("G");
    // Several files have a row for their timeline.
    let expected = Some(frame(folder.path(), "still.toml", [320, 168]));
    wait_for_canvas(&pty, "the scene's very frame", |canvas| canvas.picture([320, 168]) == expected);
}

#[test]
fn a_model_stays_in_cells_where_asked_or_where_there_is_doubt() {
    let folder = scenes();
    for (flags, answers) in
        [("--glyphs half", KITTY), ("--graphics cells", KITTY), ("--time 0", XTERM), ("--time 0", MUTE)]
    {
        let mut pty = Setup::script(&format!("$RASTR render model.obj {flags}")).cwd(&folder).answers(answers).spawn();
        assert!(pty.wait_for_exit().success());
        assert!(pty.screen().contains("▄") && canvas(&pty).sizes.is_empty(), "{flags}");
    }
    let pty = Setup::rastr(["model.obj"]).cwd(&folder).spawn();
    pty.wait_for("▄");
    pty.wait_until("the reason", |screen| {
        pty.send("G");
        screen.contains("no images: no kitty, sixel or iTerm2")
    });
}

#[test]
fn a_pop_up_lies_over_the_image_and_a_click_picks_its_pixel() {
    let folder = scenes();
    for (protocol, answers) in [("kitty", KITTY), ("sixel", SIXEL), ("iterm", KITTY)] {
        let pty = Setup::rastr(["still.toml", "--graphics", protocol]).cwd(&folder).answers(answers).spawn();
        pty.wait_for("204×160");
        pty.send("w");
        let title = pty.wait_for("Warnings").lines.iter().position(|line| line.contains("Warnings")).unwrap();
        wait_for_canvas(&pty, "the pop-up", |canvas| !canvas.covers(40, title) && canvas.covers(0, title));
        pty.send("w");
        wait_for_canvas(&pty, "the whole image", |canvas| canvas.picture([204, 160]).is_some());
        pty.click(10, 5);
        pty.wait_for("pixel 42,116");
    }
}

#[test]
fn nothing_is_left_behind_however_the_viewer_is_left() {
    let folder = scenes();
    for way in ["q", "\x03", "TERM", "HUP", "\x1a"] {
        let script = if way == "\x1a" {
            "set -m; $RASTR model.obj; echo stopped; read -r line"
        } else {
            "exec $RASTR model.obj"
        };
        let mut pty = Setup::script(script).cwd(&folder).answers(LOCAL_KITTY).spawn();
        wait_for_canvas(&pty, "many images", |canvas| canvas.sizes.len() > 5);
        pty.resize(70, 20);
        wait_for_canvas(&pty, "the smaller image alone", |canvas| canvas.held.len() == 1 && !canvas.covers(0, 17));
        if way.len() > 1 {
            pty.signal(way);
        } else {
            pty.send(way);
        }
        if way == "\x1a" {
            pty.wait_for("stopped");
        } else {
            pty.wait_for_exit();
        }
        assert!(canvas(&pty).held.is_empty(), "{way:?}");
        let names = shared_names(&output(&pty));
        assert!(names.len() > 5 && !names.iter().any(|name| shared_path(name).exists()), "{way:?}");
    }
}

fn shared_names(output: &str) -> Vec<String> {
    use base64::Engine;
    let commands = output.split("\x1b_G").filter_map(|command| command.split('\x1b').next()?.split_once(';'));
    let names = commands.filter(|command| command.0.contains(",t="));
    names
        .map(|command| String::from_utf8(base64::prelude::BASE64_STANDARD.decode(command.1).unwrap()).unwrap())
        .collect()
}

#[test]
fn a_still_or_the_last_frame_stays_above_the_prompt() {
    let folder = scenes();
    let expected = frame(folder.path(), "model.obj", [200, 120]);
    for (flags, answers) in
        [("", KITTY), ("--frames 9", KITTY), ("--format iterm", KITTY), ("", SIXEL), ("--frames 9", SIXEL)]
    {
        let script = format!("$RASTR render model.obj --size 50x15 {flags}; printf next");
        let mut pty = Setup::script(&script).cwd(&folder).answers(answers).link(2000, 60).spawn();
        pty.wait_for_exit();
        let canvas = canvas(&pty);
        assert!(canvas.text.screen().visible_rows().nth(15).unwrap().text().starts_with("next"), "{flags}");
        let close = decibels(canvas.picture([200, 120]).unwrap().as_flattened(), expected.as_flattened());
        assert!(close >= if answers == SIXEL { 40.0 } else { f64::INFINITY }, "{flags}: {close}");
    }
}

#[test]
fn sixel_keeps_to_the_terminals_colours_and_size() {
    let folder = scenes();
    let pty = Setup::rastr(["still.toml", "--graphics", "sixel"]).cwd(&folder).answers(SIXEL).link(1000, 10).spawn();
    pty.wait_for("204×160");
    wait_for_canvas(&pty, "the whole image", |canvas| canvas.picture([204, 160]).is_some());
    // A reduced image is replaced after a rest of 200 ms, and only silence shows that the last tile has come.
    pty.wait_for_quiet(Duration::from_millis(500));
    let (canvas, output) = (canvas(&pty), output(&pty));
    assert!(canvas.picture([204, 160]).is_some());
    // On a busy machine a first image may go before the answers have come. The screen is then cleared.
    let output = output.rsplit("\x1b[H\x1b[J").next().unwrap();
    let sizes = &canvas.sizes[canvas.sizes.len() - output.matches("\x1bP9;").count()..];
    assert!(sizes.iter().all(|&[width, height]| width <= 120 && height <= 90), "{sizes:?}");
    assert!(output.contains("#15;2;") && !output.contains("#16;2;"));
}

#[test]
fn a_pipe_gets_an_image_only_when_it_is_asked_for() {
    let folder = scenes();
    assert!(!piped(folder.path(), "render model.obj").windows(2).any(|pair| pair == b"\x1b_"));
    let expected = Some(frame(folder.path(), "still.toml", [99, 50]));
    for flags in ["--format kitty", "--graphics kitty", "--format iterm"] {
        let mut canvas = Canvas::new(80, 24, [4, 8]);
        canvas.feed(&piped(folder.path(), &format!("render still.toml --pixels 99x50 {flags}")));
        assert_eq!(canvas.picture([99, 50]), expected, "{flags}");
    }
}

#[test]
fn doctor_says_which_images_and_why() {
    let mut pty = Setup::rastr(["doctor"]).size(100, 60).answers(SIXEL).spawn();
    pty.wait_for_exit();
    assert!(pty.screen().contains("sixel        its device attributes say so"));
    assert!(pty.screen().contains("up to 16 colours and 120x90 pixels"));
}
