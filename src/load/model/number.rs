//! Parsing numbers in text: a fast path for ordinary decimals, and a slow one for every other spelling.

const POWERS_OF_TEN: [u32; 8] = [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000];

/// The value and the count of the digits at the start of `window`, found without a branch.
#[inline(always)]
pub(super) fn leading_digits(window: [u8; 8]) -> (u32, usize) {
    const EACH_BYTE: u64 = u64::MAX / 0xff;
    let values = u64::from_le_bytes(window) ^ (EACH_BYTE * u64::from(b'0'));
    let over_nine = (values.wrapping_add(EACH_BYTE * 0x76) | values) & (EACH_BYTE * 0x80);
    let count = over_nine.trailing_zeros() / 8;
    // The shift brings in leading zeros. Then neighbours join into pairs, fours, and the eight.
    let ones = values.unbounded_shl(64 - 8 * count);
    let pairs = (ones.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    ((fours.wrapping_mul(10_000 << 32 | 1) >> 32) as u32, count as usize)
}

/// The value and the length of the standard decimal number at the start of `text`.
#[inline(always)]
pub(super) fn leading_decimal(text: &[u8]) -> Option<(f64, usize)> {
    short_decimal(text).or_else(|| fast_float2::parse_partial(text).ok())
}

/// Parses a decimal with up to seven digits on each side of the point. One division of exact numbers rounds correctly.
#[inline(always)]
pub(super) fn short_decimal(text: &[u8]) -> Option<(f64, usize)> {
    let window: &[u8; 24] = text.first_chunk()?;
    let sign = usize::from(window[0] == b'-');
    let (whole, whole_count) = leading_digits(*window[sign..].first_chunk()?);
    let point = sign + whole_count;
    if whole_count == 0 || whole_count == 8 || window[point] != b'.' {
        return None;
    }
    let (fraction, count) = leading_digits(*window[point + 1..].first_chunk()?);
    let (scale, end) = (*POWERS_OF_TEN.get(count)?, point + 1 + count);
    let size = (i64::from(whole) * i64::from(scale) + i64::from(fraction)) as f64 / f64::from(scale);
    (window[end] <= b' ').then(|| (f64::from_bits(size.to_bits() | (sign as u64) << 63), end))
}

/// Parses a whole word as a number, in any form that C, Fortran or Windows prints in any locale.
pub(in crate::load) fn parse(word: &[u8]) -> Option<f64> {
    let (value, length) = match fast_float2::parse_partial(word) {
        Ok((value, length)) => (Some(value), length),
        Err(_) => (None, 0),
    };
    let (head, tail) = word.split_at(length);
    let joined = |middle: &[u8], end: &[u8]| fast_float2::parse([head, middle, end].concat()).ok();
    match tail {
        [b'#', b'I' | b'Q' | b'S', b'N', ..] => value.and(Some(f64::NAN)),
        [] | [b',' | b';' | b'f' | b'F'] | [b'#', ..] => value,
        [b'(', ..] => value.filter(|value| value.is_nan()),
        [b',', fraction @ ..] => joined(b".", fraction),
        [b'd' | b'D', exponent @ ..] => joined(b"e", exponent),
        [sign @ (b'+' | b'-'), b'e' | b'E', exponent @ ..] => joined(&[b'e', *sign], exponent),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn unusual_spellings_are_read() {
        for word in ["+2.5", "25.e-1", ".25E+01", "2,5", "2,5e0", "0.25D+01", "25-e1", "2.5f", "2.5,"] {
            assert_eq!(parse(word.as_bytes()), Some(2.5), "{word}");
        }
        for word in ["nan", "-nan(ind)", "1.#QNAN0", "-1.#IND00", "1.#INF", "-Infinity"] {
            assert!(!parse(word.as_bytes()).unwrap().is_finite(), "{word}");
        }
        for word in ["", "-", "x", "1.2.3", "1,2,3", "1.5,2", "1e", "1-2", "0x"] {
            assert_eq!(parse(word.as_bytes()), None, "{word}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn decimals_match_the_standard_library(word in r"-?[0-9]{1,9}(\.[0-9]{0,9})?(e-?[0-9])?") {
            let text = format!("{word:<32}");
            let (value, length) = leading_decimal(text.as_bytes()).unwrap();
            prop_assert_eq!(value.to_bits(), word.parse::<f64>().unwrap().to_bits());
            prop_assert_eq!(length, word.len());
        }
    }
}
