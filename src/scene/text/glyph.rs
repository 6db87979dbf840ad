//! The shape of one letter.

use glam::DVec2;

use crate::scene::drawing::{Bounds, Segment};

/// The outlines of one character, in the units of its font, with y pointing up from the baseline.
#[derive(Debug)]
pub(crate) struct Glyph {
    /// The glyph's id in its font, by which pairs are kerned.
    pub id: u32,
    /// The outlines. In every glyph the inside is to their right, so that two glyphs which overlap cannot cancel.
    pub segments: Vec<Segment>,
    pub advance: f64,
    /// The bounds of the outlines, or `None` for a blank glyph.
    pub bounds: Option<Bounds>,
}

impl Glyph {
    pub fn new(id: u32, segments: Vec<Segment>, advance: f64) -> Self {
        let area: f64 = Segment::contours(&segments).map(doubled_area).sum();
        let segments = if area > 0.0 { Segment::contours(&segments).flat_map(reversed).collect() } else { segments };
        let bounds = Segment::bounds(&segments).filter(|_| area != 0.0);
        Self { id, segments, advance, bounds }
    }

    /// A hollow box, for a font that has none to show for the letters that it lacks.
    pub(super) fn hollow_box(em: f64) -> Self {
        let corners =
            |inset: f64| Bounds { min: DVec2::new(0.1, 0.0) + inset, max: DVec2::new(0.5, 0.7) - inset }.corners();
        let [outer, mut inner] = [0.0, 0.07].map(|inset| corners(inset).map(|corner| corner * em));
        inner.reverse();
        Self::new(0, polygon(outer).chain(polygon(inner)).collect(), 0.6 * em)
    }

    pub fn contours(&self) -> impl Iterator<Item = &[Segment]> {
        Segment::contours(&self.segments)
    }
}

pub(super) fn polygon(corners: impl IntoIterator<Item = DVec2>) -> impl Iterator<Item = Segment> {
    (0..).zip(corners).map(|(index, corner)| if index == 0 { Segment::Move(corner) } else { Segment::Line(corner) })
}

/// Twice the signed area of the polygon through the control points. It is positive counter-clockwise.
fn doubled_area(contour: &[Segment]) -> f64 {
    let corners = || contour.iter().flat_map(Segment::points);
    corners().zip(corners().cycle().skip(1)).map(|(from, to)| from.perp_dot(*to)).sum()
}

fn reversed(contour: &[Segment]) -> impl Iterator<Item = Segment> {
    let back = contour.windows(2).rev().map(move |pair| match pair[1] {
        Segment::Curve([first, second, _]) => Segment::Curve([second, first, pair[0].end()]),
        _ => Segment::Line(pair[0].end()),
    });
    contour.last().map(|last| Segment::Move(last.end())).into_iter().chain(back)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn outlines_of_either_direction_end_up_clockwise() {
        let [a, b, c, d, e] = [[0.0, 0.0], [4.0, 0.0], [5.0, 1.0], [5.0, 3.0], [0.0, 4.0]].map(DVec2::from);
        let counter = vec![Segment::Move(a), Segment::Line(b), Segment::Curve([c, d, e])];
        let clockwise = vec![Segment::Move(e), Segment::Curve([d, c, b]), Segment::Line(a)];
        for segments in [counter, clockwise.clone()] {
            assert_eq!(format!("{:?}", Glyph::new(0, segments, 6.0).segments), format!("{clockwise:?}"));
        }
    }
}
