//! The viewer at 200×50 behind simulated links, and a still's bytes beside ratatui's.
//!
//! `cargo bench -p rastr-benches --bench link` plays a knot and the demo. With `-- SCENE`, that takes the knot's place.

#[path = "workloads/arguments.rs"]
mod arguments;
#[path = "../tests/support/pty.rs"]
mod pty;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};
use std::{fs, thread};

use pty::{Answers, MUTE, Pty, RASTR, Screen, Setup, XTERM};
use ratatui::backend::{Backend, CrosstermBackend};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Color;

const SPINNING_KNOT: &str = r##"
render.gamma = false
camera = { position = [0, 0, 2.5], fov = 40 }
light = [{ type = "ambient", intensity = 0.2 }, { type = "directional", from = [1, 2, 2], intensity = 0.8 }]
mesh = [{ shape = "torus-knot", fit = true, color = "#ffcc99", cull = "back", rotate = [0, "t * 30", 0] }]
"##;

/// The targets at 1 Mbit/s: updates a second for the knot and for the demo, and the worst dB.
const KNOT_TARGET: u32 = 24;
const DEMO_TARGET: u32 = 15;
const DECIBELS_TARGET: u32 = 36;

const COLS: u16 = 200;
const ROWS: u16 = 50;
const END_UPDATE: &str = "\x1b[?2026l";
const WATCH: Duration = Duration::from_secs(8);
const PAUSES: usize = 4;

/// Kilobits a second, the round trip in milliseconds, and the terminal at the far end.
const LINKS: [(&str, u32, u64, Answers); 4] = [
    ("local", 10_000_000, 0, XTERM),
    ("1 Mbit/s, 100 ms", 1000, 100, XTERM),
    ("300 kbit/s, 250 ms", 300, 250, XTERM),
    ("1 Mbit/s, 100 ms, mute", 1000, 100, MUTE),
];

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let given = arguments::files().next();
    let scene = given.unwrap_or_else(|| knot_in(folder.path()));
    let demo = folder.path().join("demo.toml");
    fs::write(&demo, include_str!("../scenes/demo.toml")).unwrap();
    measure(&scene, KNOT_TARGET, &LINKS);
    measure(&demo, DEMO_TARGET, &LINKS[1..2]);
    compare_still(&scene);
}

fn measure(scene: &Path, target: u32, links: &[(&str, u32, u64, Answers)]) {
    let file = scene.file_name().unwrap().display();
    println!("\n{file}: at 1 Mbit/s the target is {target} updates a second at {DECIBELS_TARGET} dB.\n");
    println!("| Link | Updates/s | kB/s | Worst dB | Exact after a pause | `q` obeyed in |");
    println!("|---|---|---|---|---|---|");
    for &(name, kilobits, round_trip, answers) in links {
        let setup = Setup::rastr([scene]).size(COLS, ROWS).link(kilobits, round_trip);
        let pty = setup.answers(answers).spawn();
        thread::sleep(Duration::from_secs(3));
        let (updates, kilobytes) = throughput(&pty);
        let pauses: Vec<_> = (0..PAUSES).map(|_| pause(&pty)).collect();
        let decibels = pauses.iter().map(|pause| pause.0).fold(f64::INFINITY, f64::min);
        let settling = pauses.iter().map(|pause| pause.1).fold(0.0, f64::max);
        let quitting = quit(&pty);
        println!("| {name} | {updates:.1} | {kilobytes:.0} | {decibels:.1} | {settling:.2} s | {quitting:.2} s |");
    }
}

fn knot_in(folder: &Path) -> PathBuf {
    let path = folder.join("knot.toml");
    fs::write(&path, SPINNING_KNOT).unwrap();
    path
}

/// Updates and kilobytes a second.
fn throughput(pty: &Pty) -> (f64, f64) {
    let before = pty.received_count();
    thread::sleep(WATCH);
    let bytes = pty.received().split_off(before);
    let updates = String::from_utf8_lossy(&bytes).matches(END_UPDATE).count();
    (updates as f64 / WATCH.as_secs_f64(), bytes.len() as f64 / 1000.0 / WATCH.as_secs_f64())
}

/// How near the last moving picture is to the exact one, in dB, and the seconds until it is exact.
fn pause(pty: &Pty) -> (f64, f64) {
    let (start, before) = (Instant::now(), pty.received_count());
    pty.send(" ");
    let mut last_byte = (before, start);
    while last_byte.1.elapsed() < Duration::from_millis(1500) {
        thread::sleep(Duration::from_millis(5));
        if pty.received_count() != last_byte.0 {
            last_byte = (pty.received_count(), Instant::now());
        }
    }
    let (exact, output) = (pty.screen(), pty.received());
    pty.send(" ");
    thread::sleep(Duration::from_secs(2));
    (decibels(&last_moving(&output, before, &exact), &exact), (last_byte.1 - start).as_secs_f64())
}

/// The screen on which the paused frame first shows, beyond byte `from`. From there on, cells change only to `exact` ones.
fn last_moving(output: &[u8], from: usize, exact: &Screen) -> Screen {
    let mut emulator = avt::Terminal::new(COLS.into(), ROWS.into()).unwrap();
    let mut fed = 0;
    let mut screens = str::from_utf8(output).unwrap().split_inclusive(END_UPDATE).filter_map(|update| {
        emulator.feed(update);
        fed += update.len();
        (fed > from).then(|| Screen::of(&emulator))
    });
    let mut last = screens.find(|screen| screen.contains("paused")).expect("the scene should be animated");
    // The word may come an update before its frame.
    let (mut before, exact) = (last.picture(), exact.picture());
    for screen in screens {
        let now = screen.picture();
        if now.iter().zip(&before).zip(&exact).any(|((now, before), exact)| now != before && now != exact) {
            last = screen;
        }
        before = now;
    }
    last
}

/// The peak signal-to-noise ratio over the picture's pixels.
fn decibels(shown: &Screen, exact: &Screen) -> f64 {
    let cells = shown.picture().into_iter().zip(exact.picture());
    let errors: Vec<f64> = cells
        .filter_map(|(shown, exact)| Some((shown.unwrap_or_default().concat(), exact?.concat())))
        .flat_map(|(shown, exact)| shown.into_iter().zip(exact))
        .map(|(shown, exact)| f64::from(shown.abs_diff(exact)).powi(2))
        .collect();
    10.0 * (255.0 * 255.0 * errors.len() as f64 / errors.iter().sum::<f64>()).log10()
}

/// The seconds from typing `q` to seeing the shell's screen.
fn quit(pty: &Pty) -> f64 {
    let start = Instant::now();
    pty.send("q");
    pty.wait_until("the shell's screen", |screen| !screen.alternate);
    start.elapsed().as_secs_f64()
}

/// ratatui is given the same pixels as its applications draw them: `▀` in every cell.
fn compare_still(scene: &Path) {
    let mut command = Command::new(RASTR);
    command.arg("render").arg(scene).args(["--color", "truecolor", "--size", &format!("{COLS}x{ROWS}")]);
    let ours = command.output().unwrap().stdout;
    let mut emulator = avt::Terminal::new(COLS.into(), ROWS.into()).unwrap();
    emulator.feed(str::from_utf8(&ours).unwrap());

    let blank = Buffer::empty(Rect::new(0, 0, COLS, ROWS));
    let mut buffer = blank.clone();
    for (cell, halves) in buffer.content.iter_mut().zip(Screen::of(&emulator).picture()) {
        let [top, bottom] = halves.expect("a half block").map(|[r, g, b]| Color::Rgb(r, g, b));
        cell.set_char('▀').set_fg(top).set_bg(bottom);
    }
    ratatui::crossterm::style::force_color_output(true);
    let mut theirs = Vec::new();
    CrosstermBackend::new(&mut theirs).draw(blank.diff_iter(&buffer)).unwrap();
    let (ours, theirs) = (ours.len(), theirs.len());
    println!("\nAn exact still: {ours} bytes, {}% of ratatui's {theirs}", 100 * ours / theirs);
}
