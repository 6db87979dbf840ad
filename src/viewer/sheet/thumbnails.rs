//! Drawing thumbnails, and the thread that draws those of the page that is shown.

use std::io;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use glam::UVec2;

use super::grid::blank_sheet;
use crate::base::error::Result;
use crate::frame::Frame;
use crate::load::{FileMetadata, Loader};
use crate::render::{Renderer, View};
use crate::scene::Antialias;
use crate::viewer::files::document::{Document, Input};
use crate::viewer::files::load_pool::spawn;

/// How often the files of the page are checked for a save.
const POLL: Duration = Duration::from_millis(500);

/// Loads files one at a time, and draws each as it looks by itself.
pub(crate) struct ThumbnailRenderer {
    pub loader: Loader,
    pub antialias: Option<Antialias>,
    pub time: f64,
    pub renderer: Renderer,
}

impl ThumbnailRenderer {
    pub fn draw(&mut self, input: &Input, view: View) -> Result<Frame> {
        if input.is_snapshot() {
            return match input.read(&mut self.loader)? {
                Document::Snapshot(frames) => Ok(fitted(&frames[0], view)),
                Document::Scene { scene, .. } => self.renderer.render(&scene, &view),
            };
        }
        // A legend would take most of the room.
        self.loader.scene_options.hides_legend = true;
        let mut scene = input.load(&mut self.loader)?.scene;
        scene.antialias = self.antialias.or(scene.antialias);
        self.renderer.render(&scene, &view.time(self.time)).map_err(|error| error.in_file(input.path()))
    }
}

/// A stored frame, resized to lie in the middle of the view.
fn fitted(frame: &Frame, view: View) -> Frame {
    let (room, shape) = (UVec2::new(view.width, view.height), frame.size().as_dvec2());
    let shape = shape.with_x(shape.x / view.pixel_aspect);
    let size = (shape * (room.as_dvec2() / shape).min_element()).round().as_uvec2().clamp(UVec2::ONE, room);
    let mut fitted = blank_sheet(room);
    fitted.paste(&frame.whole().resized(size), (room - size) / 2);
    fitted
}

/// A file's picture at the size of `view`, or why it has none.
#[derive(Clone)]
pub(crate) struct Thumbnail {
    pub input: Arc<Input>,
    pub view: View,
    pub picture: Result<Arc<Frame>>,
    metadata: Option<FileMetadata>,
}

/// The files of a page, and the view to draw them in.
#[derive(Clone)]
pub(crate) struct ThumbnailRequest {
    pub inputs: Vec<Arc<Input>>,
    pub view: View,
}

impl PartialEq for ThumbnailRequest {
    fn eq(&self, other: &Self) -> bool {
        self.view == other.view && self.inputs.iter().map(|it| it.path()).eq(other.inputs.iter().map(|it| it.path()))
    }
}

impl ThumbnailRequest {
    /// The thumbnail of `input` among these, if it has the size that is asked for.
    pub fn find<'a>(&self, input: &Input, thumbnails: &'a [Thumbnail]) -> Option<&'a Thumbnail> {
        thumbnails.iter().find(|it| it.view == self.view && it.input.path() == input.path())
    }
}

/// The viewer's handle on the thread, which ends when this is dropped.
pub(crate) struct ThumbnailThread {
    requests: Sender<ThumbnailRequest>,
    latest: Option<ThumbnailRequest>,
}

impl ThumbnailThread {
    /// Starts the thread. It sends all that it has of the page after each thumbnail, and keeps no others.
    pub fn start(mut renderer: ThumbnailRenderer, send: impl Fn(Vec<Thumbnail>) + Send + 'static) -> io::Result<Self> {
        let (requests, inbox) = mpsc::channel::<ThumbnailRequest>();
        let work = move || {
            let Ok(mut request) = inbox.recv() else { return };
            let mut drawn: Vec<Thumbnail> = Vec::new();
            loop {
                request = inbox.try_iter().last().unwrap_or(request);
                let metadata_of = |input: &Input| input.path().metadata().ok().as_ref().map(FileMetadata::new);
                let stale = request.inputs.iter().map(|input| (input, metadata_of(input))).filter(|(input, now)| {
                    request.find(input, &drawn).is_none_or(|thumbnail| thumbnail.metadata != *now)
                });
                // A file that is saved again and again must not keep the others waiting.
                let Some((input, metadata)) = stale.min_by_key(|(input, _)| request.find(input, &drawn).is_some())
                else {
                    match inbox.recv_timeout(POLL) {
                        Ok(next) => request = next,
                        Err(RecvTimeoutError::Timeout) => {}
                        Err(RecvTimeoutError::Disconnected) => return,
                    }
                    continue;
                };
                let picture = renderer.draw(input, request.view).map(Arc::new);
                let others = request.inputs.iter().filter(|other| other.path() != input.path());
                drawn = others.filter_map(|other| request.find(other, &drawn)).cloned().collect();
                drawn.push(Thumbnail { input: Arc::clone(input), view: request.view, picture, metadata });
                send(drawn.clone());
            }
        };
        spawn("thumbnails", work)?;
        Ok(Self { requests, latest: None })
    }

    /// Has the thumbnails of `request` drawn, unless it is the last one again.
    pub fn offer(&mut self, request: ThumbnailRequest) {
        if self.latest.as_ref() != Some(&request) {
            self.requests.send(request.clone()).ok();
            self.latest = Some(request);
        }
    }
}
