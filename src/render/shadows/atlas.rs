//! The tiles that have been drawn, in this frame or in earlier ones.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

use crate::fragment::{ShadowTile, ShadowTileKey};

/// Shadow tiles in a hash trie. Any thread may add a tile, and none takes a lock to find one.
#[derive(Default)]
pub(super) struct TileAtlas {
    roots: TrieBranches<256>,
    /// The tiles that are out of date, which are kept for their memory.
    spare: Mutex<Vec<ShadowTile>>,
    /// Scratch memory for the tiles that stay for another frame.
    kept: Vec<(ShadowTileKey, Option<ShadowTile>)>,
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
    /// Whether this frame has asked for the tile.
    is_used: AtomicBool,
    others: TrieBranches<4>,
}

impl TileAtlas {
    /// Starts a frame with the tiles that the last one used, and for which `is_unchanged` holds.
    pub fn start_frame(&mut self, is_unchanged: &dyn Fn(ShadowTileKey) -> bool) {
        let (spare, mut kept) =
            (self.spare.get_mut().unwrap_or_else(PoisonError::into_inner), std::mem::take(&mut self.kept));
        self.roots.drain(&mut |TrieEntry { key, tile, is_used, .. }| match tile.into_inner() {
            Some(tile) if is_used.into_inner() && is_unchanged(key) => kept.push((key, tile)),
            tile => spare.extend(tile.flatten()),
        });
        for (key, tile) in kept.drain(..) {
            self.entry(key).tile.get_or_init(|| tile);
        }
        self.kept = kept;
    }

    /// A tile to draw on. It may still hold an earlier frame.
    pub fn spare(&self) -> ShadowTile {
        self.spare.lock().unwrap_or_else(PoisonError::into_inner).pop().unwrap_or_default()
    }

    /// The tile with this key. The first thread to ask for it draws it, and the others wait.
    #[inline]
    pub fn get_or_draw(
        &self,
        key: ShadowTileKey,
        draw: impl FnOnce(ShadowTileKey) -> Option<ShadowTile>,
    ) -> Option<&ShadowTile> {
        let entry = self.entry(key);
        // A store each time would take the entry out of the other cores' caches.
        if !entry.is_used.load(Ordering::Relaxed) {
            entry.is_used.store(true, Ordering::Relaxed);
        }
        entry.tile.get_or_init(|| draw(entry.key)).as_ref()
    }

    #[inline]
    fn entry(&self, ShadowTileKey { light, place, flat_casters }: ShadowTileKey) -> &TrieEntry {
        let rest = place.map as u32 ^ (flat_casters as u32) << 3 ^ light << 8;
        let mut hash = (u64::from(place.cell as u32) << 32 | u64::from(rest)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mut branch = &self.roots.0[(hash >> 56) as usize];
        loop {
            let entry = branch.get_or_init(|| {
                let (key, others) = (ShadowTileKey { light, place, flat_casters }, TrieBranches::default());
                Box::new(TrieEntry { key, tile: OnceLock::new(), is_used: AtomicBool::new(false), others })
            });
            if entry.key == (ShadowTileKey { light, place, flat_casters }) {
                return entry;
            }
            hash = hash.rotate_left(2);
            branch = &entry.others.0[(hash >> 56) as usize % 4];
        }
    }
}

impl<const N: usize> TrieBranches<N> {
    fn drain(&mut self, visit: &mut dyn FnMut(TrieEntry)) {
        for mut entry in self.0.iter_mut().filter_map(OnceLock::take) {
            entry.others.drain(visit);
            visit(*entry);
        }
    }
}
