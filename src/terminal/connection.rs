//! A terminal that has been taken over: paced bytes go out, and events come in.

mod incoming;
mod leaving;

use std::collections::VecDeque;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};
use std::{io, thread};

use crossterm::event::Event as Input;

use super::capabilities::Capabilities;
use super::device::{Device, ScreenMode, ThreadMessage};
use super::info::TerminalInfo;
use super::input::Parser;
use super::multiplexer::Multiplexer;
use super::multiplexer_pacer::MultiplexerPacer;
use super::pacer::{LOCAL, LossyPacer, Pacer};
use super::panics::PanicGuard;
use super::probe::{ProbeAnswers, first_round};

/// How long the first frame waits for answers. Later ones are used when they come.
const OPENING_WAIT: Duration = Duration::from_millis(60);
/// How often tmux is asked which terminals are attached, while there is output.
const ATTACHMENT_POLL: Duration = Duration::from_millis(400);
/// How much longer the next poll waits while there is no output, but an image is shown that a new terminal would lack.
const IDLE_POLL: Duration = Duration::from_secs(1);
/// How long a still that could be an image waits for a first answer, and for the rest once that has come.
const FIRST_ANSWER_WAIT: Duration = Duration::from_millis(600);
pub(super) const ANSWERS_WAIT: Duration = Duration::from_secs(4);
/// The most pings through a multiplexer before the first picture: one for each route, and those that show it local.
const OPENING_PINGS: usize = 4;
/// How long playback among the shell's lines measures a distant link, before it leaves the input to the shell.
const MEASURING_TIME: Duration = Duration::from_millis(700);
/// Zellij sends each changed line whole, and a lossy update changes many lines with few bytes.
const ZELLIJ_MOTION_COST: usize = 3;

/// Something that has happened on a connection, and waits for its session.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum ConnectionEvent {
    /// A key or a mouse event.
    Input(Input),
    /// The size may have changed, and the screen may hold anything.
    ScreenInvalidated,
    /// An answer has changed how pictures should be drawn.
    CapabilitiesChanged,
    Suspend {
        whole_job: bool,
    },
    Woken,
}

/// A terminal in use, with its pacing and its input. Dropping it leaves the terminal as it was found.
#[expect(clippy::struct_excessive_bools, reason = "each is a fact of its own")]
pub(super) struct Connection {
    pub info: TerminalInfo,
    pub capabilities: Capabilities,
    pacer: Pacer,
    multiplexer_pacer: Option<MultiplexerPacer>,
    /// The time when tmux is next asked which terminals are attached. `None` while it is being asked.
    next_poll: Option<Instant>,
    /// Whether an image has been shown. tmux is then asked even while nothing is written.
    pub has_shown_images: bool,
    /// Whether queries are sent. Their answers come mixed with whatever is typed for the shell.
    asks: bool,
    opened: Instant,
    /// Whether a key that was typed for the shell has been read.
    has_typed: bool,
    pub events: VecDeque<ConnectionEvent>,
    /// Whether a signal, Ctrl-C, a panic or the terminal's death has asked for the end.
    pub closed: bool,
    pub sender: Sender<ThreadMessage>,
    receiver: Receiver<ThreadMessage>,
    output: Sender<Vec<u8>>,
    /// The number of messages that the writing thread has yet to finish.
    unwritten: usize,
    parser: Parser,
    last_input: Instant,
    last_pasted: Instant,
    last_mouse: Option<Instant>,
    interrupts: usize,
    last_resumed: Instant,
    pub mode: ScreenMode,
    entered: bool,
    // Fields drop in this order: a panic is reported on a restored terminal.
    device: Device,
    _panics: PanicGuard,
}

impl Connection {
    pub(super) fn open(info: TerminalInfo, mode: ScreenMode) -> io::Result<Self> {
        let (sender, receiver) = mpsc::channel();
        let device = Device::open(mode, &sender)?;
        let now = Instant::now();
        let mut connection = Self {
            capabilities: info.capabilities(),
            pacer: Pacer::new(info.preferences.byte_rate.or(Device::BYTE_RATE), now),
            info,
            events: VecDeque::new(),
            closed: false,
            output: spawn_writer(device.writer(), sender.clone())?,
            unwritten: 0,
            parser: Parser::default(),
            last_input: now,
            last_pasted: now,
            last_mouse: None,
            interrupts: 0,
            multiplexer_pacer: None,
            next_poll: Some(now + ATTACHMENT_POLL),
            has_shown_images: false,
            asks: device.can_answer(),
            opened: now,
            has_typed: false,
            last_resumed: now,
            mode,
            entered: true,
            device,
            _panics: PanicGuard::new(sender.clone()),
            sender,
            receiver,
        };
        connection.write(mode.enter().to_vec());
        if connection.asks {
            let Self { info, capabilities, .. } = &connection;
            let measures = info.wants_recent_glyphs() || info.shows_all_glyphs && capabilities.unicode;
            connection.send(first_round(measures));
            connection.await_answers(now + OPENING_WAIT);
            connection.events.retain(|event| *event != ConnectionEvent::CapabilitiesChanged);
        }
        Ok(connection)
    }

    /// Starts to pace by the link beyond a multiplexer, if there is one, and gives that a moment to answer.
    pub(super) fn pace_through_multiplexer(&mut self) {
        let is_proven = |multiplexer: &&Multiplexer| match multiplexer {
            Multiplexer::Tmux { .. } => true,
            Multiplexer::Screen { .. } => {
                self.info.answers.model.is_none_or(|model| model.0 == ProbeAnswers::GNU_SCREEN)
            }
        };
        let Some(multiplexer) = self.info.multiplexer.as_ref().filter(is_proven) else { return };
        if self.asks && self.device.can_answer() {
            let (byte_rate, may_change) = (self.info.preferences.byte_rate, self.info.may_change_multiplexer());
            self.multiplexer_pacer =
                Some(MultiplexerPacer::new(multiplexer.clone(), byte_rate, may_change, Instant::now()));
            self.ping_through_multiplexer(OPENING_WAIT);
        }
    }

    /// Finds a route through the multiplexer, and waits up to `wait` for each answer.
    pub(super) fn ping_through_multiplexer(&mut self, wait: Duration) {
        for _ in 0..OPENING_PINGS {
            if self.multiplexer_pacer.as_ref().is_some_and(MultiplexerPacer::wants_ping) {
                self.send(Vec::new());
            }
            let deadline = Instant::now() + wait;
            if !self.await_relayed_answer(deadline) {
                return;
            }
        }
    }

    /// Waits for the answers from beyond the multiplexer, and returns whether they came by `deadline`.
    fn await_relayed_answer(&mut self, deadline: Instant) -> bool {
        while let Some(due) = self.multiplexer_pacer.as_ref().and_then(MultiplexerPacer::answers_due) {
            if Instant::now() >= due.min(deadline) {
                return false;
            }
            // Only pings can show that a relay's query was lost, and that no answer is left to swallow.
            let is_relayed = self.outer_pacer().is_some_and(|pacer| !pacer.is_numbered);
            let ping_at = if is_relayed { self.ping_if_due(Instant::now()) } else { None };
            self.receive([Some(due), Some(deadline), ping_at].into_iter().flatten().min());
        }
        true
    }

    /// The pacer of the link beyond a multiplexer, if there is one that needs pacing.
    fn outer_pacer(&self) -> Option<&LossyPacer> {
        self.multiplexer_pacer.as_ref()?.pacer()
    }

    /// The round-trip time to the real terminal, or else why that is unknown.
    pub(super) fn measurement(&self) -> Result<Duration, &'static str> {
        if self.info.is_behind_remote_zellij() {
            return Err("Zellij hides the link");
        }
        let why = self.multiplexer_pacer.as_ref().map_or(Some("no reply"), MultiplexerPacer::why_unmeasured);
        self.round_trip().ok_or(why.unwrap_or("the terminal is local or out of sight"))
    }

    fn round_trip(&self) -> Option<Duration> {
        self.multiplexer_pacer.as_ref().map_or(self.pacer.round_trip(), MultiplexerPacer::round_trip)
    }

    /// The bytes a second that may be spent.
    pub(super) fn rate(&self, now: Instant) -> f64 {
        self.outer_pacer().map_or(f64::MAX, |pacer| pacer.rate(now)).min(self.pacer.rate(now))
    }

    /// How many times over the bytes of a new frame count against the rate.
    pub(super) fn motion_cost(&self) -> usize {
        if self.info.is_behind_remote_zellij() { ZELLIJ_MOTION_COST } else { 1 }
    }

    /// Counts bytes against the rate, besides those that are sent.
    pub(super) fn spend(&mut self, bytes: usize, now: Instant) {
        self.pacer.spend(bytes, now);
    }

    /// Waits for the terminal to finish describing itself, but not beyond `deadline`.
    pub(super) fn await_answers(&mut self, deadline: Instant) {
        while !self.closed
            && !self.info.answers.are_complete()
            && let Some(due) = self.pacer.answers_due()
            && Instant::now() < due.min(deadline)
        {
            self.receive(Some(due.min(deadline)));
        }
    }

    /// Waits like [`Self::await_answers`], or until woken. Returns whether no answer is left to wait for.
    pub(super) fn await_answers_or_waking(&mut self) -> bool {
        while let Some(due) = self.answers_due().filter(|&due| !self.closed && Instant::now() < due) {
            if self.events.contains(&ConnectionEvent::Woken) {
                return false;
            }
            self.receive(Some(due));
        }
        true
    }

    /// Waits for the terminal to describe itself, for as long as a picture can be kept waiting.
    pub(super) fn await_description(&mut self) {
        self.await_answers(Instant::now() + FIRST_ANSWER_WAIT);
        if self.pacer.round_trip().is_some() {
            self.await_answers(Instant::now() + ANSWERS_WAIT);
        }
    }

    /// Sets the sequences that delete the images, however the screen is left.
    pub(super) fn set_image_cleanup(&self, bytes: Vec<u8>) {
        self.device.set_image_cleanup(bytes);
    }

    /// The time when the next update may be sent. `None` while the output is blocked.
    pub(super) fn ready_at(&self, now: Instant) -> Option<Instant> {
        let beyond = self.outer_pacer().filter(|_| self.asks).map(|pacer| pacer.ready_at(now));
        beyond.max(Some(self.pacer.ready_at(now))).filter(|_| self.unwritten == 0)
    }

    /// Sends `message` and counts it against the link. It never blocks.
    pub(super) fn send(&mut self, mut message: Vec<u8>) {
        let now = Instant::now();
        // The first message is short enough to serve as a ping.
        let is_first = self.pacer.round_trip().is_none() && !self.pacer.awaits_answer();
        let delays_answers = self.multiplexer_pacer.as_ref().is_some_and(MultiplexerPacer::delays_own_answers);
        let asks_directly =
            self.asks && self.device.can_answer() && !(delays_answers && self.info.answers.are_complete());
        if asks_directly && !message.is_empty() && !is_first && self.pacer.wants_ping(now) {
            self.send(Vec::new());
        }
        if let Some(multiplexer_pacer) = self.multiplexer_pacer.as_mut().filter(|_| self.asks) {
            multiplexer_pacer.sends_images = self.has_shown_images;
            multiplexer_pacer.record_message(&mut message);
            self.info.is_link_unmeasured = multiplexer_pacer.is_link_unmeasured(now);
            self.info.has_room_for_redraws = multiplexer_pacer.has_room_for_redraws();
            self.update_capabilities();
            self.poll_attachments(now);
        }
        let now = Instant::now();
        if asks_directly {
            self.pacer.ask(&mut message, now);
        }
        self.pacer.spend(message.len(), now);
        self.write(message);
    }

    /// Does what is due without an update. Returns the time when something next is.
    pub(super) fn tick(&mut self, now: Instant) -> Option<Instant> {
        [self.ping_if_due(now), self.watch_attachments(now), self.release_input(now)].into_iter().flatten().min()
    }

    fn ping_if_due(&mut self, now: Instant) -> Option<Instant> {
        let due = |this: &Self| this.multiplexer_pacer.as_ref()?.query_due().filter(|_| this.asks);
        if due(self)? <= now {
            self.send(Vec::new());
        }
        due(self)
    }

    /// Among the shell's lines, stops asking once the link is measured, and stops reading once the answers are in.
    /// What is typed from then on stays in the terminal's queue, for the shell.
    fn release_input(&mut self, now: Instant) -> Option<Instant> {
        if self.mode != ScreenMode::Inline || !self.device.can_answer() {
            return None;
        }
        if self.asks {
            let round_trip = self.round_trip();
            let is_local = round_trip.is_some_and(|time| time < LOCAL);
            let measuring = round_trip.map_or(ANSWERS_WAIT / 2, |time| 2 * time + MEASURING_TIME);
            if !(self.has_typed || is_local && self.info.answers.are_complete()) && now < self.opened + measuring {
                return Some(self.opened + measuring);
            }
            self.asks = false;
            let beyond = self.outer_pacer().map(LossyPacer::unchecked_rate);
            let rates = self.pacer.unchecked_rate().into_iter().chain(beyond);
            rates.filter(|_| !is_local).for_each(|rate| self.pacer.limit_to(rate));
        }
        let relayed = self.multiplexer_pacer.as_ref().and_then(MultiplexerPacer::answers_due).filter(|&due| now < due);
        // A terminal that has answered before will answer the rest, however long its link stalls.
        let direct = self.answers_due().filter(|&due| now < due || self.pacer.round_trip().is_some());
        if direct.is_none() && relayed.is_none() {
            self.multiplexer_pacer = None;
            self.device.stop_reading();
        }
        relayed.or(direct).filter(|&due| now < due)
    }

    /// Asks tmux for its attached terminals if that is due. Returns the time when it is next due.
    fn watch_attachments(&mut self, now: Instant) -> Option<Instant> {
        let is_watched = self.has_shown_images && matches!(self.info.multiplexer, Some(Multiplexer::Tmux { .. }));
        let due = self.next_poll.filter(|_| is_watched)? + IDLE_POLL;
        if due <= now {
            self.poll_attachments(now);
        }
        self.next_poll.and(Some(due))
    }

    fn poll_attachments(&mut self, now: Instant) {
        if matches!(self.info.multiplexer, Some(Multiplexer::Tmux { .. }))
            && self.next_poll.take_if(|at| *at <= now).is_some()
        {
            let sender = self.sender.clone();
            thread::Builder::new()
                .spawn(move || {
                    sender.send(ThreadMessage::Multiplexer(Multiplexer::find(super::device::name().as_deref())))
                })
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

    fn update_capabilities(&mut self) {
        let before = std::mem::replace(&mut self.capabilities, self.info.capabilities());
        if !self.capabilities.draws_same_as(&before) || self.capabilities.graphics_reason != before.graphics_reason {
            self.notify_once(ConnectionEvent::CapabilitiesChanged);
        }
    }

    fn notify_once(&mut self, event: ConnectionEvent) {
        if !self.events.contains(&event) {
            self.events.push_back(event);
        }
    }
}

/// Writes on a thread of its own, so that keys are obeyed while the output is blocked.
fn spawn_writer(
    mut write: impl FnMut(&[u8]) -> io::Result<()> + Send + 'static,
    messages: Sender<ThreadMessage>,
) -> io::Result<Sender<Vec<u8>>> {
    let (output, queue) = mpsc::channel::<Vec<u8>>();
    thread::Builder::new().spawn(move || {
        for bytes in queue {
            if write(&bytes).is_err() {
                messages.send(ThreadMessage::Closed).ok();
            }
            messages.send(ThreadMessage::Written).ok();
        }
    })?;
    Ok(output)
}
