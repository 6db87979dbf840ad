//! The keys that colour a mesh or an image by value.

use crate::base::colormap::Colormap;
use crate::base::error::Result;
use crate::load::scene_file::keys::{self, Keys, keys};
use crate::load::scene_file::parsers::{Choice, Constant, FixedList, Flag, Number, Text};
use crate::load::scene_file::table::Table;
use crate::scene::Object;
use crate::scene::color_scale::ColorBy;

keys! {
    /// The property that gives the colours: one that `rastr info` lists, or for a mesh x, y, z or overhang.
    COLOR_BY: Text = "color_by", Text, "\"y\"";
    /// The values that get the first and the last colour. Default: those of the file, without outliers.
    COLOR_RANGE: FixedList<Constant, 2> = "color_range", FixedList(Constant(Number::ANY), "[low, high]"), "[0, 100]";
    /// The colours that stand for the values.
    COLORMAP: Choice<Colormap> = "colormap", Choice { aliases: &[("grey", Colormap::Gray)], ..Choice::NAMED }, "\"turbo\"";
    /// Whether a legend stands at the right side of the frame. Default: true.
    LEGEND: Flag = "legend", Flag, "false";
}

pub(super) const KEYS: Keys = &[&COLOR_BY, &COLOR_RANGE, &COLORMAP, &LEGEND];

pub(super) fn read(table: &Table<'_>, mut object: Object) -> Result<Object> {
    let wanted =
        ColorBy { property: table.get(&COLOR_BY)?, range: table.get(&COLOR_RANGE)?, colormap: table.get(&COLORMAP)? };
    if wanted.range.is_some_and(|[low, high]| low >= high) {
        return Err(table.reject(&COLOR_RANGE, "the range must rise", "write the lesser number first"));
    }
    if table.has(&COLOR_BY) && object.in_world && (table.has(&keys::COLOR) || table.has(&keys::TEXTURE)) {
        return Err(table.reject(&COLOR_BY, "`color_by` excludes `color` and `texture`", "keep one of them"));
    }
    object
        .recolor(&wanted)
        .map_err(|error| table.reject(&COLOR_BY, error.message(), error.hint().unwrap_or_default()))?;
    object.show_legend(table.get(&LEGEND)? != Some(false));
    if object.coloring().is_none_or(|coloring| coloring.scale.is_none()) {
        table.ignore(&COLOR_RANGE, "without `color_by`");
        table.ignore(&COLORMAP, "without `color_by`");
        table.ignore(&LEGEND, "without `color_by`");
    }
    Ok(object)
}
