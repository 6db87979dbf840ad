//! The text of the help and of errors and warnings, laid out for a window.

use std::path::Path;

use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::text::{fitting, shortened, wrap};
use super::theme::{ACCENT, BAD, CAUTION, FAINT, STRONG};
use crate::base::error::Error;
use crate::base::printable::printable_path;
use crate::viewer::help::HelpGroup;

/// The cells that a border and its padding take, across and down.
const MARGINS: (u16, u16) = (4, 2);
const KEYS_WIDTH: usize = 10;
const COLUMN_WIDTH: usize = 38;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Popup {
    Help,
    Warnings,
}

/// Lines in a bordered box.
pub(crate) struct PopupBox {
    pub title: &'static str,
    pub lines: Vec<Line<'static>>,
    pub area: Rect,
}

impl PopupBox {
    pub fn help(groups: &[HelpGroup], window: Rect) -> Self {
        let (width, height) = room_in(window);
        Self::new(" Keys ", help_lines(groups, width, height), window)
    }

    /// While there is an `error`, its list takes the place of the warnings.
    pub fn warnings(error: Option<&Error>, warnings: &[Error], window: Rect) -> Self {
        let lines = |error, severity| error_lines(error, severity, room_in(window).0);
        let (title, each): (_, Vec<_>) = match error {
            Some(error) => (" Errors ", error.all().map(|it| lines(it, BAD)).collect()),
            None if warnings.is_empty() => (" Warnings ", vec![vec!["There are none.".into()]]),
            None => (" Warnings ", warnings.iter().map(|it| lines(it, CAUTION)).collect()),
        };
        Self::new(title, each.join(&Line::default()), window)
    }

    /// Lays `lines` out in the middle of `window`.
    fn new(title: &'static str, lines: Vec<Line<'static>>, window: Rect) -> Self {
        let (width, height) = room_in(window);
        let width = lines.iter().map(Line::width).max().unwrap_or(0).min(width) as u16 + MARGINS.0;
        let height = lines.len().min(height) as u16 + MARGINS.1;
        let (x, y) = (window.width.saturating_sub(width), window.height.saturating_sub(height));
        Self { title, lines, area: Rect::new(x / 2, y / 2, width, height).intersection(window) }
    }

    /// The number of lines that do not fit.
    pub fn overflow(&self) -> usize {
        self.lines.len().saturating_sub(self.area.height.saturating_sub(MARGINS.1).into())
    }
}

/// The most columns and lines that a box can hold.
fn room_in(window: Rect) -> (usize, usize) {
    (window.width.saturating_sub(MARGINS.0).into(), window.height.saturating_sub(MARGINS.1).into())
}

/// The groups of keys, in two columns of about the same length where there is room.
fn help_lines(groups: &[HelpGroup], width: usize, height: usize) -> Vec<Line<'static>> {
    let lines = |group: &HelpGroup| {
        let rows = group.rows.iter().map(|(keys, words)| {
            Line::from(vec![Span::styled(format!("{keys:KEYS_WIDTH$}"), ACCENT), words.clone().into()])
        });
        std::iter::once(Line::styled(group.title, STRONG)).chain(rows).collect::<Vec<_>>()
    };
    let groups: Vec<_> = groups.iter().map(lines).collect();
    let column = |groups: &[Vec<Line<'static>>]| {
        let spaced = groups.join(&Line::default());
        if spaced.len() <= height { spaced } else { groups.concat() }
    };
    let length = |groups: &[Vec<Line>]| groups.iter().map(Vec::len).sum::<usize>();
    let split = (1..groups.len()).min_by_key(|&split| length(&groups[..split]).max(length(&groups[split..])));
    let Some(split) = split.filter(|_| width >= 2 * COLUMN_WIDTH) else { return column(&groups) };
    let (left, right) = (column(&groups[..split]), column(&groups[split..]));
    let row = |row: usize| {
        let spans = |column: &[Line<'static>]| {
            let Line { spans, style, .. } = column.get(row).cloned().unwrap_or_default();
            spans.into_iter().map(move |span| span.patch_style(style))
        };
        let gap = (COLUMN_WIDTH + 1).saturating_sub(left.get(row).map_or(0, Line::width));
        spans(&left).chain([" ".repeat(gap).into()]).chain(spans(&right)).collect()
    };
    (0..left.len().max(right.len())).map(row).collect()
}

/// The lines of `error`, wrapped to `width`, with its carets in the style `severity`.
pub(crate) fn error_lines(error: &Error, severity: Style, width: usize) -> Vec<Line<'static>> {
    let text = error.to_string();
    let mut lines = Vec::new();
    let mut rest = text.lines().enumerate();
    while let Some((number, line)) = rest.next() {
        // A message and a place come before the excerpt, and the carets after it.
        if number == 2 && error.line().is_some() {
            let carets = rest.next().unwrap_or_default().1;
            lines.extend(excerpt(line, carets, severity, width));
        } else {
            let style = if number == 0 { STRONG } else { Style::new() };
            lines.extend(wrap(line, width).into_iter().map(|line| Line::styled(line, style)));
        }
    }
    lines
}

/// Each error after the first: its place and its message, which is cut to `width` unless it `wraps`.
pub(crate) fn further_error_lines(first: &Error, width: usize, wraps: bool) -> Vec<Line<'static>> {
    let lines = |error: &Error| {
        let file = error.file().filter(|_| error.file() != first.file()).and_then(Path::file_name);
        let place: Vec<_> = file.map(printable_path).into_iter().chain(error.line().map(|it| it.to_string())).collect();
        let place = format!("{} | ", place.join(":"));
        // The line stands for the object, whose name would leave little room for the cause.
        let cause = error.message().split_once("\": ").map_or(error.message(), |(_, cause)| cause);
        let text = format!("{place}{cause}");
        let rows = if wraps { wrap(&text, width) } else { vec![shortened(&text, width)] };
        rows.into_iter().enumerate().map(move |(number, row)| match row.strip_prefix(place.trim_end()) {
            Some(rest) if number == 0 => {
                Line::from(vec![Span::styled(place.trim_end().to_owned(), BAD), rest.to_owned().into()])
            }
            _ => row.into(),
        })
    };
    first.all().skip(1).flat_map(lines).collect()
}

/// A source line over its carets, both moved left until the carets are in sight.
fn excerpt(source: &str, carets: &str, severity: Style, width: usize) -> [Line<'static>; 2] {
    let gutter = carets.find('|').map_or(0, |bar| bar + 2);
    let hidden = carets.find('^').unwrap_or(0).saturating_sub(gutter.max(width * 3 / 4));
    [(source, Style::new()), (carets, severity.patch(STRONG))].map(|(line, style)| {
        let (number, text) = line.split_at_checked(gutter).unwrap_or(("", line));
        let shown = text[fitting(text, hidden)..].to_owned();
        Line::from(vec![Span::styled(number.to_owned(), FAINT), Span::styled(shown, style)])
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn carets_stay_under_their_text_in_a_narrow_box() {
        let source = format!("points = [{}oops]", "[1, 2], ".repeat(20));
        let start = source.find("oops").unwrap();
        let error = Error::invalid("a word is no point").at(&source, start..start + 4);
        let lines: Vec<String> = error_lines(&error, CAUTION, 30).iter().map(Line::to_string).collect();
        assert_eq!(lines[2].find("oops"), lines[3].find("^^^^"));
        assert!(lines[3].len() <= 30, "{lines:#?}");
    }
}
