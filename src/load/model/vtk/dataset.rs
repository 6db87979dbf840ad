//! A dataset as both kinds of file describe it: points, cells, and arrays of values for each.

use std::borrow::Cow;

use glam::{DAffine3, DVec3};

use super::cell_types::{CellType, Shape};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::load::model::binary::ScalarType;
use crate::load::model::column::{Column, vector};
use crate::load::model::words::{ParseResult, WordReader};

/// Tuples of numbers, as binary data.
#[derive(Clone)]
pub(super) struct DataArray<'a> {
    pub name: String,
    pub role: Role,
    /// The numbers in a tuple, from 1 up.
    pub components: usize,
    pub scalar: ScalarType,
    pub big_endian: bool,
    pub bytes: Cow<'a, [u8]>,
}

/// What a file says that an array is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Values,
    Normals,
    Colors,
    TextureCoordinates,
}

impl<'a> DataArray<'a> {
    pub fn new(bytes: Cow<'a, [u8]>, scalar: ScalarType, big_endian: bool) -> Self {
        Self { name: String::new(), role: Role::Values, components: 1, scalar, big_endian, bytes }
    }

    /// Parses up to `count` numbers of text, and rounds them to `scalar` if that is a type of float.
    pub fn of_text(words: &mut WordReader, count: usize, scalar: ScalarType) -> ParseResult<Self> {
        let (mut bytes, mut read) = (Vec::new(), 0);
        while read < count && words.seek_word() {
            match (scalar, words.number()?) {
                (ScalarType::F32, value) => bytes.extend((value as f32).to_le_bytes()),
                (ScalarType::U8, value) if f64::from(value as u8) == value => bytes.push(value as u8),
                (ScalarType::U8, _) => return Err(words.error("expected a whole number from 0 to 255")),
                (_, value) => bytes.extend(value.to_le_bytes()),
            }
            read += 1;
        }
        let is_kept = matches!(scalar, ScalarType::F32 | ScalarType::U8);
        Ok(Self::new(bytes.into(), if is_kept { scalar } else { ScalarType::F64 }, false))
    }

    /// The numbers in all tuples.
    pub fn len(&self) -> usize {
        self.bytes.len() / self.scalar.bytes()
    }

    pub fn tuples(&self) -> usize {
        self.len() / self.components
    }

    #[inline]
    pub fn column(&self, component: usize) -> Column<'_> {
        let (scalar, big_endian, size) = (self.scalar, self.big_endian, self.scalar.bytes());
        Column { bytes: &self.bytes, stride: self.components * size, rows: self.tuples(), scalar, big_endian }
            .field(component * size, scalar)
    }

    pub fn three_columns(&self) -> [Column<'_>; 3] {
        [0, 1, 2].map(|component| self.column(component))
    }

    /// All numbers, which must be indices or counts.
    pub fn indices(&self) -> Result<Vec<u32>> {
        let all = Column { stride: self.scalar.bytes(), ..self.column(0) };
        let index = |value: f64| {
            let is_valid = f64::from(value as u32) == value;
            is_valid.then_some(value as u32).ok_or_else(|| Error::invalid(format!("{value} is not an index")))
        };
        (0..self.len()).map(|at| index(all.get(at))).collect()
    }
}

#[derive(Default)]
pub(super) enum Points<'a> {
    #[default]
    None,
    Listed(DataArray<'a>),
    /// The coordinates of a grid along each axis.
    Rectilinear(Vec<DataArray<'a>>),
    /// The map from a grid's indices to positions.
    Regular(DAffine3),
}

/// Cells of any type. That of a polyhedron lists the number of its faces, and for each its size and its points.
#[derive(Default)]
pub(super) struct Cells {
    pub types: Vec<u8>,
    /// Where each cell ends in `points`. They never decrease.
    pub ends: Vec<u32>,
    pub points: Vec<u32>,
}

impl Cells {
    /// Cells that have no types yet.
    pub fn new(ends: Vec<u32>, points: Vec<u32>) -> Result<Self> {
        if !ends.is_sorted() || ends.last().is_some_and(|&end| end as usize > points.len()) {
            return Err(Error::invalid("the offsets of the cells decrease, or reach beyond their connectivity"));
        }
        Ok(Self { types: Vec::new(), ends, points })
    }

    #[inline]
    pub fn get(&self, cell: usize) -> &[u32] {
        &self.points[cell.checked_sub(1).map_or(0, |before| self.ends[before] as usize)..self.ends[cell] as usize]
    }

    pub fn push(&mut self, kind: u8, points: &[u32]) {
        self.points.extend(points);
        self.types.push(kind);
        self.ends.push(self.points.len() as u32);
    }

    /// The cells of polygonal data, which are numbered as its vertices, lines, polygons and strips.
    pub fn of_polygonal(lists: &[Self; 4]) -> Self {
        let mut all = Self::default();
        for (list, kind) in lists.iter().zip([2, 4, 7, 6]) {
            (0..list.ends.len()).for_each(|cell| all.push(kind, list.get(cell)));
        }
        all
    }
}

#[derive(Default)]
pub(super) struct Dataset<'a> {
    pub points: Points<'a>,
    pub cells: Cells,
    /// The number of points along each axis of a grid, whose cells are not listed.
    pub grid: Option<[usize; 3]>,
    pub point_data: Vec<DataArray<'a>>,
    pub cell_data: Vec<DataArray<'a>>,
}

impl Dataset<'_> {
    pub fn point_count(&self) -> usize {
        match (self.grid, &self.points) {
            (Some(sizes), _) => sizes.into_iter().fold(1, usize::saturating_mul),
            (None, Points::Listed(points)) => points.tuples(),
            (None, _) => 0,
        }
    }

    pub fn cell_count(&self) -> usize {
        let cells_along = |points: usize| points.saturating_sub(1).max(points.min(1));
        self.grid
            .map_or(self.cells.ends.len(), |sizes| sizes.map(cells_along).into_iter().fold(1, usize::saturating_mul))
    }

    pub fn point(&self, index: usize) -> DVec3 {
        let place = || self.grid.map_or([0; 3], |[x, y, _]| [index % x, index / x % y, index / x / y]);
        match &self.points {
            Points::None => DVec3::NAN,
            Points::Listed(points) => vector(&points.three_columns(), index),
            Points::Rectilinear(axes) => DVec3::from_array([0, 1, 2].map(|k| axes[k].column(0).get(place()[k]))),
            Points::Regular(to_world) => to_world.transform_point3(DVec3::from_array(place().map(|at| at as f64))),
        }
    }

    /// The mean of a cell's points. It is not finite for a polyhedron, whose list holds more than points.
    pub fn cell_center(&self, cell: usize) -> DVec3 {
        let points: Vec<usize> = match self.grid {
            Some(sizes @ [x, y, _]) => {
                let [across, up, _] = sizes.map(|points| points.saturating_sub(1).max(1));
                let first = [cell % across, cell / across % up, cell / across / up];
                let corner = |bits: usize| [0, 1, 2].map(|k| (first[k] + (bits >> k & 1)).min(sizes[k] - 1));
                (0..8).map(corner).map(|[i, j, k]| i + x * (j + y * k)).collect()
            }
            None if CellType::of(self.cells.types[cell]).is_none_or(|it| it.shape == Shape::Polyhedron) => Vec::new(),
            None => self.cells.get(cell).iter().map(|&point| point as usize).collect(),
        };
        points.iter().map(|&point| self.point(point)).sum::<DVec3>() / points.len() as f64
    }

    pub fn normals(&self) -> Option<&DataArray<'_>> {
        self.point_data.iter().find(|array| array.role == Role::Normals && array.components == 3)
    }

    pub fn colors(&self) -> Option<&DataArray<'_>> {
        self.point_data.iter().find(|array| array.role == Role::Colors && matches!(array.components, 3 | 4))
    }

    /// Checks that the lists agree in their lengths.
    pub fn check(&self) -> Result<()> {
        let (points, cells) = (self.point_count(), self.cell_count());
        let has_points = match &self.points {
            Points::None => points == 0,
            Points::Listed(list) => list.components == 3 && list.tuples() == points,
            Points::Rectilinear(axes) => self.grid.is_some_and(|sizes| axes.iter().map(DataArray::len).eq(sizes)),
            Points::Regular(_) => true,
        };
        let is_implied = matches!(self.points, Points::Regular(_) | Points::Rectilinear(_));
        let has_values = !(self.point_data.is_empty() && self.cell_data.is_empty());
        if !has_points || is_implied && !has_values && points > limits::EMPTY_GRID_POINTS {
            return Err(Error::invalid(format!(
                "the file claims {points} points, but lacks their positions or values"
            )));
        }
        if self.cells.types.len() != self.cells.ends.len() {
            return Err(Error::invalid(format!("there are {cells} cells, but {} cell types", self.cells.types.len())));
        }
        for (arrays, count, what) in [(&self.point_data, points, "points"), (&self.cell_data, cells, "cells")] {
            if let Some(array) = arrays.iter().find(|array| array.tuples() != count) {
                return Err(Error::invalid(format!(
                    "`{}` has {} values for {count} {what}",
                    array.name,
                    array.tuples()
                )));
            }
        }
        Ok(())
    }
}
