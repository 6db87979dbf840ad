//! PCD in its three encodings.

use super::*;
use crate::scene::mesh::Axes;

const POINTS: [([f32; 3], u32, u16); 3] =
    [([1.0, 2.0, 3.0], 0xff_0000, 7), ([f32::NAN; 3], 0, 8), ([-4.0, 5.5, 6.0], 0x00_00ff, 900)];

pub(super) fn file(encoding: &str) -> Vec<u8> {
    let fields = POINTS.map(|([x, y, z], rgb, ring)| {
        [&x.to_le_bytes()[..], &y.to_le_bytes(), &z.to_le_bytes(), &rgb.to_le_bytes(), &ring.to_le_bytes()]
            .map(Vec::from)
    });
    let body = match encoding {
        "ascii" => b"1 2 3 2.3418052e-38 7\nnan nan nan 0 8\n-4 5.5 6 4278190335 900\n".to_vec(),
        "binary" => fields.as_flattened().concat(),
        _ => {
            let by_field: Vec<u8> =
                (0..5).flat_map(|at| fields.iter().flat_map(move |point| point[at].clone())).collect();
            let packed: Vec<u8> = by_field.chunks(32).flat_map(|run| [&[run.len() as u8 - 1], run].concat()).collect();
            [&(packed.len() as u32).to_le_bytes()[..], &(by_field.len() as u32).to_le_bytes(), &packed].concat()
        }
    };
    let header = format!(
        "# .PCD v0.7\nVERSION 0.7\nFIELDS x y z rgb ring\nSIZE 4 4 4 4 2\nTYPE F F F F U\nCOUNT 1 1 1 1 1\nWIDTH 3\n\
        HEIGHT 1\nVIEWPOINT 0 0 0 1 0 0 0\nPOINTS 3\nDATA {encoding}\n"
    );
    [header.into_bytes(), body].concat()
}

#[test]
fn each_encoding_gives_the_same_cloud_without_its_missing_points() {
    for encoding in ["ascii", "binary", "binary_compressed"] {
        let opened = open("-", file(encoding));
        assert_eq!(opened.positions(), [[1.0, 2.0, 3.0], [-4.0, 5.5, 6.0]]);
        assert_eq!(opened.part().byte_colors, [RED, BLUE]);
        assert_eq!(opened.part().file_indices.vertices, [0, 2]);
        assert_eq!(opened.property("ring"), [7.0, 8.0, 900.0]);
        assert!(opened.warnings.is_empty());
    }
}

#[test]
fn the_pixels_of_a_depth_camera_are_told_from_a_grid_of_heights() {
    let axes = |is_pinhole: bool| {
        let point = |at: i32| {
            let z = 2 + at % 3;
            let spread = if is_pinhole { z } else { 1 };
            format!("{} {} {z}\n", (at % 40 - 20) * spread, (at / 40 - 15) * spread)
        };
        let points: String = (0..1200).map(point).collect();
        open("a.pcd", format!("FIELDS x y z\nWIDTH 40\nHEIGHT 30\nDATA ascii\n{points}")).mesh.axes()
    };
    assert_eq!([true, false].map(axes), [Axes::Camera, Axes::Usual]);
}

#[test]
fn a_false_header_and_an_unknown_encoding_are_named() {
    for encoding in ["ascii", "binary", "binary_compressed"] {
        let error =
            assert_refused("a.pcd", replaced(&file(encoding), "POINTS 3", "POINTS 40000000"), "more than the file");
        assert_eq!(error.line(), Some(10));
    }
    assert_refused("a.pcd", file("zstd"), "the encoding `zstd` is not supported");
    assert_refused("a.pcd", replaced(&file("binary"), "4 2\n", "4 3\n"), "the type U of 3 bytes");
    assert_refused("a.pcd", file("binary_compressed").split_last().unwrap().1, "cut short");
}
