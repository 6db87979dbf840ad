//! Choosing the instruction set that a kernel runs on.
//!
//! `dispatch!(level, simd => body)` runs `body` with `simd` as the token of the best instruction set that `level`
//! allows. The body is compiled once for each, and that is much of the build. So x86-64 has three where
//! `fearless_simd` has four, and a CPU with SSE4.2 but without AVX2 runs the SSE2 kernels. Where `build.rs` sets
//! `avx2_only` there is just one, except in the unit tests, which compare them all.

#[cfg(not(target_arch = "x86_64"))]
pub(crate) use fearless_simd::dispatch;
#[cfg(target_arch = "x86_64")]
pub(crate) use x86_64::{dispatch, opaque, run_with};

#[cfg(target_arch = "x86_64")]
mod x86_64 {
    use fearless_simd::Simd;

    #[cfg(any(not(avx2_only), test))]
    macro_rules! dispatch {
        ($level:expr, $simd:pat => $body:expr) => {
            match $level {
                fearless_simd::Level::Avx512(token) => $crate::base::simd::run_with!(token, $simd => $body),
                fearless_simd::Level::Avx2(token) => $crate::base::simd::run_with!(token, $simd => $body),
                other => {
                    let token = other.as_sse2().expect("x86-64 has SSE2");
                    $crate::base::simd::run_with!(token, $simd => $body)
                }
            }
        };
    }

    #[cfg(all(avx2_only, not(test)))]
    macro_rules! dispatch {
        ($level:expr, $simd:pat => $body:expr) => {{
            let token = $level.as_avx2().or_else(|| fearless_simd::Level::new().as_avx2());
            let token = token.expect("this development build needs AVX2; build with --release for other machines");
            $crate::base::simd::run_with!(token, $simd => $body)
        }};
    }

    macro_rules! run_with {
        ($token:ident, $simd:pat => $body:expr) => {{
            let $simd = $crate::base::simd::opaque($token);
            fearless_simd::Simd::vectorize(
                $token,
                #[inline(always)]
                || $body,
            )
        }};
    }

    pub(crate) use {dispatch, run_with};

    /// Hides a token's type, so that a kernel can use only what every level has.
    #[inline(always)]
    pub(crate) fn opaque(token: impl Simd) -> impl Simd {
        token
    }
}
