//! Primitives that are compressed with `KHR_draco_mesh_compression`.

use std::collections::BTreeMap;

#[cfg(feature = "compression")]
use draco_core::{DataType, DecodeLimits, DecoderBuffer, Mesh, MeshDecoder, PointAttribute, PointIndex};

use super::budget::DecompressionBudget;
use crate::base::catch_panic::catch_panics;
use crate::base::error::{Error, Result};
use crate::load::model::binary::ScalarType;
use crate::load::model::vertices::check_size;

/// Decoded items, tightly packed as in a buffer view.
pub(super) struct PackedArray {
    pub bytes: Vec<u8>,
    pub count: usize,
    pub scalar: ScalarType,
    pub components: usize,
}

pub(super) struct DracoMesh {
    /// The vertex indices, three for each triangle.
    pub indices: PackedArray,
    /// The vertex attributes, keyed by their unique id in the Draco stream.
    pub attributes: BTreeMap<usize, PackedArray>,
}

/// Decodes a Draco mesh. `vertices` and `corners` are the counts that the primitive's accessors claim.
#[cfg(feature = "compression")]
pub(super) fn decode(
    packed: &[u8],
    [vertices, corners]: [usize; 2],
    budget: &DecompressionBudget,
) -> Result<DracoMesh> {
    check_size(vertices, corners / 3)?;
    // The encoder may split vertices, and some programs do not count again afterwards.
    let most = vertices.max(corners) as u64 + 1024;
    let limits =
        DecodeLimits::default().with_max_points(most).with_max_faces(most).with_max_decoded_bytes(budget.left());
    let mesh = catch_panics(|| {
        let mut mesh = Mesh::new();
        MeshDecoder::new().decode(&mut DecoderBuffer::new(packed).with_limits(limits), &mut mesh).map(|()| mesh)
    })?;
    let count = 3 * mesh.num_faces();
    budget.spend(4 * count as u64)?;
    let bytes = mesh.faces().iter().flatten().flat_map(|point| point.0.to_le_bytes()).collect();
    let attributes = (0..mesh.num_attributes()).map(|number| mesh.attribute(number));
    let lists = attributes.map(|it| Ok((it.unique_id() as usize, for_each_point(it, mesh.num_points(), budget)?)));
    Ok(DracoMesh {
        indices: PackedArray { bytes, count, scalar: ScalarType::U32, components: 1 },
        attributes: lists.collect::<Result<_>>()?,
    })
}

#[cfg(not(feature = "compression"))]
pub(super) fn decode(_: &[u8], _: [usize; 2], _: &DecompressionBudget) -> Result<DracoMesh> {
    Err(crate::load::missing_feature::error("Draco", "compression"))
}

/// Expands an attribute to one value per point. Draco stores a value once for all the points that share it.
#[cfg(feature = "compression")]
fn for_each_point(attribute: &PointAttribute, count: usize, budget: &DecompressionBudget) -> Result<PackedArray> {
    let scalar = match attribute.data_type() {
        DataType::Int8 => ScalarType::I8,
        DataType::Uint8 | DataType::Bool => ScalarType::U8,
        DataType::Int16 => ScalarType::I16,
        DataType::Uint16 => ScalarType::U16,
        DataType::Int32 => ScalarType::I32,
        DataType::Uint32 => ScalarType::U32,
        DataType::Float32 => ScalarType::F32,
        _ => return Err(Error::invalid("an attribute has a type of number that glTF lacks")),
    };
    let (components, stride) = (usize::from(attribute.num_components()), attribute.byte_stride() as usize);
    let size = components * scalar.bytes();
    budget.spend(size as u64 * count as u64)?;
    let mut bytes = Vec::with_capacity(size * count);
    for point in 0..count as u32 {
        let start = (attribute.mapped_index(PointIndex(point)).0 as usize).saturating_mul(stride);
        let value = attribute.buffer().data().get(start..start.saturating_add(size));
        bytes.extend_from_slice(value.ok_or_else(|| Error::invalid(format!("vertex {point} lacks an attribute")))?);
    }
    Ok(PackedArray { bytes, count, scalar, components })
}
