//! The keys of `[[text]]`, and the values in its braces.

use super::assets::Assets;
use super::form::{Number, Position, Text};
use super::keys::{Key, Keys, keys};
use super::table::Table;
use crate::base::error::Result;
use crate::scene::Object;

keys! {
    /// The letters.
    LETTERS: Text = "text", Text, "\"hello\"";
    /// The place on the baseline.
    AT: Position = "at", Position, "[2, 2]";
    /// The em, in canvas units.
    SIZE: Number = "size", Number::NOT_NEGATIVE, "8";
}

pub(super) const KEYS: Keys = &[&LETTERS, &AT, &SIZE];

pub(super) fn read(table: &Table<'_>, _: &mut Assets) -> Result<Object> {
    Ok(Object::text(table.require(&AT)?, table.require(&LETTERS)?.as_str()))
}
