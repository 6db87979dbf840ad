//! The depth test of decals: objects that lie on a surface.
//!
//! A line's sample takes its depth from the middle of the line, and a mesh is only the chords of its surface. So the
//! two differ by as much as the surface's slope and curve allow. A fragment within that takes the surface's own depth.

use glam::Vec4;

use super::Band;
use crate::geometry::Window;

/// The share of a depth that rounding may change.
const ROUNDING: f32 = 1e-5;

/// The slope and curvature of the surface at a sample, which a decal may lie on. Lengths are in the projector's unit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SurfaceShape {
    /// The change in depth over the width of a sample, where that is greatest.
    pub slope: f32,
    /// How far the true surface may lie behind a concave face.
    pub concavity: f32,
    /// The curvature of a convex face: 1 over its radius.
    pub curvature: f32,
    /// The greatest depth of the whole object. Without this bound, a face that is seen edge-on would hide nothing.
    pub max_depth: f32,
}

impl SurfaceShape {
    const NONE: Self = Self { slope: 0.0, concavity: 0.0, curvature: 0.0, max_depth: f32::NEG_INFINITY };
}

/// How far a decal's fragments may lie from the surface that it follows.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DecalTolerance {
    /// The greatest distance, in samples, between a fragment and the point that it takes its depth from.
    pub max_offset: f32,
    /// Half the length of the decal's longest straight piece, which cuts under a convex surface.
    pub half_chord: f32,
    /// Whether the decal is filled, so that other decals may lie on it.
    pub is_face: bool,
    /// The projector's `zoom`.
    pub zoom: f32,
    pub perspective: bool,
}

impl Band {
    /// Forgets the surface shapes within `window`.
    pub fn clear_surface_shapes(&mut self, window: Window) {
        self.surface_shapes.resize(self.depths.len(), SurfaceShape::NONE);
        for y in window.rows() {
            let samples = self.index(window.left, y)..self.index(window.right, y);
            self.surface_shapes[samples].fill(SurfaceShape::NONE);
        }
    }

    /// Records the shape of a face that has been drawn at a sample, unless it is hidden there.
    #[inline]
    pub fn record_shape(&mut self, x: i32, y: i32, depth: f32, face: &SurfaceShape) {
        let index = self.index(x, y);
        if depth - depth.abs() * ROUNDING - face.slope / 16.0 <= self.depths[index] {
            let own = &mut self.surface_shapes[index];
            *own = SurfaceShape {
                slope: own.slope.max(face.slope),
                concavity: own.concavity.max(face.concavity),
                curvature: own.curvature.max(face.curvature),
                max_depth: own.max_depth.max(face.max_depth),
            };
        }
    }

    /// Draws one fragment as [`Self::write`] does. A decal's fragment takes the depth of the surface that it lies on.
    #[inline]
    pub fn write_biased(&mut self, index: usize, mut depth: Option<f32>, color: Vec4) {
        if let (Some(decal), Some(depth)) = (self.decal, &mut depth) {
            *depth = self.biased_depth(decal, index, *depth, color.w >= 1.0 && !color.is_nan());
        }
        self.write(index, depth, color);
    }

    #[inline(never)]
    fn biased_depth(&mut self, decal: DecalTolerance, index: usize, depth: f32, is_opaque: bool) -> f32 {
        /// A straight piece that spans more of a circle than this, as a sine, is not following it.
        const WIDEST_CHORD: f32 = 0.4;

        let DecalTolerance { max_offset, half_chord, zoom, .. } = decal;
        let SurfaceShape { slope, concavity, curvature, max_depth } =
            self.surface_shapes.get(index).copied().unwrap_or(SurfaceShape::NONE);
        let q = if decal.perspective { -depth } else { 1.0 };
        let sine = curvature * half_chord;
        let gap = concavity + if sine < WIDEST_CHORD { 0.6 * sine * half_chord } else { 0.0 };
        let behind = (gap * q + 0.125 / zoom) * q + depth.abs() * ROUNDING;
        // Between a sample and the middle of a line, a curved surface may be steeper than it is here.
        let max_offset = if curvature + concavity > 0.0 { 2.0 * max_offset } else { max_offset };
        let leeway = behind + slope * (max_offset + gap * q * zoom);
        let lies_on = |surface: &f32| (depth - surface).abs() <= leeway && depth <= max_depth.max(*surface) + behind;

        let translucent = self.layers.depths(index).filter(lies_on).map(f32::next_down);
        let settled = translucent.chain(Some(self.depths[index]).filter(lies_on)).reduce(f32::min);
        if settled.is_none()
            && is_opaque
            && !decal.is_face
            && depth < self.depths[index]
            && let Some(covered) = self.surface_shapes.get_mut(index)
        {
            *covered = SurfaceShape::NONE;
        }
        settled.unwrap_or(depth)
    }
}
