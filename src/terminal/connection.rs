//! A terminal that has been taken over: paced bytes go out, and events come in.

mod incoming;
mod leaving;

use std::collections::VecDeque;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};
use std::{io, thread};

use crossterm::event::Event as Input;

use super::capabilities::Capabilities;
use super::device::{Device, Message, Mode};
use super::evidence::Evidence;
use super::far_link::{FarLink, LOCAL_ANSWERS};
use super::input::Parser;
use super::multiplexer::Multiplexer;
use super::pacer::Pacer;
use super::panics::PanicHold;
use super::probe::{Answers, first_round};

/// How long the first frame waits for answers. Later ones are used when they come.
const OPENING_WAIT: Duration = Duration::from_millis(60);
/// How often tmux is asked which terminals are attached, while there is output.
const ATTACHMENT_POLL: Duration = Duration::from_millis(400);
/// The same while there is none, but an image is shown that a new terminal would lack.
const RESTING_POLL: Duration = Duration::from_secs(1);
/// How long a still that could be an image waits for a first answer, and for the rest once that has come.
const FIRST_ANSWER_WAIT: Duration = Duration::from_millis(600);
pub(super) const ANSWERS_WAIT: Duration = Duration::from_secs(4);

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Notice {
    /// With its bytes, for the shell should the program end before it is taken.
    Input(Input, Vec<u8>),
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
    pacer: Pacer,
    far_link: Option<FarLink>,
    /// `None` while tmux is being asked.
    next_poll: Option<Instant>,
    /// Whether it is asked even while nothing is written.
    pub keeps_watch: bool,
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
    last_pasted: Instant,
    last_mouse: Option<Instant>,
    /// What was typed for the shell.
    typed: Vec<u8>,
    interrupts: usize,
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
            last_pasted: now,
            last_mouse: None,
            typed: Vec::new(),
            interrupts: 0,
            far_link: None,
            next_poll: Some(now + ATTACHMENT_POLL),
            keeps_watch: false,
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
            let Self { evidence, capabilities, .. } = &connection;
            let measures = evidence.wants_recent_glyphs() || evidence.shows_all_glyphs && capabilities.unicode;
            connection.send(first_round(measures));
            connection.await_answers(now + OPENING_WAIT);
            connection.notices.retain(|notice| *notice != Notice::Learned);
        }
        Ok(connection)
    }

    /// Starts to pace by the link beyond a multiplexer, if there is one, and gives that a moment to answer.
    pub(super) fn look_beyond(&mut self) {
        let is_proven = |multiplexer: &&Multiplexer| match multiplexer {
            Multiplexer::Tmux { .. } => true,
            Multiplexer::Screen { .. } => {
                self.evidence.answers.model.is_none_or(|model| model.0 == Answers::GNU_SCREEN)
            }
        };
        let Some(multiplexer) = self.evidence.multiplexer.as_ref().filter(is_proven) else { return };
        if self.device.can_answer() {
            self.far_link =
                Some(FarLink::new(multiplexer.clone(), self.evidence.preferences.byte_rate, Instant::now()));
            for _ in 0..LOCAL_ANSWERS {
                if self.round_trip().is_none() && self.far_link.as_ref().and_then(FarLink::answers_due).is_none() {
                    self.send(Vec::new());
                    self.await_far_answer(Instant::now() + OPENING_WAIT);
                }
            }
        }
    }

    pub(super) fn await_far_answer(&mut self, deadline: Instant) {
        while let Some(until) = self.far_link.as_ref().and_then(FarLink::answers_due).map(|due| due.min(deadline))
            && Instant::now() < until
        {
            self.receive(Some(until));
        }
    }

    /// To the real terminal. `None` where that has not answered.
    pub(super) fn round_trip(&self) -> Option<Duration> {
        self.far_link.as_ref().map_or(self.pacer.round_trip(), |far_link| far_link.round_trip)
    }

    /// The bytes a second that may be spent.
    pub(super) fn rate(&self, now: Instant) -> f64 {
        self.far_link.iter().filter_map(|far_link| far_link.rate(now)).fold(self.pacer.rate(now), f64::min)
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

    /// The same, for as long as a picture can be kept waiting.
    pub(super) fn await_description(&mut self) {
        self.await_answers(Instant::now() + FIRST_ANSWER_WAIT);
        if self.pacer.round_trip().is_some() {
            self.await_answers(Instant::now() + ANSWERS_WAIT);
        }
    }

    /// Sets what takes the images away, however the screen is left.
    pub(super) fn set_farewell(&self, bytes: Vec<u8>) {
        self.device.set_farewell(bytes);
    }

    /// When the next update may go. `None` while the output is blocked.
    pub(super) fn ready_at(&self, now: Instant) -> Option<Instant> {
        let beyond = self.far_link.as_ref().and_then(|far_link| far_link.ready_at(now));
        beyond.max(Some(self.pacer.ready_at(now))).filter(|_| self.unwritten == 0)
    }

    /// Sends `message` and counts it against the link. It never blocks.
    pub(super) fn send(&mut self, mut message: Vec<u8>) {
        let now = Instant::now();
        // The first message is short enough to serve.
        let is_first = self.pacer.round_trip().is_none() && !self.pacer.is_owed();
        if !message.is_empty() && !is_first && self.pacer.wants_ping(now) {
            self.send(Vec::new());
        }
        if let Some(far_link) = &mut self.far_link {
            far_link.carry(&mut message);
            self.evidence.is_blind = far_link.is_blind(now);
            self.reconsider();
            self.poll_attachments(now);
        }
        let now = Instant::now();
        if self.device.can_answer() {
            self.pacer.ask(&mut message, now);
        }
        self.pacer.spend(message.len(), now);
        self.write(message);
    }

    /// Asks tmux if it is time to, and tells when it will be.
    pub(super) fn watch_attachments(&mut self, now: Instant) -> Option<Instant> {
        let is_watched = self.keeps_watch && matches!(self.evidence.multiplexer, Some(Multiplexer::Tmux { .. }));
        let due = self.next_poll.filter(|_| is_watched)? + RESTING_POLL;
        if due <= now {
            self.poll_attachments(now);
        }
        self.next_poll.and(Some(due))
    }

    fn poll_attachments(&mut self, now: Instant) {
        if matches!(self.evidence.multiplexer, Some(Multiplexer::Tmux { .. }))
            && self.next_poll.take_if(|at| *at <= now).is_some()
        {
            let sender = self.sender.clone();
            thread::Builder::new()
                .spawn(move || sender.send(Message::Multiplexer(Multiplexer::find(super::device::name().as_deref()))))
                .ok();
        }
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

    fn answers_due(&self) -> Option<Instant> {
        self.pacer.answers_due().filter(|_| self.device.can_answer())
    }

    fn reconsider(&mut self) {
        let before = std::mem::replace(&mut self.capabilities, self.evidence.capabilities());
        if !self.capabilities.draws_as(&before) || self.capabilities.graphics_reason != before.graphics_reason {
            self.notify_once(Notice::Learned);
        }
    }

    fn notify_once(&mut self, notice: Notice) {
        if !self.notices.contains(&notice) {
            self.notices.push_back(notice);
        }
    }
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
