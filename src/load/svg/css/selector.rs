//! Reading selectors.

use super::syntax::{bracketed, keyword, name, split, unquoted};
use crate::base::limits;

/// A complex selector: its compound selectors from left to right, each with the combinator before it.
pub(super) struct Selector(pub Vec<(Combinator, Vec<SimpleSelector>)>);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Combinator {
    Descendant,
    Child,
    NextSibling,
    LaterSibling,
}

pub(super) enum SimpleSelector {
    Tag(String),
    Id(String),
    Class(String),
    /// An attribute selector. `operator` is the sign before `=`, or `=` itself, or `None` if any value will do.
    Attribute {
        name: String,
        operator: Option<char>,
        value: String,
        ignores_case: bool,
    },
    /// An element at position `step * n + first` among its siblings, for some n from 0 up.
    Nth {
        step: i64,
        first: i64,
        from_end: bool,
        of_type: bool,
    },
    Root,
    Empty,
    Link,
    Language(String),
    Is(Vec<Selector>),
    Where(Vec<Selector>),
    Not(Vec<Selector>),
    /// A state that a still picture is never in, or a pseudo-element.
    Never,
}

const STATES: &str = "hover active focus focus-within focus-visible visited target checked disabled enabled \
    fullscreen host before after first-line first-letter";

/// Parses a selector list. Returns `None` if any selector in it is invalid.
pub(super) fn list(text: &str, depth: usize) -> Option<Vec<Selector>> {
    split(text, b',').map(|text| Selector::read(text, depth)).collect()
}

impl Selector {
    fn read(mut text: &str, depth: usize) -> Option<Self> {
        let (mut compounds, mut combinator) = (Vec::new(), Combinator::Descendant);
        while depth < limits::SVG_CSS_DEPTH && compounds.len() < limits::SVG_CSS_DEPTH {
            compounds.push((combinator, compound(&mut text, depth)?));
            let rest = text.trim_start();
            (combinator, text) = match rest.bytes().next() {
                None => return Some(Self(compounds)),
                Some(b'>') => (Combinator::Child, rest[1..].trim_start()),
                Some(b'+') => (Combinator::NextSibling, rest[1..].trim_start()),
                Some(b'~') => (Combinator::LaterSibling, rest[1..].trim_start()),
                Some(_) if rest.len() < text.len() => (Combinator::Descendant, rest),
                Some(_) => return None,
            };
        }
        None
    }

    /// The specificity: the counts of ids, classes and tags, in 20 bits each.
    pub fn specificity(&self) -> u64 {
        let weight = |test: &SimpleSelector| match test {
            SimpleSelector::Id(_) => 1 << 40,
            SimpleSelector::Tag(_) => 1,
            SimpleSelector::Where(_) => 0,
            SimpleSelector::Is(list) | SimpleSelector::Not(list) => {
                list.iter().map(Self::specificity).max().unwrap_or(0)
            }
            _ => 1 << 20,
        };
        self.0.iter().flat_map(|(_, tests)| tests).map(weight).fold(0, u64::saturating_add)
    }
}

fn compound(text: &mut &str, depth: usize) -> Option<Vec<SimpleSelector>> {
    let (length, mut tests) = (text.len(), Vec::new());
    loop {
        let (tag, rest) = text.strip_prefix('*').map_or_else(|| name(text), |rest| (String::new(), rest));
        // Namespaces are not told apart.
        *text = rest.strip_prefix('|').unwrap_or(rest);
        if text.len() == rest.len() {
            tests.extend((!tag.is_empty()).then_some(SimpleSelector::Tag(tag)));
            break;
        }
    }
    loop {
        *text = match text.bytes().next() {
            Some(sign @ (b'#' | b'.')) => {
                let (name, rest) = Some(name(&text[1..])).filter(|(name, _)| !name.is_empty())?;
                tests.push(if sign == b'#' { SimpleSelector::Id(name) } else { SimpleSelector::Class(name) });
                rest
            }
            Some(b'[') => {
                let (inner, rest) = bracketed(text);
                tests.push(attribute(inner.trim())?);
                rest
            }
            Some(b':') => {
                let is_element = text.starts_with("::");
                let (name, rest) = name(&text[1 + usize::from(is_element)..]);
                let (argument, rest) = if rest.starts_with('(') { bracketed(rest) } else { ("", rest) };
                let name = if is_element { "before".to_owned() } else { name.to_ascii_lowercase() };
                pseudo_class(&name, argument.trim(), depth + 1, &mut tests)?;
                rest
            }
            _ => return (text.len() < length).then_some(tests),
        };
    }
}

fn attribute(text: &str) -> Option<SimpleSelector> {
    let (left, right) = text.split_once('=').map_or((text, None), |(left, right)| (left, Some(right.trim())));
    let operator = right.map(|_| left.chars().next_back().filter(|sign| "~|^$*".contains(*sign)).unwrap_or('='));
    let left = left.trim_end_matches(['~', '|', '^', '$', '*']).trim();
    let (name, rest) = name(left.rsplit('|').next()?);
    let right = right.unwrap_or_default();
    let flagged = right.strip_suffix(['i', 'I', 's', 'S']).filter(|value| value.ends_with([' ', '"', '\'']));
    let ignores_case = flagged.is_some() && right.ends_with(['i', 'I']);
    let value = unquoted(flagged.unwrap_or(right).trim()).into_owned();
    (rest.is_empty() && !name.is_empty()).then_some(SimpleSelector::Attribute { name, operator, value, ignores_case })
}

fn pseudo_class(name: &str, argument: &str, depth: usize, tests: &mut Vec<SimpleSelector>) -> Option<()> {
    let forgiving = || split(argument, b',').filter_map(|text| Selector::read(text, depth)).collect::<Vec<_>>();
    let of_type = name.ends_with("of-type");
    let nth = |(step, first), from_end| SimpleSelector::Nth { step, first, from_end, of_type };
    let test = match name {
        "root" | "scope" => SimpleSelector::Root,
        "empty" => SimpleSelector::Empty,
        "link" | "any-link" => SimpleSelector::Link,
        "lang" => SimpleSelector::Language(unquoted(argument).into_owned()),
        "is" => SimpleSelector::Is(Some(forgiving()).filter(|list| !list.is_empty())?),
        "where" => SimpleSelector::Where(Some(forgiving()).filter(|list| !list.is_empty())?),
        "not" => SimpleSelector::Not(list(argument, depth)?),
        "first-child" | "first-of-type" => nth((0, 1), false),
        "last-child" | "last-of-type" => nth((0, 1), true),
        "only-child" | "only-of-type" => {
            tests.push(nth((0, 1), false));
            nth((0, 1), true)
        }
        "nth-child" | "nth-of-type" => nth(series(argument)?, false),
        "nth-last-child" | "nth-last-of-type" => nth(series(argument)?, true),
        _ => keyword(name, STATES).map(|_| SimpleSelector::Never)?,
    };
    tests.push(test);
    Some(())
}

/// The a and b of `an+b`.
fn series(text: &str) -> Option<(i64, i64)> {
    let text = text.to_ascii_lowercase().replace(char::is_whitespace, "");
    let integer = |text: &str| text.parse::<i32>().ok().map(i64::from);
    match (text.as_str(), text.split_once('n')) {
        ("odd", _) => Some((2, 1)),
        ("even", _) => Some((2, 0)),
        (_, None) => Some((0, integer(&text)?)),
        (_, Some((step, first))) => {
            let step = if matches!(step, "" | "+" | "-") { integer(&format!("{step}1")) } else { integer(step) };
            Some((step?, if first.is_empty() { 0 } else { integer(first)? }))
        }
    }
}
