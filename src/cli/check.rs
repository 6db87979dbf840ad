//! `rastr check`.

use std::io::{self, Write};
use std::path::PathBuf;

use super::input::{self, Source};
use super::output::count;
use super::{Outcome, Status};
use crate::base::printable::printable_path;

pub(super) fn run(paths: &[PathBuf]) -> Outcome<Status> {
    let inputs = paths.iter().flat_map(|path| match input::expand(path) {
        Ok(inputs) => inputs.into_iter().map(Ok).collect(),
        Err(error) => vec![Err(error)],
    });
    input::for_each(inputs, |input| {
        let summary = match input::load(input, None)? {
            Source::Snapshot(_) => "a snapshot".into(),
            Source::Scene(loaded) => {
                let objects = count(loaded.scene.objects.len(), "object");
                match loaded.scene.triangle_count() {
                    0 => objects,
                    triangles => format!("{objects}, {}", count(triangles, "triangle")),
                }
            }
        };
        // The status is the answer, so a reader that has left must not cut the checking short.
        let _ = writeln!(io::stdout(), "{}: ok ({summary})", printable_path(input.path()));
        Ok(())
    })
}
