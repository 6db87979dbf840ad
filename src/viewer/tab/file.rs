//! A tab's document, with its errors, its warnings and the progress of its load.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::base::error::Error;
use crate::geometry::HeldFraming;
use crate::load::Slider;
use crate::scene::Scene;
use crate::viewer::files::document::Document;
use crate::viewer::files::held_view::HeldView;
use crate::viewer::files::reloader::LoadStatus;
use crate::viewer::files::stream_pacer::StreamStatus;

/// A load is shown once it has lasted this long, and its progress is redrawn as often.
pub(crate) const PROGRESS_INTERVAL: Duration = Duration::from_millis(200);

/// How the next document follows on the one that is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Succession {
    /// It is the same file, saved again.
    #[default]
    Reload,
    /// It is another step of the same run.
    Step,
    /// It is a file of another name that has come into the followed folder.
    Arrival,
    /// It is a file of another name.
    Other,
}

#[derive(Default)]
pub(crate) struct LoadedFile {
    /// The last document that loaded without an error, with the user's edits.
    pub document: Option<Arc<Document>>,
    pub load_error: Option<Error>,
    pub draw_error: Option<Error>,
    /// The number of good loads after the first.
    pub reloads: u32,
    pub load_time: Duration,
    pub progress: LoadProgress,
    pub warnings: Warnings,
    /// How far the stream has come, if the documents come from one.
    pub stream: Option<StreamStatus>,
    /// The space that the scenes of a stream or a run have taken up.
    pub framing: HeldFraming,
    pub held_view: Arc<HeldView>,
    pub succession: Succession,
}

impl LoadedFile {
    pub fn error(&self) -> Option<&Error> {
        self.load_error.as_ref().or(self.draw_error.as_ref())
    }

    /// The variables of the scene that can be changed by hand.
    pub fn sliders(&self) -> &[Slider] {
        self.document.as_deref().map_or(&[], Document::sliders)
    }

    /// Keeps the view for a model that has loaded, as far as it suits how that follows on the last.
    pub(super) fn hold_view(&mut self, scene: &Scene) {
        let view = Arc::make_mut(&mut self.held_view);
        match self.succession {
            Succession::Reload | Succession::Step => view.step_to(scene),
            Succession::Arrival | Succession::Other => view.switch_to(scene),
        }
    }

    /// Whether the held view suits the model badly.
    pub fn fits_badly(&self) -> bool {
        self.document.as_deref().and_then(Document::scene).is_some_and(|scene| self.held_view.fits_badly(scene))
    }

    pub(super) fn set_loaded(&mut self, document: Arc<Document>, took: Duration) {
        let is_reload = std::mem::take(&mut self.succession) == Succession::Reload && self.document.is_some();
        self.reloads = if is_reload { self.reloads + 1 } else { 0 };
        (self.document, self.load_error, self.load_time) = (Some(document), None, took);
    }
}

/// How long the user has waited for a load and its first picture, or for a slow frame.
#[derive(Default)]
pub(crate) struct LoadProgress {
    pub is_loading: bool,
    /// Whether the wait is for a frame alone.
    pub is_drawing: bool,
    /// When a load began whose picture has not yet come.
    began: Option<Instant>,
    /// How long that load has lasted, once it is slow enough to show.
    pub elapsed: Option<Duration>,
}

impl LoadProgress {
    /// When the progress is next to be redrawn.
    pub fn next_tick(&self) -> Option<Instant> {
        Some(self.began? + self.elapsed.unwrap_or_default() + PROGRESS_INTERVAL)
    }

    pub fn tick(&mut self, now: Instant) {
        self.elapsed = self.began.map(|began| now - began);
    }

    pub fn on_slow_frame(&mut self, began: Instant) {
        (self.is_drawing, self.began) = (true, Some(began));
    }

    pub(super) fn on_load(&mut self, status: &LoadStatus, now: Instant) {
        self.is_drawing = false;
        match status {
            LoadStatus::Loading => (self.is_loading, self.began) = (true, self.began.or(Some(now))),
            LoadStatus::Loaded { document: Ok(_), .. } => self.is_loading = false,
            LoadStatus::Discarded | LoadStatus::Loaded { document: Err(_), .. } => *self = Self::default(),
        }
    }

    /// Notes a finished picture, which may be of the current document, and may be the first of its document.
    pub(super) fn on_rendered(&mut self, is_current: bool, is_first: bool, now: Instant) {
        if is_current && !self.is_loading || self.is_drawing {
            *self = Self::default();
        } else if is_first {
            // Loads that follow each other closely are not one slow load.
            (self.began, self.elapsed) = (self.began.and(Some(now)), None);
        }
    }
}

/// The warnings of the load, and one for each object that is out of sight.
#[derive(Default)]
pub(crate) struct Warnings {
    pub list: Vec<Error>,
    is_dismissed: bool,
    has_had_any: bool,
}

impl Warnings {
    /// Whether the first warning is shown in the place of the sentence.
    pub fn are_shown(&self) -> bool {
        !self.list.is_empty() && !self.is_dismissed
    }

    /// Whether rows are kept for a warning. They stay when it goes, since it may depend on the size of the picture.
    pub fn need_rows(&self) -> bool {
        self.has_had_any && !self.is_dismissed
    }

    /// Hides the warnings until they change.
    pub fn dismiss(&mut self) {
        self.is_dismissed = true;
    }

    pub(super) fn replace(&mut self, list: Vec<Error>) {
        self.is_dismissed &= list == self.list;
        self.has_had_any |= !list.is_empty();
        self.list = list;
    }
}
