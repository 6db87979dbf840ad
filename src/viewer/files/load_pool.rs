//! Runs each load on a thread of its own, so that one which is no longer wanted can be left behind.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use std::{io, thread};

use super::document::{Document, Input};
use crate::base::error::{Error, ErrorKind, Result};
use crate::load::{FileSource, Loader};

/// The most loads that run at once. An abandoned one takes a thread and memory until its next read.
const MAX_RUNNING: usize = 4;

/// The document or error that a load gave, and the files that it used.
pub(super) struct LoadResult {
    pub document: Result<Document>,
    pub took: Duration,
    pub files: Vec<PathBuf>,
    /// Those of the files that are tables.
    pub tables: Vec<PathBuf>,
}

/// What a load's thread hands back.
pub(super) struct FinishedLoad {
    result: LoadResult,
    loader: Loader,
    is_abandoned: Arc<AtomicBool>,
}

/// The loads that are running, and the loader whose cache they share.
pub(super) struct LoadPool {
    /// The loader as the last wanted load left it. Each load works on a clone, which shares the assets.
    loader: Loader,
    running: usize,
    latest_is_abandoned: Arc<AtomicBool>,
    forward: Arc<dyn Fn(FinishedLoad) + Send + Sync>,
}

impl LoadPool {
    /// Makes a pool whose loads end by calling `forward`, which must pass its argument to [`Self::finish`].
    pub fn new(loader: Loader, forward: impl Fn(FinishedLoad) + Send + Sync + 'static) -> Self {
        Self { loader: loader.following(), running: 0, latest_is_abandoned: Arc::default(), forward: Arc::new(forward) }
    }

    pub fn has_room(&self) -> bool {
        self.running < MAX_RUNNING
    }

    pub fn start(&mut self, input: &Arc<Input>, file_source: FileSource) {
        self.running += 1;
        self.latest_is_abandoned = Arc::clone(&file_source.is_cancelled);
        let (mut loader, forward, to_read) = (self.loader.clone(), Arc::clone(&self.forward), Arc::clone(input));
        let load = move || {
            let (began, is_abandoned) = (Instant::now(), Arc::clone(&file_source.is_cancelled));
            loader.set_file_source(file_source);
            let document = to_read.read(&mut loader);
            loader.set_file_source(FileSource::default());
            let result = LoadResult {
                document,
                took: began.elapsed(),
                files: to_read.files(loader.used()),
                tables: loader.tables().to_vec(),
            };
            forward(FinishedLoad { result, loader, is_abandoned });
        };
        if let Err(cause) = spawn("load", load) {
            let error = Error::new(ErrorKind::Io, format!("cannot start a thread to load the file: {cause}"));
            let result =
                LoadResult { document: Err(error), took: Duration::ZERO, files: input.files(&[]), tables: Vec::new() };
            let is_abandoned = Arc::clone(&self.latest_is_abandoned);
            (self.forward)(FinishedLoad { result, loader: self.loader.clone(), is_abandoned });
        }
    }

    pub fn abandon(&self) {
        self.latest_is_abandoned.store(true, Ordering::Relaxed);
    }

    /// Returns the result, unless the load was abandoned. Then its cache is dropped too, since its reads were cut off.
    pub fn finish(&mut self, finished: FinishedLoad) -> Option<LoadResult> {
        self.running -= 1;
        if finished.is_abandoned.load(Ordering::Relaxed) {
            return None;
        }
        self.loader = finished.loader;
        Some(finished.result)
    }
}

pub(crate) fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> io::Result<thread::JoinHandle<()>> {
    spawn_boxed(name, Box::new(work))
}

/// Starts the thread. This is not generic, so the standard library's code for it is compiled only once.
fn spawn_boxed(name: &str, work: Box<dyn FnOnce() + Send>) -> io::Result<thread::JoinHandle<()>> {
    // The stack is as large as the main thread's, so that any file which `render` takes opens here too.
    thread::Builder::new().name(name.into()).stack_size(8 << 20).spawn(work)
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::sync::mpsc;

    use super::*;

    #[test]
    fn abandoned_loads_are_bounded_and_leave_the_cache() {
        let folder = tempfile::tempdir().unwrap();
        let model = folder.path().join("model.obj");
        fs::write(&model, "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3").unwrap();
        let (sender, finished) = mpsc::channel();
        let mut loads = LoadPool::new(Loader::default(), move |load| drop(sender.send(load)));
        let (kept, other) = (Arc::new(Input::File(model)), Input::Bytes { name: "other.toml".into(), bytes: vec![] });
        // A load that can read nothing succeeds only from the cache, which takes no file that is brand new.
        let is_cached = |loads: &mut LoadPool| {
            loads.start(&kept, FileSource { is_cancelled: Arc::new(true.into()), ..FileSource::default() });
            let load: FinishedLoad = finished.recv().unwrap();
            let is_good = load.result.document.is_ok();
            loads.finish(load);
            is_good
        };
        assert!(!is_cached(&mut loads));
        let cached_in_time = (0..100).any(|_| {
            thread::sleep(Duration::from_millis(30));
            loads.start(&kept, FileSource::default());
            loads.finish(finished.recv().unwrap());
            is_cached(&mut loads)
        });
        assert!(cached_in_time);

        let other = Arc::new(other);
        for _ in 0..MAX_RUNNING {
            assert!(loads.has_room());
            loads.start(&other, FileSource::default());
            loads.abandon();
        }
        assert!(!loads.has_room());
        assert!(finished.iter().take(MAX_RUNNING).all(|load| loads.finish(load).is_none()));
        assert!(loads.has_room() && is_cached(&mut loads));
    }
}
