//! Measures a model: its counts, its size, and whether it is watertight.

pub(crate) mod comparison;
mod edges;
mod instances;
mod seams;
mod shells;
mod summary;
mod tolerance;
mod winding;

use std::collections::HashMap;

use glam::{DVec3, Vec3};

use self::edges::EdgeStats;
pub(crate) use self::summary::{fact_text, number};
use crate::scene::mesh::{Part, PieceName, PositionWelder};
use crate::scene::{Mesh, MeshInstance};

/// The measurements of a mesh, in its own units and axes, after vertices at equal positions are welded, and the
/// ends of open edges within the tolerance.
#[derive(Clone, Debug)]
pub(crate) struct MeshFacts {
    pub triangles: usize,
    pub vertices: usize,
    pub points: usize,
    pub lines: usize,
    /// The least and the greatest of each coordinate.
    pub bounds: [DVec3; 2],
    /// The greatest difference along each axis at which the ends of open edges are joined.
    pub tolerance: f64,
    /// How many distinct positions were joined to another within the tolerance.
    pub joined_vertices: usize,
    pub area: f64,
    /// The enclosed volume, if the mesh is watertight and has an inside.
    pub volume: Option<f64>,
    /// The edges that have one triangle.
    pub open_edges: EdgeList,
    /// The edges that have more than two triangles.
    pub nonmanifold_edges: EdgeList,
    /// How many edges lie between two triangles that face opposite ways.
    pub flipped_edges: usize,
    /// How many solids of a watertight mesh face inwards.
    pub inside_out: usize,
    /// The counts for each part name, in the order of the file.
    pub parts: Vec<PartFacts>,
    /// Whether any triangle has three distinct corners.
    has_edges: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct EdgeList {
    pub count: usize,
    /// The ends of each edge. Of a model's instances, only the first million edges are listed.
    pub ends: Vec<[DVec3; 2]>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct PartFacts {
    /// The name as the file has it, and so not yet safe to print. `None` stands for everything unnamed.
    pub name: PieceName,
    pub triangles: usize,
    pub lines: usize,
    pub points: usize,
}

impl MeshFacts {
    pub fn of(mesh: &Mesh) -> Self {
        let facts =
            if mesh.has_instances() { instances::measure(mesh) } else { Self::of_parts(mesh.parts(), mesh.origin()) };
        let named = by_name(mesh.parts());
        let count = |length: fn(&PartFacts) -> usize| named.iter().map(length).sum();
        let (triangles, points, lines) = (count(|it| it.triangles), count(|it| it.points), count(|it| it.lines));
        Self { triangles, points, lines, parts: named, ..facts }
    }

    /// The same as [`Self::of`], but splats or a huge cloud get 0 for their vertices: to count them takes longer than to load them.
    pub fn quickly(mesh: &Mesh) -> Self {
        const HUGE: usize = 1 << 20;
        let points = mesh.parts().iter().map(|part| part.points.len()).sum();
        if points < HUGE && mesh.splats().is_none() || !mesh.is_points() || mesh.has_instances() {
            return Self::of(mesh);
        }
        let bounds = BoundsAndArea::of(mesh.parts()).bounds;
        let corners = Self::of_parts(&[Part::of_points(bounds.to_vec())], mesh.origin());
        Self { vertices: 0, points, parts: by_name(mesh.parts()), ..corners }
    }

    /// Measures the parts that are not hidden.
    pub fn of_shown(instance: &MeshInstance) -> Self {
        if instance.hidden.is_empty() {
            return Self::of(&instance.mesh);
        }
        let shown = instance.mesh.parts().iter().filter_map(|part| part.filtered(|name| !instance.hides(name)));
        Self::of(&Mesh::from_parts(instance.mesh.origin(), shown.collect()))
    }

    /// Adds up the facts of files that share a space, and are not welded to each other. Each file becomes a part.
    pub fn of_files<'a>(files: impl Iterator<Item = (&'a str, &'a Self)>) -> Self {
        let mut sum = Self::of_parts(&[], DVec3::ZERO);
        for (name, file) in files {
            let Self { triangles, lines, points, bounds: [min, max], .. } = *file;
            sum.bounds =
                if sum.parts.is_empty() { [min, max] } else { [sum.bounds[0].min(min), sum.bounds[1].max(max)] };
            sum.parts.push(PartFacts { name: Some(name.into()), triangles, lines, points });
            (sum.triangles, sum.lines, sum.points) =
                (sum.triangles + triangles, sum.lines + lines, sum.points + points);
            (sum.vertices, sum.area) = (sum.vertices + file.vertices, sum.area + file.area);
            sum.volume = file.volume.map(|volume| volume + sum.volume.unwrap_or(0.0)).or(sum.volume);
            for (all, own) in
                [(&mut sum.open_edges, &file.open_edges), (&mut sum.nonmanifold_edges, &file.nonmanifold_edges)]
            {
                all.count += own.count;
                all.ends.extend(&own.ends);
            }
            (sum.flipped_edges, sum.inside_out) =
                (sum.flipped_edges + file.flipped_edges, sum.inside_out + file.inside_out);
            sum.has_edges |= file.has_edges;
        }
        Self { volume: sum.volume.filter(|_| sum.is_watertight()), ..sum }
    }

    /// Measures parts where their own coordinates put them, but leaves the counts of primitives and names empty.
    fn of_parts(parts: &[Part], origin: DVec3) -> Self {
        let topology = |welded: &WeldedMesh| rayon::join(|| EdgeStats::of(welded), || shells::of_consistent(welded));
        let weld = || {
            let welded = WeldedMesh::new(parts);
            (topology(&welded), welded)
        };
        let (((mut edges, mut shells), mut welded), measures) = rayon::join(weld, || BoundsAndArea::of(parts));
        let tolerance = tolerance::of(&welded.positions, origin, measures.bounds);
        let joined_vertices = seams::join(&mut welded, &edges.open, tolerance);
        if joined_vertices > 0 {
            (edges, shells) = topology(&welded);
        }
        let segments = |edges: &[[u32; 2]]| EdgeList {
            count: edges.len(),
            ends: edges.iter().map(|edge| edge.map(|end| origin + welded.positions[end as usize].as_dvec3())).collect(),
        };
        let mut facts = Self {
            triangles: 0,
            vertices: welded.positions.len(),
            points: 0,
            lines: 0,
            bounds: measures.bounds.map(|corner| origin + DVec3::from_array(corner.to_array().map(as_written))),
            tolerance,
            joined_vertices,
            area: measures.area,
            volume: None,
            open_edges: segments(&edges.open),
            nonmanifold_edges: segments(&edges.nonmanifold),
            flipped_edges: edges.flipped,
            inside_out: 0,
            parts: Vec::new(),
            has_edges: edges.count > 0,
        };
        if facts.is_watertight() {
            let shells = if edges.flipped == 0 { Some(shells) } else { winding::shells(&welded) };
            let measured = shells.as_deref().map(shells::measure);
            (facts.volume, facts.inside_out) = (measured.map(|it| it.0), measured.map_or(0, |it| it.1));
        }
        facts
    }

    pub fn size(&self) -> DVec3 {
        self.bounds[1] - self.bounds[0]
    }

    /// Whether the mesh is watertight, and every face points outwards.
    pub fn is_sound(&self) -> bool {
        self.is_watertight() && self.flipped_edges == 0 && self.inside_out == 0
    }

    /// Whether the mesh has faces, and exactly two meet at each edge.
    pub fn is_watertight(&self) -> bool {
        self.has_edges && self.open_edges.count == 0 && self.nonmanifold_edges.count == 0
    }
}

/// Returns the shortest decimal that gives this number, which is most likely what the file says.
fn as_written(number: f32) -> f64 {
    number.to_string().parse().unwrap_or(number.into())
}

/// A mesh whose parts share one list of distinct positions.
struct WeldedMesh<'a> {
    positions: Vec<Vec3>,
    /// The triangles of each part, and the index in `positions` of each of its vertices.
    parts: Vec<(&'a [[u32; 3]], Vec<u32>)>,
}

impl<'a> WeldedMesh<'a> {
    fn new(parts: &'a [Part]) -> Self {
        let mut welder = PositionWelder::new(parts.iter().map(|part| part.positions.len()).sum());
        let parts = parts.iter().map(|part| (&part.triangles[..], welder.weld(&part.positions))).collect();
        Self { positions: welder.positions, parts }
    }

    /// Calls `take` for each triangle. One with two corners at the same position is skipped, since it encloses nothing.
    #[inline(always)]
    fn each_triangle(&self, mut take: impl FnMut([u32; 3])) {
        for (triangles, indices) in &self.parts {
            for &[a, b, c] in *triangles {
                let [a, b, c] = [indices[a as usize], indices[b as usize], indices[c as usize]];
                if a != b && b != c && c != a {
                    take([a, b, c]);
                }
            }
        }
    }
}

struct BoundsAndArea {
    bounds: [Vec3; 2],
    area: f64,
}

impl BoundsAndArea {
    fn of(parts: &[Part]) -> Self {
        let positions = || parts.iter().flat_map(|part| &part.positions);
        let first = positions().next().copied().unwrap_or_default();
        let bounds = positions().fold([first; 2], |[min, max], &position| [min.min(position), max.max(position)]);
        let mut area = 0.0;
        for Part { positions, triangles, .. } in parts {
            let corner = |corner: u32| positions[corner as usize].as_dvec3();
            for &[a, b, c] in triangles {
                let normal = (corner(b) - corner(a)).cross(corner(c) - corner(a));
                area += normal.length();
            }
        }
        Self { bounds, area: area / 2.0 }
    }
}

fn by_name(parts: &[Part]) -> Vec<PartFacts> {
    let (mut named, mut indices) = (Vec::<PartFacts>::new(), HashMap::new());
    let mut add = |name: &PieceName, [triangles, lines, points]: [usize; 3]| {
        let index = *indices.entry(name.clone()).or_insert_with(|| {
            named.push(PartFacts { name: name.clone(), ..PartFacts::default() });
            named.len() - 1
        });
        let part = &mut named[index];
        (part.triangles, part.lines, part.points) =
            (part.triangles + triangles, part.lines + lines, part.points + points);
    };
    for part in parts {
        let Some(pieces) = &part.pieces else {
            part.placements().for_each(|it| add(it.name, [part.triangles.len(), part.lines.len(), part.points.len()]));
            continue;
        };
        for (kind, list) in [&pieces.triangles, &pieces.lines, &pieces.points].into_iter().enumerate() {
            for run in list.chunk_by(|a, b| a == b) {
                add(&pieces.names[run[0] as usize], [0, 1, 2].map(|own| if own == kind { run.len() } else { 0 }));
            }
        }
    }
    named
}

#[cfg(test)]
mod tests;
