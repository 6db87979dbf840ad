//! The straight and curved pieces that paths and rectangles are made of.

use glam::{DMat2, DVec2};

use crate::base::angle::direction;

/// A piece of an outline at one moment, in the object's own units.
#[derive(Clone, Copy, Debug)]
pub(crate) enum PathPiece {
    /// The start of a subpath.
    Move(DVec2),
    Line(DVec2),
    /// The start, the two control points and the end of a cubic Bézier curve.
    Cubic([DVec2; 4]),
    Arc(ArcPiece),
    /// A line back to the start of the subpath, which joins the two ends.
    Close,
}

/// An arc of an ellipse. Its angles are in degrees on the unit circle, which `axes` maps to the ellipse.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ArcPiece {
    pub center: DVec2,
    pub axes: DMat2,
    pub start: f64,
    pub sweep: f64,
    /// The end as it was given, without the errors of rounding.
    pub end: DVec2,
}

impl ArcPiece {
    pub fn at(&self, share: f64) -> DVec2 {
        self.center + self.axes * direction(self.start + self.sweep * share)
    }
}

impl PathPiece {
    /// The arc between two points, as the implementation notes of SVG find it. Radii that are too short are scaled up.
    pub(super) fn arc([from, to]: [DVec2; 2], radii: DVec2, rotation: f64, is_large: bool, is_ccw: bool) -> Self {
        let (turn, radii) = (direction(rotation), radii.abs());
        if from == to || radii.min_element() == 0.0 {
            return Self::Line(to);
        }
        let half_chord = DVec2::new(turn.x, -turn.y).rotate((from - to) / 2.0) / radii;
        let growth = half_chord.length().max(1.0);
        let (half_chord, radii) = (half_chord / growth, radii * growth);
        let rise = (half_chord.length_squared().recip() - 1.0).max(0.0).sqrt();
        let center = half_chord.perp() * if is_large == is_ccw { rise } else { -rise };
        let angle = |point: DVec2| libm::atan2(point.y, point.x).to_degrees();
        let start = angle(half_chord - center);
        let sweep = (angle(-half_chord - center) - start).rem_euclid(360.0) - if is_ccw { 0.0 } else { 360.0 };
        let axes = DMat2::from_cols(turn * radii.x, turn.perp() * radii.y);
        Self::Arc(ArcPiece { center: from.midpoint(to) + axes * center, axes, start, sweep, end: to })
    }

    /// Visits points whose convex hull holds the piece, or very nearly.
    pub(in crate::scene) fn visit_extremes(&self, mut visit: impl FnMut(DVec2)) {
        match self {
            Self::Move(point) | Self::Line(point) => visit(*point),
            Self::Cubic(points) => points.iter().copied().for_each(visit),
            Self::Arc(arc) => (1..=8).for_each(|eighth| visit(arc.at(f64::from(eighth) / 8.0))),
            Self::Close => {}
        }
    }
}
