//! A band's scanlines are cut into strips.
//!
//! A strip of one colour is kept as that colour alone, and its samples are written out only when something reaches
//! into it. So the background and the insides of large shapes cost next to nothing.

use fearless_simd::dispatch;
use glam::Vec4;

use super::Band;
use crate::base::lanes::LANES;
use crate::fragment::SolidColor;
use crate::geometry::Window;
use crate::raster::Span;

/// In samples. A strip also holds a whole number of vectors of pixels.
pub(super) const SHORTEST: usize = 64;

/// No colour has its top byte set.
const WRITTEN_OUT: u32 = u32::MAX;

impl Band {
    /// Writes out the samples of `window`, so that they can be read and changed one by one.
    pub fn reach(&mut self, window: Window) {
        let strips = window.left as usize >> self.strip_shift..(window.right as usize).div_ceil(self.strip_length());
        dispatch!(self.setup.level, _ => for y in window.rows() {
            for strip in strips.clone() {
                self.write_out(y, strip);
            }
        });
    }

    #[inline(always)]
    fn write_out(&mut self, y: i32, strip: usize) {
        let color = std::mem::replace(&mut self.row_of_strips(y)[strip], WRITTEN_OUT);
        if color != WRITTEN_OUT {
            let start = self.index(0, y) + (strip << self.strip_shift);
            let samples = start..start + (1 << self.strip_shift);
            self.colors[samples.clone()].as_chunks_mut().0.fill([color; SHORTEST]);
            if self.setup.has_depth {
                self.depths[samples].as_chunks_mut().0.fill([f32::INFINITY; SHORTEST]);
            }
        }
    }

    #[inline(always)]
    fn row_of_strips(&mut self, y: i32) -> &mut [u32] {
        &mut self.strips[(y - self.window.bottom) as usize * self.strips_across..][..self.strips_across]
    }

    /// In samples.
    pub fn strip_length(&self) -> usize {
        1 << self.strip_shift
    }

    /// The one colour of a strip on `N` scanlines from `y` up. Where there is none, their samples are written out.
    #[inline(always)]
    pub fn even_color<const N: usize>(&mut self, y: i32, strip: usize) -> Option<u32> {
        let color = self.row_of_strips(y)[strip];
        if color != WRITTEN_OUT && (y + 1..y + N as i32).all(|y| self.row_of_strips(y)[strip] == color) {
            return Some(color);
        }
        for y in y..y + N as i32 {
            self.write_out(y, strip);
        }
        None
    }

    /// Draws a span of a canvas shape that has one colour. It need not have been reached.
    #[inline(always)]
    pub fn fill(&mut self, span: Span, color: &SolidColor) {
        if self.inspector.is_some() || self.once.is_on() {
            return self.write_span(span, color.color);
        }
        let shift = self.strip_shift;
        let (first, last) = (span.start as usize >> shift, (span.end - 1) as usize >> shift);
        self.write_out(span.y, first);
        self.write_out(span.y, last);
        if last < first + 2 {
            return self.paint(span, color);
        }
        let border = |strip: usize| (strip << shift) as i32;
        self.paint(Span { end: border(first + 1), ..span }, color);
        self.paint(Span { start: border(last), ..span }, color);
        if color.is_opaque() {
            // This forgets the depths there, which a canvas shape comes before or after.
            return self.row_of_strips(span.y)[first + 1..last].fill(color.packed);
        }
        for strip in first + 1..last {
            match &mut self.row_of_strips(span.y)[strip] {
                &mut WRITTEN_OUT => self.paint(Span { start: border(strip), end: border(strip + 1), ..span }, color),
                even => *even = color.blend.over(*even),
            }
        }
    }

    /// Colours samples that are written out, a vector at a time.
    #[inline(always)]
    fn paint(&mut self, span: Span, color: &SolidColor) {
        let (first, length) = (self.index(span.start, span.y), (span.end - span.start) as u32);
        let vectors = self.colors[first..].as_chunks_mut::<LANES>().0;
        for (samples, start) in vectors.iter_mut().zip((0..length).step_by(LANES)) {
            let mut painted = [color.packed; LANES];
            if !color.is_opaque() {
                for (painted, &sample) in painted.iter_mut().zip(&*samples) {
                    *painted = color.blend.over(sample);
                }
            }
            for lane in 0..LANES {
                let mask = 0u32.wrapping_sub(u32::from((lane as u32) < length - start));
                samples[lane] = painted[lane] & mask | samples[lane] & !mask;
            }
        }
    }

    #[inline(never)]
    fn write_span(&mut self, span: Span, color: Vec4) {
        self.reach(span.window());
        (span.start..span.end).for_each(|x| self.write(self.index(x, span.y), None, color));
    }
}
