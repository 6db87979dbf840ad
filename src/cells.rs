//! Pixels as terminal cells: a glyph and two colours stand for a small block of pixels.

mod ansi;
mod blocks;
#[cfg(feature = "widget")]
mod buffer;
mod glyphs;
mod grid;
mod labels;
mod monochrome;
pub(crate) mod palette;
mod picture;

#[cfg(feature = "cli")]
pub(crate) use blocks::block_pattern;
#[cfg(feature = "widget")]
pub(crate) use buffer::{cell_color, ratatui_color};
pub use glyphs::Glyphs;
pub(crate) use glyphs::complement;
pub(crate) use grid::{Cell, CellColor, Grid, Style};
pub use palette::ColorMode;

/// A cell's width over its height, where nothing says otherwise.
pub(crate) const DEFAULT_CELL_ASPECT: f64 = 0.5;
