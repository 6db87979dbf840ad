//! Text, with values inside it.

use super::value::Value;

/// Letters and numbers in a font.
#[derive(Clone, Debug)]
pub struct Text {
    letters: String,
    size: Value,
}

impl From<&str> for Text {
    fn from(letters: &str) -> Self {
        Self { letters: letters.into(), size: 8.into() }
    }
}

impl Text {
    pub(crate) fn is_animated(&self) -> bool {
        self.size.is_animated()
    }

    /// The most letters that it can have.
    pub(crate) fn letter_count(&self) -> usize {
        self.letters.chars().count()
    }

    pub(crate) fn visit_values(&mut self, mut visit: impl FnMut(&mut Value)) {
        visit(&mut self.size);
    }
}
