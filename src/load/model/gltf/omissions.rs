//! Warnings of what a glTF file holds and rastr leaves out.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde_json::Value;

use super::document::{Document, JsonUint, Material};
use crate::load::files::FileReader;

/// Extensions of materials, each with its plain name and the factor that turns it on. Exporters write them also at 0.
const EFFECTS: [(&str, &str, &str); 7] = [
    ("KHR_materials_anisotropy", "anisotropy", "anisotropyStrength"),
    ("KHR_materials_clearcoat", "clear coat", "clearcoatFactor"),
    ("KHR_materials_diffuse_transmission", "diffuse transmission", "diffuseTransmissionFactor"),
    ("KHR_materials_dispersion", "dispersion", "dispersion"),
    ("KHR_materials_iridescence", "iridescence", "iridescenceFactor"),
    ("KHR_materials_sheen", "sheen", "sheenColorFactor"),
    ("KHR_materials_volume", "refraction and absorption", "thicknessFactor"),
];

/// Extensions that lie outside the materials, each with its plain name.
const OTHERS: [(&str, &str); 3] = [
    ("EXT_lights_image_based", "its own environment"),
    ("KHR_lights_punctual", "its own lights"),
    ("KHR_materials_variants", "its material variants"),
];

/// Warns of what is left out when the nodes under `roots` are drawn with `materials`.
pub(super) fn warn(
    document: &Document,
    roots: &[JsonUint],
    materials: &BTreeSet<Option<JsonUint>>,
    path: &Path,
    files: &mut FileReader,
) {
    let shown: BTreeSet<_> = roots.iter().collect();
    if document.scenes.iter().flat_map(|scene| &scene.nodes).any(|root| !shown.contains(root)) {
        let count = document.scenes.len();
        let is_shown = |&number: &usize| document.scenes.get(number).is_some_and(|scene| scene.nodes == roots);
        let number = document.scene.map(|it| it.0).into_iter().chain(0..count).find(is_shown).unwrap_or_default();
        let message = format!("only scene {number} of the file's {count} is drawn; set its `scene` to see another");
        files.warn(path, message);
    }

    // An extension that the file requires has had its warning.
    let required: BTreeSet<&str> = document.extensions_required.iter().map(String::as_str).collect();
    let mut users = BTreeMap::<String, Vec<usize>>::new();
    for &JsonUint(number) in materials.iter().flatten() {
        for effect in document.materials.get(number).into_iter().flat_map(|it| lost_effects(it, &required)) {
            users.entry(effect).or_default().push(number);
        }
    }
    for (effect, users) in users {
        let more = if users.len() > 1 { format!(" and {} more", users.len() - 1) } else { String::new() };
        files.warn(path, format!("the model is drawn without {effect}, in material {}{more}", users[0]));
    }
    for (extension, what) in OTHERS.into_iter().filter(|other| !required.contains(other.0)) {
        if document.extensions_used.as_array().is_some_and(|used| used.iter().any(|name| name == extension)) {
            files.warn(path, format!("the model is drawn without {what} ({extension})"));
        }
    }
}

/// A name for each thing in a material's extensions that would show, and is not drawn.
fn lost_effects(material: &Material, required: &BTreeSet<&str>) -> Vec<String> {
    let (extensions, mut lost) = (&material.extensions, Vec::new());
    for (extension, json) in extensions.unsupported.iter().filter(|(name, _)| !required.contains(name.as_str())) {
        match EFFECTS.iter().find(|effect| effect.0 == extension) {
            Some((_, _, factor)) if is_zero(&json[factor]) => {}
            Some((_, what, _)) => lost.push(format!("{what} ({extension})")),
            None => lost.push(extension.clone()),
        }
    }
    if extensions.specular.specular_texture.is_some() || extensions.specular.specular_color_texture.is_some() {
        lost.push("specular maps (KHR_materials_specular)".to_owned());
    }
    lost
}

/// Whether a factor is 0 in every channel, as one that is missing is.
fn is_zero(factor: &Value) -> bool {
    factor.as_array().map_or(factor.is_null() || factor.as_f64() == Some(0.0), |channels| channels.iter().all(is_zero))
}
