//! Working on two or three bands that lie over each other, strip by strip. A strip of one colour costs as one sample.

use fearless_simd::prelude::*;
use fearless_simd::u32x16;

use super::Band;
use super::strips::WRITTEN_OUT;
use crate::base::lanes::LANES;
use crate::fragment::packed::layer_color;
use crate::fragment::shaded::ShadedFragment;
use crate::geometry::Window;
use crate::trace::Outcome;

impl Band {
    /// Starts as a layer over the samples of `other`, with nothing drawn and no depths.
    pub fn start_over(&mut self, other: &Self) {
        self.start(other.setup.for_layer(), other.window, None);
        if other.inspector.is_some() {
            // The inspector knows samples by their indices.
            self.origin = other.origin;
        }
    }

    /// Takes the colours of the strips that `window` reaches from `other`, which it lies over.
    pub fn copy_strips(&mut self, other: &Self, window: Window) {
        for y in window.rows() {
            for strip in self.strips_of(window) {
                let place = self.strip_place(y, strip);
                self.strips[place] = other.strips[place];
                if other.strips[place] == WRITTEN_OUT {
                    let (to, from) = (self.strip_samples(y, strip), other.strip_samples(y, strip));
                    self.colors[to].copy_from_slice(&other.colors[from]);
                }
            }
        }
    }

    /// Gives new colours to the whole of each strip that `window` reaches, from its own and those of `others`.
    ///
    /// `is_idle` is told the colour of those others that have one there, and may say that nothing would change.
    #[inline(always)]
    pub fn combine<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        (others, window): ([&Self; N], Window),
        is_idle: impl Fn([Option<u32>; N]) -> bool,
        mix: impl Fn(u32x16<S>, [u32x16<S>; N]) -> u32x16<S>,
    ) {
        for y in window.rows() {
            for strip in self.strips_of(window) {
                let place = self.strip_place(y, strip);
                let solid_colors = others.map(|other| Some(other.strips[place]).filter(|&color| color != WRITTEN_OUT));
                if is_idle(solid_colors) {
                    continue;
                }
                // Where every band's strip has one colour, one vector stands for the strip.
                let is_solid = self.strips[place] != WRITTEN_OUT && solid_colors.iter().all(Option::is_some);
                let (start, mut above) = (self.strip_samples(y, strip).start, [u32x16::splat(simd, 0); N]);
                let mut one = [self.strips[place]; LANES];
                let own = if is_solid {
                    &mut one[..]
                } else {
                    self.write_out(y, strip);
                    &mut self.colors[start..start + (1 << self.strip_shift)]
                };
                for (own, offset) in own.as_chunks_mut::<LANES>().0.iter_mut().zip((0..).step_by(LANES)) {
                    for other in 0..N {
                        above[other] = if let Some(color) = solid_colors[other] {
                            u32x16::splat(simd, color)
                        } else {
                            let first = others[other].strip_samples(y, strip).start + offset;
                            u32x16::from_slice(simd, &others[other].colors[first..first + LANES])
                        };
                    }
                    *own = *mix(u32x16::simd_from(simd, *own), above);
                }
                if is_solid {
                    self.strips[place] = one[0];
                }
            }
        }
    }

    /// The colour of a sample, which need not have been reached.
    pub fn color_at(&self, x: i32, y: i32) -> u32 {
        match self.strips[self.strip_place(y, x as usize >> self.strip_shift)] {
            WRITTEN_OUT => self.colors[self.index(x, y)],
            solid => solid,
        }
    }

    /// Tells the inspector of a layer's sample that is laid on this one.
    pub fn report_sample(&mut self, x: i32, y: i32, sample: u32) {
        let color = layer_color(sample);
        if color.w > 0.0 {
            let fragment = ShadedFragment { color, index: self.index(x, y) as u32, depth: None, source: self.source };
            self.report(&fragment, if color.w < 1.0 { Outcome::Blended } else { Outcome::Drawn });
        }
    }
}
