//! Stepping, the panel and pixel history.

use std::collections::BTreeSet;

use super::*;

const POLYGON: &str = "canvas.pixels = [10, 10]
    [[polygon]]
    name = 'shape'
    points = [[1, 1], [5, 3], [8, 2], [8, 5], [9, 9], [6, 6], [4, 6], [3, 8]]";

/// The active edges, the spans and the start of the sentence for each scanline of `POLYGON`, from 0.
const SCANLINES: [(&[&str], &[&str], &str); 10] = [
    (&["none"], &["none"], "No edge crosses scanline 0"),
    (&["+ G 1 2/7 8", "+ A 1 2 3"], &["none"], "G and A enter, since their lowest y is 1."),
    (&["G 1 2/7 2/7 8", "A 3 2 3", "+ B 8 -3 3", "+ C 8 0 5"], &["G A pixel 2"], "B and C enter"),
    (&["G 1 4/7 2/7 8", "C 8 0 5"], &["G C pixels 2–7"], "A and B leave, since their highest y is 3."),
    (&["G 1 6/7 2/7 8", "C 8 0 5"], &["G C pixels 2–7"], "Pixels 2 to 7 are filled"),
    (&["G 2 1/7 2/7 8", "+ D 8 1/4 9"], &["G D pixels 3–7"], "C leaves, since its highest y is 5. D enters"),
    (
        &["G 2 3/7 2/7 8", "+ F 4 -1/2 8", "+ E 6 1 9", "D 8 1/4 1/4 9"],
        &["G F pixel 3", "E D pixels 6–8"],
        "F and E enter, since their lowest y is 6.",
    ),
    (
        &["G 2 5/7 2/7 8", "F 3 1/2 -1/2 8", "E 7 1 9", "D 8 1/2 1/4 9"],
        &["G F pixel 3", "E D pixels 7–8"],
        "Pixels 3 and 7 to 8",
    ),
    (&["E 8 1 9", "D 8 3/4 1/4 9"], &["E D pixel 8"], "G and F leave"),
    (&["none"], &["none"], "E and D leave"),
];

/// The number of pixels that each scanline of `POLYGON` fills.
const FILLED: [usize; 10] = [0, 0, 1, 6, 6, 5, 4, 3, 1, 0];

fn wait_for_scanline(pty: &Pty, row: usize) -> Screen {
    let (edges, spans, sentence) = SCANLINES[row];
    let heading = format!("Active edges scanline {row}");
    let list = [&[&*heading, "x dx/dy ymax"], edges, &["Spans left ≤ x < right"], spans].concat();
    pty.wait_until(&format!("{list:?}, {sentence}"), |screen| {
        screen.contains(sentence) && panel(screen).windows(list.len()).any(|it| it == list)
    })
}

/// The pixels of `color` in a grid that an 80×24 window shows at 2 columns by 1 row a pixel.
fn pixels_of(screen: &Screen, color: Rgb) -> usize {
    let lit = avt::Color::rgb(color[0], color[1], color[2]);
    let rows = screen.cells.iter().map(|row| row[..51].iter());
    rows.flatten().filter(|cell| cell.pen().background() == Some(lit)).count().div_ceil(2)
}

#[test]
fn panel_shows_the_active_edge_list_of_every_scanline() {
    let folder = Folder::with(&[("polygon.toml", POLYGON)]);
    let pty = folder.view("polygon.toml");
    wait_for_scanline(&pty, 5);
    for row in (0..5).rev() {
        pty.send(DOWN);
        wait_for_scanline(&pty, row);
    }
    for row in 1..10 {
        pty.send(UP);
        wait_for_scanline(&pty, row);
    }
}

#[test]
fn edge_table_tells_waiting_from_active_and_finished() {
    let folder = Folder::with(&[("polygon.toml", POLYGON)]);
    let pty = folder.rastr(&["polygon.toml"]).size(140, 32).spawn();
    wait_for_panel(&pty, &["A 1 3 1 2 finished", "G 1 8 1 2/7 active", "C 2 5 8 0 finished", "E 6 9 6 1 waiting"]);
    pty.resize(80, 24);
    wait_for_panel(&pty, &["A 1 3 1 2", "G 1 8 1 2/7", "C 2 5 8 0", "E 6 9 6 1"]);
}

#[test]
fn stepping_shows_only_the_scanlines_so_far() {
    let folder = Folder::with(&[("polygon.toml", POLYGON)]);
    let pty = folder.view("polygon.toml");
    wait_for_scanline(&pty, 5);
    pty.send(&format!("oos{}", DOWN.repeat(5)));
    for row in 0..10 {
        wait_for_scanline(&pty, row);
        let filled: usize = FILLED[..=row].iter().sum();
        pty.wait_until(&format!("{filled} pixels"), |screen| pixels_of(screen, [255; 3]) == filled);
        pty.send(UP);
    }
}

#[test]
fn edge_has_one_colour_in_the_panel_and_the_picture() {
    let folder = Folder::with(&[("polygon.toml", POLYGON)]);
    let pty = folder.view("polygon.toml");
    wait_for_scanline(&pty, 5);
    pty.send(UP);
    let screen = wait_for_scanline(&pty, 6);
    let color = |letter: char, columns: std::ops::Range<usize>| {
        let cells = screen.cells.iter().flat_map(|row| &row[columns.clone()]);
        let mut lettered = cells.filter(|cell| cell.char() == letter);
        format!("{:?}", lettered.find_map(|cell| cell.pen().background()).unwrap())
    };
    let in_picture = ['G', 'F', 'E', 'D'].map(|letter| color(letter, 0..51));
    assert_eq!(in_picture, ['G', 'F', 'E', 'D'].map(|letter| color(letter, 51..80)));
    assert_eq!(BTreeSet::from(in_picture).len(), 4);
}

#[test]
fn line_is_stepped_by_pixel_with_its_decision_values() {
    let line = "canvas.pixels = [10, 10]\n[[line]]\npoints = [[0, 0], [4, 3]]";
    let folder = Folder::with(&[("line.toml", line)]);
    let pty = folder.view("line.toml");
    wait_for_panel(&pty, &["x y D", "› 0 0 2", "1 1 0", "2 2 -2", "3 2 4", "4 3 2"]);
    pty.send("oos");
    for (keys, step, pixels) in [(HOME, "› 0 0 2", 1), (RIGHT, "› 1 1 0", 2), (LEFT, "› 0 0 2", 1)] {
        pty.send(keys);
        wait_for_panel(&pty, &[step]);
        pty.wait_until("the pixels so far", |screen| pixels_of(screen, [255; 3]) == pixels);
    }
}

#[test]
fn mesh_lists_its_triangles_and_shows_each_in_full() {
    let folder = Folder::with(&[("ball.toml", "[[mesh]]\nshape = 'sphere'")]);
    let pty = folder.view("ball.toml");
    pty.wait_for("triangles cross it");
    pty.send("A");
    let list = panel(&pty.wait_for("All of them"));
    let next = &list[list.iter().position(|line| line.starts_with('›')).unwrap() + 1];
    pty.send(&format!("A{RIGHT}"));
    pty.wait_for(&format!("Triangle {} has edges", next.split(' ').nth(1).unwrap()));
}

const LAYERS: &str = "
    camera.position = [0, 0, 5]
    render.antialias = 1
    [[polygon]]
    name = 'wall'
    points = [[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]]
    color = '#0000c8'
    [[polygon]]
    name = 'behind'
    points = [[-1, -1, -1], [1, -1, -1], [1, 1, -1], [-1, 1, -1]]
    color = '#00c800'
    [[polygon]]
    name = 'glass'
    points = [[-0.3, -0.3, 1], [0.3, -0.3, 1], [0.3, 0.3, 1], [-0.3, 0.3, 1]]
    color = '#c80000'
    opacity = 0.5";

#[test]
fn click_shows_each_fragment_of_a_pixel() {
    let folder = Folder::with(&[("layers.toml", LAYERS)]);
    let pty = folder.view("layers.toml");
    wait_for_color(&pty, BLUE);
    pty.click(25, 10);
    let screen = wait_for_panel(
        &pty,
        &["#640064 100 0 100", "wall drawn", "behind hidden", "glass blended", "R 0.5×200+0.5×0=100"],
    );
    assert!(screen.contains("pixel 25,19") && screen.contains("passes the depth test"), "{}", screen.text());

    pty.send(&LEFT.repeat(25));
    pty.wait_for("has the background");
    pty.send("\x1b");
    pty.wait_for("Active edges");
}

#[test]
fn picked_pixel_shows_its_samples() {
    let half = "canvas.pixels = [3, 3]\nrender = { antialias = 2, gamma = false }
        [[polygon]]\npoints = [[-1, -1], [1, -1], [1, 3], [-1, 3]]\ncolor = '#c80000'";
    let folder = Folder::with(&[("half.toml", half)]);
    let pty = folder.view("half.toml");
    wait_for_color(&pty, RED);
    pty.send(&format!("i{RIGHT}"));
    wait_for_panel(
        &pty,
        &["#640000 100 0 0", "Samples 1/4 each", "b a", "a 1/2 × 0 0 0", "b 1/2 × 200 0 0", "sum 100 0 0"],
    );
}

#[test]
fn moved_vertex_is_written_on_request_and_never_over_a_newer_save() {
    let scene = format!("# mine\r\n{}", triangle(RED).replace('\n', "\r\n"));
    let folder = Folder::with(&[("roof.toml", &scene)]);
    let (pty, saved) = (folder.view("roof.toml"), || fs::read_to_string(folder.path("roof.toml")).unwrap());
    wait_for_color(&pty, RED);
    pty.send(&format!("v{UP}{UP}"));
    pty.wait_for("vertex 1 is at (1, 3)");
    assert_eq!(saved(), scene);
    pty.send("W");
    pty.wait_for("reload #");
    assert_eq!(saved(), scene.replace("[1, 1]", "[1, 3]"));

    folder.write("roof.toml", "half = ");
    pty.wait_for("error");
    pty.send(&format!("{UP}W"));
    pty.wait_for("not written: the file has changed; edit again once it loads");
    assert_eq!(saved(), "half = ");
}

#[test]
fn unwritten_moves_hold_back_q_even_in_the_lessons_but_not_ctrl_c() {
    let folder = Folder::with(&[("roof.toml", &triangle(RED))]);
    for (first, last) in [("q", "q"), ("Tq", "q"), ("", "\x03")] {
        let mut pty = folder.view("roof.toml");
        wait_for_color(&pty, RED);
        pty.send(&format!("v{UP}{first}"));
        pty.wait_for(if first.is_empty() { "vertex 1 is at (1, 2)" } else { "unsaved moves: W writes" });
        pty.send(last);
        pty.wait_for_exit();
        pty.assert_restored();
    }
}

#[test]
fn lessons_open_from_the_viewer_and_give_way_to_it_again() {
    let folder = Folder::with(&[("roof.toml", &triangle(RED))]);
    let pty = folder.view("roof.toml");
    wait_for_color(&pty, RED);
    pty.send(&format!("T{DOWN}{DOWN}\r"));
    pty.wait_for("3. Bresenham's line");
    folder.write("roof.toml", &triangle(GREEN));
    pty.send("TT");
    wait_for_color(&pty, GREEN);
}
