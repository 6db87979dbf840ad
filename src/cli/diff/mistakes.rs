//! Naming the classic mistakes that turn one picture into another.
//!
//! A set of mistakes is a hypothesis. The real pipeline draws its `prediction`, the `search` looks for the one that leaves
//! fewest pixels wrong, and each of its mistakes must have `evidence` of its own. `shift` guesses how far a picture has
//! moved, and `blame` finds the objects.

mod blame;
mod evidence;
mod mistake;
mod prediction;
mod search;
mod shift;

use std::cmp::Reverse;

pub(super) use self::mistake::Mistake;
use self::prediction::{Prediction, Predictor};
use super::picture::Picture;
use crate::base::sort;

/// The levels by which two right programs may differ, since they round in other places.
pub(super) const ROUNDING: u8 = 2;

/// The mistakes that were found in one picture, and what they leave.
pub(super) struct Diagnosis {
    /// Which of the two pictures is taken to be right: the first, unless only the second has a scene.
    pub reference: usize,
    /// The causes, best first.
    pub causes: Vec<Cause>,
    /// The pixels in which the wrong picture differs from the right one with all those mistakes.
    pub unexplained: usize,
    /// How many of those differ by no more than rounding.
    pub slight: usize,
    /// The index of the first pixel that differs, in the order of the scanlines.
    pub first_pixel: usize,
    /// The object and the sample that a cause changes in that pixel.
    pub suspect: Option<(usize, usize)>,
    /// Whether the scene was quick enough to draw with every mistake that was worth trying.
    pub is_complete: bool,
}

pub(super) struct Cause {
    pub mistake: Mistake,
    /// The differing pixels that it accounts for. One that needs several causes counts for the last that it needs.
    pub explains: usize,
    /// The objects that it changes, the most changed first. A mistake of the whole picture has none.
    pub objects: Vec<usize>,
    /// The names of other mistakes that would give the same picture.
    pub alternatives: Vec<&'static str>,
}

/// Explains the `marks` of two pictures of one size, of which at least one is set.
pub(super) fn diagnose(pictures: [&Picture; 2], marks: &[bool], tolerance: u8) -> Diagnosis {
    let reference = usize::from(pictures[0].source.is_none() && pictures[1].source.is_some());
    let (right, wrong) = (pictures[reference], pictures[1 - reference]);
    let (predictor, target) = (Predictor::new(right), Prediction::of(wrong.frame.clone()));
    let found = search::find(&predictor, &target, marks, tolerance);
    let width = right.frame.width() as usize;
    let mut rows = marks.chunks(width).enumerate();
    let leftmost = |(row, marks): (usize, &[bool])| Some(row * width + marks.iter().position(|&mark| mark)?);
    let first = if right.axes().is_y_down() { rows.find_map(leftmost) } else { rows.rev().find_map(leftmost) };
    let mut diagnosis = Diagnosis {
        reference,
        causes: Vec::new(),
        unexplained: 0,
        slight: 0,
        first_pixel: first.unwrap_or(0),
        suspect: None,
        is_complete: predictor.has_budget(),
    };
    let all_rows = (0..right.frame.height() as usize).collect::<Vec<_>>();
    let errors = |mistakes: &[Mistake]| predictor.predict(mistakes).differences(&target, &all_rows);
    let (before, slack) = (errors(&[]), tolerance.max(ROUNDING));
    let after = if found.mistakes.is_empty() { before.clone() } else { errors(&found.mistakes) };
    let mut is_explained = vec![false; marks.len()];
    for (is_explained, (&mark, (&before, &after))) in
        is_explained.iter_mut().zip(marks.iter().zip(before.iter().zip(&after)))
    {
        *is_explained = mark & ((before > tolerance) & (after <= tolerance) | (before > slack) & (after <= slack));
        let is_left = !*is_explained & (mark | (after > slack));
        diagnosis.unexplained += usize::from(is_left);
        diagnosis.slight += usize::from(is_left & (after > tolerance) & (after <= ROUNDING));
    }
    for (place, (mistake, alternatives)) in found.mistakes.iter().zip(found.alternatives).enumerate().rev() {
        let others = search::without(&found.mistakes, place);
        let mut own = std::mem::take(&mut is_explained);
        if place > 0 {
            let without = errors(&others);
            is_explained = (0..own.len()).map(|at| own[at] && without[at] <= after[at].max(tolerance)).collect();
            own.iter_mut().zip(&is_explained).for_each(|(own, &is_left)| *own &= !is_left);
        }
        let trial = blame::Trial::new(&predictor, &found.mistakes, &others).filter(|_| mistake.has_objects());
        if let Some(trial) = trial.as_ref().filter(|_| own[diagnosis.first_pixel]) {
            diagnosis.suspect = trial.changed_fragments(diagnosis.first_pixel).last().copied();
        }
        let (explains, objects) = (own.iter().filter(|&&own| own).count(), trial.map(|trial| trial.objects(&own)));
        diagnosis.causes.push(Cause {
            mistake: mistake.clone(),
            explains,
            objects: objects.unwrap_or_default(),
            alternatives,
        });
    }
    diagnosis.causes.reverse();
    sort::by_key(&mut diagnosis.causes, |cause| Reverse(cause.explains));
    diagnosis
}
