//! The objects of a scene file.

use super::assets::Assets;
use super::budget::Budget;
use super::hierarchy::Hierarchy;
use super::keys::{self, Section};
use super::references::{asset, folder, locate_io_error, unreadable};
use super::table::Table;
use super::template::Template;
use super::{meshes, parametric, shapes, text, transform};
use crate::base::error::{ErrorKind, Result};
use crate::scene::{Geometry, Object, Point, SourceTable};

type Reader = fn(&Table<'_>, &mut Assets) -> Result<Object>;

const KINDS: [(&Section, Reader); 9] = [
    (&keys::POLYGON, shapes::polygon),
    (&keys::LINE, shapes::line),
    (&keys::CIRCLE, shapes::circle),
    (&keys::POINT, shapes::point),
    (&keys::TEXT, text::read),
    (&keys::CURVE, parametric::curve),
    (&keys::MESH, meshes::read),
    (&keys::SURFACE, parametric::surface),
    (&keys::SVG, svg),
];

/// The table of every object, in the order of the file.
pub(super) fn tables<'a>(root: &Table<'a>) -> Result<impl Iterator<Item = Result<Table<'a>>> + use<'a>> {
    root.tables(&KINDS.map(|(section, _)| section))
}

/// Every object, and the tables that they come from.
pub(super) fn read(root: &Table<'_>, assets: &mut Assets) -> Result<(Vec<Object>, Vec<SourceTable>)> {
    let (mut budget, mut objects, mut sources) = (Budget::new(), Vec::new(), Vec::new());
    let mut hierarchy =
        Hierarchy::new(tables(root)?.chain(root.tables(&[&keys::GROUP])?).collect::<Result<_>>()?, &mut budget)?;
    hierarchy.tables.iter().try_for_each(|table| parametric::charge(table, &mut budget))?;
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

fn svg(table: &Table<'_>, assets: &mut Assets) -> Result<Object> {
    let mut fonts = Vec::new();
    for name in table.get(&keys::SVG_FONTS)?.unwrap_or_default() {
        let font = assets.font_file(folder(table), &name);
        fonts.push(font.map_err(|error| locate_io_error(table, &keys::SVG_FONTS, error))?);
    }
    let drawing = asset(table, &keys::SVG_FILE, |folder, name| assets.drawing(folder, name, fonts))?;
    Ok(Object::new(Geometry::Drawing(drawing)))
}

fn appearance(table: &Table<'_>, object: &mut Object, assets: &mut Assets) -> Result<()> {
    table.set(&keys::NAME, &mut object.name)?;
    let along = table.is(&keys::CURVE).then(|| parametric::along_curve(table)).transpose()?;
    along.as_ref().map_or(table, |(_, along)| along).set(&keys::COLOR, &mut object.color)?;
    table.set(&keys::OPACITY, &mut object.opacity)?;
    if let Some(name) = table.get(&keys::TEXTURE)? {
        match assets.texture(folder(table), &name) {
            Ok(texture) => object.texture = Some(texture),
            Err(error) if error.kind() == ErrorKind::Io => {
                let hint = "the object is drawn without it";
                table.document.warn(|| unreadable(table, &keys::TEXTURE, &error).with_hint(hint));
            }
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

fn stroke(table: &Table<'_>, object: &mut Object) -> Result<()> {
    let stroke = &mut object.stroke;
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
