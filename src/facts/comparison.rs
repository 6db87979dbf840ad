//! How two models differ: in their facts, in the distance between their surfaces, and by what motion.

mod bvh;
mod distance;
mod motion;
mod nearest;
mod surface;

use serde_json::Value;

pub(crate) use self::distance::Distances;
pub(crate) use self::motion::Motion;
use self::surface::Surface;
use super::MeshFacts;
use crate::base::error::Result;
use crate::scene::Mesh;

/// The share of a model's size that counts as rounding, even if the file's digits do not show any.
const LEAST_TOLERANCE: f64 = 2e-6;

pub(crate) struct ModelComparison {
    surfaces: [Surface; 2],
    /// The distances from the first model to the second, and from the second to the first.
    pub distances: [Distances; 2],
    /// The greatest distance that counts as none.
    pub tolerance: f64,
    /// The error that the digits of the two files allow in a coordinate.
    pub precision: f64,
    /// The name of each fact that changed, and its two values.
    pub changed: Vec<(&'static str, [Value; 2])>,
    /// The motion that takes the first model onto the second, if they are apart and there is one.
    pub motion: Option<Motion>,
}

impl ModelComparison {
    /// Compares two models in their own units and axes. The default `tolerance` follows the precision of their files.
    pub fn of(meshes: [&Mesh; 2], tolerance: Option<f64>) -> Result<Self> {
        let prepare = |mesh| rayon::join(|| MeshFacts::of(mesh), || Surface::of(mesh));
        let ((old_facts, old), (new_facts, new)) = rayon::join(|| prepare(meshes[0]), || prepare(meshes[1]));
        let (surfaces, facts) = ([old?, new?], [old_facts, new_facts]);
        let rounding = facts.each_ref().map(|it| it.tolerance.max(LEAST_TOLERANCE * it.size().max_element()));
        let tolerance = tolerance.unwrap_or(rounding[0] + rounding[1]);
        let [old, new] = &surfaces;
        let distances = [Distances::between(old, new), Distances::between(new, old)];
        let is_apart = distances.iter().any(|it| it.max > tolerance);
        let motion = is_apart.then(|| Motion::between([old, new], rounding, distances.map(|it| it.farthest))).flatten();
        let changed = changed_facts(&facts, meshes.map(Mesh::unit), tolerance, is_apart);
        Ok(Self { surfaces, distances, tolerance, precision: facts[0].tolerance + facts[1].tolerance, changed, motion })
    }

    /// The greatest distance in either direction, which is the Hausdorff distance.
    pub fn max_distance(&self) -> f64 {
        self.distances[0].max.max(self.distances[1].max)
    }

    pub fn mean_distance(&self) -> f64 {
        self.distances[0].mean.midpoint(self.distances[1].mean)
    }

    pub fn is_apart(&self) -> bool {
        self.max_distance() > self.tolerance
    }

    /// Whether a search was cut short, so that the distances may be too great.
    pub fn is_upper_bound(&self) -> bool {
        self.distances.iter().any(|it| it.is_upper_bound)
    }

    pub fn is_same(&self) -> bool {
        !self.is_apart() && self.changed.is_empty()
    }

    /// The first or the second model, with its distance from the other as the property [`DISTANCE`].
    pub fn with_distances(&self, side: usize) -> Mesh {
        self.surfaces[side].with_distances_to(&self.surfaces[1 - side])
    }
}

/// The name of the property that holds a model's distance from the other.
pub(crate) const DISTANCE: &str = "distance";

/// A model with its distance from `other` as the property [`DISTANCE`], and the top of a colour scale for that.
pub(crate) fn distance_map(model: &Mesh, other: &Mesh) -> Result<(Mesh, f64)> {
    let (own, other) = rayon::join(|| Surface::of(model), || Surface::of(other));
    let mesh = own?.with_distances_to(&other?);
    // A scale that ended at the rounding of the files would make that look like a difference.
    let least = 100.0 * LEAST_TOLERANCE * mesh.bounds().half_size.length();
    let most = mesh.properties()[0].values.range().map_or(least, |range| range[1].max(least));
    Ok((mesh, most))
}

/// The facts that differ by more than the rounding of the files explains.
fn changed_facts(
    [old, new]: &[MeshFacts; 2],
    units: [Option<&str>; 2],
    tolerance: f64,
    is_apart: bool,
) -> Vec<(&'static str, [Value; 2])> {
    let center = |facts: &MeshFacts| facts.bounds[0].midpoint(facts.bounds[1]);
    let counts = |facts: &MeshFacts| (facts.triangles, facts.lines, facts.points);
    let is_rebuilt = is_apart || counts(old) != counts(new);
    let matters = |name: &str| match name {
        "size" => is_apart && !old.size().abs_diff_eq(new.size(), tolerance),
        "center" => is_apart && !center(old).abs_diff_eq(center(new), tolerance),
        "area" => is_rebuilt && (old.area - new.area).abs() > 1e-5 * old.area,
        "volume" => old.volume.zip(new.volume).is_none_or(|(a, b)| is_rebuilt && (a - b).abs() > 1e-5 * a.abs()),
        // Formats differ in whether they keep unused vertices, and in whether they have a unit.
        "vertices" => is_rebuilt,
        "unit" => is_rebuilt && units.iter().all(Option::is_some),
        _ => true,
    };
    let pairs = old.summary(units[0]).into_iter().zip(new.summary(units[1]));
    let pairs = pairs.map(|((name, old), (_, new))| (name, [old, new]));
    pairs.filter(|(name, [old, new])| old != new && matters(name)).collect()
}

#[cfg(test)]
mod tests;
