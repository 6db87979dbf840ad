use glam::DVec3;

use super::{assert_refused, colors_of, open};

pub(super) const SQUARE: &str = "\
solid café
  facet normal 0 0 0
    outer loop
      vertex 0 0 0
      vertex 1.0E+00 0 0
      vertex 1 1 0
    endloop
  endfacet
endsolid café
SOLID
  FACET NORMAL -1.#IND nan
    OUTER LOOP
      VERTEX 0 0 0
      VERTEX 1 1 0
      VERTEX 0 1 0
    ENDLOOP
  ENDFACET
ENDSOLID
";

/// The same square in binary, with this count and these last two bytes of each facet.
pub(super) fn binary(header: &[u8], count: u32, codes: [u16; 2]) -> Vec<u8> {
    let mut file = header.to_vec();
    file.resize(80, b' ');
    file.extend(count.to_le_bytes());
    let facets = [[0, 0, 0, 1, 0, 0, 1, 1, 0], [0, 0, 0, 1, 1, 0, 0, 1, 0]];
    for (corners, code) in facets.into_iter().zip(codes) {
        file.extend([0; 12]);
        file.extend(corners.into_iter().flat_map(|value: u8| f32::from(value).to_le_bytes()));
        file.extend(code.to_le_bytes());
    }
    file
}

#[test]
fn text_and_binary_are_told_apart_by_content() {
    let top = DVec3::X + DVec3::Y;
    let expected = [[DVec3::ZERO, DVec3::X, top], [DVec3::ZERO, top, DVec3::Y]];
    for file in [
        SQUARE.into(),
        SQUARE.replace("café", "facet of a vertex").into(),
        SQUARE.replace("ENDLOOP", "end loop").replace("ENDSOLID", "end solid").into(),
        SQUARE.replace('\n', " ").into(),
        binary(b"", 2, [0; 2]),
        binary(b"solid square\n facet normal", 2, [0x2020; 2]),
        [binary(b"solid square", 2, [0; 2]), b"\r\n".to_vec()].concat(),
        [binary(b"solid square", 2, [0; 2]), vec![0; 100]].concat(),
    ] {
        let model = open("a.stl", file);
        assert_eq!(model.triangles(), expected);
        assert_eq!(model.warnings, [""; 0]);
        assert_eq!(model.part().positions.len(), 4);
        assert_eq!(model.part().material.color.to_string(), "#ffffff");
    }
}

#[test]
fn a_count_that_is_too_low_loses_nothing() {
    for count in [0, 1] {
        let model = open("a.stl", binary(b"", count, [0; 2]));
        assert_eq!(model.areas(), (1.0, 0.0));
        assert!(model.warnings[0].contains("the file holds 2; all are drawn"));
    }
}

#[test]
fn facet_colors_follow_either_convention() {
    let with_default = b"COLOR=\x00\xff\x00\xff";
    for (header, codes, expected) in [
        (&b""[..], [0xfc00, 0], ["#ff0000", "#ffffff"]),
        (with_default, [0x001f, 0x8000], ["#ff0000", "#00ff00"]),
        (with_default, [0x801f, 0xfc00], ["#ff0000", "#0000ff"]),
    ] {
        let colors = colors_of(open("a.stl", binary(header, 2, codes)).part());
        assert_eq!(colors, expected.map(|color| [color; 3]).concat());
    }
    let plain = open("a.stl", binary(with_default, 2, [0; 2]));
    assert_eq!(plain.part().material.color.to_string(), "#00ff00");
}

#[test]
fn a_file_that_is_cut_short_or_corrupt_is_refused() {
    let whole = binary(b"solid square", 2, [0; 2]);
    assert_refused("a.stl", &whole[..150], "claims 2 triangles, but the file holds 1");
    assert_refused("a.stl", binary(b"", u32::MAX, [0; 2]), "claims 4294967295 triangles");
    assert_refused("a.stl", [1; 40], "neither text STL nor");
    assert_refused("a.stl", "solid a\nendsolid a\n", "no faces");
    assert_refused("a.stl", &SQUARE[..SQUARE.find("ENDLOOP").unwrap()], "middle of a facet");
    assert_refused("a.stl", SQUARE.replace("vertex 1 1 0", ""), "this has 2");
    let error = assert_refused("a.stl", SQUARE.replace("1.0E+00", "one"), "not a number");
    assert_eq!(error.line(), Some(5));
}

#[test]
fn a_missing_end_is_a_warning() {
    assert!(open("a.stl", SQUARE.replace("ENDSOLID", "")).warnings[0].contains("`endsolid`"));
}
