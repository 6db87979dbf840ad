//! What a file holds and rastr leaves out.

use serde_json::{Value, json};

use super::{Gltf, assert_refused};

fn with_material(extensions: &Value) -> Gltf {
    let mut file = Gltf::triangle();
    file.primitive()["material"] = 1.into();
    file.with("materials", json!([{"extensions": {"ACME_unused": {}}}, {"extensions": extensions}]))
}

#[test]
fn each_material_extension_that_would_show_is_named_once() {
    let file = with_material(&json!({
        "ACME_toon": {}, "KHR_materials_clearcoat": {"clearcoatFactor": 1}, "KHR_materials_ior": {"ior": 2},
        "KHR_materials_sheen": {"sheenColorFactor": [0, 0.5, 0]}, "KHR_materials_specular": {"specularTexture": {"index": 0}},
    }));
    let warnings = file.open().warnings;
    assert_eq!(warnings.len(), 4, "{warnings:?}");
    for (warning, what) in warnings.iter().zip(["ACME_toon", "clear coat", "sheen", "specular maps"]) {
        assert!(warning.contains(&format!("without {what}")) && warning.ends_with("in material 1"), "{warning}");
    }
    assert_eq!(file.with("extensionsRequired", json!(["KHR_materials_sheen"])).open().warnings.len(), 4);
    let off = json!({"KHR_materials_clearcoat": {}, "KHR_materials_sheen": {"sheenColorFactor": [0, 0, 0]}});
    assert_eq!(with_material(&off).open().warnings, [""; 0]);
}

#[test]
fn lights_and_further_scenes_are_named() {
    let lit = Gltf::triangle().with("extensionsUsed", json!(["KHR_lights_punctual"]));
    assert!(lit.open().warnings[0].contains("without its own lights"));
    let file = Gltf::triangle().with("nodes", json!([{"mesh": 0}, {"mesh": 0}])).with("scene", json!(1));
    let warnings = |scenes| file.clone().with("scenes", scenes).open().warnings;
    assert!(warnings(json!([{"nodes": [0]}, {"nodes": [1]}]))[0].contains("only scene 1 of the file's 2"));
    assert_eq!(warnings(json!([{}, {"nodes": [0, 1]}, {"nodes": [1]}])), [""; 0]);
}

#[test]
fn a_later_version_is_read_unless_it_is_required() {
    let file = |least: Value| Gltf::triangle().with("asset", json!({"version": "2.10", "minVersion": least}));
    assert_eq!([file(Value::Null).open().warnings, file("2.0".into()).open().warnings], [[""; 0]; 2]);
    assert_refused("a.glb", file("2.10".into()).glb(), "asks for glTF 2.10");
    assert!(file("new".into()).open().warnings[0].contains("minVersion"));
}

#[test]
fn a_damaged_camera_is_only_a_warning() {
    let lens =
        |yfov: f64, zfar: f64| json!({"type": "perspective", "perspective": {"yfov": yfov, "znear": 1, "zfar": zfar}});
    for (camera, node, cause) in [
        (lens(4.0, 2.0), json!({"camera": 0}), "`yfov`"),
        (lens(1.0, 0.5), json!({"camera": 0}), "`zfar`"),
        (lens(1.0, 2.0), json!({"camera": 1}), "camera 1 is out of range"),
        (lens(1.0, 2.0), json!({"camera": 0, "scale": [0, 0, 0]}), "scale of 0"),
        (json!({"type": 7}), json!({"camera": 0}), "wrong type"),
        (json!({"type": "orthographic"}), json!({"camera": 0}), "neither"),
    ] {
        let file = Gltf::triangle().with("nodes", json!([{"mesh": 0, "children": [1]}, node]));
        let model = file.with("cameras", json!([camera])).open();
        assert!(model.mesh.cameras().is_empty());
        assert!(model.warnings[0].contains("camera of node 1") && model.warnings[0].contains(cause), "{cause}");
    }
    let many = json!([{"mesh": 0, "children": vec![1; 1001]}, {"camera": 0}]);
    let model = Gltf::triangle().with("nodes", many).with("cameras", json!([lens(1.0, 2.0)])).open();
    assert!(model.mesh.cameras().len() == 1000 && model.warnings[0].contains("1001 cameras"));
}
