//! CSS animations, in the state that they end in.

use std::collections::HashMap;

use super::budget::StepBudget;
use super::quantity::number;
use super::sheet::matters;
use super::style::ComputedStyle;
use super::syntax::{Declaration, declarations, function, keyword, offset, split, statements, unquoted, words};
use super::warnings::{CssWarnings, LeftOutAnimation};
use crate::base::error::Result;

/// The longhands of `animation` that decide how it ends.
pub(super) const LONGHANDS: [&str; 5] = [
    "animation-name",
    "animation-iteration-count",
    "animation-direction",
    "animation-fill-mode",
    "animation-play-state",
];

/// The initial value of each of [`LONGHANDS`].
const INITIAL: [&str; 5] = ["none", "1", "normal", "none", "running"];

/// The `@keyframes` rules by name.
#[derive(Default)]
pub(super) struct KeyframeRules<'a>(HashMap<String, EndKeyframes<'a>>);

/// The keyframes that an animation can end on.
struct EndKeyframes<'a> {
    /// The declarations at 0% and at 100%, in the order of the file.
    ends: [Vec<Declaration<'a>>; 2],
    at: usize,
}

impl<'a> KeyframeRules<'a> {
    /// Adds a rule whose `block` starts at about byte `at` of the file. It replaces an earlier one of its name.
    pub fn add(&mut self, name: &str, block: &'a str, at: usize) {
        let mut ends = [Vec::new(), Vec::new()];
        for (selectors, content) in statements(block).filter_map(|(head, content)| Some((head, content?))) {
            for (kept, (word, percentage)) in ends.iter_mut().zip([("from", 0.0), ("to", 1.0)]) {
                let is_end = |it: &str| it.eq_ignore_ascii_case(word) || number(it, 1.0) == Some(percentage);
                if split(selectors, b',').any(is_end) {
                    let all = declarations(content, at + offset(block, content));
                    kept.extend(all.filter(|it| !it.is_important && matters(it.name)));
                }
            }
        }
        self.0.insert(unquoted(name.trim()).into_owned(), EndKeyframes { ends, at });
    }

    /// The declarations that the animations of `style` hold after their end, from the highest priority to the lowest.
    pub fn held(
        &self,
        style: &ComputedStyle<'_>,
        budget: &StepBudget,
        warnings: &CssWarnings<'_>,
    ) -> Result<Vec<Declaration<'a>>> {
        let mut held = Vec::new();
        if style.get(LONGHANDS[0]).is_none() {
            return Ok(held);
        }
        let lists: [Vec<_>; 5] =
            std::array::from_fn(|index| split(style.get(LONGHANDS[index]).unwrap_or(INITIAL[index]), b',').collect());
        for index in 0..lists[0].len() {
            // A list that is shorter than the list of names repeats.
            let [name, count, direction, fill, state] = lists.each_ref().map(|list| list[index % list.len()]);
            budget.spend(16 + name.len() + count.len())?;
            let Some(rule) = self.0.get(&*unquoted(name)) else { continue };
            let iterations = number(count, f64::NAN).filter(|it| *it >= 0.0).unwrap_or(1.0);
            let left_out = match (state, count, fill) {
                ("paused", ..) => LeftOutAnimation::Midway,
                (_, "infinite", _) => LeftOutAnimation::Endless,
                (.., "forwards" | "both") if iterations.fract() == 0.0 => {
                    let declarations = &rule.ends[usize::from(ends_on_last_keyframe(iterations, direction))];
                    budget.spend(declarations.iter().map(|it| 8 + it.name.len() / 4).sum())?;
                    held.extend(declarations);
                    continue;
                }
                (.., "forwards" | "both") => LeftOutAnimation::Midway,
                _ => continue,
            };
            warnings.about_animation(left_out, "", rule.at);
        }
        held.reverse();
        Ok(held)
    }
}

fn ends_on_last_keyframe(iterations: f64, direction: &str) -> bool {
    let turns_back = direction.starts_with("alternate") && iterations > 0.0 && iterations % 2.0 == 0.0;
    let runs_forwards = direction.ends_with("reverse") == turns_back;
    // Without any iteration it stays where it would have started.
    runs_forwards == (iterations > 0.0)
}

/// The list that the shorthand `animation: text` gives to the longhand at `index`.
pub(super) fn longhand(text: &str, index: usize) -> String {
    split(text, b',').map(|one| single_animation(one)[index]).collect::<Vec<_>>().join(",")
}

fn single_animation(text: &str) -> [&str; 5] {
    let mut parts = [None; 5];
    for word in words(text) {
        let is = |choices| keyword(word, choices).is_some();
        let index = match word {
            _ if is("infinite") || number(word, f64::NAN).is_some() => 1,
            _ if is("normal reverse alternate alternate-reverse") => 2,
            _ if is("none forwards backwards both") => 3,
            _ if is("running paused") => 4,
            _ if is("auto linear ease ease-in ease-out ease-in-out step-start step-end") => continue,
            _ if is_time(word) || function(word).is_some() => continue,
            _ => 0,
        };
        // A keyword whose longhand has its value already is the name.
        parts[if parts[index].is_some() { 0 } else { index }] = Some(word);
    }
    std::array::from_fn(|index| parts[index].unwrap_or(INITIAL[index]))
}

fn is_time(word: &str) -> bool {
    word.trim_start_matches(['+', '-']).starts_with(|it: char| it.is_ascii_digit() || it == '.')
}
