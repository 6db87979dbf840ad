//! Pacing for the link that lies beyond a multiplexer.

use std::env;
use std::time::{Duration, Instant};

use super::multiplexer::{Multiplexer, Reach, Relay};
use super::pacer::Pacer;

/// A terminal that answers so soon, so many times in a row, is on this machine or next to it.
const LOCAL: Duration = Duration::from_millis(8);
pub(super) const LOCAL_ANSWERS: usize = 3;
/// How often to try for a relay that could not be had.
const RETRY: Duration = Duration::from_millis(500);
/// Answers that were given up may come after all. Counting starts again once none has come for so long.
const QUIET: Duration = Duration::from_millis(300);
/// After so many queries in vain the pace is the modest one, and they become rare.
const MOST_UNANSWERED: u32 = 3;
const RARELY: Duration = Duration::from_secs(3);
/// After so long without an answer, the user is told why the picture is slow.
const PATIENCE: Duration = Duration::from_secs(3);

pub(super) struct FarLink {
    multiplexer: Multiplexer,
    byte_rate: Option<u32>,
    /// Until the terminal has answered it gives a modest rate. `None` for a local terminal, which needs no pacing.
    pacer: Option<Pacer>,
    relay: Option<Relay>,
    /// When to try for a relay. `None` where none is wanted.
    next_try: Option<Instant>,
    /// Whether an answer has come by the relay's binding, and so will whichever pane has the focus.
    is_bound: bool,
    /// Every attached terminal answers each query.
    answers: usize,
    quick_answers: usize,
    /// How often in a row the answers that were owed have been given up.
    losses: u32,
    quiet_until: Instant,
    last_asked: Instant,
    last_heard: Instant,
    /// `None` until the terminal has answered.
    pub round_trip: Option<Duration>,
}

impl FarLink {
    pub fn new(multiplexer: Multiplexer, byte_rate: Option<u32>, now: Instant) -> Self {
        let is_paced = multiplexer.reach() != Reach::ByTmuxItself;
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

    /// Starts afresh where other terminals are attached now, or they can be asked and could not before, or the reverse.
    pub fn follow(&mut self, multiplexer: &Multiplexer, now: Instant) {
        let (could_ask, is_same) = (self.may_ask(), self.multiplexer.leads_where(multiplexer));
        self.multiplexer = multiplexer.clone();
        if !is_same || self.next_try.is_some() && could_ask != self.may_ask() {
            let (losses, is_bound) = (self.is_owed().into(), self.is_bound && is_same);
            let former = std::mem::replace(self, Self::new(multiplexer.clone(), self.byte_rate, now)).relay.take();
            (self.relay, self.losses, self.is_bound) = (former, losses, is_bound);
        }
        if self.may_ask() {
            self.relay.take_if(|relay| !relay.leads_through(multiplexer)).into_iter().for_each(Relay::close);
        }
    }

    fn may_ask(&self) -> bool {
        match self.multiplexer.reach() {
            Reach::Sure => true,
            Reach::IfBound => self.is_bound,
            Reach::None | Reach::ByTmuxItself => false,
        }
    }

    fn is_owed(&self) -> bool {
        self.losses > 0 || self.pacer.as_ref().is_some_and(Pacer::is_owed)
    }

    /// Counts a message against the link, with a query where one is of use.
    pub fn carry(&mut self, message: &mut Vec<u8>) {
        if self.relay.is_none() && self.may_ask() && self.next_try.is_some_and(|at| at <= Instant::now()) {
            self.relay = Relay::open(&self.multiplexer);
            self.next_try = Some(Instant::now() + RETRY);
        }
        let now = Instant::now();
        let is_due = now >= self.quiet_until && (self.losses <= MOST_UNANSWERED || now > self.last_asked + RARELY);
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
            if self.losses > MOST_UNANSWERED && self.round_trip.take().is_some() {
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
            pacer.forget_flights(now);
            (self.losses, self.answers, self.quiet_until) = (0, 0, now + QUIET);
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
        // Answers count as key presses, which end tmux's pop-ups and repeats. Screen would not tell of a new terminal.
        if is_first && !self.multiplexer.outermost().is_screen() && self.round_trip.is_some_and(|time| time < LOCAL) {
            self.take_for_local(now);
        }
    }

    fn take_for_local(&mut self, now: Instant) {
        self.quick_answers += 1;
        // Another multiplexer on this machine, which could not be reached, hides the link in its turn.
        let is_hidden = self.multiplexer.hides_another() && env::var_os("SSH_CONNECTION").is_some();
        let is_sure = self.quick_answers >= LOCAL_ANSWERS;
        self.pacer = (is_hidden || !is_sure).then(|| Pacer::lossy(self.byte_rate, now));
        self.round_trip = self.round_trip.filter(|_| self.pacer.is_none());
        if is_sure {
            self.next_try = None;
            self.relay.take().into_iter().for_each(Relay::close);
        }
    }

    /// Until when it is worth waiting for the answers that are still owed, if any are.
    pub fn answers_due(&self) -> Option<Instant> {
        self.relay.as_ref().and(self.pacer.as_ref()?.answers_due())
    }

    /// Whether the pace is a guess, and has been for a while, with someone there to mind.
    pub fn is_blind(&self, now: Instant) -> bool {
        let is_detached = self.multiplexer.layers().any(|layer| !layer.is_screen() && layer.clients().is_empty());
        self.pacer.is_some()
            && !is_detached
            && self.round_trip.is_none()
            && self.byte_rate.is_none()
            && now > self.last_heard + PATIENCE
    }
}

impl Drop for FarLink {
    fn drop(&mut self) {
        if !self.is_owed() {
            self.relay.take().into_iter().for_each(Relay::close);
        }
    }
}
