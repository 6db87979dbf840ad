//! The textures of materials. A file is decoded once, however many materials name it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::library::{Entry, Map};
use super::{bare, without_comment};
use crate::load::files::{self, Files};
use crate::load::image::{self, Allowance, Picture, Sources};
use crate::scene::Texture;

/// The pictures that give a texture its colour and its opacity, by number.
type Recipe = [Option<usize>; 2];

/// For each entry its texture, and the map that says how to place it. `path` is the model's.
pub(super) fn load<'a>(
    entries: &[Option<&'a Entry>],
    path: &Path,
    files: &mut Files,
) -> Vec<Option<(Texture, &'a Map)>> {
    let mut sources = Sources::default();
    let mut recipes = Vec::new();
    for entry in entries {
        recipes.push(maps(*entry).map(|map| {
            let file = locate(map?, &entry.as_ref()?.folder, files::folder_of(path));
            Some(sources.file(&file, files))
        }));
    }
    let pictures = sources.decode(files);
    let recipes: Vec<Recipe> = (recipes.into_iter())
        .map(|recipe| recipe.map(|number| number.filter(|&number| pictures[number].is_some())))
        .map(|[color, opacity]| [color, opacity.filter(|_| opacity != color)])
        .collect();
    let textures = cook(&recipes, pictures, path, files);
    let texture = |(recipe, entry): (&Recipe, Option<&'a Entry>)| {
        let [color, opacity] = maps(entry);
        Some((textures.get(recipe)?.clone()?, recipe[0].and(color).or(opacity)?))
    };
    recipes.iter().zip(entries.iter().copied()).map(texture).collect()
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
    let mut allowance = Allowance::default();
    let mut mix = |[color, opacity]: Recipe| {
        let color = color.and_then(|color| pictures[color].as_ref());
        let opacity = pictures[opacity?].as_ref()?;
        let (width, height) = opacity.size_with(color);
        let allowed = allowance.spend(width, height).map_err(|error| error.in_file(path));
        files.optional(allowed, "texture").map(|()| opacity.as_opacity_of(color))
    };
    let distinct: BTreeSet<Recipe> = recipes.iter().copied().collect();
    let mut cooked: Vec<_> = distinct.iter().map(|&recipe| mix(recipe)).collect();
    for (picture, recipe) in cooked.iter_mut().zip(&distinct) {
        if let [Some(color), None] = *recipe {
            *picture = pictures[color].take();
        }
    }
    distinct.into_iter().zip(image::textures(cooked)).collect()
}
