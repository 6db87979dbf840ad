//! Files of the wrong kind, frames beyond the budget, and output that cannot be finished.

use crate::support::{DOT, Folder};

const GMSH: &str = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n$EndNodes\n";

#[test]
fn a_file_of_another_kind_is_named_with_or_without_its_extension() {
    let files = [
        ("PDF", "pdf", "%PDF-1.4\n1 0 obj\n<< /Type /Catalog >>\n"),
        ("ZIP", "zip", "PK\x03\x04\x14\0\0\0"),
        ("Gmsh", "msh", GMSH),
        ("JSON", "json", "{\"a\": [1, 2, 3]}"),
        ("HTML", "html", "<!DOCTYPE html>\n<html><body></body></html>"),
        ("XML", "xml", "<?xml version=\"1.0\"?>\n<project/>"),
        ("Source code", "py", "#!/usr/bin/env python3\nx = range(3)\n"),
    ];
    for (kind, extension, text) in files {
        for name in [format!("a.{extension}"), "a".to_owned()] {
            let run = Folder::with(&[(&name, text)]).rastr(&format!("render {name}"));
            run.refuses(&format!("{kind} files are not supported")).refuses("rastr opens TOML scenes, OBJ");
        }
    }
}

#[test]
fn only_what_looks_like_toml_gets_a_toml_error() {
    let refusal = |name: &str, text: &str| Folder::with(&[(name, text)]).rastr(&format!("check {name}"));
    refusal("notes", "Dear reader,\nthis is prose.\n").refuses("this kind of file is not known");
    refusal("a.ini", "[Main Window]\nWidth=3\n").refuses("this kind of file is not known");
    refusal("scene", "# A dot.\n[[point]]\nat = [1,\n").refuses("scene:3");
    refusal("a.toml", "Dear reader\n").refuses("a.toml:1");
}

#[test]
fn only_a_plain_table_of_points_opens_as_a_cloud() {
    let check = |text: &str| Folder::with(&[("a.txt", text)]).rastr("check a.txt");
    for table in ["1 2 3\n4 5 6\n", "My scan\n2\n1 2 3 9\n4 5 6 9\n", "id,x,y,z\n1,1,2,3\n2,4,5,7\n"] {
        check(table).succeeds();
    }
    let mesh = "3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n";
    for other in [mesh, "0 0 0\n1 0 0\nFACES\n1 2 3\n", "epoch,loss,accuracy\n1,0.5,0.2\n2,0.4,0.3\n"] {
        check(other).refuses("not a plain table of points").refuses("name it .xyz");
    }
}

#[test]
fn limits_that_multiply_meet_one_budget() {
    let dashes =
        "canvas.size = [100, 100]\n[[line]]\nrepeat = 900\npoints = [[0, 0], [100, 100]]\nwidth = 1\ndash = 0.002";
    let folder = Folder::with(&[("dashes.toml", dashes), ("dot.toml", DOT)]);
    folder.rastr("render dashes.toml --format ppm --pixels 400x300").refuses("dashes");
    folder.rastr("render dot.toml --size 16384x8192").refuses("over the limit of 16777216 cells");
    folder.rastr("render dot.toml --pixels 16384x16384 -o a.gif").refuses("over the limit of 67108864 pixels");
}

#[cfg(target_os = "linux")]
#[test]
fn a_report_that_cannot_be_written_is_an_error() {
    let folder = Folder::with(&[("dot.toml", DOT)]);
    folder.rastr("test --update dot.toml").succeeds();
    for command in ["test", "check", "info", "render", "trace"] {
        folder.script(&format!("$RASTR {command} dot.toml >/dev/full")).refuses("cannot write to standard output");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_hang_up_leaves_no_unfinished_file_and_is_ignored_under_nohup() {
    let folder = Folder::with(&[("dot.toml", DOT)]);
    let script = |start: &str, signals: &str| {
        let render = "$RASTR render dot.toml -o a.gif --frames 1000000 --pixels 2000x2000";
        let run = folder.script(&format!(
            "{start} {render} & until ls .rastr-* >/dev/null 2>&1; do sleep 0.01; done; {signals}; wait $!; echo $?"
        ));
        assert_eq!(folder.names(), ["dot.toml"]);
        run.out
    };
    assert_eq!(script("env --default-signal", "kill -HUP $!"), "129\n");
    assert_eq!(script("trap '' HUP;", "kill -HUP $!; kill -TERM $!"), "143\n");
}
