//! Cutting a mesh into clusters. This is done once, however many frames follow.

use std::sync::{Arc, OnceLock};

use glam::{Vec3, Vec4};
use rayon::prelude::*;

use super::cluster::{Cluster, ClusterVertex, bounding_box};
use super::normals::{CornerNormals, hash_index, winding_sign};
use super::rig::SkinnedClusters;
use super::welds::WeldedVertices;
use super::{Part, VertexExtras, point_clusters, runs};
use crate::base::sort::counting_sort;
use crate::scene::repeats;
use crate::scene::texture::is_opaque;

/// The number of triangles in one job. Fewer are not worth waking the thread pool for.
const BATCH: usize = 64 * Cluster::MAX_TRIANGLES;

/// The bits of each coordinate in a Morton code.
const BITS: u32 = 8;

/// A part of a mesh, split into clusters.
#[derive(Debug)]
pub(crate) struct ClusteredPart {
    pub faces: Arc<[Cluster]>,
    /// The lines and points, as degenerate triangles that have one outer edge.
    pub wires: Arc<[Cluster]>,
    pub has_colors: bool,
    /// Whether a vertex has an alpha below 1.
    pub has_alpha: bool,
    /// Whether the texture coordinates reach beyond one copy of a texture.
    pub repeats: bool,
    /// The factor, 1 or -1, that was applied to the part's own normals to agree with its winding.
    pub(super) normal_sign: f32,
    welds: OnceLock<WeldedVertices>,
    pub(super) coarse: OnceLock<Arc<[Cluster]>>,
    pub(super) skinned: OnceLock<SkinnedClusters>,
}

impl ClusteredPart {
    /// The same part with other clusters.
    pub(super) fn with_clusters(&self, faces: Arc<[Cluster]>, wires: Arc<[Cluster]>) -> Self {
        Self { faces, wires, welds: OnceLock::new(), coarse: OnceLock::new(), skinned: OnceLock::new(), ..*self }
    }

    pub(super) fn welds(&self) -> &WeldedVertices {
        self.welds.get_or_init(|| WeldedVertices::new(self))
    }
}

/// Splits each part into clusters. Without a limit on `threads`, a large mesh uses rayon's global pool.
pub(super) fn partition(parts: &[Part], unit: f64, crease: f64, threads: Option<usize>) -> Vec<ClusteredPart> {
    let size: usize = parts.iter().map(|part| part.triangles.len() + part.lines.len() + part.points.len()).sum();
    let cut = |in_parallel: bool| cut_parts(parts, unit, crease, in_parallel);
    match threads {
        _ if size <= BATCH => cut(false),
        None => cut(true),
        Some(..=1) => cut(false),
        Some(most) => match rayon::ThreadPoolBuilder::new().num_threads(most).build() {
            Ok(pool) => pool.install(|| cut(true)),
            Err(_) => cut(false),
        },
    }
}

fn cut_parts(parts: &[Part], unit: f64, crease: f64, in_parallel: bool) -> Vec<ClusteredPart> {
    let scale = unit.recip() as f32;
    let mut shared = Vec::with_capacity(parts.len());
    for run in runs(parts) {
        let uvs = run.iter().flat_map(|part| &part.uvs).map(|&uv| uv.into());
        shared.extend(std::iter::repeat_n((winding_sign(run, scale), repeats(uvs)), run.len()));
    }
    let cut_part = |(part, &(normal_sign, repeats)): (&Part, &(f32, bool))| {
        let find_normals = || CornerNormals::new(part, scale, normal_sign, crease);
        let entries =
            morton_entries(&part.positions, scale, (part.triangles.len(), |at| part.triangles[at]), in_parallel);
        let find_order = || sort_by_morton_code(entries);
        let (normals, order) = if in_parallel && part.triangles.len() > BATCH {
            rayon::join(find_normals, find_order)
        } else {
            (find_normals(), find_order())
        };
        let is_plain_cloud = part.is_plain_cloud() && part.uvs.is_empty() && part.extras.is_empty();
        let wire = |at: usize| if is_plain_cloud { [at as u32; 3] } else { part.wire(at) };
        let wires = (part.lines.len() + part.points.len(), wire);
        let wire_order = sort_by_morton_code(morton_entries(&part.positions, scale, wires, in_parallel));
        ClusteredPart {
            faces: ClusterBuilder { part, scale, normals: Some(&normals), is_plain_cloud: false }
                .clusters(order, in_parallel),
            wires: ClusterBuilder { part, scale, normals: None, is_plain_cloud }.clusters(wire_order, in_parallel),
            has_colors: part.has_colors(),
            has_alpha: part.colors.iter().any(|color| color.a < 1.0) || !is_opaque(&part.byte_colors),
            repeats,
            normal_sign,
            welds: OnceLock::new(),
            coarse: OnceLock::new(),
            skinned: OnceLock::new(),
        }
    };
    if in_parallel && parts.len() > 1 {
        parts.par_iter().zip(&shared).map(cut_part).collect()
    } else {
        parts.iter().zip(&shared).map(cut_part).collect()
    }
}

/// A triangle's index in its part, and the Morton code of its centre.
#[derive(Clone, Copy, Default)]
struct MortonEntry {
    source: u32,
    code: u32,
}

/// The Morton code of each triangle's centre: its position on a Z-order curve.
fn morton_entries(
    positions: &[Vec3],
    scale: f32,
    (count, triangle): (usize, impl Fn(usize) -> [u32; 3] + Sync),
    in_parallel: bool,
) -> Vec<MortonEntry> {
    /// Up to this many triangles are drawn as quickly in the file's order, which a trace then follows.
    const FEW: usize = 1024;

    if count <= FEW {
        return (0..count as u32).map(|source| MortonEntry { source, code: 0 }).collect();
    }
    let position = |vertex: u32| positions[vertex as usize] * scale;
    let center = |source: usize| {
        let [a, b, c] = triangle(source);
        position(a) + position(b) + position(c)
    };
    let (min, max) = bounding_box((0..count).step_by(count / FEW).map(center));
    let cells_per_unit = f32::from(u8::MAX) / (max - min).max_element();
    let spread: [u32; 1 << BITS] =
        std::array::from_fn(|cell| (0..BITS).map(|bit| (cell as u32 >> bit & 1) << (3 * bit)).sum());
    let code = |source: usize| {
        let cell = (center(source) - min) * cells_per_unit;
        spread[usize::from(cell.x as u8)]
            | spread[usize::from(cell.z as u8)] << 1
            | spread[usize::from(cell.y as u8)] << 2
    };

    let entry = |source: usize| MortonEntry { source: source as u32, code: code(source) };
    if in_parallel && count > BATCH {
        (0..count).into_par_iter().map(entry).collect()
    } else {
        (0..count).map(entry).collect()
    }
}

/// Sorts by Morton code, which puts neighbours together: a radix sort, by the low half of each code and then the high.
fn sort_by_morton_code(mut order: Vec<MortonEntry>) -> Vec<MortonEntry> {
    if order.is_sorted_by_key(|entry| entry.code) {
        return order;
    }
    let (mut by_low, digits) = (vec![MortonEntry::default(); order.len()], 1 << (3 * BITS / 2));
    counting_sort(&mut vec![0; digits], order.iter().copied(), |entry| entry.code as usize % digits, &mut by_low);
    counting_sort(&mut vec![0; digits], by_low.iter().copied(), |entry| entry.code as usize / digits, &mut order);
    order
}

/// How many triangles go in the next cluster. It ends where the curve makes its longest jump, so that it is compact.
fn cluster_length(order: &[MortonEntry]) -> usize {
    if order.len() <= Cluster::MAX_TRIANGLES {
        return order.len();
    }
    let jump = |length: &usize| (order[length - 1].code ^ order[*length].code).checked_ilog2();
    (Cluster::MAX_TRIANGLES / 2..=Cluster::MAX_TRIANGLES).max_by_key(jump).unwrap_or(Cluster::MAX_TRIANGLES)
}

/// The triangles of a part, and what is needed to make clusters of them.
struct ClusterBuilder<'a> {
    part: &'a Part,
    scale: f32,
    /// The normals at the corners, or `None` for lines and points.
    normals: Option<&'a CornerNormals<'a>>,
    is_plain_cloud: bool,
}

impl ClusterBuilder<'_> {
    fn clusters(&self, mut order: Vec<MortonEntry>, in_parallel: bool) -> Arc<[Cluster]> {
        /// The number of triangles after which the memory of their entries is given back.
        const STRETCH: usize = 256 * BATCH;
        let mut batches: Vec<Vec<Cluster>> = Vec::new();
        for first in (0..order.len()).step_by(STRETCH).rev() {
            if in_parallel && order.len() > first + BATCH {
                batches.par_extend(order[first..].par_chunks(BATCH).rev().map(|batch| self.cut(batch)));
            } else {
                batches.extend(order[first..].chunks(BATCH).rev().map(|batch| self.cut(batch)));
            }
            order.truncate(first);
            order.shrink_to_fit();
        }
        let (count, mut clusters) = (batches.iter().map(Vec::len).sum(), batches.into_iter().rev().flatten());
        // With a known length they are collected in place.
        (0..count).map(|_: usize| clusters.next().expect("they were counted")).collect()
    }

    /// Makes clusters of these triangles. Each stage is a loop of its own, so that its scattered reads can overlap.
    fn cut(&self, mut order: &[MortonEntry]) -> Vec<Cluster> {
        if self.is_plain_cloud {
            let points: Vec<u32> = order.iter().map(|entry| entry.source).collect();
            let next = || order.split_off(..cluster_length(order)).map(<[_]>::len).filter(|&length| length > 0);
            return point_clusters::cut(self.part, self.scale, &points, &std::iter::from_fn(next).collect::<Vec<_>>());
        }
        let (colored, mapped) = (!self.part.colors.is_empty(), !self.part.uvs.is_empty());
        let extras = &self.part.extras;
        let has_extras =
            self.part.material.physical.as_ref().is_some_and(|it| !it.maps.is_empty()) && !extras.is_empty();
        let vertex_extras = |corner: &Corner| {
            let VertexExtras { tangent, second_uv, .. } = extras[corner.vertex as usize];
            (tangent * self.normals.map_or(1.0, |normals| normals.sign), second_uv)
        };
        let (mut clusters, mut set) = (Vec::new(), VertexSet::default());
        let (mut gathered, mut triangles, mut vertices) = (Vec::new(), Vec::new(), Vec::new());
        while !order.is_empty() {
            gathered.clear();
            gathered.extend(order[..cluster_length(order)].iter().map(|entry| self.corners(entry.source as usize)));
            set.clear();
            triangles.clear();
            for (&triangle, entry) in gathered.iter().zip(order) {
                if set.list.len() + 3 > Cluster::MAX_VERTICES {
                    break;
                }
                let mut add = |corner: usize| set.add(self.normals, triangle, triangle[corner]);
                triangles.push([add(0), add(1), add(2), self.inner_edges(entry.source)]);
            }
            vertices.clear();
            vertices.extend(set.list.iter().map(|corner| self.vertex(corner)));
            let (taken, rest) = order.split_at(triangles.len());
            let sources = taken.iter().map(|entry| entry.source).collect();
            let mut cluster = Cluster::new(&vertices, &triangles, sources, colored, mapped);
            if self.normals.is_none() {
                let colors = set.list.iter().map_while(|corner| self.part.byte_colors.get(corner.vertex as usize));
                cluster = cluster.into_wires(colors.copied().collect());
            }
            clusters.push(if has_extras { cluster.with_extras(&set.list, vertex_extras) } else { cluster });
            order = rest;
        }
        clusters.shrink_to_fit();
        clusters
    }

    #[inline]
    fn corners(&self, source: usize) -> [u32; 3] {
        if self.normals.is_some() { self.part.triangles[source] } else { self.part.wire(source) }
    }

    fn inner_edges(&self, source: u32) -> u8 {
        match self.normals {
            Some(_) => self.part.inner_edges.get(source as usize).copied().unwrap_or(0),
            None => Cluster::WIRE_EDGES,
        }
    }

    #[inline]
    fn vertex(&self, &Corner { vertex, triangle, split_normal }: &Corner) -> ClusterVertex {
        let (part, index) = (self.part, vertex as usize);
        ClusterVertex {
            position: part.positions[index] * self.scale,
            normal: split_normal
                .or_else(|| self.normals.map(|normals| normals.at(triangle, vertex)))
                .unwrap_or(Vec3::Z),
            color: part.colors.get(index).map_or(Vec4::ONE, |color| color.clamped().to_vec4()),
            uv: part.uvs.get(index).copied().unwrap_or_default().into(),
        }
    }
}

/// A vertex of the part, as the first triangle to use it has it.
struct Corner {
    vertex: u32,
    triangle: [u32; 3],
    /// The normal at this corner if the vertex is on a crease, where it is stored once for each of its normals.
    split_normal: Option<Vec3>,
}

/// The vertices of the cluster being cut, found again through a small hash table.
struct VertexSet {
    list: Vec<Corner>,
    /// The hash table. A slot holds one more than an index in `list`, or 0.
    slots: [u16; Self::SLOTS],
}

impl Default for VertexSet {
    fn default() -> Self {
        Self { list: Vec::new(), slots: [0; _] }
    }
}

impl VertexSet {
    const SLOTS: usize = 8 * Cluster::MAX_VERTICES;

    fn clear(&mut self) {
        self.list.clear();
        self.slots.fill(0);
    }

    #[inline(always)]
    fn add(&mut self, normals: Option<&CornerNormals>, triangle: [u32; 3], vertex: u32) -> u8 {
        let split_normal =
            normals.filter(|normals| !normals.is_smooth(vertex)).map(|normals| normals.at(triangle, vertex));
        let mut slot = (hash_index(vertex) >> (32 - Self::SLOTS.ilog2())) as usize;
        while let Some(index) = self.slots[slot].checked_sub(1) {
            let known = &self.list[usize::from(index)];
            if known.vertex == vertex && known.split_normal == split_normal {
                return index as u8;
            }
            slot = (slot + 1) % Self::SLOTS;
        }
        self.list.push(Corner { vertex, triangle, split_normal });
        self.slots[slot] = self.list.len() as u16;
        (self.list.len() - 1) as u8
    }
}
