//! Pacing by queries that may be lost on their way through a multiplexer.
//!
//! When the answers fall silent, no update is sent, but a ping is, at growing intervals. A numbered answer settles
//! every query before it. Answers that are all alike can only be counted, so there it takes two pings in a row that
//! are answered in one round trip to show that the link is empty, and that the missing answers will never come.

#[cfg(test)]
mod tests;

use std::time::{Duration, Instant};

use super::{LOCAL, LinkEstimate, Pacer, PendingQuery, UNMEASURED_RATE};

/// The numbers of queries. They are colours of the palette, of which themes redefine the first few.
const NUMBERS: std::ops::RangeInclusive<u8> = 32..=255;
/// tmux forgets a numbered query after half a second, so none is sent longer than this before its answer is due.
const QUERY_LIFE: Duration = Duration::from_millis(400);
/// By this time tmux has surely forgotten a numbered query, and would swallow its answer.
const QUERY_FORGOTTEN: Duration = Duration::from_millis(700);
/// The least time by which answers must be late for a first ping.
const MIN_PING_WAIT: Duration = Duration::from_millis(40);
const MAX_PING_WAIT: Duration = Duration::from_secs(1);
/// The silence after which the link counts as unmeasured again.
const SILENCE: Duration = Duration::from_secs(3);
/// How long a terminal that has never answered is given for each query so far, up to `SILENCE`.
const FIRST_ANSWER_WAIT: Duration = Duration::from_secs(1);
/// Answers that were given up may come after all. Counting starts again once none has come for this long.
const SETTLE_TIME: Duration = Duration::from_millis(300);
/// A terminal is local once this many answers in a row have come at once.
const LOCAL_ANSWERS: u32 = 3;

/// The numbers of the queries that go before and after a message.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::terminal) struct Queries {
    pub before: Option<u8>,
    pub after: Option<u8>,
}

/// Flow control for a link on which queries may be lost.
#[derive(Debug)]
pub(in crate::terminal) struct LossyPacer {
    pacer: Pacer,
    /// Whether answers repeat their query's number.
    pub is_numbered: bool,
    last_number: u8,
    last_asked: Instant,
    /// The time when the newest pending query is to be sent. `None` if it has been.
    postponed_until: Option<Instant>,
    /// The pings since the last update.
    pings: u32,
    /// The sending time of the last ping, if it was answered in one round trip.
    prompt_ping: Option<Instant>,
    /// The queries without a number that have been given up since the last answer.
    given_up: u32,
    quiet_until: Instant,
    quick_answers: u32,
    /// Whether the answers have stopped, and none has come since.
    was_silent: bool,
}

impl LossyPacer {
    pub fn new(byte_rate: Option<u32>, is_numbered: bool, now: Instant) -> Self {
        Self {
            pacer: Pacer::new(byte_rate, now),
            is_numbered,
            last_number: *NUMBERS.end(),
            last_asked: now,
            postponed_until: None,
            pings: 0,
            prompt_ping: None,
            given_up: 0,
            quiet_until: now,
            quick_answers: 0,
            was_silent: false,
        }
    }

    /// Forgets what was measured. Answers that are still on their way will not be taken for those to later queries.
    pub fn restart(&mut self, byte_rate: Option<u32>, now: Instant) {
        let given_up = u32::from(self.given_up > 0 || !self.is_numbered && self.pacer.awaits_answer());
        let mut fresh = Self::new(byte_rate, self.is_numbered, now);
        fresh.pacer.drained_at = self.pacer.drained_at;
        *self = Self { given_up, last_number: self.last_number, last_asked: self.last_asked, ..fresh };
    }

    /// Counts a message of `bytes` bytes against the link. If it `asks`, returns the queries that go with it.
    pub fn record_message(&mut self, bytes: usize, asks: bool, now: Instant) -> Queries {
        if self.pacer.link.is_some_and(|link| self.is_silent(link, now)) {
            self.restart(self.pacer.ceiling.map(|rate| rate as u32), now);
            self.was_silent = true;
        }
        self.pacer.spend(bytes, now);
        match self.pacer.link {
            _ if !asks || now < self.quiet_until => Queries::default(),
            None => Queries { before: self.ask_first(now), after: None },
            Some(link) if bytes > 0 => self.ask_around_update(bytes, link, now),
            Some(_) => Queries { before: None, after: self.ask_alone(now) },
        }
    }

    fn ask_first(&mut self, now: Instant) -> Option<u8> {
        let wait = (FIRST_ANSWER_WAIT * (self.given_up + 1)).min(SILENCE);
        if self.pacer.pending.front().is_some_and(|query| now < query.sent + wait) {
            return None;
        }
        self.given_up += u32::from(self.pacer.awaits_answer() && !self.is_numbered);
        self.pacer.pending.clear();
        Some(self.push(0, false, now))
    }

    fn ask_around_update(&mut self, bytes: usize, link: LinkEstimate, now: Instant) -> Queries {
        let before = self.pacer.wants_ping(now).then(|| self.push(0, false, now));
        let number = self.push(bytes, false, now);
        // A query that goes later still waits behind its update, and so is answered at the same time.
        let wait = link.answer_time(&self.pacer.pending).saturating_duration_since(now + QUERY_LIFE);
        self.postponed_until = (self.is_numbered && !wait.is_zero()).then_some(now + wait);
        (self.pings, self.prompt_ping) = (0, None);
        Queries { before, after: self.postponed_until.is_none().then_some(number) }
    }

    fn ask_alone(&mut self, now: Instant) -> Option<u8> {
        if self.pacer.pending.is_empty() {
            return Some(self.push(0, false, now));
        }
        self.query_due().filter(|&due| due <= now)?;
        if self.postponed_until.take().is_some() {
            self.last_asked = now;
            return Some(self.last_number);
        }
        self.pings += 1;
        Some(self.push(0, true, now))
    }

    fn push(&mut self, bytes: usize, checkpoint: bool, now: Instant) -> u8 {
        self.last_asked = now;
        self.last_number = self.last_number.checked_add(1).unwrap_or(*NUMBERS.start());
        self.pacer.pending.push_back(PendingQuery { sent: now, bytes, checkpoint, number: self.last_number });
        self.last_number
    }

    /// The time when a query should go without an update: one that was postponed, or a ping.
    pub fn query_due(&self) -> Option<Instant> {
        let (link, newest) = (self.pacer.link?, self.pacer.pending.back()?);
        Some(match self.postponed_until {
            Some(time) => time,
            None if self.prompt_ping == Some(newest.sent) => link.last_answer,
            // Pings are over a round trip apart: tmux drops every open query when a forgotten one is answered.
            None => link.answer_time(&self.pacer.pending) + self.ping_wait(link),
        })
    }

    fn ping_wait(&self, link: LinkEstimate) -> Duration {
        ((link.round_trip / 2).max(MIN_PING_WAIT) * (1 << self.pings.min(8))).min(MAX_PING_WAIT)
    }

    fn is_silent(&self, link: LinkEstimate, now: Instant) -> bool {
        self.pacer.pending.front().is_some_and(|oldest| now > link.answer_time([oldest]) + SILENCE)
    }

    /// Takes an answer, with the number that it repeats.
    pub fn acknowledge(&mut self, number: Option<u8>, now: Instant) {
        match number {
            Some(number) => self.acknowledge_up_to(number, now),
            None if self.is_settling(now) => {
                self.pacer.pending.clear();
                (self.given_up, self.quiet_until) = (0, now + SETTLE_TIME);
            }
            None => self.acknowledge_oldest(now),
        }
    }

    /// Whether an answer without a number may be one to a query that was given up.
    pub fn is_settling(&self, now: Instant) -> bool {
        self.given_up > 0 || now < self.quiet_until
    }

    fn acknowledge_up_to(&mut self, number: u8, now: Instant) {
        let Some(place) = self.pacer.pending.iter().position(|query| query.number == number) else { return };
        let settled: Vec<PendingQuery> = self.pacer.pending.drain(..=place).collect();
        let bytes = settled.iter().map(|query| query.bytes).sum();
        self.pacer.pending.push_front(PendingQuery { bytes, checkpoint: false, ..settled[0] });
        self.measure(now);
    }

    fn acknowledge_oldest(&mut self, now: Instant) {
        let (Some(link), Some(&newest)) = (self.pacer.link, self.pacer.pending.back()) else {
            return self.measure(now);
        };
        let prompt = link.round_trip.mul_f64(0.75)..link.round_trip + self.ping_wait(link) / 4;
        if !newest.checkpoint || !prompt.contains(&(now - newest.sent)) || self.prompt_ping == Some(newest.sent) {
            self.prompt_ping = None;
            return self.measure(now);
        }
        // This is most likely the ping's own answer, which says nothing of the rate.
        self.pacer.pending.pop_front();
        self.pacer.link = Some(LinkEstimate { last_answer: now, ..link });
        if self.prompt_ping.replace(newest.sent).is_some() {
            self.pacer.pending.clear();
            // Since the loss, each answer was taken for a late one to an earlier query.
            let seconds = link.seconds.min(link.bytes / link.best_rate);
            self.pacer.link = Some(LinkEstimate { seconds, last_answer: now, ..link });
        }
    }

    fn measure(&mut self, now: Instant) {
        if let Some(query) = self.pacer.pending.front()
            && !self.is_local()
        {
            self.quick_answers = if now < query.sent + LOCAL { self.quick_answers + 1 } else { 0 };
        }
        self.pacer.acknowledge(now);
        if let Some(link) = &mut self.pacer.link {
            link.is_doubtful |= std::mem::take(&mut self.was_silent);
        }
    }

    /// The time when the next update may be sent, unless an answer comes first.
    pub fn ready_at(&self, now: Instant) -> Instant {
        let is_pinging = self.pacer.pending.back().is_some_and(|newest| newest.checkpoint);
        let held_until = self.query_due().filter(|_| is_pinging).map(|due| due.max(now) + MAX_PING_WAIT);
        self.pacer.ready_at(now).max(self.quiet_until).max(held_until.unwrap_or(self.quiet_until))
    }

    /// The bytes a second that may be spent.
    pub fn rate(&self, now: Instant) -> f64 {
        self.pacer.rate(now)
    }

    /// A rate that is safe without further answers.
    pub fn unchecked_rate(&self) -> f64 {
        self.pacer.unchecked_rate().or(self.pacer.ceiling).unwrap_or(UNMEASURED_RATE)
    }

    pub fn round_trip(&self) -> Option<Duration> {
        self.pacer.round_trip()
    }

    /// Whether tmux would keep a numbered query until this terminal answers it.
    pub fn is_answered_in_time(&self) -> bool {
        self.round_trip().is_some_and(|time| time < QUERY_LIFE)
    }

    pub fn is_local(&self) -> bool {
        self.quick_answers >= LOCAL_ANSWERS
    }

    /// Whether a further ping may show that the terminal is local.
    pub fn may_be_local(&self) -> bool {
        !self.is_local() && self.quick_answers > 0
    }

    /// Whether an answer may still come.
    pub fn awaits_answer(&self) -> bool {
        self.given_up > 0 || self.pacer.awaits_answer()
    }

    /// The deadline for the pending answers. `None` if none is pending.
    pub fn answers_due(&self) -> Option<Instant> {
        let oldest = self.pacer.pending.front()?;
        if self.is_numbered {
            return Some(self.last_asked + QUERY_FORGOTTEN);
        }
        let updates = self.pacer.pending.iter().filter(|query| !query.checkpoint);
        Some(self.pacer.link.map_or(oldest.sent, |link| link.answer_time(updates)) + FIRST_ANSWER_WAIT)
    }
}
