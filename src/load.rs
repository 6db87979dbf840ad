//! Loading files, which no other module reads. A scene file, a model or an SVG drawing becomes a scene.

mod default_look;
mod double_byte;
mod file_source;
mod files;
mod formats;
mod image;
mod metadata;
mod missing_feature;
mod model;
mod model_file;
#[cfg(feature = "results")]
mod npy;
mod overlay;
mod plot;
mod scene_file;
mod scene_options;
#[cfg(feature = "ansi")]
mod screen;
#[cfg(feature = "glsl")]
mod shader;
#[cfg(feature = "svg")]
mod svg;
mod table;
mod text;
mod unsupported;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use self::default_look::Standalone;
pub(crate) use self::file_source::FileSource;
pub(crate) use self::files::{FileReader, folder_of, unreadable};
pub(crate) use self::formats::format_names;
#[cfg(feature = "cli")]
pub(crate) use self::formats::z_up_format_names;
use self::formats::{Format, Reader};
#[cfg(feature = "cli")]
pub(crate) use self::image::picture::{PicturePixels, read_pixels};
pub(crate) use self::metadata::FileMetadata;
#[cfg(not(feature = "svg"))]
use self::missing_feature::svg;
#[cfg(feature = "cli")]
pub(crate) use self::model::vtk::{TimeStep, time_steps};
pub(crate) use self::plot::{LogAxes, PlotOptions};
use self::scene_file::Assets;
#[cfg(feature = "cli")]
pub(crate) use self::scene_file::handles;
pub(crate) use self::scene_file::{
    EditTarget, SIZE_SEPARATORS, STARTER, SceneOutline, Slider, SnapshotTable, SourceText, VariableOverride,
    parse_color, schema, unknown_setting,
};
pub(crate) use self::scene_options::{Flag, SceneOptions, ViewChoice};
#[cfg(feature = "svg")]
pub use self::svg::Svg;
use self::table::ReadTable;
pub(crate) use self::table::{RowStream, TableReader, seconds_of};
pub(crate) use self::text::decode;
use crate::base::error::{Error, Result};
use crate::base::plural::count;
use crate::scene::plot::Plot;
use crate::scene::{Object, Scene};

/// The kind of file that a scene was made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileKind {
    Scene,
    Model,
    Drawing,
    /// A picture, or an array that is shown as one.
    Image,
    Shader,
    Table,
    /// A program's screen, from its ANSI text.
    Screen,
}

/// Whether the name is that of a scene, a model or a drawing.
pub(crate) fn is_viewable(path: &Path) -> bool {
    formats::by_extension(path).is_some() && !is_picture(path) || is_sog_meta(path)
}

/// Whether a file is the `meta.json` of a folder of splats. Many other things have a file of that name.
fn is_sog_meta(path: &Path) -> bool {
    path.ends_with("meta.json") && path.with_file_name("means_l.webp").is_file()
}

/// Whether the extension is that of a picture. Beside other files in a folder, it is most often their texture.
pub(crate) fn is_picture(path: &Path) -> bool {
    formats::by_extension(path).is_some_and(|format| format.kind() == FileKind::Image)
}

/// Whether a file is read as a picture, by its name or else by its content.
#[cfg(feature = "cli")]
pub(crate) fn holds_picture(bytes: &[u8], path: &Path) -> bool {
    formats::by_extension(path).map_or_else(|| image::picture::recognizes(bytes), |_| is_picture(path))
}

pub(crate) fn is_shader(path: &Path) -> bool {
    formats::by_extension(path).is_some_and(|format| format.kind() == FileKind::Shader)
}

pub(crate) fn is_screen(path: &Path) -> bool {
    formats::by_extension(path).is_some_and(|format| format.kind() == FileKind::Screen)
}

/// Whether the name is that of a model.
pub(crate) fn is_model(path: &Path) -> bool {
    formats::by_extension(path).is_some_and(|format| format.kind() == FileKind::Model) || is_sog_meta(path)
}

/// A loaded file: its scene, and what else the commands need to know about it.
#[derive(Clone, Debug)]
pub(crate) struct LoadedScene {
    pub scene: Scene,
    pub kind: FileKind,
    pub snapshot: SnapshotTable,
    /// The source text, if the file is a scene file or a shader.
    pub text: Option<SourceText>,
    /// The model or drawing, if the file is one.
    standalone: Option<Standalone>,
}

/// Makes the scene of a shader, and its sliders, with these values for its uniforms.
type SceneOfSettings = Arc<dyn Fn(&[VariableOverride]) -> Result<(Scene, Vec<Slider>)> + Send + Sync>;

/// What a reader made of a file.
enum FileContent {
    Scene(Box<LoadedScene>),
    Standalone(Standalone),
}

/// Loads scenes, and keeps the models, textures and drawings of the last one until their files change.
#[derive(Clone, Default)]
pub(crate) struct Loader {
    assets: Assets,
    settings: Vec<VariableOverride>,
    pub scene_options: SceneOptions,
    /// How to plot a file. With this, every file is read as a table.
    pub plot: Option<PlotOptions>,
    /// The columns and rows of the terminal that ANSI text is run on.
    pub terminal_size: Option<(u32, u32)>,
}

impl Loader {
    /// A loader that gives these values to the variables of every scene.
    pub fn with_variables(settings: &[VariableOverride]) -> Self {
        Self { settings: settings.to_vec(), ..Self::default() }
    }

    /// Makes the loader apply these options to every scene.
    pub fn with_options(mut self, scene_options: SceneOptions) -> Self {
        self.assets.extra_fonts.clone_from(&scene_options.fonts);
        Self { scene_options, ..self }
    }

    /// Makes the loader expect to read its tables again as they grow.
    pub fn following(mut self) -> Self {
        self.assets.is_following = true;
        self
    }

    pub fn load(&mut self, path: &Path) -> Result<LoadedScene> {
        self.assets.begin();
        if self.plot.is_some() || formats::is_table(path, &mut self.assets.files) {
            let content = self.assets.table_at(path).and_then(|read| self.plot_of(&read, path));
            return self.finish(content, path);
        }
        let format = formats::by_extension(path);
        format.map_or(Ok(()), |format| self.check_settings(format.kind(), path))?;
        let content = match format.filter(|format| format.kind() == FileKind::Model && !format.may_be_image) {
            Some(format) => {
                self.assets.mesh_at(path).map(|mesh| FileContent::Standalone(Standalone::Model(mesh, format)))
            }
            None => self.assets.files.read(path).and_then(|bytes| self.read(&bytes, path)),
        };
        self.finish(content, path)
    }

    /// Loads a file from memory. `name` stands for it in messages, and locates the files that it refers to.
    pub fn load_bytes(&mut self, bytes: &[u8], name: &Path) -> Result<LoadedScene> {
        if self.plot.is_some() {
            let mut reader = TableReader::default();
            let read =
                bytes.chunks(1 << 20).try_for_each(|block| reader.push(block)).and_then(|()| reader.table(false));
            return self.load_table(read, name);
        }
        self.assets.begin();
        let content = self.read(bytes, name);
        self.finish(content, name)
    }

    /// Plots the rows that have arrived so far.
    pub fn load_rows(&mut self, rows: &RowStream, name: &Path) -> Result<LoadedScene> {
        self.load_table(rows.table(), name)
    }

    fn load_table(&mut self, read: Result<ReadTable>, name: &Path) -> Result<LoadedScene> {
        self.assets.begin();
        let content = read.inspect(|read| self.assets.warn_of(read, name)).and_then(|read| self.plot_of(&read, name));
        self.finish(content, name)
    }

    fn plot_of(&mut self, read: &ReadTable, path: &Path) -> Result<FileContent> {
        self.check_settings(FileKind::Table, path)?;
        let mut warnings = Vec::new();
        let options = self.plot.clone().unwrap_or_default();
        let plot = options.plot(&read.table, &mut warnings).map_err(|(_, error)| error)?;
        if read.table.rows == 0 && !self.assets.is_following {
            return Err(Error::invalid("the table has no rows"));
        }
        self.assets.files.warnings.extend(warnings.into_iter().map(|warning| warning.in_file(path)));
        let plot = Plot { is_waiting: read.is_waiting, ..plot };
        let plots = if options.needs_one_axis() { vec![Object::plot(plot)] } else { plot::panels(&plot) };
        Ok(FileContent::Standalone(Standalone::Table(read.table.clone(), plots)))
    }

    /// Reads the bytes of a file that is not a scene.
    pub fn read_file(&mut self, path: &Path) -> Result<Vec<u8>> {
        self.assets.begin();
        self.assets.files.read(path)
    }

    /// Sets where the loads from now on get their bytes.
    pub fn set_file_source(&mut self, file_source: FileSource) {
        self.assets.files.file_source = file_source;
    }

    /// Every file that the last load read or looked for, also where it failed.
    pub fn used(&self) -> &[PathBuf] {
        &self.assets.files.used
    }

    /// The files of [`Self::used`] that are tables.
    pub fn tables(&self) -> &[PathBuf] {
        &self.assets.files.tables
    }

    fn read(&mut self, bytes: &[u8], path: &Path) -> Result<FileContent> {
        let format = formats::detect(bytes, path)?;
        self.check_settings(format.map_or(FileKind::Scene, Format::kind), path)?;
        let named = |error| formats::other_markup(bytes, path).unwrap_or(error);
        let standalone = match format.map(|format| (format, format.reader)) {
            None | Some((_, Reader::Scene)) => return Ok(FileContent::Scene(Box::new(self.read_scene(bytes, path)?))),
            Some((_, Reader::Image)) => Standalone::Image(image::picture::read(bytes, path, &mut self.assets.files)?),
            #[cfg(feature = "results")]
            Some((_, Reader::Model(_)))
                if npy::recognizes(bytes)
                    && let Some(image) = image::array::read(bytes, path, &mut self.assets.files, true)? =>
            {
                Standalone::Image(image)
            }
            Some((_, Reader::Model(_))) => {
                let format = formats::detect_model(bytes, path)?;
                let mesh = model_file::read_as(format, bytes, path, &mut self.assets.files);
                Standalone::Model(mesh.map_err(named)?, format)
            }
            Some((format, Reader::Drawing(read))) => {
                let (read, fonts) = (format.require(read)?, self.assets.load_extra_fonts()?);
                Standalone::Drawing(Arc::new(read(bytes, path, &fonts, &mut self.assets.files).map_err(named)?))
            }
            Some((format, Reader::Screen(read))) => {
                format.require(read)?(bytes, path, self.terminal_size, &mut self.assets.files)?
            }
            Some((format, Reader::Shader(read))) => {
                let scene_of = format.require(read)?(bytes, path, &mut self.assets.files)?;
                let ((scene, sliders), snapshot) = (scene_of(&self.settings)?, SnapshotTable::default());
                let text = Some(SourceText::of_shader(bytes, path, sliders, &self.settings, scene_of));
                let loaded = LoadedScene { scene, kind: FileKind::Shader, snapshot, text, standalone: None };
                return Ok(FileContent::Scene(Box::new(loaded)));
            }
        };
        Ok(FileContent::Standalone(standalone))
    }

    /// Refuses values for variables unless the file is a scene file or a shader, since no other kind has any.
    fn check_settings(&self, kind: FileKind, path: &Path) -> Result<()> {
        let unknown = self.settings.first().filter(|_| !matches!(kind, FileKind::Scene | FileKind::Shader));
        unknown.map_or(Ok(()), |(name, _)| Err(unknown_setting(name, &[]).in_file(path)))
    }

    fn read_scene(&mut self, bytes: &[u8], path: &Path) -> Result<LoadedScene> {
        let text = text::decode(bytes);
        if text.contains('\0') {
            return Err(formats::not_a_scene(bytes, path).unwrap_or_else(unsupported::unknown));
        }
        let mut read = |text: &str| scene_file::read(text, Some(path), &self.settings, &mut self.assets);
        let (mut scene, snapshot, sliders) = read(&text).map_err(|error| {
            let wrong_kind = formats::not_a_scene(bytes, path);
            wrong_kind.or_else(|| double_byte::encoding_error(bytes, &error, |text| read(text).err())).unwrap_or(error)
        })?;
        double_byte::explain_missing_files(bytes, &mut scene.warnings);
        let text = SourceText::new(bytes, path, &scene, sliders, &self.settings, &self.assets);
        Ok(LoadedScene { scene, kind: FileKind::Scene, snapshot, text: Some(text), standalone: None })
    }

    /// Turns what was read into the finished scene, with its warnings and the command line's options.
    fn finish(&mut self, content: Result<FileContent>, path: &Path) -> Result<LoadedScene> {
        let mut seen = HashSet::new();
        self.assets.files.used.retain(|path| seen.insert(path.clone()));
        // A broken save keeps the cache, for the save that mends it.
        let content = content.map_err(|error| error.in_file(path))?;
        self.assets.sweep();
        let mut loaded = match content {
            FileContent::Scene(loaded) => *loaded,
            FileContent::Standalone(standalone) => LoadedScene::of_standalone(standalone),
        };
        loaded.scene.source = Some(path.to_owned());
        loaded.scene.warnings.append(&mut self.assets.files.warnings);
        if loaded.kind == FileKind::Model {
            warn_of_outliers(&mut loaded.scene);
        }
        let unused_flag = self.scene_options.apply(&mut loaded.scene).map_err(|error| error.in_file(path))?;
        loaded.scene.warnings.extend(unused_flag);
        Ok(loaded)
    }
}

/// Warns if the camera that frames a point cloud leaves some of its points out.
fn warn_of_outliers(scene: &mut Scene) {
    for object in &scene.objects {
        let cloud = object.mesh_instance().and_then(|it| it.cloud.as_ref());
        let Some(outliers @ 1..) = cloud.map(|cloud| cloud.outliers) else { continue };
        let warning = Error::invalid(format!("the view leaves out {} far from the rest", count(outliers, "point")));
        let warning = object.overlaid_file().into_iter().fold(warning, |it, file| it.in_file(file.as_ref()));
        scene.warnings.push(scene.with_file(warning.with_hint("zoom out in the viewer to see them")));
    }
}

impl Scene {
    /// Loads a scene file. A model, an SVG drawing or a GLSL shader becomes a scene that shows it.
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

    /// Loads a scene file, with other values for some of its `[vars]`. A value is written as for `--set`:
    /// a number, an expression, a point such as `10,20`, or a colour.
    ///
    /// ```no_run
    /// let scene = rastr::Scene::load_with("clock.toml", [("speed", 60)])?;
    /// # Ok::<(), rastr::Error>(())
    /// ```
    ///
    /// # Errors
    /// If [`Scene::load`] would fail, or the scene has no such variable.
    pub fn load_with<'a>(
        path: impl AsRef<Path>,
        variables: impl IntoIterator<Item = (&'a str, impl ToString)>,
    ) -> Result<Self> {
        let settings: Vec<_> =
            variables.into_iter().map(|(name, value)| (name.to_owned(), value.to_string())).collect();
        Loader::with_variables(&settings).load(path.as_ref()).map(|loaded| loaded.scene)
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
