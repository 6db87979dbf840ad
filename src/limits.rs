//! The largest input that is accepted. `docs/formats.md` lists the same figures.

/// Pixels along either side of a frame.
pub(crate) const FRAME_SIDE: u32 = 16_384;

/// Pixels along either side of a texture.
pub(crate) const TEXTURE_SIDE: u32 = 16_384;

/// Dashes of one stroke that lie in or near the frame.
pub(crate) const DASHES: usize = 1_000_000;
