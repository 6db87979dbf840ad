//! A cloud in an NPY array or an NPZ archive.

use std::path::Path;

use glam::DVec3;

use super::faces::{fan, mark_fan};
use super::vertices::{RelativePositions, check_size};
use super::xyz::columns::{self, ColumnRoles};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::{limits, sort};
use crate::load::files::FileReader;
use crate::load::npy::{self, Array, Field};
use crate::scene::mesh::{ModelMetadata, Part, Property};

const POSITIONS: &[&str] = &["points", "xyz", "positions", "position", "pos", "vertices", "verts", "coords", "coord"];
const COLORS: &[&str] = &["colors", "color", "colours", "colour", "rgb"];
const NORMALS: &[&str] = &["normals", "normal"];
const FACES: &[&str] = &["faces", "triangles"];

fn is_named(name: &str, names: &[&str]) -> bool {
    names.iter().any(|known| known.eq_ignore_ascii_case(name))
}

/// One number for each point: a column of an array, or a field of its records.
#[derive(Clone)]
struct Column<'a> {
    name: String,
    array: &'a Array<'a>,
    field: &'a Field,
    place: usize,
}

impl Column<'_> {
    #[inline]
    fn get(&self, row: usize) -> f64 {
        self.array.get_field(&[row, self.place], self.field)
    }

    fn values(&self) -> impl Iterator<Item = f64> {
        (0..self.array.shape[0]).map(|row| self.get(row))
    }
}

/// Whether an array has a point in each row. Four columns must be long, since a small square is rather a matrix.
fn has_points(array: &Array) -> bool {
    array.is_plain() && matches!(array.shape[..], [_, 3 | 6] | [(100..), 4])
}

/// The columns of an array with one or two axes.
fn columns_of<'a>(name: &str, array: &'a Array) -> Vec<Column<'a>> {
    let column = |name, field, place| Column { name, array, field, place };
    match array.shape[..] {
        [_] if !array.is_plain() => array.fields.iter().map(|field| column(field.name.clone(), field, 0)).collect(),
        [_] | [_, 1] => vec![column(name.to_owned(), &array.fields[0], 0)],
        [_, width @ ..=9] => (0..width).map(|at| column(format!("{name}_{at}"), &array.fields[0], at)).collect(),
        _ => Vec::new(),
    }
}

/// Takes out three columns: those with these `letters` as names, or else the first three of one of the `arrays`.
fn take_three<'a>(all: &mut Vec<Column<'a>>, letters: &[[&str; 3]], arrays: &[&str]) -> Option<[Column<'a>; 3]> {
    let by_letters = letters.iter().map(|names| names.map(str::to_owned));
    let mut names = by_letters.chain(arrays.iter().map(|array| [0, 1, 2].map(|place| format!("{array}_{place}"))));
    let find = |name: &String| all.iter().find(|column| column.name.eq_ignore_ascii_case(name)).cloned();
    let three = names.find_map(|[x, y, z]| Some([find(&x)?, find(&y)?, find(&z)?]))?;
    all.retain(|column| three.iter().all(|taken| taken.name != column.name));
    Some(three)
}

/// The x, y and z of the points, and all other columns of their length. The array that has them comes first.
fn find_points<'a>(arrays: &'a [(String, Array)]) -> Option<([Column<'a>; 3], Vec<Column<'a>>)> {
    let mut all: Vec<_> = arrays.iter().flat_map(|(name, array)| columns_of(name, array)).collect();
    all.truncate(limits::PROPERTIES);
    let is_other = |name: &str| is_named(name, &[COLORS, NORMALS, FACES].concat());
    let first = arrays.iter().find(|(name, array)| has_points(array) && !is_other(name)).map(|(name, _)| &**name);
    let positions = take_three(&mut all, &[["x", "y", "z"]], &[POSITIONS, first.as_slice()].concat())?;
    let rows = positions[0].array.shape[0];
    all.retain(|column| column.array.shape[0] == rows);
    sort::by_key(&mut all, |column| !std::ptr::eq(column.array, positions[0].array));
    positions.iter().all(|column| column.array.shape[0] == rows).then_some((positions, all))
}

/// The number of points in the cloud that the arrays make, if they make one.
pub(in crate::load) fn rows_of_points(arrays: &[(String, Array)]) -> Option<usize> {
    find_points(arrays).map(|(xyz, _)| xyz[0].array.shape[0])
}

pub(in crate::load) fn read(
    bytes: &[u8],
    path: &Path,
    files: &mut FileReader,
    metadata: &mut ModelMetadata,
) -> Result<(DVec3, Vec<Part>)> {
    let mut arrays = Vec::new();
    for (name, array) in npy::arrays(bytes, path)? {
        arrays.extend(files.optional(array, "array").map(|array| (name, array)));
    }
    let (xyz, mut others) = find_points(&arrays).ok_or_else(|| no_points(&arrays))?;
    let rows = xyz[0].array.shape[0];
    check_size(rows, rows)?;
    let mut positions = RelativePositions::default();
    positions.extend((0..rows).map(|row| DVec3::new(xyz[0].get(row), xyz[1].get(row), xyz[2].get(row))));
    let (origin, positions) = positions.finish();
    let mut part = Part::of_points(positions);
    let floats = |columns: &[Column]| -> Vec<Vec<f32>> {
        columns.iter().map(|column| column.values().map(|value| value as f32).collect()).collect()
    };

    // The further columns of the points' own array have no names, and are told by their values.
    let is_unnamed = |column: &&Column| std::ptr::eq(column.array, xyz[0].array) && column.array.is_plain();
    let unnamed = others.iter().take_while(is_unnamed).count();
    let values = floats(&others[..unnamed]);
    let roles = ColumnRoles::guess(&values);
    roles.apply(&values, &mut part);
    for place in (0..unnamed).rev() {
        match roles.property_name(place, format!("column {}", place + 4)) {
            Some(name) => others[place].name = name,
            None => drop(others.remove(place)),
        }
    }
    if let Some(rgb) = take_three(&mut others, &[["r", "g", "b"], ["red", "green", "blue"]], COLORS) {
        part.colors = columns::colors(&floats(&rgb), 0).unwrap_or_default();
        // A fourth column of the same array is the alpha, and no property.
        others
            .retain(|it| !(std::ptr::eq(it.array, rgb[0].array) && it.array.is_plain() && it.array.shape[1..] == [4]));
    }
    if let Some(normals) = take_three(&mut others, &[["nx", "ny", "nz"]], NORMALS) {
        part.normals = columns::vectors(&floats(&normals), 0).collect();
    }
    for (name, array) in &arrays {
        let needed = if is_named(name, FACES) && !part.points.is_empty() {
            if array.shape.contains(&0) {
                continue;
            }
            if has_faces(array) {
                others.retain(|column| !std::ptr::eq(column.array, array));
                add_faces(array, &mut part)?;
                continue;
            }
            "a row of three or more indices for each face".to_owned()
        } else if is_named(name, &[COLORS, NORMALS].concat()) && array.shape.first() != Some(&rows) {
            format!("a row for each of the {rows} points")
        } else {
            continue;
        };
        files.warn(path, format!("`{name}` is {}, and is not drawn: it needs {needed}", npy::shape_text(&array.shape)));
    }
    metadata.properties = others.iter().map(|it| Property::of_points(&it.name, it.values().collect())).collect();
    Ok((origin, vec![part]))
}

/// Whether each row of an array is three or more whole numbers. MATLAB saves them as floats.
fn has_faces(array: &Array) -> bool {
    let [faces, corners @ (3..)] = array.shape[..] else { return false };
    array.is_plain() && (0..faces).all(|face| (0..corners).all(|corner| array.get(&[face, corner]).fract() == 0.0))
}

/// Makes a mesh of a cloud.
fn add_faces(faces: &Array, part: &mut Part) -> Result<()> {
    let (vertices, mut corners) = (part.positions.len(), vec![0; faces.shape[1]]);
    check_size(0, faces.shape[0] * (corners.len() - 2))?;
    for face in 0..faces.shape[0] {
        for (place, corner) in corners.iter_mut().enumerate() {
            let index = faces.get(&[face, place]);
            if !(0.0..vertices as f64).contains(&index) {
                let message = format!("face {face}: index {index} is out of range: there are {vertices} points");
                return Err(Error::invalid(message));
            }
            *corner = index as u32;
        }
        mark_fan(&mut part.inner_edges, part.triangles.len(), corners.len());
        part.triangles.extend(fan(&corners));
    }
    part.points = Vec::new();
    Ok(())
}

fn no_points(arrays: &[(String, Array)]) -> Error {
    let shapes: Vec<_> = arrays.iter().take(8).map(|(_, array)| npy::shape_text(&array.shape)).collect();
    let message = match &shapes[..] {
        [] => "the archive holds no array of numbers".to_owned(),
        [shape] => format!("an array of {shape} is not a cloud of points or an image"),
        _ => format!("none of the arrays is a cloud of points or an image: they are {}", shapes.join(", ")),
    };
    Error::new(ErrorKind::Unsupported, message)
        .with_hint("a cloud is N×3 or N×6, and an image H×W or H×W×3: try `array.reshape(-1, 3)` or `array[0]`")
}
