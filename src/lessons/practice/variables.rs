//! The variables of an exercise, and one draw of them.

use std::collections::BTreeMap;
use std::fmt;

use serde::Deserialize;

use super::Random;
use crate::base::error::{Error, Result};
use crate::base::printable::printable;
use crate::expression::{CompiledExpression, Compiler, NameTable, Operand, Variable, Variables, names_in};

/// One entry of `vars`.
#[derive(Clone, Debug, Deserialize)]
#[serde(
    untagged,
    expecting = "a variable is [least, greatest], [least, greatest, step], a list of words, or an expression"
)]
pub(super) enum Declaration {
    Whole(i32, i32),
    Stepped(f64, f64, f64),
    /// One of these words. In an expression the variable is its index.
    Words(Vec<String>),
    Expression(String),
}

/// A value for each variable.
#[derive(Default)]
pub(super) struct Values<'a> {
    numbers: Variables,
    words: BTreeMap<&'a str, &'a str>,
    /// The variables that were drawn, and not worked out.
    drawn: Vec<(&'a str, f64)>,
}

impl<'a> Values<'a> {
    pub fn draw(declarations: &'a BTreeMap<String, Declaration>, random: &mut Random) -> Result<Self> {
        let (mut values, mut waiting) = (Self::default(), Vec::new());
        for (name, declaration) in declarations {
            let (least, step, steps) = match *declaration {
                Declaration::Whole(least, greatest) => (least.into(), 1.0, f64::from(greatest) - f64::from(least)),
                Declaration::Stepped(least, greatest, step) => {
                    (least, step, ((greatest - least) / step + 1e-9).floor())
                }
                Declaration::Words(ref words) => (0.0, 1.0, words.len() as f64 - 1.0),
                Declaration::Expression(ref text) => {
                    waiting.push((name, text));
                    continue;
                }
            };
            if !(0.0..f64::from(u32::MAX)).contains(&steps) {
                return Err(Error::invalid(format!("`{}` has no values to draw from", printable(name))));
            }
            let index = random.below(steps as usize + 1);
            if let Declaration::Words(words) = declaration {
                values.words.insert(name, &words[index]);
            }
            values.drawn.push((name, least + step * index as f64));
            values.set(name, least + step * index as f64);
        }
        // A table has no order, so each expression waits for the variables that it names.
        while let Some(&(first, _)) = waiting.first() {
            let is_known = |name: &str| values.numbers.contains_key(name) || !declarations.contains_key(name);
            let ready = waiting.iter().position(|(_, text)| names_in(text).all(is_known));
            let circle = || Error::invalid(format!("`{}` depends on a variable that needs itself", printable(first)));
            let (name, text) = waiting.remove(ready.ok_or_else(circle)?);
            values.set(name, values.evaluate(text)?);
        }
        Ok(values)
    }

    fn set(&mut self, name: &str, number: f64) {
        self.numbers.insert(name.into(), Variable::Value(vec![CompiledExpression::constant(number)]));
    }

    pub fn word(&self, name: &str) -> Option<&str> {
        self.words.get(name).copied()
    }

    pub fn evaluate(&self, text: &str) -> Result<f64> {
        let names = NameTable { variables: &self.numbers, locals: &[], component: None };
        let failure = |cause: &str| Error::invalid(format!("in `{}`: {cause}", printable(text)));
        match Compiler::new().parse(text, names).map_err(|error| failure(&error.message))? {
            Operand::Constant(number) => Ok(number),
            Operand::Register(_) => Err(failure("a question cannot change with time")),
        }
    }

    pub fn satisfy(&self, conditions: &[String]) -> Result<bool> {
        for condition in conditions {
            let truth = self.evaluate(condition)?;
            if truth == 0.0 || truth.is_nan() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl fmt::Display for Values<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs: Vec<String> = self.drawn.iter().map(|(name, number)| format!("{name} = {number}")).collect();
        f.write_str(&pairs.join(", "))
    }
}
