//! Writing files.

pub(crate) mod atomic;
#[cfg(feature = "cli")]
pub(crate) mod gif;
#[cfg(feature = "files")]
pub(crate) mod png;
#[cfg(feature = "cli")]
pub(crate) mod quantize;
#[cfg(feature = "cli")]
mod unchanged;

#[cfg(feature = "cli")]
pub(crate) use unchanged::replace_unchanged;
