//! The default command without a terminal, and the small subcommands.

use crate::support::{DOT, Folder, Run, TORUS, TRIANGLE, in_project};

#[test]
fn without_a_terminal_the_default_command_prints_one_frame() {
    let folder = Folder::with(&[("a.toml", TORUS)]);
    assert_eq!(folder.rastr("a.toml").succeeds().out, folder.rastr("render a.toml").out);
    assert_eq!(folder.rastr("").succeeds().prints("8;2;").out.lines().count(), 24);
}

#[test]
fn a_folder_stands_for_its_files() {
    let files = [("a.toml", DOT), ("b.OBJ", TRIANGLE), ("notes.txt", ""), ("empty/.hidden.toml", "?")];
    let folder = Folder::with(&files);
    assert_eq!(folder.rastr(". --size 8x3").succeeds().out.lines().count(), 6);
    folder.rastr("empty").refuses("holds no scene");
}

#[test]
fn standard_input_is_told_by_its_content() {
    let vtk = "<VTKFile type='PolyData'><PolyData><Piece NumberOfPoints='3'><Points>\
        <DataArray type='Float32' NumberOfComponents='3' format='ascii'>0 0 0 1 0 0 0 1 0</DataArray>\
        </Points></Piece></PolyData></VTKFile>";
    let folder = Folder::with(&[("a.toml", TORUS), ("a.obj", TRIANGLE), ("a.vtp", vtk)]);
    folder.rastr("render a.toml -o a.frame").succeeds();
    for name in ["a.toml", "a.obj", "a.vtp", "a.frame"] {
        let piped = Run::of(&mut folder.command("render -"), &folder.read(name)).succeeds();
        assert_eq!(piped.out, folder.rastr(&format!("render {name}")).out, "{name}");
    }
    folder.rastr("render -").refuses("empty");
}

#[test]
fn check_reports_every_file() {
    let folder = Folder::with(&[("bad.toml", "[[point]]\nat = [1, 1]\ncolr = 'red'"), ("a.obj", TRIANGLE)]);
    let run = folder.rastr("check bad.toml gone.toml a.obj").refuses("bad.toml:3").refuses("gone.toml");
    assert_eq!(run.out, "a.obj: ok (1 object, 1 triangle)\n");
}

#[test]
fn check_searches_folders_as_test_does() {
    let passed_over =
        [("target/CACHEDIR.TAG", ""), ("target/b.toml", "?"), (".git/c.toml", "?"), ("x/Cargo.toml", "?")];
    let folder = Folder::with(&passed_over);
    folder.rastr("check .").refuses("holds no scene");
    folder.write("x/y/a.toml", DOT);
    folder.write("z.obj", TRIANGLE);
    #[cfg(unix)]
    std::os::unix::fs::symlink("..", folder.path("x/y/loop")).unwrap();
    let out = folder.rastr("check .").succeeds().out.replace('\\', "/");
    assert_eq!(out, "./z.obj: ok (1 object, 1 triangle)\n./x/y/a.toml: ok (1 object)\n");
}

#[test]
fn check_warns_of_an_object_that_no_frame_shows() {
    let far = "[[point]]\nname = 'far'\nat = [500, 1]\n";
    let folder = Folder::with(&[("free.toml", far), ("fixed.toml", &format!("{DOT}{far}"))]);
    folder.rastr("check free.toml").succeeds();
    let run = folder.rastr("check fixed.toml").exits(0).prints("ok");
    assert!(run.err.starts_with("warning: `far` is off the canvas") && run.err.contains("fixed.toml:6"), "{}", run.err);
}

#[test]
fn no_example_or_released_scene_has_a_warning() {
    let mut check = Folder::with(&[]).command("check scenes tests/cli/released");
    Run::of(check.current_dir(in_project("")), "").succeeds();
}

#[test]
fn render_gives_the_reason_for_a_blank_frame_alone() {
    let far = "[[point]]\nname = 'far'\nat = [500, 1]\n";
    let folder = Folder::with(&[("blank.toml", far), ("dot.toml", &format!("{DOT}{far}"))]);
    let run = folder.rastr("render blank.toml --pixels 40x30 --frames 3 --format ppm").exits(0);
    assert_eq!(
        (run.images().len(), run.err.matches("x 500, and the canvas ends at 40").count()),
        (3, 1),
        "{}",
        run.err
    );
    folder.rastr("render dot.toml").succeeds();
}

#[test]
fn a_warning_goes_to_standard_error_and_is_no_failure() {
    let folder = Folder::with(&[("a.obj", &format!("mtllib gone.mtl\nusemtl m\n{TRIANGLE}"))]);
    let run = folder.rastr("render a.obj --format ppm").exits(0);
    assert!(run.err.starts_with("warning: ") && run.err.contains("gone.mtl"), "{}", run.err);
    assert_eq!(run.images().len(), 1);
}

#[test]
fn a_mistyped_command_gets_a_hint() {
    Folder::with(&[("a.toml", DOT)]).rastr("rendr a.toml").refuses("`rastr render`");
}

#[test]
fn new_writes_a_scene_that_draws_and_overwrites_nothing() {
    let folder = Folder::with(&[("mine.toml", DOT)]);
    folder.rastr("new a.toml").succeeds();
    folder.rastr("render a.toml").succeeds().prints("8;2;");
    folder.rastr("new mine.toml").refuses("already exists");
    assert_eq!(folder.read("mine.toml"), DOT);
}

#[test]
fn the_schema_is_json_that_knows_the_objects() {
    let schema: serde_json::Value = serde_json::from_str(&Folder::with(&[]).rastr("schema").succeeds().out).unwrap();
    assert!(schema["properties"]["polygon"].is_object());
}

#[test]
fn help_man_page_and_completions_know_the_options() {
    let folder = Folder::with(&[]);
    folder.rastr("--help").succeeds().prints("Examples:").prints("OBJ, STL, PLY").prints("--color-by");
    folder.rastr("help options").succeeds().prints("--up AXIS").prints("3MF");
    assert_eq!(folder.rastr("render a.toml -h").succeeds().prints("--frames N").out, folder.rastr("help render").out);
    folder.rastr("help rendre").refuses("render");
    folder.rastr("man").succeeds().prints(".TH rastr 1").prints("RASTR TRACE").prints(r"\-\-review");
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        folder.rastr(&format!("completions {shell}")).succeeds().prints("glyphs");
    }
}

#[test]
fn a_new_shader_cannot_start_from_a_scene() {
    let folder = Folder::with(&[]);
    folder.rastr("new a.glsl --from clock").refuses("--from chooses a scene");
    assert!(!folder.path("a.glsl").exists());
}
