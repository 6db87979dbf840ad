//! The pacer, screen and encoder at work on a simulated link, by a simulated clock.

use super::*;
use crate::cells::{ColorMode, Glyphs, Grid};
use crate::frame::Frame;
use crate::terminal::screen::ScreenUpdater;
use crate::terminal::{Capabilities, Encoder};

const TICK: Duration = Duration::from_millis(1);

/// A shaded band that ripples: an exact update takes about 50 kB.
fn ripple(ticks: u32) -> Grid {
    let mut frame = Frame::new(70, 60);
    for (n, pixel) in (0..).zip(&mut frame.pixels_mut()[700..3500]) {
        let phase = (n % 70 * 2 + n / 70 * 3 + ticks / 16) % 400;
        let level = phase.min(400 - phase) as u8;
        *pixel = [55 + level, 40 + level / 2, 120];
    }
    Grid::from_frame(&frame, Glyphs::Half, ColorMode::Truecolor)
}

struct Simulation {
    pacer: Pacer,
    screen: ScreenUpdater,
    ticks: u32,
    now: Instant,
    rate: f64,
    round_trip: Duration,
    busy_until: Instant,
    answering: bool,
    /// When each answer comes, and whether a checkpoint's comes with it.
    answers: VecDeque<(Instant, bool)>,
}

/// Measurements of a stretch of animation.
#[derive(Debug, Default)]
struct AnimationStats {
    updates_per_second: f64,
    bytes_per_second: f64,
    inexact_updates: u32,
    /// The longest that a key's effect would have waited for the link, in seconds.
    backlog: f64,
}

impl Simulation {
    fn new(kilobits: u32, round_trip_ms: u64, answering: bool, byte_rate: Option<u32>) -> Self {
        let now = Instant::now();
        let mut simulation = Self {
            pacer: Pacer::new(byte_rate, now),
            screen: ScreenUpdater::new(Encoder::full_screen(&Capabilities::default())),
            ticks: 0,
            now,
            rate: f64::from(kilobits) * 125.0,
            round_trip: Duration::from_millis(round_trip_ms),
            busy_until: now,
            answering,
            answers: VecDeque::new(),
        };
        simulation.send(Vec::new());
        simulation
    }

    fn warm(kilobits: u32, round_trip_ms: u64) -> Self {
        let mut simulation = Self::new(kilobits, round_trip_ms, true, None);
        simulation.animate(2);
        simulation
    }

    fn send(&mut self, mut message: Vec<u8>) -> usize {
        if !message.is_empty() && self.pacer.wants_ping(self.now) {
            self.send(Vec::new());
        }
        self.pacer.ask(&mut message, self.now);
        self.pacer.spend(message.len(), self.now);
        self.busy_until = self.busy_until.max(self.now) + duration(message.len(), self.rate);
        if self.answering && message.ends_with(ACKNOWLEDGE) {
            self.answers.push_back((self.busy_until + self.round_trip, message.ends_with(CHECKPOINT)));
        }
        message.len()
    }

    /// Moves the clock on, and says whether an update may go.
    fn tick(&mut self) -> bool {
        self.ticks += 1;
        self.now += TICK;
        while let Some(&(_, checkpoint)) = self.answers.front().filter(|next| next.0 <= self.now) {
            self.answers.pop_front();
            if checkpoint {
                self.pacer.pass_checkpoint();
            }
            self.pacer.acknowledge(self.now);
        }
        self.pacer.ready_at(self.now) <= self.now
    }

    fn update(&mut self) -> usize {
        let update = self.screen.update(
            self.pacer.rate(self.now),
            &Capabilities { synchronized: true, ..Capabilities::default() },
            self.now,
        );
        self.send(update)
    }

    /// Offers up to 62 frames a second.
    fn animate(&mut self, seconds: u32) -> AnimationStats {
        let (mut stats, mut next_frame) = (AnimationStats::default(), 0);
        for tick in 0..seconds * 1000 {
            if self.tick() && tick >= next_frame {
                next_frame = tick + 16;
                self.screen.want(ripple(self.ticks), Vec::new(), &Capabilities::default());
                stats.bytes_per_second += self.update() as f64 / f64::from(seconds);
                stats.updates_per_second += 1.0 / f64::from(seconds);
                stats.inexact_updates += u32::from(!self.screen.is_exact());
                stats.backlog = stats.backlog.max((self.busy_until - self.now).as_secs_f64());
            }
        }
        stats
    }
}

#[test]
fn a_slow_link_is_kept_busy_and_never_queued() {
    for (kilobits, round_trip, updates, backlog) in [(1000, 100, 12.0, 0.2), (300, 250, 2.5, 0.6)] {
        let stats = Simulation::warm(kilobits, round_trip).animate(8);
        assert!(stats.updates_per_second >= updates && stats.backlog < backlog, "{stats:?}");
        assert!(stats.bytes_per_second > 0.8 * 125.0 * f64::from(kilobits), "{stats:?}");
    }
}

#[test]
fn a_fast_link_gets_every_frame_exactly_even_from_afar() {
    for round_trip in [0, 20, 100] {
        let stats = Simulation::warm(200_000, round_trip).animate(2);
        assert!(stats.updates_per_second >= 60.0 && stats.inexact_updates == 0, "{stats:?}");
    }
}

#[test]
fn a_paused_picture_becomes_exact() {
    let mut simulation = Simulation::warm(1000, 100);
    assert!(!simulation.screen.is_exact());
    let paused = simulation.now;
    while !simulation.screen.is_exact() {
        if simulation.tick() {
            simulation.update();
        }
        assert!(simulation.busy_until < paused + Duration::from_secs(1));
    }
    assert!(simulation.screen.update(1e6, &Capabilities::default(), simulation.now).is_empty());
}

#[test]
fn the_pace_follows_a_link_that_changes() {
    let mut simulation = Simulation::warm(20_000, 50);
    simulation.rate = 125_000.0;
    simulation.animate(5);
    let slowed = simulation.animate(2);
    assert!(slowed.backlog < 0.2 && slowed.updates_per_second >= 12.0, "{slowed:?}");

    simulation.round_trip = Duration::from_millis(300);
    simulation.animate(10);
    let distant = simulation.animate(2);
    assert!(distant.backlog < 0.3 && distant.updates_per_second >= 10.0, "{distant:?}");

    (simulation.rate, simulation.round_trip) = (25e6, Duration::from_millis(10));
    simulation.animate(2);
    assert_eq!(simulation.animate(1).inexact_updates, 0);
}

#[test]
fn a_mute_terminal_gets_a_fixed_rate_that_a_flag_changes() {
    for (flag, rate) in [(None, UNMEASURED_RATE), (Some(100_000), 100_000.0)] {
        let mut simulation = Simulation::new(1000, 100, false, flag);
        simulation.animate(1);
        let stats = simulation.animate(6);
        assert!((0.9..1.05).contains(&(stats.bytes_per_second / rate)), "{stats:?}");
        assert_eq!(simulation.pacer.pending.len(), 2);
    }
}

#[test]
fn the_flag_also_caps_a_terminal_that_answers() {
    let mut simulation = Simulation::new(1_000_000, 0, true, Some(50_000));
    simulation.animate(1);
    let stats = simulation.animate(4);
    assert!((45_000.0..53_000.0).contains(&stats.bytes_per_second), "{stats:?}");
}

#[test]
fn silence_slows_output_to_a_trickle_and_lost_answers_are_got_over() {
    let mut simulation = Simulation::warm(1000, 100);
    simulation.answering = false;
    simulation.animate(1);
    let silent = simulation.animate(10);
    assert!(silent.updates_per_second > 0.0 && silent.bytes_per_second < 3000.0, "{silent:?}");

    simulation.answering = true;
    simulation.animate(12);
    let recovered = simulation.animate(2);
    assert!(recovered.updates_per_second >= 12.0, "{recovered:?}");
}

#[test]
fn a_lost_first_answer_is_got_over() {
    let mut simulation = Simulation::new(1000, 100, false, None);
    simulation.answering = true;
    simulation.animate(4);
    let stats = simulation.animate(2);
    assert!(stats.bytes_per_second > 100_000.0 && stats.backlog < 0.2, "{stats:?}");
}
