//! The declared keys, the reader, the schema and the manual agree.

use std::fmt::Write;
use std::fs;

use serde_json::Value as Json;

use crate::base::error::Result;
use crate::load::Loader;
use crate::load::scene_file::keys::Section;
use crate::load::scene_file::kinds::ROOT;
use crate::load::scene_file::schema;

const MANUAL: &str = include_str!("../../../../docs/scenes.md");

/// Loads `text` beside the files that the examples name.
fn load(text: &str) -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    // Its content decides a model's kind, and only glTF has an animation.
    fs::write(folder.path().join("teapot.obj"), include_str!("../../../../tests/cli/snapshots/model-0.1.0.gltf"))
        .unwrap();
    fs::write(folder.path().join("logo.svg"), "<svg viewBox='0 0 1 1'/>").unwrap();
    fs::write(folder.path().join("photo.jpg"), "P3 1 1 255 1 2 3").unwrap();
    image::RgbImage::new(1, 1).save(folder.path().join("noise.png")).unwrap();
    for name in ["toon.glsl", "sea.glsl", "stripes.glsl"] {
        fs::write(folder.path().join(name), "void main() { gl_FragColor = vec4(1); }").unwrap();
    }
    fs::write(folder.path().join("Inter.ttf"), notosans::REGULAR_TTF).unwrap();
    fs::write(folder.path().join("palette.toml"), "vars.accent = { color = 'red' }").unwrap();
    fs::write(folder.path().join("tree.toml"), include_str!("../../../../scenes/parts/tree.toml")).unwrap();
    fs::write(folder.path().join("log.csv"), "step,loss\n1,0.9\n2,0.4\n").unwrap();
    Loader::default().load_bytes(text.as_bytes(), &folder.path().join("scene.toml")).map(drop)
}

/// A table with the keys that it needs, and then `name = value`.
fn table_with(section: &Section, name: &str, value: &str) -> String {
    let needed = match (section.name, name) {
        ("mesh", "shape") => &[][..],
        ("mesh", "vertices" | "faces" | "colors") => &["vertices", "faces"],
        ("curve", "control") | ("shader", "code") => &[],
        ("rect", _) => &["at", "size"],
        ("group", _) => &["name"],
        _ => &["points", "center", "radius", "at", "file", "text", "d"],
    };
    let is_needed = |key: &str| needed.contains(&key) && key != name || (name, key) == ("channels", "glsl");
    let mut text = format!("{}{}", if name == "parent" { "[[group]]\nname = 'earth'\n" } else { "" }, section.header());
    if section.name == "plot" {
        text.insert_str(0, "data.log = 'log.csv'\n");
    }
    for key in section.keys().filter(|key| is_needed(key.name)) {
        write!(text, "\n{} = {}", key.name, key.example).unwrap();
    }
    format!("{text}\n{name} = {value}")
}

#[test]
fn every_declared_key_is_read() {
    for section in ROOT.sections {
        for key in section.keys() {
            let example = if (section.name, key.name) == ("image", "color_by") { "'r'" } else { key.example };
            load(&table_with(section, key.name, example)).unwrap();
            let with_a_date = table_with(section, key.name, "2000-01-01");
            let error = load(&with_a_date).expect_err(&with_a_date);
            assert_eq!(error.line(), Some(with_a_date.lines().count()), "{error}");
        }
    }
}

#[test]
fn the_schema_describes_keys_and_forbids_others() {
    let schema: Json = serde_json::from_str(&schema()).unwrap();
    let line = &schema["properties"]["line"]["items"];
    assert_eq!(line["additionalProperties"], false);
    assert_eq!(line["properties"]["points"]["minItems"], 2);
    assert_eq!(line["properties"]["cap"]["enum"], serde_json::json!(["butt", "round", "square"]));
    let fov = &schema["properties"]["camera"]["properties"]["fov"];
    assert_eq!(fov["anyOf"][0]["exclusiveMaximum"], 180.0);
    assert!(fov["description"].as_str().unwrap().starts_with("The vertical field of view"));
}

#[test]
fn the_manual_has_every_key_and_choice() {
    for section in ROOT.sections {
        assert!(MANUAL.contains(&section.header()), "{}", section.header());
        for key in section.keys() {
            assert!(MANUAL.contains(&format!("`{}`", key.name)), "{}", key.name);
            for choice in key.parser.schema()["enum"].as_array().into_iter().flatten() {
                assert!(MANUAL.contains(&choice.to_string()), "{choice}");
            }
        }
    }
}

#[test]
fn the_manuals_examples_load() {
    let examples: Vec<_> = MANUAL.split("```toml").skip(1).collect();
    assert!(examples.len() > 5);
    for example in examples {
        load(example.split("```").next().unwrap()).unwrap();
    }
}
