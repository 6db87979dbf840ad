//! From the bytes of one SVG file, which may be an image within another, to usvg's tree.

use std::path::Path;
use std::sync::Arc;

use usvg::{ImageKind, roxmltree};

use super::context::LoadContext;
use super::css::{self, AppliedCss, FONT_SIZE};
use super::expansion::ExpansionReport;
use super::fonts::FontSelector;
use super::labels::OutlinedTexts;
use super::xml::{at, parse};
use super::{batches, expansion, mistakes, source, unsupported};
use crate::base::catch_panic::catch_panics;
use crate::base::error::{Error, Result};
use crate::base::limits;

/// Parses an SVG file, and gives `take` usvg's tree of it. `depth` is the number of drawings that enclose it as an
/// image. Where that is 0, a large drawing comes as several trees, to be drawn in their order.
pub(super) fn read(
    bytes: &[u8],
    name: &Path,
    depth: usize,
    context: &LoadContext,
    take: &mut dyn FnMut(usvg::Tree, &Arc<OutlinedTexts>) -> Result<()>,
) -> Result<()> {
    let bytes = source::unzip(bytes)?;
    let text = source::declaration_first(source::decode(&bytes));
    let xml = parse(&text)?;
    let mut report = expansion::check(&xml, depth)?;
    let AppliedCss { text: plain, warnings, font_faces } = css::apply(&xml)?;
    let plain = plain.as_deref().map(parse).transpose()?;
    if let Some(plain) = &plain {
        // Variables and selectors may have made new references. A place in the new text would mean nothing to the user.
        let again = expansion::check(plain, depth).map_err(|error| Error::new(error.kind(), error.message()))?;
        report = ExpansionReport {
            cycle: report.cycle.or(again.cycle.map(|cycle| Error::invalid(cycle.message()))),
            ..again
        };
    }
    let drawn = plain.as_ref().unwrap_or(&xml);
    context.spend(report.weight)?;
    for warning in report
        .cycle
        .take()
        .into_iter()
        .chain(unsupported::warning(drawn))
        .chain(mistakes::warnings(&xml))
        .chain(warnings)
    {
        context.warn(warning.in_file(name));
    }

    let fonts = FontSelector::new(&xml, &font_faces, (name, depth), report.letters, context);
    let embedded = name.with_file_name(format!("{} (embedded image)", name.file_name().unwrap_or_default().display()));
    let image = |bytes: Result<Arc<Vec<u8>>>, name: &Path| {
        let image = bytes.and_then(|bytes| image(bytes, name, depth, context));
        context.optional(image.map_err(|error| error.in_file(name)), "image")
    };
    let image_href = usvg::ImageHrefResolver {
        resolve_data: Box::new(|_, bytes, _, _| image(Ok(bytes), &embedded)),
        resolve_string: Box::new(|link, _, _| {
            let (path, bytes) = context.follow(link, (name, depth));
            image(bytes, &path)
        }),
    };
    let options = usvg::Options {
        font_family: "sans-serif".to_owned(),
        font_size: FONT_SIZE,
        // usvg counts a `use` twice.
        max_depth: 2 * limits::SVG_DEPTH as u32,
        ..usvg::Options::default()
    };
    let resolvers = usvg::Resolvers { image_href, font: &fonts };
    let lay_out = |document: &roxmltree::Document<'_>, letters: u64| {
        if letters > limits::SVG_LETTERS_AT_ONCE {
            let message = format!("over {} letters must be laid out together", limits::SVG_LETTERS_AT_ONCE);
            return Err(Error::too_large(message).with_hint("split the group or the <text> that holds them"));
        }
        let tree = catch_panics(|| Ok::<_, Error>(usvg::Tree::from_xmltree(document, &options, &resolvers)));
        let tree =
            tree.map_err(|_| Error::invalid("the drawing cannot be laid out: a size or a font in it is damaged"));
        tree?.map_err(|error| refusal(error, &xml))
    };
    let texts = &Arc::new(OutlinedTexts::find(&xml));
    let Some(batches) = (depth == 0).then(|| batches::split(drawn, &report)).flatten() else {
        return take(lay_out(drawn, report.letters)?, texts);
    };
    batches.into_iter().try_for_each(|batch| {
        let batch = parse(&batch)?;
        take(lay_out(&batch, expansion::check(&batch, depth)?.letters)?, texts)
    })
}

fn refusal(error: usvg::Error, xml: &roxmltree::Document<'_>) -> Error {
    match error {
        usvg::Error::InvalidSize => at(Error::invalid("the drawing has no area"), xml.root_element())
            .with_hint("give <svg> a width and a height above 0, or a viewBox"),
        usvg::Error::ParsingFailed(roxmltree::Error::NodesLimitReached) => {
            Error::too_large("`use` expands the drawing endlessly, or to over a million elements")
        }
        other => Error::invalid(other.to_string()),
    }
}

fn image(bytes: Arc<Vec<u8>>, name: &Path, depth: usize, context: &LoadContext) -> Result<ImageKind> {
    if !source::sniff(&bytes) {
        // usvg tells the image formats apart by their content.
        return context.images().intern(bytes).map(ImageKind::PNG);
    }
    if depth == limits::SVG_IMAGE_DEPTH {
        return Err(Error::too_large(format!("SVG images nest over {depth} deep")));
    }
    context.spend(bytes.len() as u64)?;
    let mut image = Err(Error::invalid("the image is empty"));
    read(&bytes, name, depth + 1, context, &mut |tree, _| {
        image = Ok(ImageKind::SVG(tree));
        Ok(())
    })?;
    image
}
