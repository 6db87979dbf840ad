//! The thread that renders and traces, so that a slow frame never holds up a key.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use glam::{DVec3, IVec2};

use super::frame_spec::FrameSpec;
use super::outside::{OutsideSpec, OutsideView};
use crate::base::color::Color;
use crate::base::error::{Error, Result};
use crate::explain::{DrawStep, ExplainOptions, Explanation, ObjectTrace, PixelDetail, Section, TextStyle, text};
use crate::frame::Frame;
use crate::render::{Buffer, NanPixels, ProbeChoice, ProbeSubject, Renderer, View};
use crate::scene::Scene;
use crate::scene::color_scale::ColorScale;
use crate::scene::shader::probe::ProbeScale;
use crate::trace::VertexTrace;
use crate::viewer::files::document::Document;
use crate::viewer::mode::Mode;
use crate::viewer::mode::debug::ShownRun;
use crate::viewer::model::{CameraMove, ModelHit};

/// A huge cloud is drawn coarsely while it moves, if an exact frame takes longer than this.
const SLOW_FRAME: Duration = Duration::from_millis(20);
/// The time without a request after which the picture counts as still.
const REST: Duration = Duration::from_millis(150);

/// Everything that decides a tab's pictures and its panel.
#[derive(Clone, PartialEq)]
pub(crate) struct RenderRequest {
    pub spec: FrameSpec,
    /// The picture that the main one is compared with.
    pub pinned: Option<FrameSpec>,
    /// The second view, of the camera from outside.
    pub outside: Option<OutsideSpec>,
    /// The mode that makes the panel.
    pub mode: Mode,
    pub trace: Option<TraceTarget>,
    /// The triangle or edge to explain. Without one, the nearest to `column` is taken.
    pub entry: Option<usize>,
    pub column: Option<i32>,
    pub explain_options: ExplainOptions,
    pub shows_panel: bool,
    pub is_for_lesson: bool,
}

impl RenderRequest {
    /// The picked pixel.
    pub fn pixel(&self) -> Option<IVec2> {
        self.mode.pick().map(|pick| pick.pixel)
    }

    /// The picture's view with the colour buffer, which is the one that is traced.
    pub fn color_view(&self) -> View {
        View { buffer: Buffer::Color, ..self.spec.view }
    }

    /// Whether `other` asks about the same step, pixel and entry.
    pub fn has_same_subject(&self, other: &Self) -> bool {
        let subject = |it: &Self| {
            (it.trace.map(|trace| (trace.object, trace.draw_step)), it.mode.pick(), it.mode.followed(), it.entry)
        };
        subject(self) == subject(other)
    }
}

/// An object, and the step of drawing it that is to be explained.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct TraceTarget {
    pub object: usize,
    pub draw_step: DrawStep,
    /// Whether the trace of a recent frame will do.
    pub may_be_stale: bool,
}

/// What the render thread sends back for each request.
pub(crate) struct RenderReply {
    pub request: RenderRequest,
    pub output: Result<RenderOutput>,
}

/// The pictures and the panel that a request asked for.
#[derive(Clone)]
pub(crate) struct RenderOutput {
    pub request: RenderRequest,
    pub picture: TimedFrame,
    pub pinned: Option<TimedFrame>,
    pub outside: Option<Arc<OutsideView>>,
    pub panel: PanelContent,
    /// A warning for each object that is never in sight, and one for a shader's NaN.
    pub unseen: Arc<[Error]>,
    /// The seconds that the shaders on the canvas took, and their coarseness.
    pub shader_time: Option<(f64, u32)>,
    pub nan_pixels: Option<NanPixels>,
}

/// The panel's page, and what the keys need to know of it.
#[derive(Clone, Default)]
pub(crate) struct PanelContent {
    pub page: Option<Arc<Explanation>>,
    /// The index of the triangle, edge or fragment that the page explains, out of `entries`.
    pub entry: usize,
    pub entries: usize,
    /// The trace of the selected object, and when it was made.
    pub inspection: Option<(Arc<ObjectTrace>, Instant)>,
    /// The pages that the picked pixel has.
    pub details: Vec<PixelDetail>,
    /// The vertex that is followed.
    pub vertex: Option<Arc<VertexTrace>>,
    pub hit: Option<ModelHit>,
    /// The move that would bring the marked point of a model into sight.
    pub camera_move: Option<CameraMove>,
    /// That point, in the model's own units.
    pub extreme_point: Option<DVec3>,
    pub run: Option<ShownRun>,
}

impl PanelContent {
    pub fn new(page: Explanation) -> Self {
        Self { page: Some(Arc::new(page)), ..Self::default() }
    }
}

/// A frame, and how long it took to render.
#[derive(Clone)]
pub(crate) struct TimedFrame {
    pub frame: Arc<Frame>,
    pub took: Duration,
    /// Whether it shows only a sample of some cloud's points.
    pub is_coarse: bool,
    /// The scale of the first object that is coloured by value.
    pub color_scale: Option<Arc<ColorScale>>,
    /// What the colours stand for, if the frame is a probe's.
    pub probe_scale: Option<ProbeScale>,
}

/// The viewer's handle on the thread, which ends when this is dropped.
///
/// The thread works on one request at a time, so a request that the user has overtaken is never rendered.
pub(crate) struct RenderThread {
    requests: Sender<RenderRequest>,
    latest: Option<RenderRequest>,
    /// When the request that the thread is working on was sent.
    pub busy_since: Option<Instant>,
    /// The flag that makes the thread give up a slow shader.
    cancel: Arc<AtomicBool>,
}

impl RenderThread {
    /// Returns the handle, and the function for the thread to run.
    pub fn new(
        threads: Option<usize>,
        reply: impl Fn(RenderReply) + Send + 'static,
    ) -> (Self, impl FnOnce() + Send + 'static) {
        let (requests, inbox) = mpsc::channel::<RenderRequest>();
        let cancel = Arc::<AtomicBool>::default();
        let renderer = Renderer::new().cancelled_by(Arc::clone(&cancel));
        let work = move || {
            let mut renderer = threads.into_iter().fold(renderer, Renderer::threads);
            let (mut last, mut is_slow) = (None, false);
            while let Some((request, is_moving)) = next_request(&inbox, last.as_ref()) {
                let output = RenderOutput::new(&request, last.as_ref(), &mut renderer, is_moving && is_slow);
                last = output.as_ref().ok().cloned();
                is_slow = last.as_ref().is_some_and(|last| last.picture.is_coarse || last.picture.took > SLOW_FRAME);
                reply(RenderReply { request, output });
            }
        };
        (Self { requests, latest: None, busy_since: None, cancel }, work)
    }

    pub fn is_busy(&self) -> bool {
        self.busy_since.is_some()
    }

    /// Starts on `request`, unless it is the last one again, or the thread is at work.
    pub fn offer(&mut self, request: RenderRequest) {
        if !self.is_busy() && self.latest.as_ref() != Some(&request) {
            self.busy_since = self.requests.send(request.clone()).ok().map(|()| Instant::now());
            self.latest = Some(request);
        }
    }

    /// Has the thread give up a shader that has been slow, or is only being sharpened, if `wanted` is another picture.
    pub fn overtake(&self, wanted: &FrameSpec) {
        const PATIENCE: Duration = Duration::from_millis(250);
        let Some((since, RenderRequest { spec, .. })) = self.busy_since.zip(self.latest.as_ref()) else { return };
        if spec != wanted && (spec.view.shader_coarseness < wanted.view.shader_coarseness || since.elapsed() > PATIENCE)
        {
            self.cancel.store(true, Ordering::Relaxed);
        }
    }

    /// Notes that the reply to the last request has come. Returns false if the thread gave that up.
    pub fn accept(&mut self, reply: &RenderReply) -> bool {
        let is_given_up = self.cancel.swap(false, Ordering::Relaxed) && reply.output.is_err();
        self.latest.take_if(|_| is_given_up);
        self.busy_since = None;
        !is_given_up
    }
}

/// Waits for the next request, and tells whether it follows the `last` of the same document closely.
///
/// If none comes after a coarse picture, that picture's request is given again, to be drawn exactly.
fn next_request(inbox: &Receiver<RenderRequest>, last: Option<&RenderOutput>) -> Option<(RenderRequest, bool)> {
    match (inbox.recv_timeout(REST), last) {
        (Ok(request), _) => {
            let request = inbox.try_iter().last().unwrap_or(request);
            let follows = last.is_some_and(|last| Arc::ptr_eq(&last.request.spec.document, &request.spec.document));
            Some((request, follows))
        }
        (Err(RecvTimeoutError::Timeout), Some(last)) if last.picture.is_coarse => Some((last.request.clone(), false)),
        (Err(_), _) => Some((inbox.recv().ok()?, false)),
    }
}

impl RenderOutput {
    /// Renders what `request` asks for, and reuses whatever still holds of the `last` output.
    pub fn new(
        request: &RenderRequest,
        last: Option<&Self>,
        renderer: &mut Renderer,
        may_be_coarse: bool,
    ) -> Result<Self> {
        let mut render = |spec: &FrameSpec| match last.and_then(|last| last.picture_of(spec)) {
            Some(picture) if may_be_coarse || !picture.is_coarse => Ok(picture.clone()),
            // The picture that is compared with stands still.
            _ => TimedFrame::new(spec, renderer, may_be_coarse && *spec == request.spec),
        };
        let (picture, pinned) = (render(&request.spec)?, request.pinned.as_ref().map(render).transpose()?);
        let scene = request.spec.scene();
        let panel = match &scene {
            Some(scene) => request.mode.handler().panel(request, scene, last)?,
            None => PanelContent::new(snapshot_page(request, &picture.frame)),
        };
        let outside = scene.as_ref().zip(request.outside.as_ref()).map(|(scene, spec)| {
            // An orbit tilts the camera's own up, but not the file's.
            let up =
                request.spec.document.scene().and_then(|it| it.camera.up.as_ref()).map_or(DVec3::Y, |up| up.at(0.0));
            OutsideView::new((scene, &request.color_view()), up, spec, panel.vertex.as_deref(), renderer).map(Arc::new)
        });
        let outside = outside.transpose()?;
        let plain = scene.filter(|_| request.spec.probe.is_none() && request.spec.view.buffer == Buffer::Color);
        let nan_pixels = plain.as_ref().and_then(|scene| scene.nan_pixels(&request.spec.view));
        let unseen = unseen(&request.spec, nan_pixels.is_some(), last);
        let shader_time = plain.and_then(|scene| scene.shader_time());
        Ok(Self { request: request.clone(), picture, pinned, outside, panel, unseen, shader_time, nan_pixels })
    }

    /// The entry `steps` on from `entry` in the panel's list, where `pixel` is the one that is picked.
    pub fn step_entry(&self, entry: usize, steps: i32, pixel: Option<IVec2>) -> usize {
        let entry = entry.saturating_add_signed(steps as isize);
        // If this output is of another pixel, the one still to come may have more entries.
        if self.request.pixel() == pixel { entry.min(self.panel.entries.saturating_sub(1)) } else { entry }
    }

    fn picture_of(&self, spec: &FrameSpec) -> Option<&TimedFrame> {
        if self.request.spec == *spec {
            return Some(&self.picture);
        }
        self.pinned.as_ref().filter(|_| self.request.pinned.as_ref() == Some(spec))
    }
}

fn snapshot_page(request: &RenderRequest, frame: &Frame) -> Explanation {
    let (spec, mut section) = (&request.spec, Section::default());
    let mut page = Explanation { title: "snapshot".into(), ..Explanation::default() };
    page.place = format!("frame {}/{}", spec.frame + 1, spec.document.len());
    match request.pixel().and_then(|pixel| Some((pixel, frame.get(pixel.x, pixel.y)?))) {
        Some((pixel, color)) => {
            page.title = format!("pixel {},{}", pixel.x, pixel.y);
            page.frame_pixel(pixel);
            section.line(text![TextStyle::Swatch(color).of(""), format!(" {}", Color::from(color))]);
        }
        None => page.sentence = "A snapshot holds only pixels. Pick one to see its colour.".into(),
    }
    Explanation { sections: vec![section], ..page }
}

/// The warnings of objects out of sight. They are looked for once for each save and size, from the scene's own camera.
fn unseen(spec: &FrameSpec, has_nan: bool, last: Option<&RenderOutput>) -> Arc<[Error]> {
    const NAN_HINT: &str = "press i to debug";
    // A shader may give its first NaN at any time.
    let is_complete = |last: &RenderOutput| !has_nan || last.unseen.iter().any(|it| it.hint() == Some(NAN_HINT));
    let size = |spec: &FrameSpec| (spec.view.width, spec.view.height);
    let is_same = |old: &FrameSpec| Arc::ptr_eq(&old.document, &spec.document) && size(old) == size(spec);
    if let Some(last) = last.filter(|last| is_same(&last.request.spec) && is_complete(last)) {
        return Arc::clone(&last.unseen);
    }
    let nan = spec.scene().and_then(|scene| scene.nan_warning(&spec.view)).map(|(warning, _)| {
        let place = warning.line().map_or(String::new(), |line| format!(" on line {line}"));
        warning.with_suffix(&place).with_hint(NAN_HINT)
    });
    spec.document.scene().into_iter().flat_map(|scene| scene.unseen(&spec.view)).chain(nan).collect()
}

impl TimedFrame {
    fn new(spec: &FrameSpec, renderer: &mut Renderer, may_be_coarse: bool) -> Result<Self> {
        let began = Instant::now();
        let is_coarse = may_be_coarse && spec.document.scene().is_some_and(Scene::has_huge_cloud);
        let (frame, color_scale, probe_scale) = match &*spec.document {
            Document::Scene { scene, .. } => {
                let mut scene = spec.adjust(scene);
                if is_coarse {
                    scene.to_mut().coarsen_clouds();
                }
                let color_scale = scene.colorings().next().map(|(_, scale)| Arc::clone(scale));
                let probed = spec.probe.as_ref().and_then(|choice| still_there(&scene, choice));
                let (probed, scale) =
                    probed.map(|choice| renderer.probed(&scene, &spec.view, &choice)).transpose()?.unzip();
                (Arc::new(renderer.render(probed.as_ref().unwrap_or(&scene), &spec.view)?), color_scale, scale)
            }
            Document::Snapshot(frames) => (Arc::clone(&frames[spec.frame]), None, None),
        };
        Ok(Self { frame, color_scale, probe_scale, is_coarse, took: began.elapsed() })
    }
}

/// A probe's choice, if the scene has that. After an edit, a variable is followed to any other line.
fn still_there(scene: &Scene, choice: &ProbeChoice) -> Option<ProbeChoice> {
    let mut anywhere = choice.clone();
    if let ProbeSubject::Variable { line, .. } = &mut anywhere.subject {
        *line = None;
    }
    [choice.clone(), anywhere].into_iter().find(|choice| scene.find_probe(choice).is_ok())
}
