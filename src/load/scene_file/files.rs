//! A scene's own file, and those that it includes and uses. All are parsed, once each, before any is read.

use std::cell::{Cell, OnceCell};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::assets::Assets;
use super::findings::Findings;
use super::keys::INCLUDE;
use super::{kinds, parts, syntax};
use crate::base::error::{Error, ErrorKind, Referrer, Result};
use crate::base::hints::WINDOWS_PATH;
use crate::base::limits;
use crate::load::files::{folder_of, identity};
use crate::scene::SourceFile;

/// Keeps the texts that parsed files borrow, while more are added.
pub(super) struct TextArena {
    slots: Vec<OnceCell<Arc<str>>>,
    used: Cell<usize>,
}

impl TextArena {
    pub fn new() -> Self {
        // A file with a syntax error has a mended text too.
        Self { slots: vec![OnceCell::new(); 2 * (limits::SCENE_FILES + 1)], used: Cell::new(0) }
    }

    pub fn keep(&self, text: impl Into<Arc<str>>) -> &Arc<str> {
        self.slots[self.used.replace(self.used.get() + 1)].get_or_init(|| text.into())
    }
}

/// A parsed scene file.
pub(super) struct SceneFile<'a> {
    pub text: &'a str,
    pub path: Option<PathBuf>,
    pub root: DeTable<'a>,
    /// The first bytes of the values that stand in for those with a syntax error.
    stand_ins: Vec<usize>,
    /// The files that it includes at any depth, each once and after those that it includes, and last the file itself.
    pub layers: Vec<Layer>,
    /// The file of each `[[use]]` that could be parsed, by the first byte of the value that names it.
    pub parts: HashMap<usize, usize>,
    /// The number of `[[use]]` tables that it has, with those of its parts, and so on.
    uses: u64,
    /// The longest chain of files below it.
    depth: usize,
}

/// One of the files whose tables make up a scene or a part.
pub(super) struct Layer {
    pub file: usize,
    pub source: Arc<SourceFile>,
}

impl<'a> SceneFile<'a> {
    /// A file that refers to no other, and is the first of its list.
    pub fn alone(text: &'a Arc<str>, root: DeTable<'a>) -> Self {
        let source = Arc::new(SourceFile { text: Arc::clone(text), path: None, chain: Vec::new() });
        let layers = vec![Layer { file: 0, source }];
        Self { text, path: None, root, stand_ins: Vec::new(), layers, parts: HashMap::new(), uses: 0, depth: 0 }
    }

    pub fn is_stand_in(&self, at: usize) -> bool {
        self.stand_ins.contains(&at)
    }

    pub fn has_syntax_errors(&self) -> bool {
        !self.stand_ins.is_empty()
    }
}

/// Parses the scene `text` and the files that it refers to. The scene's own comes last. `None` if it cannot be read.
pub(super) fn parse_all<'a>(
    text: &str,
    path: Option<&Path>,
    arena: &'a TextArena,
    assets: &mut Assets,
    findings: &Findings,
) -> Option<Vec<SceneFile<'a>>> {
    let open = Vec::from_iter(path.map(|path| (identity(path), path.to_owned())));
    let mut parser = FileParser { arena, assets, files: Vec::new(), known: HashMap::new(), open };
    parser.add(arena.keep(text), path, true, findings).map(|_| parser.files)
}

struct FileParser<'a, 'b> {
    arena: &'a TextArena,
    assets: &'b mut Assets,
    files: Vec<SceneFile<'a>>,
    /// The index of each file that has been tried, by its canonical path. `None` is one that cannot be read.
    known: HashMap<PathBuf, Option<usize>>,
    /// The canonical and the written path of each file that waits for those that it refers to.
    open: Vec<(PathBuf, PathBuf)>,
}

impl<'a> FileParser<'a, '_> {
    fn add(&mut self, text: &'a Arc<str>, path: Option<&Path>, is_own: bool, findings: &Findings) -> Option<usize> {
        let own_path = path.filter(|_| !is_own).map(Path::to_owned);
        let source = Arc::new(SourceFile { text: Arc::clone(text), path: own_path, chain: Vec::new() });
        let report = |error: Error| findings.report(source.path.iter().fold(error, |error, it| error.in_file(it)));
        let (root, stand_ins) = syntax::parse_all(text, &kinds::ROOT, self.arena, report)?;
        let mut file = SceneFile { path: path.map(Path::to_owned), stand_ins, ..SceneFile::alone(text, root) };
        let (mut layers, mut is_whole) = (Vec::<Layer>::new(), true);
        for name in included_names(&file.root) {
            let referrer = || Referrer::new("included", path, text, name.span().start);
            let included = self.follow(&file, &source, name, &referrer, findings);
            is_whole &= included.is_some();
            for layer in included.iter().flat_map(|&index| &self.files[index].layers) {
                if layers.iter().all(|known| known.file != layer.file) {
                    let SourceFile { text, path, chain } = &*layer.source;
                    let chain = chain.iter().cloned().chain([referrer()]).collect();
                    let source = Arc::new(SourceFile { text: Arc::clone(text), path: path.clone(), chain });
                    layers.push(Layer { file: layer.file, source });
                }
            }
        }
        let mut parts = HashMap::new();
        for name in part_names(&file.root).take_while(|_| !findings.is_full()) {
            let referrer = || Referrer::new("used", path, text, name.span().start);
            let Some(part) = self.follow(&file, &source, name, &referrer, findings) else { continue };
            file.uses += 1 + self.files[part].layers.iter().map(|layer| self.files[layer.file].uses).sum::<u64>();
            if file.uses > limits::COPIES {
                let message = format!("with the parts within them, there are over {} parts", limits::COPIES);
                findings.report(source.mark(Error::too_large(message).with_hint("use fewer"), name.span()));
                return None;
            }
            parts.insert(name.span().start, part);
        }
        let below = layers.iter().map(|layer| &layer.file).chain(parts.values());
        file.depth = below.map(|&index| self.files[index].depth + 1).max().unwrap_or(0);
        layers.push(Layer { file: self.files.len(), source });
        // Without the variables of an included file, most of this one would seem to be wrong.
        is_whole.then(|| {
            self.files.push(SceneFile { layers, parts, ..file });
            self.files.len() - 1
        })
    }

    /// Parses the file that the value `name` of `file` refers to, unless that has been done.
    fn follow(
        &mut self,
        file: &SceneFile<'_>,
        source: &SourceFile,
        name: &Spanned<DeValue<'_>>,
        referrer: &dyn Fn() -> Referrer,
        findings: &Findings,
    ) -> Option<usize> {
        if file.is_stand_in(name.span().start) || findings.is_full() {
            return None;
        }
        let folder = file.path.as_deref().map_or(Path::new(""), folder_of);
        let opened = self.open(folder, name.get_ref()).map_err(|error| source.mark(error, name.span()));
        let (path, real, text) = findings.ok(opened)?;
        if let Some(&known) = self.known.get(&real) {
            return known;
        }
        let inner = Findings::default();
        self.known.insert(real.clone(), None);
        self.open.push((real.clone(), path.clone()));
        let index = self.add(self.arena.keep(text), Some(&path), false, &inner);
        self.open.pop();
        self.known.insert(real, index);
        findings.absorb(inner, |error, _| error.through(referrer()));
        index
    }

    /// The path, the canonical path and the text of the file that `name` refers to.
    fn open(&mut self, folder: &Path, name: &DeValue<'_>) -> Result<(PathBuf, PathBuf, Arc<str>)> {
        let Some(name) = name.as_str().filter(|name| !name.trim().is_empty()) else {
            return Err(Error::invalid("this is not a file's name").with_hint("write one in quotes: \"palette.toml\""));
        };
        if name.contains(char::is_control) {
            return Err(Error::invalid("a backslash in double quotes").with_hint(WINDOWS_PATH));
        }
        let (path, text) = self.assets.scene_text(folder, name);
        let text = text.map_err(|cause| {
            let error = Error::new(cause.kind(), format!("{}: {}", path.display(), cause.message()));
            error.with_hint(cause.hint().unwrap_or("a path starts at the folder of the file that names it"))
        })?;
        let real = identity(&path);
        if let Some(start) = self.open.iter().position(|(own, _)| *own == real) {
            let paths = self.open[start..].iter().map(|(_, path)| path).chain([&path]);
            let names: Vec<_> = paths.map(|path| path.file_name().unwrap_or_default().to_string_lossy()).collect();
            let error = Error::invalid(format!("the files go in a circle: {}", names.join(" → ")));
            return Err(error.with_hint("move what they share to a file that refers to none of them"));
        }
        let below = self.known.get(&real).map_or(0, |known| known.map_or(0, |index| self.files[index].depth));
        let excess = if self.open.len() + below > limits::SCENE_DEPTH {
            format!("the files nest over {} deep", limits::SCENE_DEPTH)
        } else if self.known.len() >= limits::SCENE_FILES && !self.known.contains_key(&real) {
            format!("the scene refers to over {} scene files", limits::SCENE_FILES)
        } else {
            return Ok((path, real, text));
        };
        Err(Error::new(ErrorKind::TooLarge, excess).with_hint("merge some of them"))
    }
}

/// The items of `include`, which may also be one name alone.
fn included_names<'a>(root: &'a DeTable<'a>) -> &'a [Spanned<DeValue<'a>>] {
    root.get(INCLUDE.name).map_or(&[], |node| node.get_ref().as_array().map_or(std::slice::from_ref(node), |it| it))
}

/// The `file` of each `[[use]]`. What is wrong with such a table is found when it is read.
fn part_names<'a>(root: &'a DeTable<'a>) -> impl Iterator<Item = &'a Spanned<DeValue<'a>>> {
    let tables = root.get(parts::SECTION.name).and_then(|node| node.get_ref().as_array()).into_iter().flatten();
    tables.filter_map(|table| table.get_ref().as_table()?.get(parts::FILE.name)).filter(|it| it.get_ref().is_str())
}
