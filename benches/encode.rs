//! From a 200×50 buffer in which every cell has changed to a terminal's bytes, beside ratatui.
//!
//! `cargo bench -p rastr-benches --bench encode`

use std::hint::black_box;
use std::time::{Duration, Instant};

use rastr::EncoderBenchmark;
use ratatui::backend::{Backend, CrosstermBackend};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Color;

const ROUNDS: usize = 400;

/// Bytes a second of a link on which every frame is exact.
const FAST: f64 = 1e9;

/// Half blocks whose colours differ from their neighbours', and from any other `phase`'s.
fn plasma(phase: u32) -> Buffer {
    let color = |x: u32, y: u32| {
        let [r, g, b] = [x * 3 + y, x + y * 5, x * y / 7].map(|level| (level + phase * 37) as u8);
        Color::Rgb(r, g, b)
    };
    let mut buffer = Buffer::empty(Rect::new(0, 0, 200, 50));
    for (n, cell) in (0..).zip(&mut buffer.content) {
        let (x, y) = (n % 200, n / 200 * 2);
        cell.set_char('▄').set_bg(color(x, y)).set_fg(color(x, y + 1));
    }
    buffer
}

fn timed(work: impl FnOnce() -> usize) -> (Duration, usize) {
    let start = Instant::now();
    let bytes = black_box(work());
    (start.elapsed(), bytes)
}

fn main() {
    ratatui::crossterm::style::force_color_output(true);
    let buffers = [plasma(0), plasma(1)];
    let mut encoder = EncoderBenchmark::default();
    let mut out = Vec::new();
    let (mut ours, mut theirs) = (Vec::new(), Vec::new());
    // The two take turns, so that a busy machine slows both alike.
    for round in 0..ROUNDS {
        let (before, after) = (&buffers[round % 2], &buffers[1 - round % 2]);
        ours.push(timed(|| black_box(encoder.update(after, FAST)).len()));
        theirs.push(timed(|| {
            out.clear();
            let changes = before.diff_iter(after);
            CrosstermBackend::new(&mut out).draw(changes).expect("memory takes any write");
            black_box(&out).len()
        }));
    }
    let medians = [("rastr", ours), ("ratatui", theirs)].map(|(name, mut samples)| {
        samples.sort_unstable();
        let (time, bytes) = samples[ROUNDS / 2];
        println!("{name:8} {:6.3} ms {bytes:7} bytes", time.as_secs_f64() * 1e3);
        time
    });
    println!("{:.1} times as fast", medians[1].div_duration_f64(medians[0]));
}
