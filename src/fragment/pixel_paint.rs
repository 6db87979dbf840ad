//! The paints of a drawing that are worked out once a pixel.

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x8, f32x16, u32x16};
use glam::{DAffine2, DVec2, IVec2, Vec2, Vec4};

use super::gradient::{gradient_at, mapped};
use super::packed::{CLEAR, pack_vector};
use super::premultiplied::to_samples;
use crate::base::lanes::{LANES, Real, lane_numbers};
use crate::base::simd::dispatch;
use crate::scene::TextureFilter;
use crate::scene::drawing::{Gradient, Image};

/// A paint with one colour for each pixel. Pixel (x, y) is the square from there to (x + 1, y + 1).
#[derive(Clone, Copy)]
pub(crate) struct PerPixelPaint<'a> {
    pub picture: PaintSource<'a>,
    /// The map from pixels to the drawing's coordinates, or for a tile to those in which it is the unit square.
    pub from_pixels: DAffine2,
}

/// The gradient or the image that a paint takes its colours from.
#[derive(Clone, Copy)]
pub(crate) enum PaintSource<'a> {
    Gradient(&'a Gradient),
    Image(&'a Image),
    /// A repeating tile, and its size. Its samples are in rows from the bottom.
    Tile(&'a [u32], IVec2),
}

impl PerPixelPaint<'_> {
    /// Fills the pixels from (`left`, `y`) on, as samples of a layer.
    pub fn shade(&self, level: Level, left: i32, y: i32, pixels: &mut [u32]) {
        let place = |x: i32| self.from_pixels.transform_point2(IVec2::new(x, y).as_dvec2() + 0.5);
        match self.picture {
            PaintSource::Gradient(gradient) => dispatch!(level, simd => {
                for (pixels, x) in pixels.chunks_mut(8).zip((left..).step_by(8)) {
                    let centers = [(lane_numbers(simd) + x).to_float::<f32x8<_>>() + 0.5, f32x8::splat(simd, y as f32 + 0.5)];
                    let [r, g, b, a] = gradient_at(gradient, mapped(&self.from_pixels, centers));
                    let samples = (pack_vector([r * a, g * a, b * a]) | pack_vector([a; 3]) << 24) ^ CLEAR;
                    pixels.copy_from_slice(&samples.as_slice()[..pixels.len()]);
                }
            }),
            PaintSource::Tile(texels, size) => {
                for (pixel, x) in pixels.iter_mut().zip(left..) {
                    *pixel = bilinear(place(x).fract_gl() * size.as_dvec2(), |at| {
                        let at = at.rem_euclid(size);
                        texels[(at.y * size.x + at.x) as usize]
                    });
                }
            }
            PaintSource::Image(image) => dispatch!(level, simd => {
                let to_uv = image.from_drawing * self.from_pixels;
                for (pixels, x) in pixels.chunks_mut(LANES).zip((left..).step_by(LANES)) {
                    let samples = image_at(simd, image, to_uv, IVec2::new(x, y));
                    pixels.copy_from_slice(&samples.as_slice()[..pixels.len()]);
                }
            }),
        }
    }
}

/// Packs premultiplied channels from 0 to 255 as the sample of a layer.
fn from_levels(levels: Vec4) -> u32 {
    u32::from_le_bytes((levels + 0.5).to_array().map(|level| level as u8)) ^ CLEAR
}

/// Interpolates between the four samples around `place`. Sample (x, y) lies at (x + ½, y + ½).
pub(crate) fn bilinear(place: DVec2, mut sample: impl FnMut(IVec2) -> u32) -> u32 {
    let corner = (place - 0.5).floor();
    let (share, corner) = ((place - 0.5 - corner).as_vec2(), corner.as_ivec2());
    let mut levels =
        |x, y| Vec4::from((sample(corner.saturating_add(IVec2::new(x, y))) ^ CLEAR).to_le_bytes().map(f32::from));
    let mix = |from: Vec4, to: Vec4, share: f32| from + (to - from) * share;
    from_levels(mix(mix(levels(0, 0), levels(1, 0), share.x), mix(levels(0, 1), levels(1, 1), share.x), share.y))
}

/// Samples an image for a vector of pixels from `first` on.
/// A shrunken image is read twice along each side, which keeps it sharper than a mipmap.
#[inline(always)]
fn image_at<S: Simd>(simd: S, image: &Image, to_uv: DAffine2, first: IVec2) -> u32x16<S> {
    /// A bias in texels, so that a pixel between two texels takes the right or lower one, however its position was
    /// rounded.
    const TIE: [f32; 2] = [1e-3, -1e-3];

    let (size, [across, up]) = (image.texture.size(), [to_uv.x_axis, to_uv.y_axis].map(glam::DVec2::as_vec2));
    let texels = Vec2::new((across * size).length(), (up * size).length());
    let taps = if texels.max_element() > 1.25 { [0.25, 0.75].as_slice() } else { &[0.5] };
    let footprint = f32x8::splat(simd, (texels / taps.len() as f32).max_element().squared());
    let mut halves = [[f32x8::splat(simd, 0.0); 4]; 2];
    for (half, sums) in halves.iter_mut().enumerate() {
        let steps = (lane_numbers(simd) + 8 * half as i32).to_float::<f32x8<S>>();
        for tap in 0..taps.len().pow(2) {
            let within = DVec2::new(taps[tap % taps.len()], taps[tap / taps.len()]);
            let start = to_uv.transform_point2(first.as_dvec2() + within).as_vec2();
            let mut uv = [steps * across.x + start.x, steps * across.y + start.y];
            for axis in 0..if image.is_crisp { 2 } else { 0 } {
                uv[axis] = ((uv[axis] * size[axis] + TIE[axis]).floor() + 0.5) / size[axis];
            }
            let [r, g, b, a] = image.texture.sample(uv, footprint, true, TextureFilter::Mipmap);
            *sums = [sums[0] + r * a, sums[1] + g * a, sums[2] + b * a, sums[3] + a];
        }
    }
    let mut colors = [f32x16::splat(simd, 0.0); 4];
    for (channel, color) in colors.iter_mut().enumerate() {
        *color = halves[0][channel].combine(halves[1][channel]) / taps.len().pow(2) as f32;
    }
    to_samples(colors)
}
