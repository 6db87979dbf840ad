//! Cutting a mesh into clusters. This is done once, however many frames follow.

use std::sync::Arc;

use glam::{Vec3, Vec4};
use rayon::prelude::*;

use super::Part;
use super::cluster::{Cluster, ClusterVertex, bounding_box};
use super::normals::{Normals, scatter};

/// Triangles for one job. Fewer are not worth waking the thread pool for.
const BATCH: usize = 64 * Cluster::MOST_TRIANGLES;

#[derive(Debug)]
pub(crate) struct ClusteredPart {
    pub faces: Arc<[Cluster]>,
    /// The lines and points, as triangles without area that have one outer edge.
    pub wires: Arc<[Cluster]>,
    /// Whether a vertex has an alpha below 1.
    pub has_alpha: bool,
}

pub(super) fn partition(parts: &[Part], unit: f64, crease: f64) -> Vec<ClusteredPart> {
    let scale = unit.recip() as f32;
    let cut_part = |part: &Part| {
        let find_normals = || Normals::new(part, scale, crease);
        let find_order = || spatial_order(&part.positions, scale, &part.triangles);
        let (normals, order) = if part.triangles.len() > BATCH {
            rayon::join(find_normals, find_order)
        } else {
            (find_normals(), find_order())
        };
        let lines = part.lines.iter().map(|&[a, b]| [a, b, b]);
        let wires: Vec<[u32; 3]> =
            lines.chain(part.points.iter().map(|&point| [point; 3])).collect();
        let wire_order = spatial_order(&part.positions, scale, &wires);
        ClusteredPart {
            faces: Source { part, scale, triangles: &part.triangles, normals: Some(&normals) }
                .clusters(&order),
            wires: Source { part, scale, triangles: &wires, normals: None }.clusters(&wire_order),
            has_alpha: part.colors.iter().any(|color| color.a < 1.0),
        }
    };
    if parts.len() > 1 && parts.iter().map(|part| part.triangles.len()).sum::<usize>() > BATCH {
        parts.par_iter().map(cut_part).collect()
    } else {
        parts.iter().map(cut_part).collect()
    }
}

/// The triangles' indices along a Z-order curve through their centres, whatever order the file has them in.
fn spatial_order(positions: &[Vec3], scale: f32, triangles: &[[u32; 3]]) -> Vec<u32> {
    /// So few are drawn as quickly in the file's order, which a trace then follows.
    const FEW: usize = 1024;
    const BITS: u32 = 10;

    if triangles.len() <= FEW {
        return (0..triangles.len() as u32).collect();
    }
    let center = |triangle: &[u32; 3]| {
        triangle.iter().map(|&vertex| positions[vertex as usize] * scale).sum::<Vec3>()
    };
    let (min, max) = bounding_box(triangles.iter().step_by(triangles.len() / FEW).map(center));
    let last_cell = ((1 << BITS) - 1) as f32;
    let cells_per_unit = last_cell / (max - min).max_element();
    let spread: Vec<u32> = (0..1u32 << BITS)
        .map(|cell| (0..BITS).map(|bit| (cell >> bit & 1) << (3 * bit)).sum())
        .collect();
    let key = |(index, triangle): (usize, &[u32; 3])| {
        let cell =
            ((center(triangle) - min) * cells_per_unit).min(Vec3::splat(last_cell)).as_uvec3();
        let code =
            spread[cell.x as usize] | spread[cell.z as usize] << 1 | spread[cell.y as usize] << 2;
        u64::from(code) << 32 | index as u64
    };
    let mut keys: Vec<u64>;
    if triangles.len() > BATCH {
        keys = triangles.par_iter().enumerate().map(key).collect();
        keys.par_sort_unstable();
    } else {
        keys = triangles.iter().enumerate().map(key).collect();
        keys.sort_unstable();
    }
    keys.into_iter().map(|key| key as u32).collect()
}

/// What clusters are cut from.
struct Source<'a> {
    part: &'a Part,
    scale: f32,
    triangles: &'a [[u32; 3]],
    /// `None` for lines and points.
    normals: Option<&'a Normals<'a>>,
}

impl Source<'_> {
    fn clusters(&self, order: &[u32]) -> Arc<[Cluster]> {
        if order.len() <= BATCH {
            return self.cut(order).into();
        }
        let batches: Vec<Vec<Cluster>> =
            order.par_chunks(BATCH).map(|batch| self.cut(batch)).collect();
        batches.into_iter().flatten().collect()
    }

    fn cut(&self, mut order: &[u32]) -> Vec<Cluster> {
        const ONLY_FIRST_EDGE: u8 = 0b110;
        let (colored, mapped) = (!self.part.colors.is_empty(), !self.part.uvs.is_empty());
        let (mut clusters, mut vertices, mut triangles) =
            (Vec::new(), VertexSet::default(), Vec::new());
        while !order.is_empty() {
            vertices.clear();
            triangles.clear();
            for &source in order.iter().take(Cluster::MOST_TRIANGLES) {
                if vertices.list.len() + 3 > Cluster::MOST_VERTICES {
                    break;
                }
                let triangle = self.triangles[source as usize];
                let inner_edges = match self.normals {
                    Some(_) => self.part.inner_edges.get(source as usize).copied().unwrap_or(0),
                    None => ONLY_FIRST_EDGE,
                };
                let mut add = |corner: usize| vertices.add(self, triangle, triangle[corner]);
                triangles.push([add(0), add(1), add(2), inner_edges]);
            }
            let (sources, rest) = order.split_at(triangles.len());
            clusters.push(Cluster::new(&vertices.list, &triangles, sources, colored, mapped));
            order = rest;
        }
        clusters
    }
}

/// The vertices of the cluster being cut, found again through a small hash table.
struct VertexSet {
    list: Vec<ClusterVertex>,
    /// A vertex of the part, and its place in `list`.
    slots: [(u32, u8); Self::SLOTS],
}

impl Default for VertexSet {
    fn default() -> Self {
        Self { list: Vec::new(), slots: [Self::FREE; Self::SLOTS] }
    }
}

impl VertexSet {
    const SLOTS: usize = 4 * Cluster::MOST_VERTICES;
    const FREE: (u32, u8) = (u32::MAX, 0);

    fn clear(&mut self) {
        self.list.clear();
        self.slots.fill(Self::FREE);
    }

    #[inline]
    fn add(&mut self, source: &Source, triangle: [u32; 3], vertex: u32) -> u8 {
        let normal = || source.normals.map_or(Vec3::Z, |normals| normals.at(triangle, vertex));
        let split_normal =
            source.normals.is_some_and(|normals| !normals.is_smooth(vertex)).then(normal);
        let mut slot = (scatter(vertex) >> (32 - Self::SLOTS.ilog2())) as usize;
        while self.slots[slot] != Self::FREE {
            let (known, index) = self.slots[slot];
            if known == vertex
                && split_normal.is_none_or(|normal| self.list[usize::from(index)].normal == normal)
            {
                return index;
            }
            slot = (slot + 1) % Self::SLOTS;
        }
        let (part, index) = (source.part, self.list.len() as u8);
        self.list.push(ClusterVertex {
            position: part.positions[vertex as usize] * source.scale,
            normal: split_normal.unwrap_or_else(normal),
            color: part.colors.get(vertex as usize).map_or(Vec4::ONE, |color| color.to_vec4()),
            uv: part.uvs.get(vertex as usize).copied().unwrap_or_default().into(),
        });
        self.slots[slot] = (vertex, index);
        index
    }
}
