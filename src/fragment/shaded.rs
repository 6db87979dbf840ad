//! A fragment that has its colour.

use glam::Vec4;

/// Where the fragments being drawn come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Source {
    pub object: u32,
    /// One more than its number in a mesh, or 0.
    pub triangle: u32,
}

/// A shaded fragment on its way into a band.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shaded {
    pub color: Vec4,
    /// The sample's place in the band.
    pub index: u32,
    /// A canvas shape has none.
    pub depth: Option<f32>,
    pub source: Source,
}
