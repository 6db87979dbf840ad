//! Choosing a font for a drawing's text: one that it embeds, one that the user adds, or Noto Sans. Never the system's.

mod face;

use std::path::Path;
use std::sync::Arc;

use usvg::{FontData, FontKey, FontResolver, FontStyle};

use self::face::Face;
use super::restyle::FontFace;
use super::surroundings::Surroundings;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits;
use crate::scene::text::{Font, Style};

/// Families that are narrower than Noto Sans, and the size at which it takes their room, so that labels fit their boxes.
const NARROWER: [(f32, &[&str]); 2] = [
    (0.94, &["arial", "arialmt", "helvetica", "helvetica neue", "liberation sans", "arimo", "roboto", "segoe ui", "trebuchet ms"]),
    (0.85, &["times", "times new roman", "times-roman", "liberation serif", "serif", "calibri"]),
];

/// Families for which Noto Sans stands in as it is, and without a warning.
const ALIKE: &[&str] = &[
    "noto sans", "sans-serif", "sans", "system-ui", "monospace", "cursive", "fantasy", "open sans", "dejavu sans", "verdana",
];

const SANS: [(Style, u16, bool); 4] =
    [(Style::Regular, 400, false), (Style::Bold, 700, false), (Style::Italic, 400, true), (Style::BoldItalic, 700, true)];

pub(super) struct Fonts<'a> {
    /// The drawing's own, the user's, and then those of Noto Sans at each size.
    faces: Vec<Face>,
    first_given: usize,
    first_sans: usize,
    surroundings: &'a Surroundings<'a>,
}

impl<'a> Fonts<'a> {
    /// `place` is as for [`Surroundings::follow`]. The drawing has so many `letters`.
    pub fn new(embedded: &[FontFace], place: (&Path, usize), letters: u64, surroundings: &'a Surroundings<'a>) -> Self {
        let mut faces = Vec::new();
        for FontFace { family, sources, weight, is_italic } in if letters > 0 { embedded } else { &[] } {
            let mut fonts = sources.iter().map(|link| load(link, place, letters, surroundings));
            let font = fonts.next().map(|first| first.or_else(|error| fonts.find_map(Result::ok).ok_or(error)));
            let font = font.and_then(|font| surroundings.optional(font, &format!("font, {family}")));
            faces.extend(font.map(|font| Face::new(font, family, *weight, *is_italic)));
        }
        let first_given = faces.len();
        faces.extend(surroundings.fonts.iter().cloned().map(Face::of));
        let first_sans = faces.len();
        for scale in [1.0].into_iter().chain(NARROWER.map(|class| class.0)).filter(|_| letters > 0) {
            let face = |(style, weight, is_italic)| Face::new(Font::sans_in(style).clone(), "Noto Sans", weight, is_italic);
            faces.extend(SANS.map(face).map(|face| face.scaled(scale)));
        }
        Self { faces, first_given, first_sans, surroundings }
    }

    /// Of the faces that `suits` takes, the first of those that are nearest in slant, and then in weight.
    fn nearest(&self, wanted: &usvg::Font, suits: impl Fn(usize, &Face) -> bool) -> Option<FontKey> {
        let (weight, is_italic) = (wanted.weight(), wanted.style() != FontStyle::Normal);
        let distance = |face: &Face| {
            let is_wrong_way = if weight > 500 { face.weight < weight } else { face.weight > weight.max(400) + 100 };
            (face.is_italic != is_italic, is_wrong_way, face.weight.abs_diff(weight))
        };
        let suitable = self.faces.iter().enumerate().filter(|(place, face)| suits(*place, face));
        suitable.min_by_key(|(_, face)| distance(face)).map(|(place, _)| FontKey(place as u64))
    }

    fn sans(&self, wanted: &usvg::Font, size: usize) -> Option<FontKey> {
        self.nearest(wanted, |place, _| place >= self.first_sans && (place - self.first_sans) / SANS.len() == size)
    }
}

fn families(font: &usvg::Font) -> impl Iterator<Item = String> {
    font.families().iter().map(|family| match family {
        usvg::FontFamily::Named(name) => name.clone(),
        generic => generic.to_string(),
    })
}

impl FontResolver for Fonts<'_> {
    fn select_font(&self, wanted: &usvg::Font) -> Option<FontKey> {
        let names: Vec<String> = families(wanted).map(|name| name.to_lowercase()).collect();
        let named = |name: &String| self.nearest(wanted, |_, face| face.is_named(name));
        let given = || {
            let first = self.faces[self.first_given..self.first_sans].first()?;
            self.nearest(wanted, |place, face| place >= self.first_given && face.is_kin_of(first))
        };
        let size_for = |name: &String| {
            let narrower = NARROWER.iter().position(|class| class.1.contains(&name.as_str()));
            narrower.map(|class| class + 1).or(ALIKE.contains(&name.as_str()).then_some(0))
        };
        names.iter().find_map(named).or_else(given).or_else(|| {
            let size = names.iter().find_map(size_for);
            if let Some(name) = families(wanted).next().filter(|_| size.is_none()) {
                let warning = Error::new(ErrorKind::Unsupported, format!("text in {name:.60} is drawn in Noto Sans"));
                self.surroundings.warn(warning.with_hint(HOW_TO_ADD));
            }
            self.sans(wanted, size.unwrap_or(0))
        })
    }

    /// Another part of a family that it names comes first: web fonts are cut up by alphabet.
    fn select_fallback(&self, letter: char, wanted: &usvg::Font, used: &[FontKey]) -> Option<FontKey> {
        let has = |place: usize, face: &Face| !used.contains(&FontKey(place as u64)) && face.font.has(letter);
        let mut names = families(wanted).map(|name| name.to_lowercase());
        let named = names.find_map(|name| self.nearest(wanted, |place, face| face.is_named(&name) && has(place, face)));
        named.or_else(|| self.nearest(wanted, |place, face| place >= self.first_given && has(place, face)))
    }

    fn load(&self, key: FontKey) -> Option<FontData> {
        Some(FontData { data: self.faces.get(key.0 as usize)?.file(), index: 0 })
    }
}

pub(super) const HOW_TO_ADD: &str = "add a font file with --font, or with `fonts` in [[svg]]";

fn load(link: &str, place: (&Path, usize), letters: u64, surroundings: &Surroundings) -> Result<Font> {
    let embedded = data_url::DataUrl::process(link).ok().and_then(|url| url.decode_to_vec().ok());
    let (name, bytes) = match embedded {
        Some((bytes, _)) => (place.0.to_owned(), Ok(Arc::new(bytes))),
        None => surroundings.follow(link, place),
    };
    let font = bytes.and_then(|bytes| Font::from_bytes(Arc::unwrap_or_clone(bytes))).and_then(|font| {
        surroundings.spend(font.file().len() as u64)?;
        if face::largest_glyph(&font).saturating_mul(letters) > 10 * limits::SVG_SEGMENTS as u64 {
            return Err(Error::too_large("the font's glyphs are too intricate for so much text"));
        }
        Ok(font)
    });
    font.map_err(|error| error.in_file(&name))
}
