//! Letters as outlines, from the embedded font.

use std::sync::LazyLock;

use glam::DVec2;
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::OutlinePen;
use skrifa::{FontRef, GlyphId, MetadataProvider};

use crate::scene::drawing::Segment;

static FACES: LazyLock<[FontRef; 2]> = LazyLock::new(|| {
    [notosans::REGULAR_TTF, notosans::BOLD_TTF].map(|bytes| FontRef::new(bytes).expect("the embedded font is sound"))
});

/// Each glyph with its advance, in ems. A letter that the font lacks is its box.
fn glyphs<'a>(face: &'a FontRef, text: &'a str) -> impl Iterator<Item = (GlyphId, f64)> {
    let (map, metrics) = (face.charmap(), face.glyph_metrics(Size::unscaled(), LocationRef::default()));
    let em = units_per_em(face);
    let glyphs = text.chars().map(move |letter| map.map(letter).unwrap_or_default());
    glyphs.map(move |glyph| (glyph, f64::from(metrics.advance_width(glyph).unwrap_or_default()) / em))
}

fn units_per_em(face: &FontRef) -> f64 {
    face.metrics(Size::unscaled(), LocationRef::default()).units_per_em.into()
}

/// In ems.
pub(super) fn width(text: &str, bold: bool) -> f64 {
    glyphs(&FACES[usize::from(bold)], text).map(|(_, advance)| advance).sum()
}

/// With y pointing down, from `origin` on the baseline.
pub(super) fn outlines(text: &str, bold: bool, origin: DVec2, size: f64) -> Vec<Segment> {
    let face = &FACES[usize::from(bold)];
    let scale = DVec2::new(size, -size) / units_per_em(face);
    let (mut pen, outlines) = (Pen { origin, scale, last: origin, segments: Vec::new() }, face.outline_glyphs());
    for (glyph, advance) in glyphs(face, text) {
        outlines.get(glyph).and_then(|outline| outline.draw(Size::unscaled(), &mut pen).ok());
        pen.origin.x += advance * size;
    }
    pen.segments
}

struct Pen {
    origin: DVec2,
    scale: DVec2,
    last: DVec2,
    segments: Vec<Segment>,
}

impl Pen {
    fn reach(&mut self, x: f32, y: f32) -> DVec2 {
        self.last = self.origin + DVec2::new(x.into(), y.into()) * self.scale;
        self.last
    }
}

impl OutlinePen for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        let to = self.reach(x, y);
        self.segments.push(Segment::Move(to));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let to = self.reach(x, y);
        self.segments.push(Segment::Line(to));
    }

    fn quad_to(&mut self, cx: f32, cy: f32, x: f32, y: f32) {
        let (from, control, to) = (self.last, self.reach(cx, cy), self.reach(x, y));
        self.segments.push(Segment::Curve([(from + 2.0 * control) / 3.0, (to + 2.0 * control) / 3.0, to]));
    }

    fn curve_to(&mut self, cx0: f32, cy0: f32, cx1: f32, cy1: f32, x: f32, y: f32) {
        let points = [self.reach(cx0, cy0), self.reach(cx1, cy1), self.reach(x, y)];
        self.segments.push(Segment::Curve(points));
    }

    fn close(&mut self) {}
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn font_has_every_sign_that_explanations_use() {
        for face in &*FACES {
            assert!(glyphs(face, "Δ−–≥≤≈×↑↓›…").all(|(glyph, advance)| glyph != GlyphId::NOTDEF && advance > 0.0));
        }
    }
}
