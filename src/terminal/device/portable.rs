//! Any other terminal, through crossterm alone. Its answers cannot be read, so none is asked for.

use std::cell::RefCell;
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;
use std::thread;
use std::time::Duration;

use crossterm::event::{self, Event, KeyEventKind, MouseEventKind};
use crossterm::{execute, terminal};

use super::{ScreenMode, ThreadMessage, WindowSize};

pub(in crate::terminal) fn window() -> WindowSize {
    let (cols, rows) = terminal::size().unwrap_or_default();
    WindowSize { cols, rows, width: 0, height: 0 }
}

/// The path of the output's terminal, which has none here.
pub(in crate::terminal) fn name() -> Option<String> {
    None
}

/// The console. Dropping it restores its modes.
pub(in crate::terminal) struct Device {
    mode: ScreenMode,
    closed: Arc<AtomicBool>,
    image_cleanup: RefCell<Vec<u8>>,
}

#[expect(clippy::unused_self, reason = "the same interface as on Unix")]
impl Device {
    /// The bytes a second without `--byte-rate`: what a local console takes with ease.
    pub(in crate::terminal) const BYTE_RATE: Option<u32> = Some(4_000_000);

    pub(in crate::terminal) fn open(mode: ScreenMode, messages: &Sender<ThreadMessage>) -> io::Result<Self> {
        let device = Self { mode, closed: Arc::default(), image_cleanup: RefCell::default() };
        device.claim()?;
        if mode == ScreenMode::FullScreen {
            execute!(io::stdout(), event::EnableMouseCapture)?;
        }
        let (closed, messages) = (Arc::clone(&device.closed), messages.clone());
        thread::Builder::new().spawn(move || {
            relay_input(&closed, &messages).ok();
            messages.send(ThreadMessage::Closed).ok();
        })?;
        Ok(device)
    }

    /// Always false: no answer could be read, and opening the device would only eat what was typed for the shell.
    pub(in crate::terminal) fn is_free() -> bool {
        false
    }

    pub(in crate::terminal) fn extend_grace(&self) {}

    pub(in crate::terminal) fn set_image_cleanup(&self, bytes: Vec<u8>) {
        self.image_cleanup.replace(bytes);
    }

    pub(in crate::terminal) fn image_cleanup(&self) -> Vec<u8> {
        self.image_cleanup.borrow().clone()
    }

    pub(in crate::terminal) fn stop_reading(&mut self) {}

    pub(in crate::terminal) fn has_job_control() -> bool {
        false
    }

    pub(in crate::terminal) fn can_answer(&self) -> bool {
        false
    }

    pub(in crate::terminal) fn writer(&self) -> impl FnMut(&[u8]) -> io::Result<()> + use<> {
        |bytes| io::stdout().write_all(bytes).and_then(|()| io::stdout().flush())
    }

    /// Does nothing: crossterm cannot discard output, so that is left to drain.
    pub(in crate::terminal) fn discard_output(&self, _on: bool) {}

    pub(in crate::terminal) fn claim(&self) -> io::Result<()> {
        terminal::enable_raw_mode()
    }

    pub(in crate::terminal) fn suspend(&self, _whole_job: bool) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        self.closed.store(true, Ordering::SeqCst);
        if self.mode == ScreenMode::FullScreen {
            execute!(io::stdout(), event::DisableMouseCapture).ok();
        }
        terminal::disable_raw_mode().ok();
    }
}

fn relay_input(closed: &AtomicBool, messages: &Sender<ThreadMessage>) -> io::Result<()> {
    while !closed.load(Ordering::SeqCst) {
        if event::poll(Duration::from_millis(250))? {
            let message = match event::read()? {
                Event::Key(key) if key.kind == KeyEventKind::Release => continue,
                // Windows reports every move of the pointer, and each would cost a redraw.
                Event::Mouse(mouse) if mouse.kind == MouseEventKind::Moved => continue,
                // Its size is that of the console's buffer, not of the window.
                Event::Resize(..) => ThreadMessage::ScreenInvalidated,
                input => ThreadMessage::Input(input),
            };
            messages.send(message).ok();
        }
    }
    Ok(())
}
