//! Answering a lesson's question.

use crossterm::event::{KeyCode, KeyEvent, KeyEventKind, KeyModifiers};
use glam::IVec2;

use crate::explain::{CURSOR, DrawStep, Mark, MarkStyle};
use crate::lessons::{Answer, LessonPage, MOST_CHOICES, Question, choice_letter, parse_numbers};
use crate::viewer::keys::Action;
use crate::viewer::mode::hints::{Hint, LEFT_RIGHT, UP_DOWN};

/// The most characters of a typed answer.
const MOST_TYPED: usize = 40;

/// An open question, and the answer so far. That is a pixel, a choice or numbers, as the question asks.
pub(crate) struct Quiz {
    pub question: Question,
    working: Vec<String>,
    pixel: IVec2,
    pub choice: usize,
    typed: String,
    /// The answer that was just refused, until the user changes it.
    pub wrong_answer: Option<String>,
    /// The size of the frame in which a pixel is chosen.
    frame_size: IVec2,
}

/// The right answer to a question that is closed.
pub(crate) struct Solution {
    pub answer: String,
    /// Whether the user found the answer, and did not ask to see it.
    pub was_found: bool,
    /// The wrong answer that closed the question, and the mistake behind it if that is known.
    pub refused: Option<(String, Option<String>)>,
    /// The index of the right option, if there were options.
    pub choice: usize,
    pub working: Vec<String>,
    /// The step whose sentence explains the answer. Without one, a pixel's history does.
    pub reason: Option<DrawStep>,
}

impl Quiz {
    pub(super) fn new(question: Question, working: Vec<String>, frame_size: IVec2) -> Self {
        let pixel = question.pixel.unwrap_or_default();
        Self { question, working, pixel, choice: 0, typed: String::new(), wrong_answer: None, frame_size }
    }

    /// The answer so far, in words.
    pub fn given(&self) -> String {
        match &self.question.answer {
            Answer::Pixel(_) => format!("({}, {})", self.pixel.x, self.pixel.y),
            Answer::Choice(options) => options[self.choice].0.clone(),
            Answer::Digits(..) | Answer::Numbers(..) => self.typed.clone(),
        }
    }

    /// The answer so far as [`Answer::numbers`] has it, unless what is typed cannot be read.
    pub fn given_numbers(&self) -> Option<Vec<f64>> {
        match &self.question.answer {
            Answer::Pixel(_) => Some(self.pixel.as_dvec2().to_array().into()),
            Answer::Choice(_) => Some(vec![self.choice as f64 + 1.0]),
            typed => parse_numbers(&self.typed, typed.numbers().len()),
        }
    }

    /// The box and the question mark on the pixel that the question is about.
    pub fn marks(&self) -> Vec<Mark> {
        let at = self.pixel.as_dvec2();
        let square = Mark::Square { center: at, side: 1.0, name: "", pen: MarkStyle::Bold(CURSOR) };
        let tag = Mark::Tag { at, name: "?".into(), color: CURSOR };
        if self.question.pixel.is_some() { vec![square, tag] } else { Vec::new() }
    }

    pub(super) fn hints(&self) -> Vec<Hint> {
        let is_pixel = matches!(self.question.answer, Answer::Pixel(_));
        let arrows = [(UP_DOWN, "row"), (LEFT_RIGHT, "column")].into_iter().filter(|_| is_pixel);
        arrows.chain([(Action::Play, "answer"), (Action::Pause, "show me")]).collect()
    }

    /// Handles a key, and returns the solution if that closes the question.
    pub(super) fn act(&mut self, action: Action) -> Option<Solution> {
        match (action, &self.question.answer) {
            (Action::Move(right, up), Answer::Pixel(_)) => self.point_at(self.pixel + IVec2::new(right, up)),
            (Action::Move(right, up), Answer::Choice(options)) => {
                self.choice = (self.choice as i32 + right - up.signum()).rem_euclid(options.len() as i32) as usize;
                self.wrong_answer = None;
            }
            (Action::Play, _) if self.given().is_empty() => {}
            (Action::Play, _) if self.is_right() => return Some(self.solve(true)),
            (Action::Play, _) => self.wrong_answer = Some(self.given()),
            (Action::Pause, _) => return Some(self.solve(false)),
            _ => {}
        }
        None
    }

    /// Closes the question if a wrong answer has just been given. One that cannot be read does not count.
    pub(super) fn give_up(&mut self, page: &LessonPage) -> Option<Solution> {
        let (wrong, given) = (self.wrong_answer.clone()?, self.given_numbers()?);
        let refused = Some((wrong, page.diagnose(&self.question.answer, &given)));
        Some(Solution { refused, ..self.solve(false) })
    }

    /// Takes a key as part of a typed answer, or as the letter of an option. Returns whether it did.
    pub(super) fn type_key(&mut self, key: KeyEvent) -> bool {
        let signs = match &self.question.answer {
            _ if key.kind == KeyEventKind::Release || key.modifiers.contains(KeyModifiers::CONTROL) => return false,
            Answer::Pixel(_) => return false,
            Answer::Choice(options) => {
                let letter = key.code.as_char().map(|letter| letter.to_ascii_lowercase());
                let named = (0..options.len().min(MOST_CHOICES)).find(|&it| letter == Some(choice_letter(it)));
                if let Some(choice) = named {
                    (self.choice, self.wrong_answer) = (choice, None);
                }
                return named.is_some();
            }
            Answer::Digits(..) if self.typed.is_empty() || self.wrong_answer.is_some() => "-",
            Answer::Digits(..) => ".",
            Answer::Numbers(..) => "-./,()",
        };
        // One space may follow a part of the answer. Any other asks to see the answer.
        let takes_space = signs.contains(',') && self.wrong_answer.is_none() && self.typed.ends_with(|it| it != ' ');
        match key.code {
            KeyCode::Char(sign) if sign.is_ascii_digit() || signs.contains(sign) || sign == ' ' && takes_space => {
                // A new answer replaces a wrong one, which Backspace can still amend.
                if self.wrong_answer.is_some() {
                    self.typed.clear();
                }
                self.typed.extend((self.typed.len() < MOST_TYPED).then_some(sign));
            }
            KeyCode::Backspace if self.typed.pop().is_some() => {}
            _ => return false,
        }
        self.wrong_answer = None;
        true
    }

    /// Takes `pixel` as the answer, if a pixel is asked for.
    pub(super) fn point_at(&mut self, pixel: IVec2) {
        if matches!(self.question.answer, Answer::Pixel(_)) {
            (self.pixel, self.wrong_answer) = (pixel.clamp(IVec2::ZERO, self.frame_size - 1), None);
        }
    }

    fn is_right(&self) -> bool {
        self.given_numbers().is_some_and(|given| self.question.answer.accepts(&given))
    }

    /// Fills in the exact answer. Of several right choices, the user's own stays.
    fn solve(&mut self, was_found: bool) -> Solution {
        match &self.question.answer {
            Answer::Pixel(pixel) => self.pixel = *pixel,
            Answer::Choice(_) if was_found => {}
            Answer::Choice(options) => self.choice = options.iter().position(|option| option.1).unwrap_or(0),
            typed => self.typed = typed.text(),
        }
        let working = std::mem::take(&mut self.working);
        Solution {
            answer: self.given(),
            was_found,
            refused: None,
            choice: self.choice,
            working,
            reason: self.question.reason,
        }
    }
}
