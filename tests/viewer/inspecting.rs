//! Stepping, the panel and pixel history.

use std::collections::BTreeSet;

use super::*;

const POLYGON: &str = "canvas.pixels = [10, 10]
    [[polygon]]
    name = 'shape'
    points = [[1, 1], [5, 3], [8, 2], [8, 5], [9, 9], [6, 6], [4, 6], [3, 8]]";

/// For each scanline of that polygon from 0: its active edges, then its spans, and who enters and leaves.
const SCANLINES: [(&[&str], [&str; 3]); 10] = [
    (&["none on this scanline"], ["none", "none", "none"]),
    (&["+ G 1 2/7 8", "+ A 1 2 3"], ["none", "G A", "none"]),
    (&["G 1 2/7 2/7 8", "A 3 2 3", "+ B 8 -3 3", "+ C 8 0 5"], ["2–2", "B C", "none"]),
    (&["G 1 4/7 2/7 8", "C 8 0 5"], ["2–7", "none", "A B"]),
    (&["G 1 6/7 2/7 8", "C 8 0 5"], ["2–7", "none", "none"]),
    (&["G 2 1/7 2/7 8", "+ D 8 1/4 9"], ["3–7", "D", "C"]),
    (&["G 2 3/7 2/7 8", "+ F 4 -1/2 8", "+ E 6 1 9", "D 8 1/4 1/4 9"], ["3–3 6–8", "F E", "none"]),
    (&["G 2 5/7 2/7 8", "F 3 1/2 -1/2 8", "E 7 1 9", "D 8 1/2 1/4 9"], ["3–3 7–8", "none", "none"]),
    (&["E 8 1 9", "D 8 3/4 1/4 9"], ["8–8", "none", "F G"]),
    (&["none on this scanline"], ["none", "none", "D E"]),
];

/// The pixels that each of those scanlines fills.
const FILLED: [usize; 10] = [0, 0, 1, 6, 6, 5, 4, 3, 1, 0];

fn wait_for_scanline(pty: &Pty, row: usize) -> Screen {
    let (edges, [spans, entered, left]) = SCANLINES[row];
    let summary = [format!("spans {spans}"), format!("entered {entered}"), format!("left {left}")];
    let list: Vec<&str> = edges.iter().copied().chain(summary.each_ref().map(String::as_str)).collect();
    pty.wait_until(&format!("scanline {row}: {list:?}"), |screen| {
        let panel = panel(screen);
        panel.contains(&format!("scanline {row}")) && panel.windows(list.len()).any(|it| it == list)
    })
}

/// The pixels of `color` in a grid that an 80×24 window shows at 4 columns by 2 rows a pixel.
fn pixels_of(screen: &Screen, color: Rgb) -> usize {
    let lit = avt::Color::rgb(color[0], color[1], color[2]);
    let rows = screen.cells.iter().map(|row| row[..45].iter());
    rows.flatten().filter(|cell| cell.pen().background() == Some(lit)).count().div_ceil(8)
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
fn edge_table_tells_pending_from_active_and_finished() {
    let folder = Folder::with(&[("polygon.toml", POLYGON)]);
    let pty = folder.rastr(&["polygon.toml"]).size(100, 32).spawn();
    wait_for_panel(&pty, &["A 1 3 1 finished", "G 1 8 1 active", "- C 2 5 8 finished", "E 6 9 6 pending"]);
    pty.resize(80, 22);
    wait_for_panel(&pty, &["pending E F", "active D G", "finished A B C"]);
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
    let in_picture = ['G', 'F', 'E', 'D'].map(|letter| color(letter, 0..45));
    assert_eq!(in_picture, ['G', 'F', 'E', 'D'].map(|letter| color(letter, 45..80)));
    assert_eq!(BTreeSet::from(in_picture).len(), 4);
}

#[test]
fn line_is_stepped_by_pixel_with_its_decision_values() {
    let line = "canvas.pixels = [10, 10]\n[[line]]\npoints = [[0, 0], [4, 3]]";
    let folder = Folder::with(&[("line.toml", line)]);
    let pty = folder.view("line.toml");
    wait_for_panel(&pty, &["x y decision", "0 0 2", "1 1 0", "▸ 2 2 -2", "3 2 4", "4 3 2"]);
    pty.send("oos");
    for (keys, step, pixels) in [(HOME, "▸ 0 0 2", 1), (RIGHT, "▸ 1 1 0", 2), (LEFT, "▸ 0 0 2", 1)] {
        pty.send(keys);
        wait_for_panel(&pty, &[step]);
        pty.wait_until("the pixels so far", |screen| pixels_of(screen, [255; 3]) == pixels);
    }
}

#[test]
fn mesh_lists_its_triangles_and_scrolls() {
    let folder = Folder::with(&[("ball.toml", "[[mesh]]\nshape = 'sphere'")]);
    let pty = folder.view("ball.toml");
    let triangles = |screen: &Screen| -> Vec<String> {
        panel(screen).into_iter().filter(|line| line.starts_with("triangle")).collect()
    };
    let before = triangles(&pty.wait_for(" more"));
    pty.send(RIGHT);
    pty.wait_until("the next triangle", |screen| triangles(screen).first() == Some(&before[1]));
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
    pty.click(22, 10);
    let screen = wait_for_panel(&pty, &["#640064", "wall drawn", "behind hidden", "glass blended"]);
    assert!(screen.contains("pixel 22,23") && screen.contains("#c8000080 z 0."), "{}", screen.text());

    pty.send(&LEFT.repeat(21));
    wait_for_panel(&pty, &["#000000", "Only the background is here."]);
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
    wait_for_panel(&pty, &["#640000", "2 #c80000 3 #000000", "0 #c80000 1 #000000"]);
}
