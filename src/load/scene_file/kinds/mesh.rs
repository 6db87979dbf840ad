//! `[[mesh]]`: from a file, a built-in shape, or vertices and faces.

use std::collections::BTreeSet;

use super::coloring;
use super::point_lists::for_each_point;
use crate::base::error::Result;
use crate::base::hints::nearest;
use crate::load::model;
use crate::load::scene_file::assets::Assets;
use crate::load::scene_file::field::Field;
use crate::load::scene_file::keys::{self, Section, VECTOR, Vector, keys};
use crate::load::scene_file::parsers::{AnimationName, Choice, ColorValue, Count, FileName, List, Text};
use crate::load::scene_file::references::asset;
use crate::load::scene_file::table::Table;
use crate::scene::mesh::Part;
use crate::scene::{Mesh, MeshInstance, Object, Point, Shading, Shape, Tint, Value};

const FACE_LIST: &str = "a list of faces, so with two brackets: [[0, 1, 2], [0, 2, 3]]";

keys! {
    /// The corners of the faces, instead of a file.
    VERTICES: List<Vector> = "vertices", List::at_least(3, VECTOR, "[[x, y, z], [x, y, z], [x, y, z]]"), "[[0, 0, 0], [1, 0, 0], [0, 1, 0]]";
    /// Each face as three or more vertices, numbered from 0, counter-clockwise from the front.
    FACES: List<List<Count>> = "faces", List::at_least(1, List::at_least(3, Count(0), FACE_LIST), FACE_LIST), "[[0, 1, 2]]";
    /// One colour for each of the vertices, interpolated between them.
    VERTEX_COLORS: List<ColorValue> = "colors", List::at_least(0, ColorValue, "one colour for each vertex"), "[\"red\", \"lime\", \"blue\"]";
    /// A model file, such as OBJ, STL, PLY or glTF, relative to the scene file.
    MODEL_FILE: FileName = "file", FileName, "\"teapot.obj\"";
    /// A built-in mesh, instead of a file.
    SHAPE: Choice<Shape> = "shape", Choice { aliases: &[("knot", Shape::TorusKnot)], ..Choice::NAMED }, "\"torus\"";
    /// The glTF animation that plays in a loop: its name, or its number from 0. Default: the rest pose.
    ANIMATION: AnimationName = "animation", AnimationName, "0";
    /// The names of the parts of a model that are left out.
    HIDE: List<Text> = "hide", List::at_least(0, Text, "[\"name\", ...]"), "[\"Helmet\"]";
}

pub(in crate::load::scene_file) const SECTION: Section = Section::many(
    "mesh",
    "A model from a file, a built-in shape, or vertices and faces.",
    &[
        &[&MODEL_FILE, &SHAPE, &VERTICES, &FACES, &VERTEX_COLORS, &ANIMATION, &HIDE],
        keys::MESH_LOOK,
        coloring::KEYS,
        keys::PAINTED,
        keys::OBJECT,
    ],
);

pub(super) fn read(table: &Table<'_>, assets: &mut Assets) -> Result<Object> {
    const HINT: &str = "write either file = \"teapot.obj\" or shape = \"torus\", or give `vertices` and `faces`";
    let is_written = table.has(&VERTICES) || table.has(&FACES);
    let mut instance = MeshInstance::new(match (table.get(&SHAPE)?, table.has(&MODEL_FILE), is_written) {
        (Some(shape), false, false) => Mesh::shape(shape),
        (None, true, false) => asset(table, &MODEL_FILE, |folder, name| assets.mesh(folder, name))?,
        (None, false, true) => written(table)?,
        (None, false, false) => return Err(table.error("`file` or `shape` is missing").with_hint(HINT)),
        (.., false) => return Err(table.reject(&SHAPE, "`file` and `shape` exclude each other", HINT)),
        _ => return Err(table.reject(&VERTICES, "`vertices` and `faces` exclude `file` and `shape`", HINT)),
    });
    if !is_written {
        table.ignore(&VERTEX_COLORS, "without `vertices`");
    }
    read_shading(table, &mut instance)?;
    choose_animation(table, &mut instance)?;
    hide_parts(table, &mut instance)?;
    coloring::read(table, Object::new(instance))
}

fn choose_animation(table: &Table<'_>, instance: &mut MeshInstance) -> Result<()> {
    let (Some(wanted), Some(field)) = (table.get(&ANIMATION)?, table.field(ANIMATION.name)) else {
        return Ok(());
    };
    let mesh = &instance.mesh;
    // Without quotes it is a number, also where another clip has that for its name.
    let number = field.number().map(|number| number as usize).filter(|&number| number < mesh.clips().count());
    let clip = number.map_or_else(|| mesh.find_clip(&wanted), Ok);
    instance.animation = Some(clip.map_err(|error| field.error(error.message()).with_hint(mesh.clips_hint()))?);
    Ok(())
}

fn hide_parts(table: &Table<'_>, instance: &mut MeshInstance) -> Result<()> {
    let Some(names) = table.get(&HIDE)? else { return Ok(()) };
    instance.hide(&names);
    let known: BTreeSet<&str> = instance.mesh.part_names().into_iter().collect();
    let fields = table.field(HIDE.name).and_then(Field::items).into_iter().flatten();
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
    Ok(())
}

/// Reads the keys that meshes and surfaces share.
pub(super) fn read_shading(table: &Table<'_>, instance: &mut MeshInstance) -> Result<()> {
    table.set(&keys::FIT, &mut instance.fit)?;
    table.set(&keys::Z_UP, &mut instance.z_up)?;
    table.set(&keys::SHADING, &mut instance.shading)?;
    table.set(&keys::CREASE, &mut instance.crease)?;
    table.set(&keys::EDGES, &mut instance.edges)?;
    table.set(&keys::CULL, &mut instance.cull)?;
    table.set(&keys::SPECULAR, &mut instance.specular)?;
    table.set(&keys::SHININESS, &mut instance.shininess)?;
    if matches!(instance.shading, Some(Shading::Unlit | Shading::Wireframe)) {
        table.ignore(&keys::SPECULAR, "on a mesh that is not lit");
    }
    table.set(&keys::METALLIC, &mut instance.metallic)?;
    table.set(&keys::ROUGHNESS, &mut instance.roughness)?;
    table.set(&keys::EMISSIVE, &mut instance.emissive)?;
    if instance.shading == Some(Shading::Pbr) {
        table.ignore(&keys::SPECULAR, "with shading = \"pbr\", whose highlights follow `roughness`");
        table.ignore(&keys::SHININESS, "with shading = \"pbr\", whose highlights follow `roughness`");
    } else {
        table.ignore(&keys::METALLIC, "without shading = \"pbr\"");
        table.ignore(&keys::ROUGHNESS, "without shading = \"pbr\"");
        table.ignore(&keys::EMISSIVE, "without shading = \"pbr\"");
    }
    if instance.drawn_splats().is_some() {
        table.ignore(&keys::SPECULAR, "on splats, which are not lit");
        table.ignore(&keys::TEXTURE, "on splats");
        table.ignore(&keys::SHADER, "on splats");
    } else if let Some(field) =
        table.field(keys::SHADING.name).filter(|_| instance.shading.is_some_and(Shading::is_for_splats))
    {
        table.document.warn(|| field.error("this mesh has no Gaussian splats, so it gets the default shading"));
    }
    if instance.shading == Some(Shading::Wireframe) {
        table.ignore(&keys::TEXTURE, "on a wireframe");
        table.ignore(&keys::SHADER, "on a wireframe");
    }
    Ok(())
}

/// The `vertices`, where they change with time or from copy to copy.
pub(in crate::load::scene_file) fn changing_vertices(table: &Table<'_>) -> Result<Vec<Point>> {
    let vertices: Vec<_> = table.get(&VERTICES)?.into_iter().flatten().map(Point::from).collect();
    Ok(if vertices.iter().any(Point::is_animated) { vertices } else { Vec::new() })
}

/// The faces are divided into triangles as they are at the start, in the first copy.
fn written(table: &Table<'_>) -> Result<Mesh> {
    let (vertices, faces) = (table.require(&VERTICES)?, table.require(&FACES)?);
    let corners = table
        .field(FACES.name)
        .and_then(Field::items)
        .into_iter()
        .flatten()
        .filter_map(|face| face.numbers().ok()?)
        .flatten();
    if let Some((corner, number)) = corners.zip(faces.iter().flatten()).find(|(_, it)| **it as usize >= vertices.len())
    {
        let hint = format!("the {} vertices are numbered from 0 to {}", vertices.len(), vertices.len() - 1);
        return Err(corner.error(format_args!("there is no vertex {number}")).with_hint(hint));
    }
    let first = |value: &Value| Some(value.at(0.0) as f32).filter(|number| number.is_finite()).unwrap_or(0.0);
    let colors = for_each_point(table, &VERTEX_COLORS, [vertices.len(); 2])?;
    if colors.iter().any(Tint::is_animated) {
        let message = "the `colors` of a mesh cannot change with time or from copy to copy";
        return Err(table.reject(&VERTEX_COLORS, message, "a `shader` can, starting from r, g and b"));
    }
    let part = Part {
        positions: vertices.iter().map(|vertex| vertex.each_ref().map(first).into()).collect(),
        colors: colors.iter().map(|color| color.at(0.0)).collect(),
        ..Part::default()
    };
    Ok(Mesh::from_parts(glam::DVec3::ZERO, vec![model::with_faces(part, &faces)]))
}
