//! Draws an explanation's tables in a figure.

use glam::DVec2;

use super::builder::{DrawingBuilder, FAINT_COLOR, TEXT_COLOR, TextPaint};
use crate::explain::{Row, Section, SectionLayout, TextRun, TextStyle, fit};
use crate::scene::text::Align;

const FONT_SIZE: f64 = 16.0;
const LINE_HEIGHT: f64 = 23.0;
const RULE: [u8; 3] = [205, 208, 216];
const SWATCH: f64 = 20.0;

fn lay_out(sections: &[Section], height: f64) -> Vec<SectionLayout> {
    let heights: Vec<Vec<usize>> = sections.iter().map(|section| vec![1; section.rows.len()]).collect();
    let gaps = sections.len() as f64 * LINE_HEIGHT / 2.0;
    let headers: Vec<usize> = sections.iter().map(|section| usize::from(!section.columns.is_empty())).collect();
    fit(sections, &heights, &headers, ((height - gaps) / LINE_HEIGHT) as usize)
}

/// Whether every section fits `height` uncut. Late sections do not count, since they take only spare room.
pub(super) fn fit_uncut(sections: &[Section], height: f64) -> bool {
    let layouts = lay_out(sections, height);
    let is_whole = |index: usize| layouts.iter().any(|layout| layout.section == index && layout.rest.is_none());
    sections.iter().enumerate().all(|(index, section)| section.late || is_whole(index))
}

/// Draws the sections within `room`, and returns the height that they take.
pub(super) fn draw(builder: &mut DrawingBuilder, sections: &[Section], corner: DVec2, room: DVec2) -> f64 {
    let mut painter = TablePainter { builder, left: corner.x, right: corner.x + room.x, top: corner.y };
    for layout in lay_out(sections, room.y) {
        let section = &sections[layout.section];
        painter.heading(section);
        let end = painter.rows(section, &section.rows[layout.rows.clone()]) + layout.lines as f64 * LINE_HEIGHT;
        if let Some(rest) = layout.rest {
            painter.pieces(&[TextStyle::Faint.of(rest)], painter.left, FONT_SIZE);
        }
        painter.top = end + LINE_HEIGHT / 2.0;
    }
    painter.top - LINE_HEIGHT / 2.0 - corner.y
}

struct TablePainter<'a> {
    builder: &'a mut DrawingBuilder,
    left: f64,
    right: f64,
    /// The y of the top of the next line.
    top: f64,
}

fn text_paint(style: TextStyle, size: f64) -> TextPaint {
    match style {
        TextStyle::Plain | TextStyle::Swatch(_) => TextPaint::new(size, TEXT_COLOR),
        TextStyle::Strong | TextStyle::Chip(_) => TextPaint::new(size, TEXT_COLOR).bold(),
        TextStyle::Faint => TextPaint::new(size, FAINT_COLOR),
        TextStyle::Good => TextPaint::new(size, [0, 128, 64]).bold(),
        TextStyle::Bad => TextPaint::new(size, [200, 40, 40]),
        TextStyle::Accent => TextPaint::new(size, [0, 95, 200]).bold(),
    }
}

/// Returns the width of a run. Markers and edge names have fixed widths, so that columns line up as in the terminal.
fn width(piece: &TextRun, size: f64) -> f64 {
    let own = text_paint(piece.style, size).width(&piece.text);
    match (piece.style, piece.text.as_str()) {
        (TextStyle::Swatch(_), _) => SWATCH,
        (_, " " | "+" | "-") => 0.7 * size,
        (_, "  " | "› ") => size,
        (_, text) if text.len() == 3 && text.starts_with(' ') && text.ends_with(' ') => own.max(1.6 * size),
        _ => own,
    }
}

fn total_width(text: &[TextRun], size: f64) -> f64 {
    text.iter().map(|piece| width(piece, size)).sum()
}

impl TablePainter<'_> {
    fn heading(&mut self, section: &Section) {
        if section.heading.is_empty() {
            return;
        }
        let (baseline, rule) = (self.top + FONT_SIZE, self.top + LINE_HEIGHT - 1.0);
        self.builder.text(
            &section.heading,
            DVec2::new(self.left, baseline),
            Align::Left,
            text_paint(TextStyle::Strong, FONT_SIZE),
        );
        self.builder.text(
            &section.note,
            DVec2::new(self.right, baseline),
            Align::Right,
            text_paint(TextStyle::Faint, FONT_SIZE - 1.0),
        );
        self.builder.rectangle(DVec2::new(self.left, rule - 1.0), DVec2::new(self.right, rule), RULE);
        self.top += LINE_HEIGHT;
    }

    /// Draws the header and the rows, and returns the y of the first row's top.
    fn rows(&mut self, section: &Section, rows: &[Row]) -> f64 {
        let header = Row::Cells(section.columns.iter().map(|&name| vec![TextStyle::Faint.of(name)]).collect());
        let (header, room) = ((!section.columns.is_empty()).then_some(&header), self.right - self.left);
        let first = self.top + if header.is_some() { LINE_HEIGHT } else { 0.0 };
        let widths = Row::widths(header.into_iter().chain(&section.rows), |cell| total_width(cell, FONT_SIZE));
        let (sum, gaps) = (widths.iter().sum::<f64>(), widths.len().saturating_sub(1).max(1) as f64);
        let shrink = ((room - 8.0 * gaps) / sum).min(1.0);
        let gap = ((room - sum * shrink) / gaps).min(80.0);
        for row in header.into_iter().chain(rows) {
            match row {
                Row::Line(text) => {
                    self.pieces(text, self.left, FONT_SIZE * (room / total_width(text, FONT_SIZE)).min(1.0));
                }
                Row::Cells(cells) => {
                    let mut right = self.left - gap;
                    for (column, (cell, width)) in cells.iter().zip(&widths).enumerate() {
                        right += gap + width * shrink;
                        self.pieces(
                            cell,
                            if column == 0 { self.left } else { right - total_width(cell, FONT_SIZE * shrink) },
                            FONT_SIZE * shrink,
                        );
                    }
                }
            }
            self.top += LINE_HEIGHT;
        }
        first
    }

    fn pieces(&mut self, text: &[TextRun], mut left: f64, size: f64) {
        for piece in text {
            let right = left + width(piece, size);
            let [min, max] =
                [DVec2::new(left + 1.0, self.top + 1.5), DVec2::new(right - 1.0, self.top + LINE_HEIGHT - 1.5)];
            match piece.style {
                TextStyle::Chip(color) => self.builder.rounded(min, max, 4.0, color),
                TextStyle::Swatch(color) => {
                    let (rim, rim_color) = if piece.text.ends_with('<') { (3.0, TEXT_COLOR) } else { (1.0, RULE) };
                    self.builder.rectangle(min, max, rim_color);
                    self.builder.rectangle(min + rim, max - rim, color);
                }
                _ => {}
            }
            if !matches!(piece.style, TextStyle::Swatch(_)) {
                let at = DVec2::new(left.midpoint(right), self.top + FONT_SIZE + 1.5);
                self.builder.text(&piece.text, at, Align::Center, text_paint(piece.style, size));
            }
            left = right;
        }
    }
}
