//! Letters and values, and the fonts that give them their shapes.

mod font;
mod glyph;
#[cfg(feature = "text")]
mod kerning;
mod layout;
mod number;
#[cfg(feature = "text")]
mod opentype;
mod pixel;

use std::sync::Arc;

use bumpalo::Bump;
use bumpalo::collections::String as ArenaString;

#[cfg(feature = "text")]
pub(crate) use font::EmbeddedFace;
pub use font::Font;
pub(crate) use glyph::Glyph;
pub(crate) use layout::Layout;
pub(crate) use number::Padding;

use super::options::choices;
use super::value::Value;
use super::values::has_values;
use crate::base::limits;

choices! {
    /// The part of each line of a text that lies at the text's position.
    Align {
        /// The start of the line.
        #[default]
        Left = "left",
        /// The middle of the line.
        Center = "center",
        /// The end of the line.
        Right = "right",
    }
}

/// What [`Object::text`](super::Object::text) writes: letters, with values among them. `\n` starts a line.
///
/// ```
/// use rastr::{Align, Object, Text, Value};
///
/// let distance = Text::new("s = ").fixed(Value::animated(|t| 30.0 * t), 1).letters(" km");
/// let label = Object::text([40, 2], distance.align(Align::Center));
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Text {
    letters: Arc<String>,
    fields: Vec<NumberField>,
    /// The em size, in canvas units. `None` chooses one that suits the canvas.
    pub(crate) size: Option<Value>,
    pub(crate) align: Align,
    pub(crate) font: Font,
}
has_values!(Text { fields, size; letters, align, font });

/// A value that is formatted and inserted into the text.
#[derive(Clone, Debug)]
struct NumberField {
    /// The byte offset in the letters at which the value is inserted.
    offset: usize,
    value: Value,
    decimals: Option<usize>,
    padding: Padding,
}
has_values!(NumberField { value as "text"; offset, decimals, padding });

impl Text {
    /// A text that starts with these letters. Braces have no special meaning.
    pub fn new(letters: impl Into<String>) -> Self {
        Self { letters: Arc::new(letters.into()), ..Self::default() }
    }

    /// Adds further letters.
    pub fn letters(mut self, letters: &str) -> Self {
        Arc::make_mut(&mut self.letters).push_str(letters);
        self
    }

    /// Adds a value, to three decimals or three digits, without trailing zeros.
    pub fn value(self, value: impl Into<Value>) -> Self {
        self.push_field(value.into(), None)
    }

    /// Adds a value with a fixed number of decimals, up to 15.
    pub fn fixed(self, value: impl Into<Value>, decimals: usize) -> Self {
        self.push_field(value.into(), Some(decimals.min(limits::DECIMALS)))
    }

    /// Gives the last value leading zeros, up to this many letters with its sign and decimals.
    pub fn zero_padded(mut self, width: u8) -> Self {
        self.fields.last_mut().into_iter().for_each(|field| field.padding.width = width.into());
        self
    }

    /// Gives the last value a `+` where it is not negative.
    pub fn signed(mut self) -> Self {
        self.fields.last_mut().into_iter().for_each(|field| field.padding.has_plus = true);
        self
    }

    /// Sets the em, in canvas units. The default is a sixteenth of the canvas's height, but at least 11 pixels.
    pub fn size(self, em: impl Into<Value>) -> Self {
        Self { size: Some(em.into()), ..self }
    }

    /// Sets the part of each line that lies at the text's position.
    pub fn align(self, align: Align) -> Self {
        Self { align, ..self }
    }

    /// Sets the font. The default is [`Font::pixel`].
    pub fn font(self, font: Font) -> Self {
        Self { font, ..self }
    }

    fn push_field(mut self, value: Value, decimals: Option<usize>) -> Self {
        self.fields.push(NumberField { offset: self.letters.len(), value, decimals, padding: Padding::default() });
        self
    }

    /// Pads the last value.
    pub(crate) fn padded(mut self, padding: Padding) -> Self {
        self.fields.last_mut().into_iter().for_each(|field| field.padding = padding);
        self
    }

    /// The text's own characters and those that its values commonly need, without line ends.
    pub(crate) fn possible_letters(&self) -> impl Iterator<Item = char> {
        let of_values = if self.fields.is_empty() { "" } else { "0123456789.-" };
        self.letters.lines().chain([of_values]).flat_map(str::chars)
    }

    /// The most characters that the text can have.
    pub(crate) fn letter_count(&self) -> usize {
        self.letters.chars().count() + self.fields.iter().map(|field| number::longest(field.decimals)).sum::<usize>()
    }

    /// The text at this time, with its values filled in. Returns `None` while a value is not finite.
    pub(crate) fn content_at<'a>(&self, time: f64, arena: &'a Bump) -> Option<&'a str> {
        let (mut content, mut done) = (ArenaString::with_capacity_in(self.letters.len(), arena), 0);
        for NumberField { offset, value, decimals, padding } in &self.fields {
            content.push_str(&self.letters[done..*offset]);
            let start = content.len();
            number::write(&mut content, Some(value.at(time)).filter(|value| value.is_finite())?, *decimals);
            padding.apply(&mut content, start);
            done = *offset;
        }
        content.push_str(&self.letters[done..]);
        Some(content.into_bump_str())
    }
}

impl From<&str> for Text {
    fn from(letters: &str) -> Self {
        Self::new(letters)
    }
}

impl From<String> for Text {
    fn from(letters: String) -> Self {
        Self::new(letters)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::HasValues;

    #[test]
    fn a_copy_has_every_value_of_its_own() {
        let clock = || Value::animated(|t| t);
        let original = Text::new("a").value(clock()).letters("b").fixed(clock(), 1).size(clock());
        let mut copy = original.clone();
        copy.for_each_value(&mut |value| *value = 7.into());
        let arena = Bump::new();
        assert!(original.has_animated_value() && !copy.has_animated_value());
        assert_eq!([&original, &copy].map(|text| text.content_at(2.0, &arena).unwrap()), ["a2b2.0", "a7b7.0"]);
        assert!(original.content_at(-999_999_999_999.125, &arena).unwrap().len() <= original.letter_count());
    }
}
