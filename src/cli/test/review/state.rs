//! What the review of one snapshot shows, and what keys do to it. It does no I/O.

use crossterm::event::{KeyCode, MouseEvent, MouseEventKind};
use glam::{DVec2, IVec2, UVec2};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::pick::PickedPixel;
use super::subject::ReviewSubject;
use super::viewport::Viewport;
use super::{ReviewScreen, ui};
use crate::cells::DEFAULT_CELL_ASPECT;
use crate::cli::output::hanging;
use crate::frame::{Frame, Label};
use crate::snapshot::{ChangedRegion, GridRect, size_of_frame};
use crate::terminal::Capabilities;

/// The most lines that the list of regions takes.
const REGION_LINES: usize = 3;
/// The lines that the history of a picked pixel gets.
const PICK_LINES: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ReviewTab {
    Old,
    New,
    Difference,
}

/// What a review shows of its subject, which a newer subject takes over.
#[derive(Clone, Copy)]
pub(in crate::cli) struct ReviewPosition {
    tab: ReviewTab,
    viewport: Viewport,
    pixel: Option<IVec2>,
}

pub(in crate::cli) struct ReviewState<'a> {
    pub(super) subject: ReviewSubject<'a>,
    pub(super) pick: Option<PickedPixel>,
    /// Whether the mouse has moved since its button went down.
    has_dragged: bool,
    /// The index of the changed frame that is shown.
    pub(super) change: usize,
    pub(super) regions: Vec<ChangedRegion>,
    /// The index of the selected region.
    pub(super) region: Option<usize>,
    /// The lines above the regions.
    pub(super) notes: Vec<String>,
    /// The labels that only the old frame has, and those that only the new one has.
    changed_labels: [Vec<&'a Label>; 2],
    highlighted: Option<Frame>,
    pub(super) tab: ReviewTab,
    pub(super) viewport: Viewport,
    pub(super) screen: Rect,
    pub(super) picture: Rect,
    /// The size of a cell, in dots.
    cell: DVec2,
    /// Whether the viewport has been centred on this frame's changes.
    is_centered: bool,
    /// The cell at which the mouse last was during a drag.
    drag_position: DVec2,
}

impl<'a> ReviewState<'a> {
    pub fn new(subject: ReviewSubject<'a>) -> Self {
        let mut state = Self {
            subject,
            pick: None,
            has_dragged: false,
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
        let change = self.subject.changes[index];
        (self.change, self.regions, self.highlighted) = (index, change.regions(), change.highlighted());
        self.notes = if self.subject.is_question || index == 0 { self.subject.notes.clone() } else { Vec::new() };
        if self.subject.is_question || index > 0 {
            self.notes.push(change.summary());
            self.notes.extend(change.label_lines(if self.regions.is_empty() { 2 } else { 1 }));
        }
        (self.changed_labels, self.region, self.is_centered) = (change.changed_labels(), None, false);
        self.show(self.tab);
    }

    /// The lines that the list of regions asks for. Only a question has one.
    pub(super) fn region_lines(&self) -> usize {
        if self.subject.is_question { self.regions.len().min(REGION_LINES) } else { 0 }
    }

    /// The notes, or the picked pixel's history, broken to the width of the screen.
    pub(super) fn text_lines(&self) -> Vec<String> {
        let lines = self.pick.as_ref().map_or(&self.notes, |pick| &pick.lines);
        if self.subject.is_question {
            return lines.clone();
        }
        lines.iter().flat_map(|line| hanging(line, self.screen.width.into())).collect()
    }

    pub fn position(&self) -> ReviewPosition {
        ReviewPosition { tab: self.tab, viewport: self.viewport, pixel: self.pick.as_ref().map(|pick| pick.pixel) }
    }

    /// Looks where an earlier review did, if its pictures had this size.
    pub fn restore(&mut self, ReviewPosition { tab, viewport, pixel }: ReviewPosition) {
        self.show(tab);
        if (viewport.frame.x as usize, viewport.frame.y as usize) == self.size() {
            (self.viewport, self.is_centered, self.pick) = (viewport, true, pixel.map(PickedPixel::new));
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

    pub(super) fn frame(&self, tab: ReviewTab) -> Option<&Frame> {
        match tab {
            ReviewTab::Old => self.subject.changes[self.change].expected,
            ReviewTab::New => Some(self.subject.changes[self.change].actual),
            ReviewTab::Difference => self.highlighted.as_ref(),
        }
    }

    /// The labels of the shown `frame`, placed over its `dots`.
    pub(super) fn labels_over(&self, frame: &Frame, dots: &Frame) -> Vec<Label> {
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
    pub(super) fn listed_regions(&self, lines: usize) -> impl Iterator<Item = (usize, String)> {
        let first = self.region.map_or(0, |region| (region + 1).saturating_sub(lines));
        self.regions.iter().enumerate().skip(first).take(lines).map(|(index, region)| {
            let cause = self.subject.causes.get(self.change).and_then(|causes| causes.get(index));
            (index, region.describe(self.subject.changes[self.change].actual, cause))
        })
    }
}

impl ReviewScreen for ReviewState<'_> {
    fn is_question(&self) -> bool {
        self.subject.is_question
    }

    fn fit(&mut self, (columns, rows): (u16, u16), capabilities: &Capabilities) {
        self.screen = Rect::new(0, 0, columns, rows);
        // A picked pixel's lines vary, and the picture must not jump with them.
        let text = if self.pick.is_some() { PICK_LINES } else { self.text_lines().len() + self.region_lines() };
        let text = 1 + text as u16;
        // On a small screen the picture matters more.
        let text = text.min(rows / 3).max(1);
        self.picture = Rect::new(0, text, columns, rows.saturating_sub(text + 2));

        let (across, down) = capabilities.glyphs.cell_pixels();
        self.cell = DVec2::new(across.into(), down.into());
        let glyphs = self.subject.glyphs;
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
                (None, Some(label)) if let Some(old) = self.subject.changes[self.change].comparable() => {
                    self.viewport.center_on_label(label, old);
                }
                (area, _) => self.viewport.center_on(&area.unwrap_or_else(|| GridRect::whole((width, height)))),
            }
        }
        self.refresh_pick();
    }

    fn handle_key(&mut self, code: KeyCode) -> bool {
        use KeyCode::{BackTab, Char, Down, Left, Right, Tab, Up};
        let frames = self.subject.changes.len();
        match code {
            _ if self.handle_pick_key(code) => {}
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
            _ => return false,
        }
        true
    }

    fn handle_mouse(&mut self, mouse: MouseEvent) {
        let at = DVec2::new(mouse.column.into(), mouse.row.into());
        match mouse.kind {
            MouseEventKind::ScrollUp => self.viewport.zoom(true),
            MouseEventKind::ScrollDown => self.viewport.zoom(false),
            MouseEventKind::Down(_) => (self.drag_position, self.has_dragged) = (at, false),
            MouseEventKind::Up(_) if !self.has_dragged && self.picture.contains((mouse.column, mouse.row).into()) => {
                self.pick_at(self.viewport.pixel_at((at - DVec2::Y * f64::from(self.picture.y) + 0.5) * self.cell));
            }
            MouseEventKind::Drag(_) => {
                self.has_dragged = true;
                self.viewport.pan((std::mem::replace(&mut self.drag_position, at) - at) * self.cell);
            }
            _ => {}
        }
    }

    fn draw(&self, capabilities: &Capabilities) -> Buffer {
        ui::draw(self, capabilities)
    }
}
