//! A frame's labels as lines of a snapshot, and what has changed among them.

use std::collections::BTreeSet;
use std::fmt;

use glam::IVec2;

use super::ChangedFrame;
use super::frames::read_pixel;
use crate::frame::Label;
use crate::scene::Named;

/// `x,y align colour "text"`, with `+rows` after y for a later line of a text.
impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { at: IVec2 { x, y }, row, align, color: [r, g, b], text, .. } = self;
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

impl<'a> ChangedFrame<'a> {
    /// The labels that only the expected frame has, and those that only the actual one has.
    pub fn changed_labels(&self) -> [Vec<&'a Label>; 2] {
        let Some(expected) = self.expected else { return Default::default() };
        [(expected, self.actual), (self.actual, expected)].map(|(own, other)| {
            let known: BTreeSet<_> = other.labels.iter().map(Label::to_string).collect();
            own.labels.iter().filter(|label| !known.contains(&label.to_string())).collect()
        })
    }

    /// A line for each of the first `listed` labels that have gone, and for as many that are new.
    pub fn label_lines(&self, listed: usize) -> Vec<String> {
        let mut lines = Vec::new();
        for (word, labels) in ["expected", "actual"].into_iter().zip(self.changed_labels()) {
            lines.extend(labels.iter().take(listed).map(|label| format!("  {word} label {label}")));
            lines.extend((labels.len() > listed).then(|| format!("  and {} more", labels.len() - listed)));
        }
        lines
    }
}
