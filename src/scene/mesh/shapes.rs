//! The built-in meshes.

use glam::{DVec2, DVec3, Vec3};

use super::{Part, Shape};
use crate::base::angle::direction;

/// The segments around a round shape: smooth in a terminal, and coarse enough to tell the shading modes apart.
const SEGMENTS: u32 = 32;

pub(super) fn build(shape: Shape) -> Part {
    let mut part = Part::default();
    match shape {
        Shape::Cube => {
            for normal in [DVec3::Z, DVec3::X, DVec3::NEG_Z, DVec3::NEG_X] {
                add_square(&mut part, normal, normal, DVec3::Y);
            }
            add_square(&mut part, DVec3::Y, DVec3::Y, DVec3::NEG_Z);
            add_square(&mut part, DVec3::NEG_Y, DVec3::NEG_Y, DVec3::Z);
        }
        Shape::Splat => part = Part::of_points(vec![Vec3::ZERO]),
        Shape::Plane => add_square(&mut part, DVec3::ZERO, DVec3::Y, DVec3::NEG_Z),
        Shape::Sphere => add_revolved(&mut part, SEGMENTS / 2, |v| {
            let outwards = direction(180.0 * v - 90.0);
            (outwards, outwards)
        }),
        Shape::Torus => add_revolved(&mut part, SEGMENTS / 2, |v| {
            let outwards = direction(360.0 * v - 180.0);
            (DVec2::new(0.7, 0.0) + outwards * 0.3, outwards)
        }),
        Shape::Cylinder => {
            add_revolved(&mut part, 1, |v| (DVec2::new(1.0, 2.0 * v - 1.0), DVec2::X));
            add_cap(&mut part, -1.0);
            add_cap(&mut part, 1.0);
        }
        Shape::Cone => {
            // Rings keep the light smooth towards the tip, where a single fan would show its facets.
            add_revolved(&mut part, 8, |v| (DVec2::new(1.0 - v, 2.0 * v - 1.0), DVec2::new(2.0, 1.0)));
            add_cap(&mut part, -1.0);
        }
        Shape::TorusKnot => add_grid(&mut part, [6 * SEGMENTS, SEGMENTS / 2], knot),
    }
    part
}

fn add_square(part: &mut Part, center: DVec3, normal: DVec3, up: DVec3) {
    add_grid(part, [1, 1], |u, v| (center + up.cross(normal) * (2.0 * u - 1.0) + up * (2.0 * v - 1.0), normal));
}

/// Turns a profile about the y axis. `profile` gives a (radius, y) and its normal for each v. The seam lies at -z.
fn add_revolved(part: &mut Part, rings: u32, profile: impl Fn(f64) -> (DVec2, DVec2)) {
    add_grid(part, [SEGMENTS, rings], |u, v| {
        let (point, normal) = profile(v);
        (revolved(point, u), revolved(normal, u))
    });
}

fn revolved(profile: DVec2, u: f64) -> DVec3 {
    let around = direction(360.0 * u - 180.0) * profile.x;
    DVec3::new(around.y, profile.y, around.x)
}

/// A disc of radius 1 at height `y`, which faces away from the origin.
fn add_cap(part: &mut Part, y: f64) {
    let first = part.positions.len() as u32;
    let rim = (0..SEGMENTS).map(|step| revolved(DVec2::new(1.0, y), f64::from(step) / f64::from(SEGMENTS)));
    for point in std::iter::once(DVec3::Y * y).chain(rim) {
        add_vertex(part, point, DVec3::Y * y, DVec2::new(point.x, -y * point.z) / 2.0 + 0.5);
    }
    for step in 0..SEGMENTS {
        let [a, b] = [step, (step + 1) % SEGMENTS].map(|step| first + 1 + step);
        part.triangles.push(if y > 0.0 { [first, a, b] } else { [first, b, a] });
        part.inner_edges.push(0b101);
    }
}

fn knot(u: f64, v: f64) -> (DVec3, DVec3) {
    const TUBE: f64 = 0.16;
    let (twice, thrice) = (direction(720.0 * u), direction(1080.0 * u));
    let radius = 2.0 + thrice.x;
    let center = (twice * radius).extend(-thrice.y);
    let tangent = (twice.perp() * (2.0 * radius) - twice * (3.0 * thrice.y)).extend(-3.0 * thrice.x).normalize();
    let side = tangent.cross(DVec3::Z).normalize();
    let around = direction(360.0 * v);
    let normal = side * around.x + side.cross(tangent) * around.y;
    (center * ((1.0 - TUBE) / 3.0) + normal * TUBE, normal)
}

/// Adds a grid of quadrilaterals. `surface` gives the point and normal at (u, v); from the front, u runs right and v up.
fn add_grid(part: &mut Part, [across, up]: [u32; 2], surface: impl Fn(f64, f64) -> (DVec3, DVec3)) {
    let first = part.positions.len() as u32;
    for (row, column) in (0..=up).flat_map(|row| (0..=across).map(move |column| (row, column))) {
        let uv = DVec2::new(f64::from(column) / f64::from(across), f64::from(row) / f64::from(up));
        let (position, normal) = surface(uv.x, uv.y);
        add_vertex(part, position, normal, uv);
    }
    for (row, column) in (0..up).flat_map(|row| (0..across).map(move |column| (row, column))) {
        let (a, d) = (first + row * (across + 1) + column, first + (row + 1) * (across + 1) + column);
        let (b, c) = (a + 1, d + 1);
        let coincide = |p: u32, q: u32| part.positions[p as usize] == part.positions[q as usize];
        // At a pole one half has no area, and the diagonal is a true edge of the other.
        let halves: &[([u32; 3], u8)] = match (coincide(a, b), coincide(c, d)) {
            (true, _) => &[([a, c, d], 0)],
            (_, true) => &[([a, b, c], 0)],
            _ => &[([a, b, c], 0b100), ([a, c, d], 0b001)],
        };
        part.triangles.extend(halves.iter().map(|half| half.0));
        part.inner_edges.extend(halves.iter().map(|half| half.1));
    }
}

fn add_vertex(part: &mut Part, position: DVec3, normal: DVec3, uv: DVec2) {
    part.positions.push(position.as_vec3());
    part.normals.push(normal.normalize().as_vec3());
    part.uvs.push(uv.as_vec2().to_array());
}

#[cfg(test)]
mod tests {
    use std::f32::consts::PI;

    use super::*;
    use crate::scene::Named;

    #[test]
    fn faces_wind_the_way_that_their_normals_point() {
        for &(name, shape) in Shape::NAMES {
            let part = build(shape);
            for triangle in &part.triangles {
                let [a, b, c] = triangle.map(|vertex| part.positions[vertex as usize]);
                let face = (b - a).cross(c - a).normalize();
                assert!(triangle.iter().all(|&vertex| part.normals[vertex as usize].dot(face) > 0.9), "{name}");
            }
        }
    }

    #[test]
    fn solids_enclose_their_volumes() {
        let solids = [
            (Shape::Cube, 8.0),
            (Shape::Sphere, 4.0 / 3.0 * PI),
            (Shape::Cylinder, 2.0 * PI),
            (Shape::Cone, 2.0 / 3.0 * PI),
            (Shape::Torus, 2.0 * PI * PI * 0.7 * 0.09),
        ];
        for (shape, expected) in solids {
            let part = build(shape);
            let corners = part.triangles.iter().map(|triangle| triangle.map(|vertex| part.positions[vertex as usize]));
            let volume: f32 = corners.map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum();
            assert!((0.96..1.001).contains(&(volume / expected)), "{shape:?} holds {volume}");
        }
    }
}
