//! Picks complete saves out of a file that keeps changing.
//!
//! Half a save is followed by more of the same, and a whole one by a fresh start. So what a file held
//! just before it was emptied, removed or rewritten was whole.

use std::mem;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::stamp::head;

/// Between checks further apart than this, a writer may well have finished one save and begun the next.
const MAX_CHECK_GAP: Duration = Duration::from_millis(10);

/// Copies in memory of a file that is being saved again and again.
#[derive(Default)]
pub(super) struct SaveCopies {
    /// What the file held at the last check.
    pending: Option<PendingCopy>,
    /// The latest save that is known to be complete.
    complete: Option<Arc<[u8]>>,
    /// Whether no load has read the complete save yet.
    has_unread_save: bool,
}

/// A copy that may be of half a save.
struct PendingCopy {
    bytes: Arc<[u8]>,
    seen_at: Instant,
    /// Whether its writer was known to have closed the file.
    is_closed: bool,
    /// Whether the file's stamp has changed since, while it held just these bytes.
    is_restamped: bool,
}

impl SaveCopies {
    /// Notes that the file is at rest, if only for a moment.
    pub fn seen(&mut self, copy: impl FnOnce() -> Option<Arc<[u8]>>, is_closed: bool, now: Instant) {
        self.pending = match self.pending.take() {
            Some(pending) => Some(PendingCopy { seen_at: now, is_closed, ..pending }),
            None => copy().map(|bytes| PendingCopy { bytes, seen_at: now, is_closed, is_restamped: false }),
        };
    }

    /// Notes that a writer has closed the file. It may have added to what was copied first.
    pub fn writer_finished(&mut self) {
        self.pending.take_if(|pending| !pending.is_closed);
    }

    /// Notes that the file's stamp has changed.
    pub fn changed(&mut self, path: &Path, now: Instant) {
        let Some(pending) = self.pending.take().filter(|pending| now - pending.seen_at <= MAX_CHECK_GAP) else {
            return;
        };
        let head = head(path, pending.bytes.len() as u64 + 1).unwrap_or_default();
        match head.strip_prefix(&*pending.bytes) {
            Some([_, ..]) => {}
            // A write sets the time before it adds its bytes. The second time, it is the same save again.
            Some([]) if !pending.is_restamped => self.pending = Some(PendingCopy { is_restamped: true, ..pending }),
            _ => self.set_complete(Some(pending.bytes)),
        }
    }

    /// Notes that the save is over, so the pending copy is complete. Without one, the file itself is to be read.
    pub fn settled(&mut self) {
        self.set_complete(self.pending.as_ref().map(|pending| Arc::clone(&pending.bytes)));
    }

    pub fn has_complete(&self) -> bool {
        self.complete.is_some()
    }

    pub fn has_unread_save(&self) -> bool {
        self.has_unread_save
    }

    /// Returns the latest complete save, and notes that a load has read it.
    pub fn take_for_load(&mut self) -> Option<Arc<[u8]>> {
        self.has_unread_save = false;
        self.complete.clone()
    }

    fn set_complete(&mut self, complete: Option<Arc<[u8]>>) {
        let former = mem::replace(&mut self.complete, complete);
        self.has_unread_save = self
            .complete
            .as_ref()
            .is_some_and(|new| self.has_unread_save || former.is_none_or(|old| !Arc::ptr_eq(&old, new)));
    }
}
