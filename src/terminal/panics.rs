//! Holding a panic's message back until the terminal can show it.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::io::{self, Write};
use std::sync::mpsc::Sender;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::{panic, thread};

use super::device::ThreadMessage;
use crate::base::catch_panic::is_catching_panics;

/// The channel to notify of a panic, and the panic messages so far.
static HELD: Mutex<Option<(Sender<ThreadMessage>, Vec<String>)>> = Mutex::new(None);

fn held() -> MutexGuard<'static, Option<(Sender<ThreadMessage>, Vec<String>)>> {
    HELD.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A guard under which a panic on any thread closes the connection. Dropping it prints the message.
pub(super) struct PanicGuard;

impl PanicGuard {
    pub(super) fn new(messages: Sender<ThreadMessage>) -> Self {
        install_panic_hook();
        *held() = Some((messages, Vec::new()));
        Self
    }
}

/// Installs a hook that holds panics while there is a [`PanicGuard`], and does not report those that become errors.
pub(crate) fn install_panic_hook() {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| match &mut *held() {
            _ if is_catching_panics() => {}
            None => usual(info),
            Some((messages, reports)) => {
                reports.push(format!("rastr {info}"));
                let backtrace = Backtrace::capture();
                if backtrace.status() == BacktraceStatus::Captured {
                    reports.push(backtrace.to_string());
                }
                messages.send(ThreadMessage::Closed).ok();
            }
        }));
    });
}

impl Drop for PanicGuard {
    fn drop(&mut self) {
        let reports = held().take().map(|(_, reports)| reports).unwrap_or_default();
        for report in &reports {
            writeln!(io::stderr(), "{report}").ok();
        }
        // Another thread's panic must not pass for success.
        if !reports.is_empty() && !thread::panicking() {
            panic::resume_unwind(Box::new(reports));
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::{env, thread};

    use crate::terminal::pty::Setup;
    use crate::terminal::{Event, Preferences, Session};

    /// The variable that names the thread to panic on, when the test runs itself again on a pseudo-terminal.
    const PANIC_THREAD: &str = "RASTR_TEST_PANIC_ON";

    #[test]
    fn a_panic_on_any_thread_is_reported_on_a_restored_terminal() {
        if let Ok(which) = env::var(PANIC_THREAD) {
            let mut session = Session::open(&Preferences::default()).unwrap();
            assert!(crate::base::catch_panic::catch_panics::<(), u8>(|| panic!("in a decoder")).is_err());
            assert!(which != "this", "on purpose");
            thread::spawn(|| panic!("on purpose"));
            while session.wait(None).unwrap() != Event::Closed {}
            return;
        }
        let binary = env::current_exe().unwrap();
        for which in ["this", "another"] {
            let arguments = ["a_panic_on_any_thread", "--nocapture"];
            let setup = Setup::program(binary.to_str().unwrap(), arguments).env(PANIC_THREAD, which);
            let mut pty = setup.link(1000, 100).spawn();
            assert_eq!(pty.wait_for_exit().exit_code(), 101);
            pty.assert_restored();
            assert!(!pty.screen().contains("in a decoder"));
            assert!(pty.screen().contains("on purpose"), "{}", pty.screen().text());
        }
    }
}
