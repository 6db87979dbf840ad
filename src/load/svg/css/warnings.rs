//! Warnings about CSS: each once, with its place, and not too many.

use std::cell::RefCell;

use super::syntax::Declaration;
use crate::base::error::{Error, ErrorKind};
use crate::base::limits;

/// The reason why an animation has no end state to draw.
#[derive(Clone, Copy)]
pub(super) enum LeftOutAnimation {
    Endless,
    Midway,
    Motion,
    Selector,
    Sum,
    Timing,
}

pub(super) struct CssWarnings<'a> {
    source: &'a str,
    /// The warnings, each with its original message. There is one more than the limit if some were dropped.
    kept: RefCell<Vec<(String, Error)>>,
}

impl<'a> CssWarnings<'a> {
    pub fn new(source: &'a str) -> Self {
        Self { source, kept: RefCell::default() }
    }

    /// Adds a warning at `text`, which is at byte `from` of the file, or later if entities or CDATA come before it.
    pub fn add(&self, kind: ErrorKind, message: String, text: &str, from: usize) {
        let mut kept = self.kept.borrow_mut();
        if kept.len() > limits::SVG_WARNINGS || kept.iter().any(|(known, _)| *known == message) {
            return;
        }
        let from = self.source.floor_char_boundary(from);
        let literal = text.split(['"', '\'', '&', '<', '>', '\n']).next().unwrap_or_default();
        let near = &self.source[from..self.source.floor_char_boundary(from + literal.len() + (1 << 14))];
        let start = from + near.find(literal).unwrap_or(0);
        let warning = Error::new(kind, &message).at(self.source, start..start + literal.len().max(1));
        kept.push((message, warning));
    }

    /// Warns about a declaration. `problem` completes a sentence whose subject is the declaration.
    pub fn about(&self, declaration: &Declaration<'_>, problem: &str) {
        let message = format!("`{}: {}` {problem}", brief(declaration.name), brief(declaration.value));
        self.add(ErrorKind::Invalid, message, declaration.value, declaration.at);
    }

    /// Warns about the first animation that is left out for this reason. See [`Self::add`] for `text` and `from`.
    pub fn about_animation(&self, reason: LeftOutAnimation, text: &str, from: usize) {
        let which = match reason {
            LeftOutAnimation::Endless => "that never end",
            LeftOutAnimation::Midway => "that are paused or stop midway",
            LeftOutAnimation::Motion => "along a path (`animateMotion`)",
            LeftOutAnimation::Selector => "of `class`, `style` or `id`",
            LeftOutAnimation::Sum => "that add to anything but numbers in an attribute",
            LeftOutAnimation::Timing => "that wait for a repeat, the clock or a long chain of others",
        };
        self.add(ErrorKind::Unsupported, format!("animations {which} are left out"), text, from);
    }

    pub fn finish(self) -> Vec<Error> {
        let mut warnings: Vec<_> = self.kept.into_inner().into_iter().map(|(_, warning)| warning).collect();
        if let Some(extra) = warnings.get_mut(limits::SVG_WARNINGS) {
            let message = format!("only the first {} warnings about styles are shown", limits::SVG_WARNINGS);
            *extra = Error::invalid(message);
        }
        warnings
    }
}

/// The start of `text`, on one line.
pub(super) fn brief(text: &str) -> String {
    let start = &text[..text.floor_char_boundary(60)];
    let words: Vec<_> = start.split_ascii_whitespace().collect();
    words.join(" ") + if start.len() < text.len() { "..." } else { "" }
}
