//! A build with `files` alone names the feature that a file needs: `.ci/release features`.

#![cfg(not(any(feature = "compression", feature = "text")))]

use rastr::{Scene, View};

#[test]
fn what_needs_no_further_feature_is_drawn() {
    let scene: Scene =
        "mesh = [{ shape = 'cube' }]\ntext = [{ text = 'a', at = [1, 1], font = 'pixel' }]".parse().unwrap();
    assert!(scene.render(&View::new(20, 20)).unwrap().pixels().iter().any(|&pixel| pixel != [0; 3]));
}

#[test]
fn the_rest_is_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.3mf"), b"PK\x03\x04").unwrap();
    for (loaded, said) in [
        (Scene::load("scenes/diagram.svg"), "without SVG"),
        (Scene::load("scenes/julia.glsl"), "without GLSL"),
        (Scene::load(folder.path().join("a.3mf")), "without 3MF"),
        (Scene::load("src/load/model/tests/gltf/files/draco.glb"), "without Draco"),
        (Scene::load("src/load/model/tests/gltf/files/meshopt.glb"), "without meshopt"),
        ("text = [{ text = 'a', at = [1, 1] }]".parse(), "without outline fonts"),
    ] {
        let error = loaded.unwrap_err();
        assert!(error.message().contains(said), "{error}");
    }
}
