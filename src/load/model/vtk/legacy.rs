//! The legacy format, as text or binary, in versions 1.0 to 5.1.

use glam::{DAffine3, DMat3, DVec3};
use percent_encoding::percent_decode;

use super::dataset::{Cells, DataArray, Dataset, Points, Role};
use crate::base::error::{Error, ErrorKind};
use crate::load::model::binary::ScalarType;
use crate::load::model::words::{ParseError, ParseResult, WordReader};
use crate::scene::mesh::Domain;

const POLYGONAL_LISTS: [&str; 4] = ["vertices", "lines", "polygons", "triangle_strips"];

pub(super) fn recognizes(start: &[u8]) -> bool {
    start.get(..14).is_some_and(|start| start.eq_ignore_ascii_case(b"# vtk DataFile"))
}

pub(super) fn parse(bytes: &[u8]) -> ParseResult<Dataset<'_>> {
    let mut words = WordReader::new(bytes);
    words.advance(bytes.len() - bytes.trim_ascii_start().len());
    // The version and the title.
    for _ in 0..2 {
        words.advance(words.unread().len() - words.after_line().len());
    }
    let mut reader = Reader { words, is_binary: false };
    reader.is_binary = match &*reader.keyword() {
        "ascii" => false,
        "binary" => true,
        _ => return Err(reader.words.error("expected `ASCII` or `BINARY` on the third line")),
    };
    reader.dataset()
}

struct Reader<'a> {
    words: WordReader<'a>,
    is_binary: bool,
}

impl<'a> Reader<'a> {
    /// The next word in lower case. It is empty at the end of the file.
    fn keyword(&mut self) -> String {
        self.words.seek_word();
        String::from_utf8_lossy(self.words.word()).to_ascii_lowercase()
    }

    /// Reads the next word if it is `keyword`.
    fn accept(&mut self, keyword: &str) -> bool {
        let mut ahead = self.words.clone();
        let is_next = ahead.seek_word() && ahead.word().eq_ignore_ascii_case(keyword.as_bytes());
        if is_next {
            self.words = ahead;
        }
        is_next
    }

    fn name(&mut self) -> String {
        self.words.seek_word();
        percent_decode(self.words.word()).decode_utf8_lossy().into_owned()
    }

    fn unsupported(&self, what: &str) -> ParseError {
        let word = String::from_utf8_lossy(self.words.last_word());
        let message = format!("the {what} `{}` is not supported", &word[..word.floor_char_boundary(40)]);
        ParseError { error: Error::new(ErrorKind::Unsupported, message), span: Some(self.words.span()) }
    }

    fn dataset(&mut self) -> ParseResult<Dataset<'a>> {
        let (mut dataset, mut polygonal, mut types) = (Dataset::default(), <[Cells; 4]>::default(), Vec::new());
        let (mut origin, mut spacing, mut axes) = (DVec3::ZERO, DVec3::ONE, [None, None, None]);
        let (mut kind, mut section) = (String::new(), None);
        loop {
            match &*self.keyword() {
                "" => break,
                "dataset" => {
                    kind = self.keyword();
                    let grids = ["structured_points", "structured_grid", "rectilinear_grid", "unstructured_grid"];
                    if kind != "polydata" && !grids.contains(&&*kind) {
                        return Err(self.unsupported("dataset"));
                    }
                }
                "points" => {
                    let count = self.words.count()?;
                    dataset.points = self.typed_array(count, 3)?.map_or(Points::None, Points::Listed);
                }
                "dimensions" => dataset.grid = Some([self.words.count()?, self.words.count()?, self.words.count()?]),
                "origin" => origin = self.words.vector()?,
                "spacing" | "aspect_ratio" => spacing = self.words.vector()?,
                list @ ("x_coordinates" | "y_coordinates" | "z_coordinates") => {
                    let count = self.words.count()?;
                    axes[usize::from(list.as_bytes()[0] - b'x')] = self.typed_array(count, 1)?;
                }
                "cells" => dataset.cells = self.cells()?,
                "cell_types" => {
                    let count = self.words.count()?;
                    types = self.numbers(count, ScalarType::I32)?.indices()?;
                }
                "point_data" => section = Some((Domain::Points, self.words.count()?)),
                "cell_data" => section = Some((Domain::Cells, self.words.count()?)),
                list if let Some(place) = POLYGONAL_LISTS.iter().position(|&known| known == list) => {
                    polygonal[place] = self.cells()?;
                }
                keyword => {
                    let arrays = self.attribute(keyword, section.map_or(0, |(_, count)| count))?;
                    match section {
                        Some((Domain::Points, _)) => dataset.point_data.extend(arrays),
                        Some((Domain::Cells, _)) => dataset.cell_data.extend(arrays),
                        None => {}
                    }
                }
            }
        }
        dataset.cells.types = types.into_iter().map(|kind| kind.min(255) as u8).collect();
        match &*kind {
            "polydata" => dataset.cells = Cells::of_polygonal(&polygonal),
            "rectilinear_grid" => dataset.points = Points::Rectilinear(axes.into_iter().flatten().collect()),
            "structured_points" => {
                dataset.points =
                    Points::Regular(DAffine3::from_mat3_translation(DMat3::from_diagonal(spacing), origin));
            }
            _ => {}
        }
        Ok(dataset)
    }

    /// The arrays that follow a keyword, in a section that has `tuples` points or cells.
    fn attribute(&mut self, keyword: &str, tuples: usize) -> ParseResult<Vec<DataArray<'a>>> {
        let byte_or_fraction = if self.is_binary { ScalarType::U8 } else { ScalarType::F32 };
        let (role, components) = match keyword {
            "field" => return self.field(),
            "scalars" | "global_ids" | "pedigree_ids" | "edge_flags" | "lookup_table" => (Role::Values, 1),
            "vectors" => (Role::Values, 3),
            "tensors6" => (Role::Values, 6),
            "tensors" => (Role::Values, 9),
            "normals" => (Role::Normals, 3),
            "color_scalars" => (Role::Colors, 3),
            "texture_coordinates" => (Role::TextureCoordinates, 2),
            _ if !keyword.starts_with(|first: char| first.is_ascii_alphabetic()) => {
                return Err(self.words.error("expected a keyword: the list before it is longer than it claims"));
            }
            _ => return Err(self.unsupported("keyword")),
        };
        let name = self.name();
        let array = match keyword {
            "lookup_table" => {
                let colors = self.words.count()?;
                self.numbers(colors.saturating_mul(4), byte_or_fraction).map(|_| None)?
            }
            "color_scalars" => {
                let components = self.words.count()?.max(1);
                Some(DataArray { components, ..self.numbers(tuples.saturating_mul(components), byte_or_fraction)? })
            }
            "texture_coordinates" => {
                let components = self.words.count()?;
                self.typed_array(tuples, components)?
            }
            "scalars" => {
                let kind = self.words.clone();
                self.words.word();
                let components = if self.words.line_has_more() { self.words.count()? } else { 1 };
                if self.accept("lookup_table") {
                    self.words.word();
                }
                self.array(kind, tuples, components)?
            }
            _ => self.typed_array(tuples, components)?,
        };
        Ok(array.map(|array| DataArray { name, role, ..array }).into_iter().collect())
    }

    fn field(&mut self) -> ParseResult<Vec<DataArray<'a>>> {
        self.words.word();
        let mut arrays = Vec::new();
        for _ in 0..self.words.count()? {
            if !self.accept("null_array") {
                let (name, components, tuples) = (self.name(), self.words.count()?, self.words.count()?);
                arrays.extend(self.typed_array(tuples, components)?.map(|array| DataArray { name, ..array }));
            }
        }
        Ok(arrays)
    }

    fn cells(&mut self) -> ParseResult<Cells> {
        let (count, size, span) = (self.words.count()?, self.words.count()?, self.words.span());
        let located = |error| ParseError { error, span: Some(span.clone()) };
        let indices = |array: Option<DataArray>| array.map_or(Ok(Vec::new()), |it| it.indices().map_err(located));
        if self.accept("offsets") {
            let offsets = indices(self.typed_array(count, 1)?)?;
            if !self.accept("connectivity") {
                return Err(self.words.error("the OFFSETS must be followed by CONNECTIVITY"));
            }
            let points = indices(self.typed_array(size, 1)?)?;
            return Cells::new(offsets.into_iter().skip(1).collect(), points).map_err(located);
        }
        let list = indices(Some(self.numbers(size, ScalarType::I32)?))?;
        let (mut cells, mut rest) = (Cells::default(), &list[..]);
        for _ in 0..count {
            let points = rest.split_off_first().and_then(|&length| rest.split_off(..length as usize));
            cells.push(0, points.ok_or_else(|| located(Error::invalid("the cells need more numbers than this")))?);
        }
        Ok(cells)
    }

    /// An array whose type is the next word.
    fn typed_array(&mut self, tuples: usize, components: usize) -> ParseResult<Option<DataArray<'a>>> {
        let kind = self.words.clone();
        self.words.word();
        self.array(kind, tuples, components)
    }

    /// An array whose type is the next word of `kind`. One of strings is passed over, and gives `None`.
    fn array(&mut self, kind: WordReader<'a>, tuples: usize, components: usize) -> ParseResult<Option<DataArray<'a>>> {
        let (mut kind, count) = (Self { words: kind, ..*self }, tuples.saturating_mul(components));
        let array = match &kind.words.word().to_ascii_lowercase()[..] {
            b"string" | b"utf8_string" => self.skip_strings(count).map(|()| None)?,
            b"bit" if self.is_binary => {
                let packed = self.numbers(count.div_ceil(8), ScalarType::U8)?.bytes;
                let bits = (0..count).map(|at| packed[at / 8] >> (7 - at % 8) & 1).collect();
                Some(DataArray::new(bits, ScalarType::U8, true))
            }
            name => Some(self.numbers(count, scalar_type(name).ok_or_else(|| kind.unsupported("type"))?)?),
        };
        // A block of metadata ends with an empty line.
        if self.accept("metadata") {
            while let line @ [_, ..] = self.next_line().trim_ascii() {
                // The name of a component may be empty too.
                if line.eq_ignore_ascii_case(b"component_names") {
                    (0..components.min(self.words.unread().len())).for_each(|_| _ = self.next_line());
                }
            }
        }
        Ok(array.filter(|_| components > 0).map(|array| DataArray { components, ..array }))
    }

    /// Moves to the end of the next line, and returns that line.
    fn next_line(&mut self) -> &'a [u8] {
        let rest = self.words.after_line();
        let line = &rest[..memchr::memchr(b'\n', rest).unwrap_or(rest.len())];
        self.words.advance(self.words.unread().len() - rest.len() + line.len());
        line
    }

    fn skip_strings(&mut self, count: usize) -> ParseResult<()> {
        let (cut_short, mut rest) = (self.words.error("the file ends within these strings"), self.words.after_line());
        let mut skip = || {
            let length = if self.is_binary {
                // The top two bits say how many bytes the length has.
                let (first, others) = rest.split_off(..8 >> (rest.first()? >> 6))?.split_first()?;
                others.iter().fold(usize::from(first & 63), |length, &byte| length << 8 | usize::from(byte))
            } else {
                memchr::memchr(b'\n', rest)? + 1
            };
            rest.split_off(..length)
        };
        (0..count).try_for_each(|_| skip().map(drop)).ok_or(cut_short)?;
        self.words.advance(self.words.unread().len() - rest.len());
        Ok(())
    }

    /// The numbers that follow. Binary ones start on the next line, and are big-endian.
    fn numbers(&mut self, count: usize, scalar: ScalarType) -> ParseResult<DataArray<'a>> {
        let span = self.words.span();
        let too_many =
            || ParseError::new(format!("this list claims {count} numbers, more than the file holds"), span.clone());
        if self.is_binary {
            let rest = self.words.after_line();
            let bytes = rest.get(..count.saturating_mul(scalar.bytes())).ok_or_else(too_many)?;
            self.words.advance(self.words.unread().len() - rest.len() + bytes.len());
            return Ok(DataArray::new(bytes.into(), scalar, true));
        }
        if count > self.words.unread().len() {
            return Err(too_many());
        }
        Some(DataArray::of_text(&mut self.words, count, scalar)?)
            .filter(|array| array.len() == count)
            .ok_or_else(too_many)
    }
}

fn scalar_type(name: &[u8]) -> Option<ScalarType> {
    Some(match name {
        b"bit" | b"unsigned_char" | b"vtktypeuint8" => ScalarType::U8,
        b"char" | b"signed_char" | b"vtktypeint8" => ScalarType::I8,
        b"unsigned_short" | b"vtktypeuint16" => ScalarType::U16,
        b"short" | b"vtktypeint16" => ScalarType::I16,
        b"unsigned_int" | b"vtktypeuint32" => ScalarType::U32,
        b"int" | b"vtkidtype" | b"vtktypeint32" => ScalarType::I32,
        b"unsigned_long" | b"vtktypeuint64" => ScalarType::U64,
        b"long" | b"vtktypeint64" => ScalarType::I64,
        b"float" | b"vtktypefloat32" => ScalarType::F32,
        b"double" | b"vtktypefloat64" => ScalarType::F64,
        _ => return None,
    })
}
