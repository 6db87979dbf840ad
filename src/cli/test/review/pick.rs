//! The picked pixel of a review.

use crossterm::event::KeyCode;
use glam::IVec2;

use super::state::{ReviewState, ReviewTab};

pub(super) struct PickedPixel {
    /// The column, and the row from the top.
    pub pixel: IVec2,
    pub lines: Vec<String>,
    /// The frame and the tab that the lines are about.
    described: Option<(usize, ReviewTab)>,
}

impl PickedPixel {
    pub fn new(pixel: IVec2) -> Self {
        Self { pixel, lines: Vec::new(), described: None }
    }
}

impl ReviewState<'_> {
    /// Acts on a key if it is one for picking, and returns whether it was.
    pub(super) fn handle_pick_key(&mut self, key: KeyCode) -> bool {
        use KeyCode::{Char, Down, Enter, Esc, Left, Right, Up};
        let width = self.subject.changes[self.change].actual.width() as usize;
        let at = |index: usize| IVec2::new((index % width) as i32, (index / width) as i32);
        match (key, self.pick.as_ref().map(|pick| pick.pixel)) {
            _ if self.subject.history.is_none() => return false,
            // In a question, this key answers no.
            (Char('n'), None) if self.subject.is_question => return false,
            (Char('i' | 'n') | Enter, None) => {
                let in_region = self.region.map(|region| self.regions[region].indices[0]);
                let first = in_region.or(self.subject.first_pixel.filter(|_| self.change == 0));
                self.pick_at(first.map_or_else(|| self.viewport.pixel_at(self.viewport.screen / 2.0), at));
            }
            (Char('i') | Enter | Esc, Some(_)) => self.pick = None,
            (Char('n'), Some(pixel)) => {
                let own = pixel.y as usize * width + pixel.x as usize;
                let changed = || self.regions.iter().map(|region| &region.indices);
                let later = changed().filter_map(|indices| indices.get(indices.partition_point(|&it| it <= own))).min();
                let next = later.or_else(|| changed().map(|indices| &indices[0]).min());
                self.pick_at(next.copied().map_or(pixel, at));
            }
            (Left | Char('h'), Some(pixel)) => self.pick_at(pixel - IVec2::X),
            (Right | Char('l'), Some(pixel)) => self.pick_at(pixel + IVec2::X),
            (Up | Char('k'), Some(pixel)) => self.pick_at(pixel - IVec2::Y),
            (Down | Char('j'), Some(pixel)) => self.pick_at(pixel + IVec2::Y),
            _ => return false,
        }
        true
    }

    pub(super) fn pick_at(&mut self, pixel: IVec2) {
        let last = self.subject.changes[self.change].actual.size().as_ivec2() - 1;
        self.pick = self.subject.history.is_some().then(|| PickedPixel::new(pixel.clamp(IVec2::ZERO, last)));
    }

    /// Brings a newly picked pixel into view, and its lines up to date.
    pub(super) fn refresh_pick(&mut self) {
        let (Some(pick), Some(history)) = (&mut self.pick, &self.subject.history) else { return };
        if pick.described.replace((self.change, self.tab)) != Some((self.change, self.tab)) {
            let size = self.subject.changes[self.change].actual.size().as_ivec2();
            pick.pixel = pick.pixel.min(size - 1);
            let index = (pick.pixel.y * size.x + pick.pixel.x) as usize;
            pick.lines = history(self.change, usize::from(self.tab == ReviewTab::New), index);
            self.viewport.reveal(pick.pixel);
        }
    }
}
