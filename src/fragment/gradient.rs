//! The colour of a drawing's gradient at a point.

use std::f64::consts::TAU;

use glam::{DVec2, Vec4};

use crate::scene::drawing::{Gradient, GradientShape, Spread};

/// The gradient's colour at `point`, which is in the drawing's coordinates.
pub(super) fn gradient_at(gradient: &Gradient, point: DVec2) -> Vec4 {
    offset_at(gradient.shape, gradient.from_drawing.transform_point2(point))
        .map_or(Vec4::ZERO, |offset| color_at(gradient, offset))
}

/// How far along a gradient a point lies.
/// It is `None` outside the cone of a radial gradient whose focus lies beyond its circle.
fn offset_at(shape: GradientShape, point: DVec2) -> Option<f64> {
    match shape {
        GradientShape::Linear { start, end } if start == end => Some(1.0),
        GradientShape::Linear { start, end } => Some((point - start).dot(end - start) / start.distance_squared(end)),
        GradientShape::Conic { start, end } => {
            let turns = libm::atan2(point.y, point.x) / TAU;
            Some((turns - turns.floor() - start) / (end - start))
        }
        GradientShape::Radial { focus, focal_radius, center, radius } => {
            // The last circle of the family that passes through the point: a t² - 2 b t + c = 0.
            let (drift, growth, arm) = (center - focus, radius - focal_radius, point - focus);
            let a = drift.length_squared() - growth * growth;
            let b = arm.dot(drift) + focal_radius * growth;
            let c = arm.length_squared() - focal_radius * focal_radius;
            let root = (b * b - a * c).sqrt() * a.signum();
            let is_linear = a.abs() <= 1e-9 * growth * growth;
            let solutions = if is_linear { [c / (2.0 * b); 2] } else { [(b + root) / a, (b - root) / a] };
            solutions.into_iter().find(|t| t.is_finite() && focal_radius + t * growth >= 0.0)
        }
    }
}

fn color_at(Gradient { spread, stops, .. }: &Gradient, offset: f64) -> Vec4 {
    let offset = match spread {
        Spread::Pad => offset,
        Spread::Repeat => offset - offset.floor(),
        Spread::Reflect => (offset - 2.0 * (offset / 2.0 + 0.5).floor()).abs(),
    } as f32;
    let next = stops.partition_point(|&(stop, _)| stop <= offset);
    match (next.checked_sub(1).map(|previous| stops[previous]), stops.get(next).copied()) {
        (Some((start, from)), Some((end, to))) => {
            from.to_vec4() + (to.to_vec4() - from.to_vec4()) * ((offset - start) / (end - start))
        }
        (Some((_, color)), None) | (None, Some((_, color))) => color.to_vec4(),
        (None, None) => Vec4::ZERO,
    }
}
