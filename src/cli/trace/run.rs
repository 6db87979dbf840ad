//! A shader's run in one pixel, as text or as JSON Lines.

use std::io::{self, Write};

use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use crate::base::printable::{printable, printable_path};
use crate::explain::{nan_sentence, omitted_sentence, outcome_text, source_lines, step_text};
use crate::glsl::{Line, RunStep, Scalar, Shader, ShaderRun, StepEvent, float_text};

/// The most columns that code takes before the values beside it.
const CODE_WIDTH: usize = 46;

/// Prints each line as it ran, with what it did.
pub(super) fn write_text(out: &mut dyn Write, label: &str, shader: &Shader, run: &ShaderRun) -> io::Result<()> {
    let sources: Vec<Vec<_>> = shader.sources().iter().map(|source| source_lines(&source.text).collect()).collect();
    let code = |line: Line| sources[line.source].get(line.number - 1).map_or("", |code| code.trim_start());
    let width = run.steps.iter().map(|step| code(step.line).width()).max().unwrap_or(0).min(CODE_WIDTH);
    let digits = sources.iter().map(Vec::len).max().unwrap_or(0).to_string().len();
    writeln!(out, "\nThe run of {}", printable(label))?;
    let mut source = sources.len() - 1;
    // A loop on one line still gets a row for each turn.
    for steps in run.steps.chunk_by(|a, b| a.line == b.line && b.event != StepEvent::Turn) {
        let line = steps[0].line;
        if std::mem::replace(&mut source, line.source) != line.source {
            writeln!(out, "  in {}", shader.sources()[source].path.as_ref().map(printable_path).unwrap_or_default())?;
        }
        let mut shown = code(line).to_owned();
        if shown.width() > width {
            shown = shown.chars().take(width - 1).chain(['…']).collect();
        }
        let values: Vec<_> = steps.iter().map(|step| step_text(step, 6)).collect();
        let gap = " ".repeat(width.saturating_sub(shown.width()));
        writeln!(out, "  {:>digits$} | {shown}{gap} | {}", line.number, values.join("; "))?;
    }
    let outcome: String = outcome_text(run).into_iter().map(|piece| piece.text).collect();
    let outcome = format!("Result: {}.", outcome.trim().replace("  ", ", after "));
    [omitted_sentence(run), Some(outcome), nan_sentence(run)]
        .into_iter()
        .flatten()
        .try_for_each(|it| writeln!(out, "{it}"))
}

/// JSON has no NaN or infinity, so those are strings.
fn scalar_json((scalar, bits): (Scalar, u32)) -> Value {
    match scalar {
        Scalar::Bool => json!(bits != 0),
        Scalar::Int => json!(bits as i32),
        Scalar::Uint => json!(bits),
        Scalar::Float if f32::from_bits(bits).is_finite() => super::json::shortest(f32::from_bits(bits)).into(),
        Scalar::Float => json!(float_text(f32::from_bits(bits), 1)),
    }
}

fn value_json(step: &RunStep) -> Value {
    let mut scalars: Vec<_> = step.scalars().map(scalar_json).collect();
    if scalars.len() > 1 { scalars.into() } else { scalars.pop().unwrap_or_default() }
}

/// Prints a record for each step, and one for the origin of a NaN.
pub(super) fn write_json(out: &mut dyn Write, label: &str, shader: &Shader, run: &ShaderRun) -> io::Result<()> {
    let record = |line: Line, event: &str, name: &str, value: Value| {
        let file = shader.sources()[line.source].path.as_ref().map(printable_path);
        json!({ "object": label, "file": file, "line": line.number, "event": event, "name": name, "value": value })
    };
    let steps = run.steps.iter().map(|step| {
        let event = ["assignment", "return", "branch", "turn", "jump"][step.event as usize];
        let mut record = record(step.line, event, &step.name, value_json(step));
        record["type"] = step.type_name().into();
        record
    });
    let nan = run.nan.iter().map(|nan| {
        let mut record = record(nan.line, "nan", &nan.operation, "NaN".into());
        (record["cause"], record["reaches_color"]) = (nan.cause.as_str().into(), nan.reaches_color.into());
        record
    });
    steps.chain(nan).try_for_each(|record| super::json::write_value(out, &record).and_then(|()| out.write_all(b"\n")))
}
