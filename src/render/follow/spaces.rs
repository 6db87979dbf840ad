//! A vertex in each of the spaces that a textbook names.
//!
//! The pipeline multiplies the model, view, projection and viewport matrices into one. A trace gives those factors,
//! and converts the pipeline's own clip coordinates to OpenGL's.

use glam::{DMat4, DVec4};

use crate::geometry::ClipVertex;
use crate::render::context::{FrameContext, PlacedObject};
use crate::trace::{StagePosition, VertexStage};

/// The digits that mean something in what the pipeline works out in `f32`, and in `f64`.
const SINGLE_DIGITS: i32 = 6;
const DOUBLE_DIGITS: i32 = 13;

/// A vertex in each space, from its position in the model and in the pipeline's clip space.
pub(super) fn positions(
    placed: &PlacedObject,
    (model, model_matrix): (DVec4, DMat4),
    clip: &ClipVertex,
) -> Vec<StagePosition> {
    let (FrameContext { scene, projector, viewport, .. }, mut positions) = (placed.context, Vec::new());
    let mut add = |stage, position: DVec4, digits: i32, matrix: Option<DMat4>| {
        let matrix = matrix.map(|matrix| {
            let [x, y, z, w] = [0, 1, 2, 3].map(|row| significant(matrix.row(row), digits.max(SINGLE_DIGITS + 1)));
            DMat4::from_cols(x, y, z, w).transpose()
        });
        positions.push(StagePosition { stage, position: significant(position, digits), matrix });
    };
    let world = model_matrix * model;
    let screen = |depth: f64| viewport.to_screen(clip.to_samples()).extend(depth).extend(1.0);
    if placed.object.is_seen_by_camera() {
        let (range, view_matrix) = (projector.depth_range(scene, placed.time()), projector.view_matrix());
        let standard = projector.to_standard_clip([clip.position, view_matrix * world], range, viewport);
        add(VertexStage::Model, model, DOUBLE_DIGITS, None);
        add(VertexStage::World, world, DOUBLE_DIGITS, Some(model_matrix));
        add(VertexStage::View, view_matrix * world, DOUBLE_DIGITS - 3, Some(view_matrix));
        add(VertexStage::Clip, standard, SINGLE_DIGITS, Some(projector.projection_matrix(range, viewport)));
        if standard.w > 0.0 {
            let depth = range.window_depth(placed.project(clip).depth);
            add(VertexStage::Ndc, standard / standard.w, SINGLE_DIGITS, None);
            add(VertexStage::Screen, screen(depth.into()), SINGLE_DIGITS, Some(viewport.ndc_matrix(true)));
        }
    } else if placed.in_world {
        let is_moved = model_matrix != DMat4::IDENTITY;
        if is_moved {
            add(VertexStage::Model, model, DOUBLE_DIGITS, None);
        }
        add(VertexStage::Clip, world, DOUBLE_DIGITS, is_moved.then_some(model_matrix));
        if world.w > 0.0 {
            add(VertexStage::Ndc, world / world.w, DOUBLE_DIGITS, None);
            add(
                VertexStage::Screen,
                screen((world.z / world.w).midpoint(1.0)),
                DOUBLE_DIGITS,
                Some(viewport.ndc_matrix(false)),
            );
        }
    } else {
        add(VertexStage::Model, model, DOUBLE_DIGITS, None);
        add(VertexStage::Canvas, world, DOUBLE_DIGITS, Some(model_matrix));
        if world.w > 0.0 {
            if placed.has_own_w {
                add(VertexStage::Divided, world / world.w, DOUBLE_DIGITS, None);
            }
            add(VertexStage::Screen, screen(0.0), DOUBLE_DIGITS, Some(viewport.canvas_matrix()));
        }
    }
    positions
}

/// Rounds to so many digits of the largest component, which removes the noise of floating point.
fn significant(vector: DVec4, digits: i32) -> DVec4 {
    let scale = libm::exp10(f64::from(digits - 1) - libm::log10(vector.abs().max_element()).floor());
    // Adding 0 turns -0 into 0.
    if scale.is_normal() { (vector * scale).round() / scale + 0.0 } else { vector }
}
