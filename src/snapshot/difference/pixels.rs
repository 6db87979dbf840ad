//! The difference of frames: a line for each region, and pictures of the first frame that changed.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::frame_panels::FramePanels;
use super::{LISTED_REGIONS, SnapshotDiff};
use crate::base::color::Color;
use crate::base::plural::count;
use crate::frame::Frame;
use crate::scene::Named;
use crate::snapshot::{ChangedFrame, ChangedRegion, FrameSnapshot, GridRect, max_channel_difference, size_of_frame};

/// How many regions of the frames after the first are listed.
const LATER_REGIONS: usize = 3;

impl SnapshotDiff<'_> {
    pub(super) fn of_frames(&self, expected: Option<&FrameSnapshot>, actual: &FrameSnapshot) -> Vec<String> {
        let mut lines = expected.map_or_else(Vec::new, |expected| expected.changed_settings(actual));
        if lines.is_empty() && expected.is_some_and(|it| !it.model.facts.is_empty() && it.model != actual.model) {
            lines.push("the snapshot holds the facts of another kind of file".into());
        }
        let changes = ChangedFrame::all(expected, actual);
        let compared: Vec<_> = changes.iter().enumerate().filter(|(_, change)| change.comparable().is_some()).collect();
        lines.extend(self.list_frames(&compared));

        let Some(shown) = compared.first().map(|&(_, change)| change).or(changes.first()) else { return lines };
        let rows = self.rows_below(lines.len());
        let when = if actual.timed.len() > 1 { format!(" at time {}", shown.time) } else { String::new() };
        let panels =
            FramePanels { width: self.width, paint: self.paint, titles: ["expected", "actual"], lone_title: "new" };
        if let Some(expected) = shown.comparable() {
            if expected.pixels() != shown.actual.pixels() {
                let caption = |area: &GridRect, regions: &[ChangedRegion]| {
                    format!("{}{when}; {}", area.in_pixels(expected), worst_pixel(expected, shown.actual, regions))
                };
                lines.extend(panels.cropped(expected, shown, (&shown.regions(), actual.glyphs), rows, caption));
            }
        } else {
            lines.extend(panels.uncropped(shown, [expected.unwrap_or(actual).glyphs, actual.glyphs], rows));
            if changes.len() > 1 {
                lines.push(format!("shown{when}, the first of {} frames", changes.len()));
            }
        }
        lines
    }

    /// Lists the regions of the first frame in full. Later frames mostly repeat it, so only their new causes are
    /// listed.
    ///
    /// Each frame in `compared` comes with its index among all the changed frames.
    fn list_frames(&self, compared: &[(usize, &ChangedFrame)]) -> Vec<String> {
        let Some((&(place, first), later)) = compared.split_first() else { return Vec::new() };
        let causes = |place: usize| self.causes.get(place).map_or(&[][..], Vec::as_slice);
        let mut lines = list_regions(first, causes(place));
        let mut listed: BTreeSet<_> = causes(place).iter().collect();
        let mut new_causes = Vec::new();
        for &(place, change) in later.iter().filter(|(place, _)| !causes(*place).is_empty()) {
            let fresh = change.regions().into_iter().zip(causes(place)).filter(|&(_, cause)| listed.insert(cause));
            let line = |(region, cause): (ChangedRegion, _)| {
                format!("  at time {}, {}", change.time, region.describe(change.actual, Some(cause)))
            };
            new_causes.extend(fresh.map(line));
        }
        if !later.is_empty() {
            let times = brief_list(later.iter().map(|(_, change)| change.time));
            lines.push(format!("and at {}: {times}", count(later.len(), "more time")));
        }
        lines.extend(new_causes.into_iter().take(LATER_REGIONS));
        lines
    }
}

/// A line for the frame, and a few for its regions.
fn list_regions(change: &ChangedFrame, causes: &[String]) -> Vec<String> {
    let regions = change.regions();
    let listed = if regions.len() > LISTED_REGIONS { LISTED_REGIONS - 1 } else { regions.len() };
    let mut lines = vec![format!("{}:", change.summary())];
    lines.extend(change.label_lines(3));
    let line =
        |(place, region): (usize, &ChangedRegion)| format!("  {}", region.describe(change.actual, causes.get(place)));
    lines.extend(regions[..listed].iter().enumerate().map(line));
    if let Some(area) = GridRect::around(&regions[listed..]) {
        let pixels = count(regions[listed..].iter().map(|region| region.indices.len()).sum(), "pixel");
        let others = count(regions.len() - listed, "more region");
        lines.push(format!("  and {others} within {} ({pixels})", area.in_pixels(change.actual)));
    }
    lines
}

impl ChangedFrame<'_> {
    /// A line that says how much has changed.
    pub fn summary(&self) -> String {
        let (time, actual) = (self.time, self.actual.pixels());
        let Some(expected) = self.comparable() else {
            return format!(
                "at time {time}, the frame {}",
                if self.expected.is_some() { "has another size" } else { "is new" }
            );
        };
        let levels = || expected.pixels().iter().zip(actual).map(|(&a, &b)| max_channel_difference(a, b));
        let (count, most) = (levels().filter(|&levels| levels > 0).count(), levels().fold(0, u8::max));
        if count == 0 && expected.labels == self.actual.labels {
            return format!("at time {time}, the pixels are the same");
        } else if count == 0 {
            return format!("at time {time}, the labels differ");
        }
        format!("at time {time}, {count} of {} pixels differ, by up to {most} of 255 levels", actual.len())
    }
}

impl ChangedRegion {
    /// A line that gives the region's place in `frame`, its size and its cause.
    pub fn describe(&self, frame: &Frame, cause: Option<&String>) -> String {
        let cause = cause.map_or_else(String::new, |cause| format!(": {cause}"));
        format!("{} ({}){cause}", self.area.in_pixels(frame), count(self.indices.len(), "pixel"))
    }
}

fn worst_pixel(expected: &Frame, actual: &Frame, regions: &[ChangedRegion]) -> String {
    let ((width, height), colors) = (size_of_frame(actual), |at: usize| (expected.pixels()[at], actual.pixels()[at]));
    let indices = regions.iter().flat_map(|region| &region.indices).copied();
    let index =
        indices.min_by_key(|&index| Reverse(max_channel_difference(colors(index).0, colors(index).1))).unwrap_or(0);
    let (old, new) = (Color::from(colors(index).0), Color::from(colors(index).1));
    format!("most at ({}, {}): expected {old}, actual {new}", index % width, height - 1 - index / width)
}

impl FrameSnapshot {
    /// A line for each setting and fact in which `actual` differs from this snapshot.
    pub fn changed_settings(&self, actual: &Self) -> Vec<String> {
        let settings = |frames: &Self| {
            let (width, height) = frames.size();
            [format!("{width}x{height}"), frames.glyphs.name().into(), frames.color.name().into()]
        };
        let pairs = ["pixels", "glyphs", "color"].into_iter().zip(settings(self).into_iter().zip(settings(actual)));
        let unlike = pairs.filter(|(_, (old, new))| old != new);
        let mut lines: Vec<_> =
            unlike.map(|(name, (old, new))| format!("{name}: expected {old}, actual {new}")).collect();
        lines.extend(self.model.changes_in(&actual.model));

        let [old, new] = [self, actual].map(|frames| frames.timed.iter().map(|(time, _)| *time).collect::<Vec<_>>());
        if old != new {
            // Long lists are shown from just before their first difference.
            let shared = old.iter().zip(&new).take_while(|(old, new)| old == new).count();
            let skipped = if shared < MAX_LISTED_TIMES { 0 } else { shared - 1 };
            let lead = if skipped > 0 { "..., " } else { "" };
            let [old, new] = [old, new].map(|times| brief_list(times.into_iter().skip(skipped)));
            lines.push(format!("times: expected [{lead}{old}], actual [{lead}{new}]"));
        }
        lines
    }
}

/// How many times a line names.
const MAX_LISTED_TIMES: usize = 6;

fn brief_list(times: impl Iterator<Item = f64>) -> String {
    let word = |(place, time): (usize, f64)| if place < MAX_LISTED_TIMES { time.to_string() } else { "...".into() };
    times.take(MAX_LISTED_TIMES + 1).enumerate().map(word).collect::<Vec<_>>().join(", ")
}
