//! Glyphs, against their outlines as another reader and another rasterizer have them.

use rastr::{Color, Frame, Object, Scene, Text, View};
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::OutlinePen;
use skrifa::{FontRef, MetadataProvider};
use tiny_skia::{FillRule, Mask, PathBuilder, Transform};

const EM: f32 = 64.0;
const SIDE: u32 = 100;
/// From the frame's corner.
const MARGIN: f32 = 24.0;

/// A path for tiny-skia, and its area by Green's theorem.
#[derive(Default)]
struct Tracing {
    path: PathBuilder,
    start: [f32; 2],
    last: [f32; 2],
    area: f32,
}

impl OutlinePen for Tracing {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.move_to(x, y);
        (self.start, self.last) = ([x, y], [x, y]);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.quad_to(x, y, x, y);
    }

    fn quad_to(&mut self, cx: f32, cy: f32, x: f32, y: f32) {
        let [ax, ay] = self.last;
        self.area += (ax * cy - ay * cx + cx * y - cy * x) / 3.0 + (ax * y - ay * x) / 6.0;
        self.path.quad_to(cx, cy, x, y);
        self.last = [x, y];
    }

    fn curve_to(&mut self, _: f32, _: f32, _: f32, _: f32, _: f32, _: f32) {
        unreachable!("TrueType has no cubic curves");
    }

    fn close(&mut self) {
        self.line_to(self.start[0], self.start[1]);
        self.path.close();
    }
}

fn traced(letter: char) -> Tracing {
    let (font, mut tracing) = (FontRef::new(oxifont_bundled::NOTO_SANS_REGULAR).unwrap(), Tracing::default());
    let outline = font.outline_glyphs().get(font.charmap().map(letter).unwrap()).unwrap();
    outline.draw((Size::new(EM), LocationRef::default()), &mut tracing).unwrap();
    tracing
}

fn drawn(letters: &str, samples: u32, color: Color) -> Frame {
    let object = Object::text([MARGIN - 0.5; 2], Text::new(letters).font(rastr::Font::sans()).size(EM)).color(color);
    Scene::new().antialias(samples).gamma(false).object(object).render(&View::new(SIDE, SIDE)).unwrap()
}

#[test]
fn a_glyph_covers_the_area_of_its_outline() {
    for letter in "OBg8%@éΩж".chars() {
        let frame = drawn(&letter.to_string(), 8, Color::WHITE);
        let ink: f32 = frame.pixels().iter().map(|pixel| f32::from(pixel[0]) / 255.0).sum();
        let area = traced(letter).area.abs();
        assert!((ink / area - 1.0).abs() < 0.01, "{letter}: {ink} for {area}");
    }
}

#[test]
fn a_glyph_is_filled_as_tiny_skia_fills_it() {
    for letter in "Sa&Å@ß".chars() {
        let mut mask = Mask::new(SIDE, SIDE).unwrap();
        let path = traced(letter).path.finish().unwrap();
        mask.fill_path(&path, FillRule::Winding, true, Transform::from_translate(MARGIN, MARGIN));
        let frame = drawn(&letter.to_string(), 8, Color::WHITE);
        let difference =
            |(level, at): (&u8, i32)| level.abs_diff(frame.get(at % SIDE as i32, at / SIDE as i32).unwrap()[0]);
        // It takes only four rows of samples to a pixel.
        let worst = mask.data().iter().zip(0..).map(difference).max().unwrap();
        assert!(worst < 80, "{letter}: {worst}");
    }
}

#[test]
fn glyphs_that_overlap_neither_cancel_nor_blend_twice() {
    let grey = Color::WHITE.with_alpha(0.5);
    // The stroke has no width of its own, and lies across the letter before it.
    let [plain, struck, twice] = ["H", "H\u{336}", "H\u{336}\u{336}"].map(|letters| drawn(letters, 1, grey));
    let level = plain.pixels().iter().max().unwrap();
    assert!(struck != plain && struck == twice);
    assert!(plain.pixels().iter().zip(struck.pixels()).all(|(before, after)| after == before || after == level));
}
