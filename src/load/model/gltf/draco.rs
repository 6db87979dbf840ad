//! Primitives that are compressed with `KHR_draco_mesh_compression`.

use std::collections::BTreeMap;

#[cfg(feature = "compression")]
use draco_core::{DataType, DecodeLimits, DecoderBuffer, Mesh, MeshDecoder, PointAttribute, PointIndex};

use super::unpacked::Unpacked;
use crate::base::error::{Error, Result};
use crate::base::guard::guarded;
use crate::load::model::binary::Scalar;
use crate::load::model::vertices::check_size;

/// Packed items, as in a buffer view.
pub(super) struct List {
    pub bytes: Vec<u8>,
    pub count: usize,
    pub scalar: Scalar,
    pub components: usize,
}

pub(super) struct Decoded {
    /// Of triangles.
    pub indices: List,
    /// By the number that the stream gives each.
    pub attributes: BTreeMap<usize, List>,
}

/// `vertices` and `corners` are what the primitive's accessors claim.
#[cfg(feature = "compression")]
pub(super) fn decode(packed: &[u8], [vertices, corners]: [usize; 2], unpacked: &Unpacked) -> Result<Decoded> {
    check_size(vertices, corners / 3)?;
    // The encoder may split vertices, and some programs do not count again afterwards.
    let most = vertices.max(corners) as u64 + 1024;
    let limits =
        DecodeLimits::default().with_max_points(most).with_max_faces(most).with_max_decoded_bytes(unpacked.left());
    let mesh = guarded(|| {
        let mut mesh = Mesh::new();
        MeshDecoder::new().decode(&mut DecoderBuffer::new(packed).with_limits(limits), &mut mesh).map(|()| mesh)
    })?;
    let count = 3 * mesh.num_faces();
    unpacked.spend(4 * count as u64)?;
    let bytes = mesh.faces().iter().flatten().flat_map(|point| point.0.to_le_bytes()).collect();
    let attributes = (0..mesh.num_attributes()).map(|number| mesh.attribute(number));
    let lists = attributes.map(|it| Ok((it.unique_id() as usize, for_each_point(it, mesh.num_points(), unpacked)?)));
    Ok(Decoded {
        indices: List { bytes, count, scalar: Scalar::U32, components: 1 },
        attributes: lists.collect::<Result<_>>()?,
    })
}

#[cfg(not(feature = "compression"))]
pub(super) fn decode(_: &[u8], _: [usize; 2], _: &Unpacked) -> Result<Decoded> {
    Err(crate::load::lacking::error("Draco", "compression"))
}

/// Draco keeps a value once for all the points that have it.
#[cfg(feature = "compression")]
fn for_each_point(attribute: &PointAttribute, count: usize, unpacked: &Unpacked) -> Result<List> {
    let scalar = match attribute.data_type() {
        DataType::Int8 => Scalar::I8,
        DataType::Uint8 | DataType::Bool => Scalar::U8,
        DataType::Int16 => Scalar::I16,
        DataType::Uint16 => Scalar::U16,
        DataType::Int32 => Scalar::I32,
        DataType::Uint32 => Scalar::U32,
        DataType::Float32 => Scalar::F32,
        _ => return Err(Error::invalid("an attribute has a type of number that glTF lacks")),
    };
    let (components, stride) = (usize::from(attribute.num_components()), attribute.byte_stride() as usize);
    let size = components * scalar.bytes();
    unpacked.spend(size as u64 * count as u64)?;
    let mut bytes = Vec::with_capacity(size * count);
    for point in 0..count as u32 {
        let start = (attribute.mapped_index(PointIndex(point)).0 as usize).saturating_mul(stride);
        let value = attribute.buffer().data().get(start..start.saturating_add(size));
        bytes.extend_from_slice(value.ok_or_else(|| Error::invalid(format!("vertex {point} lacks an attribute")))?);
    }
    Ok(List { bytes, count, scalar, components })
}
