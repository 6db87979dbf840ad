//! `rastr diff --review` on a terminal, and the manual's recipes in real git.

use super::{ROOF, p3, roof};
use crate::pty::Setup;
use crate::support::{Folder, in_project};

#[test]
fn the_review_flicks_picks_a_pixel_and_follows_saves() {
    let (folder, mut picture) = roof();
    let right = p3(&picture);
    picture.put_pixel(5, 6, image::Rgb([255, 0, 0]));
    folder.write("mine.ppm", &p3(&picture));
    let mut pty = Setup::rastr(["diff", "roof.toml", "mine.ppm", "--review"]).cwd(folder.path("")).size(80, 24).spawn();
    let shows = |tab: &str, has_red: bool| {
        pty.wait_until(tab, |it| it.contains(tab) && it.picture().contains(&Some([[255, 0, 0]; 2])) == has_red);
    };
    shows("[mine.ppm]", true);
    pty.send(" ");
    shows("[roof.toml]", false);
    pty.send("i");
    pty.wait_until("the history", |it| it.contains("pixel (5, 3)") && it.contains("exactly on edge B"));
    pty.send("h");
    pty.wait_for("`roof` #ffffff drawn");
    folder.write("mine.ppm", &right);
    pty.wait_until("the save", |it| it.contains("are the same") && it.contains("pixel (4, 3)"));
    pty.send("q");
    assert!(pty.wait_for_exit().success());
    pty.assert_restored();
}

#[test]
fn the_recipes_of_the_manual_work_in_git() {
    let manual = std::fs::read_to_string(in_project("docs/diff.md")).unwrap();
    let blocks = manual.split_once("## Git").unwrap().1.split("```sh\n").skip(1);
    let recipes: String = blocks.map(|block| block.split_once("```").unwrap().0).collect();
    let scene = |rule: &str| format!("include = ['roof.toml']\n[[line]]\npoints = [[0, 7], [4, 9]]\n{rule}");
    let folder = Folder::with(&[("s/roof.toml", ROOF), ("s/a.toml", &scene("")), ("dot.ppm", "P3 1 1 255 0 0 9")]);
    let git = |script: &str| {
        let setup =
            "PATH=$(dirname \"$RASTR\"):$PATH; export GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1; set -e";
        folder.script(&format!("{setup}\n{script}")).exits(0)
    };
    git("git init -q; git add .; git -c user.name=a -c user.email=a@example.com commit -qm first");
    folder.write("s/a.toml", &scene("tie = 'straight'"));
    folder.write("dot.ppm", "P3 1 1 255 0 0 10");
    folder.write("new.ppm", "P3 1 1 255 0 0 0");
    let run = git(&format!("git add -N new.ppm\n{recipes}"));
    run.prints("tie in `line 2`").prints("b/new.ppm is new").prints(" 000009*48").prints(" 00000a*48");
}
