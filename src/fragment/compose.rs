//! Laying the samples of one layer over those of another.

use fearless_simd::prelude::*;
use fearless_simd::{u8x64, u32x16};

use super::blend_mode::blend;
use super::packed::CLEAR;
use super::premultiplied::{level, straight, to_colors, to_samples};
use crate::base::gamma;
use crate::base::lanes::Real;
use crate::scene::drawing::{BlendMode, MaskKind};

/// The mask of red and blue, or of green and the top byte once they are shifted down.
const PAIR: u32 = 0xff_00ff;

/// The weights of red, green and blue in a mask's luminance.
const LUMINANCE: [f32; 3] = [0.2125, 0.7154, 0.0721];

/// Each byte times `factor` 255ths, rounded.
#[inline(always)]
fn scaled<S: Simd>(bytes: u32x16<S>, factor: u32x16<S>) -> u32x16<S> {
    let (even, odd) = ((bytes & PAIR) * factor + 0x80_0080, (bytes >> 8 & PAIR) * factor + 0x80_0080);
    (even + (even >> 8 & PAIR)) >> 8 & PAIR | (odd + (odd >> 8 & PAIR)) & !PAIR
}

/// A layer's samples, faded to an opacity of `levels` 255ths.
#[inline(always)]
pub(crate) fn faded<S: Simd>(samples: u32x16<S>, levels: u32x16<S>) -> u32x16<S> {
    scaled(samples ^ CLEAR, levels) ^ CLEAR
}

#[inline(always)]
pub(crate) fn over<S: Simd>(upper: u32x16<S>, lower: u32x16<S>) -> u32x16<S> {
    // A colour and its alpha are rounded apart, so the sum may be a level too high.
    scaled(lower, upper >> 24).bitcast::<u8x64<S>>().saturating_add((upper & !CLEAR).bitcast::<u8x64<S>>()).bitcast()
}

#[inline(always)]
pub(crate) fn blended<S: Simd>(mode: BlendMode, upper: u32x16<S>, lower: u32x16<S>) -> u32x16<S> {
    if mode == BlendMode::Normal {
        return over(upper, lower);
    }
    upper.simd_eq(CLEAR).select(lower, to_samples(blend(mode, to_colors(upper), to_colors(lower))))
}

/// Interpolates from `before` to `after` by `opacity`, times the alpha of a clip path's samples.
#[inline(always)]
pub(crate) fn between<S: Simd>(before: u32x16<S>, after: u32x16<S>, opacity: f32, clip: u32x16<S>) -> u32x16<S> {
    let (alpha, mut mixed) = (!clip >> 24, u32x16::splat(before.simd, 0));
    // An alpha of 255 counts as 256, so that it leaves the opacity as it is.
    let share = ((alpha + (alpha >> 7)) * (opacity * 65_536.0 + 0.5) as u32) >> 8;
    for shift in [0, 8, 16, 24] {
        mixed |=
            ((before >> shift & 0xff) * (!share + 65_537) + (after >> shift & 0xff) * share + 32_768) >> 16 << shift;
    }
    mixed
}

/// How much the samples of a mask let through, in 255ths.
#[inline(always)]
pub(crate) fn let_through<S: Simd>(kind: MaskKind, mask: u32x16<S>, opacity: f32) -> u32x16<S> {
    let (colors, [red, green, blue]) = (to_colors(mask), LUMINANCE);
    let share = match kind {
        MaskKind::Alpha => colors[3],
        MaskKind::Luminance => colors[0] * red + colors[1] * green + colors[2] * blue,
        MaskKind::LinearLuminance => {
            let [r, g, b] = straight(colors);
            (gamma::decode(r) * red + gamma::decode(g) * green + gamma::decode(b) * blue) * colors[3]
        }
    };
    level(share * opacity)
}

/// The samples in black, with their alpha multiplied.
#[inline(always)]
pub(crate) fn silhouette<S: Simd>(samples: u32x16<S>, gain: f32) -> u32x16<S> {
    level(to_colors(samples)[3] * gain) << 24 ^ CLEAR
}

/// The samples with their own colours, as if nothing showed through.
#[inline(always)]
pub(crate) fn opaque<S: Simd>(samples: u32x16<S>) -> u32x16<S> {
    let [r, g, b] = straight(to_colors(samples));
    to_samples([r, g, b, r.constant(1.0)])
}
