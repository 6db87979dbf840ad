//! The open file: its loads, and the pictures that come of them.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::edits::Edits;
use super::scan_cursor::ScanCursor;
use super::{Effect, State};
use crate::base::error::{Error, Result};
use crate::viewer::files::document::Document;
use crate::viewer::files::reloader::Stage;
use crate::viewer::picture::render_thread::Report;
use crate::viewer::screen::magnifier::Magnifier;
use crate::widget::{Orbit, same_camera};

/// A load is shown once it has lasted this long, and its progress is redrawn as often.
pub(super) const PROGRESS: Duration = Duration::from_millis(200);
/// How long the time of a frame stands on the status line while frames keep coming.
const READABLE: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(crate) struct File {
    pub index: usize,
    /// What it last held that was good.
    pub document: Option<Arc<Document>>,
    pub(super) load_error: Option<Error>,
    pub(super) draw_error: Option<Error>,
    /// Good loads after the first.
    pub reloads: u32,
    pub load_time: Duration,
    /// When a load began whose picture has not yet come.
    busy_since: Option<Instant>,
    is_loading: bool,
    /// How long that has lasted, once it is slow.
    pub busy_for: Option<Duration>,
    /// Those of its load, and the objects that are out of sight.
    pub warnings: Vec<Error>,
    pub warnings_dismissed: bool,
    /// Whether it has had warnings. The room made for them stays, lest a smaller picture be what they are about.
    pub(super) has_warned: bool,
}

impl File {
    pub(super) fn note_progress(&mut self, now: Instant) {
        self.busy_for = self.busy_since.map(|since| now - since);
    }
}

impl State {
    pub fn next_progress(&self) -> Option<Instant> {
        Some(self.file.busy_since? + self.file.busy_for.unwrap_or_default() + PROGRESS)
    }

    pub fn is_loading(&self) -> bool {
        self.file.is_loading
    }

    pub fn error(&self) -> Option<&Error> {
        self.file.load_error.as_ref().or(self.file.draw_error.as_ref())
    }

    pub fn warnings(&self) -> &[Error] {
        &self.file.warnings
    }

    pub(super) fn open(&mut self, steps: i32) -> Effect {
        let index = (self.file.index as i32 + steps).rem_euclid(self.titles.len() as i32) as usize;
        self.start_over(index);
        Effect::Open(index)
    }

    /// Drops the document, and all that pointed into it.
    pub(super) fn start_over(&mut self, index: usize) {
        self.file = File { index, ..File::default() };
        (self.orbit, self.magnifier) = (Orbit::default(), Magnifier::default());
        (self.scan, self.picked, self.edits) = (ScanCursor::default(), None, Edits::default());
        (self.entry, self.column) = (None, None);
        self.aids.forget_model();
        (self.turntable, self.overrides.side) = (false, None);
        self.clock.rewind();
    }

    pub(super) fn hear(&mut self, stage: Stage, now: Instant) {
        self.file.is_loading = matches!(stage, Stage::Loading);
        match stage {
            Stage::Loading => drop(self.file.busy_since.get_or_insert(now)),
            Stage::Withdrawn => (self.file.busy_since, self.file.busy_for) = (None, None),
            Stage::Loaded { document: Ok(document), took } => self.adopt(document, took),
            Stage::Loaded { document: Err(error), .. } => {
                if self.file.document.is_none() {
                    self.report = None;
                }
                self.file.load_error = Some(error);
                (self.file.busy_since, self.file.busy_for) = (None, None);
            }
        }
    }

    fn adopt(&mut self, document: Document, took: Duration) {
        if let Some(former) = &self.file.document {
            self.file.reloads += 1;
            if let (Some(old), Some(new)) = (former.scene(), document.scene()) {
                self.overrides.yield_to_edits(old, new);
                if !same_camera(&old.camera, &new.camera) {
                    (self.orbit, self.overrides.side) = (Orbit::default(), None);
                }
            }
            match former.study().zip(document.study()) {
                Some((old, new)) => self.aids.carry_over(old, new),
                None => self.aids.forget_model(),
            }
        } else {
            self.turntable = document.wants_turntable();
        }
        (self.file.load_error, self.file.load_time) = (None, took);
        let had_moves = self.edits.are_unsaved();
        self.file.document = Some(self.edits.rebase(document));
        if had_moves && !self.edits.are_unsaved() {
            self.say("the file was saved elsewhere, and that replaces your moves");
        }
    }

    pub(super) fn receive(&mut self, document: &Arc<Document>, report: Result<Report>, now: Instant) {
        let Some(current) = &self.file.document else { return };
        let is_shown = self.report.as_ref().is_some_and(|shown| Arc::ptr_eq(&shown.request.recipe.document, document));
        if Arc::ptr_eq(current, document) && !self.file.is_loading {
            (self.file.busy_since, self.file.busy_for) = (None, None);
        } else if report.is_ok() && !is_shown {
            // Loads that follow each other closely are not one slow load.
            (self.file.busy_since, self.file.busy_for) = (self.file.busy_since.and(Some(now)), None);
        }
        self.file.draw_error = report.as_ref().err().cloned();
        let Ok(report) = report else { return };
        if Arc::ptr_eq(current, document) {
            let warnings = [document.warnings(), if self.tutor.is_some() { &[] } else { &report.unseen }].concat();
            self.file.warnings_dismissed &= warnings == self.file.warnings;
            self.file.has_warned |= !warnings.is_empty();
            self.file.warnings = warnings;
        }
        let stands = self.frame_time.is_some_and(|(_, noted)| now - noted < READABLE);
        if !(stands && self.next_frame().is_some()) {
            self.frame_time = Some((report.picture.took, now));
        }
        let place = |report: &Report| {
            (report.request.probe.map(|it| (it.object, it.moment)), report.request.pixel, report.request.entry)
        };
        let has_moved = self.report.as_ref().is_some_and(|shown| place(shown) != place(&report));
        if report.request.pixel.is_some()
            && report.request.pixel == self.picked.map(Into::into)
            && report.request.wants_facts
        {
            self.aids.chosen = report.hit.and_then(|hit| hit.part).filter(|_| Arc::ptr_eq(current, document));
        }
        self.report = Some(report);
        if has_moved || !is_shown && self.edits.slot.is_some() && self.drag.is_none() {
            self.follow_scanline();
        }
    }
}
