//! Frames as text that can be kept in a repository, reviewed and compared.
//!
//! `docs/snapshots.md` defines the format. Users keep these files, so a version never changes.

mod assert;
#[cfg(feature = "widget")]
mod buffer;
mod change;
mod difference;
mod frames;
mod labels;
mod model;
mod picture;
mod reader;
mod region;

use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::{fmt, fs, io};

pub use assert::assert_matches_file;
#[cfg(feature = "widget")]
pub use buffer::styled_text;
#[cfg(feature = "widget")]
pub(crate) use buffer::{BufferSnapshot, ChangedCells};
#[cfg(feature = "ansi")]
pub(crate) use buffer::{SCREEN_BACKGROUND, is_ansi};
#[cfg(feature = "cli")]
pub(crate) use change::HIGHLIGHT;
pub(crate) use change::{ChangedFrame, max_channel_difference, size_of_frame};
#[cfg(feature = "cli")]
pub(crate) use difference::{FramePanels, ending};
pub(crate) use difference::{LISTED_REGIONS, SnapshotDiff};
pub(crate) use frames::FrameSnapshot;
pub(crate) use model::ModelRecord;
use reader::LineReader;
pub(crate) use region::{ChangedRegion, GridRect, neighbours};

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits;
use crate::cells::{ColorMode, Glyphs};
use crate::frame::Frame;

/// The extension of a snapshot file.
#[cfg(feature = "cli")]
pub(crate) const EXTENSION: &str = "frame";
/// The further extension of what a failed Rust test leaves beside its snapshot, for `rastr test`.
const PENDING_EXTENSION: &str = "new";

const MAGIC: &str = "rastr snapshot";
/// The versions of the format. The second adds labels and a model's facts, and is written only where there are any.
const VERSIONS: [&str; 2] = ["1", "2"];

/// A [`Frame`] or a ratatui `Buffer`, with its exact colours, in the form of a `.frame` file.
///
/// It displays as that text and parses from it. [`assert_snapshot!`](crate::assert_snapshot)
/// compares it with a file, and `insta::assert_snapshot!` takes it as it is.
///
/// ```
/// use rastr::{Frame, Snapshot};
///
/// let mut frame = Frame::new(4, 1);
/// frame.set(3, 0, [255, 99, 71]);
/// let text = Snapshot::from(&frame).to_string();
/// assert!(text.ends_with("0: 000000*3 ff6347\n"));
/// assert_eq!(text.parse::<Snapshot>()?, Snapshot::from(&frame));
/// # Ok::<(), rastr::Error>(())
/// ```
#[derive(Clone, PartialEq)]
pub struct Snapshot(pub(crate) FramesOrBuffer);

#[derive(Clone, PartialEq)]
pub(crate) enum FramesOrBuffer {
    Frames(FrameSnapshot),
    #[cfg(feature = "widget")]
    Buffer(buffer::BufferSnapshot),
}

impl Snapshot {
    /// The screen that ANSI text leaves on a terminal that is as large as the text needs.
    ///
    /// ```
    /// let screen = rastr::Snapshot::from_ansi("\x1b[1;32mok\x1b[m\n")?;
    /// assert!(screen.to_string().ends_with("0: green+bold\"ok\"\n"));
    /// # Ok::<(), rastr::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the text is beyond the limits of a screen.
    #[cfg(feature = "ansi")]
    pub fn from_ansi(text: &str) -> Result<Self> {
        BufferSnapshot::of_ansi(text, None).map(|cells| Self(FramesOrBuffer::Buffer(cells)))
    }

    /// Whether `actual` is as this stored snapshot says. Facts count only where both have them.
    pub(crate) fn accepts(&self, actual: &Self) -> bool {
        match (&self.0, &actual.0) {
            (FramesOrBuffer::Frames(old), FramesOrBuffer::Frames(new))
                if old.model.is_empty() || new.model.is_empty() =>
            {
                (old.glyphs, old.color, &old.timed) == (new.glyphs, new.color, &new.timed)
            }
            _ => self == actual,
        }
    }

    /// Parses a snapshot file that is to be shown. `name` stands for it in messages.
    #[cfg(feature = "cli")]
    pub(crate) fn from_bytes(bytes: &[u8], name: &Path) -> Result<Self> {
        Self::parse_file(bytes, name)?.with_pixels(name)
    }

    /// Refuses frames without pixels. A Rust test may store such a frame, but nothing can show it.
    #[cfg(feature = "cli")]
    pub(crate) fn with_pixels(self, name: &Path) -> Result<Self> {
        match self.frames().map(FrameSnapshot::size) {
            Some((width, height)) if width == 0 || height == 0 => {
                Err(Error::invalid(format!("a snapshot of {width}x{height} has no pixels to show")).in_file(name))
            }
            _ => Ok(self),
        }
    }

    fn parse_file(bytes: &[u8], name: &Path) -> Result<Self> {
        String::from_utf8_lossy(bytes).parse().map_err(|error: Error| error.in_file(name))
    }

    /// Reads a snapshot file, or returns `None` if there is no such file.
    pub(crate) fn read(path: &Path) -> Result<Option<Self>> {
        let cannot_read =
            |cause: &dyn fmt::Display| Error::new(ErrorKind::Io, format!("cannot read: {cause}")).in_file(path);
        match fs::metadata(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            Err(error) => Err(cannot_read(&error)),
            Ok(metadata) if !metadata.is_file() => Err(cannot_read(&"not a regular file")),
            Ok(metadata) => {
                limits::check_file(metadata.len()).map_err(|error| error.in_file(path))?;
                Self::parse_file(&fs::read(path).map_err(|error| cannot_read(&error))?, path).map(Some)
            }
        }
    }

    /// The snapshot's frames, or `None` if it is of a ratatui buffer.
    #[cfg(feature = "cli")]
    pub(crate) fn frames(&self) -> Option<&FrameSnapshot> {
        if let FramesOrBuffer::Frames(frames) = &self.0 { Some(frames) } else { None }
    }

    /// The snapshot's cells, if it is of a screen or a ratatui buffer.
    #[cfg(feature = "cli")]
    pub(crate) fn cells(&self) -> Option<&BufferSnapshot> {
        if let FramesOrBuffer::Buffer(cells) = &self.0 { Some(cells) } else { None }
    }

    #[cfg(feature = "cli")]
    pub(crate) fn write(&self, path: &Path) -> Result<()> {
        crate::save::atomic::write(path, self.to_string().as_bytes())
    }
}

/// Whether `bytes` begin as a snapshot does.
#[cfg(feature = "cli")]
pub(crate) fn is_snapshot(bytes: &[u8]) -> bool {
    bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes).starts_with(MAGIC.as_bytes())
}

/// Where a failed Rust test leaves what it drew, given the path of its snapshot.
pub(crate) fn pending_path(snapshot: &Path) -> PathBuf {
    snapshot.with_added_extension(PENDING_EXTENSION)
}

/// Whether the path ends in `.frame.new`.
#[cfg(feature = "cli")]
pub(crate) fn is_pending(path: &Path) -> bool {
    path.extension().is_some_and(|it| it == PENDING_EXTENSION)
        && path.with_extension("").extension().is_some_and(|it| it == EXTENSION)
}

impl From<&Frame> for Snapshot {
    fn from(frame: &Frame) -> Self {
        let timed = vec![(0.0, frame.clone())];
        let (glyphs, color, model) = (Glyphs::Half, ColorMode::Truecolor, ModelRecord::default());
        Self(FramesOrBuffer::Frames(FrameSnapshot { glyphs, color, model, timed }))
    }
}

#[cfg(feature = "widget")]
impl From<&ratatui::buffer::Buffer> for Snapshot {
    fn from(buffer: &ratatui::buffer::Buffer) -> Self {
        Self(FramesOrBuffer::Buffer(buffer.into()))
    }
}

impl fmt::Display for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_second = matches!(&self.0, FramesOrBuffer::Frames(it) if it.has_labels() || !it.model.is_empty());
        writeln!(f, "{MAGIC} {}", VERSIONS[usize::from(is_second)])?;
        match &self.0 {
            FramesOrBuffer::Frames(frames) => frames.fmt(f),
            #[cfg(feature = "widget")]
            FramesOrBuffer::Buffer(cells) => cells.fmt(f),
        }
    }
}

/// The same text as `Display` gives, so that `assert_eq!` shows the pictures.
impl fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The text of its [`Snapshot`], or with `{:#}` only the picture.
impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if f.alternate() {
            return frames::write_picture(f, self, Glyphs::Half);
        }
        Snapshot::from(self).fmt(f)
    }
}

impl FromStr for Snapshot {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut reader = LineReader::new(text);
        let version = reader.field(MAGIC)?;
        if !VERSIONS.contains(&version) {
            let message =
                format!("this snapshot is version {version}, and rastr reads versions {}", VERSIONS.join(" and "));
            return Err(Error::new(ErrorKind::Unsupported, message).with_hint("upgrade rastr"));
        }
        if reader.next_is("cells") {
            #[cfg(feature = "widget")]
            return Ok(Self(FramesOrBuffer::Buffer(buffer::BufferSnapshot::read(&mut reader)?)));
            #[cfg(not(feature = "widget"))]
            return Err(Error::new(
                ErrorKind::Unsupported,
                "reading the snapshot of a ratatui buffer needs the `widget` feature",
            ));
        }
        Ok(Self(FramesOrBuffer::Frames(FrameSnapshot::read(&mut reader)?)))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn frames() -> impl Strategy<Value = Frame> {
        let pixel = prop_oneof![Just([0; 3]), any::<[u8; 3]>()];
        (1..9_u32, 1..9_u32, prop::collection::vec(pixel, 64)).prop_map(|(w, h, pixels)| {
            let mut frame = Frame::new(w, h);
            frame.pixels_mut().copy_from_slice(&pixels[..(w * h) as usize]);
            frame
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn text_gives_back_every_pixel_under_any_line_ending(frame in frames()) {
            let text = frame.to_string();
            prop_assert!(text.lines().all(|line| line == line.trim_end()));
            for text in [format!("\u{feff}{}", text.replace('\n', "\r\n")), text.trim().into(), text] {
                prop_assert_eq!(text.parse::<Snapshot>().unwrap(), Snapshot::from(&frame));
            }
        }

        #[test]
        fn one_level_of_one_pixel_is_caught_in_a_small_diff(frame in frames(), at: prop::sample::Index) {
            let mut changed = frame.clone();
            *at.get_mut(changed.pixels_mut().as_flattened_mut()) ^= 1;
            let (before, after) = (frame.to_string(), changed.to_string());
            let lines = before.lines().zip(after.lines()).filter(|(a, b)| a != b).count();
            prop_assert!((1..=2).contains(&lines));
            prop_assert_ne!(before.parse::<Snapshot>().unwrap(), after.parse().unwrap());
        }

        #[test]
        fn damaged_text_is_refused_or_read_without_a_panic(
            frame in frames(), at: prop::sample::Index, damage in "[0-9a-f*x:| \né\"{]{0,12}",
        ) {
            let mut text = frame.to_string();
            let at = at.index(text.len());
            text.replace_range(at..=at, &damage);
            if let Ok(snapshot) = text.parse::<Snapshot>() {
                prop_assert_eq!(snapshot.to_string().parse::<Snapshot>().unwrap(), snapshot);
            }
        }
    }

    #[test]
    fn errors_name_the_line_and_the_cause() {
        let head = "rastr snapshot 1\npixels 2x2\nglyphs half\ncolor truecolor\n\ntime 0\n";
        for (rows, line, cause) in [
            ("1: 000000*2\n", 8, "ends"),
            ("1: 000000\n", 7, "1 of its 2"),
            ("1: 000000*99999999999\n", 7, "more than its 2"),
            ("1: 00000g*2\n", 7, "colour"),
            ("0: 000000*2\n", 7, "`1:`"),
            ("<<<<<<< HEAD\n", 7, "merge conflict"),
        ] {
            let error = format!("{head}{rows}").parse::<Snapshot>().unwrap_err();
            assert_eq!(error.line(), Some(line), "{error}");
            assert!(error.message().contains(cause), "{error}");
        }
    }

    #[cfg(unix)]
    #[test]
    fn an_oversized_file_is_refused_unread() {
        let sparse = tempfile::NamedTempFile::new().unwrap();
        sparse.as_file().set_len(limits::FILE_BYTES + 1).unwrap();
        let error = Snapshot::read(sparse.path()).unwrap_err();
        assert_eq!((error.kind(), error.file()), (ErrorKind::TooLarge, Some(sparse.path())));
    }

    #[test]
    fn later_versions_and_huge_frames_are_refused() {
        let kind = |text: &str| text.parse::<Snapshot>().unwrap_err().kind();
        assert_eq!(kind("rastr snapshot 3\n"), ErrorKind::Unsupported);
        assert_eq!(kind("rastr snapshot 1\npixels 99999x99999\n"), ErrorKind::TooLarge);
    }
}
