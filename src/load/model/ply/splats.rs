//! Gaussian splats in the compressed form: each is a few words, measured within the ranges of its chunk.

use glam::{DVec3, Vec3};

use super::header::Element;
use super::rows::Body;
use crate::base::color::Color;
use crate::base::error::Error;
use crate::load::model::vertices::{Positions, check_size};
use crate::load::model::words::Parsed;

const SPLATS_A_CHUNK: usize = 256;

/// The least and the greatest of its splats' values.
pub(super) struct Chunk {
    positions: [DVec3; 2],
    colors: [DVec3; 2],
}

pub(super) fn are_compressed(vertices: &Element) -> bool {
    vertices.number(&["packed_position"]).is_some()
}

pub(super) fn read_chunks(element: &Element, body: &mut impl Body) -> Parsed<Vec<Chunk>> {
    let range = |axes: [&str; 3]| {
        let end = |end: &str| {
            let [x, y, z] = axes.map(|axis| format!("{end}_{axis}"));
            element.numbers([&[&*x], &[&*y], &[&*z]])
        };
        Some([end("min")?, end("max")?])
    };
    let positions = range(["x", "y", "z"]).ok_or_else(|| element.lacks("`min_x` to `max_z`"))?;
    let (colors, mut chunks) = (range(["r", "g", "b"]), Vec::new());
    body.each_row(element, |row| {
        let values = |range: [[usize; 3]; 2]| range.map(|end| DVec3::from_array(end.map(|at| row.numbers[at])));
        chunks.push(Chunk { positions: values(positions), colors: colors.map_or([DVec3::ZERO, DVec3::ONE], values) });
        Ok(())
    })?;
    Ok(chunks)
}

pub(super) fn read(element: &Element, chunks: &[Chunk], body: &mut impl Body) -> Parsed<(Positions, Vec<Color>)> {
    let [position, color] =
        element.numbers([&["packed_position"], &["packed_color"]]).ok_or_else(|| element.lacks("`packed_color`"))?;
    check_size(element.count, element.count)?;
    let (mut positions, mut colors) = (Positions::default(), Vec::new());
    body.each_row(element, |row| {
        let too_few = || Error::invalid(format!("the {} of `chunk` before it hold 256 splats each", chunks.len()));
        let chunk = chunks.get(colors.len() / SPLATS_A_CHUNK).ok_or_else(too_few)?;
        let [position, color] = [position, color].map(|at| row.numbers[at] as i64 as u32);
        positions.push(within(chunk.positions, shares(position, [11, 10, 11])));
        let rgb = within(chunk.colors, shares(color >> 8, [8; 3])).as_vec3();
        let rgb = if rgb.is_finite() { rgb.clamp(Vec3::ZERO, Vec3::ONE) } else { Vec3::ZERO };
        colors.push(Color::from_vec4(rgb.extend(f32::from(color as u8) / 255.0)));
        Ok(())
    })?;
    Ok((positions, colors))
}

/// Three numbers from 0 to 1, of so many bits each. The first is highest in the word.
fn shares(word: u32, [x, y, z]: [u32; 3]) -> DVec3 {
    let share = |shift: u32, bits: u32| f64::from(word >> shift & ((1 << bits) - 1)) / f64::from((1u32 << bits) - 1);
    DVec3::new(share(y + z, x), share(z, y), share(0, z))
}

fn within([least, greatest]: [DVec3; 2], shares: DVec3) -> DVec3 {
    least + (greatest - least) * shares
}

/// The opacity of a plain splat, which is stored as its logit. It comes in 255ths, so that nearly solid is solid.
pub(super) fn opacity(logit: f64) -> f32 {
    ((255.0 / (1.0 + libm::exp(-logit))).round() / 255.0) as f32
}
