//! `rastr info`.

use std::fmt::Write;

use serde_json::{Value, json};

use crate::support::{DOT, Folder, Run, TRIANGLE, holds};

/// A box of 2 by 1 by 0.1, with a lid that has vertices of its own.
const BOX: &str = "\
v 0 0 0\nv 2 0 0\nv 2 1 0\nv 0 1 0\nv 0 0 0.1\nv 2 0 0.1\nv 2 1 0.1\nv 0 1 0.1
o box\nf 4 3 2 1\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8
v 0 0 0.1\nv 2 0 0.1\nv 2 1 0.1\nv 0 1 0.1
o lid\nf 9 10 11 12
";

fn facts(name: &str, content: &str) -> Value {
    Folder::with(&[(name, content)]).rastr(&format!("info {name} --json")).succeeds().records().remove(0)
}

#[test]
fn a_closed_model_has_a_volume() {
    let expected = json!({
        "kind": "model", "triangles": 12, "vertices": 8, "points": 0, "lines": 0, "bounds": [[0, 0, 0], [2, 1, 0.1]],
        "size": [2, 1, 0.1], "area": 4.6, "watertight": true, "volume": 0.2, "open_edges": 0, "nonmanifold_edges": 0,
        "flipped_edges": 0, "inside_out": 0, "unit": null, "parts": [{"name": "box", "triangles": 10}, {"name": "lid", "triangles": 2}],
        "animations": [], "cameras": [], "tolerance": 4e-7, "joined_vertices": 0, "properties": {},
    });
    assert_eq!(facts("box.obj", BOX), expected);
}

#[test]
fn the_manual_shows_what_is_printed() {
    let run = Folder::with(&[("box.obj", BOX)]).rastr("info box.obj").succeeds();
    let page = include_str!("../../docs/models.md").replace("\r\n", "\n");
    assert!(page.contains(&format!("$ rastr info box.obj\n{}```", run.out)), "{}", run.out);
}

#[test]
fn an_open_model_says_why() {
    let finned = BOX.replace("f 9 10 11 12", "v 1 -1 0\nf 1 2 13");
    let expected = json!({"watertight": false, "volume": null, "open_edges": 6, "nonmanifold_edges": 1});
    assert!(holds(&facts("a.obj", &finned), &expected));
    Folder::with(&[("a.obj", &finned)])
        .rastr("info a.obj")
        .succeeds()
        .prints("no: 6 open edges, 1 non-manifold edge\n");
}

#[test]
fn corners_are_joined_within_the_tolerance_that_is_stated() {
    let with_lid_at = |x: &str| BOX.replace("f 4 1 5 8\nv 0 ", &format!("f 4 1 5 8\nv {x} "));
    let expected = json!({"watertight": true, "volume": 0.2, "vertices": 8, "tolerance": 4e-7, "joined_vertices": 1});
    assert!(holds(&facts("a.obj", &with_lid_at("1e-16")), &expected));
    let folder = Folder::with(&[("a.obj", &with_lid_at("1e-16"))]);
    folder.rastr("info a.obj").succeeds().prints("tolerance   4e-7, which joins 1 corner\n");
    assert!(holds(&facts("a.obj", &with_lid_at("1e-6")), &json!({"open_edges": 4, "joined_vertices": 0})));
}

#[test]
fn properties_are_listed_with_their_ranges() {
    let table = "x,y,z,heat,id\n0,0,0,0.1,7\n1,0,0,inf,8\n0,1,0,-2.5,9\n";
    assert_eq!(facts("a.csv", table)["properties"], json!({"heat": [-2.5, 0.1], "id": [7, 9]}));
    let printed = "properties  heat  -2.5 to 0.1\n            id    7 to 9\n";
    Folder::with(&[("a.csv", table)]).rastr("info a.csv").succeeds().prints(printed);
}

#[test]
fn a_cloud_on_a_map_keeps_its_digits() {
    let expected = json!({
        "points": 2, "triangles": 0, "watertight": false, "size": [0.001, 10, 1.25],
        "bounds": [[512_345.678, 5_432_100, 300], [512_345.679, 5_432_110, 301.25]],
    });
    let found = facts("a.xyz", "512345.678 5432100 300\n512345.679 5432110 301.25");
    assert!(holds(&found, &expected), "{found}");
}

#[test]
fn a_long_list_is_cut_and_names_are_made_safe() {
    let mut file = format!("{TRIANGLE}g a\x1b[2J\u{9b}\nf 1 2 3\n");
    (0..98).for_each(|group| writeln!(file, "g {group}\nf 1 2 3").unwrap());
    let run = Folder::with(&[("a.obj", &file)]).rastr("info a.obj").succeeds();
    run.prints("  (no name)  1 triangle\n  a\u{fffd}[2J\u{fffd}     1 triangle\n").prints("and 60 more");
    let parts = &facts("a.obj", &file)["parts"];
    assert_eq!(
        [&parts[0]["name"], &parts[1]["name"], &parts[99]["name"]],
        [&json!(null), &json!("a\u{fffd}[2J\u{fffd}"), &json!("97")]
    );
}

#[test]
fn a_scene_lists_its_objects() {
    let scene = format!("{DOT}[[mesh]]\nshape = 'cube'\nrepeat = 3\n[[light]]\nfrom = [1, 2, 2]\n");
    let expected = json!({
        "kind": "scene", "canvas": {"pixels": [4, 2]}, "animated": true, "lights": 1, "triangles": 36,
        "objects": [
            {"name": "dot", "kind": "point", "copies": 1, "triangles": 0},
            {"name": "mesh 2", "kind": "mesh", "copies": 3, "triangles": 36},
        ],
    });
    assert_eq!(facts("a.toml", &scene), expected);
    Folder::with(&[("a.toml", &scene)]).rastr("info a.toml").succeeds().prints("mesh 2  mesh, 3 copies, 36 triangles");
}

#[test]
fn a_drawing_has_a_size_and_paths() {
    let svg = "<svg width='30' height='20.5'><rect width='9' height='9'/><g opacity='.5'><circle r='4'/></g></svg>";
    assert!(holds(&facts("a.svg", svg), &json!({"kind": "drawing", "size": [30, 20.5], "paths": 2})));
    Run::of(&mut Folder::with(&[]).command("info -"), svg).succeeds().prints("size        30 × 20.5\n");
}

#[test]
fn bad_input_is_refused() {
    let folder = Folder::with(&[("a.obj", "f 1 2 3"), ("a.toml", DOT)]);
    assert_eq!(folder.rastr("info a.obj --json").refuses("a.obj:1:").out, "");
    folder.rastr("test a.toml --update").exits(0);
    folder.rastr("info a.frame").refuses("this is a snapshot");
}
