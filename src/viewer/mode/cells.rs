//! The mode of a program's screen: its cells as they are, and a cursor that reads off their styles.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use glam::IVec2;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Modifier;

use super::hints::{ALL_ARROWS, HJKL, HintList};
use super::{Mode, ModeHandler};
use crate::base::error::Result;
use crate::explain::Explanation;
use crate::scene::Scene;
use crate::snapshot::BufferSnapshot;
use crate::viewer::keys::Action;
use crate::viewer::picture::frame_spec::FrameSpec;
use crate::viewer::picture::render_thread::{PanelContent, RenderOutput, RenderRequest};
use crate::viewer::tab::Tab;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct CellsMode {
    /// The cell that is read off, counted from the top left.
    cursor: Option<IVec2>,
    /// The cell in the top left corner of the picture.
    corner: IVec2,
}

fn room_size(room: Rect) -> IVec2 {
    IVec2::new(room.width.into(), room.height.into())
}

impl CellsMode {
    /// Puts a tab into this mode while it shows a screen, and takes it out again.
    pub fn follow_document(tab: &mut Tab) {
        let Some(document) = &tab.file.document else { return };
        tab.mode = match (tab.mode, document.cells()) {
            (Mode::Cells(mode), Some(cells)) => Mode::Cells(mode.within(cells, tab.layout().picture)),
            (_, Some(_)) => Mode::Cells(Self::default()),
            (Mode::Cells(_), None) => Mode::SCAN,
            (other, None) => other,
        };
    }

    fn within(self, cells: &BufferSnapshot, room: Rect) -> Self {
        let corner = self.corner.min(cells.size() - room_size(room)).max(IVec2::ZERO);
        Self { corner, cursor: self.cursor.map(|cursor| cursor.min(cells.size() - 1).max(IVec2::ZERO)) }
    }

    /// Puts the cursor on a cell, and scrolls until that is in sight.
    fn at(self, cell: IVec2, cells: &BufferSnapshot, room: Rect) -> Self {
        let cell = cell.min(cells.size() - 1).max(IVec2::ZERO);
        Self { cursor: Some(cell), corner: self.corner.max(cell + 1 - room_size(room)).min(cell) }
    }

    /// Scrolls with the wheel, and puts the cursor where a click is. Returns whether the tab shows cells.
    pub fn on_mouse(mouse: MouseEvent, tab: &mut Tab, spec: &FrameSpec) -> bool {
        let (Mode::Cells(mode), Some(cells), None) = (tab.mode, spec.document.cells(), spec.image_cell) else {
            return false;
        };
        let (room, pointer) = (tab.layout().picture, Position::new(mouse.column, mouse.row));
        tab.mode = Mode::Cells(match mouse.kind {
            MouseEventKind::ScrollUp => Self { corner: mode.corner - 3 * IVec2::Y, ..mode },
            MouseEventKind::ScrollDown => Self { corner: mode.corner + 3 * IVec2::Y, ..mode },
            MouseEventKind::Down(MouseButton::Left) if room.contains(pointer) => {
                let from_corner = IVec2::new((pointer.x - room.x).into(), (pointer.y - room.y).into());
                mode.at(mode.corner + from_corner, cells, room)
            }
            _ => return room.contains(pointer),
        });
        true
    }

    /// The words for the status line: the cursor's cell, or else the size and the part that is in sight.
    pub fn status(self, tab: &Tab) -> Option<String> {
        let (cells, room) = (tab.file.document.as_ref()?.cells()?, room_size(tab.layout().picture));
        if let Some(cursor) = self.cursor {
            return Some(format!("x {} y {}: {}", cursor.x, cursor.y, cells.describe(cursor)?));
        }
        let (size, last) = (cells.size(), (self.corner + room).min(cells.size()) - 1);
        let part = |axis: usize| format!("  {} {}-{}", ["x", "y"][axis], self.corner[axis], last[axis]);
        let parts: String = (0..2).filter(|&axis| size[axis] > room[axis]).map(part).collect();
        Some(format!("{}×{} cells{parts}", size.x, size.y))
    }

    pub fn paint(self, cells: &BufferSnapshot, tab: &Tab, room: Rect, buffer: &mut Buffer) {
        cells.to_grid(self.corner, room_size(room), tab.context.screen.color).paint(room, buffer);
        let shown = self
            .cursor
            .map(|it| it - self.corner)
            .filter(|it| it.min_element() >= 0 && it.cmplt(room_size(room)).all());
        if let Some(cell) = shown.and_then(|at| buffer.cell_mut((room.x + at.x as u16, room.y + at.y as u16))) {
            cell.modifier.toggle(Modifier::REVERSED);
        }
    }
}

impl ModeHandler for CellsMode {
    fn act(&self, action: Action, tab: &mut Tab, spec: &FrameSpec) -> bool {
        let (Some(cells), room) = (spec.document.cells(), tab.layout().picture) else { return false };
        let scrolled = |by: IVec2| Self { corner: self.corner + by, ..*self };
        tab.mode = Mode::Cells(match action {
            Action::Move(right, up) if up.abs() > 1 => scrolled(IVec2::new(right, -up.signum()) * room_size(room)),
            Action::Move(right, up) => {
                self.at(self.cursor.map_or(self.corner, |it| it + IVec2::new(right, -up)), cells, room)
            }
            Action::Turn(right, up) if spec.image_cell.is_none() => scrolled(IVec2::new(4 * right, -up)),
            Action::FirstRow => Self::default(),
            Action::LastRow => scrolled(IVec2::Y * cells.size().y),
            Action::Back if self.cursor.is_some() => Self { cursor: None, ..*self },
            Action::Zoom(_) | Action::Magnify(_) if spec.image_cell.is_none() => {
                tab.say("the terminal's own characters cannot be magnified");
                *self
            }
            Action::Step | Action::Play | Action::Pick | Action::Compare | Action::Cycle(_) | Action::Glyphs => *self,
            _ => return false,
        });
        true
    }

    fn hints(&self, tab: &Tab, hints: &mut HintList) {
        let is_cut = hints.document.cells().is_some_and(|it| it.size().cmpgt(room_size(tab.layout().picture)).any());
        hints.first().files().add(ALL_ARROWS, "styles").add_if(is_cut, HJKL, "scroll").pause().image();
    }

    fn panel(&self, _request: &RenderRequest, _scene: &Scene, _last: Option<&RenderOutput>) -> Result<PanelContent> {
        let sentence = "A screen is text, and is not rasterized. The arrow keys read off each cell's style.".into();
        Ok(PanelContent::new(Explanation { title: "screen".into(), sentence, ..Explanation::default() }))
    }

    fn scroll_panel(&self, _steps: i32, _tab: &mut Tab, _spec: &FrameSpec) {}
}
