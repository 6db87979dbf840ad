//! LAS and LAZ.

use laz::{LazItemRecordBuilder, LazVlr};

use super::*;
use crate::scene::mesh::Axes;

const STEPS: [[i32; 3]; 2] = [[345_678, 100_001, 300_250], [345_679, 110_000, -1250]];

fn record(user: &str, number: u16, content: &[u8]) -> Vec<u8> {
    let mut head = [0; 54];
    head[2..2 + user.len()].copy_from_slice(user.as_bytes());
    head[18..22].copy_from_slice(&[number, content.len() as u16].map(u16::to_le_bytes).concat());
    [&head, content].concat()
}

/// A file of version 1.4 in point format 3 or 7, with one extra byte that is called `depth`.
pub(super) fn file(format: u8, is_compressed: bool) -> Vec<u8> {
    let point = |(steps, (intensity, rgb)): ([i32; 3], (u16, [u16; 3]))| {
        // The second of three returns, of class 6.
        let flags: &[u8] = if format == 3 { &[0o32, 0x80 | 6, 0, 0, 0, 0] } else { &[0x32, 0, 6, 0, 0, 0, 0, 0] };
        let (steps, rgb) = (steps.map(i32::to_le_bytes).concat(), rgb.map(u16::to_le_bytes).concat());
        [&steps[..], &intensity.to_le_bytes(), flags, &245_380.782_5f64.to_le_bytes(), &rgb, &[9]].concat()
    };
    let points: Vec<u8> =
        STEPS.into_iter().zip([(10, [65_535, 0, 0]), (60_000, [0, 0, 65_535])]).flat_map(point).collect();
    let mut depth = [0; 192];
    depth[2..9].copy_from_slice(b"\x01\x08depth");
    depth[112..120].copy_from_slice(&0.5f64.to_le_bytes());
    let (vlr, mut how) =
        (LazVlr::from_laz_items(LazItemRecordBuilder::default_for_point_format_id(format, 1).unwrap()), vec![]);
    vlr.write_to(&mut how).unwrap();
    let records = [record("LASF_Spec", 4, &depth), record("laszip encoded", 22_204, &how)].concat();
    let mut header = vec![0; 375];
    let mut put = |at: usize, bytes: &[u8]| header[at..at + bytes.len()].copy_from_slice(bytes);
    put(0, b"LASF");
    put(24, &[1, 4]);
    put(94, &375u16.to_le_bytes());
    put(96, &[375 + records.len() as u32, 2].map(u32::to_le_bytes).concat());
    put(104, &[format | u8::from(is_compressed) << 7, points.len() as u8 / 2]);
    put(131, &[0.001, 0.001, 0.001, 512_000.0, 5_432_000.0, 0.0].map(f64::to_le_bytes).concat());
    put(247, &[2]);
    let mut file = Cursor::new([header, records].concat());
    file.set_position(file.get_ref().len() as u64);
    if is_compressed {
        laz::compress_buffer(&mut file, &points, vlr).unwrap();
    } else {
        file.get_mut().extend(points);
    }
    file.into_inner()
}

#[test]
fn old_and_new_points_keep_their_millimetres_and_fields_also_compressed() {
    for (format, is_compressed) in [(3, false), (3, true), (7, false), (7, true)] {
        let opened = open("-", file(format, is_compressed));
        let expected = [[512_345.678, 5_432_100.001, 300.25], [512_345.679, 5_432_110.0, -1.25]];
        for (position, expected) in opened.positions().into_iter().zip(expected) {
            assert!(DVec3::from(position).abs_diff_eq(expected.into(), 1e-5), "{position:?}");
        }
        assert_eq!(opened.part().byte_colors, [RED, BLUE]);
        assert_eq!(opened.property("intensity"), [10.0, 60_000.0]);
        let names = ["return_number", "number_of_returns", "classification", "gps_time", "depth"];
        assert_eq!(names.map(|name| opened.property(name)[1]), [2.0, 3.0, 6.0, 245_380.782_5, 4.5]);
    }
}

#[test]
fn a_map_in_degrees_has_units_of_different_lengths() {
    let mut bytes = file(3, false);
    bytes[131..179].copy_from_slice(&[1e-9, 1e-9, 0.001, 10.0, 60.0, 0.0].map(f64::to_le_bytes).concat());
    assert_eq!(open("a.las", &bytes).mesh.axes(), Axes::Usual);
    let mut keys = [0; 192];
    keys[8..16].copy_from_slice(&[1024u16, 0, 1, 2].map(u16::to_le_bytes).concat());
    bytes[375..375 + 54 + 192].copy_from_slice(&record("LASF_Projection", 34_735, &keys));
    let units = open("a.las", bytes).mesh.unit_lengths();
    assert!((units * DVec3::new(1.0, 0.5, 55_660.0)).abs_diff_eq(DVec3::ONE, 1e-3), "{units}");
}

#[test]
fn a_false_header_and_an_unknown_format_are_named() {
    let with = |is_compressed, at: usize, byte| {
        let mut bytes = file(7, is_compressed);
        bytes[at] = byte;
        bytes
    };
    for is_compressed in [false, true] {
        assert_refused("a.las", with(is_compressed, 250, 1), "claims 16777218 points, more than the file holds");
    }
    assert_refused("a.las", with(false, 104, 11), "point format 11 is not supported");
    assert_refused("a.las", &file(7, false)[..200], "ends within its header");
    let whole = file(7, true);
    assert_refused("a.laz", &whole[..whole.len() - 20], "cut short");
    let first_layer = usize::from(u16::from_le_bytes([whole[96], whole[97]])) + 8 + 37 + 4;
    assert_refused("a.laz", with(true, first_layer + 3, 0xff), "a layer claims more");
}
