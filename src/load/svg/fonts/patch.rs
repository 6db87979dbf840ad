//! Small changes to a copy of a font, which steer usvg where it has no option.

use skrifa::raw::TableProvider;
use skrifa::{FontRef, MetadataProvider, Tag};

use crate::scene::text::{EmbeddedFace, Font};

/// The use that a font is put to, which decides how it is patched.
#[derive(Clone, Copy)]
pub(super) enum FontRole {
    Original,
    /// A font made from a `<font>` element. If it has a `<missing-glyph>`, that stands for the letters that it lacks.
    Svg {
        has_missing_glyph: bool,
    },
    /// A substitute for another font, with its letters scaled by this factor.
    Substitute(f32),
    /// A font used only for symbols that Noto Sans lacks. usvg would set a whole label in a font that has all its
    /// letters.
    Symbols,
}

/// The tables of colour glyphs. These are drawings and images of their own, which none of our limits would cover.
const COLOR_TABLES: [Tag; 4] = [Tag::new(b"SVG "), Tag::new(b"COLR"), Tag::new(b"CBDT"), Tag::new(b"sbix")];

/// The byte offset of the units per em in `head`. `OFFSET` and `LENGTH` are byte offsets in a table record.
const EM: usize = 18;
const OFFSET: usize = 8;
const LENGTH: usize = 12;

pub(super) fn patched(font: &Font, role: FontRole) -> Vec<u8> {
    let (own, mut file) = (font.file(), font.file().to_vec());
    let Ok(tables) = FontRef::from_index(own, 0) else { return file };
    let mut set = |at: usize, bytes: &[u8]| file[at..at + bytes.len()].copy_from_slice(bytes);
    let mut appended = Vec::new();
    for record in tables.table_directory.table_records() {
        match (&record.tag().to_be_bytes(), role) {
            _ if COLOR_TABLES.contains(&record.tag()) => set(offset_in(own, record) + LENGTH, &[0; 4]),
            (b"head", FontRole::Substitute(scale)) => {
                set(record.offset() as usize + EM, &((font.em() as f32 / scale).round() as u16).to_be_bytes());
            }
            (b"cmap", FontRole::Symbols) => {
                appended = symbol_cmap(&tables);
                set(offset_in(own, record) + OFFSET, &(own.len() as u32).to_be_bytes());
                set(offset_in(own, record) + LENGTH, &(appended.len() as u32).to_be_bytes());
            }
            _ => {}
        }
    }
    // Ligatures are turned off: usvg takes a symbol from another font only if both give the label as many glyphs.
    if let (FontRole::Substitute(_) | FontRole::Symbols, Ok(features)) =
        (role, tables.gsub().and_then(|table| table.feature_list()))
    {
        for record in features.feature_records().iter().filter(|record| record.feature_tag() == Tag::new(b"liga")) {
            set(offset_in(own, record), b"ligb");
        }
    }
    file.append(&mut appended);
    file
}

fn offset_in<T>(file: &[u8], record: &T) -> usize {
    std::ptr::from_ref(record).addr() - file.as_ptr().addr()
}

/// A `cmap` table of the symbols that Noto Sans lacks.
fn symbol_cmap(tables: &FontRef) -> Vec<u8> {
    let sans = FontRef::from_index(Font::sans_in(EmbeddedFace::Regular).file(), 0).map(|sans| sans.charmap());
    let is_symbol = |letter: u32| sans.as_ref().is_ok_and(|sans| sans.map(letter).is_none());
    let symbols = tables.charmap().mappings().filter(|&(letter, _)| is_symbol(letter));
    cmap(symbols.map(|(letter, glyph)| (letter, glyph.to_u32())).collect())
}

/// A `cmap` table with one subtable of format 12, from letters in rising order and their glyphs.
pub(super) fn cmap(mappings: Vec<(u32, u32)>) -> Vec<u8> {
    let count = mappings.len() as u32;
    let header = [1, 3 << 16 | 0xa, 12, 12 << 16, 16 + 12 * count, 0, count];
    let groups = mappings.into_iter().flat_map(|(letter, glyph)| [letter, letter, glyph]);
    header.into_iter().chain(groups).flat_map(u32::to_be_bytes).collect()
}
