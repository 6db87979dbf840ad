//! The keys that the bottom row suggests. Each mode lists its own, among the groups here that the modes share.

use crate::viewer::files::document::Document;
use crate::viewer::keys::{Action, ColorAction, ModelAction, RenderSetting};
use crate::viewer::tab::navigation::ZoomTarget;
use crate::viewer::tab::sequence::Playback;
use crate::viewer::tab::{Tab, TabRole};

/// A key to suggest, and a word for what it does.
pub(crate) type Hint = (Action, &'static str);

pub(crate) const UP_DOWN: Action = Action::Move(0, 1);
pub(crate) const LEFT_RIGHT: Action = Action::Move(1, 0);
pub(crate) const ALL_ARROWS: Action = Action::Move(1, 1);
pub(crate) const HJKL: Action = Action::Turn(1, 0);

/// The hints of a tab while they are being listed. Those that come last are the first to be left out for lack of room.
pub(crate) struct HintList<'a> {
    tab: &'a Tab,
    pub document: &'a Document,
    has_other_files: bool,
    hints: Vec<Hint>,
}

impl HintList<'_> {
    pub fn for_tab(tab: &Tab, has_other_files: bool) -> Vec<Hint> {
        let errors = tab.file.error().filter(|it| it.all().count() > 1).map(|_| (Action::Warnings, "errors"));
        let Some(document) = &tab.file.document else {
            return errors.into_iter().chain(has_other_files.then_some((Action::File(1), "file"))).collect();
        };
        let mut list = HintList { tab, document, has_other_files, hints: Vec::from_iter(errors) };
        list.add_if(tab.file.fits_badly(), Action::Reset, "fit");
        if !tab.mode.handler().stops_time() {
            list.sequence();
        }
        tab.mode.handler().hints(tab, &mut list);
        list.hints
    }

    pub fn add(&mut self, action: Action, word: &'static str) -> &mut Self {
        self.add_if(true, action, word)
    }

    pub fn add_if(&mut self, applies: bool, action: Action, word: &'static str) -> &mut Self {
        self.hints.extend(applies.then_some((action, word)));
        self
    }

    pub fn is_welcome(&self) -> bool {
        self.tab.context.role == TabRole::Welcome
    }

    pub fn zoom_target(&self) -> ZoomTarget {
        self.tab.navigation.target(self.document)
    }

    /// Adds the keys that come before any mode's own: those for warnings, a model's facts and the welcome.
    pub fn first(&mut self) -> &mut Self {
        let (warns, is_welcome) =
            (self.tab.file.warnings.are_shown() && self.tab.file.error().is_none(), self.is_welcome());
        self.add_if(warns, Action::Warnings, "warnings").add_if(warns, Action::Back, "hide");
        self.add_if(self.document.model_info().is_some(), Action::Model(ModelAction::Facts), "facts")
            .add_if(is_welcome, Action::Lessons, "lessons")
            .add_if(is_welcome, Action::File(1), "3D demo")
    }

    pub fn edits(&mut self) -> &mut Self {
        self.add_if(self.tab.edits.can_undo(), Action::Undo, "undo");
        self.add_if(self.tab.edits.are_unsaved() && !self.is_welcome(), Action::Write, "write")
    }

    pub fn comparison(&mut self) -> &mut Self {
        let is_comparing = self.tab.render_options.is_comparing();
        self.add_if(is_comparing, Action::Cycle(RenderSetting::Antialias), "antialias")
            .add_if(is_comparing, Action::Cycle(RenderSetting::Algorithm), "lines")
            .add_if(is_comparing, Action::Cycle(RenderSetting::Shading), "shading")
            .add_if(is_comparing, Action::Compare, "close")
    }

    pub fn speed(&mut self) -> &mut Self {
        self.add_if(self.tab.scan.is_playing(), Action::Speed(1), "speed")
    }

    pub fn objects(&mut self) -> &mut Self {
        let word = if self.document.scene().is_some() { "object" } else { "frame" };
        self.add_if(self.document.len() > 1, Action::Object(1), word)
    }

    pub fn files(&mut self) -> &mut Self {
        let applies = self.has_other_files && !self.is_welcome();
        self.add_if(applies && self.tab.timed_sequence().is_none(), Action::File(1), "file");
        self.add_if(applies, Action::Sheet, "sheet")
    }

    /// Adds the keys that play and scrub a sequence of files.
    fn sequence(&mut self) {
        let Some(sequence) = self.tab.timed_sequence() else { return };
        let is_newest = sequence.newest == Some(sequence.wanted);
        let word = match sequence.playback {
            Playback::Paused if is_newest => "follow",
            Playback::Paused => "play",
            Playback::Playing | Playback::Following => "pause",
        };
        self.add(Action::Pause, word).add(Action::Scrub(1), "file");
        self.add_if(sequence.playback == Playback::Playing, Action::Speed(1), "speed");
        self.add_if(sequence.newest.is_some() && !is_newest, Action::Mark(1), "first, newest");
    }

    pub fn pause(&mut self) -> &mut Self {
        if self.tab.can_pause() && self.tab.timed_sequence().is_none() {
            self.add_once(Action::Pause, if self.tab.clock.is_paused() { "resume" } else { "pause" });
        }
        self
    }

    /// Adds the keys that hold a stream, and those that move along a timeline.
    pub fn timeline(&mut self) -> &mut Self {
        if self.tab.file.stream.is_some() {
            self.pause();
        }
        let Some(timeline) = self.tab.timeline().filter(|_| self.tab.timed_sequence().is_none()) else { return self };
        self.pause().add(Action::Scrub(1), "scrub").add_if(!timeline.marks.is_empty(), Action::Mark(1), "key")
    }

    /// Adds the keys that go with colours by value, while there are such.
    pub fn color_scale(&mut self) -> &mut Self {
        let is_colored = self.document.scene().is_some_and(|scene| self.tab.colors.property(scene).is_some());
        self.add_if(is_colored, Action::Extreme { greatest: true }, "max");
        self.add_if(is_colored && self.tab.colors.is_outgrown(), Action::Color(ColorAction::FitRange), "fit range")
    }

    /// Adds the key that shows the camera from outside.
    pub fn outside(&mut self) -> &mut Self {
        self.add_if(self.document.has_world(), Action::Outside, "camera")
    }

    pub fn orbit(&mut self) -> &mut Self {
        self.add_if(self.zoom_target() == ZoomTarget::Camera, HJKL, "orbit")
    }

    /// Adds the key that switches between cells and an image, where the terminal has images.
    pub fn image(&mut self) -> &mut Self {
        let other = if self.tab.image_cell(self.tab.render_options.current).is_some() { "cells" } else { "pixels" };
        self.add_if(self.tab.context.screen.image_cell.is_ok(), Action::Image, other)
    }

    /// Adds the keys that magnify the picture and change how it and its numbers are shown.
    pub fn view(&mut self) -> &mut Self {
        let is_scene = self.document.scene().is_some();
        self.add_if(self.tab.navigation.is_magnifying(), HJKL, "pan").add_once(Action::Zoom(1), "zoom");
        self.image().add_if(is_scene, Action::Exact, "exact")
    }

    /// Adds the keys that come after any mode's own.
    pub fn last(&mut self) {
        let (is_scene, is_comparing) = (self.document.scene().is_some(), self.tab.render_options.is_comparing());
        self.add_if(!self.is_welcome(), Action::Lessons, "lessons")
            .add_if(is_scene && !is_comparing, Action::Cycle(RenderSetting::Antialias), "antialias")
            .add_if(is_scene, Action::Cycle(RenderSetting::Buffer), "buffer")
            .add_if(!is_comparing, Action::Compare, "compare")
            .add_once(Action::Panel, "panel");
    }

    /// Adds a hint unless the mode has listed it earlier.
    fn add_once(&mut self, action: Action, word: &'static str) {
        self.add_if(!self.hints.contains(&(action, word)), action, word);
    }
}
