//! The frames to write, drawn one at a time.

use crate::base::error::{Error, Result};
use crate::cli::layout::OutputLayout;
use crate::cli::render::SceneFiles;
use crate::cli::sheet::ContactSheet;
use crate::facts::{MeshFacts, fact_text};
use crate::frame::Frame;
use crate::load::{LoadedScene, SnapshotTable};
use crate::render::{ProbeChoice, Renderer, View};
use crate::scene::Scene;
use crate::scene::shader::probe::ProbeScale;
use crate::snapshot::{FrameSnapshot, FramesOrBuffer, ModelRecord, Snapshot};

/// The times of a sequence's frames, in seconds.
pub(super) enum FrameTimes {
    Even {
        first: f64,
        count: usize,
        fps: f64,
    },
    /// One loop of `seconds` in `count` equal steps. It starts at `first`, and goes on from 0 when it reaches the end.
    Loop {
        first: f64,
        count: usize,
        seconds: f64,
    },
    Listed(Vec<f64>),
}

impl FrameTimes {
    pub fn of_snapshot(table: &SnapshotTable) -> Self {
        Self::Listed(if table.times.is_empty() { vec![0.0] } else { table.times.clone() })
    }
}

/// The frames that a command outputs: a scene at several times, several files, a sheet, or the frames of a snapshot.
pub(super) struct FrameSequence {
    times: FrameTimes,
    source: FrameSource,
    /// The file of each frame, if each has its own, and the index of the one that is loaded.
    files: Option<(SceneFiles, usize)>,
    /// What a snapshot of the frames says of their model.
    pub model: ModelRecord,
}

enum FrameSource {
    Rendered(Box<SceneRenderer>),
    /// The frames of a snapshot, and a buffer for an enlarged copy of one.
    Stored(Vec<Frame>, Frame),
    Sheet(Box<ContactSheet>),
}

/// A scene with its renderer and the frame that it was last drawn into.
struct SceneRenderer {
    scene: Scene,
    renderer: Renderer,
    frame: Frame,
    /// The view of the first frame, if that was of one colour.
    blank: Option<View>,
    /// What to draw in the place of a shader's colours. It is taken when the first frame gives it its scale.
    probe: Option<ProbeChoice>,
    probe_scale: Option<ProbeScale>,
    /// The warning of a shader's NaN in the first frame.
    nan: Option<Error>,
    /// The view that `frame` holds of the scene.
    drawn: Option<View>,
}

impl FrameSequence {
    pub fn of_scene(scene: Scene, times: FrameTimes, threads: Option<usize>) -> Self {
        let renderer = threads.map_or_else(Renderer::new, |most| Renderer::new().threads(most));
        let rendered = SceneRenderer {
            scene,
            renderer,
            frame: Frame::default(),
            blank: None,
            drawn: None,
            probe: None,
            probe_scale: None,
            nan: None,
        };
        Self { times, source: FrameSource::Rendered(Box::new(rendered)), files: None, model: ModelRecord::default() }
    }

    pub fn of_frames(frames: FrameSnapshot) -> Self {
        let (times, stored) = frames.timed.into_iter().unzip();
        Self {
            times: FrameTimes::Listed(times),
            source: FrameSource::Stored(stored, Frame::default()),
            files: None,
            model: frames.model,
        }
    }

    pub fn of_sheet(sheet: ContactSheet) -> Self {
        Self {
            times: FrameTimes::Listed(vec![0.0]),
            source: FrameSource::Sheet(Box::new(sheet)),
            files: None,
            model: ModelRecord::default(),
        }
    }

    /// Draws each frame from its own file. The scene so far is that of the first.
    pub fn with_files(self, files: SceneFiles) -> Self {
        Self { files: Some((files, 0)), ..self }
    }

    pub fn has_files(&self) -> bool {
        self.files.is_some()
    }

    /// Why some files of a sheet have no thumbnail.
    pub fn errors(&self) -> &[Error] {
        if let FrameSource::Sheet(sheet) = &self.source { &sheet.errors } else { &[] }
    }

    pub fn scene(&self) -> Option<&Scene> {
        match &self.source {
            FrameSource::Rendered(rendered) => Some(&rendered.scene),
            _ => None,
        }
    }

    /// Draws the further frames from another scene.
    pub fn replace_scene(&mut self, scene: Scene) {
        if let FrameSource::Rendered(rendered) = &mut self.source {
            (rendered.scene, rendered.blank, rendered.drawn) = (scene, None, None);
        }
    }

    pub fn count(&self) -> usize {
        match &self.times {
            FrameTimes::Even { count, .. } | FrameTimes::Loop { count, .. } => *count,
            FrameTimes::Listed(times) => times.len(),
        }
    }

    /// Whether the frames follow one another closely enough to be played.
    pub fn is_animation(&self) -> bool {
        matches!(self.times, FrameTimes::Even { count: 2.., .. } | FrameTimes::Loop { count: 2.., .. })
    }

    pub fn size(&self, layout: &OutputLayout) -> (u32, u32) {
        match &self.source {
            FrameSource::Rendered(rendered) => {
                let view = layout.view(&rendered.scene);
                (view.width, view.height)
            }
            FrameSource::Stored(frames, _) => (frames[0].width(), frames[0].height()),
            FrameSource::Sheet(sheet) => sheet.size(layout).into(),
        }
    }

    fn time(&self, index: usize) -> f64 {
        match &self.times {
            FrameTimes::Even { first, fps, .. } => first + index as f64 / fps,
            FrameTimes::Loop { first, count, seconds } => (first + index as f64 * seconds / *count as f64) % seconds,
            FrameTimes::Listed(times) => times[index],
        }
    }

    pub fn frame(&mut self, layout: &OutputLayout, index: usize) -> Result<&Frame> {
        let time = self.time(index);
        if let Some((files, loaded)) = self.files.as_mut().filter(|(_, loaded)| *loaded != index) {
            let scene = files.load(index)?.scene;
            *loaded = index;
            self.replace_scene(scene);
        }
        match &mut self.source {
            FrameSource::Sheet(sheet) => sheet.frame(layout),
            FrameSource::Rendered(rendered) => {
                let SceneRenderer { scene, renderer, frame, probe, probe_scale, nan, blank, drawn } = &mut **rendered;
                let (view, is_first) = (layout.view(scene).time(time), frame.pixels().is_empty());
                if *drawn != Some(view) {
                    if let Some(choice) = probe.take() {
                        let (probed, scale) = renderer.probed(scene, &view, &choice)?;
                        (*scene, *probe_scale) = (probed, Some(scale));
                    }
                    renderer.render_into(scene, &view, frame)?;
                    if nan.is_none() && probe_scale.is_none() {
                        *nan = super::trace::nan_warning(scene, &view);
                    }
                    *drawn = Some(view);
                }
                if is_first
                    && probe_scale.is_none()
                    && frame.labels.is_empty()
                    && frame.alpha.iter().all(|&alpha| alpha == 0)
                    && frame.pixels().iter().all(|pixel| *pixel == frame.pixels()[0])
                {
                    *blank = Some(view);
                }
                Ok(frame)
            }
            FrameSource::Stored(frames, enlarged) => match (&frames[index], layout.enlargement(frames[index].size())) {
                (frame, 1) => Ok(frame),
                (frame, factor) => {
                    *enlarged = frame.whole().resized(frame.size() * factor);
                    Ok(enlarged)
                }
            },
        }
    }

    /// Draws a probe's picture in the place of a shader's colours.
    pub fn set_probe(&mut self, choice: Option<ProbeChoice>) {
        if let FrameSource::Rendered(rendered) = &mut self.source {
            rendered.probe = choice;
        }
    }

    pub fn probe_scale(&self) -> Option<ProbeScale> {
        if let FrameSource::Rendered(rendered) = &self.source { rendered.probe_scale } else { None }
    }

    /// A shader's first NaN, and the objects that cannot be seen if the first frame is of one colour.
    pub fn warnings(&self) -> Vec<Error> {
        match &self.source {
            FrameSource::Rendered(rendered) => rendered
                .blank
                .into_iter()
                .flat_map(|view| rendered.scene.unseen(&view))
                .chain(rendered.nan.clone())
                .collect(),
            _ => Vec::new(),
        }
    }

    pub fn snapshot(&mut self, layout: &OutputLayout) -> Result<Snapshot> {
        FrameSnapshot::check_limits(self.size(layout), self.count())?;
        let frames = (0..self.count()).map(|i| Ok((self.time(i), self.frame(layout, i)?.clone())));
        let timed = frames.collect::<Result<_>>()?;
        let OutputLayout { glyphs, color, .. } = *layout;
        Ok(Snapshot(FramesOrBuffer::Frames(FrameSnapshot { glyphs, color, model: self.model.clone(), timed })))
    }
}

/// What the snapshot of a file says of it, if it is a model.
pub(super) fn model_record(loaded: &LoadedScene) -> ModelRecord {
    let Some(mesh) = loaded.model() else { return ModelRecord::default() };
    let extension = loaded.scene.source.as_ref().and_then(|path| path.extension()?.to_str());
    let source = extension.filter(|it| it.chars().all(char::is_alphanumeric)).map(str::to_lowercase);
    let facts = MeshFacts::of(mesh).summary(mesh.unit());
    ModelRecord { source, facts: facts.iter().map(|(name, value)| ((*name).into(), fact_text(value))).collect() }
}
