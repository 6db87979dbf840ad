//! One of the two files, loaded.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use super::DiffArgs;
use super::picture::Picture;
use crate::base::error::{Error, Result};
use crate::base::printable::printable_path;
use crate::cli::input;
use crate::cli::output;
use crate::load::{self, FileKind, FileReader, FileSource, LoadedScene};
use crate::scene::color_scale::ColorBy;
use crate::snapshot::{BufferSnapshot, Snapshot};
use crate::viewer::Input;

pub(super) struct Operand {
    /// The name in reports, which is printable.
    pub name: String,
    pub content: Content,
    warnings: Vec<Error>,
    /// Every file that was read or looked for.
    pub used: Vec<PathBuf>,
}

pub(super) enum Content {
    /// The null device, which git gives for the other side of a file that was added or deleted.
    Nothing,
    Picture(Picture),
    Snapshot(Snapshot),
    /// Whatever is drawn: a scene file, a model, a drawing, a shader or a table.
    Scene(Box<LoadedScene>),
}

/// Opens a file or a stream. The null device gives `None`.
pub(super) fn open(path: &Path) -> Result<Option<Input>> {
    let is_null = path == "/dev/null" || cfg!(windows) && path.as_os_str().eq_ignore_ascii_case("nul");
    (!is_null).then(|| input::open(path)).transpose()
}

/// The names of the two inputs, which differ.
pub(super) fn names(inputs: &[Option<Input>; 2], original: Option<&Path>) -> [String; 2] {
    let paths = inputs.each_ref().map(|input| input.as_ref().map_or(Path::new("nothing"), Input::path));
    match original.or((paths[0] == paths[1]).then_some(paths[0])) {
        Some(path) => ["a", "b"].map(|side| format!("{side}/{}", printable_path(path))),
        None => paths.map(printable_path),
    }
}

impl Operand {
    pub fn load(input: Option<&Input>, name: &str, args: &DiffArgs, file_source: &FileSource) -> Result<Self> {
        let mut files = FileReader { file_source: file_source.clone(), ..FileReader::default() };
        let content = match (input, &args.original) {
            (None, _) => Content::Nothing,
            (Some(input), Some(original)) => {
                let bytes = bytes_of(input, &mut files)?.into_owned();
                Content::read(&Input::Bytes { name: original.clone(), bytes }, args, &mut files)?
            }
            (Some(input), None) => Content::read(input, args, &mut files)?,
        };
        Ok(Self { name: name.into(), content, warnings: files.warnings, used: files.used })
    }

    /// Loads plain text as a screen. `None` if the input is of another kind.
    pub fn load_text(input: &Input, name: &str, args: &DiffArgs, file_source: &FileSource) -> Option<Self> {
        let mut files = FileReader { file_source: file_source.clone(), ..FileReader::default() };
        let is_known = load::is_viewable(input.path()) || load::is_picture(input.path()) || input.is_snapshot();
        let is_text = |bytes: &Cow<[u8]>| !is_known && !bytes.contains(&0) && str::from_utf8(bytes).is_ok();
        let bytes = bytes_of(input, &mut files).ok().filter(is_text)?.into_owned();
        let content =
            Content::read(&Input::Bytes { name: input.path().with_extension("ans"), bytes }, args, &mut files);
        Some(Self { name: name.into(), content: content.ok()?, warnings: files.warnings, used: files.used })
    }

    /// The cells of a screen, or of the snapshot of one.
    pub fn cells(&self) -> Option<&BufferSnapshot> {
        match &self.content {
            Content::Snapshot(snapshot) => snapshot.cells(),
            Content::Scene(loaded) => loaded.cells().map(|cells| &**cells),
            _ => None,
        }
    }

    pub fn print_warnings(&self) {
        self.warnings.iter().for_each(|warning| output::warning(warning));
    }
}

impl Content {
    fn read(input: &Input, args: &DiffArgs, files: &mut FileReader) -> Result<Self> {
        let path = input.path();
        // A picture that is only compared needs no scene, whose mipmaps would take longer than all the rest.
        if load::is_picture(path) || matches!(input, Input::Bytes { bytes, .. } if load::holds_picture(bytes, path)) {
            let pixels = load::read_pixels(&bytes_of(input, files)?, path, files);
            return Ok(Self::Picture(Picture::new(pixels.map_err(|error| error.in_file(path))?)));
        }
        if input.is_snapshot() {
            return Snapshot::from_bytes(&bytes_of(input, files)?, path).map(Self::Snapshot);
        }
        let mut loader = args.frame_args.loader();
        loader.set_file_source(files.file_source.clone());
        // Without a property, the colour scale is that of the distance between two models.
        if load::is_model(path) && loader.scene_options.color_by.property.is_none() {
            loader.scene_options.color_by = ColorBy::default();
        }
        let mut loaded = input.load(&mut loader)?;
        files.used.extend_from_slice(loader.used());
        files.warnings.append(&mut loaded.scene.warnings);
        let image = loaded.scene.objects.first().and_then(|object| object.image_instance());
        if let Some(it) = image.filter(|_| loaded.kind == FileKind::Image) {
            return Ok(Self::Picture(Picture::new(load::PicturePixels::Values(it.image.clone()))));
        }
        loaded.scene.antialias = args.frame_args.aa.or(loaded.scene.antialias);
        Ok(Self::Scene(Box::new(loaded)))
    }
}

pub(super) fn bytes_of<'a>(input: &'a Input, files: &mut FileReader) -> Result<Cow<'a, [u8]>> {
    match input {
        Input::Bytes { bytes, .. } => Ok(bytes.into()),
        _ => files.read(input.path()).map(Cow::Owned).map_err(|error| error.in_file(input.path())),
    }
}
