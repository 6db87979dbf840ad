//! Font files: their kerning, and what damage does to them.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use rastr::{Font, Object, Scene, Text, View};
use skrifa::{FontRef, MetadataProvider, Tag};

use super::extent;
use crate::support::Folder;

fn noto() -> FontRef<'static> {
    FontRef::new(oxifont_bundled::NOTO_SANS_REGULAR).unwrap()
}

/// Noto Sans, with tables of these names in the place of its own. An empty one is left out.
fn rebuilt(changes: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    let tags = noto().table_directory.table_records().iter().map(skrifa::raw::TableRecord::tag);
    let own = tags.map(|tag| (tag, noto().table_data(tag).unwrap().as_bytes()));
    let mut tables: std::collections::BTreeMap<Tag, &[u8]> = own.collect();
    tables.extend(changes.iter().map(|&(tag, bytes)| (Tag::new(tag), bytes)));
    tables.retain(|_, bytes| !bytes.is_empty());
    let (mut file, mut offset) = (vec![0, 1, 0, 0, 0, tables.len() as u8, 0, 0, 0, 0, 0, 0], 12 + 16 * tables.len());
    for (tag, bytes) in &tables {
        file.extend(
            [tag.to_be_bytes(), [0; 4], (offset as u32).to_be_bytes(), (bytes.len() as u32).to_be_bytes()].concat(),
        );
        offset += bytes.len();
    }
    file.extend(tables.into_values().flatten());
    file
}

/// The x at which the ink ends, in the font's 1,000 units to the em.
fn right_end(letters: &str, font: &Font) -> i32 {
    let object = Object::text([0, 0], Text::new(letters).font(font.clone()).size(1000)).scale([1.0, 0.02, 1.0]);
    extent(&Scene::new().antialias(1).object(object).render(&View::new(1500, 32)).unwrap())[0][1]
}

#[test]
fn pairs_are_kerned_as_harfbuzz_kerns_them() {
    let unkerned = Font::from_bytes(rebuilt(&[(b"GPOS", &[])])).unwrap();
    for (pair, kerning) in [("AV", -40), ("To", -70), ("HH", 0), ("F?", 20), ("P.", -130)] {
        assert_eq!(right_end(pair, &Font::sans()) - right_end(pair, &unkerned), kerning, "{pair}");
    }
}

#[test]
fn an_older_font_is_kerned_by_its_kern_table() {
    let [h, i] = ['H', 'I'].map(|letter| noto().charmap().map(letter).unwrap().to_u32() as i16);
    let kern = [0, 1, 0, 20, 1, 1, 6, 0, 0, h, i, -99].map(i16::to_be_bytes).concat();
    let font = Font::from_bytes(rebuilt(&[(b"GPOS", &[]), (b"kern", &kern)])).unwrap();
    let moved = ["HI", "IH"].map(|pair| right_end(pair, &font) - right_end(pair, &Font::sans()));
    assert_eq!(moved, [-99, 0]);
}

#[test]
fn a_font_whose_glyphs_cannot_be_read_draws_boxes() {
    let font = Font::from_bytes(rebuilt(&[(b"glyf", &[0x7f; 12])])).unwrap();
    assert!(!font.has('a'));
    assert_eq!(right_end("a", &font), 499);
}

#[test]
fn a_font_is_found_beside_its_scene() {
    let scene = |font: &str| format!("canvas.pixels = [40, 20]\n[[text]]\ntext = 'Wave'\nat = [2, 4]\nfont = '{font}'");
    let folder = Folder::with(&[("in/file.toml", &scene("own.ttf")), ("sans.toml", &scene("Sans"))]);
    let picture = |name: &str| folder.rastr(&format!("render {name} --format ppm")).succeeds().bytes;
    for (bytes, is_sans) in [(oxifont_bundled::NOTO_SANS_REGULAR, true), (oxifont_bundled::NOTO_SANS_BOLD, false)] {
        std::fs::write(folder.path("in/own.ttf"), bytes).unwrap();
        assert_eq!(picture("in/file.toml") == picture("sans.toml"), is_sans);
    }
}

proptest! {
    #![proptest_config(Config { cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_damaged_font_is_refused_or_drawn(
        tag in prop::sample::select(&[b"GPOS", b"cmap", b"glyf", b"head", b"hhea", b"hmtx", b"loca", b"maxp"][..]),
        reach in prop::sample::select(&[64, 1024, 8192][..]),
        damage in prop::collection::vec((0..8192usize, prop_oneof![Just(0), Just(255), any::<u8>()]), 1..60),
    ) {
        let mut table = noto().table_data(Tag::new(tag)).unwrap().as_bytes().to_vec();
        let reach = table.len().min(reach);
        for (place, byte) in damage {
            table[place % reach] = byte;
        }
        match Font::from_bytes(rebuilt(&[(tag, &table)])) {
            Ok(font) => {
                let object = Object::text([1, 9], Text::new("!#$%&AVTo0123é日").font(font));
                prop_assert!(Scene::new().object(object).render(&View::new(120, 24)).is_ok());
            }
            Err(error) => prop_assert!(error.message().contains("font"), "{error}"),
        }
    }
}
