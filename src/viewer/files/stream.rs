//! Streams: runs of documents that are parted by a line `---`.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::load_pool::spawn;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::load;

/// One document of a stream.
pub(crate) struct StreamDocument {
    /// Its place in the stream, from 1.
    pub number: u64,
    /// Its bytes, or the error that has ended the stream.
    pub bytes: Result<Vec<u8>>,
}

/// Reads the documents of a stream in turn. Blank ones do not count.
pub(crate) struct DocumentReader {
    /// The name for messages. Files that the documents name are looked for beside it.
    pub name: PathBuf,
    /// The file that is still to be opened. Opening a named pipe waits for its writer.
    unopened: Option<PathBuf>,
    source: BufReader<Box<dyn Read + Send>>,
    count: u64,
    has_ended: bool,
}

fn is_separator(line: &[u8]) -> bool {
    line.trim_ascii_end() == b"---"
}

/// Adds a hint to the error of a document that is really a stream of them.
pub(super) fn suggest_stream(bytes: &[u8], error: Error) -> Error {
    if bytes.split(|&byte| byte == b'\n').any(is_separator) {
        return error.with_hint("for documents that are parted by a line ---, give --stream");
    }
    error
}

impl DocumentReader {
    /// A reader of the file at `path`, or without one of standard input.
    pub fn new(path: Option<&Path>, name: &Path) -> Self {
        Self { unopened: path.map(Path::to_owned), ..Self::of(io::stdin(), name) }
    }

    fn of(source: impl Read + Send + 'static, name: &Path) -> Self {
        let source = BufReader::with_capacity(1 << 16, Box::new(source) as Box<dyn Read + Send>);
        Self { name: name.to_owned(), unopened: None, source, count: 0, has_ended: false }
    }

    /// Reads up to the next separator, or the end.
    fn read(&mut self) -> Result<Vec<u8>> {
        if let Some(path) = self.unopened.take() {
            *self.source.get_mut() = Box::new(File::open(path).map_err(|error| load::unreadable(&error))?);
        }
        let mut bytes = Vec::new();
        loop {
            let start = bytes.len();
            let mut allowed = self.source.by_ref().take(limits::FILE_BYTES + 1 - start as u64);
            self.has_ended = allowed.read_until(b'\n', &mut bytes).map_err(|error| load::unreadable(&error))? == 0;
            if self.has_ended || is_separator(&bytes[start..]) {
                bytes.truncate(start);
                return Ok(bytes);
            }
            if bytes.len() as u64 > limits::FILE_BYTES {
                let error = Error::too_large(format!("a document is over {} GiB", limits::FILE_BYTES >> 30));
                return Err(error.with_hint("end each document with a line ---"));
            }
        }
    }

    /// Reads on in another thread, and keeps only the newest document. `wake` is told when there is news to take.
    pub fn keep_newest(self, wake: impl Fn() + Send + 'static) -> io::Result<NewestDocument> {
        let newest = NewestDocument(Arc::default());
        let shared = NewestDocument(Arc::clone(&newest.0));
        spawn("stream", move || {
            for document in self {
                let skipped = shared.lock().document.replace(document);
                if skipped.is_none() {
                    wake();
                }
            }
            shared.lock().has_ended = true;
            wake();
        })?;
        Ok(newest)
    }
}

impl Iterator for DocumentReader {
    type Item = StreamDocument;

    fn next(&mut self) -> Option<StreamDocument> {
        while !self.has_ended {
            let bytes = self.read().map_err(|error| error.in_file(&self.name));
            self.has_ended |= bytes.is_err();
            if !bytes.as_ref().is_ok_and(|bytes| bytes.trim_ascii().is_empty()) {
                self.count += 1;
                return Some(StreamDocument { number: self.count, bytes });
            }
        }
        None
    }
}

/// The newest document of a stream that has not been taken. The writer never waits, and memory does not grow.
pub(crate) struct NewestDocument(Arc<Mutex<Untaken>>);

#[derive(Default)]
struct Untaken {
    document: Option<StreamDocument>,
    has_ended: bool,
}

impl NewestDocument {
    fn lock(&self) -> MutexGuard<'_, Untaken> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn take(&self) -> Option<StreamDocument> {
        self.lock().document.take()
    }

    pub fn is_ready(&self) -> bool {
        self.lock().document.is_some()
    }

    /// Whether the stream has ended, and its last document has been taken.
    pub fn is_over(&self) -> bool {
        let untaken = self.lock();
        untaken.has_ended && untaken.document.is_none()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;

    fn reader(text: &'static str) -> DocumentReader {
        DocumentReader::of(text.as_bytes(), Path::new("stream"))
    }

    #[test]
    fn only_a_whole_line_of_three_hyphens_parts_documents() {
        let documents = reader("---\na\n----\n--- b\n---\r\n\n \n--- \nc ---\n---\nd");
        let texts: Vec<_> = documents.map(|it| (it.number, String::from_utf8(it.bytes.unwrap()).unwrap())).collect();
        assert_eq!(texts, [(1, "a\n----\n--- b\n".into()), (2, "c ---\n".into()), (3, "d".into())]);
    }

    #[test]
    fn documents_that_are_not_taken_in_time_are_dropped() {
        let (sender, wakings) = mpsc::channel();
        let newest = reader("a\n---\nb\n---\nc\n---").keep_newest(move || sender.send(()).unwrap()).unwrap();
        assert_eq!(wakings.iter().count(), 2);
        assert!(!newest.is_over());
        assert_eq!(newest.take().map(|it| (it.number, it.bytes.unwrap())), Some((3, b"c\n".to_vec())));
        assert!(newest.is_over());
    }
}
