//! Which declaration wins, and what its value comes to.

use std::borrow::Cow;
use std::rc::Rc;

use usvg::roxmltree::{Document, Node};

use super::budget::Budget;
use super::markup::{is_svg, known_attributes};
use super::matching::Matcher;
use super::properties::{self, Property, Role};
use super::quantity::Metrics;
use super::sheet::Sheet;
use super::style::Style;
use super::syntax::{Declaration, Scanner, WIDE_KEYWORDS, declarations, keyword, mentions, without_comments, words};
use super::variables::{Variables, has_variable};
use super::warnings::Warnings;
use super::{html, shorthand, values};
use crate::base::error::Result;
use crate::base::limits;

/// The others may depend on these, and each of these on the one before.
const FIRST: [&str; 3] = ["color-scheme", "font-size", "color"];

pub(super) struct Cascade<'a> {
    matcher: Matcher<'a>,
    pub budget: &'a Budget,
    pub warnings: &'a Warnings<'a>,
}

/// A declaration, for one of the properties that it sets.
struct Candidate<'a> {
    property: &'static Property,
    declaration: Declaration<'a>,
    /// Which of a shorthand's longhands it is.
    part: Option<usize>,
    is_attribute: bool,
}

impl<'a> Cascade<'a> {
    pub fn new(xml: &'a Document<'a>, sheet: &'a Sheet<'a>, budget: &'a Budget, warnings: &'a Warnings<'a>) -> Self {
        Self { matcher: Matcher::new(xml, &sheet.rules, budget), budget, warnings }
    }

    pub fn style(&self, element: Node<'a, 'a>, parent: &Rc<Style<'a>>) -> Result<Rc<Style<'a>>> {
        let inline = inline_style(element);
        let declared = self.declared(element, &inline)?;
        let custom: Vec<_> =
            declared.iter().filter(|it| it.name.starts_with("--")).map(|it| (it.name, it.value)).collect();
        let mut style = Style {
            element,
            parent: Some(parent.clone()),
            values: Vec::new(),
            has_css_transform: false,
            variables: Variables::within(&parent.variables, &custom, self.budget)?,
            metrics: Metrics { viewport: parent.inner_viewport, ..parent.metrics },
            inner_viewport: parent.inner_viewport,
            palette: parent.palette,
        };
        let mut candidates = candidates(element, &declared);
        candidates.sort_by_key(|it| FIRST.iter().position(|name| *name == it.property.name).unwrap_or(FIRST.len()));
        let mut settled = Vec::new();
        for candidate in candidates {
            if !settled.contains(&candidate.property.name) && self.apply(&candidate, &mut style, parent)? {
                settled.push(candidate.property.name);
            }
        }
        if parent.parent.is_none() && style.get("font-size").is_some() {
            style.metrics.root_font_size = style.metrics.font_size;
        }
        style.inner_viewport = style.own_viewport().unwrap_or(style.inner_viewport);
        Ok(Rc::new(style))
    }

    /// Whether what is written for `element` can depend on the `<use>` that shows it.
    pub fn depends_on_context(&self, element: Node<'a, 'a>) -> Result<bool> {
        let inline = inline_style(element);
        let declared = self.declared(element, &inline)?;
        declared.iter().try_for_each(|it| self.budget.spend_on(it.value))?;
        let depends = |&Candidate { property, declaration: Declaration { value, .. }, .. }: &Candidate<'_>| {
            let is_computed = ["var(", "light-dark(", "color-mix(", "calc(", "min(", "max(", "clamp("];
            let is_measured = property.is_radius() || property.name.starts_with("trans");
            value.contains('(') && is_computed.iter().any(|it| mentions(value, it))
                || is_measured && (value.contains('%') || mentions(value, "em") || mentions(value, "ex"))
                || property.initial.is_none() && value.eq_ignore_ascii_case("inherit")
        };
        Ok(element.has_tag_name("foreignObject")
            || declared.iter().any(|it| has_variable(it.value))
            || candidates(element, &declared).iter().any(depends))
    }

    /// What CSS declares for `element`, from the strongest to the weakest.
    fn declared<'b>(
        &self,
        element: Node<'a, 'a>,
        (inline, at): &'b (Cow<'_, str>, usize),
    ) -> Result<Vec<Declaration<'b>>>
    where
        'a: 'b,
    {
        let mut ranked = Vec::new();
        for rule in self.matcher.rules(element)? {
            for declaration in rule.declarations.iter() {
                self.budget.spend(4 + declaration.name.len() / 4)?;
                // Among important declarations the earlier layer wins.
                let layer = if declaration.is_important { usize::MAX - 1 - rule.layer } else { rule.layer };
                ranked.push(((declaration.is_important, layer, rule.specificity, rule.order), *declaration));
            }
        }
        self.budget.spend(element.attributes().len() + inline.len() / 8)?;
        ranked.extend(declarations(inline, *at).map(|it| ((it.is_important, usize::MAX, 0, 0), it)));
        ranked.sort_by_key(|(rank, _)| *rank);
        Ok(ranked.into_iter().rev().map(|(_, declaration)| declaration).collect())
    }

    /// Whether the candidate settles its property. One that cannot be read leaves it to the next.
    fn apply(&self, candidate: &Candidate<'_>, style: &mut Style<'a>, parent: &Style<'a>) -> Result<bool> {
        let Candidate { property, declaration, part, is_attribute } = *candidate;
        self.budget.spend_on(declaration.value)?;
        let is_root = parent.parent.is_none();
        let warn = |fault: &str| {
            if is_worth_a_warning(property, style.element) {
                self.warnings.about(&declaration, fault);
            }
        };
        let written = without_comments(declaration.value);
        let substituted =
            match has_variable(&written).then(|| style.variables.substitute(&written, self.budget)).transpose()? {
                Some(Err(fault)) => {
                    self.budget.spend(style.lineage().count())?;
                    if !is_template(style) {
                        warn(&fault.describe());
                    }
                    return Ok(true);
                }
                other => other.and_then(std::result::Result::ok),
            };
        let text = substituted.as_deref().unwrap_or(&written).trim();
        // Each level of brackets is another pass over the text.
        self.budget.spend(
            text.len() / 4 * Scanner::new(text).map(|(.., depth)| depth).max().unwrap_or(0).min(limits::SVG_CSS_DEPTH),
        )?;
        let text = match part.filter(|_| keyword(text, WIDE_KEYWORDS).is_none()) {
            Some(index) => shorthand::part(declaration.name, text, index, style.palette),
            None => Some(text).filter(|text| !text.is_empty()),
        };
        if is_root && matches!(property.role, Role::Geometry(_)) && !is_attribute && text.is_some_and(is_page_size) {
            return Ok(false);
        }
        if is_attribute && has_unit_of_css_alone(property, style.tag(), declaration.value) {
            warn("has a unit that is read only in CSS, and is ignored");
            return Ok(true);
        }
        let read =
            |text| values::plain(property, text, is_attribute, &style.metrics, style.palette).map(Cow::into_owned);
        let value = match (text.and_then(|text| keyword(text, WIDE_KEYWORDS)), property.initial) {
            (Some("inherit"), None) => parent.get(property.name).map(str::to_owned),
            (Some("initial"), Some(initial)) => read(initial),
            (Some(_), _) => None,
            (None, _) => {
                let Some(value) = text.and_then(read) else {
                    if !declaration.value.is_empty() {
                        warn("cannot be read, and is ignored");
                    }
                    // By the time that variables are known, the weaker declarations have lost.
                    return Ok(substituted.is_some());
                };
                Some(value)
            }
        };
        if let Some(value) = value {
            self.budget.spend(value.len() / 2)?;
            style.has_css_transform |= property.name == "transform" && !is_attribute;
            set(style, property, value);
        }
        Ok(true)
    }
}

fn inline_style<'a>(element: Node<'a, 'a>) -> (Cow<'a, str>, usize) {
    let attribute = element.attributes().find(|it| it.name() == "style");
    attribute.map_or(("".into(), 0), |it| (without_comments(it.value()), it.range_value().start))
}

/// From the strongest to the weakest.
fn candidates<'a>(element: Node<'a, 'a>, declared: &[Declaration<'a>]) -> Vec<Candidate<'a>> {
    let (tag, is_svg) = (element.tag_name().name(), is_svg(element) && !html::has_lost_namespace(element));
    let hints = if is_svg { Vec::new() } else { html::hints(element) };
    let mut all = Vec::new();
    for &declaration in declared.iter().chain(&hints) {
        if let Some(property) = properties::named(declaration.name) {
            all.push(Candidate { property, declaration, part: None, is_attribute: false });
        } else if let Some(longhands) = shorthand::longhands(declaration.name) {
            let longhands = longhands.iter().filter_map(|name| properties::named(name)).zip(0..);
            all.extend(longhands.map(|(property, it)| Candidate {
                property,
                declaration,
                part: Some(it),
                is_attribute: false,
            }));
        }
    }
    if is_svg {
        all.retain(|it| it.property.applies_to(tag));
        for attribute in known_attributes(element) {
            let (name, value, at) = (attribute.name(), attribute.value(), attribute.range_value().start);
            let declaration = Declaration { name, value, is_important: false, at };
            let property = properties::attribute(tag, name);
            all.extend(property.map(|property| Candidate { property, declaration, part: None, is_attribute: true }));
        }
    }
    all
}

fn set(style: &mut Style<'_>, property: &'static Property, value: String) {
    match property.name {
        "color-scheme" => style.palette.is_dark = words(&value).filter(|it| *it != "only").eq(["dark"]),
        "color" => style.palette.current = style.palette.read(&value).unwrap_or(style.palette.current),
        "font-size" => {
            style.metrics.font_size = style.metrics.length(&value, style.metrics.font_size).unwrap_or(f64::MAX);
        }
        _ => {}
    }
    style.values.push((property, value));
}

/// Whether a size depends on the page that the drawing was on.
pub(super) fn is_page_size(size: &str) -> bool {
    size.parse::<svgtypes::Length>().is_err() || size.ends_with('%')
}

/// A shape's own attributes have the units of SVG 1.1, as in other renderers and in stored snapshots.
fn has_unit_of_css_alone(property: &Property, tag: &str, text: &str) -> bool {
    matches!(property.role, Role::Geometry(_))
        && keyword(tag, "rect circle ellipse").is_some()
        && text.trim().split_once(char::is_alphabetic).is_some_and(|(number, _)| number.parse::<f64>().is_ok())
        && text.trim().to_ascii_lowercase().parse::<svgtypes::Length>().is_err()
}

/// Whether only its copies are drawn, whose variables come from each `<use>`.
fn is_template(style: &Style<'_>) -> bool {
    let is_resource = |tag| keyword(tag, "linearGradient radialGradient pattern marker mask clipPath filter").is_some();
    let mut around = style.lineage().take_while(|it| !is_resource(it.tag()));
    let is_used = |it: &Style<'_>| it.parent.as_ref().is_some_and(|parent| parent.tag() == "use");
    around.any(|it| it.tag() == "defs" || it.tag() == "symbol" && !is_used(it))
}

fn is_worth_a_warning(property: &Property, element: Node<'_, '_>) -> bool {
    match property.name {
        "shape-rendering" | "text-rendering" | "image-rendering" => false,
        "background-color" => element.parent_element().is_none() || !is_svg(element),
        "color" | "font-size" | "backdrop-filter" => true,
        _ => is_svg(element) && property.role != Role::Layout,
    }
}
