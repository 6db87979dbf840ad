//! The lossy pacer behind a simulated tmux and link, by a simulated clock.

use std::collections::VecDeque;

use super::*;

struct Simulation {
    pacer: LossyPacer,
    now: Instant,
    rate: f64,
    round_trip: Duration,
    busy_until: Instant,
    /// The share of queries that are lost.
    loss: f64,
    /// The share of a second's bytes in each update.
    share: f64,
    random: fastrand::Rng,
    answers: VecDeque<(Instant, u8)>,
    /// The palette queries that tmux remembers, each with the time when it was sent.
    open: VecDeque<(Instant, u8)>,
}

/// The share of the link's rate that was used, and the longest that a key's effect would have waited, in seconds.
#[derive(Debug, Default)]
struct Usage {
    share: f64,
    backlog: f64,
}

impl Simulation {
    fn new(is_numbered: bool, kilobits: u32, round_trip_ms: u64) -> Self {
        let now = Instant::now();
        Self {
            pacer: LossyPacer::new(None, is_numbered, now),
            now,
            rate: f64::from(kilobits) * 125.0,
            round_trip: Duration::from_millis(round_trip_ms),
            busy_until: now,
            loss: 0.0,
            share: 1.0 / 24.0,
            random: fastrand::Rng::with_seed(1),
            answers: VecDeque::new(),
            open: VecDeque::new(),
        }
    }

    fn send(&mut self, bytes: usize) {
        let Queries { before, after } = self.pacer.record_message(bytes, true, self.now);
        for (bytes, query) in [(0, before), (bytes, after)] {
            self.busy_until = self.busy_until.max(self.now) + Duration::from_secs_f64(bytes as f64 / self.rate);
            if let Some(number) = query.filter(|_| self.random.f64() >= self.loss) {
                self.answers.push_back((self.busy_until + self.round_trip, number));
                self.open.push_back((self.now, number));
            }
        }
    }

    fn take_answers(&mut self) {
        self.open.retain(|&(sent, _)| self.now < sent + Duration::from_millis(500));
        while let Some((_, number)) = self.answers.pop_front_if(|answer| answer.0 <= self.now) {
            if !self.pacer.is_numbered {
                self.pacer.acknowledge(None, self.now);
            // tmux drops the open queries up to the one that is answered, or all if it has forgotten that one.
            } else if std::iter::from_fn(|| self.open.pop_front()).any(|(_, open)| open == number) {
                self.pacer.acknowledge(Some(number), self.now);
            }
        }
    }

    /// Offers up to 62 frames a second.
    fn animate(&mut self, seconds: u32) -> Usage {
        let (mut usage, mut next_frame) = (Usage::default(), 0);
        for tick in 0..seconds * 1000 {
            self.now += Duration::from_millis(1);
            self.take_answers();
            if tick >= next_frame && self.pacer.ready_at(self.now) <= self.now {
                let bytes = (self.pacer.rate(self.now) * self.share).clamp(1500.0, 50_000.0);
                self.send(bytes as usize);
                next_frame = tick + 16;
                usage.share += bytes / self.rate / f64::from(seconds);
                usage.backlog = usage.backlog.max((self.busy_until - self.now).as_secs_f64());
            } else if self.pacer.query_due().is_some_and(|due| due <= self.now) {
                self.send(0);
            }
        }
        usage
    }

    fn after_warming(&mut self) -> Usage {
        self.animate(4);
        self.animate(10)
    }
}

#[test]
fn a_link_is_kept_busy_by_answers_of_either_kind() {
    for is_numbered in [false, true] {
        for (kilobits, round_trip) in [(20_000, 30), (1000, 100), (300, 250)] {
            let usage = Simulation::new(is_numbered, kilobits, round_trip).after_warming();
            assert!(usage.share > 0.85 && usage.backlog < 0.15, "{is_numbered} {kilobits}: {usage:?}");
        }
    }
}

#[test]
fn lost_queries_cost_a_fast_link_only_a_part_of_its_rate() {
    for (is_numbered, loss, least) in [(true, 0.3, 0.6), (false, 0.1, 0.4), (false, 0.3, 0.2)] {
        let usage = Simulation { loss, ..Simulation::new(is_numbered, 20_000, 30) }.after_warming();
        assert!(usage.share > least && usage.backlog < 0.15, "{is_numbered} {loss}: {usage:?}");
    }
}

#[test]
fn updates_that_outlast_tmuxs_patience_are_still_answered() {
    let usage = Simulation { share: 0.35, ..Simulation::new(true, 300, 250) }.after_warming();
    assert!(usage.share > 0.85 && usage.backlog < 0.5, "{usage:?}");
}

#[test]
fn a_link_that_slows_down_is_not_taken_for_one_that_loses_queries() {
    for is_numbered in [false, true] {
        for (divisor, round_trip) in [1.5, 2.0, 3.0, 8.0, 20.0].into_iter().flat_map(|it| [(it, 30), (it, 100)]) {
            let mut simulation = Simulation::new(is_numbered, 10_000, round_trip);
            simulation.animate(3);
            simulation.rate /= divisor;
            simulation.animate(12);
            let usage = simulation.animate(4);
            assert!(usage.share > 0.7 && usage.backlog < 0.25, "{is_numbered} {divisor} {round_trip}: {usage:?}");
        }
    }
}

#[test]
fn silence_gives_the_fixed_rate_until_answers_come_again() {
    for is_numbered in [false, true] {
        let mut simulation = Simulation::new(is_numbered, 1000, 100);
        simulation.animate(3);
        simulation.loss = 1.0;
        let silent = simulation.after_warming();
        assert!((0.25..0.3).contains(&silent.share) && simulation.pacer.round_trip().is_none(), "{silent:?}");
        simulation.loss = 0.0;
        simulation.animate(4);
        assert!(simulation.after_warming().share > 0.85);
    }
}
