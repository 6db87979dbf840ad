//! Colours: exact pixels, and the real-valued colours that scenes and shaders work in.

use std::fmt;

use super::lanes::Real;

/// A pixel: sRGB red, green and blue.
pub type Rgb = [u8; 3];

/// How bright a colour looks, from 0 to 255.
#[inline]
pub(crate) fn luma([r, g, b]: Rgb) -> u32 {
    (77 * u32::from(r) + 150 * u32::from(g) + 29 * u32::from(b)) >> 8
}

/// The colour that lies `share` of the way from one to another, in sRGB levels.
pub(crate) fn mix(from: Rgb, to: Rgb, share: f32) -> Rgb {
    std::array::from_fn(|channel| {
        let (from, to) = (f32::from(from[channel]), f32::from(to[channel]));
        (from + (to - from) * share).round() as u8
    })
}

/// An sRGB colour with opacity. Each channel runs from 0 to 1; `a` is not premultiplied.
///
/// ```
/// use rastr::Color;
///
/// assert_eq!(Color::hex(0xff8000).to_rgb(), [255, 128, 0]);
/// assert_eq!(Color::rgb(1.0, 0.0, 0.0).with_alpha(0.5).to_string(), "#ff000080");
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Color {
    /// Red.
    pub r: f32,
    /// Green.
    pub g: f32,
    /// Blue.
    pub b: f32,
    /// Opacity.
    pub a: f32,
}

impl Color {
    /// Opaque black.
    pub const BLACK: Self = Self::rgb(0.0, 0.0, 0.0);
    /// Opaque white.
    pub const WHITE: Self = Self::rgb(1.0, 1.0, 1.0);

    /// An opaque colour.
    #[must_use]
    pub const fn rgb(r: f32, g: f32, b: f32) -> Self {
        Self { r, g, b, a: 1.0 }
    }

    /// An opaque colour written as `0xrrggbb`.
    #[must_use]
    pub fn hex(rgb: u32) -> Self {
        let [_, r, g, b] = rgb.to_be_bytes();
        Self::from([r, g, b])
    }

    /// An opaque colour from its hue in degrees, and its saturation and value from 0 to 1.
    ///
    /// ```
    /// assert_eq!(rastr::Color::hsv(180.0, 1.0, 1.0).to_rgb(), [0, 255, 255]);
    /// ```
    #[must_use]
    pub fn hsv(hue: f64, saturation: f64, value: f64) -> Self {
        let [r, g, b] =
            Self::HUE_SECTORS.map(|sector| Self::hsv_channel(sector + hue / 60.0, saturation, value) as f32);
        Self::rgb(r, g, b)
    }

    /// The hue offsets of red, green and blue: the sixths of a turn from where each starts to fall, to a hue of 0.
    pub(crate) const HUE_SECTORS: [f64; 3] = [5.0, 3.0, 1.0];

    #[inline(always)]
    pub(crate) fn hsv_channel(sector: f64, saturation: f64, value: f64) -> f64 {
        let sector = sector - (sector / 6.0).floor() * 6.0;
        let lack = (2.0 - (sector - 2.0).abs()).clamp(0.0, 1.0);
        value.clamp(0.0, 1.0) * (1.0 - saturation.clamp(0.0, 1.0) * lack)
    }

    /// The same colour with another opacity.
    #[must_use]
    pub const fn with_alpha(self, a: f32) -> Self {
        Self { a, ..self }
    }

    /// The nearest pixel. Opacity is left out.
    #[inline]
    #[must_use]
    pub fn to_rgb(self) -> Rgb {
        [to_level(self.r), to_level(self.g), to_level(self.b)]
    }

    /// The same colour with each channel clamped to 0 to 1. NaN becomes 0.
    #[inline]
    pub(crate) fn clamped(self) -> Self {
        let [r, g, b, a] = [self.r, self.g, self.b, self.a].map(Real::saturated);
        Self { r, g, b, a }
    }

    #[inline]
    pub(crate) fn from_bytes(levels: [u8; 4]) -> Self {
        let [r, g, b, a] = levels.map(|level| f32::from(level) / 255.0);
        Self { r, g, b, a }
    }

    /// The nearest levels of red, green, blue and opacity.
    #[inline]
    pub(crate) fn to_bytes(self) -> [u8; 4] {
        [self.r, self.g, self.b, self.a].map(to_level)
    }

    #[inline]
    pub(crate) fn to_vec4(self) -> glam::Vec4 {
        glam::Vec4::new(self.r, self.g, self.b, self.a)
    }

    #[inline]
    pub(crate) fn from_vec4(channels: glam::Vec4) -> Self {
        let [r, g, b, a] = channels.to_array();
        Self { r, g, b, a }
    }
}

/// The nearest of 256 levels. Halves round up, and NaN is 0.
#[inline]
fn to_level(channel: f32) -> u8 {
    (channel * 255.0 + 0.5) as u8
}

impl From<Rgb> for Color {
    fn from(pixel: Rgb) -> Self {
        let [r, g, b] = pixel.map(|level| f32::from(level) / 255.0);
        Self::rgb(r, g, b)
    }
}

/// `#rrggbb`, or `#rrggbbaa` where the colour is translucent.
impl fmt::Display for Color {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [r, g, b] = self.to_rgb();
        write!(f, "#{r:02x}{g:02x}{b:02x}")?;
        match to_level(self.a) {
            255 => Ok(()),
            alpha => write!(f, "{alpha:02x}"),
        }
    }
}
