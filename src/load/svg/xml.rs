//! From text to XML, and errors at places in it.

use usvg::roxmltree::{self, Document, ParsingOptions};

use super::source;
use crate::base::error::{Error, Result};
use crate::base::limits;

pub(super) fn parse(text: &str) -> Result<Document<'_>> {
    if text.trim().is_empty() {
        return Err(Error::invalid("the file is empty"));
    }
    source::check_entities(text)?;
    let options = ParsingOptions { allow_dtd: true, nodes_limit: limits::SVG_XML_NODES, ..ParsingOptions::default() };
    let xml = Document::parse_with_options(text, options).map_err(|error| malformed(&error, text))?;
    let root = xml.root_element();
    if root.tag_name().name() != "svg" {
        return Err(at(Error::invalid("this is not SVG: its outermost element is not <svg>"), root));
    }
    if root.tag_name().namespace().is_some_and(|name| name != "http://www.w3.org/2000/svg") {
        return Err(at(Error::invalid("<svg> is not in the SVG namespace"), root)
            .with_hint("write xmlns=\"http://www.w3.org/2000/svg\""));
    }
    Ok(xml)
}

fn malformed(error: &roxmltree::Error, text: &str) -> Error {
    use roxmltree::Error::{NodesLimitReached, UnclosedRootNode, UnexpectedEndOfStream};
    match error {
        NodesLimitReached => Error::too_large(format!("the drawing has over {} XML nodes", limits::SVG_XML_NODES)),
        UnclosedRootNode | UnexpectedEndOfStream => {
            let end = text.trim_end().len();
            Error::invalid("the file ends before </svg>").at(text, end..end).with_hint("it may be cut short")
        }
        _ => {
            let place = error.pos();
            let lines = text.split_inclusive('\n').take((place.row as usize).saturating_sub(1));
            let line: usize = lines.map(str::len).sum();
            let characters = text[line..].chars().take((place.col as usize).saturating_sub(1));
            let offset = line + characters.map(char::len_utf8).sum::<usize>();
            let cause = error.to_string().replace(&format!(" at {place}"), "");
            let invalid = Error::invalid(format!("malformed XML: {cause}")).at(text, offset..offset + 1);
            advice(error, text).into_iter().fold(invalid, Error::with_hint)
        }
    }
}

fn advice(error: &roxmltree::Error, text: &str) -> Option<&'static str> {
    let start = text.trim_start().chars().take(20).collect::<String>().to_lowercase();
    match error {
        _ if !start.starts_with('<') => Some("the file's content is not SVG"),
        _ if start.starts_with("<!doctype html") || start.starts_with("<html") => {
            Some("this is a web page; save the drawing itself")
        }
        roxmltree::Error::UnknownEntityReference(..) => {
            Some("XML does not have HTML's named entities: write &#160; for &nbsp;")
        }
        roxmltree::Error::UnexpectedCloseTag(open, ..) if ["br", "hr", "img"].contains(&open.as_str()) => {
            Some("in XML every tag must be closed, as in <br/>")
        }
        _ => None,
    }
}

/// Points `error` at the name of `element`.
pub(super) fn at(error: Error, element: roxmltree::Node<'_, '_>) -> Error {
    let start = element.range().start + 1;
    error.at(element.document().input_text(), start..start + element.tag_name().name().len())
}
