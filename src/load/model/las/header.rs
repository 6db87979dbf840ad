//! The header of a LAS file, and its records of variable length.

use glam::DVec3;

use super::LAYOUTS;
use crate::base::error::{Error, ErrorKind, Result};
use crate::load::model::binary::ScalarType::{self, F64, U8, U16, U32, U64};
use crate::load::model::vertices::check_size;

pub(super) struct Header<'a> {
    /// The format of the points, from 0 to 10.
    pub format: usize,
    pub is_compressed: bool,
    pub points: usize,
    pub record_bytes: usize,
    pub data_start: usize,
    /// A position is `offset + scale * steps`.
    pub scale: DVec3,
    pub offset: DVec3,
    /// The user, the number and the content of each record of variable length.
    records: Vec<(String, usize, &'a [u8])>,
}

pub(super) fn number(bytes: &[u8], at: usize, scalar: ScalarType) -> Option<f64> {
    scalar.take(&mut bytes.get(at..)?, false)
}

pub(super) fn integer(bytes: &[u8], at: usize, scalar: ScalarType) -> Option<usize> {
    number(bytes, at, scalar).map(|value| value as usize)
}

/// A text that is padded with zeros.
pub(super) fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).into_owned()
}

impl<'a> Header<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        if !super::recognizes(bytes) {
            let error = Error::invalid("a LAS file must start with `LASF`");
            return Err(if bytes.starts_with(b"~") {
                error.with_hint("this is a well log, not a scan")
            } else {
                error
            });
        }
        let header = Self::fields(bytes).filter(|header| header.data_start <= bytes.len());
        let header = header.ok_or_else(|| Error::invalid("the file ends within its header"))?;
        let Self { format, record_bytes, .. } = header;
        let unknown = || Error::new(ErrorKind::Unsupported, format!("point format {format} is not supported"));
        let needed = LAYOUTS.get(format).ok_or_else(unknown)?.bytes;
        if record_bytes < needed {
            return Err(Error::invalid(format!("point format {format} needs {needed} bytes, not {record_bytes}")));
        }
        if !(header.scale.is_finite() && header.offset.abs().cmplt(DVec3::splat(1e38)).all())
            || header.scale.abs().max_element() > 1e20
        {
            return Err(Error::invalid("the header's scale or offset is out of range"));
        }
        Ok(header)
    }

    fn fields(bytes: &'a [u8]) -> Option<Self> {
        let (at, float) = (|at, scalar| integer(bytes, at, scalar), |at| number(bytes, at, F64));
        let vector = |at: usize| Some(DVec3::new(float(at)?, float(at + 8)?, float(at + 16)?));
        let (header_bytes, data_start, format) = (at(94, U16)?, at(96, U32)?, at(104, U8)?);
        let mut records = variable_records(bytes.get(header_bytes..data_start)?, at(100, U32)?, U16);
        let mut points = at(107, U32)?;
        if at(25, U8)? >= 4 && header_bytes >= 375 {
            points = Some(at(247, U64)?).filter(|&count| count > 0).unwrap_or(points);
            records.extend(variable_records(bytes.get(at(235, U64)?..).unwrap_or_default(), at(243, U32)?, U64));
        }
        Some(Self {
            format: format & 0x3f,
            is_compressed: format & 0xc0 != 0,
            points,
            record_bytes: at(105, U16)?,
            data_start,
            scale: vector(131)?,
            offset: vector(155)?,
            records,
        })
    }

    /// Refuses the header if it claims more points than are `held`, or than the limit.
    pub fn check(&self, held: usize) -> Result<()> {
        if self.points > held {
            return Err(Error::invalid(format!("the header claims {} points, more than the file holds", self.points)));
        }
        check_size(0, self.points)
    }

    pub fn record(&self, user: &str, number: usize) -> Option<&'a [u8]> {
        self.records.iter().find(|record| record.0 == user && record.1 == number).map(|record| record.2)
    }

    /// Whether x and y are longitude and latitude, by the file's well-known text or else its `GeoTIFF` keys.
    pub fn is_in_degrees(&self) -> bool {
        const MODEL_IS_GEOGRAPHIC: [u8; 8] = [0, 4, 0, 0, 1, 0, 2, 0];
        match self.record("LASF_Projection", 2112).map(text).filter(|system| system.contains('[')) {
            Some(system) => system.contains("GEOGC") && !system.contains("PROJC"),
            None => {
                self.record("LASF_Projection", 34_735).is_some_and(|it| it.as_chunks().0.contains(&MODEL_IS_GEOGRAPHIC))
            }
        }
    }
}

/// Up to `count` records, whose lengths are of the type `length`. Writers often count more than they have.
fn variable_records(mut bytes: &[u8], count: usize, length: ScalarType) -> Vec<(String, usize, &[u8])> {
    let next = || {
        let head = bytes.split_off(..52 + length.bytes())?;
        Some((text(&head[2..18]), integer(head, 18, U16)?, bytes.split_off(..integer(head, 20, length)?)?))
    };
    std::iter::from_fn(next).take(count).collect()
}
