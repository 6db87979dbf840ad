//! What reading a scene finds beside the scene: its errors, its warnings and the times of its keys.

use std::cell::{Cell, RefCell};
use std::path::Path;

use crate::base::error::{Error, ErrorKind, Referrer, Result};
use crate::base::{limits, sort};

/// The findings of one scene, or of one of its parts. Reading goes on after an error, to find the others.
#[derive(Default)]
pub(super) struct Findings {
    errors: RefCell<Vec<Error>>,
    /// The number of errors that have been reported, with those that were known already.
    reports: Cell<usize>,
    warnings: RefCell<Vec<Error>>,
    pub key_times: RefCell<Vec<f64>>,
}

impl Findings {
    pub fn report(&self, error: Error) {
        if !error.is_consequence() && !self.is_full() {
            self.reports.set(self.reports.get() + 1);
            add_new(&mut self.errors.borrow_mut(), error);
        }
    }

    /// The value of `result`, or else `None` once its error has been reported.
    pub fn ok<T>(&self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.report(error)).ok()
    }

    /// Whether reading should stop. Locating an error reads the text up to it, so repeats of one are limited too.
    pub fn is_full(&self) -> bool {
        self.errors.borrow().len() > limits::SCENE_ERRORS || self.reports.get() > 20 * limits::SCENE_ERRORS
    }

    pub fn has_errors(&self) -> bool {
        self.reports.get() > 0
    }

    /// Whether there is room for a warning. Locating one reads the text up to it, so only the first few are made.
    pub fn takes_warnings(&self) -> bool {
        self.warnings.borrow().len() < limits::SCENE_WARNINGS
    }

    /// Adds a warning about `file`, unless it names another.
    pub fn add_warning(&self, warning: Error, file: Option<&Path>) {
        if !warning.is_consequence() {
            add_new(&mut self.warnings.borrow_mut(), file.into_iter().fold(warning, Error::in_file));
        }
    }

    /// Only the errors of this kind.
    pub fn of_kind(mut self, kind: ErrorKind) -> Self {
        self.errors.get_mut().retain(|error| error.kind() == kind);
        Self { errors: self.errors, ..Self::default() }
    }

    /// Takes over the findings of another file. `link` adds the line that refers to it, and is told if it is for an error.
    pub fn absorb(&self, other: Self, link: impl Fn(Error, bool) -> Error) {
        for error in other.errors.into_inner() {
            self.report(link(error, true));
        }
        for warning in other.warnings.into_inner() {
            if self.takes_warnings() && !is_known(&self.warnings.borrow(), &warning) {
                self.add_warning(link(warning, false), None);
            }
        }
        self.key_times.borrow_mut().append(&mut other.key_times.into_inner());
    }

    /// The warnings and the times of the keys, or else all the errors, in the order of the files' lines.
    pub fn finish(self) -> Result<(Vec<Error>, Vec<f64>)> {
        let is_full = self.is_full();
        let mut errors = self.errors.into_inner();
        errors.truncate(limits::SCENE_ERRORS);
        sort::by_key(&mut errors, |error| {
            let lines = error.chain().iter().rev().map(|Referrer { line, .. }| *line);
            // A model's lines have no place among those of the scene.
            let is_elsewhere = error.file().is_some() && error.chain().is_empty();
            (is_elsewhere, lines.chain(error.line()).collect::<Vec<_>>())
        });
        errors.extend(is_full.then(|| Error::too_large("there are too many errors to look for more")));
        if let Some(error) = Error::of_all(errors) {
            return Err(error);
        }
        let mut times: Vec<_> = self.key_times.into_inner().into_iter().map(|time| time + 0.0).collect();
        times.sort_unstable_by(f64::total_cmp);
        times.dedup();
        Ok((self.warnings.into_inner(), times))
    }
}

/// Whether `list` has the same finding, perhaps by way of another chain of files.
fn is_known(list: &[Error], new: &Error) -> bool {
    let place = |error: &Error| (error.line(), error.column());
    list.iter().any(|old| place(old) == place(new) && old.message() == new.message() && old.file() == new.file())
}

fn add_new(list: &mut Vec<Error>, new: Error) {
    if !is_known(list, &new) {
        list.push(new);
    }
}
