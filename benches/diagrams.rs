//! Diagrams with labels, masks and shadows beside resvg, on one thread: `cargo bench -p rastr-benches --bench diagrams -- [FILE.svg]...`.
//!
//! Both start each frame from a parsed file whose text is laid out. rastr takes 16 samples a pixel.

#[path = "workloads/arguments.rs"]
mod arguments;
#[path = "workloads/race.rs"]
mod race;

use std::fmt::Write as _;
use std::path::Path;

use race::race;
use rastr::{Frame, Renderer, Scene, View};
use resvg::tiny_skia::{Color, Pixmap, Transform};
use usvg::{FontData, FontKey};

const SIDE: u32 = 1000;

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str, body: &str| {
        let root = format!("xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {SIDE} {SIDE}' font-family='Noto Sans'");
        let path = folder.path().join(format!("{name}.svg"));
        std::fs::write(&path, format!("<svg {root}>{body}</svg>")).unwrap();
        path
    };
    let mut files: Vec<_> = arguments::files().collect();
    if files.is_empty() {
        files.extend([file("500 labels", &labels()), file("masks and shadows", &cards())]);
        files.extend([1, 3, 10, 30, 100, 300].map(|radius| file(&format!("blur of {radius}"), &blur(radius))));
    }
    println!("{:24} rastr ms  resvg ms  times as fast", "");
    for path in &files {
        compare(path);
    }

    println!("\nzoom  MB at the most, for masks and shadows");
    file("cards", &cards());
    for zoom in [1, 10, 1000, 100_000] {
        // It closes in on the corner of a card, with its shadow.
        let shift = 19 * zoom;
        let text = format!("[[svg]]\nfile = 'cards.svg'\nscale = {zoom}\ntranslate = [{shift}, {}]", -shift);
        std::fs::write(folder.path().join("zoom.toml"), text).unwrap();
        let scene = Scene::load(folder.path().join("zoom.toml")).unwrap().antialias(4);
        let used =
            allocation_counter::measure(|| drop(Renderer::new().threads(1).render(&scene, &View::new(SIDE, SIDE))));
        println!("{zoom:<7} {:.1}", used.bytes_max as f64 / 1e6);
    }
}

fn compare(path: &Path) {
    let (scene, view) = (Scene::load(path).unwrap(), View::new(SIDE, SIDE));
    let (mut renderer, mut frame) = (Renderer::new().threads(1), Frame::default());
    let resolvers = usvg::Resolvers { font: &NotoSans, ..usvg::Resolvers::default() };
    let tree = usvg::Tree::from_data(&std::fs::read(path).unwrap(), &usvg::Options::default(), &resolvers).unwrap();
    let (mut pixmap, scale) =
        (Pixmap::new(SIDE, SIDE).unwrap(), SIDE as f32 / tree.size().width().max(tree.size().height()));
    let [ours, theirs] = race([&mut || renderer.render_into(&scene, &view, &mut frame).unwrap(), &mut || {
        pixmap.fill(Color::WHITE);
        resvg::render(&tree, Transform::from_scale(scale, scale), &mut pixmap.as_mut());
    }]);
    println!("{:24} {ours:8.2} {theirs:9.2} {:14.2}", path.file_stem().unwrap().display(), theirs / ours);
}

struct NotoSans;

impl usvg::FontResolver for NotoSans {
    fn select_font(&self, _: &usvg::Font) -> Option<FontKey> {
        Some(FontKey(0))
    }

    fn select_fallback(&self, _: char, _: &usvg::Font, _: &[FontKey]) -> Option<FontKey> {
        None
    }

    fn load(&self, _: FontKey) -> Option<FontData> {
        Some(FontData::new(oxifont_bundled::NOTO_SANS_REGULAR, 0))
    }
}

/// Boxes with a label each, and a curve to the next.
fn labels() -> String {
    (0..500).fold(String::new(), |mut svg, node| {
        let (x, y) = (node % 10 * 100 + 5, node / 10 * 20 + 2);
        write!(
            svg,
            "<g transform='translate({x} {y})'><rect width='80' height='16' rx='4' fill='#dae8fc' stroke='#6c8ebf'/>
            <path d='M80 8c10 0 10 20 20 20' fill='none' stroke='#333'/>
            <text x='40' y='12' font-size='10' text-anchor='middle'>Service no. {node}</text></g>"
        )
        .unwrap();
        svg
    })
}

/// Cards with a label and a masked picture each. Half have the shadow that Figma writes, and half `feDropShadow`.
fn cards() -> String {
    let defs = "<filter id='s0' x='-20%' y='-30%' width='140%' height='170%' color-interpolation-filters='sRGB'>
        <feFlood flood-opacity='0' result='none'/>
        <feColorMatrix in='SourceAlpha' values='0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 127 0' result='hard'/>
        <feOffset dy='4'/><feGaussianBlur stdDeviation='6'/><feComposite in2='hard' operator='out'/>
        <feColorMatrix values='0 0 0 0 0.1 0 0 0 0 0.1 0 0 0 0 0.3 0 0 0 0.25 0'/>
        <feBlend in2='none' result='shadow'/><feBlend in='SourceGraphic' in2='shadow'/></filter>
        <filter id='s1' x='-20%' y='-30%' width='140%' height='170%'><feDropShadow dx='2' dy='3' stdDeviation='3' flood-opacity='0.4'/></filter>
        <linearGradient id='fade'><stop stop-color='white'/><stop offset='1'/></linearGradient>
        <mask id='m0' style='mask-type:alpha'><circle cx='35' cy='45' r='25'/></mask>
        <mask id='m1'><rect x='10' y='20' width='150' height='50' fill='url(#fade)'/></mask>";
    (0..40).fold(defs.to_owned(), |mut svg, card| {
        let (x, y, kind) = (card % 5 * 195 + 25, card / 5 * 122 + 20, card % 2);
        write!(
            svg,
            "<g transform='translate({x} {y})'><g filter='url(#s{kind})'><rect width='170' height='90' rx='10' fill='#fafafa'/></g>
            <g mask='url(#m{kind})'><rect x='10' y='20' width='150' height='50' fill='#f80'/><path d='M10 70l25-40l40 40z' fill='#06c'/></g>
            <text x='10' y='84' font-size='12'>Card number {card}</text></g>"
        )
        .unwrap();
        svg
    })
}

fn blur(radius: u32) -> String {
    format!(
        "<filter id='f' filterUnits='userSpaceOnUse' x='0' y='0' width='1000' height='1000'><feGaussianBlur stdDeviation='{radius}'/></filter>
        <g filter='url(#f)'><rect width='1000' height='1000' fill='gold'/><circle cx='500' cy='500' r='350' fill='navy'/></g>"
    )
}
