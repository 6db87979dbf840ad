//! Telling a room from a thing, and where to stand in it.
//!
//! Both are a shell of splats around empty space. But a room's shell is mostly a few planes.

use glam::DVec3;

use super::Splat;
use crate::base::angle::direction;
use crate::scene::cloud::{quantile, sample_of};

/// The eye and the target of a view from inside, if the splats are a room. The eye looks towards their `middle`.
pub(super) fn viewpoint(splats: &[Splat], up: DVec3, middle: DVec3) -> Option<[DVec3; 2]> {
    let surface = evenly_spread(splats)?;
    let (min, max) = surface.iter().fold((DVec3::MAX, DVec3::MIN), |(min, max), &it| (min.min(it), max.max(it)));
    let (center, size) = (min.midpoint(max), min.distance(max));
    let (right, ahead) = up.any_orthonormal_pair();
    let ways: Vec<_> =
        (0..16).map(|step| direction(f64::from(step) * 22.5)).map(|it| right * it.x + ahead * it.y).collect();
    // The distance from the centre to the farthest surface that way.
    let wall = |way: DVec3| {
        let arms = surface.iter().map(|&point| point - center).filter(|arm| arm.dot(way) > 0.95 * arm.length());
        quantile(arms.map(|arm| arm.dot(way)).collect(), 0.9).filter(|&distance| distance > 0.1 * size)
    };
    let walls: Vec<_> = ways.iter().filter_map(|&way| Some((way, wall(way)?))).collect();
    let height = 2.0 * wall(-up)?;
    let width = 2.0 * quantile(walls.iter().map(|wall| wall.1).collect(), 0.25)?;
    // What is taller than it is wide is more likely a cupboard or a tower.
    if walls.len() < ways.len() * 7 / 8 || height > 1.1 * width || share_on_planes(surface.clone(), 0.01 * size) < 0.6 {
        return None;
    }
    let clearance =
        |eye: DVec3| splats.iter().map(|it| it.center.as_dvec3().distance(eye)).fold(f64::INFINITY, f64::min);
    let eyes = walls.iter().map(|&(way, distance)| center + way * (0.65 * distance) + up * (0.1 * height));
    let scored = eyes.map(|eye| (clearance(eye).min(0.1 * size) * eye.distance(middle), eye));
    scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, eye)| [eye, middle.midpoint(center)])
}

/// The centres of splats that are picked by their area, since a bare wall has few but large ones.
fn evenly_spread(splats: &[Splat]) -> Option<Vec<DVec3>> {
    const COUNT: usize = 2048;
    let area = |splat: &Splat| {
        let [x, y, z] = splat.scale.as_dvec3().to_array();
        (x * y).max(y * z).max(z * x)
    };
    let most = quantile(splats.iter().map(area).collect(), 0.98).filter(|_| splats.len() >= 200)?;
    let step = splats.iter().map(|it| area(it).min(most)).sum::<f64>() / COUNT as f64;
    let (mut points, mut passed) = (Vec::new(), 0.0);
    for splat in splats.iter().filter(|_| step > 0.0) {
        passed += area(splat).min(most);
        points.resize(((passed / step) as usize).min(COUNT), splat.center.as_dvec3());
    }
    Some(points)
}

/// The share of the points that lie within `tolerance` of six planes, which are found by RANSAC.
fn share_on_planes(mut points: Vec<DVec3>, tolerance: f64) -> f64 {
    const PLANES: usize = 6;
    const TRIALS: usize = 300;
    let all = points.len();
    for _ in 0..PLANES {
        let picks: Vec<_> = sample_of(points.len(), 3 * TRIALS).map(|index| points[index]).collect();
        let third = picks.len() / 3;
        let planes = (0..third).filter_map(|trial| {
            let [a, b, c] = [0, 1, 2].map(|part| picks[part * third + trial]);
            let normal = (b - a).cross(c - a).try_normalize()?;
            Some(move |point: &DVec3| (*point - a).dot(normal).abs() <= tolerance)
        });
        if let Some(holds) = planes.max_by_key(|holds| points.iter().filter(|point| holds(point)).count()) {
            points.retain(|point| !holds(point));
        }
    }
    1.0 - points.len() as f64 / all as f64
}
