//! The parts of the screen, for the state to measure and the ui to draw.

pub(super) mod layout;
pub(super) mod magnifier;
pub(super) mod popup;
pub(super) mod text;
pub(super) mod theme;
