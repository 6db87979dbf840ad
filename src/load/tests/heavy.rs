//! Files whose parts are shared, packed or decoded late must draw as they do without that.

use serde_json::json;

use super::*;
use crate::facts::MeshFacts;

/// A glTF file and its buffer: a pyramid of 4,900 triangles, placed 120 times. Every third is mirrored.
fn forest() -> TempDir {
    let corner =
        |x: usize, y: usize| [x as f32 / 50.0, y as f32 / 50.0, x.min(49 - x).min(y).min(50 - y) as f32 / 50.0];
    let cells = (0..49).flat_map(|x| (0..50).map(move |y| (x, y)));
    let corners =
        cells.flat_map(|(x, y)| [(0, 0), (1, 0), (0, 1), (1, 0), (1, 1), (0, 1)].map(|it| corner(x + it.0, y + it.1)));
    let bytes: Vec<u8> = corners.flatten().flat_map(f32::to_le_bytes).collect();
    let node = |at: i32| {
        let scale = [if at % 3 == 0 { -1.0 } else { 1.0 }, 1.0, 0.5 + f64::from(at % 4)];
        json!({ "name": format!("tree {at}"), "mesh": 0, "translation": [at % 12 * 2, at / 12 * 2, 0], "scale": scale })
    };
    let gltf = json!({
        "asset": { "version": "2.0" }, "buffers": [{ "byteLength": bytes.len(), "uri": "a.bin" }],
        "bufferViews": [{ "buffer": 0, "byteLength": bytes.len() }],
        "accessors": [{ "bufferView": 0, "componentType": 5126, "count": bytes.len() / 12, "type": "VEC3" }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 } }] }],
        "nodes": (0..120).map(node).collect::<Vec<_>>(), "scenes": [{ "nodes": (0..120).collect::<Vec<_>>() }],
    });
    let folder = folder(&[("a.gltf", &gltf.to_string())]);
    fs::write(folder.path().join("a.bin"), bytes).unwrap();
    folder
}

#[test]
fn shared_instances_draw_and_measure_as_copies_do() {
    let folder = forest();
    let [shared, copied] = [false, true].map(|copies_instances| {
        let mut loader = Loader::default();
        loader.set_file_source(FileSource { copies_instances, ..FileSource::default() });
        loader.load(&folder.path().join("a.gltf")).unwrap().scene
    });
    let meshes = [&shared, &copied].map(|scene| scene.objects[0].as_mesh().unwrap());
    assert_eq!(meshes.map(|mesh| mesh.parts().iter().map(|part| part.triangles.len()).sum::<usize>()), [4900, 588_000]);

    let [ours, theirs] = meshes.map(MeshFacts::of);
    assert_eq!((ours.triangles, ours.parts.len()), (588_000, 120));
    assert_eq!(ours.open_edges.count, theirs.open_edges.count);
    assert!((ours.area / theirs.area - 1.0).abs() < 1e-5);
    assert!((0..2).all(|end| ours.bounds[end].abs_diff_eq(theirs.bounds[end], 1e-4)));

    let [ours, theirs] = [&shared, &copied].map(|scene| {
        let mut plain = scene.clone().occlusion(false).camera(crate::Camera::new());
        plain.objects[0].mesh_instance_mut().unwrap().edges = false;
        plain.render(&View::new(120, 90)).unwrap()
    });
    let levels = ours.pixels().as_flattened().iter().zip(theirs.pixels().as_flattened());
    let differing = levels.filter(|(ours, theirs)| ours.abs_diff(**theirs) > 2).count();
    assert!(differing < 120 * 90 * 3 / 200, "{differing} levels differ");
    assert!(ours.pixels().iter().filter(|&&pixel| pixel != ours.pixels()[0]).count() > 500);
}

#[test]
fn a_large_texture_draws_the_same_whichever_levels_were_built_before() {
    let folder = folder(&[("a.toml", "[[mesh]]\nshape = 'cube'\nrotate = [20, 30, 0]\ntexture = 'a.png'")]);
    let noise = |x: u32, y: u32| ::image::Luma([((x / 40 * 97) ^ (y / 3 * 57)) as u8]);
    ::image::GrayImage::from_fn(2600, 1700, noise).save(folder.path().join("a.png")).unwrap();
    let [fresh, used] = [(); 2].map(|()| Scene::load(folder.path().join("a.toml")).unwrap());
    used.render(&View::new(4000, 4000)).unwrap();
    for side in [40, 400] {
        let view = View::new(side, side);
        assert!(fresh.render(&view).unwrap() == used.render(&view).unwrap(), "at {side} pixels");
    }
}
