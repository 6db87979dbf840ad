//! Saves the picture as a PNG, under a name that no file has.

use std::fs::{self, File};
use std::io::{ErrorKind as IoErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::base::error::{Error, ErrorKind, Result};
use crate::frame::Frame;

/// Writes `STEM-N.png` in the current folder, where `shown` gives the stem and N is the first free number.
pub(crate) fn save(frame: &Frame, shown: &Path) -> Result<PathBuf> {
    let failure =
        |cause: &dyn std::error::Error| Error::new(ErrorKind::Io, format!("cannot save a PNG in this folder: {cause}"));
    let png = crate::save::png::encode(frame).map_err(|error| failure(&error))?;

    let stem = shown.file_stem().unwrap_or_default().to_string_lossy();
    let stem = Some(stem.trim_matches(['<', '>', '-'])).filter(|stem| !stem.is_empty());
    let mut number = 0;
    let (path, mut file) = loop {
        number += 1;
        let path = PathBuf::from(format!("{}-{number}.png", stem.unwrap_or("rastr")));
        match File::create_new(&path) {
            Err(error) if error.kind() == IoErrorKind::AlreadyExists => {}
            file => break (path, file.map_err(|error| failure(&error))?),
        }
    };
    file.write_all(&png).map_err(|error| {
        fs::remove_file(&path).ok();
        failure(&error)
    })?;
    Ok(path)
}
