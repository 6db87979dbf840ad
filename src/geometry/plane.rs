//! The depth of a flat polygon, from its plane.
//!
//! Snapping tilts each polygon a little differently. Taken from the true plane instead, the depths of polygons that
//! lie in the same one come out equal, and the later polygon wins as the depth test promises.

use glam::{DMat3, DVec3};

use super::vertex::ClipVertex;
use crate::base::lanes::Real;

/// A plane whose depth is `coefficients · (x, y, 1)`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DepthPlane {
    coefficients: DVec3,
    range: [f32; 2],
}

/// A plane's depths along one scanline.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DepthRow {
    slope: f32,
    offset: f32,
    /// The least and the greatest depth of the vertices. A polygon seen edge-on would stray far beyond them.
    range: [f32; 2],
}

impl DepthPlane {
    /// The plane through the vertices, which lie in front of the camera, or `None` if they are not in one plane.
    pub fn through(vertices: &[ClipVertex], perspective: bool) -> Option<Self> {
        let place = |vertex: &ClipVertex| DVec3::new(vertex.position.x, vertex.position.y, vertex.position.w);
        let depth_times_w = |vertex: &ClipVertex| if perspective { -1.0 } else { vertex.position.z };
        let best = |measure: &dyn Fn(DVec3) -> f64| {
            vertices.iter().max_by(|a, b| measure(place(a)).total_cmp(&measure(place(b))))
        };

        // Three vertices that lie far apart.
        let first = vertices.first()?;
        let second = best(&|point| point.distance_squared(place(first)))?;
        let third = best(&|point| place(first).cross(place(second)).dot(point).abs())?;
        let corners = [first, second, third];
        let matrix = DMat3::from_cols(place(first), place(second), place(third)).transpose();
        matrix.determinant().is_normal().then_some(())?;
        let coefficients = matrix.inverse() * DVec3::from_array(corners.map(depth_times_w));

        let fits = |vertex: &ClipVertex| (coefficients.dot(place(vertex)) - depth_times_w(vertex)).abs() < 1e-7;
        let depths = vertices.iter().map(|vertex| vertex.project(perspective).depth);
        let range = depths.fold([f32::MAX, f32::MIN], |[least, most], depth| [least.min(depth), most.max(depth)]);
        vertices.iter().all(fits).then_some(Self { coefficients, range })
    }

    pub fn row(&self, y: i32) -> DepthRow {
        let DVec3 { x: slope, y: rise, z: offset } = self.coefficients;
        DepthRow { slope: slope as f32, offset: (rise * f64::from(y) + offset) as f32, range: self.range }
    }
}

impl DepthRow {
    #[inline(always)]
    pub fn at<R: Real>(&self, x: R) -> R {
        let (depth, [least, most]) = (x * self.slope + self.offset, self.range);
        depth.if_above(most, x.constant(most), depth.if_above(least, depth, x.constant(least)))
    }
}
