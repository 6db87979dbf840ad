//! Applies CSS as browsers do, and writes the result as plain SVG that usvg reads correctly.
//!
//! `sheet` reads the rules, `cascade` gives each element its `ComputedStyle`, and `write` puts that into attributes.

mod bounds;
mod budget;
mod cascade;
mod color;
mod color_space;
mod conditions;
mod conic;
mod dangling;
mod filter;
mod flow;
mod font_face;
mod html;
mod keyframes;
mod label;
mod markup;
mod matching;
mod plain;
mod properties;
mod quantity;
mod selector;
mod sheet;
mod shorthand;
mod smil;
mod style;
mod syntax;
mod transform;
mod values;
mod variables;
mod warnings;
mod write;

use usvg::roxmltree::Document;

use self::budget::StepBudget;
use self::cascade::Cascade;
use self::dangling::FilterIds;
pub(super) use self::font_face::FontFaceRule;
use self::sheet::MergedSheet;
use self::smil::FrozenValues;
use self::style::ComputedStyle;
use self::warnings::CssWarnings;
use crate::base::error::{Error, Result};

/// The default font size, as in Inkscape and librsvg. Lengths in `em` in stored snapshots depend on it.
pub(super) const FONT_SIZE: f32 = 12.0;

/// The size of text in a browser's page, and so `1rem` unless the drawing sets its own.
const MEDIUM: f64 = 16.0;

pub(super) struct AppliedCss {
    /// The rewritten SVG, or `None` if usvg reads the file correctly as it is.
    ///
    /// There, `shape-rendering="optimizeSpeed"` marks the shapes whose strokes do not scale, and nothing else.
    pub text: Option<String>,
    pub warnings: Vec<Error>,
    pub font_faces: Vec<FontFaceRule>,
}

/// Applies the drawing's CSS. `xml` must have passed `expansion::check`, which bounds its depth.
pub(super) fn apply(xml: &Document<'_>) -> Result<AppliedCss> {
    let (budget, warnings) = (StepBudget::new(), CssWarnings::new(xml.input_text()));
    let screen = ComputedStyle::screen(xml.root_element());
    let sources = sheet::sources(xml, &warnings);
    let sheet = MergedSheet::read(&sources, &screen.metrics, &budget, &warnings)?;
    let filters = FilterIds::of(xml);
    let frozen = FrozenValues::of(xml, &budget, &warnings)?;
    let is_plain = frozen.is_empty() && plain::is_plain(xml, &sources, &sheet, &screen);
    let text = if is_plain && !filters.any_dangles(xml, &sheet) {
        None
    } else {
        Some(write::document(xml, &Cascade::new(xml, &sheet, &frozen, &budget, &warnings), screen, filters)?)
    };
    Ok(AppliedCss { text, warnings: warnings.finish(), font_faces: sheet.font_faces })
}

#[cfg(test)]
mod tests;
