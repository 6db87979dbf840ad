//! Shortening a path: to a share of its length, and to make room for arrowheads.
//!
//! A path is a list of vertices, in which one that is not finite parts two runs.

use glam::DVec2;

use super::clip::ClipVolume;
use super::vertex::ClipVertex;

/// The share of an arrowhead's length by which the line is shortened. The rest overlaps, so that no crack opens.
const HEAD_CLEARANCE: f64 = 0.8;

pub(crate) fn is_gap(vertex: &ClipVertex) -> bool {
    !vertex.position.is_finite()
}

/// The runs of a path, between its gaps.
pub(crate) fn runs(path: &[ClipVertex]) -> impl Iterator<Item = &[ClipVertex]> {
    path.split(is_gap).filter(|run| !run.is_empty())
}

fn length_of(path: &[ClipVertex], measure: impl Fn([ClipVertex; 2]) -> f64) -> f64 {
    runs(path).flat_map(|run| run.windows(2)).map(|ends| measure([ends[0], ends[1]])).sum()
}

/// Keeps the first `share` of a path's length. `measure` gives the length of a segment.
pub(crate) fn keep_share(path: &mut Vec<ClipVertex>, share: f64, measure: impl Fn([ClipVertex; 2]) -> f64) {
    let mut left = share * length_of(path, &measure);
    for index in 1..path.len() {
        let ends @ [from, to] = [path[index - 1], path[index]];
        let length = if ends.iter().any(is_gap) { 0.0 } else { measure(ends) };
        if length >= left && length > 0.0 {
            path[index] = from.mix(&to, left / length);
            return path.truncate(index + 1);
        }
        left -= length;
    }
}

/// Puts arrowheads on a path. Like a stroke's width, they are measured on the screen, in canvas units.
pub(crate) struct Arrowheads {
    /// The length of a head, which is also its width.
    pub size: f64,
    /// How far a tip lies beyond the end of the path.
    pub overshoot: f64,
    /// The number of samples in a canvas unit.
    pub scale: DVec2,
    pub volume: ClipVolume,
}

impl Arrowheads {
    /// Shortens the path at the `ends` that are wanted, and returns a counter-clockwise triangle for each.
    ///
    /// Where the path is too short for them, the heads shrink, and nothing is left of the line.
    pub fn cut(&self, path: &mut Vec<ClipVertex>, ends: [bool; 2]) -> [Option<[ClipVertex; 3]>; 2] {
        let measure = |ends| self.volume.clip_segment(ends, |_, _| {}).map_or(0.0, |ends| self.offset(ends).length());
        let room = length_of(path, measure) / if ends == [true; 2] { 2.0 } else { 1.0 };
        let heads = ends.map(|is_wanted| {
            path.reverse();
            is_wanted.then(|| self.cut_end(path, self.size.min(room))).flatten()
        });
        if room < self.size && heads.iter().any(Option::is_some) {
            path.clear();
        }
        heads
    }

    fn offset(&self, [from, to]: [ClipVertex; 2]) -> DVec2 {
        (to.to_samples() - from.to_samples()) / self.scale
    }

    fn cut_end(&self, path: &mut Vec<ClipVertex>, size: f64) -> Option<[ClipVertex; 3]> {
        let last = path.iter().rposition(|vertex| !is_gap(vertex))?;
        let tip = Some(path[last]).filter(|tip| self.volume.outcode(tip) == 0)?;
        let (mut left, mut base, mut kept) = (size * HEAD_CLEARANCE, tip, last);
        while left > 0.0 && kept > 0 && !is_gap(&path[kept - 1]) {
            let Some(ends @ [from, to]) = self.volume.clip_segment([path[kept - 1], path[kept]], |_, _| {}) else {
                break;
            };
            let length = self.offset(ends).length();
            base = if length > left { to.mix_on_screen(&from, left / length) } else { from };
            (left, kept) = ((left - length).max(0.0), kept - 1);
        }
        // The head follows the chord, and not the tangent, so that a curve enters it in the middle.
        let heading = self.offset([base, tip]).try_normalize()?;
        path.truncate(kept + usize::from(left == 0.0));
        path.extend((left == 0.0).then_some(base));
        let size = size - left / HEAD_CLEARANCE;
        let corner = |vertex: ClipVertex, back: f64, aside: f64| {
            let offset = heading * (self.overshoot - back) + heading.perp() * aside;
            vertex.moved_to(tip.to_samples() + offset * self.scale)
        };
        Some([corner(tip, 0.0, 0.0), corner(base, size, size / 2.0), corner(base, size, -size / 2.0)])
    }
}
