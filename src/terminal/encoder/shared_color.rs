//! One colour for many pixels. Its value is left open until all of them are known.

use glam::Vec3A;

use super::appearance::known_rgb;
use super::pen::bytes_of;
use crate::cells::CellColor;

/// The part of a wanted cell that has one colour.
#[derive(Clone, Copy, Debug)]
pub(super) struct ColorRegion {
    cell_color: CellColor,
    color: Vec3A,
    /// The factor of the region's squared error.
    weight: f32,
    /// The levels by which a channel may be off.
    tolerance: f32,
    /// The bytes that the region's colour adds to a sequence.
    pub bytes: f32,
}

impl ColorRegion {
    pub(super) fn new(cell_color: CellColor, weight: f32, tolerance: u8) -> Self {
        Self {
            cell_color,
            color: position(cell_color),
            weight,
            tolerance: tolerance.into(),
            bytes: bytes_of(cell_color).into(),
        }
    }

    /// The error of showing `cell_color` here, which is infinite beyond the tolerance.
    #[inline]
    pub(super) fn error_as(&self, cell_color: CellColor) -> f32 {
        let off = position(cell_color) - self.color;
        if off.abs().max_element() <= self.tolerance { self.weight * off.length_squared() } else { f32::INFINITY }
    }
}

/// A colour that several regions share, and the values that it may still take.
#[derive(Clone, Copy, Debug)]
pub(super) struct SharedColor {
    mean: Vec3A,
    weight: f32,
    /// The range of values that are within every region's tolerance, both ends included.
    low: Vec3A,
    high: Vec3A,
    /// The colour, if there is no choice of it.
    fixed: Option<CellColor>,
}

impl SharedColor {
    /// A weight so great that no region moves the mean.
    const IMMOVABLE: f32 = 1e12;

    pub(super) fn fixed(cell_color: CellColor) -> Self {
        let color = position(cell_color);
        Self { mean: color, weight: Self::IMMOVABLE, low: color, high: color, fixed: Some(cell_color) }
    }

    /// The colour of one region. A palette colour is kept as it is, since the terminal may have no others.
    pub(super) fn of(region: &ColorRegion) -> Self {
        let &ColorRegion { cell_color, color, weight, tolerance, .. } = region;
        match cell_color {
            CellColor::Rgb(_) => {
                Self { mean: color, weight, low: color - tolerance, high: color + tolerance, fixed: None }
            }
            _ => Self::fixed(cell_color),
        }
    }

    /// How much the error grows if `region` joins. It is infinite if no colour would suit them all.
    #[inline(always)]
    pub(super) fn error_of_adding(&self, region: &ColorRegion) -> f32 {
        let beyond = (self.low - region.color).max(region.color - self.high);
        if beyond.cmpgt(Vec3A::splat(region.tolerance)).any() {
            return f32::INFINITY;
        }
        self.mean.distance_squared(region.color) * region.weight * self.weight / (self.weight + region.weight)
    }

    #[inline(always)]
    pub(super) fn add(&mut self, region: &ColorRegion) {
        self.weight += region.weight;
        self.mean += (region.color - self.mean) * (region.weight / self.weight);
        self.low = self.low.max(region.color - region.tolerance);
        self.high = self.high.min(region.color + region.tolerance);
    }

    pub(super) fn cell_color(&self) -> CellColor {
        let mean = || self.mean.clamp(self.low, self.high).to_array().map(|level| (level + 0.5) as u8);
        self.fixed.unwrap_or_else(|| CellColor::Rgb(mean()))
    }
}

/// A colour as a point in RGB space. The theme's colours are unknown, so each is put far from every other colour.
#[inline]
fn position(cell_color: CellColor) -> Vec3A {
    match (known_rgb(cell_color), cell_color) {
        (Some([r, g, b]), _) => Vec3A::new(r.into(), g.into(), b.into()),
        (None, CellColor::Indexed(index)) => Vec3A::splat(1000.0 * f32::from(index + 1)),
        (None, _) => Vec3A::splat(-1000.0),
    }
}
