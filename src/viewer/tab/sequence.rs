//! The user's place in a sequence of files, and whether it plays or follows the newest.

use std::time::Duration;

use super::timeline::{Timeline, TimelineUnit};
use crate::viewer::keys::Action;

/// The files a second that a sequence plays at, unless `--fps` gives another number.
pub(crate) const FILES_PER_SECOND: f64 = 10.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Playback {
    Paused,
    Playing,
    Following,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sequence {
    /// The number of files. A folder that is followed may have none yet.
    pub count: usize,
    /// The index of the file to show. The one on the screen may lag behind it.
    pub wanted: usize,
    /// The index of the newest file, if a folder is followed.
    pub newest: Option<usize>,
    pub playback: Playback,
    pub files_per_second: f64,
}

impl Sequence {
    pub fn new(count: usize, files_per_second: f64) -> Self {
        Self { count, wanted: 0, newest: None, playback: Playback::Paused, files_per_second }
    }

    pub fn following(files_per_second: f64) -> Self {
        Self { newest: Some(0), playback: Playback::Following, ..Self::new(0, files_per_second) }
    }

    pub fn timeline(self) -> Timeline<'static> {
        Timeline { length: self.last() as f64, marks: &[], unit: TimelineUnit::Files }
    }

    fn last(self) -> usize {
        self.count.saturating_sub(1)
    }

    /// The least time for which a file is shown while they change by themselves.
    pub fn interval(self) -> Duration {
        Duration::from_secs_f64(1.0 / self.files_per_second)
    }

    /// Pauses at this file, or at the last.
    pub fn seek(&mut self, index: usize) {
        (self.wanted, self.playback) = (index.min(self.last()), Playback::Paused);
    }

    /// Pauses at the file `steps` further on, in a ring.
    pub fn cycle(&mut self, steps: i32) {
        self.seek((self.wanted as i64 + i64::from(steps)).rem_euclid(self.count.max(1) as i64) as usize);
    }

    /// The file that is to come next by itself, if any.
    pub fn upcoming(self) -> Option<usize> {
        match self.playback {
            Playback::Paused => None,
            Playback::Playing => Some((self.wanted + 1) % self.count.max(1)),
            Playback::Following => self.newest,
        }
        .filter(|&next| next != self.wanted)
    }

    /// Goes to the upcoming file. Playing turns into following once it has caught up with the newest.
    pub fn advance(&mut self) {
        self.wanted = self.upcoming().unwrap_or(self.wanted);
        if self.newest == Some(self.wanted) {
            self.playback = Playback::Following;
        }
    }

    /// Handles the keys of the timeline. Returns whether `action` was one of them.
    pub fn act(&mut self, action: Action) -> bool {
        match action {
            Action::Pause if self.playback != Playback::Paused => self.playback = Playback::Paused,
            Action::Pause if self.newest == Some(self.wanted) => self.playback = Playback::Following,
            Action::Pause => self.playback = Playback::Playing,
            Action::Scrub(files) => self.seek(self.wanted.saturating_add_signed(files as isize)),
            Action::Mark(1..) if let Some(newest) = self.newest => {
                (self.wanted, self.playback) = (newest, Playback::Following);
            }
            Action::Mark(1..) => self.seek(self.last()),
            Action::Mark(_) | Action::Rewind => self.seek(0),
            Action::Speed(steps) if self.playback == Playback::Playing => {
                self.files_per_second = libm::ldexp(self.files_per_second, steps).clamp(0.25, 1000.0);
            }
            _ => return false,
        }
        true
    }
}
