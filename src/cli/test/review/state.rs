//! What the review of one snapshot shows, and what keys do to it. It does no I/O.

use std::path::Path;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers, MouseEvent, MouseEventKind};
use glam::DVec2;
use ratatui::layout::Rect;

use super::lens::Lens;
use crate::cells::USUAL_CELL_ASPECT;
use crate::cli::test::case::Mismatch;
use crate::frame::Frame;
use crate::snapshot::{Area, Change, Region, Snapshot, size_of_frame};
use crate::terminal::Capabilities;

/// The most lines for regions.
const REGION_LINES: usize = 3;

pub(super) enum Answer {
    Accept,
    Reject,
    Quit,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Old,
    New,
    Difference,
}

pub(super) struct State<'a> {
    pub title: String,
    mismatch: &'a Mismatch,
    /// One or more. Where only settings differ, the first frame stands in.
    pub changes: Vec<Change<'a>>,
    pub change: usize,
    pub regions: Vec<Region>,
    /// The one that was last gone to.
    pub region: Option<usize>,
    /// The lines above the regions.
    pub notes: Vec<String>,
    highlighted: Option<Frame>,
    pub side: Side,
    pub lens: Lens,
    pub screen: Rect,
    pub picture: Rect,
    /// The dots across and down a cell.
    cell: DVec2,
    /// Whether the lens has been aimed at this frame.
    is_aimed: bool,
    /// The cell at which the picture is held by the mouse.
    grip: DVec2,
}

impl<'a> State<'a> {
    pub fn new(scene: &Path, mismatch: &'a Mismatch, (place, count): (usize, usize)) -> Self {
        let mut changes = mismatch.changes();
        if changes.is_empty() {
            let first = mismatch.actual.frames().and_then(|frames| frames.timed.first());
            changes.extend(first.map(|(time, actual)| Change {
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
            highlighted: None,
            side: Side::New,
            lens: Lens::default(),
            screen: Rect::ZERO,
            picture: Rect::ZERO,
            cell: DVec2::ONE,
            is_aimed: false,
            grip: DVec2::ZERO,
        };
        state.turn_to(0);
        state
    }

    fn turn_to(&mut self, index: usize) {
        let change = self.changes[index];
        let frames = self.mismatch.expected().and_then(Snapshot::frames).zip(self.mismatch.actual.frames());
        self.notes = frames.map_or_else(Vec::new, |(expected, actual)| expected.settings_unlike(actual));
        self.notes.push(change.summary());
        (self.change, self.regions, self.highlighted) = (index, change.regions(), change.highlighted());
        (self.region, self.is_aimed) = (None, false);
        self.show(self.side);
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
        let own = self.mismatch.actual.frames().map_or(1.0, |frames| frames.glyphs.pixel_aspect(USUAL_CELL_ASPECT));
        // Every pixel gets the same whole number of dots, so a shape that is nearly right will do.
        let stretch = own / capabilities.glyphs.pixel_aspect(USUAL_CELL_ASPECT);
        self.lens.unit = DVec2::new(stretch, stretch.recip()).round().max(DVec2::ONE);
        self.lens.room = (DVec2::new(columns.into(), self.picture.height.into()) * self.cell).max(DVec2::ONE);
        let (width, height) = self.size();
        self.lens.frame = DVec2::new(width as f64, height as f64);
        if !std::mem::replace(&mut self.is_aimed, true) {
            self.lens.aim(&Area::around(&self.regions).unwrap_or_else(|| Area::whole((width, height))));
        }
    }

    pub fn press(&mut self, key: KeyEvent) -> Option<Answer> {
        use KeyCode::{BackTab, Char, Down, Esc, Left, Right, Tab, Up};
        if key.modifiers.intersects(KeyModifiers::CONTROL | KeyModifiers::ALT) {
            return None;
        }
        let frames = self.changes.len();
        match key.code {
            Char('y' | 'Y') => return Some(Answer::Accept),
            Char('n' | 'N') => return Some(Answer::Reject),
            Char('q' | 'Q') | Esc => return Some(Answer::Quit),
            Char(' ') => self.show(if self.side == Side::Old { Side::New } else { Side::Old }),
            Char('d') => self.show(if self.side == Side::Difference { Side::New } else { Side::Difference }),
            Char('+' | '=' | 'z') => self.lens.magnify(true),
            Char('-' | 'Z') => self.lens.magnify(false),
            Char('0') => self.lens.aim(&Area::whole(self.size())),
            Left | Char('h') => self.lens.nudge(DVec2::NEG_X),
            Right | Char('l') => self.lens.nudge(DVec2::X),
            Up | Char('k') => self.lens.nudge(DVec2::NEG_Y),
            Down | Char('j') => self.lens.nudge(DVec2::Y),
            Tab => self.go_to_region(self.region.map_or(0, |region| region + 1)),
            BackTab => self.go_to_region((self.region.unwrap_or(0) + self.regions.len()).saturating_sub(1)),
            Char('.') => self.turn_to((self.change + 1) % frames),
            Char(',') => self.turn_to((self.change + frames - 1) % frames),
            _ => {}
        }
        None
    }

    pub fn point(&mut self, mouse: MouseEvent) {
        let at = DVec2::new(mouse.column.into(), mouse.row.into());
        match mouse.kind {
            MouseEventKind::ScrollUp => self.lens.magnify(true),
            MouseEventKind::ScrollDown => self.lens.magnify(false),
            MouseEventKind::Down(_) => self.grip = at,
            MouseEventKind::Drag(_) => self.lens.pan((std::mem::replace(&mut self.grip, at) - at) * self.cell),
            _ => {}
        }
    }

    fn go_to_region(&mut self, index: usize) {
        self.region = index.checked_rem(self.regions.len());
        if let Some(index) = self.region {
            self.lens.aim(&self.regions[index].area);
        }
    }

    fn show(&mut self, side: Side) {
        self.side = if self.frame(side).is_some() { side } else { Side::New };
    }

    pub fn frame(&self, side: Side) -> Option<&Frame> {
        match side {
            Side::Old => self.changes[self.change].expected,
            Side::New => Some(self.changes[self.change].actual),
            Side::Difference => self.highlighted.as_ref(),
        }
    }

    /// What holds both the old frame and the new.
    fn size(&self) -> (usize, usize) {
        let sizes = [Side::Old, Side::New].into_iter().filter_map(|side| self.frame(side)).map(size_of_frame);
        sizes.fold((1, 1), |most, size| (most.0.max(size.0), most.1.max(size.1)))
    }

    /// The regions that there are so many lines for, each with its index and in words.
    pub fn listed_regions(&self, lines: usize) -> impl Iterator<Item = (usize, String)> {
        let first = self.region.map_or(0, |region| (region + 1).saturating_sub(lines));
        self.regions.iter().enumerate().skip(first).take(lines).map(|(index, region)| {
            let cause = self.mismatch.causes.get(self.change).and_then(|causes| causes.get(index));
            (index, region.describe(self.changes[self.change].actual, cause))
        })
    }
}
