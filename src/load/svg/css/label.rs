//! The HTML in `foreignObject`, as lines of plain words.

mod content;
mod decoration;
mod layout;

use std::rc::Rc;

use glam::DVec2;
use usvg::roxmltree::Node;

use self::content::TextStyle;
pub(super) use self::layout::is_ideograph;
use self::layout::{LayoutItem, TextLine};
use super::cascade::Cascade;
use super::color::hex;
use super::markup::{XmlWriter, is_svg};
use super::style::ComputedStyle;
use super::syntax::keyword;
use crate::base::error::{ErrorKind, Result};

/// The notices that draw.io writes for viewers that lack `foreignObject`.
const NOTICES: [&str; 4] = [
    "Text is not SVG - cannot display",
    "Viewer does not support full SVG 1.1",
    "[Not supported by viewer]",
    "[Object]",
];

/// Whether an element is the `<switch>` that ends a draw.io file. A browser takes its empty first choice.
pub(super) fn is_notice(element: Node<'_, '_>) -> bool {
    element.has_tag_name("switch")
        && element.first_element_child().is_some_and(|first| {
            first.has_tag_name("g")
                && first.first_element_child().is_none()
                && first.attribute("requiredFeatures").is_some_and(|it| it.ends_with("#Extensibility"))
        })
}

/// The SVG to draw for a `foreignObject`. `None` leaves it to the file's own fallback, if there is one. The ids that
/// it makes up are numbered after `serial`.
pub(super) fn markup<'a>(
    style: &Rc<ComputedStyle<'a>>,
    cascade: &Cascade<'a>,
    serial: &mut usize,
) -> Result<Option<String>> {
    let (element, size) = (style.element, style.point("width", "height"));
    let is_choice = element.parent_element().is_some_and(|parent| parent.has_tag_name("switch"));
    let mut later = element.next_siblings().skip(1).take_while(|_| is_choice && cascade.budget.take(1));
    let fallback = later.find(|it| is_svg(*it) && keyword(it.tag_name().name(), "foreignObject title desc").is_none());
    let is_for_editor = element.attribute("requiredExtensions").is_some_and(|it| !it.contains("w3.org"));
    let is_hidden = size.min_element() <= 0.0 && style.get("overflow") != Some("visible");
    if is_for_editor || is_hidden || style.get("display") == Some("none") {
        return Ok(None);
    }
    let items = layout::arrange(&content::read(style, cascade)?, style.point("x", "y"), size, cascade.budget)?;
    let lines: Vec<_> =
        items.iter().filter_map(|item| if let LayoutItem::Line(line) = item { Some(line) } else { None }).collect();
    if fallback.is_some_and(|fallback| {
        lines.is_empty() || !is_poor_fallback(fallback, &lines) && !is_styled(&items, &lines, fallback)
    }) {
        return Ok(None);
    }
    let warn = |message: &str| {
        cascade.warnings.add(ErrorKind::Unsupported, message.to_owned(), "foreignObject", element.range().start);
    };
    if !lines.is_empty() {
        warn("HTML labels in foreignObject are drawn as plain text, which may wrap differently than in a browser");
    }
    if element.descendants().any(|it| keyword(it.tag_name().name(), "img svg canvas video iframe input").is_some()) {
        warn("pictures and controls in foreignObject are left out");
    }
    Ok((!items.is_empty()).then(|| write(&items, serial)))
}

/// Whether the fallback is a notice, is cut short, shows markup, or has on one line what takes several.
fn is_poor_fallback(fallback: Node<'_, '_>, lines: &[&TextLine]) -> bool {
    let text: String = fallback.descendants().filter(Node::is_text).filter_map(|it| it.text()).collect();
    let text = text.trim();
    let words: String = lines.iter().flat_map(|line| &line.runs).map(|run| run.text.as_str()).collect();
    NOTICES.contains(&text)
        || text.ends_with("...") && !words.ends_with("...")
        || text.contains('<') && !words.contains('<')
        || is_plain_text(fallback) && lines.len() > 1
}

/// Whether the HTML has a background or styled words, which a fallback of plain text lacks.
fn is_styled(items: &[LayoutItem], lines: &[&TextLine], fallback: Node<'_, '_>) -> bool {
    let has_styled_words = lines.iter().flat_map(|line| &line.runs).any(|run| run.text_style.is_marked_up);
    is_plain_text(fallback)
        && (has_styled_words || items.iter().any(|item| matches!(item, LayoutItem::Background { .. })))
}

/// Whether the fallback is one line in one style.
fn is_plain_text(fallback: Node<'_, '_>) -> bool {
    fallback.has_tag_name("text") && fallback.first_element_child().is_none()
}

/// Warns if an element that is no block of HTML has what only those can draw.
pub(super) fn warn_of_decoration(style: &ComputedStyle<'_>, cascade: &Cascade<'_>) {
    for name in ["backdrop-filter", "background-image"] {
        if style.get(name).is_some_and(|value| value != "none") {
            let message = format!("`{name}` is drawn only on a block of HTML in foreignObject");
            cascade.warnings.add(ErrorKind::Unsupported, message, style.tag(), style.element.range().start);
        }
    }
}

/// The `text-anchor` of a line that is placed by the point at the fraction `align` of its width.
pub(super) fn text_anchor(align: f64) -> &'static str {
    ["start", "middle", "end"][(align * 2.0) as usize]
}

fn write(items: &[LayoutItem], serial: &mut usize) -> String {
    // HTML takes none of these from the SVG around it.
    let mut out = XmlWriter::default();
    out.raw(r#"<g stroke="none" fill-opacity="1" dominant-baseline="auto" writing-mode="lr-tb">"#);
    for item in items {
        match item {
            &LayoutItem::Background { corner, size, color } => {
                let DVec2 { x, y } = corner;
                out.raw("<rect").number("x", x).number("y", y).number("width", size.x).number("height", size.y);
                out.attribute("fill", &hex(color)).raw("/>");
            }
            LayoutItem::Decoration { corner, decoration } => {
                *serial += 1;
                decoration.write(*corner, *serial, &mut out);
            }
            LayoutItem::Line(TextLine { anchor, align, runs }) => {
                out.raw("<text")
                    .number("x", anchor.x)
                    .number("y", anchor.y)
                    .attribute("text-anchor", text_anchor(*align));
                out.raw(r#" xml:space="preserve">"#);
                for run in runs {
                    write_text_style(out.raw("<tspan"), &run.text_style);
                    out.raw(">").text(&run.text).raw("</tspan>");
                }
                out.raw("</text>");
            }
        }
    }
    out.raw("</g>");
    out.0
}

fn write_text_style(out: &mut XmlWriter, text_style: &TextStyle) {
    out.attribute("fill", &hex(text_style.color)).number("font-size", text_style.size);
    out.attribute("font-weight", if text_style.is_bold { "bold" } else { "normal" });
    out.attribute("font-style", if text_style.is_italic { "italic" } else { "normal" });
    for (name, value) in [
        ("font-family", text_style.family.as_deref()),
        ("text-decoration", text_style.decoration),
        ("baseline-shift", text_style.shift),
    ] {
        if let Some(value) = value {
            out.attribute(name, value);
        }
    }
}
