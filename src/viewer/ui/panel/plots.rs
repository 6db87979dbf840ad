//! The steps of a line or a circle, with the algorithm's working values.

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::{Lines, Room, heading, remark};
use crate::trace::Plot;
use crate::viewer::screen::theme::{ACCENT, FAINT};
use crate::viewer::ui::{counted, grouped};

/// The lines that are not steps.
const TRIMMINGS: usize = 4;

/// The steps around the `current` one. `plots` is not empty.
pub(super) fn lines(plots: &[Plot], current: usize, room: Room) -> Lines {
    let current = current.min(plots.len() - 1);
    let plot = &plots[current];
    let height = room.height.saturating_sub(TRIMMINGS).clamp(1, plots.len());
    let first = current.saturating_sub(height / 2).min(plots.len() - height);

    let names: Vec<&str> = ["x", "y"].into_iter().chain(plot.values.iter().map(|&(name, _)| name)).collect();
    let cells = |plot: &Plot| -> Vec<String> {
        let values = plot.values.iter().map(|&(_, value)| number(value));
        [plot.x, plot.y].iter().map(i32::to_string).chain(values).collect()
    };
    let rows: Vec<Vec<String>> = plots[first..first + height].iter().map(cells).collect();
    let widest = |(column, name): (usize, &&str)| {
        rows.iter().filter_map(|row| row.get(column)).map(String::len).fold(name.len(), usize::max)
    };
    let widths: Vec<usize> = names.iter().enumerate().map(widest).collect();
    let spare = room.width.saturating_sub(1 + widths.iter().sum::<usize>());
    let gap = (spare / widths.len()).clamp(1, 5);
    let aligned = |cells: &[&str]| -> String {
        let padded = cells.iter().zip(&widths).map(|(cell, width)| format!("{cell:>0$}", width + gap));
        padded.collect::<Vec<_>>().concat()
    };

    let place = format!("step {} of {}", grouped(current + 1), grouped(plots.len()));
    let mut lines = vec![heading(plot.algorithm, &place, room), remark(format!(" {}", aligned(&names)))];
    lines.extend((first..).zip(&rows).map(|(step, row)| {
        let (pointer, style) = match step.cmp(&current) {
            std::cmp::Ordering::Less => (' ', Style::new()),
            std::cmp::Ordering::Equal => ('▸', ACCENT),
            std::cmp::Ordering::Greater => (' ', FAINT),
        };
        let cells: Vec<&str> = row.iter().map(String::as_str).collect();
        Line::from(Span::styled(format!("{pointer}{}", aligned(&cells)), style))
    }));
    let work = counted(plot.work as usize, "pixel");
    lines.extend([Line::default(), remark(format!("{work} examined so far"))]);
    lines
}

/// To three places at most.
fn number(value: f64) -> String {
    let text = format!("{:.3}", value + 0.0);
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}
