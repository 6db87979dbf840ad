//! The fonts that a drawing brings with it, in `@font-face` rules and `<font>` elements.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use usvg::roxmltree::{Document, Node};

use super::face::{self, LoadedFace};
use super::patch::FontRole;
use super::svg_font::{SvgFont, children};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::load::svg::context::LoadContext;
use crate::load::svg::css::FontFaceRule;
use crate::scene::text::Font;

/// The drawing's faces, and the families that could not be read. See [`LoadContext::follow`] for `location`.
pub(super) fn faces(
    xml: &Document<'_>,
    rules: &[FontFaceRule],
    location: (&Path, usize),
    letters: u64,
    context: &LoadContext<'_>,
) -> (Vec<LoadedFace>, Vec<String>) {
    let is_font = |node: &Node<'_, '_>| node.has_tag_name("font") && children(*node, "glyph").next().is_some();
    let elements: Vec<_> = xml.descendants().filter(is_font).collect();
    let mut loader = FontLoader {
        ids: elements.iter().rev().filter_map(|font| Some((font.attribute("id")?, *font))).collect(),
        location,
        letters,
        fonts_left: limits::SVG_FONTS,
        pairs_left: limits::SVG_FONT_PAIRS,
        context,
    };
    let (mut faces, mut failed) = (Vec::new(), Vec::new());
    let mut add = |FontFaceRule { family, weight, is_italic, .. }: &FontFaceRule, font| match context
        .optional(font, &format!("font ({family})"))
    {
        Some((font, role)) => faces.push(LoadedFace::new(font, family, *weight, *is_italic).with_role(role)),
        None => failed.push(family.clone()),
    };
    for rule in rules {
        add(rule, loader.first_of(&rule.sources));
    }
    for element in xml.descendants().filter(|node| node.has_tag_name("font-face")).take(limits::SVG_FONTS + 1) {
        let Some(rule) = FontFaceRule::of_element(element) else { continue };
        match element.parent().filter(|parent| parent.has_tag_name("font")) {
            Some(font) => add(&rule, loader.svg_font(font)),
            None if rule.sources.is_empty() => {}
            None => add(&rule, loader.first_of(&rule.sources)),
        }
    }
    (faces, failed)
}

struct FontLoader<'a> {
    /// The `<font>` elements by id.
    ids: HashMap<&'a str, Node<'a, 'a>>,
    location: (&'a Path, usize),
    letters: u64,
    fonts_left: usize,
    pairs_left: usize,
    context: &'a LoadContext<'a>,
}

impl<'a> FontLoader<'a> {
    /// The first of `links` that can be read, or else the error of the first.
    fn first_of(&mut self, links: &[String]) -> Result<(Font, FontRole)> {
        let mut fonts = links.iter().map(|link| self.linked(link));
        let first = fonts.next().unwrap_or_else(|| Err(Error::invalid("the font has no source")));
        first.or_else(|error| fonts.find_map(Result::ok).ok_or(error))
    }

    fn linked(&mut self, link: &str) -> Result<(Font, FontRole)> {
        if let Some(&element) = link.strip_prefix('#').and_then(|id| self.ids.get(id)) {
            return self.svg_font(element);
        }
        let embedded = data_url::DataUrl::process(link).ok().and_then(|url| url.decode_to_vec().ok());
        let (name, bytes) = match embedded {
            Some((bytes, _)) => (self.location.0.to_owned(), Ok(Arc::new(bytes))),
            None => self.context.follow(link, self.location),
        };
        let font = bytes.and_then(|bytes| self.within_limits(Arc::unwrap_or_clone(bytes)));
        Ok((font.map_err(|error| error.in_file(&name))?, FontRole::Original))
    }

    fn svg_font(&mut self, element: Node<'a, 'a>) -> Result<(Font, FontRole)> {
        let too_many = || Error::too_large(format!("the drawing has over {} SVG fonts", limits::SVG_FONTS));
        self.fonts_left = self.fonts_left.checked_sub(1).ok_or_else(too_many)?;
        // Many rules may name one element, which is then read for each.
        self.context.spend(element.range().len() as u64)?;
        let font = SvgFont::read(element, &mut self.pairs_left, |warning| self.context.warn(warning))?;
        let role = FontRole::Svg { has_missing_glyph: font.has_missing_glyph };
        Ok((self.within_limits(font.to_opentype()?)?, role))
    }

    fn within_limits(&self, bytes: Vec<u8>) -> Result<Font> {
        let font = Font::from_bytes(bytes)?;
        self.context.spend(font.file().len() as u64)?;
        if face::largest_glyph(&font).saturating_mul(self.letters) > 10 * limits::SVG_SEGMENTS as u64 {
            return Err(Error::too_large("the font's glyphs are too complex for this much text"));
        }
        Ok(font)
    }
}
