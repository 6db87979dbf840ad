//! The names of a sequence of images.

use std::path::{Path, PathBuf};

pub(super) fn is_wanted(path: &Path, count: usize) -> bool {
    count > 1 || pattern(path).is_some()
}

/// The path of one frame: `a-007.png` for `a-%03d.png`, as in ffmpeg, and `a-0007.png` for `a.png`.
pub(super) fn path(path: &Path, index: usize, count: usize) -> PathBuf {
    if let Some((before, digits, after)) = pattern(path) {
        return path.with_file_name(format!("{before}{index:0digits$}{after}"));
    }
    // All have as many digits as the last, so that they sort in order.
    let digits = (count - 1).to_string().len().max(4);
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{index:0digits$}"));
    path.with_file_name(name).with_added_extension(path.extension().unwrap_or_default())
}

/// Splits the file's name at a `%d` or `%0Nd` into the text before it, N, and the text after it.
fn pattern(path: &Path) -> Option<(&str, usize, &str)> {
    let (before, rest) = path.file_name()?.to_str()?.rsplit_once('%')?;
    let (digits, after) = rest.split_once('d')?;
    let digits = if digits.is_empty() { 0 } else { digits.strip_prefix('0')?.parse::<u8>().ok()? };
    Some((before, digits.into(), after))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_fill_the_pattern_or_precede_the_extension() {
        for (given, count, expected) in [
            ("out/a.v2.png", 10, "out/a.v2-0007.png"),
            ("a.png", 20_000, "a-00007.png"),
            ("a-%03d.png", 10, "a-007.png"),
            ("%d.png", 10, "7.png"),
            ("100% red.png", 10, "100% red-0007.png"),
        ] {
            assert_eq!(path(Path::new(given), 7, count), Path::new(expected));
        }
    }
}
