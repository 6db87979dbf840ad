//! Warnings for mistakes that SVG tells a renderer to ignore: references to nothing, and path data that breaks off.

use std::cell::LazyCell;
use std::collections::HashSet;

use svgtypes::PathParser;
use usvg::roxmltree::{Document, Node};

use super::references::{own_properties, url_target};
use super::xml::at;
use crate::base::error::Error;

/// A warning for the first mistake of each kind.
pub(super) fn warnings(xml: &Document<'_>) -> impl Iterator<Item = Error> {
    let ids = LazyCell::new(|| xml.descendants().filter_map(|node| node.attribute("id")).collect::<HashSet<_>>());
    let dangling = xml.descendants().find_map(|element| {
        let (name, id) = references(element).find(|(_, id)| !ids.contains(id))?;
        Some(at(Error::invalid(format!("`{name}` refers to #{id:.60}, which is not in the file")), element))
    });
    let broken = xml.descendants().find(|&element| breaks_off(element)).map(|path| {
        at(Error::invalid("the path is drawn only up to an error in its `d`"), path)
            .with_hint("look for NaN, or another word where a number should be")
    });
    dangling.into_iter().chain(broken)
}

/// Each property that refers to an id, with that id. `css` checks filters, and a paint with a fallback needs no check.
fn references<'a>(element: Node<'a, '_>) -> impl Iterator<Item = (&'a str, &'a str)> {
    let is_use = element.has_tag_name("use");
    let may_refer = is_use || element.attributes().any(|it| it.name() != "d" && it.value().contains("url("));
    may_refer.then(|| own_properties(element)).into_iter().flatten().filter_map(move |(name, value)| {
        let id = match name {
            "href" if is_use => value.trim().strip_prefix('#'),
            "fill" | "stroke" | "clip-path" | "mask" | "marker" | "marker-start" | "marker-mid" | "marker-end" => {
                url_target(value).filter(|_| value.trim_end().ends_with(')') && value.matches(')').count() == 1)
            }
            _ => None,
        };
        Some((name, id?))
    })
}

/// Whether a path's data has an error. Parsing every path twice would slow each load, so this finds only what scripts
/// write: NaN, undefined, null and Infinity.
fn breaks_off(element: Node<'_, '_>) -> bool {
    let data = element.attribute("d").filter(|_| element.has_tag_name("path")).unwrap_or_default();
    data.trim() != "none"
        && memchr::memchr2(b'n', b'N', data.as_bytes()).is_some()
        && PathParser::from(data).any(|segment| segment.is_err())
}
