//! Divides the lines of a panel or a figure among a page's sections.

use std::ops::Range;

use super::page::Section;
use super::words::grouped;
use crate::base::sort;

/// The fewest lines that a shortened section is worth showing in, including the line that counts the rest.
const FEWEST_LINES: usize = 4;
/// The fewest lines in which there are asides. In fewer, they would come and go in the place of what matters.
const FEWEST_LINES_FOR_ASIDES: usize = 28;

/// The room that one section gets, and which of its rows are shown.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SectionLayout {
    pub section: usize,
    /// Whether there is room for a blank line before the section.
    pub spaced: bool,
    /// The number of lines for the rows and for [`Self::rest`].
    pub lines: usize,
    pub rows: Range<usize>,
    /// A count of the rows that are left out, such as `… 3 above, 9 below`.
    pub rest: Option<String>,
}

impl Section {
    /// Returns the rows around the focus that fit in `lines`, and a note of how many are left out.
    fn visible_rows(&self, heights: &[usize], lines: usize) -> (Range<usize>, Option<String>) {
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

/// Fits sections into `height` lines. `heights[section][row]` is the number of lines that a row takes, and
/// `headers[section]` the number that the names of the columns take.
pub(crate) fn fit(
    sections: &[Section],
    heights: &[Vec<usize>],
    headers: &[usize],
    height: usize,
) -> Vec<SectionLayout> {
    let wanted = |index: usize| {
        let section = &sections[index];
        (heights[index].iter().sum::<usize>() + usize::from(section.omitted != [0; 2])).max(section.reserved)
    };
    let has_heading = |index: usize| !sections[index].heading.is_empty();
    let (mut granted, mut free, mut spaced) = (vec![None; sections.len()], height, false);
    for rank in [(false, false), (true, false), (true, true)] {
        let indices = || (0..sections.len()).filter(|&index| (sections[index].optional, sections[index].late) == rank);
        // Late sections come and go, and must not move the others.
        if rank.1 {
            let gaps = (0..sections.len()).filter(|&index| granted[index].is_some() && has_heading(index)).count();
            spaced = free >= gaps;
            free -= if spaced { gaps } else { 0 };
        }
        for index in indices().filter(|&index| !sections[index].is_aside || height >= FEWEST_LINES_FOR_ASIDES) {
            let least = if sections[index].is_aside { wanted(index) } else { wanted(index).min(FEWEST_LINES) };
            let head = usize::from(has_heading(index)) + headers[index] + usize::from(spaced);
            // A required section is shortened as far as it takes to fit.
            let least = if rank.0 { least } else { least.min(free.saturating_sub(head)).max(1) };
            if let Some(left) = free.checked_sub(head + least) {
                (granted[index], free) = (Some(least), left);
            }
        }
        for index in indices() {
            if let Some(lines) = &mut granted[index] {
                let more = wanted(index).saturating_sub(*lines).min(free);
                (*lines, free) = (*lines + more, free - more);
            }
        }
    }
    let mut shown: Vec<(usize, usize)> =
        granted.iter().enumerate().filter_map(|(index, lines)| Some((index, (*lines)?))).collect();
    sort::by_key(&mut shown, |&(index, _)| sections[index].late);
    let layout = |(section, lines): (usize, usize)| {
        let (rows, rest) = sections[section].visible_rows(&heights[section], lines);
        SectionLayout { section, spaced: spaced && has_heading(section), lines, rows, rest }
    };
    shown.into_iter().map(layout).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sections_fit_any_height_and_keep_the_focus_in_view() {
        let sections = [
            Section { focus: 17, ..Section::new("list", "").columns(&["a"]) },
            Section::new("spans", ""),
            Section::new("table", "").optional(),
        ];
        let heights = [vec![1; 30], vec![2; 3], vec![1; 9]];
        for height in 3..70 {
            let layouts = fit(&sections, &heights, &[1, 0, 0], height);
            let lines = |layout: &SectionLayout| usize::from(layout.spaced) + [2, 1, 1][layout.section] + layout.lines;
            assert!(layouts.iter().map(lines).sum::<usize>() <= height);
            assert!(layouts[0].rows.contains(&17), "{height}: {layouts:?}");
            assert_eq!(
                layouts.len() == 3 && layouts.iter().all(|layout| layout.rest.is_none()),
                height >= 49,
                "{height}"
            );
        }
    }
}
