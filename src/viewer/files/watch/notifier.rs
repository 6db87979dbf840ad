//! Turns the system's file events into the activity of each watched file.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use notify::event::{AccessKind, AccessMode, ModifyKind};
use notify::{Event, EventKind, EventKindMask, PathOp, RecommendedWatcher, Watcher};

/// Whether the system reports that a writer has closed a file.
const REPORTS_CLOSING: bool = cfg!(target_os = "linux");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileActivity {
    /// A writer has the file open.
    Written,
    /// The file has been closed, or moved whole.
    Finished,
    /// The file may have changed.
    Touched,
    /// Events have been missed, so what earlier ones said no longer holds.
    LostTrack,
}

pub(super) struct Notifier {
    /// The system's watcher, or `None` if it has no watches to spare.
    watcher: Option<RecommendedWatcher>,
    /// The watched files that each path in an event stands for.
    aliases: BTreeMap<PathBuf, Vec<PathBuf>>,
    /// The folders that are watched. A watch on a file itself would end when it is saved by rename.
    folders: BTreeSet<PathBuf>,
}

impl Notifier {
    pub fn new(forward: impl FnMut(notify::Result<Event>) + Send + 'static) -> Self {
        Self { watcher: system_watcher(forward), aliases: BTreeMap::new(), folders: BTreeSet::new() }
    }

    /// Asks for the events of `files`, and no others. Each folder is watched anew, since it may have been replaced.
    pub fn follow<'a>(&mut self, files: impl Iterator<Item = &'a PathBuf>) {
        self.aliases.clear();
        for file in files {
            for alias in aliases(file) {
                self.aliases.entry(alias).or_default().push(file.clone());
            }
        }
        let folders: BTreeSet<_> = self.aliases.keys().filter_map(|file| file.parent()).map(Path::to_owned).collect();
        let unwanted = self.folders.difference(&folders).map(PathOp::unwatch);
        self.update(unwanted.chain(folders.iter().map(PathOp::watch_non_recursive)).collect());
        self.folders = folders;
    }

    /// The files that an event concerns, and what it says of each.
    pub fn interpret(&mut self, event: &notify::Result<Event>) -> Vec<(PathBuf, FileActivity)> {
        let Some(event) = event.as_ref().ok().filter(|event| !event.need_rescan()) else {
            return self.activities(FileActivity::LostTrack, |_| true);
        };
        let mut activities = Vec::new();
        for path in &event.paths {
            let files = self.aliases.get(path).into_iter().flatten();
            activities.extend(files.map(|file| (file.clone(), activity_of(event.kind))));
            if !self.folders.contains(path) {
                continue;
            }
            // kqueue names only the folder, whatever has changed in it.
            let mut activity = FileActivity::Touched;
            if matches!(event.kind, EventKind::Remove(_) | EventKind::Modify(ModifyKind::Name(_))) {
                // The watch would follow the folder, and go on reporting it under its old name.
                self.update(vec![PathOp::unwatch(path)]);
                activity = FileActivity::LostTrack;
            }
            activities.extend(self.activities(activity, |alias| alias.parent() == Some(path)));
        }
        activities
    }

    fn activities(&self, activity: FileActivity, concerns: impl Fn(&Path) -> bool) -> Vec<(PathBuf, FileActivity)> {
        let files = self.aliases.iter().filter(|(alias, _)| concerns(alias)).flat_map(|(_, files)| files);
        files.map(|file| (file.clone(), activity)).collect()
    }

    /// Changes the watches in one batch, since macOS rebuilds its stream for each. Polling covers those that fail.
    fn update(&mut self, mut changes: Vec<PathOp>) {
        let Some(watcher) = &mut self.watcher else { return };
        while !changes.is_empty() {
            let count = changes.len();
            changes = watcher.update_paths(changes).err().map(|error| error.remaining).unwrap_or_default();
            if changes.len() == count {
                return;
            }
        }
    }
}

/// The system's watcher, unless it has no watches to spare.
pub(crate) fn system_watcher(
    forward: impl FnMut(notify::Result<Event>) + Send + 'static,
) -> Option<RecommendedWatcher> {
    // Without the mask, reading a file would be an event too.
    let config = notify::Config::default().with_event_kinds(EventKindMask::CORE | EventKindMask::ACCESS_CLOSE);
    RecommendedWatcher::new(forward, config).ok()
}

pub(crate) fn activity_of(kind: EventKind) -> FileActivity {
    match kind {
        _ if !REPORTS_CLOSING => FileActivity::Touched,
        EventKind::Modify(ModifyKind::Data(_)) => FileActivity::Written,
        EventKind::Access(AccessKind::Close(AccessMode::Write))
        | EventKind::Modify(ModifyKind::Name(_))
        | EventKind::Remove(_) => FileActivity::Finished,
        _ => FileActivity::Touched,
    }
}

/// The file's entry in its own folder, and what that leads to if it is a symbolic link.
fn aliases(path: &Path) -> BTreeSet<PathBuf> {
    let entry = || {
        let path = std::path::absolute(path).ok()?;
        Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
    };
    entry().into_iter().chain(path.canonicalize()).collect()
}
