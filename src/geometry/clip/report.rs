//! The clipper's work, written down for a trace.

use glam::DVec2;

use super::{ClipVolume, Outline};
use crate::geometry::vertex::ClipVertex;
use crate::trace::{Clip, ClipCorner, ClipStage, Plane, Verdict};

impl ClipVolume {
    pub fn report_point(&self, point: ClipVertex) -> Clip {
        let mut remaining = Outline::default();
        remaining.add((self.outcode(&point) == 0).then_some(point));
        self.report(self.stage([&[point][..]]), Vec::new(), &remaining)
    }

    pub fn report_segment(&self, ends: [ClipVertex; 2]) -> Clip {
        let (mut cuts, mut remaining) = (Vec::new(), Outline::default());
        let left = self.clip_segment(ends, |plane, ends| cuts.push((plane, self.stage([&ends[..]]))));
        remaining.add(left.into_iter().flatten());
        self.report(self.stage([&ends[..]]), cuts, &remaining)
    }

    pub fn report_polygon(&self, outline: &Outline) -> Clip {
        let (mut cuts, mut remaining) = (Vec::new(), outline.clone());
        let on_cut = |plane, left: &Outline| cuts.push((plane, self.stage(left.contours())));
        self.clip_polygon(&mut remaining, &mut Outline::default(), on_cut);
        self.report(self.stage(outline.contours()), cuts, &remaining)
    }

    /// Reports on a polygon in clip space. `to_samples` places what is left of its points after the divide.
    pub fn report_in_clip_space(outline: &Outline, to_samples: impl Fn(DVec2) -> DVec2) -> Clip {
        let mut clip = Self::CANONICAL.report_polygon(outline);
        clip.move_points(to_samples);
        clip
    }

    fn stage<'a>(&self, contours: impl IntoIterator<Item = &'a [ClipVertex]>) -> ClipStage {
        let corner = |vertex: &ClipVertex| ClipCorner {
            at: (vertex.position.w > 0.0).then(|| vertex.to_samples()),
            outcode: self.outcode(vertex),
            homogeneous: (*self == Self::CANONICAL).then_some(vertex.position),
        };
        ClipStage { outlines: contours.into_iter().map(|contour| contour.iter().map(corner).collect()).collect() }
    }

    fn report(&self, first: ClipStage, cuts: Vec<(Plane, ClipStage)>, remaining: &Outline) -> Clip {
        let verdict = match (remaining.vertices.len(), cuts.len()) {
            (0, _) => Verdict::Rejected,
            (_, 0) => Verdict::Accepted,
            _ => Verdict::Clipped,
        };
        let points = |contour: &[ClipVertex]| contour.iter().map(|vertex| vertex.to_samples().to_array()).collect();
        Clip {
            segment: None,
            triangle: None,
            outcodes: first.outlines.iter().flatten().map(|corner| corner.outcode).collect(),
            verdict,
            is_culled: false,
            cuts: cuts.iter().map(|(plane, stage)| (*plane, stage.outlines.iter().map(Vec::len).sum())).collect(),
            remaining: remaining.contours().map(points).collect(),
            window: [self.min, self.max],
            stages: std::iter::once(first).chain(cuts.into_iter().map(|(_, stage)| stage)).collect(),
        }
    }
}
