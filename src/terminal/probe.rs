//! Asking a terminal what it is and what it can do.
//!
//! There are up to three rounds, since some terminals print the later questions as text and can be told
//! by their earlier answers. Each round ends in a request for the primary device attributes,
//! which nearly every terminal answers: whatever is unanswered by then never will be.

use super::graphics::{SHARED_QUERY_ID, STREAM_QUERY_ID, stream_query};
use super::input::Reply;
use crate::cells::Glyphs;

/// The glyph sets so new to Unicode that a terminal may give them the wrong width, each with a sample.
pub(super) const RECENT_GLYPHS: [(Glyphs, char); 2] = [(Glyphs::Sextant, '\u{1fb00}'), (Glyphs::Octant, '\u{1cd00}')];

/// The first queries: the secondary device attributes and, if `measures`, how far each recent glyph moves the cursor.
pub(super) fn first_round(measures: bool) -> Vec<u8> {
    let widths = RECENT_GLYPHS.map(|(_, glyph)| format!("\r{glyph}\x1b[6n\r\x1b[K")).concat();
    format!("{}\x1b[>c", if measures { &widths } else { "" }).into_bytes()
}

/// The queries for the terminal's name and version, and for synchronized output.
const GENERAL_QUERIES: &[u8] = b"\x1b[>q\x1b[?2026$p";
/// A query that sets a colour and reads it back. A tmux that has sixel takes this for an image.
const COLOR_QUERY: &[u8] = b"\x1b[48;2;17;34;51m\x1bP$qm\x1b\\\x1b[0m";
pub(super) const CELL_QUERY: &[u8] = b"\x1b[16t";
/// The queries for sixel's colours and largest size. A terminal without sixel may take these for scrolling.
const SIXEL_QUERIES: &[u8] = b"\x1b[?1;1;0S\x1b[?2;4;0S";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum ProbeRound {
    #[default]
    First,
    Second,
    /// A test of kitty graphics.
    Third,
    Over,
}

/// What the terminal has said of itself so far.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct ProbeAnswers {
    round: ProbeRound,
    /// The first two secondary device attributes: a model and its version.
    pub model: Option<(u32, u32)>,
    pub name: Option<String>,
    /// Whether the colour came back as it was set.
    pub keeps_rgb: Option<bool>,
    pub synchronizes: Option<bool>,
    /// A cell's width and height in pixels.
    pub cell: Option<(u32, u32)>,
    pub has_sixel: bool,
    pub registers: Option<u32>,
    pub largest: Option<(u32, u32)>,
    pub has_kitty: bool,
    pub shares_memory: bool,
    /// The width in cells of each of [`RECENT_GLYPHS`] that has been measured.
    pub glyph_widths: Vec<u32>,
}

impl ProbeAnswers {
    pub(super) const APPLE_TERMINAL: (u32, u32) = (1, 95);
    pub(super) const PUTTY: (u32, u32) = (0, 136);
    pub(super) const WINDOWS_TERMINAL: (u32, u32) = (0, 10);
    pub(super) const MOSH: (u32, u32) = (1, 10);
    pub(super) const KONSOLE_VERSION: u32 = 115;
    pub(super) const GNU_SCREEN: u32 = 83;
    pub(super) const TMUX: u32 = 84;

    pub(super) fn note(&mut self, reply: Reply) {
        match reply {
            Reply::Model(model, version) => self.model = Some((model, version)),
            Reply::Name(name) => self.name = Some(name),
            Reply::Rendition(text) => {
                self.keeps_rgb = Some(text.replace(';', ":").contains("17:34:51"));
            }
            Reply::Synchronizes(known) => self.synchronizes = Some(known),
            Reply::CellSize(width, height) => self.cell = Some((width, height)),
            Reply::CursorColumn(column) if self.round == ProbeRound::First => {
                self.glyph_widths.push(column.saturating_sub(1));
            }
            Reply::Attributes { has_sixel } => self.has_sixel = has_sixel,
            Reply::SixelColors(count) => self.registers = Some(count),
            Reply::SixelMaxSize(width, height) => self.largest = Some((width, height)),
            Reply::KittyAccepted(STREAM_QUERY_ID) => self.has_kitty = true,
            Reply::KittyAccepted(SHARED_QUERY_ID) => self.shares_memory = true,
            Reply::KittyAccepted(_)
            | Reply::Status
            | Reply::Relayed
            | Reply::PaletteColor(_)
            | Reply::CursorColumn(_) => {}
        }
    }

    /// Ends a round, and returns the next one's questions unless the terminal would print them.
    pub(super) fn next_round(&mut self, plain: bool, wants_graphics: bool) -> Option<Vec<u8>> {
        let fragile = self
            .model
            .map_or(plain, |model| [Self::APPLE_TERMINAL, Self::PUTTY].contains(&model) || model.0 == Self::GNU_SCREEN);
        let questions;
        (self.round, questions) = match self.round {
            ProbeRound::First if !fragile => (ProbeRound::Second, Some(self.second_round(wants_graphics))),
            ProbeRound::Second if wants_graphics && self.can_take_kitty_query() => {
                (ProbeRound::Third, Some(stream_query()))
            }
            _ => (ProbeRound::Over, None),
        };
        questions
    }

    fn second_round(&self, wants_graphics: bool) -> Vec<u8> {
        let is_tmux = self.model.is_some_and(|model| model.0 == Self::TMUX);
        let optional = [(COLOR_QUERY, !is_tmux), (SIXEL_QUERIES, wants_graphics && self.has_sixel && !is_tmux)];
        let asked = optional.into_iter().filter_map(|(query, is_asked)| is_asked.then_some(query));
        [GENERAL_QUERIES, CELL_QUERY].into_iter().chain(asked).flatten().copied().collect()
    }

    /// Whether the kitty query is safe to send. A terminal that can name itself is recent enough, as is Konsole once
    /// it has sixel. tmux would make the query the pane's title.
    fn can_take_kitty_query(&self) -> bool {
        match &self.name {
            Some(name) => !["tmux", "XTerm", "Zellij"].iter().any(|other| name.starts_with(other)),
            None => self.has_sixel && self.model.is_some_and(|model| model.1 == Self::KONSOLE_VERSION),
        }
    }

    pub(super) fn is_testing_kitty(&self) -> bool {
        self.round == ProbeRound::Third
    }

    pub(super) fn are_complete(&self) -> bool {
        self.round == ProbeRound::Over
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn terminals_that_would_print_the_second_round_are_spared_it() {
        for (model, asked) in [((1, 95), false), ((83, 40900), false), ((41, 390), true)] {
            let mut answers = ProbeAnswers::default();
            answers.note(Reply::Model(model.0, model.1));
            assert_eq!(answers.next_round(false, true).is_some(), asked, "{model:?}");
            assert_eq!(answers.are_complete(), !asked);
        }
        assert_eq!(ProbeAnswers::default().next_round(true, true), None);
    }

    #[test]
    fn image_queries_go_only_to_terminals_that_have_shown_they_can_take_them() {
        let asked = |model, name: Option<&str>, has_sixel| {
            let mut answers =
                ProbeAnswers { model: Some(model), name: name.map(Into::into), has_sixel, ..ProbeAnswers::default() };
            let all: Vec<u8> = std::iter::from_fn(|| answers.next_round(false, true)).flatten().collect();
            ["\x1b_G", "\x1b[?1;1;0S", "$qm"].map(|query| String::from_utf8_lossy(&all).contains(query))
        };
        assert_eq!(asked((1, 4000), Some("kitty(0.35.2)"), false), [true, false, true]);
        assert_eq!(asked((65, 5400), None, false), [false, false, true]);
        assert_eq!(asked((1, 115), None, true), [true, true, true]);
        assert_eq!(asked((84, 0), Some("tmux 3.5a"), true), [false; 3]);
    }

    #[test]
    fn a_colour_is_recognised_in_each_spelling() {
        for (text, kept) in [("0;48:2::17:34:51m", true), ("48;2;17;34;51m", true), ("48;5;17m", false)] {
            let mut answers = ProbeAnswers::default();
            answers.note(Reply::Rendition(text.into()));
            assert_eq!(answers.keeps_rgb, Some(kept), "{text}");
        }
    }
}
