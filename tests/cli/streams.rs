//! `render --stream`, and pipes that stay open.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};

use crate::support::{Folder, Run, as_text};

fn dot(x: i32) -> String {
    format!("canvas.pixels = [4, 1]\n[[point]]\nat = [{x}, 0]\n---\n")
}

fn feed(folder: &Folder, arguments: &str, stream: &str) -> Run {
    Run::of(&mut folder.command(arguments), stream)
}

fn frames(run: &Run) -> String {
    run.images().iter().map(as_text).collect()
}

fn spawn(folder: &Folder, arguments: &str) -> Child {
    folder.command(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

#[test]
fn a_frame_is_written_before_the_next_document_comes() {
    let folder = Folder::with(&[]);
    let mut child = spawn(&folder, "render - --stream --format ppm");
    for x in 0..4 {
        child.stdin.as_mut().unwrap().write_all(dot(x).as_bytes()).unwrap();
        let mut image = [0; 23];
        child.stdout.as_mut().unwrap().read_exact(&mut image).unwrap();
        assert_eq!(image.iter().position(|&byte| byte == 255), Some(11 + 3 * x as usize));
    }
    drop(child.stdin.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stdout.is_empty() && output.stderr.is_empty(), "{output:?}");
}

#[test]
fn each_document_is_one_frame_of_every_format() {
    let stream = [dot(3), dot(0), dot(1).replace("---\n", "")].concat();
    let folder = Folder::with(&[("run.txt", &stream)]);
    assert_eq!(frames(&folder.rastr("render run.txt --stream --format ppm --frames 2").succeeds()), "...#\n#...\n");
    feed(&folder, "render - --stream -o a.png", &stream).succeeds();
    assert_eq!(folder.names(), ["a-0000.png", "a-0001.png", "a-0002.png", "run.txt"]);
    assert_eq!(as_text(&image::open(folder.path("a-0002.png")).unwrap().to_rgb8()), ".#..\n");
    assert_eq!(feed(&folder, "render - --stream --format text", &stream).succeeds().out.lines().count(), 3);

    let growing = [dot(0), dot(5).replace("[4, 1]", "[8, 2]")].concat();
    let bytes = feed(&folder, "render - --stream --format gif", &growing).succeeds().bytes;
    let decoded = gif::DecodeOptions::new().read_info(&bytes[..]).unwrap().into_iter();
    assert_eq!(decoded.map(|frame| frame.unwrap().width).collect::<Vec<_>>(), [4, 4]);
}

#[test]
fn a_bad_document_is_named_and_the_rest_are_drawn() {
    let warns = dot(2).replace("---", "on_surface = true\n---");
    let stream = [&dot(0), "[[pont]]\n[[rect]]\n---\n", &warns, &warns].concat();
    let run = feed(&Folder::with(&[]), "render - --stream --format ppm", &stream).refuses("`pont`, in document 2");
    assert!(run.err.contains("`at` is missing, in document 2"), "{}", run.err);
    assert_eq!((frames(&run).as_str(), run.err.matches("warning").count()), ("#...\n..#.\n..#.\n", 1));
    feed(&Folder::with(&[]), "render - --stream", "\n---\n").refuses("ended without a good document");
}

#[test]
fn a_fitted_camera_holds_still_while_things_move_within_its_view() {
    let ball = |x: i32| format!("[[mesh]]\nshape = 'sphere'\ntranslate = [{x}, 0, 0]\n---\n");
    let stream = [-3, 3, -3, 0, 3].map(ball).concat();
    let images = feed(&Folder::with(&[]), "render - --stream --format ppm", &stream).succeeds().images();
    let left = |index: usize| images[index].enumerate_pixels().filter(|it| it.2.0 != [0; 3]).map(|it| it.0).min();
    assert!(left(2) < left(3) && left(3) < left(4) && images[1] == images[4]);
}

#[test]
fn without_the_flag_a_stream_says_what_it_needs() {
    let folder = Folder::with(&[]);
    feed(&folder, "render -", &[dot(0), dot(1)].concat()).refuses("give --stream");
    let mut child = spawn(&folder, "render - --format ppm");
    let said: Vec<_> = BufReader::new(child.stderr.as_mut().unwrap()).lines().take(2).map(Result::unwrap).collect();
    assert!(said[0] == "waiting for the end of standard input" && said[1].contains("--stream"), "{said:?}");
    child.stdin.take().unwrap().write_all(dot(0).replace("---", "").as_bytes()).unwrap();
    assert!(child.wait_with_output().unwrap().stdout.starts_with(b"P6"));
}
