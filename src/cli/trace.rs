//! `rastr trace`.

mod columns;
mod figure;
mod json;
mod table;

use std::io::{self, Write};
use std::ops::ControlFlow;

use super::layout::OutputLayout;
use super::{CommandResult, args, input, output};
use crate::base::error::{Error, Result};
use crate::render::{Tracer, View};
use crate::scene::{Canvas, Scene};
use crate::terminal::Capabilities;
use crate::trace::{self, PixelHistory, Plane, Step, Verdict};

/// One way of printing a trace.
trait TracePrinter {
    fn begin(&mut self, object: usize) -> io::Result<()>;
    fn step(&mut self, step: &Step) -> io::Result<()>;
    fn end(&mut self) -> io::Result<()>;
    fn history(&mut self, pixel: (i32, i32), history: &PixelHistory) -> io::Result<()>;
}

pub(super) fn run(args: &args::TraceArgs) -> CommandResult {
    let frame_args = &args.frame_args;
    frame_args.threads.apply();
    let figure = args
        .output
        .as_deref()
        .map(|path| figure::FigureFormat::of(path, args).map(|format| (format, path)))
        .transpose()?;
    let input = input::open(&args.file)?;
    let in_file = |error: Error| error.in_file(input.path());
    if input.is_snapshot() {
        return Err(in_file(Error::invalid("a snapshot holds no steps to trace")).into());
    }
    let loaded = input::load_scene(&input, frame_args.aa, frame_args.loader())?;
    let scene = &loaded.scene;
    let objects = choose(scene, args.object.as_deref()).map_err(in_file)?;
    let layout = match frame_args.pixels {
        Some(_) => OutputLayout::new(None, None),
        None if figure.is_some() => OutputLayout::new(args.terminal_args.glyphs, None).for_image(),
        None => OutputLayout::of_output(&Capabilities::for_stdout(&args.terminal_args.preferences())),
    };
    let view = layout.sized(frame_args.size, frame_args.pixels).view(scene).time(frame_args.time.unwrap_or(0.0));
    let size = match scene.canvas {
        Canvas::Pixels(width, height) => (width, height),
        _ => (view.width, view.height),
    };
    if let Some((format, path)) = figure {
        return figure::TracedScene { scene, view: View { width: size.0, height: size.1, ..view }, objects: &objects }
            .write(args, format, path);
    }

    let mut out = output::stdout()?;
    let printer: &mut dyn TracePrinter = if args.json {
        &mut json::JsonPrinter::new(&mut out, scene)
    } else {
        &mut table::TablePrinter::new(&mut out, scene, size)
    };
    if let Some((x, y)) = args.pixel {
        let mut history = scene.pixel_history(&view, x, y).map_err(in_file)?;
        history.fragments.retain(|fragment| objects.binary_search(&fragment.object).is_ok());
        printer.history((x, y), &history)?;
    } else {
        let mut tracer = scene.tracer(&view).map_err(in_file)?;
        objects.into_iter().try_for_each(|object| print_steps(&mut tracer, object, printer))?;
    }
    Ok(out.flush()?)
}

fn print_steps(tracer: &mut Tracer, object: usize, printer: &mut dyn TracePrinter) -> CommandResult {
    printer.begin(object)?;
    let mut written = Ok(());
    tracer.trace(object, i32::MIN..i32::MAX, |step: &Step| {
        if written.is_ok() {
            written = printer.step(step);
        }
        if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })?;
    Ok(written.and_then(|()| printer.end())?)
}

/// The objects that have `label`, in order, or all of them.
fn choose(scene: &Scene, label: Option<&str>) -> Result<Vec<usize>> {
    const LISTED: usize = 30;
    let all = 0..scene.objects.len();
    let Some(label) = label else { return Ok(all.collect()) };
    let is_named = |index: usize| {
        let is_number = |rest: &str| rest.starts_with(['[', '/']) && scene.copies_of(index).is_some();
        scene.label(index).strip_prefix(label).is_some_and(|rest| rest.is_empty() || is_number(rest))
    };
    let chosen: Vec<usize> = all.clone().filter(|&index| is_named(index)).collect();
    if !chosen.is_empty() {
        return Ok(chosen);
    }
    let tables = all.filter_map(|index| {
        let copies = scene.table_of(index);
        let last = if copies.len() > 1 { format!(" to `{}`", scene.label(copies.end - 1)) } else { String::new() };
        (copies.start == index).then(|| format!("`{}`{last}", scene.label(index)))
    });
    let labels: Vec<_> = tables.clone().take(LISTED).collect();
    let hint = match tables.count() {
        0 => "the scene has no objects".into(),
        1..=LISTED => format!("the objects are {}", labels.join(", ")),
        count => format!("the objects are {} and {} more", labels.join(", "), count - LISTED),
    };
    Err(Error::invalid(format!("no object is named `{label}`")).with_hint(hint))
}

fn verdict_name(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Accepted => "accepted",
        Verdict::Rejected => "rejected",
        Verdict::Clipped => "clipped",
    }
}

fn plane_name(plane: Plane) -> &'static str {
    ["left", "right", "bottom", "top", "near", "far"][plane as usize]
}

fn outcome_name(outcome: trace::Outcome) -> &'static str {
    match outcome {
        trace::Outcome::Drawn => "drawn",
        trace::Outcome::Blended => "blended",
        trace::Outcome::Hidden => "hidden",
    }
}
