//! Text that flows within shapes: Inkscape's `flowRoot`, and SVG 2's `shape-inside` and `inline-size`.
//!
//! Unlike the HTML of a label, it keeps its SVG paints and its spaces, and its lines may each have another width.

mod lines;
mod region;
mod words;

use std::collections::HashMap;
use std::rc::Rc;

use glam::DVec2;
use usvg::roxmltree::Node;

pub(super) use self::lines::FlowedLine;
use self::region::Region;
use super::cascade::Cascade;
use super::quantity::Axis;
use super::style::ComputedStyle;
use super::syntax::{self, keyword};
use crate::base::error::{ErrorKind, Result};
use crate::load::svg::references::url_target;

/// Whether a `<text>` has its lines placed already, as Inkscape writes them for programs that cannot wrap.
pub(super) fn has_fallback(text: Node<'_, '_>) -> bool {
    let is_placed = |it: Node<'_, '_>| it.has_tag_name("textPath") || it.has_attribute("x") || it.has_attribute("y");
    !text.has_tag_name("text") || !text.has_children() || text.descendants().skip(1).any(is_placed)
}

/// The lines of an element's text, or `None` if it is not one whose text flows.
pub(super) fn lines<'a>(
    style: &Rc<ComputedStyle<'a>>,
    ids: &HashMap<&'a str, Node<'a, 'a>>,
    cascade: &Cascade<'a>,
) -> Result<Option<Vec<FlowedLine<'a>>>> {
    let (element, mut regions) = (style.element, Vec::new());
    let children = |tag| element.children().filter(move |child| child.has_tag_name(tag));
    let width = || style.length("inline-size", Axis::X).filter(|width| *width > 0.0);
    match style.tag() {
        "flowRoot" => {
            for shape in children("flowRegion").flat_map(|it| it.children()).filter(Node::is_element) {
                regions.extend(Region::inside(shape, style, ids, cascade)?);
            }
        }
        "text" if style.get("shape-inside").or(style.get("inline-size")).is_some() && !has_fallback(element) => {
            let links = syntax::words(style.get("shape-inside").unwrap_or_default());
            for &shape in links.filter_map(|link| ids.get(url_target(link)?)) {
                regions.extend(Region::inside(shape, style, ids, cascade)?);
            }
            if regions.is_empty() {
                let Some(width) = width() else { return Ok(None) };
                let left = style.point("x", "y") - DVec2::X * width * words::anchor(style);
                regions.push(Region::column(left, width));
            }
        }
        _ => return Ok(None),
    }
    let paragraphs = words::paragraphs(style, cascade)?;
    if paragraphs.iter().all(words::Paragraph::is_blank) {
        return Ok(Some(Vec::new()));
    }
    let warn = |message: &str| {
        cascade.warnings.add(ErrorKind::Unsupported, message.to_owned(), style.tag(), element.range().start);
    };
    let mode = style.ancestors().find_map(|it| it.get("writing-mode"));
    if mode.is_some_and(|mode| keyword(mode, "tb tb-rl vertical-rl vertical-lr").is_some()) {
        warn("vertical flowed text is set in horizontal lines");
    }
    let subtracts = style.get("shape-subtract").is_some_and(|it| it != "none");
    if subtracts || children("flowRegionExclude").any(|it| it.first_element_child().is_some()) {
        warn("flowed text runs over the shapes that it should avoid");
    }
    let padding = style.length("shape-padding", Axis::Diagonal).unwrap_or(0.0).max(0.0);
    let (lines, is_whole) = lines::fill(&paragraphs, &regions, padding, cascade.budget)?;
    if !is_whole {
        warn("flowed text that does not fit in its region is left out");
    }
    Ok(Some(lines))
}
