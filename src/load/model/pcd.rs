//! The Point Cloud Library's format: as text, binary, and compressed.

use std::borrow::Cow;
use std::ops::Range;
use std::path::Path;

use glam::DVec3;

use super::binary::ScalarType;
use super::column::{Column, each_row, relative_positions, vector};
use super::lz::unpack_lzf;
use super::vertices::check_size;
use super::words::{ParseError, ParseResult, WordReader};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits;
use crate::load::files::FileReader;
use crate::scene::mesh::{Axes, ModelMetadata, Part, Property};

/// The most numbers of one field that become properties. A longer field is a descriptor of shape.
const LONGEST_PROPERTY: usize = 9;

struct Field {
    name: String,
    scalar: ScalarType,
    count: usize,
}

impl Field {
    fn bytes(&self) -> usize {
        self.count * self.scalar.bytes()
    }

    /// Whether the field packs a colour into the bits of one number.
    fn is_color(&self) -> bool {
        ["rgb", "rgba"].contains(&&*self.name) && self.count == 1 && self.scalar.bytes() >= 4
    }
}

struct Header {
    fields: Vec<Field>,
    points: usize,
    /// The span of the number of points.
    span: Range<usize>,
    /// The points in each row, if they are laid out as a picture.
    width: Option<usize>,
}

pub(in crate::load) fn recognizes(head: &[u8]) -> bool {
    let mut words = WordReader::new(head);
    let mut keyword = || {
        let word = words.seek_word().then(|| words.word());
        words.skip_comment();
        word.unwrap_or_default()
    };
    matches!((keyword(), keyword()), (b"VERSION", b"FIELDS") | (b"FIELDS" | b"COLUMNS", b"SIZE"))
}

pub(in crate::load) fn read(
    bytes: &[u8],
    _: &Path,
    _: &mut FileReader,
    metadata: &mut ModelMetadata,
) -> Result<(DVec3, Vec<Part>)> {
    let mut words = WordReader::new(bytes);
    let mut header = Header::parse(&mut words).map_err(|error| error.located(bytes))?;
    let (data, is_by_field) = body(&mut header, &mut words).map_err(|error| error.located(bytes))?;
    let (rows, record) = (header.points, header.record_bytes());
    let (mut columns, mut offset, mut colors) = (Vec::new(), 0, None);
    for field in &header.fields {
        let (start, stride) = if is_by_field { (offset * rows, field.bytes()) } else { (offset, record) };
        let column = Column { bytes: &data, stride, rows, scalar: field.scalar, big_endian: false };
        let at = |place: usize| column.field(start + place * field.scalar.bytes(), field.scalar);
        match field.count {
            _ if field.name == "_" => {}
            _ if field.is_color() => colors = Some(column.field(start, ScalarType::U32)),
            1 => columns.push((field.name.clone(), at(0))),
            count @ ..=LONGEST_PROPERTY => columns.extend((0..count).map(|k| (format!("{}_{k}", field.name), at(k)))),
            _ => {}
        }
        offset += field.bytes();
    }
    let mut take = |names: [&str; 3]| {
        let find = |name: &str| Some(columns.iter().find(|column| column.0.eq_ignore_ascii_case(name))?.1);
        let three = [find(names[0])?, find(names[1])?, find(names[2])?];
        columns.retain(|column| !names.iter().any(|name| column.0.eq_ignore_ascii_case(name)));
        Some(three)
    };
    let xyz = take(["x", "y", "z"]).ok_or_else(|| Error::invalid("the FIELDS lack `x`, `y` or `z`"))?;
    let (origin, positions) = relative_positions(rows, |row| vector(&xyz, row));
    // NaN is the format's own mark for where a scanner saw nothing, and needs no warning.
    let points = (0..rows as u32).filter(|&row| !positions[row as usize].is_nan()).collect();
    let mut part = Part { positions, points, ..Part::default() };
    if let Some(normals) = take(["normal_x", "normal_y", "normal_z"]) {
        part.normals = each_row(rows, |row| vector(&normals, row).as_vec3());
    }
    if let Some(colors) = colors.filter(|colors| (0..rows).any(|row| colors.get(row) as u32 & 0xff_ffff != 0)) {
        // Writers differ on the alpha, and many leave it 0.
        part.byte_colors = each_row(rows, |row| ((colors.get(row) as u32) << 8 | 0xff).to_be_bytes());
    }
    if header.width.is_some_and(|width| is_from_camera(&xyz, width, &part.points)) {
        metadata.axes = Axes::Camera;
    }
    metadata.properties =
        columns.into_iter().map(|(name, column)| Property::of_points(name, column.values())).collect();
    Ok((origin, vec![part]))
}

/// Whether the points are the pixels of a depth camera: all ahead along z, with x growing along a row and y downwards.
fn is_from_camera(xyz: &[Column; 3], width: usize, points: &[u32]) -> bool {
    let ray = |point: u32| {
        let position = vector(xyz, point as usize);
        (position.z > 0.0).then(|| position / position.z)
    };
    // A pinhole puts the points of one row of pixels in one plane through the eye.
    let is_in_order = |pair: &[u32]| {
        let (Some(a), Some(b)) = (ray(pair[0]), ray(pair[1])) else { return false };
        let is_same_row = pair[0] as usize / width == pair[1] as usize / width;
        if is_same_row { b.x > a.x && (b.y - a.y).abs() < 0.1 * (b.x - a.x) } else { b.y > a.y }
    };
    let sample = points.windows(2).step_by(points.len() / 1000 + 1);
    points.len() >= 1000 && sample.clone().filter(|pair| is_in_order(pair)).count() * 20 > sample.count() * 19
}

impl Header {
    /// Reads up to the end of the word `DATA`.
    fn parse(words: &mut WordReader) -> ParseResult<Self> {
        let (mut fields, mut sizes, mut kinds) = (Vec::<Field>::new(), Vec::new(), Vec::new());
        let (mut points, mut width, mut height) = (None, None, 1);
        loop {
            if !words.seek_word() {
                return Err(words.error("the file ends before `DATA`"));
            }
            let keyword = words.word().to_ascii_uppercase();
            let mut place = 0;
            while keyword != b"DATA" && words.line_has_more() {
                match &keyword[..] {
                    b"FIELDS" | b"COLUMNS" if place < limits::PROPERTIES => {
                        let name = String::from_utf8_lossy(words.word()).into_owned();
                        fields.push(Field { name, scalar: ScalarType::F32, count: 1 });
                    }
                    b"SIZE" => sizes.push(words.count()?),
                    b"TYPE" => kinds.push((words.word(), words.span())),
                    b"COUNT" if place < fields.len() => fields[place].count = words.count()?.min(u32::MAX as usize),
                    b"WIDTH" => width = Some((words.count()?, words.span())),
                    b"HEIGHT" => height = words.count()?,
                    b"POINTS" => points = Some((words.count()?, words.span())),
                    _ => words.skip_comment(),
                }
                place += 1;
            }
            if keyword == b"DATA" {
                break;
            }
        }
        if fields.is_empty() || [sizes.len(), kinds.len()].iter().any(|&count| count != 0 && count != fields.len()) {
            return Err(words.error("the header must give FIELDS, and a SIZE and a TYPE for each"));
        }
        for (field, ((kind, span), size)) in fields.iter_mut().zip(kinds.into_iter().zip(sizes)) {
            let unknown = format!("the type {} of {size} bytes is not supported", String::from_utf8_lossy(kind));
            field.scalar = scalar_type(kind, size).ok_or_else(|| ParseError::new(unknown, span))?;
        }
        let all = points.or_else(|| width.clone().map(|(width, span)| (width.saturating_mul(height), span)));
        let (points, span) = all.ok_or_else(|| words.error("the header has no POINTS"))?;
        Ok(Self { fields, points, span, width: width.map(|it| it.0).filter(|&width| width > 1 && height > 1) })
    }

    fn record_bytes(&self) -> usize {
        self.fields.iter().map(Field::bytes).sum()
    }

    /// Refuses the header unless `held` bytes are enough for its points, at `each` bytes.
    fn check(&self, each: usize, held: usize) -> ParseResult<()> {
        if self.points.saturating_mul(each.max(1)) > held {
            let message = format!("the header claims {} points, more than the file holds", self.points);
            return Err(ParseError::new(message, self.span.clone()));
        }
        Ok(check_size(0, self.points)?)
    }
}

fn scalar_type(kind: &[u8], size: usize) -> Option<ScalarType> {
    use ScalarType::{F16, F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};
    let types: &[ScalarType] = match kind {
        b"I" => &[I8, I16, I32, I64],
        b"U" => &[U8, U16, U32, U64],
        b"F" => &[F16, F32, F64],
        _ => &[],
    };
    types.iter().copied().find(|scalar| scalar.bytes() == size)
}

/// The points as binary data, and whether those hold one whole field after another.
fn body<'a>(header: &mut Header, words: &mut WordReader<'a>) -> ParseResult<(Cow<'a, [u8]>, bool)> {
    let (encoding, span) = (words.word().to_ascii_lowercase(), words.span());
    let mut rest = words.after_line();
    match &encoding[..] {
        b"ascii" => Ok((text_records(header, words)?.into(), false)),
        b"binary" => header.check(header.record_bytes(), rest.len()).map(|()| (rest.into(), false)),
        b"binary_compressed" => {
            let mut size = || ScalarType::U32.take(&mut rest, false).map_or(usize::MAX, |size| size as usize);
            let (packed, length) = (size(), size());
            let packed = rest.get(..packed).ok_or_else(|| Error::invalid("the compressed data are cut short"))?;
            if header.points.saturating_mul(header.record_bytes()) != length {
                header.fields.retain(|field| field.name != "_");
            }
            header.check(header.record_bytes(), length)?;
            if length as u64 > limits::UNPACKED_BYTES {
                return Err(
                    Error::too_large(format!("the data unpack to over {} GiB", limits::UNPACKED_BYTES >> 30)).into()
                );
            }
            let data = unpack_lzf(packed, length).filter(|_| header.points * header.record_bytes() == length);
            Ok((data.ok_or_else(|| Error::invalid("the compressed data are damaged"))?.into(), true))
        }
        other => {
            let error = format!("the encoding `{}` is not supported", String::from_utf8_lossy(other));
            let error = Error::new(ErrorKind::Unsupported, error).with_hint("use ascii, binary or binary_compressed");
            Err(ParseError { error, span: Some(span) })
        }
    }
}

/// Parses the rows of text as binary records, and gives the header's fields the types that they have there.
fn text_records(header: &mut Header, words: &mut WordReader) -> ParseResult<Vec<u8>> {
    header.check(header.fields.iter().map(|field| 2 * field.count).sum(), words.unread().len())?;
    let mut records = Vec::new();
    for row in 0..header.points {
        if !words.seek_word() {
            let message = format!("the file is cut short: it has {row} of these {} points", header.points);
            return Err(ParseError::new(message, header.span.clone()));
        }
        for field in header.fields.iter().flat_map(|field| std::iter::repeat_n(field, field.count)) {
            if field.is_color() {
                // A colour is written as an integer, or as the float that has its bits, whatever its type says.
                let (is_integer, value) = (words.clone().word().iter().all(u8::is_ascii_digit), words.number()?);
                let is_bits = field.scalar == ScalarType::F32 && !is_integer;
                records.extend(if is_bits { (value as f32).to_bits().into() } else { value as i64 }.to_le_bytes());
            } else {
                records.extend(words.number()?.to_le_bytes());
            }
        }
        words.skip_comment();
    }
    for field in &mut header.fields {
        field.scalar = ScalarType::F64;
    }
    Ok(records)
}
