//! The cursor of a chart: where it goes, and what it reads off.

use glam::DVec2;

use super::Ink;
use super::bins::Bins;
use super::layout::{Caption, Chart};
use super::ticks::value_text;
use crate::scene::PlotCursor;
use crate::scene::data::ColumnKind;
use crate::scene::drawing::Bounds;
use crate::scene::plot::{PlotKind, Scale, Series};
use crate::scene::text::Align;

/// The significant digits of a value that is read off.
const DIGITS: usize = 10;

/// The values at the cursor, and the box in which they are written.
pub(super) struct Readout {
    /// The cursor's place along the x axis.
    pub place: f64,
    /// Each series that has a value in sight there, with its place on the screen.
    pub points: Vec<(usize, DVec2)>,
    pub frame: Bounds,
    pub captions: Vec<Caption>,
}

impl Chart<'_> {
    /// The cursor's position along the x axis.
    pub fn cursor_x(&self, cursor: PlotCursor) -> Option<f64> {
        match (cursor, &self.bins) {
            (PlotCursor::Bin(at), Some(bins)) => Some(bins.edges(bins.index(at))[0] + bins.width / 2.0),
            (PlotCursor::Row(row), None) => self.data.series.first()?.xs.get(row).copied().filter(|x| !x.is_nan()),
            _ => None,
        }
    }

    /// The position of the first value at the cursor.
    pub fn cursor_position(&self, cursor: PlotCursor) -> Option<DVec2> {
        match cursor {
            PlotCursor::Row(row) => self.shown().find_map(|(_, series)| series.point(row)),
            PlotCursor::Bin(at) => Some(DVec2::new(at, self.y.range[0])),
        }
    }

    /// The cursor on the next or the previous row that has a value.
    pub fn cursor_rows_on(&self, row: usize, step: i32) -> Option<PlotCursor> {
        let rows = std::iter::successors(Some(row), |row| {
            row.checked_add_signed(step as isize).filter(|&row| row < self.data.rows())
        });
        rows.skip(1).map(PlotCursor::Row).find(|&cursor| self.cursor_position(cursor).is_some())
    }

    /// The cursor at the least or the greatest x.
    pub fn cursor_at_end(&self, is_greatest: bool) -> Option<PlotCursor> {
        let sign = if is_greatest { -1.0 } else { 1.0 };
        let (row, point) = self.best_row([f64::MIN, f64::MAX], |_, point| sign * point.x)?;
        Some(if self.bins.is_some() { PlotCursor::Bin(point.x) } else { PlotCursor::Row(row) })
    }

    /// The cursor for the mark that is nearest to a place on the screen.
    ///
    /// Unless the marks are dots, all within `reach` along x are equally near in that direction. So a spike can be hit.
    pub fn cursor_near(&self, place: DVec2, reach: f64) -> Option<PlotCursor> {
        let place = self.turned(place);
        if self.bins.is_some() {
            return Some(PlotCursor::Bin(
                self.x.position(place.x).clamp(self.x.range[0], self.x.range[1] - self.x.span() / 1e6),
            ));
        }
        let upright = if self.medium == super::Medium::Cells { 2.0 } else { 1.0 };
        let distance = |point: DVec2| {
            let away =
                (DVec2::new(self.x.place(point.x), self.y.place(point.y)) - place).abs() * DVec2::new(1.0, upright);
            if self.data.kind == PlotKind::Scatter {
                away.length_squared()
            } else {
                (away.x - reach).max(0.0) * 1e6 + away.y
            }
        };
        self.best_row(self.x.range, |_, point| distance(point)).map(|(row, _)| PlotCursor::Row(row))
    }

    /// The cursor that lies `columns` of this `width` further along x, or on the next row if that is farther.
    ///
    /// Within a column, it takes the row that is farthest from the mean.
    pub fn cursor_beside(&self, cursor: PlotCursor, columns: i32, width: f64) -> Option<PlotCursor> {
        let (from, sign) = (self.cursor_x(cursor)?, f64::from(columns.signum()));
        if let Some(bins) = &self.bins {
            let [low, high] = self.data.x_extent()?;
            return Some(PlotCursor::Bin((from + f64::from(columns) * bins.width).clamp(low, high)));
        }
        let column = |index: f64| [index, index + 1.0].map(|edge| self.x.position(edge * width));
        let [start, end] = column((self.x.place(from) / width).floor() + f64::from(columns));
        let beyond = if columns > 0 {
            [start.max(from.next_up()), f64::INFINITY]
        } else {
            [f64::NEG_INFINITY, end.min(from).next_down()]
        };
        let (next, point) = self.best_row(beyond, |_, point| sign * point.x).or_else(|| {
            let rest = if columns > 0 { [from, f64::INFINITY] } else { [f64::NEG_INFINITY, from] };
            self.best_row(rest, |_, point| -sign * point.x)
        })?;
        let [start, end] = column((self.x.place(point.x) / width).floor());
        let range = if columns > 0 { [point.x, end.next_down()] } else { [start, point.x] };
        let mean = |series: &Series| {
            let (mut sum, mut count) = (0.0, 0.0);
            series.visit_within(range, |_, point| (sum, count) = (sum + point.y, count + 1.0));
            sum / count
        };
        let means: Vec<_> = self.data.series.iter().map(mean).collect();
        let outlier = self.best_row(range, |series, point| -(point.y - means[series]).abs());
        Some(PlotCursor::Row(outlier.map_or(next, |(row, _)| row)))
    }

    /// The row within a range of x whose `cost` is least, and its position.
    fn best_row(&self, range: [f64; 2], cost: impl Fn(usize, DVec2) -> f64) -> Option<(usize, DVec2)> {
        let mut best = (f64::INFINITY, None);
        for (index, series) in self.shown() {
            series.visit_within(range, |row, point| {
                if cost(index, point) < best.0 {
                    best = (cost(index, point), Some((row, point)));
                }
            });
        }
        best.1
    }

    /// The count of a series in the bin of a histogram that holds `x`.
    fn count_at(&self, series: usize, x: f64) -> Option<u32> {
        let bins = self.bins.as_ref()?;
        bins.counts[series].get(bins.index(x)).copied()
    }

    /// The name and the value of x at the cursor, and then those of each series.
    fn lines_at(&self, cursor: PlotCursor, x: f64) -> Vec<(Ink, &str, String)> {
        let data = self.data;
        let text = |at: f64| match self.x.scale {
            Scale::Category => data.categories.get(at as usize).cloned().unwrap_or_default(),
            Scale::Log => value_text(Scale::Log, libm::pow(10.0, at), if self.bins.is_some() { 3 } else { DIGITS }),
            scale => value_text(scale, at, DIGITS),
        };
        let place = match self.bins.as_ref().map(|bins| bins.edges(bins.index(x))) {
            Some([low, high]) if self.x.scale != Scale::Whole || high - low > 1.0 => {
                format!("{} to {}", text(low), text(high))
            }
            _ => text(x),
        };
        let value = |index: usize, Series { source, .. }: &Series| match cursor {
            PlotCursor::Row(row) => source.values.get(row).filter(|value| !value.is_nan()).map(|&value| {
                value_text(if source.kind == ColumnKind::Number { Scale::Linear } else { self.y.scale }, value, DIGITS)
            }),
            PlotCursor::Bin(_) => self.count_at(index, x).map(|count| count.to_string()),
        };
        let is_count = self.bins.is_some() && data.series.len() == 1;
        let lines = self.shown().map(|(index, series)| {
            (
                Ink::Series(index),
                if is_count { "count" } else { &series.source.name },
                value(index, series).unwrap_or("-".into()),
            )
        });
        [(Ink::Text, data.x_name.as_str(), place)].into_iter().chain(lines).collect()
    }

    pub(super) fn readout(&self) -> Option<Readout> {
        let cursor = self.view.cursor.filter(|_| self.has_axes)?;
        let x = self.cursor_x(cursor).filter(|&x| self.x.holds(x))?;
        let height = |index: usize, series: &Series| match cursor {
            PlotCursor::Row(row) => series.point(row).map(|point| point.y),
            PlotCursor::Bin(_) => Bins::height(self.count_at(index, x)?, self.y.scale),
        };
        let points = self.shown().filter_map(|(index, series)| {
            Some((index, self.place(DVec2::new(x, height(index, series).filter(|&y| self.y.holds(y))?))))
        });
        let points: Vec<_> = points.collect();

        let (medium, Bounds { min, max }, line) = (self.medium, self.area, self.medium.letter().y);
        let (padding, room) = (DVec2::new(medium.length(2.0, 0.7), medium.length(1.0, 0.4)), max - min);
        let fitting = ((room.y - 2.0 * padding.y) / line).max(2.0) as usize;
        let lines = self.lines_at(cursor, x).into_iter().take(fitting);
        let lines: Vec<_> = lines
            .map(|(ink, name, value)| {
                (ink, medium.shortened(name, room.x / 4.0), medium.shortened(&value, room.x * 0.6))
            })
            .collect();
        let widest = lines.iter().map(|(_, name, value)| medium.width(name) + medium.width(value)).fold(0.0, f64::max);
        let size = DVec2::new(widest + medium.length(2.0, 1.2), line * lines.len() as f64) + 2.0 * padding;
        // The box lies on the side of the cursor that has more room, and leaves a sideways bar in sight.
        let (place, gap) = (self.x.place(x), medium.length(2.0, 1.0));
        let anchor = points.first().map_or(self.turned(DVec2::new(place, 0.0)), |point| point.1).floor();
        let left = match anchor.x < f64::midpoint(min.x, max.x) {
            _ if self.is_sideways => max.x - size.x,
            true => anchor.x + gap + medium.length(1.0, 0.0),
            false => anchor.x - gap - size.x,
        };
        let is_low = self.is_sideways && anchor.y < max.y - size.y;
        let corner = DVec2::new(left, if is_low { max.y - size.y } else { min.y })
            .min(self.size - size)
            .max(DVec2::ZERO)
            .floor();
        let captions = (0..).zip(lines).flat_map(|(row, (ink, name, value))| {
            let at = corner + padding + DVec2::Y * line * (f64::from(row) + 0.5);
            let right = at.with_x(corner.x + size.x - padding.x);
            [
                Caption { at, align: Align::Left, ink, text: name },
                Caption { at: right, align: Align::Right, ink: Ink::Text, text: value },
            ]
        });
        Some(Readout { place, points, frame: Bounds { min: corner, max: corner + size }, captions: captions.collect() })
    }
}
