//! Rate control for cells in motion: the price of a byte, which trades the picture's error against the frame rate.

/// The share of a second's bytes at which an update is cut short, since a key's effect waits behind it.
pub(super) const MAX_SHARE: f64 = 0.35;

/// The price rises to keep an update within `share` of a second's bytes, but not beyond `error` or `price`.
struct QualityLevel {
    share: f64,
    /// The mean squared error of a channel.
    error: f32,
    /// This bounds the error of a small thing in a large picture, which the mean hides.
    price: f32,
}

/// A small error is worth a smooth pace. Below 36 dB a lower frame rate looks better than a coarser picture, until the
/// motion is lost, and then the bound is 33 dB. An update that is cut short looks worse than either.
const LEVELS: [QualityLevel; 3] = [
    QualityLevel { share: 1.0 / 30.0, error: 15.9, price: 130.0 },
    QualityLevel { share: 1.0 / 8.0, error: 32.0, price: 180.0 },
    QualityLevel { share: 0.8 * MAX_SHARE, error: f32::INFINITY, price: MAX_PRICE },
];
const MIN_PRICE: f32 = 0.5;
const MAX_PRICE: f32 = 300.0;

/// An update is made again if its price should have been this many times higher.
const PRICE_SLACK: f32 = 1.1;
/// It is also made again if it has a greater error than this, which is 36 dB, while the frame rate could fall.
const MAX_ERROR: f32 = 16.2;
/// The price then falls at least by this factor, since the error does not follow a small step.
const RETRY_STEP: f32 = 0.94;
const MAX_ATTEMPTS: usize = 6;
/// The most that one attempt multiplies or divides the price by.
const MAX_STEP: f32 = 4.0;

/// What an update came to.
#[derive(Clone, Copy)]
pub(super) struct Outcome {
    /// Its share of a second's bytes. `None` if it was cut short.
    pub share: Option<f64>,
    /// The mean squared error that it leaves.
    pub error: f32,
}

/// Keeps the price from one update to the next, which is seldom far from it.
pub(super) struct RateControl {
    price: f32,
}

impl RateControl {
    pub(super) fn new() -> Self {
        Self { price: LEVELS[0].price / 2.0 }
    }

    /// Picks and makes an update. `make` returns the update at a price, and its outcome.
    pub(super) fn choose<T>(&mut self, mut make: impl FnMut(f32) -> (T, Outcome)) -> T {
        let (mut attempts, mut was_too_coarse) = (1, false);
        loop {
            let (price, (made, outcome)) = (self.price, make(self.price));
            let next = next_price(price, outcome);
            let is_too_coarse = outcome.error > MAX_ERROR && next < price;
            let is_too_long = next > price * PRICE_SLACK && !was_too_coarse;
            if !is_too_coarse && !is_too_long || attempts == MAX_ATTEMPTS {
                // Half a step keeps the price from swinging.
                self.price = (next * price).sqrt();
                return made;
            }
            self.price = if is_too_coarse { next.min(price * RETRY_STEP) } else { next };
            (attempts, was_too_coarse) = (attempts + 1, is_too_coarse);
        }
    }
}

/// The price that would meet the levels. An update's error grows about as the price does, and its bytes fall as the square.
fn next_price(price: f32, outcome: Outcome) -> f32 {
    let Some(share) = outcome.share else { return (price * MAX_STEP).min(MAX_PRICE) };
    let price_for = |level: &QualityLevel| {
        let (for_bytes, for_error) = ((share / level.share).sqrt() as f32, level.error / outcome.error);
        (price * for_bytes.min(for_error)).min(level.price)
    };
    LEVELS.iter().map(price_for).fold(MIN_PRICE.max(price / MAX_STEP), f32::max).min(price * MAX_STEP)
}
