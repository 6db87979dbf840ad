//! The watch for a command that reads many files, reports, and then has nothing to do but wait.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Instant;

use super::Watch;
use crate::load::FileSource;
use crate::viewer::files::current_folder::CurrentFolder;

/// A folder may be watched too. It changes when an entry comes or goes.
pub(crate) struct Saves {
    watch: Watch,
    events: Receiver<notify::Result<notify::Event>>,
    folder: CurrentFolder,
}

impl Saves {
    pub fn of(paths: &[PathBuf]) -> Self {
        let (sender, events) = mpsc::channel();
        let mut watch = Watch::new(move |event| drop(sender.send(event)));
        watch.start_over(paths);
        Self { watch, events, folder: CurrentFolder::note() }
    }

    /// Notes that files are about to be read, and gives what to read them through.
    pub fn begin_reading(&mut self) -> FileSource {
        FileSource { copies: self.watch.begin_reading(Instant::now()), ..FileSource::default() }
    }

    /// Waits until some of `paths` have been saved since the reading began, and tells which.
    pub fn wait(&mut self, paths: &[PathBuf]) -> BTreeSet<PathBuf> {
        self.watch.end_reading(paths, Instant::now());
        self.watch.shown(paths);
        // No one file is needed by every reading.
        self.watch.root = None;
        loop {
            self.folder.enter_again();
            let now = Instant::now();
            let next_look = self.watch.look(now);
            if self.watch.is_due(now) {
                let saved = self.watch.files.iter().filter(|(_, file)| file.has_news(now));
                return saved.map(|(path, _)| path.clone()).collect();
            }
            self.listen(next_look);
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
            if events.filter(|event| self.watch.notice(event, Instant::now())).count() > 0 {
                return;
            }
        }
    }
}
