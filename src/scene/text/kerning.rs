//! How much closer a font sets certain pairs of glyphs: by the pair lookups of `GPOS`, or else by the older `kern` table.

use std::collections::BTreeSet;

use skrifa::raw::tables::gpos::{Gpos, PairPos, PositionSubtables};
use skrifa::raw::tables::kern::SubtableKind;
use skrifa::raw::types::BigEndian;
use skrifa::raw::{FontData, FontRead, TableProvider, TopLevelTable};
use skrifa::{FontRef, GlyphId, Tag};

/// The limit on kerning tables. Each pair searches them all, so further ones are ignored.
const MAX_TABLES: usize = 256;

pub(super) struct Kerning {
    /// The offsets in `GPOS` of each lookup's pair tables.
    lookups: Vec<Vec<usize>>,
}

impl Kerning {
    pub fn of(font: &FontRef) -> Self {
        Self { lookups: font.gpos().ok().and_then(|gpos| pair_lookups(&gpos)).unwrap_or_default() }
    }

    /// The kerning of a pair, in the font's units. What cannot be read counts as 0.
    pub fn between(&self, font: &FontRef, pair: [GlyphId; 2]) -> i32 {
        let Some(gpos) = font.table_data(Gpos::TAG).filter(|_| !self.lookups.is_empty()) else {
            return in_kern_table(font, pair).unwrap_or(0);
        };
        let in_lookup = |starts: &Vec<usize>| starts.iter().find_map(|&start| in_pairs(gpos.split_off(start)?, pair));
        self.lookups.iter().filter_map(in_lookup).map(i32::from).sum()
    }
}

/// The offsets of the pair tables in each lookup of the `kern` feature, for the Latin script.
fn pair_lookups(gpos: &Gpos) -> Option<Vec<Vec<usize>>> {
    let (scripts, features, lookups) = (gpos.script_list().ok()?, gpos.feature_list().ok()?, gpos.lookup_list().ok()?);
    let script = scripts.select(&[Tag::new(b"latn")])?;
    let language = scripts.get(script.index).ok()?.default_lang_sys()?.ok()?;
    let kern = language
        .feature_indices()
        .iter()
        .filter_map(|index| features.get(index.get()).ok())
        .find(|it| it.tag == *b"kern")?;
    let indices: BTreeSet<u16> = kern.lookup_list_indices().iter().map(BigEndian::get).collect();
    let (length, mut room) = (gpos.offset_data().len(), MAX_TABLES);
    let starts = |index: u16| {
        let PositionSubtables::Pair(tables) = lookups.lookups().get(index.into()).ok()?.subtables().ok()? else {
            return None;
        };
        let starts: Vec<usize> =
            tables.iter().take(room).flatten().map(|table| length - table.offset_data().len()).collect();
        room -= room.min(tables.len());
        Some(starts).filter(|starts| !starts.is_empty())
    };
    Some(indices.into_iter().filter_map(starts).collect())
}

/// The kerning of a pair in one table. `None` leaves the pair to the lookup's next table.
fn in_pairs(table: FontData, [left, right]: [GlyphId; 2]) -> Option<i16> {
    let advance = match PairPos::read(table).ok()? {
        PairPos::Format1(table) => {
            let seconds = table.pair_sets().get(table.coverage().ok()?.get(left)? as usize).ok()?;
            seconds.find_pair_value_record(right.try_into().ok()?)?.value_record1().x_advance()
        }
        PairPos::Format2(table) => {
            table.coverage().ok()?.get(left)?;
            let (first, second) = (table.class_def1().ok()?.get(left), table.class_def2().ok()?.get(right));
            table.value_record_refs(first.try_into().ok()?, second.try_into().ok()?)?[0].x_advance()
        }
        _ => return None,
    };
    Some(advance.unwrap_or(0))
}

fn in_kern_table(font: &FontRef, [left, right]: [GlyphId; 2]) -> Option<i32> {
    let tables = font.kern().ok()?.subtables().take(MAX_TABLES).flatten();
    tables.filter(|table| table.is_horizontal() && !table.is_cross_stream()).find_map(|table| match table.kind() {
        Ok(SubtableKind::Format0(pairs)) => pairs.kerning(left, right),
        _ => None,
    })
}
