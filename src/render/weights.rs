//! A rasterizer's weights at one sample, written down for a trace.

use glam::{DVec2, IVec2};

use super::context::PlacedObject;
use crate::fragment::DepthInterpolator;
use crate::geometry::SUBPIXELS;
use crate::raster::Triangle;
use crate::trace::{CornerWeights, WeightedCorner};

const SQUARE_SUBPIXELS: f64 = SUBPIXELS as f64 * SUBPIXELS as f64;

/// Converts an area in square subpixels to square pixels.
pub(super) fn pixel_area(placed: &PlacedObject, area: i64) -> f64 {
    area as f64 / SQUARE_SUBPIXELS / f64::from(placed.context.viewport.samples.pow(2))
}

/// The weights of a triangle's corners, whose 1/w are `q`. The sample may lie outside it.
pub(super) fn triangle_weights(
    placed: &PlacedObject,
    triangle: &Triangle,
    q: [f32; 3],
    sample: IVec2,
) -> CornerWeights {
    let edges = triangle.weights(sample.x, sample.y).at.map(|edge| edge as f64 / SQUARE_SUBPIXELS);
    corner_weights(placed, &triangle.corners.map(|corner| corner.to_samples().into()), edges, q)
}

/// The weights of two or three corners. Where there are two, the third edge function is 0.
pub(super) fn corner_weights(placed: &PlacedObject, corners: &[DVec2], edges: [f64; 3], q: [f32; 3]) -> CornerWeights {
    let total: f64 = edges.iter().sum();
    let ([second, third], _) = DepthInterpolator::new([0.0; 3], q, total as f32).shares(edges.map(|edge| edge as f32));
    let shares = [1.0 - second - third, second, third];
    let (object, context) = (placed.object, placed.context);
    let is_distance = object.is_seen_by_camera() && context.projector.perspective && object.perspective;
    let unit = if is_distance { context.projector.unit } else { 1.0 };
    let corner = |(index, &at): (usize, &DVec2)| WeightedCorner {
        at: at + context.viewport.axes.first_center(),
        edge: edges[index],
        w: unit / f64::from(q[index]),
        weight: edges[index] / total,
        share: shares[index].into(),
    };
    let corners = corners.iter().enumerate().map(corner).collect();
    CornerWeights { corners, total, span: None, is_covered: false, is_piece: false }
}
