//! `rastr [FILE…]`: the viewer, or one frame of each file where a viewer cannot run.

use std::io::{self, Write};
use std::path::Path;

use clap::CommandFactory;

use super::args::{self, Args, OutputFormat};
use super::input;
use super::render::RenderJob;
use super::{CommandResult, ExitStatus, file_list};
use crate::base::error::Error;
use crate::terminal::{Capabilities, Preferences};
use crate::viewer::{self, Input};

const WELCOME: &str = include_str!("../../scenes/welcome.toml");
const DEMO: &str = include_str!("../../scenes/demo.toml");

pub(super) fn run(args: &args::ViewArgs) -> CommandResult<ExitStatus> {
    let args::ViewArgs { files, stream, follow, sheet, overlay, frame_args, terminal_args, panel, fps, byte_rate } =
        args;
    let preferences = Preferences { byte_rate: *byte_rate, ..terminal_args.preferences() };
    let capabilities = Capabilities::for_stdout(&preferences);
    let can_view = capabilities.has_screen() && frame_args.size.or(frame_args.pixels).is_none();
    let request =
        |fps| RenderJob { format: OutputFormat::Ansi, path: None, frames: None, fps, frame_args, preferences };
    frame_args.threads.apply();
    let stream = match &files[..] {
        _ if !stream => None,
        [path] if can_view => Some(input::open_stream(path)?),
        [path] => return request(fps.unwrap_or(args::RENDER_FPS)).run_stream(path),
        _ => {
            return Err(Error::invalid("--stream takes one input")
                .with_hint("write `program | rastr - --stream`")
                .into());
        }
    };
    let followed = follow.then(|| file_list::followed(files)).transpose()?;
    if followed.is_some() && !can_view {
        let error = Error::invalid("--follow needs a terminal");
        return Err(error.with_hint("over SSH, write `ssh -t`; `rastr render FOLDER -o a.gif` needs none").into());
    }
    let name = stream.as_ref().map(|reader| &reader.name).or(files.first().filter(|_| *follow));
    let (inputs, times) = match name {
        Some(name) => (vec![Input::Bytes { name: name.clone(), bytes: Vec::new() }], Vec::new()),
        // The welcome scene is only a dozen pixels wide, so a single frame shows the demo instead.
        None if files.is_empty() => (built_in().split_off(1), Vec::new()),
        None if *overlay => (vec![input::overlay(files)?], vec![None]),
        None => file_list::sequence(files, suggest_command)?,
    };

    if can_view {
        let mut loader = frame_args.loader();
        loader.scene_options.panel = *panel;
        loader.scene_options.viewer_flags = (!files.is_empty()).then(args::picture_flags);
        viewer::run(viewer::Options {
            inputs: if files.is_empty() { built_in() } else { inputs },
            stream,
            sequence: viewer::SequenceOptions { times, followed, opens_sheet: *sheet },
            preferences,
            loader,
            antialias: frame_args.aa,
            threads: frame_args.threads.limit(),
            time: frame_args.time.unwrap_or(0.0),
            fps: *fps,
            welcomes: files.is_empty(),
            lessons: None,
            lesson: None,
        })?;
        return Ok(ExitStatus::Done);
    }
    if *sheet {
        return request(1.0).run_sheet(inputs);
    }
    let several = inputs.len() > 1;
    input::for_each(inputs.into_iter().map(Ok), |input| {
        request(1.0).run(input)?;
        if several {
            io::stdout().write_all(b"\r\n")?;
        }
        Ok(())
    })
}

/// What the viewer shows when it is given no file.
pub(super) fn built_in() -> Vec<Input> {
    [("welcome.toml", WELCOME), ("demo.toml", DEMO)]
        .map(|(name, text)| Input::Bytes { name: name.into(), bytes: text.into() })
        .into()
}

/// Adds a hint to the error for a missing file whose name is a mistyped or misplaced subcommand.
fn suggest_command(path: &Path, error: Error) -> Error {
    let word = path.to_string_lossy();
    let command = Args::command();
    let mut names = command.get_subcommands().map(clap::Command::get_name);
    match names.find(|name| strsim::damerau_levenshtein(name, &word) <= name.len() / 4) {
        Some(name) => error.with_hint(format!("for the command, write `rastr {name}`, then its options")),
        None => error,
    }
}
