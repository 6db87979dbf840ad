//! Asking for memory before it is needed. It changes no result.

use fearless_simd::Level;

/// Starts loading `data` into the cache, where the CPU has a safe way to ask.
#[inline(always)]
pub(crate) fn prefetch<T: ?Sized>(level: Level, data: &T) {
    prefetch_from(level, data, size_of_val(data));
}

/// Prefetches `bytes` bytes from the start of `data`. They need not exist: the request is only a hint.
#[inline(always)]
pub(crate) fn prefetch_from<T: ?Sized>(level: Level, data: &T, bytes: usize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = level.as_sse2() {
        const CACHE_LINE: usize = 64;
        let start = std::ptr::from_ref(data).cast::<i8>();
        (0..bytes).step_by(CACHE_LINE).for_each(|offset| prefetch_line(sse2, start.wrapping_add(offset)));
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (level, data, bytes);
}

/// Prefetches the byte at `index`, which need not exist either.
#[inline(always)]
pub(crate) fn prefetch_at(level: Level, bytes: &[u8], index: usize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = level.as_sse2() {
        prefetch_line(sse2, bytes.as_ptr().wrapping_add(index).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (level, bytes, index);
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn prefetch_line(_sse2: Sse2, line: *const i8) {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(line);
    }
);
