//! A band's scanlines are cut into strips.
//!
//! A strip of one colour is kept as that colour alone, and its samples are written out only when something reaches
//! into it. So the background and the insides of large shapes cost next to nothing.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::u32x16;
use glam::Vec4;

use super::Band;
use crate::base::lanes::{LANES, lane_numbers};
use crate::base::simd::dispatch;
use crate::fragment::packed::SolidColor;
use crate::geometry::Window;
use crate::raster::Span;

/// The least length of a strip, in samples. A strip also holds a whole number of vectors of pixels.
pub(super) const SHORTEST: usize = 64;

/// Marks a strip whose samples are written out. No real sample is both white and clear.
pub(super) const WRITTEN_OUT: u32 = u32::MAX;

impl Band {
    /// Writes out the samples of `window`, so that they can be read and changed one by one.
    pub fn reach(&mut self, window: Window) {
        let strips = self.strips_of(window);
        // Mostly the samples are written out already.
        let is_reached = |band: &Self, y| {
            let first = band.strip_place(y, strips.start);
            band.strips[first..first + strips.len()].iter().all(|&color| color == WRITTEN_OUT)
        };
        dispatch!(self.setup.level, _ => for y in window.rows() {
            if !is_reached(self, y) {
                for strip in strips.clone() {
                    self.write_out(y, strip);
                }
            }
        });
    }

    #[inline(always)]
    pub(super) fn strips_of(&self, window: Window) -> Range<usize> {
        window.left as usize >> self.strip_shift..(window.right as usize + self.strip_length() - 1) >> self.strip_shift
    }

    /// The index of a strip among all those of the band.
    #[inline(always)]
    pub(super) fn strip_place(&self, y: i32, strip: usize) -> usize {
        (y - self.window.bottom) as usize * self.strips_across + strip
    }

    /// The indices of a strip's samples.
    #[inline(always)]
    pub(super) fn strip_samples(&self, y: i32, strip: usize) -> Range<usize> {
        let start = self.index(0, y) + (strip << self.strip_shift);
        start..start + self.strip_length()
    }

    #[inline(always)]
    pub(super) fn write_out(&mut self, y: i32, strip: usize) {
        let color = std::mem::replace(&mut self.row_of_strips(y)[strip], WRITTEN_OUT);
        if color != WRITTEN_OUT {
            let samples = self.strip_samples(y, strip);
            fill(&mut self.colors[samples.clone()], color);
            if self.setup.has_depth {
                fill(&mut self.depths[samples], f32::INFINITY);
            }
        }
    }

    #[inline(always)]
    fn row_of_strips(&mut self, y: i32) -> &mut [u32] {
        &mut self.strips[(y - self.window.bottom) as usize * self.strips_across..][..self.strips_across]
    }

    /// The depths of each strip of a scanline. A strip that nothing has reached has none.
    #[inline(always)]
    pub fn strips_of_depths(&self, y: i32) -> impl Iterator<Item = Option<&[f32]>> {
        let is_written = move |strip| self.strips[self.strip_place(y, strip)] == WRITTEN_OUT;
        (0..self.strips_across).map(move |strip| is_written(strip).then(|| &self.depths[self.strip_samples(y, strip)]))
    }

    /// The length of a strip, in samples.
    pub fn strip_length(&self) -> usize {
        1 << self.strip_shift
    }

    /// The one colour of a strip on `N` scanlines from `y` up. Where there is none, their samples are written out.
    #[inline(always)]
    pub fn solid_color<const N: usize>(&mut self, y: i32, strip: usize) -> Option<u32> {
        let color = self.row_of_strips(y)[strip];
        if color != WRITTEN_OUT && (y + 1..y + N as i32).all(|y| self.row_of_strips(y)[strip] == color) {
            return Some(color);
        }
        for y in y..y + N as i32 {
            self.write_out(y, strip);
        }
        None
    }

    /// Draws a span of a canvas shape that has one colour. Its samples need not have been reached.
    #[inline(always)]
    pub fn fill<S: Simd>(&mut self, simd: S, span: Span, color: &SolidColor) {
        if self.inspector.is_some() || self.overlap_filter.is_on() {
            return self.write_span(span, color.color);
        }
        let (shift, Span { start, end, .. }) = (self.strip_shift, span);
        let (first, last) = (start as usize >> shift, (end - 1) as usize >> shift);
        let (row, has_depth) = (self.index(0, span.y), self.setup.has_depth);
        let strips = &mut self.strips[(span.y - self.window.bottom) as usize * self.strips_across..][first..=last];
        let samples = &mut self.colors[row..row + self.stride];
        for (strip, place) in [(0, first), (last - first, last)] {
            let solid = std::mem::replace(&mut strips[strip], WRITTEN_OUT);
            if solid != WRITTEN_OUT {
                fill(&mut samples[place << shift..(place + 1) << shift], solid);
                if has_depth {
                    self.depths[row..][place << shift..(place + 1) << shift].fill(f32::INFINITY);
                }
            }
        }
        let [_, inner @ .., _] = strips else { return paint(simd, samples, start..end, color) };
        let border = |strip: usize| (strip << shift) as i32;
        paint(simd, samples, start..border(first + 1), color);
        paint(simd, samples, border(last)..end, color);
        if color.is_opaque() {
            // This forgets the depths there, which a canvas shape comes before or after.
            return inner.fill(color.packed);
        }
        for (solid, strip) in inner.iter_mut().zip(first + 1..) {
            match solid {
                &mut WRITTEN_OUT => paint(simd, samples, border(strip)..border(strip + 1), color),
                solid => *solid = color.blend.over(*solid),
            }
        }
    }

    #[inline(never)]
    fn write_span(&mut self, span: Span, color: Vec4) {
        self.reach(span.window());
        (span.start..span.end).for_each(|x| self.write(self.index(x, span.y), None, color));
    }
}

/// Colours some of a row's samples, which are written out. Each vector is a whole cache line.
#[inline(always)]
fn paint<S: Simd>(simd: S, row: &mut [u32], Range { start, end }: Range<i32>, color: &SolidColor) {
    let first = start & -(LANES as i32);
    let mut columns = lane_numbers(simd).combine(lane_numbers(simd) + 8) + first;
    for samples in row[first as usize..end as usize + LANES - 1].as_chunks_mut::<LANES>().0 {
        let below = u32x16::simd_from(simd, *samples);
        let painted =
            if color.is_opaque() { u32x16::splat(simd, color.packed) } else { color.blend.over_vector(below) };
        *samples = *(columns.simd_ge(start) & columns.simd_lt(end)).select(painted, below);
        columns += LANES as i32;
    }
}

/// Fills whole strips. Unlike the slice's own method it is always inlined, and so has its caller's instruction set.
#[inline(always)]
fn fill<T: Copy>(samples: &mut [T], value: T) {
    for chunk in samples.as_chunks_mut().0 {
        *chunk = [value; SHORTEST];
    }
}
