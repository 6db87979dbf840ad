//! A sample's colour in one word: red in the low byte, then green and blue.

use glam::Vec4;

use crate::base::color::{Color, Rgb};

#[inline]
pub(crate) fn pack(color: Vec4) -> u32 {
    let [r, g, b] = Color::from_vec4(color).to_rgb();
    u32::from_le_bytes([r, g, b, 0])
}

#[inline(always)]
pub(crate) fn unpack(sample: u32) -> Rgb {
    let [r, g, b, _] = sample.to_le_bytes();
    [r, g, b]
}

/// A translucent colour, ready to be laid over samples. The arithmetic is in 65,536ths.
#[derive(Clone, Copy)]
pub(crate) struct Blend {
    kept: u32,
    added: [u32; 3],
}

impl Blend {
    #[inline]
    pub fn new(color: Vec4) -> Self {
        let alpha = (color.w.clamp(0.0, 1.0) * 65_536.0 + 0.5) as u32;
        let added =
            |channel: f32| (f64::from(channel.clamp(0.0, 1.0) * 255.0) * f64::from(alpha) + 0.5) as u32 + 32_768;
        Self { kept: 65_536 - alpha, added: [added(color.x), added(color.y), added(color.z)] }
    }

    #[inline(always)]
    pub fn over(self, sample: u32) -> u32 {
        let channel =
            |index: usize| ((sample >> (8 * index) & 0xff) * self.kept + self.added[index]) >> 16 << (8 * index);
        channel(0) | channel(1) | channel(2)
    }
}

/// One colour for whole spans, in each form that drawing needs.
#[derive(Clone, Copy)]
pub(crate) struct SolidColor {
    pub(super) color: Vec4,
    pub(super) packed: u32,
    pub(super) blend: Blend,
}

impl SolidColor {
    pub fn new(color: Vec4) -> Self {
        Self { color, packed: pack(color), blend: Blend::new(color) }
    }

    #[inline(always)]
    pub(super) fn is_opaque(&self) -> bool {
        self.blend.kept == 0
    }
}
