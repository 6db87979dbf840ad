//! An opacity map, merged with the colour map into one texture.

use glam::{UVec2, Vec2};

use super::library::{ImageChannel, TextureMap, UvPlacement};
use crate::base::error::Result;
use crate::load::image::{DecodedImage, TexelBudget};

/// The longest side of a merged texture, unless one of its images is larger.
const SIDE: u32 = 4096;

/// The placement of the merged texture.
///
/// If the maps are placed differently, the texture covers u and v from 0 to 1, and at least one copy of each map.
pub(super) fn placement(color: Option<&TextureMap>, opacity: &TextureMap) -> UvPlacement {
    let (own, other) = (opacity.placement, color.unwrap_or(opacity).placement);
    if own == other {
        return own;
    }
    let least = |scale: Vec2| Vec2::select(scale.cmpeq(Vec2::ZERO), Vec2::ONE, scale.abs()).min(Vec2::ONE);
    UvPlacement { offset: Vec2::ZERO, scale: least(own.scale).min(least(other.scale)), clamp: own.clamp && other.clamp }
}

pub(super) fn merged(
    color: Option<(&DecodedImage, &TextureMap)>,
    (mask, map): (&DecodedImage, &TextureMap),
    budget: &mut TexelBudget,
) -> Result<DecodedImage> {
    let whole = placement(color.map(|color| color.1), map);
    let (width, height) = mask.size_with(color.map(|color| color.0));
    let Some((color, color_map)) = color.filter(|color| color.1.placement != map.placement) else {
        budget.spend(width, height)?;
        return Ok(opacities(mask, map).as_opacity_of(color.map(|color| color.0)));
    };
    let needed = |image: &DecodedImage, map: &TextureMap| {
        (UVec2::new(image.width, image.height).as_vec2() * map.placement.scale.abs() / whole.scale).as_uvec2()
    };
    let own = UVec2::new(width, height);
    let size = needed(color, color_map).max(needed(mask, map)).clamp(own, own.max(UVec2::splat(SIDE)));
    budget.spend(size.x, size.y)?;
    let mask = opacities(mask, map);
    let pixel = |x: u32, y: u32| {
        let uv = (UVec2::new(x, size.y - 1 - y).as_vec2() + 0.5) / size.as_vec2() / whole.scale;
        let [r, g, b, _] = nearest(color, color_map.placement, uv);
        [r, g, b, nearest(&mask, map.placement, uv)[3]]
    };
    let pixels = (0..size.y).flat_map(|y| (0..size.x).map(move |x| pixel(x, y))).collect();
    Ok(DecodedImage { width: size.x, height: size.y, pixels })
}

/// An image whose every channel holds the opacity that `map` takes from `image`.
fn opacities(image: &DecodedImage, map: &TextureMap) -> DecodedImage {
    let has_alpha = image.has_alpha();
    let channel = map.channel.unwrap_or(if has_alpha { ImageChannel::Matte } else { ImageChannel::Luminance });
    let opacity = |&[r, g, b, a]: &[u8; 4]| {
        let level = match channel {
            ImageChannel::Red => r,
            ImageChannel::Green => g,
            ImageChannel::Blue => b,
            ImageChannel::Matte if has_alpha => a,
            // Rec. 709's weights, in 256ths.
            _ => ((54 * u32::from(r) + 183 * u32::from(g) + 19 * u32::from(b) + 128) >> 8) as u8,
        };
        [(f32::from(level) * map.gain + 255.0 * map.base + 0.5) as u8; 4]
    };
    DecodedImage { width: image.width, height: image.height, pixels: image.pixels.iter().map(opacity).collect() }
}

fn nearest(image: &DecodedImage, placement: UvPlacement, uv: Vec2) -> [u8; 4] {
    let (place, size) = (uv * placement.scale + placement.offset, UVec2::new(image.width, image.height));
    let place = if placement.clamp { place } else { place - place.floor() };
    let texel = (place * size.as_vec2()).as_uvec2().min(size - 1);
    image.pixels[((size.y - 1 - texel.y) * size.x + texel.x) as usize]
}
