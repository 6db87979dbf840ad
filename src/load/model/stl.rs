//! STL, as text and in binary. Facet normals are ignored, since files often have them wrong.

use std::path::Path;

use glam::{DVec3, Vec3};

use super::faces;
use super::vertices::{RelativePositions, VertexSplitter, check_size, gather};
use super::words::{ParseResult, WordReader};
use crate::base::color::Color;
use crate::base::error::{Error, Result};
use crate::load::files::FileReader;
use crate::load::text;
use crate::scene::mesh::{Part, PieceName, PieceTable};

const HEADER_BYTES: usize = 84;
const RECORD_BYTES: usize = 50;

type FacetRecord = [u8; RECORD_BYTES];

/// Whether this whole file is STL, as far as its content tells.
pub(in crate::load) fn recognizes(bytes: &[u8]) -> bool {
    has_binary_length(bytes) || looks_like_text(bytes)
}

pub(in crate::load) fn read(bytes: &[u8], path: &Path, files: &mut FileReader) -> Result<(DVec3, Vec<Part>)> {
    let (origin, part) = if !has_binary_length(bytes) && looks_like_text(bytes) {
        let text = text::ascii_compatible(bytes);
        read_text(&text, path, files).map_err(|error| error.located(&text))?
    } else {
        read_binary(bytes, path, files)?
    };
    Ok((origin, vec![part]))
}

fn claimed_count(bytes: &[u8]) -> Option<u32> {
    Some(u32::from_le_bytes(*bytes.first_chunk::<HEADER_BYTES>()?.last_chunk()?))
}

fn has_binary_length(bytes: &[u8]) -> bool {
    claimed_count(bytes)
        .is_some_and(|count| u64::from(count) * RECORD_BYTES as u64 == (bytes.len() - HEADER_BYTES) as u64)
}

/// Whether the file is text STL. A binary header may start with `solid` too, so what follows decides.
fn looks_like_text(bytes: &[u8]) -> bool {
    let head = text::ascii_compatible(&bytes[..bytes.len().min(4096)]).to_ascii_lowercase();
    let mut words = WordReader::new(&head);
    let has = |word: &str| memchr::memmem::find(&head, word.as_bytes()).is_some();
    let is_printable = |byte: &u8| !byte.is_ascii_control() || byte.is_ascii_whitespace();
    words.seek_word()
        && matches!(words.word(), [b's', b'o', b'l', b'i', b'd', ..] | b"facet")
        && !words.word().starts_with(b"=")
        && (head.iter().all(is_printable) || (has("vertex") && has("endloop")))
}

fn read_text(text: &[u8], path: &Path, files: &mut FileReader) -> ParseResult<(DVec3, Part)> {
    const BYTES_PER_FACET: usize = 128;
    let mut words = WordReader::new(text);
    let mut welder = VertexWelder::new(text.len() / BYTES_PER_FACET);
    let mut part = Part::default();
    let mut corners = Vec::new();
    let (mut in_facet, mut in_solid) = (false, false);
    // Each name, and for each triangle up to the present solid which it has.
    let (mut names, mut solids): (Vec<PieceName>, _) = (vec![None], Vec::new());
    while words.seek_word() {
        let word = words.word();
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword.as_bytes());
        if is("vertex") {
            corners.push(welder.vertex(words.vector()?));
            in_facet = true;
        } else if is("endloop") || is("endfacet") || is("end") {
            if let count @ (1 | 2) = corners.len() {
                return Err(words.error(format!("a facet needs 3 vertices, and this has {count}")));
            }
            faces::mark_fan(&mut part.inner_edges, part.triangles.len(), corners.len());
            part.triangles.extend(faces::fan(&corners));
            check_size(welder.positions.len(), part.triangles.len())?;
            corners.clear();
            in_facet &= is("endloop");
            in_solid &= !(is("end") && words.word().eq_ignore_ascii_case(b"solid"));
            if is("end") {
                words.skip_line();
            }
        } else if is("facet") || is("outer") || is("loop") {
            if !corners.is_empty() {
                return Err(words.error("the facet before this one has no `endloop` or `endfacet`"));
            }
            in_facet = true;
        } else if is("normal") || is("color") || is("endsolid") {
            in_solid &= !is("endsolid");
            skip_to_structure(&mut words);
        } else if word.get(..5).is_some_and(|start| start.eq_ignore_ascii_case(b"solid")) {
            in_solid = true;
            let (start, rest) = (words.span().start + 5, words.span().end);
            skip_to_structure(&mut words);
            let name = text::decode_8_bit(&text[start..words.span().end.max(rest)]);
            let name = name.trim_matches(|letter: char| letter.is_whitespace() || matches!(letter, '"' | '\0'));
            solids.resize(part.triangles.len(), names.len() as u32 - 1);
            names.push((!name.is_empty()).then(|| name.into()));
        } else if words.unread().is_empty() {
            return Err(words.error("the file ends in the middle of a word"));
        } else {
            return Err(words.error("expected a word such as `facet`, `vertex` or `endloop`"));
        }
    }
    if in_facet {
        return Err(words.error("the file ends in the middle of a facet"));
    }
    if in_solid && !part.triangles.is_empty() {
        files.warn(path, "`endsolid` is missing, so the file may be cut short");
    }
    solids.resize(part.triangles.len(), names.len() as u32 - 1);
    part.set_pieces(PieceTable { names: names.into(), triangles: solids, ..PieceTable::default() });
    let (origin, positions) = welder.finish();
    Ok((origin, Part { positions, ..part }))
}

/// Skips a name or a normal: the rest of the line, unless the file has no line breaks.
fn skip_to_structure(words: &mut WordReader) {
    loop {
        let before = words.clone();
        let next_is = |words: &WordReader, word| words.clone().word().eq_ignore_ascii_case(word);
        let word = words.word();
        if word.is_empty()
            || (word.eq_ignore_ascii_case(b"facet") && next_is(words, b"normal"))
            || (word.eq_ignore_ascii_case(b"outer") && next_is(words, b"loop"))
        {
            *words = before;
            return;
        }
    }
}

fn read_binary(bytes: &[u8], path: &Path, files: &mut FileReader) -> Result<(DVec3, Part)> {
    let records = records(bytes, path, files)?;
    check_size(0, records.len())?;
    let mut welder = VertexWelder::new(records.len());
    let mut triangles = Vec::with_capacity(records.len());
    let mut corners = Vec::new();
    for batch in records.chunks(64) {
        corners.clear();
        corners.extend(batch.iter().map(corners_of));
        welder.prefetch(corners.as_flattened());
        for &[a, b, c] in &corners {
            triangles.push([welder.vertex(a), welder.vertex(b), welder.vertex(c)]);
        }
    }
    let (origin, positions) = welder.finish();
    let mut part = Part { positions, triangles, ..Part::default() };
    apply_facet_colors(&mut part, &bytes[..HEADER_BYTES - 4], records);
    check_size(part.positions.len(), 0)?;
    Ok((origin, part))
}

fn corners_of(record: &FacetRecord) -> [DVec3; 3] {
    let numbers = record.as_chunks::<4>().0;
    let number = |at: usize| f64::from(f32::from_le_bytes(numbers[at]));
    let corner = |at| DVec3::new(number(at), number(at + 1), number(at + 2));
    [corner(3), corner(6), corner(9)]
}

/// The facet records. A program that writes as it goes may leave the count too low, but never too high.
fn records<'a>(bytes: &'a [u8], path: &Path, files: &mut FileReader) -> Result<&'a [FacetRecord]> {
    let Some(claimed) = claimed_count(bytes).map(|count| count as usize) else {
        return Err(Error::invalid("the file is neither text STL nor long enough for binary STL"));
    };
    let (all, rest) = bytes[HEADER_BYTES..].as_chunks::<RECORD_BYTES>();
    let is_padding = |record: &&FacetRecord| record.iter().all(|&byte| byte == record[0]);
    let held = all.len() - all.iter().rev().take_while(is_padding).count();
    if claimed > all.len() {
        let held = all.len();
        let message = format!("the header claims {claimed} triangles, but the file holds {held}");
        return Err(Error::invalid(message).with_hint("the file is cut short, or is not STL"));
    }
    if claimed < held && (claimed == 0 || rest.is_empty()) {
        files.warn(path, format!("the header claims {claimed} triangles, but the file holds {held}; all are drawn"));
        return Ok(&all[..held]);
    }
    Ok(&all[..claimed])
}

/// Applies the colours in each facet's last two bytes, five bits to a channel.
///
/// After `COLOR=` and a default colour in the header, red is lowest and the top bit is clear.
/// Otherwise blue is lowest and the top bit is set.
fn apply_facet_colors(part: &mut Part, header: &[u8], records: &[FacetRecord]) {
    const TOP_BIT: u16 = 1 << 15;
    let code = |record: &FacetRecord| u16::from_le_bytes([record[48], record[49]]);
    let default = memchr::memmem::find(header, b"COLOR=").and_then(|at| header[at + 6..].first_chunk());
    let base = default.filter(|&&rgb| rgb != [0; 3]).map_or(Color::WHITE, |&rgb| Color::from(rgb));
    let Some(first) = records.first().map(code) else { return };
    let is_uniform = records.iter().all(|record| code(record) == first);
    // MeshLab sets the top bit under either convention.
    let ignores_top_bit = !is_uniform && records.iter().all(|record| code(record) >= TOP_BIT);
    let color = |code: u16| {
        let [low, middle, high] = [0, 5, 10].map(|shift| f32::from(code >> shift & 31) / 31.0);
        match default {
            Some(_) if code < TOP_BIT || ignores_top_bit => Color::rgb(low, middle, high),
            None if code >= TOP_BIT => Color::rgb(high, middle, low),
            _ => base,
        }
    };
    if is_uniform || records.iter().all(|record| color(code(record)) == color(first)) {
        part.material.color = Some(color(first)).filter(|&all| all != Color::BLACK).unwrap_or(base);
        return;
    }
    let mut splitter = VertexSplitter::new(part.positions.len());
    for (triangle, record) in part.triangles.iter_mut().zip(records) {
        *triangle = triangle.map(|position| splitter.vertex(position, code(record)));
    }
    let vertices = splitter.take();
    part.positions = gather(&part.positions, vertices.iter().map(|vertex| vertex.0));
    part.colors = vertices.iter().map(|vertex| color(vertex.1)).collect();
}

/// Gives equal positions one index, since STL repeats each about six times.
struct VertexWelder {
    /// A hash table of indices plus one.
    slots: Vec<u32>,
    positions: Vec<DVec3>,
}

impl VertexWelder {
    /// The most slots tried. A position that finds none is merely duplicated, so no file can make the search long.
    const PROBES: usize = 8;

    fn new(facets: usize) -> Self {
        Self { slots: vec![0; facets.next_power_of_two().max(4096)], positions: Vec::new() }
    }

    #[inline(always)]
    fn first_slot(&self, position: DVec3) -> usize {
        let mix = |hash: u64, value: f64| (hash ^ value.to_bits()).rotate_left(32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (mix(mix(mix(0, position.x), position.y), position.z) >> (64 - self.slots.len().ilog2())) as usize
    }

    /// Loads the slots of many positions at once, so that their cache misses overlap.
    fn prefetch(&self, positions: &[DVec3]) {
        std::hint::black_box(positions.iter().fold(0, |all, &position| all | self.slots[self.first_slot(position)]));
    }

    #[inline(always)]
    fn vertex(&mut self, position: DVec3) -> u32 {
        let first_slot = self.first_slot(position);
        let (new, mask) = (self.positions.len() as u32, self.slots.len() - 1);
        for probe in 0..Self::PROBES {
            let slot = &mut self.slots[(first_slot + probe) & mask];
            match slot.checked_sub(1) {
                Some(index) if self.positions[index as usize] == position => return index,
                Some(_) => {}
                None => {
                    *slot = new + 1;
                    break;
                }
            }
        }
        self.positions.push(position);
        new
    }

    fn finish(self) -> (DVec3, Vec<Vec3>) {
        let mut positions = RelativePositions::default();
        positions.extend(self.positions);
        positions.finish()
    }
}
