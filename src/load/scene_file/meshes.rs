//! `[[mesh]]`: from a file, a built-in shape, or vertices and faces.

use std::collections::BTreeSet;

use super::assets::Assets;
use super::field::Field;
use super::keys;
use super::references::asset;
use super::shapes::for_each_point;
use super::table::Table;
use crate::base::error::Result;
use crate::base::hints::nearest;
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
    choose_animation(table, &mut object)?;
    hide_parts(table, object)
}

fn choose_animation(table: &Table<'_>, object: &mut Object) -> Result<()> {
    let (Some(wanted), Some(field), Some(mesh)) =
        (table.get(&keys::ANIMATION)?, table.field(keys::ANIMATION.name), object.as_mesh())
    else {
        return Ok(());
    };
    // Without quotes it is a number, also where another clip has that for its name.
    let number = field.number().map(|number| number as usize).filter(|&number| number < mesh.clips().count());
    let clip = number.map_or_else(|| mesh.find_clip(&wanted), Ok);
    object.animation = Some(clip.map_err(|error| field.error(error.message()).with_hint(mesh.clips_hint()))?);
    Ok(())
}

fn hide_parts(table: &Table<'_>, object: Object) -> Result<Object> {
    let Some(names) = table.get(&keys::HIDE)? else { return Ok(object) };
    let object = object.hide(&names);
    let parts = object.as_mesh().into_iter().flat_map(Mesh::parts);
    let known: BTreeSet<&str> = parts.filter_map(|part| part.name.as_deref()).collect();
    let fields = table.field(keys::HIDE.name).and_then(Field::items).into_iter().flatten();
    for (name, field) in names.iter().zip(fields).filter(|(name, _)| !known.contains(name.as_str())) {
        table.document.warn(|| {
            field.error(format_args!("the model has no part \"{name}\"")).with_hint(
                match nearest(name, known.iter().copied()) {
                    Some(near) => format!("did you mean \"{near}\"?"),
                    None if known.is_empty() => "its parts have no names".to_owned(),
                    None => "`rastr info` lists the parts of a model".to_owned(),
                },
            )
        });
    }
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
    table.set(&keys::METALLIC, &mut object.metallic)?;
    table.set(&keys::ROUGHNESS, &mut object.roughness)?;
    table.set(&keys::EMISSIVE, &mut object.emissive)?;
    if object.shading == Some(Shading::Pbr) {
        table.ignore(&keys::SPECULAR, "with shading = \"pbr\", whose highlights follow `roughness`");
        table.ignore(&keys::SHININESS, "with shading = \"pbr\", whose highlights follow `roughness`");
    } else {
        table.ignore(&keys::METALLIC, "without shading = \"pbr\"");
        table.ignore(&keys::ROUGHNESS, "without shading = \"pbr\"");
        table.ignore(&keys::EMISSIVE, "without shading = \"pbr\"");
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
