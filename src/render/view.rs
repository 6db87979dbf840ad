//! What is asked of one frame.

use glam::{UVec2, Vec4};

use super::mistakes::PipelineMistakes;
use crate::cells::Glyphs;
use crate::scene::Named;

/// The size and the time of a frame.
///
/// ```
/// let view = rastr::View::new(160, 96).time(1.5);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct View {
    pub(crate) width: u32,
    pub(crate) height: u32,
    pub(crate) time: f64,
    pub(crate) pixel_aspect: f64,
    /// The pixels across and up a cell, if the frame is for cells.
    pub(crate) cell: Option<UVec2>,
    /// The glyphs of those cells, whether they have colours, and whether they are a terminal's and not a snapshot's.
    pub(crate) glyphs: Glyphs,
    pub(crate) has_color: bool,
    pub(crate) is_for_terminal: bool,
    /// The em of the terminal's text in pixels, if the frame is an image beside it.
    pub(crate) text_size: Option<f64>,
    /// The pointer that shaders see, and where its button went down, as shares of the canvas. It has `iMouse`'s signs.
    pub(crate) mouse: Vec4,
    /// The pixels along each side of a block that a shader on the canvas runs just once for.
    pub(crate) shader_coarseness: u32,
    pub(crate) buffer: Buffer,
    pub(crate) stop: Option<StopPoint>,
    pub(crate) mistakes: PipelineMistakes,
}

impl View {
    /// A view of `width` by `height` square pixels, at time 0.
    pub fn new(width: u32, height: u32) -> Self {
        Self {
            width,
            height,
            time: 0.0,
            pixel_aspect: 1.0,
            cell: None,
            glyphs: Glyphs::Half,
            has_color: true,
            is_for_terminal: false,
            text_size: None,
            mouse: Vec4::ZERO,
            shader_coarseness: 1,
            buffer: Buffer::Color,
            stop: None,
            mistakes: PipelineMistakes::default(),
        }
    }

    /// Sets the time, in seconds.
    pub fn time(self, seconds: f64) -> Self {
        Self { time: seconds, ..self }
    }

    /// Says that the frame is for a terminal: for its cells, or else for an image on cells of this height in pixels.
    pub(crate) fn on_terminal(self, has_color: bool, cell_height: Option<u32>) -> Self {
        Self { has_color, is_for_terminal: true, text_size: cell_height.map(|height| 0.8 * f64::from(height)), ..self }
    }

    /// Sets a pixel's width over its height, from 1/16 to 16, so that a circle is round where pixels are not square.
    pub fn pixel_aspect(self, aspect: f64) -> Self {
        Self { pixel_aspect: if aspect.is_nan() { 1.0 } else { aspect.clamp(1.0 / 16.0, 16.0) }, ..self }
    }
}

/// The buffer that a frame shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Buffer {
    #[default]
    Color,
    /// The depth buffer, in which near is bright.
    Depth,
    /// The overdraw: the more fragments a sample had, the hotter its colour.
    Overdraw,
    /// The depth map of each light that has shadows.
    Shadow,
}

impl Named for Buffer {
    const NAMES: &'static [(&'static str, Self)] =
        &[("color", Self::Color), ("depth", Self::Depth), ("overdraw", Self::Overdraw), ("shadow", Self::Shadow)];
}

/// A moment in the drawing of a frame: the objects before this one are whole, and those after it not begun.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct StopPoint {
    pub object: usize,
    pub after: DrawProgress,
}

/// How much of an object is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DrawProgress {
    /// The rows of samples up to and including this one.
    Scanline(i32),
    /// This number of steps of a line or a circle.
    Plots(usize),
    Whole,
}
