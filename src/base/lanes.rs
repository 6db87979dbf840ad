//! Arithmetic that is written once, and gives the same bits for one number as for a SIMD vector of them.
//!
//! Only operations that IEEE 754 defines exactly are on offer, so no CPU can give another answer.

use std::ops::{Add, Div, Mul, Sub};

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, f32x16, i32x8, i32x16};

/// Vertices and triangles are worked on this many at a time.
pub(crate) const LANES: usize = 16;

/// An `f32`, or a vector of them.
pub(crate) trait Real:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f32, Output = Self>
    + Sub<f32, Output = Self>
    + Mul<f32, Output = Self>
{
    /// `value` in every lane.
    fn constant(self, value: f32) -> Self;

    fn square_root(self) -> Self;

    /// `then` in the lanes that exceed `limit`, and `otherwise` in the rest, which include NaN.
    fn if_above(self, limit: f32, then: Self, otherwise: Self) -> Self;

    #[inline(always)]
    fn squared(self) -> Self {
        self * self
    }

    /// The larger of the two, or `other` where either is NaN.
    #[inline(always)]
    fn larger(self, other: Self) -> Self {
        (self - other).if_above(0.0, self, other)
    }

    /// The value, or 0 where it is negative or NaN.
    #[inline(always)]
    fn at_least_zero(self) -> Self {
        self.if_above(0.0, self, self.constant(0.0))
    }

    /// The value clamped to 0 to 1. NaN becomes 0.
    #[inline(always)]
    fn saturated(self) -> Self {
        self.if_above(1.0, self.constant(1.0), self.at_least_zero())
    }
}

impl Real for f32 {
    #[inline(always)]
    fn constant(self, value: f32) -> Self {
        value
    }

    #[inline(always)]
    fn square_root(self) -> Self {
        self.sqrt()
    }

    #[inline(always)]
    fn if_above(self, limit: f32, then: Self, otherwise: Self) -> Self {
        if self > limit { then } else { otherwise }
    }
}

macro_rules! real_vector {
    ($($vector:ident),+) => {$(
        impl<S: Simd> Real for $vector<S> {
            #[inline(always)]
            fn constant(self, value: f32) -> Self {
                Self::splat(self.simd, value)
            }

            #[inline(always)]
            fn square_root(self) -> Self {
                self.sqrt()
            }

            #[inline(always)]
            fn if_above(self, limit: f32, then: Self, otherwise: Self) -> Self {
                self.simd_gt(limit).select(then, otherwise)
            }
        }
    )+};
}
real_vector!(f32x8, f32x16);

/// Eight or sixteen `f32`s, for a kernel that is written for either width.
pub(crate) trait Floats<S: Simd>:
    Real
    + SimdWiden<S, Widened: SimdFloat<S, Element = f64>>
    + SimdFloat<S, Element = f32, Mask: Select<<Self as Floats<S>>::Ints> + Select<<Self as SimdFloat<S>>::Bits>>
{
    /// As many `i32`s.
    type Ints: SimdInt<S, Element = i32, Mask = Self::Mask, ByteVector = Self::ByteVector>;

    fn from_ints(ints: Self::Ints) -> Self;

    /// Rounds towards zero.
    fn to_ints(self) -> Self::Ints;

    /// Each lane's own index: 0, 1, 2 and so on.
    #[inline(always)]
    fn numbers(simd: S) -> Self::Ints {
        Self::Ints::from_slice(simd, &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15][..Self::LEN])
    }
}

macro_rules! floats {
    ($($vector:ident: $ints:ident),+) => {$(
        impl<S: Simd> Floats<S> for $vector<S> {
            type Ints = $ints<S>;

            #[inline(always)]
            fn from_ints(ints: Self::Ints) -> Self {
                ints.to_float()
            }

            #[inline(always)]
            fn to_ints(self) -> Self::Ints {
                self.to_int()
            }
        }
    )+};
}
floats!(f32x8: i32x8, f32x16: i32x16);

/// Calls a function or method that is generic over `S` and its [`Floats`]: with sixteen lanes where they fit one
/// register, and otherwise with eight. Only that one width is compiled.
macro_rules! widest {
    ($($name:ident).+::<$simd:ty>($($argument:expr),*)) => {
        if const { <<$simd as fearless_simd::Simd>::f32s as fearless_simd::SimdBase<$simd>>::LEN == 16 } {
            $($name).+::<$simd, fearless_simd::f32x16<$simd>>($($argument),*)
        } else {
            $($name).+::<$simd, fearless_simd::f32x8<$simd>>($($argument),*)
        }
    };
}
pub(crate) use widest;

/// Each lane's own index: 0, 1, 2 and so on.
#[inline(always)]
pub(crate) fn lane_numbers<S: Simd>(simd: S) -> i32x8<S> {
    i32x8::simd_from(simd, [0, 1, 2, 3, 4, 5, 6, 7])
}

/// The values at a vector of places in `table`.
#[inline(always)]
pub(crate) fn gather<S: Simd, V: SimdBase<S>>(table: &[V::Element], places: impl SimdBase<S, Element = i32>) -> V {
    let mut values = [table[0]; LANES];
    for lane in 0..V::LEN {
        values[lane] = table[places[lane] as u32 as usize];
    }
    V::from_slice(places.token(), &values[..V::LEN])
}

/// The places of the bits that are 1, from the lowest.
#[inline(always)]
pub(crate) fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = std::num::NonZero::new(bits)?.trailing_zeros();
        bits &= bits - 1;
        Some(bit as usize)
    })
}

/// Three components: a point, a direction or a colour.
///
/// Its methods are spelled out, because a closure given to `array::map` may be compiled without SIMD.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Triple<R>(pub R, pub R, pub R);

impl<R: Real> Triple<R> {
    /// `values` in every lane of a vector like `like`.
    #[inline(always)]
    pub fn constant(like: R, [x, y, z]: [f32; 3]) -> Self {
        Self(like.constant(x), like.constant(y), like.constant(z))
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1, self.2 + other.2)
    }

    #[inline(always)]
    pub fn minus(self, other: Self) -> Self {
        Self(self.0 - other.0, self.1 - other.1, self.2 - other.2)
    }

    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        Self(self.0 * other.0, self.1 * other.1, self.2 * other.2)
    }

    #[inline(always)]
    pub fn scaled(self, factor: R) -> Self {
        Self(self.0 * factor, self.1 * factor, self.2 * factor)
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> R {
        self.0 * other.0 + self.1 * other.1 + self.2 * other.2
    }

    #[inline(always)]
    pub fn cross(self, other: Self) -> Self {
        let (Self(a, b, c), Self(x, y, z)) = (self, other);
        Self(b * z - c * y, c * x - a * z, a * y - b * x)
    }

    /// One row of a matrix, applied to this point.
    #[inline(always)]
    pub fn along(self, [x, y, z, offset]: [f32; 4]) -> R {
        self.0 * x + self.1 * y + self.2 * z + offset
    }

    #[inline(always)]
    pub fn transformed(self, rows: &[[f32; 4]; 3]) -> Self {
        Self(self.along(rows[0]), self.along(rows[1]), self.along(rows[2]))
    }

    /// The unit vector in this direction, or zero where there is none.
    #[inline(always)]
    pub fn normalized(self) -> Self {
        let squared = self.dot(self);
        self.scaled(squared.if_above(0.0, squared.constant(1.0) / squared.square_root(), squared.constant(0.0)))
    }
}

impl<S: Simd> Triple<f32x16<S>> {
    #[inline(always)]
    pub fn load(simd: S, components: &[[f32; LANES]]) -> Self {
        Self(components[0].simd_into(simd), components[1].simd_into(simd), components[2].simd_into(simd))
    }
}

impl From<[f32; 3]> for Triple<f32> {
    #[inline(always)]
    fn from([x, y, z]: [f32; 3]) -> Self {
        Self(x, y, z)
    }
}

impl From<Triple<f32>> for [f32; 3] {
    #[inline(always)]
    fn from(Triple(x, y, z): Triple<f32>) -> Self {
        [x, y, z]
    }
}

/// Every level that this CPU has.
#[cfg(test)]
pub(crate) fn levels() -> Vec<fearless_simd::Level> {
    use fearless_simd::Level;

    let best = Level::new();
    let mut levels = vec![Level::baseline(), best];
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    levels.extend(best.as_avx2().map(Simd::level));
    levels.dedup_by_key(|level| std::mem::discriminant(level));
    levels
}
