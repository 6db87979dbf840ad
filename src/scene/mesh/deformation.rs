//! Meshes whose vertices are moved before they are placed, with normals that follow.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use glam::{DVec3, Vec2, Vec3};

use super::cluster::Vertices;
use super::welds::WeldedVertices;
use super::{Bounds, Cluster, ClusterOptions, ClusteredPart, Mesh, Part, partition};
use crate::scene::Point;
use crate::scene::shader::batch::{BATCH, Channels, Fragments, ShaderMemory};

/// One stage of a deformation.
pub(crate) trait Displacement: Send + Sync {
    /// Writes the new position of each of `vertices`, which have a position, a normal and texture coordinates.
    /// `memory` is scratch space.
    fn place(&self, vertices: &Fragments, time: f64, memory: &mut ShaderMemory, places: &mut [DVec3]);

    fn is_animated(&self) -> bool;
}

/// The bits of a pose's time and crease angle, and its animation clip.
type PoseKey = ([u64; 2], Option<usize>);

/// The stages that move the vertices of a mesh, with a cache of the last result.
#[derive(Default)]
pub(crate) struct Deformation {
    /// Animated positions that replace those of the mesh's only part, if not empty.
    animated_positions: Vec<Point>,
    stages: Vec<Arc<dyn Displacement>>,
    /// Whether the mesh is only a grid, which the first stage makes a shape of.
    is_surface: bool,
    is_animated: bool,
    /// The last pose, with its time, crease angle and clip. Copies share it, as do the passes of a frame.
    last: Mutex<Option<(PoseKey, Arc<DeformedMesh>)>>,
    /// The bounds of the deformed mesh at time 0.
    first_bounds: OnceLock<Bounds>,
}

/// A deformed mesh at one moment.
pub(crate) struct DeformedMesh {
    pub parts: Arc<[ClusteredPart]>,
    bounds: OnceLock<Bounds>,
}

impl Deformation {
    pub fn new(animated_positions: Vec<Point>, stages: Vec<Arc<dyn Displacement>>, is_surface: bool) -> Self {
        let is_animated =
            animated_positions.iter().any(Point::is_animated) || stages.iter().any(|stage| stage.is_animated());
        Self { animated_positions, stages, is_surface, is_animated, ..Self::default() }
    }

    pub fn followed_by(&self, stage: Arc<dyn Displacement>) -> Self {
        Self::new(
            self.animated_positions.clone(),
            self.stages.iter().cloned().chain([stage]).collect(),
            self.is_surface,
        )
    }

    /// The same deformation with empty caches, for use on another mesh.
    pub fn without_caches(&self) -> Self {
        Self::new(self.animated_positions.clone(), self.stages.clone(), self.is_surface)
    }

    pub fn is_animated(&self) -> bool {
        self.is_animated
    }

    pub fn is_surface(&self) -> bool {
        self.is_surface
    }

    pub fn pose(&self, mesh: &Mesh, options: ClusterOptions, time: f64, threads: Option<usize>) -> Arc<DeformedMesh> {
        let moves = self.is_animated || options.clip.is_some();
        let key = ([if moves { time } else { 0.0 }, options.crease].map(f64::to_bits), options.clip);
        let last = || self.last.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, pose)) = last().as_ref().filter(|(known, _)| *known == key) {
            return Arc::clone(pose);
        }
        let mut parts = self.at_rest(mesh, options, time, threads);
        if !self.stages.is_empty() {
            parts = parts.iter().map(|part| self.moved(mesh, part, time)).collect();
        }
        let pose = Arc::new(DeformedMesh { parts, bounds: OnceLock::new() });
        *last() = Some((key, Arc::clone(&pose)));
        pose
    }

    /// The bounds that `fit` uses: those of the shape that the file gives, at time 0.
    pub fn fitted_bounds<'a>(&'a self, mesh: &'a Mesh, options: ClusterOptions) -> &'a Bounds {
        if !self.is_surface && self.animated_positions.is_empty() {
            return mesh.bounds_during(options.clip);
        }
        self.first_bounds.get_or_init(|| self.pose(mesh, options, 0.0, Some(1)).measure(mesh))
    }

    /// About `most` deformed vertices, evenly spread, in the mesh's own units. It is cheap on a mesh of any size.
    pub fn sample(&self, mesh: &Mesh, options: ClusterOptions, time: f64, most: usize) -> Vec<DVec3> {
        let mut points = Vec::new();
        let parts = self.at_rest(mesh, options, time, Some(1));
        let stride = (parts.iter().map(|part| part.welds().uvs.len()).sum::<usize>() / most) | 1;
        for WeldedVertices { rest, uvs, .. } in parts.iter().map(ClusteredPart::welds) {
            let spread = |all: &[Vec3]| all.iter().copied().step_by(stride).collect();
            let mut vertices = Vertices { positions: spread(&rest.positions), normals: spread(&rest.normals) };
            let uvs: Vec<_> = uvs.iter().copied().step_by(stride).collect();
            for stage in &self.stages {
                vertices.positions = displace(stage.as_ref(), mesh, &vertices, &uvs, time);
            }
            points.extend(vertices.positions.iter().map(|point| point.as_dvec3() * mesh.bounds().unit + mesh.origin()));
        }
        points
    }

    fn at_rest(&self, mesh: &Mesh, options: ClusterOptions, time: f64, threads: Option<usize>) -> Arc<[ClusteredPart]> {
        if self.animated_positions.is_empty() {
            return mesh.posed(options, time, threads);
        }
        let positions: Vec<_> =
            self.animated_positions.iter().map(|point| (point.at(time) - mesh.origin()).as_vec3()).collect();
        let is_finite = positions.iter().all(|position| position.is_finite());
        let part = if is_finite { Part { positions, ..mesh.parts()[0].clone() } } else { Part::default() };
        partition::partition(&[part], mesh.bounds().unit, options.crease, threads).into()
    }

    fn moved(&self, mesh: &Mesh, part: &ClusteredPart, time: f64) -> ClusteredPart {
        let (welds, mut moved) = (part.welds(), None);
        for stage in &self.stages {
            let positions = displace(stage.as_ref(), mesh, moved.as_ref().unwrap_or(&welds.rest), &welds.uvs, time);
            moved = Some(welds.moved_to(positions));
        }
        let (vertices, mut numbers) = (moved.as_ref().unwrap_or(&welds.rest), welds.of_clusters.iter());
        let mut all = |clusters: &[Cluster]| {
            clusters.iter().zip(&mut numbers).map(|(cluster, numbers)| cluster.moved(vertices, numbers)).collect()
        };
        part.with_clusters(all(&part.faces), all(&part.wires))
    }
}

impl DeformedMesh {
    pub fn bounds(&self, mesh: &Mesh) -> &Bounds {
        self.bounds.get_or_init(|| self.measure(mesh))
    }

    fn measure(&self, mesh: &Mesh) -> Bounds {
        let (unit, mut positions) = (mesh.bounds().unit as f32, Vec::new());
        for cluster in self.parts.iter().flat_map(|part| part.faces.iter().chain(part.wires.iter())) {
            let own = (0..=cluster.last_vertex()).map(|vertex| cluster.position(vertex) * unit);
            positions.extend(own.filter(|position| position.is_finite()));
        }
        Bounds::new(mesh.origin(), &[Part::of_points(positions)])
    }
}

/// The positions after one stage. They are in the clusters' units, and the stage works in the mesh's own.
fn displace(stage: &dyn Displacement, mesh: &Mesh, vertices: &Vertices, uvs: &[Option<Vec2>], time: f64) -> Vec<Vec3> {
    let (&Bounds { center, half_size, unit, .. }, origin) = (mesh.bounds(), mesh.origin());
    let from_front =
        |place: DVec3| ((place - center) / (2.0 * half_size).max(DVec3::splat(unit * 1e-9)) + 0.5).truncate();
    let (mut batch, mut memory, mut places) =
        (Box::<Fragments>::default(), ShaderMemory::default(), [DVec3::ZERO; BATCH]);
    let mut moved = Vec::with_capacity(uvs.len());
    for ((positions, normals), uvs) in
        vertices.positions.chunks(BATCH).zip(vertices.normals.chunks(BATCH)).zip(uvs.chunks(BATCH))
    {
        batch.count = positions.len();
        for (index, ((position, normal), uv)) in positions.iter().zip(normals).zip(uvs).enumerate() {
            let place = position.as_dvec3() * unit + origin;
            batch.set(Channels::POSITION, index, place.as_vec3().to_array());
            batch.set(Channels::NORMAL, index, normal.to_array());
            batch.set(Channels::UV, index, uv.unwrap_or_else(|| from_front(place).as_vec2()).to_array());
        }
        stage.place(&batch, time, &mut memory, &mut places[..positions.len()]);
        // Only the shift is taken, which keeps the precision of a model far from the origin.
        let shift = |index: usize| places[index] - Vec3::from(batch.get(Channels::POSITION, index)).as_dvec3();
        let shifted =
            positions.iter().enumerate().map(|(index, position)| position.as_dvec3() + shift(index) * unit.recip());
        moved.extend(shifted.map(DVec3::as_vec3));
    }
    moved
}
