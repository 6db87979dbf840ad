//! When the viewer takes the next document of a stream: once the last is on the screen, and no faster than its frames.

use std::time::{Duration, Instant};

use super::stream::{NewestDocument, StreamDocument};

/// How far a stream has come.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct StreamStatus {
    /// The number of the last document that was taken, or 0.
    pub number: u64,
    pub is_over: bool,
}

/// What is being done with the last document.
#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Loading,
    Drawing,
    Shown,
}

pub(crate) struct StreamPacer {
    newest: NewestDocument,
    number: u64,
    stage: Stage,
    interval: Duration,
    earliest: Instant,
}

impl StreamPacer {
    pub fn new(newest: NewestDocument, interval: Duration) -> Self {
        Self { newest, number: 0, stage: Stage::Shown, interval, earliest: Instant::now() }
    }

    pub fn status(&self) -> StreamStatus {
        StreamStatus { number: self.number, is_over: self.newest.is_over() }
    }

    /// When the next document may be taken, if there is one and nothing else stands in its way.
    pub fn due(&self) -> Option<Instant> {
        (self.stage == Stage::Shown && self.newest.is_ready()).then_some(self.earliest)
    }

    pub fn take(&mut self, now: Instant) -> Option<StreamDocument> {
        self.due().filter(|&due| due <= now)?;
        let document = self.newest.take()?;
        (self.number, self.stage) = (document.number, Stage::Loading);
        self.earliest = (self.earliest + self.interval).max(now);
        Some(document)
    }

    pub fn on_loaded(&mut self, is_good: bool) {
        self.stage = if is_good { Stage::Drawing } else { Stage::Shown };
    }

    pub fn on_rendered(&mut self) {
        if self.stage == Stage::Drawing {
            self.stage = Stage::Shown;
        }
    }
}
