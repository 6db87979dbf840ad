//! The arguments of the commands that read or write a file and draw nothing: `check`, `info` and `new`.

use std::path::PathBuf;

use clap::{ValueEnum, ValueHint};

use super::{ThreadArgs, VariableArgs};

#[derive(clap::Args)]
pub(in crate::cli) struct CheckArgs {
    /// Files, or folders to search at any depth; - is standard input
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// Print JSON Lines: one for each error and warning
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub variables: VariableArgs,
    #[command(flatten)]
    pub threads: ThreadArgs,
}

#[derive(clap::Args)]
pub(in crate::cli) struct InfoArgs {
    /// Models, scenes, drawings or pictures; - is standard input. A folder gives a table of its files
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// Print JSON Lines: one for each file
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub variables: VariableArgs,
    #[command(flatten)]
    pub threads: ThreadArgs,
}

#[derive(clap::Args)]
pub(in crate::cli) struct NewArgs {
    /// The scene to create, or a shader if it ends in .glsl; - is standard output. Nothing is overwritten
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// The scene to start from
    #[arg(long, value_name = "START", default_value = "knot", ignore_case = true)]
    pub from: StarterScene,
}

#[derive(Clone, Copy, ValueEnum)]
pub(in crate::cli) enum StarterScene {
    /// A turning knot before hills and a sun
    Knot,
    /// A clock, made with repeats and text
    Clock,
    /// Planets and moons, made with parents and nested repeats
    SolarSystem,
    /// A curve, with axes and labels
    Plot,
    /// Surfaces from noise
    Terrain,
    /// Shadows, and a mesh from vertices and faces
    StillLife,
}
