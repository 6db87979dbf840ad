//! Small files of every kind, and what they must be read as.

mod faces;
mod gltf;
mod gltf_materials;
mod groups;
mod las;
mod mutation;
mod npy;
mod obj;
mod obj_materials;
mod off;
mod pcd;
mod ply;
mod properties;
mod saved;
mod splats;
mod stl;
mod three_mf;
mod vtk;
mod xyz;

use std::fs;
use std::io::Cursor;
use std::path::Path;

use fearless_simd::{Level, SimdBase, f32x8};
use glam::DVec3;
use image::{DynamicImage, ImageFormat, RgbaImage};
use tempfile::TempDir;

use crate::base::error::{Error, Result};
use crate::base::simd::dispatch;
use crate::load::files::FileReader;
use crate::load::model_file;
use crate::scene::mesh::Part;
use crate::scene::{Mesh, Texture};

const RED: [u8; 4] = [255, 0, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];

/// A mesh that was read, with its warnings.
struct Opened {
    mesh: Mesh,
    warnings: Vec<String>,
}

impl Opened {
    fn part(&self) -> &Part {
        assert_eq!(self.mesh.parts().len(), 1);
        &self.mesh.parts()[0]
    }

    /// The vertices, in the coordinates of the file.
    fn positions(&self) -> Vec<[f64; 3]> {
        self.part().positions.iter().map(|position| (position.as_dvec3() + self.mesh.origin()).to_array()).collect()
    }

    #[track_caller]
    fn property(&self, name: &str) -> Vec<f64> {
        self.mesh.properties().iter().find(|it| it.name == name).expect("no such property").values.iter().collect()
    }

    /// The corners of every triangle, in the coordinates of the file.
    fn triangles(&self) -> Vec<[DVec3; 3]> {
        let corners = |part: &Part| -> Vec<_> {
            let position = |index: u32| part.positions[index as usize].as_dvec3() + self.mesh.origin();
            part.triangles.iter().map(|triangle| triangle.map(position)).collect()
        };
        self.mesh.parts().iter().flat_map(corners).collect()
    }

    /// The area that faces each way along z: towards the viewer, and away.
    fn areas(&self) -> (f64, f64) {
        let signed = self.triangles().into_iter().map(|[a, b, c]| (b - a).cross(c - a).z / 2.0);
        signed.fold((0.0, 0.0), |(front, back), area| (front + area.max(0.0), back - area.min(0.0)))
    }
}

/// A temporary folder for a model and what it refers to.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    fn open(&self, name: &str) -> Result<Opened> {
        opened(|files| model_file::load(&self.0.path().join(name), files))
    }
}

fn opened(read: impl FnOnce(&mut FileReader) -> Result<Mesh>) -> Result<Opened> {
    let mut files = FileReader::default();
    let mesh = read(&mut files)?;
    mesh.parts().iter().for_each(assert_well_formed);
    Ok(Opened { mesh, warnings: files.warnings.iter().map(Error::to_string).collect() })
}

fn try_open(name: &str, content: impl AsRef<[u8]>) -> Result<Opened> {
    opened(|files| model_file::read(content.as_ref(), Path::new(name), files))
}

#[track_caller]
fn open(name: &str, content: impl AsRef<[u8]>) -> Opened {
    try_open(name, content).unwrap()
}

/// Asserts that the file is refused with an error that names it and contains `cause`.
#[track_caller]
fn assert_refused(name: &str, content: impl AsRef<[u8]>, cause: &str) -> Error {
    let error = try_open(name, content).err().expect("the file is accepted");
    assert_eq!(error.file(), Some(Path::new(name)));
    assert!(error.message().contains(cause), "{error}");
    error
}

/// Asserts all the invariants that [`Part`] promises the renderer.
fn assert_well_formed(part: &Part) {
    let count = part.positions.len();
    assert!(part.positions.iter().chain(&part.normals).all(|vector| vector.is_finite()));
    assert!(part.uvs.as_flattened().iter().all(|value| value.is_finite()));
    for color in part.colors.iter().chain([&part.material.color]) {
        assert!(color.to_vec4().to_array().iter().all(|c| (0.0..=1.0).contains(c)), "{color:?}");
    }
    for length in [part.normals.len(), part.uvs.len(), part.colors.len(), part.file_indices.vertices.len()] {
        assert!(length == 0 || length == count);
    }
    assert!(part.inner_edges.is_empty() || part.inner_edges.len() == part.triangles.len());
    for list in [part.triangles.as_flattened(), part.lines.as_flattened(), &part.points] {
        assert!(list.iter().all(|&index| (index as usize) < count));
    }
}

/// The bytes with the first `old` in them replaced.
fn replaced(bytes: &[u8], old: &str, new: &str) -> Vec<u8> {
    let at = memchr::memmem::find(bytes, old.as_bytes()).unwrap();
    [&bytes[..at], new.as_bytes(), &bytes[at + old.len()..]].concat()
}

fn colors_of(part: &Part) -> Vec<String> {
    part.colors.iter().map(ToString::to_string).collect()
}

/// A picture with one row of pixels.
fn png(row: &[[u8; 4]]) -> Vec<u8> {
    let picture = RgbaImage::from_raw(row.len() as u32, 1, row.concat()).unwrap();
    encoded(&picture.into(), ImageFormat::Png)
}

fn jpeg(color: [u8; 3]) -> Vec<u8> {
    encoded(&image::RgbImage::from_pixel(24, 16, color.into()).into(), ImageFormat::Jpeg)
}

fn encoded(picture: &DynamicImage, format: ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    picture.write_to(&mut file, format).unwrap();
    file.into_inner()
}

/// The colour at `u`, halfway up.
fn texel(texture: Option<&Texture>, u: f32) -> [u8; 4] {
    dispatch!(Level::baseline(), simd => {
        let [u, v, footprint] = [u, 0.5, 0.0].map(|value| f32x8::splat(simd, value));
        texture.expect("no texture").sample([u, v], footprint, false, crate::TextureFilter::Mipmap).map(|channel| (channel[0] * 255.0).round() as u8)
    })
}

/// A seeded generator of random numbers.
struct Dice(u64);

impl Dice {
    fn roll(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) as usize % bound
    }
}
