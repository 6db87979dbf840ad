//! One font, with the names and the style by which text asks for it.

use std::sync::{Arc, OnceLock};

use skrifa::attribute::Style;
use skrifa::raw::TableProvider;
use skrifa::string::StringId;
use skrifa::{FontRef, MetadataProvider};

use super::patch::{FontRole, patched};
use crate::scene::text::Font;

pub(super) struct LoadedFace {
    pub font: Font,
    /// The font's names, in lower case. The first is the family name.
    names: Vec<String>,
    pub weight: u16,
    pub is_italic: bool,
    pub role: FontRole,
    file: OnceLock<Arc<Vec<u8>>>,
}

impl LoadedFace {
    pub fn new(font: Font, family: &str, weight: u16, is_italic: bool) -> Self {
        Self {
            font,
            names: vec![family.to_lowercase()],
            weight,
            is_italic,
            role: FontRole::Original,
            file: OnceLock::new(),
        }
    }

    /// A face with the names and style that the font file gives. Illustrator asks for a font by its PostScript name.
    pub fn of(font: &Font) -> Self {
        const NAMES: [StringId; 4] =
            [StringId::TYPOGRAPHIC_FAMILY_NAME, StringId::FAMILY_NAME, StringId::FULL_NAME, StringId::POSTSCRIPT_NAME];
        let mut face = Self::new(font.clone(), "", 400, false);
        if let Ok(tables) = FontRef::from_index(font.file(), 0) {
            let names = NAMES.into_iter().filter_map(|id| tables.localized_strings(id).english_or_first());
            face.names = names.map(|name| name.to_string().to_lowercase()).collect();
            face.weight = tables.attributes().weight.value() as u16;
            face.is_italic = tables.attributes().style != Style::Normal;
        }
        face
    }

    pub fn with_role(self, role: FontRole) -> Self {
        Self { role, ..self }
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.names.iter().any(|own| own == name)
    }

    pub fn is_same_family(&self, other: &Self) -> bool {
        self.names.first() == other.names.first()
    }

    /// The bytes of the font, patched for usvg.
    pub fn file(&self) -> Arc<Vec<u8>> {
        Arc::clone(self.file.get_or_init(|| Arc::new(patched(&self.font, self.role))))
    }
}

/// The number of lines and curves in the font's most complex glyph.
pub(super) fn largest_glyph(font: &Font) -> u64 {
    let count =
        FontRef::from_index(font.file(), 0).ok().and_then(|tables| tables.maxp().ok()).map_or(0, |it| it.num_glyphs());
    (0..count).map(|id| font.segments_of(id.into())).max().unwrap_or(0) as u64
}
