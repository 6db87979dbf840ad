//! What one sample of a polygon is interpolated from.

use glam::{DVec2, IVec2};

use super::EdgeTable;
use super::draw::carried;
use crate::raster::{ActiveEdge, ActiveEdgeList, Triangle};
use crate::render::context::PlacedObject;
use crate::render::weights::{corner_weights, triangle_weights};
use crate::scene::FillRule;
use crate::trace::CornerWeights;

impl EdgeTable<'_> {
    /// The weights of a triangle's corners at any sample, or else those of the ends of the span that holds it.
    ///
    /// A triangle is interpolated along edges and spans too, which comes to the same as its barycentric weights.
    pub(super) fn weights(&self, placed: &PlacedObject, rule: FillRule, sample: IVec2) -> Option<CornerWeights> {
        let (mut crossings, mut sides) = (None, None);
        ActiveEdgeList::default().scan(self.table, sample.y..sample.y + 1, |scanline| {
            if let [left, right] = scanline.active {
                crossings = Some([left, right].map(|edge| edge.x.approximate()));
            }
            scanline.spans(rule, sample.x..sample.x + 1, |_, edges| sides = Some(edges.map(|edge| *edge)));
        });
        if let Some(triangle) = self.triangle() {
            let q = [0, 1, 2].map(|corner| self.vertices.get(corner).map_or(1.0, |vertex| vertex.q));
            let weights = triangle_weights(placed, &triangle, q, sample);
            return Some(CornerWeights { span: crossings, is_covered: sides.is_some(), ..weights });
        }
        let sides: [ActiveEdge; 2] = sides.filter(|_| !self.vertices.is_empty())?;
        let ([from, to], x) = (sides.map(|edge| edge.x.approximate()), f64::from(sample.x));
        let [left, right] = sides.map(|edge| carried(&self.table[edge.entry as usize], self.vertices, sample.y).q);
        let ends = [from, to].map(|x| DVec2::new(x, sample.y.into()));
        let weights = corner_weights(placed, &ends, [to - x, x - from, 0.0], [left, right, left]);
        Some(CornerWeights { span: Some([from, to]), is_covered: true, ..weights })
    }

    /// The polygon as a triangle, if it has three corners that are not in a line.
    fn triangle(&self) -> Option<Triangle> {
        let mut corners = [None; 3];
        for edge in self.table {
            *corners.get_mut(edge.ends[0] as usize)? = Some(edge.lower);
            *corners.get_mut(edge.ends[1] as usize)? = Some(edge.upper);
        }
        Some(Triangle::new([corners[0]?, corners[1]?, corners[2]?]))
            .filter(|triangle| triangle.signed_area != 0 && self.vertices.len() <= 3)
    }
}
