//! Numbers of any type in binary files.

/// The type of a number in a binary file. An `f64` holds each exactly, but for integers beyond 2⁵³.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::load) enum ScalarType {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F16,
    F32,
    F64,
}

impl ScalarType {
    pub fn bytes(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 | Self::F16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }

    /// The value that stands for 1 in a normalized number.
    pub fn full_scale(self) -> f64 {
        match self {
            Self::I8 => i8::MAX.into(),
            Self::U8 => u8::MAX.into(),
            Self::I16 => i16::MAX.into(),
            Self::U16 => u16::MAX.into(),
            Self::I32 => i32::MAX.into(),
            Self::U32 => u32::MAX.into(),
            Self::I64 => i64::MAX as f64,
            Self::U64 => u64::MAX as f64,
            Self::F16 | Self::F32 | Self::F64 => 1.0,
        }
    }

    /// Takes a number off the front of `bytes`, if there are enough of them.
    #[inline(always)]
    pub fn take(self, bytes: &mut &[u8], big_endian: bool) -> Option<f64> {
        Some(match self {
            Self::I8 => i8::from_le_bytes(take(bytes, big_endian)?).into(),
            Self::U8 => u8::from_le_bytes(take(bytes, big_endian)?).into(),
            Self::I16 => i16::from_le_bytes(take(bytes, big_endian)?).into(),
            Self::U16 => u16::from_le_bytes(take(bytes, big_endian)?).into(),
            Self::I32 => i32::from_le_bytes(take(bytes, big_endian)?).into(),
            Self::U32 => u32::from_le_bytes(take(bytes, big_endian)?).into(),
            Self::I64 => i64::from_le_bytes(take(bytes, big_endian)?) as f64,
            Self::U64 => u64::from_le_bytes(take(bytes, big_endian)?) as f64,
            Self::F16 => half_float(u16::from_le_bytes(take(bytes, big_endian)?)),
            Self::F32 => f32::from_le_bytes(take(bytes, big_endian)?).into(),
            Self::F64 => f64::from_le_bytes(take(bytes, big_endian)?),
        })
    }
}

/// The value of an IEEE 754 number of 16 bits.
fn half_float(bits: u16) -> f64 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 31), f64::from(bits & 1023));
    let size = match exponent {
        0 => libm::ldexp(fraction, -24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => libm::ldexp(1024.0 + fraction, exponent - 25),
    };
    if bits >> 15 == 0 { size } else { -size }
}

/// Takes `N` bytes off the front of `bytes`, and returns them in little-endian order.
#[inline(always)]
fn take<const N: usize>(bytes: &mut &[u8], big_endian: bool) -> Option<[u8; N]> {
    let (&(mut taken), rest) = bytes.split_first_chunk()?;
    *bytes = rest;
    if big_endian {
        taken.reverse();
    }
    Some(taken)
}
