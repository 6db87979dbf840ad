//! Writing outlines in the Compact Font Format, which has cubic curves as SVG does.

use glam::{DVec2, IVec2};

use crate::scene::drawing::Segment;

/// The largest coordinate. The difference between two of them fits in 16 bits.
pub(super) const REACH: f64 = 16_383.0;

/// The operators of a charstring.
const RLINETO: u8 = 5;
const RRCURVETO: u8 = 8;
const ENDCHAR: u8 = 14;
const RMOVETO: u8 = 21;

/// The prefixes of a number in 16 and in 32 bits.
const SHORT: u8 = 28;
const LONG: u8 = 29;

/// The keys of the top dictionary.
const CHARSTRINGS: u8 = 17;
const PRIVATE: u8 = 18;

/// The `CFF ` table of these outlines, each multiplied by `scale`.
pub(super) fn table<'a>(outlines: impl Iterator<Item = &'a [Segment]>, scale: f64) -> Vec<u8> {
    /// A private dictionary that sets only `defaultWidthX`, to 0.
    const PRIVATE_DICTIONARY: [u8; 2] = [139, 20];
    let start = |length: usize| {
        let long = |number: usize| [&[LONG][..], &(number as u32).to_be_bytes()].concat();
        let size = PRIVATE_DICTIONARY.len();
        let top = [long(size), long(length), vec![PRIVATE], long(length + size), vec![CHARSTRINGS]].concat();
        // The header, the font's name, its top dictionary, and empty lists of strings and subroutines.
        [vec![1, 0, 4, 4], index(&[b"SVG".to_vec()]), index(&[top]), vec![0; 4]].concat()
    };
    let charstrings: Vec<_> = outlines.map(|outline| charstring(outline, scale)).collect();
    [start(start(0).len()), PRIVATE_DICTIONARY.to_vec(), index(&charstrings)].concat()
}

fn index(items: &[Vec<u8>]) -> Vec<u8> {
    let (mut bytes, mut offset) = ((items.len() as u16).to_be_bytes().to_vec(), 1);
    bytes.push(4);
    for length in std::iter::once(0).chain(items.iter().map(Vec::len)) {
        offset += length as u32;
        bytes.extend(offset.to_be_bytes());
    }
    bytes.extend(items.iter().flatten());
    bytes
}

fn charstring(outline: &[Segment], scale: f64) -> Vec<u8> {
    let (mut bytes, mut pen) = (Vec::new(), IVec2::ZERO);
    for segment in outline {
        for &point in segment.points() {
            let to = (point * scale).round().max(DVec2::splat(-REACH)).min(DVec2::splat(REACH)).as_ivec2();
            for step in (to - std::mem::replace(&mut pen, to)).to_array() {
                bytes.push(SHORT);
                bytes.extend((step as i16).to_be_bytes());
            }
        }
        bytes.push(match segment {
            Segment::Move(_) => RMOVETO,
            Segment::Line(_) => RLINETO,
            Segment::Curve(_) => RRCURVETO,
        });
    }
    bytes.push(ENDCHAR);
    bytes
}
