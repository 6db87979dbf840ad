//! What `rastr test` does for models: their facts, the names of their snapshots, and `--strict`.

use std::fs;

use usvg::roxmltree::Document;

use crate::support::{DOT, Folder, Run, TRIANGLE, in_project};

/// A tetrahedron with legs of this length, as OBJ. Its last face lies at the back.
fn tetrahedron(leg: f64) -> String {
    format!("v 0 0 0\nv {leg} 0 0\nv 0 {leg} 0\nv 0 0 {leg}\nf 2 3 4\nf 1 3 2\nf 1 4 3\nf 1 2 4\n")
}

const SQUARE: &str = "OFF\n4 1 0\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n4 0 1 2 3\n";

fn stored(files: &[(&str, &str)]) -> Folder {
    let folder = Folder::with(files);
    folder.rastr("test . --update").succeeds();
    folder
}

#[test]
fn a_change_that_the_picture_hides_fails_and_is_named() {
    let folder = stored(&[("m.obj", &tetrahedron(1.0))]);
    assert_eq!(folder.rastr("render m.obj --format snapshot").out, folder.read("m.frame"));
    folder.write("m.obj", &tetrahedron(32.0));
    let run = folder.rastr("test .").exits(1).prints("size: expected 1 1 1, actual 32 32 32\n");
    assert!(!run.out.contains("pixels differ") && !run.out.contains("triangles"), "{}", run.out);
    folder.write("m.obj", &tetrahedron(1.0).replace("f 1 2 4\n", ""));
    let run = folder.rastr("test .").exits(1).prints("watertight: expected yes, actual no\n");
    run.prints("triangles: expected 4, actual 3\n").prints("volume: expected 0.166667, actual none\n");
}

#[test]
fn version_2_is_still_read_and_written() {
    let model = in_project("tests/cli/snapshots/version-2.obj");
    Run::of(Folder::with(&[]).command("test").arg(&model), "").exits(0).prints("1 passed");
    let text = fs::read_to_string(model.with_extension("frame")).unwrap();
    assert!(text.starts_with("rastr snapshot 2\n"));
    assert_eq!(text.parse::<rastr::Snapshot>().unwrap().to_string(), text);
}

#[test]
fn files_of_one_name_have_a_snapshot_each() {
    let folder = stored(&[("m.obj", TRIANGLE), ("m.off", SQUARE), ("m.toml", DOT)]);
    assert_eq!(folder.names(), ["m.frame", "m.obj", "m.obj.frame", "m.off", "m.off.frame", "m.toml"]);
    folder.rastr("test . --strict").succeeds().prints("3 passed");
    folder.write("m.obj", &tetrahedron(1.0));
    for (named, status) in [("m.obj", 1), ("m.obj.frame", 1), ("m.off", 0), ("m.frame", 0)] {
        folder.rastr(&format!("test {named}")).exits(status).prints("running 1 scene");
    }
}

#[test]
fn a_newcomer_does_not_take_a_models_snapshot() {
    let folder = stored(&[("m.off", SQUARE)]);
    let before = folder.read("m.frame");
    folder.write("m.obj", TRIANGLE);
    folder.rastr("test .").succeeds().prints("m.off ... ok").prints("without a snapshot");
    folder.rastr("test m.obj --update").succeeds();
    assert_eq!(folder.read("m.frame"), before);
    folder.rastr("test . --strict").succeeds().prints("2 passed");
}

#[test]
fn a_snapshot_of_0_2_0_passes_beside_a_file_of_its_name() {
    let released = |name: &str| fs::read_to_string(in_project("tests/cli/released/0.2.0/files").join(name)).unwrap();
    let (model, frame) = (released("wedge.obj"), released("wedge.frame"));
    let folder = Folder::with(&[("m.obj", &model), ("m.frame", &frame), ("m.off", SQUARE)]);
    folder.rastr("test .").exits(0).prints("1 passed");
    folder.write("m.gltf", "");
    folder.rastr("test m.obj").exits(0).prints("1 passed");
    folder.rastr("test m.obj --strict").exits(1).prints("--strict fails it for 1 warning");
}

#[test]
fn a_new_model_is_listed_unless_a_scene_uses_it() {
    let folder = stored(&[("a.toml", "[[mesh]]\nfile = 'parts/used.obj'\n"), ("parts/used.obj", TRIANGLE)]);
    folder.rastr("test . --strict").succeeds().prints("1 passed");
    folder.write("parts/new.obj", TRIANGLE);
    let run = folder.rastr("test .").succeeds().prints("files without a snapshot").prints("new.obj");
    assert!(!run.out.contains("used.obj"), "{}", run.out);
    folder.rastr("test . --strict").exits(1).prints("new.frame is missing");
    folder.rastr("test . --update").succeeds().prints("1 updated");
    folder.rastr("test . --strict").succeeds().prints("2 passed");
}

#[test]
fn only_a_snapshot_that_nothing_makes_is_an_orphan() {
    let points = "0 0 0\n1 0 0\n0 1 0\n0 0 1\n";
    let folder = Folder::with(&[("points.txt", points), ("log.csv", "step,loss\n1,3\n2,1\n"), ("m.obj", TRIANGLE)]);
    folder.rastr("test points.txt log.csv m.obj --update").succeeds();
    folder.write("Cargo.toml", "[package]");
    folder.write("tests/app.rs", "rastr::assert_snapshot!(frame, \"tests/snapshots/dot.frame\");");
    folder.write("tests/snapshots/dot.frame", &rastr::Frame::new(1, 1).to_string());
    folder.write("app.frame", "rastr snapshot 1\ncells 1x1\n0: \"a\"\n");
    folder.rastr("test . --strict").succeeds().prints("3 passed");
    folder.rastr("test m.frame --strict").succeeds().prints("1 passed");

    folder.write("gone.frame", &folder.read("m.frame"));
    folder.write("gone.md", "# Notes\n");
    folder.rastr("test .").succeeds().prints("has gone:\n    ./gone.frame\n\n");
    folder.rastr("test . --strict").exits(1).prints("3 passed; 1 failed");
}

#[test]
fn the_junit_report_has_only_what_jenkins_allows_and_counts_strict_failures() {
    let folder = stored(&[("a.toml", DOT), ("gone.toml", DOT)]);
    fs::remove_file(folder.path("gone.toml")).unwrap();
    folder.write("new.obj", TRIANGLE);
    for (flags, status, totals) in [("", 0, ["3", "0", "2"]), ("--strict", 1, ["3", "2", "0"])] {
        folder.rastr(&format!("test . --junit out/junit.xml {flags}")).exits(status);
        let text = folder.read("out/junit.xml");
        let document = Document::parse(&text).unwrap();
        let suite = document.root_element().first_element_child().unwrap();
        assert_eq!(["tests", "failures", "skipped"].map(|key| suite.attribute(key).unwrap()), totals);
        for node in document.descendants() {
            let allowed: &[&str] = match node.tag_name().name() {
                "testsuites" => &["name", "time", "tests", "failures", "errors"],
                "testsuite" => &["name", "time", "tests", "failures", "errors", "skipped"],
                "testcase" => &["name", "time", "classname"],
                _ => &["type", "message"],
            };
            assert!(node.attributes().all(|attribute| allowed.contains(&attribute.name())), "{text}");
        }
    }
}
