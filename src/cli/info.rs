//! `rastr info`.

mod model;
mod table;

use std::io::Write;
use std::path::Path;

use serde_json::{Map, Value, json};
use unicode_width::UnicodeWidthStr;

use self::model::of_model;
use self::table::InfoTable;
use super::args::InfoArgs;
use super::{CommandResult, ExitStatus, input, output};
use crate::base::error::{Error, Result};
use crate::base::plural::count;
use crate::base::printable::{printable, printable_path};
use crate::chart::ticks::value_text;
use crate::facts::number;
use crate::load::{FileKind, FileSource, Loader};
use crate::scene::data::{ColumnKind, DataTable};
use crate::scene::drawing::{Drawing, Node};
use crate::scene::mesh::{Domain, Property, PropertyValues};
use crate::scene::plot::Scale;
use crate::scene::{Canvas, Centers, DrawingInstance, Image, Mesh, MeshInstance, Named, Object, ObjectKind, Scene};
use crate::viewer::Input;

/// The most rows of a list that the text shows. The JSON has them all.
const MAX_LISTED: usize = 40;

/// The facts of one file, both as JSON and as rows of text.
struct InfoReport {
    kind: &'static str,
    json: Value,
    /// Labels and their values.
    rows: Vec<(&'static str, String)>,
    /// The names and descriptions of parts or objects, which follow the last row.
    list: Vec<(String, String)>,
}

pub(super) fn run(args: &InfoArgs) -> CommandResult<ExitStatus> {
    let mut status = ExitStatus::Done;
    for (place, path) in args.files.iter().enumerate() {
        status = status.max(if input::is_folder(path) {
            print_folder(path, args, place == 0)?
        } else {
            input::for_each([input::open(path)].into_iter(), |input| print(input, args, place == 0))?
        });
    }
    Ok(status)
}

/// Prints a table of a folder's files, or the JSON of each with its name.
fn print_folder(folder: &Path, args: &InfoArgs, is_first: bool) -> CommandResult<ExitStatus> {
    let mut inputs = match input::expand(folder) {
        Ok(inputs) => inputs,
        Err(error) => return input::for_each([Err(error)].into_iter(), |_| Ok(())),
    };
    inputs.retain(|input| !input.is_snapshot());
    let mut out = output::stdout()?;
    write!(out, "{}", if is_first || args.json { "" } else { "\n" })?;
    let table = (!args.json).then(|| InfoTable::begin(&inputs, &mut out)).transpose()?;
    // The messages come last, so that they do not break the table up.
    let (mut warnings, mut errors) = (Vec::new(), Vec::new());
    for input in &inputs {
        let facts = report(input, args, |warning| warnings.push(warning.clone()));
        let facts = facts.map(|report| report.json).map_err(|error| errors.push(error)).ok();
        match (&table, facts) {
            (Some(table), facts) => table.row(input, facts.as_ref(), &mut out)?,
            (None, Some(mut facts)) => {
                facts["file"] = printable_path(input.path()).into();
                writeln!(out, "{facts}")?;
            }
            (None, None) => {}
        }
    }
    out.flush()?;
    for warning in &warnings {
        output::warning(warning);
    }
    errors.iter().for_each(output::errors);
    Ok(if errors.is_empty() { ExitStatus::Done } else { ExitStatus::BadInput })
}

fn report(input: &Input, args: &InfoArgs, warn: impl FnMut(&Error)) -> Result<InfoReport> {
    if input.is_snapshot() {
        let error = Error::invalid("this is a snapshot, not a model, a scene or a drawing");
        return Err(error.in_file(input.path()));
    }
    let mut loader = Loader::with_variables(&args.variables.set);
    loader.set_file_source(FileSource { skips_texels: true, ..FileSource::default() });
    let loaded = input::read_scene(input, loader)?;
    loaded.scene.warnings().iter().for_each(warn);
    Ok(match (loaded.kind, loaded.scene.objects.first().map(|object| &object.kind)) {
        (FileKind::Model, Some(ObjectKind::Mesh(MeshInstance { mesh, .. }))) => of_model(mesh),
        (FileKind::Drawing, Some(ObjectKind::Drawing(DrawingInstance(drawing, _)))) => of_drawing(drawing),
        (FileKind::Image, Some(ObjectKind::Drawing(DrawingInstance(_, Some(it))))) => of_image(&it.image),
        _ if let Some(cells) = loaded.cells() => of_screen(cells.size()),
        _ if let Some(table) = loaded.table() => of_table(table),
        _ => of_scene(&loaded.scene),
    })
}

fn print(input: &Input, args: &InfoArgs, is_first: bool) -> CommandResult {
    let report = report(input, args, |warning| output::warning(warning))?;
    let mut out = output::stdout()?;
    if args.json {
        writeln!(out, "{}", report.json)?;
    } else {
        writeln!(out, "{}{}: a {}", if is_first { "" } else { "\n" }, printable_path(input.path()), report.kind)?;
        report.write(&mut out)?;
    }
    Ok(out.flush()?)
}

impl InfoReport {
    fn write(&self, out: &mut impl Write) -> CommandResult {
        const WIDEST_NAME: usize = 40;
        for (label, value) in &self.rows {
            writeln!(out, "{label:<10}  {value}")?;
        }
        let shown = &self.list[..self.list.len().min(MAX_LISTED)];
        let width = shown.iter().map(|row| row.0.width()).filter(|&width| width <= WIDEST_NAME).max().unwrap_or(0);
        for (name, value) in shown {
            writeln!(out, "  {name}{}  {value}", " ".repeat(width.saturating_sub(name.width())))?;
        }
        if let more @ 1.. = self.list.len() - shown.len() {
            writeln!(out, "  and {more} more, which --json lists")?;
        }
        Ok(())
    }
}

/// The least and greatest finite value, with the digits that the file has.
fn property_range(property: &Property) -> Option<[Value; 2]> {
    let is_single = matches!(property.values, PropertyValues::F32(_));
    let shortest = |value: f64| if is_single { (value as f32).to_string().parse().unwrap_or(value) } else { value };
    Some(property.values.range()?.map(|end| number(if end.fract() == 0.0 { end } else { shortest(end) }, 15)))
}

fn property_rows(ranges: &[(&Property, Option<[Value; 2]>)]) -> Vec<(&'static str, String)> {
    let shown = &ranges[..ranges.len().min(MAX_LISTED)];
    let width = shown.iter().map(|(property, _)| printable(&property.name).width()).max().unwrap_or(0);
    let row = |(property, range): &(&Property, Option<[Value; 2]>)| {
        let name = printable(&property.name);
        let range = range.as_ref().map_or("no finite value".into(), |[least, most]| format!("{least} to {most}"));
        let domain = if property.domain == Domain::Cells { ", of cells" } else { "" };
        format!("{name}{}  {range}{domain}", " ".repeat(width - name.width()))
    };
    let more =
        (ranges.len() > shown.len()).then(|| format!("and {} more, which --json lists", ranges.len() - shown.len()));
    std::iter::once("properties").chain(std::iter::repeat("")).zip(shown.iter().map(row).chain(more)).collect()
}

fn of_scene(scene: &Scene) -> InfoReport {
    let (mut objects, mut list, mut first) = (Vec::new(), Vec::new(), 0);
    while let Some(object) = scene.objects.get(first) {
        let copies = scene.table_of(first);
        let meshes = scene.objects[copies.clone()].iter().filter_map(Object::as_mesh);
        let triangles: usize = meshes.map(Mesh::triangle_count).sum();
        let place = scene.source_of(first).map_or(first, |source| source.0);
        let part =
            scene.source_of(first).and_then(|(_, source)| Some((source.part.as_deref()?, source.copies.count())));
        let (kind, count) = part.map_or((object.geometry().name(), copies.len()), |(_, count)| ("use", count as usize));
        let name = part
            .map(|(name, _)| name)
            .or(object.name.as_deref())
            .map_or_else(|| format!("{kind} {}", place + 1), printable);
        objects.push(json!({ "name": name, "kind": kind, "copies": count, "triangles": triangles }));
        let notes = [kind.into(), if count > 1 { format!("{count} copies") } else { String::new() }];
        list.push((name, comma_separated(notes.into_iter().chain([nonzero_counts([(triangles, "triangle")])]))));
        first = copies.end;
    }
    let (canvas, mut described): (_, String) = match scene.canvas {
        Canvas::Output => (Value::Null, "the frame's own pixels".into()),
        Canvas::Pixels(width, height) => (json!({ "pixels": [width, height] }), format!("{width} × {height} pixels")),
        Canvas::Size(width, height) => {
            (json!({ "size": [number(width, 15), number(height, 15)] }), format!("{width} × {height} units"))
        }
    };
    let (triangles, lights, is_animated) = (scene.triangle_count(), scene.lights.len(), scene.is_animated());
    let mut json = json!({
        "kind": "scene", "canvas": canvas, "animated": is_animated, "lights": lights, "triangles": triangles,
        "objects": objects,
    });
    if let Some(seconds) = scene.duration {
        json["duration"] = number(seconds, 15);
    }
    if scene.axes.is_y_down() {
        json["origin"] = scene.axes.origin.name().into();
        described += ", from the top left";
    }
    if scene.axes.centers == Centers::Half {
        json["centers"] = scene.axes.centers.name().into();
        described += ", with centres at halves";
    }
    let rows = vec![
        ("canvas", described),
        (
            "animated",
            scene.duration.map_or(if is_animated { "yes" } else { "no" }.into(), |it| format!("in a loop of {it} s")),
        ),
        ("lights", lights.to_string()),
        ("triangles", triangles.to_string()),
        ("objects", scene.objects.len().to_string()),
    ];
    InfoReport { kind: "scene", json, rows, list }
}

fn of_drawing(drawing: &Drawing) -> InfoReport {
    let lengths = || Node::paths(&drawing.nodes).map(|path| path.data.count());
    let (paths, segments) = (lengths().count(), lengths().sum::<usize>());
    let [width, height] = drawing.size.to_array().map(|side| number(side, 7));
    let json = json!({ "kind": "drawing", "size": [width, height], "paths": paths, "segments": segments });
    let rows =
        vec![("size", format!("{width} × {height}")), ("paths", paths.to_string()), ("segments", segments.to_string())];
    InfoReport { kind: "drawing", json, rows, list: Vec::new() }
}

fn of_image(image: &Image) -> InfoReport {
    let (width, height, kind) =
        (image.width(), image.height(), if image.colors().is_some() { "picture" } else { "heat map" });
    let ranges: Vec<_> = image.channels().iter().map(|channel| (channel, property_range(channel))).collect();
    let properties: Map<_, _> = ranges.iter().map(|(it, range)| (printable(&it.name), json!(range))).collect();
    let json = json!({ "kind": "image", "size": [width, height], "properties": properties });
    let rows = [vec![("size", format!("{width} × {height}"))], property_rows(&ranges)].concat();
    InfoReport { kind, json, rows, list: Vec::new() }
}

fn of_screen(size: glam::IVec2) -> InfoReport {
    let rows = vec![("size", format!("{} × {} cells", size.x, size.y))];
    InfoReport { kind: "screen", json: json!({ "kind": "screen", "size": size.to_array() }), rows, list: Vec::new() }
}

fn of_table(table: &DataTable) -> InfoReport {
    let (mut columns, mut list) = (Vec::new(), Vec::new());
    for column in &table.columns {
        let (kind, scale) = match column.kind {
            ColumnKind::Number => ("number", Scale::Linear),
            ColumnKind::Date => ("date", Scale::Date),
            ColumnKind::Time => ("time", Scale::Time),
            ColumnKind::Text => ("text", Scale::Category),
        };
        let values = || column.values.iter().copied().filter(|value| !value.is_nan());
        let (range, gaps) =
            (values().reduce(f64::min).zip(values().reduce(f64::max)), column.values.len() - values().count());
        let ends = range.map(|(least, most)| [number(least, 15), number(most, 15)]);
        columns.push(json!({ "name": column.name, "kind": kind, "range": ends, "gaps": gaps }));
        let range =
            range.map(|(least, most)| format!("{} to {}", value_text(scale, least, 7), value_text(scale, most, 7)));
        list.push((
            column.name.clone(),
            comma_separated([kind.into(), range.unwrap_or_default(), nonzero_counts([(gaps, "gap")])].into_iter()),
        ));
    }
    let rows = vec![("rows", table.rows.to_string()), ("columns", columns.len().to_string())];
    InfoReport { kind: "table", json: json!({ "kind": "table", "rows": table.rows, "columns": columns }), rows, list }
}

/// The counts that are not zero, as in `2 triangles, 1 line`.
fn nonzero_counts<const N: usize>(things: [(usize, &str); N]) -> String {
    comma_separated(things.into_iter().filter(|thing| thing.0 > 0).map(|(number, noun)| count(number, noun)))
}

fn comma_separated(items: impl Iterator<Item = String>) -> String {
    items.filter(|item| !item.is_empty()).collect::<Vec<_>>().join(", ")
}
