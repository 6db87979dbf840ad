//! Tells when the files of a scene are due to be read, and whether what was read may be shown.
//!
//! Stamps decide whether a file has changed. Events only say that it is time to check, and whether a
//! writer is still at work, so a save whose events are lost is caught by the next poll.
//!
//! As a rule files are read once they stop changing, and a load during a change is discarded. That would
//! starve under a stream of saves. So once the picture is behind, loads read copies of whole saves.
//! A table is read while it is being written, since its reader waits for the end of a row.

mod copies;
mod file;
mod notifier;
mod saves;
mod stamp;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

pub(super) use file::AFTER_ROWS;
use file::WatchedFile;
use notifier::Notifier;
pub(super) use notifier::{FileActivity, activity_of, system_watcher};
pub(crate) use saves::SaveWatcher;

const POLL: Duration = Duration::from_millis(300);
/// The picture counts as behind once a change has waited for this long.
const MAX_LAG: Duration = Duration::from_millis(100);
/// The time between checks of a file that keeps changing, while the picture is behind.
const FAST_POLL: Duration = Duration::from_millis(3);

/// How a finished load compares with the files as they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Freshness {
    Current,
    /// The load read whole saves, and there are later ones.
    Outdated,
    /// The load may have read half a save.
    Torn,
}

/// Watches the files that a load used.
pub(super) struct FileWatcher {
    notifier: Notifier,
    files: BTreeMap<PathBuf, WatchedFile>,
    /// The file that every load needs.
    root: Option<PathBuf>,
    /// The time from which the picture counts as behind, if there is a change that it does not show.
    behind_from: Option<Instant>,
    next_poll: Instant,
    reading_began: SystemTime,
    /// Whether the last load missed a file that is new to the watch, while another was awaited.
    missed_awaited_file: bool,
}

impl FileWatcher {
    /// Makes a watcher that sends the system's events to `forward`, which must pass them to [`Self::on_event`].
    pub fn new(forward: impl FnMut(notify::Result<notify::Event>) + Send + 'static) -> Self {
        Self {
            notifier: Notifier::new(forward),
            files: BTreeMap::new(),
            root: None,
            behind_from: None,
            next_poll: Instant::now(),
            reading_began: SystemTime::now(),
            missed_awaited_file: false,
        }
    }

    /// Forgets all it has seen, and watches `paths`.
    pub fn start_over(&mut self, paths: &[PathBuf]) {
        self.files = paths.iter().map(|path| (path.clone(), WatchedFile::new(path))).collect();
        (self.root, self.behind_from) = (paths.first().cloned(), None);
    }

    /// Takes in an event, and returns whether it concerns a watched file.
    pub fn on_event(&mut self, event: &notify::Result<notify::Event>, now: Instant) -> bool {
        let activities = self.notifier.interpret(event);
        for (path, activity) in &activities {
            if let Some(file) = self.files.get_mut(path) {
                file.on_activity(*activity, now);
            }
        }
        !activities.is_empty()
    }

    /// Checks the files, and returns the time of the next check.
    pub fn check(&mut self, now: Instant) -> Instant {
        let is_behind = self.behind_from.is_some_and(|from| from <= now);
        let is_poll = !is_behind || now >= self.next_poll;
        if is_poll {
            self.next_poll = now + POLL;
        }
        for file in self.files.values_mut().filter(|file| is_poll || file.may_have_changed()) {
            file.check(now, is_behind);
        }
        if self.files.values().any(WatchedFile::is_unread) {
            self.behind_from.get_or_insert(now + MAX_LAG);
        }
        let settling = self.files.values().filter_map(WatchedFile::settles_at).filter(|&at| at > now).min();
        let fast_poll = settling.and(self.behind_from).map(|from| if is_behind { now + FAST_POLL } else { from });
        settling.into_iter().chain(fast_poll).fold(self.next_poll, Instant::min)
    }

    /// Whether there is something new to read, as of the check at `now`.
    ///
    /// A file that has gone does not hold up the others: only a load can tell whether they still need it.
    pub fn is_due(&self, now: Instant) -> bool {
        let may_be_unneeded = |path, file: &WatchedFile| file.is_gone() && self.root.as_ref() != Some(path);
        self.files.values().any(|file| file.has_unread_save(now))
            && self.files.iter().all(|(path, file)| file.is_readable(now) || may_be_unneeded(path, file))
    }

    /// Notes that the files are about to be read, and returns the copies to read instead of some.
    pub fn begin_reading(&mut self, now: Instant) -> HashMap<PathBuf, Arc<[u8]>> {
        self.notifier.follow(self.files.keys());
        self.reading_began = SystemTime::now();
        self.files.iter_mut().filter_map(|(path, file)| Some((path.clone(), file.begin_reading(now)?))).collect()
    }

    /// Adds the files that a load `used` to those that are watched. The next check covers all of them.
    pub fn end_reading(&mut self, used: &[PathBuf], now: Instant) {
        let is_awaiting = self.files.values().any(|file| file.is_gone() && file.is_unread());
        let count = self.files.len();
        self.missed_awaited_file = false;
        for path in used {
            self.files.entry(path.clone()).or_insert_with(|| {
                let file = WatchedFile::discovered(path, self.reading_began, now);
                // A file that was found in another letter case or folder is missed under the name as written.
                self.missed_awaited_file |= is_awaiting && !file.has_content();
                file
            });
        }
        if self.files.len() != count {
            self.notifier.follow(self.files.keys());
        }
        (self.root, self.next_poll) = (used.first().cloned(), now);
    }

    /// Notes which of the watched files are tables.
    pub fn follow_tables(&mut self, tables: &[PathBuf]) {
        self.files.iter_mut().for_each(|(path, file)| file.set_table(tables.contains(path)));
    }

    /// The freshness of the last load, which `used` these files, as of the last check.
    pub fn freshness(&self, used: &[PathBuf]) -> Freshness {
        let changed = || used.iter().filter_map(|path| self.files.get(path)).filter(|file| file.is_unread());
        if self.missed_awaited_file || changed().any(WatchedFile::may_be_torn) {
            Freshness::Torn
        } else if changed().next().is_some() {
            Freshness::Outdated
        } else {
            Freshness::Current
        }
    }

    /// Notes that the load is shown. Only the files that it `used` matter from now on.
    pub fn mark_shown(&mut self, used: &[PathBuf]) {
        let (used, count): (BTreeSet<_>, _) = (used.iter().collect(), self.files.len());
        self.files.retain(|path, _| used.contains(path));
        if self.files.len() != count {
            self.notifier.follow(self.files.keys());
        }
        self.files.values_mut().filter(|file| !file.is_unread()).for_each(WatchedFile::drop_copies);
        if !self.files.values().any(WatchedFile::is_unread) {
            self.behind_from = None;
        }
    }

    /// Notes that the load is not shown, which leaves the picture behind.
    pub fn mark_discarded(&mut self, now: Instant) {
        self.behind_from = Some(now);
    }
}

#[cfg(test)]
mod tests;
