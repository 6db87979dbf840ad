//! The lines and bars of a chart, reduced to what the screen can show. The least and greatest value of each column stay.

use glam::DVec2;

use super::Ink;
use super::bins::Bins;
use super::layout::{Caption, Chart};
use super::medium::Medium;
use super::ticks::value_text;
use crate::scene::drawing::Bounds;
use crate::scene::plot::{BLOCK_ROWS, Block, PlotKind, Scale, Series};
use crate::scene::text::Align;

/// With more bars than this, their values would be clutter.
pub(super) const MOST_BAR_VALUES: usize = 40;

/// Rows that follow each other within one column of the screen.
#[derive(Clone, Copy, Debug)]
struct Run {
    first: DVec2,
    last: DVec2,
    /// The rows with the least and the greatest y. Within a column their x need not be exact.
    low: DVec2,
    high: DVec2,
    /// Whether a gap parts it from the run before.
    follows_gap: bool,
}

/// Visits the runs of a series. `column` gives the range of x of the column that holds a position.
fn visit_runs(series: &Series, column: impl Fn(f64) -> [f64; 2], mut visit: impl FnMut(Run)) {
    let (mut run, mut within, mut is_broken): (Option<Run>, _, _) = (None, [0.0; 2], true);
    for (index, block) in series.blocks.iter().enumerate() {
        match (block, &mut run) {
            (None, _) => is_broken = true,
            (Some(Block { bounds: Bounds { min, max }, last }), Some(run))
                if min.x >= within[0] && max.x < within[1] =>
            {
                run.low = if min.y < run.low.y { last.with_y(min.y) } else { run.low };
                run.high = if max.y > run.high.y { last.with_y(max.y) } else { run.high };
                run.last = *last;
                is_broken = series.point(series.rows().min((index + 1) * BLOCK_ROWS) - 1).is_none();
            }
            _ => series.block_points(index).for_each(|point| {
                let follows_gap = std::mem::replace(&mut is_broken, point.is_none());
                match (point, &mut run) {
                    (None, _) => {}
                    (Some(point), Some(run)) if point.x >= within[0] && point.x < within[1] => {
                        run.low = if point.y < run.low.y { point } else { run.low };
                        run.high = if point.y > run.high.y { point } else { run.high };
                        run.last = point;
                    }
                    (Some(point), _) => {
                        within = column(point.x);
                        let follows_gap = if series.is_sparse { run.is_none() } else { follows_gap };
                        let next = Run { first: point, last: point, low: point, high: point, follows_gap };
                        run.replace(next).into_iter().for_each(&mut visit);
                    }
                }
            }),
        }
    }
    run.into_iter().for_each(visit);
}

/// The range of x that holds `x`, of the three that the ends of `range` divide the axis into.
fn side([low, high]: [f64; 2], x: f64) -> [f64; 2] {
    match x {
        _ if x < low => [f64::NEG_INFINITY, low],
        _ if x > high => [high.next_up(), f64::INFINITY],
        _ => [low, high.next_up()],
    }
}

/// The least and the greatest y of what a series has within the chart's range of x.
pub(super) fn y_extent(series: &Series, chart: &Chart<'_>) -> Option<[f64; 2]> {
    let (range, bounds) = (chart.x.range, series.bounds?);
    if range[0] <= bounds.min.x && bounds.max.x <= range[1] {
        return Some([bounds.min.y, bounds.max.y]);
    }
    let (mut extent, mut before) = ([f64::INFINITY, f64::NEG_INFINITY], DVec2::NAN);
    let mut hold = |y: f64| extent = [extent[0].min(y), extent[1].max(y)];
    if chart.data.kind == PlotKind::Line {
        visit_runs(
            series,
            |x| side(range, x),
            |run| {
                if (range[0]..=range[1]).contains(&run.first.x) {
                    [run.low.y, run.high.y].into_iter().for_each(&mut hold);
                }
                // A line that leaves the range is seen up to its edge.
                for edge in
                    range.into_iter().filter(|&edge| !run.follows_gap && (before.x < edge) != (run.first.x < edge))
                {
                    hold(before.y + (run.first.y - before.y) * ((edge - before.x) / (run.first.x - before.x)));
                }
                before = run.last;
            },
        );
    } else {
        series.visit_within(range, |_, point| hold(point.y));
    }
    Some(if extent[0] <= extent[1] { extent } else { [bounds.min.y, bounds.max.y] })
}

/// A bar on the screen, as though the chart were not sideways.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bar {
    pub series: usize,
    /// The places of its sides along the x axis.
    pub sides: [f64; 2],
    /// The places of its base and its tip along the y axis.
    pub base: f64,
    pub tip: f64,
    /// Its position along the y axis.
    pub height: f64,
}

impl Chart<'_> {
    /// Visits the runs of a series, on a screen that has `columns` columns in each of its units.
    fn visit_columns(&self, series: &Series, columns: f64, margin: f64, visit: impl FnMut(Run)) {
        let range = [self.x.range[0] - margin, self.x.range[1] + margin];
        let column = |x: f64| {
            let ([low, high], index) = (side(range, x), (self.x.place(x) * columns).floor());
            let [start, end] = [index, index + 1.0].map(|edge| self.x.position(edge / columns));
            if (high - low).is_finite() { [start.max(low), end.min(high)] } else { [low, high] }
        };
        visit_runs(series, column, visit);
    }

    /// Visits the straight pieces of a series's line within the area. A row between two gaps is a piece without length.
    pub(super) fn visit_segments(&self, series: &Series, columns: f64, mut visit: impl FnMut([DVec2; 2])) {
        let mut before = DVec2::NAN;
        self.visit_columns(series, columns, 0.0, |run| {
            let extremes = if run.low.x <= run.high.x { [run.low, run.high] } else { [run.high, run.low] };
            for (index, point) in [run.first, extremes[0], extremes[1], run.last].into_iter().enumerate() {
                let starts = index == 0 && run.follows_gap;
                if starts || point != before {
                    let ends = [if starts { point } else { before }, point].map(|end| self.place(end));
                    clipped(ends, self.area.grown(DVec2::splat(1e-6))).into_iter().for_each(&mut visit);
                }
                before = point;
            }
        });
    }

    /// Visits the place of each row of a series that lies within the area.
    #[inline]
    pub(super) fn visit_dots(&self, series: &Series, mut visit: impl FnMut(DVec2)) {
        let (low, unit) = (DVec2::new(self.x.range[0], self.y.range[0]), DVec2::new(self.x.unit(), self.y.unit()));
        let (start, slack) = (DVec2::new(self.x.ends[0], self.y.ends[0]), self.y.span() * 1e-9);
        series.visit_within(self.x.range, |_, point| {
            if point.y >= low.y - slack && point.y <= self.y.range[1] + slack {
                visit(start + (point - low) * unit);
            }
        });
    }

    /// The bars that are in sight. Those within one cell or pixel become one.
    pub(super) fn bars(&self) -> Vec<Bar> {
        let [bottom, top] = self.y.range;
        let base = self.y.place(if self.y.scale == Scale::Log { bottom } else { 0.0_f64.clamp(bottom, top) });
        let (mut bars, [start, end]) = (Vec::new(), self.x.ends);
        let mut add = |series, [left, right]: [f64; 2], height: f64| {
            let tip = self.y.place(height.clamp(bottom, top));
            if right > start && left < end && (tip != base || height == 0.0) {
                bars.push(Bar { series, sides: [left.max(start), right.min(end)], base, tip, height });
            }
        };
        if let Some(bins) = &self.bins {
            for (series, counts) in bins.counts.iter().enumerate() {
                let heights =
                    counts.iter().enumerate().filter_map(|(bin, &it)| Some((bin, Bins::height(it, self.y.scale)?)));
                heights.for_each(|(bin, height)| add(series, bins.edges(bin).map(|edge| self.x.place(edge)), height));
            }
            return bars;
        }
        let (slot, count) = (self.data.pitch * self.x.unit(), self.shown().count() as f64);
        let width = match self.medium {
            Medium::Cells if slot >= count => ((slot + 1e-6 - (slot * 0.2).max(1.0)) / count).floor().max(1.0),
            Medium::Pixels { em } if slot > 3.0 * count => (slot * 0.76 / count).min(6.0 * em),
            _ => slot / count,
        };
        for (place, (index, series)) in self.shown().enumerate() {
            self.visit_columns(series, 1.0, self.data.pitch / 2.0, |run| {
                let left = self.x.place(run.first.x) - count * width / 2.0;
                // In cells, a place between two of them is that of the later one, as it is for a tick.
                let left = if self.medium == Medium::Cells && slot >= count { (left + 1e-6).round() } else { left };
                let sides = [0.0, 1.0].map(|side| left + (place as f64 + side) * width);
                let column = self.x.place(run.first.x).floor();
                let sides = if slot < 1.0 { [column, column + 1.0] } else { sides };
                add(index, sides, run.high.y);
                if run.low.y < run.high.y && run.low.y < 0.0 && self.y.scale != Scale::Log {
                    add(index, sides, run.low.y);
                }
            });
        }
        bars
    }

    /// The values at the tips of the bars, if every one has room.
    pub(super) fn bar_values(&self, bars: &[Bar]) -> Vec<Caption> {
        let (medium, letter) = (self.medium, self.medium.letter());
        let (is_alone, slot) = (self.shown().count() == 1, self.data.pitch * self.x.unit());
        let caption = |bar: &Bar| {
            let value = if self.y.scale == Scale::Log { libm::pow(10.0, bar.height) } else { bar.height };
            let (text, width) = (value_text(self.y.scale, value, 4), bar.sides[1] - bar.sides[0]);
            let outwards = if bar.tip == bar.base { self.y.unit() } else { bar.tip - bar.base }.signum();
            let tip = match medium {
                Medium::Cells if outwards > 0.0 => (bar.tip - 0.06).ceil(),
                Medium::Cells => (bar.tip + 0.06).floor(),
                Medium::Pixels { .. } => bar.tip,
            };
            let gap = if self.is_sideways { medium.length(1.0, 0.4) } else { letter.y / 2.0 };
            let at = self.turned(DVec2::new(f64::midpoint(bar.sides[0], bar.sides[1]), tip + outwards * gap));
            let (align, has_room) = if self.is_sideways {
                let far = at.x + outwards * medium.width(&text);
                let is_within = (self.area.min.x..=self.size.x).contains(&far);
                (if outwards > 0.0 { Align::Left } else { Align::Right }, is_within && width >= 0.6 * letter.y)
            } else {
                let is_within = at.y > self.area.min.y - medium.length(0.0, 0.5) && at.y < self.area.max.y;
                (
                    Align::Center,
                    is_within
                        && medium.width(&text)
                            <= if is_alone { slot - letter.x / 2.0 } else { width + medium.length(0.0, 0.1) },
                )
            };
            (has_room && self.y.holds(bar.height)).then_some(Caption { at, align, ink: Ink::Text, text })
        };
        let is_wanted = self.has_axes && self.bins.is_none() && bars.len() <= MOST_BAR_VALUES;
        bars.iter().filter(|_| is_wanted).map(caption).collect::<Option<_>>().unwrap_or_default()
    }
}

/// The places of the rows among these pieces of a line that are joined to no other.
pub(super) fn lone_dots(segments: &[[DVec2; 2]]) -> impl Iterator<Item = DVec2> {
    let is_lone =
        |index: usize, [from, to]: [DVec2; 2]| from == to && segments.get(index + 1).is_none_or(|next| next[0] != to);
    segments.iter().enumerate().filter(move |&(index, &ends)| is_lone(index, ends)).map(|(_, ends)| ends[0])
}

/// The part of a segment that lies within a rectangle.
fn clipped([from, to]: [DVec2; 2], Bounds { min, max }: Bounds) -> Option<[DVec2; 2]> {
    let (run, mut shares) = (to - from, [0.0_f64, 1.0]);
    for axis in 0..2 {
        if run[axis] == 0.0 {
            (min[axis]..=max[axis]).contains(&from[axis]).then_some(())?;
        } else {
            let [a, b] = [min, max].map(|side| (side[axis] - from[axis]) / run[axis]);
            shares = [shares[0].max(a.min(b)), shares[1].min(a.max(b))];
        }
    }
    (shares[0] <= shares[1])
        .then(|| shares.map(|share| if share == 1.0 { to } else { from + run * share }.clamp(min, max)))
}
