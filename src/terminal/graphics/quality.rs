//! The quality of a moving picture: the best that the link carries at a smooth frame rate.

use std::time::{Duration, Instant};

use super::{Graphics, Protocol};

/// The share of a second's bytes for an update in motion. Sixel is costly, and a coarse one is no better than cells.
const MOTION_SHARE: f64 = 1.0 / 34.0;
const SIXEL_MOTION_SHARE: f64 = 1.0 / 10.0;
/// The share for a change that comes after a rest, as that of a single key does.
const SINGLE_CHANGE_SHARE: f64 = 1.0 / 8.0;
/// The multiples of its share above which an update lowers the quality, and below which it may raise it.
const LOWER_ABOVE: f64 = 1.1;
const RAISE_BELOW: f64 = 0.85;
/// The time from one try at a better quality to the next. It doubles whenever one that was taken did not hold.
const RETRY: Duration = Duration::from_millis(250);
const MAX_DOUBLINGS: u32 = 6;
/// A link of this many bytes a second starts with the best quality, and a slower one with the worst.
const FAST_RATE: f64 = 1e6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum ImageQuality {
    /// All that the protocol can show.
    Full,
    /// An image whose width and height are divided by `shrink`, in up to `colors` colours.
    Reduced { shrink: f64, colors: usize },
    /// No image at all, but half blocks, which can be updated a cell at a time.
    Cells,
}

/// Adaptive quality: it lowers or raises a moving image's quality to fit the link.
#[derive(Debug)]
pub(super) struct QualitySelector {
    /// The qualities to choose from, the best first.
    levels: Vec<ImageQuality>,
    motion_share: f64,
    /// The index in `levels` of the last update.
    level: Option<usize>,
    next_try: Option<Instant>,
    has_risen: bool,
    doublings: u32,
}

impl QualitySelector {
    pub fn new(graphics: Graphics) -> Self {
        let reduced = |shrink, colors| ImageQuality::Reduced { shrink, colors };
        let half_block = f64::from(graphics.cell.x.min(graphics.cell.y / 2).max(1));
        let mut levels = vec![ImageQuality::Full];
        if graphics.shares_memory {
            // An image costs the link nothing, and a slow terminal gets fewer of them.
        } else if graphics.protocol == Protocol::Sixel {
            // The terminal does not enlarge a sixel image, so its pixels are sent as squares that divide a band.
            levels.extend([1.0, 2.0, 3.0].map(|shrink| reduced(shrink, graphics.registers.min(64))));
        } else {
            let finer = [8.0, 6.0, 4.0, 3.0, 2.0, 1.5, 1.2].map(|side| half_block / side);
            levels.push(reduced(1.0, 128));
            levels.extend(finer.into_iter().filter(|&shrink| shrink > 1.2).map(|shrink| reduced(shrink, 64)));
            levels.extend([64, 32].map(|colors| reduced(half_block, colors)));
        }
        let is_costly = graphics.protocol == Protocol::Sixel || graphics.needs_placeholders();
        levels.extend(is_costly.then_some(ImageQuality::Cells));
        let motion_share = if is_costly { SIXEL_MOTION_SHARE } else { MOTION_SHARE };
        Self { levels, motion_share, level: None, next_try: None, has_risen: false, doublings: 0 }
    }

    /// Picks and makes the update for a link of `rate` bytes a second. `make` returns a quality's update and its size.
    pub fn choose<T>(
        &mut self,
        rate: f64,
        follows_rest: bool,
        now: Instant,
        mut make: impl FnMut(ImageQuality) -> (T, usize),
    ) -> (ImageQuality, T) {
        let (budget, last) =
            (rate * if follows_rest { SINGLE_CHANGE_SHARE } else { self.motion_share }, self.levels.len() - 1);
        let mut attempt = |level: usize| {
            let (made, bytes) = make(self.levels[level]);
            (level, made, bytes as f64 / budget)
        };
        let usual = self.level.unwrap_or(if rate >= FAST_RATE { 0 } else { last });
        let mut best = attempt(if follows_rest { 0 } else { usual });
        while best.2 > LOWER_ABOVE && best.0 < last {
            // A level takes about half the bytes of the one above.
            best = attempt((best.0 + (best.2.log2() as usize).max(1)).min(last));
        }
        if follows_rest {
            self.doublings = 0;
            return (self.levels[best.0], best.1);
        }
        if best.0 > usual {
            self.doublings = (self.doublings + u32::from(self.has_risen)).min(MAX_DOUBLINGS);
            (self.has_risen, self.next_try) = (false, Some(now + RETRY * (1 << self.doublings)));
        } else if self.next_try.is_none_or(|at| at <= now) {
            while best.0 > 0 && best.2 < RAISE_BELOW * RAISE_BELOW {
                let better = attempt(best.0 - 1);
                if better.2 > RAISE_BELOW {
                    break;
                }
                best = better;
            }
            (self.has_risen, self.next_try) = (best.0 < usual, Some(now + RETRY * (1 << self.doublings)));
        }
        self.level = Some(best.0);
        (self.levels[best.0], best.1)
    }
}
