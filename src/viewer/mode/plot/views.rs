//! How the user looks at plots, and how zooming, panning and the cursor change that.

use glam::DVec2;
use ratatui::layout::Position;

use crate::chart::Chart;
use crate::scene::plot::{PlotKind, Scale};
use crate::scene::{PlotCursor, PlotView, Scene};

/// The factor by which one key or notch zooms, and the share of the range that one key pans.
const ZOOM: f64 = 1.5;
pub(super) const PAN: f64 = 0.1;

/// How the user looks at each plot, by the index of its object, and where a drag of one last was.
#[derive(Clone, Default)]
pub(crate) struct PlotViews {
    pub views: Vec<(usize, PlotView)>,
    pub(super) drag: Option<(Position, bool)>,
}

impl PlotViews {
    pub(super) fn get(&self, object: usize) -> PlotView {
        self.views.iter().find(|view| view.0 == object).map(|view| view.1).unwrap_or_default()
    }

    pub(super) fn set(&mut self, object: usize, view: PlotView) {
        self.views.retain(|view| view.0 != object);
        self.views.push((object, view));
    }

    /// Keeps the views over a reload. One that showed the last row moves on with the new ones.
    pub fn carry_over(&mut self, old: &Scene, new: &Scene) {
        self.views.retain_mut(|(object, view)| {
            let [Some(old), Some(new)] = [old, new].map(|scene| Some(scene.objects.get(*object)?.as_plot()?.data()))
            else {
                return false;
            };
            if let (Some(range), Some([_, was]), Some([first, last])) = (view.ranges[0], old.x_extent(), new.x_extent())
            {
                let moved =
                    if range[1] >= was && last > range[1] { range.map(|end| end + (last - range[1])) } else { range };
                view.ranges[0] = (moved[0] < last && moved[1] > first).then_some(moved);
            }
            (old.kind, &old.x_name, old.plot.log) == (new.kind, &new.x_name, new.plot.log)
        });
    }
}

/// Gives the x axis a range, within the one that holds all the rows.
fn set_x_range(chart: &Chart<'_>, view: &mut PlotView, [low, high]: [f64; 2]) {
    let [first, last] = chart.whole_x_range();
    let start = low.min(last - (high - low)).max(first);
    let is_whole = high - low >= (last - first) * (1.0 - 1e-9);
    view.ranges[0] =
        if is_whole { chart.data.fixed_range(0).and(Some([first, last])) } else { Some([start, start + (high - low)]) };
}

/// Zooms one axis about a position along it.
pub(super) fn zoom(chart: &Chart<'_>, view: &mut PlotView, axis: usize, steps: i32, about: f64) {
    let along = [&chart.x, &chart.y][axis];
    let range = along.range.map(|end| about + (end - about) * libm::pow(ZOOM, (-steps).into()));
    let least = match along.scale {
        Scale::Whole | Scale::Category if axis == 0 => 2.0,
        Scale::Date | Scale::Time => 0.01,
        _ => (about.abs() * 1e-10).max(1e-280),
    };
    if steps > 0 && range[1] - range[0] < least || range[1] - range[0] > 1e301 {
        return;
    }
    if axis == 0 {
        set_x_range(chart, view, range);
    } else {
        view.ranges[1] = Some(range);
    }
}

/// Zooms x, and for dots also y, which otherwise fits what is in sight.
pub(super) fn zoom_about(chart: &Chart<'_>, view: &mut PlotView, steps: i32, about: DVec2) {
    zoom(chart, view, 0, steps, about.x);
    if chart.data.kind == PlotKind::Scatter && view.ranges[0] != chart.view.ranges[0] {
        zoom(chart, view, 1, steps, about.y);
        view.ranges[1] = view.ranges[0].and(view.ranges[1]);
    }
}

/// Pans by shares of the axes' ranges.
pub(super) fn pan(chart: &Chart<'_>, view: &mut PlotView, shares: DVec2) {
    if shares.x != 0.0 {
        set_x_range(chart, view, chart.x.range.map(|end| end + shares.x * chart.x.span()));
    }
    if shares.y != 0.0 {
        view.ranges[1] = Some(chart.y.range.map(|end| end + shares.y * chart.y.span()));
    }
}

/// Moves the cursor, and pans so that it stays in sight.
pub(super) fn move_cursor(chart: &Chart<'_>, view: &mut PlotView, cursor: Option<PlotCursor>) {
    let Some(x) = cursor.and_then(|cursor| chart.cursor_x(cursor)) else { return };
    view.cursor = cursor;
    if !chart.x.holds(x) {
        let beyond = x - x.clamp(chart.x.range[0], chart.x.range[1]);
        pan(chart, view, DVec2::X * (beyond / chart.x.span() + PAN.copysign(beyond)));
    }
}
