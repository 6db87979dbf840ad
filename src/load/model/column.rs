//! Numbers that lie at even steps in a binary file, such as one field of its records.

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::binary::ScalarType;
use super::vertices::{RelativePositions, origin_for};
use crate::scene::mesh::PropertyValues;

/// The least number of rows that is worth a job of its own.
const ROWS_PER_JOB: usize = 1 << 15;

#[derive(Clone, Copy)]
pub(super) struct Column<'a> {
    /// The data from the first number on.
    pub bytes: &'a [u8],
    /// The bytes from one number to the next.
    pub stride: usize,
    pub rows: usize,
    pub scalar: ScalarType,
    pub big_endian: bool,
}

impl Column<'_> {
    /// The number in a row, or NaN beyond the data.
    #[inline(always)]
    pub fn get(&self, row: usize) -> f64 {
        self.get_as(self.scalar, row)
    }

    #[inline(always)]
    fn get_as(&self, scalar: ScalarType, row: usize) -> f64 {
        let mut bytes = self.bytes.get(row * self.stride..).unwrap_or_default();
        scalar.take(&mut bytes, self.big_endian).unwrap_or(f64::NAN)
    }

    /// The column that starts `offset` bytes later, and has numbers of another type.
    #[cfg(feature = "results")]
    #[inline]
    pub fn field(self, offset: usize, scalar: ScalarType) -> Self {
        Self { bytes: self.bytes.get(offset..).unwrap_or_default(), scalar, ..self }
    }

    /// The values, in the smallest list that holds every number of their type.
    pub fn values(self) -> PropertyValues {
        let rows = self.rows;
        // A type that is known to the compiler makes each loop a plain copy.
        match self.scalar {
            ScalarType::U8 => PropertyValues::U8(each_row(rows, |row| self.get_as(ScalarType::U8, row) as u8)),
            ScalarType::U16 => PropertyValues::U16(each_row(rows, |row| self.get_as(ScalarType::U16, row) as u16)),
            ScalarType::I8 | ScalarType::I16 | ScalarType::F16 | ScalarType::F32 => {
                PropertyValues::F32(each_row(rows, |row| self.get(row) as f32))
            }
            ScalarType::F64 => PropertyValues::F64(each_row(rows, |row| self.get_as(ScalarType::F64, row))),
            // Wide integers are mostly small labels.
            _ => (0..rows).map(|row| self.get(row)).collect(),
        }
    }
}

/// Fills in the values of the job with this number.
type Fill<'a, T> = dyn Fn((usize, &mut [T])) + Sync + 'a;

/// A value for each row, worked out on all threads if there are many.
pub(super) fn each_row<T: Copy + Default + Send>(rows: usize, value: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let mut values = vec![T::default(); rows];
    // Rayon's code is then compiled once for each type, and not for each function.
    let fill: &Fill<T> = &|(job, values)| {
        for (row, slot) in (job * ROWS_PER_JOB..).zip(values) {
            *slot = value(row);
        }
    };
    if rows <= ROWS_PER_JOB {
        fill((0, &mut values));
    } else {
        values.par_chunks_mut(ROWS_PER_JOB).enumerate().for_each(fill);
    }
    values
}

/// Adds `more` to `list`, without a copy if it is the first.
pub(super) fn append<T>(list: &mut Vec<T>, mut more: Vec<T>) {
    if list.is_empty() { *list = more } else { list.append(&mut more) }
}

#[inline(always)]
pub(super) fn vector([x, y, z]: &[Column; 3], row: usize) -> DVec3 {
    DVec3::new(x.get(row), y.get(row), z.get(row))
}

/// An origin, and the position of each row measured from it, as [`RelativePositions`] gives them.
pub(super) fn relative_positions(rows: usize, position: impl Fn(usize) -> DVec3 + Sync) -> (DVec3, Vec<Vec3>) {
    let origin = origin_for(&(0..rows.min(RelativePositions::SAMPLE)).map(&position).collect::<Vec<_>>());
    (origin, each_row(rows, |row| (position(row) - origin).as_vec3()))
}
