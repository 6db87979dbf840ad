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

/// Measures a model whose coordinates are those of a file, and are stored relative to `origin`.
fn facts_at(origin: DVec3, triangles: &[[DVec3; 3]]) -> MeshFacts {
    let relative: Vec<_> = triangles.iter().map(|corners| corners.map(|it| (it - origin).as_vec3())).collect();
    MeshFacts::of(&Mesh::from_parts(origin, vec![part(&relative)]))
}

#[test]
fn corners_that_differ_by_rounding_noise_are_joined_at_any_scale() {
    for scale in [1e-9, 1.0, 1e9] {
        let mut triangles = block([0.0; 3], [4.0 * scale, 2.0 * scale, scale]);
        for (number, corner) in triangles.as_flattened_mut().iter_mut().enumerate() {
            *corner += Vec3::new(1.0, -2.0, 3.0) * (number as f32 - 18.0) * 1e-16 * scale;
        }
        let facts = facts(&triangles);
        assert!(facts.is_sound() && facts.vertices == 8 && facts.joined_vertices > 20, "{facts:?}");
        let scale = f64::from(scale);
        assert!((facts.volume.unwrap() / (8.0 * scale * scale * scale) - 1.0).abs() < 1e-6);
        assert!((facts.tolerance / (8e-7 * scale) - 1.0).abs() < 1e-6);
    }
}

#[test]
fn only_the_width_of_a_gap_decides_whether_it_closes_and_not_its_place() {
    // The tolerance is 2e-7, and these steps cross several cells of the search grid on each axis.
    for step in 0..400u16 {
        let min = Vec3::new(1.0, -0.7, 0.4) * f32::from(step) * 1.3e-8;
        for (gap, open_edges) in [(1.9e-7, 0), (-1.9e-7, 0), (2.1e-7, 4), (-2.1e-7, 4)] {
            for direction in [Vec3::X, Vec3::Y, Vec3::Z, Vec3::ONE, Vec3::new(1.0, -1.0, 1.0)] {
                let mut triangles = block(min.into(), [1.0; 3]);
                triangles[0][0] += direction * gap;
                assert_eq!(facts(&triangles).open_edges.count, open_edges, "{min} {gap} {direction}");
            }
        }
    }
}

#[test]
fn closed_solids_that_nearly_touch_and_small_holes_stay_as_they_are() {
    let apart = facts(&[block([-1.0; 3], [0.0; 3]), block([1e-16, 1e-16, -1.0], [1.0, 1.0, 0.0])].concat());
    assert_eq!((apart.volume, apart.joined_vertices), (Some(2.0), 0));
    let tiny = facts(&[&block([0.0; 3], [1e-3; 3])[2..], &block([1e5; 3], [2e5; 3])].concat());
    assert_eq!((tiny.open_edges.count, tiny.vertices), (4, 16));
}

#[test]
fn the_tolerance_follows_the_last_place_of_the_file() {
    type Round = fn(f64) -> f64;
    let six_decimals: Round = |it| format!("{it:.6}").parse().unwrap();
    let six_digits: Round = |it| format!("{it:.5e}").parse().unwrap();
    let single: Round = |it| f64::from(it as f32);
    let turn = glam::DQuat::from_xyzw(0.1, 0.2, 0.3, 0.9).normalize();
    for (round, place, center, tolerance) in [
        (six_decimals, 1e-6, 0.0, Some(1.5e-6)),
        (six_digits, 1e-5, 4.0, Some(1.5e-5)),
        (single, 1.0 / 16_384.0, 700.0, Some(9.2e-5)),
        (|it| it, 1e-6, 0.0, None),
        (|it| it, 1e-6, 5e6, None),
    ] {
        let placed = |corner: Vec3| (turn * corner.as_dvec3() + center).map(round);
        let mut triangles: Vec<_> = block([-0.3; 3], [0.4, 0.5, 0.6]).iter().map(|it| it.map(placed)).collect();
        let (origin, corner) = (DVec3::splat(if center > 64.0 { center } else { 0.0 }), triangles[0][0].x);
        triangles[0][0].x = round(corner + place);
        let facts = facts_at(origin, &triangles);
        assert_eq!(facts.is_watertight().then_some(facts.tolerance), tolerance, "{place} at {center}");
        triangles[0][0].x = round(corner + 2.0 * place);
        assert_eq!(facts_at(origin, &triangles).open_edges.count, 4, "{place} at {center}");
    }
    // Among round numbers, a sixth decimal is meant.
    let mut triangles = block([0.0; 3], [1.0; 3]);
    triangles[0][2].x = 1.000_001;
    assert_eq!(facts(&triangles).open_edges.count, 4);
}
