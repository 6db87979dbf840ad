//! Reading off what a model's file says about one of its points or cells.

use glam::DVec3;

use super::field::{Element, Field};
use super::{Domain, Mesh, Part};

/// A point or a cell of a file, or both.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Probe {
    /// The indices in the file, where they are known.
    pub point: Option<usize>,
    pub cell: Option<usize>,
    /// The position of the point, or else the middle of the cell. It may be unknown for what the mesh leaves out.
    pub position: Option<DVec3>,
    /// Whether it lies within a volume, of which the mesh is the surface.
    pub is_inside: bool,
}

impl Mesh {
    /// The name and the value of each property at a probe.
    pub(crate) fn values_at<'a>(&'a self, probe: &'a Probe) -> impl Iterator<Item = (&'a str, f64)> {
        self.properties().iter().filter_map(|property| {
            let index = if property.domain == Domain::Points { probe.point } else { probe.cell };
            Some((property.name.as_str(), property.values.get(index?)))
        })
    }

    /// Whether the vertices are the points of a file, which a user can look up there.
    pub(crate) fn has_file_points(&self) -> bool {
        !self.properties().is_empty()
            || matches!(self.parts(), [part] if self.is_points() && part.instances.is_none() && part.rig.is_none())
    }

    /// The corner of a triangle that is nearest to `place`, and the triangle's cell. Triangles count through the parts.
    pub(crate) fn probe_triangle(&self, triangle: usize, place: DVec3) -> Option<Probe> {
        let (part, triangle) = self.nth(triangle, |part| part.triangles.len())?;
        let primitives = std::iter::once((part, Element::Triangle(triangle)));
        self.nearest(primitives, |position| position.distance_squared(place))
    }

    /// The point or the end of a line that is drawn at `place`, for an eye that looks `along` a unit vector.
    pub(crate) fn probe_wire(&self, place: DVec3, along: DVec3) -> Option<Probe> {
        /// A point's square is wide, but its depth is exact. So depth tells it from its neighbours.
        const DEPTH_WEIGHT: f64 = 100.0;
        let weight = if self.is_points() { DEPTH_WEIGHT } else { 0.0 };
        let wires = self.parts().iter().flat_map(|it| it.primitives().skip(it.triangles.len()).map(move |at| (it, at)));
        self.nearest(wires, |position| {
            let depth = weight * (position - place).dot(along);
            position.distance_squared(place) + depth * depth
        })
    }

    /// The centre of the splat with this index in the file.
    pub(crate) fn probe_splat(&self, index: usize) -> Option<Probe> {
        let position = self.origin() + self.splats()?.get(index)?.center.as_dvec3();
        Some(Probe { point: Some(index), position: Some(position), ..Probe::default() })
    }

    /// The corner of these primitives that has the least distance.
    fn nearest<'a>(
        &self,
        primitives: impl Iterator<Item = (&'a Part, Element)>,
        distance: impl Fn(DVec3) -> f64,
    ) -> Option<Probe> {
        let corners = primitives.flat_map(|(part, it)| part.corners(it).iter().map(move |&at| (part, it, at as usize)));
        let measured = corners.map(|corner| (distance(self.position(corner.0, corner.2)), corner));
        let (_, (part, primitive, vertex)) = measured.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let (point, cell) = (part.file_index(Element::Vertex(vertex)), part.file_index(primitive));
        Some(Probe { point, cell, position: Some(self.position(part, vertex)), is_inside: false })
    }

    /// Where a field has the value with this index in its [summary](Self::summary).
    pub(crate) fn probe_index(&self, name: &str, index: usize) -> Probe {
        let mesh = self.with_instances_copied();
        let field = mesh.field(name, false);
        let all = mesh.parts().iter().flat_map(|part| field.elements(part).map(move |element| (part, element)));
        let (found, file_index): (Vec<_>, _) = if matches!(field, Field::Property(_)) {
            (all.filter(|(part, element)| part.file_index(*element) == Some(index)).collect(), Some(index))
        } else {
            let found = { all }.nth(index);
            (Vec::from_iter(found), found.and_then(|(part, it)| part.file_index(it)).filter(|_| self.has_file_points()))
        };
        let mut positions = Vec::new();
        for (part, element) in found {
            match element {
                Element::Vertex(vertex) => positions = vec![mesh.position(part, vertex)],
                _ => positions.extend(part.corners(element).iter().map(|&at| mesh.position(part, at as usize))),
            }
        }
        let position = (!positions.is_empty()).then(|| positions.iter().sum::<DVec3>() / positions.len() as f64);
        let inside =
            self.0.metadata.extreme_positions.iter().find(|it| (it.0, Some(it.1)) == (field.domain(), file_index));
        let (position, is_inside) = (inside.map(|it| it.2).or(position), inside.is_some() && position.is_none());
        match field.domain() {
            Domain::Points => Probe { point: file_index, cell: None, position, is_inside },
            Domain::Cells => Probe { point: None, cell: file_index, position, is_inside },
        }
    }

    /// The value of a field of cells on a triangle. Triangles count through the parts.
    pub(crate) fn value_on_triangle(&self, name: &str, z_up: bool, triangle: usize) -> Option<f64> {
        let mesh = self.with_instances_copied();
        let (field, (part, triangle)) = (mesh.field(name, z_up), mesh.nth(triangle, |part| part.triangles.len())?);
        (field.domain() == Domain::Cells).then(|| field.at(part, Element::Triangle(triangle)))
    }

    fn position(&self, part: &Part, vertex: usize) -> DVec3 {
        self.origin() + part.positions[vertex].as_dvec3()
    }

    /// The part that has the element with this number among all, and its index there.
    fn nth(&self, mut number: usize, count: impl Fn(&Part) -> usize) -> Option<(&Part, usize)> {
        for part in self.parts() {
            match number.checked_sub(count(part)) {
                Some(later) => number = later,
                None => return Some((part, number)),
            }
        }
        None
    }
}
