//! The depth test of what lies on a surface.
//!
//! A line's sample takes its depth from the middle of the line, and a mesh is only the chords of its surface. So the
//! two differ by as much as the surface's slope and curve allow. A fragment within that takes the surface's own depth.

use glam::Vec4;

use super::Band;
use crate::geometry::Window;

/// The share of a depth that rounding may change.
const ROUNDING: f32 = 1e-5;

/// What a fragment may rest on. Lengths are in the projector's unit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Support {
    /// The change in depth over the width of a sample, where that is greatest.
    pub slope: f32,
    /// How far the true surface may lie behind a hollow face.
    pub hollow: f32,
    /// Of a face that bulges: 1 over its radius.
    pub curvature: f32,
    /// No part of the object lies deeper. A face that is seen edge-on would otherwise hide nothing.
    pub deepest: f32,
}

impl Support {
    const NONE: Self = Self { slope: 0.0, hollow: 0.0, curvature: 0.0, deepest: f32::NEG_INFINITY };
}

/// How far an object's fragments may lie from the surface that it follows.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Resting {
    /// In samples, from the place whose depth a fragment has.
    pub stray: f32,
    /// Half its longest straight piece, which cuts under a bulge.
    pub half_chord: f32,
    /// Whether other objects may rest on it in turn.
    pub is_face: bool,
    /// As the projector's.
    pub zoom: f32,
    pub perspective: bool,
}

impl Band {
    /// Starts on the supports within `window`, with none.
    pub fn clear_supports(&mut self, window: Window) {
        self.supports.resize(self.depths.len(), Support::NONE);
        for y in window.rows() {
            let samples = self.index(window.left, y)..self.index(window.right, y);
            self.supports[samples].fill(Support::NONE);
        }
    }

    /// Notes a face that has been drawn, unless it is hidden.
    #[inline]
    pub fn support(&mut self, x: i32, y: i32, depth: f32, face: &Support) {
        let index = self.index(x, y);
        if depth - depth.abs() * ROUNDING - face.slope / 16.0 <= self.depths[index] {
            let own = &mut self.supports[index];
            *own = Support {
                slope: own.slope.max(face.slope),
                hollow: own.hollow.max(face.hollow),
                curvature: own.curvature.max(face.curvature),
                deepest: own.deepest.max(face.deepest),
            };
        }
    }

    /// As [`Self::write`], at the depth of the surface that the fragment lies on, where its object is resting on one.
    #[inline]
    pub fn write_settled(&mut self, index: usize, mut depth: Option<f32>, color: Vec4) {
        if let (Some(resting), Some(depth)) = (self.resting, &mut depth) {
            *depth = self.settle(resting, index, *depth, color.w >= 1.0 && !color.is_nan());
        }
        self.write(index, depth, color);
    }

    #[inline(never)]
    fn settle(&mut self, resting: Resting, index: usize, depth: f32, is_opaque: bool) -> f32 {
        /// A straight piece that spans more of a circle than this, as a sine, is not following it.
        const WIDEST_CHORD: f32 = 0.4;

        let Resting { stray, half_chord, zoom, .. } = resting;
        let Support { slope, hollow, curvature, deepest } = self.supports.get(index).copied().unwrap_or(Support::NONE);
        let q = if resting.perspective { -depth } else { 1.0 };
        let sine = curvature * half_chord;
        let gap = hollow + if sine < WIDEST_CHORD { 0.6 * sine * half_chord } else { 0.0 };
        let behind = (gap * q + 0.125 / zoom) * q + depth.abs() * ROUNDING;
        // Between a sample and the middle of a line, a curved surface may be steeper than it is here.
        let stray = if curvature + hollow > 0.0 { 2.0 * stray } else { stray };
        let leeway = behind + slope * (stray + gap * q * zoom);
        let lies_on = |surface: &f32| (depth - surface).abs() <= leeway && depth <= deepest.max(*surface) + behind;

        let panes = self.layers.depths(index).filter(lies_on).map(f32::next_down);
        let settled = panes.chain(Some(self.depths[index]).filter(lies_on)).reduce(f32::min);
        if settled.is_none()
            && is_opaque
            && !resting.is_face
            && depth < self.depths[index]
            && let Some(covered) = self.supports.get_mut(index)
        {
            *covered = Support::NONE;
        }
        settled.unwrap_or(depth)
    }
}
