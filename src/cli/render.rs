//! `rastr render`: where the frames go, and in which format.

mod encode;
mod interrupt;
mod numbered;
mod progress;

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use super::args::{self, Drawing, Format};
use super::film::{Film, Times};
use super::input::{self, Source};
use super::layout::Layout;
use super::{Failure, Outcome, output};
use crate::base::error::{Error, Result};
use crate::cells::{ColorMode, Glyphs, Grid};
use crate::load::{Kind, SceneOptions, SnapshotTable, folder_of};
use crate::save::atomic::{Replacement, write_error};
use crate::snapshot::{self, Content, Snapshot};
use crate::terminal::{self, Capabilities, Evidence, GraphicsChoice, Picture, Preferences, Protocol, USUAL_CELL};
use crate::viewer::Input;
use encode::Reel;
use interrupt::Interrupt;
use progress::Progress;

const PROTOCOLS: [(Format, Protocol); 3] =
    [(Format::Kitty, Protocol::Kitty), (Format::Sixel, Protocol::Sixel), (Format::Iterm, Protocol::Iterm)];

/// The frames that a GIF gets without being told.
const MOST_IN_A_TURN: f64 = 3600.0;

pub(super) struct Request<'a> {
    pub format: Format,
    /// `None` is standard output.
    pub path: Option<&'a Path>,
    pub frames: Option<u32>,
    pub fps: f64,
    pub drawing: &'a Drawing,
    pub preferences: Preferences,
}

pub(super) fn run(args: &args::Render) -> Outcome {
    let args::Render { frames, fps, ref drawing, .. } = *args;
    let path = args.output.as_deref().filter(|path| *path != "-");
    let format = args.format.map_or_else(|| format_of(path), Ok)?;
    if format.is_image() && path.is_none() && io::stdout().is_terminal() {
        let error = Error::invalid("an image file would garble the terminal");
        return Err(error.with_hint("name a file with -o, or pipe the output").into());
    }
    check_transparency(drawing, format)?;
    drawing.threads.apply();
    let whole_turn = drawing.stage.scene_options().spin.filter(|&spin| spin != 0.0 && format == Format::Gif);
    let frames = frames.or(whole_turn.map(|spin| (360.0 / spin.abs() * fps).round().clamp(1.0, MOST_IN_A_TURN) as u32));
    let request = Request { format, path, frames, fps, drawing, preferences: args.look.preferences() };
    // The process is about to end, and the system frees a large model sooner than we could.
    request.fulfil(&input::open(&args.file)?).map(std::mem::forget)
}

pub(super) fn check_transparency(drawing: &Drawing, format: Format) -> Result<()> {
    if drawing.stage.is_transparent() && format != Format::Png {
        let error = Error::invalid("only a PNG can have a transparent background");
        return Err(error.with_hint("write one with `rastr render FILE -o a.png`, or give a colour"));
    }
    Ok(())
}

fn format_of(path: Option<&Path>) -> Result<Format> {
    let Some((path, extension)) = path.and_then(|path| Some((path, path.extension()?))) else {
        return Ok(Format::Ansi);
    };
    match &*extension.to_string_lossy().to_lowercase() {
        "ans" | "ansi" => Ok(Format::Ansi),
        "txt" | "text" => Ok(Format::Text),
        snapshot::EXTENSION => Ok(Format::Snapshot),
        "ppm" | "pnm" => Ok(Format::Ppm),
        "png" => Ok(Format::Png),
        "gif" => Ok(Format::Gif),
        "six" | "sixel" => Ok(Format::Sixel),
        other => Err(Error::invalid(format!("no format has the extension .{other}"))
            .in_file(path)
            .with_hint("use .png, .gif, .ppm, .six, .ans, .txt or .frame, or give --format")),
    }
}

impl Format {
    fn is_image(self) -> bool {
        matches!(self, Self::Ppm | Self::Png | Self::Gif)
    }

    fn protocol(self) -> Option<Protocol> {
        PROTOCOLS.into_iter().find(|pair| pair.0 == self).map(|pair| pair.1)
    }
}

impl Request<'_> {
    /// Returns what was drawn from, for the caller to free or not.
    pub fn fulfil(mut self, input: &Input) -> Outcome<Option<Film>> {
        self.check(input)?;
        let Drawing { time, aa, ref threads, .. } = *self.drawing;
        let mut is_bare = false;
        let (mut film, table) = match input::load(input, aa, self.drawing.loader())? {
            Source::Scene(loaded) => {
                is_bare = loaded.kind != Kind::Scene;
                let times = if self.format == Format::Snapshot && time.is_none() && self.frames.is_none() {
                    Times::of_snapshot(&loaded.snapshot)
                } else {
                    let count = self.frames.unwrap_or(1) as usize;
                    Times::Even { first: time.unwrap_or(0.0), count, fps: self.fps }
                };
                (Film::of_scene(loaded.scene, times, threads.most()), loaded.snapshot)
            }
            Source::Snapshot(Snapshot(Content::Frames(frames))) => {
                // The usual settings are left to detection, so that any terminal can show them.
                let Preferences { glyphs, color, .. } = &mut self.preferences;
                *glyphs = glyphs.or(Some(frames.glyphs).filter(|own| *own != Glyphs::Half));
                *color = color.or(Some(frames.color).filter(|own| *own != ColorMode::Truecolor));
                (Film::of_frames(frames), SnapshotTable::default())
            }
            Source::Snapshot(Snapshot(Content::Buffer(cells))) => {
                return self.write_text(&Grid::from_buffer(&cells.to_buffer())).map(|()| None);
            }
        };
        // A protocol is the same request, whichever of the two flags names it.
        let is_shown = self.path.is_none() && io::stdout().is_terminal();
        if is_shown && (self.format == Format::Ansi || self.format.protocol().is_some()) {
            self.preferences.graphics =
                self.format.protocol().map_or(self.preferences.graphics, GraphicsChoice::Forced);
            self.show(&mut film, is_bare)?;
        } else {
            let asked = PROTOCOLS.into_iter().find(|pair| self.preferences.graphics == GraphicsChoice::Forced(pair.1));
            self.format = asked.filter(|_| self.format == Format::Ansi).map_or(self.format, |pair| pair.0);
            self.write(&mut film, &table)?;
        }
        // Only now, when a warning can break into neither a picture nor the progress bar.
        film.reasons_for_blank().iter().for_each(|warning| output::warning(warning));
        Ok(Some(film))
    }

    /// Refuses what can be refused before the input is read, which may take long.
    fn check(&self, input: &Input) -> Result<()> {
        let Drawing { size, pixels, time, aa, ref stage, .. } = *self.drawing;
        if input.is_snapshot() {
            let refuse = |cause| Err(Error::invalid(cause).in_file(input.path()));
            if size.or(pixels).is_some() || aa.or(self.frames).is_some() || time.is_some() {
                return refuse("a snapshot has its own size, samples and times");
            }
            if stage.scene_options() != SceneOptions::default() {
                return refuse("a snapshot is already drawn, and has no camera or meshes");
            }
        }
        let Some(path) = self.path else { return Ok(()) };
        Path::new(".").join(folder_of(path)).metadata().map(drop).map_err(|error| write_error(path, &error))
    }

    fn sized(&self, layout: Layout) -> Layout {
        layout.sized(self.drawing.size, self.drawing.pixels)
    }

    fn show(&self, film: &mut Film, is_bare: bool) -> Outcome {
        let (count, is_animation) = (film.count(), film.is_animation());
        let mut draw = |capabilities: &Capabilities, index| -> Outcome<Picture> {
            let layout = self.sized(Layout::of_output(capabilities));
            if let Some(graphics) = capabilities.graphics {
                return Ok(Picture::Image(film.frame(&layout.in_real_pixels(graphics.cell), index)?.clone()));
            }
            let layout = layout.within_room(film.scene());
            Ok(Picture::Cells(layout.grid(film.frame(&layout, index)?)))
        };
        if is_animation {
            return terminal::play(&self.preferences, is_bare, count, self.fps, draw);
        }
        (0..count).try_for_each(|index| terminal::print(&self.preferences, is_bare, |at| draw(at, index)))
    }

    /// What the output can show. A file is no terminal, even where standard output is one.
    fn capabilities(&self) -> Capabilities {
        let mut evidence = Evidence::gather(&self.preferences);
        if self.path.is_some() || self.format.is_image() {
            evidence.window = None;
        }
        evidence.capabilities()
    }

    fn write(&self, film: &mut Film, table: &SnapshotTable) -> Outcome {
        let capabilities = self.capabilities();
        // The window gives the default size even to a file, which takes nothing else from it.
        let size = Capabilities::for_stdout(&self.preferences).size;
        let layout = Layout::of_output(&Capabilities { size, ..capabilities });
        let layout = self.sized(match self.format {
            Format::Ansi => layout,
            Format::Text => layout.without_color(),
            Format::Snapshot => Layout::of_snapshot(table, &self.preferences),
            Format::Ppm | Format::Png | Format::Gif => layout.with_square_pixels(),
            Format::Kitty | Format::Sixel | Format::Iterm => layout.in_real_pixels(USUAL_CELL),
        });
        let count = film.count();
        let progress = Progress::new(count, self.path.is_some() || !io::stdout().is_terminal());
        let file = self.path.filter(|path| !is_stream(path));
        let interrupt = Interrupt::default();
        if file.is_some() {
            interrupt.catch()?;
        }
        let mut reel =
            Reel { film, layout, progress, interrupt: &interrupt, is_transparent: self.drawing.stage.is_transparent() };
        let outcome = match file {
            Some(path) if self.format == Format::Png && numbered::is_wanted(path, count) => {
                (0..count).try_for_each(|index| {
                    let path = numbered::path(path, index, count);
                    write_to(Some(&path), |out| reel.png(index, out))
                })
            }
            _ => write_to(self.path, |out| reel.encode(self.format, self.fps, &capabilities, out)),
        };
        drop(reel);
        interrupt.obey();
        outcome
    }

    /// Writes the snapshot of a ratatui buffer, which has cells but no pixels.
    fn write_text(&self, grid: &Grid) -> Outcome {
        let bytes = match self.format {
            Format::Ansi => terminal::Encoder::still(grid, &self.capabilities()),
            Format::Text => grid.to_text().into_bytes(),
            _ => {
                let error = Error::invalid("this snapshot holds text, not pixels");
                return Err(error.with_hint("its formats are ansi and text").into());
            }
        };
        write_to(self.path, |out| Ok(out.write_all(&bytes)?))
    }
}

fn is_stream(path: &Path) -> bool {
    input::is_descriptor(path) || path.metadata().is_ok_and(|metadata| !metadata.is_file())
}

/// Gives `fill` standard output, or a file that takes the place of `path` if all goes well.
fn write_to(path: Option<&Path>, fill: impl FnOnce(&mut dyn Write) -> Outcome) -> Outcome {
    let Some(path) = path else {
        let mut out = output::stdout()?;
        fill(&mut out)?;
        return Ok(out.flush()?);
    };
    let attempt = || -> Outcome {
        let mut out = BufWriter::with_capacity(1 << 16, Replacement::create(path)?);
        fill(&mut out)?;
        Ok(out.into_inner().map_err(io::IntoInnerError::into_error)?.commit()?)
    };
    attempt().map_err(|failure| match failure {
        Failure::Output(error) if error.kind() != io::ErrorKind::BrokenPipe => write_error(path, &error).into(),
        failure => failure,
    })
}
