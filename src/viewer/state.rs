//! All that the viewer knows, and how events change it. Nothing here reads or writes.

mod actions;
pub(super) mod clock;
mod edits;
mod file;
mod handles;
mod inspecting;
mod model;
mod mouse;
mod requests;
pub(super) mod scan_cursor;
mod sliders;
#[cfg(test)]
mod tests;
pub(super) mod tutor;
mod view;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossterm::event::{KeyEvent, MouseEvent};
use glam::{IVec2, UVec2};
use ratatui::layout::Rect;

use self::clock::Clock;
use self::edits::Edits;
use self::file::File;
use self::scan_cursor::ScanCursor;
use self::tutor::Tutor;
use super::files::document::Document;
use super::files::export::Exhibit;
use super::files::reloader::News;
use super::keys;
use super::model::Aids;
use super::picture::overrides::Overrides;
use super::picture::render_thread::Report;
use super::screen::magnifier::Magnifier;
use super::screen::popup::{Popup, PopupBox};
use crate::base::error::Result;
use crate::base::printable::printable_path;
use crate::cells::{ColorMode, Glyphs};
use crate::explain::Notation;
use crate::geometry::Window;
use crate::terminal::ImageUse;
use crate::widget::Orbit;

pub(super) enum Event {
    Key(KeyEvent),
    Mouse(MouseEvent),
    Screen(Screen),
    Files(News),
    Drawn(Arc<Document>, Box<Result<Report>>),
    Exported(Result<PathBuf>),
    /// With what the file now holds.
    Written(Result<Vec<u8>>),
    /// The time has come that [`State::next_frame`] gave.
    Frame,
    /// The time has come that [`State::next_progress`] gave.
    Progress,
}

/// What an event asks of the world outside.
pub(super) enum Effect {
    Open(usize),
    /// With the part of the frame that is seen.
    Export(Exhibit, Window),
    /// Replace the open file, if it still holds what it did.
    Write {
        was: Vec<u8>,
        new: Vec<u8>,
    },
    /// Go to the lessons, or back from them.
    Lessons,
    Quit,
}

/// The terminal, as far as it matters here.
#[derive(Clone, Copy)]
pub(super) struct Screen {
    pub area: Rect,
    pub glyphs: Glyphs,
    pub color: ColorMode,
    pub unicode: bool,
    pub cell_aspect: f64,
    /// Glyphs that would corrupt the screen.
    pub misplaced: [Option<Glyphs>; 2],
    /// A cell's size in pixels if it can show images, and otherwise why not.
    pub image_cell: std::result::Result<UVec2, &'static str>,
    pub image_use: ImageUse,
    /// It is shown when it is new.
    pub remark: Option<&'static str>,
}

/// How much of the inspection is drawn over the picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Overlay {
    Marks,
    Edges,
    Off,
}

#[expect(clippy::struct_excessive_bools, reason = "each is a switch with a key of its own")]
pub(super) struct State {
    pub titles: Vec<String>,
    pub screen: Screen,
    pub file: File,
    /// The last good picture, with what the pipeline said of it.
    pub report: Option<Report>,
    /// The time of a recent frame, and when it was noted.
    pub frame_time: Option<(Duration, Instant)>,
    pub clock: Clock,
    pub overrides: Overrides,
    /// The overrides that the command line asked for.
    first_overrides: Overrides,
    /// The overrides that the current ones are compared with.
    pub pinned: Option<Overrides>,
    /// Whether the viewer has chosen what differs between those, and the user not yet.
    is_suggested: bool,
    orbit: Orbit,
    turntable: bool,
    pub aids: Aids,
    /// Whether a model's panel has the edge list, in the place of its facts.
    explains_models: bool,
    pub magnifier: Magnifier,
    pub scan: ScanCursor,
    /// The pixel whose history is shown.
    pub picked: Option<IVec2>,
    /// The triangle, edge or fragment that the panel is about, once the user has chosen one.
    entry: Option<usize>,
    /// The column of samples near which one is taken otherwise.
    column: Option<i32>,
    pub lists_all: bool,
    pub notation: Notation,
    pub edits: Edits,
    /// Whether the first file is the scene that greets a newcomer.
    pub welcomes: bool,
    pub tutor: Option<Tutor>,
    /// Whether this event has turned a lesson's page, which sets its own place.
    has_turned: bool,
    pub overlay: Overlay,
    pub panel: bool,
    /// With the lines of it that are scrolled out of sight.
    pub popup: Option<(Popup, usize)>,
    /// The answer to the last key.
    pub message: Option<String>,
    drag: Option<mouse::Drag>,
    /// While a variable is dragged: the column of the pointer, and whether the drag has its move yet.
    slider_drag: Option<(u16, bool)>,
}

impl State {
    pub fn new(titles: Vec<String>, screen: Screen, overrides: Overrides, clock: Clock) -> Self {
        Self {
            titles,
            screen,
            file: File::default(),
            report: None,
            frame_time: None,
            clock,
            overrides,
            first_overrides: overrides,
            pinned: None,
            is_suggested: false,
            orbit: Orbit::default(),
            turntable: false,
            aids: Aids::default(),
            explains_models: false,
            magnifier: Magnifier::default(),
            scan: ScanCursor::default(),
            picked: None,
            entry: None,
            column: None,
            lists_all: false,
            notation: Notation::default(),
            edits: Edits::default(),
            welcomes: false,
            tutor: None,
            has_turned: false,
            overlay: Overlay::Marks,
            panel: true,
            popup: None,
            message: screen.remark.map(Into::into),
            drag: None,
            slider_drag: None,
        }
    }

    pub fn update(&mut self, event: Event, now: Instant) -> Option<Effect> {
        let (before, was_inspecting) = (self.recipe(), self.is_inspecting());
        let mut effect = None;
        self.has_turned = false;
        match event {
            Event::Key(key) if self.type_answer(key) => {}
            Event::Key(key) => effect = keys::action(key).and_then(|action| self.act(action)),
            Event::Mouse(mouse) => self.point(mouse),
            Event::Screen(screen) => {
                if screen.remark != self.screen.remark {
                    self.message = screen.remark.map(Into::into);
                }
                self.screen = screen;
            }
            Event::Files(news) if news.index == self.file.index => self.hear(news.stage, now),
            Event::Files(_) => {}
            Event::Drawn(document, report) => self.receive(&document, *report, now),
            Event::Exported(saved) => {
                self.message = Some(match saved {
                    Ok(path) => format!("saved {}", printable_path(path)),
                    Err(error) => error.message().to_owned(),
                });
            }
            Event::Written(Ok(bytes)) => self.note_written(bytes),
            Event::Written(Err(error)) => self.say(error.in_brief()),
            Event::Frame => self.begin_frame(now),
            Event::Progress => self.file.note_progress(now),
        }
        self.keep_place(before.as_ref());
        if self.is_inspecting() != was_inspecting {
            self.clock.hold(self.is_inspecting());
        }
        self.clock.want_frames(self.is_running() || self.scan.is_playing(), now);
        effect
    }

    pub fn next_frame(&self) -> Option<Instant> {
        self.clock.next_frame()
    }

    pub fn is_welcoming(&self) -> bool {
        self.welcomes && self.file.index == 0
    }

    pub fn popup_box(&self, popup: Popup) -> PopupBox {
        PopupBox::new(popup, self.warnings(), self.shows_facts(), self.screen.area, self.screen.unicode)
    }

    /// Whether time makes any difference to the picture.
    pub fn is_animated(&self) -> bool {
        self.turntable
            || self
                .model_moves()
                .unwrap_or_else(|| self.file.document.as_ref().is_some_and(|document| document.is_animated()))
    }

    fn say(&mut self, message: impl Into<String>) {
        self.message = Some(message.into());
    }

    fn is_running(&self) -> bool {
        self.is_animated() && !self.clock.is_paused()
    }

    fn is_inspecting(&self) -> bool {
        self.scan.stepping || self.picked.is_some() || self.edits.slot.is_some()
    }

    fn begin_frame(&mut self, now: Instant) {
        let seconds = self.clock.begin_frame(now);
        if self.is_running() {
            self.clock.time += seconds;
        }
        if let Some(recipe) = self.recipe().filter(|_| self.scan.is_playing()) {
            self.scan.advance(&recipe, seconds);
        }
    }
}
