//! Giving the terminal back, with no answer left for the shell.

use std::io;
use std::time::{Duration, Instant};

use super::Connection;
use crate::terminal::device::{ScreenMode, ThreadMessage};
use crate::terminal::graphics::shared_memory;
use crate::terminal::screen::END_UPDATE;

/// The longest that leaving waits for its output to be taken.
const LEAVING_WAIT: Duration = Duration::from_millis(2500);
/// The longest wait for answers that a stalled link holds up. The screen is frozen meanwhile, so it delays no prompt.
const STALL_WAIT: Duration = Duration::from_secs(15);
/// How long after one mouse report more may be on their way.
const MOUSE_WAIT: Duration = Duration::from_secs(2);
/// A write that takes this long is blocked: no update is that large for its link.
const BLOCKED: Duration = Duration::from_millis(500);
/// Ends a sequence that was cut short. kitty goes on reading an image until its terminator.
const CANCEL: &[u8] = b"\x18\x1b\\";

impl Connection {
    /// Gives the terminal back, stops, and takes it again once continued.
    pub(in crate::terminal) fn suspend(&mut self, whole_job: bool) -> io::Result<()> {
        self.leave();
        if !self.closed {
            self.device.suspend(whole_job)?;
            (self.entered, self.last_resumed) = (true, Instant::now());
            self.write(self.mode.enter().to_vec());
            self.take_message(ThreadMessage::ScreenInvalidated);
            self.pace_through_multiplexer();
        }
        Ok(())
    }

    /// Undoes the screen's modes, and reads the pending answers, which would land in the shell.
    fn leave(&mut self) {
        if !std::mem::take(&mut self.entered) {
            return;
        }
        let (mut limit, mut stall_wait) = (Instant::now() + LEAVING_WAIT, STALL_WAIT);
        let exit_sequence = [&self.device.image_cleanup()[..], self.mode.leave()].concat();
        let mut bytes = exit_sequence.clone();
        // One last answer shows that no other, and no mouse report, is still on its way. Keys that come before it are
        // read with it, so it is not asked for without need.
        let expects_more = self.pacer.awaits_answer() || self.last_mouse.is_some_and(|at| at.elapsed() < MOUSE_WAIT);
        let has_answered = self.pacer.round_trip().is_some();
        if has_answered && expects_more && self.device.can_answer() {
            self.pacer.ask_last(&mut bytes, Instant::now());
        }
        self.write(bytes);
        if self.mode == ScreenMode::FullScreen && !self.await_writes(Instant::now() + BLOCKED) {
            // Make room, so that a terminal which reads again later still gets the exit sequence.
            self.device.discard_output(true);
            self.await_writes(Instant::now() + BLOCKED);
            self.device.discard_output(false);
            self.write([CANCEL, END_UPDATE, &exit_sequence].concat());
            (limit, stall_wait) = (Instant::now() + BLOCKED, Duration::ZERO);
        }
        self.await_writes(limit);
        self.device.extend_grace();
        if self.device.can_answer() {
            self.await_relayed_answer(limit);
        }
        if let Some(mut multiplexer_pacer) = self.multiplexer_pacer.take() {
            multiplexer_pacer.is_pane_gone = !self.device.can_answer();
        }
        let (stalled, interrupts) = ((Instant::now() + stall_wait).max(limit), self.interrupts);
        while let Some(until) = self.answers_due().map(|due| if has_answered { stalled } else { due.min(limit) })
            && Instant::now() < until
            && self.interrupts == interrupts
        {
            self.receive(Some(until));
        }
        shared_memory::remove_unread();
    }

    /// Waits for the output to be written, and returns whether all of it was by `deadline`.
    fn await_writes(&mut self, deadline: Instant) -> bool {
        while self.unwritten > 0 && Instant::now() < deadline {
            self.receive(Some(deadline));
        }
        self.unwritten == 0
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.leave();
    }
}
