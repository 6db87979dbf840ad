//! The images and the XML report that `rastr test` writes for CI.

use usvg::roxmltree::Document;

use crate::support::{DOT, Folder, as_text};

fn image(folder: &Folder, name: &str) -> image::RgbImage {
    image::open(folder.path(name)).unwrap().into_rgb8()
}

fn files(folder: &Folder, name: &str) -> Vec<String> {
    let paths = crate::support::files_in(&folder.path(name), "png");
    paths.iter().map(|path| path.file_name().unwrap().to_str().unwrap().into()).collect()
}

#[test]
fn images_show_a_failure_and_go_when_it_does() {
    let folder = Folder::with(&[("scenes/a.toml", DOT), ("scenes/b.toml", DOT), ("out/scenes/a.mine.png", "")]);
    folder.rastr("test --update").succeeds();
    folder.write("scenes/a.toml", &DOT.replace("['t', 0]", "[2, 1]"));
    folder.rastr("test --images out").exits(1).prints("wrote 3 images to out");
    assert_eq!(as_text(&image(&folder, "out/scenes/a.expected.png")), "....\n#...\n");
    assert_eq!(as_text(&image(&folder, "out/scenes/a.actual.png")), "..#.\n....\n");
    assert_eq!(as_text(&image(&folder, "out/scenes/a.difference.png")), "..?.\n?...\n");
    folder.write("scenes/a.toml", DOT);
    folder.rastr("test --images out").succeeds();
    assert_eq!(files(&folder, "out/scenes"), ["a.mine.png"]);
}

#[test]
fn images_are_of_the_changed_frames_and_stay_in_their_folder() {
    let scene = format!("snapshot.times = [0, 1]\n{DOT}");
    let folder = Folder::with(&[("a.toml", &scene), ("here/a.toml", DOT)]);
    folder.rastr("test a.toml --update").succeeds();
    folder.write("a.toml", &scene.replace("'t'", "'2 * t'"));
    let mut command = folder.command("test a.toml ../a.toml --images out");
    crate::support::Run::of(command.current_dir(folder.path("here")), "").exits(1);
    assert_eq!(files(&folder, "here/out"), ["a.actual.png"]);
    assert_eq!(files(&folder, "here/out/__"), ["a.actual-2.png", "a.difference-2.png", "a.expected-2.png"]);
}

#[cfg(unix)]
#[test]
fn the_junit_report_holds_every_outcome_under_any_name() {
    // APFS takes no name that holds an unassigned code point.
    let unwritable = if cfg!(target_os = "macos") { '\x01' } else { '\u{ffff}' };
    let odd = &format!("e <&\"'>]]>\x1b\n{unwritable}.toml");
    let folder = Folder::with(&[("a.toml", DOT), ("b.toml", DOT), ("f.toml", DOT)]);
    folder.rastr("test . --update").succeeds();
    std::fs::remove_file(folder.path("f.toml")).unwrap();
    folder.write("b.toml", &format!("{DOT}color = 'red'"));
    folder.write("c.toml", DOT);
    folder.write("d.toml", DOT);
    folder.write("d.frame", "rastr snapshot 1\n<<<<<<< HEAD\n");
    folder.write(odd, "background = '<&\u{fffe}]]>'");
    folder.rastr("test . --color truecolor --junit new/junit.xml").exits(2);

    let text = folder.read("new/junit.xml");
    let document = Document::parse(&text).unwrap();
    let suite = document.root_element().first_element_child().unwrap();
    assert_eq!(
        ["tests", "failures", "errors", "skipped"].map(|key| suite.attribute(key).unwrap()),
        ["6", "3", "1", "1"]
    );
    let outcomes = suite.children().filter(|node| node.has_tag_name("testcase")).map(|case| {
        let outcome = case.first_element_child().map(|it| (it.tag_name().name(), it.attribute("type")));
        (case.attribute("name").unwrap(), outcome)
    });
    let expected = [
        ("./a.toml", None),
        ("./b.toml", Some(("failure", Some("differs")))),
        ("./c.toml", Some(("failure", Some("missing")))),
        ("./d.toml", Some(("failure", Some("damaged")))),
        ("./e <&\"'>]]>\u{fffd}\u{fffd}\u{fffd}.toml", Some(("error", Some("broken")))),
        ("./f.frame", Some(("skipped", None))),
    ];
    assert_eq!(outcomes.collect::<Vec<_>>(), expected);
    let failure = document.descendants().find(|node| node.has_tag_name("failure")).unwrap().text().unwrap();
    assert!(failure.contains("`dot` (line 3) draws here\n") && failure.contains("|XX......|"), "{failure}");
}

#[test]
fn finding_no_scene_is_in_the_junit_report_too() {
    let folder = Folder::with(&[]);
    folder.rastr("test --junit junit.xml").refuses("scenes");
    assert_eq!(Document::parse(&folder.read("junit.xml")).unwrap().root_element().attribute("errors"), Some("1"));
}

#[test]
fn a_file_that_cannot_be_written_is_an_error_after_the_results() {
    let folder = Folder::with(&[("a.toml", DOT), ("file", "")]);
    for option in ["--images file", "--junit file/junit.xml"] {
        folder.rastr(&format!("test a.toml {option}")).refuses("cannot write").prints("1 failed");
    }
}
