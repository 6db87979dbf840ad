//! All that the viewer knows, and how events change it. Nothing here does I/O.
//!
//! The open file and the lessons each have a [`Tab`]. This file passes each event to the right one.

pub(super) mod open_files;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use crossterm::event::{KeyEvent, MouseEvent, MouseEventKind};

use self::open_files::OpenFiles;
use super::files::export::ExportImage;
use super::files::folder::FolderListing;
use super::files::held_view::HeldView;
use super::files::reloader::LoadEvent;
use super::files::stream_pacer::StreamStatus;
use super::keys::{self, Action};
use super::lessons::{KeyOutcome, LessonPlayer, LessonStart};
use super::mode::Mode;
use super::mode::hints::Hint;
use super::picture::render_thread::RenderReply;
use super::screen::Screen;
use super::screen::banner::Banner;
use super::screen::popup::{Popup, PopupBox};
use super::sheet::Sheet;
use super::sheet::thumbnails::Thumbnail;
use super::tab::{Tab, wheel_steps};
use crate::base::error::Result;
use crate::base::printable::printable_path;
use crate::geometry::Window;
use crate::lessons::Lesson;

pub(super) enum Event {
    Key(KeyEvent),
    Mouse(MouseEvent),
    /// The terminal has changed its size or its capabilities.
    Screen(Screen),
    Load(LoadEvent),
    Stream(StreamStatus),
    /// The files of the followed folder have changed.
    Listed(FolderListing),
    /// Some files of the run have been measured.
    Surveyed(HeldView),
    Thumbnails(Vec<Thumbnail>),
    /// Another file is due to be opened.
    Advance,
    Rendered(Box<RenderReply>),
    /// The lessons have been read. `first` is the one to open instead of their list.
    Lessons {
        lessons: Result<Arc<[Lesson]>>,
        first: Option<LessonStart>,
    },
    Exported(Result<PathBuf>),
    /// The open file has been written, and holds these bytes.
    Written(Result<Vec<u8>>),
    /// The next frame of an animation is due.
    Frame,
    /// The frame that was begun at this time has turned out to be slow.
    SlowFrame(Instant),
    /// The progress of a slow load or frame is due to be redrawn.
    Progress,
}

/// The I/O that an event asks for.
pub(super) enum Effect {
    /// Load the file that is now the open one.
    Open,
    /// Save this part of the image as a PNG.
    Export(ExportImage, Window),
    /// Replace the open file with `new`, if it still holds `was`.
    Write {
        was: Vec<u8>,
        new: Vec<u8>,
    },
    /// Read the lessons, and send them as [`Event::Lessons`].
    ReadLessons,
    Quit,
}

pub(super) struct State {
    pub screen: Screen,
    pub files: OpenFiles,
    /// The lessons, while they are open. They cover the open file, which goes on following its saves.
    pub lessons: Option<LessonPlayer>,
    /// The contact sheet, while it covers the open file.
    pub sheet: Option<Sheet>,
    /// The sheet from which the file was opened, to go back to.
    closed_sheet: Option<Sheet>,
    /// The open pop-up, and how many of its lines are scrolled out of sight.
    pub popup: Option<(Popup, usize)>,
}

impl State {
    pub fn new(screen: Screen, files: OpenFiles) -> Self {
        Self { screen, files, lessons: None, sheet: None, closed_sheet: None, popup: None }
    }

    pub fn update(&mut self, event: Event, now: Instant) -> Option<Effect> {
        let mut effect = None;
        match event {
            Event::Key(key) => effect = self.on_key(key, now),
            Event::Mouse(mouse) => effect = self.on_mouse(mouse, now),
            Event::Screen(screen) => self.screen = screen,
            Event::Load(event) => self.files.on_load(event, now),
            Event::Stream(status) => self.files.tab.file.stream = Some(status),
            Event::Listed(listing) => self.files.on_listing(listing),
            Event::Surveyed(view) => self.files.tab.on_surveyed(view),
            Event::Thumbnails(drawn) => {
                if let Some(sheet) = self.sheet.as_mut().or(self.closed_sheet.as_mut()) {
                    sheet.thumbnails = drawn;
                }
            }
            Event::Advance => effect = Some(self.files.advance(now)),
            Event::Rendered(reply) => match &mut self.lessons {
                _ if !reply.request.is_for_lesson => self.files.tab.on_rendered(*reply, now),
                Some(lessons) => lessons.tab.on_rendered(*reply, now),
                None => {}
            },
            Event::Lessons { lessons: Ok(lessons), first } => {
                self.lessons = Some(LessonPlayer::new(lessons, first, self.screen));
            }
            Event::Written(Ok(bytes)) => self.files.on_written(bytes),
            Event::Lessons { lessons: Err(error), .. } | Event::Written(Err(error)) => {
                self.tab_mut().say(error.on_one_line());
            }
            Event::Exported(Ok(path)) => self.tab_mut().say(format!("saved {}", printable_path(path))),
            Event::Exported(Err(error)) => self.tab_mut().say(error.message()),
            Event::Frame => self.tab_mut().begin_frame(now),
            Event::SlowFrame(began) => self.tab_mut().file.progress.on_slow_frame(began),
            Event::Progress => self.tab_mut().file.progress.tick(now),
        }
        self.files.sync(self.screen, now);
        if let Some(lessons) = &mut self.lessons {
            lessons.sync(self.screen, now);
        }
        effect
    }

    /// The tab that is on the screen.
    pub fn tab(&self) -> &Tab {
        self.lessons.as_ref().map_or(&self.files.tab, |lessons| &lessons.tab)
    }

    fn tab_mut(&mut self) -> &mut Tab {
        self.lessons.as_mut().map_or(&mut self.files.tab, |lessons| &mut lessons.tab)
    }

    pub fn banner(&self) -> Option<Banner> {
        self.lessons.as_ref().map_or_else(|| self.files.banner(self.screen), |it| Some(it.banner(self.screen)))
    }

    /// The keys to suggest, the most useful first.
    pub fn hints(&self) -> Vec<Hint> {
        if self.sheet.is_some() {
            return Sheet::HINTS.into();
        }
        self.lessons.as_ref().map_or_else(|| self.files.hints(), LessonPlayer::hints)
    }

    pub fn popup_box(&self, popup: Popup) -> PopupBox {
        let (tab, Screen { area, unicode, .. }) = (self.tab(), self.screen);
        match popup {
            Popup::Help => PopupBox::help(&super::help::for_state(self, unicode), area),
            Popup::Warnings => PopupBox::warnings(tab.file.error(), &tab.file.warnings.list, area),
        }
    }

    fn on_key(&mut self, key: KeyEvent, now: Instant) -> Option<Effect> {
        if self.popup.is_none() && self.lessons.as_mut().is_some_and(|lessons| lessons.type_answer(key)) {
            return None;
        }
        let action = keys::action(key)?;
        self.tab_mut().begin_action();
        // Quitting from a lesson would also lose the unwritten moves of the file behind it.
        if (self.lessons.is_none() || action == Action::Quit) && !self.files.confirm(action) {
            (self.lessons, self.popup) = (None, None);
            return None;
        }
        match (action, self.popup) {
            (Action::Quit, _) => return Some(Effect::Quit),
            (Action::Move(_, up), Some(_)) => self.scroll_popup(-up),
            (Action::Back | Action::Help, Some(_)) | (Action::Warnings, Some((Popup::Warnings, _))) => {
                self.popup = None;
            }
            _ => {
                self.popup = None;
                return if self.sheet.is_some() { self.act_on_sheet(action, now) } else { self.act(action, now) };
            }
        }
        None
    }

    fn act_on_sheet(&mut self, action: Action, now: Instant) -> Option<Effect> {
        match action {
            Action::Help => self.popup = Some((Popup::Help, 0)),
            Action::Play => return self.open_selected(now),
            Action::Back | Action::Sheet => self.closed_sheet = self.sheet.take(),
            _ => self.sheet.as_mut()?.act(action, self.files.inputs.len(), self.screen),
        }
        None
    }

    fn open_selected(&mut self, now: Instant) -> Option<Effect> {
        self.closed_sheet = self.sheet.take();
        self.files.go_to(self.closed_sheet.as_ref()?.selected.min(self.files.inputs.len() - 1), now)
    }

    fn open_sheet(&mut self) {
        self.sheet = Some(Sheet { selected: self.files.index, ..self.closed_sheet.take().unwrap_or_default() });
    }

    /// Offers an action to the lessons, and then to the tab that is on the screen.
    fn act(&mut self, action: Action, now: Instant) -> Option<Effect> {
        let outcome = self.lessons.as_mut().map_or(KeyOutcome::Ignored, |lessons| lessons.act(action));
        match (outcome, action) {
            (KeyOutcome::Handled, _) => {}
            (KeyOutcome::CloseLessons, _) => self.lessons = None,
            (_, Action::Help) => self.popup = Some((Popup::Help, 0)),
            (_, Action::Warnings) => self.popup = Some((Popup::Warnings, 0)),
            (_, Action::Lessons) => return Some(Effect::ReadLessons),
            (_, Action::File(steps)) => return self.files.open_next(steps, now),
            (_, Action::Sheet) if self.lessons.is_some() => {}
            (_, Action::Sheet) if self.files.inputs.len() == 1 => self.tab_mut().say("there is no other file"),
            (_, Action::Sheet) => self.open_sheet(),
            (_, Action::Back)
                if self.closed_sheet.is_some() && self.lessons.is_none() && self.files.tab.has_nothing_open() =>
            {
                self.open_sheet();
            }
            (_, Action::Write) if matches!(self.tab().mode, Mode::Facts(_)) => self.tab_mut().act(action),
            (_, Action::Write) => return self.files.write(),
            (_, Action::Export) => return self.tab().export().map(|(image, window)| Effect::Export(image, window)),
            _ => self.tab_mut().act(action),
        }
        None
    }

    fn on_mouse(&mut self, mouse: MouseEvent, now: Instant) -> Option<Effect> {
        if self.popup.is_some() {
            self.scroll_popup(-wheel_steps(mouse));
            self.popup.take_if(|_| matches!(mouse.kind, MouseEventKind::Up(_)));
        } else if let Some(sheet) = &mut self.sheet {
            return sheet.on_mouse(mouse, self.files.inputs.len(), self.screen).then(|| self.open_selected(now))?;
        } else if let Some(lessons) = &mut self.lessons {
            lessons.on_mouse(mouse);
        } else {
            self.files.tab.on_mouse(mouse);
        }
        None
    }

    fn scroll_popup(&mut self, lines: i32) {
        let Some((popup, scroll)) = self.popup else { return };
        let last = self.popup_box(popup).overflow();
        self.popup = Some((popup, scroll.saturating_add_signed(lines as isize).min(last)));
    }
}
