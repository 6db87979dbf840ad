//! Truevision TGA files, of versions 1 and 2.

use super::bitmap::{BitFields, flip_rows, ignore_empty_alpha, little_endian};
use super::{check_size, corrupt};
use crate::base::error::{Error, Result};

const HEADER_BYTES: usize = 18;
/// The most pixels in one packet of run-length data.
const LONGEST_RUN: u8 = 128;

/// Whether the header is one that a TGA file may have. The format has no magic number.
pub(super) fn recognizes(bytes: &[u8]) -> bool {
    Header::parse(bytes).is_some()
}

pub(super) fn size(bytes: &[u8]) -> Result<(u32, u32)> {
    Header::checked(bytes).map(|header| header.size)
}

pub(super) fn pixels(bytes: &[u8]) -> Result<Vec<[u8; 4]>> {
    let header = Header::checked(bytes)?;
    let (width, height, alpha) = (header.size.0 as usize, header.size.1 as usize, header.alpha(bytes));
    let cut_short = |pixels: usize| {
        Error::invalid(format!("the TGA file is cut short after {} of its {height} rows", pixels / width))
    };
    let (map_start, entry_bytes) = (HEADER_BYTES + header.id_bytes, header.entry_depth.div_ceil(8));
    let (before, mut rest) =
        bytes.split_at_checked(map_start + header.entries * entry_bytes).ok_or_else(|| cut_short(0))?;
    let (map, fields) = (&before[map_start..], header.fields(alpha));
    let color = |pixel: &[u8]| match header.kind {
        ImageType::TrueColor | ImageType::Grey => Ok(fields.unpack(pixel)),
        ImageType::ColorMapped => {
            let index = little_endian(pixel) as usize;
            let entry = index.checked_sub(header.first_entry).and_then(|at| map.chunks_exact(entry_bytes).nth(at));
            let missing = || corrupt(format_args!("colour {index} is not in its colour map"));
            entry.map(|entry| fields.unpack(entry)).ok_or_else(missing)
        }
    };

    let (count, pixel_bytes) = (width * height, header.depth.div_ceil(8));
    let mut pixels = Vec::with_capacity(count);
    while pixels.len() < count {
        let done = pixels.len();
        let mut take = |length: usize| rest.split_off(..length).ok_or_else(|| cut_short(done));
        let packet = if header.is_run_length { Some(take(1)?[0]) } else { None };
        // Before version 2, a packet could run on into the next row.
        let length = packet.map_or(width, |packet| usize::from(packet % LONGEST_RUN) + 1).min(count - done);
        if packet >= Some(LONGEST_RUN) {
            pixels.resize(done + length, color(take(pixel_bytes)?)?);
        } else {
            for pixel in take(length * pixel_bytes)?.chunks_exact(pixel_bytes) {
                pixels.push(color(pixel)?);
            }
        }
    }
    if !header.is_top_down {
        flip_rows(&mut pixels, width);
    }
    if header.is_right_to_left {
        pixels.chunks_exact_mut(width).for_each(<[_]>::reverse);
    }
    ignore_empty_alpha(&mut pixels);
    if alpha == Alpha::Premultiplied {
        pixels.iter_mut().for_each(unpremultiply);
    }
    Ok(pixels)
}

fn unpremultiply([color @ .., alpha]: &mut [u8; 4]) {
    let alpha = u32::from(*alpha).max(1);
    *color = color.map(|level| ((u32::from(level) * 255 + alpha / 2) / alpha).min(255) as u8);
}

#[derive(Clone, Copy, PartialEq)]
enum ImageType {
    ColorMapped,
    TrueColor,
    Grey,
}

/// What a pixel's attribute bits hold.
#[derive(Clone, Copy, PartialEq)]
enum Alpha {
    Unused,
    Straight,
    Premultiplied,
}

#[expect(clippy::struct_excessive_bools, reason = "each is a field of the file")]
struct Header {
    id_bytes: usize,
    kind: ImageType,
    is_run_length: bool,
    /// The index of the colour map's first entry.
    first_entry: usize,
    entries: usize,
    /// The bits in an entry of the colour map.
    entry_depth: usize,
    size: (u32, u32),
    /// The bits in a pixel.
    depth: usize,
    has_attribute_bits: bool,
    is_right_to_left: bool,
    is_top_down: bool,
}

impl Header {
    fn parse(bytes: &[u8]) -> Option<Self> {
        let header: &[u8; HEADER_BYTES] = bytes.first_chunk()?;
        let word = |at: usize| little_endian(&header[at..at + 2]);
        let [id_bytes, map_type, image_type, _, _, _, _, entry_depth, .., depth, descriptor] = *header;
        let kind = match (image_type, map_type, depth) {
            (1 | 9, 1, 8 | 16) if matches!(entry_depth, 15 | 16 | 24 | 32) => ImageType::ColorMapped,
            (2 | 10, 0 | 1, 15 | 16 | 24 | 32) => ImageType::TrueColor,
            (3 | 11, 0 | 1, 8 | 16) => ImageType::Grey,
            _ => return None,
        };
        // The top two bits are for interleaved rows, which version 2 forbids.
        (descriptor >> 6 == 0).then(|| Self {
            id_bytes: id_bytes.into(),
            kind,
            is_run_length: image_type > 8,
            first_entry: word(3) as usize,
            entries: if map_type == 1 { word(5) as usize } else { 0 },
            entry_depth: entry_depth.into(),
            size: (word(12), word(14)),
            depth: depth.into(),
            has_attribute_bits: descriptor & 0x0f != 0,
            is_right_to_left: descriptor & 0x10 != 0,
            is_top_down: descriptor & 0x20 != 0,
        })
    }

    fn checked(bytes: &[u8]) -> Result<Self> {
        let header = Self::parse(bytes).ok_or_else(|| corrupt("its header is not that of a TGA file"))?;
        check_size(header.size, bytes, if header.is_run_length { u64::from(LONGEST_RUN) / 2 } else { 1 })?;
        Ok(header)
    }

    /// The meaning of the attribute bits, by the extension area of version 2 if the file has one.
    fn alpha(&self, bytes: &[u8]) -> Alpha {
        const ATTRIBUTES_TYPE_AT: usize = 494;
        let footer = bytes.strip_suffix(b"TRUEVISION-XFILE.\0").and_then(<[u8]>::last_chunk::<8>);
        let area = footer.map(|footer| little_endian(&footer[..4]) as usize).filter(|&at| at > 0);
        match area.and_then(|at| bytes.get(at..)?.get(ATTRIBUTES_TYPE_AT)) {
            Some(0..=2) => Alpha::Unused,
            Some(3) => Alpha::Straight,
            Some(4) => Alpha::Premultiplied,
            _ if self.has_attribute_bits || self.kind == ImageType::ColorMapped && self.entry_depth == 32 => {
                Alpha::Straight
            }
            _ => Alpha::Unused,
        }
    }

    /// The layout of a pixel, or of an entry of the colour map.
    fn fields(&self, alpha: Alpha) -> BitFields {
        const GREY: BitFields = BitFields([0xff, 0xff, 0xff, 0]);
        let depth = if self.kind == ImageType::ColorMapped { self.entry_depth } else { self.depth };
        let (color, alpha_mask) = match (self.kind, depth) {
            (ImageType::Grey, 8) => (GREY, 0),
            (ImageType::Grey, _) => (GREY, 0xff00),
            (_, 15) => (BitFields::RGB_555, 0),
            (_, 16) => (BitFields::RGB_555, 0x8000),
            (_, 24) => (BitFields::RGB_888, 0),
            _ => (BitFields::RGB_888, 0xff00_0000),
        };
        if alpha == Alpha::Unused { color } else { color.with_alpha(alpha_mask) }
    }
}
