//! Models that are opened by themselves.

use std::fmt::Write as _;
use std::io::{Cursor, Write};
use std::path::Path;

use glam::DVec3;

use crate::load::Loader;
use crate::{ErrorKind, Frame, Result, Scene, View};

fn open(name: &str, content: impl AsRef<[u8]>) -> Result<Scene> {
    Loader::default().load_bytes(content.as_ref(), Path::new(name)).map(|loaded| loaded.scene)
}

/// The box around what is not background, and how many pixels that is.
fn covered(frame: &Frame) -> ([u32; 2], usize) {
    let all = (0..frame.height()).flat_map(|y| (0..frame.width()).map(move |x| [x, y]));
    let drawn: Vec<_> = all.filter(|&[x, y]| frame.get(x as i32, y as i32) != frame.get(0, 0)).collect();
    let reach = |axis: usize| drawn.iter().map(move |pixel| pixel[axis]);
    ([0, 1].map(|axis| reach(axis).max().unwrap() - reach(axis).min().unwrap() + 1), drawn.len())
}

/// Points spread evenly over a unit sphere.
fn ball(count: u32) -> String {
    let mut file = String::new();
    for step in 0..count {
        let (y, turn) = (1.0 - f64::from(2 * step + 1) / f64::from(count), f64::from(step) * 2.399_963_229_7);
        let radius = (1.0 - y * y).sqrt();
        writeln!(file, "{} {y} {}", radius * turn.cos(), radius * turn.sin()).unwrap();
    }
    file
}

#[test]
fn kinds_that_are_not_read_are_named() {
    for (name, content, kind) in [
        ("a.FBX", &b"\x01\x02"[..], "FBX"),
        ("<stdin>", b"Kaydara FBX Binary  \0\x1a\0", "FBX"),
        ("a.obj", b"; FBX 7.4.0 project file", "FBX"),
        ("a.dae", b"<?xml version='1.0'?>", "COLLADA"),
        ("a.xml", b"<?xml version='1.0'?>\n<!-- a > b -->\n<COLLADA/>", "COLLADA"),
        ("a", b"ISO-10303-21;\nHEADER;", "STEP"),
        ("a.usdz", b"PK\x03\x04", "USD"),
        ("a.blend", b"\x1f\x8b\x08", "Blender"),
    ] {
        let error = open(name, content).unwrap_err();
        assert_eq!((error.kind(), error.file()), (ErrorKind::Unsupported, Some(Path::new(name))));
        assert!(error.message().starts_with(kind) && error.to_string().contains("glTF"), "{error}");
    }
}

#[test]
fn a_3mf_model_stands_on_its_z() {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    zip.start_file("3D/3dmodel.model", zip::write::SimpleFileOptions::default()).unwrap();
    let text = "<model><resources><object id='1'><mesh><vertices><vertex x='0' y='0' z='0'/><vertex x='1' y='0' z='0'/>\
        <vertex x='0' y='1' z='9'/></vertices><triangles><triangle v1='0' v2='1' v3='2'/></triangles></mesh></object>\
        </resources><build><item objectid='1'/></build></model>";
    zip.write_all(text.as_bytes()).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let (path, bytes) = (folder.path().join("a.3mf"), zip.finish().unwrap().into_inner());
    std::fs::write(&path, &bytes).unwrap();
    for scene in [Scene::load(path), open("<stdin>", bytes)] {
        let ([width, height], _) = covered(&scene.unwrap().render(&View::new(60, 60)).unwrap());
        assert!(height > 4 * width, "{width}x{height}");
    }
}

#[test]
fn a_few_far_points_do_not_count_in_framing() {
    let [plain, strayed] = ["", "900 40 -300\n0 -700 2"].map(|more| open("a.xyz", ball(2000) + more).unwrap());
    let [own, other] = [&plain, &strayed].map(|scene| covered(&scene.render(&View::new(100, 100)).unwrap()).0);
    assert!(own[1] > 80 && own == other, "{own:?} {other:?}");
    assert!(plain.warnings.is_empty() && strayed.warnings[0].message().contains("2 points far from the rest"));
}

#[test]
fn a_cloud_is_closed_and_shaded_as_its_surface_at_any_size() {
    let scene = open("a.xyz", ball(40_000)).unwrap();
    for (width, height) in [(130, 96), (1000, 800)] {
        let frame = scene.render(&View::new(width, height)).unwrap();
        let ([across, up], count) = covered(&frame);
        let disc = f64::from(across * up) * std::f64::consts::FRAC_PI_4;
        // Squares stand out a little around the rim.
        assert!((0.99..1.06).contains(&(count as f64 / disc)), "{count} of {disc}");
        let red = |step: i32| {
            let [x, y] = [(width, step), (height, -step)].map(|(side, step)| side as i32 / 2 + step * up as i32 / 8);
            frame.get(x, y).unwrap()[0]
        };
        assert!(red(-2) > red(0) + 10 && red(0) > red(2) + 30, "{:?}", [-2, 0, 2].map(red));
    }
}

#[test]
fn normals_are_those_of_the_surface() {
    let scene = open("a.xyz", ball(5000)).unwrap();
    let (cloud, mesh) =
        (scene.objects[0].mesh_instance().unwrap().cloud.as_ref().unwrap(), scene.objects[0].as_mesh().unwrap());
    assert!((cloud.spacing / (4.0 * std::f64::consts::PI / 5000.0).sqrt() - 1.0).abs() < 0.15);
    for (normal, position) in cloud.normals[0].iter().zip(&mesh.parts()[0].positions) {
        assert!(DVec3::from_array(normal.map(f64::from)).dot(position.as_dvec3()).abs() > 0.97 * 127.0);
    }
}

#[test]
fn far_points_fade() {
    let frame =
        open("a.xyz", "-1 -1 -1\n1 1 1").unwrap().camera(crate::Camera::new()).render(&View::new(200, 200)).unwrap();
    let brightest = |rows: std::ops::Range<i32>| {
        rows.flat_map(|y| (0..200).map(move |x| (x, y))).map(|(x, y)| frame.get(x, y)).max()
    };
    assert!(brightest(100..200).flatten().unwrap()[0] > brightest(0..100).flatten().unwrap()[0] + 50);
}

#[test]
fn clouds_without_extent_are_drawn() {
    for file in ["1 2 3", "1 2 3\n1 2 3", "0 0 0\n1e-40 0 0", "-3e38 0 0\n3e38 0 0\n0 3e38 1", "0 0 0\n1 0 0\n2 0 0"] {
        assert!(covered(&open("a.xyz", file).unwrap().render(&View::new(40, 40)).unwrap()).1 > 0, "{file}");
    }
}
