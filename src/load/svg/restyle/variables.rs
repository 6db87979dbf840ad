//! Custom properties and `var()`.

use std::collections::HashMap;
use std::rc::Rc;

use super::budget::Budget;
use super::syntax::{Scanner, WIDE_KEYWORDS, bracketed, is_name_byte, keyword, mentions};
use crate::base::error::Result;
use crate::base::limits;

/// Why a value with `var()` has no meaning.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fault {
    Unset,
    Cycle,
    TooLarge,
}

impl Fault {
    pub fn describe(self) -> String {
        match self {
            Self::Unset => "needs a variable that is not set".to_owned(),
            Self::Cycle => "needs a variable that depends on itself".to_owned(),
            Self::TooLarge => {
                format!(
                    "grows to over {} KiB, or nests over {} deep",
                    limits::SVG_CSS_VALUE >> 10,
                    limits::SVG_CSS_DEPTH
                )
            }
        }
    }
}

type Value = std::result::Result<Rc<str>, Fault>;

/// Those that one element declares, and those that it inherits.
#[derive(Default)]
pub(super) struct Variables {
    own: HashMap<String, Value>,
    outer: Option<Rc<Self>>,
}

impl Variables {
    /// `declared` runs from the strongest to the weakest.
    pub fn within(outer: &Rc<Self>, declared: &[(&str, &str)], budget: &Budget) -> Result<Rc<Self>> {
        if declared.is_empty() {
            return Ok(outer.clone());
        }
        let pending = declared.iter().rev().copied().collect();
        let mut resolver =
            Resolver { outer, pending, own: HashMap::new(), open: Vec::new(), cycle: usize::MAX, budget };
        for (name, _) in declared {
            budget.spend(16)?;
            resolver.variable(name, 0)?.ok();
        }
        Ok(Rc::new(Self { own: resolver.own, outer: Some(outer.clone()) }))
    }

    pub fn substitute(&self, text: &str, budget: &Budget) -> Result<Value> {
        let (pending, own) = (HashMap::new(), HashMap::new());
        Resolver { outer: self, pending, own, open: Vec::new(), cycle: usize::MAX, budget }.text(text, 0)
    }

    fn get(&self, name: &str, budget: &Budget) -> Value {
        let scopes = std::iter::successors(Some(self), |scope| scope.outer.as_deref());
        let mut scopes = scopes.take_while(|_| budget.take(1 + name.len() / 16));
        scopes.find_map(|scope| scope.own.get(name).cloned()).unwrap_or(Err(Fault::Unset))
    }
}

pub(super) fn has_variable(text: &str) -> bool {
    text.contains('(') && mentions(text, "var(")
}

struct Resolver<'a> {
    outer: &'a Variables,
    pending: HashMap<&'a str, &'a str>,
    own: HashMap<String, Value>,
    /// Those being resolved, each for the one before.
    open: Vec<&'a str>,
    /// From this index on, `open` is a cycle. A fallback does not save its members.
    cycle: usize,
    budget: &'a Budget,
}

impl Resolver<'_> {
    fn variable(&mut self, name: &str, depth: usize) -> Result<Value> {
        if let Some(index) = self.open.iter().position(|open| *open == name) {
            self.cycle = self.cycle.min(index);
            return Ok(Err(Fault::Cycle));
        }
        let Some((name, text)) = self.pending.remove_entry(name) else {
            return Ok(self.own.get(name).cloned().unwrap_or_else(|| self.outer.get(name, self.budget)));
        };
        self.open.push(name);
        let mut value = match keyword(text, WIDE_KEYWORDS) {
            Some("initial") => Err(Fault::Unset),
            Some(_) => self.outer.get(name, self.budget),
            None => self.text(text, depth)?,
        };
        self.open.pop();
        if self.cycle <= self.open.len() {
            value = Err(Fault::Cycle);
        }
        if self.cycle == self.open.len() {
            self.cycle = usize::MAX;
        }
        self.own.insert(name.to_owned(), value.clone());
        Ok(value)
    }

    fn text(&mut self, mut text: &str, depth: usize) -> Result<Value> {
        self.budget.spend_on(text)?;
        let mut result = String::new();
        while let Some(bracket) = first_variable(text) {
            if depth >= limits::SVG_CSS_DEPTH {
                return Ok(Err(Fault::TooLarge));
            }
            let (arguments, rest) = bracketed(&text[bracket..]);
            let (name, fallback) = arguments.split_once(',').map_or((arguments, None), |(name, it)| (name, Some(it)));
            let value = match (self.variable(name.trim(), depth + 1)?, fallback) {
                (Err(_), Some(fallback)) => self.text(fallback.trim(), depth + 1)?,
                (value, _) => value,
            };
            let Ok(value) = value else { return Ok(value) };
            self.budget.spend_on(&value)?;
            // The space keeps `var(--n)px` from becoming a length.
            result.extend([&text[..bracket - 3], &value, " "]);
            if result.len() > limits::SVG_CSS_VALUE {
                return Ok(Err(Fault::TooLarge));
            }
            text = rest;
        }
        result.push_str(text);
        Ok(Ok(result.trim().into()))
    }
}

/// The index of its bracket.
fn first_variable(text: &str) -> Option<usize> {
    let is_variable = |before: &[u8]| match before {
        [.., byte, _, _, _] if is_name_byte(*byte) => false,
        _ => before[before.len().saturating_sub(3)..].eq_ignore_ascii_case(b"var"),
    };
    Scanner::new(text).find(|&(index, byte, _)| byte == b'(' && is_variable(&text.as_bytes()[..index])).map(|it| it.0)
}
