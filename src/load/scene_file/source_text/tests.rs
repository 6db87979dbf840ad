use std::path::Path;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::EditTarget::{Point, Radius};
use super::*;
use crate::load::{LoadedScene, Loader};

fn load(bytes: impl AsRef<[u8]>) -> LoadedScene {
    Loader::default().load_bytes(bytes.as_ref(), Path::new("a.toml")).unwrap()
}

fn source(bytes: impl AsRef<[u8]>) -> SourceText {
    load(bytes).text.unwrap()
}

fn points(loaded: &LoadedScene, object: usize) -> Vec<[f64; 3]> {
    loaded.scene.objects[object].points().iter().map(|point| point.at(0.0).to_array()).collect()
}

#[test]
fn only_the_numbers_change_in_every_encoding_and_line_ending() {
    let encodings: [fn(&str) -> Vec<u8>; 7] = [
        |text| text.into(),
        |text| format!("\u{feff}\u{feff}{text}").into(),
        |text| encoding_rs::WINDOWS_1252.encode(text).0.into(),
        |text| [b"# \x93\xfa\x96\x7b\x95\x5c\n", text.as_bytes()].concat(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}# ㄱ😀\n{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| {
            [0xfeff, 0x23, 0xd800, 0x31, 0x0a]
                .into_iter()
                .chain(text.encode_utf16())
                .flat_map(u16::to_le_bytes)
                .collect()
        },
    ];
    for (encode, ending) in encodings.into_iter().flat_map(|encode| ["\n", "\r\n", "\r"].map(|end| (encode, end))) {
        let file = |[a, b, c]: [&str; 3]| {
            let text = format!("# “café” 1\n[[line]]\nname = 'é'\npoints = [ [{a},{b}] , # €\n\t[0x10, {c} ],\n]");
            encode(&text.replace('\n', ending))
        };
        let changes = [(0, Point(1), [Some(16.0), Some(3.0)]), (0, Point(0), [Some(2.5), Some(-7.0)])];
        let new = source(file(["+1", "1_000", "0.50e1"])).rewritten(&changes).unwrap();
        assert_eq!(new, file(["2.5", "-7", "3"]));
        assert_eq!(points(&load(new), 0), [[2.5, -7.0, 0.0], [16.0, 3.0, 0.0]]);
    }
}

#[test]
fn every_point_is_found_by_its_place_in_the_scene() {
    let text = "canvas.pixels = [9, 9]\nline = [{ 'points' = [[1, 2], [3, 4]] }, { points = [[5, 6, 7], [8, 9, 1]] }]\n\
        [[point]]\nat = [2, 3]\n[[light]]\n[[mesh]]\nshape = 'cube'\n\
        [[polygon]]\nholes = [[[1, 1], [2, 1], [1, 2]], [[3, 3], [4, 3], [3, 4]]]\npoints = [[0, 0], [9, 0], [0, 9]]\n\
        [[circle]]\nradius = 1\ncenter = [4, 5]\n[[point]]\nat = [6, 7]";
    let (before, mut count) = (load(text), 0);
    for object in 0..before.scene.objects.len() {
        for index in 0..points(&before, object).len() {
            let after = load(source(text).rewritten(&[(object, Point(index), [None, Some(77.0)])]).unwrap());
            let all = |loaded| (0..7).map(|object| points(loaded, object)).collect::<Vec<_>>();
            let mut expected = all(&before);
            expected[object][index][1] = 77.0;
            assert_eq!(all(&after), expected);
            count += 1;
        }
    }
    assert_eq!(count, 16);
}

#[test]
fn a_radius_keeps_its_form() {
    let file = |one: &str, two: &str| {
        format!("circle = [{{ center = [0, 0], radius = {one} }}, {{ center = [0, 0], radius = {two} }}]")
    };
    let text = source(file("4", "[4, 4]"));
    assert_eq!([0, 1, 2].map(|object| text.has_one_radius(object)), [true, false, false]);
    for values in [[Some(6.0), None], [None, Some(6.0)], [Some(6.0); 2]] {
        let new = text.rewritten(&[(0, Radius, values), (1, Radius, [None, Some(0.5)])]).unwrap();
        assert_eq!(new, file("6", "[4, 0.5]").as_bytes());
    }
    assert!(text.rewritten(&[(0, Radius, [Some(1.0), Some(2.0)])]).is_err());
}

#[test]
fn an_expression_is_told_and_never_overwritten() {
    let text = source("[[circle]]\ncenter = ['2', 1]\nradius = '''1 +\r\nt'''");
    assert_eq!(text.expressions(0, Point(0)), [Some("2".into()), None]);
    assert_eq!(text.expressions(0, Radius), [Some("1 + t".into()), Some("1 + t".into())]);
    assert_eq!(text.rewritten(&[(0, Point(0), [Some(2.0), None])]).unwrap_err().line(), Some(2));
    assert_eq!(points(&load(text.rewritten(&[(0, Point(0), [None, Some(5.0)])]).unwrap()), 0), [[2.0, 5.0, 0.0]]);
}

#[test]
fn a_change_that_would_not_load_or_has_no_place_is_refused() {
    let text = source("[[circle]]\ncenter = [1, 1]\nradius = 1\n[[point]]\nat = [1, 1]");
    let places = [(0, Point(1), 1.0), (1, Radius, 1.0), (usize::MAX, Point(0), 1.0)];
    let values = [(0, Point(0), f64::NAN), (0, Point(0), f64::INFINITY), (0, Radius, -1.0)];
    for (object, slot, value) in places.into_iter().chain(values) {
        assert!(text.rewritten(&[(object, slot, [Some(value), None])]).is_err(), "{object} {slot:?} {value}");
    }
    assert_eq!(text.rewritten(&[]).unwrap(), text.bytes());
}

#[test]
fn numbers_are_written_short() {
    assert_eq!([3.0, -0.0, 0.1, 1e300, -2.5e-9].map(shortest), ["3", "0", "0.1", "1e300", "-2.5e-9"]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_number_reads_back_exactly(x in prop::num::f64::NORMAL | prop::num::f64::SUBNORMAL, y in -1e16..1e16) {
        let new = source("[[point]]\nat = [1, 2]").rewritten(&[(0, Point(0), [Some(x), Some(y)])]).unwrap();
        prop_assert_eq!(points(&load(new), 0), [[x, y, 0.0]]);
    }
}
