//! The full-screen viewer.
//!
//! This file is its only contact with the terminal. Events change the [`state`], which [`ui`] draws. The state has a
//! [`tab`] for the open file and one for the [`lessons`], and a tab is in one [`mode`] at a time. The [`files`] are
//! loaded and watched on one thread, and the [`picture`] is rendered on another.

mod files;
mod help;
mod keys;
mod lessons;
mod mode;
mod model;
mod picture;
mod screen;
mod sheet;
mod state;
mod tab;
mod ui;
mod values;

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crossterm::event::Event as UserInput;
use ratatui::layout::Rect;

pub(crate) use files::document::Input;
pub(crate) use files::folder::{FileList, FollowedFolder};
pub(crate) use files::held_view::HeldView;
pub(crate) use files::stream::{DocumentReader, NewestDocument, StreamDocument};
pub(crate) use files::watch::SaveWatcher;
pub(crate) use screen::text::wrap;
pub(crate) use sheet::grid::{PAPER, SheetGrid, blank_sheet, labels};
pub(crate) use sheet::thumbnails::ThumbnailRenderer;
pub(crate) use tab::sequence::FILES_PER_SECOND;

pub(crate) use self::lessons::LessonStart;
use crate::base::error::{Error, ErrorKind, Result};
use crate::lessons::Lesson;
use crate::load::Loader;
use crate::render::Renderer;
use crate::save;
use crate::scene::Antialias;
use crate::terminal::{self, Preferences, Session};
use files::load_pool::spawn;
use files::reloader::{LoadEvent, LoadStatus, Reloader};
use files::stream_pacer::StreamPacer;
use picture::overrides::Overrides;
use picture::render_thread::RenderThread;
use screen::Screen;
use sheet::Sheet;
use sheet::thumbnails::ThumbnailThread;
use state::open_files::OpenFiles;
use state::{Effect, Event, State};
use tab::Tab;
use tab::clock::{Clock, DEFAULT_FPS};
use tab::sequence::Sequence;

/// How long a change waits for its picture, so that both reach the screen in one update.
const MAX_PICTURE_WAIT: Duration = Duration::from_millis(60);

/// A frame that takes longer than this shows its progress.
const SLOW_FRAME: Duration = Duration::from_secs(1);

pub(crate) struct Options {
    /// The files to show: one or more.
    pub inputs: Vec<Input>,
    /// The stream whose documents take the place of the one input, which then only gives the name.
    pub stream: Option<DocumentReader>,
    pub sequence: SequenceOptions,
    pub preferences: Preferences,
    pub loader: Loader,
    pub antialias: Option<Antialias>,
    pub threads: Option<usize>,
    pub time: f64,
    pub fps: Option<f64>,
    /// Whether the first input is the scene that greets a newcomer.
    pub welcomes: bool,
    /// The lessons to open at once: one or more. Otherwise the built-in ones are read when they are asked for.
    pub lessons: Option<Arc<[Lesson]>>,
    /// What to open instead of the list of `lessons`.
    pub lesson: Option<LessonStart>,
}

impl Options {
    /// Options that show `inputs` and ask for nothing else.
    pub fn new(inputs: Vec<Input>, preferences: Preferences, loader: Loader) -> Self {
        Self {
            inputs,
            stream: None,
            sequence: SequenceOptions::default(),
            preferences,
            loader,
            antialias: None,
            threads: None,
            time: 0.0,
            fps: None,
            welcomes: false,
            lessons: None,
            lesson: None,
        }
    }
}

/// How several inputs are shown.
#[derive(Default)]
pub(crate) struct SequenceOptions {
    /// The time of each input in its simulation, where a list gives it.
    pub times: Vec<Option<f64>>,
    /// The folder whose files take the place of the one input, which then only gives the name.
    pub followed: Option<FollowedFolder>,
    /// Whether to start on the contact sheet.
    pub opens_sheet: bool,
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
    /// The lessons, once they have been read.
    lessons: Option<Arc<[Lesson]>>,
    /// The loader for the survey of a run, until that has begun.
    survey_loader: Option<Loader>,
    thumbnails: ThumbnailThread,
    reloader: Reloader,
    stream: Option<StreamPacer>,
    render_thread: RenderThread,
    /// The events that the other threads send with `post`.
    thread_events: Receiver<Event>,
    post: Arc<dyn Fn(Event) + Send + Sync>,
    /// The threads that save pictures.
    exports: Vec<JoinHandle<()>>,
    /// When the screen is to be drawn at the latest, if it lags behind the state.
    draw_by: Option<Instant>,
}

impl Viewer {
    fn open(options: Options) -> io::Result<Self> {
        let Options {
            inputs,
            stream,
            sequence,
            preferences,
            loader,
            antialias,
            threads,
            time,
            fps,
            welcomes,
            lessons,
            lesson,
        } = options;
        let session = Session::open(&preferences)?;
        let (overrides, screen) = (Overrides { antialias, ..Overrides::default() }, screen(&session));
        let mut tab = Tab::new(screen, overrides, Clock::new(time, fps.unwrap_or(DEFAULT_FPS)));
        let rate = fps.unwrap_or(FILES_PER_SECOND);
        tab.sequence = match sequence.followed {
            Some(_) => Some(Sequence::following(rate)),
            None => (inputs.len() > 1 && !welcomes).then(|| Sequence::new(inputs.len(), rate)),
        };
        let mut state = State::new(screen, OpenFiles::new(inputs, welcomes, tab));
        (state.files.times, state.sheet) = (sequence.times, sequence.opens_sheet.then(Sheet::default));
        if let Some(lessons) = lessons.clone() {
            state.update(Event::Lessons { lessons: Ok(lessons), first: lesson }, Instant::now());
        }

        let ((sender, thread_events), waker) = (mpsc::channel(), session.waker());
        let post: Arc<dyn Fn(Event) + Send + Sync> = Arc::new(move |event| {
            sender.send(event).ok();
            waker.wake();
        });
        let (post_load, post_frame) = (Arc::clone(&post), Arc::clone(&post));
        let (post_listing, post_thumbnails) = (Arc::clone(&post), Arc::clone(&post));
        if let Some(folder) = sequence.followed {
            spawn("folder", move || folder.follow(|listing| post_listing(Event::Listed(listing))))?;
        }
        let renderer = ThumbnailRenderer { loader: loader.clone(), antialias, time, renderer: Renderer::new() };
        let thumbnails = ThumbnailThread::start(renderer, move |drawn| post_thumbnails(Event::Thumbnails(drawn)))?;
        let (survey_loader, first) = (state.files.tab.sequence.map(|_| loader.clone()), Arc::clone(&state.files.open));
        let (reloader, load) = Reloader::new(first, loader, move |event| post_load(Event::Load(event)));
        let (render_thread, render) =
            RenderThread::new(threads, move |reply| post_frame(Event::Rendered(reply.into())));
        let waker = session.waker();
        let newest = stream.map(|reader| reader.keep_newest(move || waker.wake())).transpose()?;
        let stream = newest.map(|newest| StreamPacer::new(newest, state.files.tab.clock.interval));
        // Neither thread is joined: quitting does not wait for a slow load or frame.
        spawn("reloader", load)?;
        spawn("render", render)?;
        let draw_by = Some(Instant::now() + MAX_PICTURE_WAIT);
        Ok(Self {
            session,
            state,
            lessons,
            survey_loader,
            thumbnails,
            reloader,
            stream,
            render_thread,
            thread_events,
            post,
            exports: Vec::new(),
            draw_by,
        })
    }

    fn run(mut self) -> io::Result<()> {
        let outcome = self.serve();
        drop(self.session);
        for command in &self.state.files.tab.commands {
            // The terminal may have gone.
            drop(writeln!(io::stdout(), "{command}"));
        }
        self.exports.into_iter().for_each(|export| drop(export.join()));
        // The process is about to end, and the system frees a large document sooner than we could.
        std::mem::forget(self.state);
        outcome
    }

    fn serve(&mut self) -> io::Result<()> {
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
            let events: Vec<Event> = self.thread_events.try_iter().chain(input).collect();
            if events.into_iter().try_for_each(|event| self.handle(event)).is_break() {
                return Ok(());
            }
        }
    }

    fn handle(&mut self, event: Event) -> ControlFlow<()> {
        let now = Instant::now();
        match (&mut self.stream, &event) {
            (Some(stream), Event::Load(LoadEvent { status: LoadStatus::Loaded { document, .. }, .. })) => {
                stream.on_loaded(document.is_ok());
            }
            (Some(stream), Event::Rendered(_)) => stream.on_rendered(),
            _ => {}
        }
        let due = match event {
            Event::Rendered(ref reply) if self.render_thread.accept(reply) => now,
            Event::Rendered(_) => return ControlFlow::Continue(()),
            _ => now + MAX_PICTURE_WAIT,
        };
        self.draw_by = Some(self.draw_by.map_or(due, |earlier| earlier.min(due)));
        let Some(effect) = self.state.update(event, now) else { return ControlFlow::Continue(()) };
        let input = Arc::clone(&self.state.files.open);
        let (path, is_file) = (input.path(), matches!(*input, Input::File(_)));
        let result = match effect {
            Effect::Quit => return ControlFlow::Break(()),
            Effect::Open => {
                self.reloader.open(self.state.files.openings, Arc::clone(&input));
                self.survey();
                return ControlFlow::Continue(());
            }
            Effect::Export(image, window) => {
                let topic = self.state.lessons.as_ref().map(|lessons| Path::new(&lessons.lesson().topic));
                let (shown, post) = (topic.unwrap_or(path).to_owned(), Arc::clone(&self.post));
                let save = move || post(Event::Exported(files::export::save(&image, window, &shown)));
                match spawn("export", save) {
                    Ok(export) => {
                        self.exports.push(export);
                        return ControlFlow::Continue(());
                    }
                    Err(error) => Event::Exported(Err(Error::new(ErrorKind::Io, format!("cannot save: {error}")))),
                }
            }
            Effect::Write { was, new } if is_file => {
                Event::Written(save::replace_unchanged(path, &was, &new).map(|()| new))
            }
            Effect::Write { .. } => {
                Event::Written(Err(Error::invalid("this scene has no file").with_hint("`rastr new FILE` starts one")))
            }
            Effect::ReadLessons => {
                let lessons = self.lessons.clone().map_or_else(|| crate::lessons::built_in().map(Arc::from), Ok);
                self.lessons = lessons.as_ref().ok().cloned();
                Event::Lessons { lessons, first: None }
            }
        };
        self.handle(result)
    }

    /// Has a few files of the first run measured, so that one view fits all of it.
    fn survey(&mut self) {
        let Some(mut loader) = self.survey_loader.take() else { return };
        let (series, post) = (self.state.files.series(), Arc::clone(&self.post));
        if series.len() > 1 {
            // Without the thread, the view is that of the first file.
            spawn("survey", move || post(Event::Surveyed(HeldView::survey(&series, &mut loader)))).ok();
        }
    }

    /// Opens another file if that is due, and returns when the next one will be.
    fn advance(&mut self, now: Instant) -> Option<Instant> {
        let waits = self.stream.is_some() || self.state.sheet.is_some();
        let due = self.state.files.next_advance(now).filter(|_| !waits)?;
        if due > now {
            return Some(due);
        }
        let _ = self.handle(Event::Advance);
        self.state.files.next_advance(now)
    }

    /// Does whatever is due, and returns when more will be.
    fn catch_up(&mut self) -> Option<Instant> {
        let now = Instant::now();
        let is_due = |at: Option<Instant>| at.is_some_and(|at| at <= now);
        // While a finished frame waits for the link, drawing another would be waste.
        let blocked = self.draw_by.is_some() && !self.session.can_present();
        let next_document = self.follow_stream(blocked, now);
        if let Some(sheet) = &self.state.sheet {
            self.thumbnails.offer(sheet.request(&self.state.files.inputs, self.state.screen));
        }
        let advances = is_due(self.next_frame()) && !blocked && !self.render_thread.is_busy();
        if advances {
            self.state.update(Event::Frame, now);
        }
        if let Some(began) = self.unshown_frame().filter(|&began| is_due(Some(began + SLOW_FRAME))) {
            self.state.update(Event::SlowFrame(began), now);
        }
        if is_due(self.state.tab().file.progress.next_tick()) {
            self.state.update(Event::Progress, now);
            self.draw_by = Some(now);
        }
        if let Some(request) = self.state.tab().request().filter(|_| self.state.sheet.is_none()) {
            self.render_thread.overtake(&request.spec);
            self.render_thread.offer(request);
        }
        if advances && !self.render_thread.is_busy() {
            self.draw_by = Some(now);
        }

        let is_opening = self.state.files.is_opening() && self.stream.is_none() && self.state.sheet.is_none();
        let complete = !(self.render_thread.is_busy() || self.state.tab().file.progress.is_loading || is_opening);
        if !blocked && (self.draw_by.is_some() && complete || is_due(self.draw_by)) {
            let (buffer, images) = ui::draw(&self.state);
            self.session.present(&buffer, images);
            self.draw_by = None;
        }

        // This comes after the drawing, or the picture of one file would be shown under the name of the next.
        let next_file = if blocked { None } else { self.advance(now) };
        // A frame that waits for the link or the render thread needs no timer, since they wake the loop.
        let next_frame = self.next_frame().filter(|_| !self.render_thread.is_busy());
        let timed = [next_frame, self.draw_by, next_document, next_file].into_iter().filter(|_| !blocked);
        let slow_frame = self.unshown_frame().map(|began| began + SLOW_FRAME);
        timed.chain([self.state.tab().file.progress.next_tick(), slow_frame]).flatten().min()
    }

    /// When the next frame of an animation is due, unless the contact sheet covers it.
    fn next_frame(&self) -> Option<Instant> {
        self.state.tab().clock.next_frame().filter(|_| self.state.sheet.is_none())
    }

    /// Has the newest document of the stream loaded if that is due, and returns when the next one will be.
    fn follow_stream(&mut self, is_blocked: bool, now: Instant) -> Option<Instant> {
        let (stream, tab) = (self.stream.as_mut()?, &self.state.files.tab);
        let is_held = is_blocked || tab.clock.is_paused() && tab.file.document.is_some();
        let document = (!is_held).then(|| stream.take(now)).flatten();
        let (status, due) = (stream.status(), stream.due().filter(|_| !is_held));
        if tab.file.stream != Some(status) {
            self.state.update(Event::Stream(status), now);
            self.draw_by = self.draw_by.or(document.is_none().then_some(now));
        }
        match document.map(|document| document.bytes) {
            Some(Ok(bytes)) => self.reloader.replace(Input::Bytes { name: self.state.files.open.path().into(), bytes }),
            Some(Err(error)) => {
                let status = LoadStatus::Loaded { document: Err(error), took: Duration::ZERO };
                (self.post)(Event::Load(LoadEvent { opening: 0, status }));
            }
            None => {}
        }
        due
    }

    /// When the frame that is being rendered was begun, unless some progress is being shown.
    fn unshown_frame(&self) -> Option<Instant> {
        self.render_thread.busy_since.filter(|_| self.state.tab().file.progress.next_tick().is_none())
    }
}

fn screen(session: &Session) -> Screen {
    let ((cols, rows), capabilities) = (session.size(), session.capabilities());
    Screen {
        area: Rect::new(0, 0, cols, rows),
        glyphs: capabilities.glyphs,
        standalone_glyphs: capabilities.standalone_glyphs,
        color: capabilities.color,
        unicode: capabilities.unicode,
        cell_aspect: capabilities.cell_aspect,
        wrong_width_glyphs: capabilities.wrong_width_glyphs,
        image_cell: capabilities.graphics.map(|graphics| graphics.cell).ok_or(capabilities.graphics_reason),
        image_use: capabilities.image_use,
        warning: capabilities.warning,
    }
}
