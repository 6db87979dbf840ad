//! The legend of a colour scale: its name, a bar with round numbers, and the least and greatest value.

use glam::DVec2;

use super::layout::Caption;
use super::ticks::{Tick, ticks, value_text};
use super::{Ink, Medium};
use crate::base::printable::printable;
use crate::scene::color_scale::ColorScale;
use crate::scene::drawing::Bounds;
use crate::scene::plot::Scale;
use crate::scene::text::Align;

/// A legend that is laid out along the right side of a frame.
pub(crate) struct Legend {
    pub captions: Vec<Caption>,
    /// The bar, with the greatest value at its top.
    pub bar: Bounds,
    /// The sample of the colour of NaN, if any value is NaN.
    pub nan: Option<Bounds>,
    /// The short lines from the bar to its numbers. Cells have none.
    pub tick_marks: Vec<Bounds>,
    /// The rectangles that are cleared, so that the text can be read.
    pub backdrops: [Bounds; 2],
}

impl Legend {
    /// The letters across a legend. It does not depend on the numbers, so that the picture beside it stays in place.
    const LETTERS: f64 = 11.0;
    /// The fewest lines that a legend fits in.
    pub const LINES: f64 = 7.0;

    /// The width of the legends of a frame, or `None` if it is too small for any.
    pub fn width(medium: Medium, frame: DVec2) -> Option<f64> {
        let room = frame / medium.letter();
        (room.x >= 3.0 * Self::LETTERS && room.y >= Self::LINES).then(|| (Self::LETTERS * medium.letter().x).ceil())
    }

    /// Lays the legend out in `area`. Only text that is too long reaches beyond it, to the left.
    pub fn new(scale: &ColorScale, medium: Medium, area: Bounds) -> Self {
        let (letter, line) = (medium.letter().x, medium.letter().y);
        let (mut top, mut bottom) = (area.min.y + medium.length(0.0, 0.6), area.max.y - medium.length(0.0, 0.6));
        let name_line = top;
        let extremes = scale.summary.whole_range();
        top += line * if extremes.is_some() { 2.0 } else { 1.0 };
        bottom -= line * f64::from(u8::from(extremes.is_some()) + u8::from(scale.summary.has_nan));
        let gap = medium.length(0.0, 0.7);
        let (bar_top, bar_bottom) = ((top + gap).round(), (bottom - gap).round());

        let numbers = numbers(scale, (bar_bottom - bar_top) / line);
        let ends = extremes.map(|ends| [0, 1].map(|at| format!("{} {}", ["min", "max"][at], short(ends, at))));
        let beside_bar = numbers.iter().map(|tick| 3.0 * letter + medium.width(&tick.label));
        let widest = beside_bar.chain(ends.iter().flatten().map(|text| medium.width(text))).fold(0.0, f64::max);
        let left = (area.min.x + letter).min(area.max.x - widest - medium.length(0.0, 0.3)).round();
        let bar = Bounds { min: DVec2::new(left, bar_top), max: DVec2::new((left + 2.0 * letter).round(), bar_bottom) };

        let caption = |x, y, ink, text| Caption { at: DVec2::new(x, y), align: Align::Left, ink, text };
        let name = medium.shortened(&printable(&scale.name), area.max.x / 2.0);
        let name_left = left.min(area.max.x - medium.width(&name) - medium.length(0.0, 0.3));
        let mut captions = vec![caption(name_left, name_line + line / 2.0, Ink::Title, name)];
        if let Some([least, greatest]) = ends {
            captions.push(caption(left, top - line / 2.0, Ink::Text, greatest));
            captions.push(caption(left, bottom + line / 2.0, Ink::Text, least));
        }
        let mut tick_marks = Vec::new();
        for Tick { at, label } in numbers {
            let y = (bar_bottom - scale.share(at) * (bar_bottom - bar_top)).clamp(bar_top, bar_bottom - 0.5);
            captions.push(caption(bar.max.x + letter, y, Ink::Text, label));
            let corner = DVec2::new(bar.max.x, y.floor());
            tick_marks.push(Bounds { min: corner, max: corner + DVec2::new(medium.length(0.0, 0.25).ceil(), 1.0) });
        }
        let nan = scale.summary.has_nan.then(|| {
            let (last, inset) = (bottom + line * f64::from(u8::from(extremes.is_some())), medium.length(0.0, 0.25));
            captions.push(caption(bar.max.x + letter, last + line / 2.0, Ink::Text, "NaN".into()));
            Bounds { min: bar.min.with_y(last + inset), max: bar.max.with_y(last + line - inset) }
        });
        let name_area = Bounds { min: area.min.with_x(name_left - letter), max: area.max.with_y(name_line + line) };
        let backdrops = [Bounds { min: area.min.with_x(left - letter), ..area }, name_area];
        Self { captions, bar, nan, tick_marks, backdrops }
    }
}

/// The round numbers along a bar of so many lines. If it has room for fewer than two, its ends stand for them.
fn numbers(scale: &ColorScale, lines: f64) -> Vec<Tick> {
    let [low, high] = scale.range;
    let kind = if scale.summary.is_whole { Scale::Whole } else { Scale::Linear };
    // A range within the rounding of its ends has no round numbers.
    let is_wide = (high - low).is_normal() && high - low > 1e-12 * high.abs().max(low.abs());
    let spaced = |apart: f64| ticks(kind, scale.range, (high - low) * apart / lines.clamp(1.0, 18.0));
    let round = [2.0, 1.1].into_iter().filter(|_| is_wide).map(spaced).find(|ticks| ticks.len() > 1);
    let end = |at: usize| Tick { at: scale.range[at], label: short(scale.range, at) };
    round.unwrap_or_else(|| (0..=usize::from(low < high)).map(end).collect())
}

/// One end of a range, in four digits, or in as many more as tell it from the other.
fn short(ends: [f64; 2], at: usize) -> String {
    let written = |digits| ends.map(|end| value_text(Scale::Linear, end, digits));
    let digits = (4..10).find(|&digits| written(digits)[0] != written(digits)[1]).unwrap_or(4);
    let is_long = written(digits)[at].len() > 7 && digits == 4;
    value_text(Scale::Linear, ends[at], if is_long { 2 } else { digits })
}
