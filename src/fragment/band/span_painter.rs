//! Painting spans with a paint that has one colour for each pixel. Their ends stay exact to the sample.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::u32x16;

use super::Band;
use super::strips::WRITTEN_OUT;
use crate::base::lanes::{LANES, lane_numbers};
use crate::base::simd::dispatch;
use crate::fragment::compose::over;
use crate::fragment::packed::CLEAR;
use crate::geometry::Window;
use crate::raster::Span;

/// Paints spans one row of pixels at a time, and holds that row's colours in whole strips.
#[derive(Default)]
pub(crate) struct SpanPainter {
    pixels: Vec<u32>,
    /// The colour of each strip that has only one.
    solid_colors: Vec<Option<u32>>,
    /// The samples of the strips that have more than one colour.
    samples: Vec<u32>,
}

impl SpanPainter {
    /// Paints the spans. `shade` fills some pixels of a row with samples of a layer, from the given column and row on.
    pub fn paint(&mut self, band: &mut Band, spans: &[Span], mut shade: impl FnMut(i32, i32, &mut [u32])) {
        let (side, shift) = (band.setup.samples as i32, band.setup.samples.ilog2());
        for row in spans.chunk_by(|a, b| a.y >> shift == b.y >> shift) {
            let Some(extent) = row.iter().map(|span| span.window()).reduce(Window::union) else { continue };
            let (strips, length) = (band.strips_of(extent), band.strip_length());
            let first = (strips.start * length) as i32;
            self.pixels.clear();
            self.pixels.resize((strips.len() * length) >> shift, CLEAR);
            let wanted = (extent.left - first) >> shift..(extent.right - first + side - 1) >> shift;
            let pixels = &mut self.pixels[wanted.start as usize..wanted.end as usize];
            shade(extent.left >> shift, extent.bottom >> shift, pixels);
            dispatch!(band.setup.level, simd => {
                match side {
                    1 => self.spread::<1>(length),
                    2 => self.spread::<2>(length),
                    4 => self.spread::<4>(length),
                    _ => self.spread::<8>(length),
                }
                for &span in row {
                    self.paint_span(simd, band, span, strips.start);
                }
            });
            for span in if band.inspector.is_some() { row } else { &[] } {
                for x in span.start..span.end {
                    band.report_sample(x, span.y, self.pixels[((x - first) >> shift) as usize]);
                }
            }
        }
    }

    /// Widens each pixel to `N` samples, in strips of `length`.
    #[inline(always)]
    fn spread<const N: usize>(&mut self, length: usize) {
        self.solid_colors.clear();
        self.samples.resize(self.samples.len().max(self.pixels.len() * N), 0);
        for (pixels, samples) in self.pixels.chunks_exact(length / N).zip(self.samples.chunks_exact_mut(length)) {
            let is_solid = pixels.iter().fold(0, |differing, pixel| differing | pixel ^ pixels[0]) == 0;
            self.solid_colors.push(is_solid.then_some(pixels[0]));
            if !is_solid {
                for (samples, &pixel) in samples.as_chunks_mut::<N>().0.iter_mut().zip(pixels) {
                    *samples = [pixel; N];
                }
            }
        }
    }

    #[inline(always)]
    fn paint_span<S: Simd>(&self, simd: S, band: &mut Band, span: Span, first_strip: usize) {
        let length = band.strip_length();
        for strip in band.strips_of(span.window()) {
            let (solid, place) = (self.solid_colors[strip - first_strip], band.strip_place(span.y, strip));
            let Range { start, end } = span.start - (strip * length) as i32..span.end - (strip * length) as i32;
            match solid {
                Some(CLEAR) => continue,
                Some(color)
                    if start <= 0
                        && end >= length as i32
                        && (color >> 24 == 0 || band.strips[place] != WRITTEN_OUT) =>
                {
                    band.strips[place] = over(u32x16::splat(simd, color), u32x16::splat(simd, band.strips[place]))[0];
                    continue;
                }
                _ => band.write_out(span.y, strip),
            }
            let (samples, mut columns) =
                (band.strip_samples(span.y, strip), lane_numbers(simd).combine(lane_numbers(simd) + 8));
            let paint = self.samples[(strip - first_strip) * length..].as_chunks::<LANES>().0;
            for (below, paint) in band.colors[samples].as_chunks_mut::<LANES>().0.iter_mut().zip(paint) {
                let paint =
                    if let Some(color) = solid { u32x16::splat(simd, color) } else { u32x16::simd_from(simd, *paint) };
                let lower = u32x16::simd_from(simd, *below);
                *below = *(columns.simd_ge(start) & columns.simd_lt(end)).select(over(paint, lower), lower);
                columns += LANES as i32;
            }
        }
    }
}
