//! The arguments of `rastr render`.

use std::path::PathBuf;

use clap::{ValueEnum, ValueHint};

use super::values::{at_least_one, positive};
use super::{FrameArgs, TerminalArgs};
use crate::cli::probe::ProbeArgs;

pub(in crate::cli) const RENDER_FPS: f64 = 30.0;

pub(super) const EXAMPLES: &str = "\
Examples:
  rastr render a.toml                   one frame, in the terminal
  rastr render a.toml -o a.png --pixels 1920x1080 --aa 4
  rastr render a.toml -o a.gif --pixels 480x270 --frames 100 --fps 25
  rastr render a.stl -o a.png --view iso --background transparent
  rastr render a.glb -o a.gif --spin 90
  rastr render results/ -o run.gif      a frame for each file, with one camera";

#[derive(clap::Args)]
pub(in crate::cli) struct RenderArgs {
    /// What to draw; - is standard input. A folder or several files give a frame each
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// Draw all the files as one labelled contact sheet
    #[arg(long, conflicts_with = "stream")]
    pub sheet: bool,
    /// Draw all the models in one space, each in its own colour
    #[arg(long, conflicts_with_all = ["stream", "sheet"])]
    pub overlay: bool,
    /// Write to this file: its extension picks the format. Several PNG frames go to a-0000.png for a.png, or to a-000.png for a-%03d.png
    #[arg(short, long, value_name = "PATH", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    /// What to write [default: by the extension, else ansi]
    #[arg(long, ignore_case = true)]
    pub format: Option<OutputFormat>,
    /// The number of frames, or of files taken at even steps [default: 1; for a GIF or a-%03d.png, one loop]
    #[arg(long, value_name = "N", value_parser = at_least_one)]
    pub frames: Option<u32>,
    /// Draw the input as it arrives: a line --- ends a document
    #[arg(long)]
    pub stream: bool,
    /// Frames a second [default: 30; of a sequence, 10]
    #[arg(long, value_name = "F", value_parser = positive)]
    pub fps: Option<f64>,
    #[command(flatten)]
    pub probe_args: ProbeArgs,
    #[command(flatten)]
    pub frame_args: FrameArgs,
    #[command(flatten)]
    pub terminal_args: TerminalArgs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(in crate::cli) enum OutputFormat {
    /// Cells in colour, for a terminal (.ans, .ansi)
    Ansi,
    /// Cells with no escapes (.txt)
    Text,
    /// What `rastr test` compares (.frame)
    Snapshot,
    /// Binary P6, frames back to back (.ppm)
    Ppm,
    /// One image for each frame (.png)
    Png,
    /// An animation that loops (.gif)
    Gif,
    /// An image for a terminal that has kitty graphics
    Kitty,
    /// An image for a terminal that has sixel (.six, .sixel)
    Sixel,
    /// An image for a terminal that has iTerm2's protocol
    Iterm,
}
