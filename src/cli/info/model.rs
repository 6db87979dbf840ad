//! What `rastr info` says about a model.

use serde_json::{Map, Value, json};

use super::{InfoReport, MAX_LISTED, nonzero_counts, property_range, property_rows};
use crate::base::plural::count;
use crate::base::printable::printable;
use crate::facts::{MeshFacts, PartFacts, number};
use crate::scene::Mesh;
use crate::scene::mesh::{Lens, ModelCamera};

pub(super) fn of_model(mesh: &Mesh) -> InfoReport {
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
        let contents =
            |it: &PartFacts| nonzero_counts([(it.triangles, "triangle"), (it.lines, "line"), (it.points, "point")]);
        list.extend(facts.parts.iter().map(|part| (name(part).unwrap_or("(no name)".into()), contents(part))));
    }
    InfoReport { kind: "model", json, rows, list }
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
    let faults =
        nonzero_counts([(facts.open_edges.count, "open edge"), (facts.nonmanifold_edges.count, "non-manifold edge")]);
    match &*faults {
        _ if facts.is_watertight() => "yes".into(),
        "" => "no: no triangle has three distinct corners".into(),
        _ => format!("no: {faults}"),
    }
}
