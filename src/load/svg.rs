//! SVG files as drawings. usvg resolves references and lays text out; strokes become outlines here.

mod arcs;
mod batches;
mod context;
mod convert;
mod css;
mod document;
mod expansion;
mod file;
mod filter;
mod fonts;
mod images;
mod labels;
mod markers;
mod mistakes;
mod outline;
mod paint;
mod references;
mod source;
mod unsupported;
mod xml;

use std::path::Path;

pub use file::Svg;
pub(crate) use source::sniff;

use self::context::LoadContext;
use self::convert::DrawingConverter;
use super::files::FileReader;
use crate::base::error::Result;
use crate::scene::drawing::Drawing;
use crate::scene::text::Font;

/// The drawing in `bytes`. `path` names it in messages, and locates its images. Its text may be set in `fonts`.
pub(crate) fn read(bytes: &[u8], path: &Path, fonts: &[Font], files: &mut FileReader) -> Result<Drawing> {
    let context = LoadContext::new(path, fonts, std::mem::take(files));
    let mut converter = DrawingConverter::new(&context);
    let drawing = document::read(bytes, path, 0, &context, &mut |tree, texts| converter.add(&tree, texts));
    let drawing = drawing.map(|()| converter.finish());
    *files = context.into_files();
    drawing.map_err(|error| error.in_file(path))
}

#[cfg(test)]
mod tests;
