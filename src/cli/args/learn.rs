//! The arguments of `rastr learn`.

use std::path::PathBuf;

use clap::ValueHint;

use super::TerminalArgs;

pub(super) const EXAMPLES: &str = "\
Examples:
  rastr learn                           choose a lesson from the list
  rastr learn bresenham --practice      fresh questions on one of them
  rastr learn --practice --seed 7 -o sheet.svg";

#[derive(clap::Args)]
pub(in crate::cli) struct LearnArgs {
    /// A lesson's name or number, or a lesson file of your own [default: the list]
    pub topic: Option<PathBuf>,
    /// Print the lessons, one a line
    #[arg(long, conflicts_with = "copy")]
    pub list: bool,
    /// Write the lessons' scenes into this folder, overwriting nothing
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub copy: Option<PathBuf>,
    /// Ask fresh questions on the topic, or on all topics if none is given
    #[arg(long, conflicts_with = "copy")]
    pub practice: bool,
    /// Which questions to ask: the same number gives the same ones [default: new ones each time]
    #[arg(long, value_name = "N", requires = "practice")]
    pub seed: Option<u32>,
    /// How many questions to ask [default: 4]
    #[arg(long, value_name = "N", requires = "practice")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=i64::from(crate::base::limits::PRACTICE_QUESTIONS)))]
    pub questions: Option<u16>,
    /// Write to this file: the questions as a worksheet, .svg or .png
    #[arg(short, long, value_name = "PATH", value_hint = ValueHint::FilePath, requires = "practice", conflicts_with = "list")]
    pub output: Option<PathBuf>,
    /// Write the worksheet's key. It needs the worksheet's --seed
    #[arg(long, requires = "practice", conflicts_with = "list")]
    pub answers: bool,
    #[command(flatten)]
    pub terminal_args: TerminalArgs,
}
