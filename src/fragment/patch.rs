//! Interpolating attributes from three corners to the fragments between them.

use std::ops::Range;

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use glam::Vec4;

use super::interpolation::{DepthInterpolator, between, interpolate};
use super::shadowing::{ShadowAttributes, ShadowChannels};
use crate::base::lanes::{Floats, Real, widest};
use crate::scene::Texture;
use crate::scene::shader::batch::{Channel, Channels, Fragments};

/// The attributes at the corners of a patch: the triangle, or the one span of a polygon, that is being drawn.
#[derive(Clone, Copy, Default)]
pub(crate) struct PatchAttributes {
    pub interpolator: DepthInterpolator,
    /// Each channel at the three corners. Only the channels that the material reads need be set.
    pub corners: [[f32; 3]; Channels::COUNT],
    /// The change in the corners' weights from one sample to the next.
    pub across: [f32; 3],
    pub up: [f32; 3],
    /// The attributes for shadows, which are set only where shadows fall.
    pub shadow: ShadowAttributes,
}

impl PatchAttributes {
    /// Sets `N` channels at each corner.
    #[inline(always)]
    pub fn set<const N: usize>(&mut self, channel: usize, [a, b, c]: [impl Into<[f32; N]>; 3]) {
        let (a, b, c) = (a.into(), b.into(), c.into());
        for offset in 0..N {
            self.corners[channel + offset] = [a[offset], b[offset], c[offset]];
        }
    }

    pub fn colors(&self) -> [Vec4; 3] {
        [0, 1, 2].map(|corner| Vec4::from_array([0, 1, 2, 3].map(|channel| self.corners[channel][corner])))
    }

    /// Shrinks the patch to a clipped piece, whose corners are given as shares of the present second and third corner.
    pub fn cut_to(&mut self, piece: [[f32; 2]; 3]) {
        for corners in self.corners.iter_mut().chain(&mut self.shadow.in_shadow) {
            *corners = piece.map(|shares| interpolate(*corners, shares));
        }
    }

    /// Works out `channels` for some fragments from their weights, and for a texture their footprints.
    /// Neighbours lie `spacing` samples apart.
    #[inline(always)]
    pub(super) fn interpolate<S: Simd>(
        &self,
        simd: S,
        weights: (&[Channel; 3], Range<usize>),
        values: (Channels, &mut Fragments),
        footprints: (Option<&Texture>, &mut Channel),
        spacing: f32,
    ) {
        widest!(self.interpolate_vectors::<S>(simd, weights, values, footprints, spacing));
    }

    #[inline(always)]
    fn interpolate_vectors<S: Simd, F: Floats<S>>(
        &self,
        simd: S,
        ([a, b, c], which): (&[Channel; 3], Range<usize>),
        (channels, fragments): (Channels, &mut Fragments),
        (texture, footprints): (Option<&Texture>, &mut Channel),
        spacing: f32,
    ) {
        for first in which.step_by(F::LEN) {
            let (shares, scale) =
                self.interpolator.shares::<F>([a.load(simd, first), b.load(simd, first), c.load(simd, first)]);
            for channel in channels.iter() {
                fragments.channels[channel].store(first, self.at(channel, shares));
            }
            if let Some(texture) = texture {
                let (u, v) = (self.changes(Channels::UV, shares, scale), self.changes(Channels::UV + 1, shares, scale));
                footprints.store(first, texture.footprint([u[0], v[0]], [u[1], v[1]]) * (spacing * spacing));
            }
        }
    }

    /// Interpolates what shadows need for some fragments. `channels` are those that the material reads.
    #[inline(always)]
    pub(super) fn interpolate_shadow<S: Simd>(
        &self,
        simd: S,
        (weights, which): (&[Channel; 3], Range<usize>),
        (channels, output): (Channels, &mut ShadowChannels),
    ) {
        for first in which.step_by(8) {
            self.store_facet(simd, output, first);
            if !channels.has(Channels::DIFFUSE) {
                continue;
            }
            let (shares, _) = self.shares(simd, weights, first);
            for (offset, (channel, &corners)) in output.in_shadow.iter_mut().zip(&self.shadow.in_shadow).enumerate() {
                if channels.has(Channels::DIFFUSE + offset) {
                    channel.store(first, between(corners, shares));
                }
            }
        }
    }

    /// Interpolates only what it takes to look up shadows.
    #[inline(always)]
    pub(super) fn interpolate_positions<S: Simd>(
        &self,
        simd: S,
        (weights, which): (&[Channel; 3], Range<usize>),
        (channels, fragments): (Channels, &mut Fragments),
        output: &mut ShadowChannels,
    ) {
        for first in which.step_by(8) {
            self.store_facet(simd, output, first);
            let (shares, _) = self.shares(simd, weights, first);
            self.store_three(Channels::POSITION, shares, fragments, first);
            if channels.has(Channels::NORMAL) {
                self.store_three(Channels::NORMAL, shares, fragments, first);
            }
        }
    }

    /// Interpolates only what it takes to darken colours that are lit already.
    #[inline(always)]
    pub(super) fn interpolate_colors<S: Simd>(
        &self,
        simd: S,
        (weights, which): (&[Channel; 3], Range<usize>),
        fragments: &mut Fragments,
        output: &mut ShadowChannels,
    ) {
        for first in which.step_by(8) {
            let (shares, _) = self.shares(simd, weights, first);
            self.store_three(Channels::COLOR, shares, fragments, first);
            self.store_three(Channels::DIFFUSE, shares, fragments, first);
            for channel in 0..3 {
                output.in_shadow[channel].store(first, between(self.shadow.in_shadow[channel], shares));
            }
        }
    }

    /// The [`DepthInterpolator::shares`] of eight fragments from `first` on.
    #[inline(always)]
    pub(super) fn shares<S: Simd>(&self, simd: S, [a, b, c]: &[Channel; 3], first: usize) -> ([f32x8<S>; 2], f32x8<S>) {
        self.interpolator.shares([a.load(simd, first), b.load(simd, first), c.load(simd, first)])
    }

    #[inline(always)]
    fn store_three<S: Simd>(&self, channel: usize, shares: [f32x8<S>; 2], fragments: &mut Fragments, first: usize) {
        for channel in channel..channel + 3 {
            fragments.channels[channel].store(first, self.at(channel, shares));
        }
    }

    #[inline(always)]
    fn store_facet<S: Simd>(&self, simd: S, output: &mut ShadowChannels, first: usize) {
        for (channel, value) in output.facets.iter_mut().zip(self.shadow.facet.channels()) {
            channel.store(first, f32x8::splat(simd, value));
        }
    }

    #[inline(always)]
    pub(super) fn at<R: Real>(&self, channel: usize, shares: [R; 2]) -> R {
        between(self.corners[channel], shares)
    }

    /// How quickly a channel changes across and up. `shares` and `scale` are those of [`DepthInterpolator::shares`].
    #[inline(always)]
    pub(super) fn changes<R: Real>(&self, channel: usize, shares: [R; 2], scale: R) -> [R; 2] {
        let (value, [a, b, c]) = (self.at(channel, shares), self.corners[channel]);
        let offsets = [value.constant(a) - value, value.constant(b) - value, value.constant(c) - value];
        self.interpolator.changes(offsets, scale, [self.across, self.up])
    }
}
