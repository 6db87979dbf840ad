//! Geomview's object file format, as text.

use std::path::Path;

use glam::{DVec3, DVec4, Vec4};

use super::faces;
use super::vertices::{RelativePositions, VertexSplitter, check_size, gather};
use super::words::{ParseError, ParseResult, WordReader};
use crate::base::color::Color;
use crate::base::error::{Error, ErrorKind, Result};
use crate::load::files::FileReader;
use crate::load::text;
use crate::scene::mesh::Part;

/// The colour of a face or vertex that has none.
const UNCOLORED: Vec4 = Vec4::NAN;

/// The data that each vertex has, according to the letters before `OFF`.
#[derive(Clone, Copy, Default)]
#[expect(clippy::struct_excessive_bools, reason = "each is a letter of the keyword")]
struct VertexLayout {
    has_uv: bool,
    has_color: bool,
    has_normal: bool,
    has_w: bool,
    has_dimension: bool,
}

impl VertexLayout {
    /// Reads the keyword `[ST][C][N][4][n]OFF`. Some data sets have the first count right after it, with no space.
    fn take(words: &mut WordReader) -> Option<Self> {
        let word = words.seek_word().then(|| words.clone().word())?;
        let length = word.windows(3).take(8).position(|three| three.eq_ignore_ascii_case(b"OFF"))?;
        let (letters, after) = (&word[..length], &word[length + 3..]);
        if !letters.iter().all(|letter| b"STCN4n".contains(letter)) || !after.iter().all(u8::is_ascii_digit) {
            return None;
        }
        words.advance(length + 3);
        let [has_uv, has_color, has_normal, has_w, has_dimension] = b"SCN4n".map(|letter| letters.contains(&letter));
        Some(Self { has_uv, has_color, has_normal, has_w, has_dimension })
    }
}

pub(in crate::load) fn recognizes(head: &[u8]) -> bool {
    let mut words = WordReader::new(head);
    VertexLayout::take(&mut words).is_some()
        && words.seek_word()
        && matches!(words.word(), [b'0'..=b'9', ..] | b"BINARY")
}

pub(in crate::load) fn read(bytes: &[u8], path: &Path, files: &mut FileReader) -> Result<(DVec3, Vec<Part>)> {
    let text = text::ascii_compatible(bytes);
    let mut reader = OffReader { words: WordReader::new(&text), part: Part::default(), has_color_map: false };
    let (origin, colors) = reader.read().map_err(|error| error.located(&text))?;
    if reader.has_color_map {
        files.warn(path, "colours given as indices into a colour map are left out");
    }
    if reader.words.seek_word() {
        reader.words.word();
        let error = reader.words.error("the file has more data than its header declares; the rest is left out");
        files.warnings.push(error.located(&text).in_file(path));
    }
    Ok((origin, with_face_colors(reader.part, &colors)))
}

struct OffReader<'a> {
    words: WordReader<'a>,
    part: Part,
    has_color_map: bool,
}

impl OffReader<'_> {
    /// Reads the file. Returns the origin, and a colour for each triangle or an empty list.
    fn read(&mut self) -> ParseResult<(DVec3, Vec<Color>)> {
        let layout = VertexLayout::take(&mut self.words).unwrap_or_default();
        if self.words.clone().word() == b"BINARY" {
            return Err(Error::new(ErrorKind::Unsupported, "binary OFF is not read")
                .with_hint("save it as text")
                .into());
        }
        let dimension = if layout.has_dimension { self.count("dimensions")? } else { 3 };
        if !(2..=3).contains(&dimension) {
            return Err(self.words.error("only models of 2 or 3 dimensions can be drawn"));
        }
        let (vertices, faces) = (self.count("vertices")?, self.count("faces")?);
        // The count of edges means nothing, and is often left out.
        self.words.number_if_any();
        check_size(vertices, if faces == 0 { vertices } else { faces })?;

        let (mut positions, mut colors) = (RelativePositions::default(), Vec::new());
        for number in 0..vertices {
            self.expect("vertex", number, vertices)?;
            positions.push(self.position(dimension, layout.has_w)?);
            if let Some(color) = self.rest_of_vertex(layout)? {
                colors.resize(number, UNCOLORED);
                colors.push(color);
            }
        }
        self.part.colors = normalized_colors(colors, vertices);
        let (mut corners, mut colors) = (Vec::new(), Vec::new());
        for number in 0..faces {
            self.expect("face", number, faces)?;
            let first = self.part.triangles.len();
            self.face(vertices, &mut corners)?;
            if let Some(color) = self.color(0)? {
                colors.resize(first, UNCOLORED);
                colors.resize(self.part.triangles.len(), color);
            }
        }
        if faces == 0 {
            self.part.points = (0..vertices as u32).collect();
        }
        let origin;
        (origin, self.part.positions) = positions.finish();
        Ok((origin, normalized_colors(colors, self.part.triangles.len())))
    }

    fn count(&mut self, what: &str) -> ParseResult<usize> {
        self.words.seek_word();
        let word = self.words.word();
        match super::number::parse(word).filter(|count| *count >= 0.0 && count.fract() == 0.0) {
            Some(count) if count > self.words.unread().len() as f64 => {
                Err(self.words.error(format!("the header claims {count} {what}, more than the file holds")))
            }
            Some(count) => Ok(count as usize),
            None => Err(self.words.error(format!("expected the number of {what}"))),
        }
    }

    fn expect(&mut self, what: &str, number: usize, count: usize) -> ParseResult<()> {
        let last = self.words.span();
        if self.words.seek_word() {
            return Ok(());
        }
        Err(ParseError::new(format!("the file ends before {what} {} of {count}", number + 1), last))
    }

    fn position(&mut self, dimension: usize, has_w: bool) -> ParseResult<DVec3> {
        let mut position = DVec3::ZERO;
        for axis in 0..dimension {
            position[axis] = self.words.number()?;
        }
        Ok(if has_w { position / self.words.number()? } else { position })
    }

    /// Reads what follows a vertex's position, and returns its colour. Programs write one even without a `C` in the
    /// keyword.
    fn rest_of_vertex(&mut self, layout: VertexLayout) -> ParseResult<Option<Vec4>> {
        if layout.has_normal {
            self.part.normals.push(self.words.vector()?.as_vec3());
        }
        if !layout.has_uv {
            return self.color(0);
        }
        let color = if layout.has_color { self.color(2)? } else { None };
        self.part.uvs.push([self.words.number()? as f32, self.words.number()? as f32]);
        self.words.skip_line();
        Ok(color)
    }

    fn face(&mut self, vertices: usize, corners: &mut Vec<u32>) -> ParseResult<()> {
        corners.clear();
        let count = self.words.number()?;
        if count < 0.0 || count.fract() != 0.0 {
            return Err(self.words.error("expected the number of corners"));
        }
        for _ in 0..count as usize {
            self.words.seek_word();
            let index = self.words.number()?;
            if f64::from(index as u32) != index || index as usize >= vertices {
                return Err(self.words.error(format!("index {index} is out of range: there are {vertices} vertices")));
            }
            corners.push(index as u32);
        }
        let Part { triangles, inner_edges, lines, points, .. } = &mut self.part;
        faces::mark_fan(inner_edges, triangles.len(), corners.len());
        match corners[..] {
            [point] => points.push(point),
            [from, to] => lines.push([from, to]),
            _ => triangles.extend(faces::fan(corners)),
        }
        Ok(check_size(0, triangles.len() + lines.len() + points.len())?)
    }

    /// Reads a colour from the rest of the line, leaving the last `spared` numbers unread. A missing alpha is -1.
    #[inline]
    fn color(&mut self, spared: usize) -> ParseResult<Option<Vec4>> {
        if !self.words.line_has_more() {
            return Ok(None);
        }
        let mut ahead = self.words.clone();
        let count = std::iter::repeat_with(|| ahead.word()).take_while(|word| !word.is_empty()).count();
        let (count, mut channels) = (count.saturating_sub(spared), DVec4::NEG_ONE);
        for channel in 0..count.min(4) {
            channels[channel] = self.words.number()?;
        }
        match count {
            0 | 1 => self.has_color_map |= count == 1,
            3 | 4 => return Ok(Some(channels.as_vec4())),
            _ => return Err(self.words.error(format!("a colour has 1, 3 or 4 numbers, and this has {count}"))),
        }
        Ok(None)
    }
}

/// Scales `count` colours from a range of 1 or 255; an empty list stays empty. An alpha that is zero throughout was
/// never filled in, and is taken as opaque.
fn normalized_colors(mut colors: Vec<Vec4>, count: usize) -> Vec<Color> {
    const GREY: Color = Color::rgb(0.666, 0.666, 0.666);
    if !colors.is_empty() {
        colors.resize(count, UNCOLORED);
    }
    let most = colors.iter().filter(|color| color.is_finite()).fold(Vec4::ZERO, |most, &color| most.max(color));
    let [full, opaque] = [most.truncate().max_element(), most.w].map(|most| if most > 1.0 { 255.0 } else { 1.0 });
    let color = |raw: Vec4| {
        let alpha = if raw.w < 0.0 || most.w == 0.0 { 1.0 } else { raw.w / opaque };
        if raw.is_finite() { Color::from_vec4((raw / full).with_w(alpha).clamp(Vec4::ZERO, Vec4::ONE)) } else { GREY }
    };
    colors.into_iter().map(color).collect()
}

/// Applies the colours of the faces, unless the vertices have colours that differ from each other.
fn with_face_colors(mut part: Part, colors: &[Color]) -> Vec<Part> {
    if colors.is_empty() || part.colors.windows(2).any(|pair| pair[0] != pair[1]) {
        return vec![part];
    }
    let mut splitter = VertexSplitter::new(part.positions.len());
    for (triangle, &color) in part.triangles.iter_mut().zip(colors) {
        *triangle = triangle.map(|vertex| splitter.vertex(vertex, color));
    }
    for end in part.lines.iter_mut().flatten().chain(&mut part.points) {
        *end = splitter.vertex(*end, Color::WHITE);
    }
    let vertices = splitter.take();
    let sources = || vertices.iter().map(|vertex| vertex.0);
    vec![Part {
        positions: gather(&part.positions, sources()),
        normals: gather(&part.normals, sources()),
        uvs: gather(&part.uvs, sources()),
        colors: vertices.iter().map(|vertex| vertex.1).collect(),
        ..part
    }]
}
