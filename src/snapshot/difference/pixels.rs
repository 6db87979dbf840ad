//! The difference of frames: a line for each region, and pictures of the first frame that changed.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::panels::{Panel, mark, side_by_side};
use super::{LISTED_REGIONS, SnapshotDiff};
use crate::base::color::Color;
use crate::base::plural::count;
use crate::cells::Glyphs;
use crate::frame::Frame;
use crate::scene::Named;
use crate::snapshot::picture::CharacterBlocks;
use crate::snapshot::{ChangedFrame, ChangedRegion, FrameSnapshot, GridRect, max_channel_difference, size_of_frame};

/// How many regions of the frames after the first are listed.
const LATER_REGIONS: usize = 3;
/// The lines that go with each row of pictures: its titles and its caption.
const CAPTION_LINES: usize = 2;
/// The fewest rows for which a region gets pictures of its own.
const MIN_ROWS: usize = 4;

impl SnapshotDiff<'_> {
    pub(super) fn of_frames(&self, expected: Option<&FrameSnapshot>, actual: &FrameSnapshot) -> Vec<String> {
        let mut lines = expected.map_or_else(Vec::new, |expected| expected.changed_settings(actual));
        let changes = ChangedFrame::all(expected, actual);
        let compared: Vec<_> = changes.iter().enumerate().filter(|(_, change)| change.comparable().is_some()).collect();
        lines.extend(self.list_frames(&compared));

        let Some(shown) = compared.first().map(|&(_, change)| change).or(changes.first()) else { return lines };
        let rows = self.rows_below(lines.len());
        let when = if actual.timed.len() > 1 { format!(" at time {}", shown.time) } else { String::new() };
        if let Some(expected) = shown.comparable() {
            if expected.pixels() != shown.actual.pixels() {
                lines.extend(self.cropped(expected, shown, actual.glyphs, rows, &when));
            }
        } else {
            lines.extend(self.uncropped(shown, [expected.unwrap_or(actual).glyphs, actual.glyphs], rows));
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

    /// The pictures of a frame that is new, or has another size.
    fn uncropped(&self, change: &ChangedFrame, glyphs: [Glyphs; 2], rows: usize) -> Vec<String> {
        let frames = match change.expected {
            Some(expected) => vec![("expected", expected, glyphs[0]), ("actual", change.actual, glyphs[1])],
            None => vec![("new", change.actual, glyphs[1])],
        };
        let room = (self.columns(frames.len()), rows - CAPTION_LINES);
        let panel = |(title, frame, glyphs)| {
            self.panel(title, frame, CharacterBlocks::within(size_of_frame(frame), glyphs, room))
        };
        side_by_side(&frames.into_iter().map(panel).collect::<Vec<_>>())
    }

    /// The pictures of the regions: all in one crop, unless the largest two are seen better each in its own.
    /// Other regions are left out only where one picture would be a blur.
    fn cropped(&self, expected: &Frame, change: &ChangedFrame, glyphs: Glyphs, rows: usize, when: &str) -> Vec<String> {
        let (regions, size) = (change.regions(), size_of_frame(expected));
        let crop = |regions: &[ChangedRegion], rows: usize| {
            let area = GridRect::around(regions).unwrap_or_else(|| GridRect::whole(size));
            Crop::new(&area, size, glyphs, (self.columns(3), rows - CAPTION_LINES))
        };
        let mut crops = vec![(&regions[..], crop(&regions, rows))];
        if regions.len() > 1 && rows / 2 >= MIN_ROWS + CAPTION_LINES {
            let apart: Vec<_> = regions.chunks(1).take(2).map(|region| (region, crop(region, rows / 2))).collect();
            let together = crops[0].1.blocks;
            let may_split = regions.len() == 2 || together.pixels().0 > 2;
            if may_split && apart.iter().all(|(_, crop)| crop.blocks.pixels().0 < together.pixels().0) {
                crops = apart;
            }
        }
        let mut lines = Vec::new();
        for (regions, Crop { area, blocks }) in crops {
            let [old, new] = [expected, change.actual].map(|frame| cut(frame, &area));
            let differs = |index: usize| old.pixels()[index] != new.pixels()[index];
            let marks = Panel::new("difference", blocks.draw(|block| mark(block.map(differs))));
            let panels = [self.panel("expected", &old, blocks), self.panel("actual", &new, blocks), marks];
            lines.extend(side_by_side(&panels));
            lines.push(format!(
                "{}{when}; {}",
                area.in_pixels(expected),
                worst_pixel(expected, change.actual, regions)
            ));
        }
        lines
    }

    fn panel(&self, title: &'static str, frame: &Frame, blocks: CharacterBlocks) -> Panel {
        let mut panel = Panel::new(title, blocks.picture(frame));
        if let Some(paint) = self.paint {
            panel.lines = paint(frame, panel.columns as u32, panel.lines.len() as u32);
        }
        panel
    }
}

/// A part of a frame, and how it is divided among characters.
struct Crop {
    area: GridRect,
    blocks: CharacterBlocks,
}

impl Crop {
    /// The pixels of context on each side, where they cost no detail.
    const MARGIN: usize = 3;

    fn new(changed: &GridRect, frame: (usize, usize), glyphs: Glyphs, room: (usize, usize)) -> Self {
        let (width, height) = changed.size();
        let tight = CharacterBlocks::within((width, height), glyphs, room);
        let ((across, up), most) = (tight.pixels(), tight.capacity(room));
        let padded =
            |length: usize, block: usize, most: usize| (length + 2 * Self::MARGIN).next_multiple_of(block).min(most);
        let area = changed.resized((padded(width, across, most.0), padded(height, up, most.1)), frame);
        Self { blocks: CharacterBlocks::within(area.size(), glyphs, room), area }
    }
}

fn cut(frame: &Frame, area: &GridRect) -> Frame {
    let mut part = Frame::new(area.columns.len() as u32, area.rows.len() as u32);
    for (pixel, index) in part.pixels_mut().iter_mut().zip(area.indices(frame.width() as usize)) {
        *pixel = frame.pixels()[index];
    }
    part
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
        if count == 0 {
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
    /// A line for each setting in which `actual` differs from this snapshot.
    pub fn changed_settings(&self, actual: &Self) -> Vec<String> {
        let settings = |frames: &Self| {
            let (width, height) = frames.size();
            [format!("{width}x{height}"), frames.glyphs.name().into(), frames.color.name().into()]
        };
        let pairs = ["pixels", "glyphs", "color"].into_iter().zip(settings(self).into_iter().zip(settings(actual)));
        let unlike = pairs.filter(|(_, (old, new))| old != new);
        let mut lines: Vec<_> =
            unlike.map(|(name, (old, new))| format!("{name}: expected {old}, actual {new}")).collect();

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
