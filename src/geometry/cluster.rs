//! The vertex stage of meshes: whole clusters are culled, and the rest projected and lit in SIMD batches.

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x16, i32x16};
use glam::{DAffine3, DMat4, DVec2, DVec4, Vec2, Vec3, Vec4};

use super::camera::Projector;
use super::clip::ClipVolume;
use super::grid::{GUARD, SUBPIXELS, SubpixelPoint, Window};
use super::lighting::ObjectLighting;
use super::vertex::{ClipVertex, ScreenVertex, Varyings};
use crate::base::lanes::{LANES, Triple, gather};
use crate::base::simd::dispatch;
use crate::scene::mesh::Cluster;

const BLOCKS: usize = Cluster::MAX_VERTICES / LANES;

/// One value for each vertex of a cluster.
///
/// It is flat because `as_flattened` is not inlined without link-time optimization, and `as_chunks` is.
pub(crate) struct PerVertex<T>([T; Cluster::MAX_VERTICES]);

impl<T: Copy + Default> Default for PerVertex<T> {
    fn default() -> Self {
        Self([T::default(); _])
    }
}

impl<T: Copy> PerVertex<T> {
    #[inline(always)]
    pub fn get(&self, vertex: u8) -> T {
        self.0[usize::from(vertex)]
    }

    /// The values of the vertices from `block * LANES` on.
    #[inline(always)]
    pub fn block(&self, block: usize) -> [T; LANES] {
        self.0.as_chunks().0[block]
    }

    #[inline(always)]
    pub fn set_block(&mut self, block: usize, values: [T; LANES]) {
        self.0.as_chunks_mut().0[block] = values;
    }

    #[inline(always)]
    pub fn gather<S: Simd, V: SimdBase<S, Element = T>>(&self, vertices: impl SimdBase<S, Element = i32>) -> V {
        gather(&self.0, vertices)
    }

    /// The values of the vertices from `first` on.
    #[inline(always)]
    pub fn load<S: Simd, V: SimdBase<S, Element = T>>(&self, simd: S, first: usize) -> V {
        V::from_slice(simd, &self.0[first..first + V::LEN])
    }
}

/// A cluster's vertices on the sample grid, as in [`ScreenVertex`].
#[derive(Default)]
pub(crate) struct ProjectedVertices {
    pub x: PerVertex<i32>,
    pub y: PerVertex<i32>,
    pub depth: PerVertex<f32>,
    pub q: PerVertex<f32>,
    /// -1 where the vertex lies outside the clip volume, and its other values mean nothing; else 0.
    pub outside: PerVertex<i32>,
}

impl ProjectedVertices {
    /// The samples between the cluster's vertices, and the least of their depths. `None` where one needs clipping.
    #[inline(always)]
    pub fn bounds<S: Simd>(&self, simd: S, cluster: &Cluster) -> Option<(Window, f32)> {
        let (mut min, mut max) = ([i32x16::splat(simd, i32::MAX); 2], [i32x16::splat(simd, i32::MIN); 2]);
        let (mut nearest, mut outside) = (f32x16::splat(simd, f32::INFINITY), i32x16::splat(simd, 0));
        for first in (0..cluster.positions.len() * LANES).step_by(LANES) {
            let (x, y): (i32x16<S>, i32x16<S>) = (self.x.load(simd, first), self.y.load(simd, first));
            (min, max) = ([min[0].min(x), min[1].min(y)], [max[0].max(x), max[1].max(y)]);
            nearest = nearest.min(self.depth.load::<S, f32x16<S>>(simd, first));
            outside |= self.outside.load::<S, i32x16<S>>(simd, first);
        }
        let min = SubpixelPoint { x: min[0].reduce_min(), y: min[1].reduce_min() };
        let max = SubpixelPoint { x: max[0].reduce_max(), y: max[1].reduce_max() };
        outside.simd_eq(0).all_true().then_some((Window::between(min, max), nearest.reduce_min()))
    }

    #[inline(always)]
    pub fn point(&self, vertex: u8) -> SubpixelPoint {
        SubpixelPoint { x: self.x.get(vertex), y: self.y.get(vertex) }
    }

    #[inline(always)]
    pub fn vertex(&self, vertex: u8, varyings: Varyings) -> ScreenVertex {
        ScreenVertex { point: self.point(vertex), depth: self.depth.get(vertex), q: self.q.get(vertex), varyings }
    }
}

/// The transform from a mesh's vertices to the sample grid.
#[derive(Clone, Debug)]
pub(crate) struct MeshTransform {
    /// The rows that give clip space's x, y, z and w.
    rows: [[f32; 4]; 4],
    /// The columns of the same matrix.
    columns: [Vec4; 4],
    pub volume: ClipVolume,
    perspective: bool,
    /// Whether varyings are interpolated on the screen, as if every w were 1.
    pub is_affine: bool,
    /// The eye, in the space of the mesh's vertices. w is 0 where it is infinitely far.
    eye: Vec4,
    /// Whether the transform turns counter-clockwise faces into clockwise ones.
    pub mirrored: bool,
}

impl MeshTransform {
    /// Returns `None` where the transform is not finite.
    pub fn new(projector: &Projector, to_world: DAffine3) -> Option<Self> {
        let matrix = projector.matrix * DMat4::from(to_world);
        let rows = [0, 1, 2, 3].map(|row| matrix.row(row).as_vec4().to_array());
        let determinant = to_world.matrix3.determinant();
        let eye = match (determinant.is_normal(), projector.perspective) {
            (false, _) => DVec4::NAN,
            (_, true) => to_world.inverse().transform_point3(projector.pose.position).extend(1.0),
            (_, false) => (to_world.matrix3.inverse() * projector.axes.z_axis).normalize_or_zero().extend(0.0),
        };
        let Projector { volume, perspective, .. } = *projector;
        let transform = Self {
            rows,
            columns: [0, 1, 2, 3].map(|column| matrix.col(column).as_vec4()),
            volume,
            perspective,
            is_affine: false,
            eye: eye.as_vec4(),
            mirrored: (determinant < 0.0) != projector.mirrors,
        };
        rows.as_flattened().iter().all(|value| value.is_finite()).then_some(transform)
    }

    /// The transform of a mesh whose `matrix` changes w. Returns `None` where it is not finite.
    pub fn projective(projector: &Projector, to_world: DMat4) -> Option<Self> {
        let (projection, volume) = projector.for_homogeneous_points();
        let matrix = projection * to_world;
        let columns = [0, 1, 2, 3].map(|column| matrix.col(column).as_vec4());
        columns.iter().all(|column| column.is_finite()).then_some(Self {
            rows: [0, 1, 2, 3].map(|row| matrix.row(row).as_vec4().to_array()),
            columns,
            volume,
            perspective: false,
            is_affine: false,
            eye: Vec4::NAN,
            mirrored: (to_world.determinant() < 0.0) != projector.mirrors,
        })
    }

    /// The sign of the area of a face that is seen from behind.
    pub fn back_sign(&self) -> i32 {
        if self.mirrored { 1 } else { -1 }
    }

    /// Whether the eye sees only the backs of the cluster's faces.
    #[inline]
    pub fn sees_only_backs(&self, cluster: &Cluster) -> bool {
        let view_ray = cluster.center * self.eye.w - self.eye.truncate();
        view_ray.dot(cluster.axis) > cluster.spread * view_ray.length() + cluster.half_size.length() * self.eye.w
    }

    /// The samples that the cluster can cover, or `None` where it lies beyond the near or far plane.
    #[inline]
    pub fn extent(&self, cluster: &Cluster) -> Option<Window> {
        let (center, half_size) = (cluster.center, cluster.half_size);
        let combine = |[x, y, z]: [Vec4; 3], amounts: Vec3| x * amounts.x + y * amounts.y + z * amounts.z;
        let [x, y, z, offset] = self.columns;
        let middle = combine([x, y, z], center) + offset;
        // What rounding may add, here and in the vertices.
        let slack = (combine([x.abs(), y.abs(), z.abs()], center.abs() + half_size) + offset.abs()) * 1e-6;

        // Measured from the middle's place on the screen, x and y stray only as far as the box's size takes them.
        let place = Vec4::new(middle.x, middle.y, 0.0, 0.0) / middle.w;
        let stray = |column: Vec4| (column - place * column.w).abs();
        let reach = combine([stray(x), stray(y), stray(z)], half_size) + slack + place.abs() * slack.w;
        let ClipVolume { near, far, divides_depth, .. } = self.volume;
        if (f64::from(middle.z + reach.z) < near || f64::from(middle.z - reach.z) > far) && !divides_depth {
            return None;
        }
        let least_w = middle.w - reach.w;
        let reach = reach / least_w + 0.01;
        let (min, max) = (place - reach, place + reach + 1.0);
        // Rounding towards zero errs only below 0, where the frame ends.
        let sample = |coordinate: f32| coordinate.clamp(-GUARD as f32, GUARD as f32) as i32;
        Some(if least_w > 0.0 && (min.x + min.y).is_finite() {
            Window {
                left: sample(min.x + 0.99),
                right: sample(max.x),
                bottom: sample(min.y + 0.99),
                top: sample(max.y),
            }
        } else {
            Window::between(SubpixelPoint::new(ClipVolume::GUARD.min), SubpixelPoint::new(ClipVolume::GUARD.max))
        })
    }

    /// The greatest depth that a cluster can have.
    pub fn max_depth(&self, cluster: &Cluster) -> f32 {
        if self.volume.divides_depth {
            return self.volume.far as f32;
        }
        let [x, y, z, offset] = self.rows[2];
        let forward = Vec3::new(x, y, z);
        let distance = forward.dot(cluster.center) + forward.abs().dot(cluster.half_size) + offset;
        if self.perspective { -1.0 / distance.max(f32::MIN_POSITIVE) } else { distance }
    }

    pub fn sides(&self, window: Window) -> SidePlanes {
        let (low, high) = (
            Vec2::new(window.left as f32, window.bottom as f32) - 0.5,
            Vec2::new(window.right as f32, window.top as f32) - 0.5,
        );
        SidePlanes(
            self.columns.map(|it| {
                Vec4::new(it.x - low.x * it.w, high.x * it.w - it.x, it.y - low.y * it.w, high.y * it.w - it.y)
            }),
        )
    }

    pub fn project(&self, level: Level, cluster: &Cluster, output: &mut ProjectedVertices) {
        dispatch!(level, simd => self.project_blocks(simd, cluster, output));
    }

    #[inline(always)]
    fn project_blocks<S: Simd>(&self, simd: S, cluster: &Cluster, output: &mut ProjectedVertices) {
        let limit = (GUARD * f64::from(SUBPIXELS)) as f32;
        let (near, far) = (self.volume.near as f32, self.volume.far as f32);
        for (block, positions) in cluster.positions.iter().enumerate().take(BLOCKS) {
            let position = Triple::load(simd, positions);
            let (mut distance, one) = (position.along(self.rows[2]), f32x16::splat(simd, 1.0));
            let q = one / position.along(self.rows[3]);
            if self.volume.divides_depth {
                distance = q.simd_gt(0.0).select(distance * q, one * f32::NAN);
            }
            let x = (position.along(self.rows[0]) * q * SUBPIXELS as f32 + 0.5).floor();
            let y = (position.along(self.rows[1]) * q * SUBPIXELS as f32 + 0.5).floor();
            let inside =
                distance.simd_ge(near) & distance.simd_le(far) & x.abs().simd_le(limit) & y.abs().simd_le(limit);
            let zero = i32x16::splat(simd, 0);
            output.x.set_block(block, *inside.select(x.to_int::<i32x16<S>>(), zero));
            output.y.set_block(block, *inside.select(y.to_int::<i32x16<S>>(), zero));
            output.depth.set_block(block, if self.perspective { *(-q) } else { *distance });
            output.q.set_block(block, if self.is_affine { *one } else { *q });
            output.outside.set_block(block, *inside.select(zero, zero - 1));
        }
    }

    /// Transforms one vertex, for the clipper.
    pub fn to_clip_space(&self, position: Vec3, varyings: Varyings) -> ClipVertex {
        let position = Triple::from(position.to_array());
        ClipVertex { position: Vec4::from_array(self.rows.map(|row| position.along(row))).as_dvec4(), varyings }
    }

    /// Projects a vertex from the clipper. One that was not cut lands where [`Self::project`] puts it.
    pub fn to_screen(&self, vertex: &ClipVertex) -> ScreenVertex {
        let position = vertex.position.as_vec4();
        let q = 1.0 / position.w;
        let snap = |value: f32| f64::from((value * q * SUBPIXELS as f32 + 0.5).floor()) / f64::from(SUBPIXELS);
        let point = SubpixelPoint::new(DVec2::new(snap(position.x), snap(position.y)));
        let depth = if self.perspective { -q } else { position.z * q };
        ScreenVertex { point, depth, q: if self.is_affine { 1.0 } else { q }, varyings: vertex.varyings }
    }
}

/// The four planes around a window, in the space of a mesh's vertices: their factors of x, y and z, and their offsets.
pub(crate) struct SidePlanes([Vec4; 4]);

impl SidePlanes {
    /// Whether a box may reach within the planes.
    #[inline]
    pub fn may_hold(&self, center: Vec3, half_size: Vec3) -> bool {
        let [x, y, z, offset] = self.0;
        // With what rounding may add, here and in the vertices.
        let reach = half_size + (center.abs() + half_size) * 1e-6;
        let farthest = x * center.x
            + y * center.y
            + z * center.z
            + offset
            + x.abs() * reach.x
            + y.abs() * reach.y
            + z.abs() * reach.z;
        farthest.cmpge(Vec4::ZERO).all()
    }
}

/// The light on one side of a cluster's vertices: their lit colours in sRGB and then linear, or their diffuse and then
/// specular light.
#[derive(Default)]
pub(crate) struct LitVertices([PerVertex<f32>; 6]);

impl LitVertices {
    /// Lights a whole cluster.
    ///
    /// `color` is the surface's, and `true` beside it multiplies the cluster's own colours in. Without it the light
    /// is kept as it is, for a colour that only the fragments know.
    #[inline(always)]
    pub fn light<S: Simd>(
        &mut self,
        simd: S,
        object: &ObjectLighting,
        cluster: &Cluster,
        side: f32,
        color: Option<(Vec4, bool)>,
    ) {
        for (block, (positions, normals)) in cluster.positions.iter().zip(&cluster.normals).enumerate().take(BLOCKS) {
            let position = Triple::load(simd, positions);
            let normal = Triple::load(simd, normals).scaled(f32x16::splat(simd, side));
            let light = object.illuminate(position, normal);
            if let Some((color, uses_vertex_colors)) = color {
                let mut surface = Triple::constant(position.0, color.truncate().to_array());
                if uses_vertex_colors {
                    surface = surface.times(Triple::load(simd, &cluster.colors[block]));
                }
                let reflected = light.reflected_by(surface, object.lights.gamma);
                if object.lights.needs_srgb {
                    self.store(0, block, reflected.to_srgb(object.lights.gamma));
                }
                self.store(3, block, reflected);
            } else {
                self.store(0, block, light.diffuse);
                self.store(3, block, light.specular);
            }
        }
    }

    #[inline(always)]
    fn store<S: Simd>(&mut self, first: usize, block: usize, values: Triple<f32x16<S>>) {
        self.0[first].set_block(block, *values.0);
        self.0[first + 1].set_block(block, *values.1);
        self.0[first + 2].set_block(block, *values.2);
    }

    /// A bit for each vertex of a block whose linear colour differs from that in `other`.
    #[inline(always)]
    pub fn differences<S: Simd>(&self, simd: S, other: &Self, block: usize) -> u16 {
        let mut bits = 0;
        for (own, other) in self.0[3..].iter().zip(&other.0[3..]) {
            bits |= f32x16::simd_from(simd, own.block(block))
                .simd_ne(f32x16::simd_from(simd, other.block(block)))
                .to_bitmask();
        }
        bits as u16
    }

    /// One channel of [`Self::primary`], or from 3 on of [`Self::secondary`].
    #[inline(always)]
    pub fn channel(&self, channel: usize) -> &PerVertex<f32> {
        &self.0[channel]
    }

    /// The lit colour in sRGB, or the diffuse light.
    #[inline(always)]
    pub fn primary(&self, vertex: u8) -> Vec3 {
        Vec3::new(self.0[0].get(vertex), self.0[1].get(vertex), self.0[2].get(vertex))
    }

    /// The lit colour in linear form, or the specular light.
    #[inline(always)]
    pub fn secondary(&self, vertex: u8) -> Vec3 {
        Vec3::new(self.0[3].get(vertex), self.0[4].get(vertex), self.0[5].get(vertex))
    }
}
