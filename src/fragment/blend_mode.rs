//! The blend modes of CSS, for layers and for filters.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::premultiplied::{PremultipliedColors, straight};
use crate::base::lanes::Real;
use crate::scene::drawing::BlendMode;

type Rgb<S> = [f32x16<S>; 3];

/// Blends two colours: the mode applies where both are present, and each keeps its own where it is alone.
#[inline(always)]
pub(super) fn blend<S: Simd>(
    mode: BlendMode,
    upper: PremultipliedColors<S>,
    lower: PremultipliedColors<S>,
) -> PremultipliedColors<S> {
    let (one, both, mut result) = (upper[3].constant(1.0), upper[3] * lower[3], upper);
    if matches!(mode, BlendMode::Normal | BlendMode::Plus) {
        let kept = if mode == BlendMode::Plus { one } else { one - upper[3] };
        for channel in 0..4 {
            result[channel] = (upper[channel] + lower[channel] * kept).saturated();
        }
        return result;
    }
    let mixed = mix(mode, straight(upper), straight(lower));
    for channel in 0..3 {
        result[channel] = upper[channel] * (one - lower[3]) + lower[channel] * (one - upper[3]) + mixed[channel] * both;
    }
    result[3] = upper[3] + lower[3] - both;
    result
}

#[inline(always)]
fn mix<S: Simd>(mode: BlendMode, upper: Rgb<S>, lower: Rgb<S>) -> Rgb<S> {
    let (hue, light) = match mode {
        BlendMode::Hue => (with_saturation(upper, lower), lower),
        BlendMode::Saturation => (with_saturation(lower, upper), lower),
        BlendMode::Color => (upper, lower),
        BlendMode::Luminosity => (lower, upper),
        _ => {
            let mut mixed = upper;
            for channel in 0..3 {
                mixed[channel] = mix_channel(mode, upper[channel], lower[channel]);
            }
            return mixed;
        }
    };
    with_luminosity(hue, luminosity(light))
}

#[inline(always)]
fn mix_channel<S: Simd>(mode: BlendMode, upper: f32x16<S>, lower: f32x16<S>) -> f32x16<S> {
    let one = upper.constant(1.0);
    match mode {
        BlendMode::Multiply => upper * lower,
        BlendMode::Screen => upper + lower - upper * lower,
        BlendMode::Overlay => hard_light(lower, upper),
        BlendMode::HardLight => hard_light(upper, lower),
        BlendMode::Darken => smaller(upper, lower),
        BlendMode::Lighten => upper.larger(lower),
        // Where both terms of a quotient are 0, `saturated` gives the 0 that is wanted.
        BlendMode::ColorDodge => (lower / (one - upper)).saturated(),
        BlendMode::ColorBurn => one - ((one - lower) / upper).saturated(),
        BlendMode::SoftLight => {
            let lightened = lower.if_above(0.25, lower.sqrt(), ((lower * 16.0 - 12.0) * lower + 4.0) * lower);
            lower + (upper * 2.0 - 1.0) * upper.if_above(0.5, lightened - lower, lower * (one - lower))
        }
        BlendMode::Difference => (upper - lower).abs(),
        BlendMode::Exclusion => upper + lower - upper * lower * 2.0,
        _ => upper,
    }
}

#[inline(always)]
fn hard_light<S: Simd>(light: f32x16<S>, lit: f32x16<S>) -> f32x16<S> {
    let excess = light * 2.0 - 1.0;
    light.if_above(0.5, lit + excess - lit * excess, lit * light * 2.0)
}

#[inline(always)]
fn smaller<S: Simd>(a: f32x16<S>, b: f32x16<S>) -> f32x16<S> {
    a.simd_lt(b).select(a, b)
}

#[inline(always)]
fn range<S: Simd>([r, g, b]: Rgb<S>) -> [f32x16<S>; 2] {
    [smaller(smaller(r, g), b), r.larger(g).larger(b)]
}

#[inline(always)]
fn luminosity<S: Simd>([r, g, b]: Rgb<S>) -> f32x16<S> {
    r * 0.3 + g * 0.59 + b * 0.11
}

/// Gives a colour another luminosity. Channels that would leave 0 to 1 are drawn towards the grey of that luminosity.
#[inline(always)]
fn with_luminosity<S: Simd>([r, g, b]: Rgb<S>, wanted: f32x16<S>) -> Rgb<S> {
    let (own, one) = (luminosity([r, g, b]), wanted.constant(1.0));
    let [low, high] = range([r - own, g - own, b - own]);
    let room = smaller((-low).if_above(0.0, wanted / -low, one), high.if_above(0.0, (one - wanted) / high, one));
    let scale = room.saturated();
    [wanted + (r - own) * scale, wanted + (g - own) * scale, wanted + (b - own) * scale]
}

#[inline(always)]
fn with_saturation<S: Simd>([r, g, b]: Rgb<S>, model: Rgb<S>) -> Rgb<S> {
    let ([low, high], [least, most]) = (range([r, g, b]), range(model));
    let scale = (high - low).if_above(1e-6, (most - least) / (high - low), low.constant(0.0));
    [(r - low) * scale, (g - low) * scale, (b - low) * scale]
}
