//! The natural order of file names, in which a run of digits counts as a number.

use std::cmp::Ordering;
use std::path::Path;

/// The runs of digits and the other bytes of a path, one at a time.
fn pieces(path: &Path) -> impl Iterator<Item = &[u8]> {
    path.as_os_str().as_encoded_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit())
}

/// Orders `step2` before `step10`. Names whose numbers differ only in leading zeros are ordered by their bytes.
pub(crate) fn natural_order(a: &Path, b: &Path) -> Ordering {
    fn key(piece: &[u8]) -> (u8, usize, &[u8]) {
        if !piece[0].is_ascii_digit() {
            return (piece[0], 0, &[]);
        }
        let digits = &piece[piece.iter().take_while(|&&digit| digit == b'0').count()..];
        (b'0', digits.len(), digits)
    }
    pieces(a).map(key).cmp(pieces(b).map(key)).then_with(|| a.as_os_str().cmp(b.as_os_str()))
}

/// Whether two paths differ in nothing but their numbers, as the steps of one run do.
pub(crate) fn same_series(a: &Path, b: &Path) -> bool {
    let shape = |piece: &[u8]| Some(piece[0]).filter(|byte| !byte.is_ascii_digit());
    pieces(a).map(shape).eq(pieces(b).map(shape))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_ordered_by_value_whatever_their_length() {
        let long = format!("a{}", "9".repeat(60));
        let names = ["1", "a", "a-3", "a0", "a01", "a1", "a1b2", "a1b10", "a2", "a010", &long, "ab", "b/2/x", "b/10/x"];
        for (i, a) in names.iter().enumerate() {
            for (j, b) in names.iter().enumerate() {
                assert_eq!(natural_order(a.as_ref(), b.as_ref()), i.cmp(&j), "{a} and {b}");
            }
        }
    }

    #[test]
    fn a_series_differs_only_in_numbers() {
        let same = |a: &str, b: &str| same_series(a.as_ref(), b.as_ref());
        assert!(same("run1/step_9.ply", "run2/step_10.ply"));
        assert!(!same("step_9.ply", "step_.ply") && !same("step_9.ply", "step_9.obj"));
    }
}
