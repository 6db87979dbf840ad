use glam::{DVec3, Vec3};

use super::{BLUE, Folder, RED, assert_refused, colors_of, open, png, texel};

/// Properties of every size, in an odd order, with an element between that means nothing to us.
const HEADER: &str = "\
comment a café
element vertex 4
property uchar red
property uint8 green
property uchar blue
property double x
property list uchar short neighbours
property float y
property short z
element weather 1
property list int float rain
element face 1
property ushort flags
property list uchar uint vertex_indices
end_header
";

const ROWS: [([u8; 3], f64, f32); 4] =
    [([10, 0, 0], 0.0, 0.0), ([0, 255, 0], 2.0, 0.0), ([0, 0, 255], 2.0, 1.5), ([13; 3], 0.0, 1.5)];

pub(super) fn text() -> String {
    let rows = ROWS.map(|([r, g, b], x, y)| format!("{r} {g} {b} {x} 1 7 {y} -3\n")).concat();
    format!("ply\nformat ascii 1.0\n{HEADER}{rows}2 0.5 0.25\n9 4 0 1 2 3\n")
}

pub(super) fn binary(order: &str) -> Vec<u8> {
    let mut file = format!("ply\nformat binary_{order}_endian 1.0\n{HEADER}").into_bytes();
    let mut put = |little: &[u8]| match order {
        "big" => file.extend(little.iter().rev()),
        _ => file.extend(little),
    };
    for ([r, g, b], x, y) in ROWS {
        let (x, y, z) = (x.to_le_bytes(), y.to_le_bytes(), (-3i16).to_le_bytes());
        [&[r][..], &[g], &[b], &x, &[1], &[7, 0], &y, &z].into_iter().for_each(&mut put);
    }
    [&[1, 0, 0, 0][..], &[0; 4], &[9, 0], &[4]].into_iter().for_each(&mut put);
    (0..4u32).for_each(|index| put(&index.to_le_bytes()));
    file
}

/// The corners of a unit square, and then further elements.
fn square(header: &str, rows: &str) -> String {
    let vertices = "element vertex 4\nproperty float x\nproperty float y\nproperty float z";
    let corners = "0 0 0\n1 0 0\n0 1 0\n1 1 0";
    format!("ply\nformat ascii 1.0\n{vertices}\n{header}\nend_header\n{corners}\n{rows}\n")
}

pub(super) fn strips() -> String {
    square("element tristrips 1\nproperty list int int vertex_indices", "8 0 1 2 3 -1 0 1 2")
}

pub(super) fn textured() -> String {
    let header = "comment TextureFile red map.png\ncomment TextureFile blue.png\nelement face 2\n\
        property list uchar int vertex_indices\nproperty list uchar float texcoord\nproperty int texnumber";
    square(header, "3 0 1 2 6 0 0 1 0 0 1 1\n3 2 1 3 6 0 0.5 0.5 0 0.5 0.5 0")
}

#[test]
fn text_and_both_byte_orders_agree() {
    for file in [text().into_bytes(), binary("little"), binary("big")] {
        let model = open("a.ply", file);
        assert_eq!(model.areas(), (3.0, 0.0));
        assert_eq!(model.triangles()[0][2], DVec3::new(2.0, 1.5, -3.0));
        assert_eq!(colors_of(model.part()), ["#0a0000", "#00ff00", "#0000ff", "#0d0d0d"]);
    }
}

#[test]
fn a_binary_body_starts_after_either_line_ending() {
    let file = binary("little");
    let (head, body) = file.split_at(file.windows(11).position(|w| w == b"end_header\n").unwrap() + 11);
    let windows = String::from_utf8_lossy(head).replace('\n', "\r\n");
    assert_eq!(open("a.ply", [windows.as_bytes(), body].concat()).areas(), (3.0, 0.0));
}

#[test]
fn strips_alternate_and_restart() {
    assert_eq!(open("a.ply", strips()).areas(), (1.5, 0.0));
}

#[test]
fn vertices_alone_are_a_point_cloud() {
    let properties = ["x", "y", "z", "nx", "ny", "nz", "red", "green", "blue", "alpha"];
    let properties = properties.map(|name| format!("property float {name}\n")).concat();
    let rows = "0 0 0 0 1 0 1 0.2 0 0\nnan 0 0 0 0 0 0 0 0 0\n1 2 3 1 0 0 0 0 1 0";
    let model = open("a.ply", format!("ply\nformat ascii 1.0\nelement vertex 3\n{properties}end_header\n{rows}"));
    assert_eq!(model.part().points, [0, 1]);
    assert_eq!(model.part().normals, [Vec3::Y, Vec3::X]);
    assert_eq!(colors_of(model.part()), ["#ff3300", "#0000ff"]);
}

#[test]
fn edges_are_lines() {
    let file = square("element edge 2\nproperty int vertex1\nproperty int vertex2", "0 1\n2 3");
    assert_eq!(open("a.ply", file).part().lines, [[0, 1], [2, 3]]);
}

#[test]
fn face_colors_do_not_bleed() {
    let header = "element face 2\nproperty list uchar int vertex_index\n\
        property uchar red\nproperty uchar green\nproperty uchar blue\nproperty uchar alpha";
    let model = open("a.ply", square(header, "3 0 1 2 255 0 0 255\n3 2 1 3 0 0 255 128"));
    assert_eq!(colors_of(model.part()), [["#ff0000"; 3], ["#0000ff80"; 3]].concat());
}

#[test]
fn each_face_has_its_texture_and_coordinates() {
    let folder = Folder::new().with("red map.png", png(&[RED])).with("blue.png", png(&[BLUE]));
    let model = folder.with("a.ply", textured()).open("a.ply").unwrap();
    let [red, blue] = model.mesh.parts() else { panic!("not two parts") };
    assert_eq!([red, blue].map(|part| texel(part.material.texture.as_ref(), 0.5)), [RED, BLUE]);
    assert_eq!(red.uvs, [[0.0, 0.5], [0.5, 0.0], [0.5, 0.5]]);
    assert_eq!(blue.uvs, [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]);
}

#[test]
fn a_file_that_is_cut_short_or_corrupt_is_refused() {
    for (from, to, cause) in [
        ("4 0 1 2 3", "4 0 1 2 4", "face 1 of 1: index 4 is out of range: there are 4 vertices"),
        ("4 0 1 2 3", "4 0 1 2 -1", "index -1 is out of range"),
        ("4 0 1 2 3", "4000000000 0", "the length of a list"),
        ("vertex 4", "vertex 4000000000", "claims 4000000000 `vertex` elements"),
        ("vertex 4", "vertex -4", "the count must be a whole number"),
        ("double x", "double w", "needs `x` and `y`"),
        ("double x", "quad x", "expected a type"),
        ("ascii", "morse", "expected `ascii`"),
        ("end_header\n", "", "expected `element`, `property` or `end_header`"),
    ] {
        assert!(assert_refused("a.ply", text().replace(from, to), cause).line().is_some());
    }
    assert_refused("a.ply", text().replace("face 1", "face 2"), "face 2 of 2: the file is cut short");
    let file = binary("big");
    assert!((0..file.len()).all(|length| super::try_open("a.ply", &file[..length]).is_err()));
}

#[test]
fn edges_have_their_own_colours() {
    let file = "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nelement edge 2\n\
        property int vertex1\nproperty int vertex2\nproperty uchar red\nproperty uchar green\nproperty uchar blue\n\
        end_header\n0 0\n1 0\n0 1\n0 1 255 0 0\n1 2 0 0 255";
    let model = open("a.ply", file);
    assert_eq!(model.part().positions, [Vec3::ZERO, Vec3::X, Vec3::X, Vec3::Y]);
    assert_eq!(colors_of(model.part()), ["#ff0000", "#ff0000", "#0000ff", "#0000ff"]);
}

fn properties(scalar: &str, names: &str) -> String {
    names.split(' ').map(|name| format!("property {scalar} {name}\n")).collect::<Vec<_>>().concat()
}

#[test]
fn a_splat_is_as_opaque_as_its_logit_says() {
    let properties = properties("float", "x y z f_dc_0 f_dc_1 f_dc_2 opacity");
    // The logit of a fifth is ln(1/4).
    let rows = ["9", "-1.3863", "-9"].map(|logit| format!("0 0 {logit} 1.7725 -1.7725 -1.7725 {logit}\n")).concat();
    let model = open("a.ply", format!("ply\nformat ascii 1.0\nelement vertex 3\n{properties}end_header\n{rows}"));
    assert_eq!(colors_of(model.part()), ["#ff0000", "#ff000033", "#ff000000"]);
}

/// Two chunks, the second with one splat.
pub(super) fn compressed_splats() -> Vec<u8> {
    let ranges = properties("float", "min_x min_y min_z max_x max_y max_z min_r min_g min_b max_r max_g max_b");
    let words = properties("uint", "packed_position packed_color");
    let header = format!("ply\nformat binary_little_endian 1.0\nelement chunk 2\n{ranges}element vertex 257\n{words}");
    let chunks = [
        [0.0, 0.0, 0.0, 2047.0, 1023.0, 2047.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0],
        [-1.0, -2.0, -3.0, 1.0, 2.0, 3.0, 0.0, 0.2, 0.0, 0.4, 1.0, 1.0],
    ];
    let mut splats = vec![[5 << 21 | 6 << 11 | 7, 0x1122_3344]; 256];
    splats.push([0x7ff << 21 | 0x7ff, 0xff00_ffff]);
    let body = chunks.as_flattened().iter().map(|it: &f32| it.to_bits()).chain(splats.concat());
    header.bytes().chain(*b"end_header\n").chain(body.flat_map(u32::to_le_bytes)).collect()
}

#[test]
fn compressed_splats_lie_within_the_ranges_of_their_chunk() {
    let model = open("a.ply", compressed_splats());
    let (part, colors) = (model.part(), colors_of(model.part()));
    let position = |splat: usize| part.positions[splat].as_dvec3() + model.mesh.origin();
    assert!(position(255).abs_diff_eq(DVec3::new(5.0, 6.0, 7.0), 1e-5));
    assert!(position(256).abs_diff_eq(DVec3::new(1.0, -2.0, 3.0), 1e-5));
    assert_eq!([&colors[255], &colors[256]], ["#11223344", "#6633ff"]);
}
