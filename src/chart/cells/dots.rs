//! Lines and scattered dots in cells, as braille, blocks or markers.

use glam::{DVec2, IVec2, UVec2};

use super::{CellBuffer, MARKERS};
use crate::chart::Ink;
use crate::chart::marks::lone_dots;
use crate::geometry::{SubpixelPoint, Window};
use crate::raster::Line;
use crate::scene::plot::{PlotKind, Series};
use crate::scene::{LineAlgorithm, Tie};

impl CellBuffer<'_> {
    pub(super) fn dots(&mut self) {
        let (chart, [first, last]) = (self.chart, self.corners());
        let is_scatter = chart.data.kind == PlotKind::Scatter;
        let uses_markers = self.style.is_ascii() || is_scatter && self.needs_shapes();
        // One braille dot is faint, so a few rows get a bullet each.
        let uses_bullets = is_scatter && chart.data.rows() * chart.data.series.len() * 6 <= self.cells.len();
        // The dots across and down one cell.
        let cell = if uses_markers || uses_bullets {
            IVec2::ONE
        } else {
            UVec2::from(self.style.glyphs.cell_pixels()).as_ivec2()
        };
        let (low, high) = (first * cell, (last + 1) * cell - 1);
        let dot = |place: DVec2| (place * cell.as_dvec2()).as_ivec2().min(high).max(low);
        // Each cell has the dots of every series, and the colour of the last.
        let mut patterns = vec![(0_u32, 0); self.cells.len()];
        let (width, mut bullets) = (self.size.x, Vec::new());
        for (index, series) in chart.shown().filter(|_| low.cmple(high).all()) {
            let mut lit = vec![false; ((high + 1).element_product()) as usize];
            let mut light = |dot: IVec2| lit[(dot.y * (high.x + 1) + dot.x) as usize] = true;
            if is_scatter {
                chart.visit_dots(series, |place| light(dot(place)));
            } else {
                let window = Window::sized(high.x as u32 + 1, high.y as u32 + 1);
                let mut segments = Vec::new();
                chart.visit_segments(series, cell.x.into(), |ends| segments.push(ends));
                bullets.extend(lone_dots(&segments).filter(|_| !uses_markers).map(|place| (dot(place) / cell, index)));
                for ends in segments {
                    let [from, to] = ends.map(|end| SubpixelPoint::new(dot(end).as_dvec2()));
                    let line = Line::new(from, to, 1, Tie::default());
                    line.walk(LineAlgorithm::default(), window, &mut (), |sample| {
                        light(IVec2::new(sample.x, sample.y));
                    });
                }
            }
            for (place, _) in (0..).zip(lit).filter(|&(_, is_lit)| is_lit) {
                let at = IVec2::new(place % (high.x + 1), place / (high.x + 1));
                let pattern = &mut patterns[(at.y / cell.y * width + at.x / cell.x) as usize];
                *pattern = (pattern.0 | 1 << (at.y % cell.y * cell.x + at.x % cell.x), index);
            }
        }
        for (at, (pattern, series)) in (0..).zip(patterns).filter(|(_, (pattern, _))| *pattern != 0) {
            let glyph = if uses_markers {
                MARKERS[series % MARKERS.len()]
            } else if uses_bullets {
                '•'
            } else {
                self.style.glyphs.character(pattern)
            };
            self.put(IVec2::new(at % width, at / width), glyph, Ink::Series(series));
        }
        for (at, series) in bullets {
            self.put(at, if self.needs_shapes() { MARKERS[series % MARKERS.len()] } else { '•' }, Ink::Series(series));
        }
        if self.needs_shapes() && !uses_markers {
            chart.shown().for_each(|(index, series)| self.mark_line(index, series));
        }
    }

    /// Puts the marker of a series on its line here and there.
    fn mark_line(&mut self, index: usize, series: &Series) {
        const APART: f64 = 14.0;
        let (chart, [first, last]) = (self.chart, self.corners());
        let mut next = chart.area.min.x + APART * (index as f64 + 0.5) / chart.data.series.len() as f64;
        chart.visit_segments(series, 1.0, |[from, to]| {
            while to.x.max(from.x) >= next {
                let at = if from.x < next { from.lerp(to, (next - from.x) / (to.x - from.x)) } else { from };
                self.put(at.as_ivec2().min(last).max(first), MARKERS[index % MARKERS.len()], Ink::Series(index));
                next = next.max(at.x - APART / 2.0) + APART;
            }
        });
    }
}
