//! A progress bar or a clock on standard error, for work that turns out to be long.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

const FIRST_AFTER: Duration = Duration::from_millis(300);
const THEN_EVERY: Duration = Duration::from_millis(100);
const BAR_COLUMNS: usize = 20;

pub(super) struct Progress {
    total: usize,
    start: Instant,
    /// The time of the next update, or `None` if the bar is not shown.
    due: Option<Instant>,
    line: StatusLine,
}

impl Progress {
    pub fn new(total: usize, wanted: bool) -> Self {
        let start = Instant::now();
        let shown = wanted && total > 1 && io::stderr().is_terminal();
        Self { total, start, due: shown.then_some(start + FIRST_AFTER), line: StatusLine::default() }
    }

    pub fn update(&mut self, done: usize) {
        if done == 0 || self.due.is_none_or(|due| Instant::now() < due) {
            return;
        }
        self.due = Some(Instant::now() + THEN_EVERY);
        let total = self.total;
        let bar = "#".repeat(done * BAR_COLUMNS / total);
        let left = self.start.elapsed().as_secs_f64() * (total - done) as f64 / done as f64;
        self.line.show(&format!("[{bar:BAR_COLUMNS$}] {done}/{total} frames, {left:.0} s left"));
    }
}

/// Counts the seconds of one long step, such as a load, until it is dropped.
pub(super) struct Clock {
    _timer: Option<Timer>,
}

impl Clock {
    pub fn start(activity: &'static str) -> Self {
        let (mut line, mut seconds) = (StatusLine::default(), 0);
        let tick = move || {
            seconds += 1;
            line.show(&format!("{activity}, {seconds} s"));
        };
        Self { _timer: io::stderr().is_terminal().then(|| Timer::start(Duration::from_secs(1), tick)) }
    }
}

/// Prints a text once after a delay, unless it is dropped before.
pub(super) struct Reminder {
    _timer: Timer,
}

impl Reminder {
    pub fn start(delay: Duration, mut text: String) -> Self {
        Self { _timer: Timer::start(delay, move || drop(io::stderr().write_all(std::mem::take(&mut text).as_bytes()))) }
    }
}

/// Calls a function at an interval on another thread, until it is dropped.
struct Timer(Option<(Sender<()>, JoinHandle<()>)>);

impl Timer {
    fn start(interval: Duration, mut tick: impl FnMut() + Send + 'static) -> Self {
        let (running, stopped) = mpsc::channel();
        let count = move || {
            while stopped.recv_timeout(interval) == Err(RecvTimeoutError::Timeout) {
                tick();
            }
        };
        Self(thread::Builder::new().spawn(count).ok().map(|thread| (running, thread)))
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        // The function has finished, and a line of its own is gone, before anything else is printed.
        if let Some((running, thread)) = self.0.take() {
            drop(running);
            let _ = thread.join();
        }
    }
}

/// A line of ASCII that is written over, and cleared when it is dropped.
#[derive(Default)]
struct StatusLine {
    columns_used: usize,
}

impl StatusLine {
    fn show(&mut self, line: &str) {
        self.columns_used = self.columns_used.max(line.len());
        let _ = io::stderr().write_all(format!("{line:0$}\r", self.columns_used).as_bytes());
    }
}

impl Drop for StatusLine {
    fn drop(&mut self) {
        if self.columns_used > 0 {
            self.show("");
        }
    }
}
