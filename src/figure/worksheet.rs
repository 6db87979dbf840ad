//! A sheet of questions for print, each with a grid and tables to fill in. Its key has them filled in.

use glam::DVec2;

use super::builder::{DrawingBuilder, FAINT_COLOR, TEXT_COLOR, TextPaint};
use super::{Figure, pixel_grid};
use crate::base::color::Rgb;
use crate::explain::{Explanation, Row, Section, Text};
use crate::frame::Frame;
use crate::geometry::Window;
use crate::scene::text::Align;

/// The size of a sheet, in the proportions of A4. It grows in height if its questions need more.
const SHEET: DVec2 = DVec2::new(1050.0, 1485.0);
const MARGIN: f64 = 56.0;
/// The left edge of a question's text, beside its number.
const TEXT_LEFT: f64 = MARGIN + 34.0;
const GRID_SIZE: DVec2 = DVec2::new(400.0, 250.0);
const LINE_HEIGHT: f64 = 24.0;
/// The height of a table's row, which leaves room for handwriting.
const ROW_HEIGHT: f64 = 25.0;
const RULE: Rgb = [190, 193, 202];
/// The colour of all that only the key holds.
const ANSWER_COLOR: Rgb = [0, 95, 200];

pub(crate) struct Worksheet {
    pub title: String,
    /// The words that tell this sheet from others of its topic.
    pub note: String,
    /// Whether the answers are filled in.
    pub is_key: bool,
    pub questions: Vec<WorksheetQuestion>,
}

pub(crate) struct WorksheetQuestion {
    pub text: String,
    /// The lines under the text: the data, and the options.
    pub notes: Vec<String>,
    /// The picture, if the question is about places on a grid.
    pub frame: Option<Frame>,
    /// The sketch over the picture, and the tables of the trace that are to be filled in.
    pub explanation: Explanation,
    /// Lines such as `D = 2 × 3 - 7 = -1`, of which the sheet shows the part before the first equals sign.
    pub working: Vec<String>,
    pub answer: String,
}

struct SheetPainter {
    builder: DrawingBuilder,
    is_key: bool,
}

impl Worksheet {
    pub fn to_figure(&self) -> Figure {
        let mut painter = SheetPainter { builder: DrawingBuilder::default(), is_key: self.is_key };
        let (right, faint) = (SHEET.x - MARGIN, TextPaint::new(16.0, FAINT_COLOR));
        let (title, paint) = (&self.title, TextPaint::new(26.0, TEXT_COLOR).bold());
        let corner = if self.is_key { "Answers" } else { "Name: ______________________" };
        painter.builder.text(&paint.shortened(title, 640.0), DVec2::new(MARGIN, 66.0), Align::Left, paint);
        let task = if self.is_key { "" } else { " Fill in the tables, and draw on each grid." };
        painter.builder.text(&format!("{}.{task}", self.note), DVec2::new(MARGIN, 90.0), Align::Left, faint);
        painter.builder.text(corner, DVec2::new(right, 66.0), Align::Right, faint);
        let mut top = 106.0;
        for (number, question) in (1..).zip(&self.questions) {
            painter.builder.rectangle(DVec2::new(MARGIN, top), DVec2::new(right, top + 1.0), RULE);
            top = painter.question(number, question, top + 8.0) + 16.0;
        }
        let (mut builder, size) = (DrawingBuilder::default(), SHEET.with_y(SHEET.y.max((top + 20.0).ceil())));
        builder.rectangle(DVec2::ZERO, size, [255; 3]);
        builder.append(painter.builder);
        Figure::finish(builder, size, title, &self.note)
    }
}

impl SheetPainter {
    /// Draws a question from `top` down, and returns the y at which it ends.
    fn question(&mut self, number: u32, question: &WorksheetQuestion, mut top: f64) -> f64 {
        let (paint, right) = (TextPaint::new(17.0, TEXT_COLOR), SHEET.x - MARGIN);
        self.builder.text(&format!("{number}."), DVec2::new(MARGIN, top + 18.0), Align::Left, paint.bold());
        for text in std::iter::once(&question.text).chain(&question.notes) {
            for line in paint.wrap(text, right - TEXT_LEFT) {
                self.builder.text(&line, DVec2::new(TEXT_LEFT, top + 18.0), Align::Left, paint);
                top += LINE_HEIGHT;
            }
        }
        let (mut left, mut bottom, mut top) = (TEXT_LEFT, top, top + 8.0);
        if let Some(frame) = &question.frame {
            let blank = Frame::of_pixels(frame.width(), frame.height(), vec![[255; 3]; frame.pixels().len()]);
            let (mut page, corner) = (question.explanation.clone(), DVec2::new(MARGIN, top));
            page.sketch.marks.retain(|_| self.is_key);
            let (frame, window) =
                (if self.is_key { frame } else { &blank }, Window::sized(frame.width(), frame.height()));
            pixel_grid::draw(&mut self.builder, frame, window, &page, [corner, corner + GRID_SIZE]);
            (left, bottom) = (MARGIN + GRID_SIZE.x + 24.0, top + GRID_SIZE.y - 8.0);
        }
        for section in &question.explanation.sections {
            top = self.trace_table(section, [left, right], top) + 8.0;
        }
        let steps = question.working.iter().filter_map(|line| match line.split_once(" = ") {
            Some((name, value)) => Some(vec![name.to_owned(), value.to_owned()]),
            None => self.is_key.then(|| vec![String::new(), line.clone()]),
        });
        let rows: Vec<_> = steps.chain([vec!["Answer".into(), question.answer.clone()]]).collect();
        let names = rows.iter().map(|row| paint.width(&row[0])).fold(0.0, f64::max).min((right - left) / 2.0);
        bottom.max(self.table(&rows, &[left, left + names + 20.0, right], top, |_, column| column == 0))
    }

    /// Draws a table of the trace under the names of its columns. Columns that have no name or no text are left out.
    fn trace_table(&mut self, section: &Section, [left, right]: [f64; 2], top: f64) -> f64 {
        let plain = |cell: &Text| {
            cell.iter().map(|run| run.text.as_str()).collect::<String>().trim_matches([' ', '›', '+']).to_owned()
        };
        let cells = section.rows.iter().filter_map(|row| if let Row::Cells(cells) = row { Some(cells) } else { None });
        let header: Vec<String> = section.columns.iter().map(|name| name.trim().into()).collect();
        let mut rows: Vec<Vec<String>> =
            std::iter::once(header).chain(cells.map(|it| it.iter().map(plain).collect())).collect();
        let count = rows[0].len();
        let has_text = |column: usize| rows.iter().any(|row| row.get(column).is_some_and(|cell| !cell.is_empty()));
        let kept: Vec<usize> = (0..count).filter(|&it| has_text(it) && (it == 0 || !rows[0][it].is_empty())).collect();
        for row in &mut rows {
            *row = kept.iter().map(|&column| row.get(column).cloned().unwrap_or_default()).collect();
        }
        if kept.is_empty() {
            return top;
        }
        // A table of many short rows lies on its side, so that four questions fit a sheet.
        let is_turned = rows.len() > kept.len() && rows.len() <= 12;
        if is_turned {
            rows = (0..kept.len()).map(|column| rows.iter().map(|row| row[column].clone()).collect()).collect();
        }
        let columns = rows[0].len();
        let edges: Vec<f64> = (0..=columns).map(|it| left + (right - left) * it as f64 / columns as f64).collect();
        let has_names = section.columns[0].trim().is_empty() && kept[0] == 0;
        self.table(&rows, &edges, top, |row, column| {
            let (step, value) = if is_turned { (column, row) } else { (row, column) };
            step == 0 || has_names && value == 0
        })
    }

    /// Draws a ruled table, and returns the y of its foot. Only the cells that are `given` show outside the key.
    fn table(&mut self, rows: &[Vec<String>], edges: &[f64], top: f64, given: impl Fn(usize, usize) -> bool) -> f64 {
        let (row_top, right) = (|row: usize| top + row as f64 * ROW_HEIGHT, edges[edges.len() - 1]);
        let across = (0..=rows.len()).map(|row| [edges[0], right].map(|x| DVec2::new(x, row_top(row))));
        let down = edges.iter().map(|&x| [top, row_top(rows.len())].map(|y| DVec2::new(x, y)));
        self.builder.lines(across.chain(down), 1.0, RULE);
        for (row, cells) in rows.iter().enumerate() {
            for (column, cell) in cells.iter().enumerate().filter(|(column, _)| self.is_key || given(row, *column)) {
                let mut paint = TextPaint::new(16.0, if given(row, column) { TEXT_COLOR } else { ANSWER_COLOR });
                paint.size *= ((edges[column + 1] - edges[column] - 14.0) / paint.width(cell)).min(1.0);
                self.builder.text(cell, DVec2::new(edges[column] + 8.0, row_top(row) + 18.0), Align::Left, paint);
            }
        }
        row_top(rows.len())
    }
}
