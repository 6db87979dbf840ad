//! One document on the screen: how it is drawn and looked at, and the [`Mode`] that it is in.
//!
//! Each part of a tab keeps its own rules. This file has the events that concern several parts, `input` passes keys
//! and the mouse to them, and `request` works out the layout and what to render.

pub(super) mod clock;
pub(super) mod color_options;
pub(super) mod command;
pub(super) mod edits;
pub(super) mod file;
mod input;
mod loading;
mod mouse;
pub(super) mod navigation;
pub(super) mod panel_options;
pub(super) mod render_options;
mod request;
pub(super) mod scan_cursor;
pub(super) mod sequence;
pub(super) mod timeline;

use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::UVec2;

use self::clock::Clock;
use self::color_options::ColorOptions;
use self::command::RenderCommand;
use self::edits::{Edit, EditHistory};
use self::file::LoadedFile;
use self::mouse::Drag;
pub(super) use self::mouse::wheel_steps;
use self::navigation::Navigation;
use self::panel_options::{OverlayLevel, PanelOptions};
use self::render_options::RenderOptions;
use self::scan_cursor::{ScanCursor, ScanPlayback};
use self::sequence::{Playback, Sequence};
use self::timeline::{Timeline, TimelineUnit};
use super::files::document::Document;
use super::keys::Action;
use super::mode::Mode;
use super::mode::cells::CellsMode;
use super::mode::image::ImageMode;
use super::mode::plot::{PlotMode, PlotViews};
use super::mode::shader::{self, ShaderMode, ShaderOptions};
use super::model::ModelOptions;
use super::picture::frame_spec::FrameSpec;
use super::picture::overrides::Overrides;
use super::picture::render_thread::{RenderOutput, RenderReply};
use super::screen::Screen;
use super::screen::magnifier::Magnifier;
use crate::explain::StepKind;

/// How long a frame time stays on the status line while frames keep coming.
const FRAME_TIME_SHOWN: Duration = Duration::from_secs(1);

/// What a tab's owner tells it after each event.
#[derive(Clone, Copy)]
pub(crate) struct TabContext {
    pub screen: Screen,
    /// The rows to leave free above the picture.
    pub banner_rows: u16,
    pub role: TabRole,
}

/// What a tab's document is shown for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum TabRole {
    File,
    /// The scene that greets a newcomer, whose scan plays by itself.
    Welcome,
    /// The picture beside the list of lessons, which is not inspected.
    LessonPreview,
    Lesson,
    /// A lesson's open question, so the outcome of the step is hidden. With `hides_object`, so are the object's pixels.
    Question {
        hides_object: bool,
    },
}

impl TabRole {
    pub fn is_lesson(self) -> bool {
        !matches!(self, Self::File | Self::Welcome)
    }
}

pub(crate) struct Tab {
    pub context: TabContext,
    pub mode: Mode,
    pub file: LoadedFile,
    pub edits: EditHistory,
    pub clock: Clock,
    /// The place among the files, if there are several or a folder is followed.
    pub sequence: Option<Sequence>,
    pub scan: ScanCursor,
    pub navigation: Navigation,
    pub render_options: RenderOptions,
    pub model_options: ModelOptions,
    pub plots: PlotViews,
    pub colors: ColorOptions,
    /// The pixel of an image whose values are read off. It stays from file to file.
    pub image_cursor: Option<UVec2>,
    pub shaders: ShaderOptions,
    pub panel: PanelOptions,
    /// The last good picture, and its panel.
    pub output: Option<RenderOutput>,
    /// The time that a recent frame took, and when that was measured.
    pub frame_time: Option<(Duration, Instant)>,
    /// The answer to the last key.
    pub message: Option<String>,
    /// The command that the last key asked for, and all that have been asked for.
    pub shown_command: Option<RenderCommand>,
    pub commands: Vec<String>,
    /// The keys that wait for the next picture, since the first of them needs its picked point.
    waiting_keys: Vec<Action>,
    /// What the last document said of the panel. The user's choice holds until a document says otherwise.
    asked_for_panel: Option<bool>,
    drag: Option<Drag>,
    /// The frame that the scan cursor and the picked pixel refer to.
    synced_spec: Option<FrameSpec>,
}

impl Tab {
    /// A tab with no document.
    pub fn new(screen: Screen, overrides: Overrides, clock: Clock) -> Self {
        Self {
            context: TabContext { screen, banner_rows: 0, role: TabRole::File },
            mode: Mode::SCAN,
            file: LoadedFile::default(),
            edits: EditHistory::default(),
            clock,
            sequence: None,
            scan: ScanCursor::default(),
            navigation: Navigation::default(),
            render_options: RenderOptions::new(overrides),
            model_options: ModelOptions::default(),
            plots: PlotViews::default(),
            colors: ColorOptions::default(),
            image_cursor: None,
            shaders: ShaderOptions::default(),
            panel: PanelOptions::default(),
            output: None,
            frame_time: None,
            message: screen.warning.map(Into::into),
            shown_command: None,
            commands: Vec::new(),
            waiting_keys: Vec::new(),
            asked_for_panel: None,
            drag: None,
            synced_spec: None,
        }
    }

    pub fn say(&mut self, message: impl Into<String>) {
        self.message = Some(message.into());
    }

    /// Whether time makes any difference to the picture.
    pub fn is_animated(&self) -> bool {
        self.navigation.is_spinning() || self.has_own_time()
    }

    /// Whether the document itself changes with time.
    fn has_own_time(&self) -> bool {
        let moves = |document: &Arc<Document>| match document.model_info().zip(document.scene()) {
            Some((info, scene)) => {
                scene.camera.is_animated()
                    || info.mesh.plays(self.model_options.clip(info, scene.objects[0].playing_clip()))
            }
            None => document.is_animated(),
        };
        self.timeline().is_some() || self.file.document.as_ref().is_some_and(moves)
    }

    /// The timeline, if the scene has a `duration`.
    pub fn timeline(&self) -> Option<Timeline<'_>> {
        let scene = self.file.document.as_ref()?.scene()?;
        Some(Timeline { length: scene.duration?, marks: scene.key_times(), unit: TimelineUnit::Seconds })
    }

    /// The sequence, if the timeline and its keys are for that. A document that moves has them while the files rest.
    pub fn timed_sequence(&self) -> Option<Sequence> {
        let is_idle = !self.has_own_time() && !self.scan.stepping && !self.edits.are_unsaved();
        self.sequence.filter(|sequence| is_idle || sequence.playback != Playback::Paused && !self.edits.are_unsaved())
    }

    /// The timeline that is shown, and the present moment on it.
    pub fn shown_timeline(&self) -> Option<(Timeline<'_>, f64)> {
        let own = self.timeline().filter(|_| self.timed_sequence().is_none()).map(|it| (it, self.clock.time));
        own.or(self.sequence.filter(|it| it.count > 0).map(|it| (it.timeline(), it.wanted as f64)))
    }

    /// Whether another file may come by itself. It waits while the user inspects this one or has moved something.
    pub fn may_change_file(&self) -> bool {
        !self.is_inspecting() && !self.edits.are_unsaved()
    }

    /// Whether the document has been rendered, or has failed to be.
    pub fn is_drawn(&self) -> bool {
        let shown = self.output.as_ref().map(|output| &output.request.spec.document);
        self.file.draw_error.is_some() || shown.zip(self.file.document.as_ref()).is_some_and(|(a, b)| Arc::ptr_eq(a, b))
    }

    /// Whether the picture would change but for a pause.
    pub fn can_pause(&self) -> bool {
        self.is_animated() || self.file.stream.is_some_and(|stream| !stream.is_over)
    }

    /// Whether a drawing is selected that the user has not begun to inspect. A line across it would look like its own.
    pub fn is_drawing_at_rest(&self) -> bool {
        let scene = self.file.document.as_deref().and_then(Document::scene);
        let is_drawing = scene.and_then(|it| it.objects.get(self.scan.object)).is_some_and(scan_cursor::is_drawing);
        let was_asked_for = self.asked_for_panel == Some(false) || self.panel.overlay == OverlayLevel::Edges;
        is_drawing && !was_asked_for && !self.scan.placed && !self.scan.stepping && self.scan.entry.is_none()
    }

    fn is_running(&self) -> bool {
        self.is_animated() && !self.clock.is_paused()
    }

    fn is_inspecting(&self) -> bool {
        self.scan.stepping || self.mode.handler().stops_time()
    }

    /// Drops the document, and all that refers to it.
    pub fn close_document(&mut self) {
        (self.file, self.edits) = (LoadedFile::default(), EditHistory::default());
        (self.mode, self.scan, self.synced_spec) = (Mode::SCAN, ScanCursor::default(), None);
        (self.navigation, self.render_options.current.viewpoint) = (Navigation::default(), None);
        self.model_options.forget_model();
        (self.plots, self.shaders) = Default::default();
        self.clock.rewind();
    }

    /// Shows a document that comes from no file. The caller places the scan cursor, in the frame that this returns.
    pub fn show_document(
        &mut self,
        document: Document,
        overrides: Overrides,
        context: TabContext,
    ) -> Option<FrameSpec> {
        self.close_document();
        (self.file.document, self.context, self.panel.is_shown) = (Some(Arc::new(document)), context, true);
        self.render_options = RenderOptions::new(Overrides { image: self.render_options.current.image, ..overrides });
        self.synced_spec = self.frame_spec();
        self.synced_spec.clone()
    }

    /// Brings the parts in line with each other and with `context`, at the end of every event.
    pub fn sync(&mut self, context: TabContext, now: Instant) {
        if context.screen.warning != self.context.screen.warning {
            self.message = context.screen.warning.map(Into::into);
        }
        self.context = context;
        self.clock.time = self.timeline().map_or(self.clock.time, |timeline| self.clock.time.min(timeline.length));
        if let Some(scene) = self.file.document.as_deref().and_then(Document::scene) {
            self.colors.take_range_of_run(scene, &self.file.held_view);
        }
        if let Some(spec) = self.frame_spec() {
            self.keep_place(spec);
        }
        ShaderMode::follow_selection(self);
        PlotMode::follow_selection(self);
        ImageMode::follow_document(self);
        CellsMode::follow_document(self);
        self.clock.hold(self.is_inspecting());
        self.clock.want_frames(self.is_running() || self.scan.is_playing(), now);
    }

    /// Keeps the scanline and the picked pixel in place when the scene or its frame has changed.
    fn keep_place(&mut self, new: FrameSpec) {
        let samples = |spec: &FrameSpec| (spec.view.width, spec.view.height, spec.overrides);
        match &self.synced_spec {
            Some(old) if Arc::ptr_eq(&old.document, &new.document) && samples(old) == samples(&new) => {}
            Some(old) => {
                self.scan.carry_over(old, &new);
                let last = UVec2::new(new.view.width, new.view.height).as_ivec2() - 1;
                self.mode.set_pick(self.mode.pick().map(|pick| pick.clamped(last)));
            }
            None => {
                self.scan.begin(&new);
                if self.context.role == TabRole::Welcome {
                    self.scan.play(&new, ScanPlayback::Loop);
                }
            }
        }
        self.synced_spec = Some(new);
    }

    pub fn begin_frame(&mut self, now: Instant) {
        let seconds = self.clock.begin_frame(now);
        if self.is_running() {
            // Time slows down for buffers that cannot keep up, or each frame would need more steps than the last.
            let has_feedback = self.file.document.as_deref().is_some_and(shader::has_feedback);
            let time = self.clock.time + if has_feedback { self.shaders.affordable(seconds) } else { seconds };
            self.clock.time = self.timeline().map_or(time, |timeline| time % timeline.length);
            self.navigation.keep_angle(time, self.clock.time);
        }
        if let Some(spec) = self.frame_spec().filter(|_| self.scan.is_playing()) {
            self.scan.advance(&spec, seconds);
        }
    }

    pub fn on_rendered(&mut self, RenderReply { request, output }: RenderReply, now: Instant) {
        let (Some(current), document) = (&self.file.document, &request.spec.document) else { return };
        let is_current = Arc::ptr_eq(current, document);
        let is_new = self.output.as_ref().is_none_or(|shown| !Arc::ptr_eq(&shown.request.spec.document, document));
        self.file.progress.on_rendered(is_current, is_new && output.is_ok(), now);
        self.file.draw_error = output.as_ref().err().cloned();
        let waiting_keys = std::mem::take(&mut self.waiting_keys);
        let Ok(output) = output else { return };
        if is_current {
            self.colors.on_rendered(&request.spec.color_by, output.picture.color_scale.as_ref());
            let unseen: &[_] = if self.context.role.is_lesson() { &[] } else { &output.unseen };
            self.file.warnings.replace([document.warnings(), unseen].concat());
        }
        let is_recent = self.frame_time.is_some_and(|(_, measured)| now - measured < FRAME_TIME_SHOWN);
        if !(is_recent && self.clock.next_frame().is_some()) {
            self.frame_time = Some((output.picture.took, now));
        }
        self.shaders.on_rendered(&output);
        let mode = self.mode;
        mode.handler().on_rendered(&output, is_current, self);
        let has_moved = self.output.as_ref().is_some_and(|shown| !shown.request.has_same_subject(&request));
        self.output = Some(output);
        if has_moved || is_new && matches!(mode, Mode::Vertex(_)) && self.drag.is_none() {
            self.reveal_focus();
        }
        for action in waiting_keys {
            self.act(action);
        }
    }

    /// Pans a magnified picture so that the cursor, or else the scanline, is in sight.
    fn reveal_focus(&mut self) {
        let Some(spec) = self.frame_spec().filter(|_| self.navigation.is_magnifying()) else { return };
        let revealed = self.pixel_map(&spec).reveal(self.focus(&spec));
        let has_column = matches!(self.scan.draw_step.detail, StepKind::Plot(_))
            || self.scan.entry.is_some()
            || self.mode.handler().cursor(self, &spec).is_some();
        let Magnifier { center, .. } = &mut self.navigation.magnifier;
        *center = if has_column { revealed } else { center.with_y(revealed.y) };
    }

    /// Makes an edit, or says why it is refused. Returns whether it was made. With `merges`, it joins the last edit.
    pub fn edit(&mut self, edit: Edit, merges: bool) -> bool {
        let Some(document) = &self.file.document else { return false };
        let made = self.edits.push(document, edit, merges);
        made.map(|document| self.file.document = Some(document)).inspect_err(|error| self.say(error.message())).is_ok()
    }
}
