//! The thread that loads the open file, and loads it again after each save.

use std::mem;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use super::current_folder::CurrentFolder;
use super::document::{Document, Input};
use super::load_pool::{FinishedLoad, LoadPool, LoadResult, spawn};
use super::watch::{AFTER_ROWS, FileWatcher, Freshness};
use crate::base::error::Result;
use crate::load::{FileSource, Loader};

/// How long an error is held back, since a broken file may be the first half of a good one.
const ERROR_DELAY: Duration = Duration::from_millis(120);
/// How long errors are held back while one broken save follows another.
const ERROR_DELAY_IN_STREAM: Duration = Duration::from_secs(1);

/// A change in the status of loading an input.
pub(crate) struct LoadEvent {
    /// The number that the input was opened with.
    pub opening: usize,
    pub status: LoadStatus,
}

pub(crate) enum LoadStatus {
    Loading,
    /// The load came in the middle of a save. Another will follow.
    Discarded,
    Loaded {
        document: Result<Document>,
        took: Duration,
    },
}

enum ReloaderMessage {
    Open(usize, Arc<Input>),
    /// The next document of a stream, which takes the place of the open input.
    Replace(Input),
    FileEvent(notify::Result<notify::Event>),
    Finished(Box<FinishedLoad>),
    /// More rows have come on standard input.
    Rows,
    Stop,
}

/// The viewer's handle on the thread, which ends when this is dropped.
pub(crate) struct Reloader(Sender<ReloaderMessage>);

impl Reloader {
    /// Returns the handle, and the function for the thread to run.
    pub fn new(
        first: Arc<Input>,
        loader: Loader,
        send: impl Fn(LoadEvent) + Send + 'static,
    ) -> (Self, impl FnOnce() + Send + 'static) {
        let (sender, messages) = mpsc::channel();
        let (events, finished, folder) = (sender.clone(), sender.clone(), CurrentFolder::remember());
        let rows_sender = sender.clone();
        let work = move || {
            if let Input::Rows(rows) = &*first {
                let (rows, notify) = (Arc::clone(rows), move || drop(rows_sender.send(ReloaderMessage::Rows)));
                drop(spawn("rows", move || rows.receive(std::io::stdin().lock(), notify)));
            }
            let worker = ReloadWorker {
                input: first,
                opening: 0,
                is_replaced: false,
                phase: ReloadPhase::Watching,
                failing_since: None,
                rows_due: None,
                folder,
                loads: LoadPool::new(loader, move |load| {
                    drop(finished.send(ReloaderMessage::Finished(Box::new(load))));
                }),
                watch: FileWatcher::new(move |event| drop(events.send(ReloaderMessage::FileEvent(event)))),
                send,
            };
            worker.run(&messages);
        };
        (Self(sender), work)
    }

    pub fn open(&self, opening: usize, input: Arc<Input>) {
        self.0.send(ReloaderMessage::Open(opening, input)).ok();
    }

    pub fn replace(&self, input: Input) {
        self.0.send(ReloaderMessage::Replace(input)).ok();
    }
}

impl Drop for Reloader {
    fn drop(&mut self) {
        self.0.send(ReloaderMessage::Stop).ok();
    }
}

enum ReloadPhase {
    /// The input has yet to be loaded for the first time.
    Opening,
    Loading {
        error_delay: Duration,
    },
    /// A result is held back, and is shown at `until` if its files do not change.
    Holding {
        result: LoadResult,
        until: Instant,
    },
    Watching,
}

struct ReloadWorker<F> {
    input: Arc<Input>,
    opening: usize,
    /// Whether the input has been replaced since its last load began.
    is_replaced: bool,
    phase: ReloadPhase,
    /// The time since which every load has failed and been followed by another save.
    failing_since: Option<Instant>,
    /// When the rows that have come since the last load are to be shown.
    rows_due: Option<Instant>,
    folder: CurrentFolder,
    loads: LoadPool,
    watch: FileWatcher,
    send: F,
}

impl<F: Fn(LoadEvent)> ReloadWorker<F> {
    fn run(mut self, messages: &Receiver<ReloaderMessage>) {
        let mut next_step = Instant::now();
        loop {
            let wait = next_step.saturating_duration_since(Instant::now());
            let first = match messages.recv_timeout(wait) {
                Err(RecvTimeoutError::Disconnected) => return,
                message => message.ok(),
            };
            let (mut wanted, mut result, mut concerned) = (None, None, false);
            for message in first.into_iter().chain(messages.try_iter()) {
                match message {
                    ReloaderMessage::Open(opening, input) => wanted = Some((opening, input)),
                    ReloaderMessage::Replace(input) => {
                        (self.input, self.is_replaced, concerned) = (Arc::new(input), true, true);
                    }
                    ReloaderMessage::FileEvent(event) => concerned |= self.watch.on_event(&event, Instant::now()),
                    ReloaderMessage::Finished(load) => {
                        (result, concerned) = (result.or(self.loads.finish(*load)), true);
                    }
                    ReloaderMessage::Rows => {
                        concerned |= self.rows_due.is_none();
                        self.rows_due.get_or_insert(Instant::now() + AFTER_ROWS);
                    }
                    ReloaderMessage::Stop => return self.loads.abandon(),
                }
            }
            if wanted.is_none() && !concerned && Instant::now() < next_step {
                continue;
            }
            self.folder.enter_again();
            if let Some((opening, input)) = wanted {
                self.open(opening, input);
            } else if let Some(result) = result {
                self.hold(result, Instant::now());
            }
            next_step = self.step(Instant::now());
        }
    }

    fn open(&mut self, opening: usize, input: Arc<Input>) {
        self.loads.abandon();
        (self.opening, self.input, self.phase, self.failing_since) = (opening, input, ReloadPhase::Opening, None);
        self.watch.start_over(&self.input.files(&[]));
        self.send_status(LoadStatus::Loading);
    }

    fn hold(&mut self, result: LoadResult, now: Instant) {
        self.watch.end_reading(&result.files, now);
        self.watch.follow_tables(&result.tables);
        let until = match self.phase {
            ReloadPhase::Loading { error_delay } if result.document.is_err() => now + error_delay,
            _ => now,
        };
        self.phase = ReloadPhase::Holding { result, until };
    }

    /// Does whatever is due, and returns when more may be.
    fn step(&mut self, now: Instant) -> Instant {
        let next_check = self.watch.check(now);
        self.phase = match mem::replace(&mut self.phase, ReloadPhase::Watching) {
            ReloadPhase::Holding { result, until } => self.publish_or_discard(result, until, now),
            phase => phase,
        };
        match self.phase {
            ReloadPhase::Holding { until, .. } => return next_check.min(until),
            ReloadPhase::Opening if self.loads.has_room() => self.load(Duration::ZERO, now),
            ReloadPhase::Watching if self.loads.has_room() && self.is_replaced => {
                self.is_replaced = false;
                self.send_status(LoadStatus::Loading);
                self.load(Duration::ZERO, now);
            }
            ReloadPhase::Watching
                if self.loads.has_room() && (self.watch.is_due(now) || self.rows_due.is_some_and(|due| due <= now)) =>
            {
                self.send_status(LoadStatus::Loading);
                self.load(ERROR_DELAY, now);
            }
            _ => {}
        }
        self.rows_due.filter(|&due| due > now).map_or(next_check, |due| due.min(next_check))
    }

    fn load(&mut self, error_delay: Duration, now: Instant) {
        self.rows_due = None;
        let copies = self.watch.begin_reading(now);
        self.loads.start(&self.input, FileSource { copies, ..FileSource::default() });
        self.phase = ReloadPhase::Loading { error_delay };
    }

    fn publish_or_discard(&mut self, result: LoadResult, until: Instant, now: Instant) -> ReloadPhase {
        let is_shown = match self.watch.freshness(&result.files) {
            Freshness::Torn => false,
            Freshness::Current if now < until => return ReloadPhase::Holding { result, until },
            Freshness::Outdated if result.document.is_err() => {
                now >= *self.failing_since.get_or_insert(now) + ERROR_DELAY_IN_STREAM
            }
            Freshness::Current | Freshness::Outdated => {
                self.failing_since = None;
                true
            }
        };
        if is_shown {
            let LoadResult { document, took, files, .. } = result;
            self.send_status(LoadStatus::Loaded { document, took });
            self.watch.mark_shown(&files);
        } else {
            self.send_status(LoadStatus::Discarded);
            self.watch.mark_discarded(now);
        }
        ReloadPhase::Watching
    }

    fn send_status(&self, status: LoadStatus) {
        (self.send)(LoadEvent { opening: self.opening, status });
    }
}
