//! What a review is of: a snapshot that failed, or the two files of `rastr diff`.

use crate::cells::Glyphs;
use crate::cli::test::case::Mismatch;
use crate::snapshot::{ChangedFrame, Snapshot};

/// Gives the lines about a pixel, from the index of its frame, the side that is shown, and its own index.
type PixelLines<'a> = Box<dyn Fn(usize, usize, usize) -> Vec<String> + 'a>;

pub(in crate::cli) struct ReviewSubject<'a> {
    pub title: String,
    /// The names of the old and the new side.
    pub names: [String; 2],
    /// The changed frames, of which there is at least one. If no frame differs, it is the first.
    pub changes: Vec<ChangedFrame<'a>>,
    pub glyphs: Glyphs,
    /// The lines under the title.
    pub notes: Vec<String>,
    /// The cause of each region of each changed frame, as far as that is known.
    pub causes: &'a [Vec<String>],
    /// Whether the user is asked to accept or reject the change.
    pub is_question: bool,
    /// Whether rows are numbered from the top.
    pub is_y_down: bool,
    /// The index of the pixel of the first frame at which picking starts.
    pub first_pixel: Option<usize>,
    /// Without it, no pixel can be picked.
    pub history: Option<PixelLines<'a>>,
}

impl<'a> ReviewSubject<'a> {
    pub fn new(title: String, changes: Vec<ChangedFrame<'a>>, glyphs: Glyphs) -> Self {
        let (names, notes) = (["old", "new"].map(String::from), Vec::new());
        Self {
            title,
            names,
            changes,
            glyphs,
            notes,
            causes: &[],
            is_question: true,
            is_y_down: false,
            first_pixel: None,
            history: None,
        }
    }

    pub(super) fn of_mismatch(title: String, mismatch: &'a Mismatch) -> Self {
        let (mut changes, actual) = (mismatch.changes(), mismatch.actual.frames());
        if let Some((time, actual)) = actual.and_then(|frames| frames.timed.first()).filter(|_| changes.is_empty()) {
            changes.push(ChangedFrame { index: 0, time: *time, expected: Some(actual), actual, marks: None });
        }
        let frames = mismatch.expected().and_then(Snapshot::frames).zip(actual);
        Self {
            notes: frames.map_or_else(Vec::new, |(expected, actual)| expected.changed_settings(actual)),
            causes: &mismatch.causes,
            ..Self::new(title, changes, actual.map_or(Glyphs::Half, |frames| frames.glyphs))
        }
    }
}
