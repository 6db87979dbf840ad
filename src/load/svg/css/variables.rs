//! Custom properties and `var()`.

use std::collections::HashMap;
use std::rc::Rc;

use super::budget::StepBudget;
use super::syntax::{CSS_WIDE_KEYWORDS, CssScanner, bracketed, is_name_byte, keyword, mentions};
use crate::base::error::Result;
use crate::base::limits;

/// The reason why a value with `var()` cannot be resolved.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum VariableError {
    Unset,
    Cycle,
    TooLarge,
}

impl VariableError {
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

type VariableValue = std::result::Result<Rc<str>, VariableError>;

/// The custom properties that one element declares, and those that it inherits.
#[derive(Default)]
pub(super) struct Variables {
    own: HashMap<String, VariableValue>,
    outer: Option<Rc<Self>>,
}

impl Variables {
    /// The variables of an element that inherits `outer`. `declared` runs from the highest priority to the lowest.
    pub fn inheriting(outer: &Rc<Self>, declared: &[(&str, &str)], budget: &StepBudget) -> Result<Rc<Self>> {
        if declared.is_empty() {
            return Ok(outer.clone());
        }
        let pending = declared.iter().rev().copied().collect();
        let mut resolver =
            VariableResolver { outer, pending, own: HashMap::new(), stack: Vec::new(), cycle: usize::MAX, budget };
        for (name, _) in declared {
            budget.spend(16)?;
            resolver.variable(name, 0)?.ok();
        }
        Ok(Rc::new(Self { own: resolver.own, outer: Some(outer.clone()) }))
    }

    pub fn substitute(&self, text: &str, budget: &StepBudget) -> Result<VariableValue> {
        let (pending, own) = (HashMap::new(), HashMap::new());
        VariableResolver { outer: self, pending, own, stack: Vec::new(), cycle: usize::MAX, budget }.text(text, 0)
    }

    fn get(&self, name: &str, budget: &StepBudget) -> VariableValue {
        let scopes = std::iter::successors(Some(self), |scope| scope.outer.as_deref());
        let mut scopes = scopes.take_while(|_| budget.take(1 + name.len() / 16));
        scopes.find_map(|scope| scope.own.get(name).cloned()).unwrap_or(Err(VariableError::Unset))
    }
}

pub(super) fn has_variable(text: &str) -> bool {
    text.contains('(') && mentions(text, "var(")
}

struct VariableResolver<'a> {
    outer: &'a Variables,
    pending: HashMap<&'a str, &'a str>,
    own: HashMap<String, VariableValue>,
    /// The stack of variables that are being resolved, each needed by the one before.
    stack: Vec<&'a str>,
    /// The index in `stack` at which a cycle starts. A fallback does not save the members of a cycle.
    cycle: usize,
    budget: &'a StepBudget,
}

impl VariableResolver<'_> {
    fn variable(&mut self, name: &str, depth: usize) -> Result<VariableValue> {
        if let Some(index) = self.stack.iter().position(|stack| *stack == name) {
            self.cycle = self.cycle.min(index);
            return Ok(Err(VariableError::Cycle));
        }
        let Some((name, text)) = self.pending.remove_entry(name) else {
            return Ok(self.own.get(name).cloned().unwrap_or_else(|| self.outer.get(name, self.budget)));
        };
        self.stack.push(name);
        let mut value = match keyword(text, CSS_WIDE_KEYWORDS) {
            Some("initial") => Err(VariableError::Unset),
            Some(_) => self.outer.get(name, self.budget),
            None => self.text(text, depth)?,
        };
        self.stack.pop();
        if self.cycle <= self.stack.len() {
            value = Err(VariableError::Cycle);
        }
        if self.cycle == self.stack.len() {
            self.cycle = usize::MAX;
        }
        self.own.insert(name.to_owned(), value.clone());
        Ok(value)
    }

    fn text(&mut self, mut text: &str, depth: usize) -> Result<VariableValue> {
        self.budget.spend_on(text)?;
        let mut result = String::new();
        while let Some(bracket) = first_variable(text) {
            if depth >= limits::SVG_CSS_DEPTH {
                return Ok(Err(VariableError::TooLarge));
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
                return Ok(Err(VariableError::TooLarge));
            }
            text = rest;
        }
        result.push_str(text);
        Ok(Ok(result.trim().into()))
    }
}

/// The index of the opening bracket of the first `var()` in `text`.
fn first_variable(text: &str) -> Option<usize> {
    let is_variable = |before: &[u8]| match before {
        [.., byte, _, _, _] if is_name_byte(*byte) => false,
        _ => before[before.len().saturating_sub(3)..].eq_ignore_ascii_case(b"var"),
    };
    CssScanner::new(text)
        .find(|&(index, byte, _)| byte == b'(' && is_variable(&text.as_bytes()[..index]))
        .map(|it| it.0)
}
