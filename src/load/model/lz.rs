//! LZF and LZ4, which both code data as runs of literal bytes and copies of earlier bytes.
//!
//! Memory grows with the bytes really unpacked. Each function gives `None` unless those are exactly `length`.

pub(super) fn unpack_lzf(mut packed: &[u8], length: usize) -> Option<Vec<u8>> {
    let mut out = Vec::new();
    while let Some(&control) = packed.split_off_first() {
        let (kind, low) = (usize::from(control >> 5), usize::from(control & 31));
        if kind == 0 {
            out.extend_from_slice(packed.split_off(..=low)?);
            continue;
        }
        let more = if kind == 7 { *packed.split_off_first()? } else { 0 };
        let distance = (low << 8) + usize::from(*packed.split_off_first()?) + 1;
        copy_back(&mut out, distance, kind + usize::from(more) + 2, length)?;
    }
    (out.len() == length).then_some(out)
}

/// Unpacks one block, without a frame.
pub(super) fn unpack_lz4(mut packed: &[u8], length: usize) -> Option<Vec<u8>> {
    let count = |nibble: u8, packed: &mut &[u8]| {
        let (mut count, mut goes_on) = (usize::from(nibble), nibble == 15);
        while goes_on {
            let more = *packed.split_off_first()?;
            (count, goes_on) = (count + usize::from(more), more == 255);
        }
        Some(count)
    };
    let mut out = Vec::new();
    while let Some(&token) = packed.split_off_first() {
        let literals = count(token >> 4, &mut packed)?;
        out.extend_from_slice(packed.split_off(..literals)?);
        if let Some(&[low, high]) = packed.split_off(..2) {
            copy_back(&mut out, u16::from_le_bytes([low, high]).into(), count(token & 15, &mut packed)? + 4, length)?;
        } else if !packed.is_empty() {
            return None;
        }
    }
    (out.len() == length).then_some(out)
}

/// Repeats `count` bytes from `distance` back, which may run on into those being added.
fn copy_back(out: &mut Vec<u8>, distance: usize, count: usize, limit: usize) -> Option<()> {
    let (start, end) = (out.len().checked_sub(distance)?, out.len() + count);
    if distance == 0 || end > limit {
        return None;
    }
    while out.len() < end {
        out.extend_from_within(start..out.len().min(start + end - out.len()));
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_copy_may_overlap_what_it_adds() {
        assert_eq!(unpack_lzf(b"\x01ab\xe0\x01\x01\x00c", 13).unwrap(), b"ababababababc");
        assert_eq!(unpack_lz4(b"\x2fab\x02\x00\x01\x10c", 23).unwrap(), [&b"ab".repeat(11)[..], b"c"].concat());
    }

    #[test]
    fn a_copy_from_before_the_start_or_a_wrong_length_fails() {
        assert_eq!((unpack_lzf(b"\x00a\x20\x01", 4), unpack_lzf(b"\x00a", 2)), (None, None));
        assert_eq!((unpack_lz4(b"\x10a\x00\x00", 5), unpack_lz4(b"\x10a\x01\x00", 4)), (None, None));
    }
}
