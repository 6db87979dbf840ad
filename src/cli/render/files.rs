//! `render` of several files: a frame for each in one view, or all of them as a contact sheet.

use super::RenderJob;
use crate::base::error::{Error, Result};
use crate::cli::args::FrameArgs;
use crate::cli::progress::Progress;
use crate::cli::sequence::{FrameSequence, FrameTimes};
use crate::cli::sheet::ContactSheet;
use crate::cli::{CommandResult, ExitStatus, output};
use crate::geometry::HeldFraming;
use crate::load::{FileKind, LoadedScene, Loader, SnapshotTable};
use crate::render::Renderer;
use crate::scene::Antialias;
use crate::viewer::{HeldView, Input, ThumbnailRenderer};

/// The files of a sequence, and the view that fits all of them. Only one is in memory at a time.
pub(in crate::cli) struct SceneFiles {
    inputs: Vec<Input>,
    loader: Loader,
    antialias: Option<Antialias>,
    view: HeldView,
    framing: HeldFraming,
}

impl SceneFiles {
    /// Reads every file once, to find the view. A bad one is reported, and left out.
    fn survey(inputs: Vec<Input>, frame_args: &FrameArgs) -> Self {
        let (mut loader, mut view, mut framing) = (frame_args.loader(), HeldView::default(), HeldFraming::default());
        let (mut progress, mut good, mut messages) = (Progress::new(inputs.len(), true), Vec::new(), Vec::new());
        let mut warnings: Vec<Error> = Vec::new();
        for (index, input) in inputs.into_iter().enumerate() {
            progress.update(index);
            if input.is_snapshot() {
                messages.push(Error::invalid("a snapshot cannot be a frame of a sequence").in_file(input.path()));
                continue;
            }
            match input.load(&mut loader) {
                Ok(LoadedScene { mut scene, .. }) => {
                    view.include(&scene);
                    view.include_colors(&scene);
                    framing.widen(&mut scene);
                    // Every file of a run is likely to have the same warnings, with other numbers.
                    let words = |it: &Error| it.message().replace(|letter: char| letter.is_ascii_digit(), "");
                    let is_new = |it: &&Error| warnings.iter().all(|known| words(known) != words(it));
                    warnings.append(&mut scene.warnings().iter().filter(is_new).cloned().collect());
                    good.push(input);
                }
                Err(error) => messages.push(error),
            }
        }
        drop(progress);
        // A mistake in the options fails every file alike.
        if good.is_empty() {
            messages.dedup_by(|later, first| later.message() == first.message());
        }
        for warning in &warnings {
            output::warning(warning);
        }
        messages.iter().for_each(output::errors);
        Self { inputs: good, loader, antialias: frame_args.aa, view, framing }
    }

    pub fn load(&mut self, index: usize) -> Result<LoadedScene> {
        let mut loaded = self.inputs[index].load(&mut self.loader)?;
        loaded.scene.antialias = self.antialias.or(loaded.scene.antialias);
        self.view.apply(&mut loaded.scene);
        self.view.apply_colors(&mut loaded.scene)?;
        self.framing.widen(&mut loaded.scene);
        Ok(loaded)
    }
}

/// `wanted` of the inputs at even steps, from the first to the last.
fn spread(inputs: Vec<Input>, wanted: usize) -> Vec<Input> {
    let (last, steps) = (inputs.len() - 1, wanted.min(inputs.len()) - 1);
    let mut places = (0..=steps).map(|step| (step * last).checked_div(steps).unwrap_or(last)).peekable();
    inputs.into_iter().enumerate().filter_map(|(place, input)| places.next_if_eq(&place).and(Some(input))).collect()
}

impl RenderJob<'_> {
    /// Renders a frame of each input.
    pub fn run_sequence(mut self, inputs: Vec<Input>) -> CommandResult<ExitStatus> {
        self.check_destination()?;
        let inputs = spread(inputs, self.frames.unwrap_or(u32::MAX) as usize);
        let (given, mut files) = (inputs.len(), SceneFiles::survey(inputs, self.frame_args));
        let count = files.inputs.len();
        if count == 0 {
            return Ok(ExitStatus::BadInput);
        }
        let LoadedScene { scene, kind, snapshot, .. } = files.load(0)?;
        let times = FrameTimes::Even { first: self.frame_args.time.unwrap_or(0.0), count, fps: self.fps };
        let mut sequence = FrameSequence::of_scene(scene, times, self.frame_args.threads.limit()).with_files(files);
        if self.choose_terminal() {
            self.show(&mut sequence, kind != FileKind::Scene && kind != FileKind::Table)?;
        } else {
            self.write(&mut sequence, None, &snapshot, kind != FileKind::Scene)?;
        }
        Ok(if count == given { ExitStatus::Done } else { ExitStatus::BadInput })
    }

    /// Renders one frame that has a thumbnail of each input.
    pub fn run_sheet(mut self, inputs: Vec<Input>) -> CommandResult<ExitStatus> {
        self.check_destination()?;
        let FrameArgs { aa, time, ref scene_args, .. } = *self.frame_args;
        if scene_args.is_transparent() {
            return Err(Error::invalid("a sheet cannot have a transparent background")
                .with_hint("give a colour")
                .into());
        }
        let (loader, time) = (self.frame_args.loader(), time.unwrap_or(0.0));
        let thumbnails = ThumbnailRenderer { loader, antialias: aa, time, renderer: Renderer::new() };
        let inputs = spread(inputs, self.frames.unwrap_or(u32::MAX) as usize);
        let mut sequence = FrameSequence::of_sheet(ContactSheet::new(inputs, thumbnails)?);
        if self.choose_terminal() {
            self.show(&mut sequence, true)?;
        } else {
            self.write(&mut sequence, None, &SnapshotTable::default(), false)?;
        }
        sequence.errors().iter().for_each(output::errors);
        Ok(if sequence.errors().is_empty() { ExitStatus::Done } else { ExitStatus::BadInput })
    }
}
