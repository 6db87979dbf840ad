//! Clips, against places worked out from the specification's formulas.

use std::f64::consts::FRAC_PI_8;

use glam::{DVec3, Vec3, dvec3};
use serde_json::{Value, json};

use super::super::{Dice, Folder, try_open};
use super::{Gltf, morphed, skinned};
use crate::scene::Mesh;
use crate::{Camera, Light, Object, Scene, Shading, View};

impl Gltf {
    /// Adds a clip with one channel.
    fn animated<const N: usize>(
        mut self,
        target: Value,
        interpolation: &str,
        times: &[f32],
        values: &[[f32; N]],
    ) -> Self {
        let input = self.floats("SCALAR", times.as_chunks::<1>().0);
        let output = self.floats(
            if N == 1 {
                "SCALAR"
            } else if N == 3 {
                "VEC3"
            } else {
                "VEC4"
            },
            values,
        );
        let mut clip = json!({
            "samplers": [{"input": input, "output": output, "interpolation": interpolation}],
            "channels": [{"sampler": 0}],
        });
        clip["channels"][0]["target"] = target;
        let clips = self.json["animations"].as_array().into_iter().flatten().cloned().chain([clip]).collect();
        self.with("animations", clips)
    }
}

fn on(node: usize, path: &str) -> Value {
    json!({"node": node, "path": path})
}

/// The corners of the triangles that are drawn at this time, each with its normal.
fn posed(mesh: &Mesh, time: f64) -> Vec<(DVec3, Vec3)> {
    let parts = Object::mesh(mesh.clone()).animation(0).unwrap().mesh_instance().unwrap().clustered(time, None);
    let mut corners = Vec::new();
    for cluster in parts.iter().flat_map(|part| &*part.faces) {
        for &vertex in cluster.triangles.iter().flat_map(|triangle| &triangle[..3]) {
            corners.push((
                cluster.position(vertex).as_dvec3() * mesh.bounds().unit + mesh.origin(),
                cluster.normal(vertex),
            ));
        }
    }
    corners
}

#[track_caller]
fn assert_at(file: &Gltf, time: f64, corner: usize, expected: DVec3) {
    let actual = posed(&file.open().mesh, time)[corner].0;
    assert!(actual.abs_diff_eq(expected, 1e-5), "at {time} it is {actual}, not {expected}");
}

fn sliding(interpolation: &str) -> Gltf {
    let places = [[2.0, 0.0, 0.0], [6.0, 0.0, 0.0], [6.0, 8.0, 0.0]];
    Gltf::triangle().animated(on(0, "translation"), interpolation, &[1.0, 2.0, 4.0], &places)
}

#[test]
fn keys_are_held_before_the_first_and_the_clip_loops() {
    for (time, linear, step) in [
        (0.5, [2.0, 0.0], [2.0, 0.0]),
        (1.25, [3.0, 0.0], [2.0, 0.0]),
        (2.0, [6.0, 0.0], [6.0, 0.0]),
        (3.5, [6.0, 6.0], [6.0, 0.0]),
        (41.25, [3.0, 0.0], [2.0, 0.0]),
        (-0.5, [6.0, 6.0], [6.0, 0.0]),
    ] {
        assert_at(&sliding("LINEAR"), time, 0, dvec3(linear[0], linear[1], 0.0));
        assert_at(&sliding("STEP"), time, 0, dvec3(step[0], step[1], 0.0));
    }
}

#[test]
fn cubic_keys_give_the_cubic_that_has_their_values_and_slopes() {
    // x = t³ + t, whose slope is 1 at 0 and 13 at 2.
    let keys = [99.0, 0.0, 1.0, 13.0, 10.0, 99.0].map(|x| [x, 0.0, 0.0]);
    let file = Gltf::triangle().animated(on(0, "translation"), "CUBICSPLINE", &[0.0, 2.0], &keys);
    for t in [0.0, 0.3, 1.0, 1.7] {
        assert_at(&file, t, 0, DVec3::X * (t * t * t + t));
    }
}

#[test]
fn a_parent_turns_its_child_evenly_and_the_shorter_way() {
    let nodes = json!([{"children": [1]}, {"mesh": 0, "translation": [2, 0, 0]}]);
    let quarter = [0.0, 0.0, -0.5f32.sqrt(), -0.5f32.sqrt()];
    let file = Gltf::triangle().with("nodes", nodes);
    let file = file.animated(on(0, "rotation"), "LINEAR", &[0.0, 4.0], &[[0.0, 0.0, 0.0, 1.0], quarter]);
    assert_at(&file, 1.0, 1, dvec3(FRAC_PI_8.cos(), FRAC_PI_8.sin(), 0.0) * 3.0);
}

#[test]
fn a_skin_follows_its_animated_joint_and_its_faces_their_own_normals() {
    let file = skinned().animated(on(2, "translation"), "LINEAR", &[0.0, 2.0], &[[0.0; 3], [0.0, 0.0, 4.0]]);
    let expected = [dvec3(0.0, 0.0, 2.0), dvec3(1.0, 0.0, 1.0), DVec3::Y];
    let normal = (expected[1] - expected[0]).cross(expected[2] - expected[0]).normalize().as_vec3();
    for (corner, place) in expected.into_iter().enumerate() {
        assert_at(&file, 1.0, corner, place);
        assert!(posed(&file.open().mesh, 1.0)[corner].1.abs_diff_eq(normal, 1e-5));
    }
}

#[test]
fn weights_morph_a_mesh_before_its_node_places_it() {
    let file = morphed().with("nodes", json!([{"mesh": 0, "scale": [1, 2, 1]}]));
    let pointer = json!({"path": "pointer", "extensions": {"KHR_animation_pointer": {"pointer": "/nodes/0/weights"}}});
    for target in [on(0, "weights"), pointer] {
        assert_at(&file.clone().animated(target, "LINEAR", &[0.0, 1.0], &[[0.0], [1.0]]), 0.25, 2, DVec3::Y * 4.0);
    }
    // Its default weight holds where a clip only moves it.
    assert_at(&file.animated(on(0, "translation"), "STEP", &[0.0], &[[0.0, 1.0, 0.0]]), 0.0, 2, DVec3::Y * 7.0);
}

#[test]
fn a_pose_is_drawn_as_the_same_node_at_rest_is() {
    let mut file = Gltf::triangle();
    file.primitive()["attributes"]["NORMAL"] = file.floats("VEC3", &[[0.6, 0.0, 0.8]; 3]).into();
    for scale in [[2.0, 1.0, 0.5], [-2.0, 1.0, 0.5]] {
        let draw = |object: Object| {
            let scene = Scene::new().camera(Camera::new().position([0, 0, 6])).light(Light::directional([1, 0, 2]));
            scene.object(object.shading(Shading::Phong)).render(&View::new(40, 40)).unwrap()
        };
        let still = draw(Object::mesh(file.clone().with("nodes", json!([{"mesh": 0, "scale": scale}])).open().mesh));
        let mesh = file.clone().animated(on(0, "scale"), "STEP", &[0.0], &[scale]).open().mesh;
        assert!(still.pixels().iter().any(|pixel| pixel[0] > 100));
        assert!(still == draw(Object::mesh(mesh).animation(0).unwrap()), "{scale:?}");
    }
}

#[test]
fn a_model_by_itself_plays_and_the_camera_holds_all_of_it() {
    let file = sliding("LINEAR").with("materials", json!([{"extensions": {"KHR_materials_unlit": {}}}]));
    let mut file = file.with("nodes", json!([{"mesh": 0}, {"mesh": 0}])).with("scenes", json!([{"nodes": [0, 1]}]));
    file.primitive()["material"] = 0.into();
    let folder = Folder::new().with("a.glb", file.glb());
    let scene = Scene::load(folder.0.path().join("a.glb")).unwrap();
    let white = |time: f64| -> Vec<usize> {
        let frame = scene.render(&View::new(200, 200).time(time)).unwrap();
        frame.pixels().iter().enumerate().filter(|(_, pixel)| **pixel == [255; 3]).map(|(at, _)| at).collect()
    };
    let (first, last) = (white(0.0), white(3.99));
    let kept = first.iter().filter(|at| last.contains(at)).count();
    // One triangle stays just where it was, and the other is whole at both ends of its way.
    assert!(scene.is_animated() && first.len() > 200, "{}", first.len());
    assert!([first.len(), last.len()].iter().all(|all| all.abs_diff(2 * kept) < all / 5), "{kept} of {}", last.len());
    assert_eq!(white(0.0), first);
}

#[test]
fn a_scene_chooses_a_clip_and_hides_parts_by_name() {
    let nodes = json!([{"mesh": 0, "name": "Hat"}, {"mesh": 0, "translation": [-2, 0, 0]}]);
    let mut file = sliding("STEP").animated(on(0, "scale"), "STEP", &[0.5], &[[0.0; 3]]).with("nodes", nodes);
    (file.json["animations"][1]["name"], file.json["meshes"][0]["name"]) = ("Vanish".into(), "Body".into());
    let file = file.with("scenes", json!([]));
    let mesh = file.open().mesh;
    assert_eq!(mesh.clips().collect::<Vec<_>>(), [(None, 4.0), (Some("Vanish"), 0.5)]);
    assert_eq!(mesh.parts().iter().map(|part| part.name.as_deref()).collect::<Vec<_>>(), [Some("Hat"), Some("Body")]);

    let folder = Folder::new().with("a.glb", file.glb());
    let path = folder.0.path().join("a.glb");
    let scene = |keys: &str| {
        format!("camera.position = [0, 0, 9]\n[[mesh]]\nfile = '{}'\n{keys}", path.display()).parse::<Scene>()
    };
    let draw = |keys| scene(keys).unwrap().render(&View::new(40, 40)).unwrap();
    assert!(draw("hide = ['Hat']") != draw("") && draw("hide = ['Hat']") != draw("hide = ['Body']"));
    assert!(draw("hide = ['Hat']") == draw("animation = 'Vanish'") && draw("hide = ['Hat']") == draw("animation = 1"));
    let unseen = scene("hide = ['Hat', 'Body']").unwrap().unseen(&View::new(40, 40));
    assert!(unseen[0].message().contains("`hide` names all its parts"), "{unseen:?}");
    let error = scene("animation = 2").unwrap_err();
    assert!(error.line() == Some(4) && error.to_string().contains("choose from 0, 1 \"Vanish\""), "{error}");
    assert!(scene("hide = ['body']").unwrap().warnings()[0].to_string().contains("did you mean \"Body\"?"));
}

#[test]
fn a_broken_channel_is_left_out_with_a_warning() {
    for (pointer, value, cause) in [
        ("/animations/0/channels/0/target/node", json!(5), "node 5 is out of range"),
        ("/animations/0/channels/0/sampler", json!(1), "sampler 1 is out of range"),
        ("/animations/0/samplers/0/interpolation", json!("CUBICSPLINE"), "has 9 of the 27 numbers"),
        ("/accessors/1", json!({"type": "SCALAR", "componentType": 5126, "count": 4e9}), "holds no times"),
        ("/accessors/1/bufferView", json!(2), "not in order"),
        ("/accessors/2", json!({"type": "VEC3", "componentType": 5126, "count": 4e9}), "over 100000000 numbers"),
    ] {
        let mut file = sliding("LINEAR");
        *file.json.pointer_mut(pointer).unwrap() = value;
        let warnings = file.open().warnings;
        assert!(
            warnings[0].contains("animation 0 plays without channel 0") && warnings[0].contains(cause),
            "{warnings:?}"
        );
        assert_at(&file, 3.0, 1, DVec3::X);
    }
}

#[test]
fn a_clip_that_survives_damage_can_be_played() {
    let turns = [[0.0, 0.0, 0.6, 0.8]; 6];
    let skin = skinned().animated(on(1, "rotation"), "CUBICSPLINE", &[0.0, 2.0], &turns);
    for file in [skin, morphed().animated(on(0, "weights"), "LINEAR", &[0.0, 1.0], &[[0.0], [1.0]])] {
        let (whole, mut played) = (file.glb(), 0);
        for seed in 0..3000 {
            let (mut bytes, dice) = (whole.clone(), &mut Dice(seed));
            for _ in 0..12 {
                let at = 20 + dice.roll(bytes.len() - 20);
                if bytes[at].is_ascii_digit() || at > bytes.len() - file.buffer.len() {
                    bytes[at] =
                        if bytes[at].is_ascii_digit() { b'0' + dice.roll(4) as u8 } else { dice.roll(256) as u8 };
                }
            }
            let Ok(model) = try_open("a.glb", bytes) else { continue };
            let object = Object::mesh(model.mesh).fit(true).shading(Shading::Pbr).animation(0).unwrap();
            Scene::new().object(object).render(&View::new(8, 6).time(0.7)).unwrap();
            played += 1;
        }
        assert!(played > 1000 && played < 3000, "{played}");
    }
}
