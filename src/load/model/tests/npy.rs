//! NPY and NPZ.

use std::io::Write;

use super::*;

/// An NPY file of version 1.
pub(super) fn npy(descr: &str, fortran_order: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': {descr}, 'fortran_order': {fortran_order}, 'shape': {shape}, }}\n");
    [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

fn floats(shape: &str, values: &[f32]) -> Vec<u8> {
    npy("'<f4'", "False", shape, &values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>())
}

fn npz(arrays: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, array) in arrays {
        zip.start_file(format!("{name}.npy"), zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(array).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn both_byte_orders_and_both_memory_orders_give_the_same_points() {
    let by_columns = [1.0f64, 4.0, 2.0, 5.0, 3.0, -6.0].map(f64::to_be_bytes).concat();
    let halves = [0x3c00u16, 0x4000, 0x4200, 0x4400, 0x4500, 0xc600].map(u16::to_le_bytes).concat();
    for file in [
        floats("(2, 3)", &[1.0, 2.0, 3.0, 4.0, 5.0, -6.0]),
        npy("'>f8'", "True", "(2L, 3L)", &by_columns),
        npy("'<f2'", "False", "(2, 3)", &halves),
        npy("'<i8'", "False", "(2, 3)", &[1i64, 2, 3, 4, 5, -6].map(i64::to_le_bytes).concat()),
    ] {
        assert_eq!(open("a.npy", file).positions(), [[1.0, 2.0, 3.0], [4.0, 5.0, -6.0]]);
    }
}

#[test]
fn three_more_columns_are_a_colour_or_a_normal_or_properties() {
    let with = |[a, b, c]: [f32; 3]| open("a.npy", floats("(1, 6)", &[0.0, 0.0, 0.0, a, b, c]));
    assert_eq!(colors_of(with([255.0, 0.0, 0.0]).part()), ["#ff0000"]);
    assert_eq!(with([0.0, -1.0, 0.0]).part().normals, [glam::Vec3::NEG_Y]);
    assert_eq!(with([2.5, -7.0, 1.0]).property("column 5"), [-7.0]);
}

#[test]
fn records_and_the_arrays_of_an_archive_are_found_by_name() {
    let descr = "[('id', '|S2'), ('x', '|u1'), ('y', '|u1'), ('z', '|u1'), ('v', '|i1', (2,))]";
    let records = open("a.npy", npy(descr, "False", "(1,)", &[b'a', b'b', 1, 2, 3, 4, 255]));
    assert_eq!((records.positions(), records.property("v_1")), (vec![[1.0, 2.0, 3.0]], vec![-1.0]));
    let archive = npz(&[
        ("colors", floats("(3, 3)", &[0.0, 0.0, 1.0].repeat(3))),
        ("notes", npy("'|O'", "False", "()", b"pickle")),
        ("arr_0", floats("(3, 3)", &[0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0])),
        ("Heat", floats("(3,)", &[5.0, 6.0, 7.0])),
        ("faces", npy("'|u1'", "False", "(1, 3)", &[0, 1, 2])),
    ]);
    let opened = open("-", archive);
    assert_eq!((opened.areas(), opened.property("Heat")), ((0.5, 0.0), vec![5.0, 6.0, 7.0]));
    assert_eq!(colors_of(opened.part()), ["#0000ff"; 3]);
    assert!(opened.warnings[0].contains("pickled"), "{:?}", opened.warnings);
}

#[test]
fn faces_may_have_more_corners_and_what_does_not_fit_the_points_is_named() {
    // The corner at (1, 1) makes the quadrilateral concave.
    let points = ("points", floats("(4, 3)", &[0.0, 4.0, 0.0, 0.0, 0.0, 0.0, 4.0, 0.0, 0.0, 1.0, 1.0, 0.0]));
    let with = |name, array| open("a.npz", npz(&[points.clone(), (name, array)]));
    assert_eq!(with("faces", npy("'|u1'", "False", "(1, 4)", &[0, 1, 2, 3])).areas(), (4.0, 0.0));
    assert_eq!(with("Faces", floats("(1, 3)", &[0.0, 1.0, 2.0])).areas(), (8.0, 0.0));
    let rgba = with("colors", floats("(4, 4)", &[1.0; 16]));
    assert_eq!((rgba.mesh.properties().len(), rgba.warnings.len()), (0, 0));
    for (name, array, shape) in [
        ("faces", floats("(3,)", &[0.0, 1.0, 2.0]), "is 3,"),
        ("faces", floats("(1, 3)", &[0.0, 1.0, 1.5]), "is 1×3,"),
        ("colors", floats("(1, 3)", &[1.0; 3]), "is 1×3,"),
    ] {
        let warnings = with(name, array).warnings;
        assert!(matches!(&warnings[..], [only] if only.contains(name) && only.contains(shape)), "{warnings:?}");
    }
}

#[test]
fn what_is_no_cloud_is_named() {
    assert_refused("a.npy", floats("(99999999999, 3)", &[0.0; 3]), "claims 99999999999×3 elements, more than the file");
    assert_refused("a.npy", npy("'|O'", "False", "(1, 3)", b"pickle"), "pickled");
    assert_refused("a.npy", npy("'<c8'", "False", "(0, 3)", b""), "`<c8`");
    assert_refused("a.npy", floats("(2,)", &[0.0; 2]), "an array of 2 is not a cloud");
    assert_refused("a.npy", &floats("(1, 3)", &[0.0; 3])[..20], "ends within its header");
}
