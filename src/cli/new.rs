//! `rastr new`.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use super::{Outcome, input};
use crate::base::error::Error;
use crate::base::printable::printable_path;
use crate::load;
use crate::load::STARTER;
use crate::save::atomic::write_error;

pub(super) fn run(path: &Path) -> Outcome {
    if path == "-" {
        return Ok(io::stdout().write_all(STARTER.as_bytes())?);
    }
    if !input::has_extension(path, "toml") && (load::is_viewable(path) || input::names_snapshot(path)) {
        let error = Error::invalid("a file with this extension would not be read as a scene");
        return Err(error.in_file(path).with_hint("end the name in .toml").into());
    }
    let mut file = File::create_new(path).map_err(|error| match error.kind() {
        io::ErrorKind::AlreadyExists => Error::invalid("this file already exists").in_file(path),
        _ => write_error(path, &error),
    })?;
    if let Err(error) = file.write_all(STARTER.as_bytes()) {
        let _ = fs::remove_file(path);
        return Err(write_error(path, &error).into());
    }
    let name = printable_path(path);
    Ok(writeln!(io::stdout(), "Wrote {name}. Run `rastr {name}`, and each save redraws it.")?)
}
