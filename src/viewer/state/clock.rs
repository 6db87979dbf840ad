//! Scene time, and the pace of frames.

use std::time::{Duration, Instant};

pub(crate) struct Clock {
    /// Scene time, in seconds.
    pub time: f64,
    start: f64,
    interval: Duration,
    /// While frames are wanted: when the last was begun, and when the next is due.
    pace: Option<(Instant, Instant)>,
    paused: bool,
    /// Whether time stands only because something is being inspected.
    held: bool,
}

impl Clock {
    pub fn new(start: f64, fps: f64) -> Self {
        let interval = Duration::from_secs_f64(1.0 / fps.clamp(0.01, 1000.0));
        Self { time: start, start, interval, pace: None, paused: false, held: false }
    }

    pub fn is_paused(&self) -> bool {
        self.paused || self.held
    }

    pub fn toggle(&mut self) {
        (self.paused, self.held) = (!self.is_paused(), false);
    }

    pub fn hold(&mut self, held: bool) {
        self.held = held;
    }

    /// Pauses on the tenth of a second that lies `tenths` away.
    pub fn scrub(&mut self, tenths: i32) {
        let time = ((self.time * 10.0).round() + f64::from(tenths)) / 10.0;
        (self.time, self.paused) = (time.max(self.start.min(0.0)), true);
    }

    pub fn rewind(&mut self) {
        self.time = self.start;
    }

    /// Starts or stops the call for frames.
    pub fn want_frames(&mut self, wanted: bool, now: Instant) {
        self.pace = wanted.then(|| self.pace.unwrap_or((now, now + self.interval)));
    }

    pub fn next_frame(&self) -> Option<Instant> {
        self.pace.map(|(_, due)| due)
    }

    /// Begins a frame, and gives the seconds since the last. Frames that were missed are dropped.
    pub fn begin_frame(&mut self, now: Instant) -> f64 {
        let Some((last, due)) = self.pace else { return 0.0 };
        self.pace = Some((now, (due + self.interval).max(now)));
        (now - last).as_secs_f64()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn late_wakings_do_not_lower_the_rate() {
        let start = Instant::now();
        let mut clock = Clock::new(0.0, 50.0);
        clock.want_frames(true, start);
        for _ in 0..50 {
            clock.begin_frame(clock.next_frame().unwrap() + Duration::from_millis(3));
        }
        assert_eq!(clock.next_frame(), Some(start + Duration::from_millis(1020)));
    }
}
