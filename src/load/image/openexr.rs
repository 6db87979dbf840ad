//! EXR files, whose linear light is clipped to white and encoded as sRGB. Only the full-size level is read.

use std::io::Cursor;

use exr::block::UncompressedBlock;
use exr::block::chunk::{Chunk, CompressedBlock};
use exr::block::reader::Reader;
use exr::compression::Compression;
use exr::meta::MetaData;
use exr::meta::attribute::SampleType;
use exr::meta::header::Header;
use exr::prelude::{Vec2, f16};

use super::{DEFLATE_PIXELS_PER_BYTE, check_size, corrupt};
use crate::base::catch_panic::catch_panics;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::{gamma, limits};

/// The size of the display window, which is the picture. The data window may be smaller or larger.
pub(super) fn size(bytes: &[u8]) -> Result<(u32, u32)> {
    ExrFile::open(bytes).map(|file| file.size)
}

pub(super) fn pixels(bytes: &[u8]) -> Result<Vec<[u8; 4]>> {
    let ExrFile { reader, layer, size: (width, height) } = ExrFile::open(bytes)?;
    let meta = reader.meta_data().clone();
    let is_wanted = |part: usize, level: Vec2<usize>| part == layer.part && level == Vec2(0, 0);
    let mut chunks = guarded(|| reader.filter_chunks(false, |_, _, block| is_wanted(block.layer, block.level)))?;
    let mut pixels = vec![to_srgb(layer.blank()); (width * height) as usize];
    while let Some(chunk) = guarded(|| chunks.next().transpose())? {
        check_chunk(&chunk, &meta, layer.part)?;
        let block = guarded(|| UncompressedBlock::decompress_chunk(chunk, &meta, false))?;
        layer.draw(&block, &meta.headers[layer.part], &mut pixels)?;
    }
    Ok(pixels)
}

/// A file whose headers have been checked against the limits.
struct ExrFile<'a> {
    reader: Reader<Cursor<&'a [u8]>>,
    layer: Layer,
    size: (u32, u32),
}

impl<'a> ExrFile<'a> {
    fn open(bytes: &'a [u8]) -> Result<Self> {
        let reader = guarded(|| Reader::read_from_buffered(Cursor::new(bytes), false))?;
        for header in reader.headers() {
            if header.deep {
                return Err(unsupported("deep data"));
            }
            let limit = limits::EXR_BLOCK_BYTES;
            if byte_count(header, header.max_block_pixel_size()) > limit {
                return Err(Error::too_large(format!("a block of the EXR file unpacks to over {} MiB", limit >> 20)));
            }
        }
        let layer = Layer::choose(reader.headers()).ok_or_else(|| unsupported("no R, G and B, and no Y"))?;
        let header = &reader.headers()[layer.part];
        let [data, size] = [header.layer_size, header.shared_attributes.display_window.size]
            .map(|Vec2(x, y)| [x, y].map(|side| u32::try_from(side).unwrap_or(u32::MAX)).into());
        check_size(data, bytes, DEFLATE_PIXELS_PER_BYTE)?;
        check_size(size, bytes, DEFLATE_PIXELS_PER_BYTE)?;
        if byte_count(header, header.layer_size) > limits::UNPACKED_BYTES {
            return Err(Error::too_large(format!("the EXR file unpacks to over {} GiB", limits::UNPACKED_BYTES >> 30)));
        }
        Ok(Self { reader, layer, size })
    }
}

/// The channels that are shown.
struct Layer {
    /// The index of the header that lists them.
    part: usize,
    /// The indices of red, green and blue, which are the same for grey.
    color: [usize; 3],
    alpha: Option<usize>,
}

impl Layer {
    /// The colour without a layer's name, or else Blender's `Combined` pass, or else the first colour, or else a grey.
    fn choose(headers: &[Header]) -> Option<Self> {
        let mut layers = Vec::new();
        for (part, header) in headers.iter().enumerate() {
            let names: Vec<String> = header.channels.list.iter().map(|it| it.name.to_string()).collect();
            // The format keeps channels in the order of their names.
            let find = |prefix: &str, last: &str| {
                header
                    .channels
                    .list
                    .binary_search_by(|it| it.name.bytes().cmp(format!("{prefix}{last}").as_bytes()))
                    .ok()
            };
            for (index, name) in names.iter().enumerate() {
                let (prefix, last) = name.split_at(name.rfind('.').map_or(0, |dot| dot + 1));
                let color = match (last, find(prefix, "G"), find(prefix, "B")) {
                    ("R", Some(green), Some(blue)) => [index, green, blue],
                    _ if last == "Y" && find(prefix, "RY").is_none() || names.len() == 1 => [index; 3],
                    _ => continue,
                };
                let rank = (color == [index; 3], !prefix.is_empty(), !prefix.ends_with("Combined."));
                layers.push((rank, Self { part, color, alpha: find(prefix, "A").filter(|&alpha| alpha != index) }));
            }
        }
        layers.into_iter().min_by_key(|layer| layer.0).map(|layer| layer.1)
    }

    /// The linear colour outside the data window.
    fn blank(&self) -> [f32; 4] {
        [0.0, 0.0, 0.0, if self.alpha.is_some() { 0.0 } else { 1.0 }]
    }

    /// Copies a block into the pixels of the display window.
    fn draw(&self, block: &UncompressedBlock, header: &Header, pixels: &mut [[u8; 4]]) -> Result<()> {
        let (channels, window, index) = (&header.channels, header.shared_attributes.display_window, block.index);
        if index.level != Vec2(0, 0) || block.data.len() as u64 != byte_count(header, index.pixel_size) {
            return Err(corrupt(format_args!("the block at row {} has the wrong size", index.pixel_position.y())));
        }
        let within = |at: usize, data_start: i32, start: i32, size: usize| {
            usize::try_from(at as i64 + i64::from(data_start) - i64::from(start)).ok().filter(|&at| at < size)
        };
        let (corner, mut row) = (header.own_attributes.layer_position, vec![self.blank(); index.pixel_size.width()]);
        let sources = [Some(self.color[0]), Some(self.color[1]), Some(self.color[2]), self.alpha];
        // A row holds all the samples of one channel, and then those of the next.
        for line in block.lines(channels) {
            let (channel, Vec2(left, y)) = (line.location.channel, line.location.position);
            let kind = channels.list[channel].sample_type;
            for slot in (0..4).filter(|&slot| sources[slot] == Some(channel)) {
                for (pixel, bytes) in row.iter_mut().zip(line.value.chunks_exact(kind.bytes_per_sample())) {
                    pixel[slot] = sample(kind, bytes);
                }
            }
            let is_last = channel + 1 == channels.list.len();
            let Some(y) = within(y, corner.y(), window.position.y(), window.size.height()).filter(|_| is_last) else {
                continue;
            };
            for (x, &linear) in (left..).zip(&row) {
                if let Some(x) = within(x, corner.x(), window.position.x(), window.size.width()) {
                    pixels[y * window.size.width() + x] = to_srgb(linear);
                }
            }
        }
        Ok(())
    }
}

fn sample(kind: SampleType, bytes: &[u8]) -> f32 {
    let word = || [bytes[0], bytes[1], bytes[2], bytes[3]];
    match kind {
        SampleType::F16 => f16::from_ne_bytes([bytes[0], bytes[1]]).to_f32_const(),
        SampleType::F32 => f32::from_ne_bytes(word()),
        SampleType::U32 => u32::from_ne_bytes(word()) as f32,
    }
}

/// The levels for linear light that is premultiplied by its alpha. NaN becomes 0.
fn to_srgb([r, g, b, alpha]: [f32; 4]) -> [u8; 4] {
    let level = |share: f32| (share * 255.0 + 0.5) as u8;
    let coverage = if alpha > 0.0 { alpha.min(1.0) } else { 1.0 };
    let [r, g, b] = [r, g, b].map(|linear| level(gamma::encode((linear / coverage).clamp(0.0, 1.0))));
    [r, g, b, level(alpha)]
}

/// The unpacked bytes of so many pixels, with all their channels.
fn byte_count(header: &Header, Vec2(width, height): Vec2<usize>) -> u64 {
    (width as u64).saturating_mul(height as u64).saturating_mul(header.channels.bytes_per_pixel as u64)
}

/// Refuses a chunk of another part, and one of DWA that claims too much: the decoder would allocate it unchecked.
fn check_chunk(chunk: &Chunk, meta: &MetaData, part: usize) -> Result<()> {
    /// The number of 64-bit sizes and counts that start a DWA chunk.
    const DWA_FIELDS: usize = 11;
    let data = match &chunk.compressed_block {
        CompressedBlock::ScanLine(block) if chunk.layer_index == part => &block.compressed_pixels_le,
        CompressedBlock::Tile(block) if chunk.layer_index == part => &block.compressed_pixels_le,
        _ => return Err(corrupt("its table of offsets leads to another part")),
    };
    let header = &meta.headers[part];
    if !matches!(header.compression, Compression::DWAA(_) | Compression::DWAB(_)) {
        return Ok(());
    }
    let place = guarded(|| {
        header.get_absolute_block_pixel_coordinates(header.get_block_data_indices(&chunk.compressed_block)?)
    })?;
    // DWA pads to squares of 8 pixels, and its run-length coding can grow the data.
    let most = 2 * byte_count(header, Vec2(place.size.0.next_multiple_of(8), place.size.1.next_multiple_of(8)));
    let is_plain = data.len() as u64 == byte_count(header, place.size);
    if !is_plain && data.as_chunks().0.iter().take(DWA_FIELDS).any(|&field| u64::from_le_bytes(field) > most) {
        return Err(corrupt(format_args!("the block at row {} claims more than it can hold", place.position.y())));
    }
    Ok(())
}

/// Runs a step of the decoder, and words its error.
fn guarded<T>(step: impl FnOnce() -> exr::error::Result<T>) -> Result<T> {
    let outcome = catch_panics(|| Ok::<_, Error>(step())).map_err(|error| corrupt(error.message()))?;
    outcome.map_err(|error| match error {
        exr::error::Error::NotSupported(what) => unsupported(&what),
        // The decoder words an early end of the file as a "reference to missing bytes".
        exr::error::Error::Invalid(what) if !what.contains("missing bytes") => corrupt(format_args!("bad {what}")),
        _ => Error::invalid("the EXR file is cut short"),
    })
}

fn unsupported(what: &str) -> Error {
    Error::new(ErrorKind::Unsupported, format!("rastr cannot read this kind of EXR file ({what})"))
}
