//! The `rastr` command, run as its users run it, and the library's snapshots and widget.

mod cameras;
mod cases;
mod commands;
mod composing;
mod diff;
mod docs;
mod drawings;
mod info;
mod library;
mod looking;
#[cfg(unix)]
mod on_a_terminal;
mod plots;
#[cfg(unix)]
#[path = "../support/pty.rs"]
mod pty;
mod refusals;
mod released;
mod render;
mod scene_options;
mod screens;
mod sequences;
mod shaders;
mod snapshot_causes;
mod snapshot_files;
mod snapshot_models;
#[cfg(unix)]
mod snapshot_sessions;
mod snapshots;
mod splats;
mod streams;
mod support;
mod teaching;
mod text;
mod trace;
mod values;
