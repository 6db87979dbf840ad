//! glTF materials, both in full and reduced to one colour and one texture.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::buffers::Buffers;
use super::document::{self, JsonUint, TextureInfo};
use super::physical;
use super::stacks::{MapGroups, TextureStacks};
use super::textures::{ImageLoader, TextureRequest, UvMapping};
use crate::base::error::Result;
use crate::load::files::FileReader;
use crate::load::image;
use crate::scene::mesh::{AlphaMode, Material, PhysicalMaterial};
use crate::scene::texture::{ImageSource, MapSlot, Mipmapping, Sampler};

/// A material with its textures, and the vertex attributes that it needs.
pub(super) struct LoadedMaterial {
    pub material: Material,
    pub first: UvMapping,
    pub second: Option<UvMapping>,
    pub has_normal_map: bool,
}

impl LoadedMaterial {
    /// The material to use for vertices that lack the first set of texture coordinates.
    pub fn without_first_uvs(&self) -> Material {
        let physical = self.material.physical.as_deref().map(|physical| {
            let maps = physical.maps.iter().filter(|maps| maps.placement.uses_second_uv).cloned().collect();
            Arc::new(PhysicalMaterial { maps, ..*physical })
        });
        Material { texture: None, physical, ..self.material }
    }
}

/// A material whose images are not decoded yet.
struct PendingMaterial {
    material: Material,
    texture: Option<TextureRequest>,
    physical: PhysicalMaterial,
    maps: Vec<(TextureRequest, Range<usize>, usize)>,
}

/// Loads each material in `used` for the model at `path`. `None` stands for the default material.
pub(super) fn load(
    used: &BTreeSet<Option<JsonUint>>,
    buffers: &Buffers,
    path: &Path,
    files: &mut FileReader,
) -> Result<BTreeMap<Option<JsonUint>, LoadedMaterial>> {
    let (default, mut loader, mut pending) =
        (document::Material::default(), ImageLoader::new(buffers, path), Vec::new());
    let jsons = used
        .iter()
        .map(|index| index.map_or(Ok(&default), |index| index.look_up(&buffers.document.materials, "material")));
    let jsons = jsons.collect::<Result<Vec<_>>>()?;
    // The base colour images come first, so that they are not the ones to go over the limit.
    for (json, index) in jsons.iter().zip(used) {
        let (material, texture, is_emissive_only) = simplified(json);
        let texture = texture.map(|used| loader.request(used, files)).transpose()?;
        let physical = PhysicalMaterial { is_emissive_only, is_default: index.is_none(), ..physical::read(json) };
        pending.push(PendingMaterial { material, texture, physical, maps: Vec::new() });
    }
    for (json, pending) in jsons.iter().zip(&mut pending) {
        for (used, channels, slot) in physical::maps(json, &pending.physical) {
            let request = loader.request(used, files).map_err(|error| error.in_file(path));
            pending.maps.extend(files.optional(request, "texture").map(|request| (request, channels, slot)));
        }
    }
    let (images, mut stacks) = (loader.sources.check(files), TextureStacks::default());
    let mut warn = |result: Result<()>| files.optional(result.map_err(|error| error.in_file(path)), "texture");
    let grouped: Vec<_> =
        pending.iter_mut().map(|pending| pending.group_maps(&images, &mut stacks, &mut warn)).collect();
    stacks.build(&images);

    let textures = image::textures(&images);
    let loaded =
        |(PendingMaterial { mut material, texture, physical, maps }, grouped): (PendingMaterial, MapGroups)| {
            material.texture = texture.and_then(|request| {
                let mut texture = textures[request.image].clone()?;
                texture.wrap = request.sampler.wrap;
                Some(texture)
            });
            material.physical = Some(Arc::new(PhysicalMaterial { maps: stacks.maps(&grouped), ..physical }));
            let has_normal_map = maps.iter().any(|&(.., slot)| slot == MapSlot::NORMAL);
            LoadedMaterial { material, first: grouped.first, second: grouped.second, has_normal_map }
        };
    Ok(used.iter().copied().zip(pending.into_iter().zip(grouped).map(loaded)).collect())
}

impl PendingMaterial {
    /// Groups the material's maps into stacks, and reserves their memory.
    fn group_maps(
        &mut self,
        images: &[Option<Arc<ImageSource>>],
        stacks: &mut TextureStacks,
        warn: &mut impl FnMut(Result<()>) -> Option<()>,
    ) -> MapGroups {
        let mut grouped = MapGroups::new(self.texture.map_or(UvMapping::plain(0), |request| request.coordinates));
        for (request, channels, slot) in self.maps.iter().cloned() {
            let Some(image) = &images[request.image] else { continue };
            let channels = channels.zip(slot..).filter(|&(_, slot)| slot != MapSlot::ALPHA || !image.is_opaque);
            warn(grouped.add(request, image, channels));
        }
        let has_all_stacks = warn(stacks.reserve(&grouped)).is_some();
        if let Some(TextureRequest { image: number, sampler, .. }) = self.texture
            && let Some(image) = &images[number]
        {
            let Sampler { mag_nearest, min_nearest, mipmapping, .. } = sampler;
            let is_blocky = mag_nearest || min_nearest && mipmapping == Mipmapping::Off;
            // A simple texture weights its colours by their alpha, and repeats the last of an odd number of texels.
            let is_alpha_weighted = !image.is_opaque && self.physical.alpha == AlphaMode::Opaque;
            let halves_evenly = image.width.is_power_of_two() && image.height.is_power_of_two();
            self.physical.needs_own_sampler = has_all_stacks && (is_blocky || is_alpha_weighted || !halves_evenly);
        }
        grouped
    }
}

/// The material reduced to one colour and one texture, and whether those come from its emission.
fn simplified(json: &document::Material) -> (Material, Option<&TextureInfo>, bool) {
    /// The fraction of the background that shows through clear glass. At 1 the glass would be invisible.
    const CLEAR_GLASS: f32 = 0.7;
    let (mut factor, mut texture_use) = (json.pbr().color(), json.pbr().texture.as_ref());
    // A scan with its lighting baked in is often black, and shines with its texture.
    let is_emissive_only = factor[..3] == [0.0; 3] && json.emissive_factor != [0.0; 3];
    if is_emissive_only {
        factor[..3].copy_from_slice(&json.emissive_factor);
        texture_use = json.emissive_texture.as_ref();
    }
    let (mut alpha, glass) = (physical::alpha_mode(json), &json.extensions.transmission);
    if alpha == AlphaMode::Opaque && glass.transmission_factor > 0.0 && glass.transmission_texture.is_none() {
        alpha = AlphaMode::Blend;
        factor[3] = 1.0 - CLEAR_GLASS * glass.transmission_factor.min(1.0);
    }
    let (single_sided, unlit) = (!json.double_sided, is_emissive_only || json.extensions.unlit.is_some());
    (
        Material { color: physical::from_linear(factor), alpha, single_sided, unlit, ..Material::default() },
        texture_use,
        is_emissive_only,
    )
}
