//! `rastr render`: where the frames go, and in which format.

mod encode;
mod files;
mod numbered;
mod screen;
mod stream;

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use glam::DVec2;

use super::args::{self, FrameArgs, OutputFormat};
use super::input::{self, LoadedInput};
use super::layout::OutputLayout;
use super::progress::{self, Progress};
use super::sequence::{FrameSequence, FrameTimes, model_record};
use super::{CommandError, CommandResult, ExitStatus, file_list, interrupt, output};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::cells::{ColorMode, Glyphs};
use crate::load::{FileKind, LoadedScene, RowStream, SceneOptions, SnapshotTable, folder_of};
use crate::save::atomic::{AtomicFile, write_error};
use crate::save::gif;
use crate::scene::{Object, Scene};
use crate::snapshot::{self, FramesOrBuffer, Snapshot};
use crate::terminal::{
    self, Capabilities, DEFAULT_CELL_SIZE, GraphicsChoice, Picture, Preferences, Protocol, TerminalInfo,
};
use crate::viewer::{FILES_PER_SECOND, Input};
use encode::FrameWriter;
pub(super) use files::SceneFiles;
use stream::SceneStream;

const PROTOCOLS: [(OutputFormat, Protocol); 3] = [
    (OutputFormat::Kitty, Protocol::Kitty),
    (OutputFormat::Sixel, Protocol::Sixel),
    (OutputFormat::Iterm, Protocol::Iterm),
];

/// The most frames that a GIF of one `--spin` turn or one animation gets by default.
const MAX_FRAMES_PER_LOOP: f64 = 3600.0;

/// The width of the picture of a model or a drawing, in pixels, where no flag gives a size.
const PNG_SIDE: f64 = 1000.0;
const GIF_SIDE: f64 = 500.0;

/// The format, destination and settings with which to render an input.
pub(super) struct RenderJob<'a> {
    pub format: OutputFormat,
    /// The output file, or `None` for standard output.
    pub path: Option<&'a Path>,
    pub frames: Option<u32>,
    pub fps: f64,
    pub frame_args: &'a FrameArgs,
    pub preferences: Preferences,
}

pub(super) fn run(args: &args::RenderArgs) -> CommandResult<ExitStatus> {
    let args::RenderArgs { frames, ref files, ref frame_args, .. } = *args;
    let is_sequence =
        !args.overlay && (files.len() > 1 || input::is_folder(&files[0]) || file_list::names_collection(&files[0]));
    let fps = args.fps.unwrap_or(if is_sequence { FILES_PER_SECOND } else { args::RENDER_FPS });
    let path = args.output.as_deref().filter(|path| *path != "-");
    let format = args.format.map_or_else(|| format_of(path), Ok)?;
    if format.is_image() && path.is_none() && io::stdout().is_terminal() {
        let error = Error::invalid("an image file would garble the terminal");
        return Err(error.with_hint("name a file with -o, or pipe the output").into());
    }
    check_transparency(frame_args, format)?;
    frame_args.threads.apply();
    let whole_turn =
        frame_args.scene_args.scene_options().spin.filter(|&spin| spin != 0.0 && format == OutputFormat::Gif);
    let frames = frames.or(whole_turn.map(|spin| frames_in_loop(360.0 / spin.abs(), fps)));
    let request = RenderJob { format, path, frames, fps, frame_args, preferences: args.terminal_args.preferences() };
    if args.stream && is_sequence {
        return Err(Error::invalid("--stream takes one input")
            .with_hint("write `program | rastr render - --stream`")
            .into());
    }
    if (is_sequence || args.sheet) && frame_args.probe.is_some() {
        return Err(Error::invalid("a probe takes one shader, and not several files or a sheet").into());
    }
    if is_sequence && frame_args.plot.is_none() || args.sheet {
        let (request, inputs) =
            (RenderJob { frames: args.frames, ..request }, file_list::sequence(files, suggest_output)?.0);
        return if args.sheet { request.run_sheet(inputs) } else { request.run_sequence(inputs) };
    }
    if args.stream && frame_args.plot.is_some() {
        let rows = RowStream::default();
        rows.receive(io::stdin().lock(), || ());
        return request.run(&Input::Rows(rows.into())).map(|_| ExitStatus::Done);
    }
    if args.stream {
        return RenderJob { frames: args.frames, ..request }.run_stream(&files[0]);
    }
    let input = if args.overlay { input::overlay(files)? } else { input::open(&files[0])? };
    // The process is about to end, and the system frees a large model sooner than we could.
    request.run(&input).map(std::mem::forget).map(|()| ExitStatus::Done)
}

/// Adds a hint to the error for a missing file that was meant as the output.
fn suggest_output(path: &Path, error: Error) -> Error {
    let is_output = path.extension().is_some() && format_of(Some(path)).is_ok() && !path.exists();
    if is_output { error.with_hint("to write a file, run 'rastr render FILE -o PATH'") } else { error }
}

fn frames_in_loop(seconds: f64, fps: f64) -> u32 {
    (seconds * fps).round().clamp(1.0, MAX_FRAMES_PER_LOOP) as u32
}

fn check_transparency(frame_args: &FrameArgs, format: OutputFormat) -> Result<()> {
    use OutputFormat::{Gif, Ppm, Sixel, Snapshot};
    if frame_args.scene_args.is_transparent() && matches!(format, Gif | Ppm | Sixel | Snapshot) {
        let error = Error::invalid("only cells, a PNG, and kitty and iTerm2 images can have a transparent background");
        return Err(error.with_hint("write a PNG with `rastr render FILE -o a.png`, or give a colour"));
    }
    Ok(())
}

fn format_of(path: Option<&Path>) -> Result<OutputFormat> {
    let Some((path, extension)) = path.and_then(|path| Some((path, path.extension()?))) else {
        return Ok(OutputFormat::Ansi);
    };
    match &*extension.to_string_lossy().to_lowercase() {
        "ans" | "ansi" => Ok(OutputFormat::Ansi),
        "txt" | "text" => Ok(OutputFormat::Text),
        snapshot::EXTENSION => Ok(OutputFormat::Snapshot),
        "ppm" | "pnm" => Ok(OutputFormat::Ppm),
        "png" => Ok(OutputFormat::Png),
        "gif" => Ok(OutputFormat::Gif),
        "six" | "sixel" => Ok(OutputFormat::Sixel),
        other => Err(Error::invalid(format!("cannot write a .{other} file: the format is not supported"))
            .in_file(path)
            .with_hint("use .png, .gif, .ppm, .six, .ans, .txt or .frame, or give --format")),
    }
}

impl OutputFormat {
    fn is_image(self) -> bool {
        matches!(self, Self::Ppm | Self::Png | Self::Gif)
    }

    fn protocol(self) -> Option<Protocol> {
        PROTOCOLS.into_iter().find(|pair| pair.0 == self).map(|pair| pair.1)
    }
}

impl RenderJob<'_> {
    /// Renders the input. It returns the frames' source, so that a caller that is about to exit need not free it.
    pub fn run(mut self, input: &Input) -> CommandResult<Option<FrameSequence>> {
        self.check(input)?;
        let FrameArgs { time, aa, ref threads, .. } = *self.frame_args;
        let (mut is_standalone, mut is_table) = (false, false);
        let (mut sequence, table) = match input::load(input, aa, self.frame_args.loader())? {
            LoadedInput::Scene(loaded) if loaded.cells().is_some() => return self.run_screen(*loaded).map(|()| None),
            LoadedInput::Scene(loaded) => {
                (is_standalone, is_table) = (loaded.kind != FileKind::Scene, loaded.kind == FileKind::Table);
                self.frames = self.frames.or(self.frames_of_one_loop(&loaded));
                let times = if self.format == OutputFormat::Snapshot && time.is_none() && self.frames.is_none() {
                    FrameTimes::of_snapshot(&loaded.snapshot)
                } else if let Some(seconds) = loaded.scene.duration.filter(|_| self.wants_loop()) {
                    let count = self.frames_in_duration(seconds);
                    self.fps = count as f64 / seconds;
                    FrameTimes::Loop { first: time.unwrap_or(0.0), count, seconds }
                } else {
                    if self.format == OutputFormat::Gif
                        && self.frames.is_none()
                        && time.is_none()
                        && loaded.scene.is_animated()
                    {
                        let warning = Error::invalid("the picture moves, but this GIF has one frame");
                        output::warning(&warning.with_hint("give --frames, as in --frames 90"));
                    }
                    let count = self.frames.unwrap_or(1) as usize;
                    FrameTimes::Even { first: time.unwrap_or(0.0), count, fps: self.fps }
                };
                let model = (self.format == OutputFormat::Snapshot).then(|| model_record(&loaded));
                let mut sequence = FrameSequence::of_scene(loaded.scene, times, threads.limit());
                sequence.model = model.unwrap_or_default();
                (sequence, loaded.snapshot)
            }
            LoadedInput::Snapshot(Snapshot(FramesOrBuffer::Frames(frames))) => {
                // A snapshot's default settings are left to detection, so that any terminal can show it.
                let Preferences { glyphs, color, .. } = &mut self.preferences;
                *glyphs = glyphs.or(Some(frames.glyphs).filter(|own| *own != Glyphs::Half));
                *color = color.or(Some(frames.color).filter(|own| *own != ColorMode::Truecolor));
                (FrameSequence::of_frames(frames), SnapshotTable::default())
            }
            LoadedInput::Snapshot(Snapshot(FramesOrBuffer::Buffer(cells))) => {
                return self.run_screen(LoadedScene::of_cells(cells)?).map(|()| None);
            }
        };
        sequence.set_probe(self.frame_args.probe.clone());
        if self.choose_terminal() {
            self.show(&mut sequence, is_standalone && !is_table)?;
        } else {
            self.write(&mut sequence, None, &table, is_standalone)?;
        }
        // These warnings come last, so that they interrupt neither a picture nor the progress bar.
        sequence.probe_scale().into_iter().for_each(super::probe::print_scale);
        sequence.warnings().iter().for_each(|warning| output::warning(warning));
        Ok(Some(sequence))
    }

    /// Whether the frames are shown on the terminal, and not written. A protocol becomes the graphics of the one and
    /// the format of the other, whichever of the two flags names it.
    fn choose_terminal(&mut self) -> bool {
        let is_shown = self.path.is_none() && io::stdout().is_terminal();
        if is_shown && (self.format == OutputFormat::Ansi || self.format.protocol().is_some()) {
            self.preferences.graphics =
                self.format.protocol().map_or(self.preferences.graphics, GraphicsChoice::Forced);
            return true;
        }
        let asked = PROTOCOLS.into_iter().find(|pair| self.preferences.graphics == GraphicsChoice::Forced(pair.1));
        self.format = asked.filter(|_| self.format == OutputFormat::Ansi).map_or(self.format, |pair| pair.0);
        false
    }

    /// Whether the output holds many frames, and no flag has given their number.
    fn wants_loop(&self) -> bool {
        let is_numbered = self.format == OutputFormat::Png && self.path.is_some_and(|it| numbered::is_wanted(it, 1));
        self.frames.is_none() && (self.format == OutputFormat::Gif || is_numbered)
    }

    /// The whole number of frames that comes nearest to the frame rate. A GIF gets no more than it can play in time.
    fn frames_in_duration(&self, seconds: f64) -> usize {
        let most = if self.format == OutputFormat::Gif { (seconds * gif::MAX_FPS).floor() } else { u32::MAX.into() };
        (seconds * self.fps).round().min(most).max(1.0) as usize
    }

    /// The number of frames in which an animated model plays once, if it is to be a GIF.
    fn frames_of_one_loop(&self, loaded: &LoadedScene) -> Option<u32> {
        let model = loaded.scene.objects.first()?.mesh_instance().filter(|_| loaded.kind == FileKind::Model)?;
        let (_, seconds) = model.mesh.clips().nth(model.animation?)?;
        (self.format == OutputFormat::Gif).then(|| frames_in_loop(seconds, self.fps))
    }

    /// Refuses what can be refused before the input is read, which may take long.
    fn check(&self, input: &Input) -> Result<()> {
        let FrameArgs { size, pixels, time, aa, ref scene_args, .. } = *self.frame_args;
        if input.is_snapshot() {
            let refuse = |cause| Err(Error::invalid(cause).in_file(input.path()));
            if size.or(pixels).is_some() || aa.is_some() || self.frames.is_some() || time.is_some() {
                return refuse("a snapshot has its own size, samples and times, which flags cannot change");
            }
            if scene_args.scene_options() != SceneOptions::default() {
                return refuse(
                    "a snapshot holds only pixels, so flags such as --view and --background cannot change it",
                );
            }
        }
        self.check_destination()
    }

    fn check_destination(&self) -> Result<()> {
        let Some(path) = self.path else { return Ok(()) };
        Path::new(".").join(folder_of(path)).metadata().map(drop).map_err(|error| write_error(path, &error))
    }

    fn sized(&self, layout: OutputLayout) -> OutputLayout {
        layout.sized(self.frame_args.size, self.frame_args.pixels)
    }

    fn show(&self, sequence: &mut FrameSequence, is_standalone: bool) -> CommandResult {
        let (count, is_animation) = (sequence.count(), sequence.is_animation());
        let mut draw = |capabilities: &Capabilities, index| self.picture(sequence, index, is_standalone, capabilities);
        if is_animation {
            return terminal::play(&self.preferences, is_standalone, count, self.fps, |at, index| {
                Ok((draw(at, index)?, false))
            });
        }
        (0..count).try_for_each(|index| terminal::print(&self.preferences, is_standalone, |at| draw(at, index)))
    }

    /// A frame for a terminal that has these capabilities.
    fn picture(
        &self,
        sequence: &mut FrameSequence,
        index: usize,
        is_standalone: bool,
        capabilities: &Capabilities,
    ) -> CommandResult<Picture> {
        let takes_any_pixels = is_standalone
            && self.frame_args.pixels.is_none()
            && self.frame_args.size.is_none_or(|(columns, rows)| columns.max(rows) <= limits::BLOCKS_SIDE);
        let _clock = (sequence.count() == 1).then(|| progress::Clock::start("drawing"));
        let glyphs = if takes_any_pixels { capabilities.standalone_glyphs } else { capabilities.glyphs };
        let layout = self.sized(OutputLayout::of_output(&Capabilities { glyphs, ..*capabilities }));
        if let Some(graphics) = capabilities.graphics {
            return Ok(Picture::Image(sequence.frame(&layout.in_real_pixels(graphics.cell), index)?.clone()));
        }
        let layout = layout.shrunk_to_fit(sequence.scene());
        layout.check_cells(sequence.size(&layout))?;
        Ok(Picture::Cells(layout.grid(sequence.frame(&layout, index)?)))
    }

    /// The capabilities of the output. A file is not a terminal, even if standard output is one.
    fn capabilities(&self) -> Capabilities {
        let mut info = TerminalInfo::gather(&self.preferences);
        if self.path.is_some() || self.format.is_image() {
            info.window = None;
        }
        info.capabilities()
    }

    /// Writes the frames. With a `stream`, each after the first is of its next scene.
    fn write(
        &self,
        sequence: &mut FrameSequence,
        stream: Option<&mut SceneStream>,
        table: &SnapshotTable,
        is_standalone: bool,
    ) -> CommandResult {
        let capabilities = self.capabilities();
        // The window gives the default size even to a file, which takes nothing else from it.
        let size = Capabilities::for_stdout(&self.preferences).size;
        let layout = OutputLayout::of_output(&Capabilities { size, ..capabilities });
        let layout = self.sized(match self.format {
            OutputFormat::Ansi => layout,
            OutputFormat::Text => layout.without_color(),
            OutputFormat::Snapshot => OutputLayout::of_snapshot(table, &self.preferences),
            OutputFormat::Ppm | OutputFormat::Png | OutputFormat::Gif
                if is_standalone && sequence.scene().is_some_and(Scene::is_only_plots) =>
            {
                layout.for_image().sized(None, Some(crate::chart::SLIDE))
            }
            OutputFormat::Png | OutputFormat::Gif if is_standalone => {
                let side = if self.format == OutputFormat::Png { PNG_SIDE } else { GIF_SIDE };
                layout.for_image().sized(None, sequence.scene().map(|scene| size_by_itself(scene, side)))
            }
            OutputFormat::Ppm | OutputFormat::Png | OutputFormat::Gif => layout.for_image(),
            OutputFormat::Kitty | OutputFormat::Sixel | OutputFormat::Iterm => layout.in_real_pixels(DEFAULT_CELL_SIZE),
        });
        if matches!(self.format, OutputFormat::Ansi | OutputFormat::Text | OutputFormat::Snapshot) {
            layout.check_cells(sequence.size(&layout))?;
        }
        let (width, height) = sequence.size(&layout);
        if self.format == OutputFormat::Gif && u64::from(width) * u64::from(height) > limits::GIF_PIXELS {
            let message = format!("a GIF of {width}x{height} is over the limit of {} pixels", limits::GIF_PIXELS);
            return Err(Error::too_large(message).with_hint("give fewer --pixels, or write a PNG").into());
        }
        // The length of a stream is not known, and its frames all take the size of the first, as those of files do.
        let (count, is_streamed) = (if stream.is_some() { 1 } else { sequence.count() }, stream.is_some());
        let layout = layout.sized(None, (is_streamed || sequence.has_files()).then_some((width, height)));
        let progress = Progress::new(count, self.path.is_some() || !io::stdout().is_terminal());
        let file = self.path.filter(|path| !is_stream(path));
        if file.is_some() {
            interrupt::clean_up_on_signals()?;
        }
        let mut writer = FrameWriter { sequence, stream, layout, progress };
        match file {
            Some(path) if self.format == OutputFormat::Png && (is_streamed || numbered::is_wanted(path, count)) => {
                writer.each(|writer, index| {
                    write_to(Some(&numbered::path(path, index, count)), |out| writer.png(index, out))
                })
            }
            _ => write_to(self.path, |out| writer.encode(self.format, self.fps, &capabilities, out)),
        }
    }
}

/// The size of a picture that is `width` pixels wide, with the drawing's proportions. A very tall one is narrower.
///
/// An image keeps its own pixels, unless it has a legend.
fn size_by_itself(scene: &Scene, width: f64) -> (u32, u32) {
    if let Some(image) = scene.objects.first().and_then(Object::image_instance).map(|it| &it.image) {
        let height = f64::from(image.height()) / f64::from(image.width()) * width * 0.86;
        let with_legend = (width as u32, height.clamp(0.3 * width, 0.75 * width) as u32);
        return if scene.has_legend() { with_legend } else { image.size().into() };
    }
    let shape = scene.objects.first().and_then(Object::as_drawing).map_or(DVec2::new(4.0, 3.0), |drawing| drawing.size);
    let scale = (width / shape.x).min(4.0 * width / shape.y);
    (shape * scale).round().max(DVec2::ONE).as_uvec2().into()
}

fn is_stream(path: &Path) -> bool {
    input::is_descriptor(path) || path.metadata().is_ok_and(|metadata| !metadata.is_file())
}

/// Gives `fill` standard output, or a file that takes the place of `path` if all goes well.
fn write_to(path: Option<&Path>, fill: impl FnOnce(&mut dyn Write) -> CommandResult) -> CommandResult {
    let Some(path) = path else {
        let mut out = output::stdout()?;
        fill(&mut out)?;
        return Ok(out.flush()?);
    };
    let attempt = || -> CommandResult {
        let mut out = BufWriter::with_capacity(1 << 16, AtomicFile::create(path)?);
        fill(&mut out)?;
        Ok(out.into_inner().map_err(io::IntoInnerError::into_error)?.commit()?)
    };
    attempt().map_err(|failure| match failure {
        CommandError::Output(error) if error.kind() != io::ErrorKind::BrokenPipe => write_error(path, &error).into(),
        failure => failure,
    })
}
