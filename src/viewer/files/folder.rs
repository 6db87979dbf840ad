//! Following a folder: which of its files are whole, and which of those is the newest.
//!
//! The folder is listed again and again, which works on every file system. Events, where there are any, only say
//! whether a writer still has a file open.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant, SystemTime};

use notify::{RecursiveMode, Watcher};

use super::watch::{FileActivity, activity_of, system_watcher};
use crate::base::natural::{natural_order, same_series};
use crate::load::FileMetadata;

const POLL: Duration = Duration::from_millis(50);
/// The wait between two listings is at least this many times what one takes.
const REST_PER_LISTING: u32 = 10;
/// How long a file must stay as it is, when nothing tells whether its writer has finished.
const QUIET: Duration = Duration::from_millis(400);
/// How long it must stay as it is while a writer has it open.
const QUIET_WHILE_OPEN: Duration = Duration::from_secs(5);
/// Files whose times lie this close may have been copied together, so their names decide which is the newest.
const SAME_TIME: Duration = Duration::from_secs(2);
/// The number of known files that each poll checks for having been written again.
const RECHECKED: usize = 64;

/// Files in the order of their sequence, each with its time in the simulation if that is known.
pub(crate) type FileList = Vec<(PathBuf, Option<f64>)>;

/// A folder, and how to list the files of its sequence. They need not be whole yet.
pub(crate) struct FollowedFolder {
    pub path: PathBuf,
    pub list: Box<dyn FnMut() -> FileList + Send>,
}

/// The whole files of a folder.
pub(crate) struct FolderListing {
    pub files: FileList,
    /// The index of the newest.
    pub newest: usize,
}

/// A file that is new or has changed, and may be half written.
struct PendingFile {
    metadata: Option<FileMetadata>,
    changed_at: Instant,
}

#[derive(Default)]
struct FolderState {
    whole: BTreeMap<PathBuf, FileMetadata>,
    pending: BTreeMap<PathBuf, PendingFile>,
    /// What the last event said of each file that has not been taken as whole since.
    activity: BTreeMap<PathBuf, FileActivity>,
    newest: Option<PathBuf>,
    polls: usize,
}

impl FollowedFolder {
    /// Calls `send` whenever the listing changes. It never returns.
    pub fn follow(mut self, send: impl Fn(FolderListing)) {
        let (sender, events) = mpsc::channel();
        let mut watcher = system_watcher(move |event| drop(sender.send(event)));
        let (mut state, mut watched) = (FolderState::default(), BTreeSet::new());
        loop {
            // A folder that is empty may have been made anew, which ends a watch.
            if let Some(watcher) = watcher.as_mut().filter(|_| state.whole.is_empty()) {
                watcher.watch(&Path::new(".").join(&self.path), RecursiveMode::NonRecursive).ok();
            }
            for event in events.try_iter().flatten() {
                let activity = activity_of(event.kind);
                // An event's path is spelt in the watcher's own way.
                let nested = |path: &Path| {
                    state.pending.keys().find(|it| it.strip_prefix(&self.path).is_ok_and(|rest| path.ends_with(rest)))
                };
                let own = |path: &PathBuf| nested(path).cloned().or_else(|| Some(self.path.join(path.file_name()?)));
                let told: Vec<_> =
                    event.paths.iter().filter(|_| activity != FileActivity::Touched).filter_map(own).collect();
                state.activity.extend(told.into_iter().map(|path| (path, activity)));
            }
            let began = Instant::now();
            state.poll((self.list)(), began).into_iter().for_each(&send);
            // Each step of a training run is written in a folder of its own.
            for folder in state.pending.keys().filter_map(|path| path.parent()).filter(|&folder| folder != self.path) {
                if let Some(watcher) = watcher.as_mut().filter(|_| watched.insert(folder.to_owned())) {
                    watcher.watch(&Path::new(".").join(folder), RecursiveMode::NonRecursive).ok();
                }
            }
            thread::sleep(POLL.max(began.elapsed().min(Duration::from_millis(200)) * REST_PER_LISTING));
        }
    }
}

/// The metadata of a regular file that is not empty.
fn metadata_of(path: &Path) -> Option<FileMetadata> {
    // Opening a pipe would block. Opening a file makes a network mount refresh its attributes.
    let listed = path.metadata().ok().filter(std::fs::Metadata::is_file)?;
    let metadata = File::open(path).and_then(|file| file.metadata()).unwrap_or(listed);
    Some(FileMetadata::new(&metadata)).filter(|metadata| metadata.size > 0)
}

impl FolderState {
    /// Takes in the files that are there now. Returns the whole ones, if they or the newest have changed.
    fn poll(&mut self, mut files: FileList, now: Instant) -> Option<FolderListing> {
        let (present, before): (BTreeSet<&Path>, _) = (files.iter().map(|file| &*file.0).collect(), self.whole.len());
        self.whole.retain(|path, _| present.contains(&**path));
        self.pending.retain(|path, _| present.contains(&**path));
        self.activity.retain(|path, _| present.contains(&**path));
        let (has_lost_some, mut arrived) = (self.whole.len() < before, Vec::new());
        let turns = files.len().div_ceil(RECHECKED);
        for (place, (path, _)) in files.iter().enumerate() {
            let is_due = place % turns == self.polls % turns
                || !self.whole.contains_key(path)
                || self.pending.contains_key(path)
                || self.activity.contains_key(path);
            if is_due && let Some(metadata) = self.finished(path, now) {
                // A log that is written again and again must not take the place of the steps.
                let is_new = self.whole.insert(path.clone(), metadata).is_none();
                if is_new || self.newest.as_ref().is_some_and(|newest| same_series(newest, path)) {
                    arrived.push((path, metadata.modified));
                }
            }
        }
        let slack = if self.newest.is_none() { SAME_TIME } else { Duration::ZERO };
        self.polls += 1;
        let Some(latest) = arrived.iter().map(|file| file.1).max() else {
            return has_lost_some.then(|| self.listing(&mut files)).flatten();
        };
        arrived.retain(|file| latest.duration_since(file.1).is_ok_and(|age| age <= slack));
        self.newest = arrived.into_iter().map(|file| file.0).max_by(|a, b| natural_order(a, b)).cloned();
        self.listing(&mut files)
    }

    fn listing(&self, files: &mut FileList) -> Option<FolderListing> {
        files.retain(|file| self.whole.contains_key(&file.0));
        let last = files.len().checked_sub(1)?;
        let newest = files.iter().rposition(|file| Some(&file.0) == self.newest.as_ref()).unwrap_or(last);
        Some(FolderListing { files: std::mem::take(files), newest })
    }

    /// Checks a file, and returns its metadata if its writer has just turned out to have finished.
    fn finished(&mut self, path: &Path, now: Instant) -> Option<FileMetadata> {
        let (metadata, activity) = (metadata_of(path), self.activity.get(path).copied());
        if metadata.is_some() && metadata.as_ref() == self.whole.get(path) {
            self.activity.remove(path);
            return None;
        }
        let file = self.pending.entry(path.to_owned()).or_insert(PendingFile { metadata, changed_at: now });
        if file.metadata != metadata {
            *file = PendingFile { metadata, changed_at: now };
        }
        let quiet = now - file.changed_at;
        let is_old = |it: FileMetadata| SystemTime::now().duration_since(it.changed).is_ok_and(|age| age > SAME_TIME);
        let is_whole = match activity {
            Some(FileActivity::Finished) => true,
            Some(FileActivity::Written) => quiet >= QUIET_WHILE_OPEN,
            _ => quiet >= QUIET || self.polls == 0 && metadata.is_some_and(is_old),
        };
        let metadata = metadata.filter(|_| is_whole)?;
        self.pending.remove(path);
        self.activity.remove(path);
        Some(metadata)
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    /// A folder that is polled on a simulated clock, and gets no events, as on NFS.
    struct Polled(tempfile::TempDir, FolderState, Instant);

    impl Polled {
        fn new() -> Self {
            Self(tempfile::tempdir().unwrap(), FolderState::default(), Instant::now())
        }

        fn write(&self, name: &str, text: &str) {
            fs::write(self.0.path().join(name), text).unwrap();
        }

        /// The number of whole files and the name of the newest, if the poll `after` the last finds a change.
        fn poll(&mut self, after: Duration) -> Option<(usize, String)> {
            let mut paths: Vec<_> = fs::read_dir(self.0.path()).unwrap().map(|it| it.unwrap().path()).collect();
            paths.sort_by(|a, b| natural_order(a, b));
            self.2 += after;
            let FolderListing { files, newest } =
                self.1.poll(paths.into_iter().map(|it| (it, None)).collect(), self.2)?;
            Some((files.len(), files[newest].0.file_name().unwrap().to_str().unwrap().to_owned()))
        }

        fn settle(&mut self) -> Option<(usize, String)> {
            assert_eq!(self.poll(POLL), None);
            self.poll(QUIET)
        }
    }

    #[test]
    fn without_events_a_file_counts_once_it_has_stopped_growing() {
        let mut folder = Polled::new();
        assert_eq!(folder.poll(POLL), None);
        folder.write("9.obj", "whole");
        folder.write("11.obj", "");
        assert_eq!(folder.settle(), Some((1, "9.obj".into())));
        for length in 1..9 {
            folder.write("10.obj", &"v".repeat(length));
            assert_eq!(folder.poll(QUIET), None);
        }
        assert_eq!(folder.poll(QUIET), Some((2, "10.obj".into())));
        fs::remove_file(folder.0.path().join("10.obj")).unwrap();
        assert_eq!(folder.poll(POLL), Some((1, "9.obj".into())));
    }

    #[test]
    fn a_run_that_starts_again_is_followed_and_its_log_is_not() {
        let mut folder = Polled::new();
        for name in ["log.csv", "s1.obj", "s2.obj"] {
            folder.write(name, "a");
        }
        assert_eq!(folder.settle(), Some((3, "s2.obj".into())));
        folder.write("log.csv", "ab");
        assert_eq!(folder.settle(), None);
        folder.write("s1.obj", "ab");
        assert_eq!(folder.settle(), Some((3, "s1.obj".into())));
    }

    #[test]
    fn a_file_that_is_known_to_be_open_waits_until_it_is_closed() {
        let mut folder = Polled::new();
        folder.write("1.obj", "half");
        folder.1.activity.insert(folder.0.path().join("1.obj"), FileActivity::Written);
        assert_eq!(folder.settle(), None);
        folder.1.activity.insert(folder.0.path().join("1.obj"), FileActivity::Finished);
        assert_eq!(folder.poll(POLL), Some((1, "1.obj".into())));
    }
}
