//! The tiles that a frame has drawn so far.

use std::sync::{Mutex, OnceLock, PoisonError};

use crate::fragment::{Tile, TileKey};

/// Any thread may add a tile, and none takes a lock to find one.
#[derive(Default)]
pub(super) struct Atlas {
    roots: Branches<32>,
    /// Those of earlier frames, for their memory.
    spare: Mutex<Vec<Tile>>,
}

/// A key's hash picks the branch at each step.
struct Branches<const N: usize>([OnceLock<Box<Entry>>; N]);

impl<const N: usize> Default for Branches<N> {
    fn default() -> Self {
        Self([const { OnceLock::new() }; N])
    }
}

struct Entry {
    key: TileKey,
    tile: OnceLock<Option<Tile>>,
    others: Branches<4>,
}

impl Atlas {
    pub fn clear(&mut self) {
        self.roots.empty_into(self.spare.get_mut().unwrap_or_else(PoisonError::into_inner));
    }

    /// A tile to draw on. It may still hold an earlier frame.
    pub fn spare(&self) -> Tile {
        self.spare.lock().unwrap_or_else(PoisonError::into_inner).pop().unwrap_or_default()
    }

    /// The first to ask for a tile draws it, and the others wait.
    #[inline]
    pub fn get_or_draw(&self, key: TileKey, draw: impl FnOnce() -> Option<Tile>) -> Option<&Tile> {
        let rest = key.place.map as u32 ^ (key.sheets as u32) << 3 ^ key.light << 8;
        let mut hash = (u64::from(key.place.cell as u32) << 32 | u64::from(rest)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mut branch = &self.roots.0[(hash >> 59) as usize];
        loop {
            let entry =
                branch.get_or_init(|| Box::new(Entry { key, tile: OnceLock::new(), others: Branches::default() }));
            if entry.key == key {
                return entry.tile.get_or_init(draw).as_ref();
            }
            hash = hash.rotate_left(2);
            branch = &entry.others.0[(hash >> 59) as usize % 4];
        }
    }
}

impl<const N: usize> Branches<N> {
    fn empty_into(&mut self, spare: &mut Vec<Tile>) {
        for mut entry in self.0.iter_mut().filter_map(OnceLock::take) {
            spare.extend(entry.tile.take().flatten());
            entry.others.empty_into(spare);
        }
    }
}
