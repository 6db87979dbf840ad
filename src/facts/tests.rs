use glam::{DVec3, Vec3, dvec3};

use super::MeshFacts;
use crate::scene::Mesh;
use crate::scene::mesh::Part;

/// Makes a box of 12 triangles that face outwards and share no vertex.
fn block(min: [f32; 3], max: [f32; 3]) -> Vec<[Vec3; 3]> {
    const FACES: [[usize; 4]; 6] = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    let corner = |bits: usize| Vec3::from_array([0, 1, 2].map(|axis| [min, max][bits >> axis & 1][axis]));
    FACES.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]).map(|triangle| triangle.map(corner)).collect()
}

fn part(triangles: &[[Vec3; 3]]) -> Part {
    let indices = (0..triangles.len() as u32).map(|it| [3 * it, 3 * it + 1, 3 * it + 2]).collect();
    Part { positions: triangles.concat(), triangles: indices, ..Part::default() }
}

fn facts(triangles: &[[Vec3; 3]]) -> MeshFacts {
    MeshFacts::of(&Mesh::from_parts(DVec3::ZERO, vec![part(triangles)]))
}

fn turned(triangles: Vec<[Vec3; 3]>) -> Vec<[Vec3; 3]> {
    triangles.into_iter().map(|[a, b, c]| [c, b, a]).collect()
}

#[test]
fn a_box_is_closed_across_parts_and_signs_of_zero() {
    let triangles = block([0.0; 3], [2.0, 1.0, 3.0]);
    let mut parts = vec![part(&triangles[..5]), part(&triangles[5..])];
    parts[1].positions.iter_mut().filter(|it| it.x == 0.0).for_each(|it| it.x = -0.0);
    let facts = MeshFacts::of(&Mesh::from_parts(DVec3::X * 1e9, parts));
    assert_eq!((facts.triangles, facts.vertices, facts.area, facts.volume), (12, 8, 22.0, Some(6.0)));
    assert_eq!(facts.bounds, [dvec3(1e9, 0.0, 0.0), dvec3(1e9 + 2.0, 1.0, 3.0)]);
    assert!(facts.is_watertight() && facts.flipped_edges == 0 && facts.parts.len() == 1);
}

#[test]
fn the_rim_of_a_hole_is_open() {
    let facts = MeshFacts::of(&Mesh::from_parts(DVec3::Z * 10.0, vec![part(&block([0.0; 3], [1.0; 3])[2..])]));
    assert_eq!((facts.is_watertight(), facts.volume, facts.open_edges.count), (false, None, 4));
    assert!(facts.open_edges.ends.iter().all(|[from, to]| from.z == 10.0 && to.z == 10.0 && from.distance(*to) == 1.0));
}

#[test]
fn boxes_that_touch_along_an_edge_are_not_manifold() {
    let facts = facts(&[block([0.0; 3], [1.0; 3]), block([1.0, 1.0, 0.0], [2.0, 2.0, 1.0])].concat());
    let [[from, to]] = facts.nonmanifold_edges.ends[..] else { panic!("{facts:?}") };
    assert_eq!((from + to, from.distance(to)), (dvec3(2.0, 2.0, 1.0), 1.0));
    assert!(facts.open_edges.ends.is_empty() && facts.volume.is_none());
}

#[test]
fn volume_allows_for_hollows_and_for_faces_that_are_turned() {
    let hollow = [block([1.0; 3], [4.0; 3]), turned(block([2.0; 3], [3.0; 3]))].concat();
    assert_eq!(facts(&hollow).volume, Some(26.0));
    assert_eq!(facts(&turned(hollow.clone())).volume, Some(26.0));
    for wrong in 0..hollow.len() {
        let mut triangles = hollow.clone();
        triangles[wrong].reverse();
        let facts = facts(&triangles);
        assert_eq!((facts.flipped_edges, facts.volume), (3, Some(26.0)));
    }
}

#[test]
fn a_triangle_with_a_corner_twice_neither_opens_nor_closes() {
    let sliver = [Vec3::ZERO, Vec3::X, Vec3::X];
    assert_eq!(facts(&[block([0.0; 3], [1.0; 3]), vec![sliver]].concat()).volume, Some(1.0));
    assert!(!facts(&[sliver]).is_watertight());
}

#[test]
fn a_closed_surface_with_one_side_has_no_volume() {
    // The projective plane, on six vertices.
    let faces = ["012", "023", "034", "045", "051", "124", "235", "341", "452", "513"];
    let corner = |digit: u8| Vec3::from_array([1, 2, 3].map(|power| f32::from((digit - b'0').pow(power))));
    let facts = facts(&faces.map(|face| [0, 1, 2].map(|place| corner(face.as_bytes()[place]))));
    assert!(facts.is_watertight() && facts.volume.is_none());
}

#[test]
fn a_large_sheet_is_open_only_along_its_border() {
    const SIDE: u16 = 200;
    let corner = |x: u16, y: u16| Vec3::new(x.into(), y.into(), 0.0);
    let cell = |(x, y)| {
        [[corner(x, y), corner(x + 1, y), corner(x, y + 1)], [corner(x + 1, y), corner(x + 1, y + 1), corner(x, y + 1)]]
    };
    let facts = facts(&(0..SIDE).flat_map(|x| (0..SIDE).map(move |y| (x, y))).flat_map(cell).collect::<Vec<_>>());
    assert_eq!((facts.vertices, facts.area, facts.open_edges.count), (201 * 201, 40_000.0, 800));
    let is_on_border = |end: &DVec3| end.truncate().min_element() == 0.0 || end.max_element() == 200.0;
    assert!(facts.open_edges.ends.as_flattened().iter().all(is_on_border) && facts.nonmanifold_edges.ends.is_empty());
}

#[test]
fn a_solid_that_is_inside_out_is_counted_and_is_no_hollow_of_another() {
    let (large, apart) = (block([0.0; 3], [3.0; 3]), block([5.0; 3], [6.0; 3]));
    let hollow = [large.clone(), turned(block([1.0; 3], [2.0; 3]))].concat();
    for (triangles, volume, inside_out) in [
        ([large.clone(), turned(apart.clone())].concat(), 28.0, 1),
        (turned([large, apart].concat()), 28.0, 2),
        (hollow.clone(), 26.0, 0),
        (turned(hollow), 26.0, 1),
    ] {
        let facts = facts(&triangles);
        assert_eq!((facts.volume, facts.inside_out), (Some(volume), inside_out));
    }
}
