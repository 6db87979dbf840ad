//! The parts of SVG that are not drawn.

use std::collections::HashSet;

use usvg::roxmltree::{Document, Node};

use super::references::{own_properties, style_sheet, style_texts, url_target};

pub(super) const TEXT: &str = "text";

/// Keeps usvg from building what would be left out, whatever that would cost.
pub(super) const STYLE_SHEET: &str =
    "* { mask: none !important; filter: none !important } pattern > * { display: none !important }";

/// The kinds of thing that `xml` uses and the drawing lacks. What is defined but never used does not count.
pub(super) fn names(xml: &Document<'_>) -> Vec<&'static str> {
    let texts = style_texts(xml);
    let sheet = style_sheet(&texts);
    let rules = sheet.rules.iter().flat_map(|rule| &rule.declarations);
    let elements = || xml.descendants().filter(Node::is_element);
    let properties = elements().flat_map(own_properties).chain(rules.map(|it| (it.name, it.value)));

    let (mut set, mut paints) = (HashSet::new(), HashSet::new());
    for (name, value) in properties {
        match name {
            "fill" | "stroke" => paints.extend(url_target(value)),
            "filter" | "mask" | "mix-blend-mode" if !["none", "normal", ""].contains(&value.trim()) => {
                set.insert(name);
            }
            _ => {}
        }
    }
    let has = |tag: &str, counts: &dyn Fn(Node<'_, '_>) -> bool| {
        elements().any(|element| element.tag_name().name() == tag && counts(element))
    };
    let has_words = |element: Node<'_, '_>| {
        element.descendants().any(|node| node.text().is_some_and(|text| !text.trim().is_empty()))
    };
    let is_paint = |element: Node<'_, '_>| element.attribute("id").is_some_and(|id| paints.contains(id));
    let is_external = |element: Node<'_, '_>| {
        own_properties(element).any(|(name, link)| name == "href" && link.trim().find('#') != Some(0))
    };
    let kinds = [
        (TEXT, ["text", "flowRoot", "foreignObject"].iter().any(|tag| has(tag, &has_words))),
        ("filters", set.contains("filter")),
        ("masks", set.contains("mask")),
        ("patterns", has("pattern", &is_paint)),
        ("images", has("image", &|_| true)),
        ("blend modes", set.contains("mix-blend-mode")),
        ("parts of other files", has("use", &is_external)),
    ];
    kinds.into_iter().filter_map(|(name, is_used)| is_used.then_some(name)).collect()
}
