//! One font, with the names and the style by which text asks for it.

use std::sync::{Arc, OnceLock};

use skrifa::attribute::Style;
use skrifa::raw::TableProvider;
use skrifa::string::StringId;
use skrifa::{FontRef, MetadataProvider};

use super::patch::{Role, patched};
use crate::scene::text::Font;

pub(super) struct Face {
    pub font: Font,
    /// In lower case. The first is that of its family.
    names: Vec<String>,
    pub weight: u16,
    pub is_italic: bool,
    role: Role,
    file: OnceLock<Arc<Vec<u8>>>,
}

impl Face {
    pub fn new(font: Font, family: &str, weight: u16, is_italic: bool) -> Self {
        Self { font, names: vec![family.to_lowercase()], weight, is_italic, role: Role::Itself, file: OnceLock::new() }
    }

    /// As the font describes itself. Illustrator asks for a font by its PostScript name.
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

    pub fn in_role(self, role: Role) -> Self {
        Self { role, ..self }
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.names.iter().any(|own| own == name)
    }

    pub fn is_kin_of(&self, other: &Self) -> bool {
        self.names.first() == other.names.first()
    }

    /// The font as usvg is to read it.
    pub fn file(&self) -> Arc<Vec<u8>> {
        Arc::clone(self.file.get_or_init(|| Arc::new(patched(&self.font, self.role))))
    }
}

/// The lines and curves in the most intricate of its glyphs.
pub(super) fn largest_glyph(font: &Font) -> u64 {
    let count =
        FontRef::from_index(font.file(), 0).ok().and_then(|tables| tables.maxp().ok()).map_or(0, |it| it.num_glyphs());
    (0..count).map(|id| font.segments_of(id.into())).max().unwrap_or(0) as u64
}
