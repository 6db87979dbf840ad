//! A progress bar on standard error, for work that turns out to be long.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

const FIRST_AFTER: Duration = Duration::from_millis(300);
const THEN_EVERY: Duration = Duration::from_millis(100);
const BAR_COLUMNS: usize = 20;

pub(super) struct Progress {
    total: usize,
    start: Instant,
    /// The time of the next update, or `None` if the bar is not shown.
    due: Option<Instant>,
    columns_used: usize,
}

impl Progress {
    pub fn new(total: usize, wanted: bool) -> Self {
        let start = Instant::now();
        let shown = wanted && total > 1 && io::stderr().is_terminal();
        Self { total, start, due: shown.then_some(start + FIRST_AFTER), columns_used: 0 }
    }

    pub fn update(&mut self, done: usize) {
        if done == 0 || self.due.is_none_or(|due| Instant::now() < due) {
            return;
        }
        self.due = Some(Instant::now() + THEN_EVERY);
        let total = self.total;
        let bar = "#".repeat(done * BAR_COLUMNS / total);
        let left = self.start.elapsed().as_secs_f64() * (total - done) as f64 / done as f64;
        self.show(&format!("[{bar:BAR_COLUMNS$}] {done}/{total} frames, {left:.0} s left"));
    }

    fn show(&mut self, line: &str) {
        self.columns_used = self.columns_used.max(line.len());
        let _ = io::stderr().write_all(format!("{line:0$}\r", self.columns_used).as_bytes());
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.columns_used > 0 {
            self.show("");
        }
    }
}
