mod animation;
mod cases;
mod compression;
mod omissions;
mod pbr;

use base64::prelude::{BASE64_STANDARD, Engine};
use glam::{DVec3, Vec3, dvec3};
use serde_json::{Value, json};

use super::{Folder, Opened, assert_refused, open};
use crate::base::error::ErrorKind;

/// A builder of glTF files. It starts as one node with one triangle.
#[derive(Clone)]
pub(super) struct Gltf {
    pub json: Value,
    pub buffer: Vec<u8>,
}

impl Gltf {
    pub fn triangle() -> Self {
        let json = json!({
            "asset": {"version": "2.0"},
            "scenes": [{"nodes": [0]}],
            "nodes": [{"mesh": 0}],
            "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
            "accessors": [], "bufferViews": [], "buffers": [{}],
        });
        let mut file = Self { json, buffer: Vec::new() };
        file.floats("VEC3", &[[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]);
        file
    }

    fn push(&mut self, list: &str, item: Value) -> usize {
        let list = self.json[list].as_array_mut().unwrap();
        list.push(item);
        list.len() - 1
    }

    pub fn view(&mut self, bytes: &[u8]) -> usize {
        let view = json!({"buffer": 0, "byteOffset": self.buffer.len(), "byteLength": bytes.len()});
        self.buffer.extend(bytes);
        self.push("bufferViews", view)
    }

    pub fn accessor(&mut self, shape: &str, component: u32, count: usize, bytes: &[u8]) -> usize {
        let view = self.view(bytes);
        let json = json!({"bufferView": view, "componentType": component, "count": count, "type": shape});
        self.push("accessors", json)
    }

    pub fn floats<const N: usize>(&mut self, shape: &str, items: &[[f32; N]]) -> usize {
        let bytes: Vec<u8> = items.iter().flatten().flat_map(|value| value.to_le_bytes()).collect();
        self.accessor(shape, 5126, items.len(), &bytes)
    }

    pub fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    pub fn with(mut self, key: &str, value: Value) -> Self {
        self.json[key] = value;
        self
    }

    /// The file as JSON, with its buffer in a data URI.
    pub fn text(&self) -> String {
        let uri = format!("data:application/gltf-buffer;base64,{}", BASE64_STANDARD.encode(&self.buffer));
        format!("{:#}", self.clone().with("buffers", json!([{"uri": uri}])).json)
    }

    pub fn glb(&self) -> Vec<u8> {
        let chunk = |kind: &[u8], content: &[u8], padding: u8| {
            let length = content.len().next_multiple_of(4);
            let mut chunk = [&(length as u32).to_le_bytes(), kind, content].concat();
            chunk.resize(8 + length, padding);
            chunk
        };
        let json = chunk(b"JSON", self.json.to_string().as_bytes(), b' ');
        let body = [json, chunk(b"BIN\0", &self.buffer, 0)].concat();
        [&b"glTF\x02\0\0\0"[..], &(12 + body.len() as u32).to_le_bytes(), &body].concat()
    }

    #[track_caller]
    pub fn open(&self) -> Opened {
        open("a.glb", self.glb())
    }
}

/// A skinned triangle. Its first corner is bound to a joint 4 along x, and its second half to that and half to one at
/// rest.
pub(super) fn skinned() -> Gltf {
    let nodes = json!([
        {"mesh": 0, "skin": 0, "translation": [0, 0, 99]},
        {"translation": [0, 7, 0], "children": [2]},
        {"translation": [4, 0, 0]},
    ]);
    let mut file = Gltf::triangle().with("nodes", nodes);
    let unbind = glam::Mat4::from_translation(Vec3::NEG_Y * 7.0).to_cols_array();
    let matrices = file.floats("MAT4", &[unbind; 2]);
    let joints = file.accessor("VEC4", 5121, 3, &[1, 0, 0, 0, 0, 1, 0, 0, 0, 9, 9, 9]);
    let weights = file.accessor("VEC4", 5121, 3, &[255, 0, 0, 0, 100, 100, 0, 0, 255, 0, 0, 0]);
    file.primitive()["attributes"] = json!({"POSITION": 0, "JOINTS_0": joints, "WEIGHTS_0": weights});
    file.with("skins", json!([{"joints": [1, 2], "inverseBindMatrices": matrices}]))
}

/// A morphed triangle. Half of a sparse target moves its last corner from y = 1 to y = 3.
pub(super) fn morphed() -> Gltf {
    let mut file = Gltf::triangle();
    let (places, values) = (file.view(&[2]), file.view(&[0.0f32, 4.0, 0.0].map(f32::to_le_bytes).concat()));
    let indices = json!({"bufferView": places, "componentType": 5121});
    let sparse = json!({"count": 1, "indices": indices, "values": {"bufferView": values}});
    let target = json!({"componentType": 5126, "count": 3, "type": "VEC3", "sparse": sparse});
    let target = file.push("accessors", target);
    file.primitive()["targets"] = json!([{"POSITION": target}]);
    file.primitive()["indices"] = file.accessor("SCALAR", 5123, 3, &[0, 0, 1, 0, 2, 0]).into();
    file.json["meshes"][0]["weights"] = json!([0.5]);
    file
}

#[test]
fn a_buffer_may_be_inside_in_a_uri_or_beside() {
    let file = Gltf::triangle();
    let beside = file.clone().with("buffers", json!([{"uri": "data/caf%C3%A9%20a.bin"}]));
    let folder = Folder::new().with("a.gltf", beside.json.to_string());
    assert!(folder.open("a.gltf").err().unwrap().to_string().ends_with("café a.bin: no such file"));
    let beside = folder.with("data/café a.bin", &file.buffer).open("a.gltf").unwrap();
    for model in [file.open(), open("a.gltf", file.text()), beside] {
        assert_eq!(model.triangles(), [[DVec3::ZERO, DVec3::X, DVec3::Y]]);
        assert_eq!(model.part().normals, [Vec3::Z; 3]);
    }
}

#[test]
fn transforms_apply_from_the_leaf_to_the_root() {
    let nodes = json!([
        {"matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 6e9, 0, 0, 1], "children": [1]},
        {"translation": [0, 0, 5], "rotation": [0, 0, 1, 1], "scale": [2, 3, 1], "mesh": 0},
    ]);
    let corners = Gltf::triangle().with("nodes", nodes).open().triangles()[0];
    let expected = [dvec3(6e9, 0.0, 5.0), dvec3(6e9, 2.0, 5.0), dvec3(6e9 - 3.0, 0.0, 5.0)];
    assert!(corners.iter().zip(expected).all(|(a, b)| a.abs_diff_eq(b, 1e-5)), "{corners:?}");
}

#[test]
fn a_mirrored_node_keeps_its_front() {
    let mut file = Gltf::triangle().with("nodes", json!([{"mesh": 0, "scale": [-2, 1, 1]}]));
    file.primitive()["attributes"]["NORMAL"] = file.floats("VEC3", &[[2.0, 0.0, 1.0]; 3]).into();
    let model = file.open();
    assert_eq!(model.areas(), (1.0, 0.0));
    assert!(model.part().normals[0].abs_diff_eq(Vec3::new(-1.0, 0.0, 1.0).normalize(), 1e-6));
}

#[test]
fn every_primitive_mode_is_drawn() {
    let square = |mode: u32, indices: [u8; 4]| {
        let mut file = Gltf::triangle();
        let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
        let (corners, indices) = (file.floats("VEC3", &corners), file.accessor("SCALAR", 5121, 4, &indices));
        *file.primitive() = json!({"attributes": {"POSITION": corners}, "indices": indices, "mode": mode});
        file.open()
    };
    let around = [0, 1, 2, 3];
    assert_eq!(square(0, around).part().points, [0, 1, 2, 3]);
    assert_eq!(square(1, around).part().lines, [[0, 1], [2, 3]]);
    assert_eq!(square(2, around).part().lines, [[0, 1], [1, 2], [2, 3], [3, 0]]);
    assert_eq!(square(3, around).part().lines, [[0, 1], [1, 2], [2, 3]]);
    assert_eq!(square(4, around).areas(), (0.5, 0.0));
    assert_eq!(square(5, [0, 1, 3, 2]).areas(), (1.0, 0.0));
    assert_eq!(square(6, around).areas(), (1.0, 0.0));
}

#[test]
fn quantized_interleaved_positions_are_read_where_indices_point() {
    let mut file = Gltf::triangle().with("extensionsRequired", json!(["KHR_mesh_quantization"]));
    let bytes = [9, 9, 9, 9, 9, 0, 0, 0, 9, 127, 0, 0, 9, 9, 9, 9, 9, 0, 0x80, 0];
    let positions = file.accessor("VEC3", 5120, 5, &bytes);
    file.json["accessors"][positions]["byteOffset"] = 1.into();
    file.json["accessors"][positions]["normalized"] = true.into();
    file.json["bufferViews"][positions]["byteStride"] = 4.0.into();
    let indices = file.accessor("SCALAR", 5121, 3, &[4, 1, 2]);
    *file.primitive() = json!({"attributes": {"POSITION": positions}, "indices": indices});
    assert_eq!(file.open().triangles(), [[DVec3::NEG_Y, DVec3::ZERO, DVec3::X]]);
}

#[test]
fn a_skin_follows_its_joints_and_not_its_node() {
    assert_eq!(skinned().open().triangles(), [[DVec3::X * 4.0, DVec3::X * 3.0, DVec3::Y]]);
}

#[test]
fn morph_targets_have_their_default_weights() {
    assert_eq!(morphed().open().triangles()[0][2], DVec3::Y * 3.0);
    let overridden = morphed().with("nodes", json!([{"mesh": 0, "weights": [1]}]));
    assert_eq!(overridden.open().triangles()[0][2], DVec3::Y * 5.0);
}

#[test]
fn names_do_not_change_the_picture() {
    let mut file = Gltf::triangle();
    let dice = &mut super::Dice(1);
    let cloud: Vec<[f32; 3]> = (0..1501).map(|_| [0; 3].map(|_| dice.roll(1000) as f32)).collect();
    *file.primitive() = json!({"attributes": {"POSITION": file.floats("VEC3", &cloud)}, "mode": 0});
    let [named, unnamed] = ["name", "extras"].map(|key| {
        let nodes = (0..5).map(|at| json!({"mesh": 0, "translation": [at * 300, 0, 0], key: at.to_string()}));
        file.clone().with("nodes", nodes.collect()).with("scenes", json!([])).open().mesh
    });
    assert_eq!([named.parts().len(), unnamed.parts().len()], [5, 1]);
    let draw =
        |mesh| crate::Scene::new().object(crate::Object::mesh(mesh)).render(&crate::View::new(300, 300)).unwrap();
    assert!(draw(named) == draw(unnamed));
}

#[test]
fn instances_are_all_drawn() {
    let mut file = Gltf::triangle();
    let scales = json!({"attributes": {"SCALE": file.floats("VEC3", &[[2.0; 3], [4.0; 3]])}});
    let nodes = json!([{"mesh": 0, "extensions": {"EXT_mesh_gpu_instancing": scales}}]);
    assert_eq!(file.with("nodes", nodes).open().areas(), (10.0, 0.0));
}

#[test]
fn the_default_scene_is_shown_or_else_what_there_is() {
    let file = Gltf::triangle().with("nodes", json!([{"mesh": 0}, {"mesh": 0, "scale": [2, 2, 2]}]));
    let two = file.clone().with("scenes", json!([{"nodes": [0]}, {"nodes": [1]}]));
    assert_eq!(two.open().areas().0, 0.5);
    assert_eq!(two.with("scene", json!(1)).open().areas().0, 2.0);
    let none = file.with("scenes", json!([]));
    assert_eq!(none.open().areas().0, 2.5);
    assert_eq!(none.with("nodes", json!([])).open().areas().0, 0.5);
}

#[test]
fn a_deep_tree_is_read_and_an_exploding_one_refused() {
    let chain = |depth: usize, width: usize| {
        let parents = (1..=depth).map(|child| json!({"children": vec![child; width]}));
        Gltf::triangle().with("nodes", parents.chain([json!({"mesh": 0})]).collect())
    };
    assert_eq!(chain(50_000, 1).open().mesh.triangle_count(), 1);
    assert_eq!(assert_refused("a.glb", chain(60, 2).glb(), "expands").kind(), ErrorKind::TooLarge);
    let mut heavy = chain(20, 2);
    heavy.primitive()["indices"] = heavy.accessor("SCALAR", 5121, 30_000, &vec![0; 30_000]).into();
    assert_refused("a.glb", heavy.glb(), "over 1000000000 triangles");
}

#[test]
fn what_rastr_lacks_is_named() {
    let requiring = |name: &str| Gltf::triangle().with("extensionsRequired", json!([name]));
    assert!(requiring("KHR_materials_sheen").open().warnings[0].ends_with("drawn without KHR_materials_sheen"));
    let error = assert_refused("a.glb", requiring("ACME_packed_mesh").glb(), "extension ACME_packed_mesh");
    assert_eq!(error.kind(), ErrorKind::Unsupported);
    assert_refused("a.gltf", r#"{"asset": {"version": "1.0"}, "nodes": {}}"#, "glTF 1.0");
}

#[test]
fn a_file_that_is_cut_short_or_corrupt_is_refused() {
    for (pointer, value, cause) in [
        ("/nodes/0", json!({"children": [0]}), "node 0 is its own ancestor"),
        ("/nodes/0/mesh", json!(3), "mesh 3 is out of range: the file has 1"),
        ("/nodes/0/mesh", json!(-1), "expected a whole number"),
        ("/accessors/0/count", json!(4_000_000_000u32), "more than its buffer view holds"),
        ("/accessors/0/type", json!("VEC2"), "wrong type"),
        ("/accessors/1/count", json!(2), "has 2 POSITION items, but 3 are needed"),
        ("/accessors/2", json!({"type": "SCALAR", "componentType": 5121, "count": 9e6}), "no data"),
        ("/accessors/2/bufferView", json!(1), "more than its buffer view holds"),
        ("/bufferViews/0/byteLength", json!(999), "ends at byte 999"),
    ] {
        let mut file = morphed();
        *file.json.pointer_mut(pointer).unwrap() = value;
        assert_refused("a.glb", file.glb(), cause);
    }
    let mut stray = Gltf::triangle();
    stray.primitive()["indices"] = stray.accessor("SCALAR", 5121, 3, &[0, 1, 3]).into();
    assert_refused("a.glb", stray.glb(), "index 3 is out of range");
    let (glb, text) = (morphed().glb(), morphed().text());
    assert!((0..glb.len()).all(|length| super::try_open("a.glb", &glb[..length]).is_err()));
    assert!(assert_refused("a.gltf", &text[..200], "cut short").line() > Some(1));
}
