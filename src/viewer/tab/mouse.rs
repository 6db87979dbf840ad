//! Passes the mouse to a tab's mode, or else to the part of the tab that is under the pointer.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use glam::{DVec2, DVec3};
use ratatui::layout::{Position, Rect};

use super::Tab;
use super::timeline::TimelineUnit;
use crate::viewer::keys::Action;
use crate::viewer::mode::Mode;
use crate::viewer::mode::cells::CellsMode;
use crate::viewer::mode::facts::closer;
use crate::viewer::mode::follow::FollowMode;
use crate::viewer::mode::image::ImageMode;
use crate::viewer::mode::pixel::PixelMode;
use crate::viewer::mode::plot::PlotMode;
use crate::viewer::mode::shader::{self, ShaderOptions};
use crate::viewer::mode::variable::{self, SliderDrag, VariableMode};
use crate::viewer::mode::vertex::HandleDrag;

/// What a held mouse button began on.
#[derive(Clone, Copy)]
pub(super) enum Drag {
    /// The picture, where the pointer was last `at`. The drag moves `handle`, or without one the view.
    Picture {
        at: Position,
        has_moved: bool,
        handle: Option<HandleDrag>,
    },
    Slider(SliderDrag),
    Timeline,
}

/// The notches that the wheel has turned away from the user.
pub(crate) fn wheel_steps(mouse: MouseEvent) -> i32 {
    match mouse.kind {
        MouseEventKind::ScrollUp => 1,
        MouseEventKind::ScrollDown => -1,
        _ => 0,
    }
}

impl Tab {
    /// Pauses at the moment that a column of the timeline's `row` stands for.
    fn scrub_to(&mut self, column: u16, row: Rect) {
        let Some((timeline, _)) = self.shown_timeline() else { return };
        let (time, unit) = (timeline.time_at(column, timeline.track(row)), timeline.unit);
        match &mut self.sequence {
            _ if unit == TimelineUnit::Seconds => self.clock.seek(time),
            Some(sequence) if !self.edits.are_unsaved() => sequence.seek(time.round() as usize),
            _ => {}
        }
        self.drag = Some(Drag::Timeline);
    }

    pub fn on_mouse(&mut self, mouse: MouseEvent) {
        let (Some(spec), layout) = (self.frame_spec(), self.layout()) else { return };
        if PlotMode::on_mouse(mouse, self, &spec) {
            return;
        }
        if CellsMode::on_mouse(mouse, self, &spec) {
            return;
        }
        if ImageMode::on_mouse(mouse, matches!(self.drag, Some(Drag::Picture { has_moved: false, .. })), self, &spec) {
            self.drag = None;
            return;
        }
        self.shown_command.take_if(|_| mouse.kind != MouseEventKind::Moved);
        let flight = self.navigation.flight.filter(|_| mouse.modifiers.is_empty());
        let (pointer, wheel) = (Position::new(mouse.column, mouse.row), wheel_steps(mouse));
        let (area, slider) = (self.picture_area(layout.picture, &spec), variable::slider_under(pointer, self));
        let is_on_source = matches!(self.mode, Mode::Debug(it) if it.source_area(self, &spec, 2).contains(pointer));
        let is_plain = |button| button == MouseButton::Left && mouse.modifiers.is_empty();
        // The drag of a slider lasts only as long as its events follow each other.
        let drag = self.drag.take_if(|drag| matches!(drag, Drag::Slider(_))).or(self.drag);
        match (mouse.kind, drag, slider) {
            (MouseEventKind::Drag(_), Some(Drag::Slider(drag)), _) => {
                self.drag = Some(Drag::Slider(drag.move_to(pointer.x, self)));
            }
            (MouseEventKind::Drag(_), Some(Drag::Timeline), _) => self.scrub_to(pointer.x, layout.timeline),
            (MouseEventKind::Up(_), Some(Drag::Timeline), _) => self.drag = None,
            (MouseEventKind::Down(_), ..) if layout.timeline.contains(pointer) => {
                self.scrub_to(pointer.x, layout.timeline);
            }
            _ if wheel != 0 && layout.timeline.contains(pointer) => self.act(Action::Scrub(wheel)),
            (MouseEventKind::Down(_), _, Some(slider)) => {
                VariableMode::enter(slider, self);
                self.drag = Some(Drag::Slider(SliderDrag::new(pointer.x)));
            }
            (.., Some(slider)) if wheel != 0 => VariableMode::enter(slider, self).nudge(wheel.into(), self),
            (MouseEventKind::Down(_), ..) if is_on_source => {}
            _ if wheel != 0 && (layout.panel.contains(pointer) || is_on_source) => {
                let mode = self.mode;
                mode.handler().scroll_panel(-wheel, self, &spec);
            }
            _ if wheel != 0 => {
                if let Some(flight) = flight {
                    return flight.go(DVec3::Z * f64::from(wheel), DVec2::ZERO, self, &spec);
                }
                let has_zoomed = mouse.modifiers.is_empty() && self.navigation.zoom(wheel, Some(pointer), area, &spec);
                if !has_zoomed {
                    self.navigation.magnify_at(wheel, pointer, area);
                }
            }
            (MouseEventKind::Down(button), ..) => {
                let handle = is_plain(button).then(|| HandleDrag::begin(pointer, self, &spec)).flatten();
                let drag = Drag::Picture { at: pointer, has_moved: false, handle };
                self.drag = layout.pictures.contains(pointer).then_some(drag);
            }
            (MouseEventKind::Drag(button), Some(Drag::Picture { at, mut handle, .. }), _) if at != pointer => {
                if let Some(handle) = &mut handle {
                    handle.move_to(pointer, self, &spec);
                } else if is_plain(button) && shader::reads_mouse(&spec.document) && !spec.document.has_world() {
                    ShaderOptions::drag(self, &spec, at, pointer);
                } else {
                    let cell = |at: Position| DVec2::new(at.x.into(), -f64::from(at.y));
                    let cell_aspect = self.context.screen.cell_aspect;
                    let cells = cell(pointer) - cell(at);
                    match flight.filter(|_| is_plain(button)) {
                        Some(flight) => {
                            let heights = cells * DVec2::new(cell_aspect, 1.0) / f64::from(area.room.height.max(1));
                            flight.drag(heights, self, &spec);
                        }
                        None => self.navigation.drag(cells, is_plain(button), cell_aspect, area, &spec),
                    }
                }
                self.drag = Some(Drag::Picture { at: pointer, has_moved: true, handle });
            }
            (MouseEventKind::Up(button), Some(Drag::Picture { has_moved, handle, .. }), _) => {
                self.drag = None;
                self.shaders.release();
                if handle.is_some() {
                    HandleDrag::end(self);
                }
                let mut rooms =
                    std::iter::once(layout.picture).chain(self.render_options.is_comparing().then_some(layout.pinned));
                let pixel = rooms.find_map(|room| self.pixel_map_in(room, &spec).pixel_at(pointer));
                let measures = !is_plain(button) && matches!(self.mode, Mode::Facts(_));
                if let Some(pixel) = pixel.filter(|_| !has_moved && (button == MouseButton::Left || measures)) {
                    if measures {
                        closer::measure_from_pick(self);
                    }
                    if self.mode.followed().is_some() {
                        FollowMode::enter(0, Some(pixel), self, &spec);
                    } else {
                        PixelMode::enter(pixel, self, &spec);
                    }
                }
            }
            _ => {}
        }
    }
}
