//! Guessing how far a picture has moved, from the sums of its columns and of its rows.

use glam::IVec2;
use rayon::prelude::*;

use crate::base::color::Rgb;
use crate::base::sort;
use crate::frame::Frame;

/// The farthest shift that is looked for, in pixels.
const MAX_SHIFT: usize = 512;
/// The number of guesses along each axis, apart from 0.
const GUESSES: usize = 3;

/// How much each column from the left, and each row from the bottom, differs from the background.
pub(super) struct Profiles([Vec<u32>; 2]);

impl Profiles {
    pub fn of(frame: &Frame, background: Rgb) -> Self {
        // Exchanging channels does not change this sum.
        let sum = |[r, g, b]: Rgb| u32::from(r) + u32::from(g) + u32::from(b);
        let (mut columns, mut rows) = (vec![0; frame.width() as usize], Vec::new());
        for row in frame.whole().rows() {
            let mut total = 0;
            for (column, &pixel) in columns.iter_mut().zip(row) {
                let ink = sum(pixel).abs_diff(sum(background));
                (*column, total) = (*column + ink, total + ink);
            }
            rows.push(total);
        }
        rows.reverse();
        Self([columns, rows])
    }

    /// The likeliest shifts from this picture, with its axes multiplied by `flips`, to `target`. The shortest come first.
    pub fn shifts_to(&self, target: &Self, flips: IVec2) -> Vec<IVec2> {
        // Whatever has vanished could be said to have moved out of the frame.
        if 2 * total(&target.0[0]) <= total(&self.0[0]) {
            return Vec::new();
        }
        let [across, up] = [0, 1].map(|axis| {
            let mut own = self.0[axis].clone();
            if flips[axis] < 0 {
                own.reverse();
            }
            offsets(&own, &target.0[axis])
        });
        let guesses = across.iter().flat_map(|&x| up.iter().map(move |&y| IVec2::new(x, y)));
        let mut shifts: Vec<_> = guesses.filter(|&shift| shift != IVec2::ZERO).collect();
        sort::by_key(&mut shifts, |shift| shift.abs().element_sum());
        shifts
    }
}

fn total(profile: &[u32]) -> u64 {
    profile.iter().map(|&ink| u64::from(ink)).sum()
}

/// 0, and the offsets at which `own` is most like `target`.
fn offsets(own: &[u32], target: &[u32]) -> Vec<i32> {
    let (reach, all) = ((own.len() * 3 / 4).min(MAX_SHIFT), total(own));
    let padded = [&vec![0; reach], own, &vec![0; reach]].concat();
    let mismatch = |start: usize| {
        let (moved, offset) = (&padded[start..][..own.len()], reach as i32 - start as i32);
        let is_in_sight = 2 * total(moved) > all;
        let cost = moved.iter().zip(target).map(|(a, &b)| u64::from(a.abs_diff(b))).sum::<u64>();
        (is_in_sight && offset != 0).then_some((cost, offset.abs(), offset))
    };
    let mut ranked: Vec<_> = (0..=2 * reach).into_par_iter().filter_map(mismatch).collect();
    ranked.sort_unstable();
    ranked.into_iter().take(GUESSES).map(|(.., offset)| offset).chain([0]).collect()
}
