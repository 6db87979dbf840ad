//! The arguments of `rastr test`.

use std::path::PathBuf;

use clap::ValueHint;

use super::terminal::ColorArgs;
use super::{LookArgs, ThreadArgs, VariableArgs};

pub(super) const EXAMPLES: &str = "\
Examples:
  rastr test                            every scene in ./scenes
  rastr test a.toml --update            write a.frame
  rastr test --review                   accept or reject each change
  rastr test --watch                    test again on each save
  rastr test --images out --junit out/junit.xml

Exit status: 0 all pass; 1 a snapshot differs or is missing; 2 bad input.";

#[derive(clap::Args)]
#[expect(clippy::struct_excessive_bools, reason = "each is a flag")]
pub(in crate::cli) struct TestArgs {
    /// Files, or folders to search at any depth
    #[arg(value_name = "PATH", default_value = "scenes")]
    pub paths: Vec<PathBuf>,
    /// Write the snapshots that differ or are missing
    #[arg(long)]
    pub update: bool,
    /// Show the differences on the whole screen: accept or reject each
    #[arg(short = 'i', long, conflicts_with = "update")]
    pub review: bool,
    /// Test again whenever a file or its snapshot is saved
    #[arg(long, conflicts_with_all = ["update", "review"])]
    pub watch: bool,
    /// Also fail on a file without a snapshot, a snapshot without a file, and a warning
    #[arg(long)]
    pub strict: bool,
    /// Write the expected, actual and difference frames of each failure into this folder, as PNG
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub images: Option<PathBuf>,
    #[arg(help = "Write a JUnit XML report to this file")]
    #[arg(long, value_name = "PATH", value_hint = ValueHint::FilePath)]
    pub junit: Option<PathBuf>,
    #[command(flatten)]
    pub color_args: ColorArgs,
    #[command(flatten)]
    pub look_args: LookArgs,
    #[command(flatten)]
    pub variables: VariableArgs,
    #[command(flatten)]
    pub threads: ThreadArgs,
}
