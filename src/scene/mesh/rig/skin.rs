//! Skinning: the clusters of a model, as a pose moves them.

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x16, mask32x16};
use glam::{Vec3, Vec4};

use super::{PartAnimation, RigPose};
use crate::base::lanes::{LANES, Real, Triple};
use crate::base::simd::dispatch;
use crate::base::thread_pool;
use crate::scene::mesh::{Cluster, ClusteredPart, Part, face_normal};

/// The number of clusters that one thread moves at a time.
const CLUSTERS_PER_JOB: usize = 16;

/// The fewest clusters that are worth waking other threads for.
const MIN_SHARED_CLUSTERS: usize = 64;

/// The clusters of an animated part, each with the indices of its vertices in the rig.
#[derive(Debug)]
pub(in crate::scene::mesh) struct SkinnedClusters {
    faces: Vec<(Cluster, Box<[u32]>)>,
    wires: Vec<(Cluster, Box<[u32]>)>,
}

impl SkinnedClusters {
    fn new(part: &Part, rest: &ClusteredPart) -> Self {
        let bind = |mut cluster: Cluster, corners_of: &dyn Fn(usize) -> [u32; 3]| {
            let mut numbers = vec![0; usize::from(cluster.last_vertex()) + 1];
            for (triangle, &source) in cluster.triangles.iter().zip(&cluster.sources) {
                for (&own, vertex) in triangle.iter().zip(corners_of(source as usize)) {
                    numbers[usize::from(own)] = part.extras[vertex as usize].rig_vertex;
                }
            }
            // Lines get normals too, and no normal cone would hold for every pose.
            let blocks = vec![[[0.0; LANES]; 3]; numbers.len().div_ceil(LANES)];
            (cluster.positions, cluster.normals, cluster.spread) = (blocks.clone().into(), blocks.into(), 2.0);
            (cluster, numbers.into())
        };
        let faces = rest.faces.iter().flat_map(|cluster| match part.motion {
            PartAnimation::Faceted => cluster.unshared(),
            _ => vec![cluster.clone()],
        });
        Self {
            faces: faces.map(|cluster| bind(cluster, &|source| part.triangles[source])).collect(),
            wires: rest.wires.iter().map(|cluster| bind(cluster.clone(), &|source| part.wire(source))).collect(),
        }
    }
}

impl RigPose<'_> {
    /// The clusters of `parts` in this pose. `rest` has them at rest, and at most `threads` threads do the work.
    pub fn moved(&self, parts: &[Part], rest: &[ClusteredPart], threads: Option<usize>) -> Vec<ClusteredPart> {
        let mut moved: Vec<[Vec<Option<Cluster>>; 2]> = parts.iter().map(|_| Default::default()).collect();
        let (mut jobs, mut count) = (Vec::new(), 0);
        for ((part, rest), [faces, wires]) in parts.iter().zip(rest).zip(&mut moved) {
            if part.motion == PartAnimation::Still {
                continue;
            }
            let skinned = rest.skinned.get_or_init(|| SkinnedClusters::new(part, rest));
            let is_faceted = part.motion == PartAnimation::Faceted;
            for (bound, moved, is_faceted) in [(&skinned.faces, faces, is_faceted), (&skinned.wires, wires, false)] {
                moved.resize(bound.len(), None);
                count += bound.len();
                let runs = bound.chunks(CLUSTERS_PER_JOB).zip(moved.chunks_mut(CLUSTERS_PER_JOB));
                jobs.extend(runs.map(|run| (run, rest.normal_sign, is_faceted)));
            }
        }
        let threads = if count < MIN_SHARED_CLUSTERS { 1 } else { threads.unwrap_or_else(thread_pool::size) };
        thread_pool::for_each(threads, jobs.into_iter(), |((bound, moved), normal_sign, is_faceted)| {
            for ((cluster, numbers), moved) in bound.iter().zip(moved) {
                let cluster = moved.insert(cluster.clone());
                dispatch!(Level::new(), simd => self.move_vertices(simd, cluster, numbers, normal_sign));
                self.turn_faces(cluster, numbers, is_faceted);
            }
        });
        let finished = |((part, rest), moved): ((&Part, &ClusteredPart), [Vec<Option<Cluster>>; 2])| {
            if part.motion == PartAnimation::Still {
                return rest.with_clusters(rest.faces.clone(), rest.wires.clone());
            }
            let [faces, wires] = moved.map(|it| it.into_iter().map(|it| it.expect("every job is done")).collect());
            rest.with_clusters(faces, wires)
        };
        parts.iter().zip(rest).zip(moved).map(finished).collect()
    }

    /// Sets the positions, normals, tangents and bounding box of a cluster, whose vertices are `numbers` in the rig.
    #[inline(always)]
    fn move_vertices<S: Simd>(&self, simd: S, cluster: &mut Cluster, numbers: &[u32], normal_sign: f32) {
        let (zero, one) = (f32x16::splat(simd, 0.0), f32x16::splat(simd, 1.0));
        let (mut min, mut max) = ([one * f32::MAX; 3], [one * f32::MIN; 3]);
        let mut inputs = [[[0.0; LANES]; 3]; 7];
        for (block, numbers) in numbers.chunks(LANES).enumerate() {
            let mut tangent_signs = [0.0; LANES];
            let mut has_tangents = 0u64;
            for lane in 0..LANES {
                let vertex = &self.rig.vertices[numbers[lane.min(numbers.len() - 1)] as usize];
                let ([x, y, z, shift], position, normal) = self.blend(vertex);
                for (input, value) in
                    inputs.iter_mut().zip([x, y, z, shift, position, normal, vertex.tangent.truncate()])
                {
                    (input[0][lane], input[1][lane], input[2][lane]) = value.into();
                }
                tangent_signs[lane] = vertex.tangent.w;
                has_tangents |= u64::from(vertex.tangent != Vec4::ZERO) << lane;
            }
            let [x, y, z, shift, position, normal, tangent] = &inputs;
            let (x, y, z) = (Triple::load(simd, x), Triple::load(simd, y), Triple::load(simd, z));
            let position = combined([x, y, z], Triple::load(simd, position)).plus(Triple::load(simd, shift));
            let is_finite = position.0.is_finite() & position.1.is_finite() & position.2.is_finite();
            for (axis, values) in [position.0, position.1, position.2].into_iter().enumerate() {
                cluster.positions[block][axis] = *values;
                min[axis] = is_finite.select(values, min[axis]).min(min[axis]);
                max[axis] = is_finite.select(values, max[axis]).max(max[axis]);
            }

            // Scaled to about 1, or the products below might vanish.
            let sums = magnitudes(x).plus(magnitudes(y)).plus(magnitudes(z));
            let scale = one / (sums.0 + sums.1 + sums.2);
            let [x, y, z] = [x.scaled(scale), y.scaled(scale), z.scaled(scale)];
            let handedness = x.dot(y.cross(z)).simd_lt(0.0).select(-one, one);
            let normal = combined([y.cross(z), z.cross(x), x.cross(y)], Triple::load(simd, normal));
            let normal = normalized_or(normal.scaled(handedness * normal_sign), Triple(zero, zero, one));
            cluster.normals[block] = [*normal.0, *normal.1, *normal.2];

            if let Some(tangents) = cluster.tangents_mut(block) {
                let Triple(x, y, z) =
                    normalized_or(combined([x, y, z], Triple::load(simd, tangent)), Triple(zero, zero, zero));
                let w = f32x16::simd_from(simd, tangent_signs) * handedness;
                let has_tangents = mask32x16::from_bitmask(simd, has_tangents);
                for (lanes, values) in tangents.iter_mut().zip([x, y, z, w]) {
                    *lanes = *has_tangents.select(values * normal_sign, zero);
                }
            }
        }
        let min = Vec3::new(min[0].reduce_min(), min[1].reduce_min(), min[2].reduce_min());
        let max = Vec3::new(max[0].reduce_max(), max[1].reduce_max(), max[2].reduce_max());
        (cluster.center, cluster.half_size) = ((min + max) / 2.0, (max - min) / 2.0);
    }

    /// Turns over the faces that have been mirrored, and with `is_faceted` gives each face its own normal.
    fn turn_faces(&self, cluster: &mut Cluster, numbers: &[u32], is_faceted: bool) {
        for index in 0..if is_faceted || self.flips_any() { cluster.triangles.len() } else { 0 } {
            let triangle = &mut cluster.triangles.to_mut()[index];
            if triangle[3] == 0 && self.is_flipped(numbers[usize::from(triangle[0])]) {
                triangle.swap(1, 2);
            }
            if is_faceted {
                let [a, b, c, _] = *triangle;
                let normal = face_normal([a, b, c].map(|corner| cluster.position(corner))).normalize_or(Vec3::Z);
                for corner in [a, b, c].map(usize::from) {
                    let ([x, y, z], lane) = (&mut cluster.normals[corner / LANES], corner % LANES);
                    (x[lane], y[lane], z[lane]) = normal.into();
                }
            }
        }
    }
}

/// The product of a matrix, given by its columns, and a vector.
#[inline(always)]
fn combined<R: Real>([x, y, z]: [Triple<R>; 3], vector: Triple<R>) -> Triple<R> {
    x.scaled(vector.0).plus(y.scaled(vector.1)).plus(z.scaled(vector.2))
}

#[inline(always)]
fn magnitudes<S: Simd>(Triple(x, y, z): Triple<f32x16<S>>) -> Triple<f32x16<S>> {
    Triple(x.abs(), y.abs(), z.abs())
}

/// The unit vectors in these directions, or `fallback` where there is none.
#[inline(always)]
fn normalized_or<S: Simd>(vector: Triple<f32x16<S>>, fallback: Triple<f32x16<S>>) -> Triple<f32x16<S>> {
    let scale = vector.0.constant(1.0) / vector.dot(vector).sqrt();
    let (Triple(x, y, z), exists) = (vector.scaled(scale), scale.is_finite() & scale.simd_gt(0.0));
    Triple(exists.select(x, fallback.0), exists.select(y, fallback.1), exists.select(z, fallback.2))
}
