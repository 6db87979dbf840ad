//! The cells of one column, as they are read.

use std::borrow::Cow;
use std::sync::Arc;

use super::cell::{self, Mark};
use super::date::{self, Moment, Order};
use crate::base::calendar::Date;
use crate::base::error::Error;
use crate::base::hints::shorten;
use crate::base::printable::printable;
use crate::load::text::decode_8_bit;
use crate::scene::data::{Column, ColumnKind};

/// A cell as text that is safe to show.
pub(super) fn text_of(cell: &[u8]) -> Cow<'_, str> {
    match decode_8_bit(cell) {
        text if text.bytes().all(|byte| matches!(byte, b' ' | b'!' | b'#'..=b'~')) => text,
        text => printable(&text.replace("\"\"", "\"").replace("\r\n", " ").replace(['\n', '\r'], " ")).into(),
    }
}

#[derive(Clone)]
pub(super) struct ColumnReader {
    column: Column,
    /// The values since the last [`Self::flush`]. Those before it may be shared with a table that is being drawn.
    fresh: Vec<f64>,
    is_named: bool,
    /// Whether some cell was no gap. Until then the kind is open.
    is_filled: bool,
    decimal: u8,
    /// Whether the table proves its decimal mark.
    knows_decimal: bool,
    /// The order of day and month, once a cell has proved it.
    order: Option<Order>,
    /// The time zone of the first date that has one. Later dates are converted to it.
    zone: Option<f64>,
    /// The first cell that could be read in two ways.
    unclear: Option<String>,
}

impl ColumnReader {
    /// A reader for the column that starts with the cells of `sample`. Most of them decide its kind.
    pub fn new<'a>(
        name: String,
        is_named: bool,
        decimal: Option<u8>,
        separator: u8,
        sample: impl Iterator<Item = &'a [u8]>,
    ) -> Self {
        let kinds: Vec<_> = sample.filter(|cell| !cell::is_gap(cell)).map(|cell| kind_of(cell, &name)).collect();
        let all = [ColumnKind::Text, ColumnKind::Time, ColumnKind::Date, ColumnKind::Number];
        let kind = all.into_iter().max_by_key(|kind| kinds.iter().filter(|it| *it == kind).count()).unwrap_or_default();
        Self {
            column: Column { name, kind, ..Column::default() },
            fresh: Vec::new(),
            is_named,
            is_filled: !kinds.is_empty(),
            // A spreadsheet that writes decimal commas does not separate cells by commas.
            decimal: decimal.unwrap_or(if separator == b',' { b'.' } else { b',' }),
            knows_decimal: decimal.is_some(),
            order: None,
            zone: None,
            unclear: None,
        }
    }

    pub fn name(&self) -> &str {
        &self.column.name
    }

    pub fn is_text(&self) -> bool {
        self.column.kind == ColumnKind::Text
    }

    /// The cell's value, or NaN for a gap or a text. Returns `None` if the cell does not suit the column.
    #[inline]
    pub fn value(&mut self, cell: &[u8]) -> Option<f64> {
        let plain = match self.column.kind {
            ColumnKind::Number if self.is_filled && self.knows_decimal && self.decimal == b',' => with_comma(cell),
            ColumnKind::Number if self.is_filled => fast_float2::parse(cell).ok(),
            _ => None,
        };
        plain.filter(|value: &f64| value.is_finite()).or_else(|| self.other_value(cell))
    }

    fn other_value(&mut self, cell: &[u8]) -> Option<f64> {
        if cell.is_empty() {
            return Some(f64::NAN);
        }
        if !self.is_filled && !cell::is_gap(cell) {
            (self.column.kind, self.is_filled) = (kind_of(cell, self.name()), true);
            if self.is_text() {
                let rows = std::mem::take(&mut self.column.values).len() + std::mem::take(&mut self.fresh).len();
                (0..rows).for_each(|_| Arc::make_mut(&mut self.column.texts).push(""));
            }
        }
        let value = match self.column.kind {
            ColumnKind::Text => Some(f64::NAN),
            ColumnKind::Number => self.number(cell),
            kind => match date::parse(cell, self.order.unwrap_or(Order::MonthFirst)) {
                Some(moment) if moment.date.is_some() == (kind == ColumnKind::Date) => Some(self.seconds(moment, cell)),
                _ => cell::plain_number(cell).filter(|value| value.is_nan() || UNIX_TIMES.contains(value)),
            },
        };
        value
            .map(|value| if value.is_finite() { value } else { f64::NAN })
            .or_else(|| cell::is_gap(cell).then_some(f64::NAN))
    }

    fn number(&mut self, cell: &[u8]) -> Option<f64> {
        let (value, mark) =
            cell::number(cell, if self.knows_decimal || cell.contains(&b',') { self.decimal } else { b'.' })?;
        if mark == Mark::Unclear(b',') && !self.knows_decimal && self.unclear.is_none() {
            self.unclear = Some(format!("`{}` could be two numbers, and is read as {value}", text_of(cell)));
        }
        Some(value)
    }

    fn seconds(&mut self, moment: Moment, cell: &[u8]) -> f64 {
        if self.order.is_none() && moment.order.is_some() {
            self.order = moment.order;
            if self.unclear.take().is_some() && self.order == Some(Order::DayFirst) {
                self.flush();
                Arc::make_mut(&mut self.column.values).iter_mut().for_each(exchange_day_and_month);
            }
        } else if self.order.is_none() && moment.is_unclear && self.unclear.is_none() {
            self.unclear = Some(format!("`{}` could be two dates, and is read with its month first", text_of(cell)));
        }
        let shift = moment.zone.map_or(0.0, |zone| *self.zone.get_or_insert(zone) - zone);
        moment.date.map_or(0.0, Date::seconds) + moment.clock + shift
    }

    /// Adds a row's cell, whose value [`Self::value`] gave.
    #[inline]
    pub fn push(&mut self, cell: &[u8], value: f64) {
        if self.is_text() {
            Arc::make_mut(&mut self.column.texts).push(&text_of(cell));
        } else {
            self.fresh.push(value);
        }
    }

    pub fn flush(&mut self) {
        if !self.fresh.is_empty() {
            Arc::make_mut(&mut self.column.values).append(&mut self.fresh);
        }
    }

    /// The column up to the last [`Self::flush`]. A separator at the edge of every row makes none.
    pub fn column(&self) -> Option<Column> {
        (self.is_named || self.is_filled).then(|| self.column.clone())
    }

    pub fn warning(&self) -> Option<Error> {
        let hint = match self.column.kind {
            ColumnKind::Number => "write numbers with a decimal point, and without thousands separators",
            _ => "write dates as 2024-12-31",
        };
        let message = format!("in the column `{}`, {}", shorten(self.name()), self.unclear.as_ref()?);
        Some(Error::invalid(message).with_hint(hint))
    }
}

/// The seconds since 1970 that a column of times is taken to hold: the years 2001 to 2096.
const UNIX_TIMES: std::ops::Range<f64> = 1e9..4e9;

fn kind_of(cell: &[u8], name: &str) -> ColumnKind {
    let names_a_time = || {
        let name = name.to_lowercase();
        name == "ts" || ["time", "timestamp", "date"].iter().any(|word| name.ends_with(word))
    };
    match (cell::number(cell, b'.'), date::parse(cell, Order::DayFirst)) {
        (Some((value, _)), _) if UNIX_TIMES.contains(&value) && names_a_time() => ColumnKind::Date,
        (Some(_), _) => ColumnKind::Number,
        (_, Some(Moment { date: Some(_), .. })) => ColumnKind::Date,
        (_, Some(_)) => ColumnKind::Time,
        _ => ColumnKind::Text,
    }
}

fn exchange_day_and_month(seconds: &mut f64) {
    let date = Date::at(*seconds);
    if date.day <= 12 {
        *seconds += Date { month: date.day, day: date.month, ..date }.seconds() - date.seconds();
    }
}

/// Parses a short number that has a decimal comma or none, and no other mark.
#[inline]
fn with_comma(cell: &[u8]) -> Option<f64> {
    let mut copy = [0; 32];
    for (to, &byte) in copy.iter_mut().zip(cell) {
        *to = match byte {
            b',' => b'.',
            b'.' => return None,
            _ => byte,
        };
    }
    fast_float2::parse(copy.get(..cell.len())?).ok()
}
