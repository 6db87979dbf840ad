//! Taking in a loaded document, and which of the user's choices outlast the one before it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Tab;
use super::edits::EditHistory;
use super::file::Succession;
use super::sequence::Playback;
use crate::viewer::files::document::Document;
use crate::viewer::files::held_view::HeldView;
use crate::viewer::files::reloader::LoadStatus;
use crate::viewer::mode::Mode;
use crate::widget::{Orbit, same_camera};

impl Tab {
    /// Notes that another file is being loaded. The document stays until then, if its view may hold for that.
    pub fn leave_file(&mut self, succession: Succession) {
        if succession == Succession::Other && self.file.document.as_ref().is_none_or(|it| it.model_info().is_none()) {
            return self.close_document();
        }
        // A file that was passed over does not make the next one a step of the one that is shown.
        if matches!(self.file.succession, Succession::Reload | Succession::Step) {
            self.file.succession = succession;
        }
        self.edits = EditHistory::default();
    }

    /// Takes the view that fits the whole run.
    pub fn on_surveyed(&mut self, mut view: HeldView) {
        if let Some(scene) = self.file.document.as_deref().and_then(Document::scene) {
            view.step_to(scene);
        }
        (self.file.held_view, self.colors.chosen.range) = (Arc::new(view), None);
    }

    pub fn on_load(&mut self, status: LoadStatus, now: Instant) {
        if let LoadStatus::Loaded { document, .. } = &status {
            let is_model = |document: &Document| document.model_info().is_some();
            let shares_nothing = match self.file.succession {
                Succession::Reload | Succession::Step => false,
                Succession::Arrival => document.as_ref().is_ok_and(|it| !is_model(it)),
                Succession::Other => !document.as_ref().is_ok_and(is_model),
            };
            if shares_nothing {
                self.close_document();
            }
        }
        self.file.progress.on_load(&status, now);
        match status {
            LoadStatus::Loading | LoadStatus::Discarded => {}
            LoadStatus::Loaded { document: Ok(document), took } => self.replace_document(document, took),
            LoadStatus::Loaded { document: Err(error), .. } => {
                self.output.take_if(|_| self.file.document.is_none());
                self.file.load_error = Some(error);
            }
        }
    }

    /// Takes in a loaded document. The user's choices stay, except those that the save has overruled.
    fn replace_document(&mut self, mut document: Document, took: Duration) {
        let is_streamed = self.file.stream.is_some();
        let is_step = is_streamed || self.file.succession == Succession::Step;
        if let Document::Scene { scene, .. } = &mut document {
            // Places in one model's units mean nothing in a model of another size or place.
            if matches!(self.file.succession, Succession::Arrival | Succession::Other)
                && !self.file.held_view.is_like(scene)
            {
                (self.navigation.look_at, self.navigation.flight) = (None, None);
                self.model_options.forget_places();
            }
            self.file.hold_view(scene);
            if is_step || self.sequence.is_some() && self.file.document.is_none() {
                self.file.framing.widen(scene);
            }
        }
        let asks_for_panel = |document: &Document| {
            let scene = document.scene()?;
            let has_no_scanline = document.is_only_shaders() || scene.objects.iter().any(|it| it.as_plot().is_some());
            scene.shows_panel.or(has_no_scanline.then_some(false))
        };
        if asks_for_panel(&document) != self.asked_for_panel {
            self.asked_for_panel = asks_for_panel(&document);
            self.panel.is_shown = self.asked_for_panel.unwrap_or(true);
        }
        if let Some(former) = &self.file.document {
            if let (Some(old), Some(new)) = (former.scene(), document.scene()) {
                self.render_options.current.yield_to_edits(old, new);
                self.plots.carry_over(old, new);
                if !is_step && !same_camera(&old.camera, &new.camera) {
                    (self.navigation.orbit, self.render_options.current.viewpoint) = (Orbit::default(), None);
                    self.navigation.look_at = None;
                }
            }
            match former.model_info().zip(document.model_info()) {
                Some((old, new)) => self.model_options.carry_over(old, new),
                None => self.model_options.forget_model(),
            }
        } else if document.wants_turntable() && !is_streamed && self.sequence.is_none() {
            self.navigation.start_spinning();
        }
        let is_following = self.sequence.is_some_and(|sequence| sequence.playback == Playback::Following);
        self.colors.on_document(document.scene(), is_following);
        if self.shaders.is_slow_to_replay(&document, self.clock.time) {
            self.clock.rewind();
            self.say("the buffers are slow to replay, so time starts again");
        }
        if let Mode::Debug(debug) = self.mode {
            self.mode = Mode::Debug(debug.restarted());
        }
        if self.file.document.is_none() {
            self.model_options.start_from_flags(&document);
        }
        let had_moves = self.edits.are_unsaved();
        let (document, keeps_edits) = self.edits.rebase(document);
        if !self.mode.handler().survives_reload(&document, keeps_edits) {
            self.mode = Mode::SCAN;
        }
        if self.mode.followed().is_none() {
            self.mode.show_facts(document.model_info().is_some() && self.panel.prefers_facts);
        }
        self.file.set_loaded(document, took);
        if had_moves && !self.edits.are_unsaved() {
            self.say(if is_streamed {
                "a new document replaces your moves"
            } else {
                "the file was saved elsewhere, and that replaces your moves"
            });
        }
    }
}
