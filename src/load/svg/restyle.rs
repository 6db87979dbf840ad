//! CSS as browsers read it, written out as the plain SVG that usvg reads rightly.
//!
//! `sheet` reads the rules, `cascade` gives each element its `Style`, and `write` puts that into attributes.

mod bounds;
mod budget;
mod cascade;
mod color;
mod color_space;
mod conditions;
mod dangling;
mod filter;
mod font_face;
mod html;
mod label;
mod markup;
mod matching;
mod plain;
mod properties;
mod quantity;
mod selector;
mod sheet;
mod shorthand;
mod style;
mod syntax;
mod transform;
mod values;
mod variables;
mod warnings;
mod write;

use usvg::roxmltree::Document;

use self::budget::Budget;
use self::cascade::Cascade;
use self::dangling::Filters;
pub(super) use self::font_face::FontFace;
use self::sheet::Sheet;
use self::style::Style;
use self::warnings::Warnings;
use crate::base::error::{Error, Result};

/// The size of text where none is given, as in Inkscape and librsvg. Stored snapshots have lengths in `em` by it.
pub(super) const FONT_SIZE: f32 = 12.0;

/// The size of text in a browser's page, and so `1rem` unless the drawing sets its own.
const MEDIUM: f64 = 16.0;

pub(super) struct Restyled {
    /// `None` if usvg reads the file rightly as it is.
    ///
    /// In it, `shape-rendering="optimizeSpeed"` marks the shapes whose strokes do not scale, and nothing else.
    pub text: Option<String>,
    pub warnings: Vec<Error>,
    pub font_faces: Vec<FontFace>,
}

/// `xml` must have passed `expansion::check`, which bounds its depth.
pub(super) fn restyle(xml: &Document<'_>) -> Result<Restyled> {
    let (budget, warnings) = (Budget::new(), Warnings::new(xml.input_text()));
    let screen = Style::screen(xml.root_element());
    let sources = sheet::sources(xml, &warnings);
    let sheet = Sheet::read(&sources, &screen.metrics, &budget, &warnings)?;
    let filters = Filters::of(xml);
    let text = if plain::is_plain(xml, &sources, &sheet, &screen) && !filters.any_dangles(xml, &sheet) {
        None
    } else {
        Some(write::document(xml, &Cascade::new(xml, &sheet, &budget, &warnings), screen, filters)?)
    };
    Ok(Restyled { text, warnings: warnings.finish(), font_faces: sheet.font_faces })
}

#[cfg(test)]
mod tests;
