//! Glyphs side by side, and lines below each other.

use bumpalo::Bump;
use bumpalo::collections::Vec as ArenaVec;
use glam::DVec2;

use super::glyph::Glyph;
use super::{Align, Text};
use crate::scene::drawing::Bounds;

/// The distance from one baseline to the next, in ems. The bitmap font's em includes the gap.
const LINE_PITCH: f64 = 1.2;

/// The glyphs of a text at one time, in the units of its font. The text's position is the origin.
pub(crate) struct Layout<'a> {
    /// Each glyph, with its origin.
    pub glyphs: &'a [(&'a Glyph, DVec2)],
    pub bounds: Bounds,
}

impl<'a> Layout<'a> {
    /// Lays out `text`. Returns `None` if there is nothing to draw, or a value is not finite.
    pub fn new(text: &'a Text, time: f64, arena: &'a Bump) -> Option<Self> {
        let (font, content) = (&text.font, text.content_at(time, arena)?);
        let pitch = font.em() * if font.is_bitmap() { 1.0 } else { LINE_PITCH };
        let mut glyphs = ArenaVec::<(&Glyph, DVec2)>::with_capacity_in(content.len(), arena);
        for (row, line) in content.lines().enumerate() {
            let (first, mut pen) = (glyphs.len(), DVec2::new(0.0, -pitch * row as f64));
            for glyph in line.chars().map(|letter| font.glyph(letter)) {
                pen.x += glyphs[first..].last().map_or(0.0, |&(before, _)| font.kerning([before, glyph]));
                glyphs.push((glyph, pen));
                pen.x += glyph.advance;
            }
            // The shift is in whole units, which keeps the dots of a bitmap on their grid.
            let shift = text.align.offset(pen.x).floor();
            glyphs[first..].iter_mut().for_each(|(_, origin)| origin.x -= shift);
        }
        let corners =
            glyphs.iter().filter_map(|&(glyph, origin)| glyph.bounds.map(|it| [it.min + origin, it.max + origin]));
        Some(Self { bounds: Bounds::around(corners.flatten())?, glyphs: glyphs.into_bump_slice() })
    }
}

impl Align {
    /// The distance from the start of a line of this width to the text's position.
    pub(crate) fn offset(self, width: f64) -> f64 {
        match self {
            Self::Left => 0.0,
            Self::Center => width / 2.0,
            Self::Right => width,
        }
    }
}
