//! The JSON of a glTF 2.0 file, as far as rastr draws it. Nothing here is checked yet.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::base::error::{Error, Result};

/// An index, count or size in the JSON, which may spell it `3.0`.
#[derive(Clone, Copy, Default, Deserialize, PartialEq, Eq, PartialOrd, Ord)]
#[serde(try_from = "f64")]
pub(super) struct JsonUint(pub usize);

impl TryFrom<f64> for JsonUint {
    type Error = String;

    fn try_from(value: f64) -> std::result::Result<Self, String> {
        let whole = value as u32;
        let error = || format!("expected a whole number from 0 to {}, not {value}", u32::MAX);
        (f64::from(whole) == value).then_some(Self(whole as usize)).ok_or_else(error)
    }
}

impl JsonUint {
    /// The item of `list` at this index. `what` names the kind of item in the error.
    pub fn look_up<'a, T>(self, list: &'a [T], what: &str) -> Result<&'a T> {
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

/// Accessor indices, keyed by attribute name.
pub(super) type Attributes = BTreeMap<String, JsonUint>;

objects! {
    /// The part of the document that says whether rastr can read the rest.
    VersionAndExtensions {
        asset: Asset,
        extensions_required: Vec<String>,
    }
    Asset {
        version: serde_json::Value,
        min_version: serde_json::Value,
    }
    Document {
        scene: Option<JsonUint>,
        scenes: Vec<Scene>,
        nodes: Vec<Node>,
        meshes: Vec<Mesh>,
        skins: Vec<Skin>,
        accessors: Vec<Accessor>,
        buffer_views: Vec<BufferView>,
        buffers: Vec<Buffer>,
        materials: Vec<Material>,
        textures: Vec<Texture>,
        samplers: Vec<Sampler>,
        images: Vec<Image>,
        animations: Vec<Animation>,
        /// Each is read as a [`Camera`] by itself, so that a damaged one is only a warning.
        cameras: Vec<serde_json::Value>,
        extensions_required: Vec<String>,
        extensions_used: serde_json::Value,
    }
    /// The parameters of either projection.
    CameraProjection {
        yfov: f64,
        aspect_ratio: Option<f64>,
        xmag: f64,
        ymag: f64,
        znear: f64,
        zfar: Option<f64>,
    }
    Scene {
        nodes: Vec<JsonUint>,
    }
    Node {
        name: Option<String>,
        children: Vec<JsonUint>,
        mesh: Option<JsonUint>,
        skin: Option<JsonUint>,
        camera: Option<f64>,
        matrix: Option<Box<[f64; 16]>>,
        translation: [f64; 3],
        rotation: Option<[f64; 4]>,
        scale: Option<[f64; 3]>,
        weights: Option<Vec<f64>>,
        extensions: NodeExtensions,
    }
    NodeExtensions {
        #[serde(rename = "EXT_mesh_gpu_instancing")]
        instancing: Option<GpuInstancing>,
        #[serde(rename = "KHR_node_visibility")]
        visibility: NodeVisibility,
    }
    NodeVisibility {
        visible: Option<bool>,
    }
    GpuInstancing {
        attributes: Attributes,
    }
    Mesh {
        name: Option<String>,
        primitives: Vec<Primitive>,
        weights: Vec<f64>,
    }
    Primitive {
        attributes: Attributes,
        indices: Option<JsonUint>,
        material: Option<JsonUint>,
        mode: Option<JsonUint>,
        targets: Vec<Attributes>,
        extensions: PrimitiveExtensions,
    }
    PrimitiveExtensions {
        #[serde(rename = "KHR_draco_mesh_compression")]
        draco: Option<DracoCompression>,
    }
    DracoCompression {
        buffer_view: JsonUint,
        attributes: Attributes,
    }
    Animation {
        name: Option<String>,
        channels: Vec<AnimationChannel>,
        samplers: Vec<AnimationSampler>,
    }
    AnimationChannel {
        sampler: JsonUint,
        target: AnimationTarget,
    }
    AnimationTarget {
        node: Option<JsonUint>,
        path: String,
        extensions: AnimationTargetExtensions,
    }
    AnimationTargetExtensions {
        #[serde(rename = "KHR_animation_pointer")]
        pointer: AnimationPointer,
    }
    AnimationPointer {
        pointer: Option<String>,
    }
    AnimationSampler {
        input: JsonUint,
        output: JsonUint,
        interpolation: Option<String>,
    }
    Skin {
        joints: Vec<JsonUint>,
        inverse_bind_matrices: Option<JsonUint>,
    }
    Accessor {
        buffer_view: Option<JsonUint>,
        byte_offset: JsonUint,
        component_type: JsonUint,
        normalized: bool,
        count: JsonUint,
        #[serde(rename = "type")]
        item_type: String,
        sparse: Option<SparseStorage>,
    }
    SparseStorage {
        count: JsonUint,
        indices: SparseArray,
        values: SparseArray,
    }
    SparseArray {
        buffer_view: JsonUint,
        byte_offset: JsonUint,
        component_type: JsonUint,
    }
    BufferView {
        buffer: JsonUint,
        byte_offset: JsonUint,
        byte_length: JsonUint,
        byte_stride: JsonUint,
        extensions: BufferViewExtensions,
    }
    BufferViewExtensions {
        #[serde(rename = "EXT_meshopt_compression", alias = "KHR_meshopt_compression")]
        meshopt: Option<MeshoptCompression>,
    }
    MeshoptCompression {
        buffer: JsonUint,
        byte_offset: JsonUint,
        byte_length: JsonUint,
        byte_stride: JsonUint,
        count: JsonUint,
        mode: String,
        filter: Option<String>,
    }
    Buffer {
        uri: Option<String>,
    }
    Material {
        pbr_metallic_roughness: PbrParameters,
        emissive_factor: [f32; 3],
        emissive_texture: Option<TextureInfo>,
        normal_texture: Option<TextureInfo>,
        occlusion_texture: Option<TextureInfo>,
        alpha_mode: String,
        alpha_cutoff: Option<f32>,
        double_sided: bool,
        extensions: MaterialExtensions,
    }
    /// The parameters of either lighting model: metallic-roughness or specular-glossiness.
    PbrParameters {
        #[serde(rename = "baseColorFactor", alias = "diffuseFactor")]
        factor: Vec<f32>,
        #[serde(rename = "baseColorTexture", alias = "diffuseTexture")]
        texture: Option<TextureInfo>,
        metallic_factor: Option<f32>,
        roughness_factor: Option<f32>,
        metallic_roughness_texture: Option<TextureInfo>,
        specular_factor: Vec<f32>,
        glossiness_factor: Option<f32>,
        specular_glossiness_texture: Option<TextureInfo>,
    }
    MaterialExtensions {
        #[serde(rename = "KHR_materials_pbrSpecularGlossiness")]
        specular_glossiness: Option<PbrParameters>,
        #[serde(rename = "KHR_materials_unlit")]
        unlit: Option<serde::de::IgnoredAny>,
        #[serde(rename = "KHR_materials_transmission")]
        transmission: Transmission,
        #[serde(rename = "KHR_materials_emissive_strength")]
        emissive_strength: EmissiveStrength,
        #[serde(rename = "KHR_materials_ior")]
        ior: IndexOfRefraction,
        #[serde(rename = "KHR_materials_specular")]
        specular: Specular,
        #[serde(flatten)]
        unsupported: BTreeMap<String, serde_json::Value>,
    }
    EmissiveStrength {
        emissive_strength: Option<f32>,
    }
    IndexOfRefraction {
        ior: Option<f32>,
    }
    #[expect(clippy::struct_field_names, reason = "they are the file's keys")]
    Specular {
        specular_factor: Option<f32>,
        specular_color_factor: Vec<f32>,
        specular_texture: Option<serde::de::IgnoredAny>,
        specular_color_texture: Option<serde::de::IgnoredAny>,
    }
    Transmission {
        transmission_factor: f32,
        transmission_texture: Option<TextureInfo>,
    }
    TextureInfo {
        index: JsonUint,
        tex_coord: JsonUint,
        /// The scale of a normal map.
        scale: Option<f32>,
        /// The strength of an occlusion map.
        strength: Option<f32>,
        extensions: TextureInfoExtensions,
    }
    TextureInfoExtensions {
        #[serde(rename = "KHR_texture_transform")]
        transform: TextureTransform,
    }
    TextureTransform {
        offset: [f64; 2],
        rotation: f64,
        scale: Option<[f64; 2]>,
        tex_coord: Option<JsonUint>,
    }
    Texture {
        source: Option<JsonUint>,
        sampler: Option<JsonUint>,
        extensions: TextureExtensions,
    }
    TextureExtensions {
        #[serde(rename = "EXT_texture_webp")]
        webp: ImageSource,
        #[serde(rename = "KHR_texture_basisu")]
        basis: ImageSource,
    }
    ImageSource {
        source: Option<JsonUint>,
    }
    Sampler {
        /// The magnification filter. The filters are floats because some programs write -1 for none.
        mag_filter: Option<f64>,
        min_filter: Option<f64>,
        wrap_s: JsonUint,
        wrap_t: JsonUint,
    }
    Image {
        uri: Option<String>,
        buffer_view: Option<JsonUint>,
    }
}

/// A camera, which borrows its text since many nodes may hold it.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Camera<'a> {
    pub name: Option<&'a str>,
    #[serde(rename = "type")]
    pub projection: &'a str,
    pub perspective: Option<CameraProjection>,
    pub orthographic: Option<CameraProjection>,
}

impl Material {
    pub fn pbr(&self) -> &PbrParameters {
        self.extensions.specular_glossiness.as_ref().unwrap_or(&self.pbr_metallic_roughness)
    }
}

impl PbrParameters {
    /// The base colour factor: linear red, green and blue, and alpha.
    pub fn color(&self) -> [f32; 4] {
        [0, 1, 2, 3].map(|channel| self.factor.get(channel).copied().unwrap_or(1.0))
    }
}
