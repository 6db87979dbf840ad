//! The factors of the camera's matrix, as OpenGL and the textbooks write them.

use glam::{DAffine3, DMat3, DMat4, DVec4, Vec4Swizzles};

use super::{DepthRange, Projector};
use crate::geometry::framing::Projection;
use crate::geometry::viewport::Viewport;
use crate::trace::CameraTrace;

impl DepthRange {
    /// The distances of the near and the far plane, in clip space.
    pub fn distances(&self) -> [f64; 2] {
        [self.near, self.far]
    }
}

impl Projector {
    pub fn report(&self, range: DepthRange) -> CameraTrace {
        let fov = if let Projection::Perspective { fov } = self.pose.projection { Some(fov) } else { None };
        let planes = range.distances().map(|distance| distance * self.unit);
        CameraTrace { eye: self.pose.position, target: self.pose.target, fov, planes }
    }

    /// The map from the x, y and z of a [`ClipVertex`](crate::geometry::ClipVertex) back to the world.
    pub fn unprojection(&self) -> DAffine3 {
        DAffine3::from_mat3_translation(DMat3::from_mat4(self.matrix), self.matrix.w_axis.xyz()).inverse()
    }

    /// The map from the world to the space in which the eye is the origin, and looks down -z.
    pub fn view_matrix(&self) -> DMat4 {
        DMat4::from_mat3(self.axes.transpose()) * DMat4::from_translation(-self.pose.position)
    }

    /// The map from that space to OpenGL's clip space, in which the canvas and `range` reach from -w to w.
    pub fn projection_matrix(&self, range: DepthRange, viewport: &Viewport) -> DMat4 {
        let [near, far] = range.distances().map(|distance| distance * self.unit);
        let up = self.zoom / (viewport.extent.y / 2.0) / if self.perspective { 1.0 } else { self.unit };
        let (depth, w) = if self.perspective {
            (DVec4::new(0.0, 0.0, far + near, 2.0 * far * near) / (near - far), DVec4::NEG_Z)
        } else {
            (DVec4::new(0.0, 0.0, 2.0, far + near) / (near - far), DVec4::W)
        };
        DMat4::from_cols(DVec4::X * up / viewport.proportions(), DVec4::Y * up, depth, w).transpose()
    }

    /// Converts the position of a [`ClipVertex`](crate::geometry::ClipVertex) to OpenGL's clip space.
    /// The pipeline has no such z, so that comes from the point `in_view`.
    pub fn to_standard_clip(&self, [position, in_view]: [DVec4; 2], range: DepthRange, viewport: &Viewport) -> DVec4 {
        let scale = if self.perspective { self.unit } else { 1.0 };
        let across =
            (position.xy() - viewport.center * position.w) / (viewport.extent / 2.0) * viewport.axes.signs() * scale;
        across.extend(self.projection_matrix(range, viewport).row(2).dot(in_view)).extend(position.w * scale)
    }
}
