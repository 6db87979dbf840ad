//! What BMP and TGA share: pixels that are packed into little-endian numbers, in rows from either end.

/// The masks of red, green, blue and alpha. A pixel is opaque if that of alpha is 0.
#[derive(Clone, Copy)]
pub(super) struct BitFields(pub [u32; 4]);

impl BitFields {
    pub const RGB_555: Self = Self([0x7c00, 0x03e0, 0x001f, 0]);
    pub const RGB_888: Self = Self([0xff_0000, 0xff00, 0xff, 0]);

    pub fn with_alpha(self, mask: u32) -> Self {
        let [r, g, b, _] = self.0;
        Self([r, g, b, mask])
    }

    /// The RGBA levels of a pixel of up to four bytes.
    #[inline]
    pub fn unpack(self, bytes: &[u8]) -> [u8; 4] {
        let pixel = little_endian(bytes);
        std::array::from_fn(|channel| match self.0[channel] {
            0 => [0, 0, 0, u8::MAX][channel],
            mask => match [pixel & mask, mask].map(|bits| u64::from(bits >> mask.trailing_zeros())) {
                [level, 255] => level as u8,
                [level, most] => ((level * 255 + most / 2) / most) as u8,
            },
        })
    }
}

/// The number in up to four bytes.
#[inline]
pub(super) fn little_endian(bytes: &[u8]) -> u32 {
    bytes.iter().rfold(0, |number, &byte| number << 8 | u32::from(byte))
}

/// Makes a picture opaque if its alpha is 0 everywhere. Many programs declare an alpha channel and leave it empty.
pub(super) fn ignore_empty_alpha(pixels: &mut [[u8; 4]]) {
    if pixels.iter().all(|pixel| pixel[3] == 0) {
        for pixel in pixels {
            pixel[3] = u8::MAX;
        }
    }
}

/// Turns a picture upside down.
pub(super) fn flip_rows(pixels: &mut [[u8; 4]], width: usize) {
    let mut rows = pixels.chunks_exact_mut(width);
    while let (Some(top), Some(bottom)) = (rows.next(), rows.next_back()) {
        top.swap_with_slice(bottom);
    }
}
