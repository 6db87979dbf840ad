//! Fresh questions. An exercise is a page whose numbers are drawn from a seed, and the trace marks it as any other.

mod template;
#[cfg(test)]
mod tests;
mod variables;

use std::collections::BTreeMap;
use std::time::SystemTime;

use serde::Deserialize;

use self::variables::{Declaration, Values};
use super::answer::{Choice, written};
use super::{Answer, Lesson, LessonPage};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::noise::scramble;
use crate::base::printable::printable;
use crate::load::{LoadedScene, Loader};

/// The fewest options that make a question with choices worth asking.
const FEWEST_CHOICES: usize = 3;
/// How often a question is drawn again because the set has it already.
const MOST_REPEATS: usize = 8;

/// One `[[practice]]` table of a lesson.
#[derive(Clone, Debug, Deserialize)]
pub(super) struct Exercise {
    #[serde(default)]
    vars: BTreeMap<String, Declaration>,
    /// Expressions that must all be true, or else the variables are drawn again.
    #[serde(default)]
    require: Vec<String>,
    /// Whether the answer is chosen from among those of the mistakes.
    #[serde(default)]
    choose: bool,
    grid: Option<bool>,
    /// The keys of a page, with `${…}` for the numbers.
    #[serde(flatten)]
    page: toml::Table,
}

/// Which questions to ask.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PracticeSet {
    /// The index of the lesson to practise, or `None` for all of them.
    pub lesson: Option<usize>,
    pub seed: u32,
    pub count: usize,
}

/// Numbers that are the same for a seed on every platform.
struct Random(u32);

impl Random {
    /// The topic is part of the seed, so that two topics do not draw the same numbers.
    fn new(seed: u32, topic: &str) -> Self {
        Self(topic.bytes().fold(scramble(seed), |state, byte| scramble(state ^ u32::from(byte))))
    }

    fn below(&mut self, count: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9);
        ((u64::from(scramble(self.0)) * count as u64) >> 32) as usize
    }

    fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|last| items.swap(last, self.below(last + 1)));
    }
}

/// A seed that differs from run to run, and is short enough to type again.
pub(crate) fn fresh_seed() -> u32 {
    let now = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
    scramble(now.as_micros() as u32) % 100_000
}

impl PracticeSet {
    /// The number of questions that fill a sheet of paper.
    pub const DEFAULT_COUNT: usize = 4;

    /// Makes the questions, as a lesson with a page for each.
    pub fn draw(self, lessons: &[Lesson]) -> Result<Lesson> {
        let own = self.lesson.map(|index| &lessons[index]);
        let mut sources: Vec<&Lesson> = own.map_or_else(|| lessons.iter().collect(), |lesson| vec![lesson]);
        sources.retain(|lesson| lesson.has_practice());
        if sources.is_empty() {
            let subject = own.map_or_else(|| "these lessons have".into(), |it| format!("`{}` has", it.topic));
            return Err(Error::invalid(format!("{subject} no practice"))
                .with_hint("`rastr learn --practice --list` prints the topics that have"));
        }
        let (topic, title) = own.map_or(("mixed", "All topics"), |lesson| (&lesson.topic, &lesson.title));
        let mut set = Lesson { topic: topic.into(), title: format!("Practice: {title}"), ..Lesson::default() };
        let (mut random, mut loader) = (Random::new(self.seed, topic), Loader::default());
        random.shuffle(&mut sources);
        // A lesson's exercises come in turn, from the first if the set has room for them all.
        let has_room = sources.len() == 1 && sources[0].exercises.len() <= self.count;
        let first = if has_room { 0 } else { random.below(1 << 16) };
        for place in 0..self.count {
            let lesson = sources[place % sources.len()];
            let exercise = (first + place / sources.len()) % lesson.exercises.len();
            let mut made = lesson.make_question(exercise, &mut random, &mut loader)?;
            for _ in 0..MOST_REPEATS {
                if set.pages.iter().any(|page| (&page.say, &page.given) == (&made.0.say, &made.0.given)) {
                    made = lesson.make_question(exercise, &mut random, &mut loader)?;
                }
            }
            set.pages.push(made.0);
            set.loaded.push(made.1);
        }
        Ok(set)
    }
}

impl Lesson {
    pub fn has_practice(&self) -> bool {
        !self.exercises.is_empty()
    }

    /// Makes one question of each exercise, so that a fault in one is found before it is needed.
    pub fn check_practice(&self) -> Result<()> {
        let (mut random, mut loader) = (Random::new(0, &self.topic), Loader::default());
        (0..self.exercises.len()).try_for_each(|index| self.make_question(index, &mut random, &mut loader).map(drop))
    }

    fn make_question(
        &self,
        index: usize,
        random: &mut Random,
        loader: &mut Loader,
    ) -> Result<(LessonPage, LoadedScene)> {
        let (exercise, mut drawn) = (&self.exercises[index], None);
        let mut make = || {
            for _ in 0..limits::PRACTICE_DRAWS {
                let values = Values::draw(&exercise.vars, random)?;
                if !values.satisfy(&exercise.require)? {
                    continue;
                }
                drawn = Some(values.to_string());
                if let Some(made) = self.fill_in(exercise, &values, random, loader)? {
                    return Ok(made);
                }
            }
            let lack = if drawn.is_none() { "meets `require`" } else { "has two mistakes to `choose` from" };
            Err(Error::invalid(format!("none of {} draws of `vars` {lack}", limits::PRACTICE_DRAWS)))
        };
        make().map_err(|error: Error| {
            let failure = Error::invalid(format!("practice {}: {}", index + 1, error.message())).in_file(&self.path);
            match drawn.filter(|drawn| !drawn.is_empty()) {
                Some(drawn) => failure.with_hint(format!("this was with {}", printable(&drawn))),
                None => failure,
            }
        })
    }

    /// Makes the page of an exercise for these values, unless they leave too few options to choose from.
    fn fill_in(
        &self,
        exercise: &Exercise,
        values: &Values,
        random: &mut Random,
        loader: &mut Loader,
    ) -> Result<Option<(LessonPage, LoadedScene)>> {
        let filled = template::fill_table(&exercise.page, values)?;
        let mut page: LessonPage =
            filled.try_into().map_err(|error: toml::de::Error| Error::invalid(error.message()))?;
        page.tidy();
        page.is_gridless = exercise.grid == Some(false);
        let loaded = loader.load_bytes(page.scene.as_ref().unwrap_or(&self.scene).as_bytes(), &self.path)?;
        let question = page.check(loaded.scene.clone())?;
        let answer =
            question.ok_or_else(|| Error::invalid("it needs a question: `ask`, `answer` or `choices`"))?.answer;
        // With some numbers a mistake does no harm, or leads where an earlier one does.
        for mistake in std::mem::take(&mut page.mistakes) {
            if !answer.accepts(&mistake.gives)
                && page.mistakes.iter().all(|it| !answer.agree(&it.gives, &mistake.gives))
            {
                page.mistakes.push(mistake);
            }
        }
        if exercise.choose {
            page.make_choices(&answer)?;
            if page.choices.len() < FEWEST_CHOICES {
                return Ok(None);
            }
        }
        random.shuffle(&mut page.choices);
        Ok(Some((page, loaded)))
    }
}

impl LessonPage {
    /// Offers the right answer among those of the mistakes.
    fn make_choices(&mut self, answer: &Answer) -> Result<()> {
        let text = |numbers: &[f64]| match answer {
            Answer::Digits(digits, _) if self.ask == Some(super::QuestionKind::Outcode) => {
                format!("{:01$}", numbers[0], digits.len())
            }
            Answer::Digits(..) => written(&[numbers[0].round()]),
            _ if numbers.len() > 1 => format!("({})", written(numbers)),
            _ => written(numbers),
        };
        if matches!(answer, Answer::Pixel(_) | Answer::Choice(_)) {
            return Err(Error::invalid("`choose` is for an answer that would be typed"));
        }
        let right = Choice { say: text(&answer.numbers()), right: true, why: String::new() };
        let wrong = self.mistakes.iter().map(|it| Choice { say: text(&it.gives), right: false, why: it.sentence() });
        self.choices = std::iter::once(right).chain(wrong).take(super::MOST_CHOICES).collect();
        (self.has_made_choices, self.mistakes) = (true, Vec::new());
        Ok(())
    }
}
