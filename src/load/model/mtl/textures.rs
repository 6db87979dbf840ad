//! The textures of materials. A file is decoded once, however many materials name it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::library::{MtlMaterial, TextureMap, UvPlacement};
use super::{mask, unquoted, without_comment};
use crate::load::files::{self, FileReader};
use crate::load::image::{self, DecodedImage, EncodedImages, TexelBudget};
use crate::scene::Texture;
use crate::scene::texture::ImageSource;

/// The colour map and the opacity map of a texture, each with the number of its image.
type TextureInputs<'a> = [Option<(usize, &'a TextureMap)>; 2];

/// A key that is equal for inputs that give the same texture.
type TextureKey = ([Option<usize>; 2], Vec<u32>);

/// Loads the texture and its placement for each material of the model at `path`.
pub(super) fn load(
    entries: &[Option<&MtlMaterial>],
    path: &Path,
    files: &mut FileReader,
) -> Vec<Option<(Texture, UvPlacement)>> {
    let mut sources = EncodedImages::default();
    let mut all_inputs: Vec<TextureInputs> = Vec::new();
    for entry in entries {
        all_inputs.push(maps(*entry).map(|map| {
            let file = locate(map?, &entry.as_ref()?.folder, files::folder_of(path));
            Some((sources.file(&file, files), map?))
        }));
    }
    let images = sources.check(files);
    for inputs in &mut all_inputs {
        let [color, opacity] = inputs.map(|source| source.filter(|&(number, _)| images[number].is_some()));
        // A colour map that is named again, with nothing more said, has its own alpha already.
        let is_repeated = |&(number, map): &(usize, &TextureMap)| {
            color.is_some_and(|color| {
                color.0 == number && (map.placement == color.1.placement || map.has_default_placement())
            }) && (map.channel, map.base, map.gain) == (None, 0.0, 1.0)
        };
        *inputs = [color, opacity.filter(|opacity| !is_repeated(opacity))];
    }
    let textures = build_textures(&all_inputs, &images, path, files);
    let texture = |inputs: &TextureInputs| {
        let placement = match inputs.map(|source| source.map(|source| source.1)) {
            [color, Some(opacity)] => mask::placement(color, opacity),
            [color, None] => color?.placement,
        };
        Some((textures.get(&key(inputs))?.clone()?, placement))
    };
    all_inputs.iter().map(texture).collect()
}

fn key(inputs: &TextureInputs) -> TextureKey {
    let options = |&(_, map): &(usize, &TextureMap)| {
        let UvPlacement { offset, scale, clamp } = map.placement;
        let numbers = [offset.x, offset.y, scale.x, scale.y, map.base, map.gain].map(f32::to_bits);
        numbers.into_iter().chain([clamp.into(), map.channel.map_or(u32::MAX, |channel| channel as u32)])
    };
    let merged = inputs.iter().flatten().filter(|_| inputs[1].is_some());
    (inputs.map(|source| source.map(|source| source.0)), merged.flat_map(options).collect())
}

fn maps(entry: Option<&MtlMaterial>) -> [Option<&TextureMap>; 2] {
    entry.map_or([None; 2], |entry| {
        [entry.diffuse_map.as_ref().or(entry.ambient_map.as_ref()), entry.opacity_map.as_ref()]
    })
}

/// Finds a map's file. It belongs beside its library, but may be beside the model.
fn locate(map: &TextureMap, library_folder: &Path, model_folder: &Path) -> PathBuf {
    let written = unquoted(&map.reference);
    let before_options = without_comment(written).split(" -").next().unwrap_or(written);
    [written, unquoted(before_options), &written.replace("%20", " ")]
        .into_iter()
        .flat_map(|name| [library_folder, model_folder].map(|folder| (folder, name)))
        .map(|(folder, name)| files::resolve(folder, name))
        .find(|path| path.is_file())
        .unwrap_or_else(|| files::resolve(library_folder, written))
}

fn build_textures(
    all_inputs: &[TextureInputs],
    images: &[Option<Arc<ImageSource>>],
    path: &Path,
    files: &mut FileReader,
) -> BTreeMap<TextureKey, Option<Texture>> {
    let mut budget = TexelBudget::default();
    let plain = image::textures(images);
    let mut texture = |inputs: &TextureInputs| {
        if let [color, None] = *inputs {
            return plain[color?.0].clone();
        }
        let decoded =
            inputs.map(|source| source.and_then(|(at, map)| Some((DecodedImage::of(images[at].as_ref()?), map))));
        let [color, opacity] = decoded.each_ref().map(|source| source.as_ref().map(|(image, map)| (image, *map)));
        let merged = mask::merged(color, opacity?, &mut budget).and_then(DecodedImage::into_texture);
        files.optional(merged.map_err(|error| error.in_file(path)), "texture")
    };
    let distinct: BTreeMap<TextureKey, &TextureInputs> =
        all_inputs.iter().map(|inputs| (key(inputs), inputs)).collect();
    distinct.into_iter().map(|(key, inputs)| (key, texture(inputs))).collect()
}
