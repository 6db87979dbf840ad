//! The keys of lines and outlines, which several kinds of object share.

use super::keys;
use super::table::Table;
use crate::base::error::Result;
use crate::scene::{Object, Topology};

pub(super) fn read(table: &Table<'_>, object: &mut Object) -> Result<()> {
    let topology = object.geometry().topology();
    let Some(stroke) = object.stroke_mut() else { return Ok(()) };
    stroke.color = table.get(&keys::STROKE_COLOR)?.map(Box::new);
    table.set(&keys::WIDTH, &mut stroke.width)?;
    table.set(&keys::CAP, &mut stroke.cap)?;
    table.set(&keys::JOIN, &mut stroke.join)?;
    table.set(&keys::DASH, &mut stroke.dash)?;
    table.set(&keys::DASH_OFFSET, &mut stroke.dash_offset)?;
    table.set(&keys::DRAW, &mut stroke.draw)?;
    table.set(&keys::ARROW, &mut stroke.arrow)?;
    table.set(&keys::ARROW_SIZE, &mut stroke.arrow_size)?;
    if stroke.width.is_some() {
        table.ignore(&keys::LINE_ALGORITHM, "on a stroke with a `width`");
    }
    if !table.has(&keys::ARROW) {
        table.ignore(&keys::ARROW_SIZE, "without `arrow`");
    }
    if topology == Topology::Path {
        table.ignore(&keys::TEXTURE, "without fill = true");
        table.ignore(&keys::SHADER, "without fill = true");
        if stroke.color.is_some() {
            table.ignore(&keys::COLOR, "without fill = true, since `stroke` colours the line");
        }
    } else if topology == Topology::Face && stroke.color.is_none() {
        let circumstances = format!("on a filled {} without `stroke`", table.section.name);
        table.ignore(&keys::WIDTH, &circumstances);
        table.ignore(&keys::JOIN, &circumstances);
        table.ignore(&keys::DASH, &circumstances);
        table.ignore(&keys::DRAW, &circumstances);
        table.ignore(&keys::ARROW, &circumstances);
    }
    Ok(())
}
