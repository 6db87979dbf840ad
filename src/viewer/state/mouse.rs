//! What the mouse does.

use crossterm::event::{KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use glam::DVec2;
use ratatui::layout::Position;

use super::State;
use super::handles::Handle;
use crate::viewer::picture::recipe::Recipe;

/// The degrees that a drag over the height of the picture turns.
const TURN: f64 = 180.0;

/// A button that is held.
#[derive(Clone, Copy)]
pub(super) struct Drag {
    at: Position,
    pub moved: bool,
    grip: Option<Grip>,
}

/// A vertex or a circle that is being dragged.
#[derive(Clone, Copy)]
struct Grip {
    handle: Handle,
    /// From the pointer to it, in pixels.
    offset: DVec2,
    /// Whether this drag has its move among those that can be undone.
    has_moved: bool,
}

impl State {
    pub(super) fn point(&mut self, mouse: MouseEvent) {
        let at = Position::new(mouse.column, mouse.row);
        let wheel = match mouse.kind {
            MouseEventKind::ScrollUp => 1,
            MouseEventKind::ScrollDown => -1,
            _ => 0,
        };
        if self.popup.is_some() {
            self.scroll_popup(-wheel);
            self.popup.take_if(|_| matches!(mouse.kind, MouseEventKind::Up(_)));
            return;
        }
        let (Some(recipe), layout) = (self.recipe(), self.layout()) else { return };
        if self.open_quiz().is_some() || self.tutor.as_ref().is_some_and(|tutor| tutor.page.is_none()) {
            let pixel = self
                .main_pixel_map(&recipe)
                .pixel_at(at)
                .filter(|_| mouse.kind == MouseEventKind::Down(MouseButton::Left));
            return pixel.into_iter().for_each(|pixel| self.point_answer(pixel));
        }
        if self.point_at_sliders(mouse, wheel) {
            return;
        }
        match (mouse.kind, self.drag) {
            _ if wheel != 0 && layout.panel.contains(at) => self.scroll_panel(&recipe, -wheel),
            _ if wheel != 0 && self.moves_camera() && mouse.modifiers.is_empty() => {
                self.orbit.zoom(wheel);
            }
            _ if wheel != 0 && self.moves_sheet() && mouse.modifiers.is_empty() => {
                self.zoom_sheet(&recipe, wheel, Some(at));
            }
            _ if wheel != 0 => self.magnify_at(&recipe, at, wheel),
            (MouseEventKind::Down(button), _) => {
                let is_plain = button == MouseButton::Left && mouse.modifiers.is_empty();
                let grip = is_plain.then(|| self.handle_under(&recipe, at)).flatten().map(|(handle, place)| Grip {
                    handle,
                    offset: place - self.main_pixel_map(&recipe).point_at(at),
                    has_moved: false,
                });
                self.drag = layout.stage.contains(at).then_some(Drag { at, moved: false, grip });
            }
            (MouseEventKind::Drag(_), Some(Drag { at: last, grip: Some(mut grip), .. })) if last != at => {
                self.hold(grip.handle, &recipe);
                grip.has_moved |=
                    self.drag_handle(&recipe, self.main_pixel_map(&recipe).point_at(at) + grip.offset, grip.has_moved);
                self.drag = Some(Drag { at, moved: true, grip: Some(grip) });
            }
            (MouseEventKind::Drag(button), Some(drag)) if drag.at != at => {
                let turns = button == MouseButton::Left && mouse.modifiers == KeyModifiers::NONE;
                let cell = |at: Position| DVec2::new(at.x.into(), -f64::from(at.y));
                self.drag_by(&recipe, cell(at) - cell(drag.at), turns);
                self.drag = Some(Drag { at, moved: true, grip: None });
            }
            (MouseEventKind::Up(button), Some(drag)) => {
                self.drag = None;
                self.edits.slot.take_if(|_| drag.grip.is_some() && self.tutor.is_none());
                let pixel = [layout.picture, layout.pinned]
                    .into_iter()
                    .find_map(|room| self.pixel_map(room, &recipe).pixel_at(at));
                if let Some(pixel) = pixel.filter(|_| !drag.moved && button == MouseButton::Left) {
                    self.pick(&recipe, pixel);
                }
            }
            _ => {}
        }
    }

    /// Tells whether the event was meant for a variable.
    fn point_at_sliders(&mut self, mouse: MouseEvent, wheel: i32) -> bool {
        match (mouse.kind, self.slider_drag.take(), self.slider_under(Position::new(mouse.column, mouse.row))) {
            (MouseEventKind::Drag(_), Some((last, has_moved)), _) => {
                self.message = None;
                let has_turned = self.turn_slider(f64::from(mouse.column) - f64::from(last), has_moved);
                self.slider_drag = Some((if has_turned { mouse.column } else { last }, has_moved || has_turned));
            }
            (MouseEventKind::Down(_), _, Some(slider)) => {
                self.hold_slider(slider);
                self.slider_drag = Some((mouse.column, false));
            }
            (.., Some(slider)) if wheel != 0 => {
                self.hold_slider(slider);
                self.nudge_slider(wheel.into());
            }
            _ => return false,
        }
        true
    }

    fn drag_by(&mut self, recipe: &Recipe, cells: DVec2, turns: bool) {
        let pixel_map = self.main_pixel_map(recipe);
        let rows = f64::from(pixel_map.area.height.max(1));
        let heights = cells * DVec2::new(self.screen.cell_aspect, 1.0) / rows;
        match (self.moves_camera(), turns) {
            (true, true) => self.turn(heights * TURN),
            (true, false) => self.orbit.pan(heights),
            (false, _) if self.moves_sheet() => self.pan_sheet(recipe, heights),
            (false, _) => self.slide(&pixel_map, -cells * pixel_map.cell.as_dvec2() / pixel_map.scale),
        }
    }

    /// Magnifies about the pixel under the pointer.
    fn magnify_at(&mut self, recipe: &Recipe, at: Position, steps: i32) {
        let before = self.main_pixel_map(recipe).pixel_at(at);
        self.magnify(recipe, steps);
        let pixel_map = self.main_pixel_map(recipe);
        if let (Some(before), Some(after)) = (before, pixel_map.pixel_at(at)) {
            self.slide(&pixel_map, (before - after).as_dvec2());
        }
    }
}
