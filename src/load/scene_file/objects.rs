//! The objects of a scene file.

use std::sync::Arc;

use super::budget::Budget;
use super::hierarchy::Hierarchy;
use super::kinds::{KINDS, curve, shader, surface};
use super::parsers::TextureSource;
use super::references::{folder, unreadable};
use super::table::Table;
use super::template::Template;
use super::{Assets, SceneReader, glsl, keys, parts, stroke, transform};
use crate::base::error::Result;
use crate::scene::{Object, Point, SourceMap, SourceTable};

/// The table of every object and part, in the order of the files.
pub(super) fn tables<'a>(root: &Table<'a>) -> Vec<Table<'a>> {
    root.tables(&KINDS.iter().map(|&(section, _)| section).chain([&parts::SECTION]).collect::<Vec<_>>())
}

/// Every object, and the tables that they come from. Once there is an error, the tables are only checked.
pub(super) fn read(root: &Table<'_>, reader: &mut SceneReader<'_>) -> (Vec<Object>, SourceMap) {
    let (mut objects, mut sources, mut all) = (Vec::new(), Vec::new(), tables(root));
    all.extend(root.tables(&[&keys::GROUP]));
    let mut hierarchy = Hierarchy::new(all, &mut reader.budget);
    let charged = hierarchy.tables.iter().map(|table| table.attempt(|table| charge_steps(table, &mut reader.budget)));
    let (charged, mut shaders): (Vec<_>, _) = (charged.collect(), Vec::new());
    for place in (0..charged.len()).filter(|&place| charged[place].is_some()) {
        if reader.budget.is_exceeded() {
            break;
        }
        let (table, first) = (hierarchy.tables[place].clone(), objects.len());
        let part = table.attempt(|table| {
            if table.is(&keys::GROUP) {
                // A group without children is checked all the same.
                hierarchy.groups(place).map(|_| None)
            } else if table.is(&parts::SECTION) {
                parts::place(table, &hierarchy.groups(place)?, reader, &mut objects).map(Some)
            } else {
                add_copies(place, &mut hierarchy, reader, &mut objects).map(|()| None)
            }
        });
        if table.is(&shader::SECTION) {
            shaders.push((table.clone(), if objects.len() > first { first } else { usize::MAX }));
        }
        if let Some(part) = part.filter(|_| !table.is(&keys::GROUP)) {
            let (file, Table { span, scope, .. }) = (Arc::clone(&table.document.layer.source), table);
            sources.push(SourceTable { file, span, objects: first..objects.len(), copies: scope.copies, part });
        }
    }
    glsl::link_buffers(&shaders, &mut objects, reader.assets);
    (objects, SourceMap { sources })
}

/// Reads the table of an object, and adds each of its copies to `objects`.
fn add_copies(
    place: usize,
    hierarchy: &mut Hierarchy<'_>,
    reader: &mut SceneReader<'_>,
    objects: &mut Vec<Object>,
) -> Result<()> {
    let (parent_of, table) = (hierarchy.parents_of(place)?, &hierarchy.tables[place]);
    let (_, read_kind) = KINDS.iter().find(|(kind, _)| table.is(kind)).expect("it is the table of an object");
    let mut object = read_kind(table, reader.assets)?;
    appearance(table, &mut object, reader.assets)?;
    glsl::read_surface_shader(table, &mut object, reader.assets)?;
    stroke::read(table, &mut object)?;
    placement(table, &mut object)?;
    if !object.in_world && hierarchy.has_mesh_above(place) {
        let (message, hint) =
            ("it lies on the canvas, but its parent is in the world", "write each point as [x, y, z]");
        table.document.warn(|| table.reject(&keys::PARENT, message, hint));
    }
    let template = Template::new(table, object)?;
    template.charge(table, &mut reader.budget)?;
    let (copies, is_wanted) = (&table.scope.copies, !reader.is_trial && !table.document.findings.has_errors());
    objects.extend((0..if is_wanted { copies.count() } else { 0 }).map(|copy| {
        let mut object = template.copy(copies.indices(copy));
        object.transform.parent = parent_of(copy);
        object
    }));
    Ok(())
}

/// Counts the points of a curve or the cells of a surface, before any is made.
fn charge_steps(table: &Table<'_>, budget: &mut Budget) -> Result<()> {
    if table.is(&curve::SECTION) {
        curve::charge(table, budget)
    } else if table.is(&surface::SECTION) {
        surface::charge(table, budget)
    } else {
        Ok(())
    }
}

fn appearance(table: &Table<'_>, object: &mut Object, assets: &mut Assets) -> Result<()> {
    table.set(&keys::NAME, &mut object.name)?;
    let along = table.is(&curve::SECTION).then(|| curve::along_curve(table)).transpose()?;
    along.as_ref().map_or(table, |(_, along)| along).set(&keys::COLOR, &mut object.color)?;
    table.set(&keys::OPACITY, &mut object.opacity)?;
    table.set(&keys::PERSPECTIVE, &mut object.perspective)?;
    table.set(&keys::TEXTURE_FILTER, &mut object.texture_filter)?;
    if !table.has(&keys::TEXTURE) && object.as_mesh().is_none() {
        table.ignore(&keys::TEXTURE_FILTER, "without a `texture`");
    }
    match table.get(&keys::TEXTURE)? {
        None => {}
        Some(TextureSource::Written(texture)) => object.texture = Some(texture),
        Some(TextureSource::File(name)) => match assets.texture(folder(table), &name) {
            Ok(texture) => object.texture = Some(texture),
            Err(error) => {
                let hint = "the object is drawn without it";
                table.document.warn(|| unreadable(table, &keys::TEXTURE, &error).with_hint(hint));
            }
        },
    }
    Ok(())
}

fn placement(table: &Table<'_>, object: &mut Object) -> Result<()> {
    let in_world = object.in_world;
    object.transform = transform::read(table, in_world)?;
    object.clip = table.get(&keys::CLIP)?.map(|corners| corners.map(Point::from));
    table.set(&keys::ON_SURFACE, &mut object.on_surface)?;
    if in_world {
        table.ignore(&keys::CLIP, "on an object in the world");
    } else {
        table.ignore(&keys::ON_SURFACE, "on the canvas");
    }
    Ok(())
}
