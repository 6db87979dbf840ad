//! The flags that set a model up for a picture.

use image::RgbaImage;

use crate::support::Folder;

/// A cube whose corners are red with x, green with y and blue with z.
fn cube() -> Folder {
    let corner = |n: u8| format!("v {0} {1} {2} {0} {1} {2}\n", n & 1, n >> 1 & 1, n >> 2);
    let faces = "f 1 3 4 2\nf 1 2 6 5\nf 3 7 8 4\nf 1 5 7 3\nf 2 4 8 6\nf 5 6 8 7\n";
    Folder::with(&[("cube.obj", &((0..8).map(corner).collect::<String>() + faces))])
}

fn picture(folder: &Folder, flags: &str) -> RgbaImage {
    let run = folder.rastr(&format!("render cube.obj -o a.png --pixels 101x101 --shading unlit --no-edges {flags}"));
    assert!(run.status == Some(0) && run.err.is_empty(), "{flags}: {}", run.err);
    image::open(folder.path("a.png")).unwrap().into_rgba8()
}

#[test]
fn each_view_faces_its_side() {
    let folder = cube();
    for (flags, halves) in [
        ("--view front", [1, 1, 2]),
        ("--view back", [1, 1, 0]),
        ("--view right", [2, 1, 1]),
        ("--view left", [0, 1, 1]),
        ("--view top", [1, 2, 1]),
        ("--view bottom", [1, 0, 1]),
        ("--view iso --ortho", [2, 2, 2]),
        ("--view -90,0", [0, 1, 1]),
        ("--view top --up z", [1, 1, 2]),
        ("--view front --spin 45 --time 2", [0, 1, 1]),
    ] {
        let seen = picture(&folder, flags)[(50, 50)].0;
        assert!((0..3).all(|c| i32::from(seen[c]).abs_diff(halves[c] * 255 / 2) <= 4), "{flags}: {seen:?}");
    }
}

#[test]
fn ortho_keeps_far_edges_as_long_as_near_ones() {
    let folder = cube();
    let width = |flags: &str, y: u32| {
        let picture = picture(&folder, &format!("--view 0,30 --background transparent {flags}"));
        (0..101).filter(|&x| picture[(x, y)][3] > 127).count()
    };
    assert_eq!(width("--ortho", 20), width("--ortho", 60));
    assert!(width("", 20) + 3 < width("", 45));
}

#[test]
fn transparent_picture_laid_on_black_is_the_one_drawn_there() {
    let folder = cube();
    let cutout = picture(&folder, "--background transparent");
    assert_eq!((cutout[(0, 0)][3], cutout[(50, 50)][3]), (0, 255));
    assert!(cutout.pixels().any(|pixel| (1..255).contains(&pixel[3])));
    for (own, drawn) in cutout.pixels().zip(picture(&folder, "--background black").pixels()) {
        assert!((0..3).all(|c| (u32::from(own[c]) * u32::from(own[3]) / 255).abs_diff(drawn[c].into()) <= 1));
    }
    let on_white = picture(&folder, "--background white");
    assert!(cutout.pixels().zip(on_white.pixels()).all(|(own, drawn)| own[3] < 255 || own == drawn));
}

#[test]
fn background_is_the_nearest_whole_level_as_in_a_scene() {
    let folder = cube();
    assert_eq!(picture(&folder, "--background rgb(10.4,99.6,200.4)"), picture(&folder, "--background #0a64c8"));
}

#[test]
fn what_cannot_be_done_is_said() {
    let folder = cube();
    folder.write("flat.toml", "[[circle]]\ncenter = [9, 9]\nradius = 5");
    for (arguments, status, words) in [
        ("cube.obj -o a.gif --background transparent", 2, "only cells, a PNG"),
        ("cube.obj --animation Walk", 2, "no animation \"Walk\""),
        ("cube.obj --view 0,91", 2, "from -90 to 90"),
        ("flat.toml --view top", 0, "--view does nothing"),
    ] {
        let run = folder.rastr(&format!("render {arguments}"));
        assert!(run.status == Some(status) && run.err.contains(words), "{arguments}: {}", run.err);
    }
}

#[test]
fn animation_is_chosen_by_its_number_or_left_out_and_info_lists_it() {
    let folder = Folder::with(&[("a.gltf", include_str!("snapshots/model-0.1.0.gltf"))]);
    let at = |time: &str, clip: &str| folder.rastr(&format!("render a.gltf --time {time} --animation {clip}")).out;
    assert!(at("0", "0") != at("0.4", "0") && at("0", "none") == at("0.4", "none"));
    assert!(folder.rastr("info a.gltf --json").out.contains("\"animations\":[{\"name\":"));
}

#[test]
fn spinning_gif_is_one_whole_turn() {
    let folder = cube();
    folder.rastr("render cube.obj -o a.gif --spin -180 --fps 6").succeeds();
    let mut gif = gif::DecodeOptions::new().read_info(std::fs::File::open(folder.path("a.gif")).unwrap()).unwrap();
    assert_eq!(std::iter::from_fn(|| gif.read_next_frame().unwrap().map(drop)).count(), 12);
}

#[test]
fn info_takes_several_files_and_names_the_unit_that_a_format_has() {
    let folder = cube();
    folder.write("a.gltf", include_str!("snapshots/model-0.1.0.gltf"));
    let run = folder.rastr("info cube.obj missing.stl a.gltf --json").exits(2);
    let units: Vec<_> = run.records().iter().map(|record| record["unit"].as_str().map(str::to_owned)).collect();
    assert_eq!(units, [None, Some("m".into())]);
}

fn image_of(folder: &Folder, arguments: &str) -> RgbaImage {
    folder.rastr(&format!("render {arguments} -o a.png")).succeeds();
    image::open(folder.path("a.png")).unwrap().into_rgba8()
}

/// The columns and the rows in which a picture differs from its corner.
fn extent(picture: &RgbaImage) -> [(u32, u32); 2] {
    let drawn = || picture.enumerate_pixels().filter(|(.., pixel)| **pixel != picture[(0, 0)]).map(|(x, y, _)| [x, y]);
    [0, 1].map(|axis| drawn().fold((u32::MAX, 0), |(low, high), at| (low.min(at[axis]), high.max(at[axis]))))
}

#[test]
fn a_model_or_a_drawing_is_a_thousand_pixels_wide_and_a_scene_is_not() {
    let folder = cube();
    folder.write("a.svg", "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 50 10'><path d='M0 0h9v9z'/></svg>");
    folder.write("a.toml", "[[mesh]]\nshape = 'cube'");
    let sizes = ["cube.obj", "a.svg", "a.toml", "cube.obj --size 9x3"].map(|it| image_of(&folder, it).dimensions());
    assert_eq!(sizes, [(1000, 750), (1000, 200), (80, 48), (9, 6)]);
}

#[test]
fn a_model_fills_its_frame_from_the_middle() {
    let [(left, right), (top, bottom)] = extent(&image_of(&cube(), "cube.obj --pixels 300x200"));
    assert!((186..196).contains(&(bottom - top)), "{top} to {bottom}");
    assert!(top.abs_diff(199 - bottom) <= 2 && left.abs_diff(299 - right) <= 4, "{left} {right} {top} {bottom}");
}

#[test]
fn an_stl_stands_on_z_and_a_flat_model_shows_its_face() {
    let facet = |corners: &str| {
        let vertices = corners.replace(',', "\nvertex ");
        format!("solid\nfacet normal 0 0 0\nouter loop\nvertex {vertices}\nendloop\nendfacet\nendsolid\n")
    };
    let folder =
        Folder::with(&[("tall.stl", &facet("0 0 0,1 1 0,0 0 9")), ("flat.stl", &facet("0 0 0,9 0 0,4 9 0.5"))]);
    let size =
        |name: &str| extent(&image_of(&folder, &format!("{name} --pixels 100x100"))).map(|(low, high)| high - low);
    let ([width, height], flat) = (size("tall.stl"), size("flat.stl"));
    assert!(height > 4 * width && flat.iter().all(|&side| side > 60), "{width} {height} {flat:?}");
}

#[test]
fn a_dark_model_gets_a_pale_background_and_a_pale_one_a_dark() {
    let model = |level: f32| {
        format!(
            "v 0 0 0 {level} {level} {level}\nv 1 0 0 {level} {level} {level}\nv 0 1 1 {level} {level} {level}\nf 1 2 3"
        )
    };
    let folder = Folder::with(&[("dark.obj", &model(0.1)), ("pale.obj", &model(0.9))]);
    let [dark, pale] = ["dark", "pale"].map(|name| image_of(&folder, &format!("{name}.obj --pixels 40x40"))[(0, 0)][1]);
    assert!(dark > 200 && pale < 60, "{dark} {pale}");
}

#[test]
fn the_gif_of_an_animated_model_is_one_loop() {
    let folder = Folder::with(&[("a.gltf", include_str!("snapshots/model-0.1.0.gltf"))]);
    let seconds = folder.rastr("info a.gltf --json").records()[0]["animations"][0]["seconds"].as_f64().unwrap();
    folder.rastr("render a.gltf -o a.gif --fps 10 --pixels 60x60").succeeds();
    let mut gif = gif::DecodeOptions::new().read_info(std::fs::File::open(folder.path("a.gif")).unwrap()).unwrap();
    let hundredths: u16 = std::iter::from_fn(|| gif.read_next_frame().unwrap().map(|frame| frame.delay)).sum();
    assert_eq!(f64::from(hundredths), (seconds * 10.0).round() * 10.0);
}

#[test]
fn a_transparent_background_sets_no_colour_in_cells_and_has_alpha_in_kitty_images() {
    let square = "[[polygon]]\npoints = [[1, 1], [2, 1], [2, 4], [1, 4]]\ncolor = '#102030'";
    let folder = Folder::with(&[("a.toml", square)]);
    let shown =
        |format: &str| folder.rastr(&format!("render a.toml --size 3x2 --background transparent --format {format}"));
    let cells = shown("ansi").succeeds().out;
    let last = cells.lines().nth(1).unwrap();
    assert!(last.contains("38;2;16;32;48m▀") && !last.contains("48;2"), "{cells:?}");
    // In base64 this is the end of a PNG header that says RGBA.
    assert!(shown("kitty").succeeds().out.contains("CAYAAA"));
}
