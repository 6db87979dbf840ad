//! A folder of results: playing it, following it, and its contact sheet.

use super::*;

/// A red square around the origin.
fn square(side: u32) -> String {
    let corners = [(-1, -1), (1, -1), (1, 1), (-1, 1)].map(|(x, y)| (x * side as i32, y * side as i32));
    corners.map(|(x, y)| format!("v {x} {y} 0 1 0 0\n")).concat() + "f 1 2 3 4\n"
}

fn view(folder: &Folder, arguments: &[&str]) -> Pty {
    folder.rastr(&[arguments, &["--glyphs", "half", "--shading", "unlit", "--view", "front"]].concat()).spawn()
}

fn width_of_square(screen: &Screen) -> usize {
    let columns: Vec<usize> = cells_of(screen, [255, 0, 0]).into_iter().map(|cell| cell.0).collect();
    columns.iter().max().zip(columns.iter().min()).map_or(0, |(most, least)| most - least + 1)
}

/// Waits until `title` is shown with a square of about this width.
#[track_caller]
fn wait_for_square(pty: &Pty, title: &str, width: usize) {
    pty.wait_until(&format!("{title}, {width} wide"), |screen| {
        screen.contains(title) && width_of_square(screen).abs_diff(width) <= 2
    });
}

#[test]
fn a_run_is_scrubbed_and_played_at_the_scale_of_its_largest_step() {
    let folder = Folder::with(&[("s1.obj", &square(1)), ("s2.obj", &square(2)), ("s10.obj", &square(4))]);
    let pty = view(&folder, &["."]);
    // The picture is 38 pixels high, and the largest square fills 95% of it.
    wait_for_square(&pty, "s1.obj   1/3", 9);
    pty.send(".");
    wait_for_square(&pty, "s2.obj   2/3", 18);
    pty.send(")");
    wait_for_square(&pty, "s10.obj   3/3", 36);
    pty.send("---n");
    wait_for_square(&pty, "s1.obj   1/3", 6);
    pty.click(36, 21);
    wait_for_square(&pty, "s2.obj   2/3", 12);
    pty.send(" [[");
    wait_for_square(&pty, "3/3  playing", 24);
    wait_for_square(&pty, "1/3  playing", 6);
}

#[test]
fn the_scale_and_the_cut_hold_across_a_reload_until_they_are_reset() {
    let folder = Folder::with(&[("a.obj", &square(4))]);
    let pty = view(&folder, &["a.obj"]);
    wait_for_square(&pty, "a.obj", 38);
    pty.send(&format!("S{}", RIGHT.repeat(5)));
    pty.wait_for("0.8 is left out");
    folder.write("a.obj", &square(2));
    assert!(pty.wait_for("reload #1").contains("0.8 is left out"));
    pty.send("SSS");
    wait_for_square(&pty, "reload #1", 19);
    pty.send("r");
    wait_for_square(&pty, "reload #1", 38);
}

#[test]
fn models_of_other_names_and_sizes_are_each_fitted() {
    let folder = Folder::with(&[("bolt.obj", &square(1)), ("house.obj", &square(1000))]);
    let pty = view(&folder, &["."]);
    wait_for_square(&pty, "bolt.obj", 36);
    pty.send("n");
    wait_for_square(&pty, "house.obj", 36);
}

#[test]
fn an_empty_folder_is_followed_and_a_half_written_file_leaves_the_last_good_one() {
    let folder = Folder::with(&[]);
    let pty = view(&folder, &[".", "--follow"]);
    pty.wait_for("Waiting for the first file");
    folder.write("s9.obj", &square(4));
    wait_for_square(&pty, "s9.obj   following", 36);

    let text = square(2);
    folder.write("s10.obj", &text[..6]);
    wait_for_square(&pty, "last good picture", 36);
    folder.write("s10.obj", &text);
    wait_for_square(&pty, "2/2  following", 18);

    pty.send(",");
    wait_for_square(&pty, "1/2  paused", 36);
    folder.write("s11.obj", &square(1));
    wait_for_square(&pty, "1/3  paused", 36);
    pty.send(")");
    wait_for_square(&pty, "3/3  following", 9);
}

#[test]
fn a_training_run_is_followed_from_one_camera() {
    let camera = r#"[{"width": 9, "height": 9, "fx": 9, "fy": 9, "position": [0, 0, -9], "rotation": [[1,0,0],[0,1,0],[0,0,1]]}]"#;
    let folder = Folder::with(&[("cameras.json", camera), ("cfg_args", "x"), ("input.ply", "ply")]);
    let pty =
        folder.rastr(&[".", "--follow", "--glyphs", "half", "--shading", "centers", "--background", "black"]).spawn();
    pty.wait_for("Waiting for the first file");
    let names = "x y z f_dc_0 f_dc_1 f_dc_2 opacity scale_0 scale_1 scale_2 rot_0 rot_1 rot_2 rot_3".split(' ');
    let properties = names.map(|name| format!("property float {name}\n")).collect::<Vec<_>>().concat();
    for (step, x) in [(7000, 1), (30000, 3)] {
        let rows = [-x, x].map(|x| format!("{x} 0 0 9 -9 -9 9 0 0 0 1 0 0 0\n")).concat();
        std::fs::create_dir_all(folder.path(&format!("point_cloud/iteration_{step}"))).unwrap();
        let text = format!("ply\nformat ascii 1.0\nelement vertex 2\n{properties}end_header\n{rows}");
        folder.write(&format!("point_cloud/iteration_{step}/point_cloud.ply"), &text);
        // The picture is 38 pixels high, and shows 9 units.
        pty.wait_until("the two centres", |screen| {
            let is_red = |col: &usize| {
                (1..20)
                    .any(|row| screen.halves(*col, row).is_some_and(|it| it.iter().any(|it| it[0] > 40 && it[1] == 0)))
            };
            let width = (0..80).rfind(is_red).zip((0..80).find(is_red)).map_or(0, |(last, first)| last - first);
            screen.contains(&format!("iteration_{step}")) && width.abs_diff(2 * x as usize * 38 / 9) <= 2
        });
    }
}

#[test]
fn a_thumbnail_opens_and_escape_goes_back_to_the_sheet() {
    let folder = Folder::with(&[("0.toml", "oops")]);
    for n in 1..30 {
        folder.write(&format!("{n}.toml"), &triangle(if n == 13 { BLUE } else { RED }));
    }
    let pty = folder.rastr(&[".", "--sheet", "--glyphs", "half"]).spawn();
    pty.wait_until("the first page", |screen| screen.contains("error") && screen.contains("11.toml"));
    folder.write("0.toml", &triangle(GREEN));
    pty.wait_until("the saved file", |screen| cells_of(screen, GREEN).len() > 10);
    pty.send(&format!("{DOWN}{DOWN}{DOWN}{RIGHT}"));
    pty.wait_for("[13.toml]");
    pty.send("\r");
    pty.wait_until("the file", |screen| screen.contains("Active edges") && cells_of(screen, BLUE).len() > 20);
    pty.send("\x1b");
    pty.wait_for("page 2/3");
    pty.click(2, 2);
    pty.wait_until("the clicked file", |screen| screen.contains("Active edges") && screen.contains("13/30"));
}

#[test]
fn the_first_step_is_coloured_by_the_range_of_the_whole_run() {
    let folder = Folder::with(&[("s1.obj", &square(100)), ("s2.obj", &square(200)), ("s3.obj", &square(400))]);
    let pty = view(&folder, &[".", "--color-by", "x", "--panel", "off"]);
    pty.wait_until("the run's legend", |screen| screen.contains("s1.obj") && screen.contains("400"));
    pty.send("r");
    pty.wait_until("the step's legend", |screen| screen.contains("100") && !screen.contains("400"));
}
