//! The arguments of `rastr` without a command.

use std::path::PathBuf;

use super::values::{self, at_least_one, positive};
use super::{FrameArgs, TerminalArgs};

pub(super) const EXAMPLES: &str = "\
Examples:
  rastr                              watch a polygon being filled
  rastr new a.toml && rastr a.toml   start a scene; each save redraws it
  rastr teapot.obj                   look at a model; ? lists the keys";

#[derive(clap::Args)]
#[expect(clippy::struct_excessive_bools, reason = "each is a flag")]
pub(in crate::cli) struct ViewArgs {
    /// Files or folders to view; - is standard input [default: a demo]
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub frame_args: FrameArgs,
    #[command(flatten)]
    pub terminal_args: TerminalArgs,
    /// Draw the input as it arrives: a line --- ends a document
    #[arg(long)]
    pub stream: bool,
    /// Show the newest file of a folder, as files arrive
    #[arg(long, conflicts_with_all = ["stream", "size", "pixels"], requires = "files")]
    pub follow: bool,
    /// Draw all the files as one labelled contact sheet
    #[arg(long, conflicts_with_all = ["stream", "follow"], requires = "files")]
    pub sheet: bool,
    /// Draw all the models in one space, each in its own colour
    #[arg(long, conflicts_with_all = ["stream", "follow", "sheet"], requires = "files")]
    pub overlay: bool,
    /// The panel, whatever the scene says
    #[arg(long, value_name = "STATE", value_parser = values::on_or_off(), ignore_case = true)]
    pub panel: Option<bool>,
    /// Frames a second [default: 60; of a sequence, 10]
    #[arg(long, value_name = "F", value_parser = positive)]
    pub fps: Option<f64>,
    /// Bytes a second, where the link can't be measured
    #[arg(long, value_name = "N", value_parser = at_least_one)]
    pub byte_rate: Option<u32>,
}
