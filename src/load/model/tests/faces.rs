use std::collections::BTreeSet;
use std::f64::consts::TAU;
use std::fmt::Write;

use glam::{DVec2, DVec3};

use super::{Dice, Opened, open};

fn face(outline: &[DVec3]) -> Opened {
    let mut file = String::new();
    for DVec3 { x, y, z } in outline {
        writeln!(file, "v {x:e} {y:e} {z:e}").unwrap();
    }
    file.push('f');
    (1..=outline.len()).for_each(|index| write!(file, " {index}").unwrap());
    open("face.obj", file + "\n")
}

/// The triangles all face as the outline does and have its area, so they cover it exactly once.
#[track_caller]
fn assert_filled(outline: &[DVec2]) {
    let sides = || outline.iter().zip(outline.iter().cycle().skip(1));
    let area: f64 = sides().map(|(a, b)| a.perp_dot(*b) / 2.0).sum();
    let model = face(&outline.iter().map(|point| point.extend(0.0)).collect::<Vec<_>>());
    let (front, back) = model.areas();
    let tolerance = area.abs() * 1e-6;
    let is_right = (front - area.max(0.0)).abs() <= tolerance && (back + area.min(0.0)).abs() <= tolerance;
    assert!(is_right, "{front} and {back} for {area}: {:?}", &outline[..outline.len().min(40)]);

    let mut outer = 0.0;
    for (corners, inner) in model.triangles().iter().zip(&model.part().inner_edges) {
        let shown = (0..3).filter(|k| inner >> k & 1 == 0);
        outer += shown.map(|k| corners[k].distance(corners[(k + 1) % 3])).sum::<f64>();
    }
    let key = |a: &DVec2, b: &DVec2| [a.x, a.y, b.x, b.y].map(|value| (value + 0.0).to_bits());
    let all: BTreeSet<_> = sides().map(|(a, b)| key(a, b)).collect();
    let bridges = sides().filter(|(a, b)| all.contains(&key(b, a)));
    let bridges: f64 = bridges.map(|(a, b)| a.distance(*b)).sum();
    let perimeter: f64 = sides().map(|(a, b)| a.distance(*b)).sum();
    assert!((outer - perimeter).abs() <= bridges + perimeter * 1e-6, "{outer} for {perimeter}");
}

fn points(coordinates: &[[i32; 2]]) -> Vec<DVec2> {
    coordinates.iter().map(|&point| glam::IVec2::from(point).as_dvec2()).collect()
}

fn star(corners: usize, dice: &mut Dice) -> Vec<DVec2> {
    let corner = |k| DVec2::from_angle(TAU * k as f64 / corners as f64) * (1 + dice.roll(9)) as f64;
    (0..corners).map(corner).collect()
}

#[test]
fn concave_faces_are_filled_from_any_corner_either_way_round() {
    let dart = points(&[[0, 0], [4, 1], [0, 2], [1, 1]]);
    let comb = points(&[[0, 0], [2, 0], [5, 0], [5, 3], [4, 3], [4, 1], [3, 1], [3, 3], [1, 1], [0, 3]]);
    let keyhole = [[0, 0], [6, 0], [6, 6], [0, 6], [0, 0], [2, 2], [2, 4], [4, 4], [4, 2], [2, 2]];
    for mut outline in [dart, comb, points(&keyhole)] {
        for _ in 0..2 {
            for _ in 0..outline.len() {
                outline.rotate_left(1);
                assert_filled(&outline);
            }
            outline.reverse();
        }
    }
}

#[test]
fn random_stars_are_filled_at_any_scale() {
    let mut dice = Dice(1);
    for corners in 4..200 {
        let scale = [1e-20, 1.0, 1e20][corners % 3];
        assert_filled(&star(corners, &mut dice).iter().map(|p| p * scale).collect::<Vec<_>>());
    }
}

#[test]
fn a_huge_concave_face_is_filled() {
    assert_filled(&star(200_000, &mut Dice(2)));
}

/// A plate with a row of square holes, each reached by a cut from a notched edge.
fn perforated(holes: i32, dice: &mut Dice) -> Vec<DVec2> {
    let mut outline = Vec::new();
    for x in (0..holes).map(|hole| 6 * hole) {
        let (notch, y) = (dice.roll(3) as i32, 3 + dice.roll(3) as i32);
        outline.extend([[x, 0], [x, notch], [x + 1, notch], [x + 1, 0], [x + 2, 0]]);
        outline.extend([[x + 2, y], [x + 2, y + 2], [x + 4, y + 2], [x + 4, y], [x + 2, y], [x + 2, 0]]);
    }
    outline.extend([[6 * holes, 0], [6 * holes, 9], [-1, 9], [-1, 0]]);
    points(&outline)
}

#[test]
fn large_faces_with_holes_and_repeated_corners_are_filled_at_any_angle() {
    let mut dice = Dice(3);
    for turn in [[1, 0], [0, 1], [-1, 0], [0, -1], [1, 1], [3, -4], [-1, 7]] {
        let turn = points(&[turn])[0];
        let mut outline: Vec<_> = perforated(200, &mut dice).iter().map(|p| turn.rotate(*p)).collect();
        assert_filled(&outline);
        outline.reverse();
        assert_filled(&outline);
    }
}

#[test]
fn a_face_that_crosses_itself_is_still_drawn() {
    let mut dice = Dice(4);
    for corners in (5..150).chain([50_000]) {
        let mut corner = |_| DVec3::new(dice.roll(50) as f64, dice.roll(50) as f64, 0.0);
        let model = face(&(0..corners).map(&mut corner).collect::<Vec<_>>());
        assert!(model.areas() != (0.0, 0.0));
    }
}

#[test]
fn a_bent_concave_face_stays_within_its_outline() {
    let outline = [[4.0, 0.0, 0.3], [4.0, 1.0, 0.0], [1.0, 1.0, 0.2], [1.0, 4.0, 0.0], [0.0, 4.0, 0.3]];
    let outline: Vec<_> = outline.into_iter().map(DVec3::from).chain([DVec3::ZERO]).collect();
    assert_eq!(face(&outline).areas(), (7.0, 0.0));
}
