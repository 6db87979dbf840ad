//! The active edge list, the spans and the edge table.

use std::ops::RangeInclusive;

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::{Lines, Room, heading, listed, remark};
use crate::trace::{Carried, Edge, Fraction};
use crate::viewer::picture::inspection::{Fill, Inspection, decimal};
use crate::viewer::screen::theme::{self, BAD, FAINT, GOOD, STRONG};
use crate::viewer::ui::{counted, grouped};

/// The cells of an edge's mark and name.
const NAME: usize = 5;
/// The cells of `ymin` or `ymax`, with the gap before.
const ROW: usize = 5;
/// The lines above a list: its name, and those of its columns.
const HEADINGS: usize = 2;
/// The lines under a polygon's active edges: its spans, and who entered and left.
const SUMMARY: usize = 4;
/// The lines that the active edge list keeps before the edge table may list every edge.
const ACTIVE: usize = 11;

pub(super) fn lines(inspection: &Inspection, row: i32, scroll: usize, room: Room) -> Lines {
    let active = inspection.fills.first().map_or(0, |fill| fill.active.len());
    let kept = ACTIVE.max(HEADINGS + active + SUMMARY + 1);
    let table = edge_table(&inspection.table, row, room.height.saturating_sub(kept), room);
    let height = room.height.saturating_sub(table.len());
    let mut lines = active_edge_list(inspection, row, scroll, Room { height, ..room });
    // The table keeps to the foot of the panel, and so keeps still as the list grows and shrinks.
    let table_from = height.min(lines.len().max(2 * ACTIVE)).max(lines.len());
    lines.resize(table_from, Line::default());
    lines.extend(table);
    lines
}

fn active_edge_list(inspection: &Inspection, row: i32, scroll: usize, room: Room) -> Lines {
    let (fills, (first, pair)) = (&inspection.fills, inspection.locate(scroll));
    let of_mesh = fills.first().is_some_and(|fill| fill.triangle.is_some());
    let note = match fills.len() {
        count if of_mesh => counted(count, "triangle"),
        0 | 1 => String::new(),
        count => counted(count, "shape"),
    };
    let columns = Columns::new(room);
    let mut lines = vec![heading("Active edges", &note, room), columns.header()];
    let height = room.height.saturating_sub(lines.len());
    let rows = |edge: &Edge, detailed: bool| {
        let mut lines = vec![columns.row(edge, row)];
        if detailed {
            lines.extend(columns.unrounded(edge).into_iter().chain(carried(edge, room)));
        }
        lines
    };

    if of_mesh || fills.len() > 1 {
        let entries = fills.iter().enumerate().skip(first).map(|(place, fill)| {
            let (is_first, mut entry) = (place == first, Lines::new());
            entry.push(caption(fill, place, is_first, room));
            let edges = &fill.active[if is_first { 2 * pair } else { 0 }..];
            let edge_rows = edges.iter().map(|edge| rows(edge, is_first && height >= 12));
            entry.extend(listed(edge_rows, edges.len(), height.saturating_sub(2)));
            entry
        });
        lines.extend(listed(entries, fills.len() - first, height));
        return lines;
    }

    let (active, spans) = fills.first().map_or((&[][..], &[][..]), |it| (&it.active, &it.spans));
    let (shown, height) = (&active[2 * pair..], height.saturating_sub(SUMMARY));
    let detailed = shown.iter().take(height + 1).map(|edge| rows(edge, true).len()).sum::<usize>();
    let entries = shown.iter().map(|edge| rows(edge, detailed <= height));
    lines.extend(listed(entries, shown.len(), height));
    lines.extend(active.is_empty().then(|| remark(" none on this scanline")));

    let entered = active.iter().filter(|edge| edge.ymin == row);
    let left = inspection.table.iter().filter(|edge| edge.ymax == row);
    let spans = spans.iter().map(|span| Span::styled(range(span), STRONG));
    let height = 1 + room.height.saturating_sub(lines.len() + SUMMARY);
    lines.extend(labelled("spans", spans, Room { height, ..room }));
    lines.extend(labelled("entered", entered.map(chip), Room { height: 1, ..room }));
    lines.extend(labelled("left", left.map(chip), Room { height: 1, ..room }));
    lines
}

/// The widths of x and dx/dy, each with the gap before it.
struct Columns {
    x: usize,
    slope: usize,
}

impl Columns {
    fn new(room: Room) -> Self {
        let free = room.width.saturating_sub(NAME + ROW);
        // The x of a snapped vertex's edge runs to 16 characters, and its slope to 9.
        let x = (free * 3 / 5).max(free.saturating_sub(9).min(17));
        Self { x, slope: free - x }
    }

    fn header(&self) -> Line<'static> {
        let Self { x, slope } = *self;
        remark(format!("{:NAME$}{:>x$}{:>slope$}{:>ROW$}", "edge", "x", "dx/dy", "ymax"))
    }

    fn row(&self, edge: &Edge, row: i32) -> Line<'static> {
        let x = exactly(format!("{:#}", edge.x), edge.x, self.x);
        let slope = exactly(edge.slope.to_string(), edge.slope, self.slope);
        let mut line = name(edge, row);
        line.push_span(format!("{x}{slope} {:>1$}", edge.ymax, ROW - 1));
        line
    }

    /// The exact x, where its column is too narrow for that.
    fn unrounded(&self, edge: &Edge) -> Option<Line<'static>> {
        let x = format!("{:#}", edge.x);
        let label = Span::styled(format!("{:NAME$} x ", ""), FAINT);
        (x.len() >= self.x).then(|| Line::from(vec![label, x.into()]))
    }
}

/// `text` at the right of `width` cells, or where it is too long `value` as a decimal.
fn exactly(text: String, value: Fraction, width: usize) -> String {
    let decimal = decimal(value);
    let decimals = (0..=3).rev().map(|places| format!("≈{decimal:.places$}"));
    let fits = |text: &String| text.chars().count() < width;
    let text = std::iter::once(text).chain(decimals).find(fits).unwrap_or_else(|| "…".into());
    format!("{text:>width$}")
}

/// An edge's name, with a mark if it has just entered or left.
fn name(edge: &Edge, row: i32) -> Line<'static> {
    let mark = match row {
        _ if row == edge.ymin => Span::styled("+", GOOD.patch(STRONG)),
        _ if row == edge.ymax => Span::styled("-", BAD.patch(STRONG)),
        _ => " ".into(),
    };
    let chip = chip(edge);
    let padding = " ".repeat(NAME.saturating_sub(1 + chip.width()));
    Line::from(vec![mark, chip, padding.into()])
}

fn chip(edge: &Edge) -> Span<'static> {
    let name = edge.name();
    let text = if name.len() <= 2 { format!(" {name} ") } else { name };
    Span::styled(text, theme::chip(theme::edge_color(edge.index)))
}

/// The colour and depth that `edge` carries, each with its step.
fn carried(edge: &Edge, room: Room) -> Lines {
    let color = edge.color.map(|Carried { value, step: [r, g, b] }| {
        let pixel = value.map(|level| level.round() as u8);
        let places = usize::from(room.width >= 36);
        let mut spans = super::colored(pixel);
        spans.push(Span::styled(format!(" Δ{r:+.places$} {g:+.places$} {b:+.places$}"), FAINT));
        spans
    });
    let depth = edge.depth.map(|Carried { value, step }| {
        vec![Span::styled(" z", FAINT), format!(" {value:.5}").into(), Span::styled(format!(" Δ{step:+.5}"), FAINT)]
    });
    let indented =
        |spans: Vec<Span<'static>>| -> Line { std::iter::once(" ".repeat(NAME).into()).chain(spans).collect() };
    let parts: Vec<_> = color.into_iter().chain(depth).collect();
    let joined = indented(parts.join(&Span::from(" ")));
    match parts.len() {
        2 if joined.width() <= room.width => vec![joined],
        _ => parts.into_iter().map(indented).collect(),
    }
}

/// The line above one of several triangles or shapes.
fn caption(fill: &Fill, place: usize, focused: bool, room: Room) -> Line<'static> {
    let title = match fill.triangle {
        Some(triangle) => format!("triangle {triangle}"),
        None => format!("shape {}", place + 1),
    };
    let mut line = Line::from(Span::styled(title, if focused { theme::ACCENT } else { FAINT }));
    for edge in fill.left.iter().take(2) {
        line.push_span(Span::styled(format!(" -{}", edge.name()), BAD));
    }
    let spans = match &fill.spans[..] {
        [] => Span::styled("no span", FAINT),
        [span] => format!("span {}", range(span)).into(),
        spans => spans.iter().map(range).collect::<Vec<_>>().join(" ").into(),
    };
    let gap = room.width.saturating_sub(line.width() + spans.width()).max(1);
    line.extend([" ".repeat(gap).into(), spans]);
    line
}

fn range(span: &RangeInclusive<i32>) -> String {
    format!("{}–{}", span.start(), span.end())
}

/// `label`, and as many of `items` as there is room for.
fn labelled(label: &str, items: impl Iterator<Item = Span<'static>>, room: Room) -> Lines {
    let start = |label| Line::from(Span::styled(format!("{label:8}"), FAINT));
    let (mut lines, mut line, mut items) = (Lines::new(), start(label), items.peekable());
    if items.peek().is_none() {
        line.push_span(Span::styled(" none", FAINT));
    }
    while let Some(item) = items.next() {
        let is_last_line = lines.len() + 1 >= room.height;
        let kept_for_count = if is_last_line && items.peek().is_some() { 5 } else { 0 };
        if line.width() + 1 + item.width() + kept_for_count > room.width {
            if is_last_line {
                line.push_span(Span::styled(format!(" +{}", grouped(1 + items.count())), FAINT));
                break;
            }
            lines.push(std::mem::replace(&mut line, start("")));
        }
        line.extend([" ".into(), item]);
    }
    lines.push(line);
    lines
}

/// Every edge and how far it has come: in full where that fits in `spare` lines, and otherwise by name.
fn edge_table(table: &[Edge], row: i32, spare: usize, room: Room) -> Lines {
    const STAGES: [(&str, Style); 3] = [("pending", Style::new()), ("active", GOOD), ("finished", FAINT)];
    if table.is_empty() || room.height < ACTIVE + 2 {
        return Lines::new();
    }
    let stage = |edge: &Edge| usize::from(row >= edge.ymin) + usize::from(row >= edge.ymax);
    let mut lines = vec![heading("Edge table", &counted(table.len(), "edge"), room)];
    if HEADINGS + table.len() > spare {
        lines.extend(STAGES.iter().enumerate().flat_map(|(place, (label, _))| {
            labelled(label, table.iter().filter(|edge| stage(edge) == place).map(chip), Room { height: 1, ..room })
        }));
        return lines;
    }
    let x = room.width.saturating_sub(NAME + 2 * ROW + 9);
    lines.push(remark(format!("{:NAME$}{:>ROW$}{:>ROW$}{:>x$}", "edge", "ymin", "ymax", "x")));
    let mut sorted: Vec<&Edge> = table.iter().collect();
    sorted.sort_by_key(|edge| edge.ymin);
    lines.extend(sorted.into_iter().map(|edge| {
        let (label, style) = STAGES[stage(edge)];
        let start = exactly(format!("{:#}", edge.x), edge.x, x);
        let mut line = name(edge, row);
        let numbers = format!("{:>ROW$}{:>ROW$}{start}", edge.ymin, edge.ymax);
        let faded = if row >= edge.ymax { FAINT } else { Style::new() };
        line.extend([Span::styled(numbers, faded), Span::styled(format!("{label:>9}"), style)]);
        line
    }));
    lines
}
