//! What was stored with a release, or written against it, goes on working.
//!
//! `released/VERSION/` was made by that release, and is never updated.

use std::cell::RefCell;
use std::fs;

use crate::support::{Folder, Run, files_in, holds, in_project, json_lines};

const RELEASE: &str = "tests/cli/released/0.1.0";

#[test]
fn its_scenes_match_their_snapshots() {
    let scenes = in_project(RELEASE).join("scenes");
    Run::of(Folder::with(&[]).command("test").arg(scenes), "").succeeds().prints("19 passed");
}

/// `SCENE.jsonl` traces a whole scene, `SCENE.OBJECT.jsonl` one object, and `SCENE.pixel.jsonl` one pixel.
#[test]
fn its_trace_records_keep_their_keys_and_values() {
    let traces = files_in(&in_project(RELEASE).join("traces"), "jsonl");
    assert_eq!(traces.len(), 20);
    for trace in traces {
        let stem = trace.file_stem().unwrap().to_str().unwrap();
        let (scene, options) = match stem.split_once('.') {
            None => (stem, "--aa 1".to_owned()),
            Some((scene, "pixel")) => (scene, "--aa 2 --pixel 12,7".to_owned()),
            Some((scene, object)) => (scene, format!("--aa 1 --object {object}")),
        };
        let scene = in_project(RELEASE).join(format!("scenes/{scene}.toml"));
        let folder = Folder::with(&[]);
        let actual = Run::of(folder.command(&format!("trace --json --pixels 24x14 {options}")).arg(scene), "");
        let expected = json_lines(&fs::read_to_string(&trace).unwrap());
        assert!(holds(&actual.succeeds().records().into(), &expected.into()), "{}", trace.display());
    }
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
    ($name:ident $($stand_in:item)*) => {
        mod $name {
            $($stand_in)*
            include!(concat!("released/0.1.0/programs/", stringify!($name), ".rs"));

            #[test]
            fn prints_what_it_did() {
                ::std::process::Termination::report(main());
                let expected = include_str!(concat!("released/0.1.0/programs/", stringify!($name), ".txt"));
                assert_eq!(super::PRINTED.take(), expected.replace("\r\n", "\n"));
            }
        }
    };
}

program!(active_edges);
program!(framebuffer);
program!(shader);
// The test's own arguments are not for the program.
program!(scene mod std {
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
        let tests = std::env::current_exe().unwrap();
        let arguments = ["--ignored", "--exact", "released::widget::program"];
        let mut pty = crate::pty::Setup::program(tests.to_str().unwrap(), arguments).spawn();
        pty.wait_until("the knot", |screen| screen.text().contains(['▀', '▄']));
        pty.send("x");
        assert!(pty.wait_for_exit().success());
    }
}
