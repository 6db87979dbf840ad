//! The statements in one block of lines, parsed without knowledge of the blocks before it.

use std::mem;
use std::ops::Range;

use glam::{DVec3, Vec3};

use super::elements::{ABSENT, Corner, Elements, RELATIVE};
use super::fast_path;
use super::grouping::GroupStatement;
use crate::load::model::number;
use crate::load::model::vertices::check_size;
use crate::load::model::words::{ParseError, ParseResult, WordReader, is_line_end};
use crate::load::text::{self, UTF_8_BOM};

/// The colour of a vertex that has none.
pub(super) const UNCOLORED: Vec3 = Vec3::NAN;

/// The index that reaches farthest forward or back, and its span in the text.
#[derive(Clone, Default)]
pub(super) struct FarthestIndex {
    /// The number of items that must exist for the index to be in range.
    pub required_count: usize,
    pub span: Range<usize>,
}

impl FarthestIndex {
    #[inline(always)]
    pub fn extend(&mut self, required_count: usize, span: Range<usize>) {
        if required_count > self.required_count {
            *self = Self { required_count, span };
        }
    }
}

/// The statements that were ignored, kept for warnings.
#[derive(Default)]
pub(super) struct SkippedStatements {
    pub unknown: Option<String>,
    pub short_faces: usize,
    pub free_form: bool,
    /// Whether faces refer to texture coordinates, and to normals, though the file has none.
    pub absent: [bool; 2],
}

/// A block of whole lines, and what they parse to. Taking the results empties the lists, whose memory is then reused.
#[derive(Default)]
pub(super) struct LineBlock {
    pub text: Vec<u8>,
    /// The offset of the text in the file.
    pub offset: usize,
    pub positions: Vec<DVec3>,
    /// The vertex colours, up to the last position that has one.
    pub colors: Vec<Vec3>,
    /// Vertex colours from the `#MRGB` comments that `ZBrush` writes after the positions.
    pub polypaint: Vec<Vec3>,
    pub uvs: Vec<[f32; 2]>,
    pub normals: Vec<Vec3>,
    /// Runs of elements, each with the name in the `usemtl` that ended it.
    pub runs: Vec<(Elements, String)>,
    /// The elements after the last `usemtl`.
    pub elements: Elements,
    pub libraries: Vec<String>,
    /// The largest absolute index of each kind. `backward` has the relative index that reaches farthest before the
    /// block.
    pub forward: [FarthestIndex; 3],
    pub backward: [FarthestIndex; 3],
    pub skipped: SkippedStatements,
    pub error: Option<ParseError>,
    corners: Vec<Corner>,
}

impl LineBlock {
    pub fn parse(&mut self) {
        let text = mem::take(&mut self.text);
        self.error = self.statements(&mut WordReader::new(&text)).err();
        self.text = text;
    }

    fn statements(&mut self, words: &mut WordReader) -> ParseResult<()> {
        loop {
            self.read_fast_lines(words);
            match words.unread() {
                [] => return Ok(()),
                [b'#', ..] => self.comment(words),
                _ => self.statement(words)?,
            }
            words.advance(words.unread().iter().take_while(|&&byte| is_line_end(byte)).count());
        }
    }

    /// Reads lines for as long as the fast path can parse them.
    #[inline(never)]
    fn read_fast_lines(&mut self, words: &mut WordReader) {
        let (text, start) = (words.unread(), words.span().end);
        let mut at = 0;
        loop {
            let before = at;
            while let Some((position, length)) = fast_path::numbers(&text[at..], b"v") {
                self.positions.push(DVec3::from_array(position));
                at += length;
            }
            while let Some(([a, b, c], length)) = fast_path::triangle(&text[at..]) {
                self.forward[0].extend(a.max(b).max(c) as usize, start + at..start + at + length);
                self.elements.triangles.push([a - 1, b - 1, c - 1]);
                at += length;
            }
            while let Some((normal, length)) = fast_path::numbers(&text[at..], b"vn") {
                self.normals.push(DVec3::from_array(normal).as_vec3());
                at += length;
            }
            while let Some(([u, v], length)) = fast_path::numbers(&text[at..], b"vt") {
                self.uvs.push([u as f32, v as f32]);
                at += length;
            }
            while let Some((corners @ [a, b, c], length)) = fast_path::full_triangle(&text[at..]) {
                for (kind, farthest) in self.forward.iter_mut().enumerate() {
                    farthest.extend(a[kind].max(b[kind]).max(c[kind]) as usize, start + at..start + at + length);
                }
                let from_zero = |index: u32| index.checked_sub(1).unwrap_or(ABSENT);
                self.elements.push_face(&corners.map(|corner| corner.map(from_zero)));
                at += length;
            }
            if at == before {
                return words.advance(at);
            }
        }
    }

    fn statement(&mut self, words: &mut WordReader) -> ParseResult<()> {
        let keyword = words.word();
        match keyword.strip_prefix(UTF_8_BOM).unwrap_or(keyword) {
            b"v" | b"V" => self.vertex(words)?,
            b"vt" | b"VT" => {
                let u = words.number()?;
                let v = if words.line_has_more() { words.number()? } else { 0.0 };
                self.uvs.push([u as f32, v as f32]);
            }
            b"vn" | b"VN" => self.normals.push(words.vector()?.as_vec3()),
            b"f" | b"F" | b"fo" => {
                self.read_corners(words)?;
                if self.corners.len() >= 3 {
                    self.elements.push_face(&self.corners);
                } else if words.unread().is_empty() {
                    return Err(words.error("the file ends in the middle of a face"));
                } else {
                    self.skipped.short_faces += 1;
                }
            }
            b"l" | b"L" => {
                self.read_corners(words)?;
                let pairs = self.corners.windows(2);
                self.elements.lines.extend(pairs.map(|pair| [pair[0][0], pair[1][0]]));
            }
            b"p" | b"P" => {
                self.read_corners(words)?;
                self.elements.points.extend(self.corners.iter().map(|corner| corner[0]));
            }
            other => self.rare_statement(other, words)?,
        }
        words.skip_line();
        Ok(())
    }

    fn rare_statement(&mut self, keyword: &[u8], words: &mut WordReader) -> ParseResult<()> {
        const NOT_DRAWN: &str = "vp mg cstype deg bmat step curv2 parm trim hole scrv sp end \
            con bevel c_interp d_interp lod shadow_obj trace_obj ctech stech maplib usemap";
        match &keyword.to_ascii_lowercase()[..] {
            b"usemtl" => self.runs.push((mem::take(&mut self.elements), words.rest_of_line())),
            b"mtllib" => self.libraries.push(words.rest_of_line()),
            b"o" => self.elements.push_group_statement(GroupStatement::Object(name(words))),
            b"g" => self.elements.push_group_statement(GroupStatement::Group(name(words))),
            b"s" => {
                let word = words.word();
                let number = number::parse(word).map(|number| number as i32 as u32 & ABSENT);
                self.elements.push_group_statement(GroupStatement::Smoothing(
                    number.unwrap_or(word.eq_ignore_ascii_case(b"on").into()),
                ));
            }
            b"curv" | b"surf" => self.skipped.free_form = true,
            [] | [b'#', ..] => {}
            known if NOT_DRAWN.split(' ').any(|word| word.as_bytes() == known) => {}
            other if other.iter().any(u8::is_ascii_control) => {
                return Err(words.error("this is binary data, not the text of an OBJ model"));
            }
            _ => {
                let shown = || text::decode_8_bit(keyword).chars().take(20).collect();
                self.skipped.unknown.get_or_insert_with(shown);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn vertex(&mut self, words: &mut WordReader) -> ParseResult<()> {
        self.positions.push(words.vector()?);
        if words.line_has_more() {
            self.vertex_color(words)?;
        }
        Ok(())
    }

    /// Reads the numbers after a position. One is a weight, which only curves use. Three are a colour.
    fn vertex_color(&mut self, words: &mut WordReader) -> ParseResult<()> {
        let red = words.number()?;
        if words.line_has_more() {
            let color = DVec3::new(red, words.number()?, words.number()?);
            self.colors.resize(self.positions.len() - 1, UNCOLORED);
            self.colors.push(color.as_vec3());
        }
        Ok(())
    }

    fn comment(&mut self, words: &mut WordReader) {
        if let Some(rest) = words.unread().strip_prefix(b"#MRGB ") {
            let color = |digits: &[u8; 8]| {
                let [_mask, rgb @ ..] = u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()?.to_be_bytes();
                Some(Vec3::from_array(rgb.map(|level| f32::from(level) / 255.0)))
            };
            self.polypaint.extend(rest.as_chunks().0.iter().map_while(color));
        }
        words.skip_comment();
    }

    fn read_corners(&mut self, words: &mut WordReader) -> ParseResult<()> {
        self.corners.clear();
        let counts = [self.positions.len(), self.uvs.len(), self.normals.len()];
        while words.line_has_more() {
            let (numbers, length) = corner_numbers(words.unread());
            let is_whole = words.ends_word_after(length) || words.unread()[length] == b'#';
            if numbers[0] == 0 || !is_whole {
                return Err(match words.word() {
                    [b'0'] | [b'0', b'/', ..] => words.error("vertices are counted from 1, not 0"),
                    _ => words.error("expected a corner such as 1, 1/2, 1//3 or 1/2/3"),
                });
            }
            words.advance(length);
            let mut corner = [ABSENT; 3];
            for (kind, number) in numbers.into_iter().enumerate() {
                let size = number.unsigned_abs() as usize;
                if number > 0 {
                    self.forward[kind].extend(size, words.span());
                    corner[kind] = size as u32 - 1;
                } else if number < 0 {
                    self.backward[kind].extend(size.saturating_sub(counts[kind]), words.span());
                    self.elements.has_relative = true;
                    corner[kind] = RELATIVE + counts[kind] as u32 - size as u32;
                }
            }
            self.corners.push(corner);
            check_size(0, self.corners.len())?;
        }
        Ok(())
    }
}

/// The rest of the line, without a comment.
fn name(words: &mut WordReader) -> String {
    // Looking ahead passes over the first byte of a no-break space, with which `«` and `°` start too.
    let mut name = if words.clone().line_has_more() { words.rest_of_line() } else { String::new() };
    name.truncate(name.find(" # ").map_or(name.len(), |end| name[..end].trim_end().len()));
    name
}

/// The numbers of `position/uv/normal` at the start of `text`, and their length in bytes. A number that is left out is
/// 0, which is also what some programs write for it.
#[inline(always)]
fn corner_numbers(text: &[u8]) -> ([i32; 3], usize) {
    let (mut numbers, mut at) = ([0; 3], 0);
    for number in &mut numbers {
        let sign = text.get(at).copied().filter(|byte| matches!(byte, b'-' | b'+'));
        at += usize::from(sign.is_some());
        let mut size = 0;
        while let Some(digit @ b'0'..=b'9') = text.get(at) {
            size = (size * 10 + u64::from(digit - b'0')).min(ABSENT.into());
            at += 1;
        }
        *number = if sign == Some(b'-') { -(size as i32) } else { size as i32 };
        if text.get(at) != Some(&b'/') {
            break;
        }
        at += 1;
    }
    (numbers, at)
}
