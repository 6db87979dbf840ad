use glam::{DAffine3, DMat3, DVec3};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::nearest::{NearestSearch, squared_distance};
use super::surface::subdivisions;
use super::*;
use crate::scene::Shape;
use crate::scene::mesh::Part;

fn triangles_of(shape: Shape) -> Vec<[DVec3; 3]> {
    let mesh = Mesh::shape(shape);
    let Part { positions, triangles, .. } = &mesh.parts()[0];
    triangles.iter().map(|corners| corners.map(|corner| positions[corner as usize].as_dvec3())).collect()
}

fn mesh_of(triangles: &[[DVec3; 3]], map: DAffine3) -> Mesh {
    let positions = triangles.as_flattened().iter().map(|&it| map.transform_point3(it).as_vec3().to_array());
    Mesh::new(positions.collect(), (0..triangles.len() as u32).map(|it| [0, 1, 2].map(|k| 3 * it + k)).collect())
        .unwrap()
}

fn compare(old: &[[DVec3; 3]], new: &[[DVec3; 3]], map: DAffine3) -> ModelComparison {
    ModelComparison::of([&mesh_of(old, DAffine3::IDENTITY), &mesh_of(new, map)], None).unwrap()
}

fn changed(comparison: &ModelComparison) -> Vec<&str> {
    comparison.changed.iter().map(|fact| fact.0).collect()
}

/// A tetrahedron that has no symmetry.
fn scalene() -> Vec<[DVec3; 3]> {
    let [o, x, y, z] = [DVec3::ZERO, DVec3::X, DVec3::Y * 2.0, DVec3::Z * 3.0];
    vec![[x, y, z], [o, y, x], [o, z, y], [o, x, z]]
}

#[test]
fn a_cube_within_a_cube_is_at_the_distances_of_geometry() {
    let cube = triangles_of(Shape::Cube);
    let [inner, outer] = compare(&cube, &cube, DAffine3::from_scale(DVec3::splat(2.0))).distances;
    assert!((inner.max - 1.0).abs() < 1e-9 && (inner.mean - 1.0).abs() < 1e-9, "{inner:?}");
    // A quarter of each outer face is at 1, half at √(1 + u²), and a quarter at √(1 + u² + v²).
    let mean = 0.25 + 0.5 * 1.147_793_6 + 0.25 * 1.280_789_3;
    assert!((outer.max - 3_f64.sqrt()).abs() < 1e-9 && (outer.mean - mean).abs() < 1e-4, "{outer:?}");
    assert_eq!(outer.farthest.abs(), DVec3::splat(2.0));
}

#[test]
fn the_middle_of_a_hole_is_found_between_the_corners() {
    let whole = scalene();
    let holed = [whole[0], whole[2], whole[3]]
        .map(|it| it.map(|corner| if corner.z > 0.0 { DVec3::new(0.0, 0.0, 1e4) } else { corner }));
    let comparison = compare(&whole[1..2], &holed, DAffine3::IDENTITY);
    // The walls are all but upright, so the farthest point is the centre of the floor's inscribed circle.
    let radius = (3.0 - 5_f64.sqrt()) / 2.0;
    assert!((comparison.distances[0].max - radius).abs() < 1e-4, "{:?}", comparison.distances);
    assert!(comparison.distances[0].farthest.abs_diff_eq(DVec3::new(radius, radius, 0.0), 1e-3));
    assert!(comparison.motion.is_none());
}

#[test]
fn order_does_not_matter_but_one_triangle_does() {
    let knot = triangles_of(Shape::TorusKnot);
    let mut other: Vec<_> = knot.iter().rev().map(|&[a, b, c]| [b, c, a]).collect();
    assert!(compare(&knot, &other, DAffine3::IDENTITY).is_same());
    other[7].reverse();
    assert_eq!(changed(&compare(&knot, &other, DAffine3::IDENTITY)), ["flipped_edges"]);
    other.remove(7);
    let comparison = compare(&knot, &other, DAffine3::IDENTITY);
    assert!(comparison.distances[0].max > comparison.tolerance && comparison.distances[1].max < 1e-12);
    assert!(changed(&comparison).starts_with(&["watertight", "triangles", "open_edges"]));
}

#[test]
fn the_same_surface_in_more_triangles_differs_only_in_its_counts() {
    let finer: Vec<_> = scalene().into_iter().flat_map(|it| subdivisions(it, 3)).collect();
    let comparison = compare(&scalene(), &finer, DAffine3::IDENTITY);
    assert!(!comparison.is_apart() && !comparison.is_same());
    assert_eq!(changed(&comparison), ["triangles", "vertices"]);
}

#[test]
fn a_motion_is_recovered_and_a_stretch_is_none() {
    let (shape, offset) = (scalene(), DVec3::new(5.0, 0.0, -0.25));
    let reversed: Vec<_> = shape.iter().rev().copied().collect();
    let motion = |other: &[[DVec3; 3]], matrix, offset| {
        compare(&shape, other, DAffine3::from_mat3_translation(matrix, offset)).motion
    };
    let moved = motion(&reversed, DMat3::IDENTITY, offset).unwrap();
    assert!(moved.offset.abs_diff_eq(offset, 1e-6) && moved.scale == 1.0 && moved.axis_and_angle().1 == 0.0);
    let scaled = motion(&reversed, DMat3::IDENTITY * 25.4, DVec3::ZERO).unwrap();
    assert_eq!((scaled.units(), scaled.offset), (Some(["in", "mm"]), DVec3::ZERO));
    for (other, axis, degrees) in
        [(&reversed, DVec3::X, -90.0), (&reversed, DVec3::Y, 180.0), (&shape, DVec3::new(0.6, 0.0, 0.8), 33.0)]
    {
        let turned = motion(other, DMat3::from_axis_angle(axis, f64::to_radians(degrees)), offset).unwrap();
        let (found, angle) = turned.axis_and_angle();
        assert!(
            found.abs_diff_eq(axis, 1e-5) && (angle - degrees).abs() < 1e-3 && !turned.is_mirrored(),
            "{found} {angle}"
        );
    }
    let mirrored = motion(&shape, DMat3::from_diagonal(DVec3::new(1.0, -1.0, 1.0)), offset).unwrap();
    assert!(mirrored.is_mirrored() && mirrored.axis_and_angle() == (DVec3::Y, 0.0));
    assert!(motion(&shape, DMat3::from_diagonal(DVec3::new(1.0, 1.001, 1.0)), offset).is_none());
}

#[test]
fn a_hole_in_a_symmetric_model_is_no_motion() {
    let cube = triangles_of(Shape::Cube);
    let mut holed = cube.clone();
    holed[0] = holed[5];
    assert!(compare(&cube, &holed, DAffine3::IDENTITY).motion.is_none());
}

#[test]
fn a_large_surface_is_measured_to_a_thousandth() {
    let floor: Vec<_> = subdivisions([DVec3::ZERO, DVec3::X, DVec3::Y], 320).collect();
    // The ramp rises from 0.25 to 0.75 above the floor.
    let shear = DMat3::from_cols(DVec3::new(1.0, 0.0, 0.5), DVec3::Y, DVec3::Z);
    let ramp = compare(&floor, &floor, DAffine3::from_mat3_translation(shear, DVec3::Z * 0.25)).distances[1];
    assert!((0.749..=0.75).contains(&ramp.max) && (ramp.mean / (0.25 + 0.5 / 3.0) - 1.0).abs() < 1e-3, "{ramp:?}");
}

#[test]
fn clouds_far_from_zero_are_compared_point_by_point() {
    let cloud = |origin: f64, xs: [f32; 3]| {
        Mesh::from_parts(DVec3::splat(origin), vec![Part::of_points(xs.map(|x| glam::Vec3::X * x).to_vec())])
    };
    let comparison = ModelComparison::of([&cloud(5e6, [0.0, 1.0, 2.0]), &cloud(5e6, [2.75, 1.0, 0.0])], None).unwrap();
    assert_eq!(comparison.distances.map(|it| (it.max, it.mean)), [(0.75, 0.25); 2]);
    assert_eq!(comparison.distances[1].farthest, DVec3::new(5e6 + 2.75, 5e6, 5e6));
    assert_eq!(comparison.with_distances(1).properties()[0].values.range(), Some([0.0, 0.75]));
}

fn points(reach: i8) -> impl Strategy<Value = DVec3> {
    [-reach..=reach, -reach..=reach, -reach..=reach].prop_map(|it| DVec3::from(it.map(f64::from)) / 4.0)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 128, ..ProptestConfig::default() })]

    #[test]
    fn a_triangles_distance_is_that_of_its_nearest_sample(corners in [points(2), points(2), points(2)], point in points(6)) {
        let sampled = subdivisions(corners, 60).flatten().map(|it| it.distance(point)).fold(f64::INFINITY, f64::min);
        let distance = squared_distance(point, corners).sqrt();
        prop_assert!((sampled - 0.03..=sampled + 1e-12).contains(&distance), "{distance} {sampled}");
    }

    #[test]
    fn the_search_finds_what_trying_every_triangle_does(
        soup in prop::collection::vec((points(40), [points(3), points(3), points(3)]), 1..150),
        queries in prop::collection::vec(points(100), 20),
    ) {
        let triangles: Vec<_> = soup.iter().map(|(place, corners)| corners.map(|it| it + place)).collect();
        let surface = Surface::of(&mesh_of(&triangles, DAffine3::IDENTITY)).unwrap();
        let mut search = NearestSearch::new(&surface);
        for point in queries {
            let least = triangles.iter().map(|&it| squared_distance(point, it)).fold(f64::INFINITY, f64::min).sqrt();
            prop_assert!((search.distance(point, 0.0) - least).abs() <= 1e-6 * least);
        }
    }
}
