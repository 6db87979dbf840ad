//! The review of a screen or a ratatui buffer, whose cells are shown as they are.

use crossterm::event::{KeyCode, MouseEvent, MouseEventKind};
use glam::IVec2;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Stylize;
use ratatui::text::Line;
use ratatui::widgets::Widget;

use super::state::ReviewTab;
use super::{ReviewScreen, ui};
use crate::snapshot::{BufferSnapshot, ChangedCells, GridRect};
use crate::terminal::Capabilities;

/// The most lines that the list of regions takes.
const REGION_LINES: usize = 3;

/// The tab that a review shows, and the cell in its top left corner.
#[derive(Clone, Copy)]
pub(in crate::cli) struct CellPosition(ReviewTab, IVec2);

pub(in crate::cli) struct CellReview<'a> {
    title: String,
    /// The names of the two files of `rastr diff`. A snapshot's review has none, and asks whether to accept it.
    names: Option<[String; 2]>,
    old: Option<&'a BufferSnapshot>,
    new: &'a BufferSnapshot,
    changes: Option<ChangedCells>,
    highlighted: Option<BufferSnapshot>,
    tab: ReviewTab,
    /// The index of the selected region.
    region: Option<usize>,
    /// The cell in the top left corner of the picture.
    corner: IVec2,
    /// Whether the picture has been scrolled to the first change.
    is_placed: bool,
    screen: Rect,
    picture: Rect,
}

impl<'a> CellReview<'a> {
    pub fn new(title: String, old: Option<&'a BufferSnapshot>, new: &'a BufferSnapshot) -> Self {
        let changes = old.map(|old| ChangedCells::new(old, new));
        let (highlighted, screen) = (changes.as_ref().map(ChangedCells::highlighted), Rect::ZERO);
        let (tab, corner) = (ReviewTab::New, IVec2::ZERO);
        Self {
            title,
            names: None,
            old,
            new,
            changes,
            highlighted,
            tab,
            region: None,
            corner,
            is_placed: false,
            screen,
            picture: screen,
        }
    }

    /// The same as a comparison of two files with these names, which asks no question.
    pub fn of_files(self, names: [String; 2]) -> Self {
        Self { names: Some(names), ..self }
    }

    pub fn position(&self) -> CellPosition {
        CellPosition(self.tab, self.corner)
    }

    /// Looks where an earlier review did. A `note` takes the place of the title.
    pub fn restore(&mut self, position: Option<CellPosition>, note: Option<String>) {
        if let Some(CellPosition(tab, corner)) = position {
            self.toggle(tab);
            (self.corner, self.is_placed) = (corner, true);
        }
        if let Some(note) = note {
            self.title = note;
        }
    }

    fn cells(&self, tab: ReviewTab) -> Option<&BufferSnapshot> {
        match tab {
            ReviewTab::Old => self.old,
            ReviewTab::New => Some(self.new),
            ReviewTab::Difference => self.highlighted.as_ref(),
        }
    }

    fn region_count(&self) -> usize {
        self.changes.as_ref().map_or(0, |changes| changes.regions.len())
    }

    fn size(&self) -> IVec2 {
        self.highlighted.as_ref().unwrap_or(self.new).size()
    }

    fn room(&self) -> IVec2 {
        IVec2::new(self.picture.width.into(), self.picture.height.into())
    }

    fn scroll(&mut self, by: IVec2) {
        self.corner = (self.corner + by).min(self.size() - self.room()).max(IVec2::ZERO);
    }

    /// Scrolls no further than it takes to show a region, or its start, with a line around it.
    fn reveal(&mut self, index: usize) {
        let Some(region) = self.changes.as_ref().and_then(|changes| changes.regions.get(index)) else { return };
        let GridRect { columns, rows } = &region.area;
        let (start, end) =
            (IVec2::new(columns.start as i32, rows.start as i32), IVec2::new(columns.end as i32, rows.end as i32));
        self.scroll(self.corner.max(end + 1 - self.room()).min(start - 1) - self.corner);
    }

    fn toggle(&mut self, tab: ReviewTab) {
        self.tab = if self.tab == tab || self.cells(tab).is_none() { ReviewTab::New } else { tab };
    }

    fn heading(&self) -> Vec<Line<'_>> {
        let mut lines = vec![Line::from(self.title.as_str()).bold()];
        if let Some(changes) = &self.changes {
            lines.push(changes.summary().join("; ").into());
            let first = self.region.map_or(0, |region| (region + 1).saturating_sub(REGION_LINES));
            let listed = changes.regions.iter().enumerate().skip(first).take(REGION_LINES);
            lines.extend(listed.map(|(index, it)| ui::region_line(&changes.describe(it), self.region == Some(index))));
        }
        lines
    }
}

impl ReviewScreen for CellReview<'_> {
    fn is_question(&self) -> bool {
        self.names.is_none()
    }

    fn fit(&mut self, (columns, rows): (u16, u16), _: &Capabilities) {
        let (text, is_first) =
            ((self.heading().len() as u16).min(rows / 3).max(1), !std::mem::replace(&mut self.is_placed, true));
        self.screen = Rect::new(0, 0, columns, rows);
        self.picture = Rect::new(0, text, columns, rows.saturating_sub(text + 2));
        if is_first {
            self.reveal(0);
        }
        self.scroll(IVec2::ZERO);
    }

    fn draw(&self, capabilities: &Capabilities) -> Buffer {
        let mut buffer = Buffer::empty(self.screen);
        let mut write = |row: u16, line: Line| line.render(Rect { y: row, height: 1, ..self.screen }, &mut buffer);
        (0..self.picture.y).zip(self.heading()).for_each(|(row, line)| write(row, line));
        let (first, end) = (self.corner.as_usizevec2(), (self.corner + self.room()).min(self.size()).as_usizevec2());
        let mut facts = vec![GridRect { columns: first.x..end.x, rows: first.y..end.y }.in_cells()];
        facts.extend(ui::region_place(self.region, self.region_count()));
        let names = self.names.clone().unwrap_or(["old", "new"].map(String::from));
        write(self.picture.bottom(), ui::status_line(&names, self.tab, |tab| self.cells(tab).is_some(), &facts));
        let hints = [
            ("Space", "flip", self.old.is_some()),
            ("d", "diff", self.old.is_some()),
            ("hjkl", "scroll", self.size().cmpgt(self.room()).any()),
            ("Tab", "region", self.region_count() > 0),
        ];
        write(self.picture.bottom() + 1, ui::key_line(self.is_question(), &hints, self.screen.width));
        let cells = self.cells(self.tab).unwrap_or(self.new);
        cells.to_grid(self.corner, self.room(), capabilities.color).paint(self.picture, &mut buffer);
        buffer
    }

    fn handle_key(&mut self, code: KeyCode) -> bool {
        use KeyCode::{BackTab, Char, Down, Left, Right, Tab, Up};
        let (step, count) = ((self.room() / 4).max(IVec2::ONE), self.region_count());
        match code {
            Char(' ') => self.toggle(ReviewTab::Old),
            Char('d') => self.toggle(ReviewTab::Difference),
            Left | Char('h') => self.scroll(IVec2::NEG_X * step),
            Right | Char('l') => self.scroll(IVec2::X * step),
            Up | Char('k') => self.scroll(IVec2::NEG_Y * step),
            Down | Char('j') => self.scroll(IVec2::Y * step),
            Tab | BackTab if count > 0 => {
                let next =
                    if code == Tab { self.region.map_or(0, |it| it + 1) } else { self.region.unwrap_or(0) + count - 1 };
                self.region = Some(next % count);
                self.reveal(next % count);
            }
            _ => return false,
        }
        true
    }

    fn handle_mouse(&mut self, mouse: MouseEvent) {
        match mouse.kind {
            MouseEventKind::ScrollUp => self.scroll(IVec2::NEG_Y * 3),
            MouseEventKind::ScrollDown => self.scroll(IVec2::Y * 3),
            _ => {}
        }
    }
}
