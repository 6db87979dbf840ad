//! The models, textures, drawings, fonts, tables and other scenes that scenes refer to, kept until their files change.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use crate::base::error::{Error, Result};
use crate::load::files::{self, FileReader};
use crate::load::metadata::FileMetadata;
use crate::load::table::{ReadTable, TableFile};
use crate::load::{FileKind, formats, image, model_file, svg};
use crate::scene::data::DataTable;
use crate::scene::drawing::Drawing;
use crate::scene::text::Font;
use crate::scene::{Image, Mesh, Texture};

/// A cache that serves one load at a time, and notes what that load touched.
#[derive(Clone, Default)]
pub(crate) struct Assets {
    meshes: AssetCache<Mesh>,
    textures: AssetCache<Texture>,
    images: AssetCache<Image>,
    drawings: AssetCache<Arc<Drawing>>,
    fonts: AssetCache<Font>,
    scene_texts: AssetCache<Arc<str>>,
    #[cfg(feature = "glsl")]
    shaders: AssetCache<Arc<crate::glsl::Shader>>,
    #[cfg(feature = "glsl")]
    channel_images: AssetCache<Arc<crate::glsl::ChannelImage>>,
    /// The tables, each with its content if the present load has asked for it.
    tables: HashMap<PathBuf, (TableFile, Option<ReadTable>)>,
    /// The font files that every drawing may use.
    pub extra_fonts: Vec<PathBuf>,
    /// Whether tables are read again as they grow, so that a half-written row is no loss.
    pub is_following: bool,
    /// The files and warnings of the present load.
    pub files: FileReader,
}

impl Assets {
    /// Starts a load.
    pub fn begin(&mut self) {
        self.files = self.files.with_same_source();
        self.meshes.begin();
        self.textures.begin();
        self.images.begin();
        self.drawings.begin();
        self.fonts.begin();
        self.tables.values_mut().for_each(|(_, table)| *table = None);
        self.scene_texts.begin();
        #[cfg(feature = "glsl")]
        {
            self.shaders.begin();
            self.channel_images.begin();
        }
    }

    /// Drops what the present load has not asked for.
    pub fn sweep(&mut self) {
        self.meshes.sweep();
        self.textures.sweep();
        self.images.sweep();
        self.drawings.sweep();
        self.fonts.sweep();
        self.tables.retain(|_, (_, table)| table.is_some());
        self.scene_texts.sweep();
        #[cfg(feature = "glsl")]
        {
            self.shaders.sweep();
            self.channel_images.sweep();
        }
    }

    /// The path of a scene file that another includes or uses, and its text as the parser takes it.
    pub fn scene_text(&mut self, folder: &Path, reference: &str) -> (PathBuf, Result<Arc<str>>) {
        let path = self.scene_texts.resolve(folder, reference);
        let text = self.scene_texts.fetch(&path, &mut self.files, |path, files| {
            let refusal = |hint| Err(Error::invalid("this is not a scene file").with_hint(hint));
            match formats::by_extension(path).map(formats::Format::kind) {
                Some(FileKind::Model) => return refusal("a model goes in the `file` of a [[mesh]]"),
                Some(FileKind::Drawing) => return refusal("a drawing goes in the `file` of an [[svg]]"),
                Some(FileKind::Image) => return refusal("a picture goes in the `file` of an [[image]]"),
                Some(FileKind::Shader) => return refusal("a shader goes in the `file` of a [[shader]]"),
                _ => {}
            }
            let bytes = files.read(path)?;
            let text = crate::load::decode(&bytes);
            if text.contains('\0') || formats::not_a_scene(&bytes, path).is_some() {
                return refusal("a scene file is TOML text");
            }
            Ok(super::syntax::normalize(&text).into())
        });
        (path, text)
    }

    pub fn mesh(&mut self, folder: &Path, reference: &str) -> Result<Mesh> {
        let path = self.meshes.resolve(folder, reference);
        self.mesh_at(&path)
    }

    pub fn mesh_at(&mut self, path: &Path) -> Result<Mesh> {
        self.meshes.fetch(path, &mut self.files, model_file::load)
    }

    pub fn texture(&mut self, folder: &Path, reference: &str) -> Result<Texture> {
        let path = self.textures.resolve(folder, reference);
        self.textures.fetch(&path, &mut self.files, image::read_file)
    }

    pub fn image(&mut self, folder: &Path, reference: &str) -> Result<Image> {
        let path = self.images.resolve(folder, reference);
        self.images.fetch(&path, &mut self.files, image::picture::load)
    }

    /// Loads a CSV or TSV file. If it has only grown since the last load, only its new end is read.
    pub fn table(&mut self, folder: &Path, reference: &str) -> Result<DataTable> {
        self.table_at(&files::resolve(folder, reference)).map(|read| read.table)
    }

    pub fn table_at(&mut self, path: &Path) -> Result<ReadTable> {
        let (file, known) = self.tables.entry(path.to_owned()).or_default();
        if let Some(known) = known {
            return Ok(known.clone());
        }
        let read = file.read(path, &mut self.files).map_err(|error| error.in_file(path))?;
        *known = Some(read.clone());
        self.warn_of(&read, path);
        Ok(read)
    }

    /// Adds a table's warnings to those of the load.
    pub fn warn_of(&mut self, read: &ReadTable, path: &Path) {
        self.files.warnings.extend(read.warnings.iter().map(|warning| warning.clone().in_file(path)));
        if read.is_waiting && !self.is_following {
            self.files.warn(path, "the last row is half written, and is left out");
        }
    }

    #[cfg(feature = "glsl")]
    pub fn shader(&mut self, folder: &Path, reference: &str) -> Result<Arc<crate::glsl::Shader>> {
        let path = self.shaders.resolve(folder, reference);
        self.shaders.fetch(&path, &mut self.files, |path, files| {
            crate::load::shader::compile_file(&files.read(path)?, path, files)
        })
    }

    #[cfg(feature = "glsl")]
    pub fn channel_image(&mut self, folder: &Path, reference: &str) -> Result<Arc<crate::glsl::ChannelImage>> {
        let path = self.channel_images.resolve(folder, reference);
        self.channel_images.fetch(&path, &mut self.files, crate::load::shader::channel_image)
    }

    /// Loads a drawing, whose text may use the fonts in `font_files`.
    pub fn drawing(&mut self, folder: &Path, reference: &str, mut font_files: Vec<PathBuf>) -> Result<Arc<Drawing>> {
        font_files.extend_from_slice(&self.extra_fonts);
        let (path, fonts) = (self.drawings.resolve(folder, reference), self.fonts_at(&font_files)?);
        self.drawings.fetch_with(&(path, font_files.clone()), &mut self.files, |path, files| {
            files.used.extend(font_files);
            svg::read(&files.read(path)?, path, &fonts, files).map(Arc::new)
        })
    }

    /// Loads the fonts that every drawing may use.
    pub fn load_extra_fonts(&mut self) -> Result<Vec<Font>> {
        self.fonts_at(&self.extra_fonts.clone())
    }

    pub fn font(&mut self, folder: &Path, reference: &str) -> Result<Font> {
        let path = self.fonts.resolve(folder, reference);
        self.font_at(&path)
    }

    /// The path of a font, if it can be read.
    pub fn font_file(&mut self, folder: &Path, reference: &str) -> Result<PathBuf> {
        let path = self.fonts.resolve(folder, reference);
        self.font_at(&path).map(|_| path)
    }

    fn font_at(&mut self, path: &Path) -> Result<Font> {
        self.fonts.fetch(path, &mut self.files, |path, files| font_in(files.read(path)?))
    }

    fn fonts_at(&mut self, paths: &[PathBuf]) -> Result<Vec<Font>> {
        paths.iter().map(|path| self.font_at(path)).collect()
    }
}

#[cfg(feature = "text")]
fn font_in(bytes: Vec<u8>) -> Result<Font> {
    Font::from_bytes(bytes)
}

#[cfg(not(feature = "text"))]
fn font_in(_: Vec<u8>) -> Result<Font> {
    Err(crate::load::missing_feature::error("outline fonts", "text"))
}

/// An asset's file, and the further files that it was made with.
type CacheKey = (PathBuf, Vec<PathBuf>);

/// The cached assets of one kind.
#[derive(Clone)]
struct AssetCache<T> {
    entries: HashMap<CacheKey, CacheEntry<T>>,
    /// The entries that the present load has read or found fresh.
    current: HashSet<CacheKey>,
    /// The path that each folder and reference of the present load resolve to.
    resolved: HashMap<(PathBuf, String), PathBuf>,
}

#[derive(Clone)]
struct CacheEntry<T> {
    asset: Result<T>,
    /// Every file that was read or looked for, with its metadata at that time.
    sources: Vec<(PathBuf, Option<FileMetadata>)>,
    warnings: Vec<Error>,
    /// Whether unchanged metadata proves that the files are unchanged.
    can_trust_metadata: bool,
}

impl<T> Default for AssetCache<T> {
    fn default() -> Self {
        Self { entries: HashMap::new(), current: HashSet::new(), resolved: HashMap::new() }
    }
}

impl<T: Clone> AssetCache<T> {
    fn begin(&mut self) {
        self.current.clear();
        self.resolved.clear();
    }

    fn sweep(&mut self) {
        self.entries.retain(|key, _| self.current.contains(key));
    }

    fn resolve(&mut self, folder: &Path, reference: &str) -> PathBuf {
        let entry = self.resolved.entry((folder.to_owned(), reference.to_owned()));
        entry.or_insert_with(|| files::resolve(folder, reference)).clone()
    }

    fn fetch(
        &mut self,
        path: &Path,
        load: &mut FileReader,
        read: impl FnOnce(&Path, &mut FileReader) -> Result<T>,
    ) -> Result<T> {
        self.fetch_with(&(path.to_owned(), Vec::new()), load, read)
    }

    fn fetch_with(
        &mut self,
        key: &CacheKey,
        load: &mut FileReader,
        read: impl FnOnce(&Path, &mut FileReader) -> Result<T>,
    ) -> Result<T> {
        if self.current.insert(key.clone()) {
            // The stale asset goes before the new one is read: both may be huge.
            let kept = self.entries.remove(key).filter(CacheEntry::is_fresh);
            let entry = kept.unwrap_or_else(|| CacheEntry::read(&key.0, load.with_same_source(), read));
            load.used.extend(entry.sources.iter().map(|(path, _)| path.clone()));
            load.warnings.extend_from_slice(&entry.warnings);
            self.entries.insert(key.clone(), entry);
        }
        self.entries[key].asset.clone()
    }
}

impl<T> CacheEntry<T> {
    fn read(path: &Path, mut files: FileReader, read: impl FnOnce(&Path, &mut FileReader) -> Result<T>) -> Self {
        let start = SystemTime::now();
        let asset = read(path, &mut files);
        let sources: Vec<_> = files.used.iter().map(|path| (path.clone(), metadata_of(path))).collect();
        let end = SystemTime::now();
        // A copy in memory may be older than its file's metadata.
        let can_trust_metadata = asset.is_ok()
            && !files.used.iter().any(|path| files.file_source.copies.contains_key(path))
            && !sources.iter().filter_map(|(_, metadata)| *metadata).any(|metadata| changed_near(metadata, start, end));
        let asset = asset.map_err(|error| error.in_file(path));
        Self { asset, sources, warnings: files.warnings, can_trust_metadata }
    }

    fn is_fresh(&self) -> bool {
        self.can_trust_metadata && self.sources.iter().all(|(path, metadata)| metadata_of(path) == *metadata)
    }
}

fn metadata_of(path: &Path) -> Option<FileMetadata> {
    fs::metadata(path).ok().as_ref().map(FileMetadata::new)
}

/// Whether the file changed during a read from `start` to `end`, or so shortly before it that
/// the file system's clock might give the next change the same time.
fn changed_near(metadata: FileMetadata, start: SystemTime, end: SystemTime) -> bool {
    let is_coarse = metadata.changed.duration_since(UNIX_EPOCH).is_ok_and(|age| age.subsec_nanos() == 0);
    let tick = Duration::from_millis(if is_coarse { 2000 } else { 16 });
    (start - tick..end + tick).contains(&metadata.changed)
}
