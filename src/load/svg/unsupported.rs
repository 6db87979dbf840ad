//! A warning about the SVG features that usvg silently ignores.

use usvg::roxmltree::{Document, Node};

use super::references::own_properties;
use crate::base::error::{Error, ErrorKind};

/// A warning that lists the unsupported features in `xml`, if it has any.
pub(super) fn warning(xml: &Document<'_>) -> Option<Error> {
    const PAINTS: [&str; 2] = ["FillPaint", "StrokePaint"];
    let kind = |element: Node<'_, '_>| {
        let is_external =
            || own_properties(element).any(|(name, link)| name == "href" && !link.trim().starts_with('#'));
        let inputs = || ["in", "in2"].into_iter().filter_map(|name| element.attribute(name));
        match element.tag_name().name() {
            "altGlyph" => Some("`altGlyph`"),
            "meshgradient" | "meshGradient" => Some("mesh gradients"),
            "image" if own_properties(element).any(|(name, link)| name == "href" && is_damaged(link)) => {
                Some("an image whose data is damaged")
            }
            "use" if is_external() => Some("parts of other files"),
            name if name.starts_with("fe") && inputs().any(|input| PAINTS.contains(&input)) => {
                Some("a filter's FillPaint or StrokePaint")
            }
            _ => None,
        }
    };
    let mut kinds: Vec<_> = xml.descendants().filter(Node::is_element).filter_map(kind).collect();
    kinds.sort_unstable();
    kinds.dedup();
    (!kinds.is_empty())
        .then(|| Error::new(ErrorKind::Unsupported, format!("left out of the drawing: {}", kinds.join(", "))))
}

/// Whether a link holds base64 that usvg would silently fail to decode.
fn is_damaged(link: &str) -> bool {
    let Some((_, data)) = link.trim_start().strip_prefix("data:").and_then(|rest| rest.split_once(";base64,")) else {
        return false;
    };
    let digits = data.bytes().filter(|byte| byte.is_ascii_alphanumeric() || b"+/".contains(byte)).count();
    // The full check costs as much as reading the image, so it is for the few that may fail it.
    let padding = data
        .bytes()
        .rev()
        .take_while(|byte| *byte == b'=' || byte.is_ascii_whitespace())
        .filter(|byte| *byte == b'=')
        .count();
    let is_sound = digits + padding + data.bytes().filter(u8::is_ascii_whitespace).count() == data.len()
        && (digits + padding).is_multiple_of(4)
        && padding < 3;
    !is_sound && data_url::DataUrl::process(link).is_ok_and(|url| url.decode_to_vec().is_err())
}
