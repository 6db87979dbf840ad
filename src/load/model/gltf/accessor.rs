//! Accessors: typed arrays in the buffers. Bounds are checked once, and then any item can be read.

use glam::DVec3;

use super::buffers::Buffers;
use super::document::{Attributes, JsonUint, SparseArray, SparseStorage};
use super::draco::PackedArray;
use crate::base::error::{Error, Result};
use crate::load::model::binary::ScalarType;

pub(super) struct Accessor<'a> {
    pub count: usize,
    /// The items in the buffer view. Without one, every item is zero.
    dense: Option<StridedItems<'a>>,
    /// The ascending indices of the items that a sparse accessor replaces, and their new values.
    sparse: Option<(StridedItems<'a>, StridedItems<'a>)>,
    normalized: bool,
    scalar: ScalarType,
    components: usize,
}

impl<'a> Accessor<'a> {
    /// Opens accessor `index`, whose items must have at least `min_components` components.
    pub fn new(buffers: &'a Buffers, index: JsonUint, min_components: usize) -> Result<Self> {
        let json = index.look_up(&buffers.document.accessors, "accessor")?;
        let error = |cause: &str| Error::invalid(format!("accessor {} {cause}", index.0));
        let scalar_of = |code: JsonUint| scalar(code).ok_or_else(|| error("has an unknown component type"));
        let components = components(&json.item_type).filter(|&count| count >= min_components);
        let components = components.ok_or_else(|| error("has the wrong type for its use"))?;
        let (scalar, count) = (scalar_of(json.component_type)?, json.count.0);
        let items = |view: JsonUint, offset: JsonUint, count: usize, scalar: ScalarType, components: usize| {
            StridedItems::new(buffers.view(view)?, offset.0, count, scalar, components)
                .ok_or_else(|| error(&format!("claims {count} items, more than its buffer view holds")))
        };
        let dense = |view| items(view, json.byte_offset, count, scalar, components);
        let sparse = |SparseStorage { count, indices, values }: &SparseStorage| {
            let list = |list: &SparseArray, scalar, components| {
                items(list.buffer_view, list.byte_offset, count.0, scalar, components)
            };
            Ok::<_, Error>((list(indices, scalar_of(indices.component_type)?, 1)?, list(values, scalar, components)?))
        };
        let dense = json.buffer_view.map(dense).transpose()?;
        let sparse = json.sparse.as_ref().map(sparse).transpose()?;
        Ok(Self { count, dense, sparse, normalized: json.normalized, scalar, components })
    }

    /// An accessor for items that Draco has decoded.
    pub fn decoded(list: &'a PackedArray, normalized: bool) -> Self {
        let &PackedArray { ref bytes, count, scalar, components } = list;
        let dense = Some(StridedItems { bytes, stride: scalar.bytes() * components, count, scalar });
        Self { count, dense, sparse: None, normalized, scalar, components }
    }

    /// The accessor of the attribute `name`, if there is one. It must have an item for each of `count` vertices.
    pub fn attribute(
        buffers: &'a Buffers,
        attributes: &Attributes,
        name: &str,
        min_components: usize,
        count: usize,
    ) -> Result<Option<Self>> {
        let Some(&index) = attributes.get(name) else { return Ok(None) };
        let accessor = Self::new(buffers, index, min_components)?;
        if accessor.count < count {
            let (index, held) = (index.0, accessor.count);
            return Err(Error::invalid(format!("accessor {index} has {held} {name} items, but {count} are needed")));
        }
        Ok(Some(accessor))
    }

    /// The number of items that the file really holds. Any further items are zero.
    pub fn stored(&self) -> usize {
        let replaced = self.sparse.as_ref().map_or(0, |(indices, _)| indices.count);
        if self.dense.is_some() { self.count } else { replaced.min(self.count) }
    }

    /// Reads integers as normalized whatever the file says, since colours and weights can only be fractions.
    pub fn normalized(self) -> Self {
        Self { normalized: true, ..self }
    }

    /// The first `N` components of an item. A component that the type lacks is 1, as alpha should be.
    #[inline]
    pub fn get<const N: usize>(&self, index: usize) -> [f64; N] {
        let replacement =
            self.sparse.as_ref().and_then(|(indices, values)| Some(values.item(indices.position_of(index as f64)?)));
        let stored = replacement.or_else(|| Some(self.dense.as_ref()?.item(index)));
        let mut bytes = stored.unwrap_or_default();
        let mut item = [1.0; N];
        for component in item.iter_mut().take(self.components) {
            *component = self.scalar.take(&mut bytes, false).unwrap_or(0.0);
            if self.normalized && self.scalar != ScalarType::F32 {
                *component = (*component / self.scalar.full_scale()).max(-1.0);
            }
        }
        item
    }

    #[inline]
    pub fn vector(&self, index: usize) -> DVec3 {
        self.get(index).into()
    }
}

/// Items of one component type, `stride` bytes apart in a buffer.
struct StridedItems<'a> {
    bytes: &'a [u8],
    stride: usize,
    count: usize,
    scalar: ScalarType,
}

impl<'a> StridedItems<'a> {
    fn new(
        (view, stride): (&'a [u8], usize),
        offset: usize,
        count: usize,
        scalar: ScalarType,
        components: usize,
    ) -> Option<Self> {
        let size = scalar.bytes() * components;
        let stride = stride.max(size);
        let length = match count.checked_sub(1) {
            Some(last) => last.checked_mul(stride)?.checked_add(size)?,
            None => 0,
        };
        Some(Self { bytes: view.get(offset..)?.get(..length)?, stride, count, scalar })
    }

    #[inline]
    fn item(&self, index: usize) -> &'a [u8] {
        &self.bytes[index * self.stride..]
    }

    /// The index of `wanted`, by binary search. The items must be single numbers in ascending order.
    fn position_of(&self, wanted: f64) -> Option<usize> {
        let (mut low, mut high) = (0, self.count);
        while low < high {
            let middle = low.midpoint(high);
            match self.scalar.take(&mut self.item(middle), false)?.total_cmp(&wanted) {
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Equal => return Some(middle),
                std::cmp::Ordering::Greater => high = middle,
            }
        }
        None
    }
}

fn scalar(code: JsonUint) -> Option<ScalarType> {
    use ScalarType::{F32, I8, I16, I32, U8, U16, U32};
    const BYTE: usize = 5120;
    [I8, U8, I16, U16, I32, U32, F32].get(code.0.checked_sub(BYTE)?).copied()
}

fn components(item_type: &str) -> Option<usize> {
    let item_types = [("SCALAR", 1), ("VEC2", 2), ("VEC3", 3), ("VEC4", 4), ("MAT4", 16)];
    item_types.into_iter().find(|known| known.0 == item_type).map(|known| known.1)
}
