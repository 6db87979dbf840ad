//! The inspection, drawn over the picture: the scanline, the edges and their letters, and the cursor.

use glam::{DVec2, IVec2};
use ratatui::buffer::Buffer;
use ratatui::layout::Position;
use ratatui::style::{Modifier, Style};

use crate::base::color::Rgb;
use crate::cells::ColorMode;
use crate::frame::Frame;
use crate::trace::Edge;
use crate::viewer::picture::inspection::{Inspection, decimal};
use crate::viewer::picture::render_thread::Report;
use crate::viewer::screen::magnifier::{PixelMap, average};
use crate::viewer::screen::theme::{self, CURSOR};
use crate::viewer::state::{self, State};

/// The most edges that are lettered, or drawn: more would bury the picture.
const LETTERED: usize = 26;
const DRAWN: usize = 200;

/// The bit of each dot of a braille cell, in rows from the bottom.
const BRAILLE: [[u32; 2]; 4] = [[0x40, 0x80], [0x04, 0x20], [0x02, 0x10], [0x01, 0x08]];

pub(super) struct Overlay<'a> {
    state: &'a State,
    pixel_map: PixelMap,
    /// Samples along each side of a pixel.
    samples: i32,
    /// The scanline, and what the selected object has on it.
    scanline: Option<(i32, &'a Inspection)>,
    /// The picked pixel, or else that of the current step.
    pixel: Option<IVec2>,
}

impl<'a> Overlay<'a> {
    pub fn new(state: &'a State, report: &'a Report, pixel_map: PixelMap) -> Self {
        let samples = report.request.recipe.samples();
        let scanline = report.request.probe.map(|probe| probe.row).zip(report.inspection.as_deref());
        let scanline = scanline.filter(|_| state.overlay != state::Overlay::Off && report.request.pixel.is_none());
        let plot = scanline.and_then(|(_, inspection)| inspection.plots.get(state.scan.plot?));
        let stepped = plot.map(|plot| IVec2::new(plot.x, plot.y).div_euclid(IVec2::splat(samples)));
        let pixel = report.request.pixel.map(IVec2::from).or(stepped);
        Self { state, pixel_map, samples, scanline, pixel }
    }

    /// The column and the row of pixels that the rulers mark.
    pub fn cursor(&self) -> [Option<i32>; 2] {
        let row = self.scanline.map(|(row, _)| row / self.samples);
        [self.pixel.map(|pixel| pixel.x), self.pixel.map(|pixel| pixel.y).or(row)]
    }

    /// Draws the parts that are made of dots.
    pub fn tint(&self, dots: &mut Frame) {
        // With few colours a faint tint would be dithered, and mistaken for part of the picture.
        if matches!(self.state.screen.color, ColorMode::Truecolor | ColorMode::Ansi256) {
            self.tint_scanline(dots);
        }
        if self.state.screen.color != ColorMode::None {
            self.tint_crosshair(dots);
        }
        // Edges of dots hide the pixels under them, so these are drawn only when asked for.
        let asked = self.state.overlay == state::Overlay::Edges || self.state.scroll > 0;
        if asked && !self.is_magnified() {
            for edge in self.drawn_edges() {
                let [from, to] = self.ends_in_dots(edge, DVec2::ONE);
                dots.draw_line(from, to, theme::edge_color(edge.index));
            }
        }
    }

    /// Draws the parts that are made of characters, over the cells of `dots`.
    pub fn annotate(&self, dots: &Frame, buffer: &mut Buffer) {
        if self.is_magnified() {
            self.draw_centers(dots, buffer);
            self.draw_fine_edges(dots, buffer);
        }
        self.draw_pointers(dots, buffer);
        self.draw_letters(buffer);
        self.draw_brackets(dots, buffer);
    }

    /// Whether each pixel has several cells to itself, so that a character can stand in it.
    fn is_magnified(&self) -> bool {
        let cells = self.pixel_map.scale / self.pixel_map.cell.as_dvec2();
        cells.min_element() >= 2.0
    }

    fn to_pixels(&self, sample: DVec2) -> DVec2 {
        (sample + 0.5) / f64::from(self.samples) - 0.5
    }

    /// The ends of `edge` in the screen's dots, each divided further by `parts`.
    fn ends_in_dots(&self, edge: &Edge, parts: DVec2) -> [[i32; 2]; 2] {
        edge.ends.map(|end| {
            let dot = self.pixel_map.to_dots(self.to_pixels(end.into())) * parts;
            dot.floor().as_ivec2().into()
        })
    }

    /// The dots along `axis` that the stretch between two samples covers. It is at least one.
    fn dots_between(&self, axis: usize, first: i32, last: i32) -> std::ops::Range<i32> {
        let [start, end] = [f64::from(first) - 0.5, f64::from(last) + 0.5]
            .map(|side| self.pixel_map.to_dots(self.to_pixels(DVec2::splat(side)))[axis].floor() as i32);
        start..end.max(start + 1)
    }

    /// Lights the scanline everywhere but on the spans, which keep their true colours.
    fn tint_scanline(&self, dots: &mut Frame) {
        let Some((row, inspection)) = self.scanline.filter(|_| self.pixel.is_none()) else {
            return;
        };
        let mut bare = vec![true; dots.width() as usize];
        for span in inspection.fills.iter().flat_map(|fill| &fill.spans) {
            let covered = self.dots_between(0, *span.start(), *span.end());
            let [start, end] = [covered.start, covered.end].map(|x| x.clamp(0, bare.len() as i32));
            bare[start as usize..end as usize].fill(false);
        }
        for y in self.dots_between(1, row, row) {
            for (x, _) in (0..).zip(&bare).filter(|(_, bare)| **bare) {
                highlight(dots, x, y, 0.22);
            }
        }
    }

    /// Points from four sides to a pixel that is too small to hold brackets.
    fn tint_crosshair(&self, dots: &mut Frame) {
        let Some(pixel) = self.pixel.filter(|_| !self.is_magnified()) else { return };
        let [columns, rows] = [0, 1].map(|axis| {
            let first = pixel[axis] * self.samples;
            self.dots_between(axis, first, first + self.samples - 1)
        });
        let size = IVec2::new(columns.len() as i32, rows.len() as i32);
        for arm in [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y] {
            for (shift, strength) in [(arm * size * 2, 0.7), (arm * size * 3, 0.35)] {
                for y in rows.clone() {
                    for x in columns.clone() {
                        highlight(dots, x + shift.x, y + shift.y, strength);
                    }
                }
            }
        }
    }

    /// The active edges that the panel has at its top.
    fn focused_edges(&self) -> &'a [Edge] {
        let Some((_, inspection)) = self.scanline else { return &[] };
        let (fill, pair) = inspection.locate(self.state.scroll);
        inspection.fills.get(fill).map_or(&[], |fill| &fill.active[2 * pair..])
    }

    /// A polygon's whole table, or else the active edges: in a close-up, all that are in sight.
    fn drawn_edges(&self) -> Vec<&'a Edge> {
        let Some((row, inspection)) = self.scanline.filter(|_| self.state.shows_edges()) else {
            return Vec::new();
        };
        let table = inspection.table.iter().filter(|_| inspection.table.len() <= DRAWN);
        let close_up = self.is_magnified() && self.state.scroll == 0;
        let others = inspection.fills.iter().filter(|_| close_up).flat_map(|fill| &fill.active);
        let others = others.filter(|edge| self.crossing(edge, row).is_some());
        table.chain(others.take(DRAWN)).chain(self.focused_edges().iter().take(DRAWN)).collect()
    }

    /// The cell in which `edge` crosses the scanline, if that is in sight.
    fn crossing(&self, edge: &Edge, row: i32) -> Option<Position> {
        self.pixel_map.cell_of(self.to_pixels(DVec2::new(decimal(edge.x), row.into())))
    }

    /// Marks the centre of each pixel, which shows the grid without changing a colour.
    fn draw_centers(&self, dots: &Frame, buffer: &mut Buffer) {
        if self.scanline.is_none() || self.state.screen.color == ColorMode::None {
            return;
        }
        let size = self.pixel_map.size;
        let columns: Vec<u16> = (0..size.x).filter_map(|x| self.pixel_map.column_of(x.into())).collect();
        for row in (0..size.y).filter_map(|y| self.pixel_map.row_of(y.into())) {
            for cell in columns.iter().map(|&column| Position::new(column, row)) {
                let under = self.color_under(dots, cell);
                self.write(buffer, cell, '·', mix(under, contrast(under), 0.35), under);
            }
        }
    }

    /// Draws the edges in braille, whose dots are finer than the picture's and hide little of it.
    fn draw_fine_edges(&self, dots: &Frame, buffer: &mut Buffer) {
        let (area, edges) = (self.pixel_map.area, self.drawn_edges());
        if edges.is_empty() {
            return;
        }
        let mut lines = Frame::new(2 * u32::from(area.width), 4 * u32::from(area.height));
        for edge in edges {
            let [from, to] = self.ends_in_dots(edge, DVec2::new(2.0, 4.0) / self.pixel_map.cell.as_dvec2());
            lines.draw_line(from, to, theme::edge_color(edge.index));
        }
        for cell in area.positions() {
            let (left, bottom) = (2 * (cell.x - area.x), 4 * (area.bottom() - 1 - cell.y));
            let (mut pattern, mut ink) = (0, None);
            for (y, bits) in (i32::from(bottom)..).zip(BRAILLE) {
                for (x, bit) in (i32::from(left)..).zip(bits) {
                    if let Some(color) = lines.get(x, y).filter(|&color| color != [0; 3]) {
                        (pattern, ink) = (pattern | bit, Some(color));
                    }
                }
            }
            let Some(ink) = ink else { continue };
            let glyph = char::from_u32(0x2800 + pattern).filter(|_| self.state.screen.unicode);
            let under = self.color_under(dots, cell);
            if self.state.screen.color == ColorMode::None && under != [0; 3] {
                continue;
            }
            let ink = if is_light(under) { mix(ink, [0; 3], 0.35) } else { ink };
            self.write(buffer, cell, glyph.unwrap_or('.'), ink, under);
        }
    }

    /// Marks the scanline from both sides: beside the picture, or where there is no room, on its rim.
    fn draw_pointers(&self, dots: &Frame, buffer: &mut Buffer) {
        let row = self.scanline.map(|(row, _)| self.to_pixels(DVec2::splat(row.into())).y);
        let Some(y) = row.and_then(|row| self.pixel_map.row_of(row)) else { return };
        let area = self.pixel_map.area;
        for (x, pointer) in [(area.x.saturating_sub(1), '▸'), (area.right(), '◂')] {
            let place = Position::new(x, y);
            if area.contains(place) {
                let under = self.color_under(dots, place);
                self.write(buffer, place, pointer, signal(under), under);
            } else if let Some(cell) = buffer.cell_mut(place) {
                cell.set_char(pointer).set_style(theme::CAUTION.patch(theme::STRONG));
            }
        }
    }

    /// Puts each active edge's letter where it crosses the scanline.
    fn draw_letters(&self, buffer: &mut Buffer) {
        let Some((row, inspection)) = self.scanline else { return };
        let of_mesh = inspection.fills.first().is_some_and(|fill| fill.triangle.is_some());
        let (edges, area) = (self.focused_edges(), self.pixel_map.area);
        if !self.state.shows_edges() && (of_mesh || edges.len() > LETTERED) {
            return;
        }
        let mut free_from = area.x;
        for (place, edge) in edges.iter().enumerate().take(LETTERED) {
            let (Some(cell), name) = (self.crossing(edge, row), edge.name()) else { continue };
            // Small pixels would be hidden, so there a letter stands just outside its span.
            let start = match (self.is_magnified(), place % 2) {
                (true, _) => cell.x,
                (false, 0) => cell.x.saturating_sub(name.len() as u16),
                (false, _) => cell.x + 1,
            };
            let start = start.max(free_from);
            let room = area.right().saturating_sub(start).into();
            let style = Style::reset().patch(theme::chip(theme::edge_color(edge.index)));
            if name.len() <= room {
                free_from = buffer.set_stringn(start, cell.y, name, room, style).0;
            }
        }
    }

    /// Brackets the cursor's pixel from within, or without colour from outside.
    fn draw_brackets(&self, dots: &Frame, buffer: &mut Buffer) {
        let visible = self.is_magnified() || self.state.screen.color == ColorMode::None;
        let Some(pixel) = self.pixel.filter(|_| visible).map(glam::IVec2::as_dvec2) else {
            return;
        };
        let reach =
            if self.is_magnified() { 0.49 } else { f64::from(self.pixel_map.cell.x) / self.pixel_map.scale.x + 0.49 };
        for (side, bracket) in [(-reach, '['), (reach, ']')] {
            if let Some(cell) = self.pixel_map.cell_of(pixel + DVec2::X * side) {
                let under = self.color_under(dots, cell);
                self.write(buffer, cell, bracket, signal(under), under);
                buffer[cell].modifier = Modifier::BOLD;
            }
        }
    }

    fn color_under(&self, dots: &Frame, cell: Position) -> Rgb {
        let (area, size) = (self.pixel_map.area, self.pixel_map.cell.as_ivec2());
        let corner = IVec2::new((cell.x - area.x).into(), (area.bottom() - 1 - cell.y).into()) * size;
        let places = (0..size.x * size.y).map(|n| corner + IVec2::new(n % size.x, n / size.x));
        average(places.filter_map(|dot| dots.get(dot.x, dot.y)))
    }

    fn write(&self, buffer: &mut Buffer, cell: Position, glyph: char, ink: Rgb, under: Rgb) {
        let cell = buffer[cell].set_char(glyph);
        if self.state.screen.color != ColorMode::None {
            cell.set_fg(theme::rgb(ink)).set_bg(theme::rgb(under));
        }
    }
}

fn highlight(dots: &mut Frame, x: i32, y: i32, strength: f32) {
    if let Some(color) = dots.get(x, y) {
        dots.set(x, y, mix(color, signal(color), strength));
    }
}

/// The colour of a cursor that lies over `color`.
fn signal(color: Rgb) -> Rgb {
    if is_light(color) { [175, 0, 95] } else { CURSOR }
}

fn contrast(color: Rgb) -> Rgb {
    if is_light(color) { [0; 3] } else { [255; 3] }
}

fn is_light([r, g, b]: Rgb) -> bool {
    3 * u32::from(r) + 6 * u32::from(g) + u32::from(b) > 1500
}

fn mix(from: Rgb, to: Rgb, share: f32) -> Rgb {
    std::array::from_fn(|channel| {
        let (from, to) = (f32::from(from[channel]), f32::from(to[channel]));
        (from + (to - from) * share).round() as u8
    })
}
