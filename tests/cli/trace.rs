//! `rastr trace`.

use serde_json::json;

use crate::support::{Folder, Run, TORUS};

const SHAPES: &str = "
[canvas]
pixels = [10, 10]
[[polygon]]
name = 'roof'
points = [[1, 1], [5, 3], [3, 8]]
[[line]]
points = [[20, 20], [30, 25]]
[[line]]
name = 'ray'
points = [[-4, 3], [4, 3]]
color = '#ff000080'
";

fn trace(scene: &str, flags: &str) -> Run {
    Folder::with(&[("a.toml", scene)]).rastr(&format!("trace a.toml {flags}"))
}

#[test]
fn the_table_shows_edges_as_mixed_numbers_and_outcodes_as_bits() {
    let run = trace(SHAPES, "").succeeds().prints("outcodes 1010 1010").prints("outcodes 0001 0000");
    let rows: Vec<Vec<_>> = run.out.lines().map(|line| line.split_whitespace().collect()).collect();
    assert!(rows.contains(&vec!["C", "(1,", "1)", "(3,", "8)", "1", "8", "1", "2/7"]), "{}", run.out);
    assert!(rows.contains(&vec!["4", "C", "1", "6/7", "2/7", "8", "[2,", "4]"]), "{}", run.out);
}

#[test]
fn a_clip_rides_on_the_next_record_or_stands_alone() {
    let records = trace(SHAPES, "--json").succeeds().records();
    let of = |name| records.iter().filter(move |record| record["object"] == name);
    let rejected: Vec<_> = of("line 2").collect();
    assert_eq!((rejected.len(), &rejected[0]["clip"]["verdict"]), (1, &json!("rejected")));
    let ray: Vec<_> = of("ray").collect();
    assert_eq!(ray.iter().map(|record| record["x"].as_i64().unwrap()).collect::<Vec<_>>(), [0, 1, 2, 3, 4]);
    assert_eq!(ray[0]["clip"]["outcodes"], json!([1, 0]));
    assert_eq!(ray[0]["clip"]["verdict"], "clipped");
    assert!(ray[1].get("clip").is_none());
}

#[test]
fn an_object_is_chosen_by_its_label() {
    let records = trace(SHAPES, "--json --object roof").succeeds().records();
    assert_eq!(records.iter().map(|record| &record["object"]).collect::<Vec<_>>(), ["roof"; 7]);
    trace(SHAPES, "--object door").refuses("`roof`, `line 2`, `ray`");
}

#[test]
fn a_pixels_history_lists_its_fragments() {
    let records = trace(SHAPES, "--json --pixel 3,3").succeeds().records();
    let summary: Vec<_> = records.iter().map(|r| [&r["object"], &r["color"], &r["outcome"]]).collect();
    assert_eq!(summary, [["roof", "#ffffff", "drawn"], ["ray", "#ff000080", "blended"]]);
    trace(SHAPES, "--pixel 3,3").succeeds().prints("Pixel (3, 3) is #ff7f7f").prints("blended");
    trace(SHAPES, "--pixel 10,3").refuses("10");
}

#[test]
fn a_mesh_carries_colour_and_depth_on_its_edges() {
    let records = trace(TORUS, "--json --pixels 20x20 --aa 2").succeeds().records();
    let record = records.iter().find(|record| record.get("active").is_some()).unwrap();
    assert!(record["triangle"].is_u64() && record["samples"] == 2, "{record}");
    let edge = &record["active"][0];
    assert!(edge["color"][2].is_number() && edge["color_step"][2].is_number(), "{edge}");
    assert!((0.0..=1.0).contains(&edge["depth"].as_f64().unwrap()) && edge["depth_step"].is_number());
}

#[test]
fn a_name_cannot_steer_the_terminal() {
    let scene = r#"point = [{ name = "a\u001b[2J\u009b\u007f\t\"é", at = [1, 1] }]"#;
    for flags in ["", "--json", "--pixel 1,1", "--pixel 1,1 --json"] {
        let out = trace(scene, flags).succeeds().prints("é").out;
        assert!(!out.contains(|c: char| c.is_control() && c != '\n'), "{out:?}");
    }
    assert_eq!(trace(scene, "--json").records()[0]["object"], "a\u{1b}[2J\u{9b}\u{7f}\t\"é");
}

#[test]
fn a_drawings_history_shows_what_its_groups_faded_and_clipped() {
    let drawing = "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 8 8'>\
        <clipPath id='c'><path d='M0 0H8L0 8Z'/></clipPath>\
        <g opacity='0.5' clip-path='url(#c)'><rect width='8' height='8' fill='red'/></g></svg>";
    let folder = Folder::with(&[("a.svg", drawing)]);
    let fragment = |pixel| {
        let run = folder.rastr(&format!("trace a.svg --pixels 8x8 --aa 1 --json --pixel {pixel}")).succeeds();
        let record: serde_json::Value = serde_json::from_slice(&run.bytes).unwrap();
        [&record["color"], &record["outcome"]].map(|value| value.as_str().unwrap().to_owned())
    };
    assert_eq!(fragment("1,6"), ["#ff000080", "blended"]);
    assert_eq!(fragment("6,1"), ["#ff000080", "hidden"]);
}

/// Traces an OBJ model whose whole x and y are the centres of pixels.
fn trace_model(model: &str, keys: &str, flags: &str) -> Run {
    let camera = "[camera]\nposition = [4.5, 4.5, 10]\ntarget = [4.5, 4.5, 0]\nprojection = 'orthographic'\nheight = 10\nnear = 1";
    let scene = format!("{camera}\n[[mesh]]\nfile = 'a.obj'\n{keys}");
    let folder = Folder::with(&[("a.toml", &scene), ("a.obj", model)]);
    folder.rastr(&format!("trace a.toml --pixels 10x10 --aa 1 {flags}")).succeeds()
}

#[test]
fn a_models_line_takes_bresenhams_steps() {
    let model = "v 1 1 0\nv 6 3 0\nv 8 7 0\nl 1 2\np 3\n";
    // dx = 5 and dy = 2: the decision starts at -1, and changes by 4 or, on a diagonal step, by -6.
    let steps = [[1, 1, -1], [2, 1, 3], [3, 2, -3], [4, 2, 1], [5, 3, -5], [6, 3, -1]];
    let line = steps.iter().zip(1..).map(|([x, y, decision], work)| {
        json!({ "object": "mesh 1", "segment": 0, "x": x, "y": y, "decision": decision, "algorithm": "bresenham", "work": work })
    });
    let point = json!({ "object": "mesh 1", "segment": 1, "x": 8, "y": 7, "algorithm": "point", "work": 7 });
    assert_eq!(trace_model(model, "", "--json").records(), line.chain([point]).collect::<Vec<_>>());
    trace_model(model, "", "")
        .prints("Lines and points\n  segment  x  y  decision  work\n        0  1  1        -1     1\n")
        .prints("Total: bresenham and point took 7 steps and examined 7 pixels");
}

#[test]
fn only_a_meshs_steps_name_their_segment() {
    assert!(trace(SHAPES, "--json").records().iter().all(|record| record.get("segment").is_none()));
    assert!(!trace(SHAPES, "").out.contains("  segment"));
}

#[test]
fn a_triangles_clip_does_not_ride_on_a_wire() {
    let model = "v 1 1 0\nv 6 1 0\nv 1 6 0\nv 1 1 20\nv 6 1 20\nv 1 6 20\nf 1 2 3\nf 4 5 6\n";
    let records = trace_model(model, "shading = 'wireframe'", "--json").records();
    let (faces, wires) = records.split_at(records.iter().position(|record| record["segment"] == 0).unwrap());
    let last = faces.last().unwrap();
    assert!(last["clip"]["triangle"] == 1 && last.get("y").is_none(), "{last}");
    assert!(wires.iter().all(|record| record["algorithm"] == "bresenham" && record.get("clip").is_none()));
}

/// A triangle 4 in front of a camera whose projection has round numbers.
const SAIL: &str = "
canvas.pixels = [10, 10]
render = { antialias = 1, gamma = false }
camera = { position = [0, 0, 5], fov = 90, near = 2, far = 6 }
[[light]]
from = [3, 0, 4]
[[mesh]]
name = 'sail'
vertices = [[-2, -2, 0], [2, -2, 0], [2, 2, 0]]
faces = [[0, 1, 2]]
shading = 'flat'
translate = [0, 0, 1]
";

#[test]
fn a_vertex_is_followed_through_every_space() {
    let expected = json!([{
        "object": "sail", "vertex": 2, "model": [2, -2, 0], "world": [2, -2, 1], "view": [2, -2, -4],
        "clip": [2, -2, 2, 4], "ndc": [0.5, -0.5, 0.5], "screen": [7, 2, 0.75], "pixel": [7, 2], "outcode": 0,
        "matrices": { "projection": [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, -2, -6], [0, 0, -1, 0]] },
        "face": { "triangle": 0, "area": 12.5, "back": false },
    }]);
    let run = trace(SAIL, "--vertex 2 --json").succeeds();
    assert!(crate::support::holds(&run.records().into(), &expected), "{}", run.out);
    trace(SAIL, "--vertex 2").succeeds().prints("y/w = -2/4 = -0.5").prints("pixel (7, 2)");
    trace(SAIL, "--vertex 2 -o a.svg").succeeds();
    trace(SAIL, "--vertex 4").refuses("`sail` has no vertex 4: it has 3 vertices");
}

#[test]
fn a_fragment_gives_its_weights_and_the_terms_of_its_light() {
    let expected = json!([{
        "color": "#cccccc",
        "corners": [{ "at": [2, 2], "edge": 5, "w": 4 }, { "at": [7, 2], "edge": 15 }, { "at": [7, 7], "weight": 0.2 }],
        "light": { "shading": "flat", "points": [{ "normal": [0, 0, 1], "lights": [{ "n_dot_l": 0.8 }] }] },
    }]);
    let run = trace(SAIL, "--pixel 6,3 --json").succeeds();
    assert!(crate::support::holds(&run.records().into(), &expected), "{}", run.out);
    trace(SAIL, "--pixel 6,3").succeeds().prints("Weights (at 6,3)").prints("Directions (flat)");
}
