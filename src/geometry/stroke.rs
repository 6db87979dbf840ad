//! Wide lines as polygons.
//!
//! A stroke is the union of convex, counter-clockwise pieces: one for each segment, join and cap.
//! Neighbouring pieces share whole edges, so snapping opens no crack between them.

use glam::DVec2;

use super::clip::{ClipVolume, Outline};
use super::curve::arc_pieces;
use super::dash::Dashes;
use super::vertex::ClipVertex;
use crate::base::angle::direction;
use crate::base::error::{Error, Result};
use crate::scene::{Cap, Join};

/// The longest miter, in widths, as in SVG.
const MITER_LIMIT: f64 = 4.0;

/// The longest miter that a path has, in widths, or 1.
pub(crate) fn longest_miter(points: impl Iterator<Item = DVec2> + Clone) -> f64 {
    let headings = points.clone().zip(points.skip(1)).filter_map(|(from, to)| (to - from).try_normalize());
    let miters = headings.clone().zip(headings.skip(1)).map(|(from, to)| (2.0 / (1.0 + from.dot(to))).sqrt());
    miters.filter(|&miter| miter <= MITER_LIMIT).fold(1.0, f64::max)
}

/// Turns a wide line into convex polygons.
pub(crate) struct Stroker<'a> {
    /// Half the width, in canvas units.
    pub radius: f64,
    pub cap: Cap,
    pub join: Join,
    pub dashes: Option<&'a Dashes<'a>>,
    /// The number of samples in a canvas unit.
    pub scale: DVec2,
    /// The frame, between the near and far planes.
    pub visible: ClipVolume,
    /// The most vertices that the outline may have.
    pub most_vertices: usize,
}

/// An end of a straight run, and the direction of travel there in canvas units.
#[derive(Clone, Copy)]
struct RunEnd {
    vertex: ClipVertex,
    heading: DVec2,
}

/// The state between one run and the next.
#[derive(Default)]
struct JoinState {
    /// The end of the last run, where it reached the end of its segment and may be joined.
    open: Option<RunEnd>,
    /// The start of a closed line, which waits for the last run.
    first: Option<RunEnd>,
}

impl Stroker<'_> {
    /// Adds the pieces of the stroke through `points` to `output`.
    pub fn stroke(&self, points: &[ClipVertex], closed: bool, output: &mut Outline) -> Result<()> {
        let margin = self.scale * self.radius * MITER_LIMIT + 1.0;
        let near_frame = ClipVolume { min: self.visible.min - margin, max: self.visible.max + margin, ..self.visible };
        let depth_only = ClipVolume::GUARD.with_depth_of(&self.visible);
        let segments = points.iter().zip(points.iter().cycle().skip(1)).take(points.len() - usize::from(!closed));
        let (mut joins, mut distance) = (JoinState::default(), 0.0);
        let mut has_length = false;
        for (from, to) in segments.filter(|(from, to)| from.position != to.position) {
            let is_first = !std::mem::replace(&mut has_length, true);
            let Some(whole) = depth_only.clip_segment([*from, *to], |_, _| {}) else { continue };
            if let Some(ends) = near_frame.clip_segment(whole, |_, _| {}) {
                let dashes =
                    self.dashes.map_or(0.0, |dashes| dashes.count_in(self.offset(&ends[0], &ends[1]).length()));
                if output.vertices().len() as f64 + dashes * self.vertices_per_dash() > self.most_vertices as f64 {
                    let limit = self.most_vertices;
                    return Err(Error::too_large(format!(
                        "its stroke needs over {limit} vertices; use fewer dashes or points"
                    )));
                }
                let start = distance + self.offset(&whole[0], &ends[0]).length();
                let intact = [ends[0].position == from.position, ends[1].position == to.position];
                self.segment(ends, intact, start, closed && is_first, &mut joins, output);
            } else {
                self.end_run(joins.open.take(), output);
            }
            distance += self.offset(&whole[0], &whole[1]).length();
        }
        if let (Some(last), Some(first)) = (joins.open, joins.first) {
            self.add_join(last, first.heading, output);
            return Ok(());
        }
        self.end_run(joins.open, output);
        self.end_run(joins.first.map(|first| RunEnd { heading: -first.heading, ..first }), output);
        if !has_length && near_frame.outcode(&points[0]) == 0 {
            self.add_cap(points[0], DVec2::X, output);
            self.add_cap(points[0], DVec2::NEG_X, output);
        }
        Ok(())
    }

    /// About how many vertices a dash has, in its body and its two caps.
    fn vertices_per_dash(&self) -> f64 {
        let round = if self.cap == Cap::Round { arc_pieces(self.radius * self.scale.max_element(), 360.0) } else { 0 };
        f64::from(16 + round)
    }

    /// The offset from one vertex to another, in canvas units.
    fn offset(&self, from: &ClipVertex, to: &ClipVertex) -> DVec2 {
        (to.to_samples() - from.to_samples()) / self.scale
    }

    /// Draws the runs of one segment, which starts `distance` along the line. An end that is not `intact` was clipped.
    fn segment(
        &self,
        [from, to]: [ClipVertex; 2],
        intact: [bool; 2],
        distance: f64,
        starts_loop: bool,
        joins: &mut JoinState,
        output: &mut Outline,
    ) {
        let offset = self.offset(&from, &to);
        let (length, heading) = (offset.length(), offset.normalize_or(DVec2::X));
        let solid = self.dashes.is_none().then_some([f64::NEG_INFINITY, f64::INFINITY]);
        let runs = self.dashes.into_iter().flat_map(|dashes| dashes.along(distance, length)).chain(solid);
        let mut incoming = joins.open.take();
        for [start, end] in runs.filter(|[start, end]| *start < length || start == end) {
            let first = if start <= 0.0 { from } else { from.mix_on_screen(&to, start / length) };
            let last = if end >= length { to } else { from.mix_on_screen(&to, end / length) };
            match incoming.take_if(|_| start <= 0.0 && intact[0]) {
                Some(previous) => self.add_join(previous, heading, output),
                None if starts_loop && start <= 0.0 && intact[0] => {
                    joins.first = Some(RunEnd { vertex: first, heading });
                }
                None => self.add_cap(first, -heading, output),
            }
            let side = heading.perp();
            let corners = [(first, -side), (last, -side), (last, DVec2::ZERO), (last, side), (first, side)];
            output.add(
                corners
                    .map(|(vertex, arm)| self.beside(vertex, arm))
                    .into_iter()
                    .chain([self.beside(first, DVec2::ZERO)]),
            );
            if end > length && intact[1] {
                joins.open = Some(RunEnd { vertex: last, heading });
            } else {
                self.add_cap(last, heading, output);
            }
        }
        self.end_run(incoming, output);
    }

    fn end_run(&self, open: Option<RunEnd>, output: &mut Outline) {
        if let Some(end) = open {
            self.add_cap(end.vertex, end.heading, output);
        }
    }

    /// The point `arm` half widths away from `vertex`.
    fn beside(&self, vertex: ClipVertex, arm: DVec2) -> ClipVertex {
        vertex.moved_to(vertex.to_samples() + arm * self.radius * self.scale)
    }

    fn add_cap(&self, vertex: ClipVertex, outwards: DVec2, output: &mut Outline) {
        let side = outwards.perp();
        match self.cap {
            Cap::Butt => {}
            Cap::Round => self.add_fan(vertex, -side, self.round(-side, 180.0), side, output),
            Cap::Square => self.add_fan(vertex, -side, [outwards - side, outwards + side], side, output),
        }
    }

    /// Fills the wedge on the outside of the turn from `previous` to `heading`.
    fn add_join(&self, previous: RunEnd, heading: DVec2, output: &mut Outline) {
        let (sin, cos) = (previous.heading.perp_dot(heading), previous.heading.dot(heading));
        let (from, to) = if sin >= 0.0 {
            (-previous.heading.perp(), -heading.perp())
        } else {
            (heading.perp(), previous.heading.perp())
        };
        match self.join {
            Join::Round => {
                let degrees = libm::atan2(sin.abs(), cos).to_degrees();
                self.add_fan(previous.vertex, from, self.round(from, degrees), to, output);
            }
            // A miter is 1 / cos(turn / 2) widths long.
            Join::Miter if (1.0 + cos) * MITER_LIMIT * MITER_LIMIT >= 2.0 => {
                self.add_fan(previous.vertex, from, [(from + to) / (1.0 + cos)], to, output);
            }
            Join::Miter | Join::Bevel => self.add_fan(previous.vertex, from, [], to, output),
        }
    }

    /// The unit offsets strictly within a turn of `degrees` from `start`.
    fn round(&self, start: DVec2, degrees: f64) -> impl Iterator<Item = DVec2> + use<> {
        let pieces = arc_pieces(self.radius * self.scale.max_element(), degrees);
        (1..pieces).map(move |piece| start.rotate(direction(degrees * f64::from(piece) / f64::from(pieces))))
    }

    fn add_fan(
        &self,
        vertex: ClipVertex,
        from: DVec2,
        between: impl IntoIterator<Item = DVec2>,
        to: DVec2,
        output: &mut Outline,
    ) {
        output.add([DVec2::ZERO, from].into_iter().chain(between).chain([to]).map(|arm| self.beside(vertex, arm)));
    }
}
