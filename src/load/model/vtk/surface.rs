//! What is drawn of a dataset: its points, lines and polygons, and those faces of its volumes that no two cells share.

use std::collections::BTreeMap;

use glam::DVec3;

use super::cell_types::{CellType, Layout, Shape};
use super::dataset::{Cells, Dataset};
use crate::base::error::{Error, Result};
use crate::load::model::vertices::check_size;
use crate::load::model::{faces, primitive_count};
use crate::scene::mesh::Part;

/// Makes the surfaces of datasets, and counts by type the cells that it cannot draw as they are.
#[derive(Default)]
pub(super) struct Surface {
    pub lacking: BTreeMap<u8, usize>,
    pub simplified: BTreeMap<u8, usize>,
    pub has_volume: bool,
}

/// A face of a volume. In a polyhedron `face` is where the face starts in the cell's list.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct CellFace {
    cell: u32,
    face: u32,
}

impl Surface {
    /// A part without positions, whose indices are those of the dataset's points.
    pub fn of(&mut self, dataset: &Dataset) -> Result<Part> {
        let (mut part, cells, points) = (Part::default(), &dataset.cells, dataset.point_count());
        if let Some(sizes) = dataset.grid.filter(|_| points > 1) {
            return grid_surface(dataset, sizes);
        }
        if cells.ends.is_empty() {
            check_size(0, points)?;
            return Ok(Part { points: (0..points as u32).collect(), ..part });
        }
        let (mut faces, mut corners) = (Vec::new(), Vec::new());
        for (cell, &kind) in (0..).zip(&cells.types) {
            let own = cells.get(cell as usize);
            let Some(cell_type) = CellType::of(kind) else {
                *self.lacking.entry(kind).or_default() += 1;
                continue;
            };
            let starts = check_cell(cell_type, own, points)
                .map_err(|cause| Error::invalid(format!("cell {cell}, of type {kind}, {cause}")))?;
            if cell_type.layout == Layout::HigherOrder && own.len() > cell_type.corners() {
                *self.simplified.entry(kind).or_default() += 1;
            }
            match (cell_type.shape, own) {
                (Shape::Points, _) => part.points.extend(own),
                (Shape::Curve, [first, last, between @ ..]) => {
                    add_lines(&mut part, &[&[*first], between, &[*last]].concat());
                }
                (Shape::Polyline, _) => add_lines(&mut part, own),
                (Shape::Strip, _) => part.triangles.extend(faces::strip(own)),
                (Shape::Polygon(None), _) => add_polygon(&mut part, own),
                (Shape::Polygon(_), _) => {
                    cell_type.face(0, &mut corners);
                    add_face(&mut part, cell_type, own, &mut corners);
                }
                _ => faces.extend((0..cell_type.faces() as u32).chain(starts).map(|face| CellFace { cell, face })),
            }
            assign(&mut part, cell)?;
        }
        self.has_volume |= !faces.is_empty();
        for CellFace { cell, face } in unshared(cells, faces, points) {
            let (own, cell_type) = (cells.get(cell as usize), CellType::of(cells.types[cell as usize]));
            match cell_type.filter(|it| it.shape != Shape::Polyhedron) {
                None => add_polygon(&mut part, listed_face(own, face as usize)),
                Some(cell_type) => {
                    let is_mirrored = signed_volume(dataset, cell_type, own, &mut corners) < 0.0;
                    cell_type.face(face as usize, &mut corners);
                    if is_mirrored {
                        corners[1..].reverse();
                    }
                    add_face(&mut part, cell_type, own, &mut corners);
                }
            }
            assign(&mut part, cell)?;
        }
        Ok(part)
    }
}

/// Checks a cell's size and indices. Returns where the faces of a polyhedron start in it.
fn check_cell(cell_type: CellType, own: &[u32], points: usize) -> std::result::Result<Vec<u32>, String> {
    let check = |indices: &[u32]| match indices.iter().find(|&&index| index as usize >= points) {
        Some(index) => Err(format!("has point {index}, which is out of range: there are {points}")),
        None => Ok(()),
    };
    if own.len() < cell_type.least_points() {
        return Err(format!("has {} of the {} points that it needs", own.len(), cell_type.least_points()));
    }
    let (mut starts, mut at) = (Vec::new(), 1);
    if cell_type.shape != Shape::Polyhedron {
        return check(own).map(|()| starts);
    }
    for _ in 0..own.first().copied().unwrap_or(0) {
        let face = own.get(at).and_then(|&size| own[at + 1..].get(..size as usize));
        check(face.ok_or("lacks some of its faces")?)?;
        starts.push(at as u32);
        at += 1 + own[at] as usize;
    }
    Ok(starts)
}

fn listed_face(polyhedron: &[u32], start: usize) -> &[u32] {
    &polyhedron[start + 1..][..polyhedron[start] as usize]
}

/// The faces whose corners no other face has, in the order of their cells.
fn unshared(cells: &Cells, faces: Vec<CellFace>, points: usize) -> Vec<CellFace> {
    /// Sets `corners` to the distinct corners of a face, from the least.
    fn sorted_corners(cells: &Cells, CellFace { cell, face }: CellFace, corners: &mut Vec<u32>) {
        let own = cells.get(cell as usize);
        if let Some(cell_type) = CellType::of(cells.types[cell as usize]).filter(|it| it.shape != Shape::Polyhedron) {
            cell_type.face(face as usize, corners);
            for corner in &mut *corners {
                *corner = own[*corner as usize];
            }
        } else {
            listed_face(own, face as usize).clone_into(corners);
        }
        corners.sort_unstable();
        corners.dedup();
    }
    if faces.is_empty() {
        return faces;
    }
    // Equal faces have the same least corner, so only the few faces of each corner are compared.
    let mut corners = Vec::new();
    let least = |&face: &CellFace| {
        sorted_corners(cells, face, &mut corners);
        corners.first().copied().unwrap_or(0)
    };
    let least: Vec<u32> = faces.iter().map(least).collect();
    let mut order = vec![0; faces.len()];
    let by_least = |&face: &u32| least[face as usize] as usize;
    crate::base::sort::counting_sort(&mut vec![0; points + 1], 0..faces.len() as u32, by_least, &mut order);
    let (mut outer, mut all_corners, mut group) = (Vec::new(), Vec::new(), Vec::new());
    for at_corner in order.chunk_by(|a, b| by_least(a) == by_least(b)) {
        all_corners.clear();
        group.clear();
        for face in at_corner.iter().map(|&face| faces[face as usize]) {
            sorted_corners(cells, face, &mut corners);
            // A collapsed cell has faces that are only an edge or a point.
            if corners.len() >= 3 {
                group.push((all_corners.len()..all_corners.len() + corners.len(), face));
                all_corners.extend(&corners);
            }
        }
        let key = |entry: &(std::ops::Range<usize>, CellFace)| -> &[u32] { &all_corners[entry.0.clone()] };
        group.sort_unstable_by(|a, b| key(a).cmp(key(b)));
        outer.extend(group.chunk_by(|a, b| key(a) == key(b)).filter(|same| same.len() == 1).map(|same| same[0].1));
    }
    outer.sort_unstable();
    outer
}

/// Six times the volume of a pyramid or a prism. It is negative if its faces turn clockwise from outside.
fn signed_volume(dataset: &Dataset, cell_type: CellType, own: &[u32], corners: &mut Vec<u32>) -> f64 {
    let (first, mut positions) = (dataset.point(own[0] as usize), [DVec3::ZERO; 12]);
    for (position, &point) in positions.iter_mut().zip(&own[..cell_type.corners()]) {
        *position = dataset.point(point as usize) - first;
    }
    let under_face = |face: usize| {
        cell_type.face(face, corners);
        let triangles = faces::fan(corners).map(|triangle| triangle.map(|corner| positions[corner as usize]));
        triangles.map(|[a, b, c]| a.dot(b.cross(c))).sum::<f64>()
    };
    (0..cell_type.faces()).map(under_face).sum()
}

/// Adds the face with the corners at these places in a cell. A quadratic face passes through its edges' midpoints.
fn add_face(part: &mut Part, cell_type: CellType, own: &[u32], corners: &mut Vec<u32>) {
    if cell_type.layout == Layout::Quadratic {
        let count = corners.len();
        let after = |at: usize| own[cell_type.midpoint(corners[at] as usize, corners[(at + 1) % count] as usize)];
        part.triangles
            .extend((0..count).map(|at| [after((at + count - 1) % count), own[corners[at] as usize], after(at)]));
        *corners = (0..count).map(after).collect();
    } else {
        for corner in &mut *corners {
            *corner = own[*corner as usize];
        }
        corners.dedup();
        if corners.len() > 3 && corners.first() == corners.last() {
            corners.pop();
        }
    }
    add_polygon(part, corners);
}

fn add_polygon(part: &mut Part, corners: &[u32]) {
    faces::mark_fan(&mut part.inner_edges, part.triangles.len(), corners.len());
    part.triangles.extend(faces::fan(corners));
}

fn add_lines(part: &mut Part, path: &[u32]) {
    part.lines.extend(path.windows(2).map(|pair| [pair[0], pair[1]]));
}

/// Records that all which was added since the last call belongs to `cell`.
fn assign(part: &mut Part, cell: u32) -> Result<()> {
    part.file_indices.triangles.resize(part.triangles.len(), cell);
    part.file_indices.lines.resize(part.lines.len(), cell);
    part.file_indices.points.resize(part.points.len(), cell);
    check_size(0, primitive_count(part))
}

/// The six sides of a grid of several points, or the grid itself if it is a sheet or a line.
fn grid_surface(dataset: &Dataset, sizes: [usize; 3]) -> Result<Part> {
    let (mut part, cells) = (Part::default(), sizes.map(|points| (points - 1).max(1)));
    let strides = |[x, y, _]: [usize; 3]| [1, x, x * y];
    let (step, cell_step) = (strides(sizes), strides(cells));
    if sizes.iter().filter(|&&points| points > 1).count() == 1 {
        for cell in 0..dataset.cell_count() as u32 {
            part.lines.push([cell, cell + 1]);
            assign(&mut part, cell)?;
        }
        return Ok(part);
    }
    let is_volume = !sizes.contains(&1);
    let middle: usize = (0..3).map(|axis| cells[axis] / 2 * step[axis]).sum();
    let along = |axis: usize| dataset.point(middle + step[axis]) - dataset.point(middle);
    let is_mirrored = is_volume && along(0).dot(along(1).cross(along(2))) < 0.0;
    for (axis, is_far) in (0..3).flat_map(|axis| [(axis, false), (axis, true)]) {
        let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
        if !(is_volume || is_far && sizes[axis] == 1) {
            continue;
        }
        check_size(0, part.triangles.len() + 2 * cells[u] * cells[v])?;
        let (layer, cell_layer) = if is_far { (sizes[axis] - 1, cells[axis] - 1) } else { (0, 0) };
        let (first, second) = if is_far == is_mirrored { (step[v], step[u]) } else { (step[u], step[v]) };
        for (i, j) in (0..cells[v]).flat_map(|j| (0..cells[u]).map(move |i| (i, j))) {
            let corner = layer * step[axis] + i * step[u] + j * step[v];
            add_polygon(&mut part, &[0, first, first + second, second].map(|offset| (corner + offset) as u32));
            assign(&mut part, (cell_layer * cell_step[axis] + i * cell_step[u] + j * cell_step[v]) as u32)?;
        }
    }
    Ok(part)
}
