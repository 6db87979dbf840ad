//! The textures of materials. A file is decoded once, however many materials name it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::library::{Entry, Map};
use super::{bare, without_comment};
use crate::import::files::{self, Files};
use crate::import::image::{self, Allowance, Encoded, Picture};
use crate::scene::Texture;

/// The pictures that give a texture its colour and its opacity, by number.
type Recipe = [Option<usize>; 2];

/// For each entry its texture, and the map that says how to place it. `path` is the model's.
pub(super) fn load<'a>(
    entries: &[Option<&'a Entry>],
    path: &Path,
    files: &mut Files,
) -> Vec<Option<(Texture, &'a Map)>> {
    let mut numbers = BTreeMap::new();
    let mut encoded = Vec::new();
    let mut recipes = Vec::new();
    for entry in entries {
        recipes.push(maps(*entry).map(|map| {
            let file = locate(map?, &entry.as_ref()?.folder, files::folder_of(path));
            let identity = file.canonicalize().unwrap_or_else(|_| file.clone());
            Some(*numbers.entry(identity).or_insert_with(|| {
                encoded.push(Encoded::read(&file, files));
                encoded.len() - 1
            }))
        }));
    }
    let pictures = image::decode_all(encoded, files);
    let recipes: Vec<Recipe> = (recipes.into_iter())
        .map(|recipe| recipe.map(|number| number.filter(|&number| pictures[number].is_some())))
        .map(|[color, opacity]| [color, opacity.filter(|_| opacity != color)])
        .collect();
    let textures = cook(&recipes, pictures, path, files);
    let texture = |(recipe, entry): (&Recipe, &Option<&'a Entry>)| {
        let [color, opacity] = maps(*entry);
        Some((textures.get(recipe)?.clone()?, recipe[0].and(color).or(opacity)?))
    };
    recipes.iter().zip(entries).map(texture).collect()
}

fn maps(entry: Option<&Entry>) -> [Option<&Map>; 2] {
    entry.map_or([None; 2], |entry| {
        [entry.diffuse_map.as_ref().or(entry.ambient_map.as_ref()), entry.opacity_map.as_ref()]
    })
}

/// A texture belongs beside its library, but may be beside the model.
fn locate(map: &Map, library_folder: &Path, model_folder: &Path) -> PathBuf {
    let written = bare(&map.reference);
    let before_options = without_comment(written).split(" -").next().unwrap_or(written);
    [written, bare(before_options), &written.replace("%20", " ")]
        .into_iter()
        .flat_map(|name| [library_folder, model_folder].map(|folder| (folder, name)))
        .map(|(folder, name)| files::resolve(folder, name))
        .find(|path| path.is_file())
        .unwrap_or_else(|| files::resolve(library_folder, written))
}

fn cook(
    recipes: &[Recipe],
    mut pictures: Vec<Option<Picture>>,
    path: &Path,
    files: &mut Files,
) -> BTreeMap<Recipe, Option<Texture>> {
    let mut textures = BTreeMap::new();
    let mut allowance = Allowance::default();
    // Mixtures come first, since a picture that is used alone is then given away.
    let (mixed, plain): (Vec<&Recipe>, _) = recipes.iter().partition(|recipe| recipe[1].is_some());
    for &recipe in mixed.into_iter().chain(plain) {
        textures.entry(recipe).or_insert_with(|| {
            let texture = match recipe {
                [color, None] => pictures[color?].take()?.into_texture(),
                [color, Some(opacity)] => {
                    let color = color.and_then(|color| pictures[color].as_ref());
                    let opacity = pictures[opacity].as_ref()?;
                    let (width, height) = opacity.size_with(color);
                    let allowed = allowance.spend(width, height);
                    allowed.and_then(|()| opacity.as_opacity_of(color).into_texture())
                }
            };
            files.optional(texture.map_err(|error| error.in_file(path)), "texture")
        });
    }
    textures
}
