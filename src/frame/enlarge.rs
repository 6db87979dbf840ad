//! A fixed grid of pixels, shown in a frame of another size.

use glam::{DVec2, IVec2};

use super::Frame;
use crate::base::color::Rgb;

/// A whole factor by which one axis is enlarged, or reduced. The other is 1.
#[derive(Clone, Copy)]
struct ScaleFactor {
    times: u32,
    over: u32,
}

impl ScaleFactor {
    fn nearest(ratio: f64) -> Self {
        Self { times: (ratio.round() as u32).max(1), over: (ratio.recip().round() as u32).max(1) }
    }

    fn size(self, pixels: u32) -> u32 {
        pixels.saturating_mul(self.times).div_ceil(self.over)
    }

    /// The pixels of a row of `count` that pixel `index` of the result shows.
    fn sources(self, index: u32, count: u32) -> std::ops::Range<usize> {
        let first = index * self.over / self.times;
        first as usize..(first + self.over).min(count) as usize
    }
}

/// The largest factors, across and up, with which a grid of one size fits a frame of another.
fn factors([columns, rows]: [u32; 2], [width, height]: [u32; 2], aspect: f64) -> Option<[ScaleFactor; 2]> {
    let ratios = (1..=height.checked_div(rows)?).rev().map(f64::from).chain((2..).map(|over| f64::from(over).recip()));
    let factors = ratios.map(|ratio| [ScaleFactor::nearest(ratio / aspect), ScaleFactor::nearest(ratio)]);
    factors.take(1 << 20).find(|[across, up]| across.size(columns) <= width && up.size(rows) <= height)
}

/// The pixel of a grid that a frame's `pixel` shows, or the first of several. See [`Frame::show_enlarged`].
pub(crate) fn grid_pixel(grid: [u32; 2], frame: [u32; 2], aspect: f64, pixel: IVec2) -> Option<IVec2> {
    let factors = factors(grid, frame, aspect)?;
    let along = |axis: usize, place: i32| {
        let size = factors[axis].size(grid[axis]);
        let index = u32::try_from(place).ok()?.checked_sub((frame[axis] - size) / 2).filter(|&index| index < size)?;
        Some(factors[axis].sources(index, grid[axis]).start as i32)
    };
    Some(IVec2::new(along(0, pixel.x)?, grid[1] as i32 - 1 - along(1, frame[1] as i32 - 1 - pixel.y)?))
}

impl Frame {
    /// Fills this frame with `grid`, centred, at the largest whole factor that fits.
    /// A grid that is too large is averaged down.
    ///
    /// This frame's pixels are `aspect` times as wide as they are high, and the grid's are square.
    pub(crate) fn show_enlarged(&mut self, grid: &Self, aspect: f64, background: Rgb) {
        let Some([across, up]) = factors([grid.width, grid.height], [self.width, self.height], aspect) else { return };
        let (width, height) = (across.size(grid.width), up.size(grid.height));
        let (left, top) = ((self.width - width) / 2, (self.height - height) / 2);
        self.pixels.fill(background);
        let scale = DVec2::from([across, up].map(|factor| f64::from(factor.times) / f64::from(factor.over)));
        let corner = DVec2::new(left.into(), (self.height - top - height).into());
        self.labels = grid.labels.iter().map(|label| label.moved_to(corner + label.at.as_dvec2() * scale)).collect();
        for (row, y) in self.pixels.chunks_exact_mut(self.width as usize).skip(top as usize).zip(0..height) {
            for (pixel, x) in row[left as usize..].iter_mut().zip(0..width) {
                let (rows, columns) = (up.sources(y, grid.height), across.sources(x, grid.width));
                let count = (rows.len() * columns.len()) as u64;
                let sources = rows.flat_map(|row| &grid.pixels[row * grid.width as usize..][columns.clone()]);
                let sums = sources
                    .fold([count / 2; 3], |sums, source| std::array::from_fn(|c| sums[c] + u64::from(source[c])));
                *pixel = sums.map(|sum| (sum / count) as u8);
            }
        }
    }
}
