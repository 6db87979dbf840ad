//! The bitmap font, whose dots become outlines like those of any other.
//!
//! `pixel.txt` has the glyphs in strips: a line of letters, and below each its dots. The baseline is under the fifth row.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use glam::IVec2;

use super::glyph::{Glyph, polygon};
use crate::scene::drawing::Segment;

/// The em size, in dots: five above the baseline, two below it, and one between lines.
pub(super) const EM: f64 = 8.0;
/// The gap between two glyphs, in dots.
pub(super) const GAP: f64 = 1.0;
const CAPITAL_HEIGHT: i32 = 5;
const SPACE: i32 = 1;

/// Each accent, the letters that have it, and those letters without it.
const ACCENTED: [(char, &str, &str); 7] = [
    ('`', "ÀÈÌÒÙàèìòù", "AEIOUaeıou"),
    ('´', "ÁÉÍÓÚÝáéíóúý", "AEIOUYaeıouy"),
    ('ˆ', "ÂÊÎÔÛâêîôû", "AEIOUaeıou"),
    ('˜', "ÃÑÕãñõ", "ANOano"),
    ('¨', "ÄËÏÖÜŸäëïöüÿ", "AEIOUYaeıouy"),
    ('˚', "Åå", "Aa"),
    ('ˇ', "ČŠŽčšž", "CSZcsz"),
];

/// Letters, each with another that looks the same.
const LOOKALIKES: [(char, char); 12] = [
    ('−', '-'),
    ('‐', '-'),
    ('\u{ad}', '-'),
    ('\u{3bc}', '\u{b5}'),
    ('\u{2126}', '\u{3a9}'),
    ('∆', 'Δ'),
    ('∑', 'Σ'),
    ('⋅', '·'),
    ('′', '\''),
    ('″', '"'),
    ('ο', 'o'),
    ('ν', 'v'),
];

static GLYPHS: LazyLock<BTreeMap<char, Glyph>> =
    LazyLock::new(|| bitmaps().into_iter().map(|(letter, bitmap)| (letter, bitmap.to_glyph())).collect());

pub(super) fn glyph(letter: char) -> Option<&'static Glyph> {
    GLYPHS.get(&letter)
}

pub(super) fn missing() -> &'static Glyph {
    &GLYPHS[&'□']
}

#[derive(Clone, Default)]
struct Bitmap {
    width: i32,
    /// The bottom left corner of each dot.
    dots: BTreeSet<[i32; 2]>,
}

fn bitmaps() -> BTreeMap<char, Bitmap> {
    let mut bitmaps = BTreeMap::from([(' ', Bitmap { width: SPACE, ..Bitmap::default() })]);
    let lines: Vec<&str> = include_str!("pixel.txt").lines().collect();
    for (letters, rows) in lines.split(|line| line.is_empty()).filter_map(<[_]>::split_first) {
        for (row, y) in rows.iter().zip((i32::MIN..CAPITAL_HEIGHT).rev()) {
            for (letter, dots) in letters.chars().filter(|&letter| letter != ' ').zip(row.split_whitespace()) {
                let bitmap = bitmaps.entry(letter).or_default();
                bitmap.width = dots.len() as i32;
                bitmap.dots.extend(dots.match_indices('#').map(|(x, _)| [x as i32, y]));
            }
        }
    }
    for (accent, letters, bases) in ACCENTED {
        for (letter, base) in letters.chars().zip(bases.chars()) {
            bitmaps.insert(letter, bitmaps[&base].with_accent(&bitmaps[&accent]));
        }
    }
    for (letter, lookalike) in LOOKALIKES {
        bitmaps.insert(letter, bitmaps[&lookalike].clone());
    }
    bitmaps
}

impl Bitmap {
    /// The same bitmap with an accent above it, and a clear row between.
    fn with_accent(&self, accent: &Self) -> Self {
        let width = self.width.max(accent.width);
        let top = self.dots.iter().map(|dot| dot[1]).max().unwrap_or(0);
        let lift = top + 2 - accent.dots.iter().map(|dot| dot[1]).min().unwrap_or(0);
        let dots = [(self, 0), (accent, lift)]
            .into_iter()
            .flat_map(|(part, lift)| part.dots.iter().map(move |[x, y]| [x + (width - part.width) / 2, y + lift]));
        Self { width, dots: dots.collect() }
    }

    fn to_glyph(&self) -> Glyph {
        Glyph::new(0, self.outlines(), self.width.into())
    }

    /// The outlines around the dots. A square for each dot would have more edges, and show cracks when rotated.
    fn outlines(&self) -> Vec<Segment> {
        const CLOCKWISE: [([i32; 2], [i32; 2]); 4] =
            [([0, 0], [0, 1]), ([0, 1], [1, 0]), ([1, 1], [0, -1]), ([1, 0], [-1, 0])];
        // Each side of a dot that has no neighbour: where it starts, and its heading.
        let mut sides = BTreeSet::new();
        for dot in self.dots.iter().copied().map(IVec2::from) {
            let bare =
                CLOCKWISE.iter().filter(|side| !self.dots.contains(&(dot + IVec2::from(side.1).perp()).to_array()));
            sides.extend(bare.map(|&(corner, heading)| ((dot + IVec2::from(corner)).to_array(), heading)));
        }
        let mut segments = Vec::new();
        while let Some(&(start, first)) = sides.first() {
            let (mut at, mut heading, mut corners) = (IVec2::from(start), IVec2::from(first).perp(), Vec::new());
            // Turning right where it can keeps apart two dots that touch at a corner.
            while let Some(next) = [-heading.perp(), heading, heading.perp()]
                .into_iter()
                .find(|next| sides.remove(&(at.to_array(), next.to_array())))
            {
                corners.extend((next != heading).then(|| at.as_dvec2()));
                (at, heading) = (at + next, next);
            }
            segments.extend(polygon(corners));
        }
        segments
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::View;
    use crate::scene::text::Font;
    use crate::scene::{Object, Scene, Text};

    #[test]
    fn every_glyph_is_drawn_as_its_dots() {
        for (letter, Bitmap { dots, .. }) in bitmaps() {
            let object = Object::text([1, 3], Text::new(letter).font(Font::pixel()));
            let frame = Scene::new().antialias(2).object(object).render(&View::new(10, 12)).unwrap();
            for (x, y) in (0..10).flat_map(|x| (0..12).map(move |y| (x, y))) {
                let level = if dots.contains(&[x - 1, y - 3]) { 255 } else { 0 };
                assert_eq!(frame.get(x, y), Some([level; 3]), "{letter} at {x}, {y}");
            }
        }
    }

    #[test]
    fn no_two_letters_of_ascii_look_alike_and_digits_are_of_one_width() {
        let bitmaps = bitmaps();
        let shapes: BTreeSet<_> = (' '..='~').map(|letter| &bitmaps[&letter].dots).collect();
        assert_eq!(shapes.len(), 95);
        assert!(('0'..='9').all(|digit| bitmaps[&digit].width == 3));
    }

    #[test]
    fn it_has_the_letters_of_latin_1_and_the_signs_of_plots() {
        let lacking: String = ('À'..='ÿ').chain("°±×÷−·²³µπθ≤≥√∞Δ".chars()).filter(|&it| glyph(it).is_none()).collect();
        assert_eq!(lacking, "");
    }
}
