//! The same text, saved in each of the ways that people save it.

use super::{BLUE, Folder, Opened, RED, gltf, obj, obj_materials, off, open, ply, png, stl, three_mf, xyz};
use crate::load::FileKind;
use crate::load::formats::{self, Format};

fn savings(text: &str) -> Vec<Vec<u8>> {
    let mut files = Vec::new();
    for ending in ["\n", "\r\n", "\r"] {
        let text = text.replace('\n', ending);
        let marked = format!("\u{feff}{text}");
        files.extend([
            text.trim_end().into(),
            encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            marked.into(),
        ]);
    }
    files
}

fn summary(model: &Opened) -> String {
    assert_eq!(model.warnings, [""; 0]);
    format!("{:?}", model.mesh.parts())
}

/// The files that [`obj::HOUSE`] refers to.
pub(super) fn house_folder() -> Folder {
    Folder::new()
        .with("house paint.mtl", obj_materials::PAINT)
        .with("maps/flag.png", png(&[RED, BLUE]))
        .with("mask.png", png(&[[200; 4]]))
}

#[test]
fn obj_and_mtl_are_read_alike_however_they_are_saved() {
    let mut folder = house_folder().with("A.OBJ", obj::HOUSE);
    let expected = summary(&folder.open("A.OBJ").unwrap());
    assert!(expected.contains("Texture(4x2)"));
    for (name, text) in [("A.OBJ", obj::HOUSE), ("house paint.mtl", obj_materials::PAINT)] {
        for file in savings(text) {
            folder = folder.with(name, file);
            assert_eq!(summary(&folder.open("A.OBJ").unwrap()), expected);
        }
    }
}

#[test]
fn stl_ply_and_gltf_are_read_alike_however_they_are_saved() {
    let gltf = gltf::Gltf::triangle().text();
    for (name, text) in [("A.STL", stl::SQUARE), ("A.PLY", &ply::text()), ("A.GLTF", &gltf)] {
        let expected = summary(&open(name, text));
        for file in savings(text) {
            assert_eq!(summary(&open(name, file)), expected);
        }
    }
}

#[test]
fn content_tells_the_format() {
    for (file, format) in [
        (obj::HOUSE.into(), Some("OBJ")),
        (stl::SQUARE.into(), Some("STL")),
        (stl::binary(b"ply", 2, [0; 2]), Some("STL")),
        (ply::binary("big"), Some("PLY")),
        (gltf::skinned().glb(), Some("glTF")),
        (gltf::skinned().text().into(), Some("glTF")),
        ("solid = 1\nv = 2\n[[mesh]]\n".into(), None),
        ("<svg><path d='M 0 0\nv 1 2 3'/></svg>".into(), None),
    ] {
        assert_eq!(formats::sniff(FileKind::Model, &file).map(Format::name), format);
    }
}

#[test]
fn off_pts_and_3mf_are_read_alike_however_they_are_saved() {
    let as_it_is: fn(Vec<u8>) -> Vec<u8> = |file| file;
    let cases = [
        ("A.OFF", off::ROOF, as_it_is),
        ("A.PTS", xyz::SCANS, as_it_is),
        ("A.3MF", &three_mf::painted(), three_mf::with_root),
    ];
    for (name, text, pack) in cases {
        let expected = summary(&open(name, pack(text.into())));
        for file in savings(text) {
            assert_eq!(summary(&open(name, pack(file))), expected);
        }
    }
}
