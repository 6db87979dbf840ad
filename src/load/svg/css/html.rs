//! The styles that HTML has without any CSS.

use usvg::roxmltree::Node;

use super::syntax::{Declaration, declarations, keyword};

/// The default styles that a browser gives to each tag.
const DEFAULTS: [(&str, &str); 17] = [
    ("div body html section article header footer table tr li dd dt center", "display:block"),
    ("p ul ol pre blockquote", "display:block;margin:1em 0"),
    ("h1 h2 h3 h4 h5 h6", "display:block;font-weight:bold;margin:.8em 0"),
    ("head style script title svg select textarea annotation", "display:none"),
    ("ul ol", "padding-left:40px"),
    ("h1", "font-size:2em"),
    ("h2", "font-size:1.5em"),
    ("h3", "font-size:1.17em"),
    ("b strong th", "font-weight:bold"),
    ("i em cite", "font-style:italic"),
    ("u ins", "text-decoration:underline"),
    ("s strike del", "text-decoration:line-through"),
    ("small sub sup", "font-size:smaller"),
    ("code pre tt kbd", "font-family:monospace"),
    ("pre", "white-space:pre"),
    ("center", "text-align:center"),
    ("hr", "display:block;margin:.5em 0"),
];

/// Whether an element is HTML that has lost its namespace, as in SVG that was copied out of a page.
pub(super) fn has_lost_namespace(element: Node<'_, '_>) -> bool {
    keyword(element.tag_name().name(), "div span p b i u em strong font br ul ol li h1 h2 h3").is_some()
}

/// The declarations that an HTML element's attributes and tag imply, from the highest priority to the lowest.
pub(super) fn hints<'a>(element: Node<'a, 'a>) -> Vec<Declaration<'a>> {
    let at = element.range().start;
    let attributes = [("color", "color"), ("face", "font-family"), ("align", "text-align")].into_iter();
    let attributes = attributes.filter_map(|(from, name)| {
        Some(Declaration { name, value: element.attribute(from)?, is_important: false, at })
    });
    let defaults = DEFAULTS.iter().filter(|(tags, _)| keyword(element.tag_name().name(), tags).is_some());
    attributes.chain(defaults.flat_map(|(_, css)| declarations(css, at))).collect()
}
