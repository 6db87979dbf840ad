//! The real viewer on a pseudo-terminal, judged by the screen of a terminal emulator.

#![cfg(all(unix, feature = "cli"))]

mod composing;
mod inspecting;
mod live;
mod plots;
#[path = "../support/pty.rs"]
mod pty;
mod sequences;
mod shaders;
mod streams;
mod values;
mod viewing;

use std::fs;
use std::path::PathBuf;

use pty::{Pty, Screen, Setup};
use rastr::Rgb;
use tempfile::TempDir;

const UP: &str = "\x1b[A";
const DOWN: &str = "\x1b[B";
const RIGHT: &str = "\x1b[C";
const LEFT: &str = "\x1b[D";
const HOME: &str = "\x1b[H";

const RED: Rgb = [200, 0, 0];
const GREEN: Rgb = [0, 200, 0];
const BLUE: Rgb = [0, 0, 200];

/// A folder of a test's own.
struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        for (name, text) in files {
            folder.write(name, text);
        }
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    fn rastr(&self, arguments: &[&str]) -> Setup {
        Setup::rastr(arguments).cwd(self.0.path())
    }

    fn view(&self, name: &str) -> Pty {
        self.rastr(&[name]).spawn()
    }
}

fn hex([r, g, b]: Rgb) -> String {
    format!("#{r:02x}{g:02x}{b:02x}")
}

/// A scene that holds one triangle.
fn triangle(color: Rgb) -> String {
    let points = "[[1, 1], [9, 1], [5, 9]]";
    let color = hex(color);
    format!("canvas.pixels = [10, 10]\n[[polygon]]\nname = 'roof'\npoints = {points}\ncolor = '{color}'\n")
}

/// The cells that hold a pixel of `color`, as columns and rows.
fn cells_of(screen: &Screen, color: Rgb) -> Vec<(usize, usize)> {
    let cols = screen.cells[0].len();
    // A cell with a stroke of the overlay has its pixel behind that.
    let behind = screen.cells.iter().flatten().map(|cell| cell.pen().background());
    let [r, g, b] = color;
    let holding = screen.picture().into_iter().zip(behind).enumerate().filter(|(_, (halves, behind))| {
        halves.map_or(*behind == Some(avt::Color::rgb(r, g, b)), |halves| halves.contains(&color))
    });
    holding.map(|(place, _)| (place % cols, place / cols)).collect()
}

#[track_caller]
fn wait_for_color(pty: &Pty, color: Rgb) -> Screen {
    pty.wait_until(&hex(color), |screen| cells_of(screen, color).len() > 20)
}

/// The lines of the panel, with single spaces between their words and without their rules.
fn panel(screen: &Screen) -> Vec<String> {
    let width = (screen.cells[0].len() * 3 / 10 + 5).min(60);
    let inside = |row: &Vec<avt::Cell>| {
        let text: String = row[row.len() - width..].iter().map(avt::Cell::char).filter(|&it| it != '─').collect();
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    };
    screen.cells[..screen.cells.len() - 4].iter().map(inside).filter(|line| !line.is_empty()).collect()
}

/// Waits until the panel holds all of `lines`, in that order.
#[track_caller]
fn wait_for_panel(pty: &Pty, lines: &[impl AsRef<str>]) -> Screen {
    let lines: Vec<&str> = lines.iter().map(AsRef::as_ref).collect();
    pty.wait_until(&lines.join(" / "), |screen| {
        let mut panel = panel(screen).into_iter();
        lines.iter().all(|wanted| panel.any(|line| line == *wanted))
    })
}
