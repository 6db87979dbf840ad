//! The parts of SVG that usvg passes over.

use usvg::roxmltree::{Document, Node};

use super::references::own_properties;
use crate::base::error::{Error, ErrorKind};

/// Names the kinds of thing that `xml` has and the drawing lacks.
pub(super) fn warning(xml: &Document<'_>) -> Option<Error> {
    const PAINTS: [&str; 4] = ["BackgroundImage", "BackgroundAlpha", "FillPaint", "StrokePaint"];
    let kind = |element: Node<'_, '_>| {
        let has_words = || element.descendants().any(|node| node.text().is_some_and(|text| !text.trim().is_empty()));
        let is_external =
            || own_properties(element).any(|(name, link)| name == "href" && !link.trim().starts_with('#'));
        let inputs = || ["in", "in2"].into_iter().filter_map(|name| element.attribute(name));
        match element.tag_name().name() {
            "flowRoot" if has_words() => Some("flowed text"),
            "glyph" => Some("SVG fonts"),
            "meshgradient" | "meshGradient" => Some("mesh gradients"),
            "use" if is_external() => Some("parts of other files"),
            name if name.starts_with("fe") && inputs().any(|input| PAINTS.contains(&input)) => {
                Some("the background or a paint as a filter's input")
            }
            _ => None,
        }
    };
    let mut kinds: Vec<_> = xml.descendants().filter(Node::is_element).filter_map(kind).collect();
    kinds.sort_unstable();
    kinds.dedup();
    let warning = Error::new(ErrorKind::Unsupported, format!("left out of the drawing: {}", kinds.join(", ")));
    match kinds[..] {
        [] => None,
        _ if kinds.contains(&"flowed text") => {
            Some(warning.with_hint("Inkscape's Text > Convert to Text makes plain text of it"))
        }
        _ => Some(warning),
    }
}
