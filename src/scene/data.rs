//! Tables of data: named columns of numbers, dates or text.

use std::sync::Arc;

/// Columns of one length. Clones share their cells.
#[derive(Clone, Debug, Default)]
pub(crate) struct DataTable {
    pub columns: Vec<Column>,
    pub rows: usize,
}

/// What the cells of a column hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum ColumnKind {
    #[default]
    Number,
    /// Seconds since the start of 1970.
    Date,
    /// Seconds since midnight, or of a duration.
    Time,
    Text,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Column {
    pub name: String,
    pub kind: ColumnKind,
    /// A finite number for each row, or NaN for a gap. It is empty in a column of text.
    pub values: Arc<Vec<f64>>,
    /// The text of each row. It is empty in any other kind of column.
    pub texts: Arc<Texts>,
}

/// Strings that are stored end to end.
#[derive(Clone, Debug, Default)]
pub(crate) struct Texts {
    letters: String,
    ends: Vec<usize>,
}

impl Texts {
    pub fn push(&mut self, text: &str) {
        self.letters.push_str(text);
        self.ends.push(self.letters.len());
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..).map_while(|row| self.get(row))
    }

    pub fn get(&self, row: usize) -> Option<&str> {
        let end = *self.ends.get(row)?;
        Some(&self.letters[row.checked_sub(1).map_or(0, |before| self.ends[before])..end])
    }
}

impl Column {
    /// The name as an expression spells it: `Val. loss (%)` is `val_loss`.
    pub fn identifier(&self) -> String {
        identifier(&self.name)
    }
}

fn identifier(name: &str) -> String {
    let words: Vec<_> = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    words.join("_").to_lowercase()
}

#[cfg(feature = "files")]
impl DataTable {
    /// The column with this name, or else with this identifier, or else with this number, counted from 1.
    pub fn column(&self, name: &str) -> crate::Result<&Column> {
        use crate::base::hints::{nearest, shorten};
        /// The most names that a hint lists.
        const LISTED: usize = 40;

        let wanted = identifier(name);
        let found = (self.columns.iter().find(|column| column.name == name.trim()))
            .or_else(|| self.columns.iter().find(|column| !wanted.is_empty() && column.identifier() == wanted))
            .or_else(|| self.columns.get(name.parse::<usize>().ok()?.checked_sub(1)?));
        found.ok_or_else(|| {
            let names = || self.columns.iter().map(|column| column.name.as_str());
            let meant = nearest(name, names()).map_or(String::new(), |it| format!("did you mean `{}`? ", shorten(it)));
            let list = names().take(LISTED).map(shorten).collect::<Vec<_>>().join(", ");
            let hint = match self.columns.len() {
                0 => "the table has no columns".to_owned(),
                1..=LISTED => format!("{meant}the columns: {list}"),
                all => format!("{meant}the columns: {list} and {} more", all - LISTED),
            };
            crate::Error::invalid(format!("there is no column `{}`", shorten(name))).with_hint(hint)
        })
    }
}
