//! Named pieces, and smoothing groups.

use std::fmt::Write;

use super::{Opened, open, stl};
use crate::{Frame, Light, Mesh, Object, Scene, View};

const CORNERS: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv nan 0 0\n";

fn parts(model: &Opened) -> Vec<String> {
    let divided = model.mesh.divided();
    divided.parts().iter().for_each(super::assert_well_formed);
    let parts = divided.parts().iter();
    parts.map(|it| format!("{} {} {}", it.name.as_deref().unwrap_or("-"), it.triangles.len(), it.lines.len())).collect()
}

fn picture(object: Object) -> Frame {
    Scene::new().light(Light::directional([1, 0, 1])).object(object).render(&View::new(40, 40)).unwrap()
}

#[test]
fn objects_and_groups_name_the_pieces() {
    let faces =
        "f 1 2 3\no car\nf 1 2 4\nf 1 2 3\ng left wheel # round\nf 1 2 3\nl 1 2\ng\nf 1 2 3\nusemtl a\ng door\nf 1 2 3";
    let model = open("a.obj", format!("{CORNERS}{faces}"));
    assert_eq!(parts(&model), ["- 1 0", "car 2 0", "left wheel 1 1", "door 1 0"]);
    let names = [0, 1, 2, 3].map(|triangle| model.mesh.parts()[0].name_of_triangle(triangle).map(|name| &**name));
    assert_eq!(names, [None, Some("car"), Some("left wheel"), Some("car")]);
}

#[test]
fn a_name_may_start_with_any_letter() {
    assert_eq!(parts(&open("a.obj", format!("{CORNERS}o «Стол»\nf 1 2 3"))), ["«Стол» 1 0"]);
}

#[test]
fn solids_name_the_pieces() {
    assert_eq!(parts(&open("a.stl", stl::SQUARE)), ["café 1 0", "- 1 0"]);
    let one =
        open("a.stl", stl::SQUARE.replace("endsolid café\nSOLID", "").replace("café", "my part").replace('\n', " "));
    assert_eq!(one.part().name.as_deref(), Some("my part"));
}

#[test]
fn any_number_of_groups_is_drawn_as_if_there_were_none() {
    let mut file = String::new();
    for step in 0..20_000 {
        let (x, z) = (f64::from(step) / 1e4, (f64::from(step) / 2e3).sin());
        writeln!(file, "v {x} 0 {z}\nv {x} 1 {z}").unwrap();
        if step > 0 {
            writeln!(file, "g strip {step}\nf -4 -2 -1 -3").unwrap();
        }
    }
    let (named, plain) = (open("a.obj", &file), open("a.obj", file.replace("g strip", "#")));
    assert_eq!(&**named.part().name_of_triangle(39_997).unwrap(), "strip 19999");
    assert_eq!(named.mesh.divided().parts().len(), 19_999);
    assert!(picture(Object::mesh(named.mesh)) == picture(Object::mesh(plain.mesh)));
}

#[test]
fn faces_are_smooth_only_within_a_smoothing_group() {
    // A shallow ridge and a steep one lie on either side of the default crease angle.
    for height in [0.2, 2.0] {
        let ridge = |first: &str, second: &str| -> Mesh {
            let corners = format!("v -1 0 0\nv 0 0 {height}\nv 1 0 0\nv -1 1 0\nv 0 1 {height}\nv 1 1 0");
            open("a.obj", format!("{corners}\n{first}\nf 1 2 5 4\n{second}\nf 2 3 6 5")).mesh
        };
        let [sharp, smooth] = [0.0, 180.0].map(|crease| picture(Object::mesh(ridge("", "")).crease(crease)));
        assert!(sharp != smooth);
        for (first, second, expected) in [
            ("s 1", "", &smooth),
            ("s on", "g other", &smooth),
            ("s 1", "s 2", &sharp),
            ("s off", "", &sharp),
            ("", "s 3", &sharp),
        ] {
            assert!(picture(Object::mesh(ridge(first, second))) == *expected, "{height} {first} {second}");
        }
        assert!(picture(Object::mesh(ridge("s off", "")).crease(180.0)) == smooth);
    }
}
