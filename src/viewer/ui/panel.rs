//! The panel beside the picture: a page's sections, laid out in cells.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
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
    for share in fit(&page.sections, &heights, height.saturating_sub(1)) {
        let TableLayout { section, .. } = tables[share.section];
        lines.extend(share.spaced.then(Line::default));
        lines.extend((!section.heading.is_empty()).then(|| heading(&section.heading, &section.note, width)));
        lines.extend((!section.columns.is_empty()).then(|| tables[share.section].header()));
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

fn gaps(section: &Section, widths: &[usize], room: usize) -> Vec<usize> {
    let gap =
        ((room - widths.iter().sum::<usize>().min(room)) / widths.len().saturating_sub(1).max(1)).clamp(1, WIDEST_GAP);
    let mut gaps = vec![gap; widths.len()];
    // Without room for two spaces everywhere, mixed fractions get the spare ones, then the one after a row's name.
    let mut spare = room + 1 - needed(widths);
    for column in (2..widths.len()).filter(|&column| gap == 1 && has_mixed_fraction(section, column, widths[column])) {
        if spare > 0 {
            (gaps[column], spare) = (2, spare - 1);
        } else if gaps[1] == 1 && cells_of(section, 0).all(|name| name.to_string().ends_with(' ')) {
            (gaps[column], gaps[1]) = (2, 0);
        }
    }
    gaps
}

/// A section with its columns fitted to the width `room`.
struct TableLayout<'a> {
    section: &'a Section,
    room: usize,
    /// The widths of the columns that are shown. If too few fit, it is empty, and each row wraps over lines.
    widths: Vec<usize>,
    /// The gap before each column but the first.
    gaps: Vec<usize>,
}

impl<'a> TableLayout<'a> {
    fn new(section: &'a Section, room: usize) -> Self {
        let header = Row::Cells(section.columns.iter().map(|&name| vec![name.into()]).collect());
        let mut widths = Row::widths(section.rows.iter().chain([&header]), |cell| spans(cell).width());
        let all = widths.len();
        while needed(&widths) > room + 1 {
            widths.truncate(if widths.len() + section.spare_columns > all { widths.len() - 1 } else { 0 });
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
        let gaps = gaps(section, &widths, room);
        Self { section, room, widths, gaps }
    }

    fn header(&self) -> Line<'static> {
        let names = self.section.columns.iter().map(|&name| Line::from(Span::styled(name, FAINT)));
        if self.widths.is_empty() { Line::default() } else { self.aligned(names) }
    }

    fn aligned(&self, cells: impl Iterator<Item = Line<'static>>) -> Line<'static> {
        let mut line = Line::default();
        for (column, (cell, width)) in cells.zip(&self.widths).enumerate() {
            let padding = width - cell.width();
            let [before, after] = if column == 0 { [0, padding] } else { [self.gaps[column] + padding, 0] };
            line.extend([" ".repeat(before).into()].into_iter().chain(cell.spans).chain([" ".repeat(after).into()]));
        }
        line
    }

    fn row(&self, row: &Row) -> Lines {
        match row {
            Row::Cells(cells) if !self.widths.is_empty() => vec![self.aligned(cells.iter().map(spans))],
            Row::Cells(cells) => {
                let names = self.section.columns.iter().copied().chain(std::iter::repeat(""));
                self.flowed(names.zip(cells).enumerate().map(|(column, (name, cell))| {
                    let name = (column > 0).then(|| Span::styled(format!(" {name} ").replace("  ", " "), FAINT));
                    name.into_iter().chain(spans(cell)).collect()
                }))
            }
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
