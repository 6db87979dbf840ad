//! Small changes to a copy of a font, which steer usvg where it has no option.

use skrifa::raw::TableProvider;
use skrifa::{FontRef, MetadataProvider, Tag};

use crate::scene::text::{Font, Style};

#[derive(Clone, Copy)]
pub(super) enum Role {
    Itself,
    /// With letters of this share of their size.
    StandIn(f32),
    /// Only for the signs that Noto Sans lacks. usvg would set a whole label in a font that has all its letters.
    Signs,
}

/// Glyphs in colour are drawings and images of their own, which none of our limits would hold.
const IN_COLOR: [Tag; 4] = [Tag::new(b"SVG "), Tag::new(b"COLR"), Tag::new(b"CBDT"), Tag::new(b"sbix")];

/// In bytes, from the start of the table `head` and of a table's record.
const EM: usize = 18;
const OFFSET: usize = 8;
const LENGTH: usize = 12;

pub(super) fn patched(font: &Font, role: Role) -> Vec<u8> {
    let (own, mut file) = (font.file(), font.file().to_vec());
    let Ok(tables) = FontRef::from_index(own, 0) else { return file };
    let mut set = |place: usize, bytes: &[u8]| file[place..place + bytes.len()].copy_from_slice(bytes);
    let mut appended = Vec::new();
    for record in tables.table_directory.table_records() {
        match (&record.tag().to_be_bytes(), role) {
            _ if IN_COLOR.contains(&record.tag()) => set(place_in(own, record) + LENGTH, &[0; 4]),
            (b"head", Role::StandIn(scale)) => {
                set(record.offset() as usize + EM, &((font.em() as f32 / scale).round() as u16).to_be_bytes());
            }
            (b"cmap", Role::Signs) => {
                appended = table_of_signs(&tables);
                set(place_in(own, record) + OFFSET, &(own.len() as u32).to_be_bytes());
                set(place_in(own, record) + LENGTH, &(appended.len() as u32).to_be_bytes());
            }
            _ => {}
        }
    }
    // usvg takes a sign from another font only where both make as many glyphs of the label, so there are no ligatures.
    if let (Role::StandIn(_) | Role::Signs, Ok(features)) = (role, tables.gsub().and_then(|table| table.feature_list()))
    {
        for record in features.feature_records().iter().filter(|record| record.feature_tag() == Tag::new(b"liga")) {
            set(place_in(own, record), b"ligb");
        }
    }
    file.append(&mut appended);
    file
}

fn place_in<T>(file: &[u8], record: &T) -> usize {
    std::ptr::from_ref(record).addr() - file.as_ptr().addr()
}

/// A `cmap` with one subtable, of format 12.
fn table_of_signs(tables: &FontRef) -> Vec<u8> {
    let sans = FontRef::from_index(Font::sans_in(Style::Regular).file(), 0).map(|sans| sans.charmap());
    let is_sign = |letter: u32| sans.as_ref().is_ok_and(|sans| sans.map(letter).is_none());
    let signs: Vec<_> = tables.charmap().mappings().filter(|&(letter, _)| is_sign(letter)).collect();
    let count = signs.len() as u32;
    let header = [1, 3 << 16 | 0xa, 12, 12 << 16, 16 + 12 * count, 0, count];
    let groups = signs.into_iter().flat_map(|(letter, glyph)| [letter, letter, glyph.to_u32()]);
    header.into_iter().chain(groups).flat_map(u32::to_be_bytes).collect()
}
