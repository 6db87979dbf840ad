//! The arguments of `rastr plot`.

use std::path::PathBuf;

use clap::ValueHint;

use super::scene_options::background;
use super::values::{finite, named, size};
use super::{OutputFormat, TerminalArgs, ThreadArgs};
use crate::base::color::Color;
use crate::load::{LogAxes, seconds_of};
use crate::scene::plot::PlotKind;

pub(super) const EXAMPLES: &str = "\
Examples:
  rastr plot log.csv                    each column against the first, live
  rastr plot log.csv --x step --y loss,val_loss --log y
  rastr plot sales.csv --kind bar --title Sales -o sales.png
  rastr plot times.csv --y ms --kind histogram --format text
  rastr plot - --stream                 add the rows that a program prints";

#[derive(clap::Args)]
pub(in crate::cli) struct PlotArgs {
    /// A CSV or TSV file; - is standard input
    #[arg(default_value = "-", value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// The column along x, by its name or its number from 1 [default: the first]
    #[arg(short, long, value_name = "COLUMN")]
    pub x: Option<String>,
    /// The columns to draw [default: the other columns of numbers]
    #[arg(short, long, value_name = "COLUMN,...")]
    pub y: Vec<String>,
    /// The marks [default: bar over text, line where x is in order, else scatter]
    #[arg(long, value_parser = named::<PlotKind>(), ignore_case = true)]
    pub kind: Option<PlotKind>,
    /// The axes that are logarithmic
    #[arg(long, value_name = "AXES", value_parser = named::<LogAxes>(), ignore_case = true)]
    pub log: Option<LogAxes>,
    /// The ends of the x axis: numbers, dates or times
    #[arg(long, value_name = "LOW,HIGH", value_parser = range, allow_hyphen_values = true)]
    pub x_range: Option<[f64; 2]>,
    /// The ends of the y axis
    #[arg(long, value_name = "LOW,HIGH", value_parser = range, allow_hyphen_values = true)]
    pub y_range: Option<[f64; 2]>,
    /// A line of text above the plot
    #[arg(long, value_name = "TEXT")]
    pub title: Option<String>,
    /// Draw the input as it arrives: row by row
    #[arg(long)]
    pub stream: bool,
    /// Write to this file: its extension picks the format
    #[arg(short, long, value_name = "PATH", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    /// What to write [default: by the extension, else the viewer]
    #[arg(long, ignore_case = true)]
    pub format: Option<OutputFormat>,
    /// The size in cells [default: the terminal's, else 80x24]
    #[arg(long, value_name = "COLSxROWS", value_parser = size)]
    pub size: Option<(u32, u32)>,
    /// The size in pixels [default for an image: 1600x900]
    #[arg(long, value_name = "WxH", value_parser = size, conflicts_with = "size")]
    pub pixels: Option<(u32, u32)>,
    /// A colour, or transparent [default: the terminal's; in an image, white]
    #[arg(long, value_name = "COLOUR", value_parser = background)]
    pub background: Option<Color>,
    #[command(flatten)]
    pub threads: ThreadArgs,
    #[command(flatten)]
    pub terminal_args: TerminalArgs,
}

fn range(text: &str) -> Result<[f64; 2], &'static str> {
    let end = |text: &str| finite(text.trim()).ok().or_else(|| seconds_of(text));
    let ends = text.split_once(',').and_then(|(low, high)| Some([end(low)?, end(high)?]));
    ends.ok_or("expected two numbers, dates or times, such as 0,1.5 or 2024-01-31,2024-03-01")
}
