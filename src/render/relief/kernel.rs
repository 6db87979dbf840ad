//! How much the bends around a pixel darken it.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::Relief;
use super::depth_image::{DepthImage, FAR};
use crate::base::color::Rgb;
use crate::base::lanes::{LANES, Real};

/// The most that occlusion takes of a pixel's levels.
const OCCLUSION: f32 = 0.62;

/// The bends at which an outline begins and is whole, in right angles. A crease may be shared by two samples.
const EDGE_BENDS: [f32; 2] = [0.35, 0.75];

/// The most taps of one pixel.
const MOST_TAPS: usize = 24;

/// A line of depths, or `None` beyond the frame.
type Line<'a> = Option<&'a [f32]>;

/// The depths of sixteen samples, with the map from a neighbour's depth to its height above them.
#[derive(Clone, Copy)]
struct Centers<S: Simd> {
    depths: f32x16<S>,
    /// The pixels that a difference of 1 in depth spans here.
    scale: f32x16<S>,
}

impl<S: Simd> Centers<S> {
    /// The heights of two opposite neighbours, in pixels. Where one lies beyond the frame, both count as level.
    #[inline(always)]
    fn heights(self, lines: [Line; 2], x: usize) -> [f32x16<S>; 2] {
        match lines {
            [Some(a), Some(b)] => [self.height(a, x), self.height(b, x)],
            _ => [self.depths.constant(0.0); 2],
        }
    }

    #[inline(always)]
    fn height(self, line: &[f32], x: usize) -> f32x16<S> {
        /// A drop of this many pixels is as good as any, and keeps products within range.
        const DEEPEST: f32 = 1e6;
        let height = (self.depths - load(self.depths.simd, line, x)) * self.scale;
        // NaN stays, and darkens nothing in the end.
        (-height).if_above(DEEPEST, height.constant(-DEEPEST), height)
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, line: &[f32], x: usize) -> f32x16<S> {
    f32x16::from_slice(simd, &line[x..x + LANES])
}

/// The angle between two slopes, in right angles, as a fraction. It is above 0 in a hollow, and 0 on any plane.
///
/// s / (1 + |s|) stands for the angle of a slope s: both are half a right angle at 1, and a whole one at infinity.
#[inline(always)]
fn bend<S: Simd>([a, b]: [f32x16<S>; 2], length: f32) -> [f32x16<S>; 2] {
    let (run_a, run_b) = (a.abs() + length, b.abs() + length);
    [a * run_b + b * run_a, run_a * run_b]
}

impl Relief {
    #[inline(always)]
    pub(super) fn shade_row<S: Simd>(&self, simd: S, image: &DepthImage, y: i32, pixels: &mut [Rgb]) {
        let (samples, [shown, outlined]) = (image.samples(), image.weights(y));
        let around = |x: i32, y: i32, dx: i32, dy: i32| [image.depths(x + dx, y + dy), image.depths(x - dx, y - dy)];
        let mut taps = [[None; 2]; MOST_TAPS];
        for (lines, tap) in taps.iter_mut().zip(&self.taps) {
            *lines = around(0, y * samples, tap.offset.x * samples, tap.offset.y * samples);
        }
        let mut own = [(&[][..], [[None; 2]; 2]); 4];
        let own = &mut own[..(samples * samples) as usize];
        for (lines, sample) in own.iter_mut().zip(0..) {
            let (x, y, width) = (sample % samples, y * samples + sample / samples, self.edge_width);
            *lines = (image.depths(x, y).unwrap_or_default(), [around(x, y, width, 0), around(x, y, 0, width)]);
        }

        for (pixels, x) in pixels.chunks_mut(LANES).zip((0..).step_by(LANES)) {
            let mut is_drawn = load(simd, own[0].0, x).simd_lt(FAR);
            for (depths, _) in &own[1..] {
                is_drawn |= load(simd, depths, x).simd_lt(FAR);
            }
            if !is_drawn.any_true() {
                continue;
            }
            let occlusion = self.occlusion(self.centers(load(simd, own[0].0, x)), &taps, x);
            let mut outline = occlusion.constant(0.0);
            for &(depths, neighbours) in if self.edge_width > 0 { &*own } else { &[] } {
                outline += self.outline(self.centers(load(simd, depths, x)), neighbours, x, samples);
            }
            let (shown, outline) = (load(simd, shown, x), outline * load(simd, outlined, x) * (1.0 / own.len() as f32));
            let kept = (-(occlusion * shown * OCCLUSION) + 1.0) * (-(outline * shown * self.edge_strength) + 1.0);
            let factors: [i32; LANES] = *(kept * 256.0 + 0.5).to_int::<fearless_simd::i32x16<S>>();
            for (pixel, factor) in pixels.iter_mut().zip(factors) {
                *pixel = pixel.map(|level| ((i32::from(level) * factor + 128) >> 8) as u8);
            }
        }
    }

    #[inline(always)]
    fn centers<S: Simd>(&self, depths: f32x16<S>) -> Centers<S> {
        let scale = if self.is_perspective { depths.constant(-self.zoom) / depths } else { depths.constant(self.zoom) };
        Centers { depths, scale: depths.simd_lt(FAR).select(scale, depths.constant(0.0)) }
    }

    /// How much of the light is kept from the samples, from 0 to 1.
    #[inline(always)]
    fn occlusion<S: Simd>(&self, centers: Centers<S>, lines: &[[Line; 2]], x: usize) -> f32x16<S> {
        /// Something that is this many times a tap's length in front hides half as much as what touches the surface.
        const FALLOFF: f32 = 6.0;
        /// The facets of a coarse mesh bend by about this much where its surface is meant to be smooth.
        const GENTLE: f32 = 0.07;
        let mut sum = centers.depths.constant(0.0);
        for (tap, &lines) in self.taps.iter().zip(lines) {
            let [a, b] = centers.heights(lines, x);
            let hidden = if self.is_eye_dome {
                let rise = (a + b).at_least_zero().larger(a.larger(b) - tap.length * 2.0);
                rise / (rise + tap.length * 8.0)
            } else {
                let ([rise, run], far) = (bend([a, b], tap.length), tap.length * FALLOFF);
                (rise - run * GENTLE) * far / (run * (a.larger(b).at_least_zero() + far))
            };
            sum += hidden.at_least_zero();
        }
        (sum * (if self.is_eye_dome { 1.2 } else { 2.7 } / self.taps.len().max(1) as f32)).saturated()
    }

    /// How much of an outline the samples have, from 0 to 1.
    #[inline(always)]
    fn outline<S: Simd>(&self, centers: Centers<S>, [across, up]: [[Line; 2]; 2], x: usize, samples: i32) -> f32x16<S> {
        let length = self.edge_width as f32 / samples as f32;
        let ([a, run_a], [b, run_b]) =
            (bend(centers.heights(across, x), length / self.pixel_height), bend(centers.heights(up, x), length));
        let most = (a.abs() * run_b).larger(b.abs() * run_a) / (run_a * run_b);
        ((most - EDGE_BENDS[0]) * (1.0 / (EDGE_BENDS[1] - EDGE_BENDS[0]))).saturated()
    }
}
