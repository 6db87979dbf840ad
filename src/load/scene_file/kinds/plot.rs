//! `[[plot]]`.

use crate::base::error::{Error, Result};
use crate::base::hints::{nearest, shorten};
use crate::expression::Variable;
use crate::load::plot::{LogAxes, PlotOption, PlotOptions};
use crate::load::scene_file::assets::Assets;
use crate::load::scene_file::field::Field;
use crate::load::scene_file::keys::{self, Pair, Section, keys};
use crate::load::scene_file::parsers::{
    Choice, ColorValue, Constant, FixedList, Flag, List, Number, OneOrList, Text, ValueParser,
};
use crate::load::scene_file::table::Table;
use crate::load::table::seconds_of;
use crate::scene::plot::PlotKind;
use crate::scene::{Object, Point};

const RANGE: FixedList<AxisEnd, 2> = FixedList(AxisEnd, "[low, high]");

/// A number, a date or a time. A date comes first, since `2024-01-31` is also a subtraction.
pub(in crate::load::scene_file) struct AxisEnd;

impl ValueParser for AxisEnd {
    type Output = f64;
    const IS_NUMBER: bool = true;

    fn read(&self, field: Field<'_>) -> Result<f64> {
        let text = field.value().as_str().unwrap_or_else(|| field.source());
        let seconds = seconds_of(text).filter(|_| field.number().is_none());
        seconds.map_or_else(|| Constant(Number::ANY).read(field), Ok)
    }

    fn schema(&self) -> serde_json::Value {
        Constant(Number::ANY).schema()
    }
}

keys! {
    /// The name of a table under [data]. Default: the only one.
    DATA: Text = "data", Text, "\"log\"";
    /// The column along x. Default: the first.
    X: Text = "x", Text, "\"step\"";
    /// The column of each series. Default: the other columns of numbers.
    Y: OneOrList<Text> = "y", OneOrList(List::at_least(1, Text, "a column's name, or a list of them")), "[\"loss\"]";
    /// The marks. Default: bars over text, a line where x is in order, and else dots.
    KIND: Choice<PlotKind> = "kind", Choice::NAMED, "\"scatter\"";
    /// The axes that are logarithmic.
    LOG: Choice<LogAxes> = "log", Choice::NAMED, "\"y\"";
    /// The ends of the x axis: numbers, dates or times. Default: those of the data.
    X_RANGE: FixedList<AxisEnd, 2> = "x_range", RANGE, "[0, 1000]";
    /// The ends of the y axis. Default: those of the rows in sight.
    Y_RANGE: FixedList<AxisEnd, 2> = "y_range", RANGE, "[0, 1]";
    /// A line of text above the plot.
    TITLE: Text = "title", Text, "\"Training\"";
    /// The corner with the least x and y. Default: that of the canvas.
    AT: Pair = "at", FixedList(Number::ANY, "[x, y]"), "[0, 0]";
    /// The width and the height, with the labels. Default: up to the far corner of the canvas.
    SIZE: Pair = "size", FixedList(Number::NOT_NEGATIVE, "[width, height]"), "[80, 45]";
    /// The colour of each series.
    COLORS: List<ColorValue> = "colors", List::at_least(0, ColorValue, "one colour for each series"), "[\"tomato\", \"teal\"]";
    /// Whether lines and dots are braille among half blocks. Default: true.
    BRAILLE: Flag = "braille", Flag, "false";
}

pub(in crate::load::scene_file) const SECTION: Section = Section::many(
    "plot",
    "A chart of a table under [data].",
    &[
        &[&DATA, &X, &Y, &KIND, &LOG, &X_RANGE, &Y_RANGE, &TITLE, &AT, &SIZE, &COLORS, &BRAILLE],
        &[&keys::NAME, &keys::COLOR, &keys::OPACITY, &keys::MATRIX, &keys::SCALE, &keys::TRANSLATE, &keys::PARENT],
    ],
);

pub(super) fn read(table: &Table<'_>, _: &mut Assets) -> Result<Object> {
    let names = table.document.data().map(|(name, _)| name);
    let name = match names.clone().next().filter(|_| names.clone().count() == 1 && !table.has(&DATA)) {
        Some(only) => only.to_owned(),
        // The only table may be one that could not be read, which has had its error.
        None if !table.has(&DATA) && table.document.variables.values().any(|it| matches!(it, Variable::Unknown)) => {
            return Err(Error::consequence());
        }
        None => table.require(&DATA)?,
    };
    let Some(data) = table.document.data_named(&name)? else {
        let hint = match nearest(&name, names) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => "name its file under [data], as in log = \"log.csv\", and write data = \"log\" here".to_owned(),
        };
        return Err(table.reject(&DATA, format!("there is no table `{}` under [data]", shorten(&name)), hint));
    };
    let options = PlotOptions {
        x: table.get(&X)?,
        y: table.get(&Y)?.unwrap_or_default(),
        kind: table.get(&KIND)?,
        log: table.get(&LOG)?,
        ranges: [table.get(&X_RANGE)?, table.get(&Y_RANGE)?],
        title: table.get(&TITLE)?,
        avoids_braille: table.get(&BRAILLE)? == Some(false),
    };
    let located = |option: PlotOption, error: &Error| {
        let key = match option {
            PlotOption::Data => DATA.name,
            PlotOption::X => X.name,
            PlotOption::Y => Y.name,
            PlotOption::Log => LOG.name,
            PlotOption::Range(axis) => [X_RANGE.name, Y_RANGE.name][axis],
        };
        let located =
            table.field(key).map_or_else(|| table.error(error.message()), |field| field.error(error.message()));
        error.hint().into_iter().fold(located, Error::with_hint)
    };
    let mut warnings = Vec::new();
    let mut plot = options.plot(data, &mut warnings).map_err(|(option, error)| located(option, &error))?;
    for warning in &warnings {
        table.document.warn(|| located(PlotOption::Data, warning));
    }
    (plot.at, plot.size) = (table.get(&AT)?.map(Point::from), table.get(&SIZE)?);
    Ok(Object::plot(plot).colors(table.get(&COLORS)?.unwrap_or_default()))
}
