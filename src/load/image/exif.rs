//! The orientation in a picture's EXIF data.

use glam::UVec2;

/// How the stored pixels are mirrored and turned, as the value of the EXIF tag less one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Orientation(u16);

impl Orientation {
    /// The orientation in EXIF data. A picture whose data are damaged, or say nothing, is upright.
    pub fn of(exif: &[u8]) -> Self {
        const TAG: u16 = 0x0112;
        let tiff = exif.strip_prefix(b"Exif\0\0").unwrap_or(exif);
        let is_big_endian = tiff.starts_with(b"MM");
        let short = |at: usize| {
            let bytes = *tiff.get(at..)?.first_chunk()?;
            Some(if is_big_endian { u16::from_be_bytes(bytes) } else { u16::from_le_bytes(bytes) })
        };
        let value = || {
            let [high, low] = if is_big_endian { [short(4)?, short(6)?] } else { [short(6)?, short(4)?] };
            let table = usize::from(high) << 16 | usize::from(low);
            let mut entries = (0..usize::from(short(table)?)).map(|entry| table + 2 + 12 * entry);
            short(entries.find(|&entry| short(entry) == Some(TAG))? + 8)
        };
        Self(value().filter(|value| (1..=8).contains(value)).map_or(0, |value| value - 1))
    }

    /// The size of the upright picture.
    pub fn size(self, stored: UVec2) -> UVec2 {
        if self.0 < 4 { stored } else { UVec2::new(stored.y, stored.x) }
    }

    pub fn upright<T: Copy>(self, stored: UVec2, pixels: Vec<T>) -> Vec<T> {
        if self == Self::default() {
            return pixels;
        }
        let (size, mirrors_x, mirrors_y) =
            (self.size(stored), matches!(self.0, 1 | 2 | 6 | 7), matches!(self.0, 2 | 3 | 5 | 6));
        let source = |x: u32, y: u32| {
            let (x, y) = if self.0 < 4 { (x, y) } else { (y, x) };
            let (x, y) = (if mirrors_x { stored.x - 1 - x } else { x }, if mirrors_y { stored.y - 1 - y } else { y });
            pixels[(y * stored.x + x) as usize]
        };
        let mut upright = Vec::with_capacity(pixels.len());
        (0..size.y).for_each(|y| upright.extend((0..size.x).map(|x| source(x, y))));
        upright
    }
}
