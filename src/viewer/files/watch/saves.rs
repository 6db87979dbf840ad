//! File watching for a command that reads many files, reports, and then has nothing to do but wait.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Instant;

use super::FileWatcher;
use crate::load::FileSource;
use crate::viewer::files::current_folder::CurrentFolder;

/// Waits for files to be saved. A folder may be watched too, and changes when an entry comes or goes.
pub(crate) struct SaveWatcher {
    watch: FileWatcher,
    events: Receiver<notify::Result<notify::Event>>,
    folder: CurrentFolder,
}

impl SaveWatcher {
    pub fn of(paths: &[PathBuf]) -> Self {
        let (sender, events) = mpsc::channel();
        let mut watch = FileWatcher::new(move |event| drop(sender.send(event)));
        watch.start_over(paths);
        Self { watch, events, folder: CurrentFolder::remember() }
    }

    /// Notes that files are about to be read, and returns the source to read them from.
    pub fn begin_reading(&mut self) -> FileSource {
        FileSource { copies: self.watch.begin_reading(Instant::now()), ..FileSource::default() }
    }

    /// Waits until some of `paths` have been saved since the reading began, and returns those.
    pub fn wait(&mut self, paths: &[PathBuf]) -> BTreeSet<PathBuf> {
        self.watch.end_reading(paths, Instant::now());
        self.watch.mark_shown(paths);
        // No one file is needed by every reading.
        self.watch.root = None;
        loop {
            self.folder.enter_again();
            let now = Instant::now();
            let next_check = self.watch.check(now);
            if self.watch.is_due(now) {
                let saved = self.watch.files.iter().filter(|(_, file)| file.has_unread_save(now));
                return saved.map(|(path, _)| path.clone()).collect();
            }
            self.listen(next_check);
        }
    }

    /// Returns at `deadline`, or once an event concerns a watched file.
    fn listen(&mut self, deadline: Instant) {
        while let Some(wait) = deadline.checked_duration_since(Instant::now()) {
            let first = match self.events.recv_timeout(wait) {
                Ok(event) => event,
                Err(mpsc::RecvTimeoutError::Timeout) => return,
                // The system has no watches to spare, which leaves the poll.
                Err(mpsc::RecvTimeoutError::Disconnected) => return thread::sleep(wait),
            };
            let events = std::iter::once(first).chain(self.events.try_iter());
            if events.filter(|event| self.watch.on_event(event, Instant::now())).count() > 0 {
                return;
            }
        }
    }
}
