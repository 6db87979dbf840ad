//! The only two ways in which a test lets time pass: it polls for a condition, or it simulates something slow.

use std::thread;
use std::time::{Duration, Instant};

/// The longest wait for a condition. Only a failing test waits this long.
const DEADLINE: Duration = Duration::from_secs(90);
const POLL_INTERVAL: Duration = Duration::from_millis(5);

/// An editor's pause in the middle of a save. It is long enough for a viewer to read the unfinished file.
pub const EDITOR_PAUSE: Duration = Duration::from_millis(100);
/// A script's pause between truncating a file and writing it.
pub const SCRIPT_PAUSE: Duration = Duration::from_millis(5);
/// A script's pause between one save and the next.
pub const SAVE_INTERVAL: Duration = Duration::from_millis(30);
/// The gap between two packets that carry one key. It is longer than the viewer waits after a lone Esc.
pub const PACKET_GAP: Duration = Duration::from_millis(100);
/// A link's outage that outlasts several pings through a multiplexer.
pub const SHORT_OUTAGE: Duration = Duration::from_millis(2500);
/// A link's outage that outlasts the 3 s after which a program that was told to end is taken to be stuck.
pub const LONG_OUTAGE: Duration = Duration::from_secs(4);

/// Calls `attempt` until it returns a value. At the deadline it panics with the message that `failure` returns.
#[track_caller]
pub fn poll<T>(mut attempt: impl FnMut() -> Option<T>, failure: impl Fn() -> String) -> T {
    let start = Instant::now();
    loop {
        if let Some(value) = attempt() {
            return value;
        }
        assert!(start.elapsed() < DEADLINE, "{}", failure());
        thread::sleep(POLL_INTERVAL);
    }
}

/// Takes as long as the link or the editor that is simulated. To wait for the program under test, use [`poll`].
pub fn simulate_delay(delay: Duration) {
    thread::sleep(delay);
}
