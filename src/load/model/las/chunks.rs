//! The compressed points of a LAZ file. The `laz` crate decodes a chunk, once its sizes are checked here.

use std::io::Cursor;

use laz::laszip::ChunkTable;
use laz::record::{LayeredPointRecordDecompressor, RecordDecompressor, SequentialPointRecordDecompressor};
use laz::{LazItem, LazItemType, LazVlr};
use rayon::prelude::*;

use super::header::{Header, integer};
use crate::base::catch_panic::catch_panics;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits;
use crate::load::model::binary::ScalarType::{I64, U16, U32};

/// The records of all points, as a LAS file has them.
pub(super) fn decompress(bytes: &[u8], header: &Header) -> Result<Vec<u8>> {
    let missing = || Error::invalid("the points are compressed, but the record that says how is missing");
    let record = header.record(LazVlr::USER_ID, LazVlr::RECORD_ID.into()).ok_or_else(missing)?;
    let unsupported = |error: Error| {
        Error::new(ErrorKind::Unsupported, format!("this kind of LAZ is not supported: {}", error.message()))
    };
    let vlr = catch_panics(|| LazVlr::from_buffer(record)).map_err(unsupported)?;
    if vlr.items().iter().map(|item| usize::from(item.size())).sum::<usize>() != header.record_bytes {
        return Err(Error::invalid("the compressed points are not of the header's size"));
    }
    // The oldest kind of compression has no chunks.
    let chunks = match integer(record, 0, U16) {
        _ if header.points == 0 => Vec::new(),
        Some(1) => vec![(header.points, &bytes[header.data_start..])],
        _ => chunks(bytes, header, &vlr)
            .ok_or_else(|| Error::invalid("the table of chunks is missing or damaged: the file may be cut short"))?,
    };
    header.check(chunks.iter().map(|chunk| chunk.0).sum())?;
    if (header.points * header.record_bytes) as u64 > limits::UNPACKED_BYTES {
        return Err(Error::too_large(format!("the points unpack to over {} GiB", limits::UNPACKED_BYTES >> 30)));
    }
    // A few chunks at a time, so that memory grows only with the points really decoded.
    let mut records = Vec::new();
    for group in chunks.chunks(32) {
        let decode = |&(points, packed): &(usize, &[u8])| decode(packed, points, vlr.items(), header.record_bytes);
        for chunk in group.par_iter().map(decode).collect::<Vec<_>>() {
            let place = records.len() / header.record_bytes;
            let damaged = |error: Error| {
                Error::invalid(format!("the points from {place} on are cut short or damaged: {}", error.message()))
            };
            records.extend(chunk.map_err(damaged)?);
        }
    }
    Ok(records)
}

/// The number of points and the bytes of each chunk.
fn chunks<'a>(bytes: &'a [u8], header: &Header, vlr: &LazVlr) -> Option<Vec<(usize, &'a [u8])>> {
    // A writer that could not seek has put the table's place at the very end.
    let place = |at: usize| integer(bytes, at, I64).filter(|&place| place > header.data_start);
    let table_start = place(header.data_start).or_else(|| place(bytes.len() - 8))?;
    let (mut data, mut table) = (bytes.get(header.data_start + 8..table_start)?, Cursor::new(&bytes[table_start..]));
    // Each chunk starts with a point that is not compressed. An empty one may come last.
    if integer(table.get_ref(), 4, U32)? > data.len() / header.record_bytes + 1 {
        return None;
    }
    let is_variable = vlr.uses_variable_size_chunks();
    let (mut chunks, mut left) = (Vec::new(), header.points);
    for entry in &catch_panics(|| ChunkTable::read(&mut table, is_variable)).ok()? {
        let points = left.min(if is_variable { entry.point_count as usize } else { vlr.chunk_size() as usize });
        let packed = data.split_off(..entry.byte_count as usize)?;
        chunks.extend((points > 0).then_some((points, packed)));
        left -= points;
    }
    Some(chunks)
}

fn decode(packed: &[u8], points: usize, items: &Vec<LazItem>, record_bytes: usize) -> Result<Vec<u8>> {
    let is_layered = items[0].version() >= 3;
    if is_layered {
        // The decoder would take memory for whatever size a layer claims.
        let layers = items.iter().map(|item| match item.item_type() {
            LazItemType::Point14 => 9,
            LazItemType::RGBNIR14 => 2,
            LazItemType::Byte14(_) => usize::from(item.size()),
            _ => 1,
        });
        let sizes = (0..layers.sum()).map(|layer| integer(packed, record_bytes + 4 + 4 * layer, U32));
        if sizes.sum::<Option<usize>>().is_none_or(|size| size > packed.len()) {
            return Err(Error::invalid("a layer claims more than its chunk holds"));
        }
    }
    catch_panics(|| -> laz::Result<Vec<u8>> {
        let mut decoder: Box<dyn RecordDecompressor<_>> = if is_layered {
            Box::new(LayeredPointRecordDecompressor::new(Cursor::new(packed)))
        } else {
            Box::new(SequentialPointRecordDecompressor::new(Cursor::new(packed)))
        };
        decoder.set_fields_from(items)?;
        let mut records = Vec::new();
        for point in 0..points {
            records.resize((point + 1) * record_bytes, 0);
            decoder.decompress_next(&mut records[point * record_bytes..])?;
        }
        Ok(records)
    })
}
