//! The full-screen viewer.
//!
//! This file is its only contact with the terminal. Events change the [`state`], which says what it
//! wants of the [`picture`] and is drawn by [`ui`]. The [`files`] are loaded and watched on a thread of their own.

mod files;
mod keys;
mod model;
mod picture;
mod screen;
mod state;
mod ui;

use std::io;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use crossterm::event::Event as UserInput;
use ratatui::layout::Rect;

pub(crate) use files::document::Input;
pub(crate) use files::watch::Saves;

use crate::base::error::{Error, ErrorKind, Result};
use crate::lessons::Lesson;
use crate::load::Loader;
use crate::save;
use crate::terminal::{self, Preferences, Session};
use files::loads::spawn;
use files::reloader::Reloader;
use keys::Action;
use picture::overrides::Overrides;
use picture::render_thread::RenderThread;
use state::clock::Clock;
use state::tutor::Tutor;
use state::{Effect, Event, Screen, State};

const FPS: f64 = 60.0;

/// How long a change waits for its picture, so that both reach the screen in one update.
const PATIENCE: Duration = Duration::from_millis(60);

pub(crate) struct Options {
    /// One or more.
    pub inputs: Vec<Input>,
    pub preferences: Preferences,
    pub loader: Loader,
    pub antialias: Option<u32>,
    pub threads: Option<usize>,
    pub time: f64,
    pub fps: Option<f64>,
    /// Whether the first input is the scene that greets a newcomer.
    pub welcomes: bool,
    /// One or more. Without them, the built-in ones are read when they are asked for.
    pub lessons: Option<Arc<[Lesson]>>,
    /// With `lessons`, the one to open in the place of their list.
    pub lesson: Option<usize>,
}

/// Shows the inputs until the user quits.
pub(crate) fn run(options: Options) -> Result<()> {
    if options.inputs.is_empty() {
        return Err(Error::invalid("there is nothing to show"));
    }
    Viewer::open(options)
        .and_then(Viewer::run)
        .map_err(|error| Error::new(ErrorKind::Io, format!("cannot run the viewer: {error}")))
}

struct Viewer {
    session: Session,
    state: State,
    /// That of the files, while the lessons are shown.
    parked: Option<State>,
    lessons: Option<Arc<[Lesson]>>,
    /// Whether the picture that is being drawn is a lesson's.
    draws_lesson: bool,
    /// Of each input, and whether it is a file.
    paths: Vec<(PathBuf, bool)>,
    reloader: Reloader,
    render_thread: RenderThread,
    /// What the threads have to say.
    mail: Receiver<Event>,
    /// When the screen is to be drawn at the latest, if it lags behind the state.
    draw_by: Option<Instant>,
}

impl Viewer {
    fn open(options: Options) -> io::Result<Self> {
        let Options { inputs, preferences, loader, antialias, threads, time, fps, welcomes, lessons, lesson } = options;
        let session = Session::open(&preferences)?;
        let titles = inputs.iter().map(Input::title).collect();
        let paths = inputs.iter().map(|input| (input.path().to_owned(), matches!(input, Input::File(_)))).collect();
        let (overrides, clock) =
            (Overrides { antialias, ..Overrides::default() }, Clock::new(time, fps.unwrap_or(FPS)));
        let mut state = State::new(titles, screen(&session), overrides, clock);
        state.welcomes = welcomes;

        let ((sender, mail), waker) = (mpsc::channel(), session.waker());
        let post = move |event| {
            sender.send(event).ok();
            waker.wake();
        };
        let post_news = post.clone();
        let (reloader, load) = Reloader::new(inputs, loader, move |news| post_news(Event::Files(news)));
        let (render_thread, paint) = RenderThread::new(threads, move |document, report| {
            post(Event::Drawn(document, report.into()));
        });
        // Neither thread is joined: quitting does not wait for a slow load or frame.
        spawn("reloader", load)?;
        spawn("render", paint)?;
        let draw_by = Some(Instant::now() + PATIENCE);
        let mut viewer = Self {
            session,
            state,
            parked: None,
            lessons,
            draws_lesson: false,
            paths,
            reloader,
            render_thread,
            mail,
            draw_by,
        };
        if viewer.lessons.is_some() {
            viewer.switch_lessons(lesson);
        }
        Ok(viewer)
    }

    fn run(mut self) -> io::Result<()> {
        loop {
            let deadline = self.catch_up();
            let input = match self.session.wait(deadline)? {
                terminal::Event::Closed => return Ok(()),
                terminal::Event::Input(UserInput::Key(key)) => Some(Event::Key(key)),
                terminal::Event::Input(UserInput::Mouse(mouse)) => Some(Event::Mouse(mouse)),
                terminal::Event::Input(UserInput::Resize(..)) | terminal::Event::Redraw => {
                    Some(Event::Screen(screen(&self.session)))
                }
                _ => None,
            };
            let events: Vec<Event> = self.mail.try_iter().chain(input).collect();
            if events.into_iter().try_for_each(|event| self.handle(event)).is_break() {
                return Ok(());
            }
        }
    }

    fn handle(&mut self, event: Event) -> ControlFlow<()> {
        let now = Instant::now();
        let due = match event {
            Event::Drawn(..) => {
                self.render_thread.reported();
                now
            }
            _ => now + PATIENCE,
        };
        self.draw_by = Some(self.draw_by.map_or(due, |earlier| earlier.min(due)));
        let state = match (&event, &mut self.parked) {
            (Event::Drawn(..), None) if self.draws_lesson => return ControlFlow::Continue(()),
            (Event::Drawn(..), Some(parked)) if !self.draws_lesson => parked,
            (Event::Files(_), Some(parked)) => parked,
            _ => &mut self.state,
        };
        match state.update(event, now) {
            Some(Effect::Quit) => {
                // Moves may be waiting behind the lessons.
                if self.parked.as_mut().is_none_or(|parked| parked.may_leave_moves(Action::Quit)) {
                    return ControlFlow::Break(());
                }
                self.switch_lessons(None);
                return self.handle(Event::Screen(screen(&self.session)));
            }
            Some(Effect::Open(index)) => self.reloader.open(index),
            Some(Effect::Export(exhibit, window)) => {
                let topic = self.state.tutor.as_ref().map(|tutor| Path::new(&tutor.lesson().topic));
                let saved =
                    files::export::save(&exhibit, window, topic.unwrap_or(&self.paths[self.state.file.index].0));
                return self.handle(Event::Exported(saved));
            }
            Some(Effect::Write { was, new }) => {
                let written = match &self.paths[self.state.file.index] {
                    (path, true) => save::replace_unchanged(path, &was, &new).map(|()| new),
                    (_, false) => {
                        Err(Error::invalid("this scene has no file").with_hint("`rastr new FILE` starts one"))
                    }
                };
                return self.handle(Event::Written(written));
            }
            Some(Effect::Lessons) => {
                self.switch_lessons(None);
                return self.handle(Event::Screen(screen(&self.session)));
            }
            None => {}
        }
        ControlFlow::Continue(())
    }

    /// Goes to the lessons, or back to the files as they were left.
    fn switch_lessons(&mut self, lesson: Option<usize>) {
        if let Some(parked) = self.parked.take() {
            self.state = parked;
            return;
        }
        let lessons = match self.lessons.clone().map_or_else(|| crate::lessons::built_in().map(Arc::from), Ok) {
            Ok(lessons) => self.lessons.insert(lessons),
            Err(error) => return self.state.message = Some(error.in_brief()),
        };
        let mut state = State::new(vec![String::new()], self.state.screen, Overrides::default(), Clock::new(0.0, FPS));
        state.tutor = Some(Tutor::new(Arc::clone(lessons)));
        state.turn_to(lesson.unwrap_or(0), lesson.and(Some(0)));
        state.update(Event::Screen(state.screen), Instant::now());
        self.parked = Some(std::mem::replace(&mut self.state, state));
    }

    /// Does whatever is due, and tells when more will be.
    fn catch_up(&mut self) -> Option<Instant> {
        let now = Instant::now();
        let is_due = |at: Option<Instant>| at.is_some_and(|at| at <= now);
        // While a finished frame waits for the link, drawing another would be waste.
        let blocked = self.draw_by.is_some() && !self.session.can_present();
        let advances = is_due(self.state.next_frame()) && !blocked && !self.render_thread.is_busy();
        if advances {
            self.state.update(Event::Frame, now);
        }
        if is_due(self.state.next_progress()) {
            self.state.update(Event::Progress, now);
            self.draw_by = Some(now);
        }
        if let Some(request) = self.state.request().filter(|_| !self.render_thread.is_busy()) {
            self.draws_lesson = self.parked.is_some();
            self.render_thread.offer(request);
        }
        if advances && !self.render_thread.is_busy() {
            self.draw_by = Some(now);
        }

        let complete = !self.render_thread.is_busy() && !self.state.is_loading();
        if !blocked && (self.draw_by.is_some() && complete || is_due(self.draw_by)) {
            let (buffer, images) = ui::draw(&self.state);
            self.session.present(&buffer, images);
            self.draw_by = None;
        }

        // What waits for the link or for the picture is woken by them.
        let next_frame = self.state.next_frame().filter(|_| !self.render_thread.is_busy());
        let timed = [next_frame, self.draw_by].into_iter().filter(|_| !blocked);
        timed.chain([self.state.next_progress()]).flatten().min()
    }
}

fn screen(session: &Session) -> Screen {
    let ((cols, rows), capabilities) = (session.size(), session.capabilities());
    Screen {
        area: Rect::new(0, 0, cols, rows),
        glyphs: capabilities.glyphs,
        color: capabilities.color,
        unicode: capabilities.unicode,
        cell_aspect: capabilities.cell_aspect,
        misplaced: capabilities.misplaced,
        image_cell: capabilities.graphics.map(|graphics| graphics.cell).ok_or(capabilities.graphics_reason),
        image_use: capabilities.image_use,
        remark: capabilities.remark,
    }
}
