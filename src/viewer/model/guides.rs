//! The axes, the ground grid and the box around a model.

use glam::{DVec2, DVec3};

use super::ModelPlacement;
use crate::base::color::Rgb;
use crate::explain::{Mark, MarkStyle, round_step};
use crate::render::{ScreenProjection, View};

pub(super) const AXES: [(&str, Rgb); 3] = [("x", [255, 135, 135]), ("y", [135, 215, 135]), ("z", [95, 175, 255])];

/// The grid on the floor, in the model's units.
pub(super) struct FloorGrid {
    /// The side of a square: 1, 2 or 5 times a power of ten.
    pub step: f64,
    pub lines: Vec<[DVec3; 2]>,
}

/// The grid under the model's lowest point, with its lines on round coordinates.
pub(super) fn grid(ModelPlacement { up, to_world, framed: [min, max], .. }: ModelPlacement, view: &View) -> FloorGrid {
    // In half blocks many lines would run together.
    let most_squares = if view.height < 200 { 4.0 } else { 10.0 };
    let unit = |axis: usize| to_world.matrix3.col(axis).length() / to_world.matrix3.x_axis.length();
    let least = Some(((max - min) * DVec3::from_array([0, 1, 2].map(unit))).max_element())
        .filter(|&size| size > 0.0)
        .unwrap_or(1.0)
        / most_squares;
    let step = round_step(least);
    let (first, last) = ((min / step).floor() - 1.0, (max / step).ceil() + 1.0);
    let mut lines = Vec::new();
    for (across, along) in [(0, 3 - up), (3 - up, 0)] {
        for line in 0..=(last[across] - first[across]).min(2.0 * most_squares) as u32 {
            lines.push([first, last].map(|end| {
                let mut point = if to_world.matrix3.col(up).y < 0.0 { max } else { min };
                (point[across], point[along]) = ((first[across] + f64::from(line)) * step, end[along] * step);
                point
            }));
        }
    }
    FloorGrid { step, lines }
}

/// The twelve edges of a box: four along x, then y, then z.
fn edges(corners: [DVec3; 2]) -> Vec<[DVec3; 2]> {
    let edge = |number: usize| {
        let (axis, mut point) = (number / 4, DVec3::ZERO);
        (point[(axis + 1) % 3], point[(axis + 2) % 3]) =
            (corners[number & 1][(axis + 1) % 3], corners[number >> 1 & 1][(axis + 2) % 3]);
        corners.map(|corner| {
            point[axis] = corner[axis];
            point
        })
    };
    (0..12).map(edge).collect()
}

/// The model's own axes, in the bottom left corner of the frame.
pub(super) fn axes(placement: ModelPlacement, screen_projection: &ScreenProjection, view: &View) -> Vec<Mark> {
    let length = DVec2::new(view.pixel_aspect.recip(), 1.0) * (f64::from(view.height) / 14.0).max(4.5);
    let (origin, to_screen) =
        (length * 1.45, screen_projection.projector.axes.transpose() * placement.to_world.matrix3);
    let mut marks = Vec::new();
    for (axis, (name, color)) in DVec3::AXES.into_iter().zip(AXES) {
        let seen = (to_screen * axis).normalize_or_zero().truncate();
        // An axis that points at the eye would only crowd the others.
        if let Some(away) = seen.try_normalize().filter(|_| seen.length() > 0.2) {
            let tip = origin + seen * length;
            marks.extend([
                Mark::Line([origin, tip], MarkStyle::Bold(color)),
                Mark::Label { at: tip, away, text: name.into(), pen: MarkStyle::Bold(color) },
            ]);
        }
    }
    marks
}

/// The edges of the box that border a face turned to the eye, and so are not hidden by the model.
pub(super) fn outline(
    corners: [DVec3; 2],
    placement: ModelPlacement,
    screen_projection: &ScreenProjection,
) -> Vec<Mark> {
    let (to_model, projector) = (placement.to_world.inverse(), &screen_projection.projector);
    let is_seen = |ends: &[DVec3; 2]| {
        let to_eye = if projector.perspective {
            to_model.transform_point3(projector.pose.position) - ends[0]
        } else {
            to_model.transform_vector3(projector.axes.z_axis)
        };
        let faces_eye = |axis: usize| {
            corners
                .iter()
                .zip([-1.0, 1.0])
                .any(|(corner, out)| corner[axis] == ends[0][axis] && to_eye[axis] * out > 0.0)
        };
        (0..3).any(|axis| ends[0][axis] == ends[1][axis] && faces_eye(axis))
    };
    let line = |ends: [DVec3; 2]| {
        let [from, to] = ends.map(|end| screen_projection.to_pixels(placement.to_world.transform_point3(end)));
        Some(Mark::Line([from?, to?], MarkStyle::NOTE))
    };
    edges(corners).into_iter().filter(is_seen).filter_map(line).collect()
}

/// A label for each of the box's `sizes`, on the outermost of its four edges, and low rather than high.
pub(super) fn sizes(
    corners: [DVec3; 2],
    sizes: [String; 3],
    placement: ModelPlacement,
    screen_projection: &ScreenProjection,
) -> Vec<Mark> {
    let place = |[a, b]: [DVec3; 2]| screen_projection.to_pixels(placement.to_world.transform_point3(a.midpoint(b)));
    let label = |edges: &[[DVec3; 2]], text: String, color: Rgb| {
        let (center, ends) = (place(corners)?, edges[0].map(|end| place([end; 2])));
        // An edge that is seen end on has no length to show.
        let along = (ends[1]? - ends[0]?)
            .try_normalize()
            .filter(|_| ends[0].zip(ends[1]).is_some_and(|(a, b)| a.distance(b) > 2.0))?;
        let outward = along.perp() * if along.perp().dot(DVec2::new(0.1, -1.0)) > 0.0 { 1.0 } else { -1.0 };
        let at = edges
            .iter()
            .copied()
            .filter_map(place)
            .max_by(|a, b| (*a - center).dot(outward).total_cmp(&(*b - center).dot(outward)))?;
        Some(Mark::Label { at, away: outward, text, pen: MarkStyle::Bold(color) })
    };
    edges(corners)
        .chunks(4)
        .zip(sizes)
        .zip(AXES)
        .filter_map(|((edges, text), (_, color))| label(edges, text, color))
        .collect()
}
