//! The one door through which files are read. A scene file, a model or an SVG drawing becomes a scene.

mod bare;
mod double_byte;
mod file_source;
mod files;
mod image;
#[cfg(not(all(feature = "compression", feature = "svg")))]
mod lacking;
mod metadata;
mod model;
mod scene_file;
mod scene_options;
#[cfg(feature = "svg")]
mod svg;
mod text;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

pub(crate) use self::file_source::FileSource;
pub(crate) use self::files::{Files, folder_of, unreadable};
#[cfg(not(feature = "svg"))]
use self::lacking::svg;
pub(crate) use self::metadata::FileMetadata;
use self::model::{Format, foreign};
use self::scene_file::Assets;
pub(crate) use self::scene_file::{
    SIZE_SEPARATORS, STARTER, Setting, Slider, Slot, SnapshotTable, SourceText, parse_color, schema,
};
pub(crate) use self::scene_options::SceneOptions;
#[cfg(feature = "svg")]
pub use self::svg::Svg;
pub(crate) use self::text::decode;
use crate::base::error::{Error, Result};
use crate::base::plural::count;
use crate::scene::Scene;
use crate::scene::cloud::Cloud;

/// What a scene was made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Scene,
    Model,
    Drawing,
}

impl Kind {
    fn of_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "toml" => Some(Self::Scene),
            "svg" | "svgz" => Some(Self::Drawing),
            _ => Format::of_path(path).map(|_| Self::Model),
        }
    }

    /// By extension, or else by content. A kind of model that is not read is an error.
    fn of(bytes: &[u8], path: &Path) -> Result<Self> {
        if let Some(kind) = Self::of_path(path) {
            Ok(kind)
        } else if let Some(error) = foreign::of_content(bytes) {
            Err(error)
        } else if let Some(error) = foreign::of_path(path).filter(|_| Format::sniff(bytes).is_none()) {
            Err(error)
        } else if svg::sniff(bytes) {
            Ok(Self::Drawing)
        } else {
            let format = Format::sniff(bytes).or_else(|| Format::guess(bytes, path));
            Ok(if format.is_some() { Self::Model } else { Self::Scene })
        }
    }
}

/// Whether the extension is that of a scene, a model or a drawing.
pub(crate) fn is_viewable(path: &Path) -> bool {
    Kind::of_path(path).is_some()
}

#[derive(Clone, Debug)]
pub(crate) struct Loaded {
    pub scene: Scene,
    pub kind: Kind,
    pub snapshot: SnapshotTable,
    /// Of a scene file.
    pub text: Option<SourceText>,
}

/// Loads scenes, and keeps the models, textures and drawings of the last one until their files change.
#[derive(Clone, Default)]
pub(crate) struct Loader {
    assets: Assets,
    settings: Vec<Setting>,
    pub scene_options: SceneOptions,
}

impl Loader {
    /// One that gives these values to the variables of every scene.
    pub fn setting(settings: &[Setting]) -> Self {
        Self { settings: settings.to_vec(), ..Self::default() }
    }

    pub fn staged(mut self, scene_options: SceneOptions) -> Self {
        self.assets.extra_fonts.clone_from(&scene_options.fonts);
        Self { scene_options, ..self }
    }

    pub fn load(&mut self, path: &Path) -> Result<Loaded> {
        self.assets.begin();
        let kind = Kind::of_path(path);
        kind.map_or(Ok(()), |kind| self.check_settings(kind, path))?;
        let loaded = if kind == Some(Kind::Model) {
            self.assets.mesh_at(path).map(bare::model).map(|loaded| upright(loaded, Format::of_path(path)))
        } else {
            self.assets.files.read(path).and_then(|bytes| self.read(&bytes, path))
        };
        self.finish(loaded, path)
    }

    /// `name` stands for the file in messages, and locates what it refers to.
    pub fn load_bytes(&mut self, bytes: &[u8], name: &Path) -> Result<Loaded> {
        self.assets.begin();
        let loaded = self.read(bytes, name);
        self.finish(loaded, name)
    }

    /// The bytes of a file that is not a scene.
    pub fn read_file(&mut self, path: &Path) -> Result<Vec<u8>> {
        self.assets.begin();
        self.assets.files.read(path)
    }

    /// Sets where the loads from now on get their bytes.
    pub fn draw_on(&mut self, file_source: FileSource) {
        self.assets.files.file_source = file_source;
    }

    /// Every file that the last load read or looked for, also where it failed.
    pub fn used(&self) -> &[PathBuf] {
        &self.assets.files.used
    }

    fn read(&mut self, bytes: &[u8], path: &Path) -> Result<Loaded> {
        let kind = Kind::of(bytes, path)?;
        self.check_settings(kind, path)?;
        match kind {
            Kind::Model => {
                let format = model::format_of(bytes, path)?;
                let mesh = model::read_as(format, bytes, path, &mut self.assets.files)?;
                Ok(upright(bare::model(mesh), Some(format)))
            }
            Kind::Drawing => self.assets.drawing_in(bytes, path).map(bare::drawing),
            Kind::Scene => self.read_scene(bytes, path),
        }
    }

    /// Only a scene file has variables.
    fn check_settings(&self, kind: Kind, path: &Path) -> Result<()> {
        let unknown = self.settings.first().filter(|_| kind != Kind::Scene);
        unknown.map_or(Ok(()), |(name, _)| Err(scene_file::unknown_setting(name, &[]).in_file(path)))
    }

    fn read_scene(&mut self, bytes: &[u8], path: &Path) -> Result<Loaded> {
        let text = text::decode(bytes);
        if text.contains('\0') {
            return Err(Error::invalid("this is not a scene, a model or an SVG drawing")
                .with_hint("rastr opens TOML scenes, OBJ, STL, PLY, glTF, GLB, 3MF, OFF, XYZ, PTS and SVG"));
        }
        let mut read = |text: &str| scene_file::read(text, Some(path), &self.settings, &mut self.assets);
        let (mut scene, snapshot, sliders) =
            read(&text).map_err(|error| double_byte::blame(bytes, &error, |text| read(text).err()).unwrap_or(error))?;
        double_byte::explain_missing_files(bytes, &mut scene.warnings);
        let text = SourceText::new(bytes, path, sliders, &self.settings, &self.assets);
        Ok(Loaded { scene, kind: Kind::Scene, snapshot, text: Some(text) })
    }

    fn finish(&mut self, loaded: Result<Loaded>, path: &Path) -> Result<Loaded> {
        let mut seen = HashSet::new();
        self.assets.files.used.retain(|path| seen.insert(path.clone()));
        // A broken save keeps the cache, for the save that mends it.
        let mut loaded = loaded.map_err(|error| error.in_file(path))?;
        self.assets.sweep();
        loaded.scene.source = Some(path.to_owned());
        loaded.scene.warnings.append(&mut self.assets.files.warnings);
        if loaded.kind == Kind::Model {
            show_as_cloud(&mut loaded.scene);
        }
        let idle = self.scene_options.apply(&mut loaded.scene).map_err(|error| error.in_file(path))?;
        loaded.scene.warnings.extend(idle);
        Ok(loaded)
    }
}

/// 3MF says that z is up.
fn upright(mut loaded: Loaded, format: Option<Format>) -> Loaded {
    for object in &mut loaded.scene.objects {
        object.z_up |= format == Some(Format::ThreeMf);
    }
    loaded
}

/// Gives a model that was opened by itself the look of a cloud, if it is one. `Object::cloud` is all of that look.
fn show_as_cloud(scene: &mut Scene) {
    let [object] = &mut scene.objects[..] else { return };
    object.cloud = object.as_mesh().filter(|_| !object.is_animated()).and_then(Cloud::of).map(Arc::new);
    if let Some(strays @ 1..) = object.cloud.as_ref().map(|cloud| cloud.strays) {
        let warning = Error::invalid(format!("the view leaves out {} far from the rest", count(strays, "point")));
        scene.warnings.push(scene.with_file(warning.with_hint("zoom out in the viewer to see all")));
    }
}

impl Scene {
    /// Loads a scene file. A model or an SVG drawing becomes a scene that shows it.
    ///
    /// ```no_run
    /// let scene = rastr::Scene::load("teapot.obj")?;
    /// for warning in scene.warnings() {
    ///     eprintln!("{warning}");
    /// }
    /// # Ok::<(), rastr::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the file, or a model or drawing that it names, is unreadable, malformed or beyond a limit.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Loader::default().load(path.as_ref()).map(|loaded| loaded.scene)
    }

    /// Loads a scene file, with other values for some of its `[vars]`. A value is a number or an expression.
    ///
    /// ```no_run
    /// let scene = rastr::Scene::load_with("clock.toml", [("speed", 60)])?;
    /// # Ok::<(), rastr::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Scene::load`], and if the scene has no such variable.
    pub fn load_with<'a>(
        path: impl AsRef<Path>,
        variables: impl IntoIterator<Item = (&'a str, impl ToString)>,
    ) -> Result<Self> {
        let settings: Vec<_> =
            variables.into_iter().map(|(name, value)| (name.to_owned(), value.to_string())).collect();
        Loader::setting(&settings).load(path.as_ref()).map(|loaded| loaded.scene)
    }
}

/// Reads a scene from TOML. The files that it names are relative to the current folder.
///
/// ```
/// let scene: rastr::Scene = r#"
///     [[mesh]]
///     shape = "torus"
///     rotate = [30, "t * 45", 0]
/// "#.parse()?;
/// assert!(scene.is_animated());
/// # Ok::<(), rastr::Error>(())
/// ```
impl FromStr for Scene {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut assets = Assets::default();
        let (mut scene, ..) = scene_file::read(text, None, &[], &mut assets)?;
        scene.warnings.append(&mut assets.files.warnings);
        Ok(scene)
    }
}

#[cfg(test)]
mod tests;
