//! A sample's colour in one word: red in the low byte, then green and blue.
//!
//! The top byte is how much shows through. It is 0 but in a drawing's layers, whose colours are premultiplied.

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x8, i32x4, i32x8, u8x16, u32x4, u32x8, u32x16};
use glam::Vec4;

use crate::base::color::{Color, Rgb};
use crate::base::lanes::{Floats, Real};

/// The sample of a layer on which nothing is drawn.
pub(crate) const CLEAR: u32 = 0xff00_0000;

#[inline]
pub(crate) fn pack(color: Vec4) -> u32 {
    let [r, g, b] = Color::from_vec4(color).to_rgb();
    u32::from_le_bytes([r, g, b, 0])
}

/// Packs red, green and blue that lie within 0 to 1, as [`pack`] does.
#[inline(always)]
pub(super) fn pack_channels<S: Simd>(color: f32x4<S>) -> u32 {
    let low_bytes = u8x16::simd_from(color.simd, [0, 4, 8, 12, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]);
    let levels: i32x4<S> = (color * 255.0 + 0.5).to_int();
    levels.swizzle_dyn_within_blocks(low_bytes).bitcast::<u32x4<S>>()[0] & 0xff_ffff
}

/// A sample's red, green and blue, from 0 to 1.
#[inline(always)]
pub(super) fn unpack_channels<S: Simd>(simd: S, sample: u32) -> f32x4<S> {
    // The top byte of a sample is 0.
    let spread = u8x16::simd_from(simd, [0, 3, 3, 3, 1, 3, 3, 3, 2, 3, 3, 3, 3, 3, 3, 3]);
    i32x4::splat(simd, sample as i32).swizzle_dyn_within_blocks(spread).to_float::<f32x4<S>>() / 255.0
}

#[inline(always)]
pub(super) fn pack_vector<S: Simd, F: Floats<S>>([r, g, b]: [F; 3]) -> F::Bits {
    pack_unit_vector([r.saturated(), g.saturated(), b.saturated()])
}

/// Packs channels that lie within 0 to 1, but for rounding.
#[inline(always)]
pub(super) fn pack_unit_vector<S: Simd, F: Floats<S>>([r, g, b]: [F; 3]) -> F::Bits {
    ((r * 255.0 + 0.5).to_ints() | (g * 255.0 + 0.5).to_ints() << 8 | (b * 255.0 + 0.5).to_ints() << 16).bitcast()
}

/// The red, green and blue of a vector of samples, as [`unpack_channels`] gives them.
#[inline(always)]
pub(super) fn unpack_vector<S: Simd, F: Floats<S>>(samples: F::Bits) -> [F; 3] {
    let samples: F::Ints = samples.bitcast();
    [
        F::from_ints(samples & 0xff) / 255.0,
        F::from_ints(samples >> 8 & 0xff) / 255.0,
        F::from_ints(samples >> 16 & 0xff) / 255.0,
    ]
}

#[inline(always)]
pub(crate) fn unpack(sample: u32) -> Rgb {
    let [r, g, b, _] = sample.to_le_bytes();
    [r, g, b]
}

/// The colour of a layer's sample, no longer multiplied by its alpha.
#[inline]
pub(crate) fn layer_color(sample: u32) -> Vec4 {
    let [r, g, b, alpha] = (sample ^ CLEAR).to_le_bytes().map(f32::from);
    if alpha > 0.0 { Vec4::new(r / alpha, g / alpha, b / alpha, alpha / 255.0).min(Vec4::ONE) } else { Vec4::ZERO }
}

/// A translucent colour, ready to be laid over samples. The arithmetic is in 65,536ths.
#[derive(Clone, Copy)]
pub(crate) struct AlphaBlend {
    kept: u32,
    added: [u32; 3],
}

impl AlphaBlend {
    #[inline]
    pub fn new(color: Vec4) -> Self {
        let alpha = (color.w.clamp(0.0, 1.0) * 65_536.0 + 0.5) as u32;
        let added =
            |channel: f32| (f64::from(channel.clamp(0.0, 1.0) * 255.0) * f64::from(alpha) + 0.5) as u32 + 32_768;
        Self { kept: 65_536 - alpha, added: [added(color.x), added(color.y), added(color.z)] }
    }

    #[inline(always)]
    pub fn over(self, sample: u32) -> u32 {
        let channel =
            |index: usize| ((sample >> (8 * index) & 0xff) * self.kept + self.added[index]) >> 16 << (8 * index);
        channel(0) | channel(1) | channel(2) | ((sample >> 24) * self.kept + 32_768) >> 16 << 24
    }

    #[inline(always)]
    pub(super) fn over_vector<S: Simd>(self, samples: u32x16<S>) -> u32x16<S> {
        let (Self { kept, added: [r, g, b] }, high) = (self, 0xff_0000);
        ((samples & 0xff) * kept + r) >> 16
            | (((samples >> 8 & 0xff) * kept + g) & high) >> 8
            | ((samples >> 16 & 0xff) * kept + b) & high
            | (((samples >> 24) * kept + 32_768) & high) << 8
    }
}

/// Blends as [`AlphaBlend`] does, with another colour for each sample.
#[inline(always)]
pub(super) fn blend_vector<S: Simd>(color: [f32x8<S>; 4], samples: u32x8<S>) -> u32x8<S> {
    let (alpha, samples) = ((color[3].saturated() * 65_536.0 + 0.5).trunc(), samples.bitcast::<i32x8<S>>());
    let (kept, alphas) = (-alpha.to_int::<i32x8<S>>() + 65_536, alpha.widen());
    let mut blended = ((samples >> 24 & 0xff) * kept + 32_768) >> 16 << 24;
    for channel in 0..3 {
        let (levels, shift) = ((color[channel as usize].saturated() * 255.0).widen(), 8 * channel);
        let added: f32x8<S> = (levels.0 * alphas.0 + 0.5).trunc().narrow((levels.1 * alphas.1 + 0.5).trunc());
        blended |= ((samples >> shift & 0xff) * kept + added.to_int::<i32x8<S>>() + 32_768) >> 16 << shift;
    }
    blended.bitcast()
}

/// One colour for whole spans, in each form that drawing needs.
#[derive(Clone, Copy)]
pub(crate) struct SolidColor {
    pub color: Vec4,
    pub(super) packed: u32,
    pub(super) blend: AlphaBlend,
}

impl SolidColor {
    pub fn new(color: Vec4) -> Self {
        Self { color, packed: pack(color), blend: AlphaBlend::new(color) }
    }

    #[inline(always)]
    pub(super) fn is_opaque(&self) -> bool {
        self.blend.kept == 0
    }
}
