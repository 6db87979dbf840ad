//! The arrays of NPY files and NPZ archives. Nothing is ever unpickled.

mod literal;

use std::borrow::Cow;
use std::path::Path;

use self::literal::Literal;
use super::model::archive::Archive;
use super::model::binary::ScalarType;
use super::text;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits;

const MAGIC: &[u8] = b"\x93NUMPY";
/// The most axes that `NumPy` allows. Finding an element takes a step for each.
const MOST_AXES: usize = 64;

/// An array of numbers, or of records of numbers. Its data are as long as its shape says.
#[derive(Debug)]
pub(super) struct Array<'a> {
    pub shape: Vec<usize>,
    /// The numbers of one element. A plain array has one, without a name.
    pub fields: Vec<Field>,
    element_bytes: usize,
    /// Whether the first index varies fastest in `data`, and not the last.
    fortran_order: bool,
    data: Cow<'a, [u8]>,
}

/// One number in each element of an array.
#[derive(Debug)]
pub(super) struct Field {
    pub name: String,
    pub scalar: ScalarType,
    big_endian: bool,
    offset: usize,
}

/// Whether the file is an NPY file, or a ZIP archive that starts with one.
pub(super) fn recognizes(bytes: &[u8]) -> bool {
    let first_name = || bytes.get(30..30 + usize::from(u16::from_le_bytes(*bytes.get(26..)?.first_chunk()?)));
    bytes.starts_with(MAGIC) || bytes.starts_with(b"PK\x03\x04") && first_name().is_some_and(|it| it.ends_with(b".npy"))
}

/// The array of an NPY file, which has an empty name, or each array of an NPZ archive, in its order.
///
/// An array of an archive that is not of numbers is an error of its own, with the kind `Unsupported`.
pub(super) fn arrays<'a>(bytes: &'a [u8], path: &Path) -> Result<Vec<(String, Result<Array<'a>>)>> {
    if !bytes.starts_with(b"PK") {
        return Ok(vec![(String::new(), Ok(Array::parse(bytes.into())?))]);
    }
    let (mut archive, mut arrays) = (Archive::open(bytes, path)?, Vec::new());
    for (key, name) in archive.files() {
        let Some(name) = name.strip_suffix(".npy") else { continue };
        match Array::parse(archive.read(&key)?.into()).map_err(|error| error.in_file(&archive.path_of(&key))) {
            Err(error) if error.kind() != ErrorKind::Unsupported => return Err(error),
            array => arrays.push((name.to_owned(), array)),
        }
    }
    Ok(arrays)
}

impl<'a> Array<'a> {
    fn parse(mut data: Cow<'a, [u8]>) -> Result<Self> {
        let (start, length) =
            match *data.strip_prefix(MAGIC).ok_or_else(|| Error::invalid("this is not an NPY file"))? {
                [1, _, a, b, ..] => (10, usize::from(u16::from_le_bytes([a, b]))),
                [2 | 3, _, a, b, c, d, ..] => (12, u32::from_le_bytes([a, b, c, d]) as usize),
                [version @ (0 | 4..), ..] => {
                    return Err(unsupported(&format!("version {version} of NPY is not supported")));
                }
                _ => (0, usize::MAX),
            };
        let header = data[start..].get(..length).ok_or_else(|| Error::invalid("the file ends within its header"))?;
        let header = Literal::parse(&text::decode_8_bit(header)).ok_or_else(bad_header)?;
        let shape =
            header.entry("shape").and_then(Literal::sizes).filter(|it| it.len() <= MOST_AXES).ok_or_else(bad_header)?;
        let fortran_order = header.entry("fortran_order") == Some(&Literal::Word("True".into()));
        let (mut fields, mut element_bytes) = (Vec::new(), 0);
        add_fields(header.entry("descr").ok_or_else(bad_header)?, "", &mut fields, &mut element_bytes)?;
        if fields.is_empty() {
            return Err(unsupported("the array holds no numbers"));
        }
        let (start, held) = (start + length, data.len() - start - length);
        if product(&shape).saturating_mul(element_bytes) > held {
            let shape = shape_text(&shape);
            return Err(Error::invalid(format!("the header claims {shape} elements, more than the file holds")));
        }
        match &mut data {
            Cow::Borrowed(bytes) => *bytes = &bytes[start..],
            Cow::Owned(bytes) => drop(bytes.drain(..start)),
        }
        Ok(Self { shape, fields, element_bytes, fortran_order, data })
    }

    /// Whether the elements are plain numbers, and not records.
    pub fn is_plain(&self) -> bool {
        self.fields[0].name.is_empty()
    }

    /// The number at `index`, which has a place within the shape for each axis. Of a record it is the first.
    #[inline]
    pub fn get(&self, index: &[usize]) -> f64 {
        self.get_field(index, &self.fields[0])
    }

    #[inline]
    pub fn get_field(&self, index: &[usize], field: &Field) -> f64 {
        let (axes, step) = (index.iter().zip(&self.shape), |at, (place, size): (&usize, &usize)| at * size + place);
        let element = if self.fortran_order { axes.rev().fold(0, step) } else { axes.fold(0, step) };
        let mut bytes = self.data.get(element * self.element_bytes + field.offset..).unwrap_or_default();
        field.scalar.take(&mut bytes, field.big_endian).unwrap_or(f64::NAN)
    }
}

/// A shape as in `480×640×3`.
pub(super) fn shape_text(shape: &[usize]) -> String {
    if shape.is_empty() { "1".into() } else { shape.iter().map(usize::to_string).collect::<Vec<_>>().join("×") }
}

fn product(sizes: &[usize]) -> usize {
    sizes.iter().fold(1, |product, &size| product.saturating_mul(size))
}

/// Adds the numbers of a `descr` at `offset`, and moves that past it. Other members of a record are passed over.
fn add_fields(descr: &Literal, name: &str, fields: &mut Vec<Field>, offset: &mut usize) -> Result<()> {
    let members = match descr {
        Literal::Text(code) => return add_field(code, name, fields, offset),
        Literal::List(members) => members,
        Literal::Word(_) => return Err(bad_header()),
    };
    for member in members {
        let Literal::List(member) = member else { return Err(bad_header()) };
        let (own, descr, count) = match &member[..] {
            [Literal::Text(own), descr] => (own, descr, 1),
            [Literal::Text(own), descr, shape] => (own, descr, product(&shape.sizes().ok_or_else(bad_header)?)),
            _ => return Err(bad_header()),
        };
        let own = if name.is_empty() { own.clone() } else { format!("{name}_{own}") };
        for place in 0..count {
            let before = *offset;
            add_fields(descr, &if count == 1 { own.clone() } else { format!("{own}_{place}") }, fields, offset)?;
            if *offset == before {
                break;
            }
            if *offset > 8 * limits::PROPERTIES || fields.len() > limits::PROPERTIES {
                return Err(Error::too_large(format!("a record has over {} fields", limits::PROPERTIES)));
            }
        }
    }
    Ok(())
}

fn add_field(code: &str, name: &str, fields: &mut Vec<Field>, offset: &mut usize) -> Result<()> {
    let (big_endian, kind) = (code.starts_with('>'), code.trim_start_matches(['<', '>', '|', '=']));
    let scalar = match kind {
        "b1" | "u1" => ScalarType::U8,
        "i1" => ScalarType::I8,
        "u2" => ScalarType::U16,
        "i2" => ScalarType::I16,
        "u4" => ScalarType::U32,
        "i4" => ScalarType::I32,
        "u8" => ScalarType::U64,
        "i8" => ScalarType::I64,
        "f2" => ScalarType::F16,
        "f4" => ScalarType::F32,
        "f8" => ScalarType::F64,
        _ if kind.starts_with('O') => {
            let error = unsupported("the array holds pickled Python objects, which rastr never loads");
            return Err(error.with_hint("save plain numbers, as with `array.astype(float)`"));
        }
        _ => {
            let size = kind.get(1..).and_then(|size| size.split('[').next()?.parse::<u32>().ok());
            let Some(size) = size.filter(|_| !name.is_empty() || kind.starts_with('V')) else {
                let error = unsupported(&format!("arrays of the type `{code}` are not supported"));
                return Err(error.with_hint("save real numbers, integers or booleans"));
            };
            *offset = offset.saturating_add(size as usize * if kind.starts_with('U') { 4 } else { 1 });
            return Ok(());
        }
    };
    fields.push(Field { name: name.to_owned(), scalar, big_endian, offset: *offset });
    *offset += scalar.bytes();
    Ok(())
}

fn unsupported(message: &str) -> Error {
    Error::new(ErrorKind::Unsupported, message)
}

fn bad_header() -> Error {
    Error::invalid("the header is damaged: it must give `descr`, `fortran_order` and `shape`")
}
