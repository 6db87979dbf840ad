//! The header of a PLY file, which declares the elements that follow it.

use std::ops::Range;

use crate::load::model::binary::ScalarType;
use crate::load::model::words::{ParseError, ParseResult, WordReader};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Encoding {
    Text,
    Binary { big_endian: bool },
}

pub(super) struct Header {
    pub encoding: Encoding,
    pub elements: Vec<Element>,
    /// The file names from `comment TextureFile` lines.
    pub textures: Vec<String>,
    /// Whether a comment says that z is vertical, as nerfstudio writes.
    pub is_z_up: bool,
}

/// An element that the header declares, such as `vertex` or `face`. All names are in lower case.
pub(super) struct Element {
    pub name: String,
    pub count: usize,
    /// The span of the count in the header.
    pub span: Range<usize>,
    pub properties: Vec<Property>,
}

pub(super) struct Property {
    pub name: String,
    /// The name in the file's own letter case.
    pub spelling: String,
    /// The type of the length, if this is a list.
    pub length: Option<ScalarType>,
    pub scalar: ScalarType,
}

impl Element {
    /// The index of the first scalar property that has one of `names`.
    pub fn number(&self, names: &[&str]) -> Option<usize> {
        self.properties.iter().position(|p| p.length.is_none() && names.contains(&&*p.name))
    }

    pub fn list(&self, names: &[&str]) -> Option<usize> {
        self.properties.iter().position(|p| p.length.is_some() && names.contains(&&*p.name))
    }

    /// The indices of several scalar properties, if all are there.
    pub fn numbers<const N: usize>(&self, names: [&[&str]; N]) -> Option<[usize; N]> {
        let indices: Option<Vec<_>> = names.iter().map(|names| self.number(names)).collect();
        indices?.try_into().ok()
    }

    pub fn missing_error(&self, properties: &str) -> ParseError {
        ParseError::new(format!("the element `{}` needs {properties}", self.name), self.span.clone())
    }
}

impl Header {
    /// Reads up to the end of the word `end_header`.
    pub fn parse(words: &mut WordReader) -> ParseResult<Self> {
        if !(words.seek_word() && name(words) == "ply") {
            return Err(words.error("a PLY file must start with `ply`"));
        }
        let (mut encoding, mut elements, mut textures) = (None, Vec::<Element>::new(), Vec::new());
        let mut is_z_up = false;
        while words.seek_word() {
            match &*name(words) {
                "format" => encoding = Some(format(words)?),
                "element" => elements.push(element(words)?),
                "property" => {
                    let orphan = || words.error("a property comes before any element");
                    elements.last_mut().ok_or_else(orphan)?.properties.push(property(words)?);
                }
                "comment" if name(&mut words.clone()) == "texturefile" => {
                    words.word();
                    textures.push(words.rest_of_line());
                }
                "comment" => is_z_up |= words.clone().rest_of_line().eq_ignore_ascii_case("vertical axis: z"),
                "end_header" => {
                    let encoding = encoding.ok_or_else(|| words.error("the header has no `format`"))?;
                    return Ok(Self { encoding, elements, textures, is_z_up });
                }
                other if other.starts_with(char::is_alphabetic) => {}
                _ => return Err(words.error("expected `element`, `property` or `end_header`")),
            }
            words.skip_comment();
        }
        Err(words.error("the file ends before `end_header`"))
    }
}

fn name(words: &mut WordReader) -> String {
    String::from_utf8_lossy(words.word()).to_ascii_lowercase()
}

fn format(words: &mut WordReader) -> ParseResult<Encoding> {
    match &*name(words) {
        "ascii" => Ok(Encoding::Text),
        "binary_little_endian" => Ok(Encoding::Binary { big_endian: false }),
        "binary_big_endian" => Ok(Encoding::Binary { big_endian: true }),
        _ => Err(words.error("expected `ascii`, `binary_little_endian` or `binary_big_endian`")),
    }
}

fn element(words: &mut WordReader) -> ParseResult<Element> {
    let (name, count) = (name(words), words.count()?);
    Ok(Element { name, count, span: words.span(), properties: Vec::new() })
}

fn property(words: &mut WordReader) -> ParseResult<Property> {
    let length = if name(&mut words.clone()) == "list" {
        words.word();
        Some(scalar(words)?)
    } else {
        None
    };
    let (scalar, spelling) = (scalar(words)?, String::from_utf8_lossy(words.word()).into_owned());
    Ok(Property { length, scalar, name: spelling.to_ascii_lowercase(), spelling })
}

fn scalar(words: &mut WordReader) -> ParseResult<ScalarType> {
    Ok(match &*name(words) {
        "char" | "int8" => ScalarType::I8,
        "uchar" | "uint8" => ScalarType::U8,
        "short" | "int16" => ScalarType::I16,
        "ushort" | "uint16" => ScalarType::U16,
        "int" | "int32" => ScalarType::I32,
        "uint" | "uint32" => ScalarType::U32,
        "float" | "float32" => ScalarType::F32,
        "double" | "float64" => ScalarType::F64,
        _ => return Err(words.error("expected a type such as `uchar`, `int` or `float`")),
    })
}
