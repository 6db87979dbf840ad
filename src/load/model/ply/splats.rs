//! The properties that training gives each vertex, which make it a Gaussian splat.

use glam::{DVec3, Vec3, Vec4};

use super::header::Element;
use crate::load::model::splats::{TRAINED_UP, degree_of};
use crate::scene::mesh::{Splat, Splats};

/// Where each number of a splat stands among the properties of a vertex.
pub(super) struct SplatLayout {
    color: [usize; 3],
    opacity: usize,
    /// The discs of 2D Gaussian splatting have no third scale.
    scale: ([usize; 2], Option<usize>),
    /// The x, y, z and w of the rotation.
    rotation: [usize; 4],
    harmonics: Vec<[usize; 3]>,
}

impl SplatLayout {
    pub fn of(element: &Element) -> Option<Self> {
        Some(Self {
            color: element.numbers([&["f_dc_0"], &["f_dc_1"], &["f_dc_2"]])?,
            opacity: element.number(&["opacity"])?,
            scale: (element.numbers([&["scale_0"], &["scale_1"]])?, element.number(&["scale_2"])),
            rotation: element.numbers([&["rot_1"], &["rot_2"], &["rot_3"], &["rot_0"]])?,
            harmonics: harmonics_of(element),
        })
    }

    pub fn degree(&self) -> usize {
        degree_of(self.harmonics.len())
    }

    pub fn empty_splats(&self) -> Splats {
        Splats::new(self.degree(), TRAINED_UP)
    }

    /// Whether the property with this index is part of a splat's shape.
    pub fn uses(&self, property: usize) -> bool {
        [self.opacity].iter().chain(&self.scale.0).chain(&self.scale.1).chain(&self.rotation).any(|&it| it == property)
    }

    /// The splat at `center`, whose properties `number` gives by their index.
    #[inline]
    pub fn splat(&self, center: Vec3, number: impl Fn(usize) -> f64) -> Splat {
        let vector = |at: [usize; 3]| DVec3::new(number(at[0]), number(at[1]), number(at[2])).as_vec3();
        let ([across, along], through) = self.scale;
        let logarithms = DVec3::new(number(across), number(along), through.map_or(f64::NEG_INFINITY, &number));
        Splat {
            center,
            scale: Splat::scale_of(logarithms.as_vec3()),
            rotation: Vec4::from_array(self.rotation.map(|at| number(at) as f32)),
            opacity: Splat::opacity_of(number(self.opacity) as f32),
            color: Splat::color_of(vector(self.color)),
            harmonics: std::array::from_fn(|place| self.harmonics.get(place).map_or(Vec3::ZERO, |&at| vector(at))),
        }
    }
}

/// The indices of the red, green and blue of each harmonic. A file has all the reds first.
pub(super) fn harmonics_of(element: &Element) -> Vec<[usize; 3]> {
    /// More than degree 8 has. It keeps a header of many properties from being searched for each.
    const MOST: usize = 256;
    let all: Vec<_> = (0..MOST).map_while(|place| element.number(&[&format!("f_rest_{place}")])).collect();
    let each = all.len() / 3;
    (0..each).map(|place| [all[place], all[each + place], all[2 * each + place]]).collect()
}

/// The opacity of a splat's dot, from its logit. It is rounded to 255ths, so that nearly opaque is opaque.
pub(super) fn opacity(logit: f64) -> f32 {
    ((255.0 / (1.0 + libm::exp(-logit))).round() / 255.0) as f32
}
