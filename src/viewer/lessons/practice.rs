//! Going through a set of fresh questions.

use super::LessonPlayer;
use crate::lessons::{Lesson, PracticeSet};

/// A set of questions, and how they have gone.
pub(crate) struct Practice {
    set: PracticeSet,
    pub questions: Lesson,
    /// For each question that has been closed, whether the first answer to it was right.
    results: Vec<Option<bool>>,
}

impl Practice {
    pub(super) fn record(&mut self, page: usize, is_right: bool) {
        self.results[page].get_or_insert(is_right);
    }

    /// The note beside the title.
    pub(super) fn progress(&self, page: usize) -> String {
        let PracticeSet { seed, count, .. } = self.set;
        let right = self.results.iter().filter(|result| **result == Some(true)).count();
        let score = if self.results.iter().any(Option::is_some) { format!("{right} right  ") } else { String::new() };
        format!("{score}seed {seed}  {} of {count}", page + 1)
    }
}

impl LessonPlayer {
    /// Opens the first question of `set`. If its questions cannot be made, shows the list and says why.
    pub(super) fn practise(&mut self, set: PracticeSet) {
        let index = set.lesson.unwrap_or(self.index);
        self.next_seed = set.seed.wrapping_add(1);
        match set.draw(&self.lessons) {
            Ok(questions) => {
                self.practice = Some(Practice { set, questions, results: vec![None; set.count] });
                self.turn_to(index, Some(0));
            }
            Err(error) => {
                self.turn_to(index, None);
                self.tab.say(error.message());
            }
        }
    }

    pub(super) fn practise_selected(&mut self) {
        self.practise(PracticeSet {
            lesson: Some(self.index),
            seed: self.next_seed,
            count: PracticeSet::DEFAULT_COUNT,
        });
    }

    /// Opens the set whose seed is `steps` further on.
    pub(super) fn next_set(&mut self, steps: i32) {
        if let Some(&Practice { set, .. }) = self.practice.as_ref() {
            self.practise(PracticeSet { seed: set.seed.saturating_add_signed(steps), ..set });
        }
    }
}
