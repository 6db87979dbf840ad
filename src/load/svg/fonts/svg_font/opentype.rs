//! Writing an SVG font as an OpenType file, with just the tables that laying text out needs.

use std::collections::BTreeMap;

use super::{SvgFont, cff};
use crate::base::error::{Error, Result};
use crate::load::svg::fonts::patch::cmap;
use crate::scene::drawing::Segment;

pub(super) fn write(font: &SvgFont) -> Result<Vec<u8>> {
    let em = finest_em(font);
    let (scale, count) = (em / font.em, font.glyphs.len() as u16);
    let units = |length: f64| (length * scale).round() as i16 as u16;
    // usvg refuses a font that has no height.
    let ascent = if (font.ascent + font.descent) * scale < 4.0 { font.em } else { font.ascent };
    let advances = font.glyphs.iter().flat_map(|glyph| [units(glyph.advance.max(0.0)), 0]);
    let tables = [
        (b"CFF ", cff::table(font.glyphs.iter().map(|glyph| &glyph.outline[..]), scale)),
        // With these two, a combining mark is a glyph like any other. The shaper would move it over the letter before.
        (b"GDEF", words([1, 0, 12, 0, 0, 0, 2, 1, 0, count - 1, 1])),
        (b"GPOS", words([1, 0, 10, 10, 10, 0])),
        (b"GSUB", words(ligature_table(font)?)),
        (b"cmap", character_map(font)),
        (b"head", words([1, 0, 0, 0, 0, 0, 0x5f0f, 0x3cf5, 0, em as u16].into_iter().chain([0; 17]))),
        (b"hhea", words([1, 0, units(ascent), units(-font.descent)].into_iter().chain([0; 13]).chain([count]))),
        (b"hmtx", words(advances)),
        (b"kern", words(kerning_table(font, units))),
        (b"maxp", words([0, 0x5000, count])),
    ];
    let mut file = [b"OTTO".to_vec(), words([tables.len() as u16, 128, 3, 32])].concat();
    let mut offset = file.len() + 16 * tables.len();
    for (tag, table) in &tables {
        file.extend(*tag);
        file.extend([0, offset as u32, table.len() as u32].into_iter().flat_map(u32::to_be_bytes));
        offset += table.len().next_multiple_of(4);
    }
    for (_, table) in tables {
        file.extend(table);
        file.resize(file.len().next_multiple_of(4), 0);
    }
    Ok(file)
}

/// The largest em in which every coordinate fits, since they are rounded to whole units. Where it is a multiple of the
/// font's own, whole numbers stay exact.
fn finest_em(font: &SvgFont) -> f64 {
    let points = font.glyphs.iter().flat_map(|glyph| &glyph.outline).flat_map(Segment::points);
    let lengths = points.map(|point| point.abs().max_element()).chain(font.glyphs.iter().map(|glyph| glyph.advance));
    let scale = cff::REACH / lengths.fold(font.em, f64::max);
    (font.em * if scale < 1.0 { scale } else { scale.floor() }).floor().max(16.0)
}

fn words(words: impl IntoIterator<Item = u16>) -> Vec<u8> {
    words.into_iter().flat_map(u16::to_be_bytes).collect()
}

fn character_map(font: &SvgFont) -> Vec<u8> {
    cmap(font.letters.iter().map(|(&letter, &id)| (letter.into(), id.into())).collect())
}

/// A `kern` table with subtables of format 0.
fn kerning_table(font: &SvgFont, units: impl Fn(f64) -> u16) -> Vec<u16> {
    /// A subtable gives its length in 16 bits.
    const MOST_PAIRS: usize = 10_000;
    let pairs: Vec<_> = font.kerning.iter().map(|(&[first, second], &by)| [first, second, units(-by)]).collect();
    let mut table = vec![0, pairs.len().div_ceil(MOST_PAIRS) as u16];
    for pairs in pairs.chunks(MOST_PAIRS) {
        let count = pairs.len() as u16;
        table.extend([0, 14 + 6 * count, 1, count, 0, 0, 0]);
        table.extend(pairs.as_flattened());
    }
    table
}

/// A `GSUB` table with one feature, `liga`, for every script.
fn ligature_table(font: &SvgFont) -> Result<Vec<u16>> {
    let tag = |[a, b, c, d]: [u8; 4]| [u16::from_be_bytes([a, b]), u16::from_be_bytes([c, d])];
    let mut sets = BTreeMap::<u16, Vec<Vec<u16>>>::new();
    for (parts, id) in &font.ligatures {
        sets.entry(parts[0]).or_default().push([&[*id, parts.len() as u16], &parts[1..]].concat());
    }
    let coverage = [1, sets.len() as u16].into_iter().chain(sets.keys().copied());
    let mut subtable = with_offsets(&[1, 0], &sets.values().map(|set| with_offsets(&[], set)).collect::<Vec<_>>());
    let length = u16::try_from(2 * subtable.len());
    subtable[1] = length.map_err(|_| Error::too_large("the ligatures of an SVG font take over 64 KiB"))?;
    subtable.extend(coverage);

    let scripts = [&[1][..], &tag(*b"DFLT"), &[8], &[4, 0], &[0, 0xffff, 1, 0]].concat();
    let features = [&[1][..], &tag(*b"liga"), &[8], &[0, 1, 0]].concat();
    let lookups = with_offsets(&[], &[with_offsets(&[4, 0], &[subtable])]);
    let starts = [0, scripts.len(), scripts.len() + features.len()].map(|before| 10 + 2 * before as u16);
    Ok([&[1, 0][..], &starts, &scripts, &features, &lookups].concat())
}

/// `header`, the number of `items`, the offset of each in bytes, and then the items.
fn with_offsets(header: &[u16], items: &[Vec<u16>]) -> Vec<u16> {
    let (mut table, mut offset) = ([header, &[items.len() as u16]].concat(), header.len() + 1 + items.len());
    for item in items {
        table.push((2 * offset) as u16);
        offset += item.len();
    }
    table.extend(items.iter().flatten());
    table
}
