//! A plot's values along its axes, summed up in blocks so that a frame need not look at every row.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use glam::DVec2;

use super::{Plot, PlotKind};
use crate::base::sort;
use crate::scene::data::{Column, ColumnKind};
use crate::scene::drawing::Bounds;

pub(crate) const BLOCK_ROWS: usize = 128;

/// The largest size of a value on an axis. The distance between two such values is still finite.
const LARGEST: f64 = 1e300;

/// What a position along an axis means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scale {
    Linear,
    /// A whole number, so that no tick lies between two.
    Whole,
    /// The logarithm to base 10.
    Log,
    Date,
    Time,
    /// The index of a category.
    Category,
}

pub(crate) struct PlotData {
    pub plot: Plot,
    pub kind: PlotKind,
    pub scales: [Scale; 2],
    pub x_name: String,
    /// The names along an axis of categories.
    pub categories: Vec<String>,
    pub series: Vec<Series>,
    /// The least distance along x from one bar to the next.
    pub pitch: f64,
    with_other_y_scale: OnceLock<Arc<Self>>,
}

/// The positions of a column's rows along both axes. In a histogram both are those of its values along x.
pub(crate) struct Series {
    pub source: Column,
    pub xs: Arc<Vec<f64>>,
    pub ys: Arc<Vec<f64>>,
    /// The summary of each [`BLOCK_ROWS`] rows, or `None` where all are gaps.
    pub blocks: Vec<Option<Block>>,
    pub bounds: Option<Bounds>,
    /// Whether it was logged only now and then, so that its line goes on across the rows between.
    pub is_sparse: bool,
    sorted_xs: OnceLock<Vec<f64>>,
}

/// The summary of some rows that are no gaps.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    pub bounds: Bounds,
    pub last: DVec2,
}

impl Block {
    fn of(points: impl Iterator<Item = DVec2>) -> Option<Self> {
        points
            .map(|point| Self { bounds: Bounds { min: point, max: point }, last: point })
            .reduce(|block, next| Self { bounds: block.bounds.union(next.bounds), last: next.last })
    }
}

/// Whether at least two gaps part each value from the next.
fn is_sparse(values: &[f64]) -> bool {
    values.iter().enumerate().filter(|(_, value)| !value.is_nan()).is_sorted_by(|a, b| a.0 + 2 < b.0)
}

impl Series {
    fn new(source: Column, xs: Arc<Vec<f64>>, ys: Arc<Vec<f64>>) -> Self {
        let (is_sparse, sorted_xs) = (is_sparse(&source.values), OnceLock::new());
        let mut series = Self { source, xs, ys, blocks: Vec::new(), bounds: None, is_sparse, sorted_xs };
        let blocks = 0..series.rows().div_ceil(BLOCK_ROWS);
        series.blocks = blocks.map(|index| Block::of(series.block_points(index).flatten())).collect();
        series.bounds = series.blocks.iter().flatten().map(|block| block.bounds).reduce(Bounds::union);
        series
    }

    pub fn rows(&self) -> usize {
        self.xs.len().min(self.ys.len())
    }

    /// The x of each row that has one, in rising order. A histogram finds its counts here without looking at every row.
    pub fn sorted_xs(&self) -> &[f64] {
        self.sorted_xs.get_or_init(|| sorted(&self.xs))
    }

    /// The row's position, unless it is a gap.
    pub fn point(&self, row: usize) -> Option<DVec2> {
        Some(DVec2::new(*self.xs.get(row)?, *self.ys.get(row)?)).filter(|point| !point.is_nan())
    }

    /// The position of each row of a block, or `None` for a gap.
    #[inline]
    pub fn block_points(&self, block: usize) -> impl Iterator<Item = Option<DVec2>> {
        let rows = block * BLOCK_ROWS..self.rows().min((block + 1) * BLOCK_ROWS);
        let points = self.xs[rows.clone()].iter().zip(&self.ys[rows]);
        points.map(|(&x, &y)| Some(DVec2::new(x, y)).filter(|point| !point.is_nan()))
    }

    /// Visits the number and the position of each row whose x lies from `low` to `high`.
    #[inline]
    pub fn visit_within(&self, [low, high]: [f64; 2], mut visit: impl FnMut(usize, DVec2)) {
        for (index, block) in self.blocks.iter().enumerate() {
            if block.is_some_and(|block| block.bounds.max.x >= low && block.bounds.min.x <= high) {
                for (row, point) in (index * BLOCK_ROWS..).zip(self.block_points(index)) {
                    if let Some(point) = point.filter(|point| point.x >= low && point.x <= high) {
                        visit(row, point);
                    }
                }
            }
        }
    }
}

impl PlotData {
    pub fn new(plot: Plot) -> Self {
        let rows = plot.y.iter().map(|column| column.values.len()).max().unwrap_or(0);
        let is_text = |column: &Column| column.kind == ColumnKind::Text;
        let (kind, x, y) = match (plot.kind, &plot.y[..]) {
            (Some(PlotKind::Histogram), [column]) if is_text(column) => {
                let (names, counts) = counted(column);
                (Some(PlotKind::Bar), Some(names), vec![counts])
            }
            _ => (plot.kind, plot.x.clone(), plot.y.clone()),
        };
        let x = x.unwrap_or_else(|| Column {
            name: "row".into(),
            values: Arc::new((1..=rows).map(|row| row as f64).collect()),
            ..Column::default()
        });
        let kind = kind.unwrap_or_else(|| usual_kind(&x));
        let (categories, xs) = match x.kind {
            _ if kind == PlotKind::Histogram => (Vec::new(), Arc::default()),
            ColumnKind::Text if kind == PlotKind::Scatter => distinct(&x),
            ColumnKind::Text => {
                let names: Vec<_> = x.texts.iter().map(str::to_owned).collect();
                let places = (0..names.len()).map(|row| row as f64).collect();
                (names, Arc::new(places))
            }
            _ => (Vec::new(), positions(&x, plot.log[0])),
        };
        let (x_name, scales) = match (kind, &y[..]) {
            (PlotKind::Histogram, columns) => (
                if let [column] = columns { column.name.clone() } else { String::new() },
                [scale_of(columns, plot.log[0]), if plot.log[1] { Scale::Log } else { Scale::Whole }],
            ),
            _ => (x.name.clone(), [scale_of(&[x], plot.log[0]), scale_of(&y, plot.log[1])]),
        };
        let series = y.into_iter().map(|column| {
            let ys = positions(&column, plot.log[usize::from(kind != PlotKind::Histogram)]);
            Series::new(column, Arc::clone(if kind == PlotKind::Histogram { &ys } else { &xs }), ys)
        });
        let series = series.collect();
        let pitch = if kind == PlotKind::Bar { least_distance(&xs) } else { 0.0 };
        Self { plot, kind, scales, x_name, categories, series, pitch, with_other_y_scale: OnceLock::new() }
    }

    /// The same data with a logarithmic y axis in the place of a linear one, or the other way round.
    pub fn with_other_y_scale(&self) -> &Self {
        self.with_other_y_scale.get_or_init(|| Arc::new(Self::new(self.plot.clone().log_y(!self.plot.log[1]))))
    }

    pub fn rows(&self) -> usize {
        self.series.iter().map(Series::rows).max().unwrap_or(0)
    }

    /// The least and the greatest x of any row that is no gap.
    pub fn x_extent(&self) -> Option<[f64; 2]> {
        let bounds = self.series.iter().filter_map(|series| series.bounds).reduce(Bounds::union)?;
        Some([bounds.min.x, bounds.max.x])
    }

    /// The range that the plot was given for an axis, as positions along it.
    pub fn fixed_range(&self, axis: usize) -> Option<[f64; 2]> {
        let ends =
            self.plot.ranges[axis]?.map(|end| if self.scales[axis] == Scale::Log { libm::log10(end) } else { end });
        (ends[0] < ends[1] && ends.iter().all(|end| end.abs() <= LARGEST)).then_some(ends)
    }
}

fn usual_kind(x: &Column) -> PlotKind {
    /// The most categories that get a bar each unasked.
    const MOST_BARS: usize = 100;
    if x.kind == ColumnKind::Text {
        let (rows, names) = (x.texts.iter().count(), distinct(x).0.len());
        return match rows {
            _ if 2 * names <= rows => PlotKind::Scatter,
            ..=MOST_BARS => PlotKind::Bar,
            _ => PlotKind::Line,
        };
    }
    let count = |test: fn(&[f64]) -> bool| x.values.windows(2).filter(|pair| test(pair)).count();
    let (up, down) = (count(|pair| pair[0] < pair[1]), count(|pair| pair[0] > pair[1]));
    // A log that was restarted now and then is still a line.
    if 20 * up.min(down) <= up.max(down) { PlotKind::Line } else { PlotKind::Scatter }
}

fn scale_of(columns: &[Column], is_log: bool) -> Scale {
    let is_whole = |column: &Column| column.values.iter().all(|&value| value.is_nan() || value == value as i64 as f64);
    match columns.first().map(|first| first.kind).filter(|&kind| columns.iter().all(|column| column.kind == kind)) {
        Some(ColumnKind::Text) => Scale::Category,
        _ if is_log => Scale::Log,
        Some(ColumnKind::Date) => Scale::Date,
        Some(ColumnKind::Time) => Scale::Time,
        _ if columns.iter().all(is_whole) => Scale::Whole,
        _ => Scale::Linear,
    }
}

fn positions(column: &Column, is_log: bool) -> Arc<Vec<f64>> {
    let values = column.values.iter();
    if is_log {
        Arc::new(values.map(|&value| if value > 0.0 { libm::log10(value) } else { f64::NAN }).collect())
    } else if values.clone().any(|value| value.abs() > LARGEST) {
        Arc::new(values.map(|value| value.clamp(-LARGEST, LARGEST)).collect())
    } else {
        Arc::clone(&column.values)
    }
}

/// The different texts of a column in the order of their first rows, and the index of each row's among them.
fn distinct(column: &Column) -> (Vec<String>, Arc<Vec<f64>>) {
    let (mut names, mut indices) = (Vec::new(), HashMap::new());
    let places = column.texts.iter().map(|text| {
        *indices.entry(text).or_insert_with(|| {
            names.push(text.to_owned());
            (names.len() - 1) as f64
        })
    });
    let places = Arc::new(places.collect());
    (names, places)
}

/// The different texts of a column, the most common first, and how often each occurs.
fn counted(column: &Column) -> (Column, Column) {
    let (names, places) = distinct(column);
    let mut counts: Vec<_> = names.into_iter().map(|name| (name, 0.0_f64)).collect();
    places.iter().for_each(|&place| counts[place as usize].1 += 1.0);
    counts.retain(|(name, _)| !name.is_empty());
    sort::by(&mut counts, |a, b| b.1.total_cmp(&a.1));
    let mut plot =
        Plot::new().categories(&column.name, counts.iter().map(|it| &it.0)).y("count", counts.iter().map(|it| it.1));
    (plot.x.unwrap_or_default(), plot.y.remove(0))
}

/// The values that are no gaps, in rising order.
fn sorted(values: &[f64]) -> Vec<f64> {
    let mut sorted: Vec<_> = values.iter().copied().filter(|value| !value.is_nan()).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    sorted
}

fn least_distance(xs: &[f64]) -> f64 {
    sorted(xs)
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .filter(|&distance| distance > 0.0)
        .reduce(f64::min)
        .unwrap_or(1.0)
}
