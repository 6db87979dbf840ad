//! From the bytes of one SVG file, which may be an image within another, to usvg's tree.

use std::path::Path;
use std::sync::Arc;

use usvg::{ImageKind, roxmltree};

use super::expansion::Findings;
use super::fonts::Fonts;
use super::restyle::{FONT_SIZE, Restyled, restyle};
use super::surroundings::Surroundings;
use super::xml::{at, parse};
use super::{expansion, faults, left_out, source};
use crate::base::error::{Error, Result};
use crate::base::guard::guarded;
use crate::base::limits;

/// `depth` counts the drawings of which this is an image.
pub(super) fn tree(bytes: &[u8], name: &Path, depth: usize, surroundings: &Surroundings) -> Result<usvg::Tree> {
    let bytes = source::unzip(bytes)?;
    let text = source::declaration_first(source::decode(&bytes));
    let xml = parse(&text)?;
    let mut survey = expansion::check(&xml, depth)?;
    let Restyled { text: plain, warnings, font_faces } = restyle(&xml)?;
    let plain = plain.as_deref().map(parse).transpose()?;
    if let Some(plain) = &plain {
        // Variables and selectors may have made new references. A place in the new text would mean nothing to the user.
        let again = expansion::check(plain, depth).map_err(|error| Error::new(error.kind(), error.message()))?;
        survey = Findings { cycle: survey.cycle.or(again.cycle.map(|cycle| Error::invalid(cycle.message()))), ..again };
    }
    let drawn = plain.as_ref().unwrap_or(&xml);
    surroundings.spend(survey.weight)?;
    for warning in
        survey.cycle.into_iter().chain(left_out::warning(drawn)).chain(faults::warnings(&xml)).chain(warnings)
    {
        surroundings.warn(warning.in_file(name));
    }

    let fonts = Fonts::new(&font_faces, (name, depth), survey.letters, surroundings);
    let embedded = name.with_file_name(format!("{} (embedded image)", name.file_name().unwrap_or_default().display()));
    let image = |bytes: Result<Arc<Vec<u8>>>, name: &Path| {
        let image = bytes.and_then(|bytes| image(bytes, name, depth, surroundings));
        surroundings.optional(image.map_err(|error| error.in_file(name)), "image")
    };
    let image_href = usvg::ImageHrefResolver {
        resolve_data: Box::new(|_, bytes, _, _| image(Ok(bytes), &embedded)),
        resolve_string: Box::new(|link, _, _| {
            let (path, bytes) = surroundings.follow(link, (name, depth));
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
    let tree = guarded(|| Ok::<_, Error>(usvg::Tree::from_xmltree(drawn, &options, &resolvers)));
    tree.map_err(|_| Error::invalid("the drawing cannot be laid out: a size or a font in it is damaged"))?.map_err(
        |error| match error {
            usvg::Error::InvalidSize => at(Error::invalid("the drawing has no area"), xml.root_element())
                .with_hint("give <svg> a width and a height above 0, or a viewBox"),
            usvg::Error::ParsingFailed(roxmltree::Error::NodesLimitReached) => {
                Error::too_large("`use` expands the drawing without end, or to over a million elements")
            }
            other => Error::invalid(other.to_string()),
        },
    )
}

fn image(bytes: Arc<Vec<u8>>, name: &Path, depth: usize, surroundings: &Surroundings) -> Result<ImageKind> {
    if !source::sniff(&bytes) {
        // usvg tells the kinds of picture apart by their content.
        return surroundings.images().admit(bytes).map(ImageKind::PNG);
    }
    if depth == limits::SVG_IMAGE_DEPTH {
        return Err(Error::too_large(format!("SVG images nest over {depth} deep")));
    }
    surroundings.spend(bytes.len() as u64)?;
    tree(&bytes, name, depth + 1, surroundings).map(ImageKind::SVG)
}
