//! Pacing for the link that lies beyond a multiplexer.

use std::env;
use std::time::{Duration, Instant};

use super::multiplexer::{Multiplexer, Relay};
use super::pacer::Pacer;

/// A terminal that answers so soon is on this machine, or next to it.
const LOCAL: Duration = Duration::from_millis(8);
/// How often to try for a relay that could not be had.
const RETRY: Duration = Duration::from_millis(500);
/// After so long without a first answer, the user is told why the picture is slow.
const PATIENCE: Duration = Duration::from_secs(3);

pub(super) struct FarLink {
    multiplexer: Multiplexer,
    byte_rate: Option<u32>,
    /// Until the terminal has answered it gives a modest rate. `None` for a local terminal, which needs no pacing.
    pacer: Option<Pacer>,
    relay: Option<Relay>,
    next_try: Option<Instant>,
    /// Since the attached terminals last changed.
    since: Instant,
    /// Every attached terminal answers each query.
    answers: usize,
    /// `None` until the terminal has answered.
    pub round_trip: Option<Duration>,
}

impl FarLink {
    pub fn new(multiplexer: Multiplexer, byte_rate: Option<u32>, now: Instant) -> Self {
        let pacer = Some(Pacer::lossy(byte_rate, now));
        Self {
            multiplexer,
            byte_rate,
            pacer,
            relay: None,
            next_try: Some(now),
            since: now,
            answers: 0,
            round_trip: None,
        }
    }

    pub fn pacer(&self) -> Option<&Pacer> {
        self.pacer.as_ref()
    }

    /// Starts afresh where other terminals are attached now.
    pub fn follow(&mut self, multiplexer: &Multiplexer, now: Instant) {
        if !self.multiplexer.leads_where(multiplexer) {
            *self = Self { relay: self.relay.take(), ..Self::new(multiplexer.clone(), self.byte_rate, now) };
        }
    }

    /// Counts a message against the link, with a query where one is of use.
    pub fn carry(&mut self, message: &mut Vec<u8>) {
        if self.relay.is_none() && self.next_try.is_some_and(|at| at <= Instant::now()) {
            self.relay = Relay::open(&self.multiplexer);
            self.next_try = Some(Instant::now() + RETRY);
        }
        let (Some(pacer), now) = (&mut self.pacer, Instant::now()) else { return };
        if let Some(relay) = &mut self.relay {
            if pacer.wants_ping(now) {
                pacer.asked(0, now);
                message.splice(..0, relay.query.iter().copied());
            }
            if message.len() > relay.query.len() && pacer.round_trip().is_some() {
                message.extend_from_slice(relay.query);
                pacer.asked(message.len(), now);
            }
            relay.is_owed = pacer.is_owed();
        }
        pacer.spend(message.len(), now);
    }

    pub fn acknowledge(&mut self, now: Instant) {
        let (Some(pacer), Some(relay)) = (&mut self.pacer, &mut self.relay) else { return };
        self.answers += 1;
        if self.answers < self.multiplexer.clients().len() {
            return;
        }
        self.answers = 0;
        pacer.acknowledge(now);
        (relay.is_owed, self.round_trip) = (pacer.is_owed(), pacer.round_trip());
        // Answers count as key presses, which end tmux's pop-ups and repeats. Screen would not tell of a new terminal.
        let is_local = self.round_trip.is_some_and(|round_trip| round_trip < LOCAL);
        if is_local && !relay.is_owed && matches!(self.multiplexer, Multiplexer::Tmux { .. }) {
            // Another multiplexer on this machine hides the link in its turn.
            let is_hidden = self.multiplexer.is_nested() && env::var_os("SSH_CONNECTION").is_some();
            self.pacer = is_hidden.then(|| Pacer::lossy(self.byte_rate, now));
            self.round_trip = self.round_trip.filter(|_| !is_hidden);
            (self.relay, self.next_try) = (None, None);
        }
    }

    /// Until when it is worth waiting for the answers that are still owed, if any are.
    pub fn answers_due(&self) -> Option<Instant> {
        self.relay.as_ref().and(self.pacer.as_ref()?.answers_due())
    }

    /// Whether the pace is a guess, and has been for a while.
    pub fn is_blind(&self, now: Instant) -> bool {
        self.round_trip.is_none() && self.byte_rate.is_none() && now > self.since + PATIENCE
    }
}
