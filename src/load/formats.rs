//! What a file format is, and the detection of a file's format.

mod table;

use std::borrow::Cow;
use std::io::Read;
use std::path::Path;

use glam::DVec3;

use self::table::FORMATS;
use super::model::{ply, xyz};
use super::{FileKind, FileReader, text, unsupported};
use crate::base::error::{Error, ErrorKind, Result};
use crate::scene::drawing::Drawing;
use crate::scene::mesh::{ModelMetadata, Part};
use crate::scene::text::Font;

/// The number of bytes at the start of a file that most sniffers look at.
pub(super) const HEAD_BYTES: usize = 64 << 10;

/// A file format: one row of [`FORMATS`].
#[derive(Debug)]
pub(super) struct Format {
    /// The format's name in help and errors, followed by the names of its variants.
    names: &'static [&'static str],
    /// The file extensions, in lower case.
    pub extensions: &'static [&'static str],
    /// The tests that recognize its files by their content. A format without any is known by its extension alone.
    sniffers: &'static [Sniffer],
    /// Whether its files may start with any bytes, so that only a PLY header outweighs the extension.
    is_unmarked: bool,
    pub reader: Reader,
    /// Whether only the content of a file tells if it is a model or an image.
    pub may_be_image: bool,
    /// Whether a large file can be parsed while it is read.
    pub is_streamed: bool,
    pub up: Up,
}

/// The axis that points up in a format's files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Up {
    Y,
    Z,
}

/// A test of a file's content, and what passing it proves.
#[derive(Clone, Copy, Debug)]
enum Sniffer {
    /// It gets the first [`HEAD_BYTES`], without a byte-order mark, and with UTF-16 converted to UTF-8.
    Head(Evidence, fn(&[u8]) -> bool),
    /// It gets all the raw bytes.
    Whole(Evidence, fn(&[u8]) -> bool),
}

/// What a file shows of its format, the most telling first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    /// A mark that holds whatever else the file seems to be. A screen may show the text of any other format.
    Conclusive,
    /// A magic number or a header.
    Header,
    /// Typical keywords, which other formats may hold too.
    Keywords,
    /// What many files of unsupported formats have too, such as the `<` of XML.
    Syntax,
    /// Rows of numbers. They count only where nothing else tells the format.
    LastResort,
}

/// What a format's files hold, and the function that reads it.
#[derive(Clone, Copy, Debug)]
pub(super) enum Reader {
    Scene,
    Model(IfBuilt<ReadModel>),
    Drawing(IfBuilt<ReadDrawing>),
    Image,
    Shader(IfBuilt<ReadShader>),
    Screen(IfBuilt<ReadScreen>),
}

/// A reader, or the name of the Cargo feature that this build lacks for it.
type IfBuilt<T> = std::result::Result<T, &'static str>;

/// Reads a model's origin and parts. The last argument gets whatever else the file holds.
type ReadModel = fn(&[u8], &Path, &mut FileReader, &mut ModelMetadata) -> Result<(DVec3, Vec<Part>)>;

type ReadDrawing = fn(&[u8], &Path, &[Font], &mut FileReader) -> Result<Drawing>;

type ReadShader = fn(&[u8], &Path, &mut FileReader) -> Result<super::SceneOfSettings>;

/// Reads a screen. The third argument is the size of its terminal, if that is known.
type ReadScreen = fn(&[u8], &Path, Option<(u32, u32)>, &mut FileReader) -> Result<super::Standalone>;

impl Format {
    pub fn name(&self) -> &'static str {
        self.names[0]
    }

    pub fn kind(&self) -> FileKind {
        match self.reader {
            Reader::Scene => FileKind::Scene,
            Reader::Model(_) => FileKind::Model,
            Reader::Drawing(_) => FileKind::Drawing,
            Reader::Image => FileKind::Image,
            Reader::Shader(_) => FileKind::Shader,
            Reader::Screen(_) => FileKind::Screen,
        }
    }

    /// The reader, or an error that names the Cargo feature which it needs.
    pub fn require<T>(&self, reader: IfBuilt<T>) -> Result<T> {
        reader.map_err(|feature| super::missing_feature::error(self.name(), feature))
    }
}

/// The format that has the extension of `path`, in any letter case.
pub(super) fn by_extension(path: &Path) -> Option<&'static Format> {
    let extension = path.extension()?;
    FORMATS.iter().find(|format| format.extensions.iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

/// The format that `bytes` give the best evidence of, if it is no weaker than `weakest`. `kind` may limit the formats.
fn best_match(kind: Option<FileKind>, bytes: &[u8], weakest: Evidence) -> Option<(Evidence, &'static Format)> {
    use Evidence::{Conclusive, Header, Keywords, LastResort, Syntax};
    let head = head(bytes);
    for wanted in [Conclusive, Header, Keywords, Syntax, LastResort].into_iter().filter(|&it| it <= weakest) {
        let passes = |sniffer: &Sniffer| match *sniffer {
            Sniffer::Head(evidence, test) => evidence == wanted && test(&head),
            Sniffer::Whole(evidence, test) => evidence == wanted && test(bytes),
        };
        let mut formats = FORMATS.iter().filter(|format| kind.is_none_or(|kind| format.kind() == kind));
        if let Some(format) = formats.find(|format| format.sniffers.iter().any(passes)) {
            return Some((wanted, format));
        }
    }
    None
}

/// The format of this kind that recognizes the whole file in `bytes`. Last resorts are not tried.
pub(super) fn sniff(kind: FileKind, bytes: &[u8]) -> Option<&'static Format> {
    best_match(Some(kind), bytes, Evidence::Syntax).map(|(_, format)| format)
}

fn last_resort(bytes: &[u8], path: &Path) -> Option<&'static Format> {
    let is_unknown = unsupported::other_kind(bytes, path).is_none();
    Some(is_unknown.then(|| best_match(Some(FileKind::Model), bytes, Evidence::LastResort))??.1)
}

fn head(bytes: &[u8]) -> Cow<'_, [u8]> {
    text::ascii_compatible(&bytes[..bytes.len().min(HEAD_BYTES)])
}

fn of_kind(kind: FileKind) -> impl Iterator<Item = &'static Format> {
    FORMATS.iter().filter(move |format| format.kind() == kind)
}

/// The format of a file that may be of any kind: by its extension, or else by its content.
///
/// A file that nothing recognizes is taken for a scene, and gives `None`. A known but unsupported format is an error.
pub(super) fn detect(bytes: &[u8], path: &Path) -> Result<Option<&'static Format>> {
    if let Some(format) = by_extension(path) {
        return Ok(Some(format));
    }
    let found = best_match(None, bytes, Evidence::Syntax);
    let refusal = match found {
        Some((Evidence::Conclusive, _)) => None,
        Some((Evidence::Header | Evidence::Keywords, _)) => unsupported::by_content(bytes),
        _ => unsupported::by_content(bytes).or_else(|| unsupported::by_extension(path)),
    };
    refusal.map_or_else(|| Ok(found.map(|(_, format)| format).or_else(|| last_resort(bytes, path))), Err)
}

/// Whether a file is a CSV or TSV table that holds no cloud of points, and so is shown as a plot.
pub(super) fn is_table(path: &Path, files: &mut FileReader) -> bool {
    let (extension, mut head) = (path.extension().unwrap_or_default(), Vec::new());
    ["csv", "tsv"].iter().any(|known| extension.eq_ignore_ascii_case(known))
        && files.open(path).is_ok_and(|file| file.take(HEAD_BYTES as u64).read_to_end(&mut head).is_ok())
        && matches!(detect(&head, path), Ok(None))
}

/// The error for a file that its content made a model or a drawing, if it lacks what every such file has.
pub(super) fn other_markup(bytes: &[u8], path: &Path) -> Option<Error> {
    let text = by_extension(path).is_none().then(|| text::ascii_compatible(bytes))?;
    let (start, has) = (text.trim_ascii_start(), |mark: &str| memchr::memmem::find(&text, mark.as_bytes()).is_some());
    let is_other = match start.first()? {
        b'{' => !has("\"asset\"") && !has("\"means\""),
        b'<' => has("<html") || !["<svg", ":svg", "<VTKFile"].into_iter().any(has),
        // This is gzip, which is taken for SVGZ unless it holds SPZ.
        0x1f => !path.to_string_lossy().contains("svg"),
        _ => false,
    };
    is_other.then(|| unsupported::other_kind(bytes, path))?
}

/// The error for a file that was taken for a scene and is none, or `None` if it looks like a scene with a mistake.
pub(super) fn not_a_scene(bytes: &[u8], path: &Path) -> Option<Error> {
    let head = head(bytes);
    let is_text = !head.contains(&0);
    match (by_extension(path).is_some(), unsupported::other_kind(bytes, path)) {
        (true, _) if is_text => None,
        (_, Some(error)) => Some(error),
        _ if is_text && starts_as_toml(&head) => None,
        _ if xyz::has_row_of_numbers(&head) => Some(
            Error::invalid("this has rows of numbers, but is not a plain table of points")
                .with_hint(format!("if it is one, name it .xyz; rastr opens {}", format_names())),
        ),
        _ => Some(unsupported::unknown()),
    }
}

/// Whether the first line that is no comment opens a table or gives a key a value.
pub(super) fn starts_as_toml(text: &[u8]) -> bool {
    let mut lines = text.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    let Some(line) = lines.find(|line| !line.is_empty() && !line.starts_with(b"#")) else { return true };
    let is_key = |key: &[u8]| {
        key.first().is_some_and(|first| first.is_ascii_lowercase() || b"\"'".contains(first))
            && key.iter().all(|byte| byte.is_ascii_alphanumeric() || b"_-.\"'".contains(byte))
    };
    let before = |text: &[u8], end: u8| is_key(text.split(|&byte| byte == end).next().unwrap_or(text).trim_ascii());
    match line {
        [b'[', b'[', name @ ..] | [b'[', name @ ..] => before(name, b']'),
        _ => line.contains(&b'=') && before(line, b'='),
    }
}

/// The format of a file that must be a model. The content comes first, since files get the wrong extension.
pub(super) fn detect_model(bytes: &[u8], path: &Path) -> Result<&'static Format> {
    let start = bytes.trim_ascii_start();
    let starts_with =
        |prefix: &str| start.get(..prefix.len()).is_some_and(|head| head.eq_ignore_ascii_case(prefix.as_bytes()));
    let unmarked = by_extension(path).filter(|it| it.is_unmarked && !ply::recognizes(bytes));
    if let Some(format) =
        unmarked.filter(|_| !starts_with("version https://git-lfs")).or_else(|| sniff(FileKind::Model, bytes))
    {
        Ok(format)
    } else if sniff(FileKind::Image, bytes).is_some() {
        Err(Error::invalid("this is a picture, not a model").with_hint("a picture goes in the `file` of an [[image]]"))
    } else if start.is_empty() {
        Err(Error::invalid("the file is empty"))
    } else if let Some(error) = unsupported::by_content(bytes).or_else(|| unsupported::by_extension(path)) {
        Err(error)
    } else if starts_with("version https://git-lfs") {
        Err(Error::invalid("this is a Git LFS pointer, not the model").with_hint("fetch the model with `git lfs pull`"))
    } else if starts_with("<!doctype html") || starts_with("<html") {
        Err(Error::invalid("this is a web page, not the model").with_hint("download the raw file"))
    } else {
        let format = by_extension(path).filter(|format| format.kind() == FileKind::Model);
        let format = format.or_else(|| last_resort(bytes, path));
        format.ok_or_else(|| unsupported::other_kind(bytes, path).unwrap_or_else(not_a_model))
    }
}

/// The error for a file that is in none of the model formats.
pub(super) fn not_a_model() -> Error {
    Error::new(ErrorKind::Unsupported, format!("this is not {}", list(of_kind(FileKind::Model), "or")))
}

/// The names of all formats, as a list for help and hints.
pub(crate) fn format_names() -> String {
    list(FORMATS.iter(), "and")
}

/// The names of the formats in which z points up, as a list for help.
#[cfg(feature = "cli")]
pub(crate) fn z_up_format_names() -> String {
    list(FORMATS.iter().filter(|format| format.up == Up::Z), "and")
}

/// The names of `formats`, as in `OBJ, STL and PLY`.
fn list(formats: impl Iterator<Item = &'static Format>, conjunction: &str) -> String {
    match &formats.flat_map(|format| format.names).copied().collect::<Vec<_>>()[..] {
        [first @ .., last] if !first.is_empty() => format!("{} {conjunction} {last}", first.join(", ")),
        names => names.concat(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn extensions() -> impl Iterator<Item = (&'static Format, &'static str)> {
        FORMATS.iter().flat_map(|format| format.extensions.iter().map(move |&extension| (format, extension)))
    }

    #[test]
    fn each_extension_belongs_to_one_format_in_any_letter_case() {
        for (format, extension) in extensions() {
            assert_eq!(extensions().filter(|other| other.1.eq_ignore_ascii_case(extension)).count(), 1, "{extension}");
            for name in [format!("a.{extension}"), format!("A.{}", extension.to_uppercase())] {
                assert_eq!(by_extension(Path::new(&name)).map(Format::name), Some(format.name()));
                assert!(unsupported::by_extension(Path::new(&name)).is_none(), "{name} is also listed as unsupported");
            }
        }
    }

    #[test]
    fn the_manual_names_every_model_and_drawing_extension() {
        let manual = include_str!("../../docs/formats.md");
        for (_, extension) in extensions().filter(|(format, _)| format.kind() != FileKind::Scene) {
            assert!(manual.contains(&format!("`.{extension}`")), "docs/formats.md lacks .{extension}");
        }
    }

    #[test]
    fn messages_list_the_formats() {
        let (all, models) = (format_names(), not_a_model().to_string());
        for format in FORMATS {
            assert!(format.names.iter().all(|name| all.contains(name)), "{all}");
            assert_eq!(models.contains(format.name()), format.kind() == FileKind::Model, "{models}");
        }
        assert_eq!(list(FORMATS[1..2].iter(), "or"), "OBJ");
        assert_eq!(list(FORMATS[1..4].iter(), "or"), "OBJ, STL or PLY");
    }

    #[test]
    fn a_header_outweighs_a_models_extension_and_rows_of_numbers_do_not() {
        let name = |bytes: &str, path| detect_model(bytes.as_bytes(), Path::new(path)).unwrap().name();
        assert_eq!(name("ply\nformat ascii 1.0\n", "a.obj"), "PLY");
        assert_eq!(name("1 2 3\n4 5 6\n7 8 9\n", "a.off"), "OFF");
        assert_eq!(name("1 2 3\n4 5 6\n7 8 9\n", "a.txt"), "XYZ");
        assert_eq!(name("1 2 3\n4 5 6\n7 8 9\n", "a.svg"), "XYZ");
    }
}
