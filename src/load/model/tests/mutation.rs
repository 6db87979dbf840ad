//! Seeded damage to a file of each kind. A reader may accept or refuse it, but must not panic,
//! and what it accepts must render.
//!
//! `RASTR_MUTATIONS` sets how many damaged copies are made of each file.

use std::panic::{self, AssertUnwindSafe};

use super::saved::house_folder;
use super::{
    BLUE, Dice, RED, gltf, gltf_materials, jpeg, obj, obj_materials, off, opened, ply, png, stl, three_mf, xyz,
};
use crate::load::{image, model_file};
use crate::{Object, Scene, View};

const WORDS: &str = "0 1 2 3 -1 -9 0.5 255 65535 4294967295 99999999999999999999 1e38 1e308 -1e-308 \
    nan inf 5121 5126 null [] {} \"\" / // \\\n \n #";

fn mutated(original: &[u8], dice: &mut Dice) -> Vec<u8> {
    let words: Vec<_> = WORDS.split(' ').collect();
    let mut file = original.to_vec();
    for _ in 0..=dice.roll(3) {
        let at = dice.roll(file.len());
        let stretch = at..file.len().min(at + 1 + dice.roll(40));
        match dice.roll(10) {
            0 => file[at] ^= 1 << dice.roll(8),
            1 => file[at] = dice.roll(256) as u8,
            2 => file[stretch].iter_mut().take(4).for_each(|byte| *byte = 0xff),
            3 => file.truncate(at + 1),
            4 if at > 0 => drop(file.drain(stretch)),
            5 => {
                let (copy, to) = (file[stretch].to_vec(), dice.roll(file.len()));
                file.splice(to..to, copy);
            }
            // A whole number gives way to a word, which tends to leave the syntax intact.
            _ => {
                let start = at + file[at..].iter().take_while(|byte| !byte.is_ascii_digit()).count();
                let digits = file[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
                file.splice(start..start + digits, words[dice.roll(words.len())].bytes());
            }
        }
    }
    file
}

/// `accepts` reads a file. Some damage must get through to the later stages, and some must not.
fn survives(original: impl AsRef<[u8]>, mut accepts: impl FnMut(&[u8]) -> bool) {
    let count = std::env::var("RASTR_MUTATIONS").map_or(2000, |count| count.parse().unwrap());
    assert!(accepts(original.as_ref()));
    let mut accepted = 0;
    for seed in 0..count {
        let file = mutated(original.as_ref(), &mut Dice(seed));
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| accepts(&file)));
        accepted += u64::from(outcome.unwrap_or_else(|_| panic!("seed {seed}: {}", file.escape_ascii())));
    }
    assert!(0 < accepted && accepted < count, "{accepted} of {count} are accepted");
}

fn model_survives(name: &str, original: impl AsRef<[u8]>) {
    let folder = house_folder().with("blue.png", png(&[BLUE]));
    let path = folder.0.path().join(name);
    survives(original, |file| {
        let Ok(model) = opened(|files| model_file::read(file, &path, files)) else { return false };
        let scene = Scene::new().object(Object::mesh(model.mesh).fit(true).shading(crate::Shading::Splats));
        scene.render(&View::new(8, 6)).unwrap();
        true
    });
}

#[test]
fn obj_survives_damage() {
    model_survives("a.obj", obj::HOUSE);
    let plain = "v 0.5 -1.25 3.0\nvt 0.5 1.0\nvn 0.0 0.0 1.0\nf 1 2 3\nf 1/1/1 2//2 3/3\n";
    model_survives("a.obj", plain.repeat(4));
}

#[test]
fn mtl_survives_damage() {
    let folder = house_folder().with("a.obj", obj::HOUSE);
    survives(obj_materials::PAINT, |file| {
        std::fs::write(folder.0.path().join("house paint.mtl"), file).unwrap();
        folder.open("a.obj").unwrap().warnings.is_empty()
    });
}

#[test]
fn stl_survives_damage() {
    model_survives("a.stl", stl::SQUARE);
    model_survives("a.stl", stl::binary(b"solid COLOR=abcd", 2, [0x1234, 0x8000]));
}

#[test]
fn ply_survives_damage() {
    for file in [ply::text(), ply::strips(), ply::textured()] {
        model_survives("a.ply", file);
    }
    model_survives("a.ply", ply::binary("little"));
    model_survives("a.ply", ply::binary("big"));
}

#[test]
fn gltf_survives_damage() {
    for file in [gltf::skinned(), gltf::morphed(), gltf_materials::textured()] {
        model_survives("a.gltf", file.text());
        model_survives("a.glb", file.glb());
    }
}

#[test]
fn pictures_survive_damage() {
    for file in [png(&[RED, BLUE, RED]), jpeg([200, 100, 50])].into_iter().chain(image::tests::samples()) {
        survives(file, |file| image::read(file).is_ok());
    }
}

#[test]
fn off_and_tables_of_points_survive_damage() {
    model_survives("a.off", off::ROOF);
    model_survives("a.pts", xyz::SCANS);
    model_survives("a.xyz", "// id;X (m);Y;Z;red;green;blue\n\"a\";1,5;2;3;0;0;9\nb; 4; 5; 6; 7; 8; 9 # last\n");
    model_survives("a.ply", ply::compressed_splats());
}

#[test]
fn splats_survive_damage() {
    for (name, file) in super::splats::FILES {
        model_survives(name, file);
    }
}

#[test]
fn three_mf_survives_damage_to_the_archive_and_to_its_text() {
    model_survives("a.3mf", three_mf::with_root(three_mf::painted()));
    survives(three_mf::painted(), |text| super::try_open("a.3mf", three_mf::with_root(text)).is_ok());
}

#[test]
fn scans_and_arrays_survive_damage() {
    for encoding in ["ascii", "binary", "binary_compressed"] {
        model_survives("a.pcd", super::pcd::file(encoding));
    }
    for (format, is_compressed) in [(3, false), (3, true), (7, true)] {
        model_survives("a.las", super::las::file(format, is_compressed));
    }
    model_survives("a.npy", super::npy::npy("'|i1'", "True", "(2, 6)", b"abcdefghijkl"));
    model_survives("a.npy", super::npy::npy("[('pos', '|u1', (3,)), ('a', '<f2')]", "False", "(2,)", b"abcdefghij"));
}

#[test]
fn vtk_survives_damage() {
    let legacy = [super::vtk::PAIR.into(), super::vtk::grid("3 2 2", 2).into(), super::vtk::binary()];
    legacy.into_iter().chain(super::vtk::encodings()).for_each(|file| model_survives("a.vtk", file));
}
