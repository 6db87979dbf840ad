//! How one fragment read its texture.

use glam::{IVec2, Vec2, Vec4};

use crate::scene::TextureFilter;

/// The texture coordinates of one fragment, and the texels that the filter weighed there.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TextureTrace {
    pub uv: Vec2,
    /// The width and height of level 0.
    pub size: IVec2,
    pub filter: TextureFilter,
    /// The distance from the sample to its farther neighbour, in texels of level 0.
    pub footprint: f32,
    /// The level of detail. Its fraction is the weight of the coarser of two mipmaps.
    pub level: f32,
    /// The one or two mipmaps that were read, the finer first.
    pub mipmaps: Vec<MipmapTrace>,
    /// Whether the texels are weighed in linear light, and not as they are stored.
    pub is_linear: bool,
    /// The filtered sRGB colour, with its alpha.
    pub color: Vec4,
}

/// What was read from one mipmap.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct MipmapTrace {
    pub level: i32,
    pub size: IVec2,
    /// The wrapped point, in texels from the bottom left corner.
    pub at: Vec2,
    pub texels: Vec<WeightedTexel>,
}

/// One texel, and its share of the filtered colour.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct WeightedTexel {
    /// The column and the row, from the bottom left.
    pub at: IVec2,
    /// The weight. Those of all a fragment's texels add up to 1.
    pub weight: f32,
    /// The sRGB colour, with its alpha.
    pub color: Vec4,
}

impl TextureTrace {
    /// Every texel that has weight, with its mipmap.
    pub fn texels(&self) -> impl Iterator<Item = (&MipmapTrace, &WeightedTexel)> {
        self.mipmaps.iter().flat_map(|mipmap| mipmap.texels.iter().map(move |texel| (mipmap, texel)))
    }
}

impl MipmapTrace {
    /// Takes the wrapped coordinates with v from the top, and each tap as an index within the level and a weight.
    ///
    /// A texel that several taps read is listed once, and one without weight is left out.
    pub fn new(
        level: i32,
        size: IVec2,
        [u, down]: [f32; 2],
        taps: [(i32, f32); 4],
        color: impl Fn(i32) -> Vec4,
    ) -> Self {
        /// Rounding in the coordinates leaves weights this small, which no colour shows.
        const NEGLIGIBLE: f32 = 1e-4;
        let mut texels: Vec<WeightedTexel> = Vec::new();
        for (index, weight) in taps.into_iter().filter(|tap| tap.1 > NEGLIGIBLE) {
            let at = IVec2::new(index % size.x, size.y - 1 - index / size.x);
            match texels.iter_mut().find(|texel| texel.at == at) {
                Some(texel) => texel.weight += weight,
                None => texels.push(WeightedTexel { at, weight, color: color(index) }),
            }
        }
        texels.sort_by_key(|texel| (texel.at.y, texel.at.x));
        Self { level, size, at: Vec2::new(u, 1.0 - down) * size.as_vec2(), texels }
    }
}
