//! The projection of Gaussian splats to ellipses on the sample grid, after Kerbl et al. 2023.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};

use super::grid::Window;
use crate::base::lanes::{LANES, Real, Triple, set_bits};
use crate::base::math::{log2, max, min};
use crate::scene::mesh::{PackedHarmonics, SplatBatch};

/// A projected splat. It reaches the samples where `q = u² + v²` is at most 1, with
/// `u = (dx − shear × dy) / half_width` and `v = dy / half_height`. Its alpha there is `peak × 2^(−falloff × q)`.
///
/// Unlike the inverse of the covariance, this form loses no digits on a long, thin splat.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub(crate) struct Footprint {
    pub x: f32,
    pub y: f32,
    pub shear: f32,
    /// Half the width of the row through the centre.
    pub half_width: f32,
    pub half_height: f32,
    pub falloff: f32,
    pub peak: f32,
    /// Red, green and blue in levels, 10 bits each from the lowest. A splat may be brighter than white.
    pub color: u32,
}

/// The scanlines that a splat reaches: the first in the high half, and the last in the low half, both shifted down.
pub(crate) type PackedRows = i32;
pub(crate) const NO_ROWS: PackedRows = 0x7fff_0000;

/// The bits by which the scanlines of a frame are shifted down to fit [`PackedRows`].
pub(crate) fn row_shift(frame: Window) -> u32 {
    u32::BITS - (frame.top as u32 >> 14).leading_zeros()
}

/// How splats are widened, so that none falls between the samples. The variances are in samples².
#[derive(Clone, Copy, Debug)]
pub(crate) struct SplatFilter {
    /// The variance that is added while the peak stays as it is, which adds weight.
    pub dilation: f32,
    /// The variance that is added while the peak is lowered to keep the weight, as in Mip-Splatting.
    pub blur: f32,
}

impl SplatFilter {
    /// The filter for a frame that has this many samples along a pixel's side.
    pub fn new(samples: u32, frame: Window) -> Self {
        /// The paper's dilation. Models are trained with it, on photographs of about `TRAINED_ROWS` rows.
        const PAPER: f32 = 0.3;
        const TRAINED_ROWS: f32 = 1000.0;
        /// Without this much, splats that are seen edge on would have no weight.
        const LEAST_DILATION: f32 = 0.02;
        /// With less in all, splats would flicker as they pass between samples.
        const LEAST_VARIANCE: f32 = 0.09;
        let scale = if samples == 1 { 1.0 } else { frame.top as f32 / TRAINED_ROWS };
        let dilation = (PAPER * scale * scale).clamp(LEAST_DILATION, PAPER);
        Self { dilation, blur: (LEAST_VARIANCE - dilation).max(0.0) }
    }
}

/// Where the colours of splats come from.
#[derive(Clone, Copy)]
pub(crate) enum SplatColors<'a> {
    Harmonics(&'a [PackedHarmonics]),
    /// One colour, as bright as the harmonics are. Nothing else would show the shape.
    Tinted(&'a [PackedHarmonics], [f32; 3]),
    Given(&'a [[f32; LANES]; 3]),
}

/// The projection of one object's splats. Its points and planes are in the coordinates of their centres.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SplatProjector {
    /// The map to clip space: x, y, the distance, and w.
    pub rows: [[f32; 4]; 4],
    pub near: f32,
    pub far: f32,
    pub is_perspective: bool,
    /// The eye, with a w of 1, or for a parallel projection the direction towards it, with a w of 0.
    pub eye: [f32; 4],
    /// The plane whose positive side is cut away.
    pub cut: [f32; 4],
    pub frame: Window,
    /// The samples that may be drawn.
    pub scissor: Window,
    pub filter: SplatFilter,
    /// The factor of each splat's size, which is 0 where only centres are shown.
    pub size: f32,
    /// The factor of each splat's opacity.
    pub opacity: f32,
    /// Whether all splats are as opaque as that factor, and end at two standard deviations.
    pub is_diagram: bool,
}

/// Where a batch's projection goes. A footprint is only written where its splat is seen.
pub(crate) struct ProjectedBatch<'a> {
    pub rows: &'a mut [PackedRows; LANES],
    /// The depths of the centres, as the depth buffer holds them.
    pub depths: &'a mut [f32; LANES],
    pub footprints: &'a mut [Footprint; LANES],
}

/// The least alpha that the paper blends.
const LEAST_ALPHA: f32 = 1.0 / 255.0;

impl SplatProjector {
    #[inline(always)]
    pub fn project<S: Simd>(&self, simd: S, batch: &SplatBatch, colors: SplatColors, to: &mut ProjectedBatch) {
        /// A blurred splat is never cut off above this share of its peak: many faint ones may make a surface.
        const LEAST_SHARE: f32 = 1.0 / 32.0;
        let (center, own_opacity) = (Triple::load(simd, &batch.center), f32x16::simd_from(simd, batch.opacity));
        let (distance, one) = (center.along(self.rows[2]), own_opacity.constant(1.0));
        let q = one / center.along(self.rows[3]);
        let (x, y) = (center.along(self.rows[0]) * q, center.along(self.rows[1]) * q);

        // The covariance on the screen is M Mᵀ, where the rows of M are `across` and `up`.
        let axes = rotation(simd, batch);
        let scale = Triple::load(simd, &batch.scale).scaled(q * self.size);
        let across = self.slope(0, x, self.frame.right, &axes).times(scale);
        let up = self.slope(1, y, self.frame.top, &axes).times(scale);
        let (normal, trace) = (across.cross(up), across.dot(across) + up.dot(up));
        let (sharp, added) = (normal.dot(normal), self.filter.dilation + self.filter.blur);
        let (determinant, vertical) = (sharp + (trace + added) * added, up.dot(up) + added);
        let kept = ((sharp + (trace + self.filter.dilation) * self.filter.dilation) / determinant).sqrt();

        let peak = if self.is_diagram { one } else { own_opacity * kept } * self.opacity;
        let falloff = match self.filter.blur {
            _ if self.is_diagram => one * (2.0 * std::f32::consts::LOG2_E),
            0.0 => log2(peak / LEAST_ALPHA),
            _ => log2(max(peak / LEAST_ALPHA, one / LEAST_SHARE)),
        };
        let deviations = falloff * (2.0 * std::f32::consts::LN_2);
        let (half_width, half_height) = ((deviations * determinant / vertical).sqrt(), (deviations * vertical).sqrt());
        let reach = (deviations * (across.dot(across) + added)).sqrt();

        let Window { left, right, bottom, top } = self.scissor;
        let [first_column, last_column] = samples_within(x, reach, left, right);
        let [first, last] = samples_within(y, half_height, bottom, top);
        let is_seen = (distance.simd_gt(self.near) & distance.simd_le(self.far) & center.along(self.cut).simd_le(0.0))
            & (first.simd_le(last) & first_column.simd_le(last_column))
            & (own_opacity.simd_ge(if self.is_diagram { f32::MIN_POSITIVE } else { LEAST_ALPHA }))
            & (half_width + x + y + peak).abs().simd_lt(f32::INFINITY)
            & half_width.simd_gt(0.0);
        let [first, last] =
            [first.to_int::<i32x16<S>>() >> row_shift(self.frame), last.to_int::<i32x16<S>>() >> row_shift(self.frame)];
        *to.rows = is_seen.select(first << 16 | last, i32x16::splat(simd, NO_ROWS)).into();
        let seen = is_seen.to_bitmask();
        if seen == 0 {
            return;
        }
        *to.depths = if self.is_perspective { -q } else { distance }.into();
        let (shear, color) = (across.dot(up) / vertical, self.colors(center, batch, colors));
        for lane in set_bits(seen).map(|lane| lane % LANES) {
            to.footprints[lane] = Footprint {
                x: x[lane],
                y: y[lane],
                shear: shear[lane],
                half_width: half_width[lane],
                half_height: half_height[lane],
                falloff: falloff[lane],
                peak: peak[lane],
                color: color[lane] as u32,
            };
        }
    }

    /// How a coordinate on the screen changes along each of a splat's axes, times w.
    ///
    /// That is a row of the projection's Jacobian. Far outside the frame it would stretch a splat right across it,
    /// so the paper takes it no farther out than 1.3 times the frame's half `side`.
    #[inline(always)]
    fn slope<S: Simd>(&self, row: usize, at: f32x16<S>, side: i32, axes: &[Triple<f32x16<S>>; 3]) -> Triple<f32x16<S>> {
        let (middle, reach) = ((side - 1) as f32 / 2.0, 1.3 * side as f32 / 2.0);
        let at = min(max(at, at.constant(middle - reach)), at.constant(middle + reach));
        let ([x, y, z, _], [wx, wy, wz, _]) = (self.rows[row], self.rows[3]);
        let gradient = Triple::constant(at, [x, y, z]).minus(Triple::constant(at, [wx, wy, wz]).scaled(at));
        Triple(gradient.dot(axes[0]), gradient.dot(axes[1]), gradient.dot(axes[2]))
    }

    #[inline(always)]
    fn colors<S: Simd>(&self, center: Triple<f32x16<S>>, batch: &SplatBatch, colors: SplatColors) -> i32x16<S> {
        let (like, [x, y, z, w]) = (center.0, self.eye);
        let color = match colors {
            SplatColors::Given(given) => Triple::load(like.simd, given),
            SplatColors::Harmonics(harmonics) | SplatColors::Tinted(harmonics, _) => {
                let sight = center.scaled(like.constant(w)).minus(Triple::constant(like, [x, y, z]));
                color_along(sight.normalized(), batch, harmonics)
            }
        };
        let Triple(r, g, b) = match colors {
            SplatColors::Tinted(_, tint) => {
                Triple::constant(like, tint).scaled(color.along([0.21, 0.72, 0.07, 0.0]).saturated().sqrt() * 0.8 + 0.2)
            }
            _ => color,
        };
        levels(r) | levels(g) << 10 | levels(b) << 20
    }
}

#[inline(always)]
fn levels<S: Simd>(channel: f32x16<S>) -> i32x16<S> {
    min(channel.at_least_zero() * 255.0 + 0.5, channel.constant(1023.0)).to_int()
}

/// The first and the last sample of `start..end` that lie within `reach` of `center`.
#[inline(always)]
pub(crate) fn samples_within<S: Simd>(center: f32x16<S>, reach: f32x16<S>, start: i32, end: i32) -> [f32x16<S>; 2] {
    let (first, last) = ((center - reach).ceil(), (center + reach).floor());
    [max(first, first.constant(start as f32)), min(last, last.constant((end - 1) as f32))]
}

/// The directions of each splat's own axes.
#[inline(always)]
fn rotation<S: Simd>(simd: S, batch: &SplatBatch) -> [Triple<f32x16<S>>; 3] {
    let (Triple(x, y, z), w) = (Triple::load(simd, &batch.rotation), f32x16::simd_from(simd, batch.rotation[3]));
    let (one, x2, y2, z2) = (w.constant(1.0), x + x, y + y, z + z);
    [
        Triple(one - (y * y2 + z * z2), x * y2 + w * z2, x * z2 - w * y2),
        Triple(x * y2 - w * z2, one - (x * x2 + z * z2), y * z2 + w * x2),
        Triple(x * z2 + w * y2, y * z2 - w * x2, one - (x * x2 + y * y2)),
    ]
}

/// The colours that are seen along a unit vector: the sums of the real spherical harmonics.
#[inline(always)]
fn color_along<S: Simd>(
    sight: Triple<f32x16<S>>,
    batch: &SplatBatch,
    harmonics: &[PackedHarmonics],
) -> Triple<f32x16<S>> {
    let (Triple(x, y, z), simd) = (sight, sight.0.simd);
    let (xx, yy, zz) = (x * x, y * y, z * z);
    let basis = [
        y * -0.488_602_5,
        z * 0.488_602_5,
        x * -0.488_602_5,
        x * y * 1.092_548_5,
        y * z * -1.092_548_5,
        (zz * 3.0 - 1.0) * 0.315_391_57,
        x * z * -1.092_548_5,
        (xx - yy) * 0.546_274_2,
        y * (xx * 3.0 - yy) * -0.590_043_6,
        x * y * z * 2.890_611_4,
        y * (zz * 5.0 - 1.0) * -0.457_045_8,
        z * (zz * 5.0 - 3.0) * 0.373_176_34,
        x * (zz * 5.0 - 1.0) * -0.457_045_8,
        z * (xx - yy) * 1.445_305_7,
        x * (xx - yy * 3.0) * -0.590_043_6,
    ];
    let mut sum = Triple::constant(x, [0.0; 3]);
    for (&words, harmonic) in harmonics.iter().zip(basis) {
        let words = i32x16::simd_from(simd, words);
        let steps = Triple((words >> 22).to_float(), (words << 10 >> 22).to_float(), (words << 20 >> 22).to_float());
        sum = sum.plus(steps.scaled(harmonic));
    }
    Triple::load(simd, &batch.color).plus(sum.scaled(f32x16::simd_from(simd, batch.harmonic_step)))
}
