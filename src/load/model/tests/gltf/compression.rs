//! Draco, meshopt, WebP and KTX2, on files that their makers' own encoders wrote.

use std::fs;

use serde_json::{Value, json};

use super::super::{BLUE, Dice, RED, assert_refused, gltf_materials, open, texel, try_open};
use super::Gltf;
use super::cases::file;
use crate::load::image;

fn bytes(name: &str) -> Vec<u8> {
    fs::read(file(name)).unwrap()
}

fn taken_apart(name: &str) -> Gltf {
    let glb = bytes(name);
    let end = 20 + u32::from_le_bytes(*glb[12..].first_chunk().unwrap()) as usize;
    Gltf { json: serde_json::from_slice(&glb[20..end]).unwrap(), buffer: glb[end + 8..].to_vec() }
}

#[test]
fn a_compressed_unit_cube_unpacks_to_one() {
    for name in ["draco.glb", "meshopt.glb"] {
        let triangles = open(name, bytes(name)).triangles();
        let volume: f64 = triangles.iter().map(|[a, b, c]| a.dot(b.cross(*c)) / 6.0).sum();
        assert!(triangles.len() == 12 && (volume - 1.0).abs() < 1e-3, "{name}: {volume}");
        assert!(triangles.iter().flatten().all(|corner| (corner.abs() - 0.5).abs().max_element() < 1e-3));
    }
}

#[test]
fn false_claims_and_damage_are_refused_with_their_place() {
    let meshopt = "/bufferViews/0/extensions/EXT_meshopt_compression";
    for (name, pointer, value, cause) in [
        ("meshopt.glb", format!("{meshopt}/count"), json!(4e9), "buffer view 0 cannot be unpacked: it claims"),
        ("meshopt.glb", format!("{meshopt}/byteLength"), json!(40), "meshopt data in buffer view 0"),
        ("meshopt.glb", format!("{meshopt}/mode"), json!("STRIPS"), "\"STRIPS\" is unknown"),
        ("draco.glb", "/bufferViews/0/byteLength".into(), json!(40), "Draco data in buffer view 0"),
        ("draco.glb", "/accessors/1/count".into(), json!(4e9), "over 100000000 vertices"),
        (
            "draco.glb",
            "/meshes/0/primitives/0/extensions/KHR_draco_mesh_compression/attributes/POSITION".into(),
            json!(7),
            "no attribute 7",
        ),
    ] {
        let mut file = taken_apart(name);
        *file.json.pointer_mut(&pointer).unwrap() = value;
        assert_refused(name, file.glb(), cause);
    }
}

#[test]
fn webp_and_ktx2_images_are_found_through_their_extensions() {
    for (name, extension) in
        [("lossy.webp", "EXT_texture_webp"), ("etc1s.ktx2", "KHR_texture_basisu"), ("uastc.ktx2", "KHR_texture_basisu")]
    {
        let with_image = |image: &[u8]| {
            let mut file = gltf_materials::textured().with("extensionsRequired", json!([extension]));
            file.json["images"][0]["bufferView"] = file.view(image).into();
            file.with("textures", Value::Array(vec![json!({"extensions": {extension: {"source": 0}}})])).open()
        };
        // The picture's left half is red above green, and its right half blue.
        let model = with_image(&bytes(name));
        let texture = model.part().material.texture.as_ref();
        for (actual, expected) in [(texel(texture, 0.75), BLUE), (texel(texture, 0.25), [128, 128, 0, RED[3]])] {
            assert!(actual.iter().zip(expected).all(|(a, b)| a.abs_diff(b) < 24), "{name}: {actual:?}");
        }
        let cut = with_image(&bytes(name)[..bytes(name).len() - 20]);
        assert!(cut.warnings[0].contains("image 0: the picture is corrupt"), "{:?}", cut.warnings);
    }
}

#[test]
fn unpadded_ktx2_keys_are_refused_before_the_decoder_sees_them() {
    let mut file = bytes("uastc.ktx2");
    file[60] -= 1;
    assert!(image::read(&file).unwrap_err().message().contains("not padded"));
}

/// A decoder's panic would be caught, but it would still print its message. `RASTR_MUTATIONS` sets the number of tries.
#[test]
fn no_damage_makes_a_decoder_panic() {
    let count = std::env::var("RASTR_MUTATIONS").map_or(2000, |count| count.parse().unwrap());
    let damaged = |mut bytes: Vec<u8>, seed| {
        let dice = &mut Dice(seed);
        for _ in 0..=dice.roll(3) {
            let at = dice.roll(bytes.len());
            bytes[at] = [bytes[at] ^ 1 << dice.roll(8), dice.roll(256) as u8, 0, 255][dice.roll(4)];
        }
        bytes
    };
    for name in ["draco.glb", "meshopt.glb", "lossy.webp", "etc1s.ktx2", "uastc.ktx2"] {
        let (whole, model) = (bytes(name), name.contains(".glb").then(|| taken_apart(name)));
        let error = |seed| match model.clone() {
            Some(Gltf { json, buffer }) => try_open(name, Gltf { json, buffer: damaged(buffer, seed) }.glb()).err(),
            None => image::read(&damaged(whole.clone(), seed)).err(),
        };
        let errors: Vec<_> = (0..count).filter_map(|seed| Some((seed, error(seed)?))).collect();
        assert!(!errors.is_empty() && errors.len() < count as usize, "{name}: {} are refused", errors.len());
        assert_eq!(errors.iter().find(|(_, error)| error.message().contains("gave up")), None, "{name}");
    }
}
