//! From the separate lists of an OBJ file to one part for each material.

use std::mem;
use std::path::Path;

use glam::{DVec3, Vec3};

use super::block::UNCOLORED;
use super::elements::{ABSENT, Elements};
use super::geometry::ObjGeometry;
use crate::base::color::Color;
use crate::load::files::FileReader;
use crate::load::model::mtl;
use crate::load::model::vertices::{VertexSplitter, gather};
use crate::scene::mesh::Part;

impl ObjGeometry {
    /// The origin and the parts of the model in the file at `path`.
    pub(in crate::load) fn into_parts(mut self, path: &Path, files: &mut FileReader) -> (DVec3, Vec<Part>) {
        self.warn_of_skipped(path, files);
        let colors = self.vertex_colors();
        let (origin, positions) = self.positions.finish();
        let shared = Part { positions, colors, ..Part::default() };
        if self.groups.is_empty() {
            let points = (0..shared.positions.len() as u32).collect();
            let normals = Some(self.normals).filter(|list| list.len() == shared.positions.len());
            return (origin, vec![Part { points, normals: normals.unwrap_or_default(), ..shared }]);
        }

        let (names, mut groups): (Vec<_>, Vec<_>) = self.groups.into_iter().unzip();
        for group in &mut groups {
            group.forget(self.skipped.absent);
        }
        let mut parts = match &mut groups[..] {
            [only] if only.extras.is_empty() => vec![with_elements(shared, mem::take(only))],
            _ => {
                let mut splitter = VertexSplitter::new(shared.positions.len());
                let lists = Part { uvs: self.uvs, normals: self.normals, ..shared };
                groups.into_iter().map(|group| split(group, &lists, &mut splitter)).collect()
            }
        };
        let materials = mtl::load(&self.libraries, &names, path, files);
        let piece_names = self.grouping.names.into();
        for ((part, material), group_runs) in parts.iter_mut().zip(materials).zip(&self.group_runs) {
            material.apply(part);
            group_runs.apply(part, &piece_names, self.grouping.has_smoothing);
        }
        (origin, parts)
    }

    fn warn_of_skipped(&self, path: &Path, files: &mut FileReader) {
        if let Some(keyword) = &self.skipped.unknown {
            files.warn(path, format!("unknown statements are ignored; the first is `{keyword}`"));
        }
        if let count @ 1.. = self.skipped.short_faces {
            files.warn(path, format!("faces of fewer than three corners are left out: {count}"));
        }
        let absent = match self.skipped.absent {
            [true, true] => Some("texture coordinates and normals"),
            [true, _] => Some("texture coordinates"),
            [_, true] => Some("normals"),
            _ => None,
        };
        if let Some(absent) = absent {
            files.warn(
                path,
                format!("faces refer to {absent}, but the file has none; the faces are drawn without them"),
            );
        }
        if self.skipped.free_form {
            files.warn(path, "free-form curves and surfaces are left out; export them as polygons");
        }
    }

    /// A colour for each position, or an empty list. Files give channels up to 1 or up to 255.
    fn vertex_colors(&mut self) -> Vec<Color> {
        let mut colors = mem::take(&mut self.colors);
        if colors.is_empty() {
            colors = mem::take(&mut self.polypaint);
        }
        if !colors.is_empty() {
            colors.resize(self.positions.len(), UNCOLORED);
        }
        let full = if colors.iter().any(|color| color.max_element() > 2.0) { 255.0 } else { 1.0 };
        let color = |channels: Vec3| {
            let [r, g, b] = (channels / full).clamp(Vec3::ZERO, Vec3::ONE).to_array();
            if channels.is_finite() { Color::rgb(r, g, b) } else { Color::WHITE }
        };
        colors.into_iter().map(color).collect()
    }
}

fn with_elements(vertices: Part, elements: Elements) -> Part {
    let Elements { triangles, inner_edges, lines, points, .. } = elements;
    Part { triangles, inner_edges, lines, points, ..vertices }
}

/// Gives `elements` vertices of their own, made from the file's `lists`.
fn split(mut elements: Elements, lists: &Part, splitter: &mut VertexSplitter<[u32; 2]>) -> Part {
    let extras = mem::take(&mut elements.extras).into_iter();
    let extras = extras.chain(std::iter::repeat(Elements::NO_EXTRAS));
    for (triangle, extras) in elements.triangles.iter_mut().zip(extras) {
        for (corner, extra) in triangle.iter_mut().zip(extras) {
            *corner = splitter.vertex(*corner, extra);
        }
    }
    for end in elements.lines.iter_mut().flatten().chain(&mut elements.points) {
        *end = splitter.vertex(*end, [ABSENT; 2]);
    }
    let vertices = splitter.take();
    let positions = || vertices.iter().map(|vertex| vertex.0);
    let part = Part {
        positions: gather(&lists.positions, positions()),
        colors: gather(&lists.colors, positions()),
        uvs: gather_some(&lists.uvs, vertices.iter().map(|vertex| vertex.1[0])),
        normals: gather_some(&lists.normals, vertices.iter().map(|vertex| vertex.1[1])),
        ..Part::default()
    };
    with_elements(part, elements)
}

/// The values of `list` at `indices`, with zero for an absent index. The result is empty if all are absent.
fn gather_some<T: Copy + Default>(list: &[T], indices: impl Iterator<Item = u32> + Clone) -> Vec<T> {
    if indices.clone().all(|index| index == ABSENT) {
        return Vec::new();
    }
    indices.map(|index| list.get(index as usize).copied().unwrap_or_default()).collect()
}
