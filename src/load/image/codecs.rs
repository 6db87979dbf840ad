//! The pixels of PNG, JPEG and WebP files.

use std::io::Cursor;

use fearless_simd::prelude::*;
use fearless_simd::{Level, u8x16};
use image_webp::WebPDecoder;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::exif::Orientation;
use super::picture::DecodedPicture;
use super::{DEFLATE_PIXELS_PER_BYTE, check_size, corrupt};
use crate::base::catch_panic::catch_panics;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::simd::dispatch;
use crate::scene::mesh::PropertyValues;

pub(super) fn recognizes(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\x89PNG\r\n\x1a\n")
        || matches!(bytes, [0xff, 0xd8, 0xff, ..] | [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..])
}

pub(super) fn size(bytes: &[u8]) -> Result<(u32, u32)> {
    Ok(ImageDecoder::open(bytes)?.size)
}

pub(super) fn pixels(bytes: &[u8]) -> Result<Vec<[u8; 4]>> {
    ImageDecoder::open(bytes)?.pixels()
}

pub(super) fn picture(bytes: &[u8]) -> Result<DecodedPicture> {
    let mut decoder = ImageDecoder::open(bytes)?;
    let (exif, is_animated) = match &mut decoder.codec {
        Codec::Png(png) => (png.info().exif_metadata.as_deref().map(Vec::from), png.info().is_animated()),
        Codec::Jpeg(bytes, space) => {
            let mut jpeg = jpeg_decoder(bytes, *space);
            (catch_panics(|| jpeg.decode_headers()).ok().and(jpeg.exif().cloned()), false)
        }
        Codec::WebP(webp) => (catch_panics(|| webp.exif_metadata()).ok().flatten(), webp.num_frames() > 1),
    };
    let (size, (channels, is_16_bit)) = (decoder.size, decoder.layout());
    let picture = if is_16_bit {
        let (levels, count) = (decoder.levels()?, (size.0 * size.1) as usize);
        let levels = &levels.as_flattened().as_chunks().0[..count * channels];
        let plane = |first| levels[first..].iter().step_by(channels).map(|&it| u16::from_be_bytes(it)).collect();
        DecodedPicture::of_levels(size, (0..channels).map(plane).map(PropertyValues::U16).collect(), 65535.0)
    } else {
        DecodedPicture::of_colors(size, decoder.pixels()?)
    };
    Ok(DecodedPicture { orientation: Orientation::of(&exif.unwrap_or_default()), is_animated, ..picture })
}

/// A decoder for an image whose header has been checked against the limits and the size of the file.
struct ImageDecoder<'a> {
    size: (u32, u32),
    codec: Codec<'a>,
}

enum Codec<'a> {
    Png(Box<png::Reader<Cursor<&'a [u8]>>>),
    Jpeg(&'a [u8], ColorSpace),
    WebP(Box<WebPDecoder<Cursor<&'a [u8]>>>),
}

impl<'a> ImageDecoder<'a> {
    fn open(bytes: &'a [u8]) -> Result<Self> {
        // JPEG spends a bit on each block.
        let (opened, max_pixels_per_byte) = match bytes {
            [0x89, ..] => (Self::png(bytes), DEFLATE_PIXELS_PER_BYTE),
            [0xff, ..] if jpeg_is_complete(bytes) => (Self::jpeg(bytes), 256 * 8),
            [0xff, ..] => return Err(Error::invalid("the JPEG file is cut short")),
            // A lossless WebP of one colour takes no bits at all for its pixels.
            _ => (Self::webp(bytes), u64::from(limits::TEXTURE_SIDE).pow(2)),
        };
        let decoder = opened.map_err(|error| corrupt(error.message()))?;
        check_size(decoder.size, bytes, max_pixels_per_byte)?;
        Ok(decoder)
    }

    fn png(bytes: &'a [u8]) -> Result<Self> {
        let limits = png::Limits { bytes: limits::FILE_BYTES as usize };
        let mut decoder = png::Decoder::new_with_limits(Cursor::new(bytes), limits);
        decoder.set_transformations(png::Transformations::EXPAND);
        let reader = catch_panics(|| decoder.read_info())?;
        Ok(Self { size: reader.info().size(), codec: Codec::Png(Box::new(reader)) })
    }

    fn jpeg(bytes: &'a [u8]) -> Result<Self> {
        let mut decoder = jpeg_decoder(bytes, ColorSpace::RGB);
        catch_panics(|| decoder.decode_headers())?;
        let (width, height) = decoder.dimensions().unwrap_or_default();
        let is_plain = |space: &ColorSpace| matches!(space, ColorSpace::Luma | ColorSpace::LumaA | ColorSpace::RGBA);
        let space = decoder.input_colorspace().filter(is_plain).unwrap_or(ColorSpace::RGB);
        Ok(Self { size: (width as u32, height as u32), codec: Codec::Jpeg(bytes, space) })
    }

    fn webp(bytes: &'a [u8]) -> Result<Self> {
        let decoder = catch_panics(|| WebPDecoder::new(Cursor::new(bytes)))?;
        Ok(Self { size: decoder.dimensions(), codec: Codec::WebP(Box::new(decoder)) })
    }

    /// The number of channels, and whether each has 16 bits.
    fn layout(&self) -> (usize, bool) {
        match &self.codec {
            Codec::Png(reader) => {
                let (color, depth) = reader.output_color_type();
                (color.samples(), depth == png::BitDepth::Sixteen)
            }
            Codec::Jpeg(_, space) => (space.num_components(), false),
            Codec::WebP(decoder) => (3 + usize::from(decoder.has_alpha()), false),
        }
    }

    /// Decodes the levels as the file has them, into the start of memory that has room for the pixels.
    fn levels(self) -> Result<Vec<[u8; 4]>> {
        let ((channels, is_16_bit), count) = (self.layout(), (self.size.0 * self.size.1) as usize);
        let length = (count * channels) << usize::from(is_16_bit);
        let mut pixels = vec![[0; 4]; count.max(length.div_ceil(4))];
        let levels = &mut pixels.as_flattened_mut()[..length];
        match self.codec {
            Codec::Png(mut reader) => catch_panics(|| reader.next_frame(levels).map(drop)),
            Codec::Jpeg(bytes, space) => catch_panics(|| jpeg_decoder(bytes, space).decode_into(levels)),
            Codec::WebP(mut decoder) => catch_panics(|| decoder.read_image(levels)),
        }
        .map_err(|error| corrupt(error.message()))?;
        Ok(pixels)
    }

    /// Decodes the pixels, in rows from the top.
    fn pixels(self) -> Result<Vec<[u8; 4]>> {
        let ((channels, is_16_bit), count) = (self.layout(), (self.size.0 * self.size.1) as usize);
        let mut pixels = self.levels()?;
        let levels = pixels.as_flattened_mut();
        for at in 0..if is_16_bit { count * channels } else { 0 } {
            levels[at] = ((u32::from(u16::from_be_bytes([levels[2 * at], levels[2 * at + 1]])) + 128) / 257) as u8;
        }
        if channels < 4 {
            dispatch!(Level::new(), simd => spread(simd, levels, count, channels));
        }
        pixels.truncate(count);
        pixels.shrink_to_fit();
        Ok(pixels)
    }
}

/// Widens the first `count` pixels of grey, of grey and alpha, or of RGB to four bytes each, in place.
#[inline(always)]
fn spread<S: Simd>(simd: S, bytes: &mut [u8], count: usize, channels: usize) {
    let sources = [[0, 0, 0, 0], [0, 0, 0, 1], [0, 1, 2, 0]][channels - 1];
    let alpha = [0, 0, 0, if channels == 2 { 0 } else { u8::MAX }];
    for at in (count / 4 * 4..count).rev() {
        bytes.as_chunks_mut().0[at] = [0, 1, 2, 3].map(|it| bytes[at * channels + sources[it]] | alpha[it]);
    }
    let places = u8x16::from_fn(simd, |at| (at / 4 * channels + sources[at % 4]) as u8);
    let alphas = u8x16::from_fn(simd, |at| alpha[at % 4]);
    for four in (0..count / 4).rev() {
        let narrow = u8x16::from_slice(simd, &bytes[4 * four * channels..][..16]);
        (narrow.swizzle_dyn_within_blocks(places) | alphas).store_slice(&mut bytes[16 * four..][..16]);
    }
}

fn jpeg_decoder(bytes: &[u8], output: ColorSpace) -> JpegDecoder<ZCursor<&[u8]>> {
    let options = DecoderOptions::default().set_strict_mode(false).jpeg_set_out_colorspace(output);
    JpegDecoder::new_with_options(ZCursor::new(bytes), options.set_max_width(usize::MAX).set_max_height(usize::MAX))
}

/// Whether an end marker follows the first scan. The decoder would fill what is missing with grey.
fn jpeg_is_complete(bytes: &[u8]) -> bool {
    const START_OF_SCAN: u8 = 0xda;
    // Segments are skipped, since one may hold a thumbnail with an end marker of its own.
    let mut rest = &bytes[2..];
    while let [0xff, marker @ 0xc0..=0xfe, high, low, ..] = *rest
        && marker != START_OF_SCAN
    {
        rest = rest.get(2 + usize::from(u16::from_be_bytes([high, low]))..).unwrap_or_default();
    }
    memchr::memmem::rfind(rest, b"\xff\xd9").is_some()
}

#[cfg(test)]
mod tests {
    use image::ColorType::{L8, L16, La8, La16, Rgb8, Rgb16, Rgba8, Rgba16};
    use image::{DynamicImage, ImageBuffer, ImageFormat, Rgba};

    use super::*;

    #[test]
    fn every_layout_has_the_pixels_that_the_image_crate_reads() {
        let level = |x: u32, y: u32, channel: u32| (x * 2_903 + y * 977 * channel + 21_011 * channel) as u16;
        let deep = DynamicImage::from(ImageBuffer::from_fn(37, 21, |x, y| Rgba([1, 2, 3, 4].map(|c| level(x, y, c)))));
        for (format, layouts) in [
            (ImageFormat::Png, &[L8, La8, Rgb8, Rgba8, L16, La16, Rgb16, Rgba16][..]),
            (ImageFormat::Jpeg, &[L8, Rgb8]),
            (ImageFormat::WebP, &[Rgb8, Rgba8]),
        ] {
            for &layout in layouts {
                let (mut picture, mut file) = (DynamicImage::new(37, 21, layout), Cursor::new(Vec::new()));
                picture.copy_from_color_space(&deep, image::ConvertColorOptions::default()).unwrap();
                picture.write_to(&mut file, format).unwrap();
                let expected = image::load_from_memory(file.get_ref()).unwrap().into_rgba8();
                let pixels = ImageDecoder::open(file.get_ref()).unwrap().pixels().unwrap();
                assert!(pixels.as_flattened() == &*expected, "{format:?} {layout:?}");
            }
        }
    }
}
