//! The general fragment stage: any surface, one sample at a time.

use glam::{Vec2, Vec3, Vec4};

use super::band::Band;
use super::ramp::{Ramp, Run, interpolate};
use crate::base::color::Color;
use crate::geometry::{Illumination, Phong, Varyings};

use crate::scene::Texture;
use crate::scene::mesh::AlphaMode;
use crate::scene::shader::{Fragment, FragmentShader};

/// How the fragments of a filled object get their colour.
#[derive(Clone, Copy)]
pub(crate) struct Surface<'a> {
    pub texture: Option<&'a Texture>,
    /// Whether the texture is laid on just once, so that its far edge must not seep in at the near one.
    pub clamps: bool,
    pub shader: Option<&'a dyn FragmentShader>,
    pub alpha: AlphaMode,
    pub opacity: f32,
    pub time: f64,

    /// A corner's position, times `unit` and plus `origin`, is in the object's own units.
    pub unit: f32,
    pub origin: Vec3,
}

/// The piece of a surface that is being drawn: a triangle, or one span of a polygon.
pub(crate) struct Patch<'a> {
    pub ramp: Ramp,
    pub corners: [Corner; 3],
    /// The change in the corners' weights from one sample to the next.
    pub across: [f32; 3],
    pub up: [f32; 3],
    pub light: PatchLight<'a>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Corner {
    pub varyings: Varyings,
    pub normal: Vec3,
    /// For [`PatchLight::Interpolated`].
    pub diffuse: Vec3,
    pub specular: Vec3,
}

pub(crate) enum PatchLight<'a> {
    /// It is unlit, or its corners' colours are lit already.
    None,
    /// The corners carry the light, for a colour that only the fragments know.
    Interpolated {
        gamma: bool,
    },
    PerFragment(Phong<'a>),
}

impl Corner {
    /// The corner at these shares of the second and third of `corners`.
    pub fn between(corners: &[Self; 3], shares: [f32; 2]) -> Self {
        let vector = |pick: fn(&Self) -> Vec3| interpolate(corners.each_ref().map(pick), shares);
        let varyings = Varyings {
            color: interpolate(corners.map(|corner| corner.varyings.color), shares),
            position: vector(|corner| corner.varyings.position),
            uv: interpolate(corners.map(|corner| corner.varyings.uv), shares),
        };
        Self {
            varyings,
            normal: vector(|c| c.normal),
            diffuse: vector(|c| c.diffuse),
            specular: vector(|c| c.specular),
        }
    }
}

impl Patch<'_> {
    pub fn colors(&self) -> [Vec4; 3] {
        self.each(|corner| corner.varyings.color)
    }

    #[inline(always)]
    fn each<T>(&self, pick: impl Fn(&Corner) -> T) -> [T; 3] {
        [pick(&self.corners[0]), pick(&self.corners[1]), pick(&self.corners[2])]
    }
}

impl Surface<'_> {
    /// Whether a fragment's colour is just that of the corners, interpolated.
    pub fn is_plain(&self) -> bool {
        self.texture.is_none() && self.shader.is_none()
    }

    pub fn draw_run(&self, band: &mut Band, patch: &Patch, run: Run) {
        let first = band.index(run.span.start, run.span.y);
        for step in 0..run.span.end - run.span.start {
            let weights = run.weights(step as f32);
            self.draw_sample(band, patch, first + step as usize, weights, run.depth(&patch.ramp, step as f32, weights));
        }
    }

    #[inline]
    pub fn draw_sample(&self, band: &mut Band, patch: &Patch, index: usize, weights: [f32; 3], depth: Option<f32>) {
        if !depth.is_some_and(|depth| band.hides(index, depth)) {
            band.write(index, depth, self.shade(patch, weights));
        }
    }

    /// The corners' colour, times the texture, through the object's shader, and lit.
    #[inline]
    pub fn shade(&self, patch: &Patch, weights: [f32; 3]) -> Vec4 {
        let (shares, scale) = patch.ramp.shares(weights);
        let uvs = patch.each(|corner| corner.varyings.uv);
        let uv = interpolate(uvs, shares);
        let fragment = |color: Color| Fragment {
            position: interpolate(patch.each(|corner| corner.varyings.position), shares).to_array(),
            normal: interpolate(patch.each(|corner| corner.normal), shares).to_array(),
            uv: uv.to_array(),
            color,
            time: self.time,
        };

        let mut color = interpolate(patch.colors(), shares);
        if let Some(texture) = self.texture {
            let pull = |corner: usize| (uvs[corner] - uv) * (patch.ramp.q[corner] * scale);
            let change = |[a, b, c]: [f32; 3]| -> Vec2 { pull(0) * a + pull(1) * b + pull(2) * c };
            color *= texture.sample(uv, change(patch.across), change(patch.up), self.clamps);
        }
        color.w = match self.alpha {
            AlphaMode::Opaque => 1.0,
            AlphaMode::Mask(cutoff) => f32::from(color.w >= cutoff),
            AlphaMode::Blend => color.w,
        };
        let mut color = Color::from_vec4(color);
        if let Some(shader) = self.shader {
            let mut fragment = fragment(color);
            fragment.position = (Vec3::from_array(fragment.position) * self.unit + self.origin).to_array();
            fragment.normal = Vec3::from_array(fragment.normal).normalize_or_zero().to_array();
            color = shader.shade(fragment).held();
        }
        color = match &patch.light {
            PatchLight::None => color,
            PatchLight::PerFragment(phong) => phong.shade(fragment(color)),
            PatchLight::Interpolated { gamma } => {
                let diffuse = interpolate(patch.each(|corner| corner.diffuse), shares).to_array().into();
                let specular = interpolate(patch.each(|corner| corner.specular), shares).to_array().into();
                Illumination { diffuse, specular }.on_color(color, *gamma)
            }
        };
        color.with_alpha(color.a * self.opacity).to_vec4()
    }
}
