//! Drawings for scenes that are built in Rust.

use std::path::Path;
use std::sync::Arc;

use crate::base::error::{Error, Result};
use crate::load::files::FileReader;
use crate::scene::Object;
use crate::scene::drawing::Drawing;
use crate::scene::text::Font;

/// An SVG drawing, for [`Object::svg`]. A clone shares its outlines.
///
/// ```
/// use rastr::{Object, Scene, Svg, View};
///
/// let svg = Svg::from_bytes(b"<svg viewBox='0 0 2 2'><rect width='1' height='2' fill='red'/></svg>", &[])?;
/// let frame = Scene::new().object(Object::svg(&svg)).render(&View::new(2, 2))?;
/// assert_eq!([frame.get(0, 0), frame.get(1, 0)], [Some([255, 0, 0]), Some([0, 0, 0])]);
/// # Ok::<(), rastr::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Svg {
    drawing: Arc<Drawing>,
    warnings: Vec<Error>,
}

impl Svg {
    /// Reads an SVG file. Its text may be set in `fonts`, as well as in its own fonts and Noto Sans.
    ///
    /// # Errors
    /// If the file is unreadable, malformed or beyond a limit.
    pub fn load(path: impl AsRef<Path>, fonts: &[Font]) -> Result<Self> {
        Self::read(&FileReader::default().read(path.as_ref())?, path.as_ref(), fonts)
    }

    /// Reads SVG from memory, like [`Self::load`]. Links to images are relative to the current folder.
    ///
    /// # Errors
    /// If the bytes are malformed or beyond a limit.
    pub fn from_bytes(bytes: &[u8], fonts: &[Font]) -> Result<Self> {
        Self::read(bytes, Path::new("<svg>"), fonts)
    }

    /// Warnings about the parts of the file that are left out or drawn differently.
    #[must_use]
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }

    fn read(bytes: &[u8], path: &Path, fonts: &[Font]) -> Result<Self> {
        if fonts.iter().any(Font::is_bitmap) {
            return Err(Error::invalid("a drawing's text cannot be set in the pixel font"));
        }
        let mut files = FileReader::default();
        let drawing = Arc::new(super::read(bytes, path, fonts, &mut files)?);
        Ok(Self { drawing, warnings: files.warnings })
    }
}

impl Object {
    /// A drawing, fitted to the canvas and centred. It scales and turns about its own middle.
    pub fn svg(svg: &Svg) -> Self {
        Self::drawing(Arc::clone(&svg.drawing))
    }
}
