//! The commands on scenes of several files, and what they give an editor.

use serde_json::json;

use crate::support::{DOT, Folder, holds};

const ROW: &str = "canvas.pixels = [4, 2]\ninclude = ['ink.toml']\nvars.x = 1\n\
                   [[use]]\nfile = 'dot.toml'\nrepeat = 2\nset = { p = ['x + i', 0], c = 'ink' }";
const PART: &str = "vars = { p = [0, 0], c = { color = 'red' } }\n[[point]]\nname = 'dot'\nat = 'p'\ncolor = 'c'";

fn row() -> Folder {
    Folder::with(&[("row.toml", ROW), ("dot.toml", PART), ("ink.toml", "vars.ink = { color = ['x', 1, 1] }")])
}

#[test]
fn check_lists_every_error_as_text_or_as_json() {
    let folder = row();
    folder.write("dot.toml", &PART.replace("at = 'p'", "at = ['é', 'pp']\nwidth = -1"));
    assert_eq!(folder.rastr("check row.toml").refuses("used by row.toml:5").err.matches("error: ").count(), 2);
    folder.write("far.toml", &format!("{DOT}[[point]]\nat = [500, 1]"));
    let run = folder.rastr("check --json row.toml far.toml gone.toml").exits(2);
    let expected = json!([
        { "file": "dot.toml", "line": 4, "column": 8, "end_column": 9, "severity": "error", "chain": [{ "file": "row.toml", "line": 5 }] },
        { "file": "dot.toml", "line": 5, "column": 9, "severity": "error", "hint": "try 1.0" },
        { "file": "far.toml", "line": 6, "column": 1, "severity": "warning" },
        { "file": "gone.toml", "line": null, "severity": "error", "message": "no such file" },
    ]);
    assert!(holds(&run.records().into(), &expected) && run.err.is_empty(), "{}{}", run.out, run.err);
    assert_eq!(row().rastr("check --json row.toml").succeeds().out, "");
}

#[test]
fn a_folders_included_files_and_parts_need_no_snapshot() {
    let folder = row();
    assert!(!folder.rastr("check .").succeeds().prints("dot.toml: ok").out.contains("ink.toml"));
    folder.rastr("test . --update").succeeds().prints("running 1 scene");
    folder.rastr("test dot.toml row.toml --update").succeeds();
    folder.rastr("test .").succeeds().prints("running 2 scenes");
    folder.write("ink.toml", "include = ['row.toml']");
    folder.rastr("check .").refuses("in a circle");
}

#[test]
fn test_sets_a_variable_in_each_scene_that_has_it() {
    let folder = row();
    folder.write("other.toml", DOT);
    folder.rastr("test . --update --set x=0").succeeds();
    folder.rastr("test . --set x=0").succeeds();
    folder.rastr("test .").exits(1).prints("row.frame differs");
    folder.rastr("test . --set xx=0").refuses("no variable `xx`");
}

#[test]
fn info_and_trace_know_a_part_by_its_name() {
    let folder = row();
    let objects = json!({ "objects": [{ "name": "dot", "kind": "use", "copies": 2 }] });
    assert!(holds(&folder.rastr("info row.toml --json").succeeds().records()[0], &objects));
    assert!(!folder.rastr("trace row.toml --object dot[1]").succeeds().prints("dot[1]/dot").out.contains("dot[0]"));
}

#[test]
fn a_new_scene_names_a_schema_that_is_beside_it() {
    let folder = Folder::with(&[("sub/keep", ""), ("rastr.schema.json", "mine")]);
    folder.rastr("new sub/a.toml").succeeds();
    assert_eq!(folder.read("sub/a.toml").lines().next(), Some("#:schema ./rastr.schema.json"));
    assert_eq!(folder.read("sub/rastr.schema.json"), folder.rastr("schema").out);
    assert!(!folder.rastr("new sub/b.toml").succeeds().out.contains("schema"));
    folder.rastr("new a.toml").succeeds().prints("renews it");
    assert_eq!(folder.read("rastr.schema.json"), "mine");
}
