//! The physically based parameters of a glTF material and its extensions.

use std::ops::Range;

use super::document::{Material, TextureInfo};
use crate::base::color::Color;
use crate::scene::mesh::{AlphaMode, MaterialFactors, PhysicalMaterial};
use crate::scene::texture::MapSlot;

/// A texture, the channels to take from it, and the slot that the first channel goes to.
pub(super) type MapChannels<'a> = (&'a TextureInfo, Range<usize>, usize);

pub(super) fn alpha_mode(json: &Material) -> AlphaMode {
    match &*json.alpha_mode {
        "BLEND" => AlphaMode::Blend,
        "MASK" => AlphaMode::Mask(json.alpha_cutoff.unwrap_or(0.5)),
        _ => AlphaMode::Opaque,
    }
}

/// The material's parameters, without its maps.
pub(super) fn read(json: &Material) -> PhysicalMaterial {
    let unlit = json.extensions.unlit.is_some();
    PhysicalMaterial {
        color: from_linear(json.pbr().color()),
        alpha: alpha_mode(json),
        unlit,
        factors: if unlit { MaterialFactors::default() } else { factors(json) },
        maps: Vec::new(),
        is_emissive_only: false,
        needs_own_sampler: false,
        is_default: false,
    }
}

/// The texture maps that the material needs.
pub(super) fn maps<'a>(json: &'a Material, physical: &PhysicalMaterial) -> Vec<MapChannels<'a>> {
    let (extensions, pbr) = (&json.extensions, json.pbr());
    let PhysicalMaterial { alpha, unlit, factors, .. } = *physical;
    let mut maps = vec![(&pbr.texture, 0..if alpha == AlphaMode::Opaque { 3 } else { 4 }, MapSlot::COLOR)];
    if !unlit {
        maps.extend([
            (&json.normal_texture, 0..3, MapSlot::NORMAL),
            (&json.occlusion_texture, 0..1, MapSlot::OCCLUSION),
        ]);
        maps.extend(if factors.has_glossiness {
            [
                (&pbr.specular_glossiness_texture, 0..3, MapSlot::SPECULAR),
                (&pbr.specular_glossiness_texture, 3..4, MapSlot::ROUGHNESS),
            ]
        } else {
            [
                (&pbr.metallic_roughness_texture, 1..2, MapSlot::ROUGHNESS),
                (&pbr.metallic_roughness_texture, 2..3, MapSlot::METALLIC),
            ]
        });
    }
    if factors.emission != [0.0; 3] {
        maps.push((&json.emissive_texture, 0..3, MapSlot::EMISSION));
    }
    if factors.transmission > 0.0 {
        maps.push((&extensions.transmission.transmission_texture, 0..1, MapSlot::TRANSMISSION));
    }
    maps.into_iter().filter_map(|(used, channels, slot)| Some((used.as_ref()?, channels, slot))).collect()
}

fn factors(json: &Material) -> MaterialFactors {
    /// An upper bound for factors: far beyond white, and far from overflowing.
    const BRIGHTEST: f32 = 1e6;
    let (extensions, pbr) = (&json.extensions, json.pbr());
    let fraction = |value: Option<f32>| value.unwrap_or(1.0).clamp(0.0, 1.0);
    let strength = extensions.emissive_strength.emissive_strength.unwrap_or(1.0).clamp(0.0, BRIGHTEST);
    let common = MaterialFactors {
        emission: json.emissive_factor.map(|factor| factor.clamp(0.0, BRIGHTEST) * strength),
        normal_scale: json.normal_texture.as_ref().and_then(|map| map.scale).unwrap_or(1.0),
        occlusion_strength: fraction(json.occlusion_texture.as_ref().and_then(|map| map.strength)),
        transmission: extensions.transmission.transmission_factor.clamp(0.0, 1.0),
        ..MaterialFactors::default()
    };
    if extensions.specular_glossiness.is_some() {
        let reflectance = [0, 1, 2].map(|channel| fraction(pbr.specular_factor.get(channel).copied()));
        return MaterialFactors {
            roughness: 1.0 - fraction(pbr.glossiness_factor),
            has_glossiness: true,
            reflectance,
            ..common
        };
    }
    let (index, specular) = (extensions.ior.ior.unwrap_or(1.5).clamp(0.0, BRIGHTEST), &extensions.specular);
    let (amplitude, grazing) = ((index - 1.0) / (index + 1.0), fraction(specular.specular_factor));
    let tint =
        |channel: usize| specular.specular_color_factor.get(channel).copied().unwrap_or(1.0).clamp(0.0, BRIGHTEST);
    MaterialFactors {
        metallic: fraction(pbr.metallic_factor),
        roughness: fraction(pbr.roughness_factor),
        reflectance: [0, 1, 2].map(|channel| (amplitude * amplitude * tint(channel)).min(1.0) * grazing),
        grazing,
        ..common
    }
}

/// The sRGB colour for linear red, green, blue and alpha.
pub(super) fn from_linear(channels: [f32; 4]) -> Color {
    let [r, g, b, a] = channels.map(|value| if value > 0.0 { value.min(1.0) } else { 0.0 });
    let [r, g, b] = [r, g, b].map(|linear| match linear {
        ..=0.003_130_8 => 12.92 * linear,
        1.0 => 1.0,
        _ => 1.055 * libm::powf(linear, 1.0 / 2.4) - 0.055,
    });
    Color { r, g, b, a }
}
