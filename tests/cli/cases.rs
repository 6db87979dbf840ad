//! Scenes whose answers were worked out in exact fractions.
//!
//! In `cases/`, `NAME.txt` is the frame of `NAME.toml`, and `NAME.jsonl` what its trace must hold.

use std::fs;
use std::path::Path;

use crate::support::{Folder, Run, as_text, files_in, holds, in_project, json_lines};

fn run(arguments: &str, case: &Path) -> Run {
    Run::of(Folder::with(&[]).command(arguments).arg(case.with_extension("toml")), "").succeeds()
}

#[test]
fn every_case_gives_its_frame() {
    let cases = files_in(&in_project("tests/cli/cases"), "toml");
    assert!(!cases.is_empty());
    for case in cases {
        let actual = as_text(&run("render --format ppm", &case).images()[0]);
        let expected = fs::read_to_string(case.with_extension("txt")).unwrap();
        assert!(actual.lines().eq(expected.lines()), "{}:\n{actual}", case.display());
    }
}

#[test]
fn every_case_gives_its_trace() {
    let cases = files_in(&in_project("tests/cli/cases"), "jsonl");
    assert!(!cases.is_empty());
    for case in cases {
        let actual = run("trace --json", &case);
        let expected = json_lines(&fs::read_to_string(&case).unwrap());
        assert!(holds(&actual.records().into(), &expected.into()), "{}:\n{}", case.display(), actual.out);
    }
}
