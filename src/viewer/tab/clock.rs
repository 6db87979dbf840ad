//! Scene time, and the pace of frames.

use std::time::{Duration, Instant};

pub(crate) const DEFAULT_FPS: f64 = 60.0;

/// Whether an inspection keeps time standing.
#[derive(Clone, Copy, PartialEq)]
enum InspectionHold {
    Off,
    On,
    /// The user has pressed the pause key since the inspection began, and that decides.
    Overruled,
}

pub(crate) struct Clock {
    /// Scene time, in seconds.
    pub time: f64,
    start: f64,
    /// The least time between two frames.
    pub interval: Duration,
    /// When the last frame began and when the next is due, while frames are wanted.
    pace: Option<(Instant, Instant)>,
    paused: bool,
    hold: InspectionHold,
}

impl Clock {
    pub fn new(start: f64, fps: f64) -> Self {
        let interval = Duration::from_secs_f64(1.0 / fps.clamp(0.01, 1000.0));
        Self { time: start, start, interval, pace: None, paused: false, hold: InspectionHold::Off }
    }

    pub fn is_paused(&self) -> bool {
        self.paused || self.hold == InspectionHold::On
    }

    pub fn toggle(&mut self) {
        self.paused = !self.is_paused();
        if self.hold == InspectionHold::On {
            self.hold = InspectionHold::Overruled;
        }
    }

    /// Stops time when an inspection begins, and lets it run on when that ends.
    pub fn hold(&mut self, is_inspecting: bool) {
        self.hold = match self.hold {
            _ if !is_inspecting => InspectionHold::Off,
            InspectionHold::Off => InspectionHold::On,
            hold => hold,
        };
    }

    /// Pauses on the tenth of a second that lies `tenths` away.
    pub fn scrub(&mut self, tenths: i32) {
        let time = ((self.time * 10.0).round() + f64::from(tenths)) / 10.0;
        self.seek(time.max(self.start.min(0.0)));
    }

    /// Pauses at this time.
    pub fn seek(&mut self, time: f64) {
        (self.time, self.paused) = (time, true);
    }

    pub fn rewind(&mut self) {
        self.time = self.start;
    }

    /// Starts or stops scheduling frames.
    pub fn want_frames(&mut self, wanted: bool, now: Instant) {
        self.pace = wanted.then(|| self.pace.unwrap_or((now, now + self.interval)));
    }

    pub fn next_frame(&self) -> Option<Instant> {
        self.pace.map(|(_, due)| due)
    }

    /// Begins a frame, and returns the seconds since the last. Frames that were missed are dropped.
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
