//! A cheap test of whether usvg reads a file as a browser does, so that it need not be rewritten.

use simplecss::{DeclarationTokenizer, StyleSheet};
use usvg::roxmltree::{Document, Node};

use super::cascade::is_page_size;
use super::markup::{is_svg, known_attributes};
use super::properties::{self, Property, PropertyRole, ValueGrammar};
use super::selector::{Combinator, SimpleSelector};
use super::sheet::{MergedSheet, Rule, StyleElement, matters};
use super::style::ComputedStyle;
use super::syntax::{CSS_WIDE_KEYWORDS, Declaration, declarations, keyword};
use super::variables::has_variable;
use super::write::{keeps_spaces, reads_background};
use super::{flow, label, shorthand, values};
use crate::base::sort;
use crate::load::svg::references::has_short_sheets;

pub(super) fn is_plain(
    xml: &Document<'_>,
    sources: &[StyleElement<'_>],
    sheet: &MergedSheet<'_>,
    screen: &ComputedStyle<'_>,
) -> bool {
    is_plain_sheet(xml, sources, sheet, screen)
        && xml.descendants().filter(|it| is_svg(*it)).all(|it| is_plain_element(it, screen))
}

fn is_plain_sheet(
    xml: &Document<'_>,
    sources: &[StyleElement<'_>],
    sheet: &MergedSheet<'_>,
    screen: &ComputedStyle<'_>,
) -> bool {
    let is_simple = |rule: &Rule<'_>| {
        rule.selector.0.iter().all(|(combinator, tests)| {
            let is_simple = |test: &SimpleSelector| {
                matches!(test, SimpleSelector::Tag(_) | SimpleSelector::Id(_) | SimpleSelector::Class(_))
            };
            *combinator != Combinator::LaterSibling && tests.iter().all(is_simple)
        })
    };

    if sheet.is_nested || !has_short_sheets(xml) || !sheet.rules.iter().all(is_simple) {
        return false;
    }
    if sources.iter().any(|source| !source.media.is_empty() || source.written.contains(['\\', '|'])) {
        return false;
    }
    // Both readers must have found the same declarations, in the same order of priority.
    let mut theirs = StyleSheet::new();
    for source in sources {
        theirs.parse_more(&source.written);
    }
    let theirs = theirs.rules.iter().flat_map(|rule| &rule.declarations).filter(|it| matters(it.name));
    let mut rules: Vec<_> = sheet.rules.iter().collect();
    sort::by_key(&mut rules, |rule| rule.specificity);
    let mut ours = rules.iter().flat_map(|rule| rule.declarations.iter());
    ours.clone().map(|it| (it.name, it.value)).eq(theirs.map(|it| (it.name, it.value)))
        && ours.all(|declaration| is_plain_declaration(declaration, None, screen))
}

fn is_plain_element(element: Node<'_, '_>, screen: &ComputedStyle<'_>) -> bool {
    let tag = element.tag_name().name();
    if matches!(tag, "foreignObject" | "flowRoot") || reads_background(element) || label::is_notice(element) {
        return false;
    }
    known_attributes(element).all(|attribute| {
        let (name, text) = (attribute.name(), attribute.value());
        if name != "style" {
            return properties::attribute(tag, name)
                .is_none_or(|property| is_plain_value(property, text, true, screen));
        }
        let mut theirs = DeclarationTokenizer::from(text).filter(|it| matters(it.name));
        !text.contains("/*")
            && declarations(text, 0).filter(|it| matters(it.name)).all(|ours| {
                theirs.next().is_some_and(|it| (it.name, it.value) == (ours.name, ours.value))
                    && is_plain_declaration(&ours, Some(element), screen)
            })
    })
}

/// Whether usvg reads a declaration correctly. `element` is `None` for a declaration in a style sheet.
fn is_plain_declaration(
    declaration: &Declaration<'_>,
    element: Option<Node<'_, '_>>,
    screen: &ComputedStyle<'_>,
) -> bool {
    let Declaration { name, value, is_important, .. } = *declaration;
    // In usvg the first important declaration wins.
    if is_important || name.contains(|it: char| it.is_ascii_uppercase()) {
        return false;
    }
    if let Some(longhands) = shorthand::longhands(name) {
        let is_known = name == "marker"
            || name == "font" && svgtypes::FontShorthand::from_str(value).is_ok() && !value.contains('/');
        let mut parts = longhands.iter().filter_map(|name| properties::named(name)).enumerate();
        return matches!(name, "margin" | "padding")
            || is_known
                && parts.all(|(index, property)| {
                    let part = shorthand::part(name, value, index, screen.color_context);
                    part.is_some_and(|part| is_plain_value(property, &part, false, screen))
                });
    }
    properties::named(name).is_none_or(|property| match property.role {
        _ if matches!(name, "shape-inside" | "inline-size") => value == "0" || element.is_some_and(flow::has_fallback),
        PropertyRole::Layout => true,
        PropertyRole::Own => false,
        PropertyRole::Geometry(_) => element.is_some_and(|it| {
            !property.applies_to(it.tag_name().name()) || it.parent_element().is_none() && is_page_size(value)
        }),
        // usvg does not take it for `gradientTransform` or `patternTransform`.
        _ if name == "transform" && element.is_none_or(|it| super::write::transform_name(it) != name) => false,
        PropertyRole::Presentation | PropertyRole::Style => is_plain_value(property, value, false, screen),
    })
}

fn is_plain_value(property: &Property, text: &str, is_attribute: bool, screen: &ComputedStyle<'_>) -> bool {
    match (property.name, property.grammar) {
        _ if keyword(text, CSS_WIDE_KEYWORDS).is_some() => {
            text == "inherit"
                && property.initial.is_some()
                && property.name != "font-size"
                && property.name != "paint-order"
        }
        (_, ValueGrammar::Transform) if is_attribute => text.parse::<svgtypes::Transform>().is_ok(),
        (_, ValueGrammar::Transform) if text.parse::<svgtypes::Transform>().is_err() => false,
        (_, ValueGrammar::TransformOrigin) if text.parse::<svgtypes::TransformOrigin>().is_err() => false,
        ("shape-rendering", _) if text == "optimizeSpeed" => false,
        ("white-space", _) if keeps_spaces(text) => false,
        ("baseline-shift", _) if text != "baseline" => false,
        ("vector-effect", _) => text == "none",
        _ => {
            let plain = values::plain(property, text, is_attribute, &screen.metrics, screen.color_context);
            !text.is_empty() && !has_variable(text) && plain.is_some_and(|plain| plain == text)
        }
    }
}
