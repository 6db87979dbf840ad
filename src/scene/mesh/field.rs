//! The values that a mesh can be coloured by: the properties of its file, its coordinates, and the overhang of its faces.

use glam::{DVec3, Vec3};

use super::{Domain, Mesh, Part, Property};
use crate::scene::color_scale::ValueSummary;

const AXES: [&str; 3] = ["x", "y", "z"];
const OVERHANG: &str = "overhang";

/// A number for each point or each cell of a mesh.
#[derive(Clone, Copy)]
pub(super) enum Field<'a> {
    Property(&'a Property),
    Coordinate {
        axis: usize,
        origin: f64,
    },
    /// The degrees by which a face leans out from the vertical. Faces no higher than `floor` lie on the bed.
    Overhang {
        up: usize,
        floor: f32,
    },
}

/// A vertex or a primitive of a part, by its index there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Element {
    Vertex(usize),
    Triangle(usize),
    Line(usize),
    Point(usize),
}

impl Part {
    pub(super) fn vertices(&self) -> impl Iterator<Item = Element> + Clone + use<> {
        (0..self.positions.len()).map(Element::Vertex)
    }

    pub(super) fn primitives(&self) -> impl Iterator<Item = Element> + Clone + use<> {
        let wires = (0..self.lines.len()).map(Element::Line).chain((0..self.points.len()).map(Element::Point));
        (0..self.triangles.len()).map(Element::Triangle).chain(wires)
    }

    /// The vertices of a primitive. A vertex has none.
    pub(super) fn corners(&self, element: Element) -> &[u32] {
        match element {
            Element::Vertex(_) => &[],
            Element::Triangle(index) => &self.triangles[index],
            Element::Line(index) => &self.lines[index],
            Element::Point(index) => std::slice::from_ref(&self.points[index]),
        }
    }

    /// The index in the file of an element's point or cell, if that is known.
    #[inline]
    pub(super) fn file_index(&self, element: Element) -> Option<usize> {
        let (cells, index) = match element {
            Element::Vertex(vertex) => return Some(self.file_indices.point(vertex)),
            Element::Triangle(index) => (&self.file_indices.triangles, index),
            Element::Line(index) => (&self.file_indices.lines, index),
            Element::Point(index) => (&self.file_indices.points, index),
        };
        cells.get(index).map(|&cell| cell as usize)
    }
}

impl Field<'_> {
    pub fn domain(self) -> Domain {
        match self {
            Self::Property(property) => property.domain,
            Self::Coordinate { .. } => Domain::Points,
            Self::Overhang { .. } => Domain::Cells,
        }
    }

    /// The elements of a part that have values.
    pub fn elements(self, part: &Part) -> impl Iterator<Item = Element> + Clone + use<> {
        let [points, cells] = [Domain::Points, Domain::Cells].map(|it| usize::MAX * usize::from(it == self.domain()));
        part.vertices().take(points).chain(part.primitives().take(cells))
    }

    /// The value at one of [`Self::elements`]. It is NaN where there is none.
    #[inline]
    pub fn at(self, part: &Part, element: Element) -> f64 {
        match (self, element) {
            (Self::Property(it), _) => part.file_index(element).map_or(f64::NAN, |index| it.values.get(index)),
            (Self::Coordinate { axis, origin }, Element::Vertex(at)) => origin + f64::from(part.positions[at][axis]),
            (Self::Overhang { up, floor }, Element::Triangle(index)) => {
                let corners = part.triangles[index].map(|corner| part.positions[corner as usize]);
                let [a, b, c] = corners.map(Vec3::as_dvec3);
                let down = -(b - a).cross(c - a).normalize_or(DVec3::ZERO)[up];
                let is_borne = down <= 0.0 || corners.iter().all(|corner| corner[up] <= floor);
                if is_borne { 0.0 } else { libm::asin(down.min(1.0)).to_degrees() }
            }
            _ => f64::NAN,
        }
    }
}

impl Mesh {
    /// The names of all that the mesh can be coloured by, those of its file first.
    pub(crate) fn field_names(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.properties().iter().map(|property| property.name.as_str()).collect();
        for name in AXES.into_iter().chain((self.triangle_count() > 0).then_some(OVERHANG)) {
            names.extend((!names.contains(&name)).then_some(name));
        }
        names
    }

    /// The field with one of [`Self::field_names`].
    pub(super) fn field(&self, name: &str, z_up: bool) -> Field<'_> {
        let own = self.properties().iter().find(|property| property.name == name);
        match (own, AXES.iter().position(|axis| *axis == name)) {
            (Some(property), _) => Field::Property(property),
            (None, Some(axis)) => Field::Coordinate { axis, origin: self.origin()[axis] },
            (None, None) => {
                let (up, bounds) = (if z_up { 2 } else { 1 }, self.bounds());
                let floor = bounds.center[up] - self.origin()[up] - bounds.half_size[up] * (1.0 - 1e-4);
                Field::Overhang { up, floor: floor as f32 }
            }
        }
    }

    /// The summary of a field. The indices of a property are those of the file, and others run through all the parts.
    pub(super) fn summarize(&self, field: Field) -> ValueSummary {
        let values = self.parts().iter().flat_map(|part| field.elements(part).map(move |it| field.at(part, it)));
        match field {
            Field::Property(property) => ValueSummary::of(property.values.iter()),
            Field::Coordinate { .. } => ValueSummary::of(values),
            Field::Overhang { .. } => ValueSummary { usual: [0.0, 90.0], is_whole: false, ..ValueSummary::of(values) },
        }
    }
}
