//! The lighting model of glTF: a GGX mirror over a matte base, under the direct lights and a built-in environment.

use glam::DMat3;

use super::ObjectLighting;
use crate::base::lanes::{Real, Triple};

/// The material's properties at one point of a surface. Colours are linear.
#[derive(Clone, Copy)]
pub(crate) struct BrdfInputs<R> {
    pub color: Triple<R>,
    pub metallic: R,
    pub roughness: R,
    /// The reflectance head-on, where the surface is not metal. `grazing` is that edge-on.
    pub reflectance: Triple<R>,
    pub grazing: f32,
    /// The share of the environment's light that reaches the point.
    pub ambient_occlusion: R,
}

/// The light that a point of a surface sends to the eye.
pub(crate) struct ReflectedLight<R> {
    /// The light that multiplies the colour of what is neither metal nor clear.
    pub diffuse: Triple<R>,
    pub specular: Triple<R>,
    /// The share of the eye's ray that is not mirrored, where the surface is not metal.
    pub entering: R,
}

/// A photographer's studio that turns with the camera: a bright ceiling, a dark floor and two soft boxes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Environment {
    up: [f32; 3],
    /// The direction and the brightness of each soft box.
    boxes: [([f32; 3], f32); 2],
    /// The mean light that matte surfaces get. `mirrored` is that for mirrors.
    matte: [f32; 3],
    mirrored: [f32; 3],
    /// How much more light a matte surface gets when it faces up.
    slope: f32,
    /// The factor by which the direct lights are multiplied.
    direct_scale: f32,
}

impl Environment {
    /// An environment as bright as a scene's own ambient light, which matte surfaces get evenly.
    pub fn ambient(camera_axes: DMat3, light: [f32; 3]) -> Self {
        let turned = |from: [f64; 3]| (camera_axes * glam::DVec3::from(from).normalize()).as_vec3().to_array();
        let boxes = [(turned([-0.55, 0.55, 0.75]), 3.0), (turned([0.95, 0.2, 0.1]), 1.6)];
        Self { up: turned([0.0, 1.0, 0.25]), boxes, matte: light, mirrored: light, slope: 0.0, direct_scale: 1.0 }
    }

    /// The environment of the default rig, whose direct lights are dimmed to make room for it.
    pub fn studio(camera_axes: DMat3) -> Self {
        Self {
            matte: [0.23, 0.24, 0.26],
            slope: 0.5,
            direct_scale: 0.76,
            ..Self::ambient(camera_axes, [0.56, 0.57, 0.6])
        }
    }

    /// The brightness in a unit direction, blurred as a surface of this squared roughness does. The mean is about 1.
    #[inline(always)]
    fn towards<R: Real>(&self, direction: Triple<R>, blur: R) -> R {
        let height = direction.dot(Triple::constant(blur, self.up));
        let spread = blur * 1.5 + 0.03;
        let mut light = height / (height * height + spread * spread).square_root() * 0.5 + height * 0.12 + 0.8;
        // A box is a cap with a soft rim. It widens and dims, and so keeps its light.
        let width = blur * 0.9 + 0.09;
        let (narrowness, hardness) = (blur.constant(1.0) / width, blur.constant(1.0) / (blur * 8.0 + 0.3).saturated());
        for (from, brightness) in self.boxes {
            let inside = (direction.dot(Triple::constant(blur, from)) - 1.0) * narrowness + 1.0;
            light = light + (inside * hardness).saturated() * narrowness * (brightness * 0.12);
        }
        light
    }
}

impl ObjectLighting<'_> {
    /// The light that a point reflects.
    /// A light of intensity 1 brings a white matte surface that faces it to about 1, as in the other shadings.
    /// `visibility` gives the share that arrives of each light that has shadows.
    #[inline(always)]
    pub fn reflect<R: Real>(
        &self,
        position: Triple<R>,
        normal: Triple<R>,
        brdf_inputs: &BrdfInputs<R>,
        visibility: impl Fn(usize) -> Option<R>,
    ) -> ReflectedLight<R> {
        /// The least roughness. A direct light has no size, so a perfect mirror would not show it.
        const SMOOTHEST: f32 = 0.06;

        let (&BrdfInputs { color, metallic, roughness, reflectance, grazing, ambient_occlusion }, like) =
            (brdf_inputs, position.0);
        let (zero, one, environment) = (Triple::constant(like, [0.0; 3]), like.constant(1.0), &self.lights.environment);
        let (position, normal) = self.in_view(position, normal);
        let to_eye = match self.to_eye {
            Some(direction) => Triple::constant(like, direction),
            None => zero.minus(position).normalized(),
        };
        let head_on = reflectance.plus(color.minus(reflectance).scaled(metallic));
        let edge_on = metallic * (1.0 - grazing) + grazing;
        let brightest = reflectance.0.larger(reflectance.1).larger(reflectance.2);
        let (viewing, alpha) = (normal.dot(to_eye), roughness.larger(like.constant(SMOOTHEST)).squared());
        let alpha_squared = alpha.squared();
        let eye_masking = masking(viewing.saturated(), alpha_squared);

        let (mut diffuse, mut mirrored, mut mirrored_edge_on) = (zero, zero, zero);
        for direct in &self.lights.direct {
            let place = Triple::constant(like, direct.place);
            let towards_light = if direct.is_point { place.minus(position).normalized() } else { place };
            let facing = normal.dot(towards_light).saturated();
            let mut amount = facing * environment.direct_scale;
            if let Some(light) = direct.shadow
                && let Some(share) = visibility(light)
            {
                amount = amount * share;
            }
            // The squared cosines of the halfway vector with the eye and with the normal.
            let halfway = (towards_light.dot(to_eye) * 0.5 + 0.5).larger(like.constant(1e-6));
            let alignment = ((facing + viewing).at_least_zero().squared() * 0.25 / halfway).saturated();
            let spread = (one - alignment + alignment * alpha_squared).squared();
            let lobe = alpha_squared / (spread * eye_masking * masking(facing, alpha_squared)) * amount;
            let (rise, light) = (fresnel(halfway.square_root()), Triple::constant(like, direct.color));
            let entering = one - brightest - (like.constant(grazing) - brightest) * rise;
            diffuse = diffuse.plus(light.scaled(amount * entering));
            mirrored = mirrored.plus(light.scaled(lobe - lobe * rise));
            mirrored_edge_on = mirrored_edge_on.plus(light.scaled(lobe * rise));
        }

        // Facets of a rough surface are seldom seen edge-on.
        let rise = fresnel(viewing.saturated()) * (one - roughness);
        let entering = one - brightest - (like.constant(grazing) - brightest) * rise;
        let ray = normal.scaled(viewing * 2.0).minus(to_eye);
        let ray = ray.plus(normal.minus(ray).scaled(alpha)).normalized();
        // They also shade each other.
        let unshaded = ambient_occlusion * (one - alpha * 0.35);
        let surroundings =
            Triple::constant(like, environment.mirrored).scaled(environment.towards(ray, alpha) * unshaded);
        let sky = normal.dot(Triple::constant(like, environment.up)) * environment.slope + 1.0;
        let mirrored = mirrored.plus(surroundings.scaled(one - rise));
        let mirrored_edge_on = mirrored_edge_on.plus(surroundings.scaled(rise));
        ReflectedLight {
            diffuse: diffuse.plus(Triple::constant(like, environment.matte).scaled(sky * ambient_occlusion * entering)),
            specular: mirrored.times(head_on).plus(mirrored_edge_on.scaled(edge_on)),
            entering,
        }
    }
}

/// How far Schlick's reflectance has risen from its value head-on to that edge-on.
#[inline(always)]
fn fresnel<R: Real>(cosine: R) -> R {
    let away = cosine.constant(1.0) - cosine;
    // The bound keeps the fifth power from being subnormal, which is slow.
    let away = away.larger(away.constant(1e-4));
    away.squared().squared() * away
}

/// One direction's factor in the divisor of Smith's visibility.
#[inline(always)]
fn masking<R: Real>(cosine: R, alpha_squared: R) -> R {
    cosine + (alpha_squared + (cosine.constant(1.0) - alpha_squared) * cosine.squared()).square_root()
}
