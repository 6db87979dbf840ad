//! The parts of the screen, which the state measures and the ui draws.

pub(super) mod banner;
pub(super) mod layout;
pub(super) mod magnifier;
pub(super) mod popup;
pub(super) mod text;
pub(super) mod theme;

use glam::UVec2;
use ratatui::layout::Rect;

use crate::cells::{ColorMode, Glyphs};
use crate::terminal::ImageUse;

/// The terminal's size, and what it can show.
#[derive(Clone, Copy)]
pub(crate) struct Screen {
    pub area: Rect,
    pub glyphs: Glyphs,
    pub standalone_glyphs: Glyphs,
    pub color: ColorMode,
    pub unicode: bool,
    pub cell_aspect: f64,
    /// The glyph sets that would corrupt the screen.
    pub wrong_width_glyphs: [Option<Glyphs>; 2],
    /// A cell's size in pixels if the terminal can show images, and otherwise why it cannot.
    pub image_cell: Result<UVec2, &'static str>,
    pub image_use: ImageUse,
    /// A note about the terminal, which the user is shown whenever it changes.
    pub warning: Option<&'static str>,
}
