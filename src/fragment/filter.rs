//! Running a drawing's filter on a part of its picture.
//!
//! Each step asks its inputs for just the texels that it needs, and the source is drawn anew for each request. So an
//! offset resamples nothing, and a wide blur works on a coarse grid: its cost depends on neither its radius nor the
//! zoom.

mod kernel;
mod planes;
mod separable;

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x16};
use glam::{DAffine2, DVec2};

use self::kernel::Kernel;
use self::planes::PlanarImage;
use self::separable::SeparablePass;
use super::blend_mode::blend;
use super::premultiplied::{PremultipliedColors, straight};
use crate::base::lanes::Real;
use crate::base::simd::dispatch;
use crate::geometry::Window;
use crate::scene::drawing::Bounds;
use crate::scene::drawing::filter::{Effect, FilterStep, Operator};

/// A rectangle of texels, and how a filter's units map to it. Texel (x, y) is the square from there to (x + 1, y + 1).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TexelGrid {
    /// A point in the filter's units, times `scale` and plus `shift`, is in texels.
    pub scale: DVec2,
    pub shift: DVec2,
    pub window: Window,
}

impl TexelGrid {
    pub fn to_texels(self) -> DAffine2 {
        DAffine2::from_translation(self.shift) * DAffine2::from_scale(self.scale)
    }

    /// The part of the grid that `bounds` touch, and one more texel all around.
    pub fn near(self, bounds: Bounds) -> Option<Self> {
        let Bounds { min, max } = bounds.transformed(self.to_texels());
        let (min, max) = ((min.floor() - 1.0).as_ivec2(), (max.ceil() + 1.0).as_ivec2());
        let window = self.window.overlap(Window { left: min.x, right: max.x, bottom: min.y, top: max.y })?;
        Some(Self { window, ..self })
    }
}

/// Draws the nodes that an effect without inputs stands for, as rows of a layer's samples from the bottom.
pub(crate) type DrawSource<'a> = dyn FnMut(TexelGrid, &Effect) -> Vec<u32> + 'a;

/// Runs a filter, and returns the texels of `grid` as rows of a layer's samples from the bottom.
pub(crate) fn run(level: Level, result: &FilterStep, grid: TexelGrid, source: &mut DrawSource) -> Vec<u32> {
    let mut planes = FilterEvaluator { level, finest: grid, source }.step(result, grid);
    planes.convert(level, false);
    planes.into_samples(level)
}

/// Works out the steps of one filter, from its result back to its source.
struct FilterEvaluator<'a, 's> {
    level: Level,
    /// The output grid. Regions are widened to its whole texels, as browsers widen them to pixels.
    finest: TexelGrid,
    source: &'a mut DrawSource<'s>,
}

impl FilterEvaluator<'_, '_> {
    fn step(&mut self, step: &FilterStep, wanted: TexelGrid) -> PlanarImage {
        let Some(grid) = step.extent.and_then(|extent| wanted.near(extent)) else {
            return PlanarImage::clear(wanted.window);
        };
        let level = self.level;
        let mut planes = match &step.effect {
            Effect::Source | Effect::Silhouette { .. } | Effect::Backdrop => {
                PlanarImage::of(level, grid.window, &(self.source)(grid, &step.effect))
            }
            Effect::Flood(color) => PlanarImage::uniform(grid.window, color.to_vec4()),
            Effect::Offset(input, by) => self.step(input, TexelGrid { shift: grid.shift + *by * grid.scale, ..grid }),
            Effect::Blur(input, deviations) => {
                let pass = SeparablePass::new(grid, (*deviations * grid.scale).abs().to_array().map(Kernel::gaussian));
                pass.apply(level, self.input(input, pass.input, step))
            }
            Effect::Morphology(input, radii) => {
                let pass = SeparablePass::new(grid, (*radii * grid.scale.abs()).to_array().map(Kernel::extreme));
                pass.apply(level, self.input(input, pass.input, step))
            }
            Effect::ColorMatrix(input, matrix) => {
                let planes = self.input(input, grid, step);
                let is_black = |row: &[f32; 5]| row[3..] == [0.0; 2] && (planes.is_black() || row[..3] == [0.0; 3]);
                let is_black = matrix[..3].iter().all(is_black);
                dispatch!(level, simd => planes.map(simd, is_black, #[inline(always)] |_, colors| recolor(matrix, colors)))
            }
            Effect::Composite([upper, lower], operator) => {
                let (upper, mut lower) = (self.input(upper, grid, step), self.step(lower, grid));
                let needs_color = !matches!(operator, Operator::In | Operator::Out);
                if needs_color {
                    lower.convert(level, step.is_linear);
                }
                let adds_color = matches!(operator, Operator::Arithmetic([.., k]) if *k > 0.0);
                let is_black = upper.is_black() && (lower.is_black() || !needs_color) && !adds_color;
                dispatch!(level, simd => upper.map(simd, is_black, #[inline(always)] |first, colors| {
                    combine(*operator, colors, lower.load(simd, first))
                }))
            }
        };
        planes.crop(self.whole_texels(step.region).transformed(grid.to_texels()));
        planes.within(wanted.window)
    }

    /// Runs the step `input`, and converts its result to the colour space of `user`.
    fn input(&mut self, input: &FilterStep, grid: TexelGrid, user: &FilterStep) -> PlanarImage {
        let mut planes = self.step(input, grid);
        planes.convert(self.level, user.is_linear);
        planes
    }

    fn whole_texels(&self, region: Bounds) -> Bounds {
        /// Rounding may put a side that lies between two texels this far into one.
        const SLACK: f64 = 1e-3;
        let to_texels = self.finest.to_texels();
        let Bounds { min, max } = region.transformed(to_texels);
        Bounds { min: (min + SLACK).floor(), max: (max - SLACK).ceil() }.transformed(to_texels.inverse())
    }
}

#[inline(always)]
fn recolor<S: Simd>(matrix: &[[f32; 5]; 4], colors: PremultipliedColors<S>) -> PremultipliedColors<S> {
    let ([r, g, b], a, mut new) = (straight(colors), colors[3], colors);
    for (new, row) in new.iter_mut().zip(matrix) {
        *new = (r * row[0] + g * row[1] + b * row[2] + a * row[3] + row[4]).saturated();
    }
    [new[0] * new[3], new[1] * new[3], new[2] * new[3], new[3]]
}

#[inline(always)]
fn combine<S: Simd>(
    operator: Operator,
    upper: PremultipliedColors<S>,
    lower: PremultipliedColors<S>,
) -> PremultipliedColors<S> {
    let (zero, one, mut result) = (f32x16::splat(upper[0].simd, 0.0), upper[0].constant(1.0), upper);
    let shares = match operator {
        Operator::Blend(mode) => return blend(mode, upper, lower),
        Operator::In => [lower[3], zero],
        Operator::Out => [one - lower[3], zero],
        Operator::Atop => [lower[3], one - upper[3]],
        Operator::Xor => [one - lower[3], one - upper[3]],
        Operator::Arithmetic([both, first, second, constant]) => {
            // Alpha comes first, since no colour may exceed it.
            for channel in [3, 0, 1, 2] {
                let (upper, lower) = (upper[channel], lower[channel]);
                let sum = (upper * lower * both + upper * first + lower * second + constant).saturated();
                result[channel] = if channel == 3 { sum } else { sum.simd_lt(result[3]).select(sum, result[3]) };
            }
            return result;
        }
    };
    for channel in 0..4 {
        result[channel] = upper[channel] * shares[0] + lower[channel] * shares[1];
    }
    result
}
