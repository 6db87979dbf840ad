//! Tells when the files of a scene have changed, and the save is over.
//!
//! Stamps decide whether a file has changed. Events only say that it is time to look, and whether a
//! writer is still at work, so a save whose events are lost is caught by the next poll.

mod stamp;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use notify::event::{AccessKind, ModifyKind};
use notify::{EventKind, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher};

use stamp::Stamp;

const POLL: Duration = Duration::from_millis(300);

/// How long files must stay as they are before they are read, once the system has announced a save.
const AFTER_EVENT: Duration = Duration::from_millis(2);
/// The same, where nothing tells whether the writer has finished.
const AFTER_POLL: Duration = Duration::from_millis(40);
/// The same, while a writer has one open.
const WHILE_OPEN: Duration = Duration::from_millis(750);
/// The same, while one is missing or empty, as it is halfway through many a save.
const WHILE_GONE: Duration = Duration::from_millis(1500);

/// Whether the system reports that a writer has closed a file.
const REPORTS_CLOSING: bool = cfg!(target_os = "linux");

pub(crate) struct Watch {
    /// `None` where the system has no watches to spare.
    notifier: Option<RecommendedWatcher>,
    files: BTreeMap<PathBuf, WatchedFile>,
    /// The paths by which events name those files.
    aliases: BTreeSet<PathBuf>,
    being_written: BTreeSet<PathBuf>,
    announced: bool,
    /// When a change that has not been read was last seen.
    changed_at: Option<Instant>,
}

struct WatchedFile {
    stamp: Stamp,
    /// Whether it held anything when it was last read.
    had_content: bool,
}

impl Watch {
    /// The system's events go to `forward`, which must bring them to [`Self::notice`].
    pub fn new(mut forward: impl FnMut(notify::Event) + Send + 'static) -> Self {
        // Without the mask, reading a file would be an event too.
        let kinds = EventKindMask::CORE | EventKindMask::ACCESS_CLOSE;
        let handler = move |event: notify::Result<notify::Event>| {
            if let Ok(event) = event {
                forward(event);
            }
        };
        let config = notify::Config::default().with_event_kinds(kinds);
        Self {
            notifier: RecommendedWatcher::new(handler, config).ok(),
            files: BTreeMap::new(),
            aliases: BTreeSet::new(),
            being_written: BTreeSet::new(),
            announced: false,
            changed_at: None,
        }
    }

    /// Takes in an event, and tells whether it concerns a watched file.
    pub fn notice(&mut self, event: &notify::Event) -> bool {
        let mut concerned = false;
        for path in event.paths.iter().filter(|path| self.aliases.contains(*path)) {
            concerned = true;
            match event.kind {
                EventKind::Modify(ModifyKind::Data(_)) if REPORTS_CLOSING => {
                    self.being_written.insert(path.clone());
                }
                EventKind::Access(AccessKind::Close(_))
                | EventKind::Modify(ModifyKind::Name(_))
                | EventKind::Remove(_) => {
                    self.being_written.remove(path);
                }
                _ => {}
            }
        }
        self.announced |= concerned && REPORTS_CLOSING;
        concerned
    }

    /// Looks at the files. Gives the time of the next look, or `None` where they are due to be read.
    pub fn look(&mut self, now: Instant) -> Option<Instant> {
        self.renew_stamps(now);
        let Some(changed_at) = self.changed_at else { return Some(now + POLL) };
        let due = changed_at + self.patience();
        (now < due).then(|| due.min(now + POLL))
    }

    /// Notes that the files are about to be read, as they were last seen, and gives the moment.
    pub fn begin_reading(&mut self) -> SystemTime {
        (self.changed_at, self.announced) = (None, false);
        self.being_written.clear();
        for file in self.files.values_mut() {
            file.had_content = file.stamp.has_content();
        }
        SystemTime::now()
    }

    /// Follows the files that a load `used`, and tells whether they kept still while they were read.
    /// If not, they will fall due again.
    pub fn end_reading(&mut self, began: SystemTime, used: &[PathBuf]) -> bool {
        let is_new = |path: &&PathBuf| !self.files.contains_key(*path);
        let discovered: Vec<&PathBuf> = used.iter().filter(is_new).collect();
        self.follow(used);
        let now = Instant::now();
        if discovered.iter().any(|path| self.files[*path].stamp.is_newer_than(began)) {
            self.changed_at = Some(now);
        }
        self.renew_stamps(now);
        self.changed_at.is_none()
    }

    /// Watches `paths`, and no others.
    pub fn follow(&mut self, paths: &[PathBuf]) {
        let wanted: BTreeSet<&PathBuf> = paths.iter().collect();
        self.files.retain(|path, _| wanted.contains(path));
        for path in wanted {
            self.files.entry(path.clone()).or_insert_with(|| {
                let stamp = Stamp::of(path);
                WatchedFile { stamp, had_content: stamp.has_content() }
            });
        }
        let aliases = paths.iter().flat_map(|path| aliases(path)).collect();
        let former = std::mem::replace(&mut self.aliases, aliases);
        let Some(notifier) = &mut self.notifier else { return };
        // Saving by rename ends a watch on a file, so folders are watched, and anew each time, since
        // a folder may have been replaced too. The poll covers one that cannot be watched.
        let watched = folders(&self.aliases);
        for folder in folders(&former).difference(&watched) {
            notifier.unwatch(folder).ok();
        }
        for folder in watched {
            notifier.watch(folder, RecursiveMode::NonRecursive).ok();
        }
    }

    fn renew_stamps(&mut self, now: Instant) {
        for (path, file) in &mut self.files {
            if file.stamp.renew(path) {
                self.changed_at = Some(now);
            }
        }
    }

    fn patience(&self) -> Duration {
        if self.files.values().any(|file| file.had_content && !file.stamp.has_content()) {
            WHILE_GONE
        } else if !self.being_written.is_empty() {
            WHILE_OPEN
        } else if self.announced {
            AFTER_EVENT
        } else {
            AFTER_POLL
        }
    }
}

/// The file's entry in its own folder, and what that leads to if it is a symbolic link.
fn aliases(path: &Path) -> impl Iterator<Item = PathBuf> {
    let entry = || {
        let path = std::path::absolute(path).ok()?;
        Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
    };
    entry().into_iter().chain(path.canonicalize())
}

fn folders(files: &BTreeSet<PathBuf>) -> BTreeSet<&Path> {
    files.iter().filter_map(|file| file.parent()).collect()
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    /// A watch that no event reaches, on a file that has been read.
    fn watching(folder: &Path) -> (Watch, PathBuf) {
        let path = folder.canonicalize().unwrap().join("scene.toml");
        fs::write(&path, "first").unwrap();
        let mut watch = Watch::new(drop);
        watch.follow(std::slice::from_ref(&path));
        (watch, path)
    }

    /// How long after `start` the files fall due, on a simulated clock, if within five seconds.
    fn time_until_due(watch: &mut Watch) -> Option<Duration> {
        let start = Instant::now();
        let last = std::iter::successors(Some(start), |&now| watch.look(now))
            .take_while(|&now| now - start < Duration::from_secs(6))
            .last()?;
        Some(last - start).filter(|&waited| waited < Duration::from_secs(5))
    }

    #[test]
    fn poll_finds_a_save_without_events() {
        let folder = tempfile::tempdir().unwrap();
        let (mut watch, path) = watching(folder.path());
        assert_eq!(time_until_due(&mut watch), None);
        fs::write(path, "later").unwrap();
        assert_eq!(time_until_due(&mut watch), Some(AFTER_POLL));
    }

    #[test]
    fn emptied_file_is_given_time_to_be_written() {
        let folder = tempfile::tempdir().unwrap();
        let (mut watch, path) = watching(folder.path());
        fs::write(path, "").unwrap();
        assert_eq!(time_until_due(&mut watch), Some(WHILE_GONE));
    }

    #[test]
    fn save_during_a_load_voids_it() {
        let folder = tempfile::tempdir().unwrap();
        let (mut watch, path) = watching(folder.path());
        let used = [path.clone()];
        let began = watch.begin_reading();
        fs::write(path, "later").unwrap();
        assert!(!watch.end_reading(began, &used));
        assert!(time_until_due(&mut watch).is_some());
        let began = watch.begin_reading();
        assert!(watch.end_reading(began, &used));
    }

    #[test]
    fn save_of_a_file_that_the_load_discovers_voids_it() {
        let folder = tempfile::tempdir().unwrap();
        let (mut watch, path) = watching(folder.path());
        let model = folder.path().join("model.obj");
        let began = watch.begin_reading();
        fs::write(&model, "v 0 0 0").unwrap();
        assert!(!watch.end_reading(began, &[path, model]));
    }
}
