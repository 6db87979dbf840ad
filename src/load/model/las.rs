//! LAS, the format of laser scans, in versions 1.0 to 1.4 and all eleven formats of points.

mod chunks;
mod header;

use std::borrow::Cow;
use std::path::Path;

use glam::DVec3;

use self::header::Header;
use super::binary::ScalarType::{self, F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};
use super::column::{Column, each_row};
use crate::base::error::Result;
use crate::base::sort;
use crate::load::files::FileReader;
use crate::scene::mesh::{Axes, ModelMetadata, Part, Property, PropertyValues};

/// Where the fields lie that only some formats of points have, and the length of the standard fields.
struct Layout {
    gps_time: Option<usize>,
    color: Option<usize>,
    nir: Option<usize>,
    bytes: usize,
}

/// The layout of each format of points.
const LAYOUTS: [Layout; 11] = {
    const fn layout(gps_time: Option<usize>, color: Option<usize>, nir: Option<usize>, bytes: usize) -> Layout {
        Layout { gps_time, color, nir, bytes }
    }
    [
        layout(None, None, None, 20),
        layout(Some(20), None, None, 28),
        layout(None, Some(20), None, 26),
        layout(Some(20), Some(28), None, 34),
        layout(Some(20), None, None, 57),
        layout(Some(20), Some(28), None, 63),
        layout(Some(22), None, None, 30),
        layout(Some(22), Some(30), None, 36),
        layout(Some(22), Some(30), Some(36), 38),
        layout(Some(22), None, None, 59),
        layout(Some(22), Some(30), Some(36), 67),
    ]
};

pub(in crate::load) fn recognizes(bytes: &[u8]) -> bool {
    bytes.starts_with(b"LASF")
}

pub(in crate::load) fn read(
    bytes: &[u8],
    _: &Path,
    _: &mut FileReader,
    metadata: &mut ModelMetadata,
) -> Result<(DVec3, Vec<Part>)> {
    let header = Header::parse(bytes)?;
    let data = if header.is_compressed {
        Cow::Owned(chunks::decompress(bytes, &header)?)
    } else {
        header.check(bytes.len().saturating_sub(header.data_start) / header.record_bytes)?;
        Cow::Borrowed(&bytes[header.data_start..])
    };
    let rows = header.points;
    let records = Column { bytes: &data, stride: header.record_bytes, rows, scalar: I32, big_endian: false };
    let steps = |row| {
        let step = |at: usize| f64::from(i32::from_le_bytes(field(records, row, at)));
        DVec3::new(step(0), step(4), step(8))
    };
    let position = |row| header.offset + header.scale * steps(row);
    let origin = round_origin((0..rows).step_by(rows / 1024 + 1).map(position).collect());
    let mut part = Part::of_points(each_row(rows, |row| (position(row) - origin).as_vec3()));
    if let Some(at) = LAYOUTS[header.format].color {
        part.byte_colors = colors(records, at);
    }
    metadata.properties = standard_properties(records, header.format);
    metadata.properties.extend(extra_properties(records, &header));
    if header.is_in_degrees() && origin.x.abs() <= 360.0 && origin.y.abs() < 90.0 {
        metadata.axes = Axes::Degrees;
    }
    Ok((origin, vec![part]))
}

/// The bytes at `offset` in one record.
#[inline(always)]
fn field<const N: usize>(records: Column, row: usize, offset: usize) -> [u8; N] {
    records.bytes[row * records.stride + offset..].first_chunk().copied().unwrap_or([0; N])
}

/// A round position in the middle of the points, or 0 on an axis where that is about as near.
fn round_origin(mut points: Vec<DVec3>) -> DVec3 {
    DVec3::from_array([0, 1, 2].map(|axis| {
        sort::by(&mut points, |a, b| a[axis].total_cmp(&b[axis]));
        let [low, middle, high] =
            [1, 5, 9].map(|tenths| points.get(points.len() * tenths / 10).map_or(0.0, |it| it[axis]));
        let unit = libm::exp10(libm::log10(high - low).floor());
        match middle.abs() {
            distance if distance < 2.0 * (high - low) => 0.0,
            _ if unit.is_normal() => (middle / unit).round() * unit,
            _ => middle,
        }
    }))
}

/// The colours at `offset`. They should run to 65,535, but many files have them run to 255, or leave them all 0.
fn colors(records: Column, offset: usize) -> Vec<[u8; 4]> {
    let channel = |row, at: usize| u16::from_le_bytes(field(records, row, offset + at));
    let has_above =
        |level: u16| (0..records.rows).any(|row| channel(row, 0) | channel(row, 2) | channel(row, 4) > level);
    if !has_above(0) {
        return Vec::new();
    }
    let shift = if has_above(255) { 8 } else { 0 };
    each_row(records.rows, |row| {
        let byte = |at| (channel(row, at) >> shift) as u8;
        [byte(0), byte(2), byte(4), 255]
    })
}

/// The fields that the specification defines, by their names in laspy.
fn standard_properties(records: Column, format: usize) -> Vec<Property> {
    let whole = |name: &str, offset, scalar| Property::of_points(name, records.field(offset, scalar).values());
    let bits = |name: &str, offset, bits: std::ops::Range<u8>| {
        let (shift, mask) = (bits.start, (1 << bits.len()) - 1);
        let value = |row| field::<1>(records, row, offset)[0] >> shift & mask;
        Property::of_points(name, PropertyValues::U8(each_row(records.rows, value)))
    };
    let mut properties = vec![whole("intensity", 12, U16)];
    properties.extend(if format < 6 {
        [
            bits("classification", 15, 0..5),
            bits("return_number", 14, 0..3),
            bits("number_of_returns", 14, 3..6),
            whole("scan_angle_rank", 16, I8),
            whole("user_data", 17, U8),
            whole("point_source_id", 18, U16),
        ]
    } else {
        [
            whole("classification", 16, U8),
            bits("return_number", 14, 0..4),
            bits("number_of_returns", 14, 4..8),
            whole("scan_angle", 18, I16),
            whole("user_data", 17, U8),
            whole("point_source_id", 20, U16),
        ]
    });
    properties.extend(LAYOUTS[format].gps_time.map(|at| whole("gps_time", at, F64)));
    properties.extend(LAYOUTS[format].nir.map(|at| whole("nir", at, U16)));
    properties
}

/// The fields after the standard ones, which a record of "extra bytes" describes.
fn extra_properties(records: Column, header: &Header) -> Vec<Property> {
    const TYPES: [ScalarType; 10] = [U8, I8, U16, I16, U32, I32, U64, I64, F32, F64];
    let (mut properties, mut offset) = (Vec::new(), LAYOUTS[header.format].bytes);
    for entry in header.record("LASF_Spec", 4).unwrap_or_default().as_chunks::<192>().0 {
        let (name, options) = (header::text(&entry[4..36]), entry[3]);
        let Some(kind) = usize::from(entry[2]).checked_sub(1) else {
            offset += usize::from(options);
            continue;
        };
        let (scalar, count) = (TYPES[kind % 10], kind / 10 + 1);
        if count > 3 || offset + count * scalar.bytes() > header.record_bytes {
            break;
        }
        for place in 0..count {
            let option = |bit: u8, at: usize, scalar| {
                header::number(entry, at + 8 * place, scalar).filter(|_| options & bit != 0)
            };
            let widest = match scalar {
                F32 | F64 => F64,
                I8 | I16 | I32 | I64 => I64,
                _ => U64,
            };
            let column = records.field(offset, scalar);
            let values = match (option(1, 40, widest), option(8, 112, F64), option(16, 136, F64)) {
                (None, None, None) => column.values(),
                (no_data, scale, shift) => (0..records.rows)
                    .map(|row| Some(column.get(row)).filter(|&raw| Some(raw) != no_data).unwrap_or(f64::NAN))
                    .map(|raw| raw * scale.unwrap_or(1.0) + shift.unwrap_or(0.0))
                    .collect(),
            };
            properties
                .push(Property::of_points(if count == 1 { name.clone() } else { format!("{name}_{place}") }, values));
            offset += scalar.bytes();
        }
    }
    properties
}
