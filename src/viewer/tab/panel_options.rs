//! The user's choices for the panel and the overlay. They outlast the document.

use crate::explain::{NumberFormat, PixelDetail};
use crate::scene::Named;
use crate::trace::OutsideSide;

/// How much of the inspection is drawn over the picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum OverlayLevel {
    Marks,
    Edges,
    Off,
}

pub(crate) struct PanelOptions {
    pub is_shown: bool,
    pub overlay: OverlayLevel,
    pub notation: NumberFormat,
    /// Whether every triangle on the scanline is listed.
    pub lists_all: bool,
    /// Whether a model opens on its facts, and not on the edge list.
    pub prefers_facts: bool,
    /// The page of a picked pixel that is shown, where it has that.
    pub detail: PixelDetail,
    /// The side from which a second view shows the camera.
    pub outside: Option<OutsideSide>,
}

impl Default for PanelOptions {
    fn default() -> Self {
        let (overlay, notation) = (OverlayLevel::Marks, NumberFormat::default());
        Self {
            is_shown: true,
            overlay,
            notation,
            lists_all: false,
            prefers_facts: true,
            detail: PixelDetail::History,
            outside: None,
        }
    }
}

impl PanelOptions {
    /// Goes to the next overlay, and returns the message that names it.
    pub fn cycle_overlay(&mut self) -> &'static str {
        let message;
        (self.overlay, message) = match self.overlay {
            OverlayLevel::Marks => (OverlayLevel::Edges, "overlay: edges"),
            OverlayLevel::Edges => (OverlayLevel::Off, "overlay: off"),
            OverlayLevel::Off => (OverlayLevel::Marks, "overlay: marks"),
        };
        message
    }

    /// Shows the camera from the next side, or after the last no longer.
    pub fn cycle_outside(&mut self) {
        self.outside = OutsideSide::all().nth(self.outside.map_or(0, |side| side as usize + 1));
    }

    /// Switches exact fractions on or off, and returns the message that says which.
    pub fn toggle_exact(&mut self) -> &'static str {
        self.notation.exact = !self.notation.exact;
        if self.notation.exact { "numbers: exact" } else { "numbers: long fractions as decimals" }
    }
}
