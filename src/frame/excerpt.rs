//! A rectangle of a frame, at its own size or another.

use std::ops::Range;

use glam::UVec2;

use super::Frame;
use crate::base::color::Rgb;

/// A borrowed rectangle of a frame's pixels.
#[derive(Clone, Copy)]
pub(crate) struct FrameRegion<'a> {
    frame: &'a Frame,
    /// The top left corner, counted from that of the frame.
    corner: UVec2,
    pub size: UVec2,
}

impl Frame {
    pub(crate) fn size(&self) -> UVec2 {
        UVec2::new(self.width, self.height)
    }

    pub(crate) fn whole(&self) -> FrameRegion<'_> {
        FrameRegion { frame: self, corner: UVec2::ZERO, size: self.size() }
    }

    /// A rectangle of the frame.
    /// `corner` counts from the top left, and lies within the frame. What reaches beyond is left out.
    pub(crate) fn excerpt(&self, corner: UVec2, size: UVec2) -> FrameRegion<'_> {
        self.whole().excerpt(corner, size)
    }

    /// Copies the pixels of `other` to `corner`, which counts from the top left. What reaches beyond is left out.
    pub(crate) fn paste(&mut self, other: &Self, corner: UVec2) {
        let lines = self.pixels.chunks_exact_mut(self.width.max(1) as usize).skip(corner.y as usize);
        for (line, row) in lines.zip(other.whole().rows()) {
            line.iter_mut().skip(corner.x as usize).zip(row).for_each(|(pixel, new)| *pixel = *new);
        }
    }
}

impl<'a> FrameRegion<'a> {
    /// A rectangle of this one, as [`Frame::excerpt`] is of a frame.
    pub fn excerpt(self, corner: UVec2, size: UVec2) -> Self {
        Self { frame: self.frame, corner: self.corner + corner, size: size.min(self.size - corner) }
    }

    pub fn row(self, y: u32) -> &'a [Rgb] {
        let start = (self.corner.y + y) as usize * self.frame.width as usize + self.corner.x as usize;
        &self.frame.pixels[start..][..self.size.x as usize]
    }

    /// The rows, from the top.
    pub fn rows(self) -> impl Iterator<Item = &'a [Rgb]> {
        (0..self.size.y).map(move |y| self.row(y))
    }

    /// Red, green, blue and straight alpha of each pixel, in rows from the top, unless the frame is opaque.
    pub fn with_alpha(self) -> Option<Vec<u8>> {
        let pixel = |index: usize| {
            let ([r, g, b], alpha) = self.frame.straight(index);
            [r, g, b, alpha]
        };
        self.has_alpha().then(|| self.indices().flat_map(pixel).collect())
    }

    pub fn has_alpha(self) -> bool {
        !self.frame.alpha.is_empty()
    }

    fn indices(self) -> impl Iterator<Item = usize> {
        let start = move |y: u32| (self.corner.y + y) as usize * self.frame.width as usize + self.corner.x as usize;
        (0..self.size.y).flat_map(move |y| start(y)..start(y) + self.size.x as usize)
    }

    /// The alpha of the pixels, as a grey picture.
    fn alpha_as_grey(self) -> Option<Frame> {
        let grey = self.indices().map(|index| [self.frame.alpha[index]; 3]);
        self.has_alpha().then(|| Frame::of_pixels(self.size.x, self.size.y, grey.collect()))
    }

    /// A copy at another size.
    /// Each pixel is the average of those that it covers, or when enlarging, the one that it lies in.
    pub fn resized(self, size: UVec2) -> Frame {
        let sources = |axis: usize| {
            let edge = move |at: u32| (u64::from(at) * u64::from(self.size[axis]) / u64::from(size[axis])) as u32;
            (0..size[axis]).map(move |at| edge(at)..edge(at + 1).max(edge(at) + 1))
        };
        let columns: Vec<Range<u32>> = sources(0).collect();
        let mut resized = Frame::new(size.x, size.y);
        let mut sums = vec![[0_u32; 3]; self.size.x as usize];
        for (line, rows) in resized.pixels.chunks_exact_mut(size.x as usize).zip(sources(1)) {
            sums.fill([0; 3]);
            for y in rows.clone() {
                for (sum, &level) in sums.as_flattened_mut().iter_mut().zip(self.row(y).as_flattened()) {
                    *sum += u32::from(level);
                }
            }
            for (pixel, columns) in line.iter_mut().zip(&columns) {
                let share = 1.0 / (rows.len() * columns.len()) as f32;
                let covered = sums[columns.start as usize..columns.end as usize].iter();
                let total = covered.fold([0.0; 3], |total, sum| [0, 1, 2].map(|c| total[c] + sum[c] as f32));
                *pixel = total.map(|sum| (sum * share + 0.5) as u8);
            }
        }
        if let Some(grey) = self.alpha_as_grey() {
            resized.alpha = grey.whole().resized(size).pixels.iter().map(|pixel| pixel[0]).collect();
        }
        resized
    }
}

impl PartialEq for FrameRegion<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.size == other.size
            && self.alpha_as_grey() == other.alpha_as_grey()
            && self.rows().zip(other.rows()).all(|(a, b)| a.as_flattened() == b.as_flattened())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_smaller_excerpt_averages_and_a_larger_one_repeats() {
        let mut frame = Frame::new(5, 3);
        (0..).zip(frame.pixels_mut()).for_each(|(n, pixel)| *pixel = [10 * n; 3]);
        let excerpt = frame.excerpt(UVec2::ONE, UVec2::new(9, 9));
        assert_eq!(excerpt.resized(UVec2::new(2, 1)).pixels(), [[90; 3], [110; 3]]);
        assert_eq!(excerpt.resized(UVec2::new(8, 2)).pixels()[..3], [[60; 3], [60; 3], [70; 3]]);
    }
}
