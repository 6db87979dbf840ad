//! Signals that arrive while a file is half written.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Holds a signal back until the end of the frame, so that the unfinished file can be removed.
#[derive(Default)]
pub(super) struct DeferredSignal(Arc<AtomicUsize>);

#[cfg_attr(not(unix), expect(clippy::unnecessary_wraps, clippy::unused_self, reason = "only Unix has signals"))]
impl DeferredSignal {
    pub fn catch(&self) -> io::Result<()> {
        #[cfg(unix)]
        {
            use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
            use signal_hook::flag;

            let seen = Arc::default();
            for signal in [SIGINT, SIGTERM] {
                // A second signal ends the process at once.
                flag::register_conditional_default(signal, Arc::clone(&seen))?;
                flag::register(signal, Arc::clone(&seen))?;
                flag::register_usize(signal, Arc::clone(&self.0), signal as usize)?;
            }
            // With a handler, passing the limit on file size is a failed write like any other.
            flag::register(SIGXFSZ, Arc::default())?;
        }
        Ok(())
    }

    pub fn check(&self) -> io::Result<()> {
        match self.0.load(Ordering::Relaxed) {
            0 => Ok(()),
            _ => Err(io::ErrorKind::Interrupted.into()),
        }
    }

    /// Ends the process as the signal would have, if one came.
    pub fn raise_pending(&self) {
        #[cfg(unix)]
        if let signal @ 1.. = self.0.load(Ordering::Relaxed) {
            let _ = signal_hook::low_level::emulate_default_handler(signal as i32);
        }
    }
}
