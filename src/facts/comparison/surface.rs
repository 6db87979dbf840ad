//! A model as one list of primitives, for measuring distances.

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::DISTANCE;
use super::bvh::Bvh;
use super::nearest::{CHUNK, NearestSearch};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::scene::Mesh;
use crate::scene::mesh::{ModelMetadata, Part, PositionWelder, Property, PropertyValues};

/// The number of triangles up to which a coarse model is divided, so that its colours show what lies between corners.
const COLORED_TRIANGLES: usize = 60_000;

pub(super) struct Surface {
    pub origin: DVec3,
    /// The distinct positions, relative to the origin, in the order of the file.
    pub positions: Vec<Vec3>,
    /// The corners of each primitive, in the order of the hierarchy. A line is `[a, b, b]`, and a point `[a, a, a]`.
    pub primitives: Vec<[u32; 3]>,
    pub bvh: Bvh,
    pub area: f64,
    model: Mesh,
}

impl Surface {
    pub fn of(model: &Mesh) -> Result<Self> {
        let mesh = model.with_instances_copied();
        if mesh.has_instances() {
            let message =
                format!("its instances make over {} triangles, which is too many to compare", limits::PRIMITIVES);
            return Err(Error::too_large(message));
        }
        let mut welder = PositionWelder::new(mesh.parts().iter().map(|part| part.positions.len()).sum());
        let mut primitives = Vec::new();
        for Part { positions, triangles, lines, points, .. } in mesh.parts() {
            let (welded, wires) = (welder.weld(positions), lines.iter().map(|&[a, b]| [a, b, b]));
            let all = triangles.iter().copied().chain(wires).chain(points.iter().map(|&point| [point; 3]));
            primitives.extend(all.map(|corners| corners.map(|corner| welded[corner as usize])));
        }
        if primitives.is_empty() {
            return Err(Error::invalid("the model has no triangle, line or point to compare"));
        }
        let (positions, origin) = (welder.positions, mesh.origin());
        let bvh = Bvh::sorting(&mut primitives, &positions);
        let mut surface = Self { origin, positions, primitives, bvh, area: 0.0, model: model.clone() };
        surface.area = surface.primitives.iter().map(|&it| area(surface.corners(it))).sum();
        Ok(surface)
    }

    #[inline]
    pub fn corners(&self, primitive: [u32; 3]) -> [DVec3; 3] {
        primitive.map(|corner| self.positions[corner as usize].as_dvec3())
    }

    /// The model's shape, with the distance of each vertex from `other` as its only property.
    pub fn with_distances_to(&self, other: &Self) -> Mesh {
        let (part, offset) = (self.divided(), self.origin - other.origin);
        let distances = part.positions.par_chunks(CHUNK).flat_map_iter(|positions| {
            let mut search = NearestSearch::new(other);
            positions.iter().map(move |position| search.distance(position.as_dvec3() + offset, 0.0) as f32)
        });
        let properties = vec![Property::of_points(DISTANCE, PropertyValues::F32(distances.collect()))];
        let metadata =
            ModelMetadata { properties, unit: self.model.unit(), axes: self.model.axes(), ..ModelMetadata::default() };
        Mesh::with_metadata(self.origin, vec![part], metadata.into())
    }

    /// The primitives as a part, whose vertices are in their order. Each triangle is divided alike, so no cracks open.
    fn divided(&self) -> Part {
        let steps = (COLORED_TRIANGLES / self.primitives.len()).isqrt().max(1);
        let (mut part, mut corners, mut lines, mut points) = (Part::default(), Vec::new(), Vec::new(), Vec::new());
        for &primitive @ [a, b, c] in &self.primitives {
            let [first, second, _] = primitive.map(|corner| self.positions[corner as usize]);
            match (a == b, b == c) {
                (true, true) => points.push(first),
                (false, true) => lines.extend([first, second]),
                _ => corners.extend(subdivisions(self.corners(primitive), steps).flatten().map(DVec3::as_vec3)),
            }
        }
        let mut welder = PositionWelder::new(if steps > 1 { 3 * COLORED_TRIANGLES } else { self.positions.len() });
        part.triangles = welder.weld(&corners).as_chunks().0.to_vec();
        part.lines = welder.weld(&lines).as_chunks().0.to_vec();
        part.points = welder.weld(&points);
        Part { positions: welder.positions, ..part }
    }
}

pub(super) fn area([a, b, c]: [DVec3; 3]) -> f64 {
    (b - a).cross(c - a).length() / 2.0
}

pub(super) fn centroid([a, b, c]: [DVec3; 3]) -> DVec3 {
    a + ((b - a) + (c - a)) / 3.0
}

/// The `steps`² equal triangles that make up this one.
pub(super) fn subdivisions([a, b, c]: [DVec3; 3], steps: usize) -> impl Iterator<Item = [DVec3; 3]> {
    let at = move |(i, j): (usize, usize)| (a * (steps - i - j) as f64 + b * i as f64 + c * j as f64) / steps as f64;
    (0..steps).flat_map(move |i| (0..steps - i).map(move |j| (i, j))).flat_map(move |(i, j)| {
        let inverted = (i + j + 1 < steps).then_some([(i + 1, j), (i + 1, j + 1), (i, j + 1)]);
        std::iter::once([(i, j), (i + 1, j), (i, j + 1)]).chain(inverted).map(move |corners| corners.map(at))
    })
}
