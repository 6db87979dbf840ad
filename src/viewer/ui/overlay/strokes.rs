//! The grid, lines, the scanline and the frames around pixels.

use glam::{DVec2, IVec2};
use ratatui::style::Modifier;

use super::{OverlayLayer, OverlayPainter};
use crate::cells::ColorMode;
use crate::explain::{CURSOR, Mark, MarkStyle};

/// The bit of each dot of a braille cell, in rows from the bottom. Such fine dots hide little of the picture.
const BRAILLE: [[u8; 2]; 4] = [[0x40, 0x80], [0x04, 0x20], [0x02, 0x10], [0x01, 0x08]];
const BRAILLE_DOTS: IVec2 = IVec2::new(2, 4);

/// An offset that makes a point on the border between two cells always fall in the same one.
const NUDGE: f64 = 1e-6;

fn bit(dot: IVec2) -> u8 {
    let within = dot.rem_euclid(BRAILLE_DOTS);
    BRAILLE[within.y as usize][within.x as usize]
}

impl OverlayPainter<'_> {
    pub(super) fn cell_of(&self, point: DVec2) -> IVec2 {
        (self.to_cells(point) + NUDGE).floor().clamp(DVec2::splat(-1e6), DVec2::splat(1e6)).as_ivec2()
    }

    fn braille(&self, pattern: u8) -> char {
        char::from_u32(0x2800 + u32::from(pattern)).filter(|_| self.screen.unicode).unwrap_or('.')
    }

    /// Draws a dot on each pixel's centre, and where there is room a hairline along its left and bottom sides.
    pub(super) fn draw_grid(&mut self) {
        let each = self.pixel_map.cells_each();
        if !self.pixel_map.is_magnified() || each.fract() != DVec2::ZERO {
            return;
        }
        let (each, size) = (each.as_ivec2(), self.size());
        let is_ruled = each.y >= 2
            && self.screen.unicode
            && matches!(self.screen.color, ColorMode::Truecolor | ColorMode::Ansi256);
        let center = each * BRAILLE_DOTS / 2;
        for cell in (0..size.y).flat_map(|y| (0..size.x).map(move |x| IVec2::new(x, y))) {
            let within = cell % each;
            if within == center / BRAILLE_DOTS {
                self.write(cell, self.braille(bit(center)), MarkStyle::Faint, OverlayLayer::Guide);
            } else if is_ruled && within.min_element() == 0 {
                self.write(cell, if within.x == 0 { '▏' } else { ' ' }, MarkStyle::Faint, OverlayLayer::Grid);
                let position = self.position(cell);
                self.buffer[position].modifier.set(Modifier::UNDERLINED, within.y == 0);
            }
        }
    }

    /// Draws lines in braille. A cell takes the colour of its first line, and a faint line gives way to any other.
    pub(super) fn draw_lines(&mut self, marks: &[Mark]) {
        let mut cells: Vec<Option<(u8, MarkStyle)>> = vec![None; self.layers.len()];
        let bounds = [DVec2::ZERO, (self.size() * BRAILLE_DOTS).as_dvec2()];
        for mark in marks {
            let Mark::Line(ends, pen) = mark else { continue };
            let ends = ends.map(|end| self.to_cells(end) * BRAILLE_DOTS.as_dvec2());
            let Some([from, to]) = Mark::confine(ends, bounds) else { continue };
            let steps = (to - from).abs().max_element().ceil().max(1.0) as usize;
            for step in (0..=steps).step_by(if *pen == MarkStyle::Faint { 2 } else { 1 }) {
                let dot = (from.lerp(to, step as f64 / steps as f64) + NUDGE).floor().as_ivec2();
                let Some(index) = self.index(dot.div_euclid(BRAILLE_DOTS)) else { continue };
                let (pattern, first) = cells[index].get_or_insert((0, *pen));
                if *first == MarkStyle::Faint && *pen != MarkStyle::Faint {
                    (*pattern, *first) = (0, *pen);
                }
                *pattern |= if *pen == MarkStyle::Faint && *first != MarkStyle::Faint { 0 } else { bit(dot) };
            }
        }
        let width = self.size().x;
        for (index, (pattern, pen)) in (0..).zip(cells).filter_map(|(index, cell)| Some((index, cell?))) {
            let layer = if pen == MarkStyle::Faint { OverlayLayer::Guide } else { OverlayLayer::Line };
            self.write(IVec2::new(index % width, index / width), self.braille(pattern), pen, layer);
        }
    }

    /// Draws the scanline. Where pixels are small it leaves out the spans, which it would hide.
    pub(super) fn draw_scanline(&mut self, y: f64, spans: &[[f64; 2]]) {
        let at = self.to_cells(DVec2::splat(y)).y + NUDGE;
        let glyph = match at - at.floor() {
            _ if !self.screen.unicode || !self.pixel_map.is_magnified() => '─',
            ..0.25 => '▁',
            ..0.75 => '─',
            _ => '▔',
        };
        let mut bare = vec![true; self.size().x as usize];
        for ends in spans.iter().filter(|_| self.pixel_map.cells_each().y < 2.0) {
            let [start, end] = ends.map(|x| self.to_cells(DVec2::splat(x)).x.clamp(0.0, bare.len() as f64));
            bare[start as usize..end.ceil() as usize]
                .fill(self.pixel_map.is_magnified() && self.screen.color != ColorMode::None);
        }
        for (x, _) in (0..).zip(bare).filter(|cell| cell.1) {
            self.write(IVec2::new(x, at.floor() as i32), glyph, MarkStyle::Thin(CURSOR), OverlayLayer::Scanline);
        }
    }

    pub(super) fn draw_dot(&mut self, at: DVec2, pen: MarkStyle) {
        if matches!(pen, MarkStyle::Bold(_)) && self.pixel_map.cells_each().y >= 2.0 {
            self.write(self.cell_of(at), '•', pen, OverlayLayer::Cursor);
        }
    }

    /// Marks a square with a box if there is room, with brackets if it has one row, and otherwise with a crosshair.
    pub(super) fn draw_square(&mut self, center: DVec2, side: f64, name: &str, pen: MarkStyle) {
        let [min, max] = [-0.499, 0.499].map(|reach| self.cell_of(center + reach * side));
        let is_cursor = matches!(pen, MarkStyle::Bold(_));
        let layer = if is_cursor { OverlayLayer::Cursor } else { OverlayLayer::Frame };
        if max.x - min.x >= 3 && max.y > min.y {
            for (x, y, glyph) in [(min.x, max.y, '┌'), (max.x, max.y, '┐'), (min.x, min.y, '└'), (max.x, min.y, '┘')]
            {
                self.write(IVec2::new(x, y), glyph, pen, layer);
            }
            for (x, y) in (min.x + 1..max.x).flat_map(|x| [(x, min.y), (x, max.y)]) {
                self.write(IVec2::new(x, y), '─', pen, OverlayLayer::Frame);
            }
            for (x, y) in (min.y + 1..max.y).flat_map(|y| [(min.x, y), (max.x, y)]) {
                self.write(IVec2::new(x, y), '│', pen, OverlayLayer::Frame);
            }
            let is_clear = |y: &i32| {
                (1..=name.len() as i32).all(|x| self.layer(IVec2::new(min.x + x, *y)) < Some(OverlayLayer::Line))
            };
            let y = [max.y, min.y].into_iter().find(is_clear).unwrap_or(max.y);
            self.write_text(IVec2::new(min.x + 1, y), name, pen);
        } else if max.x > min.x && (side == 1.0 || is_cursor) {
            self.write_text(min, name, pen);
            for (cell, bracket) in [(min, '['), (max.with_y(min.y), ']')].into_iter().filter(|_| name.is_empty()) {
                self.write(cell, bracket, pen, OverlayLayer::Cursor);
            }
        } else if is_cursor && name.is_empty() {
            for (x, y, glyph) in [(-2, 0, '─'), (-1, 0, '─'), (1, 0, '─'), (2, 0, '─'), (0, -1, '│'), (0, 1, '│')]
            {
                self.write(self.cell_of(center) + IVec2::new(x, y), glyph, pen, layer);
            }
        }
    }
}
