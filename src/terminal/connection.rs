//! A terminal that has been taken over: paced bytes go out, and events come in.

use std::collections::VecDeque;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};
use std::{io, thread};

use crossterm::event::{Event as Input, KeyCode, KeyEvent, KeyModifiers};

use super::capabilities::{Capabilities, Evidence};
use super::device::{self, Device, Message, Mode};
use super::input::{Parser, Reply, Token};
use super::pacer::Pacer;
use super::panics::PanicHold;
use super::probe::FIRST_ROUND;
use super::screen::END_UPDATE;

/// How long the first frame waits for answers. Later ones are used when they come.
const OPENING_WAIT: Duration = Duration::from_millis(60);
/// The longest that leaving waits for a terminal.
const LEAVING_WAIT: Duration = Duration::from_millis(2500);
/// A write that takes this long is blocked: no update is that large for its link.
const BLOCKED: Duration = Duration::from_millis(500);
/// Ends a sequence that was cut short.
const CANCEL: &[u8] = b"\x18";
/// How long the rest of a sequence may take: after a key, and where it may be part of an answer.
const KEY_WAIT: Duration = Duration::from_millis(40);
const ANSWER_WAIT: Duration = Duration::from_millis(500);

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Notice {
    Input(Input),
    /// The size may have changed, and the screen may hold anything.
    Disturbed,
    /// An answer has changed how pictures should be drawn.
    Learned,
    Suspend {
        whole_job: bool,
    },
    Woken,
}

/// Dropping it leaves the terminal as it was found.
pub(super) struct Connection {
    pub evidence: Evidence,
    pub capabilities: Capabilities,
    pub pacer: Pacer,
    pub notices: VecDeque<Notice>,
    /// A signal, Ctrl-C, a panic or the terminal's death has asked for the end.
    pub closed: bool,
    pub sender: Sender<Message>,
    receiver: Receiver<Message>,
    output: Sender<Vec<u8>>,
    /// Messages that the writing thread has yet to finish.
    unwritten: usize,
    parser: Parser,
    last_input: Instant,
    last_resumed: Instant,
    pub mode: Mode,
    entered: bool,
    // Fields drop in this order: a panic is reported on a restored terminal.
    device: Device,
    _panics: PanicHold,
}

impl Connection {
    pub(super) fn open(evidence: Evidence, mode: Mode) -> io::Result<Self> {
        let (sender, receiver) = mpsc::channel();
        let device = Device::open(mode, &sender)?;
        let now = Instant::now();
        let mut connection = Self {
            capabilities: evidence.capabilities(),
            pacer: Pacer::new(evidence.preferences.byte_rate.or(Device::BYTE_RATE), now),
            evidence,
            notices: VecDeque::new(),
            closed: false,
            output: spawn_writer(device.writer(), sender.clone())?,
            unwritten: 0,
            parser: Parser::default(),
            last_input: now,
            last_resumed: now,
            mode,
            entered: true,
            device,
            _panics: PanicHold::new(sender.clone()),
            sender,
            receiver,
        };
        connection.write(mode.enter().to_vec());
        if connection.device.can_answer() {
            connection.send(FIRST_ROUND.to_vec());
            connection.await_answers(now + OPENING_WAIT);
            connection.notices.retain(|notice| *notice != Notice::Learned);
        }
        Ok(connection)
    }

    /// Waits for the terminal to finish describing itself, but not beyond `deadline`.
    pub(super) fn await_answers(&mut self, deadline: Instant) {
        while !self.closed
            && !self.evidence.answers.are_complete()
            && let Some(due) = self.pacer.answers_due()
            && Instant::now() < due.min(deadline)
        {
            self.receive(Some(due.min(deadline)));
        }
    }

    /// When the next update may go. `None` while the output is blocked.
    pub(super) fn ready_at(&self, now: Instant) -> Option<Instant> {
        (self.unwritten == 0).then(|| self.pacer.ready_at(now))
    }

    /// Sends `message` and counts it against the link. It never blocks.
    pub(super) fn send(&mut self, mut message: Vec<u8>) {
        let now = Instant::now();
        if !message.is_empty() && self.pacer.wants_ping(now) {
            self.send(Vec::new());
        }
        if self.device.can_answer() {
            self.pacer.ask(&mut message, now);
        }
        self.pacer.spend(message.len(), now);
        self.write(message);
    }

    /// Sends `bytes` outside the pacing. It never blocks.
    pub(super) fn write(&mut self, bytes: Vec<u8>) {
        self.unwritten += usize::from(self.output.send(bytes).is_ok());
    }

    /// Waits until all is written, however long the terminal takes, or until told to end.
    pub(super) fn flush(&mut self) {
        while self.unwritten > 0 && !self.closed {
            self.receive(None);
        }
    }

    /// Waits until something happens or `deadline` passes, and takes in all that has come.
    pub(super) fn receive(&mut self, deadline: Option<Instant>) {
        let first = match deadline.into_iter().chain(self.sequence_deadline()).min() {
            Some(until) => self.receiver.recv_timeout(until - Instant::now()).ok(),
            None => self.receiver.recv().ok(),
        };
        let messages: Vec<_> = first.into_iter().chain(self.receiver.try_iter()).collect();
        for message in messages {
            self.take_message(message);
        }
        if self.sequence_deadline().is_some_and(|deadline| deadline <= Instant::now())
            && let Some(token) = self.parser.give_up()
        {
            self.take_token(token, self.last_input);
        }
    }

    /// Gives the terminal back, stops, and takes it again once continued.
    pub(super) fn suspend(&mut self, whole_job: bool) -> io::Result<()> {
        self.leave();
        if !self.closed {
            self.device.suspend(whole_job)?;
            (self.entered, self.last_resumed) = (true, Instant::now());
            self.write(self.mode.enter().to_vec());
            self.take_message(Message::Disturbed);
        }
        Ok(())
    }

    /// Undoes the screen's modes, and reads the answers still owed, which would land in the shell.
    fn leave(&mut self) {
        if !std::mem::take(&mut self.entered) {
            return;
        }
        let mut limit = Instant::now() + LEAVING_WAIT;
        let mut bytes = self.mode.leave().to_vec();
        // One last answer also shows that no mouse report is still on its way.
        if self.pacer.round_trip().is_some() {
            self.pacer.ask(&mut bytes, Instant::now());
        }
        self.write(bytes);
        if self.mode == Mode::FullScreen && !self.await_writes(Instant::now() + BLOCKED) {
            // Make room, so that a terminal which reads again later still finds the way out.
            self.device.discard_output(true);
            self.await_writes(Instant::now() + BLOCKED);
            self.device.discard_output(false);
            self.write([CANCEL, END_UPDATE, self.mode.leave()].concat());
            limit = Instant::now() + BLOCKED;
        }
        self.await_writes(limit);
        while let Some(until) = self.answers_due().map(|due| due.min(limit))
            && Instant::now() < until
        {
            self.receive(Some(until));
        }
    }

    /// Whether all was written by `deadline`.
    fn await_writes(&mut self, deadline: Instant) -> bool {
        while self.unwritten > 0 && Instant::now() < deadline {
            self.receive(Some(deadline));
        }
        self.unwritten == 0
    }

    fn answers_due(&self) -> Option<Instant> {
        self.pacer.answers_due().filter(|_| self.device.can_answer())
    }

    fn sequence_deadline(&self) -> Option<Instant> {
        let expecting = self.answers_due().is_some_and(|due| self.last_input < due);
        match self.parser.unfinished().len() {
            0 => None,
            1 | 2 if !expecting => Some(self.last_input + KEY_WAIT),
            _ => Some(self.last_input + ANSWER_WAIT),
        }
    }

    fn take_message(&mut self, message: Message) {
        match message {
            Message::Bytes(bytes, at) => {
                self.last_input = at;
                for token in self.parser.feed(&bytes) {
                    self.take_token(token, at);
                }
            }
            #[cfg(not(unix))]
            Message::Input(input) => self.take_token(Token::Input(input), Instant::now()),
            Message::Written => self.unwritten -= 1,
            Message::Disturbed => {
                self.closed |= self.entered && self.device.claim().is_err();
                self.evidence.window = Some(device::window());
                self.capabilities = self.evidence.capabilities();
                self.notify_once(Notice::Disturbed);
            }
            // The signal with which this process stopped its own job comes back to it.
            Message::Suspend(at) if at < self.last_resumed + ANSWER_WAIT / 2 => {}
            Message::Suspend(_) => self.notify_once(Notice::Suspend { whole_job: false }),
            Message::Woken => self.notify_once(Notice::Woken),
            Message::Closed => self.closed = true,
        }
    }

    fn take_token(&mut self, token: Token, at: Instant) {
        match token {
            Token::Input(input) if is_control(&input, 'c') => self.closed = true,
            Token::Input(input) if is_control(&input, 'z') => {
                if Device::has_job_control() {
                    self.notify_once(Notice::Suspend { whole_job: true });
                }
            }
            Token::Input(input) => self.notices.push_back(Notice::Input(input)),
            Token::Reply(Reply::Status) => self.pacer.pass_checkpoint(),
            Token::Reply(Reply::Attributes) => {
                self.pacer.acknowledge(at);
                self.end_round();
            }
            Token::Reply(reply) => {
                self.evidence.answers.note(reply);
                self.reconsider();
            }
        }
    }

    fn end_round(&mut self) {
        if !self.evidence.answers.are_complete() {
            let plain = self.evidence.is_plain();
            if let Some(questions) = self.evidence.answers.next_round(plain)
                && self.entered
            {
                self.send(questions.to_vec());
            }
            self.reconsider();
        }
    }

    fn reconsider(&mut self) {
        let before = std::mem::replace(&mut self.capabilities, self.evidence.capabilities());
        let synchronized = self.capabilities.synchronized;
        if self.capabilities != (Capabilities { synchronized, ..before }) {
            self.notify_once(Notice::Learned);
        }
    }

    fn notify_once(&mut self, notice: Notice) {
        if !self.notices.contains(&notice) {
            self.notices.push_back(notice);
        }
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.leave();
    }
}

fn is_control(input: &Input, letter: char) -> bool {
    matches!(*input, Input::Key(KeyEvent { code, modifiers, .. })
        if code == KeyCode::Char(letter) && modifiers.contains(KeyModifiers::CONTROL))
}

/// Writes on a thread of its own, so that keys are obeyed while the output is blocked.
fn spawn_writer(
    mut write: impl FnMut(&[u8]) -> io::Result<()> + Send + 'static,
    messages: Sender<Message>,
) -> io::Result<Sender<Vec<u8>>> {
    let (output, queue) = mpsc::channel::<Vec<u8>>();
    thread::Builder::new().spawn(move || {
        for bytes in queue {
            if write(&bytes).is_err() {
                messages.send(Message::Closed).ok();
            }
            messages.send(Message::Written).ok();
        }
    })?;
    Ok(output)
}
