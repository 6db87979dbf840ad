//! A frame's labels as lines of a snapshot, and what has changed among them.

use std::collections::BTreeSet;
use std::fmt;

use glam::IVec2;

use super::frames::read_pixel;
use crate::frame::{Frame, Label};
use crate::scene::Named;

/// `x,y align colour "text"`, with `+rows` after y for a later line of a text.
impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { at: IVec2 { x, y }, row, align, color: [r, g, b], text } = self;
        let below = if *row > 0 { format!("+{row}") } else { String::new() };
        write!(f, "{x},{y}{below} {} {r:02x}{g:02x}{b:02x} \"{text}\"", align.name())
    }
}

pub(super) fn parse(line: &str) -> Option<Label> {
    let [place, align, color, text] = line.splitn(4, ' ').collect::<Vec<_>>()[..] else { return None };
    let (place, row) = place.split_once('+').unwrap_or((place, "0"));
    let ((x, y), mut colors) = (place.split_once(',')?, Vec::new());
    read_pixel(color, &mut colors).ok().filter(|rest| rest.is_empty())?;
    let (at, text) = (IVec2::new(x.parse().ok()?, y.parse().ok()?), text.strip_prefix('"')?.strip_suffix('"')?);
    Some(Label { row: row.parse().ok()?, ..Label::new(at, Named::from_name(align)?, colors[0], text) })
}

/// A line for each of the first few labels that only one of the frames has.
pub(super) fn changes(expected: &Frame, actual: &Frame) -> Vec<String> {
    const LISTED: usize = 3;
    let [old, new] = [expected, actual].map(|frame| frame.labels.iter().map(Label::to_string).collect::<BTreeSet<_>>());
    let mut lines = Vec::new();
    for (word, labels) in [("expected", old.difference(&new)), ("actual", new.difference(&old))] {
        lines.extend(labels.clone().take(LISTED).map(|label| format!("  {word} label {label}")));
        lines.extend(labels.count().checked_sub(LISTED + 1).map(|more| format!("  and {} more", more + 1)));
    }
    lines
}
