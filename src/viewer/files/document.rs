//! What the viewer shows: a scene, or the frames of a snapshot.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::DVec2;

use super::stream::suggest_stream;
use crate::base::error::{Error, Result};
use crate::base::printable::printable_path;
use crate::frame::Frame;
use crate::load::{FileKind, LoadedScene, Loader, RowStream, SceneOptions, Slider, SourceText};
use crate::scene::{Canvas, Framing, Image, Scene};
use crate::snapshot::{self, BufferSnapshot, FramesOrBuffer, Snapshot};
use crate::viewer::model::ModelInfo;

/// A file or some bytes to open.
pub(crate) enum Input {
    /// A file, which is watched.
    File(PathBuf),
    /// One or more models to draw in one space. All are watched.
    Overlay(Vec<PathBuf>),
    /// One of two models, by its index, coloured by its distance from the other. Both are watched.
    Distance(Arc<[Self; 2]>, usize),
    /// A built-in scene, or what came on standard input.
    Bytes { name: PathBuf, bytes: Vec<u8> },
    /// The rows of a table, as they come on standard input.
    Rows(Arc<RowStream>),
}

/// The contents of a loaded input.
pub(crate) enum Document {
    Scene {
        scene: Box<Scene>,
        /// The kind of file that the scene was made from.
        kind: FileKind,
        animated: bool,
        scene_options: Box<SceneOptions>,
        /// The model's measurements, if the file is a model.
        model_info: Option<Box<ModelInfo>>,
        /// The file's text, if it is a scene file.
        text: Option<SourceText>,
        /// The cells, if the file is a screen.
        cells: Option<Arc<BufferSnapshot>>,
    },
    /// The frames of a snapshot: one or more.
    Snapshot(Vec<Arc<Frame>>),
}

impl Input {
    pub(crate) fn path(&self) -> &Path {
        match self {
            Self::File(path) | Self::Bytes { name: path, .. } => path,
            Self::Overlay(paths) => &paths[0],
            Self::Distance(pair, side) => pair[*side].path(),
            Self::Rows(_) => Path::new("<stdin>"),
        }
    }

    /// The name for the status line.
    pub(crate) fn title(&self) -> String {
        // Every step of a training run has the same name, as has every SOG. Their folders tell them apart.
        let name = |path: &Path| {
            let is_usual = path.ends_with("point_cloud.ply") || path.ends_with("meta.json");
            let folder = path.parent().and_then(Path::file_name).filter(|_| is_usual);
            printable_path(folder.or(path.file_name()).unwrap_or(path.as_os_str()))
        };
        match self {
            Self::Overlay(paths) if paths.len() == 2 => format!("{} + {}", name(&paths[0]), name(&paths[1])),
            Self::Overlay(paths) if paths.len() > 2 => format!("{} + {} more", name(&paths[0]), paths.len() - 1),
            Self::Distance(pair, side) if pair[0].title() == pair[1].title() => {
                format!("{} {}", ["old", "new"][*side], pair[0].title())
            }
            Self::Distance(pair, side) => format!("{} from {}", pair[*side].title(), pair[1 - side].title()),
            _ => name(self.path()),
        }
    }

    /// The files to watch, given those that a load `used`. The first is the one that every load needs.
    pub(crate) fn files(&self, used: &[PathBuf]) -> Vec<PathBuf> {
        let own = match self {
            Self::File(path) => vec![path.clone()],
            Self::Overlay(paths) => paths.clone(),
            Self::Distance(pair, _) => pair.iter().flat_map(|input| input.files(&[])).collect(),
            _ => Vec::new(),
        };
        let others = used.iter().filter(|_| !self.is_snapshot()).cloned();
        own.into_iter().chain(others).collect()
    }

    pub(crate) fn read(&self, loader: &mut Loader) -> Result<Document> {
        let snapshot = |bytes: &[u8]| match Snapshot::from_bytes(bytes, self.path())?.0 {
            FramesOrBuffer::Frames(it) => Ok(Document::Snapshot(it.timed.into_iter().map(|it| it.1.into()).collect())),
            FramesOrBuffer::Buffer(cells) => Ok(Document::new(LoadedScene::of_cells(cells)?, SceneOptions::default())),
        };
        let loaded = match (self, self.is_snapshot()) {
            (Self::File(path), true) => return snapshot(&loader.read_file(path)?),
            (Self::Bytes { bytes, .. }, true) => return snapshot(bytes),
            _ => self.load(loader)?,
        };
        Ok(Document::new(loaded, loader.scene_options.clone()))
    }

    /// Loads an input that is not a snapshot.
    pub(crate) fn load(&self, loader: &mut Loader) -> Result<LoadedScene> {
        match self {
            Self::File(path) => loader.load(path),
            Self::Overlay(paths) => loader.load_overlay(paths),
            Self::Distance(pair, side) => super::distance::load(pair, *side, loader),
            Self::Bytes { name, bytes } => loader.load_bytes(bytes, name).map_err(|error| suggest_stream(bytes, error)),
            Self::Rows(rows) => loader.load_rows(rows, self.path()),
        }
    }

    /// Whether the input is a snapshot. This reads no file.
    pub(crate) fn is_snapshot(&self) -> bool {
        match self {
            Self::File(path) => {
                path.extension().is_some_and(|it| it.eq_ignore_ascii_case(snapshot::EXTENSION))
                    || snapshot::is_pending(path)
            }
            Self::Bytes { bytes, .. } => snapshot::is_snapshot(bytes),
            Self::Overlay(_) | Self::Distance(..) | Self::Rows(_) => false,
        }
    }
}

impl Document {
    pub fn new(loaded: LoadedScene, scene_options: SceneOptions) -> Self {
        let cells = loaded.cells().cloned();
        let LoadedScene { scene, kind, text, .. } = loaded;
        let measure = || (kind == FileKind::Model).then(|| ModelInfo::of(&scene)).flatten().map(Box::new);
        let (model_info, ()) = rayon::join(measure, || scene.prepare());
        let (animated, mut scene) = (scene.is_animated(), scene);
        if kind == FileKind::Model && !scene_options.sets_camera() {
            scene.camera.framing = Framing::Turntable;
        }
        Self::Scene {
            scene: Box::new(scene),
            kind,
            animated,
            scene_options: Box::new(scene_options),
            model_info,
            text,
            cells,
        }
    }

    pub fn scene(&self) -> Option<&Scene> {
        match self {
            Self::Scene { scene, .. } => Some(scene),
            Self::Snapshot(_) => None,
        }
    }

    /// The size of a drawing or an image that was opened by itself.
    pub fn drawing_size(&self) -> Option<DVec2> {
        let Self::Scene { kind: FileKind::Drawing | FileKind::Image | FileKind::Screen, scene, .. } = self else {
            return None;
        };
        Some(scene.objects.first()?.as_drawing()?.size)
    }

    /// The image, if it was opened by itself.
    pub fn image(&self) -> Option<&Image> {
        let Self::Scene { kind: FileKind::Image, scene, .. } = self else { return None };
        Some(&scene.objects.first()?.image_instance()?.image)
    }

    pub fn cells(&self) -> Option<&BufferSnapshot> {
        if let Self::Scene { cells, .. } = self { cells.as_deref() } else { None }
    }

    pub fn model_info(&self) -> Option<&ModelInfo> {
        if let Self::Scene { model_info, .. } = self { model_info.as_deref() } else { None }
    }

    /// Whether it is a model that neither moves nor has been given a camera, and so is put on the turntable.
    pub fn wants_turntable(&self) -> bool {
        matches!(self, Self::Scene { kind: FileKind::Model, animated: false, scene_options, scene, .. }
            if !scene_options.sets_camera() && scene.camera.follows.is_none())
    }

    pub fn scene_options(&self) -> Option<&SceneOptions> {
        if let Self::Scene { scene_options, .. } = self { Some(scene_options) } else { None }
    }

    pub fn text(&self) -> Option<&SourceText> {
        if let Self::Scene { text, .. } = self { text.as_ref() } else { None }
    }

    /// The variables of a scene file that can be changed by hand.
    pub fn sliders(&self) -> &[Slider] {
        self.text().map_or(&[], SourceText::sliders)
    }

    /// The same document with an edited scene.
    pub fn with_scene(&self, mut scene: Scene) -> Self {
        let scene_options =
            if let Self::Scene { scene_options, .. } = self { scene_options.clone() } else { Box::default() };
        // The load has already reported any option that cannot be applied.
        scene_options.apply(&mut scene).ok();
        Self::Scene {
            scene_options,
            model_info: None,
            cells: None,
            scene: Box::new(scene),
            kind: if matches!(self, Self::Scene { kind: FileKind::Shader, .. }) {
                FileKind::Shader
            } else {
                FileKind::Scene
            },
            animated: self.is_animated(),
            text: self.text().cloned(),
        }
    }

    /// The number of objects in a scene, or of frames in a snapshot.
    pub fn len(&self) -> usize {
        match self {
            Self::Scene { scene, .. } => scene.objects.len(),
            Self::Snapshot(frames) => frames.len(),
        }
    }

    /// The size of its frames, unless that follows the window.
    pub fn fixed_size(&self) -> Option<(u32, u32)> {
        match self {
            Self::Scene { scene, .. } => match scene.canvas {
                Canvas::Pixels(width, height) => Some((width, height)),
                _ => None,
            },
            Self::Snapshot(frames) => frames.first().map(|frame| (frame.width(), frame.height())),
        }
    }

    /// Whether it is a model, a drawing, an image or a shader that was opened by itself.
    pub fn is_bare(&self) -> bool {
        matches!(
            self,
            Self::Scene { kind: FileKind::Model | FileKind::Drawing | FileKind::Image | FileKind::Shader, .. }
        ) || self.is_only_shaders()
    }

    /// Whether it is no more than shaders that fill the window, as a scene is that only gives one its channels.
    pub fn is_only_shaders(&self) -> bool {
        let is_shader = |object: &crate::scene::Object| object.as_canvas_shader().is_some();
        self.scene().is_some_and(|it| it.canvas == Canvas::Output && self.len() > 0 && it.objects.iter().all(is_shader))
    }

    pub fn is_animated(&self) -> bool {
        matches!(self, Self::Scene { animated: true, .. })
    }

    /// Whether it has anything that a camera sees.
    pub fn has_world(&self) -> bool {
        self.scene().is_some_and(|scene| scene.objects.iter().any(crate::scene::Object::is_seen_by_camera))
    }

    pub fn warnings(&self) -> &[Error] {
        self.scene().map_or(&[], Scene::warnings)
    }
}
