//! Image files that are decoded when their texels are needed, and mipmaps that are built as far as they are used.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

/// The most texels, in all images, that wait decoded for their first use. Further images are decoded again then.
const MAX_KEPT: usize = 96 << 20;
/// An image of up to this many texels gets all its levels at once, unless there are too many images to keep.
const FEW_TEXELS: usize = 2048 * 2048;
/// The most texels in the first level of any other image's coarse mipmaps.
const COARSE_TEXELS: usize = 512 * 512;
pub(super) const THUMBNAIL_SIDE: usize = 16;

static KEPT: AtomicUsize = AtomicUsize::new(0);

/// Decodes an image file into RGBA texels, in rows from the top.
type Decode = fn(&[u8]) -> Option<Vec<[u8; 4]>>;

/// An image file that is known to decode.
pub(crate) struct ImageSource {
    pub width: u32,
    pub height: u32,
    pub is_opaque: bool,
    /// A grid of the texels, in rows from the top. It is empty if the image was not decoded.
    pub thumbnail: Vec<[u8; 4]>,
    encoded: Box<[u8]>,
    decode: Decode,
    /// The texels that the check of the file gave, until they are first taken.
    kept: Mutex<Option<Vec<[u8; 4]>>>,
    was_kept: bool,
}

impl ImageSource {
    /// An image of this size, which has `texels` if it has been decoded already. If not, it counts as opaque.
    #[cfg_attr(not(feature = "files"), expect(dead_code, reason = "only a file has an image source"))]
    pub fn new((width, height): (u32, u32), encoded: Box<[u8]>, decode: Decode, texels: Option<Vec<[u8; 4]>>) -> Self {
        let is_opaque = texels.as_deref().is_none_or(is_opaque);
        let at = |step: usize, side: u32| (2 * step + 1) * side as usize / (2 * THUMBNAIL_SIDE);
        let grid = (0..THUMBNAIL_SIDE.pow(2))
            .map(|n| at(n / THUMBNAIL_SIDE, height) * width as usize + at(n % THUMBNAIL_SIDE, width));
        let thumbnail = grid.filter_map(|index| texels.as_ref()?.get(index).copied()).collect();
        let kept = texels.filter(|texels| {
            let more = |kept: usize| Some(kept + texels.len()).filter(|&all| all <= MAX_KEPT);
            KEPT.fetch_update(Ordering::Relaxed, Ordering::Relaxed, more).is_ok()
        });
        Self { width, height, is_opaque, thumbnail, encoded, decode, was_kept: kept.is_some(), kept: Mutex::new(kept) }
    }

    pub fn texels(&self) -> Vec<[u8; 4]> {
        let count = self.width as usize * self.height as usize;
        self.take_kept().or_else(|| (self.decode)(&self.encoded)).unwrap_or_else(|| vec![[u8::MAX; 4]; count])
    }

    fn take_kept(&self) -> Option<Vec<[u8; 4]>> {
        let texels = self.kept.lock().unwrap_or_else(PoisonError::into_inner).take()?;
        KEPT.fetch_sub(texels.len(), Ordering::Relaxed);
        Some(texels)
    }

    /// The level at which the coarse mipmaps begin, or 0 if all levels are built at once.
    pub(super) fn coarse_level(&self) -> usize {
        let texels = self.width as usize * self.height as usize;
        if self.was_kept && texels <= FEW_TEXELS {
            return 0;
        }
        (0..16).find(|level| texels >> (2 * level) <= COARSE_TEXELS).unwrap_or(0)
    }
}

impl Drop for ImageSource {
    fn drop(&mut self) {
        self.take_kept();
    }
}

pub(crate) fn is_opaque(texels: &[[u8; 4]]) -> bool {
    texels.iter().fold(u32::MAX, |all, &texel| all & u32::from_le_bytes(texel)) >> 24 == 0xff
}

/// The mipmaps of one texture, from the finest level that has been sampled. A level has the same texels in every tier.
pub(super) struct MipTiers<T> {
    /// The levels from 0, from 1, and from `coarse_level`. Few tiers mean that an image is seldom decoded again.
    tiers: [OnceLock<T>; 3],
    coarse_level: usize,
}

impl<T> MipTiers<T> {
    pub fn new(coarse_level: usize) -> Self {
        Self { tiers: Default::default(), coarse_level }
    }

    /// All the levels, if they have been built.
    #[inline(always)]
    pub fn whole(&self) -> Option<&T> {
        self.tiers[0].get()
    }

    /// Builds all the levels, if they come at once and are missing. It holds no lock meanwhile, so `build` may wait for
    /// threads that sample this texture.
    pub fn prepare(&self, build: impl FnOnce() -> T) {
        if self.coarse_level == 0 && self.whole().is_none() {
            drop(self.tiers[0].set(build()));
        }
    }

    /// Levels that include `finest` and all coarser ones. `build` makes those from a first level on.
    #[inline(never)]
    pub fn down_to(&self, finest: usize, build: impl FnOnce(usize) -> T) -> &T {
        let firsts = [0, self.coarse_level.min(1), self.coarse_level];
        let coarsest = firsts.iter().rposition(|&first| first <= finest).unwrap_or(0);
        let tier = firsts.iter().position(|&first| first == firsts[coarsest]).unwrap_or(0);
        let built = self.tiers[..tier].iter().find_map(OnceLock::get);
        built.unwrap_or_else(|| self.tiers[tier].get_or_init(|| build(firsts[tier])))
    }
}
