//! Choosing the instruction set that a kernel runs on.
//!
//! Every kernel is compiled once for each level, and that is much of the build. So x86-64 has three levels where
//! `fearless_simd` has four: a CPU with SSE4.2 but without AVX2 runs the SSE2 kernels.

/// Runs `dispatch!(level, simd => body)` with `simd` as the token of the best instruction set that `level` allows.
#[cfg(target_arch = "x86_64")]
macro_rules! dispatch {
    ($level:expr, $simd:pat => $body:expr) => {
        match $level {
            fearless_simd::Level::Avx512(token) => $crate::base::simd::dispatch!(@with token, $simd => $body),
            fearless_simd::Level::Avx2(token) => $crate::base::simd::dispatch!(@with token, $simd => $body),
            other => {
                let token = other.as_sse2().expect("x86-64 has SSE2");
                $crate::base::simd::dispatch!(@with token, $simd => $body)
            }
        }
    };
    (@with $token:ident, $simd:pat => $body:expr) => {{
        let $simd = $crate::base::simd::opaque($token);
        fearless_simd::Simd::vectorize($token, #[inline(always)] || $body)
    }};
}

#[cfg(target_arch = "x86_64")]
pub(crate) use dispatch;
#[cfg(not(target_arch = "x86_64"))]
pub(crate) use fearless_simd::dispatch;

/// Hides a token's type, so that a kernel can use only what every level has.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(crate) fn opaque(token: impl fearless_simd::Simd) -> impl fearless_simd::Simd {
    token
}
