//! The binary arrays of an XML file: raw or in base64, and whole or in compressed blocks.

use std::borrow::Cow;
use std::io::Read;

use flate2::read::ZlibDecoder;

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits;
use crate::load::model::binary::ScalarType;
use crate::load::model::lz::unpack_lz4;

/// How a file's arrays are stored, and how many bytes they have unpacked to so far.
pub(super) struct Decoder {
    pub big_endian: bool,
    /// The type of the sizes that come before an array.
    pub size_type: ScalarType,
    pub compressor: Option<String>,
    pub unpacked: usize,
}

/// The data from the start of an array on.
pub(super) enum Source<'a, 't> {
    Raw(&'a [u8]),
    /// The text, and the bytes that were decoded and not yet taken.
    Base64(&'t [u8], Vec<u8>),
}

impl<'a> Source<'a, '_> {
    fn take(&mut self, length: usize) -> Result<Cow<'a, [u8]>> {
        let too_long = || Error::invalid("the array claims more than the file holds");
        let (text, bytes) = match self {
            Self::Raw(rest) => return rest.split_off(..length).map(Cow::Borrowed).ok_or_else(too_long),
            Self::Base64(text, bytes) => (text, bytes),
        };
        // The sizes and the data may each be padded, so every four letters are decoded by themselves.
        let (mut bits, mut letters, mut padding) = (0u32, 0, 0);
        while bytes.len() < length {
            let letter =
                *text.split_off_first().filter(|_| length - bytes.len() <= text.len() + 3).ok_or_else(too_long)?;
            let value = match BASE64_VALUES[usize::from(letter)] {
                value @ ..64 => value,
                _ if letter == b'=' => 0,
                _ if letter.is_ascii_whitespace() => continue,
                _ if letter == b'<' => return Err(too_long()),
                _ => return Err(Error::invalid("the array is not valid base64")),
            };
            (bits, letters, padding) =
                (bits << 6 | u32::from(value), letters + 1, padding + usize::from(letter == b'='));
            if letters == 4 {
                bytes.extend(&bits.to_be_bytes()[1..4 - padding.min(3)]);
                (letters, padding) = (0, 0);
            }
        }
        let rest = bytes.split_off(length);
        Ok(std::mem::replace(bytes, rest).into())
    }
}

/// The value of each letter of base64, and 255 for other bytes.
const BASE64_VALUES: [u8; 256] = {
    let (mut values, mut value) = ([255; 256], 0);
    while value < 64 {
        values[b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"[value] as usize] = value as u8;
        value += 1;
    }
    values
};

impl Decoder {
    pub fn array<'a>(&mut self, mut source: Source<'a, '_>) -> Result<Cow<'a, [u8]>> {
        let Self { big_endian, size_type, .. } = *self;
        let size = |source: &mut Source| -> Result<usize> {
            Ok(size_type.take(&mut &source.take(size_type.bytes())?[..], big_endian).unwrap_or_default() as usize)
        };
        let unpack: fn(&[u8], usize) -> Option<Vec<u8>> = match self.compressor.as_deref() {
            None => {
                let length = size(&mut source)?;
                return source.take(length).and_then(|bytes| self.count(length).map(|()| bytes));
            }
            Some("vtkZLibDataCompressor") => inflate,
            Some("vtkLZ4DataCompressor") => unpack_lz4,
            Some(other) => {
                let error = Error::new(ErrorKind::Unsupported, format!("the compressor `{other}` is not supported"));
                return Err(error.with_hint("save the file with zlib, LZ4 or no compression"));
            }
        };
        let (blocks, whole, last) = (size(&mut source)?, size(&mut source)?, size(&mut source)?);
        let packed_sizes = (0..blocks).map(|_| size(&mut source)).collect::<Result<Vec<_>>>()?;
        let mut bytes = Vec::new();
        for (block, packed_size) in (1..).zip(packed_sizes) {
            let (packed, length) = (source.take(packed_size)?, if block == blocks && last > 0 { last } else { whole });
            self.count(length)?;
            let damaged = || Error::invalid(format!("compressed block {block} of {blocks} is damaged"));
            bytes.extend(unpack(&packed, length).ok_or_else(damaged)?);
        }
        Ok(bytes.into())
    }

    fn count(&mut self, bytes: usize) -> Result<()> {
        self.unpacked = self.unpacked.saturating_add(bytes);
        if self.unpacked as u64 > limits::UNPACKED_BYTES {
            return Err(Error::too_large(format!("the arrays unpack to over {} GiB", limits::UNPACKED_BYTES >> 30)));
        }
        Ok(())
    }
}

fn inflate(packed: &[u8], length: usize) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    ZlibDecoder::new(packed).take(length as u64 + 1).read_to_end(&mut bytes).ok()?;
    (bytes.len() == length).then_some(bytes)
}
