//! SVG's effects, held to the formulas of their specifications and to resvg.

mod animation;
mod bad_input;
mod compositing;
mod filters;
mod flowed_text;
mod html_boxes;
mod images;
mod labels;
mod svg_fonts;
mod text;

use rastr::{Color, Frame, Glyphs, Scene, SceneWidget, View};

use crate::support::Folder;

fn document(body: &str) -> String {
    format!("<svg xmlns='http://www.w3.org/2000/svg' width='100' height='100' font-family='Noto Sans'>{body}</svg>")
}

fn load(body: &str) -> Scene {
    Scene::load(Folder::with(&[("a.svg", &document(body))]).path("a.svg")).unwrap().background(Color::WHITE)
}

/// On white, at a pixel for each unit. It must load without a warning.
fn draw(body: &str) -> Frame {
    let scene = load(body);
    assert_eq!(scene.warnings(), [], "{body}");
    scene.render(&View::new(100, 100)).unwrap()
}

/// Like [`draw`], but it must load with one warning, which has these words.
#[track_caller]
fn assert_warns(body: &str, said: &str) -> Frame {
    let scene = load(body);
    assert!(matches!(scene.warnings(), [one] if one.message().contains(said)), "{said}: {:?}", scene.warnings());
    scene.render(&View::new(100, 100)).unwrap()
}

/// Both must draw something, and differ by no more than the rounding of their outlines.
#[track_caller]
fn assert_alike(body: &str, expected: &str) {
    let (ours, right) = (draw(body), draw(expected));
    assert!(right.pixels().iter().any(|&pixel| pixel != [255; 3]), "{expected}");
    let channels = ours.pixels().as_flattened().iter().zip(right.pixels().as_flattened());
    let worst = channels.map(|(a, b)| a.abs_diff(*b)).max();
    assert!(worst <= Some(8), "{worst:?}: {body}");
}

/// From the top left corner, as SVG counts.
fn at(frame: &Frame, x: i32, y: i32) -> [u8; 3] {
    frame.get(x, frame.height() as i32 - 1 - y).unwrap()
}

#[track_caller]
fn assert_near(actual: [u8; 3], expected: [f64; 3], levels: f64, case: &str) {
    let is_near =
        actual.iter().zip(expected).all(|(&actual, expected)| (f64::from(actual) - expected * 255.0).abs() <= levels);
    assert!(is_near, "{case}: {actual:?} for {:?}", expected.map(|channel| channel * 255.0));
}

/// The share of the pixels that are over `levels` from resvg's.
fn share_unlike_resvg(body: &str, levels: u8) -> f64 {
    let tree = usvg::Tree::from_str(&document(body), &usvg::Options::default(), &usvg::Resolvers::default()).unwrap();
    let mut theirs = resvg::tiny_skia::Pixmap::new(100, 100).unwrap();
    theirs.fill(resvg::tiny_skia::Color::WHITE);
    resvg::render(&tree, resvg::tiny_skia::Transform::identity(), &mut theirs.as_mut());
    let ours = draw(body);
    assert!(ours.pixels().iter().any(|&pixel| pixel != [255; 3]), "{body}");
    let pairs = ours.pixels().iter().zip(theirs.data().chunks(4));
    pairs.filter(|(ours, theirs)| ours.iter().zip(*theirs).any(|(a, b)| a.abs_diff(*b) > levels)).count() as f64 / 1e4
}

#[test]
fn a_hairline_shows_in_eighth_blocks_wherever_it_lies_in_its_cell() {
    for (width, place) in [0.001, 0.3].into_iter().flat_map(|width| (0..16).map(move |step| (width, step))) {
        let at = 50.0 + f64::from(place) * 0.625;
        for line in [format!("M0 {at}H100"), format!("M{at} 0V100")] {
            let scene = load(&format!("<path d='{line}' stroke='black' stroke-width='{width}'/>"));
            let area = ratatui::layout::Rect::new(0, 0, 20, 10);
            let mut buffer = ratatui::buffer::Buffer::empty(area);
            ratatui::widgets::Widget::render(SceneWidget::new(&scene).glyphs(Glyphs::Blocks), area, &mut buffer);
            let is_grey = |color| matches!(color, ratatui::style::Color::Rgb(..=225, _, _));
            let shown = buffer.content.iter().filter(|cell| is_grey(cell.fg) || is_grey(cell.bg)).count();
            assert!(shown >= 10, "{line} at a width of {width}: {shown}");
        }
    }
}
