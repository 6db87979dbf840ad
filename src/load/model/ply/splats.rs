//! Compressed Gaussian splats. Each is a few 32-bit words, quantized to the ranges of its chunk.

use glam::{DVec3, Vec3};

use super::header::Element;
use super::rows::RowReader;
use crate::base::color::Color;
use crate::base::error::Error;
use crate::load::model::vertices::{RelativePositions, check_size};
use crate::load::model::words::ParseResult;

const SPLATS_PER_CHUNK: usize = 256;

/// The minimum and maximum position and colour of a chunk of splats.
pub(super) struct SplatChunk {
    positions: [DVec3; 2],
    colors: [DVec3; 2],
}

pub(super) fn are_compressed(vertices: &Element) -> bool {
    vertices.number(&["packed_position"]).is_some()
}

pub(super) fn read_chunks(element: &Element, body: &mut impl RowReader) -> ParseResult<Vec<SplatChunk>> {
    let range = |axes: [&str; 3]| {
        let end = |end: &str| {
            let [x, y, z] = axes.map(|axis| format!("{end}_{axis}"));
            element.numbers([&[&*x], &[&*y], &[&*z]])
        };
        Some([end("min")?, end("max")?])
    };
    let positions = range(["x", "y", "z"]).ok_or_else(|| element.missing_error("`min_x` to `max_z`"))?;
    let (colors, mut chunks) = (range(["r", "g", "b"]), Vec::new());
    body.each_row(element, |row| {
        let values = |range: [[usize; 3]; 2]| range.map(|end| DVec3::from_array(end.map(|at| row.numbers[at])));
        chunks.push(SplatChunk {
            positions: values(positions),
            colors: colors.map_or([DVec3::ZERO, DVec3::ONE], values),
        });
        Ok(())
    })?;
    Ok(chunks)
}

pub(super) fn read(
    element: &Element,
    chunks: &[SplatChunk],
    body: &mut impl RowReader,
) -> ParseResult<(RelativePositions, Vec<Color>)> {
    let [position, color] = element
        .numbers([&["packed_position"], &["packed_color"]])
        .ok_or_else(|| element.missing_error("`packed_color`"))?;
    check_size(element.count, element.count)?;
    let (mut positions, mut colors) = (RelativePositions::default(), Vec::new());
    body.each_row(element, |row| {
        let too_few =
            || Error::invalid(format!("too few `chunk` elements: the file has {}, each for 256 splats", chunks.len()));
        let chunk = chunks.get(colors.len() / SPLATS_PER_CHUNK).ok_or_else(too_few)?;
        let [position, color] = [position, color].map(|at| row.numbers[at] as i64 as u32);
        positions.push(lerp(chunk.positions, unpack_fractions(position, [11, 10, 11])));
        let rgb = lerp(chunk.colors, unpack_fractions(color >> 8, [8; 3])).as_vec3();
        let rgb = if rgb.is_finite() { rgb.clamp(Vec3::ZERO, Vec3::ONE) } else { Vec3::ZERO };
        colors.push(Color::from_vec4(rgb.extend(f32::from(color as u8) / 255.0)));
        Ok(())
    })?;
    Ok((positions, colors))
}

/// Unpacks three numbers from 0 to 1, of `x`, `y` and `z` bits. The first is highest in the word.
fn unpack_fractions(word: u32, [x, y, z]: [u32; 3]) -> DVec3 {
    let fraction = |shift: u32, bits: u32| f64::from(word >> shift & ((1 << bits) - 1)) / f64::from((1u32 << bits) - 1);
    DVec3::new(fraction(y + z, x), fraction(z, y), fraction(0, z))
}

fn lerp([least, greatest]: [DVec3; 2], fractions: DVec3) -> DVec3 {
    least + (greatest - least) * fractions
}

/// The opacity of an uncompressed splat, from its logit. It is rounded to 255ths, so that nearly opaque is opaque.
pub(super) fn opacity(logit: f64) -> f32 {
    ((255.0 / (1.0 + libm::exp(-logit))).round() / 255.0) as f32
}
