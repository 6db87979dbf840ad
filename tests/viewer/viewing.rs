//! The window, the terminal, and the keys that do not inspect.

use std::time::Duration;

use super::*;

/// A silence that spans two of the file watcher's polls.
const SILENCE: Duration = Duration::from_millis(700);

/// A red rectangle that is as wide and half as high as a square canvas.
const BANNER: &str = "canvas.size = [2, 2]
    [[polygon]]
    points = [[0, 0], [2, 0], [2, 1], [0, 1]]
    color = '#c80000'";

fn width_of(screen: &Screen, color: Rgb) -> usize {
    let columns: std::collections::BTreeSet<_> = cells_of(screen, color).iter().map(|it| it.0).collect();
    columns.len()
}

#[test]
fn demo_moves_until_it_is_paused_and_then_writes_nothing() {
    let mut pty = Setup::rastr([""; 0]).spawn();
    pty.wait_for("Active edges");
    pty.send("n");
    let first = pty.wait_for("triangles cross it").picture();
    pty.wait_until("another picture", |screen| screen.picture() != first);
    pty.send(" ");
    pty.wait_for("paused");
    pty.wait_for_quiet(SILENCE);
    pty.send("\x03");
    pty.wait_for_exit();
    pty.assert_restored();
}

#[test]
fn still_scene_writes_nothing() {
    let folder = Folder::with(&[("scene.toml", BANNER)]);
    let pty = folder.view("scene.toml");
    wait_for_color(&pty, RED);
    pty.wait_for_quiet(SILENCE);
    let written = pty.received().len();
    folder.write("unrelated.toml", BANNER);
    pty.wait_for_quiet(SILENCE);
    assert_eq!(pty.received().len(), written);
}

#[test]
fn picture_follows_the_window_down_to_one_cell_and_back() {
    let folder = Folder::with(&[("scene.toml", BANNER)]);
    let pty = folder.view("scene.toml");
    pty.wait_for("51×40");
    pty.resize(300, 80);
    pty.wait_until("152 columns", |screen| screen.contains("240×152") && width_of(screen, RED) == 152);
    for (cols, rows) in [(40, 30), (10, 3), (1, 1)] {
        let start = pty.received_count();
        pty.resize(cols, rows);
        pty.wait_for_condition("a repaint", || pty.received()[start..].windows(3).any(|it| it == b"\x1b[J"));
    }
    pty.resize(80, 24);
    pty.wait_for("51×40");
    pty.send("p");
    pty.wait_until("no panel", |screen| screen.contains("80×44") && !screen.contains("scanline 2"));
}

#[test]
fn magnified_picture_has_coordinates_and_pans() {
    let folder = Folder::with(&[("scene.toml", &BANNER.replace("size = [2, 2]", "pixels = [40, 40]"))]);
    let pty = folder.view("scene.toml");
    pty.wait_for("40×40");
    pty.send("oo+++");
    pty.wait_for("0     1     2     3");
    pty.send("ll");
    pty.wait_for("5     6     7");
}

#[test]
fn help_lists_the_keys_and_closes() {
    let folder = Folder::with(&[("scene.toml", BANNER)]);
    let pty = folder.view("scene.toml");
    pty.wait_for("? keys");
    pty.send("?");
    pty.wait_until("the help", |screen| screen.contains("move the scanline") && screen.contains("Ctrl-C"));
    pty.send("?");
    pty.wait_until("no help", |screen| !screen.contains("move the scanline"));
}

#[test]
fn files_are_gone_through_in_a_ring() {
    let files = [("a.toml", &*triangle(RED)), ("b.toml", "oops"), ("c.toml", &triangle(BLUE))];
    let folder = Folder::with(&files);
    let pty = folder.view(".");
    wait_for_color(&pty, RED);
    pty.send("n");
    assert_eq!(cells_of(&pty.wait_for("waiting for a good save"), RED), []);
    pty.send("NN");
    wait_for_color(&pty, BLUE);
    pty.wait_for("c.toml   3/3");
    folder.write("c.toml", &triangle(GREEN));
    wait_for_color(&pty, GREEN);
}

#[test]
fn png_without_the_overlay_is_the_enlarged_frame_and_overwrites_nothing() {
    let folder = Folder::with(&[("roof.toml", &triangle(RED)), ("roof-1.png", "precious")]);
    let pty = folder.view("roof.toml");
    wait_for_color(&pty, RED);
    pty.send("ooe");
    pty.wait_for("saved roof-2.png");
    assert_eq!(fs::read(folder.path("roof-1.png")).unwrap(), b"precious");
    let scene: rastr::Scene = triangle(RED).parse().unwrap();
    let frame = scene.render(&rastr::View::new(1200, 1200)).unwrap();
    let saved = image::open(folder.path("roof-2.png")).unwrap();
    assert!(saved.as_bytes() == frame.pixels().as_flattened());
    pty.send("oe");
    pty.wait_for("saved roof-3.png");
    assert_eq!(image::image_dimensions(folder.path("roof-3.png")).unwrap().0, 1920);
}

#[test]
fn snapshot_is_shown_and_its_pixels_can_be_read() {
    let frame = triangle(RED).parse::<rastr::Scene>().unwrap().render(&rastr::View::new(10, 10));
    let snapshot = rastr::Snapshot::from(&frame.unwrap()).to_string();
    let folder = Folder::with(&[("roof.frame", &snapshot)]);
    let pty = folder.view("roof.frame");
    let (col, row) = cells_of(&wait_for_color(&pty, RED), RED)[0];
    pty.click(col, row);
    wait_for_panel(&pty, &["#c80000"]);
}

#[test]
fn bare_model_turns_until_it_is_taken_in_hand() {
    let model = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4";
    let folder = Folder::with(&[("corner.obj", model)]);
    let pty = folder.view("corner.obj");
    let first = pty.wait_for("4 triangles").picture();
    pty.wait_until("another picture", |screen| screen.picture() != first);
    pty.send("h");
    pty.wait_for_quiet(SILENCE);
}

#[test]
fn plain_terminal_gets_an_ascii_panel_without_colour() {
    let folder = Folder::with(&[("scène.toml", &triangle(RED))]);
    let setup = folder.rastr(&["scène.toml"]).answers(pty::MUTE).without_env("COLORTERM");
    let pty = setup.env("LANG", "C").env("TERM", "vt100").env("NO_COLOR", "1").spawn();
    pty.wait_for("pixels 3-6");
    for (keys, text) in [("s", "stepping"), ("i", "Fragments"), ("?", "quit (or Ctrl-C)")] {
        pty.send(keys);
        let screen = pty.wait_for(text);
        assert!(screen.cells.iter().flatten().all(|cell| cell.pen().background().is_none()));
        assert_eq!(screen.text().replace("sc?ne", "").matches('?').count(), 1, "{}", screen.text());
    }
    assert!(pty.received().is_ascii());
}

#[test]
fn quit_does_not_wait_for_a_slow_frame() {
    let pane = "[[polygon]]\npoints = [[0, 0], [4000, 0], [0, 4000]]\nshader = ['sin(x)', 'sin(y)', '0']\n";
    let scene = format!("canvas.pixels = [4000, 4000]\nrender.antialias = 8\n{}", pane.repeat(200));
    let folder = Folder::with(&[("slow.toml", &scene)]);
    let mut pty = folder.rastr(&["slow.toml", "--threads", "1"]).spawn();
    pty.wait_for("loading slow.toml");
    pty.send("q");
    assert!(pty.wait_for_exit().success());
    pty.assert_restored();
}

#[test]
fn png_has_square_pixels_whatever_the_glyphs() {
    let folder = Folder::with(&[("ball.toml", "[[mesh]]\nshape = 'sphere'\nshading = 'unlit'\ncolor = '#c80000'")]);
    let pty = folder.rastr(&["ball.toml", "--glyphs", "quadrant"]).spawn();
    wait_for_color(&pty, RED);
    pty.send("e");
    pty.wait_for("saved ball-1.png");
    let saved = image::open(folder.path("ball-1.png")).unwrap().into_rgb8();
    let (width, height) = saved.dimensions();
    let across = (0..width).filter(|&x| saved[(x, height / 2)][0] > 0).count();
    let down = (0..height).filter(|&y| saved[(width / 2, y)][0] > 0).count();
    assert!(across > 10 && across.abs_diff(down) <= across / 15, "{across} by {down}");
}

#[test]
fn panel_is_left_out_where_the_scene_or_the_flag_says() {
    let scene = triangle([255, 0, 0]);
    let folder = Folder::with(&[("on.toml", &scene), ("off.toml", &format!("{scene}\n[viewer]\npanel = false"))]);
    for arguments in [&["off.toml"][..], &["on.toml", "--panel", "off"]] {
        let pty = folder.rastr(arguments).spawn();
        assert!(!pty.wait_for("1 object").contains("Active edges"));
        pty.send("p");
        pty.wait_for("Active edges");
    }
    folder.rastr(&["off.toml", "--panel", "on"]).spawn().wait_for("Active edges");
}

#[test]
fn zooming_a_drawing_brings_in_more_labels_and_says_where_it_is() {
    let label = |(row, word): (usize, &str)| format!("<text x='48' y='{}' font-size='0.8'>{word}</text>", 49 + row);
    let labels: Vec<String> = ["alpha", "beta", "gamma", "delta"].into_iter().enumerate().map(label).collect();
    let drawing = format!("<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 100 100'>{}</svg>", labels.concat());
    let folder = Folder::with(&[("a.svg", &drawing)]);
    let pty = folder.view("a.svg");
    assert!(!pty.wait_for("alpha").contains("delta"));
    pty.send("+++++++");
    pty.wait_for("7.1× at 50%, 50%");
    pty.wait_until("every label", |screen| {
        ["alpha", "beta", "gamma", "delta"].iter().all(|word| screen.contains(word))
    });
}
