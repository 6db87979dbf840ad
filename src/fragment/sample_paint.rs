//! The paints of a drawing that are worked out for each sample.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x8};
use glam::{DAffine2, DVec2, Vec2, Vec4};

use super::gradient::{gradient_at, mapped};
use super::patch::PatchAttributes;
use crate::base::simd::dispatch;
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
        self.set_colors(simd.level(), [x, y], which.clone(), fragments);
        for index in if channels == Channels::default() { 0..0 } else { which.clone() } {
            let point = self.to_drawing.transform_point2(DVec2::new(x.0[index].into(), y.0[index].into()));
            fragments.set(Channels::POSITION, index, point.extend(0.0).as_vec3().to_array());
            fragments.set(Channels::UV, index, (to_uv(point) + Vec2::Y).to_array());
            fragments.set(Channels::NORMAL, index, [0.0, 0.0, 1.0]);
        }
        if let Some(texture) = texture {
            let step = |axis: DVec2| (to_uv(axis) * spacing).to_array().map(|change| f32x8::splat(simd, change));
            footprints.0[which].fill(texture.footprint(step(self.to_drawing.x_axis), step(self.to_drawing.y_axis))[0]);
        }
    }

    /// Sets the colours of some fragments, and may overwrite those of later ones.
    #[inline(never)]
    fn set_colors(&self, level: Level, [x, y]: [&Channel; 2], which: Range<usize>, fragments: &mut Fragments) {
        let channels = &mut fragments.channels[Channels::COLOR..][..4];
        let Some(gradient) = self.gradient else {
            return channels
                .iter_mut()
                .zip(self.color.to_array())
                .for_each(|(it, value)| it.0[which.clone()].fill(value));
        };
        dispatch!(level, simd => for first in which.step_by(8) {
            let points = mapped(&self.to_drawing, [x.load(simd, first), y.load(simd, first)]);
            for (channel, values) in channels.iter_mut().zip(gradient_at(gradient, points)) {
                channel.store(first, values);
            }
        });
    }
}
