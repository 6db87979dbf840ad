//! One ink for many pixels. Its colour is left open until all of them are known.

use glam::Vec3A;

use super::likeness::known;
use super::pen::bytes_of;
use crate::cells::Ink;

/// The part of a wanted cell that has one colour.
#[derive(Clone, Copy, Debug)]
pub(super) struct Patch {
    ink: Ink,
    color: Vec3A,
    /// What its squared error is multiplied by.
    weight: f32,
    /// The levels by which a channel may be off.
    tolerance: f32,
    /// What naming its ink adds to a sequence.
    pub bytes: f32,
}

impl Patch {
    pub(super) fn new(ink: Ink, weight: f32, tolerance: u8) -> Self {
        Self { ink, color: position(ink), weight, tolerance: tolerance.into(), bytes: bytes_of(ink).into() }
    }

    /// The error of showing `ink` here, which is infinite beyond the tolerance.
    #[inline]
    pub(super) fn error_as(&self, ink: Ink) -> f32 {
        let off = position(ink) - self.color;
        if off.abs().max_element() <= self.tolerance { self.weight * off.length_squared() } else { f32::INFINITY }
    }
}

/// The patches that share an ink.
#[derive(Clone, Copy, Debug)]
pub(super) struct Blend {
    mean: Vec3A,
    weight: f32,
    /// The colours that are within every patch's tolerance, both ends included.
    low: Vec3A,
    high: Vec3A,
    /// The ink, where there is no choice of it.
    fixed: Option<Ink>,
}

impl Blend {
    /// So heavy that no patch moves the mean.
    const IMMOVABLE: f32 = 1e12;

    pub(super) fn fixed(ink: Ink) -> Self {
        let color = position(ink);
        Self { mean: color, weight: Self::IMMOVABLE, low: color, high: color, fixed: Some(ink) }
    }

    /// An ink of a palette is kept, since the terminal may have no others.
    pub(super) fn of(patch: &Patch) -> Self {
        let &Patch { ink, color, weight, tolerance, .. } = patch;
        match ink {
            Ink::Rgb(_) => Self { mean: color, weight, low: color - tolerance, high: color + tolerance, fixed: None },
            _ => Self::fixed(ink),
        }
    }

    /// How much the error grows if `patch` joins. It is infinite if no colour would suit them all.
    #[inline(always)]
    pub(super) fn error_of_adding(&self, patch: &Patch) -> f32 {
        let beyond = (self.low - patch.color).max(patch.color - self.high);
        if beyond.cmpgt(Vec3A::splat(patch.tolerance)).any() {
            return f32::INFINITY;
        }
        self.mean.distance_squared(patch.color) * patch.weight * self.weight / (self.weight + patch.weight)
    }

    #[inline(always)]
    pub(super) fn add(&mut self, patch: &Patch) {
        self.weight += patch.weight;
        self.mean += (patch.color - self.mean) * (patch.weight / self.weight);
        self.low = self.low.max(patch.color - patch.tolerance);
        self.high = self.high.min(patch.color + patch.tolerance);
    }

    pub(super) fn ink(&self) -> Ink {
        let mean = || self.mean.clamp(self.low, self.high).to_array().map(|level| (level + 0.5) as u8);
        self.fixed.unwrap_or_else(|| Ink::Rgb(mean()))
    }
}

/// The theme's colours are unknown, so each is put far from every other colour.
#[inline]
fn position(ink: Ink) -> Vec3A {
    match (known(ink), ink) {
        (Some([r, g, b]), _) => Vec3A::new(r.into(), g.into(), b.into()),
        (None, Ink::Indexed(index)) => Vec3A::splat(1000.0 * f32::from(index + 1)),
        (None, _) => Vec3A::splat(-1000.0),
    }
}
