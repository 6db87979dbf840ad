//! Breaking paragraphs into the lines that fill their regions.

use std::ops::Range;
use std::rc::Rc;

use glam::{DVec2, DVec4};

use super::region::Region;
use super::words::{Paragraph, Piece};
use crate::base::error::Result;
use crate::load::svg::css::budget::StepBudget;
use crate::load::svg::css::style::ComputedStyle;

/// A line that was measured to fit must not break by rounding.
const SLACK: f64 = 1e-3;

pub(in crate::load::svg::css) struct FlowedLine<'a> {
    /// The point on the baseline at the fraction `align` of the line's width.
    pub anchor: DVec2,
    pub align: f64,
    pub runs: Vec<FlowedRun<'a>>,
}

pub(in crate::load::svg::css) struct FlowedRun<'a> {
    pub text: String,
    pub style: Rc<ComputedStyle<'a>>,
    /// The style's own spacing, with what justifies the line.
    pub word_spacing: f64,
}

/// Fills one region after another, and also returns whether all the words have found room.
pub(super) fn fill<'a>(
    paragraphs: &[Paragraph<'a>],
    regions: &[Region],
    padding: f64,
    budget: &StepBudget,
) -> Result<(Vec<FlowedLine<'a>>, bool)> {
    let (mut lines, mut regions, mut next_top) = (Vec::new(), regions, None);
    for (index, paragraph) in paragraphs.iter().enumerate() {
        let (mut rest, least) = (&paragraph.pieces[..], DVec4::from(paragraph.style.extents));
        let mut extents = least;
        loop {
            let Some(region) = regions.first() else {
                return Ok((lines, paragraphs[index..].iter().all(Paragraph::is_blank)));
            };
            let padding = if region.is_column { 0.0 } else { padding };
            let first_top = region.bounds.min.y + if region.is_column { -extents.x } else { padding };
            let baseline = next_top.unwrap_or(first_top) + extents.x;
            let (top, bottom) = ((baseline - extents.z).max(baseline - extents.x), baseline + extents.w);
            if !bottom.is_finite() || bottom + padding > region.bounds.max.y + SLACK {
                (regions, next_top) = (&regions[1..], None);
                continue;
            }
            let widest = region.bounds.max.x - region.bounds.min.x - 2.0 * padding;
            let (mut after, mut row) = (rest, Vec::new());
            for span in region.spans(top - padding + SLACK, bottom + padding - SLACK, budget)? {
                let span = span.start + padding..span.end - padding;
                let own;
                (own, after) = after.split_at(fitting(after, span.end - span.start, widest, budget)?);
                row.push((own, span, after.is_empty()));
            }
            // A larger word moves the baseline, and so changes the room.
            let taken = &rest[..rest.len() - after.len()];
            let needed = taken.iter().fold(extents, |most, piece| most.max(piece.style.extents.into()));
            if needed.cmpgt(extents).any() {
                extents = needed;
                continue;
            }
            lines.extend(row.into_iter().filter_map(|(pieces, span, is_last)| {
                let align = paragraph.style.align.or(is_last.then_some(0.0));
                line(pieces, span, baseline, align)
            }));
            // Very low lines would take too many steps to get past a narrow place.
            let least_step = if region.is_column { 0.0 } else { (region.bounds.max.y - region.bounds.min.y) / 1e3 };
            let skipped = if taken.is_empty() && !rest.is_empty() { least_step } else { 0.0 };
            (next_top, rest, extents) =
                (Some((baseline + extents.y).max(baseline - extents.x + skipped)), after, least);
            if rest.is_empty() {
                break;
            }
        }
    }
    Ok((lines, true))
}

/// The number of pieces that fit in `room`, with the spaces after them. A word that is wider than the `widest` room
/// overflows it.
fn fitting(pieces: &[Piece<'_>], room: f64, widest: f64, budget: &StepBudget) -> Result<usize> {
    let (mut count, mut used) = (0, 0.0);
    for word in pieces.chunk_by(|piece, next| !piece.may_end_line() || next.is_space()) {
        budget.spend(4 * word.len())?;
        let needed = width(trimmed(word));
        if used + needed > room + SLACK && (count > 0 || needed <= widest) {
            break;
        }
        (count, used) = (count + word.len(), used + width(word));
    }
    Ok(count)
}

fn width(pieces: &[Piece<'_>]) -> f64 {
    pieces.iter().map(|piece| piece.width).sum()
}

/// The pieces without the spaces at their end, which hang beyond a line.
fn trimmed<'p, 'a>(pieces: &'p [Piece<'a>]) -> &'p [Piece<'a>] {
    &pieces[..pieces.iter().rposition(|piece| !piece.is_space()).map_or(0, |last| last + 1)]
}

/// Places `pieces` in `span`. Without `align` they are justified.
fn line<'a>(pieces: &[Piece<'a>], span: Range<f64>, baseline: f64, align: Option<f64>) -> Option<FlowedLine<'a>> {
    let (pieces, room) = (trimmed(pieces), span.end - span.start);
    let spaces = pieces.iter().filter(|piece| piece.is_space()).count().max(1);
    let stretch = if align.is_none() { (room - width(pieces)).max(0.0) / spaces as f64 } else { 0.0 };
    let runs = pieces.chunk_by(|a, b| Rc::ptr_eq(&a.style, &b.style)).map(|run| FlowedRun {
        text: run.iter().map(|piece| piece.text).collect(),
        style: run[0].style.computed.clone(),
        word_spacing: run[0].style.word_spacing + stretch,
    });
    let align = align.unwrap_or(0.0);
    let anchor = DVec2::new(span.start + room * align, baseline);
    (!pieces.is_empty()).then(|| FlowedLine { anchor, align, runs: runs.collect() })
}
