//! The arguments. Their comments are the help, the man page and the completions' descriptions.
//!
//! An option that several commands have starts with the same words in each, up to a colon or its default.

mod diff;
mod files;
mod frame;
pub(super) mod help;
mod learn;
mod look;
mod plot;
mod render;
mod scene_options;
mod terminal;
mod test;
mod trace;
mod values;
mod view;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Parser, Subcommand};

pub(super) use self::diff::DiffArgs;
pub(super) use self::files::{CheckArgs, InfoArgs, NewArgs, StarterScene};
pub(super) use self::frame::{FrameArgs, ThreadArgs, VariableArgs};
pub(super) use self::learn::LearnArgs;
pub(super) use self::look::{LookArgs, picture_flags};
pub(super) use self::plot::PlotArgs;
pub(super) use self::render::{OutputFormat, RENDER_FPS, RenderArgs};
pub(super) use self::scene_options::SceneArgs;
pub(super) use self::terminal::TerminalArgs;
pub(super) use self::test::TestArgs;
pub(super) use self::trace::TraceArgs;
pub(super) use self::view::ViewArgs;
use crate::base::printable::printable_path;

/// Draw scenes, models, plots and shaders in the terminal, and show how it is done
#[derive(Parser)]
#[command(name = "rastr", version, args_conflicts_with_subcommands = true, disable_help_subcommand = true)]
#[command(after_help = view::EXAMPLES)]
pub(super) struct Args {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub view: ViewArgs,
}

impl Args {
    /// Parses the process's arguments, of which `--help` stands for the command `help`. It exits if they are wrong.
    pub fn from_command_line() -> Self {
        Self::try_parse().unwrap_or_else(|error| {
            // The message quotes the argument, which may be a file's name with escapes in it.
            let safe: Vec<String> = std::env::args_os().map(printable_path).collect();
            if error.kind() == ErrorKind::DisplayHelp {
                let command = safe.get(1).map(String::as_str).filter(|&name| Command::has_subcommand(name));
                return Self::parse_from(["rastr", "help"].into_iter().chain(command));
            }
            with_tip(Self::try_parse_from(&safe).err().unwrap_or(error), &safe).exit()
        })
    }
}

/// Adds a tip to the error for an option that belongs elsewhere.
fn with_tip(mut error: clap::Error, arguments: &[String]) -> clap::Error {
    let Some(ContextValue::String(unknown)) = error.get(ContextKind::InvalidArg) else { return error };
    let tip = match (arguments.get(1).map_or("", String::as_str), unknown.as_str()) {
        _ if error.kind() != ErrorKind::UnknownArgument => return error,
        ("render", "--duration") => "give the length in frames, as in '--frames 90 --fps 30'",
        ("render", "--follow") => "only the viewer follows a folder: run 'rastr FOLDER --follow'",
        ("plot", "--follow") => "a plot follows its file by itself",
        (_, "-o" | "--output" | "--format" | "--frames") => {
            "to write a file, run 'rastr render FILE -o PATH'; to print several, 'rastr FILE FILE --size 40x12'"
        }
        _ => return error,
    };
    error.remove(ContextKind::SuggestedArg);
    error.remove(ContextKind::Usage);
    error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    error
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Write a scene or a shader to start from
    New(NewArgs),
    /// Write frames to the terminal, a pipe or a file
    #[command(after_help = render::EXAMPLES)]
    Render(RenderArgs),
    /// Draw a chart of a CSV or TSV file, and follow it as it grows
    #[command(after_help = plot::EXAMPLES)]
    Plot(PlotArgs),
    /// Learn rasterization in short lessons, from pixels to GLSL
    #[command(after_help = learn::EXAMPLES)]
    Learn(LearnArgs),
    /// Print an algorithm's steps or a pixel's history, or draw them
    #[command(after_help = trace::EXAMPLES)]
    Trace(TraceArgs),
    /// Print a file's facts: its size, its parts, whether it is closed
    Info(InfoArgs),
    /// Report the errors of files, and the objects that cannot be seen
    Check(CheckArgs),
    /// Compare each scene or model with the snapshot beside it
    #[command(after_help = test::EXAMPLES)]
    Test(TestArgs),
    /// Say what differs between two pictures, scenes or models, and why
    #[command(after_help = diff::EXAMPLES)]
    Diff(DiffArgs),
    /// Print what was detected about this terminal, with a test card
    Doctor(TerminalArgs),
    /// Print the JSON Schema of scene files, for completion in editors
    Schema,
    /// Print a shell's completion script
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the man page
    Man,
    /// Print the help of a command, or the options that commands share
    Help {
        /// What to describe
        #[arg(value_parser = help::topics(), hide_possible_values = true)]
        topic: Option<String>,
    },
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use clap::CommandFactory;

    use super::*;

    /// The viewer, and every command.
    fn commands() -> Vec<clap::Command> {
        let mut root = Args::command();
        root.build();
        [root.clone()].into_iter().chain(root.get_subcommands().cloned()).collect()
    }

    #[test]
    fn every_example_in_the_help_parses() {
        Args::command().debug_assert();
        let examples: String =
            commands().iter().filter_map(|it| Some(it.get_after_help()?.to_string() + "\n")).collect();
        let lines = examples.lines().filter_map(|line| line.strip_prefix("  ")?.split("  ").next());
        let commands: Vec<_> = lines.flat_map(|line| line.split(" && ")).collect();
        assert!(commands.len() > 10);
        for command in commands {
            assert!(Args::try_parse_from(command.split(' ')).is_ok(), "{command}");
        }
    }

    #[test]
    fn an_option_is_the_same_in_every_command() {
        let mut known = BTreeMap::new();
        for command in commands() {
            for option in command.get_arguments().filter(|it| it.get_long().is_some_and(|name| name != "help")) {
                let help = option.get_help().unwrap().to_string();
                let meaning = help.split([':', '[']).next().unwrap().trim().to_owned();
                let choices: Vec<_> = option.get_possible_values().iter().map(|it| it.get_name().to_owned()).collect();
                let form = format!("{option} {:?} {:?}", option.get_short(), option.get_default_values());
                let own = (form, choices, meaning);
                let first = known.entry(option.get_long().unwrap().to_owned()).or_insert_with(|| own.clone());
                assert_eq!(*first, own, "in `{}`", command.get_name());
            }
        }
    }
}
