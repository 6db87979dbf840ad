//! `render --stream`: a frame for each document.

use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use super::RenderJob;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::cli::args::{FrameArgs, OutputFormat};
use crate::cli::sequence::{FrameSequence, FrameTimes};
use crate::cli::{CommandResult, ExitStatus, input, output};
use crate::geometry::HeldFraming;
use crate::load::{FileKind, LoadedScene, Loader};
use crate::scene::Antialias;
use crate::terminal::{self, Capabilities};
use crate::viewer::{DocumentReader, HeldView, NewestDocument, StreamDocument};

/// How often a stream is looked at while a terminal waits for a good document.
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// The scenes of a stream. A bad document is reported, and does not stop the rest.
pub(super) struct SceneStream {
    /// The reader, unless it has gone to a thread that feeds `newest`.
    reader: Option<DocumentReader>,
    newest: Option<NewestDocument>,
    name: PathBuf,
    loader: Loader,
    antialias: Option<Antialias>,
    framing: HeldFraming,
    view: HeldView,
    /// The number of the last good document.
    number: u64,
    /// The warnings so far. Each is given once, since every document is likely to have it.
    warned: Vec<String>,
    /// The messages that are not yet printed, each with whether it is an error.
    messages: Vec<(Error, bool)>,
    status: ExitStatus,
}

impl SceneStream {
    fn open(path: &Path, frame_args: &FrameArgs) -> Result<Self> {
        let reader = input::open_stream(path)?;
        Ok(Self {
            name: reader.name.clone(),
            reader: Some(reader),
            newest: None,
            loader: frame_args.loader(),
            antialias: frame_args.aa,
            framing: HeldFraming::default(),
            view: HeldView::default(),
            number: 0,
            warned: Vec::new(),
            messages: Vec::new(),
            status: ExitStatus::Done,
        })
    }

    /// Waits for the next good document. Returns `None` at the end of the stream.
    pub fn next(&mut self) -> Option<LoadedScene> {
        loop {
            let document = match (&mut self.reader, &self.newest) {
                (Some(reader), _) => Some(reader.next()?),
                (None, newest) => newest.as_ref().filter(|newest| !newest.is_over())?.take(),
            };
            let Some(document) = document else {
                thread::sleep(POLL_INTERVAL);
                continue;
            };
            let loaded = self.load(document);
            self.print_messages();
            if loaded.is_some() {
                return loaded;
            }
        }
    }

    fn load(&mut self, StreamDocument { number, bytes }: StreamDocument) -> Option<LoadedScene> {
        let numbered = |message: &Error| message.clone().with_suffix(&format!(", in document {number}"));
        let mut loaded = match bytes.and_then(|bytes| self.loader.load_bytes(&bytes, &self.name)) {
            Ok(loaded) => loaded,
            Err(error) => {
                self.messages.extend(error.all().map(|each| (numbered(each), true)));
                self.status = ExitStatus::BadInput;
                return None;
            }
        };
        for warning in loaded.scene.warnings() {
            if self.warned.len() < limits::SCENE_WARNINGS && !self.warned.iter().any(|it| it == warning.message()) {
                self.warned.push(warning.message().to_owned());
                self.messages.push((numbered(warning), false));
            }
        }
        loaded.scene.antialias = self.antialias.or(loaded.scene.antialias);
        self.framing.widen(&mut loaded.scene);
        self.view.step_to(&loaded.scene);
        self.view.apply(&mut loaded.scene);
        self.number = number;
        Some(loaded)
    }

    fn print_messages(&mut self) {
        for (message, is_error) in self.messages.drain(..) {
            if is_error { output::error(&message) } else { output::warning(&message) }
        }
    }
}

impl RenderJob<'_> {
    /// Renders each document of the stream at `path`.
    pub fn run_stream(mut self, path: &Path) -> CommandResult<ExitStatus> {
        if self.format == OutputFormat::Snapshot {
            let error = Error::invalid("a snapshot holds the frames of one scene, and not a stream");
            return Err(error.with_hint("write numbered PNG files, or a GIF").into());
        }
        self.check_destination()?;
        let mut scenes = SceneStream::open(path, self.frame_args)?;
        let Some(first) = scenes.next() else {
            return Err(Error::invalid("the stream ended without a good document").in_file(&scenes.name).into());
        };
        let (is_standalone, count) = (first.kind != FileKind::Scene, self.frames.unwrap_or(u32::MAX) as usize);
        let is_bare = is_standalone && first.kind != FileKind::Table;
        let times = FrameTimes::Even { first: self.frame_args.time.unwrap_or(0.0), count, fps: self.fps };
        let mut sequence = FrameSequence::of_scene(first.scene, times, self.frame_args.threads.limit());
        if !self.choose_terminal() {
            self.write(&mut sequence, Some(&mut scenes), &first.snapshot, is_standalone)?;
        } else if Capabilities::for_stdout(&self.preferences).has_screen() {
            self.follow(&mut sequence, &mut scenes, is_bare)?;
        } else {
            for index in 0..count {
                terminal::print(&self.preferences, is_bare, |at| self.picture(&mut sequence, index, is_bare, at))?;
                let Some(next) = (index + 1 < count).then(|| scenes.next()).flatten() else { break };
                sequence.replace_scene(next.scene);
            }
        }
        sequence.warnings().iter().for_each(|warning| output::warning(warning));
        Ok(scenes.status)
    }

    /// Plays the newest document in place. A message ends the picture, and the next one begins below it.
    fn follow(&self, sequence: &mut FrameSequence, scenes: &mut SceneStream, is_standalone: bool) -> CommandResult {
        scenes.newest = scenes.reader.take().map(|reader| reader.keep_newest(|| {})).transpose()?;
        loop {
            terminal::play(&self.preferences, is_standalone, usize::MAX, self.fps, |capabilities, _| {
                if let Some(next) = scenes.newest.as_ref().and_then(NewestDocument::take).and_then(|it| scenes.load(it))
                {
                    sequence.replace_scene(next.scene);
                }
                let is_last = scenes.number >= sequence.count() as u64
                    || !scenes.messages.is_empty()
                    || scenes.newest.as_ref().is_none_or(NewestDocument::is_over);
                self.picture(sequence, scenes.number as usize - 1, is_standalone, capabilities).map(|it| (it, is_last))
            })?;
            let goes_on = !scenes.messages.is_empty() && scenes.number < sequence.count() as u64;
            scenes.print_messages();
            let Some(next) = goes_on.then(|| scenes.next()).flatten() else { return Ok(()) };
            sequence.replace_scene(next.scene);
        }
    }
}
