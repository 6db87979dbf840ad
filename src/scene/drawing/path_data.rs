//! The outlines of a path: ready to draw, or packed where a drawing has very many.

use std::borrow::Cow;

use glam::{DAffine2, DVec2, Vec2};

use super::Segment;

/// The outlines of a path. Each `Move` starts one, and every one is closed.
#[derive(Clone, Debug)]
pub(crate) enum PathData {
    Placed(Vec<Segment>),
    #[cfg_attr(not(feature = "svg"), expect(dead_code))]
    Packed(Box<PackedPath>),
}

impl PathData {
    pub fn segments(&self) -> Cow<'_, [Segment]> {
        match self {
            Self::Placed(segments) => Cow::Borrowed(segments),
            Self::Packed(packed) => Cow::Owned(packed.unpack()),
        }
    }

    pub fn count(&self) -> usize {
        match self {
            Self::Placed(segments) => segments.len(),
            Self::Packed(packed) => packed.verbs.len(),
        }
    }
}

/// A path as SVG gives it, in single precision and with its transform beside it. That takes a quarter of the memory.
#[derive(Clone, Debug)]
pub(crate) struct PackedPath {
    pub verbs: Box<[Verb]>,
    /// The control points and the end of each verb in turn.
    pub points: Box<[Vec2]>,
    pub transform: DAffine2,
}

#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "svg"), expect(dead_code))]
pub(crate) enum Verb {
    Move,
    Line,
    Quadratic,
    Cubic,
}

impl PackedPath {
    pub fn unpack(&self) -> Vec<Segment> {
        let mut points = self.points.iter().map(|point| self.transform.transform_point2(point.as_dvec2()));
        let (mut next, mut pen) = (|| points.next().unwrap_or_default(), DVec2::ZERO);
        let segments = self.verbs.iter().map(|verb| {
            let segment = match verb {
                Verb::Move => Segment::Move(next()),
                Verb::Line => Segment::Line(next()),
                Verb::Quadratic => {
                    let (control, to) = (next(), next());
                    Segment::Curve([(pen + 2.0 * control) / 3.0, (to + 2.0 * control) / 3.0, to])
                }
                Verb::Cubic => Segment::Curve([next(), next(), next()]),
            };
            pen = segment.end();
            segment
        });
        segments.collect()
    }
}
