//! Compressed Gaussian splats. Each is a few 32-bit words, quantized to the ranges of its chunk.

use std::f32::consts::SQRT_2;

use glam::{DVec3, Vec3, Vec4, Vec4Swizzles};

use super::header::Element;
use super::rows::RowReader;
use super::splats::harmonics_of;
use crate::base::color::Color;
use crate::base::error::Error;
use crate::load::model::splats::{TRAINED_UP, degree_of, with_largest};
use crate::load::model::vertices::{RelativePositions, check_size};
use crate::load::model::words::ParseResult;
use crate::scene::mesh::{Splat, Splats};

const SPLATS_PER_CHUNK: usize = 256;

/// The least and the greatest position, logarithm of a scale, and colour in a chunk of splats.
struct Chunk {
    positions: [DVec3; 2],
    scales: [DVec3; 2],
    colors: [DVec3; 2],
}

/// What has been read of a compressed file.
#[derive(Default)]
pub(super) struct CompressedSplats {
    chunks: Vec<Chunk>,
    /// The colour, scale and rotation of each splat. It is empty if the file has only positions and colours.
    words: Vec<[u32; 3]>,
    /// The red, green and blue of each splat's harmonics in turn.
    harmonics: Vec<[u8; 3]>,
}

impl CompressedSplats {
    pub fn of(vertices: &Element) -> Option<Self> {
        vertices.number(&["packed_position"]).map(|_| Self::default())
    }

    pub fn read_chunks(&mut self, element: &Element, body: &mut dyn RowReader) -> ParseResult<()> {
        let range = |axes: [&str; 3]| {
            let end = |end: &str| {
                let [x, y, z] = axes.map(|axis| format!("{end}_{axis}"));
                element.numbers([&[&*x], &[&*y], &[&*z]])
            };
            Some([end("min")?, end("max")?])
        };
        let positions = range(["x", "y", "z"]).ok_or_else(|| element.missing_error("`min_x` to `max_z`"))?;
        let (scales, colors) = (range(["scale_x", "scale_y", "scale_z"]), range(["r", "g", "b"]));
        body.each_row(element, |row| {
            let values = |range: [[usize; 3]; 2]| range.map(|end| DVec3::from_array(end.map(|at| row.numbers[at])));
            self.chunks.push(Chunk {
                positions: values(positions),
                scales: scales.map_or([DVec3::NAN; 2], values),
                colors: colors.map_or([DVec3::ZERO, DVec3::ONE], values),
            });
            Ok(())
        })
    }

    /// Reads the vertices, and returns the position and the colour of a dot for each.
    pub fn read_vertices(
        &mut self,
        element: &Element,
        body: &mut dyn RowReader,
    ) -> ParseResult<(RelativePositions, Vec<Color>)> {
        let [position, color] = element
            .numbers([&["packed_position"], &["packed_color"]])
            .ok_or_else(|| element.missing_error("`packed_color`"))?;
        let packed = element.numbers([&["packed_color"], &["packed_scale"], &["packed_rotation"]]);
        check_size(element.count, element.count)?;
        let (chunks, mut positions, mut colors) = (&self.chunks, RelativePositions::default(), Vec::new());
        body.each_row(element, |row| {
            let too_few = || {
                Error::invalid(format!("too few `chunk` elements: the file has {}, each for 256 splats", chunks.len()))
            };
            let chunk = chunks.get(colors.len() / SPLATS_PER_CHUNK).ok_or_else(too_few)?;
            let word = |at: usize| row.numbers[at] as i64 as u32;
            positions.push(lerp(chunk.positions, unpack_fractions(word(position), [11, 10, 11])));
            let rgba = chunk.color(word(color));
            let rgb = if rgba.is_finite() { rgba.xyz().clamp(Vec3::ZERO, Vec3::ONE) } else { Vec3::ZERO };
            colors.push(Color::from_vec4(rgb.extend(rgba.w)));
            self.words.extend(packed.map(|at| at.map(word)));
            Ok(())
        })?;
        Ok((positions, colors))
    }

    pub fn read_harmonics(&mut self, element: &Element, body: &mut dyn RowReader) -> ParseResult<()> {
        if element.count != self.words.len() && !self.words.is_empty() {
            return Err(element.missing_error("as many rows as `vertex`"));
        }
        let harmonics = harmonics_of(element);
        body.each_row(element, |row| {
            self.harmonics.extend(harmonics.iter().map(|at| at.map(|at| row.numbers[at] as u8)));
            Ok(())
        })
    }

    pub fn degree(&self) -> usize {
        degree_of(self.harmonics.len() / self.words.len().max(1))
    }

    /// The splats at these centres, if the file has their shapes.
    pub fn finish(&self, centers: &[Vec3]) -> Option<Splats> {
        let each = self.harmonics.len().checked_div(self.words.len())?;
        let coefficient = |byte: u8| match byte {
            0 => -4.0,
            255 => 4.0,
            _ => (f32::from(byte) - 127.5) / 32.0,
        };
        let splat = |index: usize| {
            let (chunk, [color, scale, rotation]) = (&self.chunks[index / SPLATS_PER_CHUNK], self.words[index]);
            let (color, harmonics) = (chunk.color(color), &self.harmonics[index * each..][..each]);
            let three = (unpack_fractions(rotation, [10; 3]).as_vec3() - 0.5) * SQRT_2;
            Splat {
                center: centers[index],
                scale: Splat::scale_of(lerp(chunk.scales, unpack_fractions(scale, [11, 10, 11])).as_vec3()),
                rotation: Vec4::from_array(with_largest(three, rotation as usize >> 30)).yzwx(),
                opacity: color.w,
                color: color.xyz(),
                harmonics: std::array::from_fn(|place| {
                    harmonics.get(place).map_or(Vec3::ZERO, |it| it.map(coefficient).into())
                }),
            }
        };
        let mut splats = Splats::new(self.degree(), TRAINED_UP);
        splats.extend(self.words.len(), &splat);
        Some(splats)
    }
}

impl Chunk {
    fn color(&self, word: u32) -> Vec4 {
        lerp(self.colors, unpack_fractions(word >> 8, [8; 3])).as_vec3().extend(f32::from(word as u8) / 255.0)
    }
}

/// Unpacks three numbers from 0 to 1, of `x`, `y` and `z` bits. The first is highest in the word.
fn unpack_fractions(word: u32, [x, y, z]: [u32; 3]) -> DVec3 {
    let fraction = |shift: u32, bits: u32| f64::from(word >> shift & ((1 << bits) - 1)) / f64::from((1u32 << bits) - 1);
    DVec3::new(fraction(y + z, x), fraction(z, y), fraction(0, z))
}

fn lerp([least, greatest]: [DVec3; 2], fractions: DVec3) -> DVec3 {
    least + (greatest - least) * fractions
}
