//! Buffer views that are compressed with `EXT_meshopt_compression` or `KHR_meshopt_compression`.

#[cfg(feature = "compression")]
use meshoptimizer_rs::{Limits, Workspace, codec};

use super::budget::DecompressionBudget;
use super::document::MeshoptCompression;
use crate::base::catch_panic::catch_panics;
use crate::base::error::{Error, Result};

#[cfg(not(feature = "compression"))]
pub(super) fn unpack(_: &MeshoptCompression, _: &[u8], _: &DecompressionBudget) -> Result<Vec<u8>> {
    Err(crate::load::missing_feature::error("meshopt", "compression"))
}

#[cfg(feature = "compression")]
pub(super) fn unpack(json: &MeshoptCompression, packed: &[u8], budget: &DecompressionBudget) -> Result<Vec<u8>> {
    /// The highest possible compression ratio: two bits stand for 16 bytes, or for 256 in the later version.
    const BEST_RATIO: u64 = 1024;
    let (count, stride) = (json.count.0, json.byte_stride.0);
    let size = count as u64 * stride as u64;
    if size > packed.len() as u64 * BEST_RATIO {
        return Err(Error::invalid(format!("it claims {size} bytes, more than {} bytes can unpack to", packed.len())));
    }
    let decode = match &*json.mode {
        "ATTRIBUTES" => codec::decode_vertex_buffer_into,
        "TRIANGLES" => codec::decode_index_buffer_into,
        "INDICES" => codec::decode_index_sequence_into,
        other => return Err(Error::invalid(format!("its mode \"{other}\" is unknown"))),
    };
    let filter = match json.filter.as_deref() {
        None | Some("NONE") => |_: &mut [u8], _, _, _: &mut Workspace| Ok(()),
        Some("OCTAHEDRAL") => codec::decode_filter_oct,
        Some("QUATERNION") => codec::decode_filter_quat,
        Some("EXPONENTIAL") => codec::decode_filter_exp,
        Some("COLOR") => codec::decode_filter_color,
        Some(other) => return Err(Error::invalid(format!("its filter \"{other}\" is unknown"))),
    };
    budget.spend(size)?;
    catch_panics(|| {
        let (mut bytes, limits) = (vec![0; size as usize], Limits { max_bytes: usize::MAX, max_work: u64::MAX });
        let mut workspace = Workspace::new(limits);
        decode(&mut bytes, count, stride, packed, &mut workspace)?;
        filter(&mut bytes, count, stride, &mut workspace).map(|()| bytes)
    })
}
