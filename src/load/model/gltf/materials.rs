//! glTF materials, reduced to a colour and a texture.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use glam::{DAffine2, DMat2, DVec2};

use super::buffers::{Buffers, Target};
use super::document::{self, Document, TextureUse, Whole};
use crate::base::color::Color;
use crate::base::error::{Error, ErrorKind, Result};
use crate::load::files::Files;
use crate::load::image::{self, Sources};
use crate::scene::mesh::{AlphaMode, Material};
use crate::scene::{Texture, Wrap};

/// A material, and how its texture is placed.
pub(super) struct Look {
    pub material: Material,
    /// The attribute that holds the texture coordinates.
    pub uv_attribute: String,
    /// From the file's coordinates, whose v points down, to ours.
    pub uv_transform: DAffine2,
}

/// The look of each material in `used`, where `None` is the default one. `path` is the model's.
pub(super) fn load(
    used: &BTreeSet<Option<Whole>>,
    buffers: &Buffers,
    path: &Path,
    files: &mut Files,
) -> Result<BTreeMap<Option<Whole>, Look>> {
    let document = buffers.document;
    let default = document::Material::default();
    let mut images = Images { buffers, path, sources: Sources::default(), numbers: BTreeMap::new() };
    let mut pending = Vec::new();
    for &index in used {
        let json = index.map_or(Ok(&default), |index| index.of(&document.materials, "material"))?;
        let (material, texture_use) = untextured(json);
        let source = texture_use.map(|used| images.request(used.index, files)).transpose()?;
        pending.push((index, material, texture_use, source));
    }
    let textures = image::textures(images.sources.decode(files));
    let look = |(index, mut material, texture_use, source): (_, Material, _, Option<(usize, _)>)| {
        material.texture = source.and_then(|(number, wrap)| {
            let mut texture: Texture = textures[number].clone()?;
            texture.wrap = wrap;
            Some(texture)
        });
        (index, placed(material, texture_use))
    };
    Ok(pending.into_iter().map(look).collect())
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

fn untextured(json: &document::Material) -> (Material, Option<&TextureUse>) {
    /// How much of what lies behind it clear glass shows. All of it would hide the glass.
    const CLEAR_GLASS: f32 = 0.7;
    let extensions = &json.extensions;
    let surface = extensions.specular_glossiness.as_ref().unwrap_or(&json.pbr_metallic_roughness);
    let mut factor = [0, 1, 2, 3].map(|channel| surface.factor.get(channel).copied().unwrap_or(1.0));
    let mut texture_use = surface.texture.as_ref();
    // A scan with its lighting baked in is often black, and shines with its texture.
    let only_glows = factor[..3] == [0.0; 3] && json.emissive_factor != [0.0; 3];
    if only_glows {
        factor[..3].copy_from_slice(&json.emissive_factor);
        texture_use = json.emissive_texture.as_ref();
    }
    let mut alpha = match &*json.alpha_mode {
        "BLEND" => AlphaMode::Blend,
        "MASK" => AlphaMode::Mask(json.alpha_cutoff.unwrap_or(0.5)),
        _ => AlphaMode::Opaque,
    };
    let glass = &extensions.transmission;
    if alpha == AlphaMode::Opaque && glass.transmission_factor > 0.0 && glass.transmission_texture.is_none() {
        alpha = AlphaMode::Blend;
        factor[3] = 1.0 - CLEAR_GLASS * glass.transmission_factor.min(1.0);
    }
    let material = Material {
        color: from_linear(factor),
        texture: None,
        alpha,
        single_sided: !json.double_sided,
        unlit: only_glows || extensions.unlit.is_some(),
    };
    (material, texture_use)
}

fn placed(material: Material, texture_use: Option<&TextureUse>) -> Look {
    let default = TextureUse::default();
    let texture_use = texture_use.unwrap_or(&default);
    let transform = &texture_use.extensions.transform;
    let (sin, cos) = libm::sincos(transform.rotation);
    let [across, down] = transform.scale.unwrap_or([1.0; 2]);
    let matrix = DMat2::from_cols(DVec2::new(cos, -sin) * across, DVec2::new(sin, cos) * down);
    let flip = DAffine2::from_cols(DVec2::X, DVec2::NEG_Y, DVec2::Y);
    Look {
        material,
        uv_attribute: format!("TEXCOORD_{}", transform.tex_coord.unwrap_or(texture_use.tex_coord).0),
        uv_transform: flip * DAffine2::from_mat2_translation(matrix, transform.offset.into()),
    }
}

/// The images that materials ask for.
struct Images<'a> {
    buffers: &'a Buffers<'a>,
    path: &'a Path,
    sources: Sources<'a>,
    /// Each image's number among the sources.
    numbers: BTreeMap<Option<Whole>, usize>,
}

impl Images<'_> {
    /// The number of a texture's picture, and its wrap modes.
    fn request(&mut self, texture: Whole, files: &mut Files) -> Result<(usize, [Wrap; 2])> {
        let document = self.buffers.document;
        let texture = texture.of(&document.textures, "texture")?;
        if !self.numbers.contains_key(&texture.source) {
            let number = self.add(texture.source, files)?;
            self.numbers.insert(texture.source, number);
        }
        Ok((self.numbers[&texture.source], wrap_modes(texture.sampler, document)?))
    }

    fn add(&mut self, index: Option<Whole>, files: &mut Files) -> Result<usize> {
        let Some(index) = index else {
            let error = Error::new(ErrorKind::Unsupported, "a texture has no PNG or JPEG image");
            return Ok(self.sources.embedded(self.path.to_owned(), Err(error)));
        };
        let image = index.of(&self.buffers.document.images, "image")?;
        let bytes = match (image.buffer_view, image.uri.as_ref().map(|uri| Target::of(uri, self.path))) {
            (Some(view), _) => self.buffers.view(view).map(|(bytes, _)| bytes.into()),
            (None, Some(Target::Data(bytes))) => bytes.map(Into::into),
            (None, Some(Target::File(file))) => return Ok(self.sources.file(&file, files)),
            (None, None) => Err(Error::invalid("the image has no data")),
        };
        let name = PathBuf::from(format!("{}, image {}", self.path.display(), index.0));
        Ok(self.sources.embedded(name, bytes))
    }
}

fn wrap_modes(sampler: Option<Whole>, document: &Document) -> Result<[Wrap; 2]> {
    const CLAMP_TO_EDGE: Whole = Whole(33071);
    const MIRRORED_REPEAT: Whole = Whole(33648);
    let Some(sampler) = sampler else { return Ok([Wrap::Repeat; 2]) };
    let sampler = sampler.of(&document.samplers, "sampler")?;
    Ok([sampler.wrap_s, sampler.wrap_t].map(|mode| match mode {
        CLAMP_TO_EDGE => Wrap::Clamp,
        MIRRORED_REPEAT => Wrap::Mirror,
        _ => Wrap::Repeat,
    }))
}
