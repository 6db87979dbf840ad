//! The encoder's bytes go to a terminal emulator, and the tests look at its screen.

mod overhang;

use std::time::Instant;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Color, Modifier};

use super::*;
use crate::base::color::Rgb;
use crate::cells::palette::distance;
use crate::cells::{CellColor, ColorMode, Glyphs};
use crate::frame::Frame;
use crate::render::View;
use crate::scene::{Named, Scene};
use crate::terminal::screen::ScreenUpdater;

const COLS: u16 = 13;
const ROWS: u16 = 4;

fn emulator(cols: u16, rows: u16) -> avt::Terminal {
    avt::Terminal::new(cols.into(), rows.into()).unwrap()
}

fn feed(terminal: &mut avt::Terminal, bytes: &[u8]) {
    terminal.feed(str::from_utf8(bytes).unwrap());
}

/// The one form that stands for all cells that look like `cell`.
fn canonical(cell: Cell) -> Cell {
    let Cell { glyph, fg, bg, style, .. } = cell;
    match "▀▌▛▞▖▝▘".chars().zip("▄▐▗▚▜▙▟".chars()).find(|pair| pair.0 == glyph) {
        _ if style != Style::PLAIN => cell,
        _ if glyph == ' ' => Cell::flat(bg),
        Some((_, opposite)) => Cell::new(opposite, bg, fg),
        None => cell,
    }
}

fn on_screen(terminal: &avt::Terminal, col: usize, row: usize) -> Cell {
    let cell = &terminal.screen().row(row).unwrap().cells()[col];
    let cell_color = |color| match color {
        None => CellColor::Default,
        Some(avt::Color::Indexed(index)) => CellColor::Indexed(index),
        Some(avt::Color::RGB(color)) => CellColor::Rgb([color.r, color.g, color.b]),
    };
    let pen = cell.pen();
    let style = u16::from(pen.is_bold()) | u16::from(pen.is_faint()) << 1;
    canonical(Cell {
        style: Style(style | u16::from(pen.is_inverse()) << 6),
        ..Cell::new(cell.char(), cell_color(pen.foreground()), cell_color(pen.background()))
    })
}

fn assert_shows(terminal: &avt::Terminal, grid: &Grid, top: usize, of: impl Fn(Cell) -> bool) {
    for (row, line) in grid.lines().enumerate() {
        for (col, &cell) in line.iter().enumerate() {
            if cell.glyph != Cell::COVERED && of(cell) {
                assert_eq!(on_screen(terminal, col, top + row), canonical(cell), "at {col}, {row}");
            }
        }
    }
}

fn halves(cell: Cell) -> [Rgb; 2] {
    let (CellColor::Rgb(top), CellColor::Rgb(bottom)) = (cell.bg, cell.fg) else { panic!("{cell:?}") };
    assert!(matches!(cell.glyph, ' ' | '▄'), "{cell:?}");
    [top, bottom]
}

/// Runs of pixels that each step paints over the last picture, and words that it shows on top.
#[derive(Clone, Debug)]
struct Step {
    runs: Vec<(usize, usize, Rgb)>,
    words: Vec<(u16, u16, &'static str, ratatui::style::Style)>,
}

fn steps() -> impl Strategy<Value = Vec<Step>> {
    let level = || prop::sample::select([0, 9, 95, 100, 255].as_slice());
    let color = prop_oneof![[level(), level(), level()], level().prop_map(|l| [l; 3]), any::<Rgb>()];
    let cell_color = || {
        let colors = [Color::Reset, Color::Red, Color::White, Color::Indexed(99), Color::Rgb(1, 2, 3)];
        prop::sample::select(colors.to_vec())
    };
    let modifiers = [Modifier::empty(), Modifier::BOLD, Modifier::DIM, Modifier::REVERSED];
    let style = (cell_color(), cell_color(), prop::sample::select(modifiers.to_vec()))
        .prop_map(|(fg, bg, with)| ratatui::style::Style::reset().fg(fg).bg(bg).add_modifier(with));
    let word = prop::sample::select(["edge", "x  y", "日本", "a日", "│"].as_slice());
    let runs = prop::collection::vec((0..500usize, 1..30usize, color), 0..12);
    let words = prop::collection::vec((0..COLS, 0..ROWS, word, style), 0..3);
    prop::collection::vec((runs, words).prop_map(|(runs, words)| Step { runs, words }), 1..6)
}

fn frames(steps: &[Step], glyphs: Glyphs) -> Vec<Frame> {
    let (across, down) = glyphs.cell_pixels();
    let mut frame = Frame::new(u32::from(COLS) * across, u32::from(ROWS) * down);
    let paint = |step: &Step| {
        for &(start, length, color) in &step.runs {
            let pixels = frame.pixels_mut();
            (start..start + length).for_each(|n| pixels[n % pixels.len()] = color);
        }
        frame.clone()
    };
    steps.iter().map(paint).collect()
}

/// The steps' grids in every colour and glyph mode.
fn sequences(steps: &[Step]) -> impl Iterator<Item = (Capabilities, Vec<Grid>)> {
    let modes = Glyphs::NAMES.iter().flat_map(|g| ColorMode::NAMES.iter().map(|c| (g.1, c.1)));
    modes.map(move |(glyphs, color)| {
        let capabilities = Capabilities { color, glyphs, ..Capabilities::default() };
        let compose = |(frame, step): (Frame, &Step)| {
            let mut buffer = Buffer::empty(Rect::new(0, 0, COLS, ROWS));
            Grid::from_frame(&frame, glyphs, color).paint(buffer.area, &mut buffer);
            for &(x, y, word, style) in &step.words {
                buffer.set_string(x, y, word, style);
            }
            let mut grid = Grid::from_buffer(&buffer);
            fit(&mut grid, &capabilities);
            grid
        };
        (capabilities, frames(steps, glyphs).into_iter().zip(steps).map(compose).collect())
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn exact_updates_give_the_intended_screen(steps in steps()) {
        for (capabilities, grids) in sequences(&steps) {
            let mut terminal = emulator(COLS, ROWS);
            terminal.feed("left\r\nover");
            let mut encoder = Encoder::full_screen(&capabilities);
            for grid in &grids {
                let mut out = Vec::new();
                encoder.update(grid, &mut out);
                feed(&mut terminal, &out);
                assert_shows(&terminal, grid, 0, |_| true);
                out.clear();
                encoder.update(grid, &mut out);
                prop_assert!(out.is_empty());
            }
        }
    }

    #[test]
    fn playback_stays_in_place_at_the_foot_of_a_screen(steps in steps()) {
        for (capabilities, grids) in sequences(&steps) {
            let mut terminal = emulator(COLS, ROWS + 2);
            terminal.feed("\n\n\n\n$ rastr\r\n");
            let (mut encoder, mut out) = (Encoder::in_place(&capabilities), Vec::new());
            for grid in &grids {
                encoder.update(grid, &mut out);
            }
            encoder.finish(&mut out);
            feed(&mut terminal, &out);
            assert_shows(&terminal, &grids[grids.len() - 1], 1, |_| true);
            prop_assert!(terminal.screen().row(0).unwrap().text().starts_with("$ rastr"));
            prop_assert_eq!(terminal.cursor().position(), Some((0, usize::from(ROWS) + 1)));
        }
    }

    #[test]
    fn a_still_fills_a_screen_without_scrolling(steps in steps()) {
        for (capabilities, grids) in sequences(&steps[..1]) {
            let mut terminal = emulator(COLS, ROWS);
            feed(&mut terminal, &Encoder::still(&grids[0], &capabilities));
            assert_shows(&terminal, &grids[0], 0, |_| true);
        }
    }

    #[test]
    fn lossy_updates_keep_text_exact_and_can_be_refined(
        steps in steps(),
        price in prop_oneof![Just(0.0), 0.5..300f32],
        bytes in 1..1500usize,
    ) {
        for (capabilities, grids) in sequences(&steps) {
            let mut terminal = emulator(COLS, ROWS);
            let mut encoder = Encoder::full_screen(&capabilities);
            let mut send = |grid, price, terminal: &mut _| {
                let mut out = Vec::new();
                encoder.approach(grid, UpdateBudget { price, bytes }, &mut out);
                let has_rgb = str::from_utf8(&out).unwrap().contains("38;2;");
                assert!(!has_rgb || capabilities.color == ColorMode::Truecolor);
                feed(terminal, &out);
            };
            for grid in &grids {
                send(grid, price, &mut terminal);
                assert_shows(&terminal, grid, 0, |cell| !is_picture(cell));
            }
            let last = &grids[grids.len() - 1];
            (0..ROWS).for_each(|_| send(last, 0.0, &mut terminal));
            assert_shows(&terminal, last, 0, |_| true);
        }
    }

    #[test]
    fn the_error_is_bounded_by_the_price_and_is_known(steps in steps(), price in 0.5..100f32) {
        let mut terminal = emulator(COLS, ROWS);
        let mut encoder = Encoder::full_screen(&Capabilities::default());
        for frame in frames(&steps, Glyphs::Half) {
            let grid = Grid::from_frame(&frame, Glyphs::Half, ColorMode::Truecolor);
            let mut out = Vec::new();
            encoder.approach(&grid, UpdateBudget { price, bytes: usize::MAX }, &mut out);
            feed(&mut terminal, &out);
            let errors: Vec<f32> = errors(&terminal, &frame).collect();
            // To write a cell in its own colours takes under 50 bytes, and each of its pixels is half of it.
            prop_assert!(errors.iter().all(|error| error / 2.0 < 50.0 * price));
            let mean = errors.iter().sum::<f32>() / (3 * errors.len()) as f32;
            prop_assert!((encoder.error(&grid) - mean).abs() < 0.01);
        }
    }
}

/// The squared distance of each pixel of a frame from the half block that shows it.
fn errors(terminal: &avt::Terminal, frame: &Frame) -> impl Iterator<Item = f32> {
    frame.pixels().iter().enumerate().map(|(n, &pixel)| {
        let (x, y) = (n % frame.width() as usize, n / frame.width() as usize);
        distance(halves(on_screen(terminal, x, y / 2))[y % 2], pixel) as f32
    })
}

#[test]
fn blocks_differ_by_the_area_between_their_edges() {
    let (dark, bright) = (CellColor::Rgb([0; 3]), CellColor::Rgb([0, 0, 8]));
    let error = |a, b| appearance::squared_error(Cell::new(a, bright, dark), Cell::new(b, bright, dark));
    let errors = [('▂', '▃'), ('▄', '▌'), ('▗', '▄'), ('⠁', '⠁'), ('⠁', '⠂')].map(|(a, b)| error(a, b) as u32);
    assert_eq!(errors, [8, 32, 16, 0, 32]);
}

#[test]
fn a_pen_is_set_once_for_all_of_its_cells() {
    let [red, green, blue] = [[200, 0, 0], [0, 200, 0], [0, 0, 200]].map(CellColor::Rgb);
    let kinds = [Cell::new('▄', red, blue), Cell::new('▄', green, blue), Cell::flat(blue), Cell::new('▄', blue, red)];
    let grid = Grid { cols: 9, rows: 5, cells: kinds.into_iter().cycle().take(45).collect() };
    let (mut terminal, mut out) = (emulator(9, 5), Vec::new());
    let mut encoder = Encoder::full_screen(&Capabilities::default());
    encoder.approach(&grid, UpdateBudget { price: 40.0, bytes: usize::MAX }, &mut out);
    feed(&mut terminal, &out);
    assert_shows(&terminal, &grid, 0, |_| true);
    assert_eq!(str::from_utf8(&out).unwrap().matches("8;2;").count(), 3);
}

/// The updates a second, and their worst dB, when a scene plays at 200×48 cells over a link of `rate` bytes a second.
fn played(scene: &Scene, rate: f64) -> (f64, f32) {
    const WARM_UP: usize = 10;
    const UPDATES: usize = 20;
    let (capabilities, mut terminal) = (Capabilities::default(), emulator(200, 48));
    let (mut screen, mut time) = (ScreenUpdater::new(Encoder::full_screen(&capabilities)), 0.0);
    let mut send = |_| {
        let frame = scene.render(&View::new(200, 96).time(time)).unwrap();
        screen.want(Grid::from_frame(&frame, Glyphs::Half, ColorMode::Truecolor), Vec::new(), &capabilities);
        let update = screen.update(rate, &capabilities, Instant::now());
        feed(&mut terminal, &update);
        time += update.len() as f64 / rate;
        (time, errors(&terminal, &frame).sum::<f32>() / (3.0 * 200.0 * 96.0))
    };
    let sent = (0..=WARM_UP + UPDATES).map(&mut send).collect::<Vec<_>>().split_off(WARM_UP);
    let worst = sent.iter().map(|update| update.1).fold(0.0, f32::max);
    (UPDATES as f64 / (sent[UPDATES].0 - sent[0].0), 10.0 * libm::log10f(255.0 * 255.0 / worst))
}

#[test]
fn a_slower_link_costs_quality_down_to_36_db_and_then_frame_rate() {
    let demo: Scene = include_str!("../../../scenes/demo.toml").parse().unwrap();
    let [fast, slow, slowest] = [500_000.0, 125_000.0, 35_000.0].map(|rate| played(&demo, rate));
    assert!(fast.0 > 24.0 && fast.1 > 40.0, "{fast:?}");
    assert!(slow.0 > 15.0 && slow.1 > 36.0, "{slow:?}");
    assert!(slowest.0 > 3.0 && slowest.1 > 28.0, "{slowest:?}");
}

#[test]
fn colours_are_reused_and_short_gaps_are_written_over() {
    let (red, blue) = (CellColor::Indexed(1), CellColor::Indexed(12));
    let mut grid = Grid { cols: 12, rows: 1, cells: vec![Cell::flat(blue); 12] };
    let (mut encoder, mut out) = (Encoder::full_screen(&Capabilities::default()), Vec::new());
    encoder.update(&grid, &mut Vec::new());
    grid.cells[0] = Cell::new('▄', red, blue);
    grid.cells[2] = Cell::new('▄', blue, red);
    grid.cells[9] = Cell::flat(red);
    encoder.update(&grid, &mut out);
    assert_eq!(str::from_utf8(&out), Ok("\r\x1b[31;104m▄ ▀\x1b[6C\x1b[41m \x1b[0m"));
}

/// What the emulator shows after lossy updates to rows of greys, one grey to a cell.
fn greys_shown(rows: &[[u8; 8]], price: f32) -> [u8; 8] {
    let (mut terminal, mut encoder) = (emulator(8, 1), Encoder::full_screen(&Capabilities::default()));
    for row in rows {
        let grid = Grid { cols: 8, rows: 1, cells: row.map(|grey| Cell::flat(CellColor::Rgb([grey; 3]))).to_vec() };
        let mut out = Vec::new();
        encoder.approach(&grid, UpdateBudget { price, bytes: usize::MAX }, &mut out);
        feed(&mut terminal, &out);
    }
    std::array::from_fn(|col| halves(on_screen(&terminal, col, 0))[0][0])
}

#[test]
fn cells_that_share_a_colour_get_their_mean() {
    let shown = greys_shown(&[[100, 102, 104, 106, 200, 204, 208, 212]], 40.0);
    assert_eq!(shown, [103, 103, 103, 103, 206, 206, 206, 206]);
}

#[test]
fn an_error_is_left_only_where_it_is_not_worth_the_bytes() {
    let ramp = [100, 101, 102, 103, 104, 105, 106, 107];
    let (before, mut speck) = (greys_shown(&[ramp], 40.0), ramp);
    speck[3] += 10;
    assert_eq!(greys_shown(&[ramp, speck], 40.0), before);
    assert_eq!(greys_shown(&[ramp, ramp.map(|grey| grey + 20)], 40.0), before.map(|grey| grey + 20));
}

#[test]
fn an_error_that_stands_still_is_mended() {
    let (before, after) = ([100, 200, 100, 200, 100, 200, 100, 200], [100, 200, 100, 210, 100, 200, 100, 200]);
    assert_eq!(greys_shown(&[before, after], 40.0), before);
    assert_eq!(greys_shown(&[before, after, after], 40.0), after);
}

#[test]
fn a_faint_thing_leaves_no_trail_on_a_flat_area() {
    let shown = greys_shown(&[[0, 0, 0, 9, 9, 0, 0, 0], [0; 8]], 40.0);
    assert_eq!(shown, [0; 8]);
}

#[test]
fn a_still_ends_in_a_newline_where_the_terminal_has_room() {
    let still = |rows| {
        let terminal = Capabilities { size: Some((80, rows)), ..Capabilities::default() };
        Encoder::still(&Grid::new(1, 2), &terminal)
    };
    assert_eq!(still(3), b" \r\n \r\n");
    assert_eq!(still(2), b" \r\n ");
}
