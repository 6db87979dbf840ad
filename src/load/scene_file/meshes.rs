//! `[[mesh]]`: from a file, a built-in shape, or vertices and faces.

use super::assets::Assets;
use super::field::Field;
use super::keys;
use super::objects::{asset, for_each_point};
use super::table::Table;
use crate::base::error::Result;
use crate::load::model;
use crate::scene::mesh::Part;
use crate::scene::{Mesh, Object, Point, Shading, Tint, Value};

pub(super) fn read(table: &Table<'_>, assets: &mut Assets) -> Result<Object> {
    const HINT: &str = "write either file = \"teapot.obj\" or shape = \"torus\", or give `vertices` and `faces`";
    let is_written = table.has(&keys::VERTICES) || table.has(&keys::FACES);
    let mut object = Object::mesh(match (table.get(&keys::SHAPE)?, table.has(&keys::MODEL_FILE), is_written) {
        (Some(shape), false, false) => Mesh::shape(shape),
        (None, true, false) => asset(table, &keys::MODEL_FILE, |folder, name| assets.mesh(folder, name))?,
        (None, false, true) => written(table)?,
        (None, false, false) => return Err(table.error("`file` or `shape` is missing").with_hint(HINT)),
        (.., false) => return Err(table.reject(&keys::SHAPE, "`file` and `shape` exclude each other", HINT)),
        _ => return Err(table.reject(&keys::VERTICES, "`vertices` and `faces` exclude `file` and `shape`", HINT)),
    });
    if !is_written {
        table.ignore(&keys::VERTEX_COLORS, "without `vertices`");
    }
    look(table, &mut object)?;
    Ok(object)
}

pub(super) fn look(table: &Table<'_>, object: &mut Object) -> Result<()> {
    table.set(&keys::FIT, &mut object.fit)?;
    table.set(&keys::Z_UP, &mut object.z_up)?;
    table.set(&keys::SHADING, &mut object.shading)?;
    table.set(&keys::CREASE, &mut object.crease)?;
    table.set(&keys::CULL, &mut object.cull)?;
    table.set(&keys::SPECULAR, &mut object.specular)?;
    table.set(&keys::SHININESS, &mut object.shininess)?;
    if matches!(object.shading, Some(Shading::Unlit | Shading::Wireframe)) {
        table.ignore(&keys::SPECULAR, "on a mesh that is not lit");
    }
    if object.shading == Some(Shading::Wireframe) {
        table.ignore(&keys::TEXTURE, "on a wireframe");
        table.ignore(&keys::SHADER, "on a wireframe");
    }
    Ok(())
}

/// The `vertices`, where they change with time or from copy to copy.
pub(super) fn changing_vertices(table: &Table<'_>) -> Result<Vec<Point>> {
    let vertices: Vec<_> = table.get(&keys::VERTICES)?.into_iter().flatten().map(Point::from).collect();
    Ok(if vertices.iter().any(Point::is_animated) { vertices } else { Vec::new() })
}

/// The faces are divided into triangles as they are at the start, in the first copy.
fn written(table: &Table<'_>) -> Result<Mesh> {
    let (vertices, faces) = (table.require(&keys::VERTICES)?, table.require(&keys::FACES)?);
    let corners =
        table.field(keys::FACES.name).and_then(Field::items).into_iter().flatten().filter_map(Field::items).flatten();
    if let Some((corner, number)) = corners.zip(faces.iter().flatten()).find(|(_, it)| **it as usize >= vertices.len())
    {
        let hint = format!("the {} vertices are numbered from 0 to {}", vertices.len(), vertices.len() - 1);
        return Err(corner.error(format_args!("there is no vertex {number}")).with_hint(hint));
    }
    let first = |value: &Value| Some(value.at(0.0) as f32).filter(|number| number.is_finite()).unwrap_or(0.0);
    let colors = for_each_point(table, &keys::VERTEX_COLORS, [vertices.len(); 2])?;
    if colors.iter().any(Tint::is_animated) {
        let message = "the `colors` of a mesh cannot change with time or from copy to copy";
        return Err(table.reject(&keys::VERTEX_COLORS, message, "a `shader` can, starting from r, g and b"));
    }
    let part = Part {
        positions: vertices.iter().map(|vertex| vertex.each_ref().map(first).into()).collect(),
        colors: colors.iter().map(|color| color.at(0.0)).collect(),
        ..Part::default()
    };
    Ok(Mesh::from_parts(glam::DVec3::ZERO, vec![model::with_faces(part, &faces)]))
}
