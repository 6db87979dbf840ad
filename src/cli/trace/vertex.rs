//! `rastr trace --vertex`, as text or as JSON Lines.

use std::io::{self, Write};

use glam::DMat4;
use serde_json::{Value, json};

use super::json::{set, write_value};
use super::page::write_sections;
use crate::base::error::{Error, Result};
use crate::explain::{ExplainOptions, NumberFormat, explain_vertex};
use crate::render::View;
use crate::scene::{Named, Scene};
use crate::trace::{FaceTrace, VertexStage, VertexTrace};

/// Traces the vertex with this number, from 1, of each of `objects` that has it and is drawn.
pub(super) fn trace(scene: &Scene, view: &View, objects: &[usize], number: u32) -> Result<Vec<VertexTrace>> {
    let (mut traces, mut failure) = (Vec::new(), None);
    for &object in objects {
        match scene.trace_vertex(view, object, number as usize - 1) {
            Ok(trace) => traces.push(trace),
            Err(error) => failure = failure.or(Some(error)),
        }
    }
    if traces.is_empty() {
        Err(failure.unwrap_or_else(|| Error::invalid("the scene has no objects")))
    } else {
        Ok(traces)
    }
}

pub(super) fn write_text(out: &mut dyn Write, scene: &Scene, trace: &VertexTrace) -> io::Result<()> {
    let options = ExplainOptions { notation: NumberFormat { exact: true }, ..ExplainOptions::default() };
    let page = explain_vertex(scene, trace, (VertexStage::Screen, None), options);
    writeln!(out, "\n== {}, {} ==", page.title, page.place.replace('/', " of "))?;
    let mut tables = Vec::new();
    write_sections(&mut tables, &page.sections)?;
    writeln!(out, "{}\n{}", String::from_utf8_lossy(&tables).replace('›', ""), page.sentence)
}

pub(super) fn write_json(out: &mut dyn Write, scene: &Scene, trace: &VertexTrace) -> io::Result<()> {
    let is_flat = trace.at(VertexStage::Canvas).is_some();
    let axes: &[usize] = if is_flat { &[0, 1, 3] } else { &[0, 1, 2, 3] };
    let rows = |matrix: DMat4| -> Value {
        axes.iter().map(|&row| axes.iter().map(|&column| matrix.row(row)[column]).collect::<Value>()).collect()
    };
    let mut record = json!({ "object": scene.label(trace.object), "vertex": trace.vertex + 1 });
    let mut matrices = json!({});
    for own in &trace.positions {
        let has_w = own.stage == VertexStage::Clip || own.position.w != 1.0;
        let components = axes[..axes.len() - usize::from(!has_w)].iter().map(|&axis| own.position[axis]);
        record[own.stage.name()] = components.collect();
        set(&mut matrices, &trace.matrix_name(own.stage).to_lowercase(), own.matrix.map(rows));
    }
    set(&mut record, "pixel", trace.pixel.map(|pixel| json!(pixel.to_array())));
    set(&mut record, "snapped", trace.snapped.map(|at| json!(at.to_array())));
    (record["outcode"], record["matrices"]) = (trace.outcode.into(), matrices);
    let transforms =
        trace.transforms.iter().map(|it| json!({ "key": it.key, "ancestor": it.ancestor, "matrix": rows(it.matrix) }));
    record["transforms"] = transforms.collect();
    set(&mut record, "face", trace.face.as_ref().map(face));
    set(&mut record, "samples", Some(scene.samples()).filter(|&samples| samples > 1));
    write_value(out, &record)?;
    out.write_all(b"\n")
}

fn face(face: &FaceTrace) -> Value {
    let mut record = json!({});
    set(&mut record, "triangle", face.triangle);
    record["corners"] = face.corners.iter().map(|corner| json!(corner.1.to_array())).collect();
    (record["area"], record["back"], record["culled"]) =
        (json!(face.area / 2.0), face.shows_back.into(), face.is_culled.into());
    record
}
