//! Signals that arrive while a file is half written.

use std::io;

/// From now on, a signal that ends the process first removes the files that are not finished.
#[cfg(unix)]
pub(super) fn clean_up_on_signals() -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};

    let caught = [SIGHUP, SIGINT, SIGQUIT, SIGTERM].into_iter().filter(|&signal| !is_ignored(signal));
    let mut signals = signal_hook::iterator::Signals::new(caught)?;
    // With a handler, passing the limit on file size is a failed write like any other.
    signal_hook::flag::register(SIGXFSZ, std::sync::Arc::default())?;
    let listen = move || {
        for signal in &mut signals {
            crate::save::atomic::abandon_all(|| drop(signal_hook::low_level::emulate_default_handler(signal)));
        }
    };
    std::thread::Builder::new().spawn(listen).map(drop)
}

#[cfg(not(unix))]
#[expect(clippy::unnecessary_wraps, reason = "only Unix has signals")]
pub(super) fn clean_up_on_signals() -> io::Result<()> {
    Ok(())
}

/// Whether the process was started with the signal ignored, as `nohup` does. A handler would undo that.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    use std::io::IsTerminal;

    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    // Where the system does not tell, it is a sign that `nohup` takes standard error away from the terminal.
    mask.map_or(signal == signal_hook::consts::SIGHUP && !io::stderr().is_terminal(), |it| it >> (signal - 1) & 1 == 1)
}
