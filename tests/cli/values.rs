//! Pictures, and colour by value.

use std::fs;
use std::io::Cursor;

use image::metadata::Orientation;
use image::{DynamicImage, ImageBuffer, ImageEncoder, ImageFormat, Luma, Rgb, RgbImage};
use rastr::{Colormap, Image, Object, Scene, View};
use serde_json::json;

use crate::support::{Folder, TRIANGLE};

/// Two squares side by side, with a property of points that is 50 times x, and one of cells.
const SQUARES: &str = "ply\nformat ascii 1.0\nelement vertex 6\nproperty float x\nproperty float y\nproperty float z\n\
    property float heat\nproperty float gap\nelement face 2\nproperty list uchar int vertex_indices\nproperty float stress\n\
    end_header\n0 0 0 0 1\n1 0 0 50 1\n2 0 0 100 nan\n0 1 0 0 1\n1 1 0 50 1\n2 1 0 100 nan\n4 0 1 4 3 1\n4 1 2 5 4 4\n";

fn gradient() -> RgbImage {
    RgbImage::from_fn(7, 4, |x, y| Rgb([30 * x as u8, 60 * y as u8, 255 - (x * y) as u8]))
}

fn load(bytes: &[u8]) -> rastr::Result<Image> {
    let folder = Folder::with(&[]);
    fs::write(folder.path("a"), bytes).unwrap();
    Image::load(folder.path("a"))
}

fn values(image: &Image, x: u32, y: u32) -> Vec<f64> {
    image.values(x, y).map(|(_, value)| value).collect()
}

fn npy(descr: &str, order: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

fn png(folder: &Folder, arguments: &str) -> RgbImage {
    let run = folder.rastr(&format!("render {arguments} --format png")).succeeds();
    image::load_from_memory(&run.bytes).unwrap().into_rgb8()
}

#[test]
fn a_picture_is_rendered_with_its_own_pixels_and_enlarged_in_sharp_squares() {
    let folder = Folder::with(&[("a.toml", "[[image]]\nfile = 'a.png'")]);
    for name in ["a.png", "a.webp"] {
        gradient().save(folder.path(name)).unwrap();
        assert_eq!(png(&folder, name), gradient());
    }
    let enlarged = RgbImage::from_fn(35, 20, |x, y| gradient()[(x / 5, y / 5)]);
    assert_eq!(png(&folder, "a.toml --pixels 35x20"), enlarged);
    folder.rastr("render a.png -o a.gif").succeeds();
    assert_eq!(png(&folder, "a.gif"), gradient());
}

#[test]
fn every_exif_orientation_is_undone_as_the_image_crate_does_it() {
    for tag in 1..=8 {
        let little = [b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0", &[tag, 0][..], &[0; 6]].concat();
        let big = [b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01", &[0, tag][..], &[0; 6]].concat();
        let (mut png, mut jpeg) = (Vec::new(), Vec::new());
        let mut encoder = image::codecs::png::PngEncoder::new(&mut png);
        encoder.set_exif_metadata(little).unwrap();
        gradient().write_with_encoder(encoder).unwrap();
        let mut encoder = image::codecs::jpeg::JpegEncoder::new(&mut jpeg);
        encoder.set_exif_metadata(big).unwrap();
        gradient().write_with_encoder(encoder).unwrap();
        for file in [png, jpeg] {
            let (found, mut expected) = (load(&file).unwrap(), image::load_from_memory(&file).unwrap());
            expected.apply_orientation(Orientation::from_exif(tag).unwrap());
            assert_eq!((found.width(), found.height()), (expected.width(), expected.height()));
            for (x, y, pixel) in expected.into_rgb8().enumerate_pixels() {
                assert_eq!(values(&found, x, y), pixel.0.map(f64::from), "orientation {tag}");
            }
        }
    }
}

#[test]
fn a_depth_map_keeps_its_sixteen_bits_and_opens_as_a_heat_map() {
    let (depths, mut file) = (ImageBuffer::from_fn(3, 1, |x, _| Luma([1001 + x as u16])), Cursor::new(Vec::new()));
    DynamicImage::from(depths).write_to(&mut file, ImageFormat::Png).unwrap();
    assert_eq!(values(&load(file.get_ref()).unwrap(), 2, 0), [1003.0]);
    let folder = Folder::with(&[]);
    fs::write(folder.path("d.png"), file.get_ref()).unwrap();
    let info = folder.rastr("info d.png --json").succeeds().records();
    assert_eq!(info, [json!({ "kind": "image", "size": [3, 1], "properties": { "value": [1001, 1003] } })]);
    let colors = png(&folder, "d.png --no-legend");
    assert_eq!([colors[(0, 0)].0, colors[(2, 0)].0], [[0x44, 0x01, 0x54], [0xfd, 0xe7, 0x25]]);
    folder.rastr("render d.png --format text").prints("max 1003").prints("min 1001").prints("1002");
}

#[test]
fn netpbm_is_read_as_text_and_as_bytes() {
    let files: [(&[u8], &[f64]); 8] = [
        (b"P1\n2 2\n11\n1 0", &[1.0]),
        (b"P2 2 2 # a comment\n 1000\n0 0 0 999\n", &[999.0]),
        (b"P3\r\n#made by hand\r\n2 2\r\n15\r\n0 0 0 0 0 0 0 0 0 1 2 15", &[1.0, 2.0, 15.0]),
        (b"P4 2 2\n\xc0\x80", &[1.0]),
        (b"P5 2 2 65535\n\0\0\0\0\0\0\x01\x02", &[258.0]),
        (b"P5 2 2 255\n\n  \x07", &[7.0]),
        (b"P5\r\n2 2\r\n255\r\n\0\0\0\x07", &[7.0]),
        (b"P6 2 2 255 000000000abc", &[97.0, 98.0, 99.0]),
    ];
    for (file, last) in files {
        assert_eq!(values(&load(file).unwrap(), 1, 1), last, "{}", file.escape_ascii());
        for length in 0..file.len() - 4 {
            assert!(load(&file[..length]).is_err(), "{}", file[..length].escape_ascii());
        }
    }
    let folder = Folder::with(&[("a.ppm", "P3 2 1 15 15 0 5 0 0 0"), ("b.ppm", "P3 2 1 255 1 2 3 4 -5 6")]);
    assert_eq!(png(&folder, "a.ppm")[(0, 0)].0, [255, 0, 85]);
    folder.rastr("check b.ppm").refuses("pixel 1,0 is `-5`");
    assert!(load(b"P6 16000 16000 255\n").unwrap_err().message().contains("more than the file holds"));
}

#[test]
fn an_exr_gives_its_linear_light() {
    let image = Image::load(crate::support::in_project("src/load/image/tests/zip.exr")).unwrap();
    let found: Vec<_> = image.values(20, 3).take(3).map(|(name, value)| (name, (value * 100.0).round())).collect();
    assert_eq!(found, [("R", 0.0), ("G", 22.0), ("B", 100.0)]);
}

#[test]
fn arrays_are_heat_maps_and_pictures_in_either_memory_order() {
    let data: Vec<u8> = (0..30).collect();
    let at = |order, shape| values(&load(&npy("|u1", order, shape, &data)).unwrap(), 4, 1);
    assert_eq!([at("False", "6, 5"), at("True", "6, 5"), at("False", "1, 6, 5, 1")], [[9.0], [25.0], [9.0]]);
    assert_eq!([at("False", "2, 5, 3"), at("False", "3, 2, 5")], [[27.0, 28.0, 29.0], [9.0, 19.0, 29.0]]);
    let folder = Folder::with(&[]);
    let floats = [1.0f32, 0.2, 0.0].repeat(4).into_iter().flat_map(f32::to_be_bytes).collect::<Vec<_>>();
    for (shape, kind) in [("4, 3", "model"), ("3, 4", "image"), ("2, 2, 3", "image")] {
        fs::write(folder.path("a.npy"), npy(">f4", "False", shape, &floats)).unwrap();
        assert_eq!(folder.rastr("info a.npy --json").records()[0]["kind"], kind);
    }
    assert_eq!(png(&folder, "a.npy")[(1, 1)].0, [255, 51, 0]);
}

#[test]
fn a_texture_beside_its_model_is_neither_tested_nor_checked() {
    let folder = Folder::with(&[("m.obj", TRIANGLE), ("m.bmp", "not a picture"), ("only/a.ppm", "P3 1 1 1 9")]);
    folder.rastr("render m.obj -o m.frame").succeeds();
    folder.rastr("test .").succeeds().prints("m.obj");
    folder.rastr("check .").succeeds();
    folder.rastr("check only").refuses("a.ppm");
}

/// The greys along the middle row of the squares, each of which is 50 pixels wide.
fn greys(keys: &str) -> Vec<[u8; 3]> {
    let scene = format!(
        "camera = {{ position = [1, 0.5, 5], target = [1, 0.5, 0], projection = 'orthographic', height = 1 }}\n\
        render.antialias = 1\n[[mesh]]\nfile = 'a.ply'\nshading = 'unlit'\nlegend = false\n{keys}"
    );
    let image = png(&Folder::with(&[("a.ply", SQUARES), ("a.toml", &scene)]), "a.toml --pixels 100x50");
    (0..100).map(|x| image[(x, 25)].0).collect()
}

#[test]
fn the_value_is_interpolated_across_a_face_and_not_the_colour() {
    for keys in ["color_by = 'heat'\ncolor_range = [20, 30]", "color_by = 'X'\ncolor_range = [0.4, 0.6]"] {
        for (x, [grey, ..]) in (0..).zip(greys(&format!("colormap = 'gray'\n{keys}"))) {
            let expected = ((f64::from(x) + 0.5 - 20.0) / 10.0).clamp(0.0, 1.0) * 255.0;
            assert!((f64::from(grey) - expected).abs() <= 1.5, "{x}: {grey}");
        }
    }
}

#[test]
fn a_cell_has_one_colour_and_so_has_a_face_with_nan() {
    let halves = |left, right| [[left; 50], [right; 50]].concat();
    assert_eq!(greys("color_by = 'stress'\ncolormap = 'gray'\ncolor_range = [0, 5]"), halves([51; 3], [204; 3]));
    assert_eq!(greys("color_by = 'gap'\ncolor_range = [0, 1]"), halves([0xfd, 0xe7, 0x25], [0x90; 3]));
}

#[test]
fn overhang_is_the_angle_from_the_vertical_and_nothing_on_the_bed() {
    let bed = "v 0 0 0\nv 1 0 0\nv 0 0 1\nf 1 2 3\n";
    let leaning = format!("{bed}v 0 1 0\nv 1 1 0\nv 0 2.7320508 1\nf 4 5 6\n");
    let folder = Folder::with(&[("a.obj", &leaning)]);
    folder.rastr("render a.obj --color-by overhang --format text").prints("max 30").prints("min 0");
    folder.rastr("render a.obj --color-by overhang --up z --format text").prints("max 0");
}

#[test]
fn the_legend_has_round_numbers_and_the_outlier_that_its_range_ignores() {
    let rows = (0..200).map(|i| format!("{},{},0,{}\n", i % 20, i / 20, if i == 7 { 1e6 } else { f64::from(i) }));
    let folder = Folder::with(&[("a.csv", &format!("x,y,z,load\n{}", rows.collect::<String>()))]);
    let text = folder.rastr("render a.csv --color-by load --size 80x24 --format text").succeeds().out;
    let legend: Vec<String> =
        text.lines().map(|line| line.chars().skip(69).filter(char::is_ascii_graphic).collect()).collect();
    let words: Vec<_> = legend.iter().filter(|it| !it.is_empty()).collect();
    assert_eq!(words, ["load", "max1000000", "150", "100", "50", "0", "min0"]);
    folder.rastr("render a.csv --color-by lod").refuses("did you mean \"load\"?");
    assert!(folder.rastr("render a.csv --range 0,1").exits(0).err.contains("--range does nothing"));
}

#[test]
fn a_shader_runs_on_each_point_of_a_cloud() {
    let scene = "camera = { position = [0, 0, 5], target = [0, 0, 0], projection = 'orthographic', height = 4 }\n\
        render.antialias = 1\n[[mesh]]\nfile = 'a.xyz'\nshader = ['x < 0', 'x > 0', '0', 'y < 0.5']";
    let image =
        png(&Folder::with(&[("a.xyz", "-1 0 0\n1 0 0\n0.5 1 0\n"), ("a.toml", scene)]), "a.toml --pixels 41x41");
    let lit = image.enumerate_pixels().filter(|it| it.2.0 != [0; 3]).map(|(x, y, pixel)| (x, y, pixel.0));
    assert_eq!(lit.collect::<Vec<_>>(), [(10, 20, [255, 0, 0]), (30, 20, [0, 255, 0])]);
}

#[test]
fn the_library_colours_a_grid_whatever_the_order_of_its_builders() {
    let grid = || Object::image(Image::of_values(2, 1, [1.0, 3.0]).unwrap()).legend(false);
    let first = grid().color_range(0.0, 5.0).colormap(Colormap::Gray).color_by("value").unwrap();
    for object in [first, grid().color_by("value").unwrap().colormap(Colormap::Gray).color_range(0.0, 5.0)] {
        assert_eq!(Scene::new().object(object).render(&View::new(2, 1)).unwrap().pixels(), [[51; 3], [153; 3]]);
    }
    assert!(grid().color_by("x").is_err() && Image::of_values(2, 2, [0.0]).is_err());
}
