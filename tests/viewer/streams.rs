//! A program that drives the viewer through a pipe.

use std::fs::File;
use std::io::Write;
use std::process::Command;

use super::*;

/// Runs rastr with a pipe as its standard input, and returns the end that writes to it.
fn driven(folder: &Folder, arguments: &str) -> (Pty, File) {
    assert!(Command::new("mkfifo").arg(folder.path("pipe")).status().unwrap().success());
    let script = format!("exec '{}' {arguments} < pipe", env!("CARGO_BIN_EXE_rastr"));
    let pty = Setup::script(&script).cwd(folder.0.path()).spawn();
    (pty, File::options().write(true).open(folder.path("pipe")).unwrap())
}

fn send(pipe: &mut File, document: &str) {
    writeln!(pipe, "{document}\n---").unwrap();
}

#[test]
fn each_document_is_shown_as_it_arrives_and_keys_come_from_the_terminal() {
    let folder = Folder::with(&[]);
    let (mut pty, mut pipe) = driven(&folder, "- --stream");
    pty.wait_for("Waiting for a document");
    send(&mut pipe, &triangle(RED));
    wait_for_color(&pty, RED);
    send(&mut pipe, "[[poligon]]");
    assert!(cells_of(&pty.wait_for("did you mean"), RED).len() > 20);

    pty.send(" ");
    pty.wait_for("paused");
    // This is far more than a pipe holds, so the writer would hang if a pause stopped the reading.
    (0..5000).for_each(|_| send(&mut pipe, &triangle(GREEN)));
    send(&mut pipe, &triangle(BLUE));
    drop(pipe);
    assert!(pty.screen().contains("document 2 "));
    pty.send(" ");
    pty.wait_for("document 5003  ended");
    wait_for_color(&pty, BLUE);
    pty.send("q");
    assert!(pty.wait_for_exit().success());
    pty.assert_restored();
}

#[test]
fn the_users_orbit_outlasts_a_camera_that_changes() {
    let cube = |color: Rgb, far: f64| {
        let look = format!("shading = 'unlit'\ncolor = '{}'", hex(color));
        format!(
            "viewer.panel = false\ncamera = {{ position = [0, 0, 9], far = {far} }}\n[[mesh]]\nshape = 'cube'\nscale = [3, 1, 1]\n{look}"
        )
    };
    let folder = Folder::with(&[]);
    let (pty, mut pipe) = driven(&folder, "- --stream");
    send(&mut pipe, &cube(RED, 50.0));
    let before = cells_of(&wait_for_color(&pty, RED), RED).len();
    pty.send("llllll");
    pty.wait_until("a narrower cube", |screen| cells_of(screen, RED).len() < before * 9 / 10);
    send(&mut pipe, &cube(GREEN, 60.0));
    pty.wait_for("document 2");
    wait_for_color(&pty, GREEN);
    assert!(cells_of(&pty.wait_for_quiet(std::time::Duration::from_millis(100)), GREEN).len() < before * 9 / 10);
}

#[test]
fn render_plays_a_stream_in_place_and_goes_on_below_an_error() {
    let folder = Folder::with(&[]);
    let (mut pty, mut pipe) = driven(&folder, "render - --stream");
    for color in [RED, GREEN] {
        send(&mut pipe, &triangle(color));
        pty.wait_until("the triangle", |screen| cells_of(screen, color).len() > 10);
    }
    send(&mut pipe, "[[poligon]]");
    pty.wait_for("in document 3");
    send(&mut pipe, &triangle(BLUE));
    drop(pipe);
    assert_eq!(pty.wait_for_exit().exit_code(), 2);
    pty.wait_until("both pictures", |screen| {
        [RED, GREEN, BLUE].map(|it| cells_of(screen, it).len() > 10) == [false, true, true]
    });
}
