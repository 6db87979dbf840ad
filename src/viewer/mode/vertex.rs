//! The mode that moves a vertex, a control point, a text, or a circle's centre or radius by hand.

use glam::{DAffine2, DVec2, IVec2};
use ratatui::layout::Position;

use super::follow::FollowMode;
use super::hints::{ALL_ARROWS, HJKL, HintList};
use super::{Mode, ModeHandler, scan};
use crate::base::printable::printable;
use crate::explain::{CURSOR, Mark, NumberFormat, round_step};
use crate::load::EditTarget;
use crate::load::handles::{handles, value_of};
use crate::scene::{Object, ObjectKind};
use crate::viewer::files::document::Document;
use crate::viewer::keys::Action;
use crate::viewer::picture::frame_spec::FrameSpec;
use crate::viewer::tab::Tab;
use crate::viewer::tab::edits::{Edit, round_off};

/// How near to a handle the pointer must be, in widths of a cell.
const GRAB_DISTANCE: f64 = 2.3;

/// Something that can be moved: the index of an object, and one of its points or its radius.
pub(crate) type Handle = (usize, EditTarget);

/// The arrow keys move a handle of the selected object.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct VertexMode {
    slot: EditTarget,
}

impl VertexMode {
    /// The mode that holds the handle of `object` with this index, if it has that many.
    pub fn nth(object: &Object, index: usize, time: f64) -> Option<Self> {
        handles(object, time).get(index).map(|&(slot, _)| Self { slot })
    }

    /// Holds the handle `steps` on from the `held` one, or else from the end of the list.
    pub(super) fn select(held: Option<EditTarget>, steps: i32, tab: &mut Tab, spec: &FrameSpec) {
        let Some(object) = spec.document.scene().and_then(|scene| scene.objects.get(tab.scan.object)) else { return };
        let all = handles(object, spec.view.time);
        if all.is_empty() {
            // Only shapes on the canvas have vertices to move.
            return FollowMode::enter(0, tab.mode.pick().map(|pick| pick.pixel), tab, spec);
        }
        let held = all.iter().position(|handle| Some(handle.0) == held);
        let index = held.map_or(steps.min(0), |index| index as i32 + steps).rem_euclid(all.len() as i32);
        Self::enter((tab.scan.object, all[index as usize].0), tab, spec);
    }

    fn enter((object, slot): Handle, tab: &mut Tab, spec: &FrameSpec) -> Self {
        if object != tab.scan.object {
            tab.scan.select(spec, object as i32 - tab.scan.object as i32);
        }
        (tab.mode, tab.panel.is_shown) = (Mode::Vertex(Self { slot }), true);
        say_position((object, slot), tab);
        Self { slot }
    }

    /// The handle's position in the frame's pixels.
    fn position(self, tab: &Tab, spec: &FrameSpec) -> Option<DVec2> {
        let (object, to_pixels) = selected_object(tab, spec)?;
        Some(to_pixels.transform_point2(place_of(object, self.slot, spec.view.time)?))
    }

    /// Moves the handle across the screen by `steps` of its [`snap_step`].
    fn nudge(self, steps: DVec2, tab: &mut Tab, spec: &FrameSpec) {
        let Some((object, to_pixels)) = selected_object(tab, spec) else { return };
        let Some(old) = value_of(object, self.slot, spec.view.time) else { return };
        let (step, heading) = (snap_step(to_pixels), (to_pixels.matrix2.inverse() * steps).normalize_or_zero());
        let fine = step / 4.0;
        let shift = if self.slot == EditTarget::Radius {
            steps * step
        } else {
            (heading * steps.length() * 4.0).round() * fine
        };
        self.set_value(old + shift, false, tab, spec);
    }

    /// Moves the handle to the round position nearest to a point of the frame. Returns whether it moved.
    fn snap_to(self, pixel: DVec2, merges: bool, tab: &mut Tab, spec: &FrameSpec) -> bool {
        let Some((object, to_pixels)) = selected_object(tab, spec) else { return false };
        let (time, step, local) = (spec.view.time, snap_step(to_pixels), to_pixels.inverse().transform_point2(pixel));
        let Some(old) = value_of(object, self.slot, time) else { return false };
        // The numbers of a rectangle's size, and of a relative point of a path, count from another point.
        let origin = place_of(object, self.slot, time).map_or(DVec2::ZERO, |place| place - old);
        let new = match value_of(object, EditTarget::Point(0), time).filter(|_| self.slot == EditTarget::Radius) {
            Some(center) => old.with_x((local.distance(center) / step).round() * step),
            None => ((local - origin) / step).round() * step,
        };
        self.set_value(new, merges, tab, spec)
    }

    /// Sets the coordinates that are not expressions, and returns whether any changed.
    fn set_value(self, mut new: DVec2, merges: bool, tab: &mut Tab, spec: &FrameSpec) -> bool {
        let (index, slot) = (tab.scan.object, self.slot);
        let Some((scene, text)) = spec.document.scene().zip(spec.document.text()) else { return false };
        let Some(old) = value_of(&scene.objects[index], slot, spec.view.time).filter(|_| new.is_finite()) else {
            return false;
        };
        if scene.source_of(index).is_some_and(|(_, source)| source.is_in_other_file()) {
            tab.say(format!("{} is written in another file: open that one to move it", printable(&scene.label(index))));
            return false;
        }
        let table = scene.source_of(index).map_or(index, |(table, _)| table);
        if slot == EditTarget::Radius {
            new = if text.has_one_radius(table) { old + (new - old).element_sum() } else { new }.max(DVec2::ZERO);
        }
        let wanted = [0, 1].map(|axis| (new[axis] != old[axis]).then(|| round_off(new[axis])));
        let (expressions, implied) = (text.expressions(table, slot), text.implied(table, slot));
        let to = [0, 1].map(|axis| wanted[axis].filter(|_| expressions[axis].is_none() && !implied[axis]));
        if to != [None; 2] {
            let from = [0, 1].map(|axis| to[axis].and(Some(old[axis])));
            tab.edit(Edit { target: (table, slot), from, to }, merges);
        }
        say_position((index, slot), tab);
        if let Some((axis, expression)) =
            (0..2).find_map(|axis| Some((axis, wanted[axis].and(expressions[axis].as_ref())?)))
        {
            let name = if slot == EditTarget::Radius { "the radius" } else { ["x", "y"][axis] };
            tab.say(format!("{name} is an expression, so only the file can change it: \"{}\"", printable(expression)));
        } else if let Some(axis) = (0..2).find(|&axis| wanted[axis].is_some() && implied[axis] && to == [None; 2]) {
            tab.say(["V gives no x: move the point before it", "H gives no y: move the point before it"][axis]);
        }
        to != [None; 2]
    }
}

impl ModeHandler for VertexMode {
    fn act(&self, action: Action, tab: &mut Tab, spec: &FrameSpec) -> bool {
        let steps = |right: i32, up: i32| spec.step(right, up).as_dvec2();
        match action {
            Action::Handle(steps) => Self::select(Some(self.slot), steps, tab, spec),
            Action::Follow if let EditTarget::Point(vertex) = self.slot => FollowMode::enter(vertex, None, tab, spec),
            Action::Move(right, up) => self.nudge(steps(right, up), tab, spec),
            Action::Turn(right, up) => self.nudge(steps(right, up) / 4.0, tab, spec),
            _ if action == Action::Back || scan::starts_playing(action, tab) => tab.mode = Mode::SCAN,
            Action::Copy(_) if !tab.scan.has_copies(&spec.document) => return false,
            Action::Object(_) | Action::Copy(_) | Action::Panel => {
                tab.mode = Mode::SCAN;
                return false;
            }
            _ => return false,
        }
        true
    }

    fn hints(&self, _tab: &Tab, hints: &mut HintList) {
        hints.first().add(ALL_ARROWS, "move").edits().add(Action::Handle(1), "next");
        hints.comparison().add(Action::Back, "back").add(HJKL, "a little").add(Action::Follow, "follow");
        hints.speed().objects().files().add(Action::Pick, "pick").pause().orbit().view().last();
    }

    fn cursor(&self, tab: &Tab, spec: &FrameSpec) -> Option<IVec2> {
        self.position(tab, spec).map(|at| at.round().as_ivec2())
    }

    fn mark(&self, tab: &Tab, spec: &FrameSpec) -> Option<Mark> {
        self.position(tab, spec).map(|at| Mark::Tag { at, name: "+".into(), color: CURSOR })
    }

    fn stops_time(&self) -> bool {
        true
    }

    fn survives_reload(&self, _document: &Document, keeps_edits: bool) -> bool {
        keeps_edits
    }
}

/// The drag of a handle with the mouse.
#[derive(Clone, Copy)]
pub(crate) struct HandleDrag {
    handle: Handle,
    /// The offset from the pointer to the handle, in pixels.
    offset: DVec2,
    /// Whether the drag has made an edit, which its further moves join.
    has_edit: bool,
}

impl HandleDrag {
    /// The drag of the handle under the pointer, if there is one. The selected object's handles come first.
    pub fn begin(cell: Position, tab: &Tab, spec: &FrameSpec) -> Option<Self> {
        let (scene, pixel_map) = (spec.document.scene().filter(|_| tab.panel.is_shown)?, tab.pixel_map(spec));
        let (pointer, time) = (pixel_map.point_at(cell), spec.view.time);
        let in_cells = pixel_map.cells_each() * DVec2::new(1.0, tab.context.screen.cell_aspect.recip());
        let on_object = |index: usize, to_pixels: DAffine2| {
            let (object, distance) = (&scene.objects[index], |at: DVec2| ((at - pointer) * in_cells).length());
            let placed = handles(object, time).into_iter().map(|(slot, at)| (slot, to_pixels.transform_point2(at)));
            let nearest = placed.min_by(|a, b| distance(a.1).total_cmp(&distance(b.1)));
            // A circle can also be carried by its rim.
            let by_rim = || {
                let (center, radii) =
                    (value_of(object, EditTarget::Point(0), time)?, value_of(object, EditTarget::Radius, time)?);
                let rim =
                    center + ((to_pixels.inverse().transform_point2(pointer) - center) / radii).normalize() * radii;
                (distance(to_pixels.transform_point2(rim)) <= GRAB_DISTANCE)
                    .then(|| (EditTarget::Point(0), to_pixels.transform_point2(center)))
            };
            let (slot, at) = nearest.filter(|it| distance(it.1) <= GRAB_DISTANCE).or_else(by_rim)?;
            Some(Self { handle: (index, slot), offset: at - pointer, has_edit: false })
        };
        let selected =
            scene.canvas_placement(&spec.view, tab.scan.object).and_then(|it| on_object(tab.scan.object, it));
        let others =
            || scene.canvas_placements(&spec.view).into_iter().rev().find_map(|(index, it)| on_object(index, it));
        // Where a drag orbits, only the selected object can be grabbed.
        selected.or_else(|| if spec.document.has_world() || tab.scan.stepping { None } else { others() })
    }

    pub fn move_to(&mut self, cell: Position, tab: &mut Tab, spec: &FrameSpec) {
        let mode = VertexMode::enter(self.handle, tab, spec);
        self.has_edit |= mode.snap_to(tab.pixel_map(spec).point_at(cell) + self.offset, self.has_edit, tab, spec);
    }

    /// Lets go of the handle, except in a lesson, where the arrow keys go on moving it.
    pub fn end(tab: &mut Tab) {
        if matches!(tab.mode, Mode::Vertex(_)) && !tab.context.role.is_lesson() {
            tab.mode = Mode::SCAN;
        }
    }
}

pub(crate) fn say_position((object, slot): Handle, tab: &mut Tab) {
    let Some(object) = tab.file.document.as_ref().and_then(|it| it.scene()?.objects.get(object)) else { return };
    tab.message = value_of(object, slot, tab.clock.time).map(|value| match slot {
        EditTarget::Radius if value.x == value.y => format!("the radius is {}", NumberFormat::default().real(value.x)),
        EditTarget::Radius => format!("the radii are {}", NumberFormat::default().point(value)),
        EditTarget::Point(1) if matches!(object.kind, ObjectKind::Rect(_)) => {
            format!("the size is {}", NumberFormat::default().point(value))
        }
        _ => {
            let place = place_of(object, slot, tab.clock.time).unwrap_or(value);
            format!("{} is at {}", name_of(object, slot), NumberFormat::default().point(place))
        }
    });
}

/// The selected object, and the transform from its own units to the frame's pixels.
fn selected_object<'a>(tab: &Tab, spec: &'a FrameSpec) -> Option<(&'a Object, DAffine2)> {
    let scene = spec.document.scene()?;
    Some((scene.objects.get(tab.scan.object)?, scene.canvas_placement(&spec.view, tab.scan.object)?))
}

fn place_of(object: &Object, slot: EditTarget, time: f64) -> Option<DVec2> {
    handles(object, time).into_iter().find_map(|(own, place)| (own == slot).then_some(place))
}

/// The roundest number of an object's own units that moves it by a pixel or more.
fn snap_step(to_pixels: DAffine2) -> f64 {
    round_step(0.999 / to_pixels.matrix2.x_axis.length().max(to_pixels.matrix2.y_axis.length()))
}

fn name_of(object: &Object, slot: EditTarget) -> String {
    match (&object.kind, slot) {
        (_, EditTarget::Radius) => "the radius".into(),
        (_, EditTarget::Slider) => "the variable".into(),
        (ObjectKind::Circle(_), _) => "the centre".into(),
        (ObjectKind::Rect(_), _) => "the corner".into(),
        (ObjectKind::Bezier(_) | ObjectKind::Path(_), EditTarget::Point(index)) => format!("point {}", index + 1),
        (ObjectKind::Point(_), _) => "the point".into(),
        (ObjectKind::Text(_), _) => "the text".into(),
        (_, EditTarget::Point(index)) => format!("vertex {}", index + 1),
    }
}
