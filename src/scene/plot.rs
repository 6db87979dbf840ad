//! Charts of data: what a plot is asked to show.

mod data;

use std::sync::Arc;

pub(crate) use self::data::{BLOCK_ROWS, Block, PlotData, Scale, Series};
use super::data::{Column, ColumnKind, Texts};
use super::drawing::Bounds;
use super::options::choices;
use super::{Point, Value};

choices! {
    /// The marks that show a plot's values.
    PlotKind {
        /// A line through the rows in their order, broken at each gap.
        #[default]
        Line = "line",
        /// A dot for each row.
        Scatter = "scatter",
        /// A bar for each row.
        Bar = "bar",
        /// How many values fall in each of some equal ranges.
        Histogram = "histogram",
    }
}

/// A chart with axes and a legend, for [`Object::plot`](super::Object::plot). A value that is not finite is a gap.
///
/// ```
/// use rastr::{Glyphs, Object, Plot, Scene, View};
///
/// let plot = Plot::new().x("step", [100, 200, 300]).y("loss", [2.0, 0.4, 0.1]).log_y(true);
/// let scene = Scene::new().object(Object::plot(plot));
/// let in_cells = scene.render(&View::new(80, 48).for_cells(Glyphs::Half))?;
/// let picture = scene.antialias_by_area().render(&View::new(1600, 900))?;
/// # Ok::<(), rastr::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Plot {
    /// `None` leaves the choice to the data.
    pub(crate) kind: Option<PlotKind>,
    /// `None` numbers the rows from 1.
    pub(crate) x: Option<Column>,
    pub(crate) y: Vec<Column>,
    /// Whether the x and the y axis are logarithmic.
    pub(crate) log: [bool; 2],
    pub(crate) ranges: [Option<[f64; 2]>; 2],
    pub(crate) title: String,
    pub(crate) at: Option<Point>,
    pub(crate) size: Option<[Value; 2]>,
    /// The part of the canvas that it fills in the place of the whole, from 0 to 1 along each side.
    pub(crate) share: Option<Bounds>,
    pub(crate) avoids_braille: bool,
    /// Whether its table has a further row that is still being written.
    pub(crate) is_waiting: bool,
}

fn numbers(name: String, kind: ColumnKind, values: impl IntoIterator<Item = impl Into<f64>>) -> Column {
    let values = values.into_iter().map(Into::into).map(|value| if value.is_finite() { value } else { f64::NAN });
    Column { name, kind, values: Arc::new(values.collect()), ..Column::default() }
}

impl Plot {
    /// A plot without values, which fills the canvas.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the marks. The default is bars over categories, a line where x is in order, and else dots.
    pub fn kind(self, kind: PlotKind) -> Self {
        Self { kind: Some(kind), ..self }
    }

    /// Gives each row its x. The default is its number, from 1.
    pub fn x(self, name: impl Into<String>, values: impl IntoIterator<Item = impl Into<f64>>) -> Self {
        Self { x: Some(numbers(name.into(), ColumnKind::Number, values)), ..self }
    }

    /// Gives each row a date as its x, in seconds since the start of 1970.
    pub fn dates(self, name: impl Into<String>, seconds: impl IntoIterator<Item = impl Into<f64>>) -> Self {
        Self { x: Some(numbers(name.into(), ColumnKind::Date, seconds)), ..self }
    }

    /// Gives each row a name as its x.
    pub fn categories(self, name: impl Into<String>, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let mut texts = Texts::default();
        names.into_iter().for_each(|name| texts.push(name.as_ref()));
        let (name, texts) = (name.into(), Arc::new(texts));
        Self { x: Some(Column { name, kind: ColumnKind::Text, texts, ..Column::default() }), ..self }
    }

    /// Adds a series, with a value for each row. A row that lacks its x or its value is a gap.
    pub fn y(mut self, name: impl Into<String>, values: impl IntoIterator<Item = impl Into<f64>>) -> Self {
        self.y.push(numbers(name.into(), ColumnKind::Number, values));
        self
    }

    /// Sets whether the x axis is logarithmic. Values that are not above 0 are then gaps.
    pub fn log_x(self, is_log: bool) -> Self {
        Self { log: [is_log, self.log[1]], ..self }
    }

    /// Sets whether the y axis is logarithmic. Values that are not above 0 are then gaps.
    pub fn log_y(self, is_log: bool) -> Self {
        Self { log: [self.log[0], is_log], ..self }
    }

    /// Fixes the ends of the x axis. By default it holds every row.
    pub fn x_range(self, low: f64, high: f64) -> Self {
        Self { ranges: [Some([low, high]), self.ranges[1]], ..self }
    }

    /// Fixes the ends of the y axis. By default it fits the rows that are in sight.
    pub fn y_range(self, low: f64, high: f64) -> Self {
        Self { ranges: [self.ranges[0], Some([low, high])], ..self }
    }

    /// Sets the line of text above the plot.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Places the plot, with its labels, in a rectangle of the canvas. `at` is the corner with the least x and y.
    pub fn area(self, at: [impl Into<Value>; 2], size: [impl Into<Value>; 2]) -> Self {
        Self { at: Some(at.into()), size: Some(size.map(Into::into)), ..self }
    }

    /// Sets whether lines and dots are braille among half blocks, which is finer. They are by default.
    pub fn braille(self, uses_braille: bool) -> Self {
        Self { avoids_braille: !uses_braille, ..self }
    }

    /// What is wrong with the range of each axis that has a wrong one.
    pub(crate) fn range_faults(&self) -> impl Iterator<Item = (usize, &'static str)> {
        (0..2).filter_map(|axis| match self.ranges[axis]? {
            [low, high] if low >= high || !(low + high).is_finite() => {
                Some((axis, "a range must go from a lower to a higher number"))
            }
            [low, _] if low <= 0.0 && self.log[axis] => {
                Some((axis, "the range of a logarithmic axis must lie above 0"))
            }
            _ => None,
        })
    }

    /// The mistakes in what the builders were given.
    pub(crate) fn mistakes(&self) -> impl Iterator<Item = String> {
        let rows = self.x.as_ref().map(|x| x.values.len().max(x.texts.iter().count()));
        let uneven = self.y.iter().filter_map(move |Column { name, kind, values, .. }| {
            let rows = rows.filter(|&rows| rows != values.len() && *kind != ColumnKind::Text)?;
            Some(format!("`{name}` has {} values, and x has {rows}", values.len()))
        });
        self.range_faults().map(|(_, fault)| fault.to_owned()).chain(uneven)
    }
}
