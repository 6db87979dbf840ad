//! `[[polygon]]`, `[[line]]`, `[[circle]]` and `[[point]]`.

use super::assets::Assets;
use super::keys::{self, Key};
use super::parsers::{List, ValueParser};
use super::table::Table;
use crate::base::error::Result;
use crate::scene::{Geometry, Object, Point};

pub(super) fn polygon(table: &Table<'_>, _: &mut Assets) -> Result<Object> {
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

pub(super) fn line(table: &Table<'_>, _: &mut Assets) -> Result<Object> {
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

pub(super) fn circle(table: &Table<'_>, _: &mut Assets) -> Result<Object> {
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

pub(super) fn point(table: &Table<'_>, _: &mut Assets) -> Result<Object> {
    Ok(Object::point(table.require(&keys::AT)?))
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
pub(super) fn for_each_point<F: ValueParser>(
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
