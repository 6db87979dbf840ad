//! What the review of one snapshot shows, and what keys do to it. It does no I/O.

use std::path::Path;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers, MouseEvent, MouseEventKind};
use glam::{DVec2, UVec2};
use ratatui::layout::Rect;

use super::viewport::Viewport;
use crate::cells::{DEFAULT_CELL_ASPECT, Glyphs};
use crate::cli::test::case::Mismatch;
use crate::frame::{Frame, Label};
use crate::snapshot::{ChangedFrame, ChangedRegion, GridRect, Snapshot, size_of_frame};
use crate::terminal::Capabilities;

/// The most lines that the list of regions takes.
const REGION_LINES: usize = 3;

pub(super) enum ReviewAnswer {
    Accept,
    Reject,
    Quit,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ReviewTab {
    Old,
    New,
    Difference,
}

pub(super) struct ReviewState<'a> {
    pub title: String,
    mismatch: &'a Mismatch,
    /// The changed frames, of which there is at least one. If only settings differ, it is the first frame.
    pub changes: Vec<ChangedFrame<'a>>,
    /// The index of the changed frame that is shown.
    pub change: usize,
    pub regions: Vec<ChangedRegion>,
    /// The index of the selected region.
    pub region: Option<usize>,
    /// The lines above the regions.
    pub notes: Vec<String>,
    /// The labels that only the old frame has, and those that only the new one has.
    changed_labels: [Vec<&'a Label>; 2],
    highlighted: Option<Frame>,
    pub tab: ReviewTab,
    pub viewport: Viewport,
    pub screen: Rect,
    pub picture: Rect,
    /// The size of a cell, in dots.
    cell: DVec2,
    /// Whether the viewport has been centred on this frame's changes.
    is_centered: bool,
    /// The cell at which the mouse last was during a drag.
    drag_position: DVec2,
}

impl<'a> ReviewState<'a> {
    pub fn new(scene: &Path, mismatch: &'a Mismatch, (place, count): (usize, usize)) -> Self {
        let mut changes = mismatch.changes();
        if changes.is_empty() {
            let first = mismatch.actual.frames().and_then(|frames| frames.timed.first());
            changes.extend(first.map(|(time, actual)| ChangedFrame {
                index: 0,
                time: *time,
                expected: Some(actual),
                actual,
            }));
        }
        let mut state = Self {
            title: format!("{place}/{count} {}", mismatch.fault(scene).lines().next().unwrap_or_default()),
            mismatch,
            changes,
            change: 0,
            regions: Vec::new(),
            region: None,
            notes: Vec::new(),
            changed_labels: Default::default(),
            highlighted: None,
            tab: ReviewTab::New,
            viewport: Viewport::default(),
            screen: Rect::ZERO,
            picture: Rect::ZERO,
            cell: DVec2::ONE,
            is_centered: false,
            drag_position: DVec2::ZERO,
        };
        state.go_to_frame(0);
        state
    }

    fn go_to_frame(&mut self, index: usize) {
        let change = self.changes[index];
        let frames = self.mismatch.expected().and_then(Snapshot::frames).zip(self.mismatch.actual.frames());
        self.notes = frames.map_or_else(Vec::new, |(expected, actual)| expected.changed_settings(actual));
        self.notes.push(change.summary());
        (self.change, self.regions, self.highlighted) = (index, change.regions(), change.highlighted());
        self.notes.extend(change.label_lines(if self.regions.is_empty() { 2 } else { 1 }));
        (self.changed_labels, self.region, self.is_centered) = (change.changed_labels(), None, false);
        self.show(self.tab);
    }

    /// Lays the screen out.
    pub fn fit(&mut self, (columns, rows): (u16, u16), capabilities: &Capabilities) {
        let text = (1 + self.notes.len() + self.regions.len().min(REGION_LINES)) as u16;
        // On a small screen the picture matters more.
        let text = text.min(rows / 3).max(1);
        self.screen = Rect::new(0, 0, columns, rows);
        self.picture = Rect::new(0, text, columns, rows.saturating_sub(text + 2));

        let (across, down) = capabilities.glyphs.cell_pixels();
        self.cell = DVec2::new(across.into(), down.into());
        let glyphs = self.mismatch.actual.frames().map_or(Glyphs::Half, |frames| frames.glyphs);
        let own = glyphs.pixel_aspect(DEFAULT_CELL_ASPECT);
        self.viewport.frame_cell = UVec2::from(glyphs.cell_pixels()).as_dvec2();
        // Every pixel gets the same whole number of dots, so a shape that is nearly right will do.
        let stretch = own / capabilities.glyphs.pixel_aspect(DEFAULT_CELL_ASPECT);
        self.viewport.unit = DVec2::new(stretch, stretch.recip()).round().max(DVec2::ONE);
        self.viewport.screen = (DVec2::new(columns.into(), self.picture.height.into()) * self.cell).max(DVec2::ONE);
        let (width, height) = self.size();
        self.viewport.frame = DVec2::new(width as f64, height as f64);
        if !std::mem::replace(&mut self.is_centered, true) {
            match (GridRect::around(&self.regions), self.changed_labels.iter().flatten().next()) {
                (None, Some(label)) if let Some(old) = self.changes[self.change].comparable() => {
                    self.viewport.center_on_label(label, old);
                }
                (area, _) => self.viewport.center_on(&area.unwrap_or_else(|| GridRect::whole((width, height)))),
            }
        }
    }

    pub fn handle_key(&mut self, key: KeyEvent) -> Option<ReviewAnswer> {
        use KeyCode::{BackTab, Char, Down, Esc, Left, Right, Tab, Up};
        if key.modifiers.intersects(KeyModifiers::CONTROL | KeyModifiers::ALT) {
            return None;
        }
        let frames = self.changes.len();
        match key.code {
            Char('y' | 'Y') => return Some(ReviewAnswer::Accept),
            Char('n' | 'N') => return Some(ReviewAnswer::Reject),
            Char('q' | 'Q') | Esc => return Some(ReviewAnswer::Quit),
            Char(' ') => self.show(if self.tab == ReviewTab::Old { ReviewTab::New } else { ReviewTab::Old }),
            Char('d') => {
                self.show(if self.tab == ReviewTab::Difference { ReviewTab::New } else { ReviewTab::Difference });
            }
            Char('+' | '=' | 'z') => self.viewport.zoom(true),
            Char('-' | 'Z') => self.viewport.zoom(false),
            Char('0') => self.viewport.center_on(&GridRect::whole(self.size())),
            Left | Char('h') => self.viewport.nudge(DVec2::NEG_X),
            Right | Char('l') => self.viewport.nudge(DVec2::X),
            Up | Char('k') => self.viewport.nudge(DVec2::NEG_Y),
            Down | Char('j') => self.viewport.nudge(DVec2::Y),
            Tab => self.go_to_region(self.region.map_or(0, |region| region + 1)),
            BackTab => self.go_to_region((self.region.unwrap_or(0) + self.regions.len()).saturating_sub(1)),
            Char('.') => self.go_to_frame((self.change + 1) % frames),
            Char(',') => self.go_to_frame((self.change + frames - 1) % frames),
            _ => {}
        }
        None
    }

    pub fn handle_mouse(&mut self, mouse: MouseEvent) {
        let at = DVec2::new(mouse.column.into(), mouse.row.into());
        match mouse.kind {
            MouseEventKind::ScrollUp => self.viewport.zoom(true),
            MouseEventKind::ScrollDown => self.viewport.zoom(false),
            MouseEventKind::Down(_) => self.drag_position = at,
            MouseEventKind::Drag(_) => {
                self.viewport.pan((std::mem::replace(&mut self.drag_position, at) - at) * self.cell);
            }
            _ => {}
        }
    }

    fn go_to_region(&mut self, index: usize) {
        self.region = index.checked_rem(self.regions.len());
        if let Some(index) = self.region {
            self.viewport.center_on(&self.regions[index].area);
        }
    }

    fn show(&mut self, tab: ReviewTab) {
        self.tab = if self.frame(tab).is_some() { tab } else { ReviewTab::New };
    }

    pub fn frame(&self, tab: ReviewTab) -> Option<&Frame> {
        match tab {
            ReviewTab::Old => self.changes[self.change].expected,
            ReviewTab::New => Some(self.changes[self.change].actual),
            ReviewTab::Difference => self.highlighted.as_ref(),
        }
    }

    /// The labels of the shown `frame`, placed over its `dots`.
    pub fn labels_over(&self, frame: &Frame, dots: &Frame) -> Vec<Label> {
        // In a reduced picture not all have room, so the changed ones claim their cells first.
        let changed = match self.tab {
            ReviewTab::Old if self.viewport.is_reduced() => &self.changed_labels[0][..],
            ReviewTab::New if self.viewport.is_reduced() => &self.changed_labels[1],
            _ => &[],
        };
        let labels = changed.iter().copied().chain(&frame.labels);
        labels.map(|label| self.viewport.project_label(label, frame, dots, self.cell)).collect()
    }

    /// The smallest size that holds both the old frame and the new.
    fn size(&self) -> (usize, usize) {
        let sizes = [ReviewTab::Old, ReviewTab::New].into_iter().filter_map(|tab| self.frame(tab)).map(size_of_frame);
        sizes.fold((1, 1), |most, size| (most.0.max(size.0), most.1.max(size.1)))
    }

    /// The index and description of each region that is listed in `lines` lines.
    pub fn listed_regions(&self, lines: usize) -> impl Iterator<Item = (usize, String)> {
        let first = self.region.map_or(0, |region| (region + 1).saturating_sub(lines));
        self.regions.iter().enumerate().skip(first).take(lines).map(|(index, region)| {
            let cause = self.mismatch.causes.get(self.change).and_then(|causes| causes.get(index));
            (index, region.describe(self.changes[self.change].actual, cause))
        })
    }
}
