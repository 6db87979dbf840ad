//! Scenes of several files, and lists of errors.

use super::*;

#[test]
fn a_save_of_any_file_of_the_scene_reaches_the_screen() {
    let part = |color: &str| {
        format!("include = ['ink.toml']\n[[polygon]]\npoints = [[1, 1], [9, 1], [5, 8]]\ncolor = '{color}'")
    };
    let ink = "data.log = 'log.csv'\nvars.ink = { color = ['log.r.last', 'log.g.last', 0] }";
    let scene = "canvas.pixels = [10, 10]\n[[use]]\nfile = 'parts/roof.toml'";
    let folder = Folder::with(&[("a.toml", scene), ("parts/roof.toml", &part("ink")), ("parts/log.csv", "r,g\n1,0\n")]);
    let pty = folder.view("a.toml");
    pty.wait_for("ink.toml: no such file");
    folder.write("parts/ink.toml", ink);
    wait_for_color(&pty, [255, 0, 0]);
    folder.write("parts/log.csv", "r,g\n1,0\n0,1\n");
    wait_for_color(&pty, [0, 255, 0]);
    folder.write("parts/roof.toml", &part("blue"));
    wait_for_color(&pty, [0, 0, 255]);
}

#[test]
fn all_the_errors_of_a_save_are_on_the_screen() {
    let folder = Folder::with(&[("a.toml", &triangle(RED))]);
    let pty = folder.view("a.toml");
    wait_for_color(&pty, RED);
    folder.write("a.toml", "[[circle]]\ncenter = 1\nradius = 'wide'\ncolor = 'blu'");
    for text in ["3 errors", "center = 1", "3 | unknown name `wide`", "4 | unknown colour"] {
        pty.wait_for(text);
    }
    pty.send("w");
    pty.wait_for("did you mean \"blue\"?");
}
