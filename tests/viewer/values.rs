//! Reading off values in the viewer.

use super::{Folder, HOME, RIGHT, wait_for_panel};

/// A grid of points, whose heat is `scale` times their index, but for a hot one.
fn cloud(scale: u32, hot: u32) -> String {
    let row = |i| format!("{},{},0,{},{}\n", i % 10, i / 10, scale * if i == hot { 150 } else { i }, i % 3);
    "x,y,z,heat,kind\n".to_owned() + &(0..100).map(row).collect::<String>()
}

#[test]
fn a_stray_point_with_the_greatest_value_is_brought_into_sight() {
    let body = (0..400).map(|it| format!("{} {} {} 0\n", it % 20, it / 20, it % 7)).collect::<Vec<_>>().concat();
    let head = "ply\nformat ascii 1.0\nelement vertex 401\nproperty float x\nproperty float y\nproperty float z\n";
    for stray in ["900 40 -700", "300 200 900"] {
        let folder = Folder::with(&[("a.ply", &format!("{head}property float heat\nend_header\n{body}{stray} 5\n"))]);
        let pty = folder.rastr(&["a.ply", "--color-by", "heat", "--no-legend", "--glyphs", "half"]).spawn();
        pty.wait_for("401");
        pty.send("^");
        pty.wait_until("the mark", |screen| screen.contains("point 400") && screen.contains("max"));
    }
}

#[test]
fn the_hottest_point_is_found_by_keys_and_the_range_holds_across_a_reload() {
    let folder = Folder::with(&[("a.csv", &cloud(1, 37))]);
    let pty = folder.view("a.csv");
    pty.wait_for("; colour");
    pty.send("^");
    pty.wait_for("The greatest heat is 150, at point 37 (7, 3, 0).");
    wait_for_panel(&pty, &["Max point 37", "heat 150", "kind 1"]);
    folder.write("a.csv", &cloud(40, 62));
    let screen = pty.wait_for("The greatest heat is 6000, at point 62 (2, 6, 0).");
    assert!(screen.contains(" 140 ") && !screen.contains(" 4000 "), "{}", screen.text());
    pty.send("*");
    pty.wait_for(" 4000 ");
    pty.send(";_");
    pty.wait_for("The least kind is 0, at point 0 (0, 0, 0).");
}

#[test]
fn a_measurement_starts_at_the_hottest_point_itself() {
    let folder = Folder::with(&[("a.csv", &cloud(1, 37))]);
    let pty = folder.view("a.csv");
    pty.wait_for("; colour");
    pty.send("^");
    pty.wait_for("at point 37 (7, 3, 0).");
    pty.send("R");
    pty.wait_for("Measuring from (7, 3, 0)");
}

#[test]
fn a_pick_gives_a_point_of_the_file() {
    let pty_of = |folder: &Folder| folder.rastr(&["a.ply", "--view", "front", "--color-by", "heat"]).spawn();
    let header = "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n\
        property float heat\nelement face 1\nproperty list uchar int vertex_indices\nproperty int stress\nend_header\n";
    let folder = Folder::with(&[("a.ply", &format!("{header}0 0 0 1\n1 0 0 2\n1 1 0 3.25\n0 1 0 4\n4 0 1 2 3 77\n"))]);
    let pty = pty_of(&folder);
    pty.wait_for("max 4");
    pty.click(27, 6);
    pty.wait_for("The file's point 2, cell 0, at (1, 1, 0), has heat 3.25.");
    wait_for_panel(&pty, &["heat 3.25", "stress 77"]);
}

#[test]
fn each_pixel_of_a_large_picture_can_be_read_off() {
    let levels: Vec<String> =
        (0..300 * 200).map(|i| if i == 150 * 300 + 201 { 65000 } else { i }.to_string()).collect();
    let folder = Folder::with(&[("d.pgm", &format!("P2 300 200 65535\n{}", levels.join(" ")))]);
    let pty = folder.view("d.pgm");
    pty.wait_for("300×200");
    pty.send("^");
    pty.wait_for("x 201 y 150: value 65000");
    pty.send("]}");
    pty.wait_for("x 202 y 151: value 45502");
    pty.send(&format!("{}{RIGHT}", "+".repeat(20)));
    let screen = pty.wait_for("x 203 y 151: value 45503");
    let find_corner = |screen: &super::Screen| {
        let mut rows = screen.lines.iter().enumerate();
        rows.find_map(|(row, line)| Some((line.chars().position(|it| it == '┌')?, row)))
    };
    let (column, row) = find_corner(&pty.wait_for_quiet(std::time::Duration::from_millis(300)))
        .unwrap_or_else(|| panic!("the cursor frames a large pixel:\n{}", screen.text()));
    pty.click(column - 1, row + 2);
    pty.wait_for("x 202 y 151: value 45502");
    pty.send(HOME);
    pty.wait_for("x 0 y 0: value 0");
}

#[test]
fn the_hottest_point_and_cell_within_a_volume_have_their_positions() {
    let list = |count, hot| (0..count).map(|index| if index == hot { "9 " } else { "1 " }).collect::<String>();
    let grid = format!(
        "# vtk DataFile Version 3.0\nblock\nASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS 4 4 4\nORIGIN 10 0 0\nSPACING 1 2 4\n\
        POINT_DATA 64\nSCALARS heat float\nLOOKUP_TABLE default\n{}\n\
        CELL_DATA 27\nSCALARS load float\nLOOKUP_TABLE default\n{}\n",
        list(64, 1 + 4 * 2 + 16),
        list(27, 13)
    );
    let folder = Folder::with(&[("a.vtk", &grid)]);
    let pty = folder.view("a.vtk");
    pty.wait_for("; colour");
    pty.send("^");
    pty.wait_for("The greatest heat is 9, at point 25 (11, 4, 4). It is inside the volume.");
    pty.send(";");
    pty.wait_for("The greatest load is 9, at cell 13 (11.5, 3, 6). It is inside the volume.");
}
