//! What the user asks of a terminal, and what it can show.

use super::graphics::{Graphics, GraphicsChoice, ImageUse};
use super::probe::RECENT_GLYPHS;
use crate::cells::{ColorMode, Glyphs};

/// What the user asked for. `None` leaves it to detection.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Preferences {
    pub glyphs: Option<Glyphs>,
    pub color: Option<ColorMode>,
    pub graphics: GraphicsChoice,
    /// Bytes a second: the pace where the terminal never answers, and a ceiling where it does.
    pub byte_rate: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(clippy::struct_excessive_bools, reason = "each is a fact of its own")]
pub(crate) struct Capabilities {
    pub color: ColorMode,
    pub glyphs: Glyphs,
    pub unicode: bool,
    /// A cell's width over its height.
    pub cell_aspect: f64,
    /// Columns and rows. `None` where the output is no terminal.
    pub size: Option<(u16, u16)>,
    /// The terminal cannot move its cursor.
    pub dumb: bool,
    /// Updates are wrapped in synchronized output.
    pub synchronized: bool,
    /// All 16 colours can be backgrounds.
    pub bright_backgrounds: bool,
    /// The glyphs that turned out not to be one cell wide.
    pub misplaced: [Option<Glyphs>; RECENT_GLYPHS.len()],
    /// How it takes images, and if it does not, why.
    pub graphics: Option<Graphics>,
    pub graphics_reason: &'static str,
    pub image_use: ImageUse,
    /// What the user should know of a choice that was made for them.
    pub remark: Option<&'static str>,
}

impl Capabilities {
    /// Whether the output is a terminal that can move its cursor.
    pub(crate) fn has_screen(&self) -> bool {
        self.size.is_some() && !self.dumb
    }

    /// Whether a picture would be drawn the same way under both.
    pub(super) fn draws_as(&self, other: &Self) -> bool {
        *self == Self { synchronized: self.synchronized, graphics_reason: self.graphics_reason, ..*other }
    }

    /// Whether a still of this many rows ends in a newline.
    pub(super) fn has_newline_after(&self, rows: usize) -> bool {
        self.size.is_some_and(|(_, room)| self.dumb || rows != usize::from(room))
    }
}
