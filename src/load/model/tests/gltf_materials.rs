use std::f64::consts::FRAC_PI_2;

use glam::Vec2;
use serde_json::{Value, json};

use super::gltf::Gltf;
use super::{BLUE, Folder, RED, colors_of, png, texel};
use crate::scene::Wrap;
use crate::scene::mesh::{AlphaMode, Material};

/// A triangle with two sets of texture coordinates, and a texture that is red and then blue.
fn with_material(material: Value) -> Gltf {
    let mut file = Gltf::triangle();
    let first = file.floats("VEC2", &[[0.0, 0.0], [1.0, 0.0], [0.0, 0.25]]);
    let second = file.floats("VEC2", &[[1.0, 2.0]; 3]);
    let attributes = json!({"POSITION": 0, "TEXCOORD_0": first, "TEXCOORD_1": second});
    *file.primitive() = json!({"attributes": attributes, "material": 0});
    let image = file.view(&png(&[RED, BLUE]));
    file.with("materials", Value::Array(vec![material]))
        .with("textures", json!([{"source": 0, "sampler": 0}]))
        .with("samplers", json!([{"wrapS": 33648, "wrapT": 33071}]))
        .with("images", json!([{"bufferView": image}]))
}

fn material(json: Value) -> Material {
    with_material(json).open().part().material.clone()
}

pub(super) fn textured() -> Gltf {
    with_material(json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}))
}

#[test]
fn linear_colors_become_srgb() {
    let factor = json!({"pbrMetallicRoughness": {"baseColorFactor": [0.216, 0.001, 1, 0.2]}});
    assert_eq!(material(factor).color.to_string(), "#8003ff33");
    let mut file = Gltf::triangle();
    let colors = file.accessor("VEC3", 5121, 3, &[55, 0, 255, 0, 0, 0, 255, 255, 255]);
    file.primitive()["attributes"]["COLOR_0"] = colors.into();
    assert_eq!(colors_of(file.open().part()), ["#8000ff", "#000000", "#ffffff"]);
}

#[test]
fn alpha_modes_sides_and_lighting_are_kept() {
    let plain = material(json!({}));
    assert!(plain.alpha == AlphaMode::Opaque && plain.single_sided && !plain.unlit);
    assert_eq!(material(json!({"alphaMode": "BLEND"})).alpha, AlphaMode::Blend);
    assert_eq!(material(json!({"alphaMode": "MASK"})).alpha, AlphaMode::Mask(0.5));
    assert_eq!(material(json!({"alphaMode": "MASK", "alphaCutoff": 0.25})).alpha, AlphaMode::Mask(0.25));
    assert!(!material(json!({"doubleSided": true})).single_sided);
    assert!(material(json!({"extensions": {"KHR_materials_unlit": {}}})).unlit);
    let glass = material(json!({"extensions": {"KHR_materials_transmission": {"transmissionFactor": 1}}}));
    assert!(glass.alpha == AlphaMode::Blend && glass.color.a < 0.5);
}

#[test]
fn a_texture_has_its_wrap_modes_and_v_points_up() {
    let model = textured().open();
    let texture = model.part().material.texture.as_ref();
    assert_eq!([texel(texture, 0.25), texel(texture, 0.75)], [RED, BLUE]);
    assert_eq!(texture.unwrap().wrap, [Wrap::Mirror, Wrap::Clamp]);
    assert_eq!(model.part().uvs, [[0.0, 1.0], [1.0, 1.0], [0.0, 0.75]]);
}

#[test]
fn the_color_may_come_from_the_older_model_or_from_emission() {
    let older = json!({"diffuseFactor": [1, 0, 0, 1], "diffuseTexture": {"index": 0}});
    let black = json!({"baseColorFactor": [0, 0, 0, 1]});
    for json in [
        json!({"extensions": {"KHR_materials_pbrSpecularGlossiness": older}}),
        json!({"pbrMetallicRoughness": black, "emissiveFactor": [1, 0, 0], "emissiveTexture": {"index": 0}}),
    ] {
        let material = material(json);
        assert!(material.texture.is_some() && material.color.to_string() == "#ff0000");
    }
}

#[test]
fn a_texture_transform_scales_then_turns_then_moves() {
    let transform = json!({"scale": [2, 3], "rotation": FRAC_PI_2, "offset": [10, 20]});
    let used = json!({"index": 0, "texCoord": 1, "extensions": {"KHR_texture_transform": transform}});
    let model = with_material(json!({"pbrMetallicRoughness": {"baseColorTexture": used}})).open();
    // (1, 2) goes to (2, 6), (6, -2) and (16, 18).
    assert!(Vec2::from(model.part().uvs[0]).abs_diff_eq(Vec2::new(16.0, 1.0 - 18.0), 1e-5));
}

#[test]
fn an_image_beside_the_model_is_read_and_one_on_a_network_is_not() {
    let open = |uri: &str| {
        let file = textured().with("images", json!([{"uri": uri}]));
        let folder = Folder::new().with("a.glb", file.glb()).with("maps/a b.png", png(&[BLUE]));
        folder.open("a.glb").unwrap()
    };
    assert_eq!(texel(open("maps/a%20b.png").part().material.texture.as_ref(), 0.5), BLUE);
    for (uri, cause) in [("https://example.invalid/c.png", "no such file"), ("data:,RIFF", "not PNG")] {
        let model = open(uri);
        assert!(model.part().material.texture.is_none() && model.warnings[0].contains(cause));
    }
}
