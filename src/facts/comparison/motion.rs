//! Finding the move, turn and scale that take one model onto another. Each guess is checked all over both.

use glam::{DAffine3, DMat3, DVec3};
use rayon::prelude::*;

use super::nearest::{CHUNK, NearestSearch};
use super::surface::{Surface, area, centroid};
use crate::base::sort;

/// Units of length, and the millimetres in each. Of two pairs with one ratio, the earlier is the likelier.
const UNITS: [(&str, f64); 5] = [("mm", 1.0), ("m", 1000.0), ("cm", 10.0), ("in", 25.4), ("ft", 304.8)];

/// A point of the first model is scaled and turned about the zero of its file, and then moved.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Motion {
    pub scale: f64,
    /// A rotation, or a rotation and a reflection.
    pub turn: DMat3,
    pub offset: DVec3,
    /// The greatest distance that is left after the motion.
    pub tolerance: f64,
}

impl Motion {
    /// The simplest motion that leaves the models no farther apart than the `rounding` of their files.
    ///
    /// The points that now lie `farthest` from the other are tried first. In a symmetric model, they alone rule most turns out.
    pub(super) fn between([from, to]: [&Surface; 2], rounding: [f64; 2], farthest: [DVec3; 2]) -> Option<Self> {
        if from.primitives.len() != to.primitives.len() {
            return None;
        }
        let ((old_center, old_radius), (new_center, new_radius)) = rayon::join(|| moments(from), || moments(to));
        let measured = if old_radius > 0.0 && new_radius > 0.0 { new_radius / old_radius } else { 1.0 };
        let tolerance = 2.0 * (rounding[0] * measured + rounding[1]);
        let ratios = UNITS.iter().flat_map(|old| UNITS.iter().map(|new| old.1 / new.1));
        let round = ratios.chain([format!("{measured:.3e}").parse().ok()?]);
        let scale =
            round.into_iter().find(|it| (it - measured).abs() * old_radius < tolerance / 8.0).unwrap_or(measured);

        let mut turns: Vec<_> = quarter_turns().collect();
        turns.extend(turn_by_order([from, to], [old_center, new_center]));
        // A symmetric model has several. A turn says more than a reflection, and a small turn more than a large one.
        let size = |turn: &DMat3| (turn.determinant() < 0.0, (-1e6 * turn.diagonal().element_sum()).round() as i64);
        sort::by_key(&mut turns, size);
        let turn = turns.into_iter().find(|&turn| {
            let map = DAffine3::from_mat3_translation(turn * scale, new_center - turn * old_center * scale);
            let lies_on = |every| {
                lies_on(from, map, to, tolerance, every) && lies_on(to, map.inverse(), from, tolerance / scale, every)
            };
            let reaches = |other, point, most| NearestSearch::new(other).distance(point, most) <= most;
            reaches(to, map.transform_point3(farthest[0] - from.origin), tolerance)
                && reaches(from, map.inverse().transform_point3(farthest[1] - to.origin), tolerance / scale)
                && lies_on(from.primitives.len() / 16 + 1)
                && lies_on(1)
        })?;
        let offset = to.origin + new_center - turn * (from.origin + old_center) * scale;
        let offset = offset.map(|it| if it.abs() > tolerance / 2.0 { it } else { 0.0 });
        Some(Self { scale, turn, offset, tolerance })
    }

    /// The first model's unit and the second's, if the scale is the ratio of two.
    pub fn units(&self) -> Option<[&'static str; 2]> {
        let mut pairs = UNITS.iter().flat_map(|old| UNITS.iter().map(move |new| (old, new)));
        pairs.find(|(old, new)| old != new && old.1 / new.1 == self.scale).map(|(old, new)| [old.0, new.0])
    }

    pub fn is_mirrored(&self) -> bool {
        self.turn.determinant() < 0.0
    }

    /// The axis of the turn and its angle in degrees, counter-clockwise. A reflection is along the axis.
    pub fn axis_and_angle(&self) -> (DVec3, f64) {
        let sign = self.turn.determinant().signum();
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = self.turn;
        let (skew, cosine) = (DVec3::new(y.z - z.y, z.x - x.z, x.y - y.x) / 2.0, (x.x + y.y + z.z - sign) / 2.0);
        // The symmetric part is a multiple of the axis times itself, and also serves for half a turn.
        let outer = (self.turn + self.turn.transpose()) * 0.5 - DMat3::IDENTITY * cosine;
        let column = outer.col(outer.diagonal().abs().max_position()) * sign;
        let axis = if skew.length() > column.length() { skew } else { column }.normalize_or(DVec3::Z);
        let axis = axis * axis[axis.abs().max_position()].signum();
        (axis, libm::atan2(skew.dot(axis) + 0.0, cosine).to_degrees())
    }
}

/// The centre of the area, or of the points, and the root of the mean squared distance from it.
fn moments(surface: &Surface) -> (DVec3, f64) {
    let all = || surface.primitives.iter().map(|&it| surface.corners(it));
    let weight =
        |corners| if surface.area > 0.0 { area(corners) / surface.area } else { 1.0 / surface.primitives.len() as f64 };
    let center: DVec3 = all().map(|corners| centroid(corners) * weight(corners)).sum();
    let squared = all().map(|corners| {
        let [a, b, c] = corners.map(|corner| corner - center);
        weight(corners) * (a.length_squared() + b.length_squared() + c.length_squared() + (a + b + c).length_squared())
            / 12.0
    });
    (center, squared.sum::<f64>().sqrt())
}

/// The 48 ways to exchange and reverse the axes.
fn quarter_turns() -> impl Iterator<Item = DMat3> {
    let axes = || DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]);
    let pairs = axes().flat_map(move |x| axes().filter(move |y| x.dot(*y) == 0.0).map(move |y| (x, y)));
    pairs.flat_map(|(x, y)| [1.0, -1.0].map(|sign| DMat3::from_cols(x, y, x.cross(y) * sign)))
}

/// The turn that there is if the two files list the same vertices in the same order.
fn turn_by_order(surfaces: [&Surface; 2], centers: [DVec3; 2]) -> Option<DMat3> {
    let count = Some(surfaces[0].positions.len()).filter(|&count| count == surfaces[1].positions.len())?;
    let arm = |side: usize, index: usize| surfaces[side].positions[index].as_dvec3() - centers[side];
    let farthest =
        |length: &dyn Fn(DVec3) -> f64| (0..count).max_by(|&a, &b| length(arm(0, a)).total_cmp(&length(arm(0, b))));
    let first = farthest(&DVec3::length_squared)?;
    let second = farthest(&|it| it.cross(arm(0, first)).length_squared())?;
    let basis = |side| {
        let (x, z) = (arm(side, first).try_normalize()?, arm(side, first).cross(arm(side, second)).try_normalize()?);
        Some(DMat3::from_cols(x, z.cross(x), z))
    };
    Some(basis(1)? * basis(0)?.transpose())
}

/// Whether `map` takes the corners of `from`, and a point within each primitive, to within `tolerance` of `to`. It tries one in `every`.
fn lies_on(from: &Surface, map: DAffine3, to: &Surface, tolerance: f64, every: usize) -> bool {
    let primitives: Vec<_> = from.primitives.iter().step_by(every).collect();
    primitives.par_chunks(CHUNK).all(|primitives| {
        let mut search = NearestSearch::new(to);
        primitives.iter().all(|&&primitive| {
            let [a, b, c] = from.corners(primitive).map(|corner| map.transform_point3(corner));
            // A centroid may lie on an edge of the other model, where a quadrilateral is divided the other way.
            [a + 0.37 * (b - a) + 0.22 * (c - a), a, b, c]
                .into_iter()
                .all(|point| search.distance(point, tolerance) <= tolerance)
        })
    })
}
