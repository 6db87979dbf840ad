//! Finding the rules whose selectors match an element.

use std::cell::OnceCell;
use std::collections::HashMap;

use usvg::roxmltree::{Document, Node};

use super::budget::StepBudget;
use super::selector::{Combinator, Selector, SimpleSelector};
use super::sheet::Rule;
use crate::base::error::Result;

/// An id, class or tag that an element must have to match a rule, so that most rules are never tried on it.
#[derive(PartialEq, Eq, Hash)]
enum RuleKey<'a> {
    Id(&'a str),
    Class(&'a str),
    Tag(&'a str),
    Any,
}

pub(super) struct SelectorMatcher<'a> {
    xml: &'a Document<'a>,
    rules: HashMap<RuleKey<'a>, Vec<&'a Rule<'a>>>,
    /// Each node's position among its siblings, counted from 1 and indexed by `[from_end][of_type]`.
    positions: OnceCell<Vec<[[u32; 2]; 2]>>,
    budget: &'a StepBudget,
}

impl<'a> SelectorMatcher<'a> {
    pub fn new(xml: &'a Document<'a>, all: &'a [Rule<'a>], budget: &'a StepBudget) -> Self {
        let mut rules: HashMap<_, Vec<_>> = HashMap::new();
        for rule in all {
            let subject = rule.selector.0.last().into_iter().flat_map(|(_, tests)| tests);
            let key = subject.rev().find_map(|test| match test {
                SimpleSelector::Id(id) => Some(RuleKey::Id(id)),
                SimpleSelector::Class(class) => Some(RuleKey::Class(class)),
                SimpleSelector::Tag(tag) => Some(RuleKey::Tag(tag)),
                _ => None,
            });
            rules.entry(key.unwrap_or(RuleKey::Any)).or_default().push(rule);
        }
        Self { xml, rules, positions: OnceCell::new(), budget }
    }

    /// The rules that match `element`, in no particular order.
    pub fn rules(&self, element: Node<'a, 'a>) -> Result<Vec<&'a Rule<'a>>> {
        let mut found = Vec::new();
        if !self.rules.is_empty() {
            let classes = element.attribute("class").unwrap_or_default().split_ascii_whitespace().map(RuleKey::Class);
            let keys = classes.chain(element.attribute("id").map(RuleKey::Id));
            for key in keys.chain([RuleKey::Tag(element.tag_name().name()), RuleKey::Any]) {
                let rules = self.rules.get(&key).into_iter().flatten();
                found.extend(rules.filter(|rule| self.matches(&rule.selector.0, element)));
                self.budget.spend(1)?;
            }
        }
        Ok(found)
    }

    /// Whether a selector matches `element`. Once the budget is spent nothing matches, which ends all backtracking.
    fn matches(&self, compounds: &[(Combinator, Vec<SimpleSelector>)], element: Node<'_, '_>) -> bool {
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

    fn passes(&self, test: &SimpleSelector, element: Node<'_, '_>) -> bool {
        let any = |list: &[Selector]| list.iter().any(|selector| self.matches(&selector.0, element));
        let attribute = |name: &str| {
            let value = element.attribute(name);
            self.budget.take((element.attributes().len() + value.map_or(0, str::len)) / 8).then_some(value).flatten()
        };
        match test {
            SimpleSelector::Tag(tag) => element.tag_name().name() == tag,
            SimpleSelector::Id(id) => attribute("id") == Some(id),
            SimpleSelector::Class(class) => attribute("class").is_some_and(|all| has(all, '~', class)),
            SimpleSelector::Attribute { name, operator, value, ignores_case } => {
                attribute(name).is_some_and(|own| match *operator {
                    None => true,
                    Some(_) if value.len() > own.len() => false,
                    Some(sign) if *ignores_case => has(&own.to_ascii_lowercase(), sign, &value.to_ascii_lowercase()),
                    Some(sign) => has(own, sign, value),
                })
            }
            &SimpleSelector::Nth { step, first, from_end, of_type } => {
                let positions = self.positions.get_or_init(|| positions(self.xml))[element.id().get_usize()];
                let distance = i64::from(positions[usize::from(from_end)][usize::from(of_type)]) - first;
                if step == 0 { distance == 0 } else { distance % step == 0 && distance / step >= 0 }
            }
            SimpleSelector::Root => element.parent_element().is_none(),
            SimpleSelector::Empty => element.children().all(|child| child.is_comment() && self.budget.take(1)),
            SimpleSelector::Link => element.tag_name().name() == "a" && attribute("href").is_some(),
            SimpleSelector::Language(wanted) => {
                let mut around = element.ancestors().take_while(|it| self.budget.take(1 + it.attributes().len() / 8));
                around.find_map(|it| it.attribute("lang")).is_some_and(|language| has(language, '|', wanted))
            }
            SimpleSelector::Is(list) | SimpleSelector::Where(list) => any(list),
            SimpleSelector::Not(list) => !any(list),
            SimpleSelector::Never => false,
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

fn positions(xml: &Document<'_>) -> Vec<[[u32; 2]; 2]> {
    let mut positions = vec![[[0; 2]; 2]; xml.descendants().count()];
    for parent in xml.descendants().filter(Node::has_children) {
        let mut children: Vec<_> = parent.children().filter(Node::is_element).collect();
        for from_end in [0, 1] {
            let mut seen = HashMap::new();
            for (position, child) in (1..).zip(&children) {
                let of_type = seen.entry(child.tag_name().name()).and_modify(|count| *count += 1).or_insert(1);
                positions[child.id().get_usize()][from_end] = [position, *of_type];
            }
            children.reverse();
        }
    }
    positions
}
