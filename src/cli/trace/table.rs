//! A trace as tables, laid out as in a textbook.

use std::io::{self, Write};

use super::columns::AlignedRows;
use super::page::write_sections;
use super::{TracePrinter, outcome_name};
use crate::base::color::Color;
use crate::base::plural::count;
use crate::base::printable::printable;
use crate::base::sort;
use crate::explain::{ExplainOptions, NumberFormat, explain_fragment};
use crate::scene::{Centers, Filter, Named, Scene};
use crate::trace::{Clip, CurvePoint, Edge, FragmentTrace, Outcome, PixelHistory, Plot, Scanline, Step, Verdict};

pub(super) struct TablePrinter<'a> {
    out: &'a mut dyn Write,
    scene: &'a Scene,
    /// The line that says what the coordinates mean. It is printed once, first.
    preface: Option<String>,
    columns: AlignedRows,
    has_depth_planes: bool,
    is_mesh: bool,
    totals: WorkTotals,
}

/// The work done for one object.
#[derive(Default)]
struct WorkTotals {
    scanlines: usize,
    filled: usize,
    plots: usize,
    /// The algorithms that have plotted pixels: a mesh may have both lines and points.
    algorithms: Vec<&'static str>,
    examined: u64,
    began_wires: bool,
    curve_points: usize,
    explained_outcodes: bool,
}

impl<'a> TablePrinter<'a> {
    pub fn new(out: &'a mut dyn Write, scene: &'a Scene, (width, height): (u32, u32)) -> Self {
        let preface = match scene.samples() {
            1 => format!("{width}x{height} pixels"),
            n => format!("{width}x{height} pixels of {n}x{n} samples; coordinates are samples"),
        };
        let (columns, totals) = Default::default();
        Self { out, scene, preface: Some(preface), columns, has_depth_planes: false, is_mesh: false, totals }
    }

    fn heading(&mut self, text: &str) -> io::Result<()> {
        self.columns.flush(self.out)?;
        writeln!(self.out, "\n{text}")
    }

    /// Sets a mesh's wires apart from its faces, which come first.
    fn begin_wires(&mut self) -> io::Result<()> {
        if self.is_mesh && !std::mem::replace(&mut self.totals.began_wires, true) {
            self.heading("Lines and points")?;
        }
        Ok(())
    }

    fn clip(&mut self, clip: &Clip) -> io::Result<()> {
        if clip.segment.is_some() {
            self.begin_wires()?;
        }
        let subject = match (clip.triangle, clip.segment) {
            (Some(triangle), _) => format!(", triangle {triangle}"),
            (None, Some(segment)) => format!(", segment {segment}"),
            (None, None) => String::new(),
        };
        self.heading(&format!("Clipping{subject}: {}", clip.verdict.name()))?;
        let (bits, planes) = if self.has_depth_planes { (6, "far near ") } else { (4, "") };
        let codes: Vec<_> = clip.outcodes.iter().map(|code| format!("{code:0bits$b}")).collect();
        match &codes[..] {
            [first, ..] if codes.len() > 16 && codes.iter().all(|code| code == first) => {
                write!(self.out, "  outcodes {first} for all {} vertices", codes.len())?;
            }
            _ => write!(self.out, "  outcodes {}", codes.join(" "))?,
        }
        if !std::mem::replace(&mut self.totals.explained_outcodes, true) {
            write!(self.out, " (bits: {planes}top bottom right left)")?;
        }
        writeln!(self.out)?;
        for &(plane, vertices) in &clip.cuts {
            writeln!(self.out, "  {} plane: {vertices} vertices remain", plane.name())?;
        }
        for outline in clip.remaining.iter().filter(|_| clip.verdict == Verdict::Clipped) {
            let points: Vec<_> = outline.iter().map(|&point| tuple(&point)).collect();
            writeln!(self.out, "  remaining {}", points.join(" "))?;
        }
        for outline in clip.remaining_in_clip_space().into_iter().flatten().filter(|_| clip.verdict == Verdict::Clipped)
        {
            let points: Vec<_> = outline.iter().map(|point| tuple(point)).collect();
            writeln!(self.out, "  in clip space {}", points.join(" "))?;
        }
        if clip.is_culled {
            writeln!(self.out, "  culled: its points run clockwise in the picture")?;
        }
        Ok(())
    }

    fn edge_table(&mut self, edges: &[Edge]) -> io::Result<()> {
        self.heading("Edge table")?;
        for edge in edges {
            let row = vec![
                ("edge", edge.name()),
                ("from", tuple(&edge.ends[0])),
                ("to", tuple(&edge.ends[1])),
                ("ymin", edge.ymin.to_string()),
                ("ymax", edge.ymax.to_string()),
                ("x", format!("{:#}", edge.x)),
                ("dx/dy", format!("{:#}", edge.slope)),
            ];
            self.columns.push(self.out, row)?;
        }
        self.heading("Active edge list")
    }

    fn scanline(&mut self, line @ Scanline { y, triangle, active, spans, .. }: &Scanline) -> io::Result<()> {
        self.totals.scanlines += 1;
        self.totals.filled += spans.iter().map(|span| span.clone().count()).sum::<usize>();
        let spans: Vec<_> = spans.iter().map(|span| format!("[{}, {}]", span.start(), span.end())).collect();
        let spans = if spans.is_empty() { "none".into() } else { spans.join(" ") };
        let partial = line.runs_by_area().into_iter().filter(|(_, share)| *share < 1.0).map(|(columns, share)| {
            let (first, last) = columns.into_inner();
            self.totals.filled += (first..=last).count();
            format!("{}: {share:.3}", if first == last { first.to_string() } else { format!("[{first}, {last}]") })
        });
        let partial = partial.collect::<Vec<_>>().join(", ");
        // What belongs to the whole scanline stands on its first row.
        let mut shared = [optional(*triangle), y.to_string(), spans, partial];
        let levels = |rgb: [f32; 3]| format!("({:.1}, {:.1}, {:.1})", rgb[0], rgb[1], rgb[2]);
        for edge in active {
            let [triangle, y, spans, partial] = std::mem::take(&mut shared);
            let row = vec![
                ("triangle", triangle),
                ("y", y),
                ("edge", edge.name()),
                ("x", format!("{:#}", edge.x)),
                ("dx/dy", format!("{:#}", edge.slope)),
                ("ymax", edge.ymax.to_string()),
                ("color", optional(edge.color.map(|color| levels(color.value)))),
                ("color step", optional(edge.color.map(|color| levels(color.step)))),
                ("depth", optional(edge.depth.map(|depth| format!("{:.6}", depth.value)))),
                ("depth step", optional(edge.depth.map(|depth| format!("{:.6}", depth.step)))),
                ("spans", spans),
                ("covered in part", partial),
            ];
            self.columns.push(self.out, row)?;
        }
        Ok(())
    }

    fn curve_point(&mut self, CurvePoint { s, rounds, .. }: &CurvePoint) -> io::Result<()> {
        if self.totals.curve_points == 0 {
            self.heading("De Casteljau's construction")?;
        }
        self.totals.curve_points += 1;
        let axes = if self.has_depth_planes { 3 } else { 2 };
        let point = |at: &[f64; 3]| format!("({})", at.map(decimal)[..axes].join(", "));
        let mut s = decimal(*s);
        // The control points are the same for every s.
        for (round, points) in rounds.iter().enumerate().skip(usize::from(self.totals.curve_points > 1)) {
            let points = points.iter().map(point).collect::<Vec<_>>().join(" ");
            let row = vec![("s", std::mem::take(&mut s)), ("round", round.to_string()), ("points", points)];
            self.columns.push(self.out, row)?;
        }
        Ok(())
    }

    fn plot(&mut self, plot: &Plot) -> io::Result<()> {
        if self.totals.plots == 0 && plot.algorithm == "midpoint" {
            self.heading("One octant of a circle, or quadrant of an ellipse. The rest mirrors it.")?;
        }
        self.begin_wires()?;
        self.totals.plots += 1;
        self.totals.examined = plot.work;
        if !self.totals.algorithms.contains(&plot.algorithm) {
            self.totals.algorithms.push(plot.algorithm);
        }
        let segment = optional(plot.segment.filter(|_| self.is_mesh));
        let mut row = vec![("segment", segment), ("x", plot.x.to_string()), ("y", plot.y.to_string())];
        row.extend(plot.values.iter().map(|&(name, value)| (name, decimal(value))));
        row.push(("work", plot.work.to_string()));
        self.columns.push(self.out, row)
    }
}

impl TracePrinter for TablePrinter<'_> {
    fn begin(&mut self, index: usize) -> io::Result<()> {
        if let Some(preface) = self.preface.take() {
            let axes = self.scene.axes;
            let centers = if axes.centers == Centers::Half { ", and centres lie at halves" } else { "" };
            writeln!(self.out, "{preface}; (0, 0) is at the {}{centers}", axes.corner())?;
        }
        let object = &self.scene.objects[index];
        (self.has_depth_planes, self.is_mesh, self.totals) =
            (object.has_depth_planes(), object.as_mesh().is_some(), WorkTotals::default());
        let kind = object.name.as_ref().map(|_| format!(" ({})", object.geometry().name()));
        self.heading(&format!("== {}{} ==", printable(&self.scene.label(index)), optional(kind)))
    }

    fn step(&mut self, step: &Step) -> io::Result<()> {
        match step {
            Step::Clip(clip) => self.clip(clip),
            Step::EdgeTable(edges) => self.edge_table(edges),
            Step::Scanline(scanline) => self.scanline(scanline),
            Step::Plot(plot) => self.plot(plot),
            Step::CurvePoint(point) => self.curve_point(point),
        }
    }

    fn end(&mut self) -> io::Result<()> {
        let WorkTotals { scanlines, filled, plots, ref algorithms, examined, .. } = self.totals;
        let unit = if self.scene.samples() == 1 { "pixel" } else { "sample" };
        let fills = (scanlines > 0).then(|| format!("{} filled {}", count(scanlines, "scanline"), count(filled, unit)));
        let steps = (plots > 0).then(|| {
            let names = algorithms.join(" and ");
            format!("{names} took {} and examined {}", count(plots, "step"), count(examined as usize, unit))
        });
        let totals: Vec<_> = fills.into_iter().chain(steps).collect();
        let totals = match &totals[..] {
            [] if self.scene.has_splats() => "splats have no steps; --pixel X,Y lists those of a pixel".into(),
            [] => "nothing was drawn".into(),
            _ => totals.join("; "),
        };
        self.heading(&format!("Total: {totals}"))
    }

    fn history(
        &mut self,
        (x, y): (i32, i32),
        history: &PixelHistory,
        traces: &[Option<FragmentTrace>],
    ) -> io::Result<()> {
        writeln!(self.out, "Pixel ({x}, {y}) is {}", Color::from(history.color))?;
        if let Some(before) = history.before_relief {
            writeln!(self.out, "Occlusion and edges darkened it from {}", Color::from(before))?;
        }
        let side = history.samples.len().isqrt();
        if side > 1 {
            self.heading("Samples")?;
            for (row, samples) in self.scene.axes.top_first(history.samples.chunks(side).enumerate()) {
                for (index, &sample) in (row * side..).zip(samples) {
                    write!(self.out, "  {index:2} {}", Color::from(sample))?;
                }
                writeln!(self.out)?;
            }
            if self.scene.filter != Filter::Box {
                writeln!(
                    self.out,
                    "  The {} filter also weighs those of the pixels around.",
                    self.scene.filter.name()
                )?;
            }
        }
        self.heading(if history.fragments.is_empty() { "No fragments" } else { "Fragments" })?;
        let mut fragments: Vec<_> = history.fragments.iter().collect();
        sort::by_key(&mut fragments, |fragment| fragment.sample);
        for fragment in fragments {
            let row = vec![
                ("sample", optional((side > 1).then_some(fragment.sample))),
                ("object", printable(&self.scene.label(fragment.object))),
                ("triangle", optional(fragment.triangle)),
                ("splat", optional(fragment.splat.map(|splat| splat.number))),
                ("depth", optional(fragment.depth.map(|depth| format!("{depth:.6}")))),
                ("color", fragment.color.to_string()),
                ("coverage", optional(fragment.coverage.map(|share| format!("{share:.3}")))),
                ("alpha", optional(fragment.splat.map(|_| format!("{:.4}", fragment.color.a)))),
                ("weight", optional(fragment.splat.map(|splat| format!("{:.4}", splat.weight)))),
                ("outcome", outcome_name(fragment.outcome).into()),
            ];
            self.columns.push(self.out, row)?;
        }
        self.columns.flush(self.out)?;
        let traced =
            history.fragments.iter().zip(traces).filter_map(|(fragment, trace)| Some((fragment, trace.as_ref()?)));
        let Some((fragment, trace)) = traced.max_by_key(|(fragment, _)| fragment.outcome != Outcome::Hidden) else {
            return Ok(());
        };
        let triangle = optional(fragment.triangle.map(|triangle| format!(", triangle {triangle}")));
        let sample = optional((side > 1).then(|| format!(", sample {}", fragment.sample)));
        self.heading(&format!("== {}{triangle}{sample} ==", printable(&self.scene.label(fragment.object))))?;
        let options = ExplainOptions { notation: NumberFormat { exact: true }, ..ExplainOptions::default() };
        write_sections(self.out, &explain_fragment(self.scene, trace, options))
    }
}

fn optional(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// The number to four decimal places, without trailing zeros.
fn decimal(number: f64) -> String {
    crate::explain::decimal(number, 4)
}

fn tuple(point: &[f64]) -> String {
    format!("({})", point.iter().copied().map(decimal).collect::<Vec<_>>().join(", "))
}
