//! glTF materials: whole, and reduced to a colour and a texture.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::buffers::Buffers;
use super::document::{self, TextureUse, Whole};
use super::physical;
use super::stacks::{Sorted, Stacks};
use super::textures::{Coordinates, Images, Request};
use crate::base::error::Result;
use crate::load::files::Files;
use crate::load::image::{self, Picture};
use crate::scene::mesh::{AlphaMode, Material, Physical};
use crate::scene::texture::{Mipmapping, Sampler, Slot};

/// A material, and what it needs of its vertices.
pub(super) struct Look {
    pub material: Material,
    pub first: Coordinates,
    pub second: Option<Coordinates>,
    pub has_normal_map: bool,
}

impl Look {
    /// For vertices that lack the first set of texture coordinates.
    pub fn unmapped(&self) -> Material {
        let physical = self.material.physical.as_deref().map(|physical| {
            let maps = physical.maps.iter().filter(|maps| maps.placement.is_second).cloned().collect();
            Arc::new(Physical { maps, ..*physical })
        });
        Material { texture: None, physical, ..self.material }
    }
}

/// A material whose pictures are not decoded yet.
struct Pending {
    material: Material,
    texture: Option<Request>,
    physical: Physical,
    maps: Vec<(Request, Range<usize>, usize)>,
}

/// The look of each material in `used`, where `None` is the default one. `path` is the model's.
pub(super) fn load(
    used: &BTreeSet<Option<Whole>>,
    buffers: &Buffers,
    path: &Path,
    files: &mut Files,
) -> Result<BTreeMap<Option<Whole>, Look>> {
    let (default, mut images, mut pending) = (document::Material::default(), Images::new(buffers, path), Vec::new());
    let jsons =
        used.iter().map(|index| index.map_or(Ok(&default), |index| index.of(&buffers.document.materials, "material")));
    let jsons = jsons.collect::<Result<Vec<_>>>()?;
    // The colours' pictures come first, so that they are not the ones to go over the limit.
    for (json, index) in jsons.iter().zip(used) {
        let (material, texture, only_glows) = plain(json);
        let texture = texture.map(|used| images.request(used, files)).transpose()?;
        let physical = Physical { only_glows, is_default: index.is_none(), ..physical::read(json) };
        pending.push(Pending { material, texture, physical, maps: Vec::new() });
    }
    for (json, pending) in jsons.iter().zip(&mut pending) {
        for (used, channels, slot) in physical::maps(json, &pending.physical) {
            let request = images.request(used, files).map_err(|error| error.in_file(path));
            pending.maps.extend(files.optional(request, "texture").map(|request| (request, channels, slot)));
        }
    }
    let (mut pictures, mut stacks) = (images.sources.decode(files), Stacks::default());
    let alphas: Vec<_> = pictures.iter().map(|picture| picture.as_ref().is_some_and(Picture::has_alpha)).collect();
    let mut warn = |result: Result<()>| files.optional(result.map_err(|error| error.in_file(path)), "texture");
    let sorted: Vec<_> =
        pending.iter_mut().map(|pending| pending.sort((&pictures, &alphas), &mut stacks, &mut warn)).collect();
    stacks.build(&pictures);

    let shown: BTreeSet<_> = pending.iter().filter_map(|pending| Some(pending.texture?.picture)).collect();
    for (number, picture) in pictures.iter_mut().enumerate() {
        picture.take_if(|_| !shown.contains(&number));
    }
    let textures = image::textures(pictures);
    let look = |(Pending { mut material, texture, physical, maps }, sorted): (Pending, Sorted)| {
        material.texture = texture.and_then(|request| {
            let mut texture = textures[request.picture].clone()?;
            texture.wrap = request.sampler.wrap;
            Some(texture)
        });
        material.physical = Some(Arc::new(Physical { maps: stacks.maps(&sorted), ..physical }));
        let has_normal_map = maps.iter().any(|&(.., slot)| slot == Slot::NORMAL);
        Look { material, first: sorted.first, second: sorted.second, has_normal_map }
    };
    Ok(used.iter().copied().zip(pending.into_iter().zip(sorted).map(look)).collect())
}

impl Pending {
    /// Each picture comes with whether it has any alpha.
    fn sort(
        &mut self,
        (pictures, alphas): (&[Option<Picture>], &[bool]),
        stacks: &mut Stacks,
        warn: &mut impl FnMut(Result<()>) -> Option<()>,
    ) -> Sorted {
        let mut sorted = Sorted::new(self.texture.map_or(Coordinates::plain(0), |request| request.coordinates));
        for (request, channels, slot) in self.maps.iter().cloned() {
            let Some(picture) = &pictures[request.picture] else { continue };
            let channels = channels.zip(slot..).filter(|&(_, slot)| slot != Slot::ALPHA || alphas[request.picture]);
            warn(sorted.add(request, picture, channels));
        }
        let is_whole = warn(stacks.reserve(&sorted)).is_some();
        if let Some(Request { picture: number, sampler, .. }) = self.texture
            && let Some(picture) = &pictures[number]
        {
            let Sampler { enlarges_nearest, reduces_nearest, mipmapping, .. } = sampler;
            let is_blocky = enlarges_nearest || reduces_nearest && mipmapping == Mipmapping::Off;
            // A plain texture weighs its colours by their alpha, and repeats the last of an odd number of texels.
            let is_weighed = alphas[number] && self.physical.alpha == AlphaMode::Opaque;
            let halves_evenly = picture.width.is_power_of_two() && picture.height.is_power_of_two();
            self.physical.refilters = is_whole && (is_blocky || is_weighed || !halves_evenly);
        }
        sorted
    }
}

/// The nearest colour and texture, and whether they are those of the emission.
fn plain(json: &document::Material) -> (Material, Option<&TextureUse>, bool) {
    /// How much of what lies behind it clear glass shows. All of it would hide the glass.
    const CLEAR_GLASS: f32 = 0.7;
    let (mut factor, mut texture_use) = (json.surface().color(), json.surface().texture.as_ref());
    // A scan with its lighting baked in is often black, and shines with its texture.
    let only_glows = factor[..3] == [0.0; 3] && json.emissive_factor != [0.0; 3];
    if only_glows {
        factor[..3].copy_from_slice(&json.emissive_factor);
        texture_use = json.emissive_texture.as_ref();
    }
    let (mut alpha, glass) = (physical::alpha_mode(json), &json.extensions.transmission);
    if alpha == AlphaMode::Opaque && glass.transmission_factor > 0.0 && glass.transmission_texture.is_none() {
        alpha = AlphaMode::Blend;
        factor[3] = 1.0 - CLEAR_GLASS * glass.transmission_factor.min(1.0);
    }
    let (single_sided, unlit) = (!json.double_sided, only_glows || json.extensions.unlit.is_some());
    (
        Material { color: physical::from_linear(factor), alpha, single_sided, unlit, ..Material::default() },
        texture_use,
        only_glows,
    )
}
