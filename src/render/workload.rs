//! Cutting a frame into bands, so that each fits the cache and the threads finish together.

use super::context::FrameContext;
use crate::base::color::Rgb;
use crate::geometry::Window;

/// Roughly the nanoseconds that each row of pixels will take to draw.
#[derive(Debug, Default)]
pub(super) struct Workload {
    /// The change in cost from each row to the next.
    changes: Vec<f32>,
    samples: i32,
    total: f32,
    /// The samples that translucent world objects may cover, each as often as they do.
    layered: usize,
}

impl Workload {
    /// Starts on a frame with nothing in it.
    pub fn start(&mut self, frame: Window, samples: u32) {
        self.changes.clear();
        self.changes.resize(frame.rows().len() / samples as usize + 1, 0.0);
        (self.samples, self.total, self.layered) = (samples as i32, 0.0, 0);
        self.add(frame, frame.area() / 8);
    }

    /// Adds work that is spread over the rows of `window`, which lies within the frame.
    #[inline]
    pub fn add(&mut self, window: Window, nanoseconds: usize) {
        if !window.is_empty() {
            let (first, end) = (window.bottom >> self.samples.ilog2(), ((window.top - 1) >> self.samples.ilog2()) + 1);
            let per_row = nanoseconds as f32 / (end - first) as f32;
            self.changes[first as usize] += per_row;
            self.changes[end as usize] -= per_row;
            self.total += nanoseconds as f32;
        }
    }

    pub fn add_layers(&mut self, window: Window, count: f32) {
        self.layered = self.layered.saturating_add((window.area() as f32 * count) as usize);
    }

    /// Whether the frame would be done about as soon as another thread had woken.
    pub fn is_light(&self) -> bool {
        self.total < 200_000.0
    }

    /// The number of rows of pixels whose translucent fragments may gather at once.
    pub fn layered_rows(&self) -> usize {
        const MAX_LAYERED: usize = 64 << 10;
        (MAX_LAYERED / (self.layered / (self.changes.len() - 1)).max(1)).max(1)
    }

    /// Whether the translucent fragments of even one row of pixels would outgrow the last cache.
    pub fn is_deeply_layered(&self) -> bool {
        self.layered / (self.changes.len() - 1) > 256 << 10
    }

    /// The bands of a frame from the bottom up, each with its first row.
    ///
    /// Work that two bands share is done twice, so the first are large. They shrink with the work that is left.
    pub fn bands<'f>(
        &self,
        mut pixels: &'f mut [Rgb],
        context: &FrameContext,
        threads: usize,
    ) -> impl Iterator<Item = (i32, &'f mut [Rgb])> + Send {
        /// The most samples in a band. The colours and depths that are reached mostly fit a second-level cache.
        const MAX_SAMPLES: usize = 96 << 10;

        let (height, samples) = (self.changes.len() - 1, self.samples as usize);
        let width = pixels.len() / height;
        let most_samples =
            if context.band_setup.has_depth || context.band_setup.by_area { MAX_SAMPLES } else { 3 * MAX_SAMPLES / 2 };
        let fewest_rows = if context.resolver.apron() > 0 { 4 } else { 1 };
        let most_rows = (most_samples / (width * samples * samples)).min(self.layered_rows()).max(fewest_rows);
        let (mut row, mut row_cost, mut left) = (0, 0.0, self.total);
        std::iter::from_fn(move || {
            let share = (left / (threads as f32 + 0.5)).max(self.total / (10 * threads) as f32);
            let (first, goal) = (row, if threads == 1 { f32::MIN } else { left - share });
            while row < height.min(first + most_rows) && (left > goal || row < first + fewest_rows) {
                row_cost += self.changes[row];
                left -= row_cost;
                row += 1;
            }
            // A frame stores its top row first.
            let band = pixels.split_off_mut((height - row) * width..).filter(|band| !band.is_empty())?;
            Some((first as i32, band))
        })
    }
}
