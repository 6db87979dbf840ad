//! Pacing for the link between a multiplexer and the real terminal.

use std::env;
use std::time::{Duration, Instant};

use super::multiplexer::{Multiplexer, ReplyRelay, ReplyRoute};
use super::pacer::Pacer;

/// A terminal that answers this soon, `LOCAL_ANSWERS` times in a row, is on this machine or next to it.
const LOCAL: Duration = Duration::from_millis(8);
pub(super) const LOCAL_ANSWERS: usize = 3;
/// The time between attempts to open a relay.
const RETRY: Duration = Duration::from_millis(500);
/// Answers that were given up may come after all. Counting starts again once none has come for this long.
const SETTLE_TIME: Duration = Duration::from_millis(300);
/// After this many unanswered queries the fixed rate applies, and queries are `RARE_QUERY_INTERVAL` apart.
const MAX_UNANSWERED: u32 = 3;
const RARE_QUERY_INTERVAL: Duration = Duration::from_secs(3);
/// After this long without an answer, the user is told why the picture is slow.
const WARN_AFTER: Duration = Duration::from_secs(3);

/// A pacer whose queries pass through tmux or screen, and whose answers come back by a relay.
pub(super) struct MultiplexerPacer {
    multiplexer: Multiplexer,
    byte_rate: Option<u32>,
    /// The link's pacer, at a fixed rate until the terminal answers. `None` for a local terminal, which needs none.
    pacer: Option<Pacer>,
    relay: Option<ReplyRelay>,
    /// The time of the next attempt to open a relay. `None` if none is wanted.
    next_try: Option<Instant>,
    /// Whether an answer has come by the relay's binding, and so will whichever pane has the focus.
    is_bound: bool,
    /// The answers to the oldest query so far. Every attached terminal answers each query.
    answers: usize,
    quick_answers: usize,
    /// The number of times in a row that pending answers have been given up.
    losses: u32,
    quiet_until: Instant,
    last_asked: Instant,
    last_heard: Instant,
    /// The round-trip time to the real terminal. `None` until that has answered.
    pub round_trip: Option<Duration>,
}

impl MultiplexerPacer {
    pub fn new(multiplexer: Multiplexer, byte_rate: Option<u32>, now: Instant) -> Self {
        let is_paced = multiplexer.reply_route() != ReplyRoute::ControlMode;
        Self {
            multiplexer,
            byte_rate,
            pacer: is_paced.then(|| Pacer::lossy(byte_rate, now)),
            relay: None,
            next_try: is_paced.then_some(now),
            is_bound: false,
            answers: 0,
            quick_answers: 0,
            losses: 0,
            quiet_until: now,
            last_asked: now,
            last_heard: now,
            round_trip: None,
        }
    }

    pub fn ready_at(&self, now: Instant) -> Option<Instant> {
        self.pacer.as_ref().map(|pacer| pacer.ready_at(now).max(self.quiet_until))
    }

    pub fn rate(&self, now: Instant) -> Option<f64> {
        self.pacer.as_ref().map(|pacer| pacer.rate(now))
    }

    /// Starts again if other terminals are attached, or if queries have become possible or impossible.
    pub fn follow(&mut self, multiplexer: &Multiplexer, now: Instant) {
        let (could_ask, is_same) = (self.may_ask(), self.multiplexer.has_same_clients(multiplexer));
        self.multiplexer = multiplexer.clone();
        if !is_same || self.next_try.is_some() && could_ask != self.may_ask() {
            let (losses, is_bound) = (self.awaits_answer().into(), self.is_bound && is_same);
            let former = std::mem::replace(self, Self::new(multiplexer.clone(), self.byte_rate, now)).relay.take();
            (self.relay, self.losses, self.is_bound) = (former, losses, is_bound);
        }
        if self.may_ask() {
            self.relay.take_if(|relay| !relay.has_route_through(multiplexer)).into_iter().for_each(ReplyRelay::close);
        }
    }

    fn may_ask(&self) -> bool {
        match self.multiplexer.reply_route() {
            ReplyRoute::Open => true,
            ReplyRoute::IfBound => self.is_bound,
            ReplyRoute::Blocked | ReplyRoute::ControlMode => false,
        }
    }

    fn awaits_answer(&self) -> bool {
        self.losses > 0 || self.pacer.as_ref().is_some_and(Pacer::awaits_answer)
    }

    /// Counts a message against the link, with a query where one is of use.
    pub fn record_message(&mut self, message: &mut Vec<u8>) {
        if self.relay.is_none() && self.may_ask() && self.next_try.is_some_and(|at| at <= Instant::now()) {
            self.relay = ReplyRelay::open(&self.multiplexer);
            self.next_try = Some(Instant::now() + RETRY);
        }
        let now = Instant::now();
        let is_due =
            now >= self.quiet_until && (self.losses <= MAX_UNANSWERED || now > self.last_asked + RARE_QUERY_INTERVAL);
        let query = self.relay.as_ref().map(|relay| relay.query.as_bytes()).filter(|_| is_due && self.may_ask());
        let Some(pacer) = &mut self.pacer else { return };
        if let Some(query) = query {
            let is_update = !message.is_empty();
            if pacer.wants_ping(now) {
                self.losses += u32::from(pacer.asked(0, now));
                message.splice(..0, query.iter().copied());
                self.last_asked = now;
            }
            if is_update && pacer.round_trip().is_some() {
                message.extend_from_slice(query);
                self.losses += u32::from(pacer.asked(message.len(), now));
            }
            if self.losses > MAX_UNANSWERED && self.round_trip.take().is_some() {
                *pacer = Pacer::lossy(self.byte_rate, now);
            }
        }
        pacer.spend(message.len(), now);
    }

    /// Takes an answer, which came by the relay's binding, or else as keys for the pane in focus.
    pub fn acknowledge(&mut self, is_bound: bool, now: Instant) {
        let (Some(pacer), Some(_)) = (&mut self.pacer, &self.relay) else { return };
        (self.is_bound, self.last_heard) = (self.is_bound || is_bound, now);
        if self.losses > 0 || now < self.quiet_until {
            pacer.forget_pending(now);
            (self.losses, self.answers, self.quiet_until) = (0, 0, now + SETTLE_TIME);
            return;
        }
        self.answers += 1;
        if self.answers < self.multiplexer.outermost().clients().len() {
            return;
        }
        self.answers = 0;
        pacer.acknowledge(now);
        let is_first = self.round_trip.is_none();
        self.round_trip = pacer.round_trip();
        // Answers count as key presses, which end tmux's pop-ups and repeats, so a local terminal is not asked again.
        // GNU screen must go on asking, since it does not report a new terminal.
        if is_first && !self.multiplexer.outermost().is_screen() && self.round_trip.is_some_and(|time| time < LOCAL) {
            self.note_quick_answer(now);
        }
    }

    fn note_quick_answer(&mut self, now: Instant) {
        self.quick_answers += 1;
        // Another multiplexer on this machine, which could not be reached, hides the link in its turn.
        let is_hidden = self.multiplexer.hides_another() && env::var_os("SSH_CONNECTION").is_some();
        let is_sure = self.quick_answers >= LOCAL_ANSWERS;
        self.pacer = (is_hidden || !is_sure).then(|| Pacer::lossy(self.byte_rate, now));
        self.round_trip = self.round_trip.filter(|_| self.pacer.is_none());
        if is_sure {
            self.next_try = None;
            self.relay.take().into_iter().for_each(ReplyRelay::close);
        }
    }

    /// The deadline for the pending answers. `None` if none is pending.
    pub fn answers_due(&self) -> Option<Instant> {
        self.relay.as_ref().and(self.pacer.as_ref()?.answers_due())
    }

    /// Whether the rate has been a guess for a while, with a terminal attached to show a warning.
    pub fn is_link_unmeasured(&self, now: Instant) -> bool {
        let is_detached = self.multiplexer.layers().any(|layer| !layer.is_screen() && layer.clients().is_empty());
        self.pacer.is_some()
            && !is_detached
            && self.round_trip.is_none()
            && self.byte_rate.is_none()
            && now > self.last_heard + WARN_AFTER
    }
}

impl Drop for MultiplexerPacer {
    fn drop(&mut self) {
        if !self.awaits_answer() {
            self.relay.take().into_iter().for_each(ReplyRelay::close);
        }
    }
}
