//! The thread that has the open file loaded, and loaded again after each save.

use std::mem;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use super::current_folder::CurrentFolder;
use super::document::{Document, Input};
use super::loads::{Finished, Loads, Outcome};
use super::watch::{Verdict, Watch};
use crate::base::error::Result;
use crate::load::{FileSource, Loader};

/// A broken file may be the first half of a good one. Its error is held back for this long.
const BENEFIT_OF_THE_DOUBT: Duration = Duration::from_millis(120);
/// The same, while one broken save follows another.
const WHILE_SAVES_GO_ON: Duration = Duration::from_secs(1);

/// What the thread has to say of the input at `index`.
pub(crate) struct News {
    pub index: usize,
    pub stage: Stage,
}

pub(crate) enum Stage {
    Loading,
    /// The load came in the middle of a save. Another will follow.
    Withdrawn,
    Loaded {
        document: Result<Document>,
        took: Duration,
    },
}

enum Message {
    Open(usize),
    FileEvent(notify::Result<notify::Event>),
    Finished(Box<Finished>),
    Stop,
}

/// The viewer's handle on the thread, which ends when this is dropped.
pub(crate) struct Reloader(Sender<Message>);

impl Reloader {
    /// The handle, and the work for the thread. It starts on the first of `inputs`.
    pub fn new(
        inputs: Vec<Input>,
        loader: Loader,
        tell: impl Fn(News) + Send + 'static,
    ) -> (Self, impl FnOnce() + Send + 'static) {
        let (sender, messages) = mpsc::channel();
        let (events, finished, folder) = (sender.clone(), sender.clone(), CurrentFolder::note());
        let work = move || {
            let worker = Worker {
                inputs: inputs.into_iter().map(Arc::new).collect(),
                index: 0,
                phase: Phase::Watching,
                failing_since: None,
                folder,
                loads: Loads::new(loader, move |load| drop(finished.send(Message::Finished(Box::new(load))))),
                watch: Watch::new(move |event| drop(events.send(Message::FileEvent(event)))),
                tell,
            };
            worker.run(&messages);
        };
        let reloader = Self(sender);
        reloader.open(0);
        (reloader, work)
    }

    pub fn open(&self, index: usize) {
        self.0.send(Message::Open(index)).ok();
    }
}

impl Drop for Reloader {
    fn drop(&mut self) {
        self.0.send(Message::Stop).ok();
    }
}

enum Phase {
    /// The input has yet to be loaded for the first time.
    Opening,
    Loading {
        doubt: Duration,
    },
    /// An outcome is shown at `until`, if its files keep still.
    Holding {
        outcome: Outcome,
        until: Instant,
    },
    Watching,
}

struct Worker<F> {
    inputs: Vec<Arc<Input>>,
    index: usize,
    phase: Phase,
    /// Since when every load has failed, and been overtaken by another save.
    failing_since: Option<Instant>,
    folder: CurrentFolder,
    loads: Loads,
    watch: Watch,
    tell: F,
}

impl<F: Fn(News)> Worker<F> {
    fn run(mut self, messages: &Receiver<Message>) {
        let mut next_step = Instant::now();
        loop {
            let wait = next_step.saturating_duration_since(Instant::now());
            let first = match messages.recv_timeout(wait) {
                Err(RecvTimeoutError::Disconnected) => return,
                message => message.ok(),
            };
            let (mut wanted, mut outcome, mut concerned) = (None, None, false);
            for message in first.into_iter().chain(messages.try_iter()) {
                match message {
                    Message::Open(index) => wanted = Some(index),
                    Message::FileEvent(event) => concerned |= self.watch.notice(&event, Instant::now()),
                    Message::Finished(load) => (outcome, concerned) = (outcome.or(self.loads.finish(*load)), true),
                    Message::Stop => return self.loads.abandon(),
                }
            }
            if wanted.is_none() && !concerned && Instant::now() < next_step {
                continue;
            }
            self.folder.enter_again();
            if let Some(index) = wanted {
                self.open(index);
            } else if let Some(outcome) = outcome {
                self.hold(outcome, Instant::now());
            }
            next_step = self.step(Instant::now());
        }
    }

    fn open(&mut self, index: usize) {
        self.loads.abandon();
        (self.index, self.phase, self.failing_since) = (index, Phase::Opening, None);
        self.watch.start_over(&self.inputs[index].files(&[]));
        self.say(Stage::Loading);
    }

    fn hold(&mut self, outcome: Outcome, now: Instant) {
        self.watch.end_reading(&outcome.files, now);
        let until = match self.phase {
            Phase::Loading { doubt } if outcome.document.is_err() => now + doubt,
            _ => now,
        };
        self.phase = Phase::Holding { outcome, until };
    }

    /// Does whatever is due, and tells when more may be.
    fn step(&mut self, now: Instant) -> Instant {
        let next_look = self.watch.look(now);
        self.phase = match mem::replace(&mut self.phase, Phase::Watching) {
            Phase::Holding { outcome, until } => self.judge(outcome, until, now),
            phase => phase,
        };
        match self.phase {
            Phase::Holding { until, .. } => return next_look.min(until),
            Phase::Opening if self.loads.has_room() => self.load(Duration::ZERO, now),
            Phase::Watching if self.loads.has_room() && self.watch.is_due(now) => {
                self.say(Stage::Loading);
                self.load(BENEFIT_OF_THE_DOUBT, now);
            }
            _ => {}
        }
        next_look
    }

    fn load(&mut self, doubt: Duration, now: Instant) {
        let copies = self.watch.begin_reading(now);
        self.loads.start(&self.inputs[self.index], FileSource { copies, ..FileSource::default() });
        self.phase = Phase::Loading { doubt };
    }

    fn judge(&mut self, outcome: Outcome, until: Instant, now: Instant) -> Phase {
        let is_shown = match self.watch.verdict(&outcome.files) {
            Verdict::Spoiled => false,
            Verdict::Current if now < until => return Phase::Holding { outcome, until },
            Verdict::Overtaken if outcome.document.is_err() => {
                now >= *self.failing_since.get_or_insert(now) + WHILE_SAVES_GO_ON
            }
            Verdict::Current | Verdict::Overtaken => {
                self.failing_since = None;
                true
            }
        };
        if is_shown {
            let Outcome { document, took, files } = outcome;
            self.say(Stage::Loaded { document, took });
            self.watch.shown(&files);
        } else {
            self.say(Stage::Withdrawn);
            self.watch.withdrawn(now);
        }
        Phase::Watching
    }

    fn say(&self, stage: Stage) {
        (self.tell)(News { index: self.index, stage });
    }
}
