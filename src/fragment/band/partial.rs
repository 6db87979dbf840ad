//! Samples that a shape covers in part, under `antialias = "area"`.
//!
//! Were coverage taken for opacity, two shapes that share an edge would let a quarter of the background through. So a
//! sample remembers how much of it has been painted, and what the rest shows. A shape whose mask misses the painted
//! part takes its area from the rest.

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, i32x4, u8x16, u32x4};
use glam::Vec4;

use super::Band;
use crate::base::gamma::{LINEAR_CURVE, TransferCurve};
use crate::base::lanes::Real;
use crate::base::simd::dispatch;
use crate::fragment::shaded::ShadedFragment;
use crate::raster::Coverage;

/// How the coverage of a thin stroke is raised, to keep it in sight.
#[derive(Clone, Copy)]
pub(crate) struct Hairline {
    gain: f32,
    /// The coverage beyond which it is not raised. No sample gains more from all such strokes.
    limit: f32,
}

impl Hairline {
    /// For any shape but a stroke.
    pub const NONE: Self = Self { gain: 1.0, limit: 1.0 };
    /// The share of a sample that the thinnest line is strengthened to.
    const LEAST: f32 = 1.0 / 3.0;

    /// For a stroke that is `width` pixels wide.
    pub fn new(width: f64) -> Self {
        Self::covering(width, Self::LEAST)
    }

    /// For a drawing's stroke in cells that are `cell_height` pixels high.
    ///
    /// There nearly every stroke is under a pixel wide, and the heavier must still stand out from the finer.
    pub fn in_cells(width: f64, cell_height: u32) -> Self {
        // No eighth block has a line through its middle, so such a line is spread over half of its cell.
        let spread = if cell_height > 4 { 1.5 } else { 1.0 };
        Self::covering(width, (width.sqrt() as f32).max(Self::LEAST) * spread)
    }

    fn covering(width: f64, coverage: f32) -> Self {
        Self { gain: (coverage / width as f32).clamp(1.0, 1e9), limit: coverage.min(1.0) }
    }
}

/// A sample that is painted in part.
#[derive(Clone, Copy)]
struct PartialSample {
    index: u32,
    /// The sample's colour when this was written. Any other means that the sample has been painted over.
    shown: u32,
    /// The colour of the part that is not painted.
    below: u32,
    painted: Coverage,
    /// The mean colour of the painted part, times its area.
    sum: [f32; 4],
    /// The area that hairlines have been given beyond their own.
    gained: f32,
}

/// The samples of a band that are painted in part.
#[derive(Default)]
pub(super) struct PartialSamples {
    list: Vec<PartialSample>,
    /// For each sample, its place in the list, or `u32::MAX`.
    places: Vec<u32>,
}

impl PartialSamples {
    pub fn start(&mut self, samples: usize) {
        self.list.drain(..).for_each(|entry| self.places[entry.index as usize] = u32::MAX);
        self.places.resize(samples.max(self.places.len()), u32::MAX);
    }
}

/// A colour that is laid on parts of samples.
#[derive(Clone, Copy)]
pub(crate) struct PartialPaint {
    color: Vec4,
    /// The levels that the colour adds, to the share of those below that it keeps.
    added: [f32; 4],
    kept: f32,
    hairline: Hairline,
}

impl PartialPaint {
    #[inline]
    pub fn new(color: Vec4, hairline: Hairline) -> Self {
        let color = color.clamp(Vec4::ZERO, Vec4::ONE);
        Self { color, added: (color * color.w * 255.0).with_w(0.0).to_array(), kept: 1.0 - color.w, hairline }
    }

    pub fn is_clear(&self) -> bool {
        self.kept >= 1.0
    }
}

/// The space in which the parts of a sample are averaged: sRGB levels, or with a curve linear light.
#[derive(Clone, Copy)]
struct Averaging<S> {
    simd: S,
    curve: Option<&'static TransferCurve>,
}

impl<S: Simd> Averaging<S> {
    #[inline(always)]
    fn amounts(self, sample: u32) -> f32x4<S> {
        match self.curve {
            None => levels(self.simd, sample),
            Some(curve) => f32x4::simd_from(self.simd, sample.to_le_bytes().map(|level| curve.amount(level) as f32)),
        }
    }

    #[inline(always)]
    fn sample(self, amounts: f32x4<S>) -> u32 {
        match self.curve {
            None => packed(amounts),
            Some(curve) => u32::from_le_bytes((*amounts).map(|amount| curve.level((amount + 0.5) as u16))),
        }
    }

    /// What a colour becomes under the paint, which blends in sRGB as it does on a whole sample.
    #[inline(always)]
    fn painted(self, amounts: f32x4<S>, paint: &PartialPaint) -> f32x4<S> {
        let added = f32x4::simd_from(self.simd, paint.added);
        match self.curve {
            None => amounts * paint.kept + added,
            Some(_) => self.amounts(packed(levels(self.simd, self.sample(amounts)) * paint.kept + added)),
        }
    }
}

#[inline(always)]
fn levels<S: Simd>(simd: S, sample: u32) -> f32x4<S> {
    let spread = u8x16::simd_from(simd, [0, 4, 4, 4, 1, 4, 4, 4, 2, 4, 4, 4, 3, 4, 4, 4]);
    i32x4::simd_from(simd, [sample as i32, 0, 0, 0]).swizzle_dyn_within_blocks(spread).to_float()
}

#[inline(always)]
fn packed<S: Simd>(levels: f32x4<S>) -> u32 {
    let low_bytes = u8x16::simd_from(levels.simd, [0, 4, 8, 12, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]);
    (levels + 0.5).to_int::<i32x4<S>>().swizzle_dyn_within_blocks(low_bytes).bitcast::<u32x4<S>>()[0]
}

impl Band {
    /// Paints the parts of samples that a shape covers. They need not have been reached.
    pub fn cover(&mut self, samples: &[(i32, i32, Coverage)], paint_at: impl Fn(i32, i32) -> Option<PartialPaint>) {
        let curve = self.setup.gamma.then(|| &*LINEAR_CURVE);
        dispatch!(self.setup.level, simd => for &(x, y, coverage) in samples {
            if let Some(paint) = paint_at(x, y) {
                self.cover_one(Averaging { simd, curve }, (x, y), coverage, &paint);
            }
        });
    }

    #[inline(always)]
    fn cover_one<S: Simd>(
        &mut self,
        space: Averaging<S>,
        (x, y): (i32, i32),
        coverage: Coverage,
        paint: &PartialPaint,
    ) {
        /// A sample that is painted this far has no seam left to mind, and starts again.
        const COMPLETE: f32 = 0.999;

        self.write_out(y, x as usize >> self.strip_shift);
        let (index, simd) = (self.index(x, y), space.simd);
        let (PartialSamples { list, places }, shown) = (&mut self.partial_samples, self.colors[index]);
        let known = list.get_mut(places[index] as usize);
        let earlier = known.as_deref().filter(|known| known.shown == shown && known.painted.area < COMPLETE);

        let gained = earlier.map_or(0.0, |earlier| earlier.gained);
        let (room, gain) = (paint.hairline.limit - gained - coverage.area, paint.hairline.gain);
        let gain = if gain > 1.0 { lesser(room, coverage.area * (gain - 1.0)).at_least_zero() } else { 0.0 };
        let own = Coverage { area: coverage.area + gain, ..coverage };

        let below = earlier.map_or(shown, |earlier| earlier.below);
        let rest = space.amounts(below);
        let (painted, sum) = match earlier {
            None => (own, space.painted(rest, paint) * own.area),
            Some(PartialSample { painted, sum, .. }) => {
                let (shared, sum) = (overlap(*painted, own), f32x4::simd_from(simd, *sum));
                let mean = sum * (1.0 / painted.area);
                let sum = sum
                    + (space.painted(mean, paint) - mean) * shared
                    + space.painted(rest, paint) * (own.area - shared);
                (Coverage { area: painted.area + own.area - shared, mask: painted.mask | own.mask }, sum)
            }
        };
        let shown = space.sample(sum + rest * (1.0 - painted.area));
        let entry = PartialSample { index: index as u32, shown, below, painted, sum: *sum, gained: gained + gain };
        if let Some(known) = known {
            *known = entry;
        } else {
            places[index] = list.len() as u32;
            list.push(entry);
        }
        self.colors[index] = shown;
        if let Some(inspector) = &mut self.inspector {
            let fragment = ShadedFragment { color: paint.color, index: index as u32, depth: None, source: self.source };
            inspector.record_partial(&fragment, own.area, shown);
        }
    }
}

/// The area that two parts of a sample have in common, as far as their masks can tell.
#[inline(always)]
fn overlap(a: Coverage, b: Coverage) -> f32 {
    let points = a.mask.count_ones().min(b.mask.count_ones()).max(1);
    let by_masks = lesser(a.area, b.area) * (a.mask & b.mask).count_ones() as f32 / points as f32;
    by_masks.larger(a.area + b.area - 1.0)
}

/// The lesser of two numbers. It is one instruction, where `f32::min` also minds NaN.
#[inline(always)]
fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}
