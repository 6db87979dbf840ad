//! Draws a sketch over the picture, in thin strokes and letters so that none of it can be taken for a pixel.

mod labels;
mod strokes;

use glam::{DVec2, IVec2};
use ratatui::buffer::Buffer;
use ratatui::layout::Position;
use ratatui::style::Modifier;

use crate::base::color::{Rgb, mix};
use crate::cells::ColorMode;
use crate::explain::{Mark, MarkStyle};
use crate::frame::Frame;
use crate::viewer::screen::Screen;
use crate::viewer::screen::magnifier::{PixelMap, average};
use crate::viewer::screen::theme;

/// What has been drawn in a cell. A later layer covers an earlier one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
enum OverlayLayer {
    #[default]
    Picture,
    Grid,
    Guide,
    Scanline,
    Frame,
    Line,
    Cursor,
    Words,
}

pub(super) struct OverlayPainter<'a> {
    screen: Screen,
    pixel_map: PixelMap,
    /// The picture, in the screen's dots.
    dots: &'a Frame,
    buffer: &'a mut Buffer,
    layers: Vec<OverlayLayer>,
}

impl<'a> OverlayPainter<'a> {
    pub fn new(screen: Screen, pixel_map: PixelMap, dots: &'a Frame, buffer: &'a mut Buffer) -> Self {
        Self { screen, pixel_map, dots, buffer, layers: vec![OverlayLayer::Picture; pixel_map.area.area() as usize] }
    }

    pub fn draw(mut self, marks: &[Mark]) {
        self.draw_grid();
        self.draw_lines(marks);
        for mark in marks {
            match mark {
                Mark::Scanline { y, spans, .. } => self.draw_scanline(*y, spans),
                Mark::Square { center, side, name, pen } => self.draw_square(*center, *side, name, *pen),
                Mark::Dot(at, pen) => self.draw_dot(*at, *pen),
                _ => {}
            }
        }
        self.draw_words(marks);
    }

    /// A point of the frame, in cells from the picture's bottom left corner.
    fn to_cells(&self, point: DVec2) -> DVec2 {
        self.pixel_map.to_dots(point) / self.pixel_map.cell.as_dvec2()
    }

    fn size(&self) -> IVec2 {
        IVec2::new(self.pixel_map.area.width.into(), self.pixel_map.area.height.into())
    }

    fn index(&self, cell: IVec2) -> Option<usize> {
        (cell.cmpge(IVec2::ZERO).all() && cell.cmplt(self.size()).all())
            .then(|| (cell.y * self.size().x + cell.x) as usize)
    }

    fn layer(&self, cell: IVec2) -> Option<OverlayLayer> {
        self.index(cell).map(|index| self.layers[index])
    }

    fn position(&self, cell: IVec2) -> Position {
        Position::new(self.pixel_map.area.x + cell.x as u16, self.pixel_map.area.bottom() - 1 - cell.y as u16)
    }

    fn color_under(&self, cell: IVec2) -> Rgb {
        let size = self.pixel_map.cell.as_ivec2();
        let places = (0..size.x * size.y).map(|n| cell * size + IVec2::new(n % size.x, n / size.x));
        average(places.filter_map(|dot| self.dots.get(dot.x, dot.y)))
    }

    /// Puts a glyph over the picture's own colour, unless the cell holds something that matters more.
    fn write(&mut self, cell: IVec2, glyph: char, pen: MarkStyle, layer: OverlayLayer) -> bool {
        let Some(index) = self.index(cell).filter(|&index| self.layers[index] <= layer) else { return false };
        let (under, position) = (self.color_under(cell), self.position(cell));
        let target = &mut self.buffer[position];
        if self.screen.color == ColorMode::None {
            // Here a pixel is nothing but its glyph, so a guide must not wipe it out.
            let is_lit = target.symbol() != " " && self.layers[index] == OverlayLayer::Picture;
            if is_lit && layer <= OverlayLayer::Guide {
                return false;
            }
            target.modifier |= if is_lit { Modifier::REVERSED } else { Modifier::empty() };
            target.modifier.set(Modifier::DIM, layer <= OverlayLayer::Guide);
        } else {
            target.set_fg(theme::rgb(legible_color(pen, under, layer))).set_bg(theme::rgb(under));
        }
        target.modifier.remove(Modifier::UNDERLINED);
        target.modifier.set(Modifier::BOLD, matches!(pen, MarkStyle::Bold(_)));
        target.set_char(glyph);
        self.layers[index] = layer;
        true
    }
}

/// The pen's colour, made as much lighter or darker as it takes to stand out.
fn legible_color(pen: MarkStyle, under: Rgb, layer: OverlayLayer) -> Rgb {
    let contrast = if lightness(under) > 140 { [0; 3] } else { [255; 3] };
    let (MarkStyle::Bold(color) | MarkStyle::Thin(color)) = pen else {
        return mix(under, contrast, if layer == OverlayLayer::Grid { 0.2 } else { 0.45 });
    };
    let mut shades = [0.0, 0.35, 0.6, 0.8].into_iter().map(|share| mix(color, contrast, share));
    shades.find(|&shade| lightness(shade).abs_diff(lightness(under)) >= 95).unwrap_or(contrast)
}

fn lightness([r, g, b]: Rgb) -> u32 {
    (3 * u32::from(r) + 6 * u32::from(g) + u32::from(b)) / 10
}
