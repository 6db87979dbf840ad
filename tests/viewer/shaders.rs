//! GLSL shaders in the viewer: live editing, sliders and the debugger.

use super::{Folder, RIGHT};

const MARCHER: &str = "uniform float size = 0.5;
void mainImage(out vec4 o, in vec2 at) {
    float t = 0.0;
    for (int i = 0; i < 3; i++) t += size;
    o = vec4(t / 6.0, 0, 0, 1);
}";

#[test]
fn a_shader_is_broken_debugged_and_mended() {
    let folder = Folder::with(&[("a.glsl", MARCHER)]);
    let pty = folder.view("a.glsl");
    let shows = |red: u8| pty.wait_until("the colour", |screen| screen.halves(70, 1) == Some([[red, 0, 0]; 2]));
    shows(64);
    folder.write("a.glsl", &MARCHER.replace("6.0", "6"));
    pty.wait_for("write 6.0");
    shows(64);

    folder.write("a.glsl", &MARCHER.replace("t += size;", "t += at.x < 9.0 ? log(-size) : size;"));
    pty.wait_for("the colour is NaN");
    pty.send("i");
    pty.wait_for("Line 4: `log` makes NaN from the logarithm of -0.5");
    pty.send(&RIGHT.repeat(12));
    pty.send("Kl");
    pty.wait_for("#400000");
    pty.send("\x1b[H");
    pty.wait_for("step 1/");
    pty.send("jjjjl\r");
    pty.wait_for("t, value 2");
    assert!(pty.screen().contains("t = 1.0"));
}

#[test]
fn a_slider_changes_a_uniform_and_writes_it_back() {
    let folder = Folder::with(&[("a.glsl", MARCHER)]);
    let pty = folder.view("a.glsl");
    pty.wait_for("size = 0.5");
    pty.send(&format!("y{}W", RIGHT.repeat(15)));
    pty.wait_until("the colour", |screen| screen.halves(70, 1) == Some([[255, 0, 0]; 2]));
    let written = MARCHER.replace("0.5", "2.0");
    pty.wait_for_condition("the file", || std::fs::read_to_string(folder.path("a.glsl")).unwrap() == written);
}

#[test]
fn a_save_overtakes_a_shader_that_would_take_minutes() {
    let heavy = MARCHER.replace("i < 3; i++) t += size", "i < 1000000; i++) t += sin(t + at.x)");
    let folder = Folder::with(&[("a.glsl", &heavy)]);
    let pty = folder.rastr(&["a.glsl"]).size(400, 100).spawn();
    pty.wait_for("size = 0.5");
    folder.write("a.glsl", MARCHER);
    pty.wait_until("the colour", |screen| screen.halves(70, 1) == Some([[64, 0, 0]; 2]));
}
