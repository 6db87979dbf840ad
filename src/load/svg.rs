//! SVG files as drawings. usvg resolves styles and references; strokes become outlines here.

mod arcs;
mod convert;
mod expansion;
mod left_out;
mod paint;
mod references;
mod restyle;
mod source;

use std::path::Path;

use usvg::roxmltree::{self, Document, ParsingOptions};

pub(crate) use source::sniff;

use super::files::Files;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits;
use crate::scene::drawing::Drawing;

/// The drawing in `bytes`. `path` names it in messages. No other file is opened.
pub(crate) fn read(bytes: &[u8], path: &Path, files: &mut Files) -> Result<Drawing> {
    let (drawing, left_out, warnings) = import(bytes).map_err(|error| error.in_file(path))?;
    files.warnings.extend(warnings.into_iter().map(|warning| warning.in_file(path)));
    if !left_out.is_empty() {
        let message = format!("left out of the drawing: {}", left_out.join(", "));
        let mut warning = Error::new(ErrorKind::Unsupported, message).in_file(path);
        if left_out.contains(&left_out::TEXT) {
            warning = warning.with_hint("an SVG editor can convert text to paths");
        }
        files.warnings.push(warning);
    }
    Ok(drawing)
}

fn import(bytes: &[u8]) -> Result<(Drawing, Vec<&'static str>, Vec<Error>)> {
    let bytes = source::unzip(bytes)?;
    let text = source::declaration_first(source::decode(&bytes));
    let xml = parse(&text)?;
    expansion::check(&xml)?;
    let restyle::Restyled { text: restyled, warnings, font_faces: _font_faces } = restyle::restyle(&xml)?;
    let plain = restyled.as_deref().map(parse).transpose()?;
    plain.as_ref().map(expansion::check).transpose()?;

    let options = usvg::Options {
        style_sheet: Some(left_out::STYLE_SHEET.to_owned()),
        // usvg counts a `use` twice.
        max_depth: 2 * limits::SVG_DEPTH as u32,
        ..usvg::Options::default()
    };
    let image_href =
        usvg::ImageHrefResolver { resolve_data: Box::new(|_, _, _, _| None), resolve_string: Box::new(|_, _, _| None) };
    let tree = usvg::Tree::from_xmltree(plain.as_ref().unwrap_or(&xml), &options, &usvg::Resolvers { image_href });
    let tree = tree.map_err(|error| match error {
        usvg::Error::InvalidSize => at(Error::invalid("the drawing has no area"), xml.root_element())
            .with_hint("give <svg> a width and a height above 0, or a viewBox"),
        usvg::Error::ParsingFailed(roxmltree::Error::NodesLimitReached) => {
            Error::too_large("`use` expands the drawing without end, or to over a million elements")
        }
        other => Error::invalid(other.to_string()),
    })?;
    Ok((convert::drawing(&tree)?, left_out::names(plain.as_ref().unwrap_or(&xml)), warnings))
}

fn parse(text: &str) -> Result<Document<'_>> {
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
        return Err(at(Error::invalid("<svg> is in another namespace than SVG's"), root)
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
            Error::invalid(format!("malformed XML: {cause}")).at(text, offset..offset + 1)
        }
    }
}

/// Marks the name of `element`.
fn at(error: Error, element: roxmltree::Node<'_, '_>) -> Error {
    let start = element.range().start + 1;
    error.at(element.document().input_text(), start..start + element.tag_name().name().len())
}

#[cfg(test)]
mod tests;
