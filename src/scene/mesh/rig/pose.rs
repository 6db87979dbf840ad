//! A rig at one moment, and the clusters that it moves.

use glam::{DVec3, Vec3, Vec4};

use super::{Clip, PartAnimation, Rig, SkinnedVertex};
use crate::scene::mesh::cluster::Vertices;
use crate::scene::mesh::{Cluster, ClusteredPart, Part, face_normal};

/// The joint matrices and morph weights of a rig at one time.
pub(in crate::scene::mesh) struct RigPose<'a> {
    rig: &'a Rig,
    /// The columns of each joint's matrix, which leads to the clusters' coordinates. They are only added and scaled.
    joints: Vec<[Vec4; 4]>,
    /// Whether each joint's mesh has been mirrored since the rest pose. Empty if none has.
    flipped: Vec<bool>,
    weights: Vec<f32>,
}

/// The clusters of an animated part, each with the indices of its vertices in the rig.
#[derive(Debug)]
pub(in crate::scene::mesh) struct SkinnedClusters {
    faces: Vec<(Cluster, Box<[u32]>)>,
    wires: Vec<(Cluster, Box<[u32]>)>,
}

impl SkinnedClusters {
    fn new(part: &Part, rest: &ClusteredPart) -> Self {
        let bind = |cluster: Cluster, corners_of: &dyn Fn(usize) -> [u32; 3]| {
            let mut numbers = vec![0; usize::from(cluster.last_vertex()) + 1];
            for (triangle, &source) in cluster.triangles.iter().zip(&cluster.sources) {
                for (&own, vertex) in triangle.iter().zip(corners_of(source as usize)) {
                    numbers[usize::from(own)] = part.extras[vertex as usize].rig_vertex;
                }
            }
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

impl<'a> RigPose<'a> {
    /// Poses `rig` at `time` within `clip`. Positions will be relative to `origin`, in multiples of `unit`.
    pub fn new(rig: &'a Rig, clip: &Clip, time: f64, origin: DVec3, unit: f64) -> Self {
        let (nodes, weights) = clip.at(rig, time);
        let (mut joints, mut flipped) = (Vec::with_capacity(rig.joints.len()), Vec::with_capacity(rig.joints.len()));
        for joint in &rig.joints {
            let matrix = nodes[joint.node] * joint.to_node;
            let columns = [matrix.x_axis, matrix.y_axis, matrix.z_axis, matrix.translation - origin];
            joints.push(columns.map(|column| (column / unit).extend(0.0).as_vec4()));
            flipped.push(joint.is_mirrored.is_some_and(|was| was != (matrix.matrix3.determinant() < 0.0)));
        }
        if !flipped.contains(&true) {
            flipped.clear();
        }
        Self { rig, joints, flipped, weights }
    }

    /// A vertex's skinning matrix, and its position and normal after the morph targets.
    #[inline(always)]
    fn blend(&self, vertex: &SkinnedVertex) -> ([Vec3; 4], Vec3, Vec3) {
        let mut columns = [Vec4::ZERO; 4];
        for &(joint, weight) in self.rig.influences_of(vertex) {
            for (sum, column) in columns.iter_mut().zip(self.joints[joint as usize]) {
                *sum += column * weight;
            }
        }
        let (mut position, mut normal) = (vertex.position, vertex.normal);
        for offset in self.rig.offsets_of(vertex) {
            let weight = self.weights[offset.weight as usize];
            (position, normal) = (position + offset.position * weight, normal + offset.normal * weight);
        }
        (columns.map(Vec4::truncate), position, normal)
    }

    pub fn position(&self, vertex: &SkinnedVertex) -> Vec3 {
        let ([x, y, z, shift], position, _) = self.blend(vertex);
        transform_vector([x, y, z], position) + shift
    }

    pub fn moved(&self, part: &Part, rest: &ClusteredPart) -> ClusteredPart {
        if part.motion == PartAnimation::Still {
            return rest.with_clusters(rest.faces.clone(), rest.wires.clone());
        }
        let skinned = rest.skinned.get_or_init(|| SkinnedClusters::new(part, rest));
        let (mut vertices, mut tangents) = (Vertices::default(), Vec::new());
        let in_order: [u32; Cluster::MAX_VERTICES] = std::array::from_fn(|number| number as u32);
        let mut moved = |(cluster, numbers): &(Cluster, Box<[u32]>), is_faceted: bool| {
            self.skin(numbers, rest.normal_sign, &mut vertices, &mut tangents);
            let is_flipped = |vertex: u8| {
                let vertex = &self.rig.vertices[numbers[usize::from(vertex)] as usize];
                self.rig.influences_of(vertex).iter().any(|&(joint, _)| self.flipped[joint as usize])
            };
            let mut triangles = cluster.triangles.clone();
            for triangle in triangles.to_mut() {
                if !self.flipped.is_empty() && triangle[3] == 0 && is_flipped(triangle[0]) {
                    triangle.swap(1, 2);
                }
                if is_faceted {
                    let corners = [0, 1, 2].map(|corner| usize::from(triangle[corner]));
                    let normal = face_normal(corners.map(|corner| vertices.positions[corner])).normalize_or(Vec3::Z);
                    for corner in corners {
                        vertices.normals[corner] = normal;
                    }
                }
            }
            let mut cluster = cluster.moved(&vertices, &in_order[..numbers.len()]);
            cluster.triangles = triangles;
            cluster.set_tangents(&tangents);
            cluster
        };
        let faces = skinned.faces.iter().map(|cluster| moved(cluster, part.motion == PartAnimation::Faceted)).collect();
        rest.with_clusters(faces, skinned.wires.iter().map(|cluster| moved(cluster, false)).collect())
    }

    fn skin(&self, numbers: &[u32], normal_sign: f32, vertices: &mut Vertices, tangents: &mut Vec<Vec4>) {
        vertices.positions.clear();
        vertices.normals.clear();
        tangents.clear();
        for vertex in numbers.iter().map(|&number| &self.rig.vertices[number as usize]) {
            let ([x, y, z, shift], position, normal) = self.blend(vertex);
            vertices.positions.push(transform_vector([x, y, z], position) + shift);
            // Scaled to about 1, or the products below might vanish.
            let scale = (x.abs() + y.abs() + z.abs()).element_sum().recip();
            let [x, y, z] = [x * scale, y * scale, z * scale];
            let handedness = if x.dot(y.cross(z)) < 0.0 { -1.0 } else { 1.0 };
            let normal = transform_vector([y.cross(z), z.cross(x), x.cross(y)], normal) * (handedness * normal_sign);
            vertices.normals.push(normal.normalize_or(Vec3::Z));
            tangents.push(if vertex.tangent == Vec4::ZERO {
                Vec4::ZERO
            } else {
                transform_vector([x, y, z], vertex.tangent.truncate())
                    .normalize_or_zero()
                    .extend(vertex.tangent.w * handedness)
                    * normal_sign
            });
        }
    }
}

#[inline(always)]
fn transform_vector([x, y, z]: [Vec3; 3], vector: Vec3) -> Vec3 {
    x * vector.x + y * vector.y + z * vector.z
}
