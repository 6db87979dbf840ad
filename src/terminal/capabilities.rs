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
    /// The bytes a second to send if the terminal never answers, and the most to send if it does.
    pub byte_rate: Option<u32>,
}

/// What the output can show, as detected or as the flags say.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(clippy::struct_excessive_bools, reason = "each is a fact of its own")]
pub(crate) struct Capabilities {
    pub color: ColorMode,
    pub glyphs: Glyphs,
    /// The glyphs for a model or a drawing by itself, whose pixels nobody has counted.
    pub standalone_glyphs: Glyphs,
    pub unicode: bool,
    /// A cell's width over its height.
    pub cell_aspect: f64,
    /// The size in columns and rows. `None` if the output is not a terminal.
    pub size: Option<(u16, u16)>,
    /// Whether the terminal is unable to move its cursor.
    pub dumb: bool,
    /// Whether updates are wrapped in synchronized output.
    pub synchronized: bool,
    /// Whether all 16 colours can be backgrounds.
    pub bright_backgrounds: bool,
    /// The glyphs that turned out not to be one cell wide.
    pub wrong_width_glyphs: [Option<Glyphs>; RECENT_GLYPHS.len()],
    /// How the terminal takes images, if it does. `graphics_reason` says why.
    pub graphics: Option<Graphics>,
    pub graphics_reason: &'static str,
    pub image_use: ImageUse,
    /// A warning about a choice that was made for the user.
    pub warning: Option<&'static str>,
}

impl Capabilities {
    /// Whether the output is a terminal that can move its cursor.
    pub(crate) fn has_screen(&self) -> bool {
        self.size.is_some() && !self.dumb
    }

    /// Whether a picture would be drawn the same way under both.
    pub(super) fn draws_same_as(&self, other: &Self) -> bool {
        *self == Self { synchronized: self.synchronized, graphics_reason: self.graphics_reason, ..*other }
    }

    /// Whether a still of this many rows ends in a newline.
    pub(super) fn has_newline_after(&self, rows: usize) -> bool {
        self.size.is_some_and(|(_, room)| self.dumb || rows != usize::from(room))
    }
}
