//! `rastr plot`: a chart of a table, in the viewer or wherever `render` can write.

use std::io::{self, IsTerminal};
use std::sync::Arc;

use super::args::{FrameArgs, PlotArgs, RenderArgs, SceneArgs};
use super::{CommandResult, input, render};
use crate::base::error::Error;
use crate::cells::Glyphs;
use crate::load::{PlotOptions, RowStream};
use crate::terminal::Capabilities;
use crate::viewer::{self, Input};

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
