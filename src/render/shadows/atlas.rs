//! The tiles that a frame has drawn so far.

use std::sync::{Mutex, OnceLock, PoisonError};

use crate::fragment::{ShadowTile, ShadowTileKey};

/// The shadow tiles of a frame, in a hash trie. Any thread may add a tile, and none takes a lock to find one.
#[derive(Default)]
pub(super) struct TileAtlas {
    roots: TrieBranches<32>,
    /// The tiles of earlier frames, which are kept for their memory.
    spare: Mutex<Vec<ShadowTile>>,
}

/// The branches of one node of the trie. A key's hash picks the branch at each step.
struct TrieBranches<const N: usize>([OnceLock<Box<TrieEntry>>; N]);

impl<const N: usize> Default for TrieBranches<N> {
    fn default() -> Self {
        Self([const { OnceLock::new() }; N])
    }
}

struct TrieEntry {
    key: ShadowTileKey,
    tile: OnceLock<Option<ShadowTile>>,
    others: TrieBranches<4>,
}

impl TileAtlas {
    pub fn clear(&mut self) {
        self.roots.empty_into(self.spare.get_mut().unwrap_or_else(PoisonError::into_inner));
    }

    /// A tile to draw on. It may still hold an earlier frame.
    pub fn spare(&self) -> ShadowTile {
        self.spare.lock().unwrap_or_else(PoisonError::into_inner).pop().unwrap_or_default()
    }

    /// The tile with this key. The first thread to ask for it draws it, and the others wait.
    #[inline]
    pub fn get_or_draw(&self, key: ShadowTileKey, draw: impl FnOnce() -> Option<ShadowTile>) -> Option<&ShadowTile> {
        let rest = key.place.map as u32 ^ (key.flat_casters as u32) << 3 ^ key.light << 8;
        let mut hash = (u64::from(key.place.cell as u32) << 32 | u64::from(rest)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mut branch = &self.roots.0[(hash >> 59) as usize];
        loop {
            let entry = branch
                .get_or_init(|| Box::new(TrieEntry { key, tile: OnceLock::new(), others: TrieBranches::default() }));
            if entry.key == key {
                return entry.tile.get_or_init(draw).as_ref();
            }
            hash = hash.rotate_left(2);
            branch = &entry.others.0[(hash >> 59) as usize % 4];
        }
    }
}

impl<const N: usize> TrieBranches<N> {
    fn empty_into(&mut self, spare: &mut Vec<ShadowTile>) {
        for mut entry in self.0.iter_mut().filter_map(OnceLock::take) {
            spare.extend(entry.tile.take().flatten());
            entry.others.empty_into(spare);
        }
    }
}
