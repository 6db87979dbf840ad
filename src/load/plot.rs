//! Choosing the columns of a table that a plot shows.

mod panels;

pub(super) use self::panels::panels;
use super::table::cell;
use crate::base::error::Error;
use crate::base::hints::shorten;
use crate::base::plural::count;
use crate::scene::choices;
use crate::scene::data::{Column, ColumnKind, DataTable};
use crate::scene::plot::{Plot, PlotKind};

/// The most series that a plot shows unasked, which is as many as the viewer has keys for.
const USUAL_SERIES: usize = 7;

/// The names of columns that count a log's rows, and so are no series unasked.
const COUNTERS: [&str; 11] =
    ["step", "global_step", "epoch", "iter", "iteration", "index", "id", "row", "frame", "episode", "column_1"];

const PLAIN_NUMBERS: &str = "write numbers in the digits 0 to 9, and their unit in the header";

choices! {
    /// The axes that are logarithmic.
    LogAxes {
        /// The y axis.
        #[default]
        Y = "y",
        /// The x axis.
        X = "x",
        /// Both axes.
        Both = "xy",
    }
}

/// What flags or a scene's keys ask of a plot. What they leave open, the table decides.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct PlotOptions {
    pub x: Option<String>,
    /// The names of the series. Each may be several, with commas between them.
    pub y: Vec<String>,
    pub kind: Option<PlotKind>,
    pub log: Option<LogAxes>,
    pub ranges: [Option<[f64; 2]>; 2],
    pub title: Option<String>,
    pub avoids_braille: bool,
}

/// The option that an error is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum PlotOption {
    Data,
    X,
    Y,
    Log,
    Range(usize),
}

impl PlotOptions {
    /// Whether the user has asked for series on one axis, or has given that axis a range.
    pub(super) fn needs_one_axis(&self) -> bool {
        !self.y.is_empty() || self.ranges[1].is_some()
    }

    /// The plot of a table. What it leaves out is added to `warnings`.
    pub(super) fn plot(&self, table: &DataTable, warnings: &mut Vec<Error>) -> Result<Plot, (PlotOption, Error)> {
        let is_log = |axis| self.log == Some(axis) || self.log == Some(LogAxes::Both);
        let mut plot = Plot::new().log_x(is_log(LogAxes::X)).log_y(is_log(LogAxes::Y)).braille(!self.avoids_braille);
        (plot.kind, plot.ranges, plot.title) = (self.kind, self.ranges, self.title.clone().unwrap_or_default());
        if let Some((axis, fault)) = plot.range_faults().next() {
            return Err((PlotOption::Range(axis), Error::invalid(fault)));
        }
        // A log that has not begun has no columns to find fault with.
        if !table.columns.is_empty() {
            (plot.x, plot.y) = self.columns(table, warnings)?;
        }
        let is_histogram = self.kind == Some(PlotKind::Histogram);
        let (along_x, along_y) = if is_histogram { (&plot.y[..], &[][..]) } else { (plot.x.as_slice(), &plot.y[..]) };
        for column in [along_x, along_y].into_iter().zip(plot.log).filter(|it| it.1).flat_map(|it| it.0) {
            let name = shorten(&column.name);
            if column.kind != ColumnKind::Number {
                let error = Error::invalid(format!("`{name}` holds no numbers, so its axis cannot be logarithmic"));
                return Err((PlotOption::Log, error));
            }
            if let lost @ 1.. = column.values.iter().filter(|&&value| value <= 0.0).count() {
                let lost = count(lost, "value");
                warnings
                    .push(Error::invalid(format!("the logarithmic axis leaves out {lost} of `{name}` at or below 0")));
            }
        }
        Ok(plot)
    }

    fn columns(
        &self,
        table: &DataTable,
        warnings: &mut Vec<Error>,
    ) -> Result<(Option<Column>, Vec<Column>), (PlotOption, Error)> {
        let x = self.x.as_ref().map(|name| table.column(name)).transpose().map_err(|error| (PlotOption::X, error))?;
        let mut y = Vec::new();
        for names in &self.y {
            let is_one = table.columns.iter().any(|column| column.name == *names);
            for name in names.split(|letter| letter == ',' && !is_one).filter(|name| !name.trim().is_empty()) {
                y.push(table.column(name).map_err(|error| (PlotOption::Y, error))?);
            }
        }
        let is_histogram = self.kind == Some(PlotKind::Histogram);
        if is_histogram && y.is_empty() {
            y.extend(x);
        }
        let is_series = |column: &Column| y.iter().any(|series| series.name == column.name);
        let x = x.or_else(|| usual_x(table, self.kind).filter(|column| !is_series(column)));
        if y.is_empty() {
            y = usual_series(table, x.filter(|x| !is_histogram || is_in_order(x)), warnings)?;
        }
        if let Some(text) =
            y.iter().find(|column| column.kind == ColumnKind::Text).filter(|_| !is_histogram || y.len() > 1)
        {
            let error = Error::invalid(format!("the column `{}` holds text, not numbers", shorten(&text.name)));
            return Err((PlotOption::Y, error.with_hint("use it as x, or count its words with the kind `histogram`")));
        }
        Ok((x.cloned(), y.into_iter().cloned().collect()))
    }
}

/// The first column. The second stands in for text that names very many rows, and for a nameless count before dates or text.
fn usual_x(table: &DataTable, kind: Option<PlotKind>) -> Option<&Column> {
    const MOST_NAMES: usize = 100;
    let has_numbers = |columns: &[Column]| columns.iter().any(|column| column.kind == ColumnKind::Number);
    match &table.columns[..] {
        [first, second, rest @ ..]
            if has_numbers(rest) && second.kind != ColumnKind::Number && first.name == "column 1" =>
        {
            Some(second)
        }
        [first, second, rest @ ..]
            if has_numbers(rest)
                && first.kind == ColumnKind::Text
                && table.rows > MOST_NAMES
                && kind != Some(PlotKind::Bar) =>
        {
            Some(second)
        }
        // In `step 1 loss 0.5`, the first word is a name.
        [first, second, rest @ ..] if has_numbers(rest) && second.kind == ColumnKind::Number && is_one_word(first) => {
            Some(second)
        }
        [first, rest @ ..] if has_numbers(rest) => Some(first),
        [_, rest @ ..] => rest.first(),
        [] => None,
    }
}

fn usual_series<'a>(
    table: &'a DataTable,
    x: Option<&Column>,
    warnings: &mut Vec<Error>,
) -> Result<Vec<&'a Column>, (PlotOption, Error)> {
    let is_series = |column: &&Column| column.kind == ColumnKind::Number && x.is_none_or(|x| x.name != column.name);
    let mut series: Vec<_> = table.columns.iter().filter(is_series).collect();
    let is_counter = |column: &&Column| COUNTERS.contains(&column.identifier().as_str()) && is_in_order(column);
    let is_dull = |column: &&Column| is_counter(column) || column.values.iter().all(|value| value.is_nan());
    if !series.iter().all(is_dull) {
        series.retain(|column| !is_dull(column));
    }
    if series.is_empty() {
        let error = Error::invalid("there is no column of numbers to plot");
        return Err((PlotOption::Data, error.with_hint(hint_for_no_numbers(table))));
    }
    // The first column may well have names such as `720p`.
    warnings.extend(table.columns.iter().skip(1).filter_map(|column| {
        let (name, cell) = (shorten(&column.name), shorten(number_like_cell(column)?));
        let error = Error::invalid(format!("the column `{name}` is read as text, since it has cells such as `{cell}`"));
        Some(error.with_hint(PLAIN_NUMBERS))
    }));
    if series.len() > USUAL_SERIES {
        let message = format!("only the first {USUAL_SERIES} of {} columns of numbers are shown", series.len());
        warnings.push(Error::invalid(message).with_hint("name the ones to show as y"));
        series.truncate(USUAL_SERIES);
    }
    Ok(series)
}

fn hint_for_no_numbers(table: &DataTable) -> String {
    let is_pair = |cell: &str| cell.contains(['=', ':']) && cell.contains(char::is_numeric);
    if table.columns.iter().filter_map(|column| column.texts.get(0)).any(is_pair) {
        return "a table has its names once, in a first row such as `step,loss`, and then rows such as `1,0.5`".into();
    }
    if let Some(cell) = table.columns.iter().find_map(number_like_cell) {
        return format!("`{}` is read as text: {PLAIN_NUMBERS}", shorten(cell));
    }
    let names: Vec<_> = table.columns.iter().take(20).map(|column| shorten(&column.name)).collect();
    format!("the columns: {}; the kind `histogram` counts the words of the one given as y", names.join(", "))
}

/// The first cell of a column of text whose first cells all have a unit, as `12ms` has, or the digits of another script.
fn number_like_cell(column: &Column) -> Option<&str> {
    let is_number_like = |cell: &str| {
        let unit = cell.trim_start_matches(|letter: char| letter.is_numeric() || "-.,".contains(letter));
        cell.contains(char::is_numeric) && !unit.contains(char::is_numeric) && !(unit.is_empty() && cell.is_ascii())
    };
    let mut cells = column.texts.iter().filter(|cell| !cell::is_gap(cell.as_bytes())).take(100).peekable();
    let first = *cells.peek()?;
    cells.all(is_number_like).then_some(first)
}

/// Whether a column has several rows, and the same text in all.
fn is_one_word(column: &Column) -> bool {
    column.texts.get(1).is_some_and(|word| column.texts.iter().all(|text| text == word))
}

fn is_in_order(column: &Column) -> bool {
    column.values.iter().filter(|value| !value.is_nan()).is_sorted()
}
