//! Turning the scene's variables by hand.

use ratatui::layout::{Position, Rect};

use super::State;
use super::edits::{Move, tidy};
use crate::load::{Knob, Slot};

/// A variable in the row of them.
pub(crate) struct ShownKnob {
    pub index: usize,
    pub area: Rect,
    pub name: String,
    pub value: String,
}

impl State {
    pub fn knobs(&self) -> &[Knob] {
        self.file.document.as_ref().and_then(|document| document.text()).map_or(&[], |text| text.knobs())
    }

    fn knob_value(&self, index: usize) -> f64 {
        self.edits.turned(index).unwrap_or(self.knobs()[index].value)
    }

    /// Those that fit the row, the held one among them. The row's ends are left for signs that there are more.
    pub fn shown_knobs(&self) -> Vec<ShownKnob> {
        let row = self.layout().knobs;
        let mut shown: Vec<ShownKnob> = Vec::new();
        for (index, knob) in self.knobs().iter().enumerate().filter(|_| !row.is_empty()) {
            let (name, value) = (knob.name.chars().take(24).collect::<String>(), knob.spell(self.knob_value(index)));
            let (mut x, width) =
                (shown.last().map_or(row.x + 1, |last| last.area.right()), (name.len() + value.len() + 5) as u16);
            if x.saturating_add(width) >= row.right() && !shown.is_empty() {
                if self.edits.knob.is_none_or(|held| held < index) {
                    break;
                }
                (shown, x) = (Vec::new(), row.x + 1);
            }
            shown.push(ShownKnob { index, area: Rect { x, width, ..row }.intersection(row), name, value });
        }
        shown
    }

    pub(super) fn knob_under(&self, cell: Position) -> Option<usize> {
        self.shown_knobs().into_iter().find(|knob| knob.area.contains(cell)).map(|knob| knob.index)
    }

    /// Takes hold of the variable `steps` further on.
    pub(super) fn select_knob(&mut self, steps: i32) {
        let count = self.knobs().len() as i32;
        if count == 0 {
            return self.say("there is no number under [vars] to change");
        }
        self.hold_knob(self.edits.knob.map_or(steps.min(0), |held| held as i32 + steps).rem_euclid(count) as usize);
    }

    pub(super) fn hold_knob(&mut self, index: usize) {
        (self.edits.knob, self.edits.slot, self.picked, self.message) = (Some(index), None, None, None);
    }

    pub(super) fn tell_knob(&mut self, index: usize) {
        let knob = &self.knobs()[index];
        self.say(format!("{} is {}", knob.name, knob.spell(self.knob_value(index))));
    }

    /// As [`Self::turn_knob`], but it goes on over a few values that give no scene, such as a count that is not whole.
    pub(super) fn nudge_knob(&mut self, steps: f64) {
        const MOST_TRIES: i32 = 12;
        if !self.turn_knob(steps, false) {
            let refusal = self.message.take();
            let has_turned = (2..=MOST_TRIES).any(|times| self.turn_knob(steps * f64::from(times), false));
            self.message = refusal.filter(|_| !has_turned);
        }
    }

    /// Turns the held variable by so many of its steps. Tells whether it changed. With `goes_on`, it is part of the last move.
    pub(super) fn turn_knob(&mut self, steps: f64, goes_on: bool) -> bool {
        let Some(index) = self.edits.knob else { return false };
        let old = self.knob_value(index);
        let new = tidy(old + steps * self.knobs()[index].step());
        // What is left of a sum that should be 0.
        let new = if new.abs() < old.abs() * 1e-9 { 0.0 } else { new };
        let next = Move { target: (index, Slot::Knob), from: [Some(old), None], to: [Some(new), None] };
        new != old && self.make_move(next, goes_on)
    }
}
