//! The paints of a drawing that are worked out for each sample.

use std::ops::Range;

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use glam::{DAffine2, DVec2, Vec2, Vec4};

use super::gradient::gradient_at;
use super::patch::PatchAttributes;
use crate::scene::Texture;
use crate::scene::drawing::Gradient;
use crate::scene::shader::batch::{Channel, Channels, Fragments};

/// A gradient, or any paint under the object's texture or shader.
pub(crate) struct PerSamplePaint<'a> {
    pub gradient: Option<&'a Gradient>,
    /// The colour that is used where there is no gradient.
    pub color: Vec4,
    pub to_drawing: DAffine2,
    pub size: DVec2,
}

impl PerSamplePaint<'_> {
    /// The patch whose first two weights are x and y.
    pub fn patch() -> PatchAttributes {
        PatchAttributes { across: [1.0, 0.0, 0.0], up: [0.0, 1.0, 0.0], ..PatchAttributes::default() }
    }

    /// Works out `channels` for some fragments, as [`PatchAttributes::interpolate`] does.
    #[inline(always)]
    pub(super) fn interpolate<S: Simd>(
        &self,
        simd: S,
        ([x, y, _], which): (&[Channel; 3], Range<usize>),
        (channels, fragments): (Channels, &mut Fragments),
        (texture, footprints): (Option<&Texture>, &mut Channel),
        spacing: f32,
    ) {
        let to_uv = |step: DVec2| (step / self.size * DVec2::new(1.0, -1.0)).as_vec2();
        for index in which.clone() {
            let point = self.to_drawing.transform_point2(DVec2::new(x.0[index].into(), y.0[index].into()));
            let color = self.gradient.map_or(self.color, |gradient| gradient_at(gradient, point));
            fragments.set(Channels::COLOR, index, color.to_array());
            if channels != Channels::default() {
                fragments.set(Channels::POSITION, index, point.extend(0.0).as_vec3().to_array());
                fragments.set(Channels::UV, index, (to_uv(point) + Vec2::Y).to_array());
                fragments.set(Channels::NORMAL, index, [0.0, 0.0, 1.0]);
            }
        }
        if let Some(texture) = texture {
            let step = |axis: DVec2| (to_uv(axis) * spacing).to_array().map(|change| f32x8::splat(simd, change));
            footprints.0[which].fill(texture.footprint(step(self.to_drawing.x_axis), step(self.to_drawing.y_axis))[0]);
        }
    }
}
