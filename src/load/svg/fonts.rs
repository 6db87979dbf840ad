//! Choosing a font for a drawing's text: one that it embeds, one that the user adds, or Noto Sans. Never the system's.

mod face;
mod patch;

use std::path::Path;
use std::sync::Arc;

use usvg::{FontData, FontKey, FontResolver, FontStyle};

use self::face::Face;
use self::patch::Role;
use super::restyle::FontFace;
use super::surroundings::Surroundings;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits;
use crate::scene::text::{Font, Style};

/// The faces of Noto Sans that stand in for some families without a warning.
struct StandIn {
    families: &'static [&'static str],
    /// Each with its weight, and whether it is italic.
    faces: &'static [(Style, u16, bool)],
    /// The size at which they take the same room, so that labels fit the boxes that were made for them.
    scale: f32,
}

impl StandIn {
    /// `name` is in lower case. It may be a PostScript name, as `timesnewromanps-italicmt` is.
    fn stands_for(&self, name: &str) -> bool {
        let stem = name.split('-').next().unwrap_or_default().trim_end_matches("mt").trim_end_matches("ps");
        let is_stem = |family: &str| name.ends_with("mt") && family.chars().filter(|&it| it != ' ').eq(stem.chars());
        self.families.iter().any(|&family| family == name || is_stem(family))
    }
}

const SANS: &[(Style, u16, bool)] =
    &[(Style::Regular, 400, false), (Style::Bold, 700, false), (Style::Italic, 400, true)];

/// The lightest weight that counts as bold.
const BOLD: u16 = 600;

/// Its place among the stand-ins.
const MONOSPACE: usize = 3;

/// The first also stands in for any other family.
#[rustfmt::skip]
const STAND_INS: [StandIn; 4] = [
    StandIn { faces: SANS, scale: 1.0, families: &[
        "noto sans", "sans-serif", "sans", "system-ui", "cursive", "fantasy", "open sans", "dejavu sans", "verdana",
    ] },
    StandIn { faces: SANS, scale: 0.94, families: &[
        "arial", "helvetica", "helvetica neue", "liberation sans", "arimo", "roboto", "segoe ui", "trebuchet ms",
    ] },
    StandIn { faces: SANS, scale: 0.85, families: &[
        "serif", "times", "times new roman", "times-roman", "liberation serif", "calibri",
    ] },
    StandIn { faces: &[(Style::Mono, 400, false)], scale: 1.0, families: &[
        "noto sans mono", "monospace", "ui-monospace", "courier", "courier new", "liberation mono", "dejavu sans mono",
        "menlo", "monaco", "consolas",
    ] },
];

pub(super) struct Fonts<'a> {
    /// The drawing's own, the user's, the stand-ins, and those for signs.
    faces: Vec<Face>,
    first_given: usize,
    /// The families whose own warning says that they could not be read.
    failed: Vec<String>,
    /// Where the faces of each stand-in start, and where the last end.
    starts: Vec<usize>,
    surroundings: &'a Surroundings<'a>,
}

impl<'a> Fonts<'a> {
    /// `place` is as for [`Surroundings::follow`]. The drawing has so many `letters`.
    pub fn new(embedded: &[FontFace], place: (&Path, usize), letters: u64, surroundings: &'a Surroundings<'a>) -> Self {
        let (mut faces, mut failed) = (Vec::new(), Vec::new());
        for FontFace { family, sources, weight, is_italic } in if letters > 0 { embedded } else { &[] } {
            let mut fonts = sources.iter().map(|link| load(link, place, letters, surroundings));
            let font = fonts.next().map(|first| first.or_else(|error| fonts.find_map(Result::ok).ok_or(error)));
            let font = font.and_then(|font| surroundings.optional(font, &format!("font, {family}")));
            failed.extend(font.is_none().then(|| family.clone()));
            faces.extend(font.map(|font| Face::new(font, family, *weight, *is_italic)));
        }
        let first_given = faces.len();
        faces.extend(surroundings.fonts.iter().map(Face::of));
        let mut starts = vec![faces.len()];
        for StandIn { families, faces: styles, scale } in &STAND_INS {
            let face =
                |&(style, weight, is_italic)| Face::new(Font::sans_in(style).clone(), families[0], weight, is_italic);
            faces.extend(styles.iter().filter(|_| letters > 0).map(|style| face(style).in_role(Role::StandIn(*scale))));
            starts.push(faces.len());
        }
        let signs = [Style::Signs, Style::Mono].into_iter().filter(|_| letters > 0);
        faces.extend(signs.map(|style| Face::new(Font::sans_in(style).clone(), "", 400, false).in_role(Role::Signs)));
        Self { faces, first_given, failed, starts, surroundings }
    }

    /// Of the faces that `suits` takes, the first of those that are nearest in slant, and then in weight.
    fn nearest(&self, wanted: &usvg::Font, suits: impl Fn(usize, &Face) -> bool) -> Option<FontKey> {
        let (weight, is_italic) = style_of(wanted);
        let distance = |face: &Face| {
            let is_wrong_way = if weight > 500 { face.weight < weight } else { face.weight > weight.max(400) + 100 };
            (face.is_italic != is_italic, is_wrong_way, face.weight.abs_diff(weight))
        };
        let suitable = self.faces.iter().enumerate().filter(|(place, face)| suits(*place, face));
        suitable.min_by_key(|(_, face)| distance(face)).map(|(place, _)| FontKey(place as u64))
    }

    /// Another part of a family that it names comes first: web fonts are cut up by alphabet.
    fn fallback(&self, wanted: &usvg::Font, suits: impl Fn(usize, &Face) -> bool) -> Option<FontKey> {
        let mut names = families(wanted).map(|name| name.to_lowercase());
        let is_named = |place: usize, face: &Face, name: &str| place < self.starts[0] && face.is_named(name);
        let named = names
            .find_map(|name| self.nearest(wanted, |place, face| is_named(place, face, &name) && suits(place, face)));
        let (given, sans) = (self.first_given..self.starts[0], self.starts[0]..self.starts[1]);
        let others = [sans, given, self.starts[STAND_INS.len()]..self.faces.len()];
        named.or_else(|| {
            others
                .iter()
                .find_map(|some| self.nearest(wanted, |place, face| some.contains(&place) && suits(place, face)))
        })
    }
}

/// Its weight, and whether it is italic. Illustrator says both in the name, as in `MyriadPro-BoldIt`.
fn style_of(font: &usvg::Font) -> (u16, bool) {
    let name = families(font).next().unwrap_or_default();
    let style = name.rsplit_once('-').map_or("", |(_, style)| style.trim_end_matches("MT"));
    let is_italic = ["It", "Italic", "Oblique"].iter().any(|end| style.ends_with(end));
    let weight = if style.starts_with("Bold") { font.weight().max(700) } else { font.weight() };
    (weight, is_italic || font.style() != FontStyle::Normal)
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
        let style = style_of(wanted);
        let (own, given) = (..self.starts[0], self.first_given..self.starts[0]);
        let named = |name: &String| self.nearest(wanted, |place, face| own.contains(&place) && face.is_named(name));
        let known = names.iter().find_map(|name| STAND_INS.iter().position(|it| it.stands_for(name)));
        let is_code = |name: &String| name.split([' ', '-']).any(|word| word == "code" || word.ends_with("mono"));
        let stand_in = known.or(names.iter().any(is_code).then_some(MONOSPACE)).unwrap_or(0);
        // A font that is added for its letters must not take away bold, italic or even widths.
        let first_given = || {
            let first = self.faces[given.clone()]
                .first()
                .filter(|_| stand_in != MONOSPACE && names.first().is_none_or(|name| name != "noto sans"))?;
            let has_style = |face: &Face| (face.weight >= BOLD, face.is_italic) == (style.0 >= BOLD, style.1);
            self.nearest(wanted, |place, face| given.contains(&place) && face.is_kin_of(first) && has_style(face))
        };
        names.iter().find_map(named).or_else(first_given).or_else(|| {
            if let Some(name) = families(wanted).next().filter(|name| known.is_none() && !self.failed.contains(name)) {
                let warning = Error::new(ErrorKind::Unsupported, format!("text in {name:.60} is drawn in Noto Sans"));
                self.surroundings.warn(warning.with_hint(HOW_TO_ADD));
            }
            self.nearest(wanted, |place, _| (self.starts[stand_in]..self.starts[stand_in + 1]).contains(&place))
        })
    }

    fn select_fallback(&self, letter: char, wanted: &usvg::Font, used: &[FontKey]) -> Option<FontKey> {
        /// Each costs another shaping of the text.
        const MOST_TRIED_BLINDLY: usize = 16;
        let is_new = |place: usize| !used.contains(&FontKey(place as u64));
        // usvg gives up at the first letter that no font has. Any further font lets it fill in the later ones.
        self.fallback(wanted, |place, face| is_new(place) && face.font.file_has(letter))
            .or_else(|| self.fallback(wanted, |place, _| is_new(place) && used.len() < MOST_TRIED_BLINDLY))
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
