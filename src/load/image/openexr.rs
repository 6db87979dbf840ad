//! EXR files, whose linear light is clipped to white and encoded as sRGB. Only the full-size level is read.

use std::io::Cursor;

use exr::block::UncompressedBlock;
use exr::block::chunk::{Chunk, CompressedBlock};
use exr::block::reader::Reader;
use exr::compression::Compression;
use exr::meta::MetaData;
use exr::meta::attribute::{ChannelDescription, SampleType};
use exr::meta::header::Header;
use exr::prelude::{Vec2, f16};

use super::picture::DecodedPicture;
use super::{DEFLATE_PIXELS_PER_BYTE, check_size, corrupt};
use crate::base::catch_panic::catch_panics;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::{gamma, limits, sort};
use crate::scene::mesh::{Property, PropertyValues};

/// The size of the display window, which is the picture. The data window may be smaller or larger.
pub(super) fn size(bytes: &[u8]) -> Result<(u32, u32)> {
    ExrFile::open(bytes).map(|file| file.size)
}

pub(super) fn pixels(bytes: &[u8]) -> Result<Vec<[u8; 4]>> {
    let file = ExrFile::open(bytes)?;
    let layer = file.layer.ok_or_else(|| unsupported("no R, G and B, and no Y"))?;
    let (mut pixels, mut row) = (vec![to_srgb(layer.blank()); (file.size.0 * file.size.1) as usize], Vec::new());
    let last = file.reader.headers()[file.part].channels.list.len() - 1;
    file.visit_rows(|channel, start, samples| {
        row.resize(samples.len(), layer.blank());
        for slot in (0..4).filter(|&slot| layer.sources()[slot] == Some(channel)) {
            row.iter_mut().zip(samples).for_each(|(pixel, &sample)| pixel[slot] = sample as f32);
        }
        if channel == last {
            pixels[start..].iter_mut().zip(&row).for_each(|(pixel, &linear)| *pixel = to_srgb(linear));
        }
    })?;
    Ok(pixels)
}

/// The picture with every channel of its part. One without red, green and blue is a grid of numbers.
pub(super) fn picture(bytes: &[u8]) -> Result<DecodedPicture> {
    let file = ExrFile::open(bytes)?;
    let (size, layer, count) = (file.size, file.layer, (file.size.0 * file.size.1) as usize);
    let list = &file.reader.headers()[file.part].channels.list;
    if (count * list.len()) as u64 > limits::UNPACKED_BYTES / 4 {
        return Err(Error::too_large(format!("the EXR file unpacks to over {} GiB", limits::UNPACKED_BYTES >> 30)));
    }
    let blank = |it: &ChannelDescription| match it.sample_type {
        SampleType::U32 => Property::of_points(it.name.to_string(), PropertyValues::F64(vec![0.0; count])),
        _ => Property::of_points(it.name.to_string(), PropertyValues::F32(vec![0.0; count])),
    };
    let mut channels: Vec<_> = list.iter().map(blank).collect();
    file.visit_rows(|channel, start, samples| match &mut channels[channel].values {
        PropertyValues::F32(list) => list[start..].iter_mut().zip(samples).for_each(|(it, &new)| *it = new as f32),
        PropertyValues::F64(list) => list[start..][..samples.len()].copy_from_slice(samples),
        _ => {}
    })?;
    let colors = layer.filter(|layer| layer.color[0] != layer.color[1]).map(|layer| {
        let linear = |at| layer.sources().map(|source| source.map_or(1.0, |it| channels[it].values.get(at) as f32));
        (0..count).map(linear).map(to_srgb).collect()
    });
    // The file has its channels in the order of the alphabet.
    let place = |index| layer.and_then(|layer| layer.sources().iter().position(|&it| it == Some(index))).unwrap_or(4);
    let mut channels: Vec<_> = channels.into_iter().enumerate().collect();
    sort::by_key(&mut channels, |&(index, _)| place(index));
    Ok(DecodedPicture::new(size, channels.into_iter().map(|(_, channel)| channel).collect(), colors))
}

/// A file whose headers have been checked against the limits.
struct ExrFile<'a> {
    reader: Reader<Cursor<&'a [u8]>>,
    /// The index of the header that lists the channels.
    part: usize,
    layer: Option<Layer>,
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
        let layer = Layer::choose(reader.headers());
        let part = layer.map_or(0, |layer| layer.part);
        let header = reader.headers().get(part).ok_or_else(|| corrupt("it has no header"))?;
        let [data, size] = [header.layer_size, header.shared_attributes.display_window.size]
            .map(|Vec2(x, y)| [x, y].map(|side| u32::try_from(side).unwrap_or(u32::MAX)).into());
        check_size(data, bytes, DEFLATE_PIXELS_PER_BYTE)?;
        check_size(size, bytes, DEFLATE_PIXELS_PER_BYTE)?;
        if byte_count(header, header.layer_size) > limits::UNPACKED_BYTES {
            return Err(Error::too_large(format!("the EXR file unpacks to over {} GiB", limits::UNPACKED_BYTES >> 30)));
        }
        Ok(Self { reader, part, layer, size })
    }

    /// Visits the samples within the display window, a run of one channel at a time, with the index of its first pixel.
    /// The runs of all channels for the same pixels follow each other.
    fn visit_rows(self, mut visit: impl FnMut(usize, usize, &[f64])) -> Result<()> {
        let Self { reader, part, .. } = self;
        let (meta, mut samples) = (reader.meta_data().clone(), Vec::new());
        let (header, is_wanted) = (&meta.headers[part], |own, level| own == part && level == Vec2(0, 0));
        let (window, corner) = (header.shared_attributes.display_window, header.own_attributes.layer_position);
        let mut chunks = guarded(|| reader.filter_chunks(false, |_, _, block| is_wanted(block.layer, block.level)))?;
        while let Some(chunk) = guarded(|| chunks.next().transpose())? {
            check_chunk(&chunk, &meta, part)?;
            let block = guarded(|| UncompressedBlock::decompress_chunk(chunk, &meta, false))?;
            let index = block.index;
            if index.level != Vec2(0, 0) || block.data.len() as u64 != byte_count(header, index.pixel_size) {
                return Err(corrupt(format_args!("the block at row {} has the wrong size", index.pixel_position.y())));
            }
            for line in block.lines(&header.channels) {
                let (channel, Vec2(left, y)) = (line.location.channel, line.location.position);
                let left = left as i64 + i64::from(corner.x()) - i64::from(window.position.x());
                let y = y as i64 + i64::from(corner.y()) - i64::from(window.position.y());
                let (kind, width) = (header.channels.list[channel].sample_type, window.size.width() as i64);
                let all = (left..width).zip(line.value.chunks_exact(kind.bytes_per_sample()));
                samples.clear();
                samples.extend(all.filter(|&(x, _)| x >= 0).map(|(_, bytes)| sample(kind, bytes)));
                if (0..window.size.height() as i64).contains(&y) && !samples.is_empty() {
                    visit(channel, (y * width + left.max(0)) as usize, &samples);
                }
            }
        }
        Ok(())
    }
}

/// The channels that are shown.
#[derive(Clone, Copy)]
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

    /// The indices of red, green, blue and alpha.
    fn sources(&self) -> [Option<usize>; 4] {
        [Some(self.color[0]), Some(self.color[1]), Some(self.color[2]), self.alpha]
    }
}

fn sample(kind: SampleType, bytes: &[u8]) -> f64 {
    let word = || [bytes[0], bytes[1], bytes[2], bytes[3]];
    match kind {
        SampleType::F16 => f16::from_ne_bytes([bytes[0], bytes[1]]).to_f32_const().into(),
        SampleType::F32 => f32::from_ne_bytes(word()).into(),
        SampleType::U32 => u32::from_ne_bytes(word()).into(),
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
