//! The properties of an element, by attribute and by CSS, before usvg has resolved them.

use std::cell::Cell;

use simplecss::{AttributeOperator, DeclarationTokenizer, Element, PseudoClass, StyleSheet};
use usvg::roxmltree::{Document, Node};

/// Whether simplecss may read the style sheets. Its time and its memory grow with the square of their length.
pub(super) fn has_short_sheets(xml: &Document<'_>) -> bool {
    let runs =
        xml.descendants().filter(|node| node.has_tag_name("style")).flat_map(|style| style.children().chain([style]));
    runs.map(|run| if run.is_text() { run.text().map_or(0, str::len) } else { 16 }).sum::<usize>() <= 8 << 10
}

/// The text of each `<style>` element, or an empty list if the sheets are too long for simplecss.
///
/// `css` never leaves long sheets to usvg, and its own output is measured afterwards.
pub(super) fn style_texts(xml: &Document<'_>) -> Vec<String> {
    let text = |style: Node<'_, '_>| style.children().filter(Node::is_text).filter_map(|text| text.text()).collect();
    let styles = xml.descendants().filter(|node| node.has_tag_name("style"));
    if has_short_sheets(xml) { styles.map(text).collect() } else { Vec::new() }
}

pub(super) fn style_sheet(texts: &[String]) -> StyleSheet<'_> {
    let mut sheet = StyleSheet::new();
    for text in texts {
        sheet.parse_more(text);
    }
    sheet
}

/// The names and values that `element` gives itself, as attributes or in its `style`.
pub(super) fn own_properties<'a>(element: Node<'a, '_>) -> impl Iterator<Item = (&'a str, &'a str)> {
    let style = DeclarationTokenizer::from(element.attribute("style").unwrap_or_default());
    let attributes = element.attributes().map(|attribute| (attribute.name(), attribute.value()));
    attributes.chain(style.map(|declaration| (declaration.name, declaration.value)))
}

/// The id in `url(#id)`.
pub(super) fn url_target(value: &str) -> Option<&str> {
    let id = value.trim_start().strip_prefix("url(")?.trim_start_matches(['"', '\'', ' ']).strip_prefix('#')?;
    id.split(['(', ')', '"', '\'', ' ']).next()
}

/// Whether `element` is a clip path that is the same whatever it clips, so that usvg makes it once.
pub(super) fn is_shared_clip(element: Node<'_, '_>) -> bool {
    element.has_tag_name("clipPath")
        && element.attribute("clipPathUnits").is_none_or(|units| units == "userSpaceOnUse")
        && own_properties(element).all(|(name, _)| name != "clip-path")
}

/// An element for selectors to match, at a cost of one from `steps` for each move to another.
///
/// A selector backtracks, and can take time exponential in its length. This ends it when the steps run out.
#[derive(Clone, Copy)]
pub(super) struct StepLimitedElement<'a> {
    pub element: Node<'a, 'a>,
    pub steps: &'a Cell<u64>,
}

impl<'a> StepLimitedElement<'a> {
    fn step(self, to: Option<Node<'a, 'a>>) -> Option<Self> {
        self.steps.set(self.steps.get().checked_sub(1)?);
        Some(Self { element: to?, ..self })
    }
}

impl Element for StepLimitedElement<'_> {
    fn parent_element(&self) -> Option<Self> {
        self.step(self.element.parent_element())
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        self.step(self.element.prev_sibling_element())
    }

    fn has_local_name(&self, name: &str) -> bool {
        self.element.tag_name().name() == name
    }

    fn attribute_matches(&self, name: &str, operator: AttributeOperator<'_>) -> bool {
        self.element.attribute(name).is_some_and(|value| operator.matches(value))
    }

    fn pseudo_class_matches(&self, class: PseudoClass<'_>) -> bool {
        class == PseudoClass::FirstChild && self.element.prev_sibling_element().is_none()
    }
}
