//! Gaussian splats. The files in `splats/` are `a.ply`, which is random, as the tool `splat-transform` converts it.
//! The SPZ files are from its version 2.7, which turns y up as that format asks.

use std::fs;
use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use glam::{DVec3, Mat3, Quat, Vec3};

use super::{Folder, Opened, assert_refused, open, try_open};
use crate::scene::mesh::Splat;
use crate::{Camera, Mesh, Object, Scene, Shading, View};

pub(super) const FILES: [(&str, &[u8]); 7] = [
    ("a.ply", include_bytes!("splats/a.ply")),
    ("a.compressed.ply", include_bytes!("splats/a.compressed.ply")),
    ("3.spz", include_bytes!("splats/3.spz")),
    ("4.spz", include_bytes!("splats/4.spz")),
    ("2.sog", include_bytes!("splats/2.sog")),
    ("3.sog", include_bytes!("splats/3.sog")),
    ("a.splat", include_bytes!("splats/a.splat")),
];

const NAMES: &str = "x y z f_dc_0 f_dc_1 f_dc_2 opacity scale_0 scale_1 scale_2 rot_0 rot_1 rot_2 rot_3";

fn header(format: &str, count: usize, names: &str) -> String {
    let properties = names.split(' ').map(|name| format!("property float {name}\n")).collect::<Vec<_>>().concat();
    format!("ply\nformat {format} 1.0\nelement vertex {count}\n{properties}end_header\n")
}

/// A file of splats that have these centres and one size.
fn ply(centers: impl IntoIterator<Item = Vec3>, size: f32) -> Vec<u8> {
    let row = |it: Vec3| [it.x, it.y, it.z, 1., 0., 0., 3., size.ln(), size.ln(), size.ln(), 1., 0., 0., 0.];
    let rows: Vec<_> = centers.into_iter().map(row).collect();
    let body = rows.as_flattened().iter().flat_map(|number| number.to_le_bytes());
    header("binary_little_endian", rows.len(), NAMES).bytes().chain(body).collect()
}

fn splats(model: &Opened) -> Vec<Splat> {
    let splats = model.mesh.splats().unwrap();
    (0..splats.len).filter_map(|index| splats.get(index)).collect()
}

/// The picture from a corner, in axes that have y down.
fn picture(mesh: &Mesh) -> Vec<u8> {
    let turn = if mesh.splats().unwrap().up == DVec3::Y { 180 } else { 0 };
    let object = Object::mesh(mesh.clone()).shading(Shading::Splats).rotate([turn, 0, 0]);
    let scene = Scene::new().camera(Camera::new().position([3, 2, 2])).object(object);
    scene.render(&View::new(48, 48)).unwrap().pixels().concat()
}

fn mean_error(a: &[u8], b: &[u8]) -> f64 {
    a.iter().zip(b).map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>() / a.len() as f64
}

#[test]
fn every_format_holds_the_splats_that_it_was_made_from() {
    let original = open("a.ply", FILES[0].1);
    let covariance = |splat: &Splat, turn: Mat3| {
        let axes = turn * Mat3::from_quat(Quat::from_vec4(splat.rotation)) * Mat3::from_diagonal(splat.scale);
        axes * axes.transpose()
    };
    for (name, bytes) in FILES {
        let model = open(name, bytes);
        let (degree, flip) = (model.mesh.splats().unwrap().degree, if name.contains("spz") { -1.0 } else { 1.0 });
        assert_eq!((splats(&model).len(), degree), (24, if name == "a.splat" { 0 } else { 3 }), "{name}");
        assert_eq!(model.warnings, [""; 0]);
        let turn = Mat3::from_diagonal(Vec3::new(1.0, flip, flip));
        for own in splats(&model) {
            let same =
                splats(&original).into_iter().find(|it| it.center.distance(turn * own.center) < 0.005).expect(name);
            let slack = 0.08 * same.scale.length_squared();
            assert!(covariance(&own, turn).abs_diff_eq(covariance(&same, Mat3::IDENTITY), slack), "{name}");
            assert!(own.color.abs_diff_eq(same.color, 0.02) && (own.opacity - same.opacity).abs() < 0.01, "{name}");
        }
        // The harmonics are most of what `.splat` loses.
        let error = mean_error(&picture(&model.mesh), &picture(&original.mesh));
        assert_eq!(error < 2.0, degree == 3, "{name}: {error}");
    }
}

#[test]
fn the_content_tells_the_format() {
    for (_, bytes) in &FILES[..6] {
        assert_eq!(splats(&open("download", bytes)).len(), 24);
    }
    // These bytes would start a glTF file, and a ZIP archive.
    for start in [b"{ \"a", b"PK\x03\x04"] {
        assert_eq!(splats(&open("a.splat", [start, &FILES[6].1[4..]].concat())).len(), 24);
    }
}

#[test]
fn a_file_that_is_cut_off_anywhere_is_named_as_such() {
    for (name, bytes) in FILES {
        for length in [bytes.len() - 1, bytes.len() - 9, bytes.len() * 3 / 4 + 1] {
            let error = try_open(name, &bytes[..length]).err().expect(name);
            assert!(format!("{error} {:?}", error.hint()).contains("cut short"), "{error}");
        }
    }
    assert_refused("a.spz", &FILES[3].1[..20], "cut short, in its header");
}

fn old_spz(version: u8, count: u32, position: &[u8]) -> Vec<u8> {
    let header = [b"NGSP", &[version, 0, 0, 0], &count.to_le_bytes(), &[0, 4, 0, 0]].map(|word| *word).concat();
    let mut gzip = GzEncoder::new(Vec::new(), Compression::fast());
    gzip.write_all(&[&header[..], position, &[51], &[128; 3], &[160, 176, 144], &[255, 128, 128]].concat()).unwrap();
    gzip.finish().unwrap()
}

#[test]
fn spz_1_has_half_floats_and_2_has_fixed_point() {
    for file in [old_spz(1, 1, &[0, 0x3e, 0, 0xc0, 0, 0]), old_spz(2, 1, &[24, 0, 0, 0xe0, 0xff, 0xff, 0, 0, 0])] {
        let splat = splats(&open("a.spz", file))[0];
        assert_eq!((splat.center, splat.opacity), (Vec3::new(1.5, -2.0, 0.0), 0.2));
        assert!(splat.scale.abs_diff_eq(Vec3::new(1.0, 1f32.exp(), (-1f32).exp()), 1e-6) && splat.rotation.x > 0.999);
    }
    let piped = crate::load::Loader::default().load_bytes(&old_spz(2, 1, &[0; 9]), "-".as_ref());
    assert!(piped.unwrap().scene.has_splats(), "gzip need not be SVGZ");
    assert_refused("a.spz", old_spz(5, 1, &[]), "version 5");
    assert_refused("a.spz", old_spz(2, 9_000_000, &[]), "more than it has bytes");
}

#[test]
fn sog_1_in_a_folder_has_ranges_in_the_place_of_codebooks() {
    let meta = r#"{"means": {"shape": [1, 3], "mins": [-1, 0, 0], "maxs": [0, 1, 2], "files": ["low.png", "high.png"]},
        "scales": {"mins": [0, 0, -1], "maxs": [5, 1, 5], "files": ["low.png"]}, "quats": {"files": ["quats.png"]},
        "sh0": {"mins": [0, 0, 0, -9], "maxs": [1, 1, 1, 0], "files": ["low.png"]}}"#;
    let texel = super::png(&[[0, 255, 0, 255]]);
    let folder = Folder::new().with("meta.json", meta).with("low.png", &texel).with("high.png", &texel);
    assert!(folder.open("meta.json").err().unwrap().to_string().ends_with("quats.png: no such file"));
    let splat = splats(&folder.with("quats.png", super::png(&[[128, 128, 128, 253]])).open("meta.json").unwrap())[0];
    let e = std::f32::consts::E;
    assert!(splat.center.abs_diff_eq(Vec3::new(1.0 - e, e - 1.0, 0.0), 1e-6));
    assert!(splat.scale.abs_diff_eq(Vec3::new(1.0, e, 1.0 / e), 1e-6));
    assert!(
        splat.color.abs_diff_eq(Vec3::new(0.5, 0.782, 0.5), 1e-3) && splat.opacity == 0.5 && splat.rotation.x > 0.999
    );
}

#[test]
fn unsound_splats_are_counted_in_one_warning() {
    let rows = [
        "1 2 3 0 0 0 0 0 0 0 2 0 0 0",
        "nan 2 3 0 0 0 0 0 0 0 1 0 0 0",
        "1 2 3 0 nan 0 0 0 0 0 1 0 0 0",
        "1 2 3 0 0 0 0 0 0 0 0 0 0 0",
        "1 2 3 0 0 0 0 0 40 0 1 0 0 0",
        "4 5 6 0 0 0 inf -inf 1 0 1 0 0 0",
    ];
    let model = open("a.ply", header("ascii", 6, NAMES) + &rows.join("\n"));
    assert_eq!(model.warnings, ["a.ply: left out 4 splats with a NaN, a zero rotation or a size over 1000000"]);
    let finite = |name| model.property(name).into_iter().filter(|it| it.is_finite()).collect::<Vec<_>>();
    assert_eq!([finite("opacity"), finite("size")], [[0.5, 1.0], [1.0, std::f32::consts::E.into()]]);
}

#[test]
fn a_file_that_is_read_in_pieces_is_the_one_that_is_read_whole() {
    let bytes = ply((0..70_001).map(|index| Vec3::new(1e6 + index as f32, 2.0, (index % 7) as f32)), 0.1);
    let folder = Folder::new().with("a.ply", &bytes).with("cut.ply", &bytes[..bytes.len() - 1]);
    let [streamed, whole] = [folder.open("a.ply").unwrap(), open("a.ply", &bytes)];
    assert_eq!(streamed.positions()[70_000], [1_070_000.0, 2.0, 0.0]);
    assert!(streamed.positions() == whole.positions() && streamed.part().byte_colors == whole.part().byte_colors);
    assert!(splats(&streamed).iter().map(|it| it.center).eq(whole.part().positions.iter().copied()));
    assert!(folder.open("cut.ply").err().unwrap().message().contains("cut short"));
}

#[test]
fn a_runs_cameras_give_the_up_direction_however_they_are_tilted() {
    let tilt = Quat::from_rotation_z(0.4) * Quat::from_rotation_x(-0.3);
    let camera = |turn: f32| {
        let rotation = Mat3::from_quat(tilt * Quat::from_rotation_y(turn) * Quat::from_rotation_x(-0.6)).transpose();
        let rotation = rotation.to_cols_array_2d();
        format!(
            r#"{{"img_name": "a", "width": 20, "height": 10, "fx": 5, "fy": 5, "position": [1, 2, 3], "rotation": {rotation:?}}}"#
        )
    };
    let (path, cameras) = ("point_cloud/iteration_7/point_cloud.ply", [0.0, 0.7, 1.4].map(camera).join(","));
    let folder = Folder::new().with(path, FILES[0].1).with("cameras.json", format!("[{cameras}]"));
    let mesh = folder.open(path).unwrap().mesh;
    assert!(mesh.splats().unwrap().up.as_vec3().angle_between(tilt * Vec3::NEG_Y) < 0.03);
    assert_eq!((mesh.cameras().len(), mesh.cameras()[0].aspect), (3, Some(2.0)));
    fs::write(folder.0.path().join("cameras.json"), "[{}]").unwrap();
    assert!(folder.open(path).unwrap().warnings[0].contains("cameras.json: this is not the cameras of a training run"));
}

/// Points that are spread through the cube from -1 to 1.
fn scattered(count: usize) -> impl Iterator<Item = Vec3> {
    let steps = DVec3::new(0.819_172_513, 0.671_043_607, 0.549_700_478);
    (1..=count).map(move |index| ((steps * index as f64).fract() * 2.0 - 1.0).as_vec3())
}

#[test]
fn the_subject_is_framed_without_its_floaters_and_its_sky() {
    let ball = scattered(4000).map(|it| it.normalize() + 5.0);
    let (floaters, sky) = (scattered(60).map(|it| it * 4.0 + 5.0), scattered(1000).map(|it| it.normalize() * 200.0));
    let mesh = open("a.ply", ply(ball.chain(floaters).chain(sky), 0.03)).mesh;
    let subject = mesh.splat_subject().unwrap();
    assert!(
        subject.center.abs_diff_eq(DVec3::splat(5.0), 0.2) && subject.half_size.abs_diff_eq(DVec3::ONE, 0.2),
        "{subject:?}"
    );
    assert_eq!(subject.viewpoint, None);
}

#[test]
fn a_room_is_seen_from_inside_and_a_cupboard_is_not() {
    let viewpoint = |half_size: Vec3| {
        let (walls, tilt) =
            (scattered(8000).map(|it| it / it.abs().max_element() * half_size), Quat::from_rotation_x(0.2));
        let table = scattered(2000).map(|it| it * 0.4 + Vec3::Y * (half_size.y - 0.4));
        let mesh = open("a.ply", ply(walls.chain(table).map(|it| tilt * it), 0.03)).mesh;
        mesh.splat_subject().unwrap().viewpoint.map(|[eye, _]| tilt.inverse() * eye.as_vec3() / half_size)
    };
    let eye = viewpoint(Vec3::new(3.0, 1.3, 2.0)).unwrap();
    assert!((0.4..0.9).contains(&eye.abs().max_element()), "{eye}");
    assert_eq!(viewpoint(Vec3::new(1.0, 2.0, 1.0)), None);
}
