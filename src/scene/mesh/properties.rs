//! The named scalar values that a model's file gives its points or cells.
//!
//! The values stay in the file's order. A part says which point or cell of the file each of its elements comes from.

use super::Mesh;

/// What a property has a value for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Domain {
    Points,
    /// Faces, lines, or the cells of a volume.
    Cells,
}

/// A named number for each point or cell of a file.
#[derive(Clone, Debug)]
pub(crate) struct Property {
    /// The name as the file spells it. It may hold control characters.
    pub name: String,
    pub domain: Domain,
    pub values: PropertyValues,
}

impl Property {
    pub fn of_points(name: impl Into<String>, values: PropertyValues) -> Self {
        Self { name: name.into(), domain: Domain::Points, values }
    }
}

/// A list of numbers, in a type that holds each of them exactly.
#[derive(Clone, Debug)]
pub(crate) enum PropertyValues {
    U8(Vec<u8>),
    U16(Vec<u16>),
    F32(Vec<f32>),
    F64(Vec<f64>),
}

/// Evaluates `$body` with `$list` bound to the vector of whichever type `$values` has.
macro_rules! with_list {
    ($values:expr, $list:ident => $body:expr) => {
        match $values {
            PropertyValues::U8($list) => $body,
            PropertyValues::U16($list) => $body,
            PropertyValues::F32($list) => $body,
            PropertyValues::F64($list) => $body,
        }
    };
}

impl Default for PropertyValues {
    fn default() -> Self {
        Self::U8(Vec::new())
    }
}

#[allow(clippy::useless_conversion, reason = "one of the four types is f64")]
impl PropertyValues {
    pub fn len(&self) -> usize {
        with_list!(self, list => list.len())
    }

    /// The value of the point or cell with this index in the file. It is NaN if there is none.
    #[inline]
    pub fn get(&self, index: usize) -> f64 {
        with_list!(self, list => list.get(index).map_or(f64::NAN, |&value| value.into()))
    }

    pub fn iter(&self) -> impl Iterator<Item = f64> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }

    /// The least and the greatest finite value.
    pub fn range(&self) -> Option<[f64; 2]> {
        let widen = |[least, most]: [f64; 2], value: f64| {
            if value.is_finite() { [least.min(value), most.max(value)] } else { [least, most] }
        };
        let empty = [f64::INFINITY, f64::NEG_INFINITY];
        let range = with_list!(self, list => list.iter().map(|&value| value.into()).fold(empty, widen));
        (range != empty).then_some(range)
    }

    /// Adds a value. The list changes to a wider type if it must.
    #[inline]
    pub fn push(&mut self, value: f64) {
        match self {
            Self::U8(list) if f64::from(value as u8) == value => list.push(value as u8),
            Self::U16(list) if f64::from(value as u16) == value => list.push(value as u16),
            Self::F32(list) if f64::from(value as f32) == value || value.is_nan() => list.push(value as f32),
            Self::F64(list) => list.push(value),
            _ => self.widen_and_push(value),
        }
    }

    #[cold]
    fn widen_and_push(&mut self, value: f64) {
        *self = match self {
            Self::U8(list) => Self::U16(list.iter().map(|&value| value.into()).collect()),
            Self::U16(list) => Self::F32(list.iter().map(|&value| value.into()).collect()),
            _ => Self::F64(self.iter().collect()),
        };
        self.push(value);
    }
}

impl FromIterator<f64> for PropertyValues {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut list = Self::default();
        values.into_iter().for_each(|value| list.push(value));
        list
    }
}

/// For each element of a part, the index in the file of its point or cell, counted from 0.
#[derive(Clone, Debug, Default)]
pub(crate) struct FileIndices {
    /// The point of each vertex. It is empty if the vertices are the file's points, in their order.
    pub vertices: Vec<u32>,
    /// The cell of each triangle. Like the next two, it may be empty if the file's cells have no properties.
    pub triangles: Vec<u32>,
    pub lines: Vec<u32>,
    pub points: Vec<u32>,
}

impl FileIndices {
    /// The index in the file of one of the part's vertices.
    #[inline]
    pub fn point(&self, vertex: usize) -> usize {
        self.vertices.get(vertex).map_or(vertex, |&index| index as usize)
    }

    /// The index in the file of each of these vertices.
    pub fn points_of(&self, vertices: impl Iterator<Item = u32>) -> Vec<u32> {
        vertices.map(|vertex| self.point(vertex as usize) as u32).collect()
    }
}

impl Mesh {
    /// The scalar properties of the file's points and cells. No two have the same name.
    pub(crate) fn properties(&self) -> &[Property] {
        &self.0.metadata.properties
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_come_back_exactly_from_the_narrowest_type() {
        let all = [7.0, 300.0, -2.5, 0.1];
        for (count, bytes) in [(1, 1), (2, 2), (3, 4), (4, 8)] {
            let values: PropertyValues = all[..count].iter().copied().collect();
            assert_eq!(values.iter().collect::<Vec<_>>(), all[..count]);
            assert_eq!(with_list!(&values, list => size_of_val(&list[0])), bytes);
        }
    }

    #[test]
    fn the_range_is_that_of_the_finite_values() {
        let range = |values: &[f64]| values.iter().copied().collect::<PropertyValues>().range();
        assert_eq!(range(&[f64::NAN, 3.0, f64::INFINITY, -1.0]), Some([-1.0, 3.0]));
        assert_eq!(range(&[f64::NAN]), None);
    }
}
