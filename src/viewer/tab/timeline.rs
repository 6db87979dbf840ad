//! The timeline: a row on which the time is shown and scrubbed.

use ratatui::layout::Rect;

use crate::base::plural::count;
use crate::explain::round_step;

/// What a timeline counts.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum TimelineUnit {
    Seconds,
    /// The files of a sequence. The moment of a file is its index.
    Files,
}

/// A stretch of time from 0 that plays in a loop, and the moments in it that are marked.
#[derive(Clone, Copy)]
pub(crate) struct Timeline<'a> {
    pub length: f64,
    /// The marked moments, in order. Some may lie outside the stretch.
    pub marks: &'a [f64],
    pub unit: TimelineUnit,
}

impl Timeline<'_> {
    /// The text before the track and after it.
    pub fn captions(self) -> [String; 2] {
        match self.unit {
            TimelineUnit::Seconds => [" 0 ".into(), format!(" {} s ", (self.length * 1000.0).round() / 1000.0)],
            TimelineUnit::Files => [" 1 ".into(), format!(" {} ", count(self.length as usize + 1, "file"))],
        }
    }

    /// The cells of `row` that stand for moments. The first is 0, and the last is the end.
    pub fn track(self, row: Rect) -> Rect {
        let [before, after] = self.captions().map(|caption| caption.len() as u16);
        let width = row.width.saturating_sub(before + after);
        if width < 2 { Rect::ZERO } else { Rect { x: row.x + before, width, ..row } }
    }

    pub fn marks_within(self) -> impl DoubleEndedIterator<Item = f64> {
        self.marks.iter().copied().filter(move |mark| (0.0..=self.length).contains(mark))
    }

    pub fn column_of(self, time: f64, track: Rect) -> u16 {
        track.x + ((time / self.length).clamp(0.0, 1.0) * f64::from(track.width.saturating_sub(1))).round() as u16
    }

    /// The moment that a column stands for: an end or a mark that lies in it, or else a round number.
    pub fn time_at(self, column: u16, track: Rect) -> f64 {
        let steps = track.width.max(2) - 1;
        let (column, each) = (column.clamp(track.x, track.x + steps), self.length / f64::from(steps));
        let mut stops = [0.0, self.length].into_iter().chain(self.marks_within());
        stops.find(|&stop| self.column_of(stop, track) == column).unwrap_or_else(|| {
            let step = round_step(each / 3.0);
            (f64::from(column - track.x) * each / step).round() * step
        })
    }

    /// The next mark after `time`, or the last one before it. The ends count as marks.
    pub fn mark_beside(self, time: f64, is_forward: bool) -> f64 {
        if is_forward {
            self.marks_within().find(|&mark| mark > time).unwrap_or(self.length)
        } else {
            self.marks_within().rfind(|&mark| mark < time).unwrap_or(0.0)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_column_stands_for_a_time_that_is_shown_in_it() {
        for (length, width) in [(10.0, 80), (0.003, 200), (7.3, 14), (86_400.0, 61)] {
            let timeline = Timeline { length, marks: &[-1.0, 0.001, 1.234], unit: TimelineUnit::Seconds };
            let track = timeline.track(Rect::new(0, 5, width, 1));
            for column in track.left()..track.right() {
                assert_eq!(timeline.column_of(timeline.time_at(column, track), track), column);
            }
            assert_eq!([0, u16::MAX].map(|column| timeline.time_at(column, track)), [0.0, length]);
        }
    }
}
