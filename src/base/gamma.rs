//! Between stored sRGB values and linear light.
//!
//! The curves are polynomials in a square root, within 3e-6 of the standard's powers, so that they
//! vectorize and give the same bits everywhere.

use super::lanes::{Real, Triple};

/// The light that a stored value from 0 to 1 stands for.
#[inline(always)]
pub(crate) fn decode<R: Real>(stored: R) -> R {
    /// x^0.8, from x = 0.3 to 1.
    const POWER: [f32; 7] =
        [0.032_225_095, 1.376_997_4, -0.990_352_3, 1.206_600_8, -1.013_054_5, 0.489_490_24, -0.101_907_5];
    let base = (stored + 0.055) * (1.0 / 1.055);
    stored.if_above(0.040_45, base * base * polynomial(base.square_root(), &POWER), stored * (1.0 / 12.92))
}

/// The stored value for an amount of light from 0 to 1.
#[inline(always)]
pub(crate) fn encode<R: Real>(light: R) -> R {
    /// 1.055 x^(5/3) - 0.055, from x = 0.236 to 1.
    const POWER: [f32; 7] =
        [-0.059_739_012, 0.141_958_27, 1.354_572_7, -0.825_28, 0.621_002_26, -0.294_247_63, 0.061_734_308];
    light.if_above(0.003_130_8, polynomial(light.square_root().square_root(), &POWER), light * 12.92)
}

#[inline(always)]
fn polynomial<R: Real>(x: R, c: &[f32; 7]) -> R {
    (((((x * c[6] + c[5]) * x + c[4]) * x + c[3]) * x + c[2]) * x + c[1]) * x + c[0]
}

impl<R: Real> Triple<R> {
    /// This stored colour as light, or unchanged without `gamma`.
    #[inline(always)]
    pub(crate) fn to_light(self, gamma: bool) -> Self {
        if gamma { Self(decode(self.0), decode(self.1), decode(self.2)) } else { self }
    }

    /// This light as a stored colour, held within 0 to 1.
    #[inline(always)]
    pub(crate) fn to_stored(self, gamma: bool) -> Self {
        let held = Self(self.0.saturated(), self.1.saturated(), self.2.saturated());
        if gamma { Self(encode(held.0), encode(held.1), encode(held.2)) } else { held }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn curves_follow_the_srgb_standard() {
        for step in 0..=10_000 {
            let x = f64::from(step) / 10_000.0;
            let light = if x <= 0.04045 { x / 12.92 } else { ((x + 0.055) / 1.055).powf(2.4) };
            assert!((f64::from(decode(x as f32)) - light).abs() < 3e-6, "decode({x})");
            assert!((f64::from(encode(light as f32)) - x).abs() < 3e-6, "encode({light})");
        }
    }
}
