//! The fonts, behind one type.

use std::fmt;
#[cfg(feature = "text")]
use std::sync::{Arc, LazyLock};

use super::glyph::Glyph;
#[cfg(feature = "text")]
use super::opentype::OpenType;
use super::pixel;
#[cfg(feature = "text")]
use crate::base::error::Result;

/// The shapes of letters. Clones share them.
///
/// The default is [`Font::pixel`].
///
/// ```
/// use rastr::{Font, Text};
///
/// let angle = Text::new("θ = 45°").font(Font::pixel());
/// ```
#[derive(Clone)]
pub struct Font {
    face: Face,
    /// Whether a terminal writes the text itself, where it can.
    is_terminal: bool,
}

#[derive(Clone)]
enum Face {
    Pixel,
    #[cfg(feature = "text")]
    OpenType(Arc<OpenType>),
}

/// The embedded faces of Noto Sans.
#[cfg(feature = "text")]
#[derive(Clone, Copy)]
pub(crate) enum EmbeddedFace {
    Regular,
    Bold,
    /// The italic face. It and `Mono` are variable fonts, so a drawing's text can have them in any weight.
    Italic,
    Mono,
    /// The first edition of Noto Sans, for the arrows and mathematical signs that the second left to other fonts.
    Signs,
}

#[cfg(feature = "text")]
impl Font {
    /// Noto Sans, which is embedded under the SIL Open Font License.
    #[must_use]
    pub fn sans() -> Self {
        Self::sans_in(EmbeddedFace::Regular).clone()
    }

    /// The font in a TTF, OTF, WOFF or WOFF2 file. Of a collection it is the first, and of a variable font the default style.
    ///
    /// ```no_run
    /// let serif = rastr::Font::from_bytes(std::fs::read("serif.ttf")?)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the bytes are not such a font, or it has no outlines.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Result<Self> {
        OpenType::read(bytes.into().into()).map(Self::of)
    }

    pub(crate) fn sans_in(style: EmbeddedFace) -> &'static Self {
        fn read(bytes: &'static [u8]) -> OpenType {
            OpenType::read(bytes.into()).expect("the embedded font is sound")
        }
        fn with_signs(bytes: &'static [u8]) -> Font {
            Font::of(read(bytes).with_fallback(read(notosans::REGULAR_TTF)))
        }
        static REGULAR: LazyLock<Font> = LazyLock::new(|| with_signs(oxifont_bundled::NOTO_SANS_REGULAR));
        static BOLD: LazyLock<Font> = LazyLock::new(|| with_signs(oxifont_bundled::NOTO_SANS_BOLD));
        static ITALIC: LazyLock<Font> = LazyLock::new(|| Font::of(read(oxifont_bundled::NOTO_SANS_ITALIC)));
        static MONO: LazyLock<Font> = LazyLock::new(|| Font::of(read(oxifont_bundled::NOTO_SANS_MONO_REGULAR)));
        static SIGNS: LazyLock<Font> = LazyLock::new(|| Font::of(read(notosans::REGULAR_TTF)));
        match style {
            EmbeddedFace::Regular => &REGULAR,
            EmbeddedFace::Bold => &BOLD,
            EmbeddedFace::Italic => &ITALIC,
            EmbeddedFace::Mono => &MONO,
            EmbeddedFace::Signs => &SIGNS,
        }
    }

    /// The bytes of the font's TTF or OTF file. The bitmap font has none.
    pub(crate) fn file(&self) -> &[u8] {
        if let Face::OpenType(face) = &self.face { &face.bytes } else { &[] }
    }

    /// Whether the font's own file has a glyph for `letter`, not counting its fallback.
    pub(crate) fn file_has(&self, letter: char) -> bool {
        matches!(&self.face, Face::OpenType(face) if face.own_glyph(letter).is_some())
    }

    /// The number of lines and curves in the glyph with this id. One that cannot be read counts as the limit.
    pub(crate) fn segments_of(&self, id: u32) -> usize {
        let Face::OpenType(face) = &self.face else { return 0 };
        face.glyph_by_id(id.into()).map_or(crate::base::limits::GLYPH_SEGMENTS, |glyph| glyph.segments.len())
    }

    fn of(face: OpenType) -> Self {
        Self { face: Face::OpenType(Arc::new(face)), is_terminal: false }
    }
}

impl Font {
    /// A bitmap font that snaps to whole pixels. Its em is 8 dots, and its capitals are 5 high.
    #[must_use]
    pub fn pixel() -> Self {
        Self { face: Face::Pixel, is_terminal: false }
    }

    /// The terminal's own characters, in a [view for cells](crate::View::for_cells). Elsewhere it is the sans font, or
    /// without the `text` feature the bitmap font.
    #[must_use]
    pub fn terminal() -> Self {
        #[cfg(feature = "text")]
        let drawn = Self::sans();
        #[cfg(not(feature = "text"))]
        let drawn = Self::pixel();
        Self { is_terminal: true, ..drawn }
    }

    pub(crate) fn is_terminal(&self) -> bool {
        self.is_terminal
    }

    /// Whether it has a glyph for this letter. One that it lacks is drawn as a box.
    #[must_use]
    pub fn has(&self, letter: char) -> bool {
        self.own_glyph(letter).is_some()
    }

    pub(crate) fn is_bitmap(&self) -> bool {
        matches!(self.face, Face::Pixel)
    }

    /// The em size in the font's own units, which all its lengths are in.
    pub(crate) fn em(&self) -> f64 {
        match &self.face {
            Face::Pixel => pixel::EM,
            #[cfg(feature = "text")]
            Face::OpenType(face) => face.em,
        }
    }

    /// The letter's glyph, or else a box.
    pub(crate) fn glyph(&self, letter: char) -> &Glyph {
        self.own_glyph(letter).unwrap_or_else(|| match &self.face {
            Face::Pixel => pixel::missing(),
            #[cfg(feature = "text")]
            Face::OpenType(face) => face.missing(),
        })
    }

    /// The adjustment to the first glyph's advance when the second follows it.
    pub(crate) fn kerning(&self, pair: [&Glyph; 2]) -> f64 {
        match (&self.face, pair) {
            (Face::Pixel, _) => pixel::GAP,
            #[cfg(feature = "text")]
            (Face::OpenType(face), pair) => face.kerning(pair),
        }
    }

    fn own_glyph(&self, letter: char) -> Option<&Glyph> {
        let letter = if matches!(letter, '\t' | '\u{a0}') { ' ' } else { letter };
        match &self.face {
            Face::Pixel => pixel::glyph(letter),
            #[cfg(feature = "text")]
            Face::OpenType(face) => face.glyph(letter),
        }
    }
}

/// The default is the bitmap font, which every set of features has, so that a picture does not depend on them.
impl Default for Font {
    fn default() -> Self {
        Self::pixel()
    }
}

impl fmt::Debug for Font {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.is_bitmap() { "Font(pixel)" } else { "Font(outlines)" })
    }
}
