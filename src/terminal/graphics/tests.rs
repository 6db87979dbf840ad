use std::time::{Duration, Instant};

use proptest::prelude::*;

use super::palette::Palette;
use super::*;
use crate::cells::{Cell, Grid};
use crate::render::View;
use crate::scene::{Mesh, Object, Scene, Shape};
use crate::terminal::canvas::{self, Canvas, decibels};
use crate::terminal::screen::ScreenUpdater;
use crate::terminal::{Capabilities, Encoder};

const CELL: UVec2 = UVec2::new(5, 11);
const AREA: Rect = Rect::new(0, 0, 30, 12);
const SIZE: [usize; 2] = [150, 132];

fn knot(size: [usize; 2], degrees: f64) -> Frame {
    let knot = Object::mesh(Mesh::shape(Shape::TorusKnot)).color(crate::Color::hex(0x00ff_cc99));
    let scene = Scene::new().background(crate::Color::hex(0x0033_6699)).object(knot.rotate([0.0, degrees, 0.0]));
    scene.render(&View::new(size[0] as u32, size[1] as u32)).unwrap()
}

/// A screen and its terminal, on a simulated clock.
struct SimulatedTerminal {
    screen: ScreenUpdater,
    capabilities: Capabilities,
    canvas: Canvas,
    rate: f64,
    now: Instant,
}

impl SimulatedTerminal {
    fn new(protocol: Protocol, rate: f64) -> Self {
        let graphics = Graphics {
            largest: UVec2::splat(if protocol == Protocol::Sixel { 100 } else { 999 }),
            ..Graphics::new(protocol, CELL)
        };
        let capabilities = Capabilities { graphics: Some(graphics), ..Capabilities::default() };
        let (screen, canvas) = (ScreenUpdater::new(Encoder::full_screen(&capabilities)), Canvas::new(40, 14, [5, 11]));
        Self { screen, capabilities, canvas, rate, now: Instant::now() }
    }

    /// Shows a frame with text over `popup`, and returns the size of the update.
    fn show(&mut self, frame: &Frame, popup: Rect) -> usize {
        let mut grid = Grid::new(40, 14);
        for (area, cell) in [(AREA, Cell::IMAGE), (popup, Cell { glyph: 'x', ..Cell::BLANK })] {
            area.positions().for_each(|at| grid.cells[usize::from(at.y * 40 + at.x)] = cell);
        }
        self.screen.want(grid, vec![Image { area: AREA, pixels: frame.clone().into() }], &self.capabilities);
        self.update()
    }

    fn update(&mut self) -> usize {
        self.now += Duration::from_millis(30);
        let bytes = self.screen.update(self.rate, &self.capabilities, self.now);
        self.canvas.feed(&bytes);
        bytes.len()
    }

    /// Lets the picture rest until it is exact, and returns the size of each update.
    fn rest(&mut self) -> Vec<usize> {
        self.now += Duration::from_secs(1);
        let sizes: Vec<usize> = (0..200).map_while(|_| (!self.screen.is_exact()).then(|| self.update())).collect();
        assert!(self.screen.is_exact());
        sizes
    }
}

#[test]
fn a_still_in_kitty_or_iterm_form_is_the_very_frame() {
    let frame = knot([301, 203], 20.0);
    for protocol in [Protocol::Kitty, Protocol::Iterm] {
        let mut canvas = Canvas::new(80, 24, [5, 11]);
        canvas.feed(&standalone_image(&frame, protocol));
        assert_eq!(canvas.picture([301, 203]).unwrap(), frame.pixels());
    }
}

#[test]
fn sixel_of_a_shaded_model_is_close_to_it() {
    let frame = knot([301, 203], 20.0);
    assert!(decibels(&canvas::sixel(&standalone_image(&frame, Protocol::Sixel)), frame.pixels().as_flattened()) > 45.0);
}

/// The sixel of a picture of greys that are given as percentages, and the greys that it shows.
fn sixel_of_greys(width: u32, percent: impl Fn(u32, u32) -> u32) -> (String, Vec<u32>) {
    let mut frame = Frame::new(width, 6);
    for (n, pixel) in (0..).zip(frame.pixels_mut()) {
        *pixel = [((percent(n % width, n / width) * 255 + 50) / 100) as u8; 3];
    }
    let bytes = standalone_image(&frame, Protocol::Sixel);
    let shown = canvas::sixel(&bytes).pixels().map(|pixel| (u32::from(pixel[0]) * 100 + 127) / 255).collect();
    (String::from_utf8(bytes).unwrap(), shown)
}

#[test]
fn sixel_skips_colours_in_a_steep_gradient_but_not_in_a_gentle_one() {
    let (gentle, steep) = (sixel_of_greys(500, |x, _| x / 5).1, sixel_of_greys(100, |x, _| x).1);
    assert!((0..500).all(|x| gentle[x as usize] == x / 5));
    assert!((0..100).all(|x| steep[x as usize].abs_diff(x) <= 1));
    assert!(steep[..100].chunk_by(u32::eq).count() <= 55);
}

#[test]
fn sixel_paints_a_background_in_one_run_under_what_lies_on_it() {
    let percent = |x, y| if x > 0 && x % 6 == y { 100 } else { 0 };
    let (text, shown) = sixel_of_greys(60, percent);
    assert!(text.contains("!60~$"), "{text}");
    assert!((0..).zip(shown).all(|(n, grey)| grey == percent(n % 60, n / 60)));
}

#[test]
fn palette_stands_while_a_model_turns_and_gives_way_to_another_picture() {
    let mut kept = None;
    let mut refit = |frame: &Frame| Palette::refit(&mut kept, &[frame.whole()], 64, sixel::round).colors.clone();
    let first = refit(&knot(SIZE, 0.0));
    assert!((1..12).all(|step| refit(&knot(SIZE, f64::from(step) * 30.0)) == first));
    let mut green = Frame::new(9, 9);
    green.pixels_mut().fill([0, 255, 0]);
    assert_eq!(refit(&green), [[0, 255, 0]]);
}

#[test]
fn a_slow_link_gets_small_images_in_motion_and_the_frame_at_rest_in_small_steps() {
    for protocol in [Protocol::Kitty, Protocol::Iterm] {
        let mut terminal = SimulatedTerminal::new(protocol, 40_000.0);
        let sizes: Vec<usize> = (0..20).map(|step| terminal.show(&knot(SIZE, f64::from(step)), Rect::ZERO)).collect();
        assert!(sizes[1..].iter().all(|&bytes| bytes < 40_000 / 25), "{sizes:?}");
        assert!(terminal.canvas.sizes.iter().all(|&[width, height]| (30..150).contains(&width) && height >= 24));
        assert!(terminal.rest().iter().all(|&bytes| bytes < 40_000 / 4));
        assert_eq!(terminal.canvas.picture(SIZE).unwrap(), knot(SIZE, 19.0).pixels());
        assert_eq!(terminal.show(&knot(SIZE, 19.0), Rect::ZERO), 0);
    }
}

#[test]
fn a_small_change_at_rest_sends_only_its_tile() {
    let (mut terminal, mut frame) = (SimulatedTerminal::new(Protocol::Kitty, 20_000.0), knot(SIZE, 0.0));
    terminal.show(&frame, Rect::ZERO);
    let whole: usize = terminal.rest().iter().sum();
    frame.set(70, 60, [255, 0, 0]);
    assert!(terminal.show(&frame, Rect::ZERO) + terminal.rest().iter().sum::<usize>() < whole / 2);
    assert_eq!(terminal.canvas.picture(SIZE).unwrap(), frame.pixels());
}

#[test]
fn sixel_moves_in_cells_where_the_link_is_too_slow_for_it() {
    let mut terminal = SimulatedTerminal::new(Protocol::Sixel, 8000.0);
    for step in 0..5 {
        terminal.show(&knot(SIZE, f64::from(step)), Rect::ZERO);
    }
    assert!(terminal.canvas.sizes.is_empty());
    assert!(terminal.canvas.text.screen().visible_rows().any(|row| row.text().contains('▄')));
    terminal.rest();
    assert!(
        decibels(terminal.canvas.picture(SIZE).unwrap().as_flattened(), knot(SIZE, 4.0).pixels().as_flattened()) > 45.0
    );
    assert!(terminal.canvas.sizes.iter().flatten().all(|&side| side <= 100));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: proptest::test_runner::RngSeed::Fixed(15),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn sixel_of_few_colours_decodes_to_every_pixel(
        (width, indices) in (1..40_usize, 1..20_usize).prop_flat_map(|(w, h)| (Just(w), prop::collection::vec(0..9_u8, w * h))),
        runs in 1..9_usize,
        scale in 1..4_usize,
    ) {
        let colors: Vec<[u8; 3]> = (0..9).map(|n| [n % 3 * 51, n / 3 * 102, 255]).collect();
        let indices: Vec<u8> = (0..indices.len()).map(|n| indices[n / runs]).collect();
        let size = [width, indices.len() / width].map(|side| side * scale - scale / 2);
        let mut frame = Frame::new(width as u32, (indices.len() / width) as u32);
        frame.pixels_mut().iter_mut().zip(&indices).for_each(|(pixel, &index)| *pixel = colors[usize::from(index)]);
        let mut kept = None;
        let palette = Palette::refit(&mut kept, &[frame.whole()], 256, sixel::round);
        for (x, y, pixel) in canvas::sixel(&sixel::encode(frame.whole(), palette, scale, size)).enumerate_pixels() {
            prop_assert_eq!(pixel.0, frame.pixels()[y as usize / scale * width + x as usize / scale]);
        }
    }

    #[test]
    fn whatever_came_before_text_is_never_covered_and_the_picture_ends_up_whole(
        protocol in prop::sample::select(vec![Protocol::Kitty, Protocol::Sixel, Protocol::Iterm]),
        rate in prop::sample::select(vec![5e3, 1e5, 1e8]),
        steps in prop::collection::vec((0..3_u8, prop::option::of((0..30_u16, 0..10_u16)), 0..4_u8), 1..8),
    ) {
        let (mut terminal, mut last) = (SimulatedTerminal::new(protocol, rate), Frame::default());
        for (turn, popup, after) in steps {
            let popup = popup.map_or(Rect::ZERO, |(x, y)| Rect::new(x, y, 9, 4));
            last = knot(SIZE, f64::from(turn) * 40.0);
            terminal.show(&last, popup);
            prop_assert!(!popup.positions().any(|at| terminal.canvas.covers(at.x.into(), at.y.into())));
            prop_assert!(terminal.canvas.held_pixels() <= 2 * SIZE[0] * SIZE[1]);
            match after {
                0 => terminal.screen.forget(),
                1 => {
                    terminal.now += Duration::from_secs(1);
                    terminal.update();
                }
                _ => {}
            }
        }
        terminal.show(&last, Rect::ZERO);
        terminal.rest();
        let close = decibels(terminal.canvas.picture(SIZE).unwrap().as_flattened(), last.pixels().as_flattened());
        let least = if protocol == Protocol::Sixel { 40.0 } else { f64::INFINITY };
        prop_assert!(close >= least);
        terminal.canvas.feed(&terminal.screen.image_cleanup());
        prop_assert!(terminal.canvas.held.is_empty());
    }
}

#[test]
fn no_sequence_is_longer_than_iterm2_takes() {
    use base64::Engine;
    let (mut noise, mut random) = (Frame::new(995, 598), fastrand::Rng::with_seed(1));
    noise.pixels_mut().fill_with(|| [random.u8(..), random.u8(..), random.u8(..)]);
    let fits = |bytes: &[u8]| bytes.len() > 2 << 20 && bytes.split(|&byte| byte == 0x1b).all(|it| it.len() < 1 << 20);

    let graphics = Graphics::new(Protocol::Iterm, CELL);
    let bytes = inline_image(&noise, graphics, &Capabilities { size: Some((200, 60)), ..Capabilities::default() });
    let mut canvas = Canvas::new(200, 60, [5, 11]);
    canvas.feed(&bytes);
    assert!(fits(&bytes) && canvas.picture([995, 598]).as_deref() == Some(noise.pixels()));

    let text = String::from_utf8(standalone_image(&noise, Protocol::Iterm)).unwrap();
    let parts: String = text.split('\x07').filter_map(|it| it.strip_prefix("\x1b]1337;FilePart=")).collect();
    let png = base64::engine::general_purpose::STANDARD.decode(parts).unwrap();
    assert!(fits(text.as_bytes()) && text.contains(&format!("MultipartFile=inline=1;size={};", png.len())));
    assert!(*image::load_from_memory(&png).unwrap().into_rgb8() == *noise.pixels().as_flattened());
}
