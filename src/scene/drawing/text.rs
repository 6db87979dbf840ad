//! The text of a drawing, which a terminal may write in the place of its outlines.

use glam::DVec2;

use super::Node;
use crate::base::color::Color;

/// The outlines of some text, with what they say.
#[derive(Debug)]
pub(crate) struct TextGroup {
    pub lines: Vec<TextLine>,
    pub children: Vec<Node>,
}

/// Letters that follow each other along one baseline.
#[derive(Debug)]
pub(crate) struct TextLine {
    /// The letters, in runs of one colour.
    pub runs: Vec<(String, Color)>,
    /// The start and the end of the line, halfway up its small letters.
    pub ends: [DVec2; 2],
    /// The em, in the drawing's units.
    pub size: f64,
}
