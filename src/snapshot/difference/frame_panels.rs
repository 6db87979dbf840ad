//! Two frames and their difference, side by side.

use unicode_width::UnicodeWidthStr;

use super::panels::{Panel, mark, side_by_side};
use super::{PaintFrame, panel_columns};
use crate::cells::Glyphs;
use crate::frame::Frame;
use crate::snapshot::picture::CharacterBlocks;
use crate::snapshot::{ChangedFrame, ChangedRegion, GridRect, size_of_frame};

/// The lines that go with each row of pictures: its titles and its caption.
const CAPTION_LINES: usize = 2;
/// The fewest rows for which a region gets pictures of its own.
const MIN_ROWS: usize = 4;

pub(crate) struct FramePanels<'a> {
    /// The columns that the pictures may take together.
    pub width: usize,
    pub paint: Option<PaintFrame<'a>>,
    /// The titles of the expected and the actual frame, and that of an actual one where none was expected.
    pub titles: [&'a str; 2],
    pub lone_title: &'a str,
}

impl FramePanels<'_> {
    /// The pictures of a frame that is new, or has another size.
    pub fn uncropped(&self, change: &ChangedFrame, glyphs: [Glyphs; 2], rows: usize) -> Vec<String> {
        let frames = match change.expected {
            Some(expected) => vec![(self.titles[0], expected, glyphs[0]), (self.titles[1], change.actual, glyphs[1])],
            None => vec![(self.lone_title, change.actual, glyphs[1])],
        };
        let room = (panel_columns(self.width, frames.len()), rows - CAPTION_LINES);
        let panel = |(title, frame, glyphs)| {
            self.panel(title, frame, CharacterBlocks::within(size_of_frame(frame), glyphs, room))
        };
        side_by_side(&frames.into_iter().map(panel).collect::<Vec<_>>())
    }

    /// The pictures of the regions: all in one crop, unless the largest two are seen better each in its own.
    /// Other regions are left out only where one picture would be a blur.
    pub fn cropped(
        &self,
        expected: &Frame,
        change: &ChangedFrame,
        (regions, glyphs): (&[ChangedRegion], Glyphs),
        rows: usize,
        caption: impl Fn(&GridRect, &[ChangedRegion]) -> String,
    ) -> Vec<String> {
        let size = size_of_frame(expected);
        let crop = |regions: &[ChangedRegion], rows: usize| {
            let area = GridRect::around(regions).unwrap_or_else(|| GridRect::whole(size));
            Crop::new(&area, size, glyphs, (panel_columns(self.width, 3), rows - CAPTION_LINES))
        };
        let mut crops = vec![(regions, crop(regions, rows))];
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
            let corner = area.rows.start * size.0 + area.columns.start;
            let differs = |block: GridRect| mark(block.indices(size.0).map(|index| change.differs(corner + index)));
            let marks = Panel::new("difference", blocks.draw(differs));
            let panels = [self.panel(self.titles[0], &old, blocks), self.panel(self.titles[1], &new, blocks), marks];
            lines.extend(side_by_side(&panels));
            lines.push(caption(&area, regions));
        }
        lines
    }

    fn panel(&self, title: &str, frame: &Frame, blocks: CharacterBlocks) -> Panel {
        let mut panel = Panel::new(&ending(title, panel_columns(self.width, 3) + 2), blocks.picture(frame));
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
    let rows: Vec<_> = area.rows.clone().map(|row| &frame.whole().row(row as u32)[area.columns.clone()]).collect();
    Frame::of_pixels(area.columns.len() as u32, area.rows.len() as u32, rows.concat())
}

/// As much of the end of a title as fits in `columns`, since a path tells most there.
pub(crate) fn ending(title: &str, columns: usize) -> String {
    if title.width() <= columns {
        return title.into();
    }
    let start = title.char_indices().map(|(at, _)| at).find(|&at| title[at..].width() + 3 <= columns);
    format!("...{}", &title[start.unwrap_or(title.len())..])
}
