//! The real binary on pseudo-terminals.
//!
//! The tests in `guest`, `multiplexers` and `remote` need tmux, GNU screen and OpenSSH:
//! `cargo test --test terminal -- --ignored`.

#![cfg(all(unix, feature = "cli"))]

#[path = "../support/canvas.rs"]
mod canvas;
mod fitting;
mod guest;
mod images;
mod inline;
mod leaving;
mod multiplexers;
#[path = "../support/pty.rs"]
mod pty;
mod remote;
mod tmux;
mod typing;

use std::fs;
use std::path::Path;

use pty::{MUTE, Pty, Screen, Setup};
use tempfile::TempDir;

/// The query that ends each of the viewer's updates.
const QUERY: &str = "\x1b[c";

/// A line of the viewer's help.
const HELP: &str = "quit (or Ctrl-C)";

/// The scenes' background, which no palette has.
const TEAL: [u8; 3] = [0x12, 0x78, 0x83];

/// A folder with `still.toml`, `moving.toml`, `disc.toml` and `model.obj`.
fn scenes() -> TempDir {
    let triangle = |apex: &str| {
        format!(
            "background = '#127883'\ncanvas.size = [100, 60]\n[[polygon]]\n\
             points = [[10, 10], [90, 10], [{apex}, 55]]\ncolors = ['red', 'black', 'white']\n"
        )
    };
    let disc = "background = '#127883'\ncanvas.size = [10, 10]\n\
        [[circle]]\ncenter = [5, 5]\nradius = 4\nfill = true\n";
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("still.toml"), triangle("50")).unwrap();
    fs::write(folder.path().join("moving.toml"), triangle("'50 + 40 * sin(t * 3)'")).unwrap();
    fs::write(folder.path().join("disc.toml"), disc).unwrap();
    fs::write(
        folder.path().join("model.obj"),
        "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 2 3\nf 1 3 4\nf 1 4 2\nf 2 4 3\n",
    )
    .unwrap();
    folder
}

fn shows_teal(screen: &Screen) -> bool {
    screen.picture().contains(&Some([TEAL; 2]))
}

#[track_caller]
fn wait_for_picture(pty: &Pty) -> Screen {
    pty.wait_until("the picture in truecolor", shows_teal)
}

fn output(pty: &Pty) -> String {
    String::from_utf8_lossy(&pty.received()).into_owned()
}

/// The viewer's exact screen for `still.toml`. With no link to measure and no limit, every update is exact.
fn exact_screen(folder: &Path, cols: u16, rows: u16) -> Screen {
    let setup = Setup::rastr(["still.toml", "--byte-rate", "1000000000"]).cwd(folder).size(cols, rows).answers(MUTE);
    setup.spawn().wait_for_whole_screen("the picture in truecolor", shows_teal)
}
