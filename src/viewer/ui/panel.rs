//! The panel beside the picture: a page's sections, laid out in cells.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Paragraph, Widget};

use crate::explain::{Explanation, Row, Section, Text, fit};
use crate::viewer::screen::text::shortened;
use crate::viewer::screen::theme::{self, FAINT, RULE, STRONG};

type Lines = Vec<Line<'static>>;

/// Columns stand no farther apart than this.
const WIDEST_GAP: usize = 6;

/// The panel without the margins that separate it from the picture and the window's edge.
pub(super) fn inner(area: Rect) -> Rect {
    let (left, right) = (1 + u16::from(area.width > 34), u16::from(area.width > 34));
    Rect { x: area.x + left.min(area.width), width: area.width.saturating_sub(left + right), ..area }
}

pub(super) fn draw(page: &Explanation, area: Rect, buffer: &mut Buffer) {
    let area = inner(area);
    let (width, height) = (usize::from(area.width), usize::from(area.height));
    let title = Span::styled(shortened(&page.title, width.saturating_sub(page.place.len() + 1)), theme::ACCENT);
    let gap = " ".repeat(width.saturating_sub(title.width() + page.place.len()));
    let mut lines = vec![Line::from(vec![title, gap.into(), Span::styled(page.place.clone(), FAINT)])];

    let tables: Vec<TableLayout> = page.sections.iter().map(|section| TableLayout::new(section, width)).collect();
    let rows: Vec<Vec<Lines>> =
        tables.iter().map(|table| table.section.rows.iter().map(|row| table.row(row)).collect()).collect();
    let heights: Vec<Vec<usize>> = rows.iter().map(|rows| rows.iter().map(Vec::len).collect()).collect();
    let headers: Vec<usize> = tables.iter().map(|table| table.header().len()).collect();
    for share in fit(&page.sections, &heights, &headers, height.saturating_sub(1)) {
        let TableLayout { section, .. } = tables[share.section];
        lines.extend(share.spaced.then(Line::default));
        lines.extend((!section.heading.is_empty()).then(|| heading(&section.heading, &section.note, width)));
        lines.extend(tables[share.section].header());
        let end = lines.len() + share.lines;
        lines.extend(rows[share.section][share.rows].iter().flatten().cloned());
        lines.extend(share.rest.map(|rest| Line::styled(format!(" {rest}"), FAINT)));
        lines.resize(end, Line::default());
    }
    Paragraph::new(lines).render(area, buffer);
}

/// A section's name, with a rule and then `note` to fill the width.
pub(super) fn heading(name: &str, note: &str, width: usize) -> Line<'static> {
    let [name, note] = [Span::styled(format!("{name} "), STRONG), Span::styled(format!(" {note}"), FAINT)];
    let note = if note.width() == 1 || name.width() + note.width() > width { Span::default() } else { note };
    let rule = Span::styled("─".repeat(width.saturating_sub(name.width() + note.width())), RULE);
    Line::from(vec![name, rule, note])
}

pub(super) fn spans(text: &Text) -> Line<'static> {
    text.iter().map(theme::span).collect()
}

fn cells_of(section: &Section, column: usize) -> impl Iterator<Item = Line<'static>> {
    section.rows.iter().filter_map(move |row| match row {
        Row::Cells(cells) => cells.get(column).map(spans),
        Row::Line(_) => None,
    })
}

/// Whether a mixed fraction fills the column's whole `width`.
fn has_mixed_fraction(section: &Section, column: usize, width: usize) -> bool {
    let is_mixed = |text: String| text.split_once(' ').is_some_and(|parts| parts.1.contains('/'));
    cells_of(section, column).any(|cell| cell.width() == width && is_mixed(cell.to_string()))
}

/// The room for columns of these widths, with a space after each.
fn needed(widths: &[usize]) -> usize {
    widths.iter().map(|width| width + 1).sum()
}

fn gaps(section: &Section, widths: &[usize], room: usize, is_tight: bool) -> Vec<usize> {
    let gap =
        ((room - widths.iter().sum::<usize>().min(room)) / widths.len().saturating_sub(1).max(1)).clamp(1, WIDEST_GAP);
    let mut gaps = vec![gap; widths.len()];
    // Without room for two spaces everywhere, mixed fractions get the spare ones, then the one after a row's name.
    let mut spare = (room + 1).saturating_sub(needed(widths));
    for column in (2..widths.len()).filter(|&column| gap == 1 && has_mixed_fraction(section, column, widths[column])) {
        if spare > 0 {
            (gaps[column], spare) = (2, spare - 1);
        } else if gaps[1] == 1 && !is_tight && cells_of(section, 0).all(|name| name.to_string().ends_with(' ')) {
            (gaps[column], gaps[1]) = (2, 0);
        }
    }
    gaps
}

/// A section with its columns fitted to the width `room`.
struct TableLayout<'a> {
    section: &'a Section,
    room: usize,
    /// The width of the rows' names, and then of each column on the screen.
    widths: Vec<usize>,
    /// The gap before each column but the first.
    gaps: Vec<usize>,
    /// How many cells of a row are shown. If they outnumber `widths`, the row continues under itself.
    shown: usize,
    /// Whether the spaces around the rows' names are left out, to make room.
    is_tight: bool,
}

/// A row's name without the space before it, and without the last space of an edge's letter.
fn tightened(mut name: Line<'static>) -> Line<'static> {
    name.spans.retain(|span| span.content != " " || span.style != Style::new());
    if let Some(last) = name.spans.last_mut().filter(|last| !last.content.trim().is_empty()) {
        last.content = last.content.trim_end().to_owned().into();
    }
    name
}

/// The widths on the screen if the cells after a row's name go `across` to a line.
fn folded(widths: &[usize], across: usize) -> Vec<usize> {
    let widest = |column: usize| widths[1..].iter().skip(column).step_by(across).copied().max().unwrap_or(0);
    std::iter::once(widths[0]).chain((0..across).map(widest)).collect()
}

impl<'a> TableLayout<'a> {
    fn new(section: &'a Section, room: usize) -> Self {
        let header = Row::Cells(section.columns.iter().map(|&name| vec![name.into()]).collect());
        let mut widths = Row::widths(section.rows.iter().chain([&header]), |cell| spans(cell).width());
        let (fewest, fits) =
            (widths.len().saturating_sub(section.spare_columns), |it: &[usize]| needed(it) <= room + 1);
        while !fits(&widths) && widths.len() > fewest {
            widths.pop();
        }
        let (shown, is_tight) = (widths.len(), !fits(&widths));
        if is_tight {
            let names = cells_of(section, 0).map(|name| tightened(name).width());
            widths[0] = names.chain(section.columns.first().map(|name| name.chars().count())).max().unwrap_or(0);
            // Two lines share the cells evenly before three do.
            let mut ways = (1..shown).map(|lines| folded(&widths, (shown - 1).div_ceil(lines)));
            widths = ways.find(|it| fits(it)).unwrap_or_else(|| folded(&widths, 1));
        }
        // Numbers get room to grow, so that the columns keep still from step to step.
        for even in [5, 7] {
            let wider: Vec<usize> =
                (0..).zip(&widths).map(|(column, &width)| if column == 0 { width } else { width.max(even) }).collect();
            // One space would join a whole number to the fraction after it.
            if needed(&wider) + wider.len() <= room + 2 {
                widths = wider;
            }
        }
        let gaps = gaps(section, &widths, room, is_tight);
        Self { section, room, widths, gaps, shown, is_tight }
    }

    fn header(&self) -> Lines {
        self.aligned(self.section.columns.iter().map(|&name| Line::from(Span::styled(name, FAINT))))
    }

    fn aligned(&self, cells: impl Iterator<Item = Line<'static>>) -> Lines {
        let (mut lines, across) = (Lines::new(), self.widths.len().saturating_sub(1).max(1));
        for (index, cell) in cells.take(self.shown).enumerate() {
            let column = index.checked_sub(1).map_or(0, |index| 1 + index % across);
            let cell = if column == 0 && self.is_tight { tightened(cell) } else { cell };
            let padding = self.widths[column].saturating_sub(cell.width());
            let [before, after] = if column == 0 { [0, padding] } else { [self.gaps[column] + padding, 0] };
            let padded = [" ".repeat(before).into()].into_iter().chain(cell.spans).chain([" ".repeat(after).into()]);
            match lines.last_mut().filter(|_| column > 1 || index == 1) {
                Some(line) => line.extend(padded),
                None if index == 0 => lines.push(padded.collect()),
                None => lines.push([" ".repeat(self.widths[0]).into()].into_iter().chain(padded).collect()),
            }
        }
        lines
    }

    fn row(&self, row: &Row) -> Lines {
        match row {
            Row::Cells(cells) => self.aligned(cells.iter().map(spans)),
            Row::Line(text) => self.flowed(text.iter().map(|piece| theme::span(piece).into())),
        }
    }

    /// Wraps `parts` over as many lines as they take, without breaking any of them.
    fn flowed(&self, parts: impl Iterator<Item = Line<'static>>) -> Lines {
        const INDENT: &str = "  ";
        let (mut lines, mut line) = (Lines::new(), Line::default());
        for part in parts {
            let width = part.to_string().trim_end().chars().count();
            if line.width() + width > self.room && line.width() > 5 {
                lines.push(std::mem::replace(&mut line, INDENT.into()));
            }
            line.extend(part);
        }
        lines.push(line);
        lines
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::explain::{TextStyle, text};

    #[test]
    fn table_that_is_too_wide_keeps_its_columns_under_their_names() {
        let mut section = Section::default().columns(&["", "ymin", "ymax", "x", "dx/dy"]);
        section.row(
            text![" ", TextStyle::Strong.of(" D ")],
            TextStyle::Plain,
            ["44", "109", "77", "9/13"].map(String::from),
        );
        section.row(
            text![" ", TextStyle::Strong.of(" E ")],
            TextStyle::Plain,
            ["7", "9", "≈51.92", "-10/31"].map(String::from),
        );
        let lines = |room: usize| {
            let table = TableLayout::new(&section, room);
            let lines = table.header().into_iter().chain(section.rows.iter().flat_map(|row| table.row(row)));
            lines.map(|line| line.to_string()).collect::<Vec<_>>()
        };
        assert_eq!(
            lines(26),
            ["   ymin ymax      x  dx/dy", " D   44  109     77   9/13", " E    7    9 ≈51.92 -10/31"]
        );
        let narrow = ["     ymin   ymax", "        x  dx/dy", " D     44    109", "       77   9/13"];
        assert_eq!(lines(16)[..4], narrow);
    }
}
