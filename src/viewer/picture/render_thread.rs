//! The thread that renders and traces, so that a slow frame never holds up a key.

use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::time::{Duration, Instant};

use super::inspection::Inspection;
use super::recipe::Recipe;
use crate::base::error::Result;
use crate::frame::Frame;
use crate::render::{Buffer, Renderer, View};
use crate::trace::PixelHistory;
use crate::viewer::files::document::Document;

/// How long the edge list of a moving mesh stands: long enough to be read, and to spare a slow link.
const GLANCE: Duration = Duration::from_millis(250);

/// What the screen needs of the pipeline.
#[derive(Clone, PartialEq)]
pub(crate) struct Request {
    pub recipe: Recipe,
    /// The picture that it is compared with.
    pub pinned: Option<Recipe>,
    pub probe: Option<Probe>,
    /// The pixel whose history is wanted.
    pub pixel: Option<[i32; 2]>,
}

/// An object and a scanline to inspect.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Probe {
    pub object: usize,
    pub row: i32,
    /// Whether the inspection of a recent frame will do.
    pub relaxed: bool,
}

#[derive(Clone)]
pub(crate) struct Report {
    pub request: Request,
    pub picture: Picture,
    pub pinned: Option<Picture>,
    pub inspection: Option<Arc<Inspection>>,
    inspected_at: Instant,
    pub history: Option<PixelHistory>,
}

#[derive(Clone)]
pub(crate) struct Picture {
    pub frame: Arc<Frame>,
    pub took: Duration,
}

/// The viewer's handle on the thread, which ends when this is dropped.
///
/// It works on one request at a time, so that those which the user has overtaken are never made.
pub(crate) struct RenderThread {
    requests: Sender<Request>,
    latest: Option<Request>,
    busy: bool,
}

impl RenderThread {
    /// The handle, and the work for the thread.
    pub fn new(
        threads: Option<usize>,
        tell: impl Fn(Arc<Document>, Result<Report>) + Send + 'static,
    ) -> (Self, impl FnOnce() + Send + 'static) {
        let (requests, inbox) = mpsc::channel::<Request>();
        let work = move || {
            let mut renderer = threads.into_iter().fold(Renderer::new(), Renderer::threads);
            let mut last = None;
            for request in inbox {
                let report = Report::new(&request, last.as_ref(), &mut renderer);
                last = report.as_ref().ok().cloned();
                tell(request.recipe.document, report);
            }
        };
        (Self { requests, latest: None, busy: false }, work)
    }

    pub fn is_busy(&self) -> bool {
        self.busy
    }

    /// Starts on `request`, unless it is the last one again, or the thread is at work.
    pub fn offer(&mut self, request: Request) {
        if !self.busy && self.latest.as_ref() != Some(&request) {
            self.busy = self.requests.send(request.clone()).is_ok();
            self.latest = Some(request);
        }
    }

    /// Notes that the report on the last request has come.
    pub fn reported(&mut self) {
        self.busy = false;
    }
}

impl Report {
    /// Meets `request`, with whatever still holds of the `last` report.
    pub fn new(request: &Request, last: Option<&Self>, renderer: &mut Renderer) -> Result<Self> {
        let mut picture = |recipe: &Recipe| match last.and_then(|last| last.picture_of(recipe)) {
            Some(picture) => Ok(picture.clone()),
            None => Picture::new(recipe, renderer),
        };
        let mut report = Self {
            picture: picture(&request.recipe)?,
            pinned: request.pinned.as_ref().map(picture).transpose()?,
            inspection: None,
            inspected_at: Instant::now(),
            history: None,
            request: request.clone(),
        };
        let Some(scene) = request.recipe.scene() else { return Ok(report) };
        let view = View { buffer: Buffer::Color, ..request.recipe.view };
        if let Some([x, y]) = request.pixel {
            report.history = Some(scene.pixel_history(&view, x, y)?);
        }
        if let Some(last) = last.filter(|last| last.has_inspection_for(request)) {
            report.inspection.clone_from(&last.inspection);
            report.inspected_at = last.inspected_at;
        } else if let Some(Probe { object, row, .. }) = request.probe {
            let whole = View { stop: None, ..view };
            report.inspection = Some(Arc::new(Inspection::new(&scene, &whole, object, row)?));
        }
        Ok(report)
    }

    fn picture_of(&self, recipe: &Recipe) -> Option<&Picture> {
        if self.request.recipe == *recipe {
            return Some(&self.picture);
        }
        self.pinned.as_ref().filter(|_| self.request.pinned.as_ref() == Some(recipe))
    }

    fn has_inspection_for(&self, request: &Request) -> bool {
        let (old, new) = (&self.request.recipe, &request.recipe);
        let later = Recipe { view: View { time: new.view.time, ..old.view }, orbit: new.orbit, ..old.clone() };
        request.probe.is_some_and(|probe| probe.relaxed)
            && request.probe == self.request.probe
            && later == *new
            && self.inspected_at.elapsed() < GLANCE
    }
}

impl Picture {
    fn new(recipe: &Recipe, renderer: &mut Renderer) -> Result<Self> {
        let began = Instant::now();
        let frame = match &*recipe.document {
            Document::Scene { scene, .. } => Arc::new(renderer.render(&recipe.adjust(scene), &recipe.view)?),
            Document::Snapshot(frames) => Arc::clone(&frames[recipe.frame]),
        };
        Ok(Self { frame, took: began.elapsed() })
    }
}
