//! The lighting model.

mod physical;

use glam::{DAffine3, DMat3, DVec3, Vec3};

use self::physical::Environment;
pub(crate) use self::physical::{BrdfInputs, ReflectedLight};
use super::camera::Projector;
use super::light_space::LightPosition;
use crate::base::color::Color;
use crate::base::lanes::{Real, Triple};
use crate::scene::{LightKind, Scene};
use crate::trace::{LightTerm, LitPoint};

/// The lights of one frame. Positions are measured from the eye, in the projector's unit.
#[derive(Debug)]
pub(crate) struct Lights {
    ambient: [f32; 3],
    direct: Vec<DirectLight>,
    /// The environment that replaces the ambient light in `pbr` shading.
    environment: Environment,
    pub gamma: bool,
    /// The lights that have shadows, each with its index in `direct`.
    pub shadowed: Vec<(usize, LightPosition)>,
    /// Whether the colours under these lights are needed in sRGB. Those in full shadow are only mixed, in linear form.
    pub needs_srgb: bool,
}

/// A point light or a directional light.
#[derive(Clone, Debug)]
struct DirectLight {
    /// A position, or the unit direction to a light that is infinitely far.
    place: [f32; 3],
    is_point: bool,
    color: [f32; 3],
    /// The index among the lights that have shadows.
    shadow: Option<usize>,
}

impl Lights {
    pub fn new(scene: &Scene, time: f64, projector: &Projector) -> Self {
        if scene.lights.is_empty() {
            return Self::rig(projector.axes, scene.gamma);
        }
        let mut lights = Self::none(scene.gamma);
        for light in &scene.lights {
            let Color { r, g, b, .. } = light.color.at(time);
            let color = Triple(r, g, b).to_linear(scene.gamma).scaled(light.intensity.at(time) as f32);
            if !color.dot(color).is_finite() {
                continue;
            }
            let (place, is_point, in_world) = match &light.kind {
                LightKind::Ambient => {
                    lights.ambient = color.plus(lights.ambient.into()).into();
                    continue;
                }
                LightKind::Directional { from } => {
                    let from = from.at(time).normalize_or_zero();
                    (from, false, (from != DVec3::ZERO).then_some(LightPosition::Towards(from)))
                }
                LightKind::Point { position } => {
                    let position = position.at(time);
                    let place = ((position - projector.pose.position) / projector.unit).clamp_length_max(1e15);
                    (place, true, position.is_finite().then_some(LightPosition::At(position)))
                }
            };
            let shadow = in_world.filter(|_| light.has_shadows()).map(|place| {
                lights.shadowed.push((lights.direct.len(), place));
                lights.shadowed.len() - 1
            });
            lights.direct.push(DirectLight {
                place: place.as_vec3().to_array(),
                is_point,
                color: color.into(),
                shadow,
            });
        }
        lights.environment = Environment::ambient(projector.axes, lights.ambient);
        lights
    }

    pub fn none(gamma: bool) -> Self {
        let environment = Environment::default();
        Self { ambient: [0.0; 3], direct: Vec::new(), environment, gamma, shadowed: Vec::new(), needs_srgb: true }
    }

    /// The lights that are left where every shadow falls, or `None` if no light has shadows.
    pub fn in_full_shadow(&self) -> Option<Self> {
        (!self.shadowed.is_empty()).then(|| Self {
            ambient: self.ambient,
            direct: self.direct.iter().filter(|direct| direct.shadow.is_none()).cloned().collect(),
            needs_srgb: false,
            ..Self::none(self.gamma)
        })
    }

    /// The colour of a light, by its index among those that have shadows.
    #[inline(always)]
    pub fn shadowed_color(&self, light: usize) -> [f32; 3] {
        self.direct[self.shadowed[light].0].color
    }

    /// A photographer's key, fill and rim lights, which move with the camera.
    fn rig(camera_axes: DMat3, gamma: bool) -> Self {
        let directional = |from: [f64; 3], color: [f32; 3]| {
            let place = (camera_axes * DVec3::from_array(from).normalize()).as_vec3().to_array();
            DirectLight { place, is_point: false, color, shadow: None }
        };
        let direct = vec![
            directional([-0.55, 0.7, 0.75], [0.86, 0.83, 0.77]),
            directional([0.9, -0.2, 0.55], [0.11, 0.13, 0.18]),
            directional([0.7, 0.45, -0.75], [0.3, 0.34, 0.42]),
        ];
        let ambient = if gamma { [0.035, 0.04, 0.05] } else { [0.14, 0.15, 0.17] };
        Self { ambient, direct, environment: Environment::studio(camera_axes), ..Self::none(gamma) }
    }
}

/// The light that reaches the eye from one place on a surface.
#[derive(Clone, Copy)]
pub(crate) struct Illumination<R> {
    /// The light that multiplies the surface's colour.
    pub diffuse: Triple<R>,
    /// The light that is added to it.
    pub specular: Triple<R>,
}

impl<R: Real> Illumination<R> {
    /// The linear colour that a surface of the sRGB colour `color` shows, which may exceed 1.
    #[inline(always)]
    pub fn reflected_by(self, color: Triple<R>, gamma: bool) -> Triple<R> {
        color.to_linear(gamma).times(self.diffuse).plus(self.specular)
    }
}

/// The lights, as one object receives them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ObjectLighting<'a> {
    pub lights: &'a Lights,
    /// The map from the object's vertices to the lights' coordinates.
    positions: [[f32; 4]; 3],
    normals: [[f32; 4]; 3],
    /// The direction to an orthographic camera, which is the same everywhere.
    to_eye: Option<[f32; 3]>,
    specular: f32,
    /// The exponent of the highlight, in sixteenths.
    shininess: u32,
}

impl<'a> ObjectLighting<'a> {
    pub fn new(lights: &'a Lights, projector: &Projector, to_world: DAffine3, specular: f64, shininess: f64) -> Self {
        let rows = |matrix: DMat3, offset: DVec3| {
            std::array::from_fn(|row| matrix.row(row).extend(offset[row]).as_vec4().to_array())
        };
        Self {
            lights,
            positions: rows(
                to_world.matrix3 / projector.unit,
                (to_world.translation - projector.pose.position) / projector.unit,
            ),
            normals: rows(normal_matrix(to_world.matrix3), DVec3::ZERO),
            to_eye: (!projector.perspective).then(|| projector.axes.z_axis.as_vec3().to_array()),
            specular: specular as f32,
            shininess: (shininess.clamp(0.0, 65_536.0) * 16.0 + 0.5) as u32,
        }
    }

    pub fn under(self, lights: &'a Lights) -> Self {
        Self { lights, ..self }
    }

    pub fn has_highlights(&self) -> bool {
        self.specular > 0.0
    }

    /// Whether two places with the same normal can be lit differently.
    pub fn varies_with_position(&self) -> bool {
        self.has_highlights() || self.lights.direct.iter().any(|direct| direct.is_point)
    }

    /// A place and its unit normal, in the lights' coordinates.
    #[inline(always)]
    pub fn in_view<R: Real>(&self, position: Triple<R>, normal: Triple<R>) -> (Triple<R>, Triple<R>) {
        (position.transformed(&self.positions), normal.transformed(&self.normals).normalized())
    }

    /// The light at a point: ambient + Σ intensity × max(0, n·l), and Blinn's highlight.
    #[inline(always)]
    pub fn illuminate<R: Real>(&self, position: Triple<R>, normal: Triple<R>) -> Illumination<R> {
        self.illuminate_with(position, normal, |_| None)
    }

    /// The light at a point under shadows. `visibility` gives the share that arrives of each light that has them.
    #[inline(always)]
    pub fn illuminate_with<R: Real>(
        &self,
        position: Triple<R>,
        normal: Triple<R>,
        visibility: impl Fn(usize) -> Option<R>,
    ) -> Illumination<R> {
        self.illuminate_observed(
            position,
            normal,
            visibility,
            #[inline(always)]
            |_, _, _, _| {},
        )
    }

    /// The light at a point, with each of its terms.
    pub fn report(&self, position: Vec3, normal: Vec3, visibility: impl Fn(usize) -> Option<f32>) -> LitPoint {
        let (position, normal) = (position.to_array().into(), normal.to_array().into());
        let (vector, mut lights) = (|Triple(x, y, z): Triple<f32>| Vec3::new(x, y, z), Vec::new());
        let light = self.illuminate_observed(position, normal, visibility, |direction, color, cosine, highlight| {
            let highlight = highlight.map(|(halfway, cosine, highlight)| (vector(halfway), cosine, highlight));
            lights.push(LightTerm { direction: vector(direction), color: vector(color), cosine, highlight });
        });
        let (normal, ambient) = (vector(self.in_view(position, normal).1), self.lights.ambient.into());
        LitPoint { normal, ambient, lights, diffuse: vector(light.diffuse), specular: vector(light.specular) }
    }

    /// `observe` is given the fields of each [`LightTerm`].
    #[inline(always)]
    fn illuminate_observed<R: Real>(
        &self,
        position: Triple<R>,
        normal: Triple<R>,
        visibility: impl Fn(usize) -> Option<R>,
        mut observe: impl FnMut(Triple<R>, Triple<R>, R, Option<(Triple<R>, R, R)>),
    ) -> Illumination<R> {
        let like = position.0;
        let zero = Triple::constant(like, [0.0; 3]);
        let (position, normal) = self.in_view(position, normal);
        let to_eye = match self.to_eye {
            _ if self.specular <= 0.0 => zero,
            Some(direction) => Triple::constant(like, direction),
            None => zero.minus(position).normalized(),
        };
        let mut light = Illumination { diffuse: Triple::constant(like, self.lights.ambient), specular: zero };
        for direct in &self.lights.direct {
            let (place, mut color) = (Triple::constant(like, direct.place), Triple::constant(like, direct.color));
            if let Some(light) = direct.shadow
                && let Some(share) = visibility(light)
            {
                color = color.scaled(share);
            }
            let towards_light = if direct.is_point { place.minus(position).normalized() } else { place };
            let facing = normal.dot(towards_light).at_least_zero();
            light.diffuse = light.diffuse.plus(color.scaled(facing));
            if self.specular > 0.0 {
                let halfway = towards_light.plus(to_eye).normalized();
                let alignment = normal.dot(halfway).saturated();
                let highlight = facing.if_above(0.0, power(alignment, self.shininess) * self.specular, zero.0);
                light.specular = light.specular.plus(color.scaled(highlight));
                observe(towards_light, color, facing, Some((halfway, alignment, highlight)));
            } else {
                observe(towards_light, color, facing, None);
            }
        }
        light
    }
}

/// The matrix that carries normals as the inverse transpose does, but for their length.
/// It exists for a flattened object too.
pub(crate) fn normal_matrix(matrix: DMat3) -> DMat3 {
    let DMat3 { x_axis: x, y_axis: y, z_axis: z } = matrix;
    let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
    let largest = cofactors.to_cols_array().into_iter().map(f64::abs).fold(f64::MIN_POSITIVE, f64::max);
    let sign = if matrix.determinant() < 0.0 { -1.0 } else { 1.0 };
    cofactors * (sign / largest)
}

/// `base`, from 0 to 1, to the power of so many sixteenths: by squaring, and by square roots for the fraction.
#[inline(always)]
fn power<R: Real>(base: R, sixteenths: u32) -> R {
    let (mut result, mut square, mut root) = (base.constant(1.0), base, base);
    let (mut whole, mut fraction) = (sixteenths / 16, sixteenths % 16);
    while fraction != 0 {
        root = root.square_root();
        if fraction >= 8 {
            result = result * root;
        }
        fraction = fraction * 2 % 16;
    }
    while whole != 0 {
        // Subnormal numbers are slow on many CPUs, and no one can see them.
        square = square.if_above(1e-9, square, base.constant(0.0));
        if whole % 2 == 1 {
            result = result * square;
        }
        (square, whole) = (square * square, whole / 2);
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn power_agrees_with_the_standard_library() {
        for exponent in [0.0f32, 0.5, 1.0, 2.25, 7.0625, 32.0, 200.0] {
            for base in [0.1f32, 0.5, 0.9, 0.99, 1.0] {
                assert!(
                    (power(base, (exponent * 16.0) as u32) - base.powf(exponent)).abs() < 1e-5,
                    "{base}^{exponent}"
                );
            }
        }
    }
}
