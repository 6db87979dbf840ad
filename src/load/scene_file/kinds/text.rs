//! `[[text]]`: its letters, and the font that they are set in.

use std::collections::HashSet;
use std::path::Path;

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::hints::nearest;
use crate::load::scene_file::assets::Assets;
use crate::load::scene_file::field::Field;
use crate::load::scene_file::keys::{self, Section, keys};
use crate::load::scene_file::parsers::{Choice, FontName, FormatString, List, Number, OneOrList, Position};
use crate::load::scene_file::references::{folder, unreadable};
use crate::load::scene_file::table::Table;
use crate::scene::text::{Align, Font};
use crate::scene::{Object, ObjectKind, Text, TextInstance};

keys! {
    /// The text. {expression} or {expression:.decimals} is a value, {{ and }} are braces, and \n starts a line. Given a list, copies use its strings in turn.
    LETTERS: OneOrList<FormatString> = "text", OneOrList(List::at_least(1, FormatString, "a string, or one for each copy")), "\"t = {t:.1} s\"";
    /// The position on the first baseline, on the canvas or in the world.
    TEXT_AT: Position = "at", Position, "[2, 2]";
    /// The em, in canvas units. Default: a sixteenth of the canvas's height, but at least 11 pixels.
    TEXT_SIZE: Number = "size", Number::NOT_NEGATIVE, "8";
    /// The part of each line that lies at the position. Default: left.
    ALIGN: Choice<Align> = "align", Choice { aliases: &[("centre", Align::Center)], ..Choice::NAMED }, "\"center\"";
    /// sans (default), pixel (a bitmap font, crisp at terminal size), terminal (its own characters, in cells), or a TTF, OTF or WOFF file, relative to the scene file.
    FONT: FontName = "font", FontName, "\"pixel\"";
}

pub(in crate::load::scene_file) const SECTION: Section = Section::many(
    "text",
    "Text, which may show the values of expressions.",
    &[&[&LETTERS, &TEXT_AT, &TEXT_SIZE, &ALIGN, &FONT, &keys::CLIP], keys::PAINTED, keys::OBJECT],
);

type FontLoader = fn() -> Result<Font>;
const EMBEDDED: [(&str, FontLoader); 3] =
    [(FontName::SANS, sans), (FontName::PIXEL, || Ok(Font::pixel())), (FontName::TERMINAL, || Ok(Font::terminal()))];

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
pub(in crate::load::scene_file) fn turns(table: &Table<'_>, object: &Object) -> Result<Vec<Text>> {
    let ObjectKind::Text(TextInstance { text: first, .. }) = &object.kind else { return Ok(Vec::new()) };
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
        table
            .field(FONT.name)
            .map_or(cause, |field| field.expected("sans, pixel, terminal or a TTF or OTF file").with_hint(hint))
    };
    assets.font(folder(table), name).map_err(|error| if error.kind() == ErrorKind::Io { absent(error) } else { error })
}

/// Warns once about all the characters that the font lacks, at the first of them.
fn warn_of_missing_glyphs(field: Field<'_>, text: &Text) {
    const NAMED: usize = 5;
    let mut seen = HashSet::new();
    let lacking: Vec<char> =
        text.possible_letters().filter(|&letter| seen.insert(letter) && !text.font.has(letter)).collect();
    let Some(&first) = lacking.first().filter(|_| !text.font.is_terminal()) else { return };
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
