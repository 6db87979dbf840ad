//! Writing XML, and telling which elements and attributes usvg reads.

use usvg::roxmltree::{Attribute, NS_XML_URI, Node};

use super::quantity::format_number;
use super::syntax::Declaration;

pub(super) const SVG: &str = "http://www.w3.org/2000/svg";
pub(super) const XLINK: &str = "http://www.w3.org/1999/xlink";

pub(super) fn is_svg(node: Node<'_, '_>) -> bool {
    node.is_element() && node.tag_name().namespace().is_none_or(|name| name == SVG)
}

/// An element's attributes, except those that editors add in namespaces of their own.
pub(super) fn known_attributes<'a>(element: Node<'a, 'a>) -> impl Iterator<Item = Attribute<'a, 'a>> {
    element.attributes().filter(|it| matches!(it.namespace(), None | Some(SVG | XLINK | NS_XML_URI)))
}

/// An attribute, which may have its value from an animation.
#[derive(Clone, Copy)]
pub(super) struct PlainAttribute<'a> {
    pub namespace: Option<&'a str>,
    pub name: &'a str,
    pub value: &'a str,
    /// An offset in the file, at or before the value's first byte.
    pub at: usize,
}

impl<'a> From<Attribute<'a, 'a>> for PlainAttribute<'a> {
    fn from(it: Attribute<'a, 'a>) -> Self {
        Self { namespace: it.namespace(), name: it.name(), value: it.value(), at: it.range_value().start }
    }
}

impl<'a> From<PlainAttribute<'a>> for Declaration<'a> {
    fn from(PlainAttribute { name, value, at, .. }: PlainAttribute<'a>) -> Self {
        Self { name, value, is_important: false, at }
    }
}

#[derive(Default)]
pub(super) struct XmlWriter(pub String);

impl XmlWriter {
    pub fn raw(&mut self, markup: &str) -> &mut Self {
        self.0.push_str(markup);
        self
    }

    pub fn attribute(&mut self, name: &str, value: &str) -> &mut Self {
        self.raw(" ").raw(name).raw("=\"").text(value).raw("\"")
    }

    pub fn number(&mut self, name: &str, value: f64) -> &mut Self {
        self.attribute(name, &format_number(if value.is_nan() { 0.0 } else { value }))
    }

    pub fn text(&mut self, text: &str) -> &mut Self {
        for letter in text.chars() {
            match letter {
                '&' => self.0.push_str("&amp;"),
                '<' => self.0.push_str("&lt;"),
                '>' => self.0.push_str("&gt;"),
                '"' => self.0.push_str("&quot;"),
                // A parser would turn these into spaces in an attribute.
                '\t' => self.0.push_str("&#9;"),
                '\n' => self.0.push_str("&#10;"),
                '\r' => self.0.push_str("&#13;"),
                // An escape in CSS can make what XML forbids.
                '\0'..' ' | '\u{fffe}' | '\u{ffff}' => self.0.push(' '),
                _ => self.0.push(letter),
            }
        }
        self
    }
}
