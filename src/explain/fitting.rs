//! Sharing out the lines of a panel or a figure among a page's sections.

use std::ops::Range;

use super::page::Section;
use super::words::grouped;

/// The fewest lines of a cut section that still say something, with the one that counts the rest.
const FEWEST: usize = 4;

/// The part of a section that is shown.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Share {
    pub section: usize,
    /// Whether there is room for a blank line before it.
    pub spaced: bool,
    /// Lines for its rows, and for [`Self::rest`].
    pub lines: usize,
    pub rows: Range<usize>,
    /// What is left out, in words.
    pub rest: Option<String>,
}

impl Section {
    fn head(&self) -> usize {
        usize::from(!self.heading.is_empty()) + usize::from(!self.columns.is_empty())
    }

    /// The rows around the focus that fit in `lines`, and what is left out.
    fn window(&self, heights: &[usize], lines: usize) -> (Range<usize>, Option<String>) {
        if self.omitted == [0; 2] && heights.iter().sum::<usize>() <= lines {
            return (0..heights.len(), None);
        }
        let focus = self.focus.min(heights.len().saturating_sub(1));
        let (mut rows, mut free) = (focus..focus, lines.saturating_sub(1).max(1));
        loop {
            let after = heights.get(rows.end).filter(|&&height| height <= free);
            let before = rows.start.checked_sub(1).map(|row| &heights[row]).filter(|&&height| height <= free);
            match (before, after) {
                (Some(height), after) if after.is_none() || focus - rows.start < rows.end - focus => {
                    (rows.start, free) = (rows.start - 1, free - height);
                }
                (_, Some(height)) => (rows.end, free) = (rows.end + 1, free - height),
                _ => break,
            }
        }
        let left_out = [(self.omitted[0] + rows.start, "above"), (self.omitted[1] + heights.len() - rows.end, "below")];
        let counts: Vec<_> =
            left_out.iter().filter(|it| it.0 > 0).map(|(count, side)| format!("{} {side}", grouped(*count))).collect();
        (rows, Some(format!("… {}", counts.join(", "))).filter(|_| lines > 1))
    }
}

/// Fits sections into `height` lines. `heights` has the lines of each row of each.
pub(crate) fn fit(sections: &[Section], heights: &[Vec<usize>], height: usize) -> Vec<Share> {
    let wanted = |place: usize| {
        let section = &sections[place];
        (heights[place].iter().sum::<usize>() + usize::from(section.omitted != [0; 2])).max(section.reserved)
    };
    let has_heading = |place: usize| !sections[place].heading.is_empty();
    let (mut granted, mut free, mut spaced) = (vec![None; sections.len()], height, false);
    for rank in [(false, false), (true, false), (true, true)] {
        let places = || (0..sections.len()).filter(|&place| (sections[place].optional, sections[place].late) == rank);
        // Late sections come and go, and must not move the others.
        if rank.1 {
            let gaps = (0..sections.len()).filter(|&place| granted[place].is_some() && has_heading(place)).count();
            spaced = free >= gaps;
            free -= if spaced { gaps } else { 0 };
        }
        for place in places() {
            let (head, least) = (sections[place].head() + usize::from(spaced), wanted(place).min(FEWEST));
            // What cannot be left out is cut as far as it must be.
            let least = if rank.0 { least } else { least.min(free.saturating_sub(head)).max(1) };
            if let Some(left) = free.checked_sub(head + least) {
                (granted[place], free) = (Some(least), left);
            }
        }
        for place in places() {
            if let Some(lines) = &mut granted[place] {
                let more = wanted(place).saturating_sub(*lines).min(free);
                (*lines, free) = (*lines + more, free - more);
            }
        }
    }
    let mut shown: Vec<(usize, usize)> =
        granted.iter().enumerate().filter_map(|(place, lines)| Some((place, (*lines)?))).collect();
    shown.sort_by_key(|&(place, _)| sections[place].late);
    let share = |(section, lines): (usize, usize)| {
        let (rows, rest) = sections[section].window(&heights[section], lines);
        Share { section, spaced: spaced && has_heading(section), lines, rows, rest }
    };
    shown.into_iter().map(share).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_height_is_kept_to_and_has_the_focus_in_sight() {
        let sections = [
            Section { focus: 17, ..Section::new("list", "").columns(&["a"]) },
            Section::new("spans", ""),
            Section::new("table", "").optional(),
        ];
        let heights = [vec![1; 30], vec![2; 3], vec![1; 9]];
        for height in 3..70 {
            let shares = fit(&sections, &heights, height);
            let lines = |share: &Share| usize::from(share.spaced) + sections[share.section].head() + share.lines;
            assert!(shares.iter().map(lines).sum::<usize>() <= height);
            assert!(shares[0].rows.contains(&17), "{height}: {shares:?}");
            assert_eq!(shares.len() == 3 && shares.iter().all(|share| share.rest.is_none()), height >= 49, "{height}");
        }
    }
}
