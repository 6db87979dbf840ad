//! What the elements of a PLY file mean.

use std::ops::Range;

use glam::DVec3;

use super::colors::ColorCollector;
use super::compressed::CompressedSplats;
use super::header::Element;
use super::properties::PropertyCollector;
use super::rows::RowReader;
use crate::base::color::Color;
use crate::base::error::{Error, Result};
use crate::load::model::faces;
use crate::load::model::vertices::check_size;
use crate::load::model::words::ParseResult;
use crate::scene::mesh::{Domain, Part, Property, Splats};

const INDEX_LIST: &[&str] = &["vertex_indices", "vertex_index", "vertex_ids", "indices"];

/// The mesh in a PLY file. The per-triangle lists may be shorter than the list of triangles.
#[derive(Default)]
pub(super) struct PlyMesh {
    pub origin: DVec3,
    /// The vertices, triangles, lines and points.
    pub part: Part,
    pub triangle_colors: Vec<Color>,
    pub triangle_uvs: Vec<[[f32; 2]; 3]>,
    /// The index of each triangle's texture among those in the header.
    pub triangle_textures: Vec<u32>,
    /// The range of lines that come from the element `edge`. `edge_colors` has a colour for each, or is empty.
    pub edges: Range<usize>,
    pub edge_colors: Vec<Color>,
    pub properties: Vec<Property>,
    pub splats: Option<Splats>,
    /// The degree of the splats' harmonics in the file, which may be higher than theirs.
    pub degree: usize,
    vertex_count: usize,
}

impl PlyMesh {
    pub fn read(elements: &[Element], body: &mut dyn RowReader) -> ParseResult<Self> {
        let find = |name: &str| elements.iter().position(|element| element.name == name);
        let vertices = find("vertex").ok_or_else(|| Error::invalid("there is no `vertex` element"))?;
        let (faces, strips, edges) = (find("face"), find("tristrips"), find("edge"));
        let mut compressed = CompressedSplats::of(&elements[vertices]);
        let last = [faces, strips, edges, compressed.as_ref().and(find("sh"))]
            .into_iter()
            .flatten()
            .fold(vertices, usize::max);
        let mut content = Self { vertex_count: elements[vertices].count, ..Self::default() };
        let is_cloud = [faces, strips, edges].into_iter().flatten().all(|place| elements[place].count == 0);
        for (place, element) in elements[..=last].iter().enumerate() {
            match (Some(place), &mut compressed) {
                _ if element.count == 0 => {}
                (_, Some(splats)) if element.name == "chunk" => splats.read_chunks(element, body)?,
                (_, Some(splats)) if element.name == "sh" => splats.read_harmonics(element, body)?,
                (_, Some(splats)) if place == vertices => {
                    let (positions, colors) = splats.read_vertices(element, body)?;
                    ((content.origin, content.part.positions), content.part.colors) = (positions.finish(), colors);
                }
                _ if place == vertices => content.read_vertices(element, body, is_cloud)?,
                (place, _) if place == faces => content.read_faces(element, body)?,
                (place, _) if place == strips => content.read_strips(element, body)?,
                (place, _) if place == edges => content.read_edges(element, body)?,
                _ => body.each_row(element, |_| Ok(()))?,
            }
        }
        if let Some(compressed) = compressed.filter(|_| is_cloud) {
            (content.splats, content.degree) = (compressed.finish(&content.part.positions), compressed.degree());
        }
        let Part { triangles, file_indices, .. } = &mut content.part;
        if !file_indices.triangles.is_empty() {
            file_indices.triangles.resize(triangles.len(), u32::MAX);
        }
        Ok(content)
    }

    fn read_faces(&mut self, element: &Element, body: &mut dyn RowReader) -> ParseResult<()> {
        let indices = element.list(INDEX_LIST).ok_or_else(|| element.missing_error("`vertex_indices`"))?;
        let (uvs, texture) = (element.list(&["texcoord"]), element.number(&["texnumber"]));
        let mut colors = ColorCollector::of(element);
        let mut properties = PropertyCollector::of(element, Domain::Cells, |at| colors.uses(at));
        let (mut corners, mut face) = (Vec::new(), 0);
        body.each_row(element, |row| {
            corners.clear();
            for &index in &row.lists[indices] {
                corners.push(self.index(index)?);
            }
            let Part { triangles, inner_edges, lines, points, file_indices, .. } = &mut self.part;
            let first = triangles.len();
            match corners[..] {
                [a, b, c] => triangles.push([a, b, c]),
                [from, to] => lines.push([from, to]),
                [point] => points.push(point),
                _ => triangles.extend(faces::fan(&corners)),
            }
            faces::mark_fan(inner_edges, first, corners.len());
            colors.fill_to(triangles.len(), row);
            if !properties.is_empty() {
                properties.push(row);
                // What other elements have added belongs to no face.
                file_indices.triangles.resize(first, u32::MAX);
                file_indices.triangles.resize(triangles.len(), face);
                face += 1;
            }
            if let Some(uvs) = uvs.map(|uvs| row.lists[uvs].as_chunks::<2>().0)
                && uvs.len() == corners.len()
            {
                self.triangle_uvs.resize(first, [[0.0; 2]; 3]);
                let narrow = |fan: [[f64; 2]; 3]| fan.map(|uv| uv.map(|value| value as f32));
                self.triangle_uvs.extend(faces::fan(uvs).map(narrow));
            }
            if let Some(texture) = texture {
                // -1, for no texture, becomes a number that none has.
                self.triangle_textures.resize(triangles.len(), row.numbers[texture] as i32 as u32);
            }
            check_size(0, triangles.len() + lines.len() + points.len())
        })?;
        self.properties.extend(properties.finish());
        self.triangle_colors = colors.finish();
        Ok(())
    }

    /// Reads triangle strips. An index of -1 starts a new strip.
    fn read_strips(&mut self, element: &Element, body: &mut dyn RowReader) -> ParseResult<()> {
        let indices = element.list(INDEX_LIST).ok_or_else(|| element.missing_error("`vertex_indices`"))?;
        body.each_row(element, |row| {
            for strip in row.lists[indices].split(|&index| index as i64 as i32 == -1) {
                let corners: Result<Vec<_>> = strip.iter().map(|&index| self.index(index)).collect();
                self.part.triangles.extend(faces::strip(&corners?));
            }
            check_size(0, self.part.triangles.len())
        })
    }

    fn read_edges(&mut self, element: &Element, body: &mut dyn RowReader) -> ParseResult<()> {
        let ends = element.numbers([&["vertex1", "v1"], &["vertex2", "v2"]]);
        let list = element.list(INDEX_LIST);
        let (first, mut colors) = (self.part.lines.len(), ColorCollector::of(element));
        body.each_row(element, |row| {
            let ends = ends.map(|ends| ends.map(|end| row.numbers[end]));
            let path = list.map_or(&[][..], |list| &row.lists[list]);
            for pair in ends.as_ref().map_or(path, |ends| ends).windows(2) {
                self.part.lines.push([self.index(pair[0])?, self.index(pair[1])?]);
            }
            colors.fill_to(self.part.lines.len() - first, row);
            check_size(0, self.part.lines.len())
        })?;
        (self.edges, self.edge_colors) = (first..self.part.lines.len(), colors.finish());
        Ok(())
    }

    #[inline]
    fn index(&self, value: f64) -> Result<u32> {
        let (index, count) = (value as u32, self.vertex_count);
        if f64::from(index) == value && (index as usize) < count {
            return Ok(index);
        }
        Err(Error::invalid(format!("index {value} is out of range: there are {count} vertices")))
    }
}
