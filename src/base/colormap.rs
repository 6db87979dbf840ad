//! Colours for numbers.

use glam::Vec4;

use super::color::Color;

/// The colours that stand for numbers, from the least to the greatest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Colormap {
    /// From dark violet to yellow, in steps that look even.
    #[default]
    Viridis,
    /// A rainbow from blue to red, which shows small differences.
    Turbo,
    /// From blue through pale grey to red, for values on either side of a middle.
    Coolwarm,
    /// From black to white.
    Gray,
    /// From black through blue, yellow and red to white, for counts.
    Heat,
}

impl Colormap {
    /// Its colours at even steps from one end to the other.
    pub(crate) const fn stops(self) -> &'static [u32] {
        match self {
            Self::Viridis => {
                &[0x44_0154, 0x47_2d7b, 0x3b_528b, 0x2c_728e, 0x21_918c, 0x28_ae80, 0x5e_c962, 0xad_dc30, 0xfd_e725]
            }
            Self::Turbo => &[
                0x30_123b, 0x40_40a1, 0x46_6be3, 0x42_93ff, 0x29_bbec, 0x18_dcc3, 0x31_f299, 0x6b_fd64, 0xa3_fd3c,
                0xcc_ed34, 0xed_d03a, 0xfd_ae35, 0xfb_8022, 0xec_520f, 0xd2_3105, 0xac_1701, 0x7a_0403,
            ],
            Self::Coolwarm => {
                &[0x3b_4cc0, 0x62_82ea, 0x8d_b0fe, 0xb8_d0f9, 0xdd_dddd, 0xf4_c4ad, 0xf4_9a7b, 0xde_604d, 0xb4_0426]
            }
            Self::Gray => &[0x00_0000, 0xff_ffff],
            Self::Heat => &[0x00_0000, 0x1f_3a93, 0x1f_9e89, 0x7a_d151, 0xfd_e725, 0xfb_8b24, 0xe6_3946, 0xff_ffff],
        }
    }

    /// The colour at a share from 0 to 1. A share outside that range has the colour of the nearer end.
    pub(crate) fn at(self, share: f32) -> Vec4 {
        let stops = self.stops();
        let place = share.clamp(0.0, 1.0) * (stops.len() - 1) as f32;
        let index = (place as usize).min(stops.len() - 2);
        let [from, to] = [index, index + 1].map(|index| Color::hex(stops[index]).to_vec4());
        from + (to - from) * (place - index as f32)
    }

    /// The colour of NaN, which the map itself lacks: grey, or magenta where the map has greys.
    pub(crate) fn nan_color(self) -> Vec4 {
        Color::hex(if matches!(self, Self::Coolwarm | Self::Gray) { 0xe0_20e0 } else { 0x90_9090 }).to_vec4()
    }
}
