//! The panel's page of a model's facts.

use glam::{DVec2, DVec3, IVec2};

use super::guides::{self, AXES};
use super::options::{BACK_FACE, NONMANIFOLD_EDGE, OPEN_EDGE};
use super::point::{ModelHit, Reading, file_with_extreme, shown_property};
use super::ruler::Annotator;
use super::{ModelInfo, ModelOptions, ModelPlacement};
use crate::base::error::Result;
use crate::base::printable::printable;
use crate::explain::{Explanation, Mark, MarkStyle, Section, TextStyle, counted, decimal, grouped, pointer, text};
use crate::facts::MeshFacts;
use crate::render::View;
use crate::scene::mesh::Splats;
use crate::scene::{Mesh, MeshInstance, Scene};
use crate::viewer::picture::render_thread::PanelContent;
use crate::viewer::values::{name_text, short_text};

/// The widest that a name is shown, so that the figure beside it has room in the narrowest panel.
const NAME_WIDTH: usize = 16;

/// Makes the page of facts, and finds what the `picked` pixel shows. `scene` has the options applied.
pub fn describe(
    info: &ModelInfo,
    options: &ModelOptions,
    scene: &Scene,
    view: &View,
    picked: Option<IVec2>,
    shows_panel: bool,
) -> Result<PanelContent> {
    let shown = info.shown(&options.hidden);
    let model = scene.objects[0].mesh_instance().expect("a model's scene starts with the model");
    let (facts, screen_projection) = (&*shown.facts, scene.screen_projection(view)?);
    let placement = ModelPlacement::of(model);
    // A scan's stray points may lie far beyond what is framed.
    let format = LengthFormat::of(facts.size().min(placement.framed[1] - placement.framed[0]));
    let hit = picked.map(|pixel| ModelHit::at(pixel, info, (scene, view), &screen_projection)).transpose()?.flatten();
    let greatest = options.extreme.filter(|_| picked.is_none());
    // In an overlay, what is read off is one of the files.
    let file = hit.map_or_else(|| file_with_extreme(info, options, scene, greatest?), |hit| hit.part);
    let file = file.filter(|_| !info.files.is_empty());
    let model = file.and_then(|file| scene.objects[file].mesh_instance()).unwrap_or(model);
    let extreme = greatest.and_then(|it| Some((it, Reading::of_extreme(model, it)?)));
    let position = |point: DVec3| format!("({})", point.to_array().map(|it| format.write(it)).join(", "));
    let part_name = hit.and_then(|hit| info.label_of(hit.part?));
    let reading = hit.map(|hit| hit.reading(model));
    let indices = reading.as_ref().map(Reading::indices).filter(|indices| !indices.is_empty());
    let mut page = Explanation {
        title: title(info, options).into(),
        place: format!(
            "{} {}",
            AXES[placement.up].0,
            if placement.to_world.matrix3.col(placement.up).y < 0.0 { "down" } else { "up" }
        ),
        ..Explanation::default()
    };
    page.sections.push(size(facts, format, info.mesh.unit()));
    if picked.is_some() {
        let note = indices.clone().or(part_name.map(shortened)).unwrap_or_default();
        page.sections.push(point("Point", note, reading.as_ref(), model, format));
    } else if let Some((greatest, it)) = &extreme {
        page.sections.push(point(if *greatest { "Max" } else { "Min" }, it.indices(), Some(it), model, format));
    } else if !info.mesh.properties().is_empty() && info.files.is_empty() {
        page.sections.push(properties(info, shown_property(model)));
    }
    let splats = info.mesh.splats().filter(|_| info.files.is_empty());
    page.sections.push(splats.map_or_else(|| surface(facts, options.shows_faults), |it| splat_counts(it, &info.mesh)));
    page.sections.extend(
        [animations(info, model.animation), parts(info, options, scene)].into_iter().filter(|it| !it.rows.is_empty()),
    );
    if !info.files.is_empty() {
        // The files' switches need room more than the sums do.
        let surface_and_files = page.sections.len().saturating_sub(2);
        page.sections[surface_and_files..].reverse();
    }
    page.sentence = match (hit, model.section) {
        (Some(hit), _) => {
            let owner = file.and(part_name).map_or("The file".into(), printable);
            let name = indices.map(|it| format!("{owner}'s {it}")).or(part_name.map(printable));
            let value = reading.and_then(|it| it.value_text(model)).map_or(String::new(), |it| format!(", has {it}"));
            format!("{}, at {}{value}.", name.as_deref().unwrap_or("The model"), position(hit.point))
        }
        (None, None) if options.shows_faults => {
            "Open edges are yellow, and edges of three faces or more cyan. A pink face is seen from behind.".into()
        }
        (None, Some(cut)) => {
            let side = if cut.cuts_below { '<' } else { '>' };
            let inside = if options.shows_faults { " The inside is pink, since it is seen from behind." } else { "" };
            format!(
                "It is cut open: all with {} {side} {} is left out.{inside}",
                AXES[cut.axis].0,
                format.write(cut.at)
            )
        }
        _ if facts.parts.is_empty() => "Every part is hidden.".into(),
        (None, None) => overview(info, facts, format),
    };

    let (mut camera_move, extreme_point) = (None, extreme.as_ref().and_then(|(_, it)| it.probe.position));
    if let Some((greatest, it)) = extreme {
        let at = it.probe.position.map(position);
        camera_move = it.point_out((greatest, at), model, (scene, view, &screen_projection), &mut page)?;
        page.sentence.extend(file.and_then(|it| info.label_of(it)).map(|it| format!(" It is in {}.", shortened(it))));
    }
    if let Some(pixel) = picked {
        page.frame_pixel(pixel);
    }
    let annotator = Annotator { placement, screen_projection: &screen_projection, format, mesh: &info.mesh };
    if let Some(index) = options.fault {
        annotator.add_fault(&mut page, &info.fault_list(&options.hidden), index, hit.is_none());
    }
    if let Some(ruler) = options.ruler {
        annotator.add_ruler(&mut page, ruler, hit.map(|hit| hit.point));
    }
    let marks = &mut page.sketch.marks;
    if options.shows_axes(shows_panel) {
        marks.extend(guides::axes(placement, &screen_projection, view));
    }
    if options.shows_box {
        let sizes = facts.size().to_array().map(|size| format.write(size));
        marks.extend(guides::sizes(facts.bounds, sizes, placement, &screen_projection));
        marks.extend(guides::outline(facts.bounds, placement, &screen_projection));
    }
    if options.shows_grid {
        let step = guides::grid(placement, view).step;
        let (at, text) = (
            DVec2::new(f64::from(view.width) - 1.0, 1.0),
            format!("squares of {}", LengthFormat::of_number(step).write(step)),
        );
        marks.push(Mark::Label { at, away: DVec2::new(-1.0, 1.0).normalize(), text, pen: MarkStyle::NOTE });
    }
    Ok(PanelContent { hit, camera_move, extreme_point, ..PanelContent::new(page) })
}

/// How lengths are written: to about four digits of the model's greatest.
#[derive(Clone, Copy)]
pub(super) struct LengthFormat {
    decimals: i32,
}

impl LengthFormat {
    fn of(size: DVec3) -> Self {
        Self::of_number(size.max_element())
    }

    pub fn of_number(number: f64) -> Self {
        Self { decimals: if number > 0.0 { 3 - libm::log10(number).floor() as i32 } else { 3 } }
    }

    pub fn write(self, number: f64) -> String {
        if !(-5..=8).contains(&self.decimals) && number != 0.0 {
            return format!("{:e}", format!("{number:.3e}").parse().unwrap_or(number));
        }
        decimal(number, self.decimals.max(0) as usize)
    }
}

fn title(info: &ModelInfo, options: &ModelOptions) -> &'static str {
    match (info.files.is_empty(), options.hidden.is_empty()) {
        (true, true) => "model",
        (true, false) => "shown parts",
        (false, true) => "overlay",
        (false, false) => "shown files",
    }
}

/// The sentence that says what is shown, and how large it is.
fn overview(info: &ModelInfo, facts: &MeshFacts, format: LengthFormat) -> String {
    let (size, unit) = (facts.size().to_array().map(|size| format.write(size)).join(" × "), info.mesh.unit());
    if !info.files.is_empty() {
        return format!(
            "{} in one space, {size} {}.",
            counted(facts.parts.len(), "file"),
            unit.unwrap_or("in their own units")
        );
    }
    let summary = info.mesh.splats().map_or_else(|| summary(facts), |it| counted(it.len - it.dropped, "splat"));
    format!("{summary}, {size} {}.", unit.unwrap_or("in its own units"))
}

fn summary(facts: &MeshFacts) -> String {
    match (facts.triangles, facts.lines) {
        (0, 0) => format!("A cloud of {}", counted(facts.points, "point")),
        (0, lines) => counted(lines, "line"),
        (triangles, _) if facts.inside_out > 0 => format!(
            "A closed surface of {}, {} inside out",
            counted(triangles, "triangle"),
            counted(facts.inside_out, "solid")
        ),
        (triangles, _) if facts.is_watertight() => format!("A closed surface of {}", counted(triangles, "triangle")),
        (triangles, _) => format!("A surface of {} that is not closed", counted(triangles, "triangle")),
    }
}

fn point(
    heading: &str,
    note: String,
    reading: Option<&Reading>,
    model: &MeshInstance,
    format: LengthFormat,
) -> Section {
    let mut section = Section::new(heading, note);
    let Some(reading) = reading else {
        section.line(text!["not on the model"]);
        return section;
    };
    let coordinate = |(value, (name, _)): (f64, (&str, _))| format!("{name} {}  ", format.write(value));
    let coordinates: Vec<_> =
        reading.probe.position.iter().flat_map(DVec3::to_array).zip(AXES).map(coordinate).collect();
    // The coordinates of a map need a line each.
    let each_line = if coordinates.concat().len() > 32 { 1 } else { 3 };
    coordinates.chunks(each_line).for_each(|line| section.line(text![line.concat()]));
    reading.add_values(&mut section, model);
    section
}

/// The properties of the file, with their ranges.
fn properties(info: &ModelInfo, shown: Option<&str>) -> Section {
    let all = info.mesh.properties();
    let mut section = Section { spare_columns: 2, ..Section::new("Properties", all.len().to_string()) };
    let listed = section.around(all.iter().position(|it| Some(&*it.name) == shown).unwrap_or(0), all.len());
    for (property, range) in all[listed.clone()].iter().zip(&info.ranges[listed]) {
        let range = range.unwrap_or([f64::NAN; 2]).map(short_text);
        section.row(text![name_text(&property.name, shown)], TextStyle::Plain, range);
    }
    section
}

fn size(facts: &MeshFacts, format: LengthFormat, unit: Option<&'static str>) -> Section {
    let mut section =
        Section { spare_columns: 2, ..Section::default().columns(&[unit.unwrap_or_default(), "size", "from", "to"]) };
    for (axis, (name, color)) in AXES.into_iter().enumerate() {
        let figures = [facts.size(), facts.bounds[0], facts.bounds[1]].map(|figure| format.write(figure[axis]));
        section.row(text![TextStyle::Chip(color).of(format!(" {name} "))], TextStyle::Plain, figures);
    }
    section
}

fn splat_counts(splats: &Splats, mesh: &Mesh) -> Section {
    let mut section = Section::new("Contents", "");
    let counts =
        [("splats", splats.len - splats.dropped), ("degree", splats.degree), ("cameras", mesh.cameras().len())];
    for (name, count) in counts.into_iter().filter(|row| row.1 > 0 || row.0 == "degree") {
        section.row(text![name], TextStyle::Plain, [grouped(count)]);
    }
    section
}

fn surface(facts: &MeshFacts, shows_faults: bool) -> Section {
    let state = match facts.triangles {
        0 => "",
        _ if facts.is_watertight() => "closed",
        _ => "not closed",
    };
    let mut section = Section::new(if facts.triangles > 0 { "Surface" } else { "Contents" }, state);
    let counts = [
        ("triangles", facts.triangles),
        ("lines", facts.lines),
        ("points", facts.points),
        ("vertices", facts.vertices),
    ];
    for (name, count) in counts.into_iter().filter(|row| row.1 > 0) {
        section.row(text![name], TextStyle::Plain, [grouped(count)]);
    }
    for (name, amount) in [("area", Some(facts.area).filter(|_| facts.triangles > 0)), ("volume", facts.volume)] {
        if let Some(amount) = amount {
            section.row(text![name], TextStyle::Plain, [LengthFormat::of_number(amount).write(amount)]);
        }
    }
    let faults = [
        ("open edges", facts.open_edges.count, OPEN_EDGE),
        ("non-manifold", facts.nonmanifold_edges.count, NONMANIFOLD_EDGE),
        ("flipped edges", facts.flipped_edges, BACK_FACE),
        ("inside out", facts.inside_out, BACK_FACE),
    ];
    for (name, count, color) in faults.into_iter().filter(|row| row.1 > 0) {
        section.row(
            text![if shows_faults { TextStyle::Chip(color) } else { TextStyle::Plain }.of(name)],
            TextStyle::Bad,
            [grouped(count)],
        );
    }
    section
}

fn animations(info: &ModelInfo, playing: Option<usize>) -> Section {
    let (mut section, count) =
        (Section::new("Animations", if playing.is_some() { "" } else { "at rest" }), info.mesh.clips().count());
    let shown = section.around(playing.unwrap_or(0), count);
    for (clip, (name, seconds)) in info.mesh.clips().enumerate().take(shown.end).skip(shown.start) {
        let (mark, style) = pointer(playing == Some(clip));
        section.row(
            text![mark, style.of(name.map_or(clip.to_string(), shortened))],
            style,
            [format!("{seconds:.1} s")],
        );
    }
    section
}

fn parts(info @ ModelInfo { facts, files, .. }: &ModelInfo, options: &ModelOptions, scene: &Scene) -> Section {
    let (count, hidden) = (facts.parts.len(), options.hidden.len());
    let mut section = Section::new(
        if files.is_empty() { "Parts" } else { "Files" },
        if hidden > 0 { format!("{hidden} of {count} hidden") } else { count.to_string() },
    );
    let is_listed = facts.parts.iter().any(|part| part.name.is_some());
    for place in section.around(options.chosen.unwrap_or(0), count).filter(|_| is_listed) {
        let ((mark, style), part, is_hidden) =
            (pointer(options.chosen == Some(place)), &facts.parts[place], options.hidden.contains(&place));
        let (style, name) = (
            if is_hidden { TextStyle::Faint } else { style },
            info.label_of(place).map_or("(no name)".into(), shortened),
        );
        let amount = if is_hidden { "hidden".into() } else { grouped(part.triangles + part.lines + part.points) };
        let color = files.get(place).and_then(|_| scene.objects[place].color.as_ref());
        let swatch = color.into_iter().flat_map(|color| text![TextStyle::Swatch(color.at(0.0).to_rgb()).of(""), " "]);
        section.row([mark].into_iter().chain(swatch).chain([style.of(name)]).collect(), style, [amount]);
    }
    section
}

/// Shortens a name in its middle, since the names in one file most often differ at their ends.
fn shortened(name: &str) -> String {
    let letters: Vec<char> = printable(name).chars().collect();
    if letters.len() <= NAME_WIDTH {
        return letters.into_iter().collect();
    }
    let (start, end) = (&letters[..NAME_WIDTH / 2], &letters[letters.len() + 1 - NAME_WIDTH / 2..]);
    start.iter().chain(&['…']).chain(end).collect()
}
