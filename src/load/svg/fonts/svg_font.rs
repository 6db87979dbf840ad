//! SVG's own fonts: `<font>` and its glyphs. Each becomes an OpenType font, so that its text is laid out as any other.

mod cff;
mod opentype;

use std::collections::{BTreeMap, HashMap};
use std::ops::RangeInclusive;

use glam::DVec2;
use svgtypes::{SimplePathSegment, SimplifyingPathParser};
use usvg::roxmltree::Node;

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits;
use crate::load::svg::arcs;
use crate::scene::drawing::Segment;
use crate::scene::text::Glyph;

/// A font in its own units, with y pointing up. A glyph's id is its index, and the first is the missing glyph.
pub(super) struct SvgFont {
    em: f64,
    ascent: f64,
    /// The depth below the baseline, which is positive.
    descent: f64,
    glyphs: Vec<SvgGlyph>,
    letters: BTreeMap<char, u16>,
    /// The glyphs that each ligature replaces, and its own, from the highest priority to the lowest.
    ligatures: Vec<(Vec<u16>, u16)>,
    /// How much closer each pair of glyphs is set.
    kerning: BTreeMap<[u16; 2], f64>,
    pub has_missing_glyph: bool,
}

#[derive(Clone, Default)]
struct SvgGlyph {
    outline: Vec<Segment>,
    advance: f64,
}

/// The glyphs by the texts and the names that `<hkern>` knows them by.
#[derive(Default)]
struct GlyphIndex<'a> {
    texts: HashMap<&'a str, u16>,
    names: HashMap<&'a str, u16>,
}

pub(super) fn children<'a>(font: Node<'a, 'a>, tag: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    font.children().filter(move |child| child.has_tag_name(tag))
}

fn number(element: Node<'_, '_>, name: &str) -> Option<f64> {
    element.attribute(name)?.trim().parse().ok().filter(|it: &f64| it.abs() < 1e9)
}

impl SvgFont {
    /// Reads a `<font>`. Its ligatures and kerning take their steps from `steps`.
    pub fn read<'a>(element: Node<'a, 'a>, steps: &mut usize, warn: impl Fn(Error)) -> Result<Self> {
        let metric = |name| number(children(element, "font-face").next()?, name);
        let left_out = |what: &str| warn(Error::new(ErrorKind::Unsupported, format!("{what} are left out")));
        let em = metric("units-per-em").filter(|em| *em > 1e-9).unwrap_or(1000.0);
        let missing = children(element, "missing-glyph").next();
        let [advance, x, y] = ["horiz-adv-x", "horiz-origin-x", "horiz-origin-y"].map(|it| number(element, it));
        let glyph = |glyph: Node<'_, '_>| -> Result<SvgGlyph> {
            if glyph.children().any(|it| it.is_element() && !["title", "desc"].contains(&it.tag_name().name())) {
                left_out("elements within the glyphs of an SVG font");
            }
            let origin = DVec2::new(x.unwrap_or(0.0), y.unwrap_or(0.0));
            let outline = outline(glyph.attribute("d").unwrap_or_default(), origin)?;
            Ok(SvgGlyph { outline, advance: number(glyph, "horiz-adv-x").or(advance).unwrap_or(0.0) })
        };
        let mut font = Self {
            em,
            ascent: metric("ascent").unwrap_or(0.8 * em),
            // Programs disagree on its sign.
            descent: metric("descent").map_or(0.2 * em, f64::abs),
            glyphs: vec![missing.map(glyph).transpose()?.unwrap_or_default()],
            letters: BTreeMap::new(),
            ligatures: Vec::new(),
            kerning: BTreeMap::new(),
            has_missing_glyph: missing.is_some(),
        };
        let (mut index, mut ligatures) = (GlyphIndex::default(), Vec::new());
        for own in children(element, "glyph") {
            let text = own.attribute("unicode").unwrap_or_default();
            if own.attribute("arabic-form").is_some_and(|form| form != "isolated") {
                left_out("the joined Arabic forms of an SVG font");
                continue;
            }
            // The first glyph that matches is used, so a ligature must come before its first letter.
            let Some(first) = text.chars().next().filter(|first| !font.letters.contains_key(first)) else { continue };
            if own.attribute("orientation") == Some("v") || index.texts.contains_key(text) {
                continue;
            }
            let id = font.add(glyph(own)?)?;
            index.texts.insert(text, id);
            index.names.extend(list(own, "glyph-name").map(|name| (name, id)));
            if text.len() == first.len_utf8() {
                font.letters.insert(first, id);
            } else {
                ligatures.push((text, id));
            }
        }
        for (text, id) in ligatures {
            spend(steps, text.len())?;
            let parts = text.chars().map(|letter| font.glyph_for(letter, steps)).collect::<Result<_>>()?;
            font.ligatures.push((parts, id));
        }
        // A subset may lack the space, and usvg would then set the whole line in another font.
        if missing.is_none() && !font.letters.contains_key(&' ') {
            let space = font.add(SvgGlyph { outline: Vec::new(), advance: em / 4.0 })?;
            font.letters.insert(' ', space);
        }
        for pair in children(element, "hkern") {
            font.kern(pair, &index, steps)?;
        }
        Ok(font)
    }

    fn add(&mut self, glyph: SvgGlyph) -> Result<u16> {
        let id = u16::try_from(self.glyphs.len()).ok().filter(|&id| id < u16::MAX);
        self.glyphs.push(glyph);
        id.ok_or_else(|| Error::too_large(format!("an SVG font has over {} glyphs", u16::MAX)))
    }

    /// The glyph of a letter in a ligature. One that the font lacks gets a copy of the missing glyph.
    fn glyph_for(&mut self, letter: char, steps: &mut usize) -> Result<u16> {
        if let Some(&id) = self.letters.get(&letter) {
            return Ok(id);
        }
        spend(steps, self.glyphs[0].outline.len())?;
        let id = self.add(self.glyphs[0].clone())?;
        self.letters.insert(letter, id);
        Ok(id)
    }

    fn kern(&mut self, pair: Node<'_, '_>, index: &GlyphIndex<'_>, steps: &mut usize) -> Result<()> {
        let mut side = |texts, names| -> Result<Vec<u16>> {
            let mut ids: Vec<_> = list(pair, names).filter_map(|name| index.names.get(name).copied()).collect();
            // The comma itself and the space cannot be in a list.
            let whole = pair.attribute(texts).filter(|it| matches!(*it, "," | " "));
            for text in list(pair, texts).chain(whole) {
                let before = ids.len();
                ids.extend(index.texts.get(text));
                ids.extend(unicode_range(text).into_iter().flat_map(|it| self.letters.range(it)).map(|it| *it.1));
                spend(steps, ids.len() - before)?;
            }
            Ok(ids)
        };
        let (firsts, seconds) = (side("u1", "g1")?, side("u2", "g2")?);
        spend(steps, firsts.len().saturating_mul(seconds.len()))?;
        let closer = number(pair, "k").unwrap_or(0.0);
        for ids in firsts.iter().flat_map(|&first| seconds.iter().map(move |&second| [first, second])) {
            self.kerning.entry(ids).or_insert(closer);
        }
        Ok(())
    }

    /// The font as the bytes of an OpenType file.
    pub fn to_opentype(&self) -> Result<Vec<u8>> {
        opentype::write(self)
    }
}

fn spend(steps: &mut usize, count: usize) -> Result<()> {
    let message = || format!("SVG fonts have over {} kerning pairs and letters in ligatures", limits::SVG_FONT_PAIRS);
    *steps = steps.checked_sub(count).ok_or_else(|| Error::too_large(message()))?;
    Ok(())
}

fn list<'a>(element: Node<'a, '_>, name: &str) -> impl Iterator<Item = &'a str> + use<'a> {
    element.attribute(name).unwrap_or_default().split(',').map(str::trim_ascii).filter(|it| !it.is_empty())
}

/// Parses a range of letters such as `U+41-5A` or `U+4??`.
fn unicode_range(text: &str) -> Option<RangeInclusive<char>> {
    let digits = text.strip_prefix("U+")?;
    let (first, last) = digits.split_once('-').unwrap_or((digits, digits));
    let letter = |digits: &str, any| {
        char::from_u32(u32::from_str_radix(&digits.replace('?', any), 16).ok()?.min(char::MAX.into()))
    };
    Some(letter(first, "0")?..=letter(last, "F")?).filter(|range| !range.is_empty())
}

fn outline(data: &str, origin: DVec2) -> Result<Vec<Segment>> {
    let too_large = || Error::too_large(format!("a glyph has over {} lines and curves", limits::GLYPH_SEGMENTS));
    arcs::surplus_in_path(data).filter(|&curves| curves < limits::GLYPH_SEGMENTS as u64).ok_or_else(too_large)?;
    let (mut segments, point) = (Vec::<Segment>::new(), |x, y| DVec2::new(x, y) - origin);
    for segment in SimplifyingPathParser::from(data).map_while(std::result::Result::ok) {
        segments.push(match segment {
            SimplePathSegment::MoveTo { x, y } => Segment::Move(point(x, y)),
            SimplePathSegment::LineTo { x, y } => Segment::Line(point(x, y)),
            SimplePathSegment::CurveTo { x1, y1, x2, y2, x, y } => {
                Segment::Curve([point(x1, y1), point(x2, y2), point(x, y)])
            }
            SimplePathSegment::Quadratic { x1, y1, x, y } => {
                let (from, control, to) = (segments.last().map_or(-origin, Segment::end), point(x1, y1), point(x, y));
                Segment::Curve([(from + 2.0 * control) / 3.0, (to + 2.0 * control) / 3.0, to])
            }
            SimplePathSegment::ClosePath => continue,
        });
        if segments.len() > limits::GLYPH_SEGMENTS {
            return Err(too_large());
        }
    }
    // Glyphs that overlap must wind the same way, since a run of them is filled as one path.
    Ok(Glyph::new(0, segments, 0.0).segments)
}
