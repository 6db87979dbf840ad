//! `rastr info`.

mod table;

use std::io::Write;
use std::path::Path;

use serde_json::{Map, Value, json};
use unicode_width::UnicodeWidthStr;

use self::table::InfoTable;
use super::args::InfoArgs;
use super::{CommandResult, ExitStatus, input, output};
use crate::base::error::{Error, Result};
use crate::base::plural::count;
use crate::base::printable::{printable, printable_path};
use crate::chart::ticks::value_text;
use crate::facts::{MeshFacts, PartFacts, number};
use crate::load::{FileKind, FileSource, Loader};
use crate::scene::data::{ColumnKind, DataTable};
use crate::scene::drawing::{Drawing, Node};
use crate::scene::mesh::{Domain, Lens, ModelCamera, Property, PropertyValues};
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

fn of_model(mesh: &Mesh) -> InfoReport {
    let facts = MeshFacts::of(mesh);
    // A corner keeps the digits of a model that lies far from zero, which leaves fewer for its size.
    let [min, max] = facts.bounds.map(|corner| corner.to_array().map(|value| number(value, 15)));
    let size = [0, 1, 2].map(|axis| {
        let (size, corner) = (facts.size()[axis], facts.bounds[0][axis].abs());
        number(size, (1..7).find(|&digits| size * 1e14 < corner * 10f64.powi(digits + 1)).unwrap_or(7) as usize)
    });
    let (area, volume) = (number(facts.area, 7), facts.volume.map(|volume| number(volume, 7)));
    let name = |part: &PartFacts| part.name.as_deref().map(printable);
    let part = |part: &PartFacts| json!({ "name": name(part), "triangles": part.triangles });
    let clip =
        |(name, seconds): (Option<&str>, f64)| json!({ "name": name.map(printable), "seconds": number(seconds, 7) });
    let ranges: Vec<_> = mesh.properties().iter().map(|property| (property, property_range(property))).collect();
    let mut json = json!({
        "kind": "model", "triangles": facts.triangles, "vertices": facts.vertices, "points": facts.points,
        "lines": facts.lines, "bounds": [min, max], "size": size, "area": area, "watertight": facts.is_watertight(),
        "volume": volume, "open_edges": facts.open_edges.count, "nonmanifold_edges": facts.nonmanifold_edges.count,
        "flipped_edges": facts.flipped_edges, "inside_out": facts.inside_out, "unit": mesh.unit(),
        "parts": facts.parts.iter().map(part).collect::<Vec<_>>(),
        "animations": mesh.clips().map(clip).collect::<Vec<_>>(),
        "cameras": mesh.cameras().iter().map(camera_json).collect::<Vec<_>>(),
        "tolerance": (facts.triangles > 0).then(|| number(facts.tolerance, 2)), "joined_vertices": facts.joined_vertices,
        "properties": ranges.iter().map(|(it, range)| (printable(&it.name), json!(range))).collect::<Map<_, _>>(),
    });

    let counts = [
        ("triangles", facts.triangles),
        ("lines", facts.lines),
        ("points", facts.points),
        ("vertices", facts.vertices),
    ];
    let mut rows: Vec<_> = counts.iter().filter(|row| row.1 > 0).map(|row| (row.0, row.1.to_string())).collect();
    if let Some(splats) = mesh.splats() {
        let sound = splats.len - splats.dropped;
        (json["splats"], json["degree"]) = (sound.into(), splats.degree.into());
        rows = vec![("splats", sound.to_string()), ("degree", splats.degree.to_string())];
    }
    let unit = mesh.unit().map_or(String::new(), |unit| format!(" {unit}"));
    rows.push(("size", format!("{} × {} × {}{unit}", size[0], size[1], size[2])));
    rows.extend(["x", "y", "z"].into_iter().zip(min.iter().zip(&max).map(|(min, max)| format!("{min} to {max}"))));
    if facts.triangles > 0 {
        rows.extend([("area", area.to_string()), ("watertight", watertight_text(&facts))]);
        let joined = match facts.joined_vertices {
            0 => String::new(),
            joined => format!(", which joins {}", count(joined, "corner")),
        };
        rows.push((
            "tolerance",
            format!("{:e}{unit}{joined}", number(facts.tolerance, 2).as_f64().unwrap_or_default()),
        ));
        rows.extend(volume.map(|volume| ("volume", volume.to_string())));
    }
    if facts.flipped_edges > 0 {
        rows.push(("winding", format!("faces point opposite ways at {}", count(facts.flipped_edges, "edge"))));
    }
    if facts.inside_out > 0 {
        rows.push(("inside out", count(facts.inside_out, "solid")));
    }
    for (place, (name, seconds)) in mesh.clips().enumerate().take(MAX_LISTED) {
        let name = name.map_or(String::new(), |name| format!(" {}", printable(name)));
        rows.push((if place == 0 { "animations" } else { "" }, format!("#{place}{name}: {} s", number(seconds, 4))));
    }
    for (place, camera) in mesh.cameras().iter().enumerate().take(MAX_LISTED) {
        rows.push((if place == 0 { "cameras" } else { "" }, format!("#{place}{}", camera_text(camera))));
    }
    rows.extend(property_rows(&ranges));
    let mut list = Vec::new();
    if facts.parts.iter().any(|part| part.name.is_some()) {
        rows.push(("parts", facts.parts.len().to_string()));
        let contents = |it: &PartFacts| counted([(it.triangles, "triangle"), (it.lines, "line"), (it.points, "point")]);
        list.extend(facts.parts.iter().map(|part| (name(part).unwrap_or("(no name)".into()), contents(part))));
    }
    InfoReport { kind: "model", json, rows, list }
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

fn camera_json(camera: &ModelCamera) -> Value {
    let name = camera.name().map(printable);
    match camera.lens {
        Lens::Perspective { fov } => json!({ "name": name, "projection": "perspective", "fov": number(fov, 7) }),
        Lens::Orthographic { height } => {
            json!({ "name": name, "projection": "orthographic", "height": number(height, 7) })
        }
    }
}

fn camera_text(camera: &ModelCamera) -> String {
    let name = camera.name().map_or(String::new(), |name| format!(" {}", printable(name)));
    match camera.lens {
        Lens::Perspective { fov } => format!("{name}: perspective, {}°", number(fov, 4)),
        Lens::Orthographic { height } => format!("{name}: orthographic, {} high", number(height, 4)),
    }
}

fn watertight_text(facts: &MeshFacts) -> String {
    let faults = counted([(facts.open_edges.count, "open edge"), (facts.nonmanifold_edges.count, "non-manifold edge")]);
    match &*faults {
        _ if facts.is_watertight() => "yes".into(),
        "" => "no: no triangle has three distinct corners".into(),
        _ => format!("no: {faults}"),
    }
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
        list.push((name, listed(notes.into_iter().chain([counted([(triangles, "triangle")])]))));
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
            listed([kind.into(), range.unwrap_or_default(), counted([(gaps, "gap")])].into_iter()),
        ));
    }
    let rows = vec![("rows", table.rows.to_string()), ("columns", columns.len().to_string())];
    InfoReport { kind: "table", json: json!({ "kind": "table", "rows": table.rows, "columns": columns }), rows, list }
}

/// The counts that are not zero, as in `2 triangles, 1 line`.
fn counted<const N: usize>(things: [(usize, &str); N]) -> String {
    listed(things.into_iter().filter(|thing| thing.0 > 0).map(|(number, noun)| count(number, noun)))
}

fn listed(items: impl Iterator<Item = String>) -> String {
    items.filter(|item| !item.is_empty()).collect::<Vec<_>>().join(", ")
}
