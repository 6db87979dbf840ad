//! What `rastr test` prints, in the manner of `cargo test`.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::time::Duration;

use glam::IVec2;

use super::Untested;
use super::case::{Mismatch, TestCase, TestResult};
use crate::base::plural::{self, count};
use crate::base::printable::printable_path;
use crate::cells::{ColorMode, Glyphs, Grid};
use crate::cli::ExitStatus;
use crate::cli::output;
use crate::frame::Frame;
use crate::snapshot::BufferSnapshot;
use crate::terminal::{self, Capabilities, Encoder, Preferences};

const RED: u8 = 31;
const GREEN: u8 = 32;
const YELLOW: u8 = 33;

pub(in crate::cli) struct Reporter {
    pub preferences: Preferences,
    capabilities: Capabilities,
    /// The capabilities that the terminal reports. It is asked only once there is a picture to show.
    detected: OnceCell<Capabilities>,
    colored: bool,
}

impl Reporter {
    /// A reporter that uses colour only on a terminal, unless `color` asks for a mode.
    pub fn new(color: Option<ColorMode>) -> Self {
        Self::with_preferences(Preferences { color, ..Preferences::default() })
    }

    pub fn with_preferences(preferences: Preferences) -> Self {
        let capabilities = Capabilities::for_stdout(&preferences);
        let wanted = preferences.color.is_some() || capabilities.size.is_some();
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

    pub fn is_colored(&self) -> bool {
        self.colored
    }

    /// The columns and rows of the terminal, or 80 by 24 for a pipe.
    pub fn screen_size(&self) -> (usize, usize) {
        let (columns, rows) = self.capabilities.size.unwrap_or((80, 24));
        (columns.into(), rows.into())
    }

    fn paint_word(&self, word: &str, color: u8) -> String {
        if self.colored { format!("\x1b[{color}m{word}\x1b[m") } else { word.into() }
    }

    pub fn start(files: usize, noun: &str) {
        output::print(&format!("running {}\n", count(files, noun)));
    }

    pub(super) fn result_line(&self, case: &TestCase) {
        let word = match case.result {
            _ if case.status() != ExitStatus::Done => self.paint_word("FAILED", RED),
            TestResult::Written => self.paint_word("updated", YELLOW),
            _ => self.paint_word("ok", GREEN),
        };
        output::print(&format!("test {} ... {word}\n", printable_path(&case.file.path)));
    }

    pub(super) fn failures(&self, cases: &[TestCase]) {
        for case in cases {
            self.details(case);
        }
    }

    /// Prints why the case failed, if it did.
    pub(super) fn details(&self, case: &TestCase) {
        let heading = format!("\n---- {} ----\n", printable_path(&case.file.path));
        match &case.result {
            TestResult::Passed | TestResult::Written if case.fails_by_warning => {
                output::print(&format!("{heading}--strict fails it for {}\n", count(case.warnings.len(), "warning")));
            }
            TestResult::Passed | TestResult::Written => {}
            TestResult::Broken(error) => {
                output::print(&heading);
                output::errors(error);
            }
            TestResult::Failed(mismatch) => {
                output::print(&format!("{heading}{}\n{}", mismatch.fault(&case.file), self.difference(mismatch)));
            }
        }
    }

    fn difference(&self, mismatch: &Mismatch) -> String {
        /// The lines left for the heading above, and for the summary and the prompt below.
        const OTHER_LINES: usize = 10;
        let paint = |frame: &Frame, columns, rows| self.paint(frame, columns, rows);
        let paint_cells = |cells: &BufferSnapshot| self.paint_cells(cells);
        let mut difference = mismatch.difference();
        // The window may have been resized during a watch.
        if let Some((columns, rows)) = Capabilities::for_stdout(&self.preferences).size {
            difference.width = columns.into();
            difference.height = usize::from(rows).saturating_sub(OTHER_LINES).clamp(14, 32);
        }
        if self.colored {
            difference.paint = Some(&paint);
            difference.paint_cells = Some(&paint_cells);
        }
        difference.to_string()
    }

    pub fn paint(&self, frame: &Frame, columns: u32, rows: u32) -> Vec<String> {
        let (across, up) = self.glyphs().cell_pixels();
        self.paint_frame(&frame.whole().resized((columns * across, rows * up).into()))
    }

    pub fn paint_cells(&self, cells: &BufferSnapshot) -> Vec<String> {
        self.lines_of(&cells.to_grid(IVec2::ZERO, cells.size(), self.capabilities.color))
    }

    /// A frame that was drawn for [`Self::glyphs`], with its labels.
    pub fn paint_frame(&self, frame: &Frame) -> Vec<String> {
        self.lines_of(&Grid::from_frame(frame, self.glyphs(), self.detected().color))
    }

    pub fn glyphs(&self) -> Glyphs {
        self.detected().glyphs
    }

    fn detected(&self) -> &Capabilities {
        self.detected.get_or_init(|| terminal::detect(&self.preferences).unwrap_or(self.capabilities))
    }

    fn lines_of(&self, grid: &Grid) -> Vec<String> {
        let still = Encoder::still(grid, self.detected.get().unwrap_or(&self.capabilities));
        String::from_utf8_lossy(&still).lines().map(Into::into).collect()
    }

    pub fn question(snapshot: &Path) {
        output::print(&format!("\nAccept this as {}? [y]es, [n]o, [q]uit: ", printable_path(snapshot)));
    }

    pub fn images(count: usize, folder: &Path) {
        if count > 0 {
            output::print(&format!("\nwrote {} to {}\n", plural::count(count, "image"), printable_path(folder)));
        }
    }

    /// Ends a round of a watch, and returns whether standard output is still open.
    pub fn waiting() -> bool {
        output::print("waiting for a save; Ctrl-C ends the watch\n")
    }

    /// Sets a round of a watch apart from the last.
    pub fn next_round(&self) {
        // Scrolling first keeps the last round in the terminal's history.
        let rows = Capabilities::for_stdout(&self.preferences)
            .size
            .filter(|_| self.has_screen())
            .map(|(_, rows)| usize::from(rows));
        output::print(&rows.map_or_else(|| "\n".into(), |rows| format!("{}\x1b[H", "\n".repeat(rows))));
    }

    pub(super) fn summary(&self, cases: &[TestCase], untested: &Untested, elapsed: Duration) {
        list("files without a snapshot, which --update stores", untested.files.iter());
        list("snapshots whose scene has gone", untested.orphans.iter());
        let failed: Vec<_> = cases.iter().filter(|case| case.status() != ExitStatus::Done).collect();
        list("failures", failed.iter().map(|case| &case.file.path));
        if failed.iter().any(|case| case.mismatch().is_some()) {
            output::print("\nhint: --review asks about each change, and --update accepts them all\n");
        }
        let is_updated = |case: &&TestCase| matches!(case.result, TestResult::Written) && !case.fails_by_warning;
        let updated = cases.iter().filter(is_updated).count();
        let (passed, failed) = (cases.len() - failed.len() - updated, failed.len() + untested.failures());
        let result = if failed == 0 { self.paint_word("ok", GREEN) } else { self.paint_word("FAILED", RED) };
        output::print(&format!(
            "\ntest result: {result}. {passed} passed; {failed} failed; {updated} updated; finished in {:.2}s\n",
            elapsed.as_secs_f64()
        ));
    }
}

fn list<'a>(title: &str, paths: impl ExactSizeIterator<Item = &'a PathBuf>) {
    if paths.len() > 0 {
        output::print(&format!("\n{title}:\n"));
        for path in paths {
            output::print(&format!("    {}\n", printable_path(path)));
        }
    }
}
