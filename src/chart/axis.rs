//! One axis: where its values lie on the screen, and which of them get a tick.

use super::medium::Medium;
use super::ticks::{Step, Tick, ticks};
use crate::scene::plot::Scale;

#[derive(Clone, Debug)]
pub(crate) struct Axis {
    pub scale: Scale,
    /// The least and the greatest position along the axis, and where each lies on the screen.
    pub range: [f64; 2],
    pub ends: [f64; 2],
    pub ticks: Vec<Tick>,
}

impl Axis {
    /// An axis without ticks. A range that is too short to divide is widened.
    pub(super) fn new(scale: Scale, [low, high]: [f64; 2], ends: [f64; 2]) -> Self {
        let size = low.abs().max(high.abs());
        let margin = match scale {
            _ if high - low > (size * 1e-13).max(1e-290) => 0.0,
            Scale::Linear if size > 1e-290 => size / 10.0,
            Scale::Date => (size * 1e-9).max(60.0),
            _ => (size * 1e-9).max(1.0),
        };
        Self { scale, range: [low - margin, high + margin], ends, ticks: Vec::new() }
    }

    /// The length on the screen of one unit along the axis, which is negative if the axis points up.
    pub fn unit(&self) -> f64 {
        (self.ends[1] - self.ends[0]) / self.span()
    }

    pub fn span(&self) -> f64 {
        self.range[1] - self.range[0]
    }

    pub fn length(&self) -> f64 {
        (self.ends[1] - self.ends[0]).abs()
    }

    /// Where a position lies on the screen. One on the edge of two cells stays in the later, despite errors of rounding.
    pub fn place(&self, at: f64) -> f64 {
        (self.ends[0] + (at - self.range[0]) * self.unit() + 1e-9).clamp(-1e15, 1e15)
    }

    /// The position that lies at a place on the screen.
    pub fn position(&self, place: f64) -> f64 {
        self.range[0] + (place - self.ends[0]) / self.unit()
    }

    pub fn holds(&self, at: f64) -> bool {
        let slack = self.span() * 1e-9;
        (self.range[0] - slack..=self.range[1] + slack).contains(&at)
    }

    /// The ticks that are at least `apart` on the screen.
    fn ticks_apart(&self, apart: f64, categories: &[String]) -> Vec<Tick> {
        let apart = apart / self.unit().abs();
        if self.scale != Scale::Category {
            return ticks(self.scale, self.range, apart);
        }
        let stride =
            if apart <= 4.0 { apart.max(1.0) - 1e-9 } else { Step::at_least(apart).times(1.0) }.ceil() as usize;
        let indices = (self.range[0].max(0.0).ceil() as usize).next_multiple_of(stride)..categories.len();
        let shown = indices.step_by(stride).take_while(|&index| self.holds(index as f64));
        shown.map(|index| Tick { at: index as f64, label: categories[index].clone() }).collect()
    }

    /// Gives a level axis as many ticks as leave room between their labels.
    pub(super) fn tick_across(&mut self, medium: Medium, categories: &[String]) {
        let (letter, is_named) = (medium.letter().x, self.scale == Scale::Category);
        let gap = letter * if is_named { 1.0 } else { 3.0 };
        let mut apart =
            if is_named { letter } else { (7.0 * letter).max(self.length() / 13.0).min(self.length() / 3.0) };
        for _ in 0..40 {
            self.ticks = self.ticks_apart(apart, categories);
            self.ticks.iter_mut().for_each(|tick| tick.label = medium.shortened(&tick.label, 24.0 * letter));
            let has_room = |pair: &[Tick]| {
                let needed = f64::midpoint(medium.width(&pair[0].label), medium.width(&pair[1].label)) + gap;
                self.place(pair[1].at) - self.place(pair[0].at) >= needed - 1e-6
            };
            if self.ticks.windows(2).all(has_room) {
                return;
            }
            apart *= 1.25;
        }
    }

    /// Gives an upright axis its ticks, and keeps its range.
    pub(super) fn tick_upright(&mut self, medium: Medium, categories: &[String]) {
        let line = medium.letter().y;
        if self.scale == Scale::Category {
            self.ticks = self.ticks_apart(line * medium.length(1.0, 0.0).max(0.8), categories);
            return;
        }
        let usual = (2.0 * line).max(self.length() / 9.0);
        self.ticks = self.ticks_apart(usual, categories);
        if self.ticks.len() < 3 {
            self.ticks = self.ticks_apart((usual / 2.0).max(line), categories);
        }
    }

    /// Gives an axis that points up in cells its ticks, and widens its range so that each lies in the middle of a row.
    ///
    /// With `keeps_low` the low end stays where it is, which is the middle of a row.
    pub(super) fn tick_on_rows(&mut self, keeps_low: bool) {
        self.tick_upright(Medium::Cells, &[]);
        let ([low, high], [bottom, top]) = (self.range, self.ends);
        let candidates = [1.0, 1.5, 2.0, 3.0, 4.0, 6.0].into_iter().filter_map(|apart| {
            let found = self.ticks_apart(apart, &[]);
            let step = found.get(1)?.at - found[0].at;
            found.windows(2).all(|pair| ((pair[1].at - pair[0].at) / step - 1.0).abs() < 1e-6).then_some(())?;
            let most = (step * self.unit().abs() + 1e-9).floor();
            [most, most - 1.0].into_iter().filter(|&rows| rows >= 1.0).find_map(|rows| {
                let (unit, above) = (rows / step, (found[0].at - low) * rows / step);
                // The first tick moves up to the middle of a row, and the free rows are shared between both ends.
                let first = (bottom - above - 0.5 + 1e-9).floor() + 0.5;
                let free = first - (high - found[0].at) * unit - top + 1e-9;
                let first = first - if keeps_low || low == 0.0 { 0.0 } else { (free / 2.0).floor() };
                let range = [bottom, top].map(|end| found[0].at + (first - end) / unit);
                let axis = Self { range, ticks: Vec::new(), ..*self };
                let axis = Self { ticks: ticks(self.scale, range, step * 0.99), ..axis };
                let (count, wanted) = (axis.ticks.len() as f64, (self.length() / 3.5).clamp(3.0, 8.0));
                let (fill, crowding) = (self.span() / axis.span(), if rows < 2.0 { 0.2 } else { 0.0 });
                let score = fill - 0.1 * (wanted - count).max(0.0) - 0.03 * (count - wanted).max(0.0) - crowding;
                (free >= 0.0 && fill > 0.62 && count >= 3.0).then_some((score, axis))
            })
        });
        let is_even = self.scale != Scale::Log || self.span() >= 3.0;
        if let Some((_, best)) = candidates.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|_| is_even) {
            *self = best;
        }
    }
}
