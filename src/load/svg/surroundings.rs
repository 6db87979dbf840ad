//! What a drawing and the SVG images within it share: files, fonts, warnings and limits.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use percent_encoding::percent_decode_str;

use super::images::Images;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits;
use crate::load::files::{self, Files};
use crate::scene::text::Font;

/// usvg calls back through shared references, and so the locks. Only one thread ever takes them.
pub(super) struct Surroundings<'a> {
    pub path: &'a Path,
    /// Those that the scene or the command line adds.
    pub fonts: &'a [Font],
    files: Mutex<Files>,
    followed: Mutex<HashMap<String, Followed>>,
    images: Mutex<Images>,
    warnings: Mutex<Vec<Error>>,
    /// In the bytes that it would all take to write out.
    weight: AtomicU64,
}

/// What names a file in messages, and its content.
type Followed = (PathBuf, Result<Arc<Vec<u8>>>);

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Surroundings<'a> {
    pub fn new(path: &'a Path, fonts: &'a [Font], files: Files) -> Self {
        let (followed, images, warnings, weight) = Default::default();
        Self { path, fonts, files: Mutex::new(files), followed, images, warnings, weight }
    }

    pub fn into_files(self) -> Files {
        self.files.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn images(&self) -> MutexGuard<'_, Images> {
        lock(&self.images)
    }

    /// A warning is given once. It names the drawing, unless it names a file already.
    pub fn warn(&self, warning: Error) {
        let (warning, mut warnings) = (warning.in_file(self.path), lock(&self.warnings));
        if warnings.len() < 2 * limits::SVG_WARNINGS && !warnings.contains(&warning) {
            warnings.push(warning.clone());
            lock(&self.files).warnings.push(warning);
        }
    }

    /// The value, or else a warning that the drawing is without `what`.
    pub fn optional<T>(&self, result: Result<T>, what: &str) -> Option<T> {
        result.map_err(|error| self.warn(error.continued(&format!("; the drawing is without this {what}")))).ok()
    }

    pub fn spend(&self, weight: u64) -> Result<()> {
        let limit = limits::SVG_BYTES as u64;
        // A file is charged for its bytes, and again for what they expand to.
        if self.weight.fetch_add(weight, Ordering::Relaxed) + weight > 2 * limit {
            return Err(Error::too_large(format!("SVG images expand the drawing to over {} MiB", limit >> 20)));
        }
        Ok(())
    }

    /// The file that `link` means, in a drawing of this name that is an image of so many others.
    pub fn follow(&self, link: &str, (name, depth): (&Path, usize)) -> Followed {
        let link = link.trim();
        let shown: String = link.chars().take(60).collect();
        let refusal = |message: String| (name.to_owned(), Err(Error::new(ErrorKind::Unsupported, message)));
        match link.split_once(':').map(|(scheme, rest)| (scheme.to_ascii_lowercase(), rest)) {
            _ if link.is_empty() || link.starts_with('#') => refusal(format!("the link `{shown}` names no file")),
            Some((scheme, _)) if scheme == "data" => refusal("the data in a link is damaged".to_owned()),
            Some((scheme, rest)) if scheme != "file" && rest.starts_with("//") => {
                refusal(format!("{shown} is not fetched"))
            }
            // So it is in browsers, and so no drawing can hold itself without end.
            _ if depth > 0 => refusal(format!("an SVG that is itself an image cannot open {shown}")),
            _ => lock(&self.followed).entry(link.to_owned()).or_insert_with(|| self.open(link)).clone(),
        }
    }

    fn open(&self, link: &str) -> Followed {
        let folder = files::folder_of(self.path);
        let bare = percent_decode_str(link.split(['?', '#']).next().unwrap_or(link)).decode_utf8_lossy();
        let path = Some(files::resolve(folder, link)).filter(|path| path.exists());
        let path = path.unwrap_or_else(|| files::resolve(folder, &bare));
        let bytes = lock(&self.files).read(&path);
        let bytes = bytes.and_then(|bytes| self.images().count_file(&bytes).map(|()| Arc::new(bytes)));
        (path, bytes)
    }
}
