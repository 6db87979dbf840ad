//! PNG for a terminal, where the time that it takes to make counts as well as its size.

use std::io::Write;

use png::{BitDepth, ColorType, DeflateCompression, Encoder, Filter};

use super::palette::IndexedImage;
use crate::frame::FrameRegion;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum CompressionEffort {
    Quick,
    /// About half the bytes, in ten times the time.
    Thorough,
}

pub(super) fn exact(picture: FrameRegion, effort: CompressionEffort) -> Vec<u8> {
    let set_up = |encoder: &mut Encoder<&mut Vec<u8>>| {
        encoder.set_color(if picture.has_alpha() { ColorType::Rgba } else { ColorType::Rgb });
        encoder.set_filter(if effort == CompressionEffort::Quick { Filter::Up } else { Filter::Adaptive });
    };
    match picture.with_alpha() {
        Some(pixels) => encode(picture.size.into(), effort, set_up, std::iter::once(&pixels[..])),
        None => encode(picture.size.into(), effort, set_up, picture.rows().map(<[_]>::as_flattened)),
    }
}

pub(super) fn paletted(picture: &IndexedImage, effort: CompressionEffort) -> Vec<u8> {
    let set_up = |encoder: &mut Encoder<&mut Vec<u8>>| {
        encoder.set_color(ColorType::Indexed);
        encoder.set_palette(picture.colors.concat());
        // The quick compressor finds only runs of zero.
        encoder.set_filter(if effort == CompressionEffort::Quick { Filter::Up } else { Filter::NoFilter });
    };
    let size = [picture.width, picture.indices.len() / picture.width].map(|side| side as u32);
    encode(size, effort, set_up, picture.indices.chunks_exact(picture.width))
}

fn encode<'a>(
    [width, height]: [u32; 2],
    effort: CompressionEffort,
    set_up: impl FnOnce(&mut Encoder<&mut Vec<u8>>),
    mut rows: impl Iterator<Item = &'a [u8]>,
) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(&mut bytes, width, height);
    encoder.set_depth(BitDepth::Eight);
    encoder.set_deflate_compression(match effort {
        CompressionEffort::Quick => DeflateCompression::FdeflateUltraFast,
        CompressionEffort::Thorough => DeflateCompression::Level(6),
    });
    set_up(&mut encoder);
    let written = encoder.write_header().and_then(|mut writer| {
        let mut stream = writer.stream_writer_with_size(1 << 16)?;
        rows.try_for_each(|row| stream.write_all(row))?;
        stream.finish()?;
        writer.finish()
    });
    written.expect("a picture has pixels, and a vector takes every byte");
    bytes
}
