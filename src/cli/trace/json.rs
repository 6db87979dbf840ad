//! A trace as JSON Lines: one record for each scanline, plotted pixel or fragment.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::{TracePrinter, outcome_name};
use crate::base::color::Color;
use crate::base::printable::printable;
use crate::scene::Scene;
use crate::trace::Plane;
use crate::trace::{Clip, Edge, FragmentTrace, PixelHistory, Plot, Scanline, Step};

pub(super) struct JsonPrinter<'a> {
    out: &'a mut dyn Write,
    scene: &'a Scene,
    samples: u32,
    label: String,
    is_mesh: bool,
    in_world: bool,
    /// The last clipping step, which goes on the next record so that steps and lines stay one to one.
    clip: Option<Value>,
}

impl<'a> JsonPrinter<'a> {
    pub fn new(out: &'a mut dyn Write, scene: &'a Scene) -> Self {
        Self { out, scene, samples: scene.samples(), label: String::new(), is_mesh: false, in_world: false, clip: None }
    }

    fn record(&self) -> Value {
        json!({ "object": self.label })
    }

    fn write(&mut self, mut record: Value) -> io::Result<()> {
        set(&mut record, "samples", Some(self.samples).filter(|&samples| samples > 1));
        set(&mut record, "clip", self.clip.take());
        write_value(self.out, &record)?;
        self.out.write_all(b"\n")
    }

    fn scanline(&mut self, Scanline { y, triangle, active, spans, coverage, .. }: &Scanline) -> io::Result<()> {
        let mut record = self.record();
        set(&mut record, "triangle", *triangle);
        record["y"] = json!(y);
        record["active"] = active.iter().map(edge).collect();
        record["spans"] = spans.iter().map(|span| json!([span.start(), span.end()])).collect();
        let pair = |&(x, share)| json!([x, shortest(share)]);
        set(&mut record, "coverage", coverage.as_ref().map(|partial| partial.iter().map(pair).collect::<Value>()));
        self.write(record)
    }

    fn plot(&mut self, Plot { x, y, algorithm, values, work, segment, .. }: &Plot) -> io::Result<()> {
        // A wire does not draw what is left of a triangle.
        if self.clip.as_ref().is_some_and(|clip| clip.get("triangle").is_some()) {
            self.end()?;
        }
        let mut record = self.record();
        set(&mut record, "segment", segment.filter(|_| self.is_mesh));
        record["x"] = json!(x);
        record["y"] = json!(y);
        for (name, value) in values {
            record[name] = json!(value);
        }
        record["algorithm"] = json!(algorithm);
        record["work"] = json!(work);
        self.write(record)
    }
}

impl TracePrinter for JsonPrinter<'_> {
    fn begin(&mut self, object: usize) -> io::Result<()> {
        self.label = self.scene.label(object);
        self.in_world = self.scene.objects[object].in_world;
        self.is_mesh = self.scene.objects[object].as_mesh().is_some();
        Ok(())
    }

    fn step(&mut self, step: &Step) -> io::Result<()> {
        match step {
            Step::Clip(step) => self.end().map(|()| self.clip = Some(clip(step))),
            Step::EdgeTable(_) => Ok(()),
            Step::Scanline(scanline) => self.scanline(scanline),
            Step::Plot(plot) => self.plot(plot),
            Step::CurvePoint(point) => {
                let axes = if self.in_world { 3 } else { 2 };
                let round = |round: &Vec<[f64; 3]>| round.iter().map(|at| json!(at[..axes])).collect::<Value>();
                let rounds: Value = point.rounds.iter().map(round).collect();
                self.write(json!({ "object": self.label, "s": point.s, "rounds": rounds }))
            }
        }
    }

    fn end(&mut self) -> io::Result<()> {
        if self.clip.is_some() { self.write(self.record()) } else { Ok(()) }
    }

    fn history(&mut self, _: (i32, i32), history: &PixelHistory, traces: &[Option<FragmentTrace>]) -> io::Result<()> {
        history.fragments.iter().zip(traces).try_for_each(|(fragment, trace)| {
            let mut record = json!({
                "object": self.scene.label(fragment.object),
                "depth": fragment.depth.map(shortest),
                "color": fragment.color.to_string(),
                "outcome": outcome_name(fragment.outcome),
                "pixel": Color::from(history.color).to_string(),
            });
            set(&mut record, "triangle", fragment.triangle);
            set(&mut record, "splat", fragment.splat.map(|splat| splat.number));
            set(&mut record, "weight", fragment.splat.map(|splat| shortest(splat.weight)));
            set(&mut record, "coverage", fragment.coverage.map(shortest));
            set(&mut record, "sample", Some(fragment.sample).filter(|_| self.samples > 1));
            if let Some(trace) = trace {
                super::fragment::add_keys(&mut record, trace);
            }
            self.write(record)
        })
    }
}

fn edge(edge: &Edge) -> Value {
    let mut record = json!({
        "edge": edge.name(),
        "x": edge.x.to_string(),
        "slope": edge.slope.to_string(),
        "ymax": edge.ymax,
    });
    set(&mut record, "color", edge.color.map(|color| color.value.map(shortest)));
    set(&mut record, "color_step", edge.color.map(|color| color.step.map(shortest)));
    set(&mut record, "depth", edge.depth.map(|depth| shortest(depth.value)));
    set(&mut record, "depth_step", edge.depth.map(|depth| shortest(depth.step)));
    record
}

fn clip(clip: &Clip) -> Value {
    let mut record = json!({});
    set(&mut record, "segment", clip.segment);
    set(&mut record, "triangle", clip.triangle);
    record["outcodes"] = json!(clip.outcodes);
    record["verdict"] = json!(clip.verdict.name());
    let cut = |&(plane, vertices): &(Plane, _)| json!({ "plane": plane.name(), "vertices": vertices });
    record["cuts"] = clip.cuts.iter().map(cut).collect();
    record["remaining"] = json!(clip.remaining);
    set(&mut record, "clip_space", clip.remaining_in_clip_space().map(|outlines| json!(outlines)));
    set(&mut record, "culled", clip.is_culled.then_some(true));
    record
}

pub(super) fn set(record: &mut Value, key: &str, value: Option<impl Into<Value>>) {
    if let Some(value) = value {
        record[key] = value.into();
    }
}

/// The `f64` with the same shortest decimal form: 0.42, where widening would give 0.41999998688697815.
pub(super) fn shortest(number: f32) -> f64 {
    number.to_string().parse().unwrap_or(f64::NAN)
}

/// Writes JSON. Unlike `serde_json`, it gives whole numbers no decimal point, and escapes every control character.
pub(in crate::cli) fn write_value(out: &mut dyn Write, value: &Value) -> io::Result<()> {
    let comma = |index| if index == 0 { "" } else { ", " };
    match value {
        Value::Array(items) => {
            write!(out, "[")?;
            for (index, item) in items.iter().enumerate() {
                write!(out, "{}", comma(index))?;
                write_value(out, item)?;
            }
            write!(out, "]")
        }
        Value::Object(fields) => {
            write!(out, "{{")?;
            for (index, (key, item)) in fields.iter().enumerate() {
                write!(out, "{}\"{key}\": ", comma(index))?;
                write_value(out, item)?;
            }
            write!(out, "}}")
        }
        Value::String(_) => {
            // JSON allows C1 and bidirectional controls in a string, but they would steer a terminal.
            let quoted = value.to_string();
            quoted.chars().zip(printable(&quoted).chars()).try_for_each(|(c, safe)| {
                if c == safe { write!(out, "{c}") } else { write!(out, "\\u{:04x}", u32::from(c)) }
            })
        }
        _ => match value.as_f64() {
            Some(number) if number.fract() == 0.0 && number.abs() < 9e18 => {
                write!(out, "{}", number as i64)
            }
            _ => write!(out, "{value}"),
        },
    }
}
