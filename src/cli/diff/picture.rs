//! A picture as it is compared: its pixels, and what they came from.

use std::sync::Arc;

use glam::{IVec2, UVec2};
use rayon::prelude::*;

use crate::base::color::{Color, Rgb};
use crate::frame::{Frame, grid_pixel};
use crate::load::PicturePixels;
use crate::render::View;
use crate::scene::color_scale::{ColorBy, ColorScale};
use crate::scene::mesh::PropertyValues;
use crate::scene::{Canvas, CanvasAxes, Image, Scene};
use crate::snapshot::max_channel_difference;

#[derive(Clone)]
pub(super) struct Picture {
    pub frame: Arc<Frame>,
    /// The true values, if they are finer than the frame's levels.
    values: Option<Image>,
    /// The scene and the view that drew the frame.
    pub source: Option<(Arc<Scene>, View)>,
}

impl Picture {
    pub fn new(pixels: PicturePixels) -> Self {
        let image = match pixels {
            PicturePixels::Colors(size, colors) => return Self::of_frame(premultiplied(size, &colors)),
            PicturePixels::Values(image) => image,
        };
        let texture = image.colors().cloned().unwrap_or_else(|| {
            let name = &image.channels()[0].name;
            image.heat_map(&ColorScale::new(name, image.summary(name), &ColorBy::property(name)))
        });
        let colors: Vec<_> = texture.full_size_texels().iter().map(|texel| texel.to_le_bytes()).collect();
        let is_fine = image.colors().is_none() || !matches!(image.channels()[0].values, PropertyValues::U8(_));
        let picture = Self::of_frame(premultiplied(image.size(), &colors));
        Self { values: is_fine.then_some(image), ..picture }
    }

    pub fn of_frame(frame: Frame) -> Self {
        Self { frame: Arc::new(frame), values: None, source: None }
    }

    /// The picture as it looks on a background.
    pub fn over(&self, background: Rgb) -> Self {
        if self.frame.alpha.is_empty() {
            return self.clone();
        }
        let mut frame = Frame::clone(&self.frame);
        let alphas = std::mem::take(&mut frame.alpha);
        for (pixel, alpha) in frame.pixels_mut().iter_mut().zip(alphas) {
            *pixel = [0, 1, 2].map(|c| pixel[c].saturating_add(scaled(background[c], u8::MAX - alpha)));
        }
        Self::of_frame(frame)
    }

    /// The axes in which the picture's pixels are named: those of its scene, or else with y up.
    pub fn axes(&self) -> CanvasAxes {
        self.source.as_ref().map(|(scene, _)| scene.axes).unwrap_or_default()
    }

    /// The true values of both pictures, if they can be compared by those.
    fn values_with<'a>(&'a self, other: &'a Self) -> Option<[&'a Image; 2]> {
        let (own, other) = self.values.as_ref().zip(other.values.as_ref())?;
        (own.channels().len() == other.channels().len()).then_some([own, other])
    }

    /// Whether each pixel differs from that of a picture of the same size by over `tolerance`, and the most by which any does.
    pub fn differences(&self, other: &Self, tolerance: f64) -> (Vec<bool>, Greatest) {
        let [own, others] = [self, other].map(|picture| picture.frame.pixels());
        let mut marks = vec![false; own.len()];
        if let Some([a, b]) = self.values_with(other) {
            let mut greatest = 0.0_f64;
            for (a, b) in a.channels().iter().zip(b.channels()) {
                for (mark, (a, b)) in marks.iter_mut().zip(a.values.iter().zip(b.values.iter())) {
                    *mark |= (a - b).abs() > tolerance || a.is_nan() != b.is_nan();
                    greatest = greatest.max((a - b).abs());
                }
            }
            return (marks, Greatest::Value(greatest));
        }
        let chunks = marks.par_chunks_mut(CHUNK).zip(own.par_chunks(CHUNK).zip(others.par_chunks(CHUNK)));
        let mark = |(marks, (own, others)): (&mut [bool], (&[Rgb], &[Rgb]))| {
            let mut levels = [0; CHUNK];
            level_differences(own, others, &mut levels);
            marks.iter_mut().zip(levels).for_each(|(mark, levels)| *mark = levels > tolerance as u8);
            levels.into_iter().fold(0, u8::max)
        };
        let mut greatest = chunks.map(mark).max().unwrap_or(0);
        let alphas = [self, other].map(|picture| &picture.frame.alpha);
        for (index, mark) in marks.iter_mut().enumerate().take(alphas[0].len().max(alphas[1].len())) {
            let [a, b] = alphas.map(|alpha| alpha.get(index).copied().unwrap_or(u8::MAX));
            (*mark, greatest) = (*mark | (a.abs_diff(b) > tolerance as u8), greatest.max(a.abs_diff(b)));
        }
        (marks, Greatest::Levels(greatest))
    }

    /// What the pixel with this index holds, as it is compared with `other`.
    pub fn describe(&self, index: usize, other: &Self) -> String {
        if let Some([image, _]) = self.values_with(other) {
            let values: Vec<_> = image.channels().iter().map(|it| short_number(it.values.get(index))).collect();
            return values.join(" ");
        }
        match self.frame.straight(index) {
            (color, u8::MAX) => Color::from(color).to_string(),
            (color, alpha) => format!("{}{alpha:02x}", Color::from(color)),
        }
    }
}

/// The greatest difference in any channel.
#[derive(Clone, Copy)]
pub(super) enum Greatest {
    Levels(u8),
    Value(f64),
}

/// The number in as few digits as tell it from its neighbours in the type that it came in.
pub(super) fn short_number(number: f64) -> String {
    if f64::from(number as f32) == number { (number as f32).to_string() } else { number.to_string() }
}

/// The pixels that one thread compares at a time.
const CHUNK: usize = 4096;

/// Fills the start of `levels`, which holds zeros, with the greatest difference in any channel of each pair of pixels.
pub(super) fn level_differences(a: &[Rgb], b: &[Rgb], levels: &mut [u8]) {
    if a.as_flattened() != b.as_flattened() {
        levels.iter_mut().zip(a.iter().zip(b)).for_each(|(level, (&a, &b))| *level = max_channel_difference(a, b));
    }
}

/// The pixel of a scene's own grid that the pixel with this index of its frame shows.
pub(super) fn scene_pixel(scene: &Scene, view: &View, index: usize) -> Option<IVec2> {
    let (column, row) = (index % view.width as usize, index / view.width as usize);
    let pixel = IVec2::new(column as i32, view.height as i32 - 1 - row as i32);
    match scene.canvas {
        Canvas::Pixels(width, height) if (width, height) != (view.width, view.height) => {
            let pixel = grid_pixel([width, height], [view.width, view.height], view.pixel_aspect, pixel)?;
            Some(scene.axes.upright_pixel(pixel, height))
        }
        _ => Some(scene.axes.upright_pixel(pixel, view.height)),
    }
}

fn scaled(level: u8, alpha: u8) -> u8 {
    ((u32::from(level) * u32::from(alpha) + 127) / 255) as u8
}

fn premultiplied(size: UVec2, colors: &[[u8; 4]]) -> Frame {
    if crate::scene::texture::is_opaque(colors) {
        return Frame::of_pixels(size.x, size.y, colors.iter().map(|&[r, g, b, _]| [r, g, b]).collect());
    }
    let pixels = colors.iter().map(|&[r, g, b, alpha]| [r, g, b].map(|level| scaled(level, alpha)));
    let mut frame = Frame::of_pixels(size.x, size.y, pixels.collect());
    frame.alpha = colors.iter().map(|color| color[3]).collect();
    frame
}
