//! Checks on the lists that give an object its points, or a value for each point.

use crate::base::error::Result;
use crate::load::scene_file::keys::Key;
use crate::load::scene_file::parsers::{List, ValueParser};
use crate::load::scene_file::table::Table;
use crate::scene::Point;

/// Checks that the `points` of `key` have as many coordinates as the first of `outline`.
pub(super) fn check_dimensions<'a, F>(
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
