//! Builds a vector drawing from shapes and text. y points down.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::DVec2;

use crate::base::color::{Color, Rgb};
use crate::base::error::Result;
use crate::frame::Frame;
use crate::render::View;
use crate::scene::drawing::{Drawing, Node, Paint, Path, PathData, Segment};
use crate::scene::text::{Align, EmbeddedFace, Font};
use crate::scene::{FillRule, Object, Scene};

pub(super) const TEXT_COLOR: Rgb = [28, 30, 38];
pub(super) const FAINT_COLOR: Rgb = [112, 116, 128];

#[derive(Default)]
pub(super) struct DrawingBuilder {
    nodes: Vec<Node>,
    /// The text whose outlines a node holds, by that node's index.
    texts: BTreeMap<usize, PlacedText>,
}

/// A line of text as it was drawn, so that an SVG file can hold its letters and not their outlines.
pub(super) struct PlacedText {
    pub text: String,
    /// The point on the baseline that `align` refers to.
    pub at: DVec2,
    pub align: Align,
    pub paint: TextPaint,
}

/// The font, size and colour in which text is drawn.
#[derive(Clone, Copy)]
pub(super) struct TextPaint {
    pub size: f64,
    pub color: Rgb,
    pub is_bold: bool,
    font: &'static Font,
}

impl TextPaint {
    pub fn new(size: f64, color: Rgb) -> Self {
        Self { size, color, is_bold: false, font: Font::sans_in(EmbeddedFace::Regular) }
    }

    pub fn bold(self) -> Self {
        Self { is_bold: true, font: Font::sans_in(EmbeddedFace::Bold), ..self }
    }

    pub fn width(self, text: &str) -> f64 {
        let ems = |letter| self.font.glyph(letter).advance / self.font.em();
        with_minus_signs(text).chars().map(ems).sum::<f64>() * self.size
    }

    /// Returns the outlines of `text`, from `origin` on the baseline. Nothing is kerned, so the widths of runs add up.
    fn outlines(self, text: &str, mut origin: DVec2) -> Vec<Segment> {
        let (scale, mut segments) = (DVec2::new(self.size, -self.size) / self.font.em(), Vec::new());
        for glyph in with_minus_signs(text).chars().map(|letter| self.font.glyph(letter)) {
            let place = |point: DVec2| origin + point * scale;
            segments.extend(glyph.segments.iter().map(|segment| segment.mapped(place)));
            origin.x += glyph.advance * scale.x;
        }
        segments
    }

    pub fn wrap(self, text: &str, width: f64) -> Vec<String> {
        let mut lines: Vec<String> = Vec::new();
        for word in text.split(' ') {
            match lines.last_mut().filter(|line| self.width(line) + self.width(word) + self.size / 3.0 <= width) {
                Some(line) => line.extend([" ", word]),
                None => lines.push(word.into()),
            }
        }
        lines
    }

    pub fn shortened(self, text: &str, width: f64) -> String {
        let mut ends = text.char_indices().map(|(start, _)| start);
        ends.find(|&end| self.width(&text[..end]) > width - 2.0 * self.size)
            .map_or(text.into(), |end| format!("{}…", &text[..end]))
    }
}

/// Replaces each hyphen that is not part of a word with a minus sign.
fn with_minus_signs(text: &str) -> String {
    let before = std::iter::once(' ').chain(text.chars());
    let signs = text.chars().zip(before).zip(text.chars().skip(1).chain([' ']));
    let is_hyphen = |before: char, after: char| before.is_alphanumeric() && after.is_alphabetic();
    signs.map(|((sign, before), after)| if sign == '-' && !is_hyphen(before, after) { '−' } else { sign }).collect()
}

impl DrawingBuilder {
    pub fn fill(&mut self, segments: Vec<Segment>, color: impl Into<Color>) {
        if !segments.is_empty() {
            self.nodes.push(Node::Path(Path {
                stroke_width: None,
                data: PathData::Placed(segments),
                fill_rule: FillRule::Nonzero,
                paint: Paint::Solid(color.into()),
            }));
        }
    }

    pub fn rectangle(&mut self, min: DVec2, max: DVec2, color: impl Into<Color>) {
        self.fill(outline([min, DVec2::new(max.x, min.y), max, DVec2::new(min.x, max.y)]), color);
    }

    /// Fills a rectangle with round corners.
    pub fn rounded(&mut self, min: DVec2, max: DVec2, radius: f64, color: impl Into<Color>) {
        /// How far along its tangent a control point lies, for a quarter circle.
        const KAPPA: f64 = 0.552_284_75;
        let corners = [DVec2::new(max.x, min.y), max, DVec2::new(min.x, max.y), min];
        let mut segments = vec![Segment::Move(min + DVec2::X * radius)];
        for (corner, heading) in corners.into_iter().zip([DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y]) {
            let (from, to) = (corner - heading * radius, corner + heading.perp() * radius);
            segments
                .extend([Segment::Line(from), Segment::Curve([from.lerp(corner, KAPPA), to.lerp(corner, KAPPA), to])]);
        }
        self.fill(segments, color);
    }

    pub fn disc(&mut self, center: DVec2, radius: f64, color: impl Into<Color>) {
        self.rounded(center - radius, center + radius, radius, color);
    }

    /// Draws lines as one shape, so that translucent lines do not darken where they meet.
    pub fn lines(&mut self, lines: impl IntoIterator<Item = [DVec2; 2]>, width: f64, color: impl Into<Color>) {
        let bar = |[from, to]: [DVec2; 2]| {
            let along = (to - from).normalize_or(DVec2::X) * width / 2.0;
            let (from, to, side) = (from - along / 2.0, to + along / 2.0, along.perp());
            outline([from - side, to - side, to + side, from + side])
        };
        self.fill(lines.into_iter().flat_map(bar).collect(), color);
    }

    /// Draws text with `at` on its baseline.
    pub fn text(&mut self, text: &str, at: DVec2, align: Align, paint: TextPaint) {
        let (index, left) = (self.nodes.len(), at - DVec2::X * align.offset(paint.width(text)));
        self.fill(paint.outlines(text, left), paint.color);
        if self.nodes.len() > index {
            // SVG drops the spaces around a text, so its anchor moves by their width.
            let (shown, before) = (text.trim(), &text[..text.len() - text.trim_start().len()]);
            let at = left + DVec2::X * (paint.width(before) + align.offset(paint.width(shown)));
            self.texts.insert(index, PlacedText { text: with_minus_signs(shown), at, align, paint });
        }
    }

    pub fn append(&mut self, mut other: Self) {
        self.texts.extend(other.texts.into_iter().map(|(index, text)| (self.nodes.len() + index, text)));
        self.nodes.append(&mut other.nodes);
    }

    pub fn take_texts(&mut self) -> BTreeMap<usize, PlacedText> {
        std::mem::take(&mut self.texts)
    }

    pub fn into_drawing(self, size: DVec2) -> Drawing {
        Drawing { size, nodes: self.nodes }
    }
}

/// Renders `drawing` over `background`, with `scale` pixels to each of its units.
pub(super) fn rasterize(drawing: &Arc<Drawing>, background: Color, scale: f64) -> Result<Frame> {
    let size = (drawing.size * scale).round().as_uvec2();
    let object = Object::drawing(Arc::clone(drawing));
    Scene::new().background(background).antialias(4).gamma(false).object(object).render(&View::new(size.x, size.y))
}

fn outline([first, rest @ ..]: [DVec2; 4]) -> Vec<Segment> {
    std::iter::once(Segment::Move(first)).chain(rest.map(Segment::Line)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn font_has_every_sign_that_explanations_use() {
        for style in [EmbeddedFace::Regular, EmbeddedFace::Bold] {
            assert!("Δ−–≥≤≈×↑↓›…".chars().all(|sign| Font::sans_in(style).has(sign)));
        }
    }
}
