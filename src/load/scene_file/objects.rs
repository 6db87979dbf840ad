//! The objects of a scene file.

use std::path::Path;

use super::assets::Assets;
use super::budget::Budget;
use super::family::Family;
use super::form::{FileName, Form, List};
use super::keys::{self, Key, Section};
use super::table::Table;
use super::template::Template;
use super::{meshes, parametric, text, transform};
use crate::base::error::{Error, ErrorKind, Result};
use crate::load::files::folder_of;
use crate::scene::{Geometry, Object, Point, Source};

type Reader = fn(&Table<'_>, &mut Assets) -> Result<Object>;

const KINDS: [(&Section, Reader); 9] = [
    (&keys::POLYGON, polygon),
    (&keys::LINE, line),
    (&keys::CIRCLE, circle),
    (&keys::POINT, point),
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
pub(super) fn read(root: &Table<'_>, assets: &mut Assets) -> Result<(Vec<Object>, Vec<Source>)> {
    let (mut budget, mut objects, mut sources) = (Budget::new(), Vec::new(), Vec::new());
    let mut family =
        Family::new(tables(root)?.chain(root.tables(&[&keys::GROUP])?).collect::<Result<_>>()?, &mut budget)?;
    family.tables.iter().try_for_each(|table| parametric::charge(table, &mut budget))?;
    for place in 0..family.tables.len() {
        let (parent_of, table) = (family.parents_of(place)?, &family.tables[place]);
        let Some((_, read_kind)) = KINDS.iter().find(|(kind, _)| table.is(kind)) else {
            // A group without children is checked all the same.
            family.groups(place)?;
            continue;
        };
        let mut object = read_kind(table, assets)?;
        appearance(table, &mut object, assets)?;
        stroke(table, &mut object)?;
        placement(table, &mut object)?;
        if !object.in_world && family.has_mesh_above(place) {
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
        sources.push(Source { span: table.span.clone(), objects: first..objects.len(), copies });
    }
    Ok((objects, sources))
}

fn polygon(table: &Table<'_>, _: &mut Assets) -> Result<Object> {
    let mut contours = vec![table.require(&keys::CORNERS)?];
    contours.extend(table.get(&keys::HOLES)?.unwrap_or_default());
    let outline = &contours[0];
    check_dimensions(table, &keys::CORNERS, outline, outline)?;
    check_dimensions(table, &keys::HOLES, outline, contours[1..].iter().flatten())?;
    let counts = [outline.len(), contours.iter().map(Vec::len).sum()];
    let mut object = Object::new(Geometry::Polygon(contours));
    object.colors = for_each_point(table, &keys::COLORS, counts)?;
    object.uvs = for_each_point(table, &keys::UVS, counts)?;
    table.set(&keys::FILL_RULE, &mut object.fill_rule)?;
    Ok(object)
}

fn line(table: &Table<'_>, _: &mut Assets) -> Result<Object> {
    let points = table.require(&keys::PATH)?;
    check_dimensions(table, &keys::PATH, &points, &points)?;
    let colors = for_each_point(table, &keys::COLORS, [points.len(); 2])?;
    let mut object = Object { colors, ..Object::new(Geometry::Line(points)) };
    line_style(table, &mut object)?;
    Ok(object)
}

pub(super) fn line_style(table: &Table<'_>, object: &mut Object) -> Result<()> {
    table.set(&keys::CLOSED, &mut object.stroke.closed)?;
    table.set(&keys::LINE_ALGORITHM, &mut object.stroke.algorithm)?;
    table.set(&keys::TIE, &mut object.stroke.tie)?;
    table.set(&keys::LAST_PIXEL, &mut object.stroke.last_pixel)
}

fn circle(table: &Table<'_>, _: &mut Assets) -> Result<Object> {
    let (center, radii) = (table.require(&keys::CENTER)?, table.require(&keys::RADIUS)?);
    let mut object = Object::ellipse(center, [radii[0].clone(), radii[radii.len() - 1].clone()]);
    table.set(&keys::ARC, &mut object.arc)?;
    table.set(&keys::FILL, &mut object.fill)?;
    table.set(&keys::CIRCLE_ALGORITHM, &mut object.stroke.algorithm)?;
    if object.fill {
        table.ignore(&keys::WIDTH, "on a filled circle");
        table.ignore(&keys::DASH, "on a filled circle");
    } else {
        table.ignore(&keys::TEXTURE, "without fill = true");
        table.ignore(&keys::SHADER, "without fill = true");
    }
    Ok(object)
}

fn point(table: &Table<'_>, _: &mut Assets) -> Result<Object> {
    Ok(Object::point(table.require(&keys::AT)?))
}

fn svg(table: &Table<'_>, assets: &mut Assets) -> Result<Object> {
    let mut fonts = Vec::new();
    for name in table.get(&keys::SVG_FONTS)?.unwrap_or_default() {
        let font = assets.font_file(folder(table), &name);
        fonts.push(font.map_err(|error| blame(table, &keys::SVG_FONTS, error))?);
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

/// Checks that the `points` of `key` have as many coordinates as the first of `outline`.
fn check_dimensions<'a, F>(
    table: &Table<'_>,
    key: &Key<F>,
    outline: &[Point],
    points: impl IntoIterator<Item = &'a Point>,
) -> Result<()> {
    let in_world = outline[0].in_world;
    let Some(index) = points.into_iter().position(|point| point.in_world != in_world) else {
        return Ok(());
    };
    let (first, other) = if in_world { (3, 2) } else { (2, 3) };
    let message = format!(
        "2D and 3D points are mixed: point {} of `{}` has {other} coordinates, and the object's first has {first}",
        index + 1,
        key.name
    );
    let hint = "an object lies either on the canvas, as [x, y], or in the world, as [x, y, z]";
    Err(table.reject(key, message, hint))
}

/// A list that is empty, or has an item for each point: of the `outline` alone, or of the holes too.
pub(super) fn for_each_point<F: Form>(
    table: &Table<'_>,
    key: &Key<List<F>>,
    [outline, all]: [usize; 2],
) -> Result<Vec<F::Output>> {
    let items = table.get(key)?.unwrap_or_default();
    if [0, outline, all].contains(&items.len()) {
        return Ok(items);
    }
    let message = format!("`{}` has a length of {}, for {outline} points", key.name, items.len());
    let hint = if all == outline {
        "give one for each point".to_owned()
    } else {
        format!("give {outline} for the outline alone, or {all} for the holes too")
    };
    Err(table.reject(key, message, hint))
}

pub(super) fn folder<'a>(table: &Table<'a>) -> &'a Path {
    table.document.path.map_or(Path::new(""), folder_of)
}

/// Loads the file that `key` names. A fault within it is reported in that file, and its absence in the scene.
pub(super) fn asset<T>(
    table: &Table<'_>,
    key: &Key<FileName>,
    load: impl FnOnce(&Path, &str) -> Result<T>,
) -> Result<T> {
    load(folder(table), &table.require(key)?).map_err(|error| blame(table, key, error))
}

/// A file that cannot be opened is the fault of the key that names it.
fn blame<F: Form>(table: &Table<'_>, key: &Key<F>, error: Error) -> Error {
    if error.kind() == ErrorKind::Io { unreadable(table, key, &error) } else { error }
}

pub(super) fn unreadable<F: Form>(table: &Table<'_>, key: &Key<F>, cause: &Error) -> Error {
    let file = cause.file().unwrap_or(Path::new("")).display();
    let message = format!("{file}: {}", cause.message());
    table.reject(key, message, "a path starts at the scene file's folder").with_kind(cause.kind())
}
