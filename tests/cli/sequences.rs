//! Several files at once: a frame for each, a contact sheet, and a table of facts.

use image::RgbImage;

use crate::support::{DOT, Folder, TRIANGLE};

/// A square in the plane z = 0, around the origin.
fn square(side: f64) -> String {
    let h = side / 2.0;
    format!("v -{h} -{h} 0\nv {h} -{h} 0\nv {h} {h} 0\nv -{h} {h} 0\nf 1 2 3 4\n")
}

/// The side of the square that a picture shows, in pixels.
fn side_of(image: &RgbImage) -> f64 {
    (image.pixels().filter(|&pixel| pixel != image.get_pixel(0, 0)).count() as f64).sqrt()
}

fn growing() -> Folder {
    let folder = Folder::with(&[]);
    for side in [1, 2, 10] {
        folder.write(&format!("run/s{side}.obj"), &square(side.into()));
    }
    folder
}

#[test]
fn a_folder_and_a_shells_list_are_drawn_in_natural_order_at_one_scale() {
    let folder = growing();
    for files in ["run", "run/s1.obj run/s10.obj run/s2.obj"] {
        let frames = folder.rastr(&format!("render {files} --format ppm --pixels 200x200 --aa 1")).succeeds().images();
        let sides: Vec<f64> = frames.iter().map(side_of).collect();
        // The largest fills 95% of the frame.
        assert!(
            sides.len() == 3 && sides.iter().zip([19.0, 38.0, 190.0]).all(|(a, b)| (a - b).abs() < 2.5),
            "{sides:?}"
        );
    }
}

#[test]
fn a_gif_leaves_out_a_half_written_file_and_says_so() {
    let folder = growing();
    folder.write("run/s11.obj", "v 0 0");
    folder.rastr("render run -o a.gif --pixels 40x40").refuses("s11.obj");
    let mut gif = gif::DecodeOptions::new().read_info(std::fs::File::open(folder.path("a.gif")).unwrap()).unwrap();
    let delays = std::iter::from_fn(|| gif.read_next_frame().unwrap().map(|frame| frame.delay));
    assert_eq!(delays.collect::<Vec<_>>(), [10; 3]);
}

#[test]
fn fewer_frames_than_files_keep_the_first_and_the_last() {
    let folder = growing();
    let frames = |flags: &str| folder.rastr(&format!("render run --format ppm --pixels 40x40 {flags}")).images();
    let all = frames("");
    assert_eq!(frames("--frames 2"), [all[0].clone(), all[2].clone()]);
    assert_eq!(frames("--frames 99"), all);
}

#[test]
fn a_thumbnail_is_the_files_own_picture() {
    let folder = Folder::with(&[("all/a.obj", TRIANGLE), ("all/b.obj", &square(500.0))]);
    let sheet = folder.rastr("render all --sheet --format ppm --pixels 164x82").succeeds().images().remove(0);
    for (name, left) in [("a", 0), ("b", 84)] {
        let own = folder.rastr(&format!("render all/{name}.obj --format ppm --pixels 80x60")).images().remove(0);
        assert_eq!(image::imageops::crop_imm(&sheet, left, 0, 80, 60).to_image(), own);
        let label = image::imageops::crop_imm(&sheet, left, 60, 80, 22).to_image();
        assert!(label.pixels().filter(|pixel| pixel[0] > 128).count() > 30);
    }
}

#[test]
fn a_sheet_in_cells_names_every_file_and_marks_a_bad_one() {
    let folder = growing();
    folder.write("run/s3.obj", "v 0 0");
    let run = folder.rastr("run --sheet --size 80x12 --color none").refuses("s3.obj").prints("error");
    let places = ["s1.obj", "s2.obj", "s3.obj", "s10.obj"].map(|name| run.out.find(name).unwrap());
    assert!(places.is_sorted() && run.out.lines().count() == 12, "{}", run.out);
    folder.rastr("render run --sheet --size 2x2").refuses("no room for 4 thumbnails");
}

#[test]
fn info_on_a_folder_has_a_row_for_each_file() {
    let folder = growing();
    folder.write("run/s3.obj", "v 0 0");
    folder.write("run/t.toml", DOT);
    let table = folder.rastr("info run").refuses("s3.obj").out;
    let rows: Vec<String> = table.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    assert_eq!(
        rows[1..],
        [
            "s1.obj model 2 - 1 × 1 × 0 open",
            "s2.obj model 2 - 2 × 2 × 0 open",
            "s3.obj error",
            "s10.obj model 2 - 10 × 10 × 0 open",
            "t.toml scene - - - 1 object"
        ]
    );
    let records = folder.rastr("info run --json").records();
    assert!(records[2]["file"].as_str().unwrap().ends_with("s10.obj") && records[2]["area"] == 100);
}

#[test]
fn following_needs_one_folder_and_a_terminal() {
    let folder = growing();
    folder.rastr("run --follow").refuses("needs a terminal");
    folder.rastr("run/s1.obj --follow").refuses("takes one folder");
    folder.rastr("render run/s1.obj a.png").refuses("-o PATH");
}

#[test]
fn every_frame_has_the_colour_range_of_the_whole_run() {
    let folder = growing();
    let frames = |flags: &str| {
        folder.rastr(&format!("render run --format ppm --pixels 200x150 --color-by x {flags}")).succeeds().images()
    };
    assert_eq!(frames(""), frames("--range=-5,5"));
    assert_ne!(frames("")[0], frames("--range=-0.5,0.5")[0]);
}

#[test]
fn a_collection_is_played_in_order_of_time_with_the_parts_of_a_step_together() {
    let folder = Folder::with(&[]);
    for (name, x) in [("a", 0), ("b&c", 2)] {
        let points = format!("POINTS 4 float\n{x} 0 0 {0} 0 0 {0} 1 0 {x} 1 0", x + 1);
        let file =
            format!("# vtk DataFile Version 3.0\nx\nASCII\nDATASET POLYDATA\n{points}\nPOLYGONS 1 5\n4 0 1 2 3\n");
        folder.write(&format!("run/{name}.vtk"), &file);
    }
    let sets =
        [(10, "a"), (10, "b&amp;c"), (9, "a")].map(|(t, it)| format!("<DataSet timestep='{t}' file='{it}.vtk'/>"));
    folder.write(
        "run/all.pvd",
        &format!("<VTKFile type='Collection'><Collection>{}</Collection></VTKFile>", sets.concat()),
    );
    let areas = |files: &str| -> Vec<f64> {
        let flags = "--format ppm --pixels 300x200 --up y --view front --background black";
        let frames = folder.rastr(&format!("render {files} {flags}")).succeeds().images();
        frames.iter().map(|frame| (side_of(frame) / side_of(&frames[0])).powi(2).round()).collect()
    };
    assert_eq!([areas("run/all.pvd"), areas("run")], [[1.0, 2.0], [1.0, 1.0]]);
}
