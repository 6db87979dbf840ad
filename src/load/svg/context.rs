//! What a drawing and the SVG images within it share: files, fonts, warnings and limits.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use percent_encoding::percent_decode_str;

use super::images::ImageCache;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits;
use crate::load::files::{self, FileReader};
use crate::scene::text::Font;

/// The state shared while a drawing loads. It has locks because usvg calls back through shared references, but only one
/// thread ever takes them.
pub(super) struct LoadContext<'a> {
    pub path: &'a Path,
    /// The fonts that the scene or the command line adds.
    pub fonts: &'a [Font],
    files: Mutex<FileReader>,
    followed: Mutex<HashMap<String, LinkedFile>>,
    images: Mutex<ImageCache>,
    warnings: Mutex<Vec<Error>>,
    /// The approximate size in bytes of the drawing and its SVG images, written out with their references expanded.
    weight: AtomicU64,
}

/// A linked file's name for messages, and its content.
type LinkedFile = (PathBuf, Result<Arc<Vec<u8>>>);

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> LoadContext<'a> {
    pub fn new(path: &'a Path, fonts: &'a [Font], files: FileReader) -> Self {
        let (followed, images, warnings, weight) = Default::default();
        Self { path, fonts, files: Mutex::new(files), followed, images, warnings, weight }
    }

    pub fn into_files(self) -> FileReader {
        self.files.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn images(&self) -> MutexGuard<'_, ImageCache> {
        lock(&self.images)
    }

    /// Adds a warning, unless it is a repeat. It names the drawing if it names no other file.
    pub fn warn(&self, warning: Error) {
        let (warning, mut warnings) = (warning.in_file(self.path), lock(&self.warnings));
        if warnings.len() < 2 * limits::SVG_WARNINGS && !warnings.contains(&warning) {
            warnings.push(warning.clone());
            lock(&self.files).warnings.push(warning);
        }
    }

    /// The value, or else `None` and a warning that `what` is left out.
    pub fn optional<T>(&self, result: Result<T>, what: &str) -> Option<T> {
        result.map_err(|error| self.warn(error.with_suffix(&format!("; this {what} is left out")))).ok()
    }

    pub fn spend(&self, weight: u64) -> Result<()> {
        let limit = limits::SVG_BYTES as u64;
        // A file is charged for its bytes, and again for what they expand to.
        if self.weight.fetch_add(weight, Ordering::Relaxed) + weight > 2 * limit {
            return Err(Error::too_large(format!("SVG images expand the drawing to over {} MiB", limit >> 20)));
        }
        Ok(())
    }

    /// Opens the file that `link` refers to, from the drawing `name`, which `depth` other drawings enclose as an image.
    pub fn follow(&self, link: &str, (name, depth): (&Path, usize)) -> LinkedFile {
        let link = link.trim();
        let shown: String = link.chars().take(60).collect();
        let refusal = |message: String| (name.to_owned(), Err(Error::new(ErrorKind::Unsupported, message)));
        match link.split_once(':').map(|(scheme, rest)| (scheme.to_ascii_lowercase(), rest)) {
            _ if link.is_empty() || link.starts_with('#') => refusal(format!("the link `{shown}` names no file")),
            Some((scheme, _)) if scheme == "data" => refusal("the data in a link is damaged".to_owned()),
            Some((scheme, rest)) if scheme != "file" && rest.starts_with("//") => {
                refusal(format!("{shown} is not fetched: rastr opens only local files"))
            }
            // Browsers have the same rule, and it keeps a drawing from including itself endlessly.
            _ if depth > 0 => refusal(format!("an SVG that is itself an image cannot open {shown}")),
            _ => lock(&self.followed).entry(link.to_owned()).or_insert_with(|| self.open(link)).clone(),
        }
    }

    fn open(&self, link: &str) -> LinkedFile {
        let folder = files::folder_of(self.path);
        let bare = percent_decode_str(link.split(['?', '#']).next().unwrap_or(link)).decode_utf8_lossy();
        let path = Some(files::resolve(folder, link)).filter(|path| path.exists());
        let path = path.unwrap_or_else(|| files::resolve(folder, &bare));
        let bytes = lock(&self.files).read(&path);
        let bytes = bytes.and_then(|bytes| self.images().count_file(&bytes).map(|()| Arc::new(bytes)));
        (path, bytes)
    }
}
