//! Answering a lesson's question.

use crossterm::event::{KeyCode, KeyEvent, KeyEventKind};
use glam::IVec2;

use crate::explain::{CURSOR, DrawStep, Mark, MarkStyle};
use crate::lessons::{Answer, Question};
use crate::viewer::keys::Action;
use crate::viewer::mode::hints::{Hint, LEFT_RIGHT, UP_DOWN};

/// An open question, and the answer so far. That is a pixel, a choice or digits, as the question asks.
pub(crate) struct Quiz {
    pub question: Question,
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
    /// The step whose sentence explains the answer. Without one, a pixel's history does.
    pub reason: Option<DrawStep>,
}

impl Quiz {
    pub(super) fn new(question: Question, frame_size: IVec2) -> Self {
        let pixel = question.pixel.unwrap_or_default();
        Self { question, pixel, choice: 0, typed: String::new(), wrong_answer: None, frame_size }
    }

    /// The answer so far, in words.
    pub fn given(&self) -> String {
        match &self.question.answer {
            Answer::Pixel(_) => format!("({}, {})", self.pixel.x, self.pixel.y),
            Answer::Choice(options) => options[self.choice].0.clone(),
            Answer::Digits(..) => self.typed.clone(),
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

    /// Takes a key as part of the answer, if digits are asked for. Returns whether it did.
    pub(super) fn type_key(&mut self, key: KeyEvent) -> bool {
        if !matches!(self.question.answer, Answer::Digits(..)) || key.kind == KeyEventKind::Release {
            return false;
        }
        // A new answer replaces a wrong one, which Backspace can still amend.
        if self.wrong_answer.is_some() && matches!(key.code, KeyCode::Char('0'..='9' | '-')) {
            self.typed.clear();
        }
        match key.code {
            KeyCode::Char(digit @ '0'..='9') => self.typed.extend((self.typed.len() < 6).then_some(digit)),
            KeyCode::Char('-') if self.typed.is_empty() => self.typed.push('-'),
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
        match &self.question.answer {
            Answer::Pixel(pixel) => *pixel == self.pixel,
            Answer::Choice(options) => options[self.choice].1,
            Answer::Digits(digits, tolerance) => {
                let [right, given] = [digits, &self.typed].map(|digits| digits.parse::<i32>().ok());
                right.zip(given).is_some_and(|(right, given)| right.abs_diff(given) <= *tolerance)
            }
        }
    }

    /// Fills in the exact answer. Of several right choices, the user's own stays.
    fn solve(&mut self, was_found: bool) -> Solution {
        match &self.question.answer {
            Answer::Pixel(pixel) => self.pixel = *pixel,
            Answer::Choice(_) if was_found => {}
            Answer::Choice(options) => self.choice = options.iter().position(|option| option.1).unwrap_or(0),
            Answer::Digits(digits, _) => self.typed.clone_from(digits),
        }
        Solution { answer: self.given(), was_found, reason: self.question.reason }
    }
}
