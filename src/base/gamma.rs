//! Conversion between sRGB and linear light.
//!
//! The curves are polynomials in a square root, within 3e-6 of the standard's powers, so that they
//! vectorize and give the same bits everywhere.

use std::sync::LazyLock;

use super::color::Rgb;
use super::lanes::{Real, Triple};

/// Converts an sRGB value from 0 to 1 to linear light.
#[inline(always)]
pub(crate) fn decode<R: Real>(srgb: R) -> R {
    /// The coefficients that approximate x^0.8, from x = 0.3 to 1.
    const POWER: [f32; 7] =
        [0.032_225_095, 1.376_997_4, -0.990_352_3, 1.206_600_8, -1.013_054_5, 0.489_490_24, -0.101_907_5];
    let base = (srgb + 0.055) * (1.0 / 1.055);
    srgb.if_above(0.040_45, base * base * polynomial(base.square_root(), &POWER), srgb * (1.0 / 12.92))
}

/// Converts linear light from 0 to 1 to sRGB.
#[inline(always)]
pub(crate) fn encode<R: Real>(linear: R) -> R {
    /// The coefficients that approximate 1.055 x^(5/3) - 0.055, from x = 0.236 to 1.
    const POWER: [f32; 7] =
        [-0.059_739_012, 0.141_958_27, 1.354_572_7, -0.825_28, 0.621_002_26, -0.294_247_63, 0.061_734_308];
    linear.if_above(0.003_130_8, polynomial(linear.square_root().square_root(), &POWER), linear * 12.92)
}

#[inline(always)]
fn polynomial<R: Real>(x: R, c: &[f32; 7]) -> R {
    (((((x * c[6] + c[5]) * x + c[4]) * x + c[3]) * x + c[2]) * x + c[1]) * x + c[0]
}

impl<R: Real> Triple<R> {
    /// Converts this sRGB colour to linear light. Without `gamma` it is unchanged.
    #[inline(always)]
    pub(crate) fn to_linear(self, gamma: bool) -> Self {
        if gamma { Self(decode(self.0), decode(self.1), decode(self.2)) } else { self }
    }

    /// Clamps this linear colour to 0 to 1, and with `gamma` converts it to sRGB.
    #[inline(always)]
    pub(crate) fn to_srgb(self, gamma: bool) -> Self {
        let clamped = Self(self.0.saturated(), self.1.saturated(), self.2.saturated());
        if gamma { Self(encode(clamped.0), encode(clamped.1), encode(clamped.2)) } else { clamped }
    }
}

/// Tables from sRGB levels to amounts from 0 to 65,535 that can be averaged, and back.
pub(crate) struct TransferCurve {
    amounts: [u32; 256],
    levels: Box<[u8]>,
}

pub(crate) static LINEAR_CURVE: LazyLock<TransferCurve> = LazyLock::new(|| TransferCurve::new(decode));
pub(crate) static SRGB_CURVE: LazyLock<TransferCurve> = LazyLock::new(|| TransferCurve::new(|srgb| srgb));

impl TransferCurve {
    fn new(decode: fn(f32) -> f32) -> Self {
        let amount = |level: f32| (decode(level / 255.0) * 65_535.0).min(65_535.0);
        let mut levels = Vec::with_capacity(1 << 16);
        for level in 0..u8::MAX {
            levels.resize(amount(f32::from(level) + 0.5).ceil() as usize, level);
        }
        levels.resize(1 << 16, u8::MAX);
        Self { amounts: std::array::from_fn(|level| (amount(level as f32) + 0.5) as u32), levels: levels.into() }
    }

    #[inline(always)]
    pub fn amount(&self, level: u8) -> u32 {
        self.amounts[usize::from(level)]
    }

    #[inline(always)]
    pub fn level(&self, amount: u16) -> u8 {
        self.levels[usize::from(amount)]
    }

    #[inline(always)]
    pub fn add(&self, sums: &mut [u32; 3], color: Rgb, weight: u32) {
        for (sum, level) in sums.iter_mut().zip(color) {
            *sum += self.amount(level) * weight;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn curves_follow_the_srgb_standard() {
        for step in 0..=10_000 {
            let x = f64::from(step) / 10_000.0;
            let linear = if x <= 0.04045 { x / 12.92 } else { ((x + 0.055) / 1.055).powf(2.4) };
            assert!((f64::from(decode(x as f32)) - linear).abs() < 3e-6, "decode({x})");
            assert!((f64::from(encode(linear as f32)) - x).abs() < 3e-6, "encode({linear})");
        }
    }
}
