//! The files that a benchmark is given.

use std::path::{Path, PathBuf};

/// The files named on the command line. Cargo runs a benchmark in `benches`, but a relative path starts at the project.
pub fn files() -> impl Iterator<Item = PathBuf> {
    let names = std::env::args().skip(1).filter(|argument| !argument.starts_with('-'));
    names.map(|name| Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(name))
}
