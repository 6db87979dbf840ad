//! Turning the scene's variables by hand.

use ratatui::layout::{Position, Rect};

use super::State;
use super::edits::{Move, tidy};
use crate::load::{Slider, Slot};

/// A variable in the row of them.
pub(crate) struct ShownSlider {
    pub index: usize,
    pub area: Rect,
    pub name: String,
    pub value: String,
}

impl State {
    pub fn sliders(&self) -> &[Slider] {
        self.file.document.as_ref().and_then(|document| document.text()).map_or(&[], |text| text.sliders())
    }

    fn slider_value(&self, index: usize) -> f64 {
        self.edits.turned(index).unwrap_or(self.sliders()[index].value)
    }

    /// Those that fit the row, the held one among them. The row's ends are left for signs that there are more.
    pub fn shown_sliders(&self) -> Vec<ShownSlider> {
        let row = self.layout().sliders;
        let mut shown: Vec<ShownSlider> = Vec::new();
        for (index, slider) in self.sliders().iter().enumerate().filter(|_| !row.is_empty()) {
            let (name, value) =
                (slider.name.chars().take(24).collect::<String>(), slider.spell(self.slider_value(index)));
            let (mut x, width) =
                (shown.last().map_or(row.x + 1, |last| last.area.right()), (name.len() + value.len() + 5) as u16);
            if x.saturating_add(width) >= row.right() && !shown.is_empty() {
                if self.edits.slider.is_none_or(|held| held < index) {
                    break;
                }
                (shown, x) = (Vec::new(), row.x + 1);
            }
            shown.push(ShownSlider { index, area: Rect { x, width, ..row }.intersection(row), name, value });
        }
        shown
    }

    pub(super) fn slider_under(&self, cell: Position) -> Option<usize> {
        self.shown_sliders().into_iter().find(|slider| slider.area.contains(cell)).map(|slider| slider.index)
    }

    /// Takes hold of the variable `steps` further on.
    pub(super) fn select_slider(&mut self, steps: i32) {
        let count = self.sliders().len() as i32;
        if count == 0 {
            return self.say("there is no number under [vars] to change");
        }
        self.hold_slider(self.edits.slider.map_or(steps.min(0), |held| held as i32 + steps).rem_euclid(count) as usize);
    }

    pub(super) fn hold_slider(&mut self, index: usize) {
        (self.edits.slider, self.edits.slot, self.picked, self.message) = (Some(index), None, None, None);
    }

    pub(super) fn tell_slider(&mut self, index: usize) {
        let slider = &self.sliders()[index];
        self.say(format!("{} is {}", slider.name, slider.spell(self.slider_value(index))));
    }

    /// As [`Self::turn_slider`], but it goes on over a few values that give no scene, such as a count that is not whole.
    pub(super) fn nudge_slider(&mut self, steps: f64) {
        const MOST_TRIES: i32 = 12;
        if !self.turn_slider(steps, false) {
            let refusal = self.message.take();
            let has_turned = (2..=MOST_TRIES).any(|times| self.turn_slider(steps * f64::from(times), false));
            self.message = refusal.filter(|_| !has_turned);
        }
    }

    /// Turns the held variable by so many of its steps. Tells whether it changed. With `goes_on`, it is part of the last move.
    pub(super) fn turn_slider(&mut self, steps: f64, goes_on: bool) -> bool {
        let Some(index) = self.edits.slider else { return false };
        let old = self.slider_value(index);
        let new = tidy(old + steps * self.sliders()[index].step());
        // What is left of a sum that should be 0.
        let new = if new.abs() < old.abs() * 1e-9 { 0.0 } else { new };
        let next = Move { target: (index, Slot::Slider), from: [Some(old), None], to: [Some(new), None] };
        new != old && self.make_move(next, goes_on)
    }
}
