//! The colour spaces of CSS Color 4, converted to and from unclipped sRGB.

use glam::{DMat3, DVec3, dvec3};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ColorSpace {
    Srgb,
    LinearSrgb,
    DisplayP3,
    A98,
    ProPhoto,
    Rec2020,
    XyzD50,
    XyzD65,
    Lab,
    Lch,
    Oklab,
    Oklch,
    Hsl,
    Hwb,
}

const D65: DVec3 = chromaticity([0.3127, 0.3290]);
const D50: DVec3 = chromaticity([0.3457, 0.3585]);

/// The Bradford chromatic adaptation from D50 to D65.
const D50_TO_D65: DMat3 = rows([
    [0.955_473_42, -0.023_098_45, 0.063_259_24],
    [-0.028_369_71, 1.009_995_40, 0.021_041_44],
    [0.012_314_01, -0.020_507_65, 1.330_365_93],
]);
const LINEAR_TO_CONES: DMat3 = rows([
    [0.412_221_470_8, 0.536_332_536_3, 0.051_445_992_9],
    [0.211_903_498_2, 0.680_699_545_1, 0.107_396_956_6],
    [0.088_302_461_9, 0.281_718_837_6, 0.629_978_700_5],
]);
const CONES_TO_OKLAB: DMat3 = rows([
    [0.210_454_255_3, 0.793_617_785_0, -0.004_072_046_8],
    [1.977_998_495_1, -2.428_592_205_0, 0.450_593_709_9],
    [0.025_904_037_1, 0.782_771_766_2, -0.808_675_766_0],
]);

const SRGB: [[f64; 2]; 3] = [[0.64, 0.33], [0.30, 0.60], [0.15, 0.06]];
const P3: [[f64; 2]; 3] = [[0.68, 0.32], [0.265, 0.69], [0.15, 0.06]];
const A98: [[f64; 2]; 3] = [[0.64, 0.33], [0.21, 0.71], [0.15, 0.06]];
const PRO_PHOTO: [[f64; 2]; 3] = [[0.734_699, 0.265_301], [0.159_597, 0.840_403], [0.036_598, 0.000_105]];
const REC_2020: [[f64; 2]; 3] = [[0.708, 0.292], [0.170, 0.797], [0.131, 0.046]];

/// The value at which the curve of Lab turns from a line into a cube.
const KNEE: f64 = 6.0 / 29.0;

impl ColorSpace {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name.to_ascii_lowercase().as_str() {
            "srgb" => Self::Srgb,
            "srgb-linear" => Self::LinearSrgb,
            "display-p3" => Self::DisplayP3,
            "a98-rgb" => Self::A98,
            "prophoto-rgb" => Self::ProPhoto,
            "rec2020" => Self::Rec2020,
            "xyz-d50" => Self::XyzD50,
            "xyz" | "xyz-d65" => Self::XyzD65,
            "lab" => Self::Lab,
            "lch" => Self::Lch,
            "oklab" => Self::Oklab,
            "oklch" => Self::Oklch,
            "hsl" | "hsla" => Self::Hsl,
            "hwb" => Self::Hwb,
            _ => return None,
        })
    }

    /// The channel that is an angle, in degrees.
    pub fn hue(self) -> Option<usize> {
        match self {
            Self::Hsl | Self::Hwb => Some(0),
            Self::Lch | Self::Oklch => Some(2),
            _ => None,
        }
    }

    pub fn decode(self, color: DVec3) -> DVec3 {
        let xyz = match self {
            Self::Srgb => return color,
            Self::LinearSrgb => return mirrored(color, linear_to_srgb),
            Self::Hsl => {
                let [saturation, lightness] = [color.y, color.z].map(|it| (it / 100.0).clamp(0.0, 1.0));
                return (pure(color.x) * 2.0 - 1.0) * saturation * lightness.min(1.0 - lightness) + lightness;
            }
            Self::Hwb => {
                let [white, black] = [color.y, color.z].map(|it| it / (color.y + color.z).max(100.0));
                return pure(color.x) * (1.0 - white - black) + white;
            }
            Self::Lch => return Self::Lab.decode(rectangular(color)),
            Self::Oklch => return Self::Oklab.decode(rectangular(color)),
            Self::Oklab => {
                let cones = (CONES_TO_OKLAB.inverse() * color).map(|it| it * it * it);
                return mirrored(LINEAR_TO_CONES.inverse() * cones, linear_to_srgb);
            }
            Self::Lab => {
                let roots = dvec3(color.y / 500.0, 0.0, -color.z / 200.0) + (color.x + 16.0) / 116.0;
                let cube = |it: f64| if it > KNEE { it * it * it } else { 3.0 * KNEE * KNEE * (it - 4.0 / 29.0) };
                D50_TO_D65 * (roots.map(cube) * D50)
            }
            Self::DisplayP3 => to_xyz(P3, D65) * mirrored(color, srgb_to_linear),
            Self::A98 => to_xyz(A98, D65) * mirrored(color, |it| libm::pow(it, 563.0 / 256.0)),
            Self::ProPhoto => {
                let linear = mirrored(color, |it| if it <= 1.0 / 32.0 { it / 16.0 } else { libm::pow(it, 1.8) });
                D50_TO_D65 * to_xyz(PRO_PHOTO, D50) * linear
            }
            Self::Rec2020 => {
                let curve =
                    |it| if it < 0.081_243 { it / 4.5 } else { libm::pow((it + 0.099_297) / 1.099_297, 1.0 / 0.45) };
                to_xyz(REC_2020, D65) * mirrored(color, curve)
            }
            Self::XyzD50 => D50_TO_D65 * color,
            Self::XyzD65 => color,
        };
        mirrored(to_xyz(SRGB, D65).inverse() * xyz, linear_to_srgb)
    }

    /// Converts from sRGB. The hue of a grey is NaN. Returns `None` for the wide RGB spaces, which nothing is mixed in.
    pub fn encode(self, srgb: DVec3) -> Option<DVec3> {
        let linear = mirrored(srgb, srgb_to_linear);
        let xyz = to_xyz(SRGB, D65) * linear;
        let (least, most) = (srgb.min_element(), srgb.max_element());
        Some(match self {
            Self::Srgb => srgb,
            Self::LinearSrgb => linear,
            Self::XyzD65 => xyz,
            Self::XyzD50 => D50_TO_D65.inverse() * xyz,
            Self::Lab => {
                let root =
                    |it| if it > KNEE * KNEE * KNEE { libm::cbrt(it) } else { it / (3.0 * KNEE * KNEE) + 4.0 / 29.0 };
                let roots = (D50_TO_D65.inverse() * xyz / D50).map(root);
                dvec3(116.0 * roots.y - 16.0, 500.0 * (roots.x - roots.y), 200.0 * (roots.y - roots.z))
            }
            Self::Oklab => CONES_TO_OKLAB * (LINEAR_TO_CONES * linear).map(libm::cbrt),
            Self::Lch => polar(Self::Lab.encode(srgb)?, 0.02),
            Self::Oklch => polar(Self::Oklab.encode(srgb)?, 0.0002),
            Self::Hsl => {
                let room = (most + least).min(2.0 - most - least).max(1e-9);
                dvec3(hue(srgb), 100.0 * (most - least) / room, 50.0 * (most + least))
            }
            Self::Hwb => dvec3(hue(srgb), 100.0 * least, 100.0 * (1.0 - most)),
            Self::DisplayP3 | Self::A98 | Self::ProPhoto | Self::Rec2020 => return None,
        })
    }
}

const fn chromaticity([x, y]: [f64; 2]) -> DVec3 {
    dvec3(x / y, 1.0, (1.0 - x - y) / y)
}

const fn rows([a, b, c]: [[f64; 3]; 3]) -> DMat3 {
    DMat3::from_cols(dvec3(a[0], b[0], c[0]), dvec3(a[1], b[1], c[1]), dvec3(a[2], b[2], c[2]))
}

/// The matrix from linear RGB to XYZ, with the primaries scaled to add up to `white`.
fn to_xyz(primaries: [[f64; 2]; 3], white: DVec3) -> DMat3 {
    let [red, green, blue] = primaries.map(chromaticity);
    let matrix = DMat3::from_cols(red, green, blue);
    matrix * DMat3::from_diagonal(matrix.inverse() * white)
}

/// Applies a transfer curve to each channel, mirrored for values below 0.
fn mirrored(color: DVec3, curve: impl Fn(f64) -> f64) -> DVec3 {
    color.map(|it| curve(it.abs()).copysign(it))
}

fn srgb_to_linear(value: f64) -> f64 {
    if value <= 0.04045 { value / 12.92 } else { libm::pow((value + 0.055) / 1.055, 2.4) }
}

fn linear_to_srgb(value: f64) -> f64 {
    if value <= 0.003_130_8 { value * 12.92 } else { 1.055 * libm::pow(value, 1.0 / 2.4) - 0.055 }
}

/// The fully saturated colour of this hue.
fn pure(hue: f64) -> DVec3 {
    dvec3(0.0, 4.0, 2.0).map(|shift| (((hue / 60.0 + shift).rem_euclid(6.0) - 3.0).abs() - 1.0).clamp(0.0, 1.0))
}

fn hue(srgb: DVec3) -> f64 {
    let (most, range) = (srgb.max_position(), srgb.max_element() - srgb.min_element());
    let sixths = 2.0 * most as f64 + (srgb[(most + 1) % 3] - srgb[(most + 2) % 3]) / range;
    if range < 1e-5 { f64::NAN } else { 60.0 * sixths }
}

fn rectangular(lch: DVec3) -> DVec3 {
    let (sin, cos) = libm::sincos(lch.z.to_radians());
    dvec3(lch.x, lch.y.max(0.0) * cos, lch.y.max(0.0) * sin)
}

fn polar(lab: DVec3, grey: f64) -> DVec3 {
    let chroma = libm::hypot(lab.y, lab.z);
    dvec3(lab.x, chroma, if chroma < grey { f64::NAN } else { libm::atan2(lab.z, lab.y).to_degrees() })
}
