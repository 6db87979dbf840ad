//! The arguments of `rastr trace`.

use std::path::PathBuf;

use clap::ValueHint;

use super::values::{at_least_one, pixel};
use super::{FrameArgs, TerminalArgs};

pub(super) const EXAMPLES: &str = "\
Examples:
  rastr trace a.toml --object roof      one object's steps
  rastr trace a.toml --pixel 12,7       why a pixel has its colour
  rastr trace a.toml --json             a record for each step
  rastr trace a.toml -o a.svg --step 5  a figure of one step, for slides
  rastr trace a.toml -o a.gif           every step, animated";

#[derive(clap::Args)]
pub(in crate::cli) struct TraceArgs {
    /// A scene, model, drawing or shader; - is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// Only this object: its name, or its kind and place, as in "polygon 2"
    #[arg(long, value_name = "NAME")]
    pub object: Option<String>,
    /// The history of this pixel. 0,0 is at the canvas's origin, by default the bottom left
    #[arg(long, value_name = "X,Y", value_parser = pixel, allow_hyphen_values = true)]
    pub pixel: Option<(i32, i32)>,
    /// Follow this vertex of each object, from 1, through every space to the screen
    #[arg(long, value_name = "N", value_parser = at_least_one, conflicts_with_all = ["pixel", "step"])]
    pub vertex: Option<u32>,
    /// Print JSON Lines: one for each step
    #[arg(long)]
    pub json: bool,
    /// Write to this file: a figure of one step as .svg or .png, or of all as .gif
    #[arg(short, long, value_name = "PATH", value_hint = ValueHint::FilePath, conflicts_with = "json")]
    pub output: Option<PathBuf>,
    /// The figure's step, from 1: a scanline, a pixel of a line or circle, or a cut [default: the last]
    #[arg(long, value_name = "N", value_parser = at_least_one, requires = "output", conflicts_with = "pixel")]
    pub step: Option<u32>,
    #[command(flatten)]
    pub frame_args: FrameArgs,
    #[command(flatten)]
    pub terminal_args: TerminalArgs,
}
