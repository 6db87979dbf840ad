//! Fragments as the pipeline shades them: many at once, one channel after another.

use std::ops::{BitAnd, BitOr};

use fearless_simd::prelude::*;
use fearless_simd::{Level, SimdElement, f32x16};

use super::{Fragment, FragmentShader};
use crate::base::color::Color;
use crate::base::error::Error;
use crate::base::lanes::{LANES, Triple, set_bits};

/// A batch is shaded once it has this many fragments. Its channels then still fit the fastest cache.
pub(crate) const BATCH: usize = 256;

/// The length of a channel: a full batch, a small triangle, and a vector that runs past the last fragment.
pub(crate) const CHANNEL_CAPACITY: usize = BATCH + 5 * LANES;

/// A set of a fragment's channels, as a bit mask. The constants are channel indices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Channels(u32);

impl Channels {
    pub const COLOR: usize = 0;
    pub const ALPHA: usize = 3;
    pub const POSITION: usize = 4;
    pub const UV: usize = 7;
    pub const NORMAL: usize = 9;
    /// The diffuse light interpolated from the vertices, for a colour that only the fragments know.
    pub const DIFFUSE: usize = 12;
    pub const SPECULAR: usize = 15;
    /// The tangent and its handedness. A surface with tangents is lit per fragment, so the light's channels are free.
    pub const TANGENT: usize = Self::DIFFUSE;
    pub const SECOND_UV: usize = 18;
    pub const COUNT: usize = 20;

    /// The set of `count` channels from `first` on.
    pub const fn of(first: usize, count: usize) -> Self {
        Self(((1 << count) - 1) << first)
    }

    pub fn when(self, wanted: bool) -> Self {
        if wanted { self } else { Self::default() }
    }

    #[inline(always)]
    pub fn has(self, channel: usize) -> bool {
        self.0 >> channel & 1 == 1
    }

    #[inline(always)]
    pub fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    #[inline(always)]
    pub fn iter(self) -> impl Iterator<Item = usize> {
        set_bits(self.0.into())
    }
}

impl BitAnd for Channels {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Channels {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// One number for each fragment of a batch.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Channel<T = f32>(pub [T; CHANNEL_CAPACITY]);

impl<T: Copy + Default> Default for Channel<T> {
    fn default() -> Self {
        Self([T::default(); CHANNEL_CAPACITY])
    }
}

impl<T: SimdElement> Channel<T> {
    #[inline(always)]
    pub fn load<S: Simd, V: SimdBase<S, Element = T>>(&self, simd: S, first: usize) -> V {
        V::from_slice(simd, &self.0[first..first + V::LEN])
    }

    #[inline(always)]
    pub fn store<S: Simd, V: SimdBase<S, Element = T>>(&mut self, first: usize, values: V) {
        values.store_slice(&mut self.0[first..first + V::LEN]);
    }

    /// Fills the rest of the last vector with the last of `count` values, so that no lane holds a stale one.
    pub fn repeat_last(&mut self, count: usize) {
        if let Some(&last) = self.0[..count].last() {
            self.0[count..count.next_multiple_of(LANES)].fill(last);
        }
    }
}

/// A batch of fragments, by channel. Values beyond `count`, or in a channel that no stage asked for, mean nothing.
#[derive(Default)]
pub(crate) struct Fragments {
    pub count: usize,
    pub channels: [Channel; Channels::COUNT],
}

impl Fragments {
    /// The index of the first fragment of each SIMD vector.
    #[inline(always)]
    pub fn vectors(&self) -> impl Iterator<Item = usize> + use<> {
        (0..self.count.div_ceil(LANES)).map(|vector| vector * LANES)
    }

    #[inline(always)]
    pub fn triple<S: Simd>(&self, simd: S, channel: usize, first: usize) -> Triple<f32x16<S>> {
        triple(simd, &self.channels[channel..], first)
    }

    #[inline(always)]
    pub fn set_triple<S: Simd>(&mut self, channel: usize, first: usize, values: Triple<f32x16<S>>) {
        self.channels[channel].store(first, values.0);
        self.channels[channel + 1].store(first, values.1);
        self.channels[channel + 2].store(first, values.2);
    }

    /// Reads `N` consecutive channels of one fragment.
    #[inline(always)]
    pub fn get<const N: usize>(&self, channel: usize, fragment: usize) -> [f32; N] {
        std::array::from_fn(|offset| self.channels[channel + offset].0[fragment])
    }

    #[inline(always)]
    pub fn set<const N: usize>(&mut self, channel: usize, fragment: usize, values: [f32; N]) {
        for (channel, value) in self.channels[channel..].iter_mut().zip(values) {
            channel.0[fragment] = value;
        }
    }
}

/// Loads a SIMD vector from each of the first three `channels`.
#[inline(always)]
pub(crate) fn triple<S: Simd>(simd: S, channels: &[Channel], first: usize) -> Triple<f32x16<S>> {
    Triple(channels[0].load(simd, first), channels[1].load(simd, first), channels[2].load(simd, first))
}

/// A fragment shader that colours a whole batch.
pub(crate) trait BatchShader: Send + Sync {
    /// Replaces each colour with one whose channels lie within 0 to 1.
    fn shade(&self, level: Level, fragments: &mut Fragments, time: f64, memory: &mut ShaderMemory);

    /// The channels that the shader reads, besides the colour.
    fn reads(&self) -> Channels;

    /// Whether it takes derivatives, for which it needs [`ShaderMemory::neighbours`].
    fn needs_neighbours(&self) -> bool {
        false
    }

    fn is_animated(&self) -> bool;

    #[cfg(feature = "glsl")]
    fn as_glsl(&self) -> Option<&super::pass::ShaderPass> {
        None
    }
}

/// What one thread keeps for its shaders.
#[derive(Default)]
pub(crate) struct ShaderMemory {
    /// The rows of expressions.
    pub registers: Vec<Vec<f64>>,
    #[cfg(feature = "files")]
    pub machine: crate::evaluator::Machine,
    /// The fragments as they would be one sample across, and one up.
    pub neighbours: Option<Box<[Fragments; 2]>>,
    /// Why a shader could not finish a batch. The frame then fails.
    pub failure: Option<Error>,
}

/// A user's shader, called for one fragment after another.
pub(crate) struct PerFragmentShader<S>(pub S);

impl<S: FragmentShader> BatchShader for PerFragmentShader<S> {
    fn shade(&self, _: Level, fragments: &mut Fragments, time: f64, _: &mut ShaderMemory) {
        for index in 0..fragments.count {
            let [r, g, b, a] = fragments.get(Channels::COLOR, index);
            let color = self.0.shade(Fragment {
                position: fragments.get(Channels::POSITION, index),
                normal: fragments.get(Channels::NORMAL, index),
                uv: fragments.get(Channels::UV, index),
                color: Color { r, g, b, a },
                time,
            });
            fragments.set(Channels::COLOR, index, color.clamped().to_vec4().to_array());
        }
    }

    fn reads(&self) -> Channels {
        Channels::of(Channels::POSITION, 3) | Channels::of(Channels::UV, 2) | Channels::of(Channels::NORMAL, 3)
    }

    fn is_animated(&self) -> bool {
        self.0.is_animated()
    }
}
