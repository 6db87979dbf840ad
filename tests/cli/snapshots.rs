//! `rastr test`, and `.frame` files.

use std::fs;

use crate::support::{DOT, Folder, Run, TORUS, in_project};

/// `scenes/a.toml` and `scenes/sub/b.toml`, with their snapshots.
fn project() -> Folder {
    let folder = Folder::with(&[("scenes/a.toml", DOT), ("scenes/sub/b.toml", TORUS)]);
    folder.rastr("test --update").succeeds().prints("2 updated");
    folder
}

#[test]
fn every_scene_of_the_project_matches_its_snapshot() {
    let run = Run::of(Folder::with(&[]).command("test").arg(in_project("scenes")), "").succeeds();
    assert!(!run.out.contains("has gone"), "{}", run.out);
}

#[test]
fn version_1_is_still_read_and_written() {
    let scene = in_project("tests/cli/snapshots/version-1.toml");
    let run = |arguments| Run::of(Folder::with(&[]).command(arguments).arg(&scene), "").succeeds();
    run("test").prints("1 passed");
    let stored = fs::read_to_string(scene.with_extension("frame")).unwrap();
    assert_eq!(run("render --format snapshot").out, stored.replace("\r\n", "\n"));
}

#[test]
fn a_models_snapshot_from_0_1_0_passes_until_it_is_updated() {
    let stored = |extension| {
        fs::read_to_string(in_project("tests/cli/snapshots/model-0.1.0.x").with_extension(extension)).unwrap()
    };
    let (model, frame) = (stored("gltf"), stored("frame"));
    let folder = Folder::with(&[("a.gltf", &model), ("a.frame", &frame)]);
    let run = folder.rastr("test a.gltf").exits(0).prints("1 passed");
    assert!(run.err.contains("rastr test --update a.gltf"), "{}", run.err);
    assert!(run.err.contains("the default look of models changed in 0.2.0"), "{}", run.err);

    folder.write("a.gltf", &model.replace("0.8, 0.3", "0.3, 0.8"));
    folder.rastr("test a.gltf").exits(1);
    folder.write("a.gltf", &model);
    folder.rastr("test --update a.gltf").succeeds().prints("1 updated");
    folder.rastr("test a.gltf").succeeds();
}

#[test]
fn a_missing_snapshot_fails_and_is_not_written() {
    let folder = Folder::with(&[("a.toml", DOT)]);
    folder.rastr("test .").exits(1).prints("a.frame is missing");
    assert_eq!(folder.names(), ["a.toml"]);
}

#[test]
fn one_level_of_one_pixel_fails_legibly_until_it_is_accepted() {
    let folder = project();
    let before = folder.read("scenes/a.frame");
    folder.write("scenes/a.toml", &format!("{DOT}color = '#fffeff'"));
    let run = folder.rastr("test").exits(1).prints("1 passed; 1 failed").prints("1 of 8 pixels differ");
    let run = run.prints("|@@      | |@@      | |XX......|").prints("(0, 0): expected #ffffff, actual #fffeff");
    assert!(!run.out.contains('\x1b'));
    assert_eq!(folder.read("scenes/a.frame"), before);
    folder.rastr("test --update").succeeds().prints("1 passed; 0 failed; 1 updated");
    assert_eq!(folder.read("scenes/a.frame"), before.replace("ffffff", "fffeff"));
}

#[test]
fn review_writes_only_what_is_accepted() {
    let folder = Folder::with(&[("a.toml", DOT), ("b.toml", DOT), ("c.toml", DOT)]);
    Run::of(&mut folder.command("test . --review"), "n\nwhat?\ny\n").exits(1).prints("2 failed; 1 updated");
    assert_eq!(folder.names(), ["a.toml", "b.frame", "b.toml", "c.toml"]);
    Run::of(&mut folder.command("test . --review"), "y\ny\n").succeeds();
}

#[test]
fn line_endings_and_the_environment_make_no_difference() {
    let folder = project();
    folder.write("scenes/sub/b.frame", &folder.read("scenes/sub/b.frame").replace('\n', "\r\n"));
    let variables = [("NO_COLOR", "1"), ("TERM", "dumb"), ("LANG", "C"), ("COLUMNS", "20")];
    Run::of(folder.command("test --threads 1").envs(variables), "").succeeds().prints("2 passed");
}

#[test]
fn the_snapshot_table_sets_what_is_compared() {
    let table = "[snapshot]\nsize = [10, 4]\ntimes = [0.5, 2]\nglyphs = 'braille'\ncolor = '256'\n";
    let folder = Folder::with(&[("a.toml", &format!("{table}{TORUS}"))]);
    folder.rastr("test a.toml --update").succeeds();
    let text = folder.read("a.frame");
    assert!(text.starts_with("rastr snapshot 1\npixels 20x16\nglyphs braille\ncolor 256\n\ntime 0.5\n"));
    assert!(text.contains("\ntime 2\n"));
    folder.write("a.toml", &format!("{}{TORUS}", table.replace("256", "16")));
    folder.rastr("test a.frame").exits(1).prints("color: expected 256, actual 16");
}

#[test]
fn a_snapshot_without_its_scene_is_listed_and_kept() {
    let folder = project();
    fs::remove_file(folder.path("scenes/a.toml")).unwrap();
    folder.rastr("test --update").succeeds().prints("has gone:\n    scenes").prints("a.frame");
    assert!(folder.path("scenes/a.frame").exists());
}

#[test]
fn finding_no_scene_is_an_error() {
    let folder = Folder::with(&[("Cargo.toml", "[package]")]);
    folder.rastr("test").refuses("scenes");
    folder.rastr("test .").refuses("no scene");
}

#[test]
fn a_broken_scene_is_bad_input_and_the_others_still_run() {
    let folder = project();
    folder.write("scenes/a.toml", "[[point]]\nat = oops");
    folder.rastr("test --update").refuses("a.toml:2").prints("1 passed; 1 failed");
}

#[test]
fn update_mends_a_damaged_snapshot_but_spares_a_later_version() {
    let folder = project();
    folder.write("scenes/a.frame", "rastr snapshot 1\n<<<<<<< HEAD\n");
    folder.rastr("test").exits(1).prints("merge conflict");
    folder.rastr("test --update").succeeds();
    folder.write("scenes/a.frame", "rastr snapshot 3\n");
    folder.rastr("test --update").refuses("version 3");
    assert_eq!(folder.read("scenes/a.frame"), "rastr snapshot 3\n");
}

#[test]
fn a_snapshot_shows_as_its_scene_does() {
    let folder = project();
    for command in ["", "render --format ppm"] {
        let shown = |name| folder.rastr(&format!("{command} scenes/sub/{name}")).succeeds().bytes;
        assert!(shown("b.frame") == shown("b.toml"));
    }
    let buffer = in_project("tests/cli/snapshots/version-1-buffer.frame");
    Run::of(folder.command("").arg(buffer), "").succeeds().prints("ok").prints("48;5;17");
}
