//! `rastr diff` on two meshes or clouds.

use std::fmt::Write;

use serde_json::{Value, json};

use crate::support::{Folder, holds};

const CORNERS: [[f64; 3]; 4] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 3.0]];
const FACES: [[usize; 3]; 4] = [[1, 2, 3], [0, 2, 1], [0, 3, 2], [0, 1, 3]];

/// A tetrahedron without any symmetry, with `map` applied to its corners.
fn obj(map: impl Fn([f64; 3]) -> [f64; 3]) -> String {
    let vertices = CORNERS.map(map).map(|[x, y, z]| format!("v {x} {y} {z}\n"));
    vertices.concat() + &FACES.map(|[a, b, c]| format!("f {} {} {}\n", a + 1, b + 1, c + 1)).concat()
}

fn record(folder: &Folder, arguments: &str, status: i32) -> Value {
    folder.rastr(&format!("diff --json {arguments}")).exits(status).records().remove(0)
}

#[test]
fn another_format_and_order_is_the_same() {
    let mut stl = "solid\n".to_owned();
    for [a, b, c] in FACES.into_iter().rev() {
        let corners = [b, c, a].map(|it| CORNERS[it]).map(|[x, y, z]| format!("vertex {x} {y} {z}\n"));
        write!(stl, "facet normal 0 0 0\nouter loop\n{}endloop\nendfacet\n", corners.concat()).unwrap();
    }
    let folder = Folder::with(&[("a.obj", &obj(|it| it)), ("b.stl", &(stl + "endsolid\n"))]);
    folder.rastr("diff a.obj b.stl").succeeds().prints("a.obj and b.stl are the same");
    let found = record(&folder, "a.obj b.stl", 0);
    assert!(holds(&found, &json!({ "same": true, "max_distance": 0, "mean_distance": 0 })), "{found}");
    assert_eq!(found["changed"], json!({}));
}

#[test]
fn a_change_of_shape_has_its_distances_and_facts() {
    let taller = obj(|[x, y, z]| [x, y, z * 1.1]);
    let folder = Folder::with(&[("a.obj", &obj(|it| it)), ("b.obj", &taller)]);
    let found = record(&folder, "a.obj b.obj", 1);
    let expected = json!({
        "same": false, "max_distance": 0.3, "causes": [], "distances": [{}, { "max": 0.3, "at": [0, 0, 3.3] }],
        "changed": { "volume": [1, 1.1], "size": [[1, 2, 3], [1, 2, 3.3]] },
    });
    assert!(holds(&found, &expected) && found["changed"].get("triangles").is_none(), "{found}");
    folder.rastr("diff a.obj b.obj --tolerance 0.31").succeeds();
    let report = folder.rastr("diff a.obj b.obj --color truecolor").exits(1).prints("by up to 0.3\n").out;
    assert!(report.lines().count() < 24 && report.contains("▄"), "{report}");

    // Only the second reaches the top of the scale, which is viridis's yellow.
    folder.rastr("diff a.obj b.obj -o d.png --shading unlit").exits(1);
    let picture = image::open(folder.path("d.png")).unwrap().into_rgb8();
    let has_yellow = |left: u32| {
        (left..left + 680).any(|x| (0..600).any(|y| matches!(picture[(x, y)].0, [150..=255, 150..=255, 0..90])))
    };
    assert_eq!([0, 800].map(has_yellow), [false, true]);
}

#[test]
fn a_move_and_a_change_of_units_are_named() {
    let folder = Folder::with(&[("a.obj", &obj(|it| it))]);
    folder.write("all/moved.obj", &obj(|[x, y, z]| [x + 5.0, y, z - 0.25]));
    folder.write("all/mm.obj", &obj(|it| it.map(|value| value * 25.4)));
    folder.write("all/upright.obj", &obj(|[x, y, z]| [x * 2.0, z * 2.0, -y * 2.0]));
    folder.rastr("diff a.obj all/moved.obj").exits(1).prints("all/moved.obj is a.obj moved by 5 0 -0.25\n");
    let causes = &record(&folder, "a.obj all/mm.obj", 1)["causes"];
    assert_eq!(*causes, json!([{ "cause": "units", "scale": 25.4, "from": "in", "to": "mm" }]));
    folder.rastr("diff a.obj all").exits(1).prints("scaled by 2; turned by -90° about x\n");
}

#[test]
fn a_cloud_is_measured_against_a_surface() {
    let square = "v 0 0 0\nv 4 0 0\nv 4 4 0\nv 0 4 0\nf 1 2 3 4\n";
    let folder = Folder::with(&[("a.obj", square), ("b.xyz", "1 1 0.5\n3 1 -0.25\n1 3 0\n3 3 0.25\n")]);
    let found = record(&folder, "a.obj b.xyz", 1);
    assert!(holds(&found, &json!({ "distances": [{ "max": 1.5 }, { "max": 0.5, "mean": 0.25 }] })), "{found}");
}

#[test]
fn a_model_and_its_snapshot_are_compared_by_their_facts_too() {
    let folder = Folder::with(&[("a.obj", &obj(|it| it)), ("b.obj", &obj(|it| it.map(|value| value * 4.0)))]);
    folder.rastr("test a.obj --update").succeeds();
    folder.rastr("diff a.frame a.obj").succeeds();
    folder.rastr("diff a.frame b.obj").exits(1).prints("size: expected 1 2 3, actual 4 8 12");
}

#[cfg(unix)]
#[test]
fn the_viewer_shows_each_in_the_colours_of_its_distance_and_follows_both() {
    let folder = Folder::with(&[("a.obj", &obj(|it| it)), ("b.obj", &obj(|[x, y, z]| [x, y, z * 2.0]))]);
    let setup = crate::pty::Setup::rastr(["diff", "a.obj", "b.obj", "--review"]);
    let mut pty = setup.cwd(folder.path("")).size(80, 24).spawn();
    pty.wait_for("b.obj from a.obj");
    pty.wait_for("max 3");
    folder.write("a.obj", &obj(|[x, y, z]| [x, y, z * 1.5]));
    pty.wait_for("max 1.5");
    pty.send("n");
    pty.wait_for("a.obj from b.obj");
    pty.send("q");
    assert!(!pty.wait_for_exit().success());
    pty.assert_restored();
}
