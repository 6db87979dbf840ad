//! Writing files.

pub(crate) mod atomic;
#[cfg(feature = "cli")]
pub(crate) mod png;
