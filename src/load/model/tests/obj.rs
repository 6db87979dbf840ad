use std::fmt::Write;

use glam::{DVec3, Vec3, dvec3};

use super::{Dice, Folder, assert_refused, colors_of, open};

const CORNERS: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";

/// A square and a house, with every kind of statement.
pub(super) const HOUSE: &str = "\
# a café
mtllib house paint.mtl
o house
v 0 0 0 1 0 0
v 2 0 0 0 1 0
v 2 2.0 0 0 0 1
v 1e0 1 \\
  0
v 0 2 0
vt 0 0
vt 1 0.5
vn 0 0 1
usemtl crème brûlée
s 1
f 1/1/1 2/2/1 3/1/1 4/2/1 5/1/1
usemtl glass
f -5//-1 -4//-1 -3//-1 # the front
l 1 2 3
p 4 5
";

#[test]
fn indices_count_from_either_end_and_may_come_first() {
    let expected = [[DVec3::ZERO, DVec3::X, DVec3::Y]];
    for file in [
        format!("{CORNERS}f 1 2 3"),
        format!("{CORNERS}f -3 -2 -1\nv 9 9 9"),
        format!("f 1 2 3\n{CORNERS}"),
        format!("{CORNERS}f 1 2 3").replace(' ', "\u{a0}"),
        format!("{CORNERS}\t f\t+1/ 2//  03/0/0#done"),
        format!("{CORNERS}f 1 \\ \n 2\\\n3"),
        format!("# C:\\models\\\n{CORNERS}f 1 2 3\n\0\0\x1a"),
        "v 0,0 -0, .0\nv 1,0 0e9 0.\nv 0 +10E-1 0 1\nf 1 2 3".to_owned(),
    ] {
        let model = open("a.obj", &file);
        assert_eq!(model.triangles(), expected, "{file}");
        assert_eq!(model.warnings, [""; 0], "{file}");
        assert_eq!(model.part().positions.len(), 3);
    }
}

#[test]
fn corners_with_different_data_get_their_own_vertices() {
    let data = "vt 0.25\nvt 0.5 1 0\nvn 0 0 2\n";
    let model = open("a.obj", format!("{CORNERS}{data}f 1/1/1 2/2/1 3/2/1\nf 1/1/1 2/1 3"));
    let part = model.part();
    assert_eq!(part.triangles, [[0, 1, 2], [0, 3, 4]]);
    assert_eq!(part.uvs, [[0.25, 0.0], [0.5, 1.0], [0.5, 1.0], [0.25, 0.0], [0.0, 0.0]]);
    assert_eq!(part.normals, [2.0, 2.0, 2.0, 0.0, 0.0].map(|z| Vec3::Z * z));
}

#[test]
fn vertex_colors_run_to_one_or_to_255() {
    for file in [
        "v 0 0 0 1 0.2 0\nv 1 0 0\nv 0 1 0 0 0 1 1\nf 1 2 3",
        "v 0 0 0 255 51 0\nv 1 0 0\nv 0 1 0 0 0 255\nf 1 2 3",
        "v 0 0 0\nv 1 0 0\nv 0 1 0\n#MRGB ffff3300ffffffff\n#MRGB ff0000ff\nf 1 2 3",
    ] {
        assert_eq!(colors_of(open("a.obj", file).part()), ["#ff3300", "#ffffff", "#0000ff"]);
    }
}

#[test]
fn lines_and_points_are_kept() {
    let model = open("a.obj", format!("{CORNERS}vt 0 0\nl 1/1 2/1 -1\np 3 1"));
    assert_eq!(model.part().lines, [[0, 1], [1, 2]]);
    assert_eq!(model.part().points, [2, 0]);
}

#[test]
fn bare_vertices_are_a_point_cloud() {
    assert_eq!(open("a.obj", CORNERS).part().points, [0, 1, 2]);
}

#[test]
fn a_model_far_from_zero_keeps_its_precision() {
    let file = "v 0 0 0\nv 5e9 7e9 1\nv 5000000000.001 7e9 1\nv 5e9 7000000000.001 1\nv 5e9 7e9 1\nf 2 3 4";
    let [a, b, c] = open("a.obj", file).triangles()[0];
    assert_eq!(a, dvec3(5e9, 7e9, 1.0));
    assert!((b - a).abs_diff_eq(DVec3::X * 0.001, 2e-6) && (c - a).abs_diff_eq(DVec3::Y * 0.001, 2e-6));
}

#[test]
fn faces_at_a_vertex_that_is_no_number_are_left_out() {
    let model = open("a.obj", format!("{CORNERS}v 1.#QNAN 0 nan\nf 1 2 3\nf 1 2 4"));
    assert_eq!(model.mesh.triangle_count(), 1);
    assert!(model.warnings[0].contains("NaN"));
    assert_refused("a.obj", "v 0 0 0\nv 1e99 0 0\nv 0 1 0\nf 1 2 3", "over 1e38");
}

#[test]
fn what_is_not_drawn_gets_a_warning() {
    let model = open("a.obj", format!("{CORNERS}f 1 2 3\nf 1 2\nwobble 1\ncstype bezier\ncurv 0 1 1 2"));
    for (warning, cause) in model.warnings.iter().zip(["`wobble`", "three corners", "free-form"]) {
        assert!(warning.contains(cause), "{warning}");
    }
    assert_eq!(model.warnings.len(), 3);
}

#[test]
fn errors_name_the_line_and_the_cause() {
    for (line, cause) in [
        ("f 1 2 4", "vertex 4 is out of range: the file has 3"),
        ("f 1 2 99999999999999999999", "out of range"),
        ("f 1 2 -4", "past the first vertex"),
        ("f 0 1 2", "counted from 1"),
        ("f 1/1 2/2 3/1\nvt 0 0", "texture coordinate 2 is out of range"),
        ("f 1//2 2//2 3//2\nvn 0 0 1", "normal 2 is out of range"),
        ("f 1 2 x", "expected a corner"),
        ("f 1 2", "ends in the middle of a face"),
        ("v 1 2", "ends where a number is expected"),
        ("v 1 2\nf 1 2 3", "a number is missing"),
        ("v 1 two 3", "not a number"),
        ("\x01\x02\x03", "binary data"),
    ] {
        assert_eq!(assert_refused("a.obj", format!("{CORNERS}{line}"), cause).line(), Some(4));
    }
    assert_refused("a.obj", "", "empty");
    assert_refused("a.obj", "# nothing\n", "no faces, lines or points");
    assert_refused("a.obj", "version https://git-lfs.github.com/spec/v1\n", "Git LFS");
}

/// Triangles of area 1/2 over many blocks, written in turn in each way that a block must survive.
fn long_file(triangles: usize) -> String {
    let mut file = String::new();
    for k in 0..triangles {
        let (next, first) = (k + 1, 3 * k + 1);
        write!(file, "v {k}.0 0.0 0.0\r\nv {next} \\\r\n 0 0\r\nv {k} 1 0\r\n").unwrap();
        match k % 3 {
            0 => write!(file, "f {first} {} {}\r\n", first + 1, first + 2),
            1 => write!(file, "vn 0 0 {k}\r\nf -3//-1 \\\r\n-2//-1 -1//-1\r\n"),
            _ => write!(file, "f -3 -2 -1\r\nusemtl m{}\r\n", k / 5000),
        }
        .unwrap();
    }
    file
}

#[test]
fn a_long_file_is_read_alike_on_any_number_of_threads() {
    const TRIANGLES: usize = 30_000;
    let folder = Folder::new().with("long.obj", long_file(TRIANGLES));
    let expected: Vec<_> =
        (0..TRIANGLES).map(|k| [DVec3::ZERO, DVec3::X, DVec3::Y].map(|corner| corner + DVec3::X * k as f64)).collect();
    for threads in [1, 3] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let model = pool.install(|| folder.open("long.obj")).unwrap();
        assert!(model.triangles() == expected);
        assert_eq!(model.mesh.parts().len(), 7);
        let normals = model.mesh.parts().iter().flat_map(|part| part.normals.iter().step_by(3));
        let given = normals.map(|normal| normal.z as usize).filter(|&z| z > 0);
        assert!(given.eq((1..TRIANGLES).step_by(3)));
    }
}

#[test]
fn plain_lines_are_read_as_the_general_parser_reads_them() {
    let mut dice = Dice(5);
    let mut file = String::new();
    for _ in 0..300 {
        let [x, y, z] = [(); 3].map(|()| (dice.roll(2_000_000) as f64 - 1e6) / 1024.0);
        let [a, b, c] = [(); 3].map(|()| 1 + dice.roll(300));
        let face = [format!("{a} {b} {c}"), format!("{a}/{b} {b}//{c} {c}/{a}/{b}")];
        let (face, end) = (&face[dice.roll(2)], ["\n", "\r\n", " \n", " \r\n"][dice.roll(4)]);
        write!(file, "v {x:.6} {y:.3} {z:.7}{end}vt {x:.2} {y:.5}{end}").unwrap();
        write!(file, "vn {z:.4} {x:.1} {y:.6}{end}f {face}{end}").unwrap();
    }
    let parts = |file: &str| format!("{:?}", open("a.obj", file).mesh.parts());
    assert_eq!(parts(&file), parts(&file.replace(' ', "\t")));
}

#[test]
fn an_error_deep_in_a_long_file_has_its_line() {
    let file = long_file(10_000);
    let folder = Folder::new().with("long.obj", format!("{file}f 1 2 30001\n{}", "# pad\n".repeat(9)));
    assert_eq!(folder.open("long.obj").err().unwrap().line(), Some(file.lines().count() + 1));
}

#[test]
fn a_list_that_faces_name_but_the_file_lacks_is_a_warning() {
    for (rest, absent, uvs) in [
        ("f 1/1/1 2/2/1 3/3/1", "texture coordinates and normals,", 0),
        ("f -3/-3 -2/-2 -1/-1", "refer to texture coordinates,", 0),
        ("vt 0 1\nf 1/1/7 2/1/8 3/1/9", "refer to normals,", 3),
    ] {
        let model = open("a.obj", format!("{CORNERS}{rest}"));
        assert_eq!((model.areas(), model.part().uvs.len(), model.part().normals.len()), ((0.5, 0.0), uvs, 0));
        assert!(model.warnings[0].contains(absent), "{:?}", model.warnings);
    }
}
