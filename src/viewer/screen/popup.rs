//! The text of the help and of errors and warnings, laid out for a window.

use std::path::Path;

use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::text::{fitting, shortened, wrap};
use super::theme::{ACCENT, BAD, CAUTION, FAINT, STRONG};
use crate::base::error::Error;
use crate::base::printable::printable_path;
use crate::viewer::keys::{HelpColumns, KeyGroup};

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
    /// Lays out `popup` in the middle of `window`. While there is an `error`, its list takes the place of the warnings.
    pub fn new(
        popup: Popup,
        error: Option<&Error>,
        warnings: &[Error],
        keys: HelpColumns,
        window: Rect,
        unicode: bool,
    ) -> Self {
        let width = usize::from(window.width.saturating_sub(MARGINS.0));
        let height = usize::from(window.height.saturating_sub(MARGINS.1));
        let (title, lines) = match popup {
            Popup::Help => (" Keys ", help(keys, width, height, unicode)),
            Popup::Warnings if error.is_some() => {
                let each: Vec<_> =
                    error.into_iter().flat_map(Error::all).map(|it| error_lines(it, BAD, width)).collect();
                (" Errors ", each.join(&Line::default()))
            }
            Popup::Warnings if warnings.is_empty() => (" Warnings ", vec!["There are none.".into()]),
            Popup::Warnings => {
                let each: Vec<_> = warnings.iter().map(|it| error_lines(it, CAUTION, width)).collect();
                (" Warnings ", each.join(&Line::default()))
            }
        };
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

/// The groups of keys, in two columns where there is room.
fn help(groups: HelpColumns, width: usize, height: usize, unicode: bool) -> Vec<Line<'static>> {
    let lines = |group: &KeyGroup| {
        let bindings = group.bindings.iter().map(|binding| {
            let keys = binding.names(unicode).collect::<Vec<_>>().join(" ").replace("Left Right", "Lft Rgt");
            Line::from(vec![Span::styled(format!("{keys:KEYS_WIDTH$}"), ACCENT), binding.help.into()])
        });
        std::iter::once(Line::styled(group.title, STRONG)).chain(bindings).collect::<Vec<_>>()
    };
    let column = |columns: &[&[KeyGroup]]| {
        let groups: Vec<_> = columns.iter().copied().flatten().map(lines).collect();
        let spaced = groups.join(&Line::default());
        if spaced.len() <= height { spaced } else { groups.concat() }
    };
    if width < 2 * COLUMN_WIDTH {
        return column(&groups);
    }
    let (left, right) = (column(&groups[..1]), column(&groups[1..]));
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
    use crate::viewer::keys::{MODEL_HELP, SCENE_HELP};

    #[test]
    fn carets_stay_under_their_text_in_a_narrow_box() {
        let source = format!("points = [{}oops]", "[1, 2], ".repeat(20));
        let start = source.find("oops").unwrap();
        let error = Error::invalid("a word is no point").at(&source, start..start + 4);
        let lines: Vec<String> = error_lines(&error, CAUTION, 30).iter().map(Line::to_string).collect();
        assert_eq!(lines[2].find("oops"), lines[3].find("^^^^"));
        assert!(lines[3].len() <= 30, "{lines:#?}");
    }

    #[test]
    fn whole_help_fits_the_classic_terminal() {
        for (unicode, keys) in [(false, SCENE_HELP), (true, SCENE_HELP), (false, MODEL_HELP), (true, MODEL_HELP)] {
            let help = PopupBox::new(Popup::Help, None, &[], keys, Rect::new(0, 0, 80, 24), unicode);
            assert_eq!(help.overflow(), 0);
            assert!(help.lines.iter().all(|line| line.width() <= 76));
        }
    }
}
