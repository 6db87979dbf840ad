//! Tags and labels, each where it hides least.

use glam::{DVec2, IVec2};
use ratatui::style::Style;

use super::{OverlayLayer, OverlayPainter, legible_color, lightness};
use crate::base::color::Rgb;
use crate::cells::ColorMode;
use crate::explain::{CURSOR, Mark, MarkStyle};
use crate::viewer::screen::magnifier::average;
use crate::viewer::screen::theme;

impl OverlayPainter<'_> {
    pub(super) fn draw_words(&mut self, marks: &[Mark]) {
        let mut is_left = true;
        for mark in marks {
            if let Mark::Tag { at, name, color } = mark {
                self.draw_tag(*at, name, *color, is_left);
                is_left = !is_left;
            }
        }
        for mark in marks {
            match mark {
                Mark::Label { at, away, text, pen } => self.draw_label(*at, *away, text, *pen),
                // Where pixels are large, the ruler shows the scanline's number.
                Mark::Scanline { y, name, .. } if self.pixel_map.gutter == 0 => self.name_scanline(*y, name),
                _ => {}
            }
        }
    }

    pub(super) fn write_text(&mut self, start: IVec2, text: &str, pen: MarkStyle) {
        let letters = || (0..).map(|x| start + IVec2::X * x).zip(text.chars());
        // One colour serves the whole text. Where the picture would hide it, the letter gets the mean as its background.
        let mean = average(letters().map(|(cell, _)| self.color_under(cell)));
        let ink = legible_color(pen, mean, OverlayLayer::Words);
        let contrast = |under: Rgb| lightness(under).abs_diff(lightness(ink));
        for (cell, letter) in letters() {
            if self.write(cell, letter, pen, OverlayLayer::Words) && self.screen.color != ColorMode::None {
                let (own, position) = (self.color_under(cell), self.position(cell));
                let paper = if 3 * contrast(own) < 2 * contrast(mean) { mean } else { own };
                self.buffer[position].set_fg(theme::rgb(ink)).set_bg(theme::rgb(paper));
            }
        }
    }

    /// The layers that `length` cells would cover, if they are all in the picture and free of words.
    fn covered(&self, start: IVec2, length: i32) -> Option<Vec<OverlayLayer>> {
        (0..length).map(|x| self.layer(start + IVec2::X * x).filter(|&layer| layer < OverlayLayer::Words)).collect()
    }

    /// Draws a tag on its point, or where it would hide small pixels, just outside its span.
    fn draw_tag(&mut self, at: DVec2, name: &str, color: Rgb, is_left: bool) {
        let (cell, length) = (self.cell_of(at), name.chars().count() as i32);
        if self.index(cell.min(self.size() - 1)).is_none() || cell.cmpgt(self.size()).any() {
            return;
        }
        let shift = match (self.pixel_map.is_magnified(), is_left) {
            (true, _) => -length / 2,
            (false, true) => -length,
            (false, false) => 1,
        };
        let wanted = (cell + IVec2::X * shift).min(self.size() - IVec2::new(length, 1)).max(IVec2::ZERO);
        let places = [0, 1, -1].into_iter().flat_map(|y| [0, 1, -1, 2, -2, 3, -3].map(|x| wanted + IVec2::new(x, y)));
        let Some(start) = places.into_iter().find(|&start| self.covered(start, length).is_some()) else { return };
        self.write_text(start, name, MarkStyle::NOTE);
        let position = self.position(start);
        self.buffer.set_string(position.x, position.y, name, Style::reset().patch(theme::chip(color)));
    }

    fn draw_label(&mut self, at: DVec2, away: DVec2, text: &str, pen: MarkStyle) {
        let (cell, length) = (self.cell_of(at), text.chars().count() as i32);
        // A vertex may lie on the picture's very border.
        if cell.cmplt(IVec2::NEG_ONE).any() || cell.cmpgt(self.size()).any() {
            return;
        }
        let cost = |start: IVec2| {
            let hidden: f64 = self
                .covered(start, length)?
                .into_iter()
                .map(|layer| match layer {
                    OverlayLayer::Cursor => 20.0,
                    OverlayLayer::Line | OverlayLayer::Frame if length > 2 => 3.0,
                    OverlayLayer::Scanline => 3.0,
                    _ => 0.0,
                })
                .sum();
            let is_crowded =
                [-1, length].into_iter().any(|x| self.layer(start + IVec2::X * x) == Some(OverlayLayer::Words));
            let middle = DVec2::new(
                f64::from(start.x - cell.x) + f64::from(length - 1) / 2.0,
                2.0 * f64::from(start.y - cell.y),
            );
            // A letter stands on its edge, and a longer label beside its point.
            let aim = if length > 2 { away * DVec2::new(f64::from(length) / 2.0 + 1.5, 2.0) } else { DVec2::ZERO };
            Some(hidden + f64::from(u8::from(is_crowded)) * 4.0 + middle.distance(aim))
        };
        let places = (-2..=1).flat_map(|y| (-length - 1..=2).map(move |x| cell + IVec2::new(x, y)));
        let best = places.filter_map(|start| Some((cost(start)?, start))).min_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((_, start)) = best.filter(|best| best.0 < 18.0) {
            self.write_text(start, text, pen);
        }
    }

    fn name_scanline(&mut self, y: f64, name: &str) {
        let (row, length) = (self.cell_of(DVec2::splat(y)).y, name.len() as i32);
        let is_bare = |start: &IVec2| {
            self.covered(*start, length + 1).is_some_and(|layers| layers.iter().all(|&it| it == OverlayLayer::Scanline))
        };
        if let Some(start) = [1, self.size().x - length - 2].map(|x| IVec2::new(x, row)).into_iter().find(is_bare) {
            self.write_text(start, name, MarkStyle::Thin(CURSOR));
        }
    }
}
