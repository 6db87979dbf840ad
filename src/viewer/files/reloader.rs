//! The thread that loads the open file, and loads it again after each save.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use super::document::{Document, Input};
use super::watch::Watch;
use crate::base::error::Result;
use crate::load::Loader;

/// A broken file may be the first half of a good one. Its error is held back for this long.
const BENEFIT_OF_THE_DOUBT: Duration = Duration::from_millis(120);

/// What the thread has to say of the input at `index`.
pub(crate) struct News {
    pub index: usize,
    pub stage: Stage,
}

pub(crate) enum Stage {
    Loading,
    Loaded { document: Result<Document>, took: Duration },
}

enum Message {
    Open(usize),
    FileEvent(notify::Event),
    Stop,
}

/// The viewer's handle on the thread, which ends when this is dropped.
pub(crate) struct Reloader(Sender<Message>);

impl Reloader {
    /// The handle, and the work for the thread. It starts on the first of `inputs`.
    pub fn new(inputs: Vec<Input>, tell: impl Fn(News) + Send + 'static) -> (Self, impl FnOnce() + Send + 'static) {
        let (sender, messages) = mpsc::channel();
        let events = sender.clone();
        let work = move || {
            let watch = Watch::new(move |event| drop(events.send(Message::FileEvent(event))));
            Worker { inputs, index: 0, loader: Loader::default(), watch, tell }.run(&messages);
        };
        let source = Self(sender);
        source.open(0);
        (source, work)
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

struct Worker<F> {
    inputs: Vec<Input>,
    index: usize,
    loader: Loader,
    watch: Watch,
    tell: F,
}

impl<F: Fn(News)> Worker<F> {
    fn run(mut self, messages: &Receiver<Message>) {
        let mut next_look = Instant::now();
        loop {
            let wait = next_look.saturating_duration_since(Instant::now());
            let first = match messages.recv_timeout(wait) {
                Err(RecvTimeoutError::Disconnected) => return,
                message => message.ok(),
            };
            let (mut wanted, mut concerned) = (None, false);
            for message in first.into_iter().chain(messages.try_iter()) {
                match message {
                    Message::Open(index) => wanted = Some(index),
                    Message::FileEvent(event) => concerned |= self.watch.notice(&event),
                    Message::Stop => return,
                }
            }
            if let Some(index) = wanted {
                self.index = index;
                self.watch.follow(&self.inputs[index].files(&[]));
                self.load(Duration::ZERO);
                next_look = Instant::now();
            } else if concerned || Instant::now() >= next_look {
                next_look = self.watch.look(Instant::now()).unwrap_or_else(|| {
                    self.load(BENEFIT_OF_THE_DOUBT);
                    Instant::now()
                });
            }
        }
    }

    fn load(&mut self, doubt: Duration) {
        let (index, input) = (self.index, &self.inputs[self.index]);
        (self.tell)(News { index, stage: Stage::Loading });
        let moment = self.watch.begin_reading();
        let began = Instant::now();
        let document = input.read(&mut self.loader);
        let took = began.elapsed();
        if document.is_err() {
            thread::sleep(doubt);
        }
        if self.watch.end_reading(moment, &input.files(self.loader.used())) {
            (self.tell)(News { index, stage: Stage::Loaded { document, took } });
        }
    }
}
