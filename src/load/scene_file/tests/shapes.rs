//! Curves, surfaces, written meshes and vertex expressions, against mathematics.

use std::sync::Arc;

use glam::Vec3;

use super::language::{assert_refused, assert_same, frame};
use crate::{Mesh, Object, Scene, Shape, View};

/// The position and normal of each corner of the first object's faces.
fn corners(scene: &Scene, time: f64) -> Vec<(Vec3, Vec3)> {
    let (object, mut corners) = (&scene.objects[0], Vec::new());
    let mesh = object.as_mesh().unwrap();
    for cluster in object.mesh_instance().unwrap().clustered(time, None)[0].faces.iter() {
        let vertices = cluster.triangles.iter().flat_map(|triangle| &triangle[..3]);
        corners.extend(vertices.map(|&it| (cluster.position(it) * mesh.bounds().unit as f32, cluster.normal(it))));
    }
    corners
}

#[test]
fn a_curve_is_the_line_through_its_steps() {
    assert_same(
        "[[curve]]\nat = ['10 * s', 's * s + t']\nrange = [2, 6]\nsteps = 4\nwidth = 2\ncolors = ['black', 'red', 'red']",
        "[[line]]\npoints = [[20, '4 + t'], [30, '9 + t'], [40, '16 + t'], [50, '25 + t'], [60, '36 + t']]\nwidth = 2\n\
         colors = ['black', [0.5, 0, 0], 'red', 'red', 'red']",
    );
    assert_same(
        "[[curve]]\nat = ['40 * s', '9 + i']\nrange = [0, '1 + t']\nsteps = 1\ncolor = ['s', 1, 'i']\nrepeat = 2",
        "[[line]]\npoints = [[0, 9], ['40 + 40 * t', 9]]\ncolors = [[0, 1, 0], [1, 1, 0]]\n\
         [[line]]\npoints = [[0, 10], ['40 + 40 * t', 10]]\ncolors = [[0, 1, 1], [1, 1, 1]]",
    );
}

#[test]
fn a_curve_has_a_gap_where_it_is_not_defined() {
    for style in ["", "width = 3\n"] {
        let line = |from: u32| format!("[[line]]\npoints = [[{from}, 9], [{}, 9]]\n{style}", from + 20);
        let curve =
            format!("[[curve]]\nat = ['s', '9 + 0 * sqrt(abs(s - 30) - 10)']\nrange = [0, 60]\nsteps = 6\n{style}");
        assert_same(&curve, &(line(0) + &line(40)));
    }
}

#[test]
fn a_surface_has_the_normals_of_its_function() {
    let text = "[[surface]]\nat = ['u', 'sin(u + t) * v / 2', 'v']\nrange = [[0, 3], [-1, 1]]\nsteps = [60, 50]";
    let corners = corners(&text.parse().unwrap(), 0.5);
    assert_eq!(corners.len(), 60 * 50 * 6);
    for (Vec3 { x, y, z }, normal) in corners {
        let expected = Vec3::new(-(x + 0.5).cos() * z / 2.0, 1.0, -(x + 0.5).sin() / 2.0).normalize();
        assert!((y - (x + 0.5).sin() * z / 2.0).abs() < 1e-6 && normal.distance(expected) < 0.03, "{x} {z}");
    }
}

#[test]
fn a_surface_of_any_size_is_lit_alike() {
    for size in [1e-6, 1e9] {
        let text = format!("[[surface]]\nat = ['{size:e} * u', '{size:e} * u', '{size:e} * v']\nsteps = 4");
        let slope = Vec3::new(-1.0, 1.0, 0.0).normalize();
        assert!(corners(&text.parse().unwrap(), 0.0).iter().all(|(_, normal)| normal.distance(slope) < 1e-4), "{size}");
    }
}

#[test]
fn a_surface_that_meets_itself_has_no_seam() {
    let text = "[[surface]]\nat = ['cos(tau * u)', 'v', 'sin(tau * u)']\nsteps = [8, 2]";
    for (position, normal) in corners(&text.parse().unwrap(), 0.0).into_iter().filter(|it| it.0.y == 0.5) {
        assert!(normal.distance(position.with_y(0.0)) < 1e-5, "{position}");
    }
}

#[test]
fn normals_follow_a_vertex_expression() {
    let stretched = "[[mesh]]\nshape = 'sphere'\nvertex = ['x', '(1 + t) * y', 'z + nz']".parse().unwrap();
    let in_rust = Object::mesh(Mesh::shape(Shape::Sphere))
        .deform(|it| (Vec3::from(it.position) * 2.0).with_x(it.position[0]).into());
    for scene in [stretched, Scene::new().object(in_rust)] {
        for (position, normal) in corners(&scene, 1.0) {
            assert!(normal.distance((position / Vec3::new(1.0, 4.0, 4.0)).normalize()) < 0.06, "{position}");
        }
    }
    let torus = "camera.position = [0, 2, 3]\n[[mesh]]\nshape = 'torus'\nspecular = 1\n";
    assert_same(&format!("{torus}vertex = ['x', 'y', 'z']"), torus);
}

#[test]
fn functions_in_rust_give_the_same_curve_and_surface() {
    let draw = |object: Object| Scene::new().object(object).render(&View::new(64, 48).time(1.0)).unwrap();
    let curve = Object::curve(8, |s, t| [60.0 * s, 30.0 * s * s + t]).unwrap();
    assert_eq!(draw(curve).pixels(), frame("[[curve]]\nat = ['60 * s', '30 * s * s + t']\nsteps = 8", 1.0).pixels());
    let surface = Object::surface([8, 4], |u, v, _| [u, u * v, v]).unwrap();
    assert_eq!(draw(surface).pixels(), frame("[[surface]]\nat = ['u', 'u * v', 'v']\nsteps = [8, 4]", 1.0).pixels());
    assert!(Object::surface([0, 4], |u, v, _| [u, 0.0, v]).is_err());
}

#[test]
fn a_surface_has_holes_where_it_is_not_defined() {
    let dome = |height: &str| {
        let text = format!(
            "[[surface]]\nat = ['u', '{height}', 'v']\nrange = [[-1, 1], [-1, 1]]\nshading = 'unlit'\n[camera]\nposition = [0, 9, 0]\nheight = 2"
        );
        frame(&text, 0.0).pixels().iter().filter(|pixel| pixel[0] > 187).count() as f64
    };
    let disc = dome("sqrt(1 - u * u - v * v)") / (24.0 * 24.0);
    assert!((2.9..3.15).contains(&disc), "{disc}");
    assert_eq!(dome("sqrt(-1)"), 0.0);
}

#[test]
fn a_written_face_covers_what_the_polygon_does() {
    let (camera, points) = ("camera.position = [0, 0, 9]\n", "[[2, 2, 0], [0, 't', 0], [-2, 2, 0], [0, -2, 0]]");
    assert_same(
        &format!("{camera}[[mesh]]\nvertices = {points}\nfaces = [[0, 1, 2, 3]]\nshading = 'unlit'"),
        &format!("{camera}[[polygon]]\npoints = {points}"),
    );
    let three = "[[mesh]]\nvertices = [[0, 0, 0], [1, 0, 0], [0, 1, 0]]\n";
    assert_refused(&format!("{three}faces = [\n[1, 2, 3]]"), 4, &["no vertex 3", "0 to 2"]);
    assert_refused(&format!("{three}faces = [0, 1, 2]"), 3, &["two brackets"]);
    assert_refused(three, 1, &["`faces` is missing"]);
}

#[test]
fn copies_share_a_deformed_mesh_unless_it_depends_on_them() {
    for (y, is_shared) in [("y * t", true), ("y * i", false)] {
        let scene: Scene = format!("[[mesh]]\nshape = 'cube'\nrepeat = 2\nvertex = ['x', '{y}', 'z']").parse().unwrap();
        let [a, b] = [0, 1].map(|copy| scene.objects[copy].mesh_instance().unwrap().clustered(1.0, None));
        assert_eq!(Arc::ptr_eq(&a, &b), is_shared);
    }
}

#[test]
fn a_surface_without_copies_makes_no_grid() {
    let scene: Scene = "[[surface]]\nat = ['u', 0, 'v']\nsteps = 1000000\nrepeat = 0".parse().unwrap();
    assert!(scene.objects.is_empty());
}
