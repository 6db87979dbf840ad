//! `[[text]]`: its letters, and the font that they are set in.

use std::collections::BTreeSet;
use std::path::Path;

use super::assets::Assets;
use super::field::Field;
use super::keys::{ALIGN, FONT, LETTERS, TEXT_AT, TEXT_SIZE};
use super::parsers::FontName;
use super::references::{folder, unreadable};
use super::table::Table;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::hints::nearest;
use crate::scene::text::Font;
use crate::scene::{Geometry, Object, Text};

type FontLoader = fn() -> Result<Font>;
const EMBEDDED: [(&str, FontLoader); 2] = [(FontName::SANS, sans), (FontName::PIXEL, || Ok(Font::pixel()))];

#[cfg_attr(feature = "text", expect(clippy::unnecessary_wraps, reason = "it fails without the feature"))]
fn sans() -> Result<Font> {
    #[cfg(feature = "text")]
    return Ok(Font::sans());
    #[cfg(not(feature = "text"))]
    Err(crate::load::missing_feature::error("outline fonts, and has only font = \"pixel\"", "text"))
}

pub(super) fn read(table: &Table<'_>, assets: &mut Assets) -> Result<Object> {
    let (at, mut texts) = (table.require(&TEXT_AT)?, table.require(&LETTERS)?);
    let font = table.get(&FONT)?.map_or_else(sans, |name| font(table, &name, assets))?;
    let field = table.field(LETTERS.name).into_iter();
    let fields = field.flat_map(|field| field.items().map_or(vec![field], Iterator::collect));
    for (text, field) in texts.iter_mut().zip(fields) {
        table.set(&TEXT_SIZE, &mut text.size)?;
        table.set(&ALIGN, &mut text.align)?;
        text.font = font.clone();
        warn_of_missing_glyphs(field, text);
    }
    if texts.len() > 1 && !table.scope.copies.are_repeated() {
        let hint = format!("add repeat = {}, for a copy with each; \\n within one string starts a line", texts.len());
        table.document.warn(|| table.reject(&LETTERS, "only the first of these texts is drawn", hint));
    }
    Ok(Object::text(at, texts.swap_remove(0)))
}

/// The texts that the copies use in turn, each in the style of the first.
pub(super) fn turns(table: &Table<'_>, object: &Object) -> Result<Vec<Text>> {
    let Geometry::Text { text: first, .. } = &object.geometry else { return Ok(Vec::new()) };
    let mut texts = table.require(&LETTERS)?;
    for text in &mut texts {
        (text.size, text.align, text.font) = (first.size.clone(), first.align, first.font.clone());
    }
    Ok(texts)
}

/// Loads the font called `name`. A fault within its file is reported in that file, and its absence in the scene.
fn font(table: &Table<'_>, name: &str, assets: &mut Assets) -> Result<Font> {
    if let Some((_, embedded)) = EMBEDDED.iter().find(|(known, _)| known.eq_ignore_ascii_case(name.trim())) {
        return embedded();
    }
    let absent = |cause: Error| {
        if Path::new(name).extension().is_some() {
            return unreadable(table, &FONT, &cause);
        }
        let hint = match nearest(name, EMBEDDED.map(|(name, _)| name)) {
            Some(name) => format!("did you mean \"{name}\"?"),
            None => "the system's fonts are not used: name a file, such as \"fonts/serif.ttf\"".to_owned(),
        };
        table.field(FONT.name).map_or(cause, |field| field.expected("sans, pixel or a TTF or OTF file").with_hint(hint))
    };
    assets.font(folder(table), name).map_err(|error| if error.kind() == ErrorKind::Io { absent(error) } else { error })
}

/// Warns once about all the characters that the font lacks, at the first of them.
fn warn_of_missing_glyphs(field: Field<'_>, text: &Text) {
    const NAMED: usize = 5;
    let mut seen = BTreeSet::new();
    let lacking: Vec<char> =
        text.possible_letters().filter(|&letter| seen.insert(letter) && !text.font.has(letter)).collect();
    let Some(&first) = lacking.first() else { return };
    field.document.warn(|| {
        let name = |&letter: &char| format!("`{letter}` (U+{:04X})", u32::from(letter));
        let names = lacking.iter().take(NAMED).map(name).collect::<Vec<_>>().join(", ");
        let more = if lacking.len() > NAMED { format!(" and {} more", lacking.len() - NAMED) } else { String::new() };
        let message = format!("the font has no glyph for {names}{more}");
        let warning = match field.value().as_str().and_then(|content| content.find(first)) {
            Some(start) => field.error_in_string(start..start + first.len_utf8(), message),
            None => field.error(message),
        };
        let covers = |(_, embedded): &&(&str, FontLoader)| {
            lacking.iter().all(|&letter| embedded().is_ok_and(|font| font.has(letter)))
        };
        warning.with_hint(match EMBEDDED.iter().find(covers) {
            Some((name, _)) => format!("a box is drawn instead; font = \"{name}\" has what is missing"),
            None => "a box is drawn instead; set `font` to a TTF or OTF file that has what is missing".to_owned(),
        })
    });
}
