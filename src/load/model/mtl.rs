//! The materials of an OBJ model, from its MTL libraries.

mod library;
mod mask;
mod textures;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use glam::{Vec2, Vec3};

use self::library::{MtlMaterial, UvPlacement};
use crate::base::color::Color;
use crate::load::files::{self, FileReader};
use crate::scene::mesh::{Material, Part};
use crate::scene::{Texture, Wrap};

/// A material ready to draw with, and the transform of its texture coordinates.
#[derive(Default)]
pub(super) struct ObjMaterial {
    material: Material,
    scale_and_offset: Option<(Vec2, Vec2)>,
}

impl ObjMaterial {
    pub fn apply(self, part: &mut Part) {
        part.material = self.material;
        if part.uvs.is_empty() {
            part.material.texture = None;
        } else if let Some((scale, offset)) = self.scale_and_offset {
            for uv in &mut part.uvs {
                *uv = (Vec2::from(*uv) * scale + offset).into();
            }
            // Scanners write the same colours to both, which would darken each other.
            part.colors = Vec::new();
        }
    }
}

/// Loads the material for each of `names` in the model at `path`. `libraries` holds its `mtllib` statements.
pub(super) fn load(
    libraries: &[String],
    names: &[Option<String>],
    path: &Path,
    files: &mut FileReader,
) -> Vec<ObjMaterial> {
    let is_named = names.iter().any(Option::is_some);
    let entries = read_libraries(libraries, is_named, path, files);
    let chosen = choose(&entries, names, path, files);
    let textures = textures::load(&chosen, path, files);
    // Some programs write `d 0` for opaque. Nobody exports a model that cannot be seen.
    let is_inverted = chosen.iter().all(|entry| entry.is_some_and(|entry| opacity(entry) == 0.0));
    let to_material = |(entry, texture): (Option<&MtlMaterial>, _)| {
        entry.map_or_else(ObjMaterial::default, |entry| {
            to_material(entry, texture, if is_inverted { 1.0 } else { opacity(entry) })
        })
    };
    chosen.into_iter().zip(textures).map(to_material).collect()
}

fn read_libraries(statements: &[String], is_named: bool, path: &Path, files: &mut FileReader) -> Vec<MtlMaterial> {
    let mut seen = HashSet::new();
    let mut paths: Vec<PathBuf> = (statements.iter())
        .filter(|statement| !statement.is_empty() && seen.insert(*statement))
        .flat_map(|statement| library_paths(statement, files::folder_of(path)))
        .collect();
    // A model and its library are often renamed together, which leaves the statement behind.
    if (is_named || !paths.is_empty())
        && !paths.iter().any(|path| path.exists())
        && let Some(name) = path.with_extension("mtl").file_name()
        && let namesake = files::resolve(files::folder_of(path), &name.to_string_lossy())
        && namesake.is_file()
    {
        if let Some(missing) = paths.first() {
            files.warn(missing, format!("no such file; {} is used instead", namesake.display()));
        }
        files.used.append(&mut paths);
        paths.push(namesake);
    }
    let mut seen = HashSet::new();
    paths.retain(|path| seen.insert(files::identity(path)));
    let mut entries = Vec::new();
    for (library, path) in paths.into_iter().enumerate() {
        let bytes = files.read(&path);
        if let Some(bytes) = files.optional(bytes, "material library") {
            let found = library::parse(&bytes, &path, files);
            if found.is_empty() && is_named {
                files.warn(&path, "the library holds no materials");
            }
            entries.extend(found.into_iter().map(|entry| MtlMaterial { library, ..entry }));
        }
    }
    entries
}

/// The paths in an `mtllib` statement, which names either one file with spaces in its name or several files.
fn library_paths(statement: &str, folder: &Path) -> Vec<PathBuf> {
    let whole = files::resolve(folder, unquoted(statement));
    if whole.exists() {
        return vec![whole];
    }
    let names = without_comment(statement).split_whitespace();
    let several: Vec<_> = names.map(|name| files::resolve(folder, unquoted(name))).collect();
    if several.iter().any(|path| path.is_file()) { several } else { vec![whole] }
}

fn unquoted(name: &str) -> &str {
    name.trim_matches(['"', '\''])
}

fn without_comment(name: &str) -> &str {
    name.split(" #").next().unwrap_or(name).trim_end()
}

/// The library entry for each name: an exact match, or else one that differs only in case, spaces or quotes.
fn choose<'a>(
    entries: &'a [MtlMaterial],
    names: &[Option<String>],
    path: &Path,
    files: &mut FileReader,
) -> Vec<Option<&'a MtlMaterial>> {
    let loose = |name: &str| unquoted(without_comment(name)).to_lowercase().replace([' ', '\u{a0}'], "_");
    // The first library that has a name counts, and within it the last entry.
    let by_rank = || entries.chunk_by(|a, b| a.library == b.library).rev().flatten();
    let exactly: HashMap<_, _> = by_rank().map(|entry| (&*entry.name, entry)).collect();
    let loosely: HashMap<_, _> = by_rank().map(|entry| (loose(&entry.name), entry)).collect();
    let choose = |name: &Option<String>| {
        let Some(name) = name.as_deref() else {
            // With no `usemtl` at all, a library's only material can be meant for nothing else.
            return entries.first().filter(|_| entries.len() == 1 && names.len() == 1);
        };
        let entry = exactly.get(name).or_else(|| loosely.get(&loose(name))).copied();
        let means_none = ["", "(null)", "none", "default"].contains(&&*loose(name));
        if entry.is_none() && !entries.is_empty() && !means_none {
            files.warn(path, format!("no library has the material `{name}`, so it is white"));
        }
        entry
    };
    names.iter().map(choose).collect()
}

/// A material's opacity. `Tr` is the opposite of `d`, except that some programs write `Tr 1` for opaque.
fn opacity(entry: &MtlMaterial) -> f32 {
    let from_transparency = entry.transparency.filter(|&tr| tr < 1.0).map(|tr| 1.0 - tr);
    entry.dissolve.or(from_transparency).unwrap_or(1.0).clamp(0.0, 1.0)
}

fn to_material(entry: &MtlMaterial, texture: Option<(Texture, UvPlacement)>, opacity: f32) -> ObjMaterial {
    let is_black = entry.diffuse == Some(Vec3::ZERO);
    let glow = entry.emission.filter(|&glow| is_black && glow != Vec3::ZERO);
    // Where a texture gives the colour, some programs write black for the colour that it replaces.
    let diffuse = entry.diffuse.filter(|_| !is_black || entry.diffuse_map.is_none());
    let [r, g, b] = glow.or(diffuse).unwrap_or(Vec3::ONE).to_array();
    let scale_and_offset = texture.as_ref().map(|(_, map)| (map.scale, map.offset));
    let texture = texture.map(|(mut texture, map)| {
        texture.wrap = [if map.clamp { Wrap::Clamp } else { Wrap::Repeat }; 2];
        texture
    });
    let color = Color::rgb(r, g, b).with_alpha(opacity);
    let material = Material { color, texture, unlit: glow.is_some(), ..Material::default() };
    ObjMaterial { material, scale_and_offset }
}
