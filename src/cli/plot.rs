//! `rastr plot`: a chart of a table, in the viewer or wherever `render` can write.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::Arc;

use clap::ValueHint;

use super::args::values::{finite, named, size};
use super::args::{FrameArgs, OutputFormat, RenderArgs, SceneArgs, TerminalArgs, background};
use super::{CommandResult, input, render};
use crate::base::color::Color;
use crate::base::error::Error;
use crate::cells::Glyphs;
use crate::load::{LogAxes, PlotOptions, RowStream, seconds_of};
use crate::scene::plot::PlotKind;
use crate::terminal::Capabilities;
use crate::viewer::{self, Input};

pub(super) const EXAMPLES: &str = "\
Examples:
  rastr plot log.csv                    every column of numbers against the first, live
  rastr plot log.csv --x step --y loss,val_loss --log y
  rastr plot sales.csv --kind bar --title Sales -o sales.png
  rastr plot times.csv --y ms --kind histogram --format text
  rastr plot - --stream                 add the rows that a program prints";

#[derive(clap::Args)]
pub(super) struct PlotArgs {
    /// A CSV or TSV file; - is standard input
    #[arg(default_value = "-", value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// The column along x, by its name or its number from 1 [default: the first]
    #[arg(short, long, value_name = "COLUMN")]
    x: Option<String>,
    /// The columns to draw [default: the other columns of numbers]
    #[arg(short, long, value_name = "COLUMN,...")]
    y: Vec<String>,
    /// The marks [default: bar over text, line where x is in order, else scatter]
    #[arg(long, value_parser = named::<PlotKind>(), ignore_case = true)]
    kind: Option<PlotKind>,
    /// The axes that are logarithmic
    #[arg(long, value_name = "AXES", value_parser = named::<LogAxes>(), ignore_case = true)]
    log: Option<LogAxes>,
    /// The ends of the x axis: numbers, dates or times
    #[arg(long, value_name = "LOW,HIGH", value_parser = range, allow_hyphen_values = true)]
    x_range: Option<[f64; 2]>,
    /// The ends of the y axis
    #[arg(long, value_name = "LOW,HIGH", value_parser = range, allow_hyphen_values = true)]
    y_range: Option<[f64; 2]>,
    /// A line of text above the plot
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// Show the rows of standard input as they arrive
    #[arg(long)]
    stream: bool,
    /// Write to this file, whose extension picks the format
    #[arg(short, long, value_name = "PATH", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// What to write, in the place of the viewer [default: by the extension, else ansi]
    #[arg(long, ignore_case = true)]
    format: Option<OutputFormat>,
    /// Print the plot at this size in cells [default: the terminal's, else 80x24]
    #[arg(long, value_name = "COLSxROWS", value_parser = size)]
    size: Option<(u32, u32)>,
    /// The size in pixels [default for an image: 1600x900]
    #[arg(long, value_name = "WxH", value_parser = size, conflicts_with = "size")]
    pixels: Option<(u32, u32)>,
    /// A colour, or transparent [default: the terminal's own, and white in an image]
    #[arg(long, value_name = "COLOUR", value_parser = background)]
    background: Option<Color>,
    #[command(flatten)]
    threads: super::args::ThreadArgs,
    #[command(flatten)]
    terminal_args: TerminalArgs,
}

fn range(text: &str) -> Result<[f64; 2], &'static str> {
    let end = |text: &str| finite(text.trim()).ok().or_else(|| seconds_of(text));
    let ends = text.split_once(',').and_then(|(low, high)| Some([end(low)?, end(high)?]));
    ends.ok_or("expected two numbers, dates or times, such as 0,1.5 or 2024-01-31,2024-03-01")
}

pub(super) fn run(args: PlotArgs) -> CommandResult {
    let PlotArgs { file, x, y, kind, log, title, output, format, size, pixels, threads, terminal_args, .. } = args;
    // The fonts of the Linux console lack braille.
    let is_console = io::stdout().is_terminal() && std::env::var("TERM").is_ok_and(|term| term.starts_with("linux"));
    let avoids_braille = terminal_args.glyphs.map_or(is_console, |glyphs| glyphs != Glyphs::Braille);
    let plot = Some(PlotOptions { x, y, kind, log, ranges: [args.x_range, args.y_range], title, avoids_braille });
    let scene_args = SceneArgs::with_background(args.background);
    let frame_args = FrameArgs { size, pixels, scene_args, threads, plot, ..FrameArgs::default() };
    let preferences = terminal_args.preferences();
    if args.stream && file != *"-" {
        let error = Error::invalid("--stream reads standard input");
        return Err(error.with_hint("write `rastr plot - --stream`; a file is followed without it").into());
    }
    if output.is_some()
        || format.is_some()
        || size.or(pixels).is_some()
        || !Capabilities::for_stdout(&preferences).has_screen()
    {
        let (files, frames, fps, sheet) = (vec![file], None, None, false);
        let (stream, probe_args) = (args.stream, super::probe::ProbeArgs::default());
        let args = RenderArgs {
            files,
            sheet,
            overlay: false,
            output,
            format,
            frames,
            stream,
            fps,
            probe_args,
            frame_args,
            terminal_args,
        };
        return render::run(&args).map(drop);
    }
    if args.stream && io::stdin().is_terminal() {
        let error = Error::invalid("--stream needs a pipe, and standard input is the terminal");
        return Err(error.with_hint("write `PROGRAM | rastr plot - --stream`").into());
    }
    frame_args.threads.apply();
    let mut loader = frame_args.loader().following();
    let input = if args.stream { Input::Rows(Arc::new(RowStream::default())) } else { input::open(&file)? };
    // A wrong column is a mistake in the command, which no save can mend. The viewer gets the rows from the loader.
    let clock = super::progress::Clock::start("loading");
    input.load(&mut loader)?;
    drop(clock);
    Ok(viewer::run(viewer::Options {
        threads: frame_args.threads.limit(),
        ..viewer::Options::new(vec![input], preferences, loader)
    })?)
}
