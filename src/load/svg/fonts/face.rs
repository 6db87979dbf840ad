//! One font, with the names and the style by which text asks for it.

use std::sync::{Arc, OnceLock};

use skrifa::attribute::Style;
use skrifa::raw::TableProvider;
use skrifa::string::StringId;
use skrifa::{FontRef, MetadataProvider, Tag};

use crate::scene::text::Font;

pub(super) struct Face {
    pub font: Font,
    /// In lower case. The first is that of its family.
    names: Vec<String>,
    pub weight: u16,
    pub is_italic: bool,
    scale: f32,
    file: OnceLock<Arc<Vec<u8>>>,
}

impl Face {
    pub fn new(font: Font, family: &str, weight: u16, is_italic: bool) -> Self {
        Self { font, names: vec![family.to_lowercase()], weight, is_italic, scale: 1.0, file: OnceLock::new() }
    }

    /// As the font describes itself. Illustrator asks for a font by its PostScript name.
    pub fn of(font: Font) -> Self {
        const NAMES: [StringId; 4] =
            [StringId::TYPOGRAPHIC_FAMILY_NAME, StringId::FAMILY_NAME, StringId::FULL_NAME, StringId::POSTSCRIPT_NAME];
        let mut face = Self::new(font.clone(), "", 400, false);
        if let Ok(tables) = FontRef::from_index(font.file(), 0) {
            let names = NAMES.into_iter().flat_map(|id| tables.localized_strings(id).english_or_first());
            face.names = names.map(|name| name.to_string().to_lowercase()).collect();
            face.weight = tables.attributes().weight.value() as u16;
            face.is_italic = tables.attributes().style != Style::Normal;
        }
        face
    }

    /// With letters of this share of their size.
    pub fn scaled(self, scale: f32) -> Self {
        Self { scale, ..self }
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.names.iter().any(|own| own == name)
    }

    pub fn is_kin_of(&self, other: &Self) -> bool {
        self.names.first() == other.names.first()
    }

    /// The font as usvg is to read it: with its em changed for the scale, and with outlines alone.
    ///
    /// Glyphs in colour are drawings and images of their own, which none of our limits would hold.
    pub fn file(&self) -> Arc<Vec<u8>> {
        const IN_COLOR: [Tag; 4] = [Tag::new(b"SVG "), Tag::new(b"COLR"), Tag::new(b"CBDT"), Tag::new(b"sbix")];
        const EM_IN_HEAD: usize = 18;
        const LENGTH_IN_RECORD: usize = 12;

        let make = || {
            let (own, mut file) = (self.font.file(), self.font.file().to_vec());
            let Ok(tables) = FontRef::from_index(own, 0) else { return file };
            for record in tables.table_directory.table_records() {
                if IN_COLOR.contains(&record.tag()) {
                    let start = std::ptr::from_ref(record).addr() - own.as_ptr().addr() + LENGTH_IN_RECORD;
                    file[start..start + 4].fill(0);
                } else if record.tag() == Tag::new(b"head") && self.scale != 1.0 {
                    let em = (self.font.em() as f32 / self.scale).round() as u16;
                    file[record.offset() as usize + EM_IN_HEAD..][..2].copy_from_slice(&em.to_be_bytes());
                }
            }
            file
        };
        Arc::clone(self.file.get_or_init(|| Arc::new(make())))
    }
}

/// The lines and curves in the most intricate of its glyphs.
pub(super) fn largest_glyph(font: &Font) -> u64 {
    let count = FontRef::from_index(font.file(), 0).ok().and_then(|tables| tables.maxp().ok()).map_or(0, |it| it.num_glyphs());
    (0..count).map(|id| font.segments_of(id.into())).max().unwrap_or(0) as u64
}
