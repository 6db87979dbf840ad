//! Choosing a font for a drawing's text: one that it embeds, one that the user adds, or Noto Sans. Never the system's.

mod face;
mod own;
mod patch;
mod svg_font;

use std::path::Path;

use usvg::roxmltree::Document;
use usvg::{FontData, FontKey, FontResolver, FontStyle};

use self::face::LoadedFace;
use self::patch::FontRole;
use super::context::LoadContext;
use super::css::FontFaceRule;
use crate::base::error::{Error, ErrorKind};
use crate::scene::text::{EmbeddedFace, Font};

/// Faces of Noto Sans that replace some font families without a warning.
struct Substitute {
    families: &'static [&'static str],
    /// Each face's style and weight, and whether it is italic.
    faces: &'static [(EmbeddedFace, u16, bool)],
    /// The scale at which the faces are as wide as the originals, so that labels fit the boxes made for them.
    scale: f32,
}

impl Substitute {
    /// Whether this replaces the family `name`, which is in lower case and may be a PostScript name such as
    /// `timesnewromanps-italicmt`.
    fn replaces(&self, name: &str) -> bool {
        let stem = name.split('-').next().unwrap_or_default().trim_end_matches("mt").trim_end_matches("ps");
        let is_stem = |family: &str| name.ends_with("mt") && family.chars().filter(|&it| it != ' ').eq(stem.chars());
        self.families.iter().any(|&family| family == name || is_stem(family))
    }
}

const SANS: &[(EmbeddedFace, u16, bool)] =
    &[(EmbeddedFace::Regular, 400, false), (EmbeddedFace::Bold, 700, false), (EmbeddedFace::Italic, 400, true)];

/// The lightest weight that counts as bold.
const BOLD: u16 = 600;

/// The index of the monospace font in [`SUBSTITUTES`].
const MONOSPACE: usize = 3;

/// The substitute fonts. The first also replaces any family that is not listed.
#[rustfmt::skip]
const SUBSTITUTES: [Substitute; 4] = [
    Substitute { faces: SANS, scale: 1.0, families: &[
        "noto sans", "sans-serif", "sans", "system-ui", "cursive", "fantasy", "open sans", "dejavu sans", "verdana",
    ] },
    Substitute { faces: SANS, scale: 0.94, families: &[
        "arial", "helvetica", "helvetica neue", "liberation sans", "arimo", "roboto", "segoe ui", "trebuchet ms",
    ] },
    Substitute { faces: SANS, scale: 0.85, families: &[
        "serif", "times", "times new roman", "times-roman", "liberation serif", "calibri",
    ] },
    Substitute { faces: &[(EmbeddedFace::Mono, 400, false)], scale: 1.0, families: &[
        "noto sans mono", "monospace", "ui-monospace", "courier", "courier new", "liberation mono", "dejavu sans mono",
        "menlo", "monaco", "consolas",
    ] },
];

/// The index of the substitute for these families, which are in lower case, and whether it lists one of them.
fn substitute_index(names: &[String]) -> (usize, bool) {
    let known = names.iter().find_map(|name| SUBSTITUTES.iter().position(|it| it.replaces(name)));
    let is_code = |name: &String| name.split([' ', '-']).any(|word| word == "code" || word.ends_with("mono"));
    (known.or(names.iter().any(is_code).then_some(MONOSPACE)).unwrap_or(0), known.is_some())
}

/// The embedded font that replaces these families, which are in lower case, and the scale at which it is drawn.
pub(super) fn substitute(names: &[String], is_bold: bool, is_italic: bool) -> (&'static Font, f64) {
    let Substitute { faces, scale, .. } = SUBSTITUTES[substitute_index(names).0];
    let nearest = faces.iter().min_by_key(|face| (face.2 != is_italic, (face.1 >= BOLD) != is_bold));
    (Font::sans_in(nearest.map_or(EmbeddedFace::Regular, |face| face.0)), scale.into())
}

pub(super) struct FontSelector<'a> {
    /// All faces, in this order: the drawing's own, the user's, the substitutes, and those for symbols.
    faces: Vec<LoadedFace>,
    first_user_face: usize,
    /// The families that could not be read, and have had a warning already.
    failed: Vec<String>,
    /// The index in `faces` at which each substitute starts, and then where the last one ends.
    starts: Vec<usize>,
    context: &'a LoadContext<'a>,
}

impl<'a> FontSelector<'a> {
    /// Loads the fonts for a drawing with this many `letters`. See [`LoadContext::follow`] for `location`.
    pub fn new(
        xml: &Document<'_>,
        rules: &[FontFaceRule],
        location: (&Path, usize),
        letters: u64,
        context: &'a LoadContext<'a>,
    ) -> Self {
        let (mut faces, failed) =
            if letters > 0 { own::faces(xml, rules, location, letters, context) } else { Default::default() };
        let first_user_face = faces.len();
        faces.extend(context.fonts.iter().map(LoadedFace::of));
        let mut starts = vec![faces.len()];
        for Substitute { families, faces: styles, scale } in &SUBSTITUTES {
            let face = |&(style, weight, is_italic)| {
                LoadedFace::new(Font::sans_in(style).clone(), families[0], weight, is_italic)
            };
            faces.extend(
                styles.iter().filter(|_| letters > 0).map(|style| face(style).with_role(FontRole::Substitute(*scale))),
            );
            starts.push(faces.len());
        }
        let symbols = [EmbeddedFace::Signs, EmbeddedFace::Mono].into_iter().filter(|_| letters > 0);
        faces.extend(
            symbols.map(|style| {
                LoadedFace::new(Font::sans_in(style).clone(), "", 400, false).with_role(FontRole::Symbols)
            }),
        );
        Self { faces, first_user_face, failed, starts, context }
    }

    /// The first face that is nearest in slant, and then in weight, among those that `suits` accepts.
    fn nearest(&self, wanted: &usvg::Font, suits: impl Fn(usize, &LoadedFace) -> bool) -> Option<FontKey> {
        let (weight, is_italic) = style_of(wanted);
        let distance = |face: &LoadedFace| {
            let is_wrong_way = if weight > 500 { face.weight < weight } else { face.weight > weight.max(400) + 100 };
            (face.is_italic != is_italic, is_wrong_way, face.weight.abs_diff(weight))
        };
        let suitable = self.faces.iter().enumerate().filter(|(index, face)| suits(*index, face));
        suitable.min_by_key(|(_, face)| distance(face)).map(|(index, _)| FontKey(index as u64))
    }

    /// A face of the drawing's or the user's, in the first of the text's families that has one.
    fn named(&self, wanted: &usvg::Font, suits: impl Fn(usize, &LoadedFace) -> bool) -> Option<FontKey> {
        let mut names = families(wanted).map(|name| name.to_lowercase());
        let is_named = |index: usize, face: &LoadedFace, name: &str| index < self.starts[0] && face.is_named(name);
        names.find_map(|name| self.nearest(wanted, |index, face| is_named(index, face, &name) && suits(index, face)))
    }

    /// A fallback face. Another face of a family that the text names comes first, since web fonts are split by
    /// alphabet.
    fn fallback(&self, wanted: &usvg::Font, suits: impl Fn(usize, &LoadedFace) -> bool) -> Option<FontKey> {
        let (user_faces, sans) = (self.first_user_face..self.starts[0], self.starts[0]..self.starts[1]);
        let others = [sans, user_faces, self.starts[SUBSTITUTES.len()]..self.faces.len()];
        self.named(wanted, &suits).or_else(|| {
            others
                .iter()
                .find_map(|some| self.nearest(wanted, |index, face| some.contains(&index) && suits(index, face)))
        })
    }
}

/// A font's weight, and whether it is italic. Illustrator puts both in the name, as in `MyriadPro-BoldIt`.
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

impl FontResolver for FontSelector<'_> {
    fn select_font(&self, wanted: &usvg::Font) -> Option<FontKey> {
        let names: Vec<String> = families(wanted).map(|name| name.to_lowercase()).collect();
        let style = style_of(wanted);
        let (own, user_faces) = (..self.starts[0], self.first_user_face..self.starts[0]);
        let named = |name: &String| self.nearest(wanted, |index, face| own.contains(&index) && face.is_named(name));
        let (substitute, is_known) = substitute_index(&names);
        // A font that is added for its letters must not take away bold, italic or even widths.
        let first_user_face = || {
            let first = self.faces[user_faces.clone()]
                .first()
                .filter(|_| substitute != MONOSPACE && names.first().is_none_or(|name| name != "noto sans"))?;
            let has_style = |face: &LoadedFace| (face.weight >= BOLD, face.is_italic) == (style.0 >= BOLD, style.1);
            self.nearest(wanted, |index, face| {
                user_faces.contains(&index) && face.is_same_family(first) && has_style(face)
            })
        };
        names.iter().find_map(named).or_else(first_user_face).or_else(|| {
            if let Some(name) = families(wanted).next().filter(|name| !is_known && !self.failed.contains(name)) {
                let warning = Error::new(ErrorKind::Unsupported, format!("text in {name:.60} is drawn in Noto Sans"));
                self.context.warn(warning.with_hint(HOW_TO_ADD));
            }
            self.nearest(wanted, |index, _| (self.starts[substitute]..self.starts[substitute + 1]).contains(&index))
        })
    }

    fn select_fallback(&self, letter: char, wanted: &usvg::Font, used: &[FontKey]) -> Option<FontKey> {
        /// The most fonts tried for a letter that none has. Each costs another shaping of the text.
        const MAX_BLIND_TRIES: usize = 16;
        let is_new = |index: usize| !used.contains(&FontKey(index as u64));
        match used.first().and_then(|first| self.faces.get(first.0 as usize)).map(|face| face.role) {
            Some(FontRole::Svg { has_missing_glyph: true }) => {
                return self.named(wanted, |index, face| is_new(index) && face.font.file_has(letter));
            }
            Some(FontRole::Svg { .. }) => {
                let message = "an SVG font lacks some letters, so the lines that have them may be in another font";
                self.context.warn(Error::new(ErrorKind::Unsupported, message));
            }
            _ => {}
        }
        // usvg gives up at the first letter that no font has. Any further font lets it fill in the later ones.
        self.fallback(wanted, |index, face| is_new(index) && face.font.file_has(letter))
            .or_else(|| self.fallback(wanted, |index, _| is_new(index) && used.len() < MAX_BLIND_TRIES))
    }

    fn load(&self, key: FontKey) -> Option<FontData> {
        Some(FontData { data: self.faces.get(key.0 as usize)?.file(), index: 0 })
    }
}

pub(super) const HOW_TO_ADD: &str = "add a font file with --font, or with `fonts` in [[svg]]";
