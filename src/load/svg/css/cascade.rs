//! The cascade: which declaration wins, and what its computed value is.

use std::borrow::Cow;
use std::rc::Rc;

use usvg::roxmltree::{Document, Node};

use super::budget::StepBudget;
use super::keyframes::KeyframeRules;
use super::markup::is_svg;
use super::matching::SelectorMatcher;
use super::properties::{self, Property, PropertyRole};
use super::quantity::LengthContext;
use super::sheet::MergedSheet;
use super::smil::FrozenValues;
use super::style::ComputedStyle;
use super::syntax::{
    CSS_WIDE_KEYWORDS, CssScanner, Declaration, declarations, keyword, mentions, without_comments, words,
};
use super::variables::{Variables, has_variable};
use super::warnings::CssWarnings;
use super::{html, shorthand, values};
use crate::base::error::Result;
use crate::base::limits;

/// The properties to compute first, in order. Each may depend on those before it, and any other on all of them.
const FIRST: [&str; 3] = ["color-scheme", "font-size", "color"];

pub(super) struct Cascade<'a> {
    matcher: SelectorMatcher<'a>,
    keyframes: &'a KeyframeRules<'a>,
    pub frozen: &'a FrozenValues<'a>,
    pub budget: &'a StepBudget,
    pub warnings: &'a CssWarnings<'a>,
}

/// A declaration, for one of the properties that it sets.
struct CandidateDeclaration<'a> {
    property: &'static Property,
    declaration: Declaration<'a>,
    /// The index of `property` among the longhands, if the declaration is a shorthand.
    part: Option<usize>,
    is_attribute: bool,
}

impl<'a> Cascade<'a> {
    pub fn new(
        xml: &'a Document<'a>,
        sheet: &'a MergedSheet<'a>,
        frozen: &'a FrozenValues<'a>,
        budget: &'a StepBudget,
        warnings: &'a CssWarnings<'a>,
    ) -> Self {
        let matcher = SelectorMatcher::new(xml, &sheet.rules, budget);
        Self { matcher, keyframes: &sheet.keyframes, frozen, budget, warnings }
    }

    pub fn style(&self, element: Node<'a, 'a>, parent: &Rc<ComputedStyle<'a>>) -> Result<Rc<ComputedStyle<'a>>> {
        let inline = inline_style(element);
        let mut declared = self.declared(element, &inline)?;
        let style = self.computed(element, parent, &declared)?;
        // Which animations an element has is itself a result of the cascade.
        let held = self.keyframes.held(&style, self.budget, self.warnings)?;
        if held.is_empty() {
            return Ok(style);
        }
        insert_animated(&mut declared, held);
        self.computed(element, parent, &declared)
    }

    fn computed(
        &self,
        element: Node<'a, 'a>,
        parent: &Rc<ComputedStyle<'a>>,
        declared: &[Declaration<'_>],
    ) -> Result<Rc<ComputedStyle<'a>>> {
        let custom: Vec<_> =
            declared.iter().filter(|it| it.name.starts_with("--")).map(|it| (it.name, it.value)).collect();
        let mut style = ComputedStyle {
            element,
            parent: Some(parent.clone()),
            values: Vec::new(),
            has_css_transform: false,
            variables: Variables::inheriting(&parent.variables, &custom, self.budget)?,
            metrics: LengthContext { viewport: parent.inner_viewport, ..parent.metrics },
            inner_viewport: parent.inner_viewport,
            color_context: parent.color_context,
        };
        let mut candidates = candidates(element, declared, self.frozen);
        candidates.sort_by_key(|it| FIRST.iter().position(|name| *name == it.property.name).unwrap_or(FIRST.len()));
        let mut decided = Vec::new();
        for candidate in candidates {
            if !decided.contains(&candidate.property.name) && self.apply(&candidate, &mut style, parent)? {
                decided.push(candidate.property.name);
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
        let depends =
            |&CandidateDeclaration { property, declaration: Declaration { value, .. }, .. }: &CandidateDeclaration<
                '_,
            >| {
                let is_computed = ["var(", "light-dark(", "color-mix(", "calc(", "min(", "max(", "clamp("];
                let is_measured = property.is_radius() || property.name.starts_with("trans");
                value.contains('(') && is_computed.iter().any(|it| mentions(value, it))
                    || is_measured && (value.contains('%') || mentions(value, "em") || mentions(value, "ex"))
                    || property.initial.is_none() && value.eq_ignore_ascii_case("inherit")
                    || property.name == "animation-name"
            };
        Ok(element.has_tag_name("foreignObject")
            || declared.iter().any(|it| has_variable(it.value))
            || candidates(element, &declared, self.frozen).iter().any(depends))
    }

    /// The CSS declarations for `element`, from the highest priority to the lowest.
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
        let mut declared = ranked.into_iter().rev().map(|(_, declaration)| declaration).collect();
        insert_animated(&mut declared, self.frozen.overrides(element));
        Ok(declared)
    }

    /// Applies a candidate, and returns whether it decides its property. An invalid one leaves that to the next.
    fn apply(
        &self,
        candidate: &CandidateDeclaration<'_>,
        style: &mut ComputedStyle<'a>,
        parent: &ComputedStyle<'a>,
    ) -> Result<bool> {
        let CandidateDeclaration { property, declaration, part, is_attribute } = *candidate;
        self.budget.spend_on(declaration.value)?;
        let is_root = parent.parent.is_none();
        let warn = |problem: &str| {
            if is_worth_a_warning(property, style.element) {
                self.warnings.about(&declaration, problem);
            }
        };
        let written = without_comments(declaration.value);
        let substituted =
            match has_variable(&written).then(|| style.variables.substitute(&written, self.budget)).transpose()? {
                Some(Err(problem)) => {
                    self.budget.spend(style.ancestors().count())?;
                    if !is_template(style) {
                        warn(&problem.describe());
                    }
                    return Ok(true);
                }
                other => other.and_then(std::result::Result::ok),
            };
        let text = substituted.as_deref().unwrap_or(&written).trim();
        // Each level of brackets is another pass over the text.
        self.budget.spend(
            text.len() / 4
                * CssScanner::new(text).map(|(.., depth)| depth).max().unwrap_or(0).min(limits::SVG_CSS_DEPTH),
        )?;
        let text = match part.filter(|_| keyword(text, CSS_WIDE_KEYWORDS).is_none()) {
            Some(index) => shorthand::part(declaration.name, text, index, style.color_context),
            None => (!text.is_empty()).then(|| text.into()),
        };
        let text = text.as_deref();
        if is_root
            && matches!(property.role, PropertyRole::Geometry(_))
            && !is_attribute
            && text.is_some_and(is_page_size)
        {
            return Ok(false);
        }
        if is_attribute && has_css_only_unit(property, style.tag(), declaration.value) {
            warn("is ignored: its unit is allowed only in CSS");
            return Ok(true);
        }
        let read = |text| {
            values::plain(property, text, is_attribute, &style.metrics, style.color_context).map(Cow::into_owned)
        };
        let value = match (text.and_then(|text| keyword(text, CSS_WIDE_KEYWORDS)), property.initial) {
            (Some("inherit"), None) => parent.get(property.name).map(str::to_owned),
            (Some("initial"), Some(initial)) => read(initial),
            (Some(_), _) => None,
            (None, _) => {
                let Some(value) = text.and_then(read) else {
                    if !declaration.value.is_empty() {
                        warn("cannot be read, and is ignored");
                    }
                    // By the time that variables are known, declarations of lower priority have lost.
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

/// Inserts animated values, which override all declarations but the important ones.
fn insert_animated<'a>(declared: &mut Vec<Declaration<'a>>, animated: impl IntoIterator<Item = Declaration<'a>>) {
    let important = declared.partition_point(|it| it.is_important);
    declared.splice(important..important, animated);
}

fn inline_style<'a>(element: Node<'a, 'a>) -> (Cow<'a, str>, usize) {
    let attribute = element.attributes().find(|it| it.name() == "style");
    attribute.map_or(("".into(), 0), |it| (without_comments(it.value()), it.range_value().start))
}

/// The candidates from CSS and from attributes, from the highest priority to the lowest.
fn candidates<'a>(
    element: Node<'a, 'a>,
    declared: &[Declaration<'a>],
    frozen: &'a FrozenValues<'a>,
) -> Vec<CandidateDeclaration<'a>> {
    let (tag, is_svg) = (element.tag_name().name(), is_svg(element) && !html::has_lost_namespace(element));
    let hints = if is_svg { Vec::new() } else { html::hints(element) };
    let mut all = Vec::new();
    for &declaration in declared.iter().chain(&hints) {
        if let Some(property) = properties::named(declaration.name) {
            all.push(CandidateDeclaration { property, declaration, part: None, is_attribute: false });
        } else if let Some(longhands) = shorthand::longhands(declaration.name) {
            let longhands = longhands.iter().filter_map(|name| properties::named(name)).zip(0..);
            all.extend(longhands.map(|(property, it)| CandidateDeclaration {
                property,
                declaration,
                part: Some(it),
                is_attribute: false,
            }));
        }
    }
    if is_svg {
        all.retain(|it| it.property.applies_to(tag));
        for declaration in frozen.attributes(element).map(Declaration::from) {
            let property = properties::attribute(tag, declaration.name);
            all.extend(property.map(|property| CandidateDeclaration {
                property,
                declaration,
                part: None,
                is_attribute: true,
            }));
        }
    }
    all
}

fn set(style: &mut ComputedStyle<'_>, property: &'static Property, value: String) {
    match property.name {
        "color-scheme" => style.color_context.is_dark = words(&value).filter(|it| *it != "only").eq(["dark"]),
        "color" => {
            style.color_context.current = style.color_context.read(&value).unwrap_or(style.color_context.current);
        }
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

/// Whether a shape's attribute has a unit that only CSS allows. Attributes keep the units of SVG 1.1, as in other
/// renderers and in stored snapshots.
fn has_css_only_unit(property: &Property, tag: &str, text: &str) -> bool {
    matches!(property.role, PropertyRole::Geometry(_))
        && keyword(tag, "rect circle ellipse").is_some()
        && text.trim().split_once(char::is_alphabetic).is_some_and(|(number, _)| number.parse::<f64>().is_ok())
        && text.trim().to_ascii_lowercase().parse::<svgtypes::Length>().is_err()
}

/// Whether an element is drawn only through `<use>`, from which its copies get their variables.
fn is_template(style: &ComputedStyle<'_>) -> bool {
    let is_resource = |tag| keyword(tag, "linearGradient radialGradient pattern marker mask clipPath filter").is_some();
    let mut around = style.ancestors().take_while(|it| !is_resource(it.tag()));
    let is_used = |it: &ComputedStyle<'_>| it.parent.as_ref().is_some_and(|parent| parent.tag() == "use");
    around.any(|it| it.tag() == "defs" || it.tag() == "symbol" && !is_used(it))
}

fn is_worth_a_warning(property: &Property, element: Node<'_, '_>) -> bool {
    match property.name {
        "shape-rendering" | "text-rendering" | "image-rendering" => false,
        "background-image" if element.has_tag_name("foreignObject") => true,
        "background-color" | "background-image" => element.parent_element().is_none() || !is_svg(element),
        "color" | "font-size" | "backdrop-filter" => true,
        _ => is_svg(element) && property.role != PropertyRole::Layout,
    }
}
