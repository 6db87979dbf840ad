//! The mistakes that the pipeline can make on purpose, so that `rastr diff` can tell whether another program made them.
//!
//! Those that are the other value of a scene's key need nothing here.

use glam::{BVec2, DMat4, DVec2, DVec4, IVec2};

use crate::geometry::{SUBPIXELS, Viewport};

/// The mistakes with which a frame is drawn. The default is none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct PipelineMistakes {
    /// How far filled shapes are moved on the sample grid, in half pixels.
    pub fill_offset: IVec2,
    /// How far thin lines and points are moved, in half pixels.
    pub line_offset: IVec2,
    /// The axes along which shapes are then mirrored, before they are rasterized.
    pub mirrors: BVec2,
    /// Whether polygons also fill the samples on their right edges, and those on their top edges.
    pub included_ends: BVec2,
    /// How much farther filled shapes are moved to the right, in subpixels. That rounds the ends of spans another way.
    pub span_offset: i32,
    /// Whether each crossing of an edge also fills the sample at its left, as spans with both ends rounded down do.
    pub fills_left_of_edges: bool,
    /// Whether objects and triangles paint over one another in the order of the file.
    pub skips_depth_test: bool,
}

impl PipelineMistakes {
    /// Moves and mirrors what a `projection` to the sample grid gives.
    #[inline]
    pub(super) fn misplace(self, projection: DMat4, viewport: &Viewport, is_thin: impl FnOnce() -> bool) -> DMat4 {
        if (self.fill_offset, self.line_offset, self.mirrors, self.span_offset) == Default::default() {
            return projection;
        }
        let (offset, subpixels) = if is_thin() { (self.line_offset, 0) } else { (self.fill_offset, self.span_offset) };
        let offset = offset.as_dvec2() * f64::from(viewport.samples) / 2.0
            + DVec2::X * f64::from(subpixels) / f64::from(SUBPIXELS);
        let scale = DVec2::select(self.mirrors, DVec2::NEG_ONE, DVec2::ONE);
        let offset = DVec2::select(self.mirrors, 2.0 * viewport.center - offset, offset);
        DMat4::from_cols(DVec4::X * scale.x, DVec4::Y * scale.y, DVec4::Z, offset.extend(0.0).extend(1.0)) * projection
    }
}
