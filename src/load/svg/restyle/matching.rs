//! Finding the rules whose selectors match an element.

use std::cell::OnceCell;
use std::collections::HashMap;

use usvg::roxmltree::{Document, Node};

use super::budget::Budget;
use super::selector::{Combinator, Selector, Test};
use super::sheet::Rule;
use crate::base::error::Result;

/// Something that an element must have, so that most rules need never be tried on it.
#[derive(PartialEq, Eq, Hash)]
enum Key<'a> {
    Id(&'a str),
    Class(&'a str),
    Tag(&'a str),
    Any,
}

pub(super) struct Matcher<'a> {
    xml: &'a Document<'a>,
    rules: HashMap<Key<'a>, Vec<&'a Rule<'a>>>,
    /// Of each node, its place from 1 among its siblings, by `[from_end][of_type]`.
    places: OnceCell<Vec<[[u32; 2]; 2]>>,
    budget: &'a Budget,
}

impl<'a> Matcher<'a> {
    pub fn new(xml: &'a Document<'a>, all: &'a [Rule<'a>], budget: &'a Budget) -> Self {
        let mut rules: HashMap<_, Vec<_>> = HashMap::new();
        for rule in all {
            let subject = rule.selector.0.last().into_iter().flat_map(|(_, tests)| tests);
            let key = subject.rev().find_map(|test| match test {
                Test::Id(id) => Some(Key::Id(id)),
                Test::Class(class) => Some(Key::Class(class)),
                Test::Tag(tag) => Some(Key::Tag(tag)),
                _ => None,
            });
            rules.entry(key.unwrap_or(Key::Any)).or_default().push(rule);
        }
        Self { xml, rules, places: OnceCell::new(), budget }
    }

    /// In no order.
    pub fn rules(&self, element: Node<'a, 'a>) -> Result<Vec<&'a Rule<'a>>> {
        let mut found = Vec::new();
        if !self.rules.is_empty() {
            let classes = element.attribute("class").unwrap_or_default().split_ascii_whitespace().map(Key::Class);
            let keys = classes.chain(element.attribute("id").map(Key::Id));
            for key in keys.chain([Key::Tag(element.tag_name().name()), Key::Any]) {
                let rules = self.rules.get(&key).into_iter().flatten();
                found.extend(rules.filter(|rule| self.matches(&rule.selector.0, element)));
                self.budget.spend(1)?;
            }
        }
        Ok(found)
    }

    /// Once the budget is spent nothing matches, which ends all backtracking.
    fn matches(&self, compounds: &[(Combinator, Vec<Test>)], element: Node<'_, '_>) -> bool {
        let Some(((combinator, tests), before)) = compounds.split_last() else { return true };
        if !self.budget.take(1) || !tests.iter().all(|test| self.budget.take(1) && self.passes(test, element)) {
            return false;
        }
        if before.is_empty() {
            return true;
        }
        let others = match combinator {
            Combinator::Descendant | Combinator::Child => element.ancestors(),
            Combinator::NextSibling | Combinator::LaterSibling => element.prev_siblings(),
        };
        let reach = if matches!(combinator, Combinator::Child | Combinator::NextSibling) { 1 } else { usize::MAX };
        let others = others.skip(1).take_while(|_| self.budget.take(1)).filter(Node::is_element);
        others.take(reach).any(|other| self.matches(before, other))
    }

    fn passes(&self, test: &Test, element: Node<'_, '_>) -> bool {
        let any = |list: &[Selector]| list.iter().any(|selector| self.matches(&selector.0, element));
        let attribute = |name: &str| {
            let value = element.attribute(name);
            self.budget.take((element.attributes().len() + value.map_or(0, str::len)) / 8).then_some(value).flatten()
        };
        match test {
            Test::Tag(tag) => element.tag_name().name() == tag,
            Test::Id(id) => attribute("id") == Some(id),
            Test::Class(class) => attribute("class").is_some_and(|all| has(all, '~', class)),
            Test::Attribute { name, operator, value, ignores_case } => {
                attribute(name).is_some_and(|own| match *operator {
                    None => true,
                    Some(_) if value.len() > own.len() => false,
                    Some(sign) if *ignores_case => has(&own.to_ascii_lowercase(), sign, &value.to_ascii_lowercase()),
                    Some(sign) => has(own, sign, value),
                })
            }
            &Test::Nth { step, first, from_end, of_type } => {
                let places = self.places.get_or_init(|| places(self.xml))[element.id().get_usize()];
                let distance = i64::from(places[usize::from(from_end)][usize::from(of_type)]) - first;
                if step == 0 { distance == 0 } else { distance % step == 0 && distance / step >= 0 }
            }
            Test::Root => element.parent_element().is_none(),
            Test::Empty => element.children().all(|child| child.is_comment() && self.budget.take(1)),
            Test::Link => element.tag_name().name() == "a" && attribute("href").is_some(),
            Test::Language(wanted) => {
                let mut around = element.ancestors().take_while(|it| self.budget.take(1 + it.attributes().len() / 8));
                around.find_map(|it| it.attribute("lang")).is_some_and(|language| has(language, '|', wanted))
            }
            Test::Is(list) | Test::Where(list) => any(list),
            Test::Not(list) => !any(list),
            Test::Never => false,
        }
    }
}

fn has(own: &str, operator: char, value: &str) -> bool {
    match operator {
        '=' => own == value,
        '|' => own.strip_prefix(value).is_some_and(|rest| rest.is_empty() || rest.starts_with('-')),
        _ if value.is_empty() => false,
        '~' => own.split_ascii_whitespace().any(|word| word == value),
        '^' => own.starts_with(value),
        '$' => own.ends_with(value),
        _ => own.contains(value),
    }
}

fn places(xml: &Document<'_>) -> Vec<[[u32; 2]; 2]> {
    let mut places = vec![[[0; 2]; 2]; xml.descendants().count()];
    for parent in xml.descendants().filter(Node::has_children) {
        let mut children: Vec<_> = parent.children().filter(Node::is_element).collect();
        for from_end in [0, 1] {
            let mut seen = HashMap::new();
            for (place, child) in (1..).zip(&children) {
                let of_type = seen.entry(child.tag_name().name()).and_modify(|count| *count += 1).or_insert(1);
                places[child.id().get_usize()][from_end] = [place, *of_type];
            }
            children.reverse();
        }
    }
    places
}
