//! What every stage stands on: colours, arithmetic that is the same everywhere, errors and limits.

pub(crate) mod angle;
pub(crate) mod calendar;
pub(crate) mod catch_panic;
pub(crate) mod color;
pub(crate) mod colormap;
pub(crate) mod error;
pub(crate) mod gamma;
#[cfg(feature = "files")]
pub(crate) mod hints;
pub(crate) mod lanes;
pub(crate) mod letters;
pub(crate) mod limits;
pub(crate) mod math;
#[cfg(feature = "cli")]
pub(crate) mod natural;
pub(crate) mod noise;
pub(crate) mod plural;
pub(crate) mod prefetch;
pub(crate) mod printable;
#[cfg(feature = "cli")]
pub(crate) mod shell;
pub(crate) mod simd;
pub(crate) mod sort;
pub(crate) mod thread_pool;
