//! Whether a picture bears a mistake out.
//!
//! That a mistake mends some pixels is not enough: a missing line also lacks its last pixel, and noise hits anything.

use super::prediction::Prediction;
use crate::snapshot::neighbours;

/// What adding one mistake to a hypothesis does, for each pixel of some rows.
pub(super) struct Evidence {
    width: usize,
    /// The pixels that the mistake changes, those of them that it makes right, and all that are wrong in the end.
    changed: Vec<bool>,
    mended: Vec<bool>,
    wrong: Vec<bool>,
    /// The number of pixels that were right without it, and are wrong with it.
    broken: usize,
}

impl Evidence {
    /// Compares the predictions with and without the mistake. Differences up to `slack` levels do not count.
    pub fn new([with, without]: [&Prediction; 2], target: &Prediction, rows: &[usize], slack: u8) -> Self {
        let over =
            |a: &Prediction, b| a.differences(b, rows).into_iter().map(|levels| levels > slack).collect::<Vec<_>>();
        let (changed, wrong, was_wrong) = (over(with, without), over(with, target), over(without, target));
        let mended = was_wrong.iter().zip(&wrong).map(|(&was, &is)| was & !is).collect();
        let broken = count(&was_wrong, &wrong, |was, is| !was & is);
        Self { width: with.frame.width() as usize, changed, mended, wrong, broken }
    }

    pub fn mended(&self) -> usize {
        count(&self.mended, &self.mended, |mended, _| mended)
    }

    /// Whether nearly all the pixels that the mistake mends are right in another prediction too.
    pub fn is_mended_by(&self, is_right: impl Iterator<Item = bool>) -> bool {
        5 * is_right.zip(&self.mended).filter(|&(right, &mended)| right & mended).count() >= 4 * self.mended()
    }

    /// Whether the pixels that the mistake changes are nearly all as it predicts.
    pub fn is_predicted(&self) -> bool {
        let (mended, refuted) = (self.mended(), count(&self.changed, &self.wrong, |changed, wrong| changed & wrong));
        mended > 0 && 20 * self.broken <= mended && 4 * refuted <= mended
    }

    /// Whether the mistake is predicted, is no chance, and is more than a part of some other difference.
    /// The rows must be all those of the picture. A mistake that `uncovers` an area must leave little wrong beside it.
    pub fn is_conclusive(&self, uncovers: bool) -> bool {
        /// The natural logarithm of the odds against chance that are asked for: about a thousand to one.
        const LOG_ODDS: f64 = 7.0;
        /// Fewer pixels than this may be hit by a difference that is dense only around them, as that of a moved line is.
        const FEW_PIXELS: usize = 16;
        let (mended, wrong) = (self.mended(), count(&self.wrong, &self.wrong, |wrong, _| wrong));
        if !self.is_predicted() || wrong == 0 {
            return self.is_predicted();
        }
        let mut rim = dilated(&self.changed, self.width);
        rim.iter_mut().zip(&self.changed).for_each(|(near, &changed)| *near &= !changed);
        let stands_apart = 20 * count(&rim, &self.wrong, |rim, wrong| rim & wrong) <= count(&rim, &rim, |rim, _| rim);
        let is_whole = if uncovers {
            8 * self.adjoining_wrong(&rim, mended) <= mended
        } else {
            stands_apart || 2 * self.adjoining_wrong(&rim, mended) <= mended
        };
        let density = wrong as f64 / self.wrong.len() as f64;
        let density = if mended < FEW_PIXELS { density.max(self.density_nearby()) } else { density };
        mended as f64 * -libm::log(density) >= LOG_ODDS && is_whole
    }

    /// The share of wrong pixels among those within four of a mended one.
    fn density_nearby(&self) -> f64 {
        let near = (0..4).fold(self.mended.clone(), |marks, _| dilated(&marks, self.width));
        count(&near, &self.wrong, |near, wrong| near & wrong) as f64 / count(&near, &near, |near, _| near) as f64
    }

    /// The number of wrong pixels in the patches that reach `rim`. It stops counting soon after `most`.
    fn adjoining_wrong(&self, rim: &[bool], most: usize) -> usize {
        let (mut unseen, mut found) = (self.wrong.clone(), 0);
        let mut waiting = (0..rim.len()).filter(|&index| rim[index] & unseen[index]).collect::<Vec<_>>();
        while let Some(index) = waiting.pop().filter(|_| found <= most) {
            if std::mem::take(&mut unseen[index]) {
                found += 1;
                waiting.extend(neighbours(index, (self.width, rim.len() / self.width)).filter(|&it| unseen[it]));
            }
        }
        found
    }
}

fn count(a: &[bool], b: &[bool], test: impl Fn(bool, bool) -> bool) -> usize {
    a.iter().zip(b).map(|(&a, &b)| u32::from(test(a, b))).sum::<u32>() as usize
}

/// The marked pixels and their eight neighbours.
fn dilated(marks: &[bool], width: usize) -> Vec<bool> {
    let spread = |into: &mut [bool], from: &[bool], step: usize| {
        into.iter_mut().zip(&from[step..]).for_each(|(near, &mark)| *near |= mark);
        into[step..].iter_mut().zip(from).for_each(|(near, &mark)| *near |= mark);
    };
    let mut across = marks.to_vec();
    across.chunks_mut(width).zip(marks.chunks(width)).for_each(|(into, from)| spread(into, from, 1));
    let mut around = across.clone();
    spread(&mut around, &across, width);
    around
}
