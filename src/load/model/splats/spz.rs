//! Niantic's SPZ: each number of all splats in turn, as a few bytes. Versions 1 to 3 are gzipped, and 4 uses Zstandard.

use std::io::{self, Read};
use std::path::Path;

use flate2::read::GzDecoder;
use glam::{DVec3, Vec3, Vec4};
use rayon::prelude::*;
use ruzstd::StreamingDecoder;

use super::{check_count, check_degree, model_of, with_largest};
use crate::base::catch_panic::catch_panics;
use crate::base::error::{Error, ErrorKind, Result};
use crate::load::files::FileReader;
use crate::load::model::binary::ScalarType;
use crate::scene::mesh::{ModelMetadata, Part, Splat, Splats, harmonic_count};

const MAGIC: &[u8] = b"NGSP";
const GZIP: &[u8] = b"\x1f\x8b";
/// The streams of a file, in its order.
const STREAMS: [&str; 6] = ["positions", "opacities", "colours", "scales", "rotations", "harmonics"];

pub(in crate::load) fn recognizes(bytes: &[u8]) -> bool {
    let mut start = [0; 4];
    bytes.starts_with(MAGIC)
        || bytes.starts_with(GZIP) && GzDecoder::new(bytes).read_exact(&mut start).is_ok() && start == MAGIC
}

struct Header {
    version: u32,
    count: usize,
    degree: usize,
    /// The bits of a position that follow the binary point.
    fraction_bits: u8,
}

impl Header {
    fn parse(bytes: &[u8], file_bytes: usize) -> Result<Self> {
        if !bytes.starts_with(&MAGIC[..bytes.len().min(4)]) {
            return Err(Error::invalid("this is not an SPZ file: it does not start with NGSP"));
        }
        let bytes: &[u8; 16] = bytes.first_chunk().ok_or_else(|| cut_short("header"))?;
        let word = |place: usize| u32::from_le_bytes(bytes.as_chunks().0[place]);
        let header =
            Self { version: word(1), count: word(2) as usize, degree: bytes[12].into(), fraction_bits: bytes[13] };
        if !(1..=4).contains(&header.version) {
            let message = format!("this is version {} of SPZ, and rastr reads 1 to 4", header.version);
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        if header.degree > 4 {
            return Err(Error::invalid(format!("the header gives the harmonics a degree of {}", header.degree)));
        }
        check_count(header.count, file_bytes).map(|()| header)
    }

    /// The bytes of one splat in each stream.
    fn strides(&self) -> [usize; 6] {
        [
            if self.version == 1 { 6 } else { 9 },
            1,
            3,
            3,
            if self.version < 3 { 3 } else { 4 },
            3 * harmonic_count(self.degree),
        ]
    }

    fn unpack(&self, stream: usize, reader: impl Read) -> Result<Vec<u8>> {
        let (length, mut bytes) = (self.count * self.strides()[stream], Vec::new());
        match reader.take(length as u64).read_to_end(&mut bytes) {
            Ok(read) if read == length => Ok(bytes),
            Err(error) if error.kind() != io::ErrorKind::UnexpectedEof => Err(damaged(STREAMS[stream], error)),
            _ => Err(cut_short(STREAMS[stream])),
        }
    }

    fn splat(&self, streams: &[Vec<u8>], index: usize) -> Splat {
        let strides = self.strides();
        let [position, opacity, color, scale, rotation, harmonics] =
            std::array::from_fn(|stream| &streams[stream][index * strides[stream]..][..strides[stream]]);
        let vector = |bytes: &[u8]| Vec3::new(bytes[0].into(), bytes[1].into(), bytes[2].into());
        let coordinate = |axis: usize| {
            if self.version == 1 {
                return ScalarType::F16.take(&mut &position[2 * axis..], false).unwrap_or_default() as f32;
            }
            let fixed = i32::from_le_bytes([0, position[3 * axis], position[3 * axis + 1], position[3 * axis + 2]]);
            libm::ldexpf((fixed >> 8) as f32, -i32::from(self.fraction_bits))
        };
        let rotation = match rotation.first_chunk().map(|&word| u32::from_le_bytes(word)) {
            // Each part has a sign and nine bits.
            Some(word) => {
                let part =
                    |shift: u32| (word >> shift & 511) as f32 * if word >> shift & 512 == 0 { 1.0 } else { -1.0 };
                with_largest(Vec3::from_array([20, 10, 0].map(part)) * (0.5f32.sqrt() / 511.0), word as usize >> 30)
            }
            None => with_largest(vector(rotation) / 127.5 - 1.0, 3),
        };
        let harmonic =
            |place: usize| harmonics.get(3 * place..3 * place + 3).map_or(Vec3::ZERO, |it| vector(it) / 128.0 - 1.0);
        Splat {
            center: Vec3::from_array([0, 1, 2].map(coordinate)),
            scale: Splat::scale_of(vector(scale) / 16.0 - 10.0),
            rotation: Vec4::from_array(rotation),
            opacity: f32::from(opacity[0]) / 255.0,
            color: Splat::color_of((vector(color) / 255.0 - 0.5) / 0.15),
            harmonics: std::array::from_fn(harmonic),
        }
    }
}

/// A file's header, its streams, and its extension records.
type Unpacked = (Header, Vec<Vec<u8>>, Vec<u8>);

pub(in crate::load) fn read(
    bytes: &[u8],
    path: &Path,
    files: &mut FileReader,
    metadata: &mut ModelMetadata,
) -> Result<(DVec3, Vec<Part>)> {
    let (header, streams, extensions) = if bytes.starts_with(GZIP) { gunzip(bytes)? } else { unpack_streams(bytes)? };
    check_degree(header.degree, path, files);
    let splats = Splats::new(header.degree, up_of(&extensions, path, files));
    Ok(model_of(splats, header.count, &|index| header.splat(&streams, index), metadata))
}

fn gunzip(bytes: &[u8]) -> Result<Unpacked> {
    const MOST_EXTENSION_BYTES: u64 = 1 << 20;
    let (mut reader, mut start, mut extensions) = (GzDecoder::new(bytes), Vec::new(), Vec::new());
    let failure = |what, error: io::Error| match error.kind() {
        io::ErrorKind::UnexpectedEof => cut_short(what),
        _ => damaged(what, error),
    };
    reader.by_ref().take(16).read_to_end(&mut start).map_err(|error| failure("header", error))?;
    let header = Header::parse(&start, bytes.len())?;
    let streams = (0..STREAMS.len()).map(|stream| header.unpack(stream, &mut reader)).collect::<Result<_>>()?;
    reader.take(MOST_EXTENSION_BYTES).read_to_end(&mut extensions).map_err(|error| failure("checksum", error))?;
    Ok((header, streams, extensions))
}

/// Unpacks version 4: a header of 32 bytes, the extension records, a table of sizes, and a frame for each stream.
fn unpack_streams(bytes: &[u8]) -> Result<Unpacked> {
    let header = Header::parse(bytes, bytes.len())?;
    let start = bytes.get(16..32).and_then(<[u8]>::first_chunk).ok_or_else(|| cut_short("header"))?;
    let (start, listed) = (u32::from_le_bytes(*start) as usize, usize::from(bytes[15]));
    let needed = STREAMS.len() - usize::from(header.degree == 0);
    if header.version != 4 || start < 32 || listed < needed {
        return Err(Error::invalid(format!("the header is damaged: it does not list {needed} streams of version 4")));
    }
    let (table, mut rest) = bytes
        .get(start..)
        .and_then(|it| it.split_at_checked(16 * listed))
        .ok_or_else(|| cut_short("table of streams"))?;
    let mut frames = Vec::new();
    for (name, &size) in STREAMS[..needed].iter().zip(table.as_chunks().0.iter().step_by(2)) {
        frames.push(rest.split_off(..u64::from_le_bytes(size) as usize).ok_or_else(|| cut_short(name))?);
    }
    let unpack = |stream: usize| {
        let Some(&frame) = frames.get(stream) else { return Ok(Vec::new()) };
        let unpacked = catch_panics(|| StreamingDecoder::new(frame).map(|reader| header.unpack(stream, reader)));
        unpacked.map_err(|error| damaged(STREAMS[stream], error.message()))?
    };
    let streams: Vec<_> = (0..STREAMS.len()).into_par_iter().map(unpack).collect();
    Ok((header, streams.into_iter().collect::<Result<_>>()?, bytes[32..start].to_vec()))
}

/// The up direction: y, unless an extension record names other axes.
fn up_of(mut records: &[u8], path: &Path, files: &mut FileReader) -> DVec3 {
    const AXES: u32 = 0xadbe_0003;
    const ANIMATION: u32 = 0x4e53_0003;
    let word = |bytes: &mut &[u8]| ScalarType::U32.take(bytes, false).map(|word| word as u32);
    let mut up = DVec3::Y;
    while let (Some(kind), Some(length)) = (word(&mut records), word(&mut records))
        && let Some(mut payload) = records.split_off(..length as usize)
    {
        match (kind, word(&mut payload)) {
            // In `axes - 1`, bits 0 to 3 mean that x is right, up is positive, forward is positive, and z is vertical.
            (AXES, Some(axes @ 1..=16)) => {
                let bits = axes - 1;
                up = if bits & 8 == 0 { DVec3::Y } else { DVec3::Z } * if bits & 2 == 0 { -1.0 } else { 1.0 };
                if bits.count_ones() % 2 == 1 {
                    files.warn(path, "the file's axes are left-handed, so it is seen as in a mirror");
                }
            }
            (ANIMATION, _) => files.warn(path, "the splats are animated, but are drawn still"),
            _ => {}
        }
    }
    up
}

fn cut_short(part: &str) -> Error {
    Error::invalid(format!("the file is cut short, in its {part}"))
}

fn damaged(part: &str, cause: impl std::fmt::Display) -> Error {
    Error::invalid(format!("the file is damaged, in its {part}: {cause}"))
}
