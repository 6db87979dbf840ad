//! The arguments of `rastr diff`.

use std::path::PathBuf;

use clap::ValueHint;

use super::{FrameArgs, TerminalArgs, values};

pub(super) const EXAMPLES: &str = "\
Examples:
  rastr diff scene.toml mine.png        what my rasterizer gets wrong, and why
  rastr diff a.png b.png --review       flick between them, and pick pixels
  rastr diff a.png b.png --tolerance 2 -o difference.png
  rastr diff old.stl new.obj            what changed in a model, and how far
  rastr diff scene.toml class/ --csv    mark every picture in a folder

Exit status: 0 the same; 1 different; 2 bad input.";

#[derive(clap::Args)]
pub(in crate::cli) struct DiffArgs {
    /// A picture, snapshot, scene, drawing, model or program's screen; - is standard input
    #[arg(value_name = "A", value_hint = ValueHint::FilePath)]
    pub first: PathBuf,
    /// Another, or a folder of them to compare with A one by one
    #[arg(value_name = "B")]
    pub second: PathBuf,
    /// Ignore differences up to N: levels of 255 in a colour, else the file's own units
    #[arg(long, value_name = "N", value_parser = tolerance, allow_negative_numbers = true)]
    pub tolerance: Option<f64>,
    /// Print JSON Lines: one for each pair
    #[arg(long)]
    pub json: bool,
    /// Print CSV, with a row for each file
    #[arg(long, conflicts_with = "json")]
    pub csv: bool,
    /// Write to this file: the difference, as .png. If B is a folder, so is this
    #[arg(short, long, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    pub output: Option<PathBuf>,
    /// Show the differences on the whole screen: flick between A and B, and pick pixels
    #[arg(short = 'i', long, conflicts_with_all = ["json", "csv", "output"])]
    pub review: bool,
    /// Read both as versions of this file, which gives their format and folder
    #[arg(long = "as", value_name = "PATH", value_hint = ValueHint::FilePath)]
    pub original: Option<PathBuf>,
    #[command(flatten)]
    pub frame_args: FrameArgs,
    #[command(flatten)]
    pub terminal_args: TerminalArgs,
}

fn tolerance(text: &str) -> Result<f64, &'static str> {
    values::finite(text).ok().filter(|&number| number >= 0.0).ok_or("expected a number from 0")
}
