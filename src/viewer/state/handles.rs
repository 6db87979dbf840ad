//! Moving vertices and circles by hand.

use glam::{DAffine2, DVec2};
use ratatui::layout::Position;

use super::State;
use super::edits::{Move, tidy};
use crate::base::printable::printable;
use crate::explain::{Notation, round_step};
use crate::load::Slot;
use crate::scene::{Geometry, Object, Scene};
use crate::viewer::picture::recipe::Recipe;

/// How near to a handle the pointer must be, in widths of a cell.
const REACH: f64 = 2.3;

/// Something that can be moved: the object, and which of its points or its radius.
pub(crate) type Handle = (usize, Slot);

fn value_of(object: &Object, slot: Slot, time: f64) -> Option<DVec2> {
    match (&object.geometry, slot) {
        (Geometry::Circle { radii, .. }, Slot::Radius) => Some(radii.each_ref().map(|radius| radius.at(time)).into()),
        (geometry, Slot::Point(index)) => geometry.points().nth(index).map(|point| point.at(time).truncate()),
        _ => None,
    }
}

/// Each handle, and where it lies in the object's own units. That of a radius is on the rim, to the right.
pub(super) fn handles(object: &Object, time: f64) -> Vec<(Slot, DVec2)> {
    let points = object.geometry.points().map(|point| point.at(time).truncate());
    let mut handles: Vec<_> = points
        .enumerate()
        .map(|(index, at)| (Slot::Point(index), at))
        .filter(|_| !object.in_world && !object.stroke.has_gaps)
        .collect();
    let rim =
        value_of(object, Slot::Radius, time).zip(handles.first()).map(|(radii, center)| center.1 + radii * DVec2::X);
    handles.extend(rim.map(|at| (Slot::Radius, at)));
    handles
}

/// The roundest number of an object's own units that moves it by a pixel or more.
fn stride(to_pixels: DAffine2) -> f64 {
    round_step(0.999 / to_pixels.matrix2.x_axis.length().max(to_pixels.matrix2.y_axis.length()))
}

fn name_of(object: &Object, slot: Slot) -> String {
    match (&object.geometry, slot) {
        (_, Slot::Radius) => "the radius".into(),
        (_, Slot::Slider) => "the variable".into(),
        (Geometry::Circle { .. }, _) => "the centre".into(),
        (Geometry::Point(_), _) => "the point".into(),
        (Geometry::Text { .. }, _) => "the text".into(),
        (_, Slot::Point(index)) => format!("vertex {}", index + 1),
    }
}

impl State {
    /// The handle that the arrow keys move, in the frame's pixels.
    pub fn handle_place(&self, recipe: &Recipe) -> Option<DVec2> {
        let (slot, scene) = (self.edits.slot?, recipe.document.scene()?);
        let (_, own) =
            handles(scene.objects.get(self.scan.object)?, recipe.view.time).into_iter().find(|it| it.0 == slot)?;
        Some(scene.canvas_placement(&recipe.view, self.scan.object)?.transform_point2(own))
    }

    /// Takes hold of the handle `steps` further on.
    pub(super) fn select_handle(&mut self, recipe: &Recipe, steps: i32) {
        let Some(object) = recipe.document.scene().and_then(|scene| scene.objects.get(self.scan.object)) else {
            return;
        };
        let all = handles(object, recipe.view.time);
        if all.is_empty() {
            return self.say("only polygons, lines, circles, points and texts on the canvas can be moved");
        }
        let held = all.iter().position(|handle| Some(handle.0) == self.edits.slot);
        let place = held.map_or(steps.min(0), |place| place as i32 + steps).rem_euclid(all.len() as i32);
        self.hold((self.scan.object, all[place as usize].0), recipe);
    }

    pub(super) fn hold(&mut self, (object, slot): Handle, recipe: &Recipe) {
        if object != self.scan.object {
            self.scan.select(recipe, object as i32 - self.scan.object as i32);
        }
        (self.edits.slot, self.edits.slider, self.picked, self.panel) = (Some(slot), None, None, true);
        self.tell_place((object, slot));
    }

    pub(super) fn tell_place(&mut self, (object, slot): Handle) {
        let Some(object) = self.file.document.as_ref().and_then(|it| it.scene()?.objects.get(object)) else { return };
        self.message = value_of(object, slot, self.clock.time).map(|value| match slot {
            Slot::Radius if value.x == value.y => format!("the radius is {}", Notation::default().real(value.x)),
            Slot::Radius => format!("the radii are {}", Notation::default().point(value)),
            _ => format!("{} is at {}", name_of(object, slot), Notation::default().point(value)),
        });
    }

    /// The handle under the pointer, and where that is in the frame's pixels. The selected object's come first.
    pub(super) fn handle_under(&self, recipe: &Recipe, cell: Position) -> Option<(Handle, DVec2)> {
        let (scene, pixel_map) = (recipe.document.scene().filter(|_| self.panel)?, self.main_pixel_map(recipe));
        let (pointer, time) = (pixel_map.point_at(cell), recipe.view.time);
        let in_cells = pixel_map.cells_each() * DVec2::new(1.0, self.screen.cell_aspect.recip());
        let on = |index: usize, to_pixels: DAffine2| {
            let (object, distance) = (&scene.objects[index], |at: DVec2| ((at - pointer) * in_cells).length());
            let placed = handles(object, time).into_iter().map(|(slot, own)| (slot, to_pixels.transform_point2(own)));
            let nearest =
                placed.min_by(|a, b| distance(a.1).total_cmp(&distance(b.1))).filter(|it| distance(it.1) <= REACH);
            // A circle can also be carried by its rim.
            let by_rim = || {
                let (center, radii) = (value_of(object, Slot::Point(0), time)?, value_of(object, Slot::Radius, time)?);
                let rim =
                    center + ((to_pixels.inverse().transform_point2(pointer) - center) / radii).normalize() * radii;
                (distance(to_pixels.transform_point2(rim)) <= REACH)
                    .then(|| (Slot::Point(0), to_pixels.transform_point2(center)))
            };
            nearest.or_else(by_rim).map(|(slot, at)| ((index, slot), at))
        };
        let selected = scene.canvas_placement(&recipe.view, self.scan.object).and_then(|it| on(self.scan.object, it));
        // Among things that a drag orbits, only the selected one is taken hold of.
        let others = || scene.canvas_placements(&recipe.view).into_iter().rev().find_map(|(index, it)| on(index, it));
        selected.or_else(|| if recipe.document.has_world() || self.scan.stepping { None } else { others() })
    }

    /// Moves the held handle on the screen, by so many of its strides.
    pub(super) fn nudge(&mut self, recipe: &Recipe, strides: DVec2) {
        let Some((scene, handle, to_pixels)) = self.held(recipe) else { return };
        let Some(old) = value_of(&scene.objects[handle.0], handle.1, recipe.view.time) else { return };
        let (stride, heading) = (stride(to_pixels), (to_pixels.matrix2.inverse() * strides).normalize_or_zero());
        let fine = stride / 4.0;
        let shift =
            if handle.1 == Slot::Radius { strides * stride } else { (heading * strides.length() * 4.0).round() * fine };
        self.put(recipe, handle, old + shift, false);
    }

    /// Moves the held handle to the round place nearest to a point of the frame.
    pub(super) fn drag_handle(&mut self, recipe: &Recipe, pixel: DVec2, goes_on: bool) -> bool {
        let Some((scene, handle, to_pixels)) = self.held(recipe) else { return false };
        let (object, time, stride) = (&scene.objects[handle.0], recipe.view.time, stride(to_pixels));
        let (Some(old), own) = (value_of(object, handle.1, time), to_pixels.inverse().transform_point2(pixel)) else {
            return false;
        };
        let new = match value_of(object, Slot::Point(0), time).filter(|_| handle.1 == Slot::Radius) {
            Some(center) => old.with_x((own.distance(center) / stride).round() * stride),
            None => (own / stride).round() * stride,
        };
        self.put(recipe, handle, new, goes_on)
    }

    fn held<'a>(&self, recipe: &'a Recipe) -> Option<(&'a Scene, Handle, DAffine2)> {
        let scene = recipe.document.scene()?;
        Some((scene, (self.scan.object, self.edits.slot?), scene.canvas_placement(&recipe.view, self.scan.object)?))
    }

    /// Tells whether anything moved. With `goes_on`, it is part of the last move.
    fn put(&mut self, recipe: &Recipe, handle @ (index, slot): Handle, mut new: DVec2, goes_on: bool) -> bool {
        let Some((scene, text)) = recipe.document.scene().zip(recipe.document.text()) else { return false };
        let Some(old) = value_of(&scene.objects[index], slot, recipe.view.time).filter(|_| new.is_finite()) else {
            return false;
        };
        let table = scene.source_of(index).map_or(index, |(table, _)| table);
        if slot == Slot::Radius {
            new = if text.has_one_radius(table) { old + (new - old).element_sum() } else { new }.max(DVec2::ZERO);
        }
        let (wanted, expressions) =
            ([0, 1].map(|axis| (new[axis] != old[axis]).then(|| tidy(new[axis]))), text.expressions(table, slot));
        let to = [0, 1].map(|axis| wanted[axis].filter(|_| expressions[axis].is_none()));
        if to == [None; 2] {
            self.tell_place(handle);
        } else {
            let from = [0, 1].map(|axis| to[axis].and(Some(old[axis])));
            self.make_move(Move { target: (table, slot), from, to }, goes_on);
            self.tell_place(handle);
        }
        if let Some((axis, expression)) =
            (0..2).find_map(|axis| Some((axis, wanted[axis].and(expressions[axis].as_ref())?)))
        {
            let name = if slot == Slot::Radius { "the radius" } else { ["x", "y"][axis] };
            self.say(format!("{name} is an expression, so only the file can change it: \"{}\"", printable(expression)));
        }
        to != [None; 2]
    }
}
