//! How much of each pixel of a cell a symbol covers. Letters come from Noto Sans Mono, and blocks from their geometry.

use std::sync::Arc;

use glam::{DAffine2, DVec2, UVec2};
use ratatui::style::Modifier;

use crate::base::color::Color;
use crate::cells::Glyphs;
use crate::render::{Renderer, View};
use crate::scene::drawing::{Drawing, Node, Paint, Path, PathData, Segment};
use crate::scene::text::{EmbeddedFace, Font};
use crate::scene::{FillRule, Object, Scene};

/// The em and the depth of the baseline, in heights of a cell. The font's letters are 0.6 em wide.
const EM: f64 = 1.0 / 1.2;
const BASELINE: f64 = 0.8;

/// The check marks, which the font lacks, and their outline in widths and heights of a cell.
const CHECK_MARKS: &str = "✓✔";
const CHECK_MARK: [[f64; 2]; 6] = [[0.04, 0.56], [0.36, 0.78], [0.98, 0.3], [0.86, 0.26], [0.37, 0.65], [0.15, 0.51]];

pub(super) struct GlyphCoverage {
    width: usize,
    /// The share of each pixel from 0 to 255, in rows from the top.
    shares: Vec<u8>,
}

impl GlyphCoverage {
    pub fn of(symbol: &str, modifier: Modifier, size: UVec2) -> Self {
        let shares = match symbol.chars().next().filter(|letter| !letter.is_control()).unwrap_or(' ') {
            letter if let Some(block) = Block::of(letter) => {
                let center =
                    |index: u32| (UVec2::new(index % size.x, index / size.x).as_dvec2() + 0.5) / size.as_dvec2();
                (0..size.element_product()).map(|index| block.share(center(index))).collect()
            }
            _ => fill(outlines(symbol, modifier, size.as_dvec2()), size),
        };
        Self { width: size.x as usize, shares }
    }

    pub fn rows(&self) -> impl Iterator<Item = &[u8]> {
        self.shares.chunks_exact(self.width)
    }
}

pub(super) fn can_draw(letter: char) -> bool {
    CHECK_MARKS.contains(letter) || font_for(lookalike(letter)).is_some() || Block::of(letter).is_some()
}

/// A character that the font has, for the crosses and arrows that prompts and test runners like.
fn lookalike(letter: char) -> char {
    match letter {
        '✕'..='✘' => '×',
        '❯' => '>',
        '❮' => '<',
        '➔' | '➜' => '→',
        other => other,
    }
}

fn font_for(letter: char) -> Option<&'static Font> {
    [EmbeddedFace::Mono, EmbeddedFace::Regular].into_iter().map(Font::sans_in).find(|font| font.has(letter))
}

/// A character that is made of rectangles, which must meet those of its neighbours exactly.
enum Block {
    /// The corners of one rectangle, in eighths of the cell.
    Eighths([u32; 2], [u32; 2]),
    /// The pixels of a set of glyphs, as bits in reading order.
    Pattern(Glyphs, u32),
    Shade(u8),
}

impl Block {
    fn of(letter: char) -> Option<Self> {
        let pattern = |glyphs: Glyphs| {
            let (across, down) = glyphs.cell_pixels();
            (0..1 << (across * down)).find(|&bits| glyphs.character(bits) == letter).map(|it| Self::Pattern(glyphs, it))
        };
        let code = u32::from(letter);
        match letter {
            ' ' | '\u{2800}' => Some(Self::Shade(0)),
            '▁'..='█' => Some(Self::Eighths([0, 0x2588 - code], [8, 8])),
            '▉'..='▏' => Some(Self::Eighths([0, 0], [0x2590 - code, 8])),
            '▔' => Some(Self::Eighths([0, 0], [8, 1])),
            '▕' => Some(Self::Eighths([7, 0], [8, 8])),
            '░'..='▓' => Some(Self::Shade(64 * (code - 0x2590) as u8)),
            '▀'..='▟' => pattern(Glyphs::Quadrant),
            '\u{2801}'..='\u{28ff}' => pattern(Glyphs::Braille),
            '\u{1cd00}'..='\u{1ceaf}' | '\u{1fb00}'..='\u{1fbff}' => {
                pattern(Glyphs::Sextant).or(pattern(Glyphs::Octant))
            }
            _ => None,
        }
    }

    /// The coverage at a point of the cell, which reaches from 0 at the top left to 1.
    fn share(&self, at: DVec2) -> u8 {
        let is_covered = match *self {
            Self::Shade(share) => return share,
            Self::Eighths(min, max) => {
                (at * 8.0).cmpge(UVec2::from(min).as_dvec2()).all()
                    && (at * 8.0).cmplt(UVec2::from(max).as_dvec2()).all()
            }
            Self::Pattern(glyphs, bits) => {
                let pixels = UVec2::from(glyphs.cell_pixels());
                let (within, pixel) = ((at * pixels.as_dvec2()).fract() - 0.5, (at * pixels.as_dvec2()).as_uvec2());
                bits >> (pixel.y * pixels.x + pixel.x) & 1 == 1 && (glyphs != Glyphs::Braille || within.length() < 0.3)
            }
        };
        if is_covered { u8::MAX } else { 0 }
    }
}

/// The outlines of a symbol in a cell of this size, in pixels from its top left corner.
fn outlines(symbol: &str, modifier: Modifier, size: DVec2) -> Vec<Segment> {
    if symbol.starts_with(|letter| CHECK_MARKS.contains(letter)) {
        let [first, others @ ..] = CHECK_MARK.map(|corner| DVec2::from(corner) * size);
        return [Segment::Move(first)].into_iter().chain(others.map(Segment::Line)).collect();
    }
    let mut segments = Vec::new();
    let is_line = symbol.starts_with(|letter| ('─'..='╿').contains(&letter));
    let slant = if modifier.contains(Modifier::ITALIC) && !is_line { 0.17 } else { 0.0 };
    // The embedded face has one weight, so a bold letter is drawn twice, side by side.
    let shifts: &[f64] = if modifier.contains(Modifier::BOLD) && !is_line { &[-0.02, 0.02] } else { &[0.0] };
    for (place, letter) in symbol.chars().map(lookalike).take(3).enumerate() {
        let Some(font) = font_for(letter).or((place == 0).then(|| Font::sans_in(EmbeddedFace::Mono))) else { continue };
        let glyph = font.glyph(letter);
        let scale = (EM * size.y / font.em()).min(size.x / glyph.advance);
        // An accent has no advance, and is centred over its letter.
        let middle = glyph.bounds.filter(|_| place > 0).map_or(glyph.advance, |it| it.min.x + it.max.x) / 2.0;
        for shift in shifts {
            let origin = DVec2::new(size.x / 2.0 - middle * scale + (shift - slant / 4.0) * size.y, BASELINE * size.y);
            let to_cell = DAffine2::from_cols(DVec2::X * scale, DVec2::new(slant, -1.0) * scale, origin);
            segments
                .extend(glyph.segments.iter().map(|segment| segment.mapped(|point| to_cell.transform_point2(point))));
        }
    }
    segments
}

fn fill(segments: Vec<Segment>, size: UVec2) -> Vec<u8> {
    let (data, paint) = (PathData::Placed(segments), Paint::Solid(Color::WHITE));
    let nodes = vec![Node::Path(Path { data, fill_rule: FillRule::Nonzero, paint, stroke_width: None })];
    let object = Object::drawing(Arc::new(Drawing { size: size.as_dvec2(), nodes }));
    let scene = Scene::new().background(Color::hex(0)).gamma(false).antialias_by_area().object(object);
    let frame = Renderer::new().threads(1).render(&scene, &View::new(size.x, size.y));
    frame.expect("one glyph is within every limit").pixels().iter().map(|pixel| pixel[0]).collect()
}
