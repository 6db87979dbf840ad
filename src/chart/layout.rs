//! The ranges of a chart's axes, and where they, its title and its legend lie.

use glam::DVec2;

use super::axis::Axis;
use super::bins::Bins;
use super::marks::{MOST_BAR_VALUES, y_extent};
use super::medium::Medium;
use super::{Ink, calendar};
use crate::scene::drawing::Bounds;
use crate::scene::plot::{PlotData, PlotKind, Scale, Series};
use crate::scene::text::Align;
use crate::scene::{PlotInstance, PlotView};

/// How much larger a title is than other text, in pixels.
pub(super) const TITLE_SIZE: f64 = 1.3;

/// One line of text.
#[derive(Clone, Debug)]
pub(crate) struct Caption {
    /// The place that `align` refers to, halfway up the line.
    pub at: DVec2,
    pub align: Align,
    pub ink: Ink,
    pub text: String,
}

/// A plot that is laid out.
pub(crate) struct Chart<'a> {
    pub data: &'a PlotData,
    pub view: PlotView,
    pub medium: Medium,
    pub size: DVec2,
    /// The rectangle that holds the marks.
    pub area: Bounds,
    pub x: Axis,
    pub y: Axis,
    /// Whether x points down and y to the right, which gives long names of bars a line each.
    pub is_sideways: bool,
    /// Whether there is room for axes and text.
    pub(super) has_axes: bool,
    pub(super) bins: Option<Bins>,
    pub(super) captions: Vec<Caption>,
    /// Each series in the legend, with the middle of the left side of its sample.
    pub(super) samples: Vec<(usize, DVec2)>,
}

impl<'a> Chart<'a> {
    pub fn new(plot: &'a PlotInstance, medium: Medium, size: DVec2) -> Self {
        let (data, view, letter) = (plot.data(), plot.view, medium.letter());
        let has_axes = (size / letter).cmpge(DVec2::new(16.0, medium.length(5.0, 0.0).max(4.0))).all();
        let margin = if has_axes { medium.length(0.0, 1.0).min(size.min_element() / 20.0).round() } else { 0.0 };
        let unset = |axis: usize| Axis::new(data.scales[axis], [0.0, 1.0], [0.0, 1.0]);
        let mut chart = Self {
            data,
            view,
            medium,
            size,
            area: Bounds { min: DVec2::splat(margin), max: size - margin },
            x: unset(0),
            y: unset(1),
            is_sideways: false,
            has_axes,
            bins: None,
            captions: Vec::new(),
            samples: Vec::new(),
        };
        chart.choose_x_range();
        chart.is_sideways = has_axes && chart.needs_a_line_for_each_name();
        if has_axes {
            chart.add_heading();
        }
        chart.place_axes();
        chart
    }

    /// The series that are not hidden, with their indices.
    pub fn shown(&self) -> impl Iterator<Item = (usize, &'a Series)> + use<'a> {
        let view = self.view;
        self.data.series.iter().enumerate().filter(move |(index, _)| view.shows(*index))
    }

    pub fn has_bars(&self) -> bool {
        matches!(self.data.kind, PlotKind::Bar | PlotKind::Histogram)
    }

    /// Where a position along both axes lies on the screen.
    pub fn place(&self, at: DVec2) -> DVec2 {
        self.turned(DVec2::new(self.x.place(at.x), self.y.place(at.y)))
    }

    /// The position along both axes of a place on the screen.
    pub fn position(&self, place: DVec2) -> DVec2 {
        DVec2::new(self.x.position(self.turned(place).x), self.y.position(self.turned(place).y))
    }

    /// Exchanges the coordinates in a chart that is sideways.
    pub fn turned(&self, place: DVec2) -> DVec2 {
        if self.is_sideways { DVec2::new(place.y, place.x) } else { place }
    }

    /// The axis that is level on the screen, and the one that is upright.
    pub(super) fn screen_axes(&self) -> [&Axis; 2] {
        if self.is_sideways { [&self.y, &self.x] } else { [&self.x, &self.y] }
    }

    fn asked_range(&self, axis: usize) -> Option<[f64; 2]> {
        self.view.ranges[axis].or(self.data.fixed_range(axis))
    }

    /// The range of x that holds every row.
    pub fn whole_x_range(&self) -> [f64; 2] {
        let (data, [low, high]) = (self.data, self.data.x_extent().unwrap_or([0.0, 1.0]));
        let margin = match data.kind {
            PlotKind::Bar => data.pitch / 2.0,
            PlotKind::Scatter if self.x.scale == Scale::Category => 0.5,
            PlotKind::Scatter => (high - low) * 0.03,
            _ => 0.0,
        };
        [low - margin, high + margin]
    }

    fn choose_x_range(&mut self) {
        let (data, asked, [low, high]) = (self.data, self.asked_range(0), self.whole_x_range());
        self.x = Axis::new(self.x.scale, asked.unwrap_or([low, high]), self.x.ends);
        if data.kind == PlotKind::Histogram {
            let most = (self.size.x / self.medium.letter().x - 8.0) / 2.0;
            let bins = Bins::new(self, asked.unwrap_or([low, high]), most);
            self.x = Axis::new(self.x.scale, asked.unwrap_or(bins.range()), self.x.ends);
            self.bins = Some(bins);
        }
    }

    fn needs_a_line_for_each_name(&self) -> bool {
        let (names, room) = (&self.data.categories, self.size / self.medium.letter() - DVec2::new(8.0, 4.0));
        let lines = self.medium.length(self.data.series.len() as f64, 0.0).max(1.0);
        let slot = (room.x / names.len() as f64).floor() - 1.0;
        self.data.kind == PlotKind::Bar
            && names.len() as f64 * lines <= room.y.max(0.0) * self.medium.length(1.0, 0.0).max(1.0)
            && names.iter().any(|name| self.medium.width(name) > slot * self.medium.letter().x)
    }

    fn caption(&mut self, at: DVec2, align: Align, ink: Ink, text: String) {
        self.captions.extend((!text.is_empty()).then_some(Caption { at, align, ink, text }));
    }

    /// Adds the title and the legend, and takes their lines from the area.
    fn add_heading(&mut self) {
        let (medium, Bounds { mut min, max }, data) = (self.medium, self.area, self.data);
        min.x += medium.length(1.0, 0.0);
        let (line, room) = (medium.letter().y, max.x - min.x);
        if !data.plot.title.is_empty() {
            let scale = if medium == Medium::Cells { 1.0 } else { TITLE_SIZE };
            let title = medium.shortened(&data.plot.title, room / scale);
            self.caption(min + DVec2::Y * line * scale / 2.0, Align::Left, Ink::Title, title);
            min.y += line * scale + medium.length(0.0, 0.2);
        }
        let (sample, gap) = (medium.length(2.0, 1.9), medium.length(3.0, 1.4));
        let (mut at, mut lines_left) = (min + DVec2::Y * line / 2.0, (self.size.y / line / 8.0).floor().max(1.0));
        if let [only] = &data.series[..] {
            let name = if data.kind == PlotKind::Histogram { "count" } else { &only.source.name };
            let name = if self.is_sideways { &data.x_name } else { name };
            self.caption(at, Align::Left, Ink::Text, medium.shortened(name, room));
        }
        for (index, series) in data.series.iter().enumerate().filter(|_| data.series.len() > 1) {
            let name = medium.shortened(&series.source.name, (room / 2.0 - sample).max(8.0 * medium.letter().x));
            let (width, rest) = (sample + medium.width(&name), data.series.len() - index);
            let more = format!("+{rest}");
            let kept_free = if lines_left == 1.0 && rest > 1 { gap + medium.width(&more) } else { 0.0 };
            if at.x + width + kept_free > max.x && at.x > min.x {
                lines_left -= 1.0;
                if lines_left == 0.0 {
                    self.caption(at, Align::Left, Ink::Axis, more);
                    break;
                }
                at = DVec2::new(min.x, at.y + line);
            }
            let is_shown = self.view.shows(index);
            self.samples.extend(is_shown.then_some((index, at)));
            self.caption(at + DVec2::X * sample, Align::Left, if is_shown { Ink::Text } else { Ink::Axis }, name);
            at.x += width + gap;
        }
        self.area.min.y = at.y + line / 2.0 + medium.length(0.0, 0.9);
    }

    /// The range of y that holds the marks in sight, and whether bars stand on its low end.
    fn fitted_y_range(&self) -> ([f64; 2], bool) {
        let extent = match &self.bins {
            Some(bins) => bins.extent(self.y.scale),
            None => self
                .shown()
                .filter_map(|(_, series)| y_extent(series, self))
                .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]),
        };
        let [low, high] = extent.unwrap_or([0.0, 1.0]);
        if self.has_bars() {
            let (low, high) = match self.y.scale {
                Scale::Log => ((low - 0.3).floor().max(low - 0.7), high),
                _ => (low.min(0.0), if low == 0.0 && high == 0.0 { 1.0 } else { high.max(0.0) }),
            };
            // The room beyond the bars is for their values.
            let has_values = self.bins.is_none() && self.data.rows() <= MOST_BAR_VALUES;
            let share = match (self.is_sideways, has_values) {
                (true, _) => 0.12,
                (false, true) => 0.07,
                (false, false) => 0.02,
            };
            let room = (high - low) * share;
            let stands = low == 0.0 || self.y.scale == Scale::Log;
            return ([low - if stands { 0.0 } else { room }, high + if high == 0.0 { 0.0 } else { room }], stands);
        }
        let margin = (high - low) * if self.medium == Medium::Cells { 0.0 } else { 0.04 };
        // An axis that nearly reaches zero may as well show it.
        let shows_zero = matches!(self.y.scale, Scale::Linear | Scale::Whole) && low >= 0.0 && low < high / 6.0;
        ([if shows_zero { 0.0 } else { low - margin }, high + margin], false)
    }

    fn place_axes(&mut self) {
        let (medium, data, letter) = (self.medium, self.data, self.medium.letter());
        let (asked, is_in_cells) = (self.asked_range(1), medium == Medium::Cells);
        let (fitted, stands) = if asked.is_some() { ([0.0, 1.0], false) } else { self.fitted_y_range() };
        self.y = Axis::new(self.y.scale, asked.unwrap_or(fitted), self.y.ends);
        let outer = self.area;
        let has_name = self.size.y >= 10.0 * letter.y
            && data.plot.share.is_none_or(|share| share.min.y == 0.0 || self.bins.is_some() || self.is_sideways);
        if self.has_axes {
            self.area.max.y -= medium.length(2.0, 1.9) + if has_name { letter.y } else { 0.0 };
        }
        // In cells, an end lies in the middle of a dot, and bars stand in the middle of the axis's row.
        let inset = if is_in_cells && !self.has_bars() { DVec2::new(0.25, 0.125) } else { DVec2::ZERO };
        let (top, bottom) = (self.area.min.y.round() + inset.y, self.area.max.y.round() - inset.y);
        (self.area.min.y, self.area.max.y) = (top - inset.y, bottom + inset.y);
        let base = if is_in_cells && self.has_axes && self.has_bars() { 0.5 } else { 0.0 };
        if self.is_sideways {
            self.x.ends = self.with_even_bars([top, bottom]);
            self.area.max.y = self.x.ends[1];
            self.x.tick_upright(medium, &data.categories);
        } else {
            self.y.ends = [bottom + if stands { base } else { 0.0 }, top];
            match (is_in_cells, asked) {
                _ if !self.has_axes => {}
                (true, None) => self.y.tick_on_rows(stands),
                _ => self.y.tick_upright(medium, &[]),
            }
        }
        if self.has_axes {
            let room = self.size.x / 3.0;
            let upright = if self.is_sideways { &mut self.x } else { &mut self.y };
            upright.ticks.iter_mut().for_each(|tick| tick.label = medium.shortened(&tick.label, room));
            // A gutter of at least four digits keeps still while a view is panned.
            // One of six lines up the plots that lie above each other.
            let least = if data.plot.share.is_some() { medium.width("0.0000") } else { medium.length(4.0, 0.0) };
            let widest = upright.ticks.iter().map(|tick| medium.width(&tick.label)).fold(least, f64::max);
            self.area.min.x = (outer.min.x + widest + medium.length(2.0, 0.6)).round();
            self.area.max.x = (outer.max.x - medium.length(1.0, 0.8)).round();
        }
        let ends = [self.area.min.x + inset.x, self.area.max.x - inset.x];
        if self.is_sideways {
            self.y.ends = ends;
            self.y.tick_across(medium, &[]);
        } else {
            self.x.ends = self.with_even_bars(ends);
            self.x.tick_across(medium, &data.categories);
        }
        if self.has_axes {
            self.label_axes(has_name);
        }
    }

    /// Shortens the x axis in cells, so that each bar gets as many as the next. A few bars keep a modest width.
    fn with_even_bars(&self, [start, end]: [f64; 2]) -> [f64; 2] {
        let slots = self.x.span() / self.data.pitch;
        let each = (end - start) / slots;
        if self.medium != Medium::Cells
            || self.data.kind != PlotKind::Bar
            || self.view.ranges[0].is_some()
            || each < 1.0
        {
            return [start, end];
        }
        let series = self.data.series.len() as f64;
        let whole = (each + 1e-9).floor().min(if self.is_sideways { series + 1.0 } else { each });
        [start, if self.is_sideways || whole > 0.8 * each { start + (whole * slots).round() } else { end }]
    }

    fn label_axes(&mut self, has_name: bool) {
        let (medium, Bounds { min, max }, line) = (self.medium, self.area, self.medium.letter().y);
        let [across, upright] = self.screen_axes().map(Axis::clone);
        if self.shown().all(|(_, series)| series.bounds.is_none()) {
            (self.x.ticks, self.y.ticks) = (Vec::new(), Vec::new());
            let reason = if self.data.rows() == 0 { "no rows yet" } else { "no values to show" };
            return self.caption(min.midpoint(max), Align::Center, Ink::Axis, reason.into());
        }
        for tick in &upright.ticks {
            let at = DVec2::new(min.x - medium.length(2.0, 0.6), upright.place(tick.at));
            self.caption(at, Align::Right, Ink::Text, tick.label.clone());
        }
        let y = max.y + medium.length(1.5, 1.2);
        for tick in &across.ticks {
            let half = medium.width(&tick.label) / 2.0;
            let place =
                if medium == Medium::Cells { across.place(tick.at).floor() + 0.5 } else { across.place(tick.at) };
            let x = place.min(self.size.x - half - medium.length(0.0, 0.2)).max(half);
            self.caption(DVec2::new(x, y), Align::Center, Ink::Text, tick.label.clone());
        }
        let name = match &self.data.series[..] {
            [only] if self.is_sideways => &only.source.name,
            _ if self.is_sideways => "",
            _ => &self.data.x_name,
        };
        let name = match calendar::context(&across.ticks).filter(|_| across.scale == Scale::Date) {
            Some(context) => format!("{name} ({context})"),
            None => name.to_owned(),
        };
        if has_name {
            let at = DVec2::new(f64::midpoint(across.ends[0], across.ends[1]), y + line + medium.length(0.0, 0.1));
            self.caption(at, Align::Center, Ink::Text, medium.shortened(&name, across.length()));
        }
    }
}
