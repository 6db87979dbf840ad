//! Bars in cells, to an eighth of a cell.

use glam::IVec2;

use super::{CellBuffer, SHADES};
use crate::base::sort;
use crate::chart::Ink;
use crate::chart::marks::Bar;

impl CellBuffer<'_> {
    pub(super) fn bars(&mut self) {
        let chart = self.chart;
        let mut bars = chart.bars();
        // A shorter bar in the same cells stays in front.
        sort::by(&mut bars, |a, b| (b.tip - b.base).abs().total_cmp(&(a.tip - a.base).abs()));
        for &Bar { series, sides, base, tip, .. } in &bars {
            let (low, high) = (base.min(tip), base.max(tip));
            let columns = match sides.map(|side| side.round() as i32) {
                [left, right] if left < right => left..right,
                _ => (sides[0] as i32)..sides[0] as i32 + 1,
            };
            let rows = (low + 1e-6) as i32..((high - 1e-6).ceil() as i32).max((low + 1e-6) as i32 + 1);
            for (x, y) in columns.flat_map(|x| rows.clone().map(move |y| (x, y))).filter(|_| high > low) {
                let at = chart.turned(IVec2::new(x, y).as_dvec2()).as_ivec2();
                let covered = [low, high].map(|end| (end - f64::from(y)).clamp(0.0, 1.0));
                let is_taken = self.index(at).is_some_and(|at| matches!(self.cells[at], Some((_, Ink::Series(_)))));
                let glyph = match block(covered, chart.is_sideways) {
                    // A part of a block would cut a notch into the bar behind it.
                    Some(_) if is_taken && covered[1] - covered[0] >= 0.5 => {
                        self.index(at).and_then(|at| self.cells[at]).map(|it| it.0.base)
                    }
                    _ if is_taken && rows.len() > 1 => None,
                    None if rows.len() == 1 => Some(if chart.is_sideways { '▏' } else { '▁' }),
                    glyph => glyph,
                };
                let shade = Some(SHADES[series % SHADES.len()]).filter(|&shade| self.needs_shapes() && shade != '█');
                // A shade has no parts, so it takes the cells that the bar mostly covers.
                let shows = shade.is_none() || rows.len() == 1 || covered[1] - covered[0] > 0.5;
                if let Some(glyph) = glyph.filter(|_| shows).map(|glyph| shade.unwrap_or(glyph)) {
                    self.put(at, glyph, Ink::Series(series));
                }
            }
        }
        chart.bar_values(&bars).iter().for_each(|caption| self.write(caption));
    }
}

/// The block that comes nearest to covering a cell from one share of its height or width to another.
fn block([from, to]: [f64; 2], is_sideways: bool) -> Option<char> {
    const FROM_BOTTOM: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
    const FROM_LEFT: [char; 8] = ['▏', '▎', '▍', '▌', '▋', '▊', '▉', '█'];
    let [from, to] = if is_sideways { [from, to] } else { [1.0 - to, 1.0 - from] };
    let eighths = ((to - from) * 8.0).round() as usize;
    // Only from the bottom and from the left are there all the eighths.
    Some(match (from < 0.01, to > 0.99, is_sideways) {
        (true, _, true) => FROM_LEFT[eighths.checked_sub(1)?],
        (true, _, false) => FROM_BOTTOM[eighths.checked_sub(1)?],
        (_, true, true) => ['▕', '▕', '▐', '▐', '▐', '▐', '█', '█'][eighths.checked_sub(1)?],
        (_, true, false) => ['▔', '▔', '▀', '▀', '▀', '▀', '█', '█'][eighths.checked_sub(1)?],
        (.., true) => '┃',
        (.., false) => '━',
    })
}
