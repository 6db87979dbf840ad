//! Turning the rasterizer's own state into the steps of a trace.

use std::cmp::Ordering;
use std::collections::VecDeque;
use std::ops::ControlFlow;

use glam::Vec4;

use crate::base::sort;
use crate::geometry::{DepthRange, SUBPIXELS, Window};
use crate::raster::{CoveredSamples, Edge, PlotObserver, Scanline, Span};
use crate::scene::{CanvasAxes, FillRule};
use crate::trace::{self, Carried, Clip, Fraction, IdealShape, Plot, Step};

/// The name of the algorithm for a point. It is drawn as a line of no length, whose working values say nothing.
pub(super) const POINT: &str = "point";

/// Takes the place of the band in a trace, and hands each step to a visitor.
pub(super) struct TraceRecorder<'a> {
    visit: &'a mut dyn FnMut(&Step) -> ControlFlow<()>,
    is_done: bool,
    range: DepthRange,
    axes: CanvasAxes,
    /// The clip records that are still to come. Each goes out before the steps that draw what it left.
    clips: VecDeque<Clip>,
    /// The name of the algorithm that is plotting.
    pub algorithm: &'static str,
    /// The number of the segment that is being plotted.
    pub segment: Option<usize>,
    ideal: Option<IdealShape>,
    work: u64,
}

/// The colour and the depth of an edge on some scanline.
#[derive(Clone, Copy, Default)]
pub(super) struct EdgeValues {
    pub color: Option<Vec4>,
    pub depth: Option<f32>,
}

impl<'a> TraceRecorder<'a> {
    pub fn new(
        (range, axes): (DepthRange, CanvasAxes),
        clips: Vec<Clip>,
        visit: &'a mut dyn FnMut(&Step) -> ControlFlow<()>,
    ) -> Self {
        Self {
            visit,
            is_done: false,
            range,
            axes,
            clips: clips.into(),
            algorithm: "",
            segment: None,
            ideal: None,
            work: 0,
        }
    }

    /// Whether the visitor has asked to stop.
    pub fn is_done(&self) -> bool {
        self.is_done
    }

    pub fn emit(&mut self, step: &Step) {
        let upright = match step {
            Step::Clip(clip) if self.axes.is_y_down() => Some(Step::Clip(clip.clone().upright(self.axes))),
            _ => None,
        };
        self.is_done = self.is_done || (self.visit)(upright.as_ref().unwrap_or(step)).is_break();
    }

    pub fn emit_clips(&mut self, up_to_segment: usize) {
        while let Some(clip) = self.clips.pop_front_if(|clip| clip.segment <= Some(up_to_segment)) {
            self.emit(&Step::Clip(clip));
        }
    }

    pub fn edge_table(&mut self, table: &[Edge], mut values: impl FnMut(&Edge, i32) -> EdgeValues) {
        let mut edges: Vec<trace::Edge> = table.iter().map(|edge| self.edge(edge, edge.ymin, &mut values)).collect();
        sort::by_key(&mut edges, |edge| edge.index);
        self.emit(&Step::EdgeTable(edges));
    }

    pub fn scanline(
        &mut self,
        table: &[Edge],
        scanline: &Scanline,
        rule: FillRule,
        window: Window,
        triangle: Option<u32>,
        mut values: impl FnMut(&Edge, i32) -> EdgeValues,
    ) {
        if self.is_done {
            return;
        }
        let (y, mut spans, mut sides) = (scanline.y, Vec::new(), Vec::new());
        let active = scanline.active.iter().map(|active| trace::Edge {
            x: active.x.exact(),
            ..self.edge(&table[active.entry as usize], y, &mut values)
        });
        scanline.spans(rule, window.columns(), |span, edges| {
            spans.push(span.start..=span.end - 1);
            sides.push(edges.map(|edge| scanline.active.element_offset(edge).unwrap_or_default()));
        });
        let active = active.collect();
        self.emit(&Step::Scanline(trace::Scanline { y, triangle, active, spans, coverage: None, sides, rule }));
    }

    pub fn edge_table_by_area(&mut self, table: &[Edge]) {
        let mut edges: Vec<trace::Edge> = table.iter().map(|edge| self.edge_by_area(edge, edge.ymin)).collect();
        sort::by_key(&mut edges, |edge| edge.index);
        self.emit(&Step::EdgeTable(edges));
    }

    pub fn scanline_by_area(&mut self, y: i32, active: &[&Edge], covered: &CoveredSamples, rule: FillRule) {
        let mut active: Vec<trace::Edge> = active.iter().map(|edge| self.edge_by_area(edge, y)).collect();
        let key = |edge: &trace::Edge| (edge.x.to_f64(), edge.slope.to_f64(), edge.index);
        active.sort_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(Ordering::Equal));
        let (whole, partial): (Vec<_>, Vec<_>) =
            covered.partial.iter().map(|&(x, _, it)| (x, it.area)).partition(|it| it.1 > 0.9998);
        let mut full: Vec<Span> = whole.iter().map(|&(x, _)| Span { y, start: x, end: x + 1 }).collect();
        full.extend(&covered.full);
        full.sort_unstable_by_key(|span| span.start);
        let touching = full.chunk_by(|left, right| left.end == right.start);
        let (spans, coverage) =
            (touching.map(|run| run[0].start..=run[run.len() - 1].end - 1).collect(), Some(partial));
        self.emit(&Step::Scanline(trace::Scanline {
            y,
            triangle: None,
            active,
            spans,
            coverage,
            sides: Vec::new(),
            rule,
        }));
    }

    /// An edge that passes through the squares of scanline `y`. If it misses their centres, x is that of its nearer end.
    fn edge_by_area(&self, edge: &Edge, y: i32) -> trace::Edge {
        let own = self.edge(edge, y, &mut |_, _| EdgeValues::default());
        let end = [(edge.lower, y * SUBPIXELS < edge.lower.y), (edge.upper, y * SUBPIXELS > edge.upper.y)];
        let end = end.into_iter().find_map(|(end, is_nearer)| is_nearer.then_some(end));
        trace::Edge { x: end.map_or(own.x, |end| Fraction::new(end.x.into(), SUBPIXELS.into())), ..own }
    }

    fn edge(&self, edge: &Edge, y: i32, values: &mut impl FnMut(&Edge, i32) -> EdgeValues) -> trace::Edge {
        let (here, next) = (values(edge, y), values(edge, y + 1));
        let levels = |color: Vec4| (color.truncate() * 255.0).to_array();
        let depth = |depth: f32| self.range.window_depth(depth);
        trace::Edge {
            index: edge.index as usize,
            x: edge.x_at(y),
            slope: edge.slope(),
            winding: edge.winding,
            ymin: edge.ymin,
            ymax: edge.ymax,
            ends: [edge.lower.to_samples(), edge.upper.to_samples()],
            color: here
                .color
                .zip(next.color)
                .map(|(here, next)| Carried { value: levels(here), step: levels(next - here) }),
            depth: here
                .depth
                .zip(next.depth)
                .map(|(here, next)| Carried { value: depth(here), step: depth(next) - depth(here) }),
        }
    }
}

impl PlotObserver for TraceRecorder<'_> {
    fn follow(&mut self, ideal: impl FnOnce() -> IdealShape) {
        self.ideal = Some(ideal());
    }

    fn examine(&mut self, samples: u64) {
        self.work += samples;
    }

    fn plot(&mut self, x: i32, y: i32, values: &[(&'static str, f64)]) {
        let Some(ideal) = self.ideal.filter(|_| !self.is_done) else { return };
        // The line's own coordinates are given where the canvas has the centres of its pixels.
        let (offset, slope) = (self.axes.first_center(), values.first().map_or(0.0, |value| value.1));
        let on_axes = |&(name, value): &(&'static str, f64)| match name {
            "exact" if offset != 0.0 => (name, value + offset),
            "b" if offset != 0.0 => (name, value + offset - slope * offset),
            _ => (name, value),
        };
        let values = values.iter().filter(|_| self.algorithm != POINT).map(on_axes).collect();
        let Self { algorithm, work, segment, .. } = *self;
        self.emit(&Step::Plot(Plot { x, y, algorithm, values, work, segment, ideal }));
    }
}
