//! A page's sections, set in type.

use glam::DVec2;

use super::easel::{Easel, FAINT, INK, Type};
use crate::explain::{Piece, Row, Section, Share, Tone, fit};
use crate::scene::text::Align;

const SIZE: f64 = 16.0;
const LINE: f64 = 23.0;
const RULE: [u8; 3] = [205, 208, 216];
const SWATCH: f64 = 20.0;

fn shares(sections: &[Section], height: f64) -> Vec<Share> {
    let heights: Vec<Vec<usize>> = sections.iter().map(|section| vec![1; section.rows.len()]).collect();
    let gaps = sections.len() as f64 * LINE / 2.0;
    fit(sections, &heights, ((height - gaps) / LINE) as usize)
}

/// Late sections do not count: they take only what is over.
pub(super) fn are_whole_in(sections: &[Section], height: f64) -> bool {
    let shares = shares(sections, height);
    let is_whole = |place: usize| shares.iter().any(|share| share.section == place && share.rest.is_none());
    sections.iter().enumerate().all(|(place, section)| section.late || is_whole(place))
}

/// Tells how much of the room's height it has used.
pub(super) fn draw(easel: &mut Easel, sections: &[Section], corner: DVec2, room: DVec2) -> f64 {
    let mut setter = Setter { easel, left: corner.x, right: corner.x + room.x, top: corner.y };
    for share in shares(sections, room.y) {
        let section = &sections[share.section];
        setter.heading(section);
        let end = setter.rows(section, &section.rows[share.rows.clone()]) + share.lines as f64 * LINE;
        if let Some(rest) = share.rest {
            setter.pieces(&[Tone::Faint.of(rest)], setter.left, SIZE);
        }
        setter.top = end + LINE / 2.0;
    }
    setter.top - LINE / 2.0 - corner.y
}

struct Setter<'a> {
    easel: &'a mut Easel,
    left: f64,
    right: f64,
    /// Of the next line.
    top: f64,
}

fn face(tone: Tone, size: f64) -> Type {
    match tone {
        Tone::Plain | Tone::Swatch(_) => Type::new(size, INK),
        Tone::Strong | Tone::Chip(_) => Type::new(size, INK).bold(),
        Tone::Faint => Type::new(size, FAINT),
        Tone::Good => Type::new(size, [0, 128, 64]).bold(),
        Tone::Bad => Type::new(size, [200, 40, 40]),
        Tone::Accent => Type::new(size, [0, 95, 200]).bold(),
    }
}

/// Marks of one letter and names between spaces take one width each, so that columns line up as they do in cells.
fn width(piece: &Piece, size: f64) -> f64 {
    let own = face(piece.tone, size).width(&piece.text);
    match (piece.tone, piece.text.as_str()) {
        (Tone::Swatch(_), _) => SWATCH,
        (_, " " | "+" | "-") => 0.7 * size,
        (_, "  " | "› ") => size,
        (_, text) if text.len() == 3 && text.starts_with(' ') && text.ends_with(' ') => own.max(1.6 * size),
        _ => own,
    }
}

fn total(text: &[Piece], size: f64) -> f64 {
    text.iter().map(|piece| width(piece, size)).sum()
}

impl Setter<'_> {
    fn heading(&mut self, section: &Section) {
        if section.heading.is_empty() {
            return;
        }
        let (baseline, rule) = (self.top + SIZE, self.top + LINE - 1.0);
        self.easel.text(&section.heading, DVec2::new(self.left, baseline), Align::Left, face(Tone::Strong, SIZE));
        self.easel.text(&section.note, DVec2::new(self.right, baseline), Align::Right, face(Tone::Faint, SIZE - 1.0));
        self.easel.rectangle(DVec2::new(self.left, rule - 1.0), DVec2::new(self.right, rule), RULE);
        self.top += LINE;
    }

    /// Tells where the first row is.
    fn rows(&mut self, section: &Section, rows: &[Row]) -> f64 {
        let header = Row::Cells(section.columns.iter().map(|&name| vec![Tone::Faint.of(name)]).collect());
        let (header, room) = ((!section.columns.is_empty()).then_some(&header), self.right - self.left);
        let first = self.top + if header.is_some() { LINE } else { 0.0 };
        let widths = Row::widths(header.into_iter().chain(&section.rows), |cell| total(cell, SIZE));
        let (sum, gaps) = (widths.iter().sum::<f64>(), widths.len().saturating_sub(1).max(1) as f64);
        let shrink = ((room - 8.0 * gaps) / sum).min(1.0);
        let gap = ((room - sum * shrink) / gaps).min(80.0);
        for row in header.into_iter().chain(rows) {
            match row {
                Row::Line(text) => self.pieces(text, self.left, SIZE * (room / total(text, SIZE)).min(1.0)),
                Row::Cells(cells) => {
                    let mut right = self.left - gap;
                    for (column, (cell, width)) in cells.iter().zip(&widths).enumerate() {
                        right += gap + width * shrink;
                        self.pieces(
                            cell,
                            if column == 0 { self.left } else { right - total(cell, SIZE * shrink) },
                            SIZE * shrink,
                        );
                    }
                }
            }
            self.top += LINE;
        }
        first
    }

    fn pieces(&mut self, text: &[Piece], mut left: f64, size: f64) {
        for piece in text {
            let right = left + width(piece, size);
            let [min, max] = [DVec2::new(left + 1.0, self.top + 1.5), DVec2::new(right - 1.0, self.top + LINE - 1.5)];
            match piece.tone {
                Tone::Chip(color) => self.easel.rounded(min, max, 4.0, color),
                Tone::Swatch(color) => {
                    let (rim, ink) = if piece.text.ends_with('<') { (3.0, INK) } else { (1.0, RULE) };
                    self.easel.rectangle(min, max, ink);
                    self.easel.rectangle(min + rim, max - rim, color);
                }
                _ => {}
            }
            if !matches!(piece.tone, Tone::Swatch(_)) {
                let at = DVec2::new(left.midpoint(right), self.top + SIZE + 1.5);
                self.easel.text(&piece.text, at, Align::Center, face(piece.tone, size));
            }
            left = right;
        }
    }
}
