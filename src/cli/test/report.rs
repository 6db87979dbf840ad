//! What `rastr test` prints, in the manner of `cargo test`.

use std::cell::OnceCell;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::case::{Case, Mismatch, Verdict};
use crate::base::plural::{self, count};
use crate::base::printable::printable_path;
use crate::cells::{ColorMode, Grid};
use crate::cli::Status;
use crate::cli::output;
use crate::frame::Frame;
use crate::terminal::{self, Capabilities, Encoder, Preferences};

const RED: u8 = 31;
const GREEN: u8 = 32;
const YELLOW: u8 = 33;

pub(super) struct Report {
    pub preferences: Preferences,
    capabilities: Capabilities,
    /// The terminal is asked only once there is a picture to show.
    detected: OnceCell<Capabilities>,
    colored: bool,
}

/// The status is the answer, so a reader that has left must not cut the tests short.
fn say(text: &str) {
    let _ = try_to_say(text);
}

fn try_to_say(text: &str) -> io::Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(text.as_bytes()).and_then(|()| out.flush())
}

impl Report {
    /// Unless a mode is asked for, only a terminal gets colour.
    pub fn new(color: Option<ColorMode>) -> Self {
        let preferences = Preferences { color, ..Preferences::default() };
        let capabilities = Capabilities::for_stdout(&preferences);
        let wanted = color.is_some() || capabilities.size.is_some();
        Self {
            preferences,
            capabilities,
            detected: OnceCell::new(),
            colored: wanted && capabilities.color != ColorMode::None,
        }
    }

    pub fn has_screen(&self) -> bool {
        self.capabilities.has_screen()
    }

    fn tinted(&self, word: &str, color: u8) -> String {
        if self.colored { format!("\x1b[{color}m{word}\x1b[m") } else { word.into() }
    }

    pub fn start(scenes: usize) {
        say(&format!("running {}\n", count(scenes, "scene")));
    }

    pub fn verdict(&self, case: &Case) {
        let word = match case.verdict {
            Verdict::Passed => self.tinted("ok", GREEN),
            Verdict::Written => self.tinted("updated", YELLOW),
            Verdict::Failed(_) | Verdict::Broken(_) => self.tinted("FAILED", RED),
        };
        say(&format!("test {} ... {word}\n", printable_path(&case.scene)));
    }

    pub fn failures(&self, cases: &[Case]) {
        for case in cases {
            self.details(case);
        }
    }

    /// Why the case failed, if it did.
    pub fn details(&self, case: &Case) {
        let heading = format!("\n---- {} ----\n", printable_path(&case.scene));
        match &case.verdict {
            Verdict::Passed | Verdict::Written => {}
            Verdict::Broken(error) => {
                say(&heading);
                output::error(error);
            }
            Verdict::Failed(mismatch) => {
                say(&format!("{heading}{}\n{}", mismatch.fault(&case.scene), self.difference(mismatch)));
            }
        }
    }

    fn difference(&self, mismatch: &Mismatch) -> String {
        /// The heading above, and the summary and the prompt below.
        const OTHER_LINES: usize = 10;
        let paint = |frame: &Frame, columns, rows| self.paint(frame, columns, rows);
        let mut difference = mismatch.difference();
        // The window may have been resized during a watch.
        if let Some((columns, rows)) = Capabilities::for_stdout(&self.preferences).size {
            difference.width = columns.into();
            difference.height = usize::from(rows).saturating_sub(OTHER_LINES).clamp(14, 32);
        }
        if self.colored {
            difference.paint = Some(&paint);
        }
        difference.to_string()
    }

    fn paint(&self, frame: &Frame, columns: u32, rows: u32) -> Vec<String> {
        let capabilities =
            self.detected.get_or_init(|| terminal::detect(&self.preferences).unwrap_or(self.capabilities));
        let glyphs = capabilities.glyphs;
        let (across, up) = glyphs.cell_pixels();
        let grid = Grid::from_frame(&resized(frame, columns * across, rows * up), glyphs, capabilities.color);
        let still = Encoder::still(&grid, capabilities);
        String::from_utf8_lossy(&still).lines().map(Into::into).collect()
    }

    pub fn question(snapshot: &Path) {
        say(&format!("\nAccept this as {}? [y]es, [n]o, [q]uit: ", printable_path(snapshot)));
    }

    pub fn images(count: usize, folder: &Path) {
        if count > 0 {
            say(&format!("\nwrote {} to {}\n", plural::count(count, "image"), printable_path(folder)));
        }
    }

    /// Ends a round of a watch, and tells whether anyone still reads.
    pub fn waiting() -> bool {
        try_to_say("waiting for a save; Ctrl-C ends the watch\n").is_ok()
    }

    /// Sets a round of a watch apart from the last.
    pub fn next_round(&self) {
        // Scrolling first keeps the last round in the terminal's history.
        let rows = Capabilities::for_stdout(&self.preferences)
            .size
            .filter(|_| self.has_screen())
            .map(|(_, rows)| usize::from(rows));
        say(&rows.map_or_else(|| "\n".into(), |rows| format!("{}\x1b[H", "\n".repeat(rows))));
    }

    pub fn summary(&self, cases: &[Case], orphans: &[PathBuf], elapsed: Duration) {
        list("snapshots whose scene has gone", orphans.iter());
        let failed: Vec<_> = cases.iter().filter(|case| case.status() != Status::Done).collect();
        list("failures", failed.iter().map(|case| &case.scene));
        if failed.iter().any(|case| case.status() == Status::SnapshotDiffers) {
            say("\nhint: --review asks about each change, and --update accepts them all\n");
        }
        let updated = cases.iter().filter(|case| matches!(case.verdict, Verdict::Written)).count();
        let (passed, failed) = (cases.len() - failed.len() - updated, failed.len());
        let result = if failed == 0 { self.tinted("ok", GREEN) } else { self.tinted("FAILED", RED) };
        say(&format!(
            "\ntest result: {result}. {passed} passed; {failed} failed; {updated} updated; finished in {:.2}s\n",
            elapsed.as_secs_f64()
        ));
    }
}

fn list<'a>(title: &str, paths: impl ExactSizeIterator<Item = &'a PathBuf>) {
    if paths.len() > 0 {
        say(&format!("\n{title}:\n"));
        paths.for_each(|path| say(&format!("    {}\n", printable_path(path))));
    }
}

/// Each new pixel is the mean of the old ones that it covers.
fn resized(frame: &Frame, width: u32, height: u32) -> Frame {
    let covered = |at: usize, new: u32, old: u32| {
        let edge = |at: usize| at * old as usize / new as usize;
        edge(at)..edge(at + 1).max(edge(at) + 1)
    };
    let mut result = Frame::new(width, height);
    for (index, pixel) in result.pixels_mut().iter_mut().enumerate() {
        let columns = covered(index % width as usize, width, frame.width());
        let rows = covered(index / width as usize, height, frame.height());
        let row = |y| &frame.pixels()[y * frame.width() as usize..][columns.clone()];
        let sum = |c: usize| rows.clone().flat_map(row).map(|rgb| usize::from(rgb[c])).sum::<usize>();
        *pixel = [0, 1, 2].map(|channel| (sum(channel) / (columns.len() * rows.len())) as u8);
    }
    result
}
