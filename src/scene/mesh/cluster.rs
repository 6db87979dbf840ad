//! Meshes in the form that is drawn: small clusters of neighbouring triangles, with their vertices by component.
//!
//! A band of scanlines takes up only the clusters that reach it, and works on each within the fastest cache.

use std::borrow::Cow;
use std::sync::OnceLock;

use glam::{Vec2, Vec3, Vec4};

use super::normals::face_normal;
use crate::base::color::Color;
use crate::base::lanes::LANES;

/// A vertex attribute in SIMD blocks, each of which holds one component after another. The last vertex pads the end.
type Blocks<const COMPONENTS: usize> = Box<[[[f32; LANES]; COMPONENTS]]>;

/// Up to 128 neighbouring triangles with their own vertices: a meshlet.
#[derive(Clone, Debug)]
pub(crate) struct Cluster {
    /// The positions, relative to the mesh's origin and in the unit of its bounds.
    pub positions: Blocks<3>,
    /// The normals. Empty for lines and points, whose normals all point along z.
    pub normals: Blocks<3>,
    /// The vertex colours. Empty if the part has none, or has them as bytes.
    pub colors: Blocks<4>,
    byte_colors: Box<[[u8; 4]]>,
    /// The texture coordinates. Empty if the part has none.
    pub uvs: Blocks<2>,
    /// The tangents, followed by the second texture coordinates. Empty if the part has none.
    extras: Blocks<6>,
    /// Each triangle is three vertex indices and the bits of [`Part::inner_edges`](super::Part::inner_edges).
    pub triangles: Cow<'static, [[u8; 4]]>,
    /// Each triangle's index in its part.
    pub sources: Box<[u32]>,
    edges: OnceLock<Box<[[u8; 2]]>>,
    /// The centre of the bounding box.
    pub center: Vec3,
    pub half_size: Vec3,
    /// The axis of the normal cone: every face's normal is within an angle of it whose sine is `spread`.
    pub axis: Vec3,
    /// The sine of the normal cone's half-angle. It is over 1 if the faces point in all directions.
    pub spread: f32,
    /// The rough depth complexity: how many faces deep the cluster is, seen from its broadest side.
    pub layers: f32,
}

/// One vertex of a cluster.
#[derive(Clone, Copy)]
pub(crate) struct ClusterVertex {
    pub position: Vec3,
    pub normal: Vec3,
    pub color: Vec4,
    pub uv: Vec2,
}

/// Positions and normals while they are deformed, before they go into clusters.
#[derive(Clone, Debug, Default)]
pub(crate) struct Vertices {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
}

impl Cluster {
    pub const MAX_VERTICES: usize = 256;
    pub const MAX_TRIANGLES: usize = 128;
    /// The inner edges of a line or a point, as a degenerate triangle: all but the first.
    pub(super) const WIRE_EDGES: u8 = 0b110;

    /// The margin keeps faces that are seen nearly edge-on, which snapping may turn either way.
    const SPREAD_MARGIN: f32 = 0.02;
    /// The triangles of a cluster that has a point at each vertex.
    pub(super) const POINTS: &[[u8; 4]; Self::MAX_TRIANGLES] = &{
        let (mut points, mut at) = ([[0; 4]; _], 0);
        while at < points.len() {
            points[at] = [at as u8, at as u8, at as u8, Self::WIRE_EDGES];
            at += 1;
        }
        points
    };

    /// Makes a cluster of at least one vertex. It keeps colours if `colored`, and texture coordinates if `mapped`.
    pub(super) fn new(
        vertices: &[ClusterVertex],
        triangles: &[[u8; 4]],
        sources: Box<[u32]>,
        colored: bool,
        mapped: bool,
    ) -> Self {
        let (min, max) =
            bounding_box(vertices.iter().map(|vertex| vertex.position).filter(|position| position.is_finite()));
        let (mut faces, mut area) = ([Vec3::ZERO; Self::MAX_TRIANGLES], 0.0);
        for (face, triangle) in faces.iter_mut().zip(triangles) {
            let corner = |corner: usize| vertices[usize::from(triangle[corner])].position;
            let (normal, length) = face_normal([corner(0), corner(1), corner(2)]).normalize_and_length();
            if length > 0.0 {
                (*face, area) = (normal, area + length);
            }
        }
        let axis = faces.iter().sum::<Vec3>().normalize_or_zero();
        let cosines = faces.iter().filter(|&&face| face != Vec3::ZERO).map(|face| face.dot(axis));
        let cosine = cosines.fold(1.0, |least, next| if next < least { next } else { least });
        // Each component is the area of the box's side across that axis, on the scale of the faces' normals.
        let side =
            face_normal([Vec3::ZERO, (max - min) * Vec3::new(1.0, 0.0, 1.0), (max - min) * Vec3::new(0.0, 1.0, 1.0)])
                .abs();
        Self {
            positions: blocks(vertices, |vertex| vertex.position.to_array()),
            normals: blocks(vertices, |vertex| vertex.normal.to_array()),
            colors: if colored { blocks(vertices, |vertex| vertex.color.to_array()) } else { Box::default() },
            uvs: if mapped { blocks(vertices, |vertex| vertex.uv.to_array()) } else { Box::default() },
            extras: Box::default(),
            byte_colors: Box::default(),
            triangles: triangles.to_vec().into(),
            sources,
            edges: OnceLock::new(),
            center: (min + max) / 2.0,
            half_size: (max - min) / 2.0,
            axis,
            spread: if cosine > 0.0 { (1.0 - cosine * cosine).sqrt() + Self::SPREAD_MARGIN } else { 2.0 },
            layers: (area / (2.0 * side.max_element())).max(1.0),
        }
    }

    /// Makes a cluster of at least one point. Either list of colours may be empty.
    pub(super) fn of_points(positions: &[Vec3], scale: f32, colors: (&[Color], &[[u8; 4]]), sources: &[u32]) -> Self {
        let (min, max) = bounding_box(positions.iter().map(|&position| position * scale));
        Self {
            positions: blocks(positions, |&position| (position * scale).to_array()),
            normals: Box::default(),
            colors: blocks(colors.0, |color| color.clamped().to_vec4().to_array()),
            byte_colors: colors.1.into(),
            uvs: Box::default(),
            extras: Box::default(),
            triangles: Self::POINTS[..positions.len()].into(),
            sources: sources.into(),
            edges: OnceLock::new(),
            center: (min + max) / 2.0,
            half_size: (max - min) / 2.0,
            axis: Vec3::ZERO,
            spread: Self::SPREAD_MARGIN,
            layers: 1.0,
        }
    }

    /// The same cluster of lines or points in less memory: without normals, and with `byte_colors` for its colours.
    pub(super) fn into_wires(self, byte_colors: Box<[[u8; 4]]>) -> Self {
        let points = &Self::POINTS[..self.triangles.len()];
        let triangles = if *self.triangles == *points { points.into() } else { self.triangles };
        Self { normals: Box::default(), byte_colors, triangles, ..self }
    }

    /// The same triangles over other vertices, each made from the index of the one that it replaces.
    pub fn with_vertices(&self, replacement: impl Fn(u8) -> ClusterVertex) -> Self {
        let vertices: Vec<ClusterVertex> = (0..=self.last_vertex()).map(replacement).collect();
        Self { extras: self.extras.clone(), ..Self::new(&vertices, &self.triangles, self.sources.clone(), true, true) }
    }

    /// The same cluster, with a tangent and second texture coordinates for each of `vertices`.
    pub(super) fn with_extras<V>(self, vertices: &[V], vertex_extras: impl Fn(&V) -> (Vec4, Vec2)) -> Self {
        let flat = |(tangent, uv): (Vec4, Vec2)| [tangent.x, tangent.y, tangent.z, tangent.w, uv.x, uv.y];
        Self { extras: blocks(vertices, |vertex| flat(vertex_extras(vertex))), ..self }
    }

    /// The four components of the tangents in one block of vertices, if the cluster has tangents.
    #[inline(always)]
    pub(super) fn tangents_mut(&mut self, block: usize) -> Option<&mut [[f32; LANES]; 4]> {
        self.extras.get_mut(block)?.first_chunk_mut()
    }

    /// The same triangles, each with vertices of its own.
    pub(super) fn unshared(&self) -> Vec<Self> {
        const MAX_UNSHARED_TRIANGLES: usize = Cluster::MAX_VERTICES / 3;
        let vertex = |&corner: &u8| ClusterVertex {
            position: self.position(corner),
            normal: self.normal(corner),
            color: self.color(corner).unwrap_or(Vec4::ONE),
            uv: self.uv(corner).unwrap_or_default(),
        };
        let cluster = |(triangles, sources): (&[[u8; 4]], &[u32])| {
            let corners: Vec<u8> = triangles.iter().flat_map(|&[a, b, c, _]| [a, b, c]).collect();
            let own: Vec<_> =
                triangles.iter().zip(0..).map(|(old, at)| [3 * at, 3 * at + 1, 3 * at + 2, old[3]]).collect();
            let vertices: Vec<_> = corners.iter().map(vertex).collect();
            let new = Self::new(&vertices, &own, sources.into(), !self.colors.is_empty(), !self.uvs.is_empty());
            if self.extras.is_empty() { new } else { new.with_extras(&corners, |&corner| self.vertex_extras(corner)) }
        };
        self.triangles
            .chunks(MAX_UNSHARED_TRIANGLES)
            .zip(self.sources.chunks(MAX_UNSHARED_TRIANGLES))
            .map(cluster)
            .collect()
    }

    /// The same cluster, with vertex k replaced by the one at `numbers[k]` in `vertices`. It has no normal cone.
    pub(super) fn moved(&self, vertices: &Vertices, numbers: &[u32]) -> Self {
        let positions = numbers.iter().map(|&number| vertices.positions[number as usize]);
        let (min, max) = bounding_box(positions.filter(|position| position.is_finite()));
        Self {
            positions: blocks(numbers, |&number| vertices.positions[number as usize].to_array()),
            normals: blocks(numbers, |&number| vertices.normals[number as usize].to_array()),
            colors: self.colors.clone(),
            byte_colors: self.byte_colors.clone(),
            uvs: self.uvs.clone(),
            extras: self.extras.clone(),
            triangles: self.triangles.clone(),
            sources: self.sources.clone(),
            edges: OnceLock::new(),
            center: (min + max) / 2.0,
            half_size: (max - min) / 2.0,
            spread: 2.0,
            ..*self
        }
    }

    /// The corners of the triangle, line or point that has this index in its part, if the cluster holds it.
    pub fn element(&self, source: u32) -> Option<[u8; 4]> {
        self.sources.iter().position(|&own| own == source).map(|index| self.triangles[index])
    }

    pub(super) fn last_vertex(&self) -> u8 {
        self.triangles.iter().map(|&[a, b, c, _]| a.max(b).max(c)).max().unwrap_or(0)
    }

    #[inline(always)]
    pub fn position(&self, vertex: u8) -> Vec3 {
        Vec3::from_array(component(&self.positions, vertex).unwrap_or_default())
    }

    #[inline(always)]
    pub fn normal(&self, vertex: u8) -> Vec3 {
        component(&self.normals, vertex).map_or(Vec3::Z, Vec3::from_array)
    }

    #[inline(always)]
    pub fn color(&self, vertex: u8) -> Option<Vec4> {
        match component(&self.colors, vertex) {
            Some(color) => Some(Vec4::from_array(color)),
            // The lanes beyond the last vertex repeat it.
            None => Some(
                Color::from_bytes(*self.byte_colors.get(usize::from(vertex)).or(self.byte_colors.last())?).to_vec4(),
            ),
        }
    }

    pub fn has_colors(&self) -> bool {
        !(self.colors.is_empty() && self.byte_colors.is_empty())
    }

    #[inline(always)]
    pub fn uv(&self, vertex: u8) -> Option<Vec2> {
        component(&self.uvs, vertex).map(Vec2::from_array)
    }

    /// The tangent, which may be zero, and the second texture coordinates.
    #[inline(always)]
    pub fn vertex_extras(&self, vertex: u8) -> (Vec4, Vec2) {
        let [x, y, z, w, u, v] = component(&self.extras, vertex).unwrap_or_default();
        (Vec4::new(x, y, z, w), Vec2::new(u, v))
    }

    /// Each edge that bounds a face, once.
    pub fn edges(&self) -> &[[u8; 2]] {
        self.edges.get_or_init(|| {
            let mut edges = Vec::new();
            for &triangle in &*self.triangles {
                edges.extend(Self::outer_sides(triangle).map(|(_, edge)| edge));
            }
            edges.sort_unstable();
            edges.dedup();
            edges.into()
        })
    }

    /// The edges of one triangle that are among [`Self::edges`], each with the corner at which it starts.
    #[inline]
    pub fn outer_sides(triangle: [u8; 4]) -> impl Iterator<Item = (usize, [u8; 2])> {
        (0..3).filter(move |corner| triangle[3] >> corner & 1 == 0).map(move |corner| {
            let (from, to) = (triangle[corner], triangle[(corner + 1) % 3]);
            (corner, [from.min(to), from.max(to)])
        })
    }
}

pub(super) fn bounding_box(points: impl Iterator<Item = Vec3>) -> (Vec3, Vec3) {
    points.fold((Vec3::MAX, Vec3::MIN), |(min, max), point| (min.min(point), max.max(point)))
}

#[inline(always)]
fn component<const N: usize>(blocks: &[[[f32; LANES]; N]], vertex: u8) -> Option<[f32; N]> {
    let block = blocks.get(usize::from(vertex) / LANES)?;
    let mut values = [0.0; N];
    for (value, lanes) in values.iter_mut().zip(block) {
        *value = lanes[usize::from(vertex) % LANES];
    }
    Some(values)
}

fn blocks<V, const N: usize>(vertices: &[V], values: impl Fn(&V) -> [f32; N]) -> Blocks<N> {
    let block = |vertices: &[V]| {
        let mut block = [[0.0; LANES]; N];
        for lane in 0..LANES {
            for (component, value) in block.iter_mut().zip(values(&vertices[lane.min(vertices.len() - 1)])) {
                component[lane] = value;
            }
        }
        block
    };
    vertices.chunks(LANES).map(block).collect()
}
