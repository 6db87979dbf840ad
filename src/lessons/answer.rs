//! The forms that an answer takes, and how one is marked.

use glam::IVec2;
use serde::{Deserialize, Deserializer, de};

use super::LessonPage;
use crate::base::error::{Error, Result};
use crate::explain::decimal;

/// The most options of a question. Each has a letter, which is also its key.
pub(crate) const MOST_CHOICES: usize = 6;
/// How far off a typed number may be, unless the page says: enough for rounding to two decimals.
pub(super) const DEFAULT_TOLERANCE: f64 = 0.01;

/// The right answer to a question.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Answer {
    Pixel(IVec2),
    /// Each option, and whether it is right.
    Choice(Vec<(String, bool)>),
    /// A whole number to type, and how far off it may be.
    Digits(String, u32),
    /// Decimals or fractions to type, parted by commas, and how far off each may be.
    Numbers(Vec<f64>, f64),
}

/// One option of a page's `choices`.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Choice {
    pub say: String,
    #[serde(default)]
    pub right: bool,
    /// Why the option is right or wrong. It is shown once the option has been given.
    #[serde(default)]
    pub why: String,
}

/// A classic mistake, and the answer that it leads to.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Mistake {
    pub name: String,
    #[serde(deserialize_with = "numbers")]
    pub gives: Vec<f64>,
}

impl Mistake {
    pub fn sentence(&self) -> String {
        format!("A classic mistake: {}.", self.name)
    }
}

/// Reads one number, or a list of them.
pub(super) fn numbers<'de, D: Deserializer<'de>>(source: D) -> std::result::Result<Vec<f64>, D::Error> {
    let value = toml::Value::deserialize(source)?;
    let items = value.as_array().map_or(std::slice::from_ref(&value), Vec::as_slice);
    let number = |item: &toml::Value| item.as_float().or(item.as_integer().map(|it| it as f64));
    let numbers: Option<Vec<f64>> = items.iter().map(|item| number(item).filter(|it| it.is_finite())).collect();
    numbers.ok_or_else(|| de::Error::custom("expected a number, or a list of numbers"))
}

pub(crate) fn choice_letter(index: usize) -> char {
    ('a'..='z').nth(index).unwrap_or('*')
}

/// Reads numbers such as `-2`, `0.75`, `3/4` or `1 1/2`, parted by commas or spaces. Brackets are ignored.
///
/// `count` are expected, which tells the two numbers `1 1/2` from the one.
pub(crate) fn parse_numbers(text: &str, count: usize) -> Option<Vec<f64>> {
    let simple = |word: &str| match word.split_once('/') {
        Some((above, below)) => Some(above.parse::<f64>().ok()? / below.parse::<f64>().ok()?),
        None => word.parse().ok(),
    };
    let mixed = |part: &str| match part.split_whitespace().collect::<Vec<_>>()[..] {
        [word] => simple(word),
        [whole, fraction] if fraction.contains('/') && !fraction.starts_with('-') => {
            let whole = whole.parse::<f64>().ok()?;
            Some(whole + simple(fraction)?.copysign(whole))
        }
        _ => None,
    };
    let text = text.replace(['(', ')'], "");
    let numbers: Option<Vec<f64>> = if count == 1 || text.contains(',') {
        text.split(',').map(mixed).collect()
    } else {
        text.split_whitespace().map(simple).collect()
    };
    numbers.filter(|numbers| numbers.len() == count && numbers.iter().all(|number| number.is_finite()))
}

pub(super) fn written(numbers: &[f64]) -> String {
    numbers.iter().map(|&number| decimal(number, 3)).collect::<Vec<_>>().join(", ")
}

impl Answer {
    pub(super) fn count(count: usize) -> Self {
        Self::Digits(count.to_string(), 0)
    }

    pub(super) fn decimals(numbers: impl IntoIterator<Item = f64>) -> Self {
        Self::Numbers(numbers.into_iter().collect(), DEFAULT_TOLERANCE)
    }

    /// The answer as numbers. An option is its place, from 1, and of several right ones the first is taken.
    pub fn numbers(&self) -> Vec<f64> {
        match self {
            Self::Pixel(pixel) => pixel.as_dvec2().to_array().into(),
            Self::Choice(options) => options.iter().position(|it| it.1).map(|it| it as f64 + 1.0).into_iter().collect(),
            Self::Digits(digits, _) => digits.parse().into_iter().collect(),
            Self::Numbers(numbers, _) => numbers.clone(),
        }
    }

    /// Whether two answers count as the same.
    pub(super) fn agree(&self, a: &[f64], b: &[f64]) -> bool {
        let tolerance = match self {
            Self::Digits(_, tolerance) => f64::from(*tolerance),
            Self::Numbers(_, tolerance) => *tolerance,
            Self::Pixel(_) | Self::Choice(_) => 0.0,
        };
        a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a - b).abs() <= tolerance + 1e-9)
    }

    pub fn accepts(&self, given: &[f64]) -> bool {
        match self {
            Self::Choice(options) => (1..).zip(options).any(|(place, option)| option.1 && given == [f64::from(place)]),
            _ => self.agree(&self.numbers(), given),
        }
    }

    /// The answer in words.
    pub fn text(&self) -> String {
        match self {
            Self::Pixel(pixel) => format!("({}, {})", pixel.x, pixel.y),
            Self::Choice(options) => options.iter().find(|it| it.1).map(|it| it.0.clone()).unwrap_or_default(),
            Self::Digits(digits, _) => digits.clone(),
            Self::Numbers(numbers, _) => written(numbers),
        }
    }
}

impl LessonPage {
    /// Returns the page's answer, given that of the trace if the page has an `ask`.
    pub(super) fn checked_answer(&self, traced: Option<Answer>) -> Result<Option<Answer>> {
        let refuse = |message: &str| Err(Error::invalid(message));
        let has_choices = !self.choices.is_empty();
        let options = || Answer::Choice(self.choices.iter().map(|it| (it.say.clone(), it.right)).collect());
        let answer = match traced {
            _ if self.has_made_choices => return Ok(Some(options())),
            _ if has_choices && (self.ask.is_some() || !self.answer.is_empty()) => {
                return refuse("`choices` say which is right, so they take no `ask` or `answer`");
            }
            _ if has_choices && !(2..=MOST_CHOICES).contains(&self.choices.len()) => {
                return refuse(&format!("`choices` takes 2 to {MOST_CHOICES} options"));
            }
            _ if has_choices && self.choices.iter().all(|choice| !choice.right) => {
                return refuse("one of the `choices` needs `right = true`");
            }
            _ if has_choices => options(),
            Some(answer) => answer,
            None if !self.answer.is_empty() => Answer::decimals(self.answer.clone()),
            None if self.working.is_empty() && self.mistakes.is_empty() && self.within.is_none() => return Ok(None),
            None => return refuse("`working`, `mistakes` and `within` need a question: `ask`, `answer` or `choices`"),
        };
        let answer = match (answer, self.within) {
            (answer, None) => answer,
            (Answer::Numbers(numbers, _), Some(within @ 0.0..)) => Answer::Numbers(numbers, within),
            (Answer::Digits(digits, _), Some(within @ 0.0..)) => Answer::Digits(digits, within as u32),
            _ => return refuse("`within` is for an answer that is typed, and is 0 or more"),
        };
        if !self.answer.is_empty() && !answer.accepts(&self.answer) {
            let (own, traced) = (written(&self.answer), written(&answer.numbers()));
            return refuse(&format!("`answer` is {own}, but the trace gives {traced}"));
        }
        let count = answer.numbers().len();
        match self.mistakes.iter().find(|mistake| mistake.gives.len() != count) {
            Some(Mistake { name, .. }) => refuse(&format!("`{name}` must give as many numbers as the answer: {count}")),
            None => Ok(Some(answer)),
        }
    }

    /// Says what is wrong with an answer that was refused, if the page foresaw it.
    pub fn diagnose(&self, answer: &Answer, given: &[f64]) -> Option<String> {
        let chosen = (1..).zip(&self.choices).find(|(place, _)| given == [f64::from(*place)]);
        let why = chosen.map(|(_, choice)| choice.why.clone()).filter(|why| !why.is_empty());
        let mistake = self.mistakes.iter().find(|mistake| answer.agree(&mistake.gives, given));
        why.or(mistake.map(Mistake::sentence))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_as_people_type_them() {
        for (text, numbers) in [
            ("-2", &[-2.0][..]),
            (".5", &[0.5]),
            ("3/4 ", &[0.75]),
            ("-1 1/2", &[-1.5]),
            ("1 1/2", &[1.0, 0.5]),
            ("(1 1/2, -3)", &[1.5, -3.0]),
            ("1 2 3", &[1.0, 2.0, 3.0]),
        ] {
            assert_eq!(parse_numbers(text, numbers.len()).as_deref(), Some(numbers), "{text}");
        }
        for text in ["", "-", "1/0", "1 2", "1,2", "1..2", "1/2/3"] {
            assert_eq!(parse_numbers(text, 1), None, "{text}");
        }
    }
}
