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

#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// Bytes a second for a terminal that never answers. It suits a link of 300 kbit/s.
const MUTE_RATE: f64 = 35_000.0;
/// First guesses at the rate, for a terminal that answers within `NEARBY` and for any other.
const NEARBY_RATE: f64 = 8_000_000.0;
const DISTANT_RATE: f64 = 60_000.0;
const NEARBY: Duration = Duration::from_millis(25);

/// A shorter message is timed by the round trip and its jitter, and says little of the rate.
const MEASURABLE: usize = 1000;
/// The weight that older measurements keep at each new one.
const MEMORY: f64 = 0.75;
/// A longer route looks like a lower rate. So when the rate falls to this share of its best, the
/// link is emptied and the round trip measured afresh, though not more often than its life.
const SUSPECT_FALL: f64 = 0.6;
const ROUND_TRIP_LIFE: Duration = Duration::from_secs(2);

/// The time to draw and encode the next update, which may overlap the last one's sending.
const LEAD: Duration = Duration::from_millis(10);
/// An answer this much later than the model's holds back further updates.
const OVERDUE: Duration = Duration::from_millis(100);
/// After so long a silence one small update goes, in case answers were lost and not held up.
/// It is longer than the round trip of nearly any link.
const STALL: Duration = Duration::from_secs(2);
const STALLED_RATE: f64 = 10_000.0;
const MOST_IN_FLIGHT: usize = 8;

/// Asks for the primary device attributes.
const ACKNOWLEDGE: &[u8] = b"\x1b[c";
/// Asks for the status first. That answer settles all earlier flights, even if theirs were lost.
const CHECKPOINT: &[u8] = b"\x1b[5n\x1b[c";

/// A message that has not been acknowledged yet.
#[derive(Clone, Copy, Debug)]
struct Flight {
    sent: Instant,
    bytes: usize,
    checkpoint: bool,
}

#[derive(Debug)]
pub(super) struct Pacer {
    ceiling: Option<f64>,
    flights: VecDeque<Flight>,
    /// When everything sent will have left, at the fixed rate or the ceiling.
    paid_until: Instant,
    /// `None` until the first answer.
    link: Option<Link>,
    is_lossy: bool,
}

#[derive(Clone, Copy, Debug)]
struct Link {
    round_trip: Duration,
    round_trip_measured: Instant,
    last_answer: Instant,
    /// Decaying sums, whose ratio is the rate.
    bytes: f64,
    seconds: f64,
    /// Since the link was last emptied.
    best_rate: f64,
}

impl Pacer {
    pub(super) fn new(byte_rate: Option<u32>, now: Instant) -> Self {
        let ceiling = byte_rate.map(|rate| f64::from(rate.max(1)));
        Self { ceiling, flights: VecDeque::new(), paid_until: now, link: None, is_lossy: false }
    }

    /// For queries that may well be dropped on their way, and whose answers are all alike.
    pub(super) fn lossy(byte_rate: Option<u32>, now: Instant) -> Self {
        Self { is_lossy: true, ..Self::new(byte_rate, now) }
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
        self.flights.push_back(Flight { sent: now, bytes: message.len(), checkpoint });
    }

    /// Notes a message of so many bytes that ends in a query of the caller's own. After a silence, the answers that
    /// are owed are taken to be lost, and it returns true.
    pub(super) fn asked(&mut self, bytes: usize, now: Instant) -> bool {
        let checkpoint = self.is_stalled(now);
        if checkpoint {
            self.flights.clear();
        }
        self.flights.push_back(Flight { sent: now, bytes, checkpoint });
        checkpoint
    }

    /// The link is alive, but there is no telling which query was answered.
    pub(super) fn forget_flights(&mut self, now: Instant) {
        self.flights.clear();
        self.link.iter_mut().for_each(|link| link.last_answer = now);
    }

    pub(super) fn is_owed(&self) -> bool {
        !self.flights.is_empty()
    }

    /// Counts bytes against the fixed rate or the ceiling.
    pub(super) fn spend(&mut self, bytes: usize, now: Instant) {
        if let Some(rate) = self.ceiling.or(self.link.is_none().then_some(MUTE_RATE)) {
            self.paid_until = self.paid_until.max(now) + duration(bytes, rate);
        }
    }

    /// Takes the answer to the oldest query.
    pub(super) fn acknowledge(&mut self, now: Instant) {
        let Some(flight) = self.flights.pop_front() else { return };
        let took = now.saturating_duration_since(flight.sent);
        if self.link.is_none() && self.ceiling.is_none() {
            self.paid_until = now;
        }
        let link = self.link.get_or_insert_with(|| Link {
            round_trip: took,
            round_trip_measured: now,
            last_answer: now,
            best_rate: 0.0,
            bytes: MEASURABLE as f64,
            seconds: MEASURABLE as f64 / if took < NEARBY { NEARBY_RATE } else { DISTANT_RATE },
        });
        let travelled_alone = flight.bytes < MEASURABLE / 10 && flight.sent >= link.last_answer;
        if travelled_alone && link.is_stale(now) {
            (link.round_trip, link.round_trip_measured, link.best_rate) = (took, now, 0.0);
        }
        link.round_trip = link.round_trip.min(took);
        if flight.bytes >= MEASURABLE && !flight.checkpoint {
            let busy = now - link.last_answer.max(flight.sent + link.round_trip);
            link.bytes = link.bytes * MEMORY + flight.bytes as f64;
            // A stall is no measure of the rate that follows it.
            link.seconds = link.seconds * MEMORY + busy.min(STALL).as_secs_f64();
            link.best_rate = link.best_rate.max(link.rate());
        }
        link.last_answer = now;
    }

    /// Takes the answer to a checkpoint.
    pub(super) fn pass_checkpoint(&mut self) {
        // Had the earlier answers only been held up, they would have come first.
        if self.flights.front().is_some_and(|oldest| !oldest.checkpoint)
            && let Some(lost) = self.flights.iter().rposition(|flight| flight.checkpoint)
        {
            self.flights.drain(..lost);
        }
    }

    /// Whether an empty message should go before the next, to measure the round trip.
    pub(super) fn wants_ping(&self, now: Instant) -> bool {
        match self.link {
            Some(link) => self.flights.is_empty() && link.is_stale(now),
            None => self.flights.is_empty() || self.is_stalled(now),
        }
    }

    /// When the next update may go, unless an answer comes first.
    pub(super) fn ready_at(&self, now: Instant) -> Instant {
        let (Some(link), Some(oldest)) = (self.link, self.flights.front()) else {
            return self.paid_until;
        };
        let overdue = now > link.answer_time([oldest]) + OVERDUE;
        // Enough for 60 updates a second over the round trip.
        let window = (2 + link.round_trip.as_millis() as usize / 16).min(MOST_IN_FLIGHT);
        let link_ready = if overdue || link.is_stale(now) || self.flights.len() >= window {
            self.stalled_at(link)
        } else {
            link.answer_time(&self.flights).checked_sub(link.round_trip + LEAD).unwrap_or(now)
        };
        link_ready.max(self.paid_until)
    }

    /// The bytes a second that may be spent.
    pub(super) fn rate(&self, now: Instant) -> f64 {
        match self.link {
            None => self.ceiling.unwrap_or(MUTE_RATE),
            Some(_) if self.is_stalled(now) => STALLED_RATE,
            Some(link) => link.rate().min(self.ceiling.unwrap_or(f64::MAX)),
        }
    }

    /// `None` where the terminal has never answered.
    pub(super) fn round_trip(&self) -> Option<Duration> {
        self.link.map(|link| link.round_trip)
    }

    /// Until when it is worth waiting for the answers that are still owed, if any are.
    pub(super) fn answers_due(&self) -> Option<Instant> {
        let oldest = self.flights.front()?;
        Some(self.link.map_or(oldest.sent + self.patience(), |link| self.stalled_at(link)))
    }

    fn is_stalled(&self, now: Instant) -> bool {
        let (Some(oldest), Some(newest)) = (self.flights.front(), self.flights.back()) else { return false };
        match self.link {
            Some(link) => now >= link.answer_time([oldest]) + self.patience(),
            // A terminal that may never answer is asked ever more rarely.
            None => now >= newest.sent + self.patience() * self.flights.len().pow(2) as u32,
        }
    }

    fn patience(&self) -> Duration {
        if self.is_lossy { STALL / 2 } else { STALL }
    }

    fn stalled_at(&self, link: Link) -> Instant {
        link.answer_time(&self.flights) + self.patience()
    }
}

impl Link {
    fn rate(self) -> f64 {
        (self.bytes / self.seconds).min(100.0 * NEARBY_RATE)
    }

    fn is_stale(self, now: Instant) -> bool {
        now > self.round_trip_measured + ROUND_TRIP_LIFE && self.rate() < SUSPECT_FALL * self.best_rate
    }

    /// When the last of `flights` should be answered.
    fn answer_time<'a>(self, flights: impl IntoIterator<Item = &'a Flight>) -> Instant {
        flights.into_iter().fold(self.last_answer, |previous, flight| {
            previous.max(flight.sent + self.round_trip) + duration(flight.bytes, self.rate())
        })
    }
}

fn duration(bytes: usize, rate: f64) -> Duration {
    Duration::from_secs_f64(bytes as f64 / rate)
}
