//! A program's screen as ANSI text, and the failed snapshots of ratatui buffers.

use std::panic::catch_unwind;

use ratatui::buffer::Buffer;
use ratatui::style::Stylize;
use ratatui::text::Line;

use serde_json::json;

use crate::support::{Folder, Run, holds};

const SCREEN: &str = "\x1b[1;32mok\x1b[m 12\n\x1b[48;2;255;99;71m  \x1b[m\n";

#[test]
fn a_screen_is_known_to_every_command() {
    let folder = Folder::with(&[("a.ans", SCREEN), ("a.txt", SCREEN)]);
    folder.rastr("check a.ans").succeeds();
    folder.rastr("info a.txt").succeeds().prints("a screen\nsize        5 × 2 cells");
    Run::of(&mut folder.command("render - --format text"), SCREEN).succeeds().prints("ok 12\n     \n");
    folder.rastr("render a.ans --format text --size 2x4").succeeds().prints(" 1\n2 \n  \n  \n");
    folder.rastr("render a.ans -o a.frame").succeeds();
    assert!(folder.read("a.frame").ends_with("0: green+bold\"ok\" \" 12\"\n1: /#ff6347\" \"*2 \" \"*3\n"));
    for name in ["a.ans", "a.frame"] {
        folder.rastr(&format!("render {name} -o a.png")).succeeds();
        let image = image::open(folder.path("a.png")).unwrap().into_rgb8();
        assert_eq!(image.dimensions(), (60, 48));
        assert!(image.enumerate_pixels().all(|(x, y, pixel)| (pixel.0 == [255, 99, 71]) == (x < 24 && y >= 24)));
        assert!(image.pixels().any(|pixel| pixel.0 == [0, 205, 0]));
    }
}

#[test]
fn a_wide_screen_and_a_tall_one_are_compared_in_part() {
    let wide = "rastr snapshot 1\ncells 60000x1\n0: \"x\"*60000\n";
    let rows: Vec<_> = (0..60_000).map(|row| format!("{row}: \"x\"\n")).collect();
    let tall = format!("rastr snapshot 1\ncells 1x60000\n{}", rows.concat());
    let folder = Folder::with(&[("wide.frame", wide), ("tall.frame", &tall)]);
    folder.rastr("diff wide.frame tall.frame").exits(1).prints("only 139 rows are compared");
}

#[test]
fn only_colours_and_styles_reach_the_terminal() {
    let text = "\x1b]0;title\x07\x1b]52;c;eA==\x07\x1b[?1000h\x1b[6n\x1bP$qm\x1b\\\u{9b}c\x07\x1b[31mred\u{202e}!";
    let out = Folder::with(&[("a.ans", text)]).rastr("render a.ans --color 256").succeeds().out;
    let is_style = |part: &str| part.trim_start_matches(|it: char| "[;0123456789".contains(it)).starts_with('m');
    assert!(out.split('\x1b').skip(1).all(is_style) && out.contains("red!"), "{out:?}");
    assert!(out.chars().all(|it| matches!(it, ' '..='~' | '\x1b' | '\r' | '\n')), "{out:?}");
}

#[test]
fn a_screen_is_tested_by_its_cells() {
    let folder = Folder::with(&[("a.ans", SCREEN)]);
    folder.rastr("test .").exits(1).prints("a.frame is missing\nnew\n|ok 12|");
    folder.rastr("test . --update").succeeds();
    folder.write("a.ans", &SCREEN.replace("\x1b[1;32m", "\x1b[32m\x1b[1m"));
    folder.rastr("test . --strict").succeeds();
    folder.write("a.ans", &SCREEN.replace("12", "123"));
    folder
        .rastr("test .")
        .exits(1)
        .prints("cells: expected 5x2, actual 6x2")
        .prints(r#"(5, 0): expected " ", actual "3""#);
}

#[test]
fn screens_are_compared_by_their_cells() {
    let folder = Folder::with(&[("a.ans", SCREEN), ("b.ans", &SCREEN.replace("1;32", "1;31"))]);
    let run = folder.rastr("diff a.ans b.ans -o d.png").exits(1).prints("2 of 10 cells differ");
    run.prints(r#"expected green+bold"o", actual red+bold"o""#).prints("a.ans   b.ans");
    assert_eq!(image::open(folder.path("d.png")).unwrap().into_rgb8()[(0, 0)].0, [255, 0, 255]);
    let record = folder.rastr("diff a.ans b.ans --json").exits(1).records().remove(0);
    assert!(holds(&record, &json!({ "same": false, "cells": 2, "regions": [{ "size": [2, 1] }] })), "{record}");

    // A capture lacks the blanks at its edges, and has no control sequence if it has no colour.
    folder.write("app.frame", &rastr::Snapshot::from(&Buffer::with_lines(["plain   ", ""])).to_string());
    Run::of(&mut folder.command("diff app.frame -"), "plain\n").succeeds();
    Run::of(&mut folder.command("diff app.frame -"), "plane\n").exits(1);
}

fn buffer(word: &'static str) -> Buffer {
    Buffer::with_lines([Line::from(vec!["total: ".into(), word.green()])])
}

/// A folder in which a Rust test has just failed, since `old` has become `new`.
fn failed() -> Folder {
    let folder = Folder::with(&[("app.frame", &rastr::Snapshot::from(&buffer("old")).to_string())]);
    let path = folder.path("app.frame");
    let message = catch_unwind(|| rastr::assert_snapshot!(buffer("new"), &path)).unwrap_err();
    assert!(message.downcast_ref::<String>().unwrap().contains("rastr test --review"));
    folder
}

#[test]
fn a_failed_buffer_gets_a_report_images_and_a_review() {
    let folder = failed();
    folder
        .rastr("test . --images out --junit out/junit.xml")
        .exits(1)
        .prints("3 of 10 cells differ")
        .prints("3 images");
    assert!(folder.read("out/junit.xml").contains("|total: old| |total: new|"));
    let difference = image::open(folder.path("out/app.difference.png")).unwrap().into_rgb8();
    assert!((0..120).all(|x| (difference[(x, 0)].0 == [255, 0, 255]) == (x >= 7 * 12)));

    Run::of(&mut folder.command("test . --review"), "y\n").succeeds();
    assert_eq!(folder.names(), ["app.frame", "out"]);
    rastr::assert_snapshot!(buffer("new"), folder.path("app.frame"));
    folder.rastr("test . --strict --images out").succeeds();
    assert!(!folder.path("out/app.difference.png").exists());
}

#[test]
fn a_buffer_is_styled_text_for_insta() {
    insta::assert_snapshot!(rastr::styled_text(&buffer("日本")), @"|total: [green]日本[/]|");
}

#[cfg(unix)]
mod on_a_terminal {
    use super::*;
    use crate::pty::{Pty, Setup};

    fn start(folder: &Folder, arguments: &str) -> Pty {
        Setup::rastr(arguments.split(' ')).cwd(folder.path("")).size(80, 24).spawn()
    }

    #[test]
    fn the_review_flips_between_the_cells() {
        let folder = failed();
        let mut pty = start(&folder, "test . --review");
        pty.wait_for("total: new");
        pty.send(" ");
        pty.wait_for("total: old");
        pty.send("y");
        assert!(pty.wait_for_exit().success());
        pty.assert_restored();
        assert_eq!(folder.names(), ["app.frame"]);
    }

    #[test]
    fn two_screens_are_flipped_and_follow_their_saves() {
        let folder = Folder::with(&[("a.ans", "before"), ("b.ans", "after")]);
        let pty = start(&folder, "diff a.ans b.ans --review");
        pty.wait_for("[b.ans]");
        pty.send(" ");
        pty.wait_for("[a.ans]");
        folder.write("a.ans", "saved");
        pty.wait_until("the save", |screen| screen.contains("saved") && screen.contains("[a.ans]"));
    }

    #[test]
    fn the_viewer_scrolls_reads_off_styles_and_reloads() {
        let folder = Folder::with(&[("a.ans", &format!("{SCREEN}{}the end\n", "\n".repeat(40)))]);
        let pty = start(&folder, "a.ans");
        pty.wait_for("ok 12");
        pty.send("\x1b[C\x1b[C");
        pty.wait_for("x 1 y 0: green+bold\"k\"");
        pty.send("\x1b[F");
        pty.wait_for("the end");
        folder.write("a.ans", "saved\n");
        pty.wait_for("saved");
    }
}
