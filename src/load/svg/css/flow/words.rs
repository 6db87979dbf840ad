//! Flowed text as paragraphs of measured words.

use std::rc::Rc;

use usvg::roxmltree::NS_XML_URI;

use crate::base::error::Result;
use crate::load::svg::css::cascade::Cascade;
use crate::load::svg::css::label::is_ideograph;
use crate::load::svg::css::markup::is_svg;
use crate::load::svg::css::quantity::{Axis, number};
use crate::load::svg::css::style::ComputedStyle;
use crate::load::svg::css::syntax::{keyword, split, unquoted};
use crate::load::svg::css::write::keeps_spaces;
use crate::load::svg::fonts;
use crate::scene::text::Font;

/// The part of an em above the baseline, and the height of a line where none is given, as in Inkscape.
const ASCENT: f64 = 0.78;
const NORMAL_LINE_HEIGHT: f64 = 1.25;

/// Text up to a forced break.
pub(super) struct Paragraph<'a> {
    /// The style of its block, which aligns it and gives each line its least height.
    pub style: Rc<SpanStyle<'a>>,
    pub pieces: Vec<Piece<'a>>,
}

/// A space, or letters in one style between which no line may break.
pub(super) struct Piece<'a> {
    pub text: &'a str,
    pub style: Rc<SpanStyle<'a>>,
    pub width: f64,
}

/// What laying text out needs of an element's style.
pub(super) struct SpanStyle<'a> {
    pub computed: Rc<ComputedStyle<'a>>,
    /// The distance from the baseline to the top and to the bottom of the line, and the same for the em box.
    pub extents: [f64; 4],
    /// The share of the spare room that comes before a line, or `None` for justified lines.
    pub align: Option<f64>,
    pub word_spacing: f64,
    letter_spacing: f64,
    font: &'static Font,
    /// The size at which the font's em is drawn.
    size: f64,
    keeps_spaces: bool,
    keeps_breaks: bool,
}

impl Paragraph<'_> {
    pub fn is_blank(&self) -> bool {
        self.pieces.iter().all(Piece::is_space)
    }
}

impl Piece<'_> {
    pub fn is_space(&self) -> bool {
        self.text == " "
    }

    pub fn may_end_line(&self) -> bool {
        self.text.ends_with(is_break)
    }
}

fn is_break(letter: char) -> bool {
    letter.is_ascii_whitespace() || letter == '-' || is_ideograph(letter)
}

/// The value of an inherited property, with the style that sets it.
fn inherited<'s, 'a>(style: &'s ComputedStyle<'a>, name: &str) -> Option<(&'s str, &'s ComputedStyle<'a>)> {
    style.ancestors().find_map(|owner| Some((owner.get(name)?, owner)))
}

/// The share of a line that lies before its anchor.
pub(super) fn anchor(style: &ComputedStyle<'_>) -> f64 {
    match inherited(style, "text-anchor") {
        Some(("middle", _)) => 0.5,
        Some(("end", _)) => 1.0,
        _ => 0.0,
    }
}

impl<'a> SpanStyle<'a> {
    fn of(style: Rc<ComputedStyle<'a>>, cascade: &Cascade<'a>) -> Result<Rc<Self>> {
        let value = |name| inherited(&style, name).map_or("", |it| it.0);
        let spacing = |name| inherited(&style, name).and_then(|(_, owner)| owner.length(name, Axis::X)).unwrap_or(0.0);
        cascade.budget.spend(256 + 32 * style.ancestors().count() + 16 * value("font-family").len())?;
        let em = style.metrics.font_size;
        let line_height = inherited(&style, "line-height").and_then(|(text, owner)| {
            // Inkscape takes a percentage for a factor, which each span applies to its own size.
            number(text, 1.0).map(|factor| factor * em).or_else(|| owner.metrics.length(text, em))
        });
        let half_leading = (line_height.unwrap_or(NORMAL_LINE_HEIGHT * em).max(0.0) - em) / 2.0;
        let (ascent, descent) = (ASCENT * em, (1.0 - ASCENT) * em);
        let weight = value("font-weight");
        let is_bold = weight.starts_with("bold") || weight.parse().is_ok_and(|it: u16| it >= 600);
        let families: Vec<_> = split(value("font-family"), b',').map(|it| unquoted(it).to_lowercase()).collect();
        let is_italic = matches!(value("font-style"), "italic" | "oblique");
        let (font, scale) = fonts::substitute(&families, is_bold, is_italic);
        let space = style.ancestors().find_map(|it| it.element.attribute((NS_XML_URI, "space")));
        Ok(Rc::new(Self {
            extents: [ascent + half_leading, descent + half_leading, ascent, descent],
            align: match value("text-align") {
                "justify" => None,
                "start" | "left" => Some(0.0),
                "center" => Some(0.5),
                "end" | "right" => Some(1.0),
                _ => Some(anchor(&style)),
            },
            word_spacing: spacing("word-spacing"),
            letter_spacing: spacing("letter-spacing"),
            font,
            size: em * scale,
            keeps_spaces: space == Some("preserve") || keeps_spaces(value("white-space")),
            keeps_breaks: keeps_spaces(value("white-space")) || value("white-space") == "pre-line",
            computed: style,
        }))
    }

    fn measure(&self, text: &str) -> f64 {
        let (mut units, mut previous) = (0.0, None);
        for letter in text.chars() {
            let glyph = self.font.glyph(letter);
            units += if is_ideograph(letter) { self.font.em() } else { glyph.advance };
            units += previous.replace(glyph).map_or(0.0, |previous| self.font.kerning([previous, glyph]));
        }
        let spacing = self.letter_spacing + if text == " " { self.word_spacing } else { 0.0 };
        units / self.font.em() * self.size + spacing * text.chars().count() as f64
    }
}

pub(super) fn paragraphs<'a>(root: &Rc<ComputedStyle<'a>>, cascade: &Cascade<'a>) -> Result<Vec<Paragraph<'a>>> {
    let (mut reader, style) = (ParagraphReader::default(), SpanStyle::of(root.clone(), cascade)?);
    reader.block(&style, cascade)?;
    Ok(reader.paragraphs)
}

#[derive(Default)]
struct ParagraphReader<'a> {
    paragraphs: Vec<Paragraph<'a>>,
    /// The pieces of the paragraph that has not ended yet.
    pieces: Vec<Piece<'a>>,
}

impl<'a> ParagraphReader<'a> {
    fn end(&mut self, block: &Rc<SpanStyle<'a>>) {
        self.paragraphs.push(Paragraph { style: block.clone(), pieces: std::mem::take(&mut self.pieces) });
    }

    /// Ends the text that stands beside blocks. If it is only the indentation of the file, it makes no line.
    fn end_loose_text(&mut self, block: &Rc<SpanStyle<'a>>) {
        if self.pieces.iter().all(Piece::is_space) { self.pieces.clear() } else { self.end(block) }
    }

    fn block(&mut self, style: &Rc<SpanStyle<'a>>, cascade: &Cascade<'a>) -> Result<()> {
        let before = self.paragraphs.len();
        self.children(style, style, cascade)?;
        // An empty paragraph is a blank line.
        if self.paragraphs.len() == before {
            self.end(style);
        } else {
            self.end_loose_text(style);
        }
        Ok(())
    }

    fn children(&mut self, parent: &Rc<SpanStyle<'a>>, block: &Rc<SpanStyle<'a>>, cascade: &Cascade<'a>) -> Result<()> {
        for child in parent.computed.element.children() {
            if child.is_text() {
                self.text(child.text().unwrap_or_default(), parent, block, cascade)?;
            }
            let tags = "flowDiv flowPara flowSpan flowLine flowRegionBreak tspan a";
            let Some(tag) = keyword(child.tag_name().name(), tags).filter(|_| is_svg(child)) else { continue };
            let style = SpanStyle::of(cascade.style(child, &parent.computed)?, cascade)?;
            match tag {
                _ if style.computed.get("display") == Some("none") => {}
                "flowDiv" | "flowPara" => {
                    self.end_loose_text(block);
                    self.block(&style, cascade)?;
                }
                "flowLine" | "flowRegionBreak" => {
                    self.children(&style, block, cascade)?;
                    self.end(block);
                }
                _ => self.children(&style, block, cascade)?,
            }
        }
        Ok(())
    }

    fn text(
        &mut self,
        text: &'a str,
        style: &Rc<SpanStyle<'a>>,
        block: &Rc<SpanStyle<'a>>,
        cascade: &Cascade<'a>,
    ) -> Result<()> {
        cascade.budget.spend(64 * text.len())?;
        let piece = |text| Piece { text, style: style.clone(), width: style.measure(text) };
        for part in text.split_inclusive(is_break) {
            let letters = part.trim_ascii_end();
            self.pieces.extend((!letters.is_empty()).then(|| piece(letters)));
            let collapses = !style.keeps_spaces && self.pieces.last().is_none_or(Piece::is_space);
            if style.keeps_breaks && part.ends_with('\n') {
                self.end(block);
            } else if letters.len() < part.len() && !collapses {
                self.pieces.push(piece(" "));
            }
        }
        Ok(())
    }
}
