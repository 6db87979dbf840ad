//! Puts numbers in the place of each `${…}` of an exercise.

use toml::{Table, Value};

use super::variables::Values;
use crate::base::error::{Error, Result};
use crate::base::printable::printable;
use crate::explain::decimal;

/// The keys whose values are read by people.
const PROSE: [&str; 6] = ["say", "given", "working", "hint", "name", "why"];
/// The largest denominator of a fraction that is easier to work with than its decimal.
const LARGEST_DENOMINATOR: u32 = 24;

pub(super) fn fill_table(table: &Table, values: &Values) -> Result<Table> {
    table.iter().map(|(key, value)| Ok((key.clone(), fill(key, value, values)?))).collect()
}

fn fill(key: &str, value: &Value, values: &Values) -> Result<Value> {
    Ok(match value {
        Value::Table(table) => Value::Table(fill_table(table, values)?),
        Value::Array(items) => Value::Array(items.iter().map(|it| fill(key, it, values)).collect::<Result<_>>()?),
        Value::String(text) if PROSE.contains(&key) => {
            Value::String(fill_text(text, values, readable)?.replace("+ -", "- ").replace("- -", "+ "))
        }
        // A string that is nothing but one expression stands for a number, which TOML could not hold unquoted.
        Value::String(text) => match fill_text(text, values, |number| number.to_string())? {
            filled if !text.starts_with("${") => Value::String(filled),
            filled if let Ok(whole) = filled.parse() => Value::Integer(whole),
            filled if let Ok(number) = filled.parse() => Value::Float(number),
            filled => Value::String(filled),
        },
        other => other.clone(),
    })
}

fn fill_text(mut text: &str, values: &Values, write: impl Fn(f64) -> String) -> Result<String> {
    let mut filled = String::new();
    while let Some((before, rest)) = text.split_once("${") {
        let (expression, after) = rest.split_once('}').ok_or_else(|| Error::invalid("a `${` lacks its `}`"))?;
        filled += before;
        match (values.word(expression.trim()), values.evaluate(expression)?) {
            (Some(word), _) => filled += word,
            // Adding 0 turns -0 into 0.
            (None, number) if number.is_finite() => filled += &write(number + 0.0),
            (None, number) => return Err(Error::invalid(format!("`{}` is {number}", printable(expression)))),
        }
        text = after;
    }
    Ok(filled + text)
}

/// Writes a number as a decimal if three places hold it, or else as a simple fraction if it is one.
fn readable(number: f64) -> String {
    let is_whole = |factor: u32| ((number * f64::from(factor)).round() - number * f64::from(factor)).abs() < 1e-7;
    match (2..=LARGEST_DENOMINATOR).find(|&denominator| is_whole(denominator)).filter(|_| !is_whole(1000)) {
        Some(denominator) => format!("{}/{denominator}", (number * f64::from(denominator)).round()),
        None => decimal(number, 3),
    }
}
