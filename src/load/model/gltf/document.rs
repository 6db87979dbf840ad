//! The JSON of a glTF 2.0 file, as far as a still picture needs it. Nothing here is checked yet.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::base::error::{Error, Result};

/// An index, count or size. JSON may spell it `3.0`.
#[derive(Clone, Copy, Default, Deserialize, PartialEq, Eq, PartialOrd, Ord)]
#[serde(try_from = "f64")]
pub(super) struct Whole(pub usize);

impl TryFrom<f64> for Whole {
    type Error = String;

    fn try_from(value: f64) -> std::result::Result<Self, String> {
        let whole = value as u32;
        let error = || format!("expected a whole number from 0 to {}, not {value}", u32::MAX);
        (f64::from(whole) == value).then_some(Self(whole as usize)).ok_or_else(error)
    }
}

impl Whole {
    /// The item at this index in a list of `what`.
    pub fn of<'a, T>(self, list: &'a [T], what: &str) -> Result<&'a T> {
        let (index, count) = (self.0, list.len());
        let error = || Error::invalid(format!("{what} {index} is out of range: the file has {count}"));
        list.get(index).ok_or_else(error)
    }
}

/// Declares JSON objects whose keys are in camel case, and may all be left out.
macro_rules! objects {
    ($($(#[$doc:meta])* $name:ident { $($(#[$option:meta])* $key:ident: $type:ty,)* })*) => {$(
        $(#[$doc])*
        #[derive(Default, Deserialize)]
        #[serde(default, rename_all = "camelCase", expecting = "an object")]
        pub(super) struct $name { $($(#[$option])* pub $key: $type,)* }
    )*};
}

/// Accessors by the name of what they hold.
pub(super) type Attributes = BTreeMap<String, Whole>;

objects! {
    /// What says whether the rest can be read.
    Preamble {
        asset: Asset,
        extensions_required: Vec<String>,
    }
    Asset {
        version: serde_json::Value,
    }
    Document {
        scene: Option<Whole>,
        scenes: Vec<Scene>,
        nodes: Vec<Node>,
        meshes: Vec<Mesh>,
        skins: Vec<Skin>,
        accessors: Vec<Accessor>,
        buffer_views: Vec<View>,
        buffers: Vec<Buffer>,
        materials: Vec<Material>,
        textures: Vec<Texture>,
        samplers: Vec<Sampler>,
        images: Vec<Image>,
    }
    Scene {
        nodes: Vec<Whole>,
    }
    Node {
        children: Vec<Whole>,
        mesh: Option<Whole>,
        skin: Option<Whole>,
        matrix: Option<Box<[f64; 16]>>,
        translation: [f64; 3],
        rotation: Option<[f64; 4]>,
        scale: Option<[f64; 3]>,
        weights: Option<Vec<f64>>,
        extensions: NodeExtensions,
    }
    NodeExtensions {
        #[serde(rename = "EXT_mesh_gpu_instancing")]
        instancing: Option<Instancing>,
    }
    Instancing {
        attributes: Attributes,
    }
    Mesh {
        primitives: Vec<Primitive>,
        weights: Vec<f64>,
    }
    Primitive {
        attributes: Attributes,
        indices: Option<Whole>,
        material: Option<Whole>,
        mode: Option<Whole>,
        targets: Vec<Attributes>,
    }
    Skin {
        joints: Vec<Whole>,
        inverse_bind_matrices: Option<Whole>,
    }
    Accessor {
        buffer_view: Option<Whole>,
        byte_offset: Whole,
        component_type: Whole,
        normalized: bool,
        count: Whole,
        #[serde(rename = "type")]
        shape: String,
        sparse: Option<Sparse>,
    }
    Sparse {
        count: Whole,
        indices: SparseList,
        values: SparseList,
    }
    SparseList {
        buffer_view: Whole,
        byte_offset: Whole,
        component_type: Whole,
    }
    View {
        buffer: Whole,
        byte_offset: Whole,
        byte_length: Whole,
        byte_stride: Whole,
    }
    Buffer {
        uri: Option<String>,
    }
    Material {
        pbr_metallic_roughness: Surface,
        emissive_factor: [f32; 3],
        emissive_texture: Option<TextureUse>,
        alpha_mode: String,
        alpha_cutoff: Option<f32>,
        double_sided: bool,
        extensions: MaterialExtensions,
    }
    /// The colour in either of the two lighting models.
    Surface {
        #[serde(rename = "baseColorFactor", alias = "diffuseFactor")]
        factor: Vec<f32>,
        #[serde(rename = "baseColorTexture", alias = "diffuseTexture")]
        texture: Option<TextureUse>,
    }
    MaterialExtensions {
        #[serde(rename = "KHR_materials_pbrSpecularGlossiness")]
        specular_glossiness: Option<Surface>,
        #[serde(rename = "KHR_materials_unlit")]
        unlit: Option<serde::de::IgnoredAny>,
        #[serde(rename = "KHR_materials_transmission")]
        transmission: Transmission,
    }
    Transmission {
        transmission_factor: f32,
        transmission_texture: Option<TextureUse>,
    }
    TextureUse {
        index: Whole,
        tex_coord: Whole,
        extensions: TextureUseExtensions,
    }
    TextureUseExtensions {
        #[serde(rename = "KHR_texture_transform")]
        transform: TextureTransform,
    }
    TextureTransform {
        offset: [f64; 2],
        rotation: f64,
        scale: Option<[f64; 2]>,
        tex_coord: Option<Whole>,
    }
    Texture {
        source: Option<Whole>,
        sampler: Option<Whole>,
    }
    Sampler {
        wrap_s: Whole,
        wrap_t: Whole,
    }
    Image {
        uri: Option<String>,
        buffer_view: Option<Whole>,
    }
}
