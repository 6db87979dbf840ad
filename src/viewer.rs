//! The full-screen viewer.
//!
//! This file is its only contact with the terminal. Events change the [`state`], which says what it
//! wants of the [`picture`] and is drawn by [`ui`]. The [`files`] are loaded and watched on a thread of their own.

mod files;
mod keys;
mod picture;
mod screen;
mod state;
mod ui;

use std::io;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use crossterm::event::Event as UserInput;
use ratatui::layout::Rect;

pub(crate) use files::document::Input;

use crate::base::error::{Error, ErrorKind, Result};
use crate::terminal::{self, Preferences, Session};
use files::reloader::Reloader;
use picture::overrides::Overrides;
use picture::render_thread::RenderThread;
use state::clock::Clock;
use state::{Effect, Event, Screen, State};

const FPS: f64 = 60.0;

/// How long a change waits for its picture, so that both reach the screen in one update.
const PATIENCE: Duration = Duration::from_millis(60);

pub(crate) struct Options {
    /// One or more.
    pub inputs: Vec<Input>,
    pub preferences: Preferences,
    pub antialias: Option<u32>,
    pub threads: Option<usize>,
    pub time: f64,
    pub fps: Option<f64>,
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
    paths: Vec<PathBuf>,
    reloader: Reloader,
    render_thread: RenderThread,
    /// What the threads have to say.
    mail: Receiver<Event>,
    /// When the screen is to be drawn at the latest, if it lags behind the state.
    draw_by: Option<Instant>,
}

impl Viewer {
    fn open(options: Options) -> io::Result<Self> {
        let Options { inputs, preferences, antialias, threads, time, fps } = options;
        let session = Session::open(&preferences)?;
        let titles = inputs.iter().map(Input::title).collect();
        let paths = inputs.iter().map(|input| input.path().to_owned()).collect();
        let (overrides, clock) =
            (Overrides { antialias, ..Overrides::default() }, Clock::new(time, fps.unwrap_or(FPS)));
        let state = State::new(titles, screen(&session), overrides, clock);

        let ((sender, mail), waker) = (mpsc::channel(), session.waker());
        let post = move |event| {
            sender.send(event).ok();
            waker.wake();
        };
        let post_news = post.clone();
        let (reloader, load) = Reloader::new(inputs, move |news| post_news(Event::Files(news)));
        let (render_thread, paint) = RenderThread::new(threads, move |document, report| {
            post(Event::Drawn(document, report.into()));
        });
        // Neither thread is joined: quitting does not wait for a slow load or frame.
        spawn("reloader", load)?;
        spawn("render", paint)?;
        let draw_by = Some(Instant::now() + PATIENCE);
        Ok(Self { session, state, paths, reloader, render_thread, mail, draw_by })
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
        match self.state.update(event, now) {
            Some(Effect::Quit) => return ControlFlow::Break(()),
            Some(Effect::Open(index)) => self.reloader.open(index),
            Some(Effect::Export(frame)) => {
                let saved = files::export::save(&frame, &self.paths[self.state.file.index]);
                return self.handle(Event::Exported(saved));
            }
            None => {}
        }
        ControlFlow::Continue(())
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
        if let Some(request) = self.state.request() {
            self.render_thread.offer(request);
        }
        if advances && !self.render_thread.is_busy() {
            self.draw_by = Some(now);
        }

        let complete = !self.render_thread.is_busy() && !self.state.is_loading();
        if !blocked && (self.draw_by.is_some() && complete || is_due(self.draw_by)) {
            self.session.present(&ui::draw(&self.state));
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
        remark: capabilities.remark,
    }
}

fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    // As much stack as the main thread has, so that a file which `render` takes opens here too.
    thread::Builder::new().name(name.into()).stack_size(8 << 20).spawn(work).map(drop)
}
