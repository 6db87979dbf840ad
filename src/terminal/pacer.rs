//! When to send and how much, so that the screen never falls behind.
//!
//! A write that succeeds says nothing: ssh buffers megabytes. So each update ends in a query, and
//! the times of the answers are fitted to a link with a round trip and a rate:
//!
//! ```text
//! answered = max(previous answered, sent + round trip) + bytes / rate
//! ```
//!
//! The next update goes when, by that model, the link is about to run dry.

mod lossy;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::time::{Duration, Instant};

pub(super) use self::lossy::{LossyPacer, Queries};

/// The bytes a second for a terminal that never answers. This suits a link of 300 kbit/s.
const UNMEASURED_RATE: f64 = 35_000.0;
/// First guesses at the rate, for a terminal that answers within `NEARBY` and for any other.
const NEARBY_RATE: f64 = 8_000_000.0;
const DISTANT_RATE: f64 = 60_000.0;
const NEARBY: Duration = Duration::from_millis(25);

/// The fewest bytes that measure the rate. A shorter message is timed by the round trip and its jitter.
const MIN_MEASURABLE_BYTES: usize = 1000;
/// The weight that older measurements keep at each new one.
const DECAY: f64 = 0.75;
/// A longer round trip looks like a lower rate. So when the rate falls to this share of its best, the link is
/// emptied and the round trip measured again, at most once in `ROUND_TRIP_LIFE`.
const REMEASURE_SHARE: f64 = 0.6;
const ROUND_TRIP_LIFE: Duration = Duration::from_secs(2);

/// The time to draw and encode the next update, which may overlap the last one's sending.
const LEAD_TIME: Duration = Duration::from_millis(10);
/// An answer this much later than the model's holds back further updates.
const OVERDUE: Duration = Duration::from_millis(100);
/// After a silence this long, one small update is sent, in case answers were lost and not held up.
/// It is longer than the round trip of nearly any link.
const STALL: Duration = Duration::from_secs(2);
const STALLED_RATE: f64 = 10_000.0;
const MAX_IN_FLIGHT: usize = 8;
/// The share of the measured rate that is used once nothing more is asked.
const UNCHECKED_SHARE: f64 = 0.85;
/// A terminal that answers this soon is on this machine, or next to it.
pub(super) const LOCAL: Duration = Duration::from_millis(8);

/// The query for the primary device attributes, whose answer acknowledges a message.
const ACKNOWLEDGE: &[u8] = b"\x1b[c";
/// A status query and then `ACKNOWLEDGE`. Its answer settles all earlier queries, even those whose answers were lost.
const CHECKPOINT: &[u8] = b"\x1b[5n\x1b[c";

/// A message that has not been acknowledged yet.
#[derive(Clone, Copy, Debug)]
struct PendingQuery {
    sent: Instant,
    bytes: usize,
    checkpoint: bool,
    /// The number that its answer repeats, if it is of a kind that has one.
    number: u8,
}

/// Flow control for one link: it decides when the next update may go, and how large it may be.
#[derive(Debug)]
pub(super) struct Pacer {
    ceiling: Option<f64>,
    pending: VecDeque<PendingQuery>,
    /// The time when everything sent will have left, at the fixed rate or the ceiling.
    drained_at: Instant,
    /// The measurements of the link. `None` until the first answer.
    link: Option<LinkEstimate>,
}

/// The measured round trip and rate of a link.
#[derive(Clone, Copy, Debug)]
struct LinkEstimate {
    round_trip: Duration,
    round_trip_measured: Instant,
    last_answer: Instant,
    /// Decaying sums, whose ratio is the rate.
    bytes: f64,
    seconds: f64,
    /// The highest rate since the link was last emptied.
    best_rate: f64,
    /// Whether the round trip may have been measured behind a backlog.
    is_doubtful: bool,
}

impl Pacer {
    pub(super) fn new(byte_rate: Option<u32>, now: Instant) -> Self {
        let ceiling = byte_rate.map(|rate| f64::from(rate.max(1)));
        Self { ceiling, pending: VecDeque::new(), drained_at: now, link: None }
    }

    /// Ends `message` with a query where one is of use.
    pub(super) fn ask(&mut self, message: &mut Vec<u8>, now: Instant) {
        if self.link.is_some() || self.wants_ping(now) {
            self.ask_directly(message, self.is_stalled(now), now);
        }
    }

    /// Ends `message` with a query whose answer shows that no other is on its way.
    pub(super) fn ask_last(&mut self, message: &mut Vec<u8>, now: Instant) {
        self.ask_directly(message, true, now);
    }

    fn ask_directly(&mut self, message: &mut Vec<u8>, checkpoint: bool, now: Instant) {
        message.extend_from_slice(if checkpoint { CHECKPOINT } else { ACKNOWLEDGE });
        self.pending.push_back(PendingQuery { sent: now, bytes: message.len(), checkpoint, number: 0 });
    }

    pub(super) fn awaits_answer(&self) -> bool {
        !self.pending.is_empty()
    }

    /// Counts bytes against the fixed rate or the ceiling.
    pub(super) fn spend(&mut self, bytes: usize, now: Instant) {
        if let Some(rate) = self.ceiling.or(self.link.is_none().then_some(UNMEASURED_RATE)) {
            self.drained_at = self.drained_at.max(now) + duration(bytes, rate);
        }
    }

    /// Takes the answer to the oldest query.
    pub(super) fn acknowledge(&mut self, now: Instant) {
        let Some(query) = self.pending.pop_front() else { return };
        let took = now.saturating_duration_since(query.sent);
        if self.link.is_none() && self.ceiling.is_none() {
            self.drained_at = now;
        }
        let link = self.link.get_or_insert_with(|| LinkEstimate {
            round_trip: took,
            round_trip_measured: now,
            last_answer: now,
            best_rate: 0.0,
            is_doubtful: false,
            bytes: MIN_MEASURABLE_BYTES as f64,
            seconds: MIN_MEASURABLE_BYTES as f64 / if took < NEARBY { NEARBY_RATE } else { DISTANT_RATE },
        });
        let travelled_alone = query.bytes < MIN_MEASURABLE_BYTES / 10 && query.sent >= link.last_answer;
        if travelled_alone && link.is_stale(now) {
            (link.round_trip, link.round_trip_measured, link.best_rate) = (took, now, 0.0);
            link.is_doubtful = false;
        }
        link.round_trip = link.round_trip.min(took);
        if query.bytes >= MIN_MEASURABLE_BYTES && !query.checkpoint {
            let busy = now - link.last_answer.max(query.sent + link.round_trip);
            link.bytes = link.bytes * DECAY + query.bytes as f64;
            // A stall is no measure of the rate that follows it.
            link.seconds = link.seconds * DECAY + busy.min(STALL).as_secs_f64();
            link.best_rate = link.best_rate.max(link.rate());
        }
        link.last_answer = now;
    }

    /// Takes the answer to a checkpoint.
    pub(super) fn pass_checkpoint(&mut self) {
        // Had the earlier answers only been held up, they would have come first.
        if self.pending.front().is_some_and(|oldest| !oldest.checkpoint)
            && let Some(lost) = self.pending.iter().rposition(|query| query.checkpoint)
        {
            self.pending.drain(..lost);
        }
    }

    /// Whether an empty message should go before the next, to measure the round trip.
    pub(super) fn wants_ping(&self, now: Instant) -> bool {
        match self.link {
            Some(link) => self.pending.is_empty() && link.is_stale(now),
            None => self.pending.is_empty() || self.is_stalled(now),
        }
    }

    /// The time when the next update may be sent, unless an answer comes first.
    pub(super) fn ready_at(&self, now: Instant) -> Instant {
        let (Some(link), Some(oldest)) = (self.link, self.pending.front()) else {
            return self.drained_at;
        };
        let overdue = now > link.answer_time([oldest]) + OVERDUE;
        // Enough for 60 updates a second over the round trip.
        let window = (2 + link.round_trip.as_millis() as usize / 16).min(MAX_IN_FLIGHT);
        let link_ready = if overdue || link.is_stale(now) || self.pending.len() >= window {
            self.stalled_at(link)
        } else {
            link.answer_time(&self.pending).checked_sub(link.round_trip + LEAD_TIME).unwrap_or(now)
        };
        link_ready.max(self.drained_at)
    }

    /// The bytes a second that may be spent.
    pub(super) fn rate(&self, now: Instant) -> f64 {
        match self.link {
            None => self.ceiling.unwrap_or(UNMEASURED_RATE),
            Some(_) if self.is_stalled(now) => STALLED_RATE,
            Some(link) => link.rate().min(self.ceiling.unwrap_or(f64::MAX)),
        }
    }

    /// A rate that is safe without further answers. `None` if the terminal has never answered.
    pub(super) fn unchecked_rate(&self) -> Option<f64> {
        Some((self.link?.rate() * UNCHECKED_SHARE).min(self.ceiling.unwrap_or(f64::MAX)))
    }

    /// Spends at most `rate` bytes a second from now on.
    pub(super) fn limit_to(&mut self, rate: f64) {
        self.ceiling = Some(self.ceiling.map_or(rate, |ceiling| ceiling.min(rate)));
    }

    /// The link's round-trip time. `None` if the terminal has never answered.
    pub(super) fn round_trip(&self) -> Option<Duration> {
        self.link.map(|link| link.round_trip)
    }

    /// The deadline for the pending answers. `None` if none is pending.
    pub(super) fn answers_due(&self) -> Option<Instant> {
        let oldest = self.pending.front()?;
        Some(self.link.map_or(oldest.sent + STALL, |link| self.stalled_at(link)))
    }

    fn is_stalled(&self, now: Instant) -> bool {
        let (Some(oldest), Some(newest)) = (self.pending.front(), self.pending.back()) else { return false };
        match self.link {
            Some(link) => now >= link.answer_time([oldest]) + STALL,
            // A terminal that may never answer is asked ever more rarely.
            None => now >= newest.sent + STALL * self.pending.len().pow(2) as u32,
        }
    }

    fn stalled_at(&self, link: LinkEstimate) -> Instant {
        link.answer_time(&self.pending) + STALL
    }
}

impl LinkEstimate {
    fn rate(self) -> f64 {
        (self.bytes / self.seconds).min(100.0 * NEARBY_RATE)
    }

    fn is_stale(self, now: Instant) -> bool {
        now > self.round_trip_measured + ROUND_TRIP_LIFE
            && (self.is_doubtful || self.rate() < REMEASURE_SHARE * self.best_rate)
    }

    /// The time when the last of `pending` should be answered.
    fn answer_time<'a>(self, pending: impl IntoIterator<Item = &'a PendingQuery>) -> Instant {
        pending.into_iter().fold(self.last_answer, |previous, query| {
            previous.max(query.sent + self.round_trip) + duration(query.bytes, self.rate())
        })
    }
}

fn duration(bytes: usize, rate: f64) -> Duration {
    Duration::from_secs_f64(bytes as f64 / rate)
}
