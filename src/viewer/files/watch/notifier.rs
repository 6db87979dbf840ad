//! The system's file events, as signs about the watched files.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use notify::event::{AccessKind, AccessMode, ModifyKind};
use notify::{Event, EventKind, EventKindMask, PathOp, RecommendedWatcher, Watcher};

/// Whether the system reports that a writer has closed a file.
const REPORTS_CLOSING: bool = cfg!(target_os = "linux");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sign {
    /// A writer has the file open.
    Written,
    /// It has been closed, or moved whole.
    Finished,
    /// It may have changed.
    Touched,
    /// Events have been missed, so earlier signs no longer hold.
    LostTrack,
}

pub(super) struct Notifier {
    /// `None` where the system has no watches to spare.
    watcher: Option<RecommendedWatcher>,
    /// For each path that events may name, the watched files that it stands for.
    aliases: BTreeMap<PathBuf, Vec<PathBuf>>,
    /// Saving by rename ends a watch on a file, so their folders are watched.
    folders: BTreeSet<PathBuf>,
}

impl Notifier {
    pub fn new(forward: impl FnMut(notify::Result<Event>) + Send + 'static) -> Self {
        // Without the mask, reading a file would be an event too.
        let config = notify::Config::default().with_event_kinds(EventKindMask::CORE | EventKindMask::ACCESS_CLOSE);
        let watcher = RecommendedWatcher::new(forward, config).ok();
        Self { watcher, aliases: BTreeMap::new(), folders: BTreeSet::new() }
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
    pub fn interpret(&mut self, event: &notify::Result<Event>) -> Vec<(PathBuf, Sign)> {
        let Some(event) = event.as_ref().ok().filter(|event| !event.need_rescan()) else {
            return self.signs(Sign::LostTrack, |_| true);
        };
        let mut signs = Vec::new();
        for path in &event.paths {
            let files = self.aliases.get(path).into_iter().flatten();
            signs.extend(files.map(|file| (file.clone(), sign_of(event.kind))));
            if !self.folders.contains(path) {
                continue;
            }
            // kqueue names only the folder, whatever has changed in it.
            let mut sign = Sign::Touched;
            if matches!(event.kind, EventKind::Remove(_) | EventKind::Modify(ModifyKind::Name(_))) {
                // The watch would follow the folder, and go on reporting it under its old name.
                self.update(vec![PathOp::unwatch(path)]);
                sign = Sign::LostTrack;
            }
            signs.extend(self.signs(sign, |alias| alias.parent() == Some(path)));
        }
        signs
    }

    fn signs(&self, sign: Sign, concerns: impl Fn(&Path) -> bool) -> Vec<(PathBuf, Sign)> {
        let files = self.aliases.iter().filter(|(alias, _)| concerns(alias)).flat_map(|(_, files)| files);
        files.map(|file| (file.clone(), sign)).collect()
    }

    /// In one batch, since macOS rebuilds its stream for each. The poll covers a folder that cannot be watched.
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

fn sign_of(kind: EventKind) -> Sign {
    match kind {
        _ if !REPORTS_CLOSING => Sign::Touched,
        EventKind::Modify(ModifyKind::Data(_)) => Sign::Written,
        EventKind::Access(AccessKind::Close(AccessMode::Write))
        | EventKind::Modify(ModifyKind::Name(_))
        | EventKind::Remove(_) => Sign::Finished,
        _ => Sign::Touched,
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
