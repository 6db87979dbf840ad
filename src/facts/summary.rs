//! The facts by which two versions of a model are compared, under the names that `info --json` gives them.

use serde_json::{Value, json};

use super::MeshFacts;

/// The significant digits of a measurement. Text formats seldom keep more.
const DIGITS: usize = 6;

impl MeshFacts {
    /// Each fact with its name, the most telling first. `unit` is the model's unit of length.
    pub fn summary(&self, unit: Option<&str>) -> Vec<(&'static str, Value)> {
        // A centre at zero is a difference of large numbers, so it takes its precision from the size.
        let decade = |length: f64| libm::log10(length.abs().max(f64::MIN_POSITIVE)).floor() as i32;
        let last_place = decade(self.size().max_element()) + 1 - DIGITS as i32;
        let coordinate = |value: f64| match usize::try_from(decade(value) + 1 - last_place) {
            Ok(digits @ 1..) => number(value, digits.min(15)),
            _ => json!(0),
        };
        vec![
            ("size", json!(self.size().to_array().map(|side| number(side, DIGITS)))),
            ("watertight", self.is_watertight().into()),
            ("triangles", self.triangles.into()),
            ("points", self.points.into()),
            ("lines", self.lines.into()),
            ("vertices", self.vertices.into()),
            ("open_edges", self.open_edges.count.into()),
            ("nonmanifold_edges", self.nonmanifold_edges.count.into()),
            ("flipped_edges", self.flipped_edges.into()),
            ("inside_out", self.inside_out.into()),
            ("center", json!(self.bounds[0].midpoint(self.bounds[1]).to_array().map(coordinate))),
            ("area", number(self.area, DIGITS)),
            ("volume", self.volume.map(|volume| number(volume, DIGITS)).into()),
            ("unit", unit.into()),
        ]
    }
}

/// The value of a fact in words, such as `yes` or `2 1 0.5`. Snapshots store this text.
pub(crate) fn fact_text(value: &Value) -> String {
    match value {
        Value::Null => "none".into(),
        Value::Bool(is_so) => if *is_so { "yes" } else { "no" }.into(),
        Value::String(text) => text.clone(),
        Value::Array(values) => values.iter().map(fact_text).collect::<Vec<_>>().join(" "),
        _ => match value.as_f64().unwrap_or_default() {
            usual if usual == 0.0 || (1e-4..1e15).contains(&usual.abs()) => usual.to_string(),
            extreme => format!("{extreme:e}"),
        },
    }
}

/// `value` rounded to `digits` significant digits, and without a decimal point if it is whole.
pub(crate) fn number(value: f64, digits: usize) -> Value {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if rounded.fract() == 0.0 && rounded.abs() < 1e15 { json!(rounded as i64) } else { json!(rounded) }
}
