//! Pictures side by side.

use unicode_width::UnicodeWidthStr;

pub(super) struct Panel {
    title: String,
    pub columns: usize,
    pub lines: Vec<String>,
}

impl Panel {
    pub fn new(title: &str, lines: Vec<String>) -> Self {
        Self { title: title.into(), columns: lines.first().map_or(0, |line| line.width()), lines }
    }
}

/// The character of a `difference` panel, by whether each thing under it differs.
pub(super) fn mark(differs: impl IntoIterator<Item = bool>) -> char {
    if differs.into_iter().any(|differs| differs) { 'X' } else { '.' }
}

/// A line of titles, and the pictures below it.
pub(super) fn side_by_side(panels: &[Panel]) -> Vec<String> {
    let height = panels.iter().map(|panel| panel.lines.len()).max().unwrap_or(0);
    let mut lines = vec![String::new(); height + 1];
    for Panel { title, columns, lines: picture } in panels {
        let room = title.width().max(columns + 2) + 1;
        let framed = picture.iter().map(|line| (format!("|{line}|"), columns + 2));
        let mut parts = std::iter::once((title.clone(), title.width())).chain(framed);
        for line in &mut lines {
            let (part, used) = parts.next().unwrap_or_default();
            line.extend([part, " ".repeat(room - used)]);
        }
    }
    lines.iter().map(|line| line.trim_end().into()).collect()
}
