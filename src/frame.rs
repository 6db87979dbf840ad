//! The finished picture.

mod draw;
mod enlarge;
mod excerpt;
mod label;
mod resolve;

use std::fmt;

pub(crate) use self::enlarge::grid_pixel;
pub(crate) use self::excerpt::FrameRegion;
pub(crate) use self::label::{Label, contrast};
pub(crate) use self::resolve::SampleResolver;
use crate::base::color::Rgb;

/// A grid of pixels. y points up: pixel (0, 0) is the bottom left one.
///
/// ```
/// let mut frame = rastr::Frame::new(4, 3);
/// frame.set(1, 2, [255, 0, 0]);
/// assert_eq!(frame.get(1, 2), Some([255, 0, 0]));
/// assert_eq!(frame.get(4, 0), None);
/// ```
#[derive(Clone, Default, PartialEq, Eq)]
#[doc(alias = "framebuffer")]
pub struct Frame {
    width: u32,
    height: u32,
    /// The pixels, with the top row first, as image files and terminals want them.
    pixels: Vec<Rgb>,
    /// The alpha of each pixel, which its colour is multiplied by. It is empty if the frame is opaque.
    pub(crate) alpha: Vec<u8>,
    /// The text that is written over the pixels where they are shown in cells.
    pub(crate) labels: Vec<Label>,
}

impl Frame {
    /// A black frame. As any `Vec` does, it panics or aborts where memory cannot hold it.
    #[must_use]
    pub fn new(width: u32, height: u32) -> Self {
        Self {
            width,
            height,
            pixels: vec![[0; 3]; width as usize * height as usize],
            alpha: Vec::new(),
            labels: Vec::new(),
        }
    }

    /// A frame of these pixels, which have the top row first.
    pub(crate) fn of_pixels(width: u32, height: u32, pixels: Vec<Rgb>) -> Self {
        assert_eq!(pixels.len(), width as usize * height as usize);
        Self { width, height, pixels, alpha: Vec::new(), labels: Vec::new() }
    }

    /// The width, in pixels.
    #[must_use]
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The height, in pixels.
    #[must_use]
    pub fn height(&self) -> u32 {
        self.height
    }

    /// The pixel at (x, y), or `None` outside the frame.
    #[must_use]
    pub fn get(&self, x: i32, y: i32) -> Option<Rgb> {
        self.index(x, y).map(|index| self.pixels[index])
    }

    /// Sets the pixel at (x, y). Outside the frame it does nothing.
    pub fn set(&mut self, x: i32, y: i32, color: Rgb) {
        if let Some(index) = self.index(x, y) {
            self.pixels[index] = color;
        }
    }

    /// Every pixel, in rows from the top, as image files store them.
    #[must_use]
    pub fn pixels(&self) -> &[Rgb] {
        &self.pixels
    }

    /// Every pixel, in rows from the top, to be changed.
    pub fn pixels_mut(&mut self) -> &mut [Rgb] {
        &mut self.pixels
    }

    /// Gives a frame that was drawn on black the alpha with which it gives `on_white` when it is blended over white.
    pub(crate) fn take_alpha_from(&mut self, on_white: &Self) {
        // The channel that lets least through decides, so that an edge has no fringe.
        let alpha = |(dark, light): (&Rgb, &Rgb)| {
            (0..3).map(|c| (255 - light[c].saturating_sub(dark[c])).max(dark[c])).fold(0, u8::max)
        };
        self.alpha = self.pixels.iter().zip(&on_white.pixels).map(alpha).collect();
    }

    /// The pixel with this index, as a colour that is not multiplied by its alpha, and that alpha.
    pub(crate) fn straight(&self, index: usize) -> (Rgb, u8) {
        let alpha = self.alpha.get(index).copied().unwrap_or(u8::MAX);
        let divided =
            |level: u8| ((u16::from(level) * 255 + u16::from(alpha / 2)) / u16::from(alpha.max(1))).min(255) as u8;
        (self.pixels[index].map(divided), alpha)
    }

    /// Reverses the order of the rows of pixels.
    pub(crate) fn turn_over(&mut self) {
        let mut rows = self.pixels.chunks_exact_mut(self.width.max(1) as usize);
        while let (Some(upper), Some(lower)) = (rows.next(), rows.next_back()) {
            upper.swap_with_slice(lower);
        }
    }

    /// Takes another size. What the pixels then hold is not defined.
    pub(crate) fn resize(&mut self, width: u32, height: u32) {
        if (width, height) != (self.width, self.height) {
            *self = Self::new(width, height);
        }
    }

    fn index(&self, x: i32, y: i32) -> Option<usize> {
        let (x, y) = (u32::try_from(x).ok()?, u32::try_from(y).ok()?);
        (x < self.width && y < self.height).then(|| (self.height - 1 - y) as usize * self.width as usize + x as usize)
    }
}

impl fmt::Debug for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Frame").field("width", &self.width).field("height", &self.height).finish_non_exhaustive()
    }
}
