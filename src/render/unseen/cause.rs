//! The words in which a warning says why an object is unseen.

/// Why an object is not drawn. It reads as "`name` {state}: {detail}".
pub(super) struct UnseenCause {
    pub state: &'static str,
    pub detail: String,
    pub hint: &'static str,
}

impl UnseenCause {
    pub fn new(state: &'static str, detail: impl Into<String>, hint: &'static str) -> Self {
        Self { state, detail: detail.into(), hint }
    }
}

pub(super) const TRANSPARENT: &str = "is wholly transparent";
pub(super) const CULLED: &str = "is culled";
pub(super) const NO_AREA: &str = "has no area";
pub(super) const NOT_DRAWN: &str = "is not drawn";

/// A number as a message gives it: to two decimals, or three digits where it is very large or small.
pub(super) fn format_number(number: f64) -> String {
    match number.abs() {
        0.0 => "0".to_owned(),
        0.1..1e9 => ((number * 100.0).round() / 100.0).to_string(),
        1e-4..0.1 => ((number * 1e5).round() / 1e5).to_string(),
        _ => format!("{number:.2e}").replace(".00e", "e"),
    }
}
