//! Steps in the conventions of a canvas. The sample grid itself has whole centres, and knows no top or bottom.

use std::borrow::Cow;

use glam::DVec2;

use super::{Clip, Edge, Fraction, Plane, Step};
use crate::scene::{CanvasAxes, Centers};

impl Fraction {
    /// A coordinate of the sample grid, as these axes give it.
    pub(crate) fn on_axes(self, axes: CanvasAxes) -> Self {
        match axes.centers {
            Centers::Whole => self,
            Centers::Half => Self::new(2 * self.numerator() + self.denominator(), 2 * self.denominator()),
        }
    }
}

impl Plane {
    /// The side that a side of the sample grid is in the picture, and the other way round.
    pub(crate) fn upright(self, axes: CanvasAxes) -> Self {
        match self {
            Self::Bottom if axes.is_y_down() => Self::Top,
            Self::Top if axes.is_y_down() => Self::Bottom,
            plane => plane,
        }
    }
}

impl Clip {
    pub(crate) fn move_points(&mut self, moved: impl Fn(DVec2) -> DVec2) {
        self.window = self.window.map(&moved);
        self.remaining.iter_mut().flatten().for_each(|point| *point = moved((*point).into()).into());
        for corner in self.stages.iter_mut().flat_map(|stage| &mut stage.outlines).flatten() {
            corner.at = corner.at.map(&moved);
        }
    }

    /// Names the sides as they lie in the picture.
    pub(crate) fn upright(mut self, axes: CanvasAxes) -> Self {
        let corners = self.stages.iter_mut().flat_map(|stage| &mut stage.outlines).flatten();
        for outcode in corners.map(|corner| &mut corner.outcode).chain(&mut self.outcodes) {
            let beyond = Plane::ALL.into_iter().filter(|plane| *outcode & plane.bit() != 0);
            *outcode = beyond.map(|plane| plane.upright(axes).bit()).sum();
        }
        self.cuts.iter_mut().for_each(|(plane, _)| *plane = plane.upright(axes));
        self
    }
}

impl Step {
    /// The step with its edges and outlines where these axes put the centres of samples.
    pub(crate) fn on_axes(&self, axes: CanvasAxes) -> Cow<'_, Self> {
        if axes.centers == Centers::Whole {
            return Cow::Borrowed(self);
        }
        let (mut step, offset) = (self.clone(), axes.first_center());
        let shift = |edge: &mut Edge| {
            (edge.x, edge.ends) = (edge.x.on_axes(axes), edge.ends.map(|end| end.map(|along| along + offset)));
        };
        match &mut step {
            Self::Clip(clip) => clip.move_points(|point| point + offset),
            Self::EdgeTable(edges) => edges.iter_mut().for_each(shift),
            Self::Scanline(scanline) => scanline.active.iter_mut().for_each(shift),
            Self::Plot(_) | Self::CurvePoint(_) => {}
        }
        Cow::Owned(step)
    }
}
