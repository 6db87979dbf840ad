//! The objects of a scene file.

use super::assets::Assets;
use super::budget::Budget;
use super::hierarchy::Hierarchy;
use super::kinds::{KINDS, curve, surface};
use super::references::{folder, unreadable};
use super::table::Table;
use super::template::Template;
use super::{keys, transform};
use crate::base::error::Result;
use crate::scene::{Object, Point, SourceTable};

/// The table of every object, in the order of the file.
pub(super) fn tables<'a>(root: &Table<'a>) -> Result<impl Iterator<Item = Result<Table<'a>>> + use<'a>> {
    root.tables(&KINDS.iter().map(|&(section, _)| section).collect::<Vec<_>>())
}

/// Every object, and the tables that they come from.
pub(super) fn read(root: &Table<'_>, assets: &mut Assets) -> Result<(Vec<Object>, Vec<SourceTable>)> {
    let (mut budget, mut objects, mut sources) = (Budget::new(), Vec::new(), Vec::new());
    let mut hierarchy =
        Hierarchy::new(tables(root)?.chain(root.tables(&[&keys::GROUP])?).collect::<Result<_>>()?, &mut budget)?;
    hierarchy.tables.iter().try_for_each(|table| charge_steps(table, &mut budget))?;
    for place in 0..hierarchy.tables.len() {
        let (parent_of, table) = (hierarchy.parents_of(place)?, &hierarchy.tables[place]);
        let Some((_, read_kind)) = KINDS.iter().find(|(kind, _)| table.is(kind)) else {
            // A group without children is checked all the same.
            hierarchy.groups(place)?;
            continue;
        };
        let mut object = read_kind(table, assets)?;
        appearance(table, &mut object, assets)?;
        stroke(table, &mut object)?;
        placement(table, &mut object)?;
        if !object.in_world && hierarchy.has_mesh_above(place) {
            let (message, hint) =
                ("it lies on the canvas, but its parent is in the world", "write each point as [x, y, z]");
            table.document.warn(|| table.reject(&keys::PARENT, message, hint));
        }
        let template = Template::new(table, object)?;
        template.charge(table, &mut budget)?;
        let (copies, first) = (table.scope.copies.clone(), objects.len());
        objects.extend((0..copies.count()).map(|copy| {
            let mut object = template.copy(copies.indices(copy));
            object.transform.parent = parent_of(copy);
            object
        }));
        sources.push(SourceTable { span: table.span.clone(), objects: first..objects.len(), copies });
    }
    Ok((objects, sources))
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
    if let Some(name) = table.get(&keys::TEXTURE)? {
        match assets.texture(folder(table), &name) {
            Ok(texture) => object.texture = Some(texture),
            Err(error) => {
                let hint = "the object is drawn without it";
                table.document.warn(|| unreadable(table, &keys::TEXTURE, &error).with_hint(hint));
            }
        }
    }
    Ok(())
}

fn stroke(table: &Table<'_>, object: &mut Object) -> Result<()> {
    let Some(stroke) = object.stroke_mut() else { return Ok(()) };
    table.set(&keys::WIDTH, &mut stroke.width)?;
    table.set(&keys::CAP, &mut stroke.cap)?;
    table.set(&keys::JOIN, &mut stroke.join)?;
    table.set(&keys::DASH, &mut stroke.dash)?;
    table.set(&keys::DASH_OFFSET, &mut stroke.dash_offset)?;
    if stroke.width.is_some() {
        table.ignore(&keys::LINE_ALGORITHM, "on a stroke with a `width`");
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
