//! `rastr trace`.

mod columns;
mod figure;
mod fragment;
mod json;
mod page;
mod run;
mod table;
mod vertex;

use std::io::{self, Write};
use std::ops::ControlFlow;

pub(super) use self::json::write_value;
use super::layout::OutputLayout;
use super::output::hanging;
use super::{CommandResult, args, input, output};
use crate::base::error::{Error, Result};
use crate::base::shell::path_word;
use crate::explain::why_left_out;
use crate::render::{Tracer, View};
use crate::scene::{Canvas, CanvasAxes, Scene};
use crate::terminal::Capabilities;
use crate::trace::{self, FragmentTrace, PixelHistory, Step};

/// One way of printing a trace.
trait TracePrinter {
    fn begin(&mut self, object: usize) -> io::Result<()>;
    fn step(&mut self, step: &Step) -> io::Result<()>;
    fn end(&mut self) -> io::Result<()>;
    /// Prints a pixel's history. `traces` has an entry for each of its fragments.
    fn history(
        &mut self,
        pixel: (i32, i32),
        history: &PixelHistory,
        traces: &[Option<FragmentTrace>],
    ) -> io::Result<()>;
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
    if let Some(number) = args.vertex {
        let traces = vertex::trace(scene, &view, &objects, number).map_err(in_file)?;
        if !args.json {
            writeln!(out, "{}x{} pixels; (0, 0) is at the {}", size.0, size.1, scene.axes.corner())?;
        }
        let write = if args.json { vertex::write_json } else { vertex::write_text };
        traces.iter().try_for_each(|trace| write(&mut out, scene, trace))?;
        return Ok(out.flush()?);
    }
    let mut printer: Box<dyn TracePrinter> = if args.json {
        Box::new(json::JsonPrinter::new(&mut out, scene))
    } else {
        Box::new(table::TablePrinter::new(&mut out, scene, size))
    };
    let Some((x, y)) = args.pixel else {
        if objects.iter().all(|&object| scene.objects[object].as_canvas_shader().is_some()) && !objects.is_empty() {
            let error = Error::invalid("a shader is traced one pixel at a time");
            return Err(
                in_file(error.with_hint(format!("add --pixel X,Y, in this frame of {}x{}", size.0, size.1))).into()
            );
        }
        let mut tracer = scene.tracer(&view).map_err(in_file)?;
        objects.into_iter().try_for_each(|object| print_steps(&mut tracer, (object, scene.axes), &mut *printer))?;
        drop(printer);
        return Ok(out.flush()?);
    };
    // A run that does not end spoils the history, but is worth reading itself.
    let mut history = scene.pixel_history(&view, x, y);
    if !(0..view.width as i32).contains(&x) || !(0..view.height as i32).contains(&y) {
        history = history.map_err(|error| {
            error.with_hint("give the frame's size with --pixels, as the viewer's status line has it")
        });
    }
    if let Ok(history) = &mut history {
        history.fragments.retain(|fragment| objects.binary_search(&fragment.object).is_ok());
        printer.history(
            (x, y),
            history,
            &scene.trace_records(&view, (x, y).into(), &history.fragments).map_err(in_file)?,
        )?;
    }
    drop(printer);
    if !args.json && history.as_ref().is_ok_and(|history| history.fragments.is_empty()) {
        for reason in why_left_out(scene, &view, (x, y).into(), &objects) {
            hanging(&format!("  {reason}"), 80).iter().try_for_each(|line| writeln!(out, "{line}"))?;
        }
    }
    let reaches = |object: usize| history.as_ref().is_ok_and(|it| it.fragments.iter().any(|it| it.object == object));
    for object in objects {
        let (own, label) = (&scene.objects[object], scene.label(object));
        let is_wanted =
            own.as_canvas_shader().map_or_else(|| reaches(object), |it| it.is_drawn() || args.object.is_some());
        let Some(pass) = own.glsl().filter(|_| is_wanted) else { continue };
        if let Some(run) = scene.shader_run(&view, object, (x, y).into()).map_err(in_file)? {
            if args.json {
                run::write_json(&mut out, &label, &pass.shader, &run)
            } else {
                run::write_text(&mut out, &label, &pass.shader, &run)
            }?;
        }
    }
    out.flush()?;
    Ok(history.map(drop).map_err(in_file)?)
}

/// The warning of a shader's pixels that are NaN, with the options that trace one of them.
pub(super) fn nan_warning(scene: &Scene, view: &View) -> Option<Error> {
    let width = (f64::from(view.width) * view.pixel_aspect).round().max(1.0) as u32;
    let square = View { width, pixel_aspect: 1.0, ..*view };
    let time = if view.time == 0.0 { String::new() } else { format!(" --time {}", view.time) };
    scene.nan_pixels(view)?;
    let (warning, pixel) = scene.nan_warning(&square)?;
    let (file, height) = (scene.source.as_ref().map(|file| path_word(file.as_ref())).unwrap_or_default(), view.height);
    Some(warning.with_hint(format!(
        "see one: rastr trace {file} --pixels {width}x{height}{time} --pixel {},{}",
        pixel.x, pixel.y
    )))
}

fn print_steps(
    tracer: &mut Tracer,
    (object, axes): (usize, CanvasAxes),
    printer: &mut dyn TracePrinter,
) -> CommandResult {
    printer.begin(object)?;
    let mut written = Ok(());
    tracer.trace(object, i32::MIN..i32::MAX, |step: &Step| {
        if written.is_ok() {
            written = printer.step(&step.on_axes(axes));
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

pub(super) fn outcome_name(outcome: trace::Outcome) -> &'static str {
    match outcome {
        trace::Outcome::Drawn => "drawn",
        trace::Outcome::Blended => "blended",
        trace::Outcome::Hidden => "hidden",
    }
}
