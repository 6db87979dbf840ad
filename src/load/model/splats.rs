//! What the readers of Gaussian splats share, and the plainest of their formats. PLY has its own folder.

pub(in crate::load) mod cameras;
#[cfg(feature = "compression")]
pub(in crate::load) mod sog;
#[cfg(feature = "compression")]
pub(in crate::load) mod spz;

use std::path::Path;

use glam::{DVec3, Vec3, Vec4};

use super::column::each_row;
use crate::base::color::Color;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::plural::count;
use crate::load::files::FileReader;
use crate::scene::mesh::{ModelMetadata, Part, Property, PropertyValues, Splat, Splats};

/// The up direction of training, which keeps the axes of a camera: right, down and forward.
pub(super) const TRAINED_UP: DVec3 = DVec3::NEG_Y;

/// Reads a `.splat` file: for each splat its centre and scale as floats, then its colour and rotation as bytes.
pub(in crate::load) fn read(
    bytes: &[u8],
    _: &Path,
    _: &mut FileReader,
    metadata: &mut ModelMetadata,
) -> Result<(DVec3, Vec<Part>)> {
    let (records, rest) = bytes.as_chunks::<32>();
    if !rest.is_empty() {
        let (number, length) = (records.len() + 1, rest.len());
        return Err(Error::invalid(format!("the file is cut short: splat {number} has {length} of its 32 bytes")));
    }
    check_count(records.len(), bytes.len())?;
    let splat = |index: usize| {
        let words = records[index].as_chunks::<4>().0;
        let vector = |first: usize| Vec3::from_array([0, 1, 2].map(|axis| f32::from_le_bytes(words[first + axis])));
        let (color, [w, x, y, z]) = (Color::from_bytes(words[6]), words[7].map(|byte| f32::from(byte) - 128.0));
        Splat {
            center: vector(0),
            scale: vector(3),
            rotation: Vec4::new(x, y, z, w),
            opacity: color.a,
            color: color.to_vec4().truncate(),
            harmonics: [Vec3::ZERO; 15],
        }
    };
    Ok(model_of(Splats::new(0, TRAINED_UP), records.len(), &splat, metadata))
}

/// Refuses more splats than the limit, or than a file of this many bytes could honestly unpack to.
pub(super) fn check_count(splats: usize, file_bytes: usize) -> Result<()> {
    match splats {
        0 => Err(Error::invalid("the file holds no splats")),
        _ if splats > limits::SPLATS => Err(Error::too_large(format!("the file has over {} splats", limits::SPLATS))),
        _ if splats > file_bytes.max(limits::SPLATS_IN_ANY_FILE) => {
            Err(Error::too_large(format!("the file claims {splats} splats, which is more than it has bytes")))
        }
        _ => Ok(()),
    }
}

/// Fills `splats`, and returns the origin and the part that has a point at each centre.
fn model_of(
    mut splats: Splats,
    count: usize,
    splat: &(dyn Fn(usize) -> Splat + Sync),
    metadata: &mut ModelMetadata,
) -> (DVec3, Vec<Part>) {
    splats.extend(count, splat);
    let color = |splat: Splat| Color::from_vec4(splat.color.extend(splat.opacity)).clamped().to_bytes();
    let part = Part {
        byte_colors: each_row(count, |index| splats.get(index).map_or([0; 4], color)),
        ..Part::of_points(each_row(count, |index| splats.get(index).map_or(Vec3::NAN, |it| it.center)))
    };
    metadata.splats = Some(splats);
    (DVec3::ZERO, vec![part])
}

/// The quaternion that has three parts in their order, and at the place `largest` the rest of a unit length.
pub(super) fn with_largest(three: Vec3, largest: usize) -> [f32; 4] {
    let rest = (1.0 - three.length_squared()).max(0.0).sqrt();
    std::array::from_fn(|place| if place == largest { rest } else { three[place - usize::from(place > largest)] })
}

/// The degree of this many harmonics, which do not include that of degree 0. A degree that lacks any does not count.
pub(super) fn degree_of(harmonics: usize) -> usize {
    (harmonics + 1).isqrt() - 1
}

/// Warns if a file has harmonics beyond those that are drawn.
pub(super) fn check_degree(degree: usize, path: &Path, files: &mut FileReader) {
    if degree > Splats::MAX_DEGREE {
        files.warn(path, format!("the harmonics have degree {degree}, but those above 3 are left out"));
    }
}

/// Gives a model of splats their properties, and warns of the splats that are dropped.
pub(in crate::load) fn finish(metadata: &mut ModelMetadata, path: &Path, files: &mut FileReader) {
    let Some(splats) = &metadata.splats else { return };
    if splats.dropped > 0 {
        let (dropped, limit) = (count(splats.dropped, "splat"), limits::SPLAT_SIZE);
        files.warn(path, format!("left out {dropped} with a NaN, a zero rotation or a size over {limit}"));
    }
    let property = |name: &str, value: fn(Splat) -> f32| {
        let values = each_row(splats.len, |index| splats.get(index).map_or(f32::NAN, value));
        Property::of_points(name, PropertyValues::F32(values))
    };
    let own = [property("opacity", |it| it.opacity), property("size", |it| it.scale.max_element())];
    metadata.properties.splice(..0, own);
    // Their centres may still be worth seeing.
    metadata.splats.take_if(|splats| splats.dropped == splats.len);
}
