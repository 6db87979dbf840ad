//! The edits that the user has made by hand, the document that they give, and the file's text with them.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::base::error::Result;
use crate::load::EditTarget;
use crate::scene::{Object, ObjectKind, Value};
use crate::viewer::files::document::Document;
use crate::viewer::keys::Action;

/// The numbers that an edit changes: the index of a table and a slot in it, or that of a slider and [`EditTarget::Slider`].
///
/// Unlike the index of an object, that of a table stays the same when the number of copies changes.
pub(crate) type EditKey = (usize, EditTarget);

#[derive(Clone, Default)]
pub(crate) struct EditHistory {
    /// The document as its file has it, once something has been moved.
    loaded: Option<Arc<Document>>,
    /// The bytes that were last written to the file, until they have been loaded.
    written: Option<Vec<u8>>,
    /// Whether nothing has been edited since the last write.
    is_written: bool,
    edits: Vec<Edit>,
    /// The number of edits that are not undone.
    done: usize,
    /// The last action, if it was refused because it would lose the edits.
    unconfirmed: Option<Action>,
}

/// One move of a handle or change of a variable.
#[derive(Clone, Copy)]
pub(crate) struct Edit {
    pub target: EditKey,
    /// The coordinates before the edit. `None` is one that stays as it is.
    pub from: [Option<f64>; 2],
    pub to: [Option<f64>; 2],
}

impl EditHistory {
    /// The present coordinates of each target that has ever been edited.
    fn values(&self) -> BTreeMap<EditKey, [Option<f64>; 2]> {
        let (done, undone) = self.edits.split_at(self.done);
        let mut values = BTreeMap::<EditKey, [Option<f64>; 2]>::new();
        for (target, to) in
            undone.iter().rev().map(|it| (it.target, it.from)).chain(done.iter().map(|it| (it.target, it.to)))
        {
            let place = values.entry(target).or_default();
            *place = [to[0].or(place[0]), to[1].or(place[1])];
        }
        values
    }

    /// The coordinates that differ from the file's.
    fn changes(&self) -> Vec<(usize, EditTarget, [Option<f64>; 2])> {
        let Some(text) = self.loaded.as_ref().and_then(|loaded| loaded.text()) else { return Vec::new() };
        let changed = |((table, slot), place): (EditKey, [Option<f64>; 2])| {
            let old = text.numbers(table, slot);
            let place = [0, 1].map(|axis| place[axis].filter(|&value| Some(value) != old[axis]));
            (place != [None; 2]).then_some((table, slot, place))
        };
        self.values().into_iter().filter_map(changed).collect()
    }

    pub fn are_unsaved(&self) -> bool {
        !self.is_written && !self.changes().is_empty()
    }

    pub fn can_undo(&self) -> bool {
        self.done > 0
    }

    /// The value that a slider has been set to, if it has been.
    pub fn slider_value(&self, slider: usize) -> Option<f64> {
        self.values().get(&(slider, EditTarget::Slider))?[0]
    }

    /// The `loaded` document with the edits applied.
    fn applied(&self, loaded: &Arc<Document>) -> Result<Arc<Document>> {
        let (changes, Some((original, text))) = (self.changes(), loaded.scene().zip(loaded.text())) else {
            return Ok(Arc::clone(loaded));
        };
        let variables = changes.iter().filter(|change| change.1 == EditTarget::Slider);
        let variables: Vec<_> = variables.filter_map(|&(slider, _, [value, _])| Some((slider, value?))).collect();
        let mut scene = if variables.is_empty() { original.clone() } else { text.scene_with_sliders(&variables)? };
        scene.warnings.clone_from(&original.warnings);
        for (table, slot, place) in changes {
            let copies = scene.source_map.as_ref().and_then(|map| Some(map.sources.get(table)?.objects.clone()));
            for values in scene.objects[copies.unwrap_or(0..0)].iter_mut().filter_map(|it| values_mut(it, slot)) {
                values
                    .iter_mut()
                    .zip(place)
                    .for_each(|(value, new)| *value = new.map_or_else(|| value.clone(), Value::from));
            }
        }
        Ok(Arc::new(loaded.with_scene(scene)))
    }

    /// Adds an edit and returns the document after it. An edit that gives no valid scene is refused.
    pub fn push(&mut self, shown: &Arc<Document>, next: Edit, merges: bool) -> Result<Arc<Document>> {
        let mut after = self.clone();
        after.edits.truncate(after.done);
        let join = |a: [Option<f64>; 2], b: [Option<f64>; 2]| [a[0].or(b[0]), a[1].or(b[1])];
        let first = after.edits.pop_if(|last| merges && last.target == next.target);
        after.edits.push(first.map_or(next, |it| Edit {
            from: join(it.from, next.from),
            to: join(next.to, it.to),
            ..next
        }));
        (after.done, after.is_written, after.unconfirmed) = (after.edits.len(), false, None);
        let loaded = Arc::clone(after.loaded.get_or_insert_with(|| Arc::clone(shown)));
        after.applied(&loaded).inspect(|_| *self = after.clone())
    }

    /// Undoes an edit, or with `redoes` makes it again. Returns its target, and the document after that.
    pub fn undo(&mut self, redoes: bool) -> Option<(EditKey, Arc<Document>)> {
        let place = if redoes { self.done } else { self.done.checked_sub(1)? };
        let target = self.edits.get(place)?.target;
        (self.done, self.is_written, self.unconfirmed) = (place + usize::from(redoes), false, None);
        Some((target, self.applied(self.loaded.as_ref()?).ok()?))
    }

    /// Takes in a newly loaded document. Returns the document to show, and whether the edits are kept.
    ///
    /// They are kept only if the file is unchanged, or is the one that they were written to.
    pub fn rebase(&mut self, document: Document) -> (Arc<Document>, bool) {
        let (document, written) = (Arc::new(document), self.written.take());
        let bytes = |document: &Document| document.text().map(|text| text.bytes().to_vec());
        let known = self.loaded.as_deref().and_then(bytes).into_iter().chain(written);
        if known.into_iter().all(|known| Some(known) != bytes(&document)) {
            *self = Self::default();
            return (document, false);
        }
        self.loaded = Some(Arc::clone(&document));
        (self.applied(&document).unwrap_or(document), true)
    }

    /// Whether `action` may go ahead. If it `discards` edits that are unsaved, it must come twice in a row.
    pub fn confirm(&mut self, action: Action, discards: bool) -> bool {
        let is_confirmed = self.unconfirmed == Some(action) || !discards || !self.are_unsaved();
        self.unconfirmed = (!is_confirmed).then_some(action);
        is_confirmed
    }

    /// The bytes that the file should hold at present, and those to replace them with. `None` if nothing has moved.
    pub fn rewritten_file(&self) -> Option<Result<[Vec<u8>; 2]>> {
        let changes = self.changes();
        let text = self.loaded.as_ref()?.text().filter(|_| !changes.is_empty() || self.written.is_some())?;
        let was = self.written.clone().unwrap_or_else(|| text.bytes().to_vec());
        Some(text.rewritten(&changes).map(|new| [was, new]))
    }

    pub fn mark_written(&mut self, bytes: Vec<u8>) {
        (self.written, self.is_written) = (Some(bytes), true);
    }
}

/// Rounds to ten digits, so that a sum of tenths is not written with a tail of nines.
pub(crate) fn round_off(value: f64) -> f64 {
    format!("{value:.9e}").parse().unwrap_or(value) + 0.0
}

fn values_mut(object: &mut Object, slot: EditTarget) -> Option<&mut [Value]> {
    match (&mut object.kind, slot) {
        (ObjectKind::Circle(circle), EditTarget::Radius) => Some(&mut circle.radii),
        (kind, EditTarget::Point(index)) => {
            Some(&mut kind.geometry_mut().points_mut().get_mut(index)?.coordinates[..2])
        }
        _ => None,
    }
}
