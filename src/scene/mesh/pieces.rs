//! Named pieces within one part.
//!
//! A file may name thousands of groups that share a material. They stay in one part, which is drawn as quickly and
//! lit as evenly as if it had no names, until something has to tell them apart.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use super::{Bounds, FileIndices, Mesh, Part};

/// The name of a group, solid or node in a model's file, if it has one.
pub(crate) type PieceName = Option<Arc<str>>;

/// The piece that each triangle, line and point of a part belongs to, as an index into `names`.
#[derive(Clone, Debug, Default)]
pub(crate) struct PieceTable {
    pub names: Arc<[PieceName]>,
    pub triangles: Vec<u32>,
    pub lines: Vec<u32>,
    pub points: Vec<u32>,
}

impl Part {
    /// The name of the piece that one of the part's triangles belongs to.
    pub fn name_of_triangle(&self, triangle: usize) -> Option<&Arc<str>> {
        self.pieces.as_ref().map_or(&self.name, |it| &it.names[it.triangles[triangle] as usize]).as_ref()
    }

    /// Sets the part's name if there is only one piece, and otherwise keeps the table.
    pub fn set_pieces(&mut self, pieces: PieceTable) {
        let mut all = pieces.triangles.iter().chain(&pieces.lines).chain(&pieces.points);
        let Some(first) = all.next() else { return };
        if all.all(|piece| piece == first) {
            self.name.clone_from(&pieces.names[*first as usize]);
        } else {
            self.pieces = Some(pieces);
        }
    }

    fn divided(&self) -> Vec<Self> {
        let Some(pieces) = &self.pieces else { return vec![self.clone()] };
        let mut parts = BTreeMap::<u32, Self>::new();
        for (index, &piece) in pieces.triangles.iter().enumerate() {
            let part = parts.entry(piece).or_default();
            part.triangles.push(self.triangles[index]);
            part.inner_edges.extend(self.inner_edges.get(index));
            part.smoothing.extend(self.smoothing.get(index));
        }
        for (&piece, &line) in pieces.lines.iter().zip(&self.lines) {
            parts.entry(piece).or_default().lines.push(line);
        }
        for (&piece, &point) in pieces.points.iter().zip(&self.points) {
            parts.entry(piece).or_default().points.push(point);
        }
        let complete = |(piece, mut part): (u32, Self)| {
            let (mut numbers, mut vertices) = (HashMap::new(), Vec::new());
            let lists = [part.triangles.as_flattened_mut(), part.lines.as_flattened_mut(), &mut part.points];
            for index in lists.into_iter().flatten() {
                *index = *numbers.entry(*index).or_insert_with(|| {
                    vertices.push(*index);
                    vertices.len() as u32 - 1
                });
            }
            Self { name: pieces.names[piece as usize].clone(), ..self.copy_vertices_into(&vertices, part) }
        };
        parts.into_iter().map(complete).collect()
    }

    /// Returns `part` with this part's material, and with a copy of the listed vertices of this part.
    pub(super) fn copy_vertices_into(&self, vertices: &[u32], part: Self) -> Self {
        fn gather<T: Copy>(list: &[T], vertices: &[u32]) -> Vec<T> {
            vertices.iter().map_while(|&vertex| list.get(vertex as usize).copied()).collect()
        }
        Self {
            positions: gather(&self.positions, vertices),
            normals: gather(&self.normals, vertices),
            uvs: gather(&self.uvs, vertices),
            colors: gather(&self.colors, vertices),
            byte_colors: gather(&self.byte_colors, vertices),
            file_indices: FileIndices {
                vertices: self.file_indices.points_of(vertices.iter().copied()),
                ..part.file_indices
            },
            material: self.material.clone(),
            ..part
        }
    }
}

impl Mesh {
    /// The names of a model's parts, each once, for [`Object::hide`](crate::Object::hide). They may hold control characters.
    #[must_use]
    pub fn part_names(&self) -> Vec<&str> {
        let (mut seen, mut names) = (HashSet::new(), Vec::new());
        for part in self.parts() {
            let in_pieces = part.pieces.iter().flat_map(|pieces| {
                let all = [&pieces.triangles, &pieces.lines, &pieces.points].into_iter();
                all.flat_map(|list| list.chunk_by(PartialEq::eq)).map(|run| &pieces.names[run[0] as usize])
            });
            names.extend(
                in_pieces
                    .chain(part.placements().map(|placement| placement.name))
                    .filter_map(Option::as_deref)
                    .filter(|&name| seen.insert(name)),
            );
        }
        names
    }

    /// The same mesh with separate parts for each piece, so that [`Part::name`] is enough. It has the same bounds.
    pub(crate) fn divided(&self) -> Self {
        if self.parts().iter().all(|part| part.pieces.is_none()) {
            return self.clone();
        }
        let divide = || {
            let divided = self.with_parts(self.parts().iter().flat_map(Part::divided).collect());
            divided.0.bounds.get_or_init(|| Bounds { extremes: self.bounds().extremes.clone(), ..*self.bounds() });
            divided
        };
        self.0.divided.get_or_init(divide).clone()
    }

    /// The name of the piece that a triangle belongs to. Triangles are numbered through all the parts.
    pub(crate) fn name_of_triangle(&self, mut triangle: usize) -> PieceName {
        for part in self.parts() {
            match (triangle.checked_sub(part.triangles.len() * part.copies()), &part.instances) {
                (Some(later), _) => triangle = later,
                (None, Some(instances)) => return instances[triangle / part.triangles.len()].name.clone(),
                (None, None) => return part.name_of_triangle(triangle).cloned(),
            }
        }
        None
    }
}
