//! The images that a shader reads, filtered as OpenGL specifies. Row 0 is the bottom one.

use std::sync::{Arc, OnceLock};

use glam::{IVec2, Vec2, Vec4};

use crate::scene::Wrap;

enum Texels {
    Bytes(Vec<[u8; 4]>),
    Floats(Vec<Vec4>),
}

/// A picture or a float buffer. Its mipmaps are made when they are first read.
pub(crate) struct ChannelImage {
    size: IVec2,
    texels: Texels,
    halved: OnceLock<Box<Self>>,
}

impl ChannelImage {
    pub fn of_bytes(size: IVec2, texels: Vec<[u8; 4]>) -> Self {
        Self { size, texels: Texels::Bytes(texels), halved: OnceLock::new() }
    }

    pub fn of_floats(size: IVec2, texels: Vec<Vec4>) -> Self {
        Self { size, texels: Texels::Floats(texels), halved: OnceLock::new() }
    }

    pub fn size(&self) -> IVec2 {
        self.size
    }

    /// A texel that lies within the image.
    #[inline(always)]
    pub fn texel(&self, x: i32, y: i32) -> Vec4 {
        let index = (y * self.size.x + x) as usize;
        match &self.texels {
            Texels::Bytes(texels) => Vec4::from(texels[index].map(f32::from)) / 255.0,
            Texels::Floats(texels) => texels[index],
        }
    }

    /// A mip level, or the last if there are not that many.
    #[inline(always)]
    fn level(&self, level: i32) -> &Self {
        let mut image = self;
        for _ in 0..level.min(self.size.max_element().ilog2() as i32) {
            image = image.halved.get_or_init(|| Box::new(image.halve()));
        }
        image
    }

    #[cold]
    fn halve(&self) -> Self {
        let size = (self.size / 2).max(IVec2::ONE);
        let uv = |index: i32| (IVec2::new(index % size.x, index / size.x).as_vec2() + 0.5) / size.as_vec2();
        Self::of_floats(
            size,
            (0..size.x * size.y).map(|index| self.bilinear(uv(index), IVec2::ZERO, Wrap::Clamp)).collect(),
        )
    }

    /// The texel at or before a place, and how far beyond it that lies. NaN is taken for 0.
    #[inline(always)]
    fn locate(&self, uv: Vec2, shift: f32, offset: IVec2) -> (IVec2, Vec2) {
        const FARTHEST: f32 = 1e9;
        let place = (uv * self.size.as_vec2() - shift).map(|at| if at.abs() < FARTHEST { at } else { 0.0 });
        // This is `floor`, which would be a call where the CPU's baseline has no instruction for it.
        let whole = place.as_ivec2();
        let whole = whole - IVec2::from(whole.as_vec2().cmpgt(place));
        (whole.wrapping_add(offset), place - whole.as_vec2())
    }

    #[inline(always)]
    fn bilinear(&self, uv: Vec2, offset: IVec2, wrap: Wrap) -> Vec4 {
        let (corner, share) = self.locate(uv, 0.5, offset);
        let [left, right] = [0, 1].map(|step| wrapped(wrap, corner.x.wrapping_add(step), self.size.x));
        let [lower, upper] = [0, 1].map(|step| wrapped(wrap, corner.y.wrapping_add(step), self.size.y));
        let row = |y| mix(self.texel(left, y), self.texel(right, y), share.x);
        mix(row(lower), row(upper), share.y)
    }
}

#[inline(always)]
fn mix(a: Vec4, b: Vec4, share: f32) -> Vec4 {
    a + (b - a) * share
}

#[inline(always)]
fn wrapped(wrap: Wrap, at: i32, size: i32) -> i32 {
    match wrap {
        _ if (0..size).contains(&at) => at,
        Wrap::Clamp => at.clamp(0, size - 1),
        Wrap::Repeat => at.rem_euclid(size),
        Wrap::Mirror => size - 1 - (2 * (at.rem_euclid(2 * size) - size) + 1).abs() / 2,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ChannelFilter {
    Nearest,
    Linear,
    Mipmap,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ChannelSampler {
    pub filter: ChannelFilter,
    pub wrap: Wrap,
    /// Whether v = 0 is the top row.
    pub is_flipped: bool,
}

impl ChannelSampler {
    /// Shadertoy's defaults for a picture, and for a buffer.
    pub const PICTURE: Self = Self { filter: ChannelFilter::Mipmap, wrap: Wrap::Repeat, is_flipped: false };
    pub const BUFFER: Self = Self { filter: ChannelFilter::Linear, wrap: Wrap::Clamp, is_flipped: false };
}

#[derive(Clone)]
pub(crate) struct Channel {
    pub image: Arc<ChannelImage>,
    pub sampler: ChannelSampler,
}

impl Channel {
    #[inline(always)]
    pub(super) fn sample(&self, mut uv: Vec2, level: f32, mut offset: IVec2) -> Vec4 {
        let (image, ChannelSampler { filter, wrap, is_flipped }) = (&*self.image, self.sampler);
        if is_flipped {
            (uv.y, offset.y) = (1.0 - uv.y, offset.y.wrapping_neg());
        }
        match filter {
            ChannelFilter::Nearest => {
                let (at, _) = image.locate(uv, 0.0, offset);
                image.texel(wrapped(wrap, at.x, image.size.x), wrapped(wrap, at.y, image.size.y))
            }
            ChannelFilter::Mipmap if level > 0.0 => {
                let level = level.min(32.0);
                let finer = image.level(level as i32);
                let [fine, coarse] = [finer, finer.level(1)].map(|image| image.bilinear(uv, offset, wrap));
                mix(fine, coarse, level - (level as i32) as f32)
            }
            _ => image.bilinear(uv, offset, wrap),
        }
    }

    /// One texel. GLSL leaves one outside the image undefined, so it is 0.
    #[inline(always)]
    pub(super) fn fetch(&self, at: IVec2, level: i32) -> Vec4 {
        let image = self.image.level(level);
        if at.min_element() < 0 || at.cmpge(image.size).any() {
            return Vec4::ZERO;
        }
        image.texel(at.x, if self.sampler.is_flipped { image.size.y - 1 - at.y } else { at.y })
    }
}
