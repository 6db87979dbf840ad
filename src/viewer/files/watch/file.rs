//! One watched file: whether it has changed, and whether its save is over.

use std::mem;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use super::copies::SaveCopies;
use super::notifier::FileActivity;
use super::stamp::FileStamp;

/// How long a file must stay as it is before it is read, once the system has announced a save.
pub(super) const AFTER_EVENT: Duration = Duration::from_millis(2);
/// How long a file must stay as it is when nothing tells whether the writer has finished.
pub(super) const AFTER_POLL: Duration = Duration::from_millis(40);
/// How long a file must stay as it is while a writer has it open.
pub(super) const WHILE_OPEN: Duration = Duration::from_millis(750);
/// How long a file must stay missing or empty, as many are halfway through a save.
pub(super) const WHILE_GONE: Duration = Duration::from_millis(1500);
/// How long new rows of a table wait for more, so that a busy writer does not cause a load for each.
pub(in crate::viewer::files) const AFTER_ROWS: Duration = Duration::from_millis(30);

#[derive(Clone, Copy, PartialEq, Eq)]
enum WriterState {
    Unknown,
    Writing,
    Done,
}

#[expect(clippy::struct_excessive_bools, reason = "each is a fact of its own")]
pub(super) struct WatchedFile {
    path: PathBuf,
    stamp: FileStamp,
    /// Whether it held anything when it was last read, or has since.
    had_content: bool,
    writer: WriterState,
    /// Whether an event has named the file since the last check.
    is_announced: bool,
    /// When it was last seen to change, if no load has read it since.
    changed_at: Option<Instant>,
    copies: SaveCopies,
    was_read_from_copy: bool,
    is_table: bool,
}

impl WatchedFile {
    pub fn new(path: &Path) -> Self {
        let stamp = FileStamp::of(path);
        Self {
            path: path.to_owned(),
            stamp,
            had_content: stamp.has_content(),
            writer: WriterState::Unknown,
            is_announced: false,
            changed_at: None,
            copies: SaveCopies::default(),
            was_read_from_copy: false,
            is_table: false,
        }
    }

    /// Starts to watch a file that was first read by the load which `began` at that time.
    pub fn discovered(path: &Path, began: SystemTime, now: Instant) -> Self {
        let file = Self::new(path);
        Self { changed_at: file.stamp.is_newer_than(began).then_some(now), ..file }
    }

    pub fn on_activity(&mut self, activity: FileActivity, now: Instant) {
        self.is_announced = true;
        match activity {
            FileActivity::Written => {
                self.writer = WriterState::Writing;
                self.note_change(now);
            }
            FileActivity::Finished => {
                self.writer = WriterState::Done;
                self.copies.writer_finished();
            }
            FileActivity::Touched => {}
            FileActivity::LostTrack => self.writer = WriterState::Unknown,
        }
    }

    pub fn check(&mut self, now: Instant, keeps_copies: bool) {
        let (was_announced, has_changed) = (mem::take(&mut self.is_announced), self.stamp.refresh(&self.path));
        self.had_content |= self.stamp.has_content();
        if has_changed {
            self.note_change(now);
            self.copies.changed(&self.path, now);
            if !was_announced && self.writer == WriterState::Done {
                self.writer = WriterState::Unknown;
            }
        }
        if !(keeps_copies && self.is_unread()) || self.is_table {
            return;
        }
        let is_closed = self.writer == WriterState::Done;
        if is_closed || !has_changed {
            self.copies.seen(|| self.stamp.copy(&self.path), is_closed, now);
        }
        if self.is_settled(now) {
            self.copies.settled();
        }
    }

    /// Notes that a load begins, and returns the copy that it is to read, if any.
    pub fn begin_reading(&mut self, now: Instant) -> Option<Arc<[u8]>> {
        if self.is_unread() && self.is_settled(now) {
            (self.changed_at, self.writer, self.had_content) = (None, WriterState::Unknown, self.stamp.has_content());
        }
        let copy = self.copies.take_for_load();
        self.was_read_from_copy = copy.is_some();
        copy
    }

    pub fn drop_copies(&mut self) {
        self.copies = SaveCopies::default();
    }

    /// Whether a load during a change may have read what the file was never meant to hold.
    pub fn may_be_torn(&self) -> bool {
        !self.was_read_from_copy && (!self.is_table || self.is_gone())
    }

    pub fn set_table(&mut self, is_table: bool) {
        (self.is_table, self.stamp.skips_digest) = (is_table, is_table);
        if is_table {
            self.drop_copies();
        }
    }

    /// Notes a change. A table counts from its first unread one, since a log may never come to rest.
    fn note_change(&mut self, now: Instant) {
        self.changed_at = Some(self.changed_at.filter(|_| self.is_table && !self.is_gone()).unwrap_or(now));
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

    /// Whether a check is likely to find a change.
    pub fn may_have_changed(&self) -> bool {
        self.is_unread() || self.is_announced || self.copies.has_complete()
    }

    pub fn is_readable(&self, now: Instant) -> bool {
        self.is_settled(now) || self.is_table && !self.is_gone() || self.copies.has_complete()
    }

    /// Whether there is a whole save that no load has read.
    pub fn has_unread_save(&self, now: Instant) -> bool {
        self.is_unread() && self.is_settled(now) || self.copies.has_unread_save()
    }

    /// When its unread change will count as a whole save, unless another follows.
    pub fn settles_at(&self) -> Option<Instant> {
        let quiet_time = match self.writer {
            _ if self.is_gone() => WHILE_GONE,
            _ if self.is_table => AFTER_ROWS,
            WriterState::Writing => WHILE_OPEN,
            WriterState::Done => AFTER_EVENT,
            WriterState::Unknown => AFTER_POLL,
        };
        Some(self.changed_at? + quiet_time)
    }

    fn is_settled(&self, now: Instant) -> bool {
        self.settles_at().is_none_or(|at| at <= now)
    }
}
