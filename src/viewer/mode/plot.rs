//! The mode of a plot: zooming, panning, and a cursor that reads off values.

mod views;

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use glam::DVec2;
use ratatui::layout::Position;

pub(crate) use self::views::PlotViews;
use self::views::{PAN, move_cursor, pan, zoom, zoom_about};
use super::hints::{HJKL, HintList, LEFT_RIGHT};
use super::{Mode, ModeHandler};
use crate::base::error::Result;
use crate::base::printable::printable;
use crate::chart::ticks::value_text;
use crate::chart::{Chart, Medium};
use crate::explain::{Explanation, Section, TextStyle, counted, text};
use crate::render::PlotPlace;
use crate::scene::plot::{PlotKind, Scale};
use crate::scene::{Named, NamedView, PlotCursor, PlotInstance, PlotView, Scene};
use crate::viewer::keys::Action;
use crate::viewer::picture::frame_spec::FrameSpec;
use crate::viewer::picture::render_thread::{PanelContent, RenderOutput, RenderRequest};
use crate::viewer::tab::{Tab, wheel_steps};

/// The keys and the mouse change how one plot of the scene is looked at.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PlotMode {
    pub object: usize,
}

/// A plot as it is on the screen.
struct ShownPlot {
    plot: PlotInstance,
    place: PlotPlace,
    /// The size of a cell in the chart's units.
    cell: DVec2,
}

impl ShownPlot {
    fn of(object: usize, tab: &Tab, spec: &FrameSpec) -> Option<Self> {
        let scene = spec.document.scene()?;
        let (mut plot, place) = (scene.objects.get(object)?.as_plot()?.clone(), scene.plot_place(&spec.view, object)?);
        plot.view = tab.plots.get(object);
        let pixel_map = tab.pixel_map(spec);
        Some(Self { plot, place, cell: pixel_map.cell.as_dvec2() / pixel_map.scale / place.unit })
    }

    fn chart(&self) -> Chart<'_> {
        Chart::new(&self.plot, self.place.medium, self.place.size)
    }

    /// The place in the chart of the middle of a cell.
    fn under(&self, pointer: Position, tab: &Tab, spec: &FrameSpec) -> DVec2 {
        let pixel = spec.axes().upright(tab.pixel_map(spec).point_at(pointer), spec.view.height) + 0.5;
        self.place.in_chart(pixel.with_y(f64::from(spec.view.height) - pixel.y))
    }
}

impl PlotMode {
    /// Puts a tab into this mode while its selected object is a plot, and takes it out again.
    pub fn follow_selection(tab: &mut Tab) {
        let (object, scene) = (tab.scan.object, tab.file.document.as_ref().and_then(|document| document.scene()));
        let is_plot = scene.and_then(|scene| scene.objects.get(object)?.as_plot()).is_some();
        if matches!(tab.mode, Mode::Scan(_) | Mode::Plot(_)) {
            tab.mode = if is_plot { Mode::Plot(Self { object }) } else { Mode::SCAN };
        }
    }

    /// Handles the mouse over any plot, and returns whether it was.
    pub fn on_mouse(mouse: MouseEvent, tab: &mut Tab, spec: &FrameSpec) -> bool {
        let (pointer, drag) = (Position::new(mouse.column, mouse.row), tab.plots.drag.take());
        let is_hit = |object: &usize| {
            ShownPlot::of(*object, tab, spec).is_some_and(|shown| {
                let place = shown.under(pointer, tab, spec);
                place.cmpge(DVec2::ZERO).all() && place.cmplt(shown.place.size).all()
            })
        };
        let object = match (mouse.kind, drag) {
            _ if !matches!(tab.mode, Mode::Scan(_) | Mode::Plot(_)) => None,
            (MouseEventKind::Drag(_) | MouseEventKind::Up(_), drag) => drag.map(|_| tab.scan.object),
            _ if tab.layout().picture.contains(pointer) => (0..spec.document.len()).rev().find(is_hit),
            _ => None,
        };
        let Some((object, shown)) = object.and_then(|object| Some((object, ShownPlot::of(object, tab, spec)?))) else {
            return false;
        };
        let (chart, mut view, place) = (shown.chart(), shown.plot.view, shown.under(pointer, tab, spec));
        let position = |place| chart.position(place);
        match (mouse.kind, drag) {
            (MouseEventKind::Down(_), _) => tab.plots.drag = Some((pointer, false)),
            (MouseEventKind::Drag(button), Some((from, has_moved))) => {
                tab.plots.drag = Some((pointer, has_moved || from != pointer));
                let moved = position(shown.under(from, tab, spec)) - position(place);
                // A y axis that fits what is in sight goes on doing so.
                let pans_y = view.ranges[1].is_some() || button != MouseButton::Left;
                pan(
                    &chart,
                    &mut view,
                    DVec2::new(moved.x / chart.x.span(), if pans_y { moved.y / chart.y.span() } else { 0.0 }),
                );
            }
            (MouseEventKind::Up(_), Some((_, true))) => {}
            (MouseEventKind::Up(_) | MouseEventKind::Moved, _) => {
                view.cursor = chart.cursor_near(place, shown.cell.x / 2.0);
            }
            (MouseEventKind::ScrollLeft, _) => pan(&chart, &mut view, DVec2::NEG_X * PAN / 4.0),
            (MouseEventKind::ScrollRight, _) => pan(&chart, &mut view, DVec2::X * PAN / 4.0),
            _ if mouse.modifiers.is_empty() => zoom_about(&chart, &mut view, wheel_steps(mouse), position(place)),
            _ => zoom(&chart, &mut view, 1, wheel_steps(mouse), position(place).y),
        }
        tab.scan.object = object;
        Self { object }.set_view(view, tab, spec);
        true
    }

    /// Sets how the plot is looked at. The other plots of a table by itself get the same x axis and cursor.
    fn set_view(self, view: PlotView, tab: &mut Tab, spec: &FrameSpec) {
        let objects = spec.document.scene().map_or(&[][..], |scene| &scene.objects);
        for (object, plot) in objects.iter().enumerate().filter_map(|(index, it)| Some((index, it.as_plot()?.data()))) {
            if plot.plot.share.is_some() && plot.kind != PlotKind::Histogram {
                let own = tab.plots.get(object);
                let ranges = [view.ranges[0], own.ranges[1]];
                tab.plots.set(object, PlotView { ranges, cursor: view.cursor, ..own });
            }
        }
        tab.plots.set(self.object, view);
    }

    /// The words for the status line: which plot it is, its number of rows, and how far the view is zoomed.
    pub fn status(self, tab: &Tab) -> Option<String> {
        let scene = tab.file.document.as_ref()?.scene()?;
        let data = scene.objects.get(self.object)?.as_plot()?.data();
        let has_others = scene.objects.iter().filter(|object| object.as_plot().is_some()).count() > 1;
        let name = if has_others { printable(&scene.label(self.object)) + "  " } else { String::new() };
        let waiting = if data.plot.is_waiting { " and a half-written one" } else { "" };
        let zoom = tab.plots.get(self.object).ranges[0]
            .zip(data.x_extent())
            .map(|(part, all)| (all[1] - all[0]) / (part[1] - part[0]));
        let zoom = zoom
            .filter(|&zoom| zoom > 1.05)
            .map_or(String::new(), |zoom| format!("  {}×", value_text(Scale::Linear, zoom, 2)));
        Some(format!("{name}{}{waiting}{zoom}", counted(data.rows(), "row")))
    }
}

impl ModeHandler for PlotMode {
    fn act(&self, action: Action, tab: &mut Tab, spec: &FrameSpec) -> bool {
        let Some(shown) = ShownPlot::of(self.object, tab, spec) else { return false };
        let (chart, mut view) = (shown.chart(), shown.plot.view);
        let cursor = view.cursor.filter(|&cursor| chart.cursor_x(cursor).is_some_and(|x| chart.x.holds(x)));
        let middle = chart.position(chart.area.min.midpoint(chart.area.max));
        let focus = cursor.and_then(|cursor| chart.cursor_position(cursor)).unwrap_or(middle);
        let column = if chart.medium == Medium::Cells { 1.0 } else { shown.cell.x };
        let step = |columns: i32| match cursor {
            Some(cursor) => chart.cursor_beside(cursor, columns, column),
            None => chart.cursor_near(chart.place(middle), column / 2.0),
        };
        // A plot gives the keys of other modes its own meanings, which the help lists.
        match action {
            Action::Move(0, up @ (-1 | 1)) if chart.is_sideways => move_cursor(&chart, &mut view, step(-up)),
            Action::Move(0, up @ (-1 | 1)) => pan(&chart, &mut view, DVec2::Y * f64::from(up) * PAN),
            Action::Move(right, up) => move_cursor(&chart, &mut view, step(right - up)),
            Action::Pick if cursor.is_none() => move_cursor(&chart, &mut view, step(0)),
            Action::Pick | Action::Back if cursor.is_some() => view.cursor = None,
            Action::Speed(rows) => {
                let next =
                    if let Some(PlotCursor::Row(row)) = cursor { chart.cursor_rows_on(row, rows) } else { step(rows) };
                move_cursor(&chart, &mut view, next);
            }
            Action::FirstRow | Action::LastRow => {
                move_cursor(&chart, &mut view, chart.cursor_at_end(action == Action::LastRow));
            }
            Action::Turn(right, up) | Action::Pan(right, up) => {
                let step = DVec2::new(right.into(), up.into())
                    * if matches!(action, Action::Pan(..)) { 5.0 * PAN } else { PAN };
                pan(&chart, &mut view, if chart.is_sideways { DVec2::new(-step.y, step.x) } else { step });
            }
            Action::Zoom(steps) => zoom_about(&chart, &mut view, steps, focus),
            Action::Magnify(steps) => zoom(&chart, &mut view, 1, steps, focus.y),
            Action::Step if matches!(chart.y.scale, Scale::Date | Scale::Time) => tab.say("times have no logarithm"),
            Action::Step => (view.has_other_y_scale, view.ranges[1]) = (!view.has_other_y_scale, None),
            Action::Side(side) => match side_number(side) {
                series if series < chart.data.series.len() => view.hidden ^= 1 << series,
                series => tab.say(format!("there is no series {}", series + 1)),
            },
            Action::Back if view.ranges != [None; 2] => view.ranges = [None; 2],
            Action::Reset => view = PlotView::default(),
            Action::Play => {}
            _ => return false,
        }
        self.set_view(view, tab, spec);
        true
    }

    fn hints(&self, tab: &Tab, hints: &mut HintList) {
        let (view, plot) =
            (tab.plots.get(self.object), hints.document.scene().and_then(|it| it.objects.get(self.object)?.as_plot()));
        let is_zoomed = view.ranges != [None; 2];
        let (is_log, has_several) =
            plot.map(PlotInstance::data).map_or((false, false), |it| (it.plot.log[1], it.series.len() > 1));
        hints.first().add(LEFT_RIGHT, "values").add(Action::Zoom(1), "zoom").add_if(is_zoomed, HJKL, "pan");
        hints
            .add_if(is_zoomed, Action::Reset, "reset")
            .add(Action::Step, if is_log == view.has_other_y_scale { "log" } else { "linear" });
        hints.add_if(has_several, Action::Side(NamedView::Front), "series").objects().files().pause().image();
        hints.add(Action::Export, "PNG").add(Action::Panel, "summary");
    }

    fn panel(&self, request: &RenderRequest, scene: &Scene, _last: Option<&RenderOutput>) -> Result<PanelContent> {
        let Some(plot) = scene.objects.get(self.object).and_then(|it| it.as_plot()).filter(|_| request.shows_panel)
        else {
            return Ok(PanelContent::default());
        };
        let (data, mut page) = (plot.data(), Explanation { title: scene.label(self.object), ..Explanation::default() });
        (page.place, page.sentence) = (data.kind.name().into(), "The summary is of the rows within the x axis.".into());
        for (_, series) in data.series.iter().enumerate().filter(|(index, _)| plot.view.shows(*index)) {
            let (mut count, mut sum, mut least, mut most, mut last) = (0_usize, 0.0, f64::NAN, f64::NAN, f64::NAN);
            series.visit_within(
                plot.view.ranges[0].or(data.fixed_range(0)).unwrap_or([f64::MIN, f64::MAX]),
                |row, _| {
                    last = series.source.values[row];
                    (count, sum, least, most) = (count + 1, sum + last, least.min(last), most.max(last));
                },
            );
            let mut section = Section::new(&series.source.name, counted(count, "value"));
            let scale = data.scales[usize::from(data.kind != PlotKind::Histogram)];
            for (name, value) in [("last", last), ("least", least), ("mean", sum / count as f64), ("greatest", most)] {
                section.row(text![name], TextStyle::Plain, (count > 0).then(|| value_text(scale, value, 6)));
            }
            page.sections.push(section);
        }
        Ok(PanelContent::new(page))
    }

    fn scroll_panel(&self, _steps: i32, _tab: &mut Tab, _spec: &FrameSpec) {}
}

/// The number of the key for a side of a model, counted from 0.
fn side_number(side: NamedView) -> usize {
    use NamedView::{Back, Bottom, Front, Iso, Left, Right, Top};
    [Front, Back, Right, Left, Top, Bottom, Iso].iter().position(|&known| known == side).unwrap_or(0)
}
