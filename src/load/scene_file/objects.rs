//! The objects of a scene file.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::assets::Assets;
use super::form::{FileName, Form, List};
use super::keys::{self, Key, Section};
use super::table::Table;
use crate::base::error::{Error, ErrorKind, Result};
use crate::load::files::folder_of;
use crate::scene::{Geometry, Mesh, Object, Point, Shading, Value};

type Reader = fn(&Table<'_>, &mut Assets) -> Result<Object>;

const KINDS: [(&Section, Reader); 7] = [
    (&keys::POLYGON, polygon),
    (&keys::LINE, line),
    (&keys::CIRCLE, circle),
    (&keys::POINT, point),
    (&keys::TEXT, super::text::read),
    (&keys::MESH, mesh),
    (&keys::SVG, svg),
];

/// The table of every object, in the order of the file.
pub(super) fn tables<'a>(root: &Table<'a>) -> Result<impl Iterator<Item = Result<Table<'a>>> + use<'a>> {
    root.tables(&KINDS.map(|(section, _)| section))
}

/// Every object, and the place of each one's table.
pub(super) fn read(root: &Table<'_>, assets: &mut Assets) -> Result<(Vec<Object>, Vec<Range<usize>>)> {
    let (mut objects, mut spans) = (Vec::new(), Vec::new());
    for table in tables(root)? {
        let table = table?;
        if let Some((_, read_kind)) = KINDS.iter().find(|(kind, _)| kind.name == table.section.name) {
            let mut object = read_kind(&table, assets)?;
            appearance(&table, &mut object, assets)?;
            stroke(&table, &mut object)?;
            placement(&table, &mut object)?;
            objects.push(object);
            spans.push(table.span);
        }
    }
    Ok((objects, spans))
}

fn polygon(table: &Table<'_>, _: &mut Assets) -> Result<Object> {
    let mut contours = vec![table.require(&keys::CORNERS)?];
    contours.extend(table.get(&keys::HOLES)?.unwrap_or_default());
    let outline = &contours[0];
    check_dimensions(table, &keys::CORNERS, outline, outline)?;
    check_dimensions(table, &keys::HOLES, outline, contours[1..].iter().flatten())?;
    let counts = [outline.len(), contours.iter().map(Vec::len).sum()];
    let mut object = Object::new(Geometry::Polygon(contours));
    object.colors = for_each_point(table, &keys::COLORS, counts)?;
    object.uvs = for_each_point(table, &keys::UVS, counts)?;
    table.set(&keys::FILL_RULE, &mut object.fill_rule)?;
    Ok(object)
}

fn line(table: &Table<'_>, _: &mut Assets) -> Result<Object> {
    let points = table.require(&keys::PATH)?;
    check_dimensions(table, &keys::PATH, &points, &points)?;
    let colors = for_each_point(table, &keys::COLORS, [points.len(); 2])?;
    let mut object = Object { colors, ..Object::new(Geometry::Line(points)) };
    table.set(&keys::CLOSED, &mut object.stroke.closed)?;
    table.set(&keys::LINE_ALGORITHM, &mut object.stroke.algorithm)?;
    table.set(&keys::TIE, &mut object.stroke.tie)?;
    table.set(&keys::LAST_PIXEL, &mut object.stroke.last_pixel)?;
    Ok(object)
}

fn circle(table: &Table<'_>, _: &mut Assets) -> Result<Object> {
    let (center, radii) = (table.require(&keys::CENTER)?, table.require(&keys::RADIUS)?);
    let mut object = Object::ellipse(center, [radii[0].clone(), radii[radii.len() - 1].clone()]);
    table.set(&keys::ARC, &mut object.arc)?;
    table.set(&keys::FILL, &mut object.fill)?;
    table.set(&keys::CIRCLE_ALGORITHM, &mut object.stroke.algorithm)?;
    if object.fill {
        table.ignore(&keys::WIDTH, "on a filled circle");
        table.ignore(&keys::DASH, "on a filled circle");
    } else {
        table.ignore(&keys::TEXTURE, "without fill = true");
        table.ignore(&keys::SHADER, "without fill = true");
    }
    Ok(object)
}

fn point(table: &Table<'_>, _: &mut Assets) -> Result<Object> {
    Ok(Object::point(table.require(&keys::AT)?))
}

fn mesh(table: &Table<'_>, assets: &mut Assets) -> Result<Object> {
    const HINT: &str = "write either file = \"teapot.obj\" or shape = \"torus\"";
    let mut object = Object::mesh(match (table.get(&keys::SHAPE)?, table.has(&keys::MODEL_FILE)) {
        (Some(shape), false) => Mesh::shape(shape),
        (None, true) => asset(table, &keys::MODEL_FILE, |folder, name| assets.mesh(folder, name))?,
        (Some(_), true) => {
            return Err(table.reject(&keys::SHAPE, "`file` and `shape` exclude each other", HINT));
        }
        (None, false) => return Err(table.error("`file` or `shape` is missing").with_hint(HINT)),
    });
    table.set(&keys::FIT, &mut object.fit)?;
    table.set(&keys::Z_UP, &mut object.z_up)?;
    table.set(&keys::SHADING, &mut object.shading)?;
    table.set(&keys::CREASE, &mut object.crease)?;
    table.set(&keys::CULL, &mut object.cull)?;
    table.set(&keys::SPECULAR, &mut object.specular)?;
    table.set(&keys::SHININESS, &mut object.shininess)?;
    if matches!(object.shading, Some(Shading::Unlit | Shading::Wireframe)) {
        table.ignore(&keys::SPECULAR, "on a mesh that is not lit");
    }
    if object.shading == Some(Shading::Wireframe) {
        table.ignore(&keys::TEXTURE, "on a wireframe");
        table.ignore(&keys::SHADER, "on a wireframe");
    }
    Ok(object)
}

fn svg(table: &Table<'_>, assets: &mut Assets) -> Result<Object> {
    let drawing = asset(table, &keys::SVG_FILE, |folder, name| assets.drawing(folder, name))?;
    Ok(Object::new(Geometry::Drawing(drawing)))
}

fn appearance(table: &Table<'_>, object: &mut Object, assets: &mut Assets) -> Result<()> {
    table.set(&keys::NAME, &mut object.name)?;
    table.set(&keys::COLOR, &mut object.color)?;
    table.set(&keys::OPACITY, &mut object.opacity)?;
    if let Some(shader) = table.get(&keys::SHADER)? {
        object.fragment_shader = Some(Arc::new(shader));
    }
    if let Some(name) = table.get(&keys::TEXTURE)? {
        match assets.texture(folder(table), &name) {
            Ok(texture) => object.texture = Some(texture),
            Err(error) if error.kind() == ErrorKind::Io => {
                let hint = "the object is drawn without it";
                table.document.warn(|| unreadable(table, &keys::TEXTURE, &error).with_hint(hint));
            }
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

fn stroke(table: &Table<'_>, object: &mut Object) -> Result<()> {
    let stroke = &mut object.stroke;
    table.set(&keys::WIDTH, &mut stroke.width)?;
    table.set(&keys::CAP, &mut stroke.cap)?;
    table.set(&keys::JOIN, &mut stroke.join)?;
    table.set(&keys::DASH, &mut stroke.dash)?;
    table.set(&keys::DASH_OFFSET, &mut stroke.dash_offset)?;
    if stroke.width.is_some() {
        table.ignore(&keys::LINE_ALGORITHM, "on a stroke with a `width`");
    }
    Ok(())
}

fn placement(table: &Table<'_>, object: &mut Object) -> Result<()> {
    const SHORT: &str = "an object in the world needs all three axes";
    let in_world = object.in_world;
    let transform = &mut object.transform;
    match table.get(&keys::SCALE)?.as_deref() {
        None => {}
        Some([factor]) => transform.scale = [factor; 3].map(Value::clone).into(),
        Some([_, _]) if in_world => {
            return Err(table.reject(&keys::SCALE, SHORT, "write one factor, or [x, y, z]"));
        }
        Some(factors) => transform.scale.coordinates[..factors.len()].clone_from_slice(factors),
    }
    if let Some(angles) = table.get(&keys::ROTATE)? {
        if in_world && angles.len() == 1 {
            let hint = "write degrees about [x, y, z]: [0, \"t * 30\", 0] is a turntable";
            return Err(table.reject(&keys::ROTATE, SHORT, hint));
        }
        transform.rotate.coordinates[3 - angles.len()..].clone_from_slice(&angles);
    }
    if let Some(offset) = table.get(&keys::TRANSLATE)? {
        if in_world && offset.len() == 2 {
            return Err(table.reject(&keys::TRANSLATE, SHORT, "write [x, y, z]"));
        }
        transform.translate.coordinates[..offset.len()].clone_from_slice(&offset);
    }
    object.clip = table.get(&keys::CLIP)?.map(|corners| corners.map(Point::from));
    table.set(&keys::ON_SURFACE, &mut object.on_surface)?;
    if in_world {
        table.ignore(&keys::CLIP, "on an object in the world");
    } else {
        table.ignore(&keys::ON_SURFACE, "on the canvas");
    }
    Ok(())
}

/// Checks that the `points` of `key` have as many coordinates as the first of `outline`.
fn check_dimensions<'a, F>(
    table: &Table<'_>,
    key: &Key<F>,
    outline: &[Point],
    points: impl IntoIterator<Item = &'a Point>,
) -> Result<()> {
    let in_world = outline[0].in_world;
    let Some(index) = points.into_iter().position(|point| point.in_world != in_world) else {
        return Ok(());
    };
    let (first, other) = if in_world { (3, 2) } else { (2, 3) };
    let message = format!(
        "2D and 3D points are mixed: point {} of `{}` has {other} coordinates, and the object's first has {first}",
        index + 1,
        key.name
    );
    let hint = "an object lies either on the canvas, as [x, y], or in the world, as [x, y, z]";
    Err(table.reject(key, message, hint))
}

/// A list that is empty, or has an item for each point: of the `outline` alone, or of the holes too.
fn for_each_point<F: Form>(
    table: &Table<'_>,
    key: &Key<List<F>>,
    [outline, all]: [usize; 2],
) -> Result<Vec<F::Output>> {
    let items = table.get(key)?.unwrap_or_default();
    if [0, outline, all].contains(&items.len()) {
        return Ok(items);
    }
    let message = format!("`{}` has a length of {}, for {outline} points", key.name, items.len());
    let hint = if all == outline {
        "give one for each point".to_owned()
    } else {
        format!("give {outline} for the outline alone, or {all} for the holes too")
    };
    Err(table.reject(key, message, hint))
}

fn folder<'a>(table: &Table<'a>) -> &'a Path {
    table.document.path.map_or(Path::new(""), folder_of)
}

/// Loads the file that `key` names. A fault within it is reported in that file, and its absence in the scene.
fn asset<T>(table: &Table<'_>, key: &Key<FileName>, load: impl FnOnce(&Path, &str) -> Result<T>) -> Result<T> {
    load(folder(table), &table.require(key)?).map_err(|error| match error.kind() {
        ErrorKind::Io => unreadable(table, key, &error),
        _ => error,
    })
}

fn unreadable(table: &Table<'_>, key: &Key<FileName>, cause: &Error) -> Error {
    let file = cause.file().unwrap_or(Path::new("")).display();
    let message = format!("{file}: {}", cause.message());
    table.reject(key, message, "a path starts at the scene file's folder").with_kind(cause.kind())
}
