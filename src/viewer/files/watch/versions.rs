//! Picks whole saves out of a file that does not keep still.
//!
//! Half a save is followed by more of the same, and a whole one by a fresh start. So what a file held
//! just before it was emptied, removed or rewritten was whole.

use std::mem;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::stamp::head;

/// Between looks further apart than this, a writer may well have finished one save and begun the next.
const BLINK: Duration = Duration::from_millis(10);

#[derive(Default)]
pub(super) struct Versions {
    /// What the file held at the last look.
    draft: Option<Draft>,
    /// The latest save that is known to be whole.
    whole: Option<Arc<[u8]>>,
    /// Whether no load has had that one.
    has_news: bool,
}

struct Draft {
    bytes: Arc<[u8]>,
    seen_at: Instant,
    /// Whether its writer was known to have closed the file.
    is_closed: bool,
    /// Whether the file's stamp has changed since, while it held just these bytes.
    is_restamped: bool,
}

impl Versions {
    /// Notes that the file is at rest, if only for a moment.
    pub fn seen(&mut self, copy: impl FnOnce() -> Option<Arc<[u8]>>, is_closed: bool, now: Instant) {
        self.draft = match self.draft.take() {
            Some(draft) => Some(Draft { seen_at: now, is_closed, ..draft }),
            None => copy().map(|bytes| Draft { bytes, seen_at: now, is_closed, is_restamped: false }),
        };
    }

    /// Notes that a writer has closed the file. It may have added to the draft first.
    pub fn writer_finished(&mut self) {
        self.draft.take_if(|draft| !draft.is_closed);
    }

    /// Notes that the file's stamp has changed.
    pub fn changed(&mut self, path: &Path, now: Instant) {
        let Some(draft) = self.draft.take().filter(|draft| now - draft.seen_at <= BLINK) else { return };
        let head = head(path, draft.bytes.len() as u64 + 1).unwrap_or_default();
        match head.strip_prefix(&*draft.bytes) {
            Some([_, ..]) => {}
            // A write sets the time before it adds its bytes. The second time, it is the same save again.
            Some([]) if !draft.is_restamped => self.draft = Some(Draft { is_restamped: true, ..draft }),
            _ => self.adopt(Some(draft.bytes)),
        }
    }

    /// Notes that the save is over, so the draft is whole. Without one, the file itself is to be read.
    pub fn settled(&mut self) {
        self.adopt(self.draft.as_ref().map(|draft| Arc::clone(&draft.bytes)));
    }

    pub fn has_whole(&self) -> bool {
        self.whole.is_some()
    }

    pub fn has_news(&self) -> bool {
        self.has_news
    }

    /// The latest whole save, for a load.
    pub fn lend(&mut self) -> Option<Arc<[u8]>> {
        self.has_news = false;
        self.whole.clone()
    }

    fn adopt(&mut self, whole: Option<Arc<[u8]>>) {
        let former = mem::replace(&mut self.whole, whole);
        self.has_news =
            self.whole.as_ref().is_some_and(|new| self.has_news || former.is_none_or(|old| !Arc::ptr_eq(&old, new)));
    }
}
