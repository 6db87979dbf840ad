//! A fragment that has its colour.

use glam::Vec4;

/// Where the fragments being drawn come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct FragmentSource {
    pub object: u32,
    /// One more than the triangle's number in its mesh, or 0.
    pub triangle: u32,
}

/// A shaded fragment on its way into a band.
#[derive(Clone, Copy, Debug)]
pub(super) struct ShadedFragment {
    pub color: Vec4,
    /// The sample's index in the band.
    pub index: u32,
    /// The depth, which a canvas shape does not have.
    pub depth: Option<f32>,
    pub source: FragmentSource,
}
