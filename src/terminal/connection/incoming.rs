//! What comes from the terminal and from other threads: keys, answers and signals.

use std::time::{Duration, Instant};

use crossterm::event::{Event as Input, KeyCode, KeyEvent, KeyModifiers};

use super::{ATTACHMENT_POLL, Connection, ConnectionEvent};
use crate::terminal::device::{self, Device, ScreenMode, ThreadMessage};
use crate::terminal::graphics::{shared_memory, shared_query};
use crate::terminal::info::TerminalInfo;
use crate::terminal::input::{Reply, Token};
use crate::terminal::probe::CELL_QUERY;

/// The bytes a second for a remote Zellij. It sends whole lines again, and so about five times as much as it gets.
const ZELLIJ_RATE: f64 = 7000.0;

/// How long the rest of a sequence may take: after a key, and where it may be part of an answer.
const KEY_WAIT: Duration = Duration::from_millis(40);
const ANSWER_WAIT: Duration = Duration::from_millis(500);
/// How long a paste may pause. Beyond that, its end was lost.
const PASTE_WAIT: Duration = Duration::from_secs(3);
/// Undoes what another program's output may have set: a scrolling region, other characters, wrapping and the cursor.
const RESET_MODES: &[u8] = b"\x18\x1b[r\x1b(B\x0f\x1b[?7l\x1b[?25l";

impl Connection {
    /// Waits until something happens or `deadline` passes, and takes in all that has come.
    pub(in crate::terminal) fn receive(&mut self, deadline: Option<Instant>) {
        let first = match deadline.into_iter().chain(self.sequence_deadline()).min() {
            Some(until) => self.receiver.recv_timeout(until - Instant::now()).ok(),
            None => self.receiver.recv().ok(),
        };
        let messages: Vec<_> = first.into_iter().chain(self.receiver.try_iter()).collect();
        for message in messages {
            self.take_message(message);
        }
        if self.sequence_deadline().is_some_and(|deadline| deadline <= Instant::now()) {
            self.parser.give_up().into_iter().for_each(|token| self.take_token(token, self.last_input));
        }
    }

    fn sequence_deadline(&self) -> Option<Instant> {
        let expecting = self.answers_due().is_some_and(|due| self.last_input < due);
        match self.parser.unfinished().len() {
            0 => None,
            1 if !expecting => Some(self.last_input + KEY_WAIT),
            _ => Some(self.last_input + ANSWER_WAIT),
        }
    }

    pub(super) fn take_message(&mut self, message: ThreadMessage) {
        match message {
            ThreadMessage::Bytes(bytes, at) => {
                if at > self.last_pasted + PASTE_WAIT {
                    self.parser.end_paste();
                }
                let tokens = self.parser.feed(&bytes);
                if self.parser.take_has_pasted() {
                    self.last_pasted = at;
                }
                self.last_input = at;
                for token in tokens {
                    self.take_token(token, at);
                }
            }
            #[cfg(not(unix))]
            ThreadMessage::Input(input) => self.take_token(Token::Input(input), Instant::now()),
            ThreadMessage::Written => self.unwritten -= 1,
            ThreadMessage::ScreenInvalidated => {
                self.closed |= self.entered && self.device.claim().is_err();
                self.info.previous_cell = self.info.cell_size().0;
                self.info.set_window(device::window());
                self.capabilities = self.info.capabilities();
                self.notify_once(ConnectionEvent::ScreenInvalidated);
                // The font may have changed.
                let needs_answer = self.capabilities.graphics.is_some() || self.info.has_false_window_size;
                if self.entered && self.asks && needs_answer && self.info.answers.cell.is_some() {
                    self.send(CELL_QUERY.into());
                }
            }
            // The signal with which this process stopped its own job comes back to it.
            ThreadMessage::Suspend(at) if at < self.last_resumed + ANSWER_WAIT / 2 => {}
            ThreadMessage::Suspend(_) => self.notify_once(ConnectionEvent::Suspend { whole_job: false }),
            ThreadMessage::Multiplexer(found) => {
                self.next_poll = Some(Instant::now() + ATTACHMENT_POLL);
                if let (Some(multiplexer), Some(multiplexer_pacer)) = (found, &mut self.multiplexer_pacer) {
                    multiplexer_pacer.follow(&multiplexer, Instant::now());
                    self.info.multiplexer = Some(multiplexer);
                    self.update_capabilities();
                }
            }
            ThreadMessage::Relayed(at) => self.take_token(Token::Reply(Reply::Relayed), at),
            ThreadMessage::Woken => self.notify_once(ConnectionEvent::Woken),
            ThreadMessage::Closed => self.close(),
        }
    }

    fn close(&mut self) {
        (self.closed, self.interrupts) = (true, self.interrupts + 1);
    }

    fn take_token(&mut self, token: Token, at: Instant) {
        match token {
            Token::Input(input) if is_control(&input, 'c') => self.close(),
            // It was typed for the shell, and cannot be put back. Let no more be lost.
            Token::Input(_) if self.mode != ScreenMode::FullScreen => self.has_typed = true,
            Token::Input(input) if is_control(&input, 'l') && self.entered => {
                self.write(RESET_MODES.to_vec());
                self.take_message(ThreadMessage::ScreenInvalidated);
            }
            Token::Input(input) if is_control(&input, 'z') => {
                if Device::has_job_control() {
                    self.notify_once(ConnectionEvent::Suspend { whole_job: true });
                }
            }
            Token::Input(input) => {
                self.last_mouse = input.is_mouse().then_some(at).or(self.last_mouse);
                self.multiplexer_pacer.iter_mut().for_each(|pacer| pacer.last_key = at);
                self.events.push_back(ConnectionEvent::Input(input));
            }
            // A cursor report that tmux does not take for the relay's key comes as it is.
            Token::Reply(Reply::Relayed | Reply::CursorColumn(_))
                if self.multiplexer_pacer.is_some() && self.pacer.round_trip().is_some() =>
            {
                self.multiplexer_pacer.iter_mut().for_each(|pacer| pacer.acknowledge_relayed(at));
            }
            Token::Reply(Reply::PaletteColor(number)) => {
                self.multiplexer_pacer.iter_mut().for_each(|pacer| pacer.acknowledge_color(number, at));
            }
            Token::Reply(Reply::Status) => self.pacer.pass_checkpoint(),
            Token::Reply(reply @ Reply::Attributes { .. }) => {
                self.pacer.acknowledge(at);
                if !self.pacer.awaits_answer() {
                    self.multiplexer_pacer.iter_mut().for_each(|pacer| pacer.note_own_answer(at));
                }
                self.info.answers.note(reply);
                self.end_round();
            }
            Token::Reply(reply) => {
                self.info.note_answer(reply);
                if self.info.is_behind_remote_zellij() && self.info.preferences.byte_rate.is_none() {
                    self.pacer.limit_to(ZELLIJ_RATE);
                    self.info.is_link_unmeasured = true;
                }
                self.update_capabilities();
            }
        }
    }

    fn end_round(&mut self) {
        if !self.info.answers.are_complete() {
            shared_memory::remove_unread();
            let (plain, TerminalInfo { answers, wants_graphics, .. }) = (self.info.is_plain(), &mut self.info);
            if let Some(mut questions) = answers.next_round(plain, *wants_graphics)
                && self.entered
                && self.asks
            {
                if answers.is_testing_kitty() {
                    questions.extend(shared_query());
                }
                self.send(questions);
            }
            self.update_capabilities();
        }
    }
}

/// Whether `input` is Ctrl and `letter`. Windows reports the letter as a capital under Caps Lock.
fn is_control(input: &Input, letter: char) -> bool {
    matches!(*input, Input::Key(KeyEvent { code: KeyCode::Char(typed), modifiers, .. })
        if typed.eq_ignore_ascii_case(&letter) && modifiers.contains(KeyModifiers::CONTROL))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ctrl_c_counts_under_caps_lock() {
        let key = |letter, held| Input::Key(KeyEvent::new(KeyCode::Char(letter), held));
        assert!(is_control(&key('c', KeyModifiers::CONTROL), 'c'));
        assert!(is_control(&key('C', KeyModifiers::CONTROL), 'c'));
        assert!(!is_control(&key('C', KeyModifiers::SHIFT), 'c'));
    }
}
