//! The arrays of datasets as scalar properties. A vector gives its length and each of its components.

use std::collections::HashMap;

use super::dataset::{DataArray, Dataset, Role};
use crate::base::error::{Error, Result};
use crate::base::{limits, sort};
use crate::load::model::binary::ScalarType;
use crate::scene::mesh::{Domain, Property, PropertyValues};

/// The most components that become properties, which a full tensor has.
const MAX_COMPONENTS: usize = 9;

#[derive(Default)]
pub(super) struct PropertyTable {
    /// Each property, and whether it is one component of several.
    properties: Vec<(Property, bool)>,
    /// The place of each property, by its name and whether it is of cells.
    places: HashMap<(String, bool), usize>,
    values: usize,
}

impl PropertyTable {
    /// Adds the arrays of a dataset whose points and cells are numbered from `first`.
    pub fn add(&mut self, dataset: &Dataset, first: [usize; 2]) -> Result<()> {
        let lists = [(&dataset.point_data, Domain::Points, first[0]), (&dataset.cell_data, Domain::Cells, first[1])];
        for (arrays, domain, first) in lists {
            let is_color = |array: &DataArray| dataset.colors().is_some_and(|colors| std::ptr::eq(colors, array));
            let is_kept = |array: &&DataArray| matches!(array.role, Role::Values | Role::Colors) && !is_color(array);
            for array in arrays.iter().filter(is_kept).filter(|array| array.components <= MAX_COMPONENTS) {
                let mut add =
                    |name, values, is_component| self.extend(Property { name, domain, values }, first, is_component);
                if array.components <= 3 {
                    let values = if array.components == 1 { array.column(0).values() } else { lengths(array) };
                    add(array.name.clone(), values, false)?;
                }
                for component in (0..array.components).filter(|_| array.components > 1) {
                    let suffix = char::from(if array.components <= 3 { b'x' } else { b'0' } + component as u8);
                    add(format!("{}_{suffix}", array.name), array.column(component).values(), true)?;
                }
            }
        }
        Ok(())
    }

    /// Puts values at `first` in the property of their name. Those of datasets that lack it are NaN.
    fn extend(&mut self, Property { name, domain, values }: Property, first: usize, is_component: bool) -> Result<()> {
        let place = *self.places.entry((name.clone(), domain == Domain::Cells)).or_insert(self.properties.len());
        if place == self.properties.len() {
            self.properties.push((Property { name, domain, values: PropertyValues::default() }, is_component));
        }
        let all = &mut self.properties[place].0.values;
        let Some(gap) = first.checked_sub(all.len()) else { return Ok(()) };
        self.values += gap + values.len();
        if self.values > limits::PROPERTY_VALUES {
            return Err(Error::too_large(format!("the properties have over {} values", limits::PROPERTY_VALUES)));
        }
        if first == 0 {
            *all = values;
        } else {
            std::iter::repeat_n(f64::NAN, gap).chain(values.iter()).for_each(|value| all.push(value));
        }
        Ok(())
    }

    /// The points and cells from `first` on at which a property first has its least or its greatest value.
    pub fn extremes(&self, first: [usize; 2]) -> impl Iterator<Item = (Domain, usize)> {
        self.properties.iter().flat_map(move |(Property { domain, values, .. }, _)| {
            let all = (first[usize::from(*domain == Domain::Cells)]..values.len()).map(|at| (at, values.get(at)));
            let extremes = all.filter(|it| it.1.is_finite()).fold(None, |known: Option<[(usize, f64); 2]>, new| {
                let [least, most] = known.unwrap_or([new; 2]);
                Some([if new.1 < least.1 { new } else { least }, if new.1 > most.1 { new } else { most }])
            });
            extremes.into_iter().flatten().map(move |(index, _)| (*domain, index))
        })
    }

    /// The properties in the file's order, but with components last.
    pub fn finish(mut self) -> Vec<Property> {
        sort::by_key(&mut self.properties, |(_, is_component)| *is_component);
        self.properties.into_iter().map(|(property, _)| property).collect()
    }
}

fn lengths(array: &DataArray) -> PropertyValues {
    let columns: Vec<_> = (0..array.components).map(|component| array.column(component)).collect();
    let length = |row| columns.iter().map(|column| column.get(row) * column.get(row)).sum::<f64>().sqrt();
    let all = (0..array.tuples()).map(length);
    match array.scalar {
        ScalarType::F32 => PropertyValues::F32(all.map(|length| length as f32).collect()),
        _ => PropertyValues::F64(all.collect()),
    }
}
