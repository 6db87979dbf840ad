//! A terminal that has been taken over: paced bytes go out, and events come in.

use std::collections::VecDeque;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};
use std::{io, thread};

use crossterm::event::{Event as Input, KeyCode, KeyEvent, KeyModifiers};

use super::capabilities::{Capabilities, Evidence};
use super::device::{self, Device, Message, Mode};
use super::far_link::{FarLink, LOCAL_ANSWERS};
use super::input::{Parser, Reply, Spelled, Token};
use super::multiplexer::Multiplexer;
use super::pacer::Pacer;
use super::panics::PanicHold;
use super::probe::{Answers, first_round};
use super::screen::END_UPDATE;

/// How long the first frame waits for answers. Later ones are used when they come.
const OPENING_WAIT: Duration = Duration::from_millis(60);
/// The longest that leaving waits for its output to be taken.
const LEAVING_WAIT: Duration = Duration::from_millis(2500);
/// The same, for answers that a stalled link holds up. The screen is frozen meanwhile, so no one waits for the prompt.
const STALL_WAIT: Duration = Duration::from_secs(15);
/// How long after one mouse report more may be on their way.
const MOUSE_WAIT: Duration = Duration::from_secs(2);
/// How long a paste may pause. Beyond that, its end was lost.
const PASTE_WAIT: Duration = Duration::from_secs(3);
/// How often tmux is asked which terminals are attached, while there is output.
const ATTACHMENT_POLL: Duration = Duration::from_millis(400);
/// Undoes what another program's output may have set: a scrolling region, other characters, wrapping and the cursor.
const MEND_SCREEN: &[u8] = b"\x18\x1b[r\x1b(B\x0f\x1b[?7l\x1b[?25l";
/// A write that takes this long is blocked: no update is that large for its link.
const BLOCKED: Duration = Duration::from_millis(500);
/// Ends a sequence that was cut short.
const CANCEL: &[u8] = b"\x18";
/// How long the rest of a sequence may take: after a key, and where it may be part of an answer.
const KEY_WAIT: Duration = Duration::from_millis(40);
const ANSWER_WAIT: Duration = Duration::from_millis(500);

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
            Multiplexer::Screen => self.evidence.answers.model.is_none_or(|model| model.0 == Answers::GNU_SCREEN),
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

    fn poll_attachments(&mut self, now: Instant) {
        if matches!(self.evidence.multiplexer, Some(Multiplexer::Tmux { .. }))
            && self.next_poll.take_if(|at| *at <= now).is_some()
        {
            let sender = self.sender.clone();
            thread::Builder::new().spawn(move || sender.send(Message::Multiplexer(Multiplexer::find()))).ok();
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
        if self.sequence_deadline().is_some_and(|deadline| deadline <= Instant::now()) {
            self.parser.give_up().into_iter().for_each(|token| self.take_token(token, self.last_input));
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
            self.look_beyond();
        }
        Ok(())
    }

    /// Undoes the screen's modes, and reads the answers still owed, which would land in the shell.
    fn leave(&mut self) {
        if !std::mem::take(&mut self.entered) {
            return;
        }
        let (mut limit, mut patience) = (Instant::now() + LEAVING_WAIT, STALL_WAIT);
        let mut bytes = self.mode.leave().to_vec();
        // One last answer shows that no other, and no mouse report, is still on its way. Keys that come before it are
        // read with it, so it is not asked for without need.
        let expects_more = self.pacer.is_owed() || self.last_mouse.is_some_and(|at| at.elapsed() < MOUSE_WAIT);
        let has_answered = self.pacer.round_trip().is_some();
        if has_answered && expects_more {
            self.pacer.ask_last(&mut bytes, Instant::now());
        }
        self.write(bytes);
        if self.mode == Mode::FullScreen && !self.await_writes(Instant::now() + BLOCKED) {
            // Make room, so that a terminal which reads again later still finds the way out.
            self.device.discard_output(true);
            self.await_writes(Instant::now() + BLOCKED);
            self.device.discard_output(false);
            self.write([CANCEL, END_UPDATE, self.mode.leave()].concat());
            (limit, patience) = (Instant::now() + BLOCKED, Duration::ZERO);
        }
        self.await_writes(limit);
        self.device.extend_grace();
        let (stalled, interrupts) = ((Instant::now() + patience).max(limit), self.interrupts);
        while let Some(until) = self.answers_due().map(|due| if has_answered { stalled } else { due.min(limit) })
            && Instant::now() < until
            && self.interrupts == interrupts
        {
            self.receive(Some(until));
        }
        self.await_far_answer(limit);
        self.far_link = None;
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
            1 if !expecting => Some(self.last_input + KEY_WAIT),
            _ => Some(self.last_input + ANSWER_WAIT),
        }
    }

    fn take_message(&mut self, message: Message) {
        match message {
            Message::Bytes(bytes, at) => {
                if at > self.last_pasted + PASTE_WAIT {
                    self.parser.end_paste();
                }
                let tokens = self.parser.feed(&bytes);
                if self.parser.is_pasting()
                    && tokens.iter().map(|(_, spelling)| spelling.len()).sum::<usize>() < bytes.len()
                {
                    self.last_pasted = at;
                }
                self.last_input = at;
                for token in tokens {
                    self.take_token(token, at);
                }
            }
            #[cfg(not(unix))]
            Message::Input(input) => self.take_token((Token::Input(input), Vec::new()), Instant::now()),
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
            Message::Multiplexer(found) => {
                self.next_poll = Some(Instant::now() + ATTACHMENT_POLL);
                if let (Some(multiplexer), Some(far_link)) = (found, &mut self.far_link) {
                    far_link.follow(&multiplexer, Instant::now());
                    self.evidence.multiplexer = Some(multiplexer);
                    self.reconsider();
                }
            }
            Message::Relayed(at) => self.take_token((Token::Reply(Reply::Relayed), Vec::new()), at),
            Message::Woken => self.notify_once(Notice::Woken),
            Message::Closed => self.close(),
        }
    }

    /// Keys that still wait were meant for this program, not for the shell.
    fn close(&mut self) {
        (self.closed, self.interrupts) = (true, self.interrupts + 1);
        self.typed.clear();
        self.notices.retain(|notice| !matches!(notice, Notice::Input(..)));
    }

    fn take_token(&mut self, (token, spelling): Spelled, at: Instant) {
        match token {
            Token::Input(input) if is_control(&input, 'c') => self.close(),
            Token::Input(_) if self.mode == Mode::Inline => self.typed.extend(spelling),
            Token::Input(input) if is_control(&input, 'l') && self.entered => {
                self.write(MEND_SCREEN.to_vec());
                self.take_message(Message::Disturbed);
            }
            Token::Input(input) if is_control(&input, 'z') => {
                if Device::has_job_control() {
                    self.notify_once(Notice::Suspend { whole_job: true });
                }
            }
            Token::Input(input) => {
                self.last_mouse = input.is_mouse().then_some(at).or(self.last_mouse);
                self.notices.push_back(Notice::Input(input, spelling));
            }
            // A cursor report that tmux does not take for the relay's key comes as it is.
            Token::Reply(reply @ (Reply::Relayed | Reply::Column(_)))
                if self.far_link.is_some() && self.pacer.round_trip().is_some() =>
            {
                self.far_link.iter_mut().for_each(|far_link| far_link.acknowledge(reply == Reply::Relayed, at));
            }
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
        self.device.stop_reading();
        self.receive(Some(Instant::now()));
        for notice in self.notices.drain(..) {
            if let Notice::Input(Input::Key(_), spelling) = notice {
                self.typed.extend(spelling);
            }
        }
        self.device.give_back(&self.typed);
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
