//! The moves that have been made by hand, the document that they give, and writing them to the file.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Effect, State};
use crate::base::error::Result;
use crate::load::Slot;
use crate::scene::{Geometry, Object, Value};
use crate::viewer::files::document::Document;
use crate::viewer::keys::Action;

/// Numbers of the file: a table and its slot, or a slider. Unlike an object's number, it holds however many copies there are.
type Target = (usize, Slot);

#[derive(Clone, Default)]
pub(crate) struct Edits {
    /// The document as its file has it, once something has been moved.
    loaded: Option<Arc<Document>>,
    /// What was last written to the file, until that has been loaded.
    written: Option<Vec<u8>>,
    /// Whether nothing has moved since then.
    is_written: bool,
    moves: Vec<Move>,
    /// How many of the moves are not undone.
    done: usize,
    /// What the arrow keys move, of the selected object.
    pub slot: Option<Slot>,
    /// The variable that they turn otherwise.
    pub slider: Option<usize>,
    /// The last action, if it was held back because it would lose the moves.
    held_back: Option<Action>,
}

#[derive(Clone, Copy)]
pub(super) struct Move {
    pub target: Target,
    /// `None` is a coordinate that stays as it is.
    pub from: [Option<f64>; 2],
    pub to: [Option<f64>; 2],
}

impl Edits {
    /// Where each target that has ever been moved now is.
    fn places(&self) -> BTreeMap<Target, [Option<f64>; 2]> {
        let (done, undone) = self.moves.split_at(self.done);
        let mut places = BTreeMap::<Target, [Option<f64>; 2]>::new();
        for (target, to) in
            undone.iter().rev().map(|it| (it.target, it.from)).chain(done.iter().map(|it| (it.target, it.to)))
        {
            let place = places.entry(target).or_default();
            *place = [to[0].or(place[0]), to[1].or(place[1])];
        }
        places
    }

    /// The coordinates that differ from the file's.
    fn changes(&self) -> Vec<(usize, Slot, [Option<f64>; 2])> {
        let Some(text) = self.loaded.as_ref().and_then(|loaded| loaded.text()) else { return Vec::new() };
        let changed = |((table, slot), place): (Target, [Option<f64>; 2])| {
            let old = text.numbers(table, slot);
            let place = [0, 1].map(|axis| place[axis].filter(|&value| Some(value) != old[axis]));
            (place != [None; 2]).then_some((table, slot, place))
        };
        self.places().into_iter().filter_map(changed).collect()
    }

    pub fn are_unsaved(&self) -> bool {
        !self.is_written && !self.changes().is_empty()
    }

    pub fn can_undo(&self) -> bool {
        self.done > 0
    }

    /// Where a slider has been turned to.
    pub fn turned(&self, slider: usize) -> Option<f64> {
        self.places().get(&(slider, Slot::Slider))?[0]
    }

    /// The `loaded` document, with everything where it has been moved to.
    fn applied(&self, loaded: &Arc<Document>) -> Result<Arc<Document>> {
        let (changes, Some((original, text))) = (self.changes(), loaded.scene().zip(loaded.text())) else {
            return Ok(Arc::clone(loaded));
        };
        let turns = changes.iter().filter(|change| change.1 == Slot::Slider);
        let turns: Vec<_> = turns.filter_map(|&(slider, _, [value, _])| Some((slider, value?))).collect();
        let mut scene = if turns.is_empty() { original.clone() } else { text.turned(&turns)? };
        scene.warnings.clone_from(&original.warnings);
        for (table, slot, place) in changes {
            let copies = scene.tables.as_ref().and_then(|tables| Some(tables.sources.get(table)?.objects.clone()));
            for values in scene.objects[copies.unwrap_or(0..0)].iter_mut().filter_map(|it| values_mut(it, slot)) {
                values
                    .iter_mut()
                    .zip(place)
                    .for_each(|(value, new)| *value = new.map_or_else(|| value.clone(), Value::from));
            }
        }
        Ok(Arc::new(loaded.with_scene(scene)))
    }

    /// The document after a further move. One that gives no valid scene is not made.
    fn make(&mut self, shown: &Arc<Document>, next: Move, goes_on: bool) -> Result<Arc<Document>> {
        let mut after = self.clone();
        after.moves.truncate(after.done);
        let join = |a: [Option<f64>; 2], b: [Option<f64>; 2]| [a[0].or(b[0]), a[1].or(b[1])];
        let first = after.moves.pop_if(|last| goes_on && last.target == next.target);
        after.moves.push(first.map_or(next, |it| Move {
            from: join(it.from, next.from),
            to: join(next.to, it.to),
            ..next
        }));
        (after.done, after.is_written, after.held_back) = (after.moves.len(), false, None);
        let loaded = Arc::clone(after.loaded.get_or_insert_with(|| Arc::clone(shown)));
        after.applied(&loaded).inspect(|_| *self = after.clone())
    }

    /// Undoes a move, or with `forward` makes it again. Gives what it moved, and the document then.
    fn undo(&mut self, forward: bool) -> Option<(Target, Arc<Document>)> {
        let place = if forward { self.done } else { self.done.checked_sub(1)? };
        let target = self.moves.get(place)?.target;
        (self.done, self.is_written, self.held_back) = (place + usize::from(forward), false, None);
        Some((target, self.applied(self.loaded.as_ref()?).ok()?))
    }

    /// Takes in a newly loaded document. The moves stand only if it is the same file, or the one that they made.
    pub fn rebase(&mut self, document: Document) -> Arc<Document> {
        let (document, written) = (Arc::new(document), self.written.take());
        let bytes = |document: &Document| document.text().map(|text| text.bytes().to_vec());
        let known = self.loaded.as_deref().and_then(bytes).into_iter().chain(written);
        if known.into_iter().all(|known| Some(known) != bytes(&document)) {
            let sliders = document.text().map_or(0, |text| text.sliders().len());
            *self = Self { slider: self.slider.filter(|&slider| slider < sliders), ..Self::default() };
            return document;
        }
        self.loaded = Some(Arc::clone(&document));
        self.applied(&document).unwrap_or(document)
    }
}

impl State {
    /// Tells whether it could be made. With `goes_on`, it is part of the last move.
    pub(super) fn make_move(&mut self, next: Move, goes_on: bool) -> bool {
        let Some(document) = &self.file.document else { return false };
        let made = self.edits.make(document, next, goes_on);
        made.map(|document| self.file.document = Some(document)).inspect_err(|error| self.say(error.message())).is_ok()
    }

    /// Undoes a move, or with `forward` makes it again.
    pub(super) fn undo(&mut self, forward: bool) {
        let Some(((table, slot), document)) = self.edits.undo(forward) else {
            return self.say(if forward { "there is no move to redo" } else { "there is no move to undo" });
        };
        let source = document.scene().and_then(|scene| scene.tables.as_ref()?.sources.get(table));
        let object = source.map_or(table, |source| source.objects.start);
        self.file.document = Some(document);
        if slot == Slot::Slider { self.tell_slider(table) } else { self.tell_place((object, slot)) }
    }

    /// Whether `action` may go ahead. One that would lose moves must come twice, and the first time says so.
    pub fn may_leave_moves(&mut self, action: Action) -> bool {
        let leaves = action == Action::Quit || matches!(action, Action::File(_)) && self.titles.len() > 1;
        let is_built_in = self.welcomes || self.tutor.is_some();
        if self.edits.held_back.take() == Some(action) || !leaves || is_built_in || !self.edits.are_unsaved() {
            return true;
        }
        (self.edits.held_back, self.popup) = (Some(action), None);
        self.say("W writes your moves; the same key again drops them");
        false
    }

    pub(super) fn write_moves(&mut self) -> Option<Effect> {
        let (changes, text) = (self.edits.changes(), self.edits.loaded.as_ref().and_then(|loaded| loaded.text()));
        let Some(text) = text.filter(|_| !changes.is_empty() || self.edits.written.is_some()) else {
            self.say("nothing has been moved");
            return None;
        };
        let was = self.edits.written.clone().unwrap_or_else(|| text.bytes().to_vec());
        let effect = text.rewritten(&changes).map(|new| Effect::Write { was, new });
        effect.inspect_err(|error| self.say(error.message())).ok()
    }

    pub(super) fn note_written(&mut self, bytes: Vec<u8>) {
        (self.edits.written, self.edits.is_written) = (Some(bytes), true);
        self.say(format!("wrote {}", self.titles[self.file.index]));
    }
}

/// Sums of tenths would be written with a tail of nines.
pub(super) fn tidy(value: f64) -> f64 {
    format!("{value:.9e}").parse().unwrap_or(value) + 0.0
}

fn values_mut(object: &mut Object, slot: Slot) -> Option<&mut [Value]> {
    let point = match (&mut object.geometry, slot) {
        (Geometry::Circle { radii, .. }, Slot::Radius) => return Some(&mut radii[..]),
        (Geometry::Polygon(contours), Slot::Point(index)) => contours.iter_mut().flatten().nth(index),
        (Geometry::Line(points), Slot::Point(index)) => points.get_mut(index),
        (
            Geometry::Circle { center: point, .. } | Geometry::Point(point) | Geometry::Text { at: point, .. },
            Slot::Point(0),
        ) => Some(point),
        _ => None,
    };
    point.map(|point| &mut point.coordinates[..2])
}
