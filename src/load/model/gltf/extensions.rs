//! Checking the extensions that a file requires.

use std::path::Path;

use crate::base::error::{Error, ErrorKind, Result};
use crate::load::files::FileReader;

const SUPPORTED: [&str; 16] = [
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_animation_pointer",
    "KHR_draco_mesh_compression",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
];

/// Whether the geometry is right without this extension, judging by its name after the vendor's prefix.
fn is_appearance_only(name: &str) -> bool {
    let subject = name.split_once('_').map_or("", |(_, subject)| subject);
    ["lights_", "materials_", "texture_", "xmp"].iter().any(|start| subject.starts_with(start))
}

pub(super) fn check(required: &[String], path: &Path, files: &mut FileReader) -> Result<()> {
    let unsupported = required.iter().map(String::as_str).filter(|name| !SUPPORTED.contains(name));
    let (ignored, lacking): (Vec<_>, Vec<_>) = unsupported.partition(|name| is_appearance_only(name));
    if !lacking.is_empty() {
        let (them, extensions) = if lacking.len() == 1 { ("it", "extension") } else { ("them", "extensions") };
        let message =
            format!("the file requires the {extensions} {}, which rastr does not support", lacking.join(", "));
        return Err(Error::new(ErrorKind::Unsupported, message).with_hint(format!("export the model without {them}")));
    }
    if !ignored.is_empty() {
        files.warn(path, format!("the model is drawn without {}", ignored.join(", ")));
    }
    Ok(())
}
