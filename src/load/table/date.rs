//! Dates and times of day in a cell.

use crate::base::calendar::{Date, MONTHS};

/// Which of the first two numbers of a date such as `01/02/2024` is the day.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    DayFirst,
    MonthFirst,
}

/// A date, a time of day, or both.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Moment {
    pub date: Option<Date>,
    /// The seconds since midnight.
    pub clock: f64,
    /// The seconds by which the clock is ahead of UTC, if the cell says.
    pub zone: Option<f64>,
    /// The order that the cell proves.
    pub order: Option<Order>,
    /// Whether the other order would give another date.
    pub is_unclear: bool,
}

/// Parses a cell. `order` decides the dates that could be read in two ways.
pub(super) fn parse(cell: &[u8], order: Order) -> Option<Moment> {
    let (mut text, mut moment) = (Cursor(cell), Moment::default());
    if !text.is_at_clock() {
        moment.date = Some(date(&mut text, order, &mut moment).filter(|date| date.exists())?);
        text.skip(b"T ,_:");
        if text.0.is_empty() {
            return Some(moment);
        }
    }
    moment.clock = clock(&mut text, moment.date.is_some())?;
    text.skip(b" ");
    if text.word("Z") || text.word("UTC") || text.word("GMT") {
        moment.zone = Some(0.0);
    }
    if let Some(sign) = text.one_of(b"+-") {
        let (first, length) = text.digits()?;
        let minutes =
            if length > 2 { first / 100 * 60 + first % 100 } else { first * 60 + text.after(b":").unwrap_or(0) };
        moment.zone = Some(minutes as f64 * if sign == b'-' { -60.0 } else { 60.0 });
    }
    text.0.is_empty().then_some(moment)
}

fn date(text: &mut Cursor<'_>, order: Order, moment: &mut Moment) -> Option<Date> {
    const WEEKDAYS: [&str; 7] = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
    if text.name(&WEEKDAYS).is_some() {
        text.skip(b", ");
    }
    if let Some(month) = text.name(&MONTHS) {
        text.skip(b" .-");
        let (first, length) = text.digits()?;
        if length == 4 {
            return Some(Date { year: first, month, day: 1 });
        }
        text.skip(b", -");
        return Some(Date { year: text.year()?, month, day: first });
    }
    let (first, length) = text.digits()?;
    let mark = text.one_of(b"-/. ")?;
    if let Some(month) = text.name(&MONTHS) {
        text.skip(b" .,-/");
        return Some(match length {
            4 => Date { year: first, month, day: text.digits().map_or(1, |day| day.0) },
            _ => Date { year: text.year()?, month, day: first },
        });
    }
    let (second, second_length) = text.digits().filter(|_| mark != b' ')?;
    if length == 4 {
        let day = text.after(&[mark]).or((mark != b'.' && second_length == 2).then_some(1))?;
        return Some(Date { year: first, month: second, day });
    }
    text.one_of(&[mark])?;
    moment.order = match (first, second) {
        _ if mark == b'.' => Some(Order::DayFirst),
        (13.., _) => Some(Order::DayFirst),
        (_, 13..) => Some(Order::MonthFirst),
        _ => None,
    };
    moment.is_unclear = moment.order.is_none() && first != second;
    let (day, month) = if moment.order.unwrap_or(order) == Order::DayFirst { (first, second) } else { (second, first) };
    Some(Date { year: text.year()?, month, day })
}

fn clock(text: &mut Cursor<'_>, has_date: bool) -> Option<f64> {
    let (mut hours, minutes) = (text.digits()?.0, text.after(b":").filter(|&minutes| minutes < 60)?);
    let (seconds, mut fraction) = (text.after(b":"), 0.0);
    if text.one_of(b".,").is_some() {
        let (digits, length) = text.digits()?;
        fraction = digits as f64 / 10_i64.pow(length as u32) as f64;
        // A stopwatch writes minutes and seconds. After a date, ISO 8601 allows a fraction of a minute.
        if seconds.is_none() {
            return Some(((hours * 60 + minutes) as f64 + fraction) * if has_date { 60.0 } else { 1.0 });
        }
    }
    let seconds = seconds.unwrap_or(0);
    text.skip(b" ");
    if text.word("AM") {
        hours %= 12;
    } else if text.word("PM") {
        hours = hours % 12 + 12;
    }
    (seconds <= 60).then_some((hours * 3600 + minutes * 60 + seconds) as f64 + fraction)
}

/// The unread rest of a cell.
#[derive(Clone, Copy)]
struct Cursor<'a>(&'a [u8]);

impl Cursor<'_> {
    fn is_at_clock(self) -> bool {
        self.0.iter().find(|byte| !byte.is_ascii_digit()) == Some(&b':')
    }

    /// Reads up to nine digits, and returns their value and their number.
    fn digits(&mut self) -> Option<(i64, usize)> {
        let length = self.0.iter().take(9).take_while(|byte| byte.is_ascii_digit()).count();
        let value = self.0[..length].iter().fold(0, |value, digit| value * 10 + i64::from(digit - b'0'));
        self.0 = &self.0[length..];
        (length > 0).then_some((value, length))
    }

    /// Reads a year of four digits or of two, which mean 1969 to 2068, as in POSIX.
    fn year(&mut self) -> Option<i64> {
        match self.digits()? {
            (year, 4) => Some(year),
            (year, 2) => Some(year + if year < 69 { 2000 } else { 1900 }),
            _ => None,
        }
    }

    fn one_of(&mut self, marks: &[u8]) -> Option<u8> {
        let (&first, rest) = self.0.split_first().filter(|(first, _)| marks.iter().any(|mark| mark == *first))?;
        self.0 = rest;
        Some(first)
    }

    fn skip(&mut self, marks: &[u8]) {
        while self.one_of(marks).is_some() {}
    }

    /// Reads one of `marks` and the number after it, or else nothing.
    fn after(&mut self, marks: &[u8]) -> Option<i64> {
        let mut ahead = *self;
        let (value, _) = ahead.one_of(marks).and_then(|_| ahead.digits())?;
        *self = ahead;
        Some(value)
    }

    fn word(&mut self, word: &str) -> bool {
        let found = self.0.split_at_checked(word.len()).filter(|(head, _)| head.eq_ignore_ascii_case(word.as_bytes()));
        found.map(|(_, rest)| self.0 = rest).is_some()
    }

    /// Reads three or more letters of one of `names`, and returns its place, counted from 1.
    fn name(&mut self, names: &[&str]) -> Option<i64> {
        let length = Some(self.0.iter().take_while(|byte| byte.is_ascii_alphabetic()).count()).filter(|&it| it >= 3)?;
        let place = names.iter().position(|name| name.get(..length).is_some_and(|start| self.word(start)))?;
        Some(place as i64 + 1)
    }
}
