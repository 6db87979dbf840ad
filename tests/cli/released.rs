//! What was stored with a release, or written against it, goes on working.
//!
//! `released/VERSION/` was made by that release, and is never updated.

use std::cell::RefCell;
use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Folder, Run, files_in, holds, in_project, json_lines};

/// Each release, with the number of its snapshots and of its traces.
const RELEASES: [(&str, usize, usize); 2] = [("0.1.0", 19, 20), ("0.2.0", 13, 5)];

fn folder_of(release: &str) -> PathBuf {
    in_project("tests/cli/released").join(release)
}

#[test]
fn its_scenes_and_files_match_their_snapshots() {
    for (release, snapshots, _) in RELEASES {
        let run = Run::of(Folder::with(&[]).command("test").arg(folder_of(release)), "");
        let run = run.exits(0).prints(&format!(" {snapshots} passed"));
        // A model or a drawing that was opened by itself passes in its old look, and says so.
        let is_about_looks = |line: &str| line.contains("passes with the old look") || line.starts_with("hint:");
        assert!(run.err.lines().all(is_about_looks), "{}", run.err);
    }
}

#[test]
fn its_trace_records_keep_their_keys_and_values() {
    for (release, _, count) in RELEASES {
        let traces = files_in(&folder_of(release).join("traces"), "jsonl");
        assert_eq!(traces.len(), count);
        for trace in traces {
            assert_trace_holds(release, &trace);
        }
    }
}

/// `SCENE.jsonl` traces a whole scene, `SCENE.OBJECT.jsonl` one object, and `SCENE.pixel.jsonl` one pixel.
fn assert_trace_holds(release: &str, trace: &Path) {
    let stem = trace.file_stem().unwrap().to_str().unwrap();
    let (scene, options) = match stem.split_once('.') {
        None => (stem, "--aa 1".to_owned()),
        Some((scene, "pixel")) => (scene, "--aa 2 --pixel 12,7".to_owned()),
        Some((scene, object)) => (scene, format!("--aa 1 --object {object}")),
    };
    let scene = folder_of(release).join(format!("scenes/{scene}.toml"));
    let folder = Folder::with(&[]);
    let actual = Run::of(folder.command(&format!("trace --json --pixels 24x14 {options}")).arg(scene), "");
    let expected = json_lines(&fs::read_to_string(trace).unwrap());
    assert!(holds(&actual.succeeds().records().into(), &expected.into()), "{}", trace.display());
}

thread_local!(static PRINTED: RefCell<String> = RefCell::default());

// These stand in for the standard macros in the programs below.
macro_rules! print {
    ($($argument:tt)*) => {{
        let text = format!($($argument)*);
        super::PRINTED.with_borrow_mut(|printed| printed.push_str(&text));
    }};
}

macro_rules! println {
    ($($argument:tt)*) => { print!("{}\n", format_args!($($argument)*)) };
}

/// A test that runs an example program, and compares what it prints with `NAME.txt`.
macro_rules! program {
    ($release:literal $name:ident $($stand_in:item)*) => {
        #[allow(clippy::pedantic, reason = "a released program is never edited")]
        mod $name {
            $($stand_in)*
            include!(concat!("released/", $release, "/programs/", stringify!($name), ".rs"));

            #[test]
            fn prints_what_it_did() {
                ::std::process::Termination::report(main());
                let expected = include_str!(concat!("released/", $release, "/programs/", stringify!($name), ".txt"));
                assert_eq!(super::PRINTED.take(), expected.replace("\r\n", "\n"));
            }
        }
    };
}

program!("0.1.0" active_edges);
program!("0.1.0" framebuffer);
program!("0.1.0" shader);
program!("0.2.0" builders);
// The test's own arguments are not for the program.
program!("0.1.0" scene mod std {
    pub mod env {
        pub fn args_os() -> impl Iterator<Item = String> {
            None.into_iter()
        }
    }
});

#[cfg(unix)]
mod widget {
    include!("released/0.1.0/programs/widget.rs");

    #[test]
    #[ignore = "the next test runs it on a terminal"]
    fn program() {
        main().unwrap();
    }

    #[test]
    fn draws_until_a_key_is_pressed() {
        super::draws_until_a_key_is_pressed("released::widget::program");
    }
}

#[cfg(unix)]
mod orbit {
    include!("released/0.2.0/programs/orbit.rs");

    #[test]
    #[ignore = "the next test runs it on a terminal"]
    fn program() {
        main().unwrap();
    }

    #[test]
    fn draws_until_a_key_is_pressed() {
        super::draws_until_a_key_is_pressed("released::orbit::program");
    }
}

#[cfg(unix)]
fn draws_until_a_key_is_pressed(test: &str) {
    let tests = std::env::current_exe().unwrap();
    let mut pty = crate::pty::Setup::program(tests.to_str().unwrap(), ["--ignored", "--exact", test]).spawn();
    pty.wait_until("the picture", |screen| screen.text().contains(['▀', '▄']));
    pty.send("x");
    assert!(pty.wait_for_exit().success());
}
