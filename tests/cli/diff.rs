//! `rastr diff`: its inputs, its report and its exit status.

mod mistakes;
mod models;
#[cfg(unix)]
mod sessions;

use std::fs;

use image::{ImageBuffer, Luma, Rgb, RgbImage, Rgba, RgbaImage};
use serde_json::json;

use crate::support::{DOT, Folder, as_text, holds};

const ROOF: &str = "canvas.pixels = [10, 10]\n[[polygon]]\nname = 'roof'\npoints = [[1, 1], [5, 3], [2, 5]]\n";

/// A folder with `roof.toml`, and the picture that it gives.
fn roof() -> (Folder, RgbImage) {
    let folder = Folder::with(&[("roof.toml", ROOF)]);
    let picture = folder.rastr("render roof.toml --format ppm").succeeds().images().remove(0);
    (folder, picture)
}

fn p3(picture: &RgbImage) -> String {
    let levels: Vec<_> = picture.as_raw().iter().map(u8::to_string).collect();
    format!("P3\r\n# mine\r\n{} {}\r\n255\r\n{}\r\n", picture.width(), picture.height(), levels.join(" "))
}

/// A BMP of 24 bits, as a student would write one.
fn bmp(picture: &RgbImage) -> Vec<u8> {
    let header = [0, 0, 54, 40, picture.width(), picture.height(), 24 << 16 | 1, 0, 0, 0, 0, 0, 0];
    let mut bytes = [b"BM", header.map(u32::to_le_bytes).as_flattened()].concat();
    for row in picture.rows().rev() {
        bytes.extend(row.flat_map(|&Rgb([r, g, b])| [b, g, r]));
        bytes.extend(vec![0; picture.width() as usize % 4]);
    }
    bytes
}

#[test]
fn a_picture_is_the_same_in_every_form_that_students_save() {
    let scene = ROOF.to_owned() + "color = '#0a0d0a'\n";
    let folder = Folder::with(&[("roof.toml", &scene)]);
    let run = folder.rastr("render roof.toml --format ppm");
    let picture = &run.images()[0];
    picture.save(folder.path("a.png")).unwrap();
    let utf_16 = "\u{feff}".encode_utf16().chain(p3(picture).encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let text_mode = run.bytes.iter().flat_map(|&byte| if byte == b'\n' { vec![b'\r', byte] } else { vec![byte] });
    let files = [
        ("a.ppm", p3(picture).into_bytes()),
        ("b.ppm", utf_16),
        ("c.ppm", text_mode.collect()),
        ("a.bmp", bmp(picture)),
    ];
    for (name, bytes) in files {
        fs::write(folder.path(name), bytes).unwrap();
        folder.rastr(&format!("diff roof.toml {name}")).succeeds().prints("are the same");
        folder.rastr(&format!("diff {name} a.png")).succeeds();
    }
}

#[test]
fn a_difference_is_counted_shown_and_written() {
    let (folder, mut picture) = roof();
    picture.put_pixel(8, 2, Rgb([3, 0, 0]));
    picture.save(folder.path("mine.png")).unwrap();
    let run =
        folder.rastr("diff roof.toml mine.png -o d.png").exits(1).prints("1 of 100 pixels").prints("first at (8, 7)");
    assert!(run.out.contains("difference") && run.out.contains('X'), "{}", run.out);
    let written = image::open(folder.path("d.png")).unwrap().into_rgb8();
    let marked = written.enumerate_pixels().filter(|pixel| pixel.2.0 == [255, 0, 255]);
    assert_eq!(marked.map(|(x, y, _)| (x, y)).collect::<Vec<_>>(), [(8, 2)], "{}", as_text(&written));
    let record = &folder.rastr("diff mine.png roof.toml --json --tolerance 2").exits(1).records()[0];
    assert!(holds(record, &json!({"same": false, "pixels": 1, "causes": [], "unexplained": 1})), "{record}");
    folder.rastr("diff roof.toml mine.png --tolerance 3").succeeds();
}

#[test]
fn a_report_of_many_regions_fits_80_by_24() {
    let (folder, _) = roof();
    RgbImage::from_fn(900, 700, |x, y| Rgb([u8::from(x % 97 == 0 && y % 89 == 0) * 200; 3]))
        .save(folder.path("a.png"))
        .unwrap();
    let report = folder.rastr("diff a.png roof.toml").exits(1).prints("which is fitted to 900x700").out;
    assert!(report.lines().count() < 24 && report.lines().all(|line| line.chars().count() <= 80), "{report}");
}

#[test]
fn alpha_and_fine_values_count_though_they_do_not_show() {
    let folder = Folder::with(&[("black.toml", "background = 'black'")]);
    for (name, alpha, depth) in [("a", 255, 1000_u16), ("b", 0, 1003)] {
        RgbaImage::from_pixel(3, 2, Rgba([0, 0, 0, alpha])).save(folder.path(&format!("{name}.png"))).unwrap();
        ImageBuffer::from_pixel(3, 2, Luma([depth])).save(folder.path(&format!("{name}16.png"))).unwrap();
    }
    folder.rastr("diff a.png b.png").exits(1).prints("6 of 6 pixels");
    folder.rastr("diff black.toml b.png").succeeds();
    folder.rastr("diff a16.png b16.png --tolerance 2").exits(1).prints("1000 in a16.png, 1003 in b16.png");
    folder.rastr("diff a16.png b16.png --tolerance 3").succeeds();
}

#[test]
fn a_scene_is_compared_with_a_snapshot_at_each_of_its_times() {
    let scene = DOT.to_owned() + "[snapshot]\ntimes = [0, 1, 2]\n";
    let folder = Folder::with(&[("a.toml", &scene), ("b.toml", &scene.replace("'t'", "'t * t'"))]);
    folder.rastr("test a.toml --update").succeeds();
    folder.rastr("diff a.frame a.toml").succeeds().prints("at 3 times");
    for pair in ["a.frame b.toml", "a.toml b.toml"] {
        assert_eq!(folder.rastr(&format!("diff {pair} --json")).exits(1).records()[0]["times"], json!([2]));
        folder.rastr(&format!("diff {pair} --time 1")).succeeds();
    }
    folder.rastr("diff a.frame b.toml --time 5").refuses("no frame at time 5");
}

#[test]
fn other_sizes_differ_and_bad_input_is_trouble() {
    let (folder, picture) = roof();
    picture.save(folder.path("a.png")).unwrap();
    RgbImage::new(12, 9).save(folder.path("b.png")).unwrap();
    folder.rastr("diff a.png b.png -o d.png").exits(1).prints("differ in size: 10x10 and 12x9");
    assert_eq!(image::image_dimensions(folder.path("d.png")).unwrap(), (12, 10));
    folder.rastr("diff roof.toml b.png --pixels 10x10").exits(1).prints("differ in size");
    folder.write("cut.ppm", "P3 2 2 255 1 2 3");
    folder.rastr("diff a.png cut.ppm").refuses("cut.ppm");
    folder.rastr("diff none.png a.png").refuses("none.png");
    folder.rastr("diff . a.png").refuses("only the second");
    folder.rastr("diff a.png a.png --pixels 4x4").refuses("its own size");
    folder.rastr("diff a.png a.png --tolerance -1").refuses("from 0");
    folder.rastr("diff a.png a.png -o d.txt").refuses("PNG");
}

#[test]
fn a_folder_is_marked_past_a_bad_file_and_names_stay_text() {
    let (folder, picture) = roof();
    folder.write("class/ada/out.ppm", &p3(&picture));
    folder.write("class/ada/main.c", "int main() {}");
    folder.write("class/=1+2,x.ppm", &p3(&image::imageops::flip_vertical(&picture)));
    folder.write("class/bad.png", "not a picture at all");
    let run = folder.rastr("diff roof.toml class --csv -o out").exits(2);
    let rows: Vec<_> = run.out.lines().map(|row| row.replace('\\', "/")).collect();
    assert_eq!(rows[1], "\"'=1+2,x.ppm\",different,12,flipped-y,0,flipped-y");
    assert!(rows[2].starts_with("bad.png,error,,,,") && rows[3] == "ada/out.ppm,same,0,,0,the same", "{rows:?}");
    assert!(run.err.contains("main.c") && folder.path("out/=1+2,x.ppm.png").exists(), "{}", run.err);
    let records = folder.rastr("diff roof.toml class --json").exits(2).records();
    assert!(holds(&records[0], &json!({"file": "=1+2,x.ppm", "pixels": 12})) && records[1]["error"].is_string());
    fs::remove_file(folder.path("class/bad.png")).unwrap();
    folder.rastr("diff roof.toml class").exits(1).prints("2 files: 1 the same, 1 different, 0 with an error");
}

#[test]
fn an_empty_pixel_is_traced_to_the_edge_or_the_test_that_left_it_out() {
    let star = "[[polygon]]\npoints = [[5, 9], [7, 1], [1, 6], [9, 6], [3, 1]]";
    let away = "[[mesh]]\nvertices = [[0, 1, 0], [1, -1, 0], [-1, -1, 0]]\nfaces = [[0, 1, 2]]\ncull = 'back'";
    let line = "[[line]]\npoints = [[0, 0], [8, 4]]\nlast_pixel = false";
    let roof = ROOF.split_once('\n').unwrap().1;
    for (objects, pixel, reason) in [
        (roof, "5,3", "exactly on edge B at x = 5"),
        (roof, "2,5", "at y = 5, where edges B and C end"),
        (roof, "1,3", "left of the first edge, C, at x = 1 1/2"),
        (roof, "9,9", "wholly below scanline 9"),
        (star, "5,4", "even-odd leaves it out"),
        (line, "1,0", "a tie goes to NE, pixel (1, 1)"),
        (line, "8,4", "`last_pixel` is false"),
        (away, "5,5", "Triangle 0 covers the pixel, but faces away"),
        ("[[rect]]\nat = [0, 0]\nsize = [9, 9]\nclip = [[0, 0], [3, 3]]", "5,5", "outside its `clip` window"),
        ("[[circle]]\ncenter = [5, 5]\nradius = 4", "5,5", "inside its outline"),
    ] {
        let folder = Folder::with(&[("a.toml", &format!("canvas.pixels = [10, 10]\n{objects}"))]);
        let words = folder.rastr(&format!("trace a.toml --pixel {pixel}")).succeeds().prints("No fragments").out;
        assert!(words.split_whitespace().collect::<Vec<_>>().join(" ").contains(reason), "{reason}: {words}");
    }
}

#[test]
fn the_difference_never_replaces_an_input() {
    let (folder, picture) = roof();
    picture.save(folder.path("mine.png")).unwrap();
    let before = fs::read(folder.path("mine.png")).unwrap();
    folder.rastr("diff roof.toml mine.png -o ./mine.png").refuses("would replace one of the two files");
    assert_eq!(fs::read(folder.path("mine.png")).unwrap(), before);
}

#[test]
fn a_snapshot_without_pixels_is_refused() {
    for size in ["0x0", "2x0"] {
        let empty = format!("rastr snapshot 1\npixels {size}\nglyphs half\ncolor truecolor\ntime 0\n");
        let folder = Folder::with(&[("roof.toml", ROOF), ("empty.frame", &empty)]);
        for command in ["render empty.frame --format sixel", "diff roof.toml empty.frame --color truecolor"] {
            folder.rastr(command).refuses("has no pixels to show");
        }
    }
}
