//! One watched file: whether it has changed, and whether its save is over.

use std::mem;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use super::notifier::Sign;
use super::stamp::Stamp;
use super::versions::Versions;

/// How long a file must stay as it is before it is read, once the system has announced a save.
pub(super) const AFTER_EVENT: Duration = Duration::from_millis(2);
/// The same, where nothing tells whether the writer has finished.
pub(super) const AFTER_POLL: Duration = Duration::from_millis(40);
/// The same, while a writer has it open.
pub(super) const WHILE_OPEN: Duration = Duration::from_millis(750);
/// The same, while it is missing or empty, as it is halfway through many a save.
pub(super) const WHILE_GONE: Duration = Duration::from_millis(1500);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Writer {
    Unknown,
    AtWork,
    Done,
}

pub(super) struct WatchedFile {
    path: PathBuf,
    stamp: Stamp,
    /// Whether it held anything when it was last read, or has since.
    had_content: bool,
    writer: Writer,
    /// Whether an event has named it since the last look.
    is_announced: bool,
    /// When it was last seen to change, if no load has read it since.
    changed_at: Option<Instant>,
    versions: Versions,
    was_read_from_copy: bool,
}

impl WatchedFile {
    pub fn new(path: &Path) -> Self {
        let stamp = Stamp::of(path);
        Self {
            path: path.to_owned(),
            stamp,
            had_content: stamp.has_content(),
            writer: Writer::Unknown,
            is_announced: false,
            changed_at: None,
            versions: Versions::default(),
            was_read_from_copy: false,
        }
    }

    /// A file that was not watched while it was read, by a load that `began` then.
    pub fn discovered(path: &Path, began: SystemTime, now: Instant) -> Self {
        let file = Self::new(path);
        Self { changed_at: file.stamp.is_newer_than(began).then_some(now), ..file }
    }

    pub fn hear(&mut self, sign: Sign, now: Instant) {
        self.is_announced = true;
        match sign {
            Sign::Written => (self.writer, self.changed_at) = (Writer::AtWork, Some(now)),
            Sign::Finished => {
                self.writer = Writer::Done;
                self.versions.writer_finished();
            }
            Sign::Touched => {}
            Sign::LostTrack => self.writer = Writer::Unknown,
        }
    }

    pub fn look(&mut self, now: Instant, keeps_copies: bool) {
        let (was_announced, has_changed) = (mem::take(&mut self.is_announced), self.stamp.renew(&self.path));
        self.had_content |= self.stamp.has_content();
        if has_changed {
            self.changed_at = Some(now);
            self.versions.changed(&self.path, now);
            if !was_announced && self.writer == Writer::Done {
                self.writer = Writer::Unknown;
            }
        }
        if !(keeps_copies && self.is_unread()) {
            return;
        }
        let is_closed = self.writer == Writer::Done;
        if is_closed || !has_changed {
            self.versions.seen(|| self.stamp.copy(&self.path), is_closed, now);
        }
        if self.is_settled(now) {
            self.versions.settled();
        }
    }

    /// Notes that a load begins, and gives the copy that it is to read, if any.
    pub fn begin_reading(&mut self, now: Instant) -> Option<Arc<[u8]>> {
        if self.is_unread() && self.is_settled(now) {
            (self.changed_at, self.writer, self.had_content) = (None, Writer::Unknown, self.stamp.has_content());
        }
        let copy = self.versions.lend();
        self.was_read_from_copy = copy.is_some();
        copy
    }

    pub fn drop_copies(&mut self) {
        self.versions = Versions::default();
    }

    pub fn was_read_from_copy(&self) -> bool {
        self.was_read_from_copy
    }

    pub fn has_content(&self) -> bool {
        self.stamp.has_content()
    }

    pub fn is_gone(&self) -> bool {
        self.had_content && !self.has_content()
    }

    pub fn is_unread(&self) -> bool {
        self.changed_at.is_some()
    }

    /// Whether a look is likely to find something.
    pub fn is_astir(&self) -> bool {
        self.is_unread() || self.is_announced || self.versions.has_whole()
    }

    pub fn is_readable(&self, now: Instant) -> bool {
        self.is_settled(now) || self.versions.has_whole()
    }

    /// Whether there is a whole save that no load has read.
    pub fn has_news(&self, now: Instant) -> bool {
        self.is_unread() && self.is_settled(now) || self.versions.has_news()
    }

    /// When its unread change will count as a whole save, unless another follows.
    pub fn settles_at(&self) -> Option<Instant> {
        let patience = match self.writer {
            _ if self.is_gone() => WHILE_GONE,
            Writer::AtWork => WHILE_OPEN,
            Writer::Done => AFTER_EVENT,
            Writer::Unknown => AFTER_POLL,
        };
        Some(self.changed_at? + patience)
    }

    fn is_settled(&self, now: Instant) -> bool {
        self.settles_at().is_none_or(|at| at <= now)
    }
}
