//! The scalar properties of vertices or faces that are kept by name.

use super::header::Element;
use super::rows::ElementRow;
use crate::load::model::column::Column;
use crate::scene::mesh::{Domain, Property, PropertyValues};

/// Gathers properties of one element, each with its index in a row.
pub(super) struct PropertyCollector(Vec<(usize, Property)>);

impl PropertyCollector {
    /// Keeps the scalars that are not `used` otherwise, nor texture coordinates or the harmonics of splats.
    pub fn of(element: &Element, domain: Domain, used: impl Fn(usize) -> bool) -> Self {
        let is_other = |name: &str| ["f_rest_", "f_dc_", "texture_", "texnumber"].iter().any(|it| name.starts_with(it));
        let all = element.properties.iter().enumerate();
        let kept = all.filter(|(index, it)| it.length.is_none() && !used(*index) && !is_other(&it.name));
        let empty = |name: &String| Property { name: name.clone(), domain, values: PropertyValues::default() };
        Self(kept.map(|(index, it)| (index, empty(&it.spelling))).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub fn push(&mut self, row: &ElementRow) {
        for (index, property) in &mut self.0 {
            property.values.push(row.numbers[*index]);
        }
    }

    /// Takes many rows at once, from a column for each of the element's properties.
    pub fn extend(&mut self, columns: &[Column]) {
        for (index, property) in &mut self.0 {
            match columns[*index].values() {
                values if property.values.len() == 0 => property.values = values,
                values => values.iter().for_each(|value| property.values.push(value)),
            }
        }
    }

    pub fn finish(self) -> impl Iterator<Item = Property> {
        self.0.into_iter().map(|(_, property)| property)
    }
}
