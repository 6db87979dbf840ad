//! The picture that passes from one step of a filter to the next.

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x16, u32x16};
use glam::Vec4;

use crate::base::gamma;
use crate::base::lanes::LANES;
use crate::base::simd::dispatch;
use crate::fragment::packed::CLEAR;
use crate::fragment::premultiplied::{PremultipliedColors, straight, to_colors, to_samples};
use crate::geometry::Window;
use crate::scene::drawing::Bounds;

/// An image with one array for each channel.
pub(super) struct PlanarImage {
    pub window: Window,
    /// Premultiplied red, green, blue and alpha, in rows from the bottom and padded to whole vectors.
    ///
    /// An empty channel is 0 all over, so a black shadow is a quarter of the work.
    pub channels: [Vec<f32>; 4],
    pub is_linear: bool,
}

impl PlanarImage {
    pub fn clear(window: Window) -> Self {
        Self { window, channels: Default::default(), is_linear: false }
    }

    /// An image of one colour. `color` is not premultiplied.
    pub fn uniform(window: Window, color: Vec4) -> Self {
        let plane = |value: f32| if value == 0.0 { Vec::new() } else { vec![value; Self::length(window)] };
        Self { channels: (color.truncate() * color.w).extend(color.w).to_array().map(plane), ..Self::clear(window) }
    }

    pub fn of(level: Level, window: Window, samples: &[u32]) -> Self {
        let (whole, rest) = samples.as_chunks::<LANES>();
        let mut last = [CLEAR; LANES];
        last[..rest.len()].copy_from_slice(rest);
        dispatch!(level, simd => {
            let is_black = samples.iter().fold(0, |bits, sample| bits | sample) & !CLEAR == 0;
            Self::clear(window).map(simd, is_black, #[inline(always)] |first, _| {
                to_colors(u32x16::simd_from(simd, *whole.get(first / LANES).unwrap_or(&last)))
            })
        })
    }

    pub fn into_samples(self, level: Level) -> Vec<u32> {
        let mut samples = vec![0; Self::length(self.window)];
        dispatch!(level, simd => for (vector, samples) in samples.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            *samples = *to_samples(self.load(simd, vector * LANES));
        });
        samples.truncate(self.window.area());
        samples
    }

    /// The length of a channel that is not empty.
    pub fn length(window: Window) -> usize {
        window.area().next_multiple_of(LANES)
    }

    pub fn is_black(&self) -> bool {
        self.channels[..3].iter().all(Vec::is_empty)
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, first: usize) -> PremultipliedColors<S> {
        let mut colors = [f32x16::splat(simd, 0.0); 4];
        for (color, channel) in colors.iter_mut().zip(&self.channels) {
            if let Some(values) = channel.get(first..first + LANES) {
                *color = f32x16::from_slice(simd, values);
            }
        }
        colors
    }

    /// Changes each vector of texels, given with its index. Where the result `is_black`, only its alpha is kept.
    #[inline(always)]
    pub fn map<S: Simd>(
        mut self,
        simd: S,
        is_black: bool,
        change: impl Fn(usize, PremultipliedColors<S>) -> PremultipliedColors<S>,
    ) -> Self {
        let (length, kept) = (Self::length(self.window), if is_black { 3 } else { 0 });
        self.channels[kept..].iter_mut().for_each(|channel| channel.resize(length, 0.0));
        for first in (0..length).step_by(LANES) {
            let colors = change(first, self.load(simd, first));
            for (channel, color) in self.channels.iter_mut().zip(colors) {
                if let Some(values) = channel.get_mut(first..first + LANES) {
                    color.store_slice(values);
                }
            }
        }
        self.channels[..kept].fill(Vec::new());
        self
    }

    /// Converts the colours to linear, or to sRGB.
    pub fn convert(&mut self, level: Level, is_linear: bool) {
        if std::mem::replace(&mut self.is_linear, is_linear) != is_linear && !self.is_black() {
            let planes = std::mem::replace(self, Self::clear(self.window));
            *self = dispatch!(level, simd => planes.map(simd, false, #[inline(always)] |_, mut colors| {
                for (channel, value) in straight(colors).into_iter().enumerate() {
                    colors[channel] = if is_linear { gamma::decode(value) } else { gamma::encode(value) } * colors[3];
                }
                colors
            }));
        }
    }

    /// Fades each texel to the share of it that `region` covers.
    pub fn crop(&mut self, region: Bounds) {
        let window = self.window;
        let share = |texel: i32, axis: usize| {
            let (low, high) = (region.min[axis].max(texel.into()), region.max[axis].min(f64::from(texel) + 1.0));
            (high - low).max(0.0) as f32
        };
        let columns = window.columns().map(|x| share(x, 0)).enumerate().filter(|column| column.1 < 1.0);
        let columns: Vec<_> = columns.collect();
        for channel in &mut self.channels {
            for (row, y) in channel.chunks_exact_mut(window.columns().len()).zip(window.rows()) {
                for &(x, share) in &columns {
                    row[x] *= share;
                }
                if let share @ ..1.0 = share(y, 1) {
                    for value in row {
                        *value *= share;
                    }
                }
            }
        }
    }

    /// The same image, padded to a window that contains its own.
    pub fn within(self, window: Window) -> Self {
        if window == self.window {
            return self;
        }
        let (own, width) = (self.window, window.columns().len());
        let channels = self.channels.map(|channel| {
            let mut wider = vec![0.0; if channel.is_empty() { 0 } else { Self::length(window) }];
            for (row, y) in channel.chunks_exact(own.columns().len()).zip(own.rows()) {
                let start = (y - window.bottom) as usize * width + (own.left - window.left) as usize;
                wider[start..start + row.len()].copy_from_slice(row);
            }
            wider
        });
        Self { window, channels, ..self }
    }
}
