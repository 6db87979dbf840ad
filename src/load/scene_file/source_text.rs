//! A scene file's own bytes, into which moved points and changed variables are written back.

mod splice;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use toml::de::DeTable;

use super::document::Document;
use super::field::Field;
use super::files::SceneFile;
use super::findings::Findings;
use super::kinds::{ROOT, circle, curve, path, point, polygon, rect};
use super::slider::shortest;
use super::table::Table;
use super::{Assets, Slider, VariableOverride, objects, syntax};
use crate::base::error::{Error, Result};
use crate::base::printable::printable;
use crate::expression::Variables;
use crate::load::{FileReader, SceneOfSettings, text};
use crate::scene::{Argument, PathSyntax, Scene};

/// What an edit changes: a pair of numbers in a table, or a variable. Copies share a table, so edits go by table index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum EditTarget {
    /// The x and y of the point with this index in [`Object::points`](crate::scene::Object::points).
    Point(usize),
    /// A circle's radius: one number, or `[rx, ry]`.
    Radius,
    /// A [`Slider`]. Its index is given instead of a table's, and its value is the first of the pair.
    Slider,
}

/// The bytes of a scene file as they were loaded. Clones share them, and the index that is built on first use.
#[derive(Clone)]
pub(crate) struct SourceText(Arc<SourceData>);

struct SourceData {
    bytes: Box<[u8]>,
    index: OnceLock<EditIndex>,
    sliders: Vec<Slider>,
    /// The number of the scene's tables that come from included files, before the file's own.
    included_tables: usize,
    path: PathBuf,
    settings: Vec<VariableOverride>,
    /// The assets as the load left them, so that reading the text again touches no file.
    assets: Assets,
    /// What makes the scene again, if the file is a shader.
    shader: Option<SceneOfSettings>,
}

/// Where each object's editable numbers are in the text.
struct EditIndex {
    /// The text as the parser saw it: decoded and normalized.
    text: Arc<str>,
    objects: Vec<EditableValues>,
}

/// The editable numbers of one table.
struct EditableValues {
    points: Vec<[WrittenValue; 2]>,
    /// The radii along x and y. A single radius is listed twice.
    radius: Option<[WrittenValue; 2]>,
}

/// A value as the file writes it.
#[derive(Clone, PartialEq)]
enum WrittenValue {
    Number {
        span: Range<usize>,
        value: f64,
    },
    Expression {
        span: Range<usize>,
        text: String,
    },
    /// A coordinate that a command of a path leaves out.
    Implied,
}

impl SourceText {
    pub(in crate::load) fn new(
        bytes: &[u8],
        path: &Path,
        scene: &Scene,
        sliders: Vec<Slider>,
        settings: &[VariableOverride],
        assets: &Assets,
    ) -> Self {
        let mut assets = if sliders.is_empty() { Assets::default() } else { assets.clone() };
        assets.files = FileReader::default();
        let (bytes, path, settings) = (bytes.into(), path.into(), settings.into());
        let sources = scene.source_map.iter().flat_map(|map| &map.sources);
        let included_tables = sources.filter(|source| source.file.path.is_some()).count();
        Self(Arc::new(SourceData {
            bytes,
            index: OnceLock::new(),
            sliders,
            included_tables,
            path,
            settings,
            assets,
            shader: None,
        }))
    }

    pub(in crate::load) fn of_shader(
        bytes: &[u8],
        path: &Path,
        sliders: Vec<Slider>,
        settings: &[VariableOverride],
        shader: SceneOfSettings,
    ) -> Self {
        let Self(mut data) = Self::new(bytes, path, &Scene::default(), sliders, settings, &Assets::default());
        Arc::get_mut(&mut data).expect("it has no clone yet").shader = Some(shader);
        Self(data)
    }

    pub fn sliders(&self) -> &[Slider] {
        &self.0.sliders
    }

    /// The scene, with these values for some of its sliders.
    pub fn scene_with_sliders(&self, values: &[(usize, f64)]) -> Result<Scene> {
        let SourceData { sliders, path, settings, assets, .. } = &*self.0;
        let changed = values.iter().map(|&(slider, value)| (sliders[slider].name.clone(), shortest(value)));
        let settings: Vec<_> = settings.iter().cloned().chain(changed).collect();
        let scene = match &self.0.shader {
            Some(scene_of) => scene_of(&settings)?.0,
            None => super::read(&self.index().text, Some(path), &settings, &mut assets.clone())?.0,
        };
        Ok(Scene { source: Some(path.clone()), ..scene })
    }

    /// The x and y (or rx and ry) as they were loaded, or `None` for one that is an expression.
    pub fn numbers(&self, table: usize, slot: EditTarget) -> [Option<f64>; 2] {
        let number =
            |written: &WrittenValue| if let WrittenValue::Number { value, .. } = written { Some(*value) } else { None };
        match slot {
            EditTarget::Slider => [self.0.sliders.get(table).map(|slider| slider.value), None],
            _ => self.written(table, slot).map_or([None; 2], |pair| pair.each_ref().map(number)),
        }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0.bytes
    }

    /// The expressions for x and y (or rx and ry), or `None` for one that is not written as a string.
    ///
    /// The text is on one line, and safe to show.
    pub fn expressions(&self, table: usize, slot: EditTarget) -> [Option<String>; 2] {
        self.written(table, slot).map_or([None, None], |pair| {
            pair.each_ref().map(|written| match written {
                WrittenValue::Number { .. } | WrittenValue::Implied => None,
                WrittenValue::Expression { text, .. } => Some(printable(&text.replace('\n', " "))),
            })
        })
    }

    /// Whether the file leaves x and y out, as a path's `V` and `H` do.
    pub fn implied(&self, table: usize, slot: EditTarget) -> [bool; 2] {
        self.written(table, slot).map_or([false; 2], |pair| pair.each_ref().map(|it| *it == WrittenValue::Implied))
    }

    /// Whether the radius is written as one number, or one expression.
    pub fn has_one_radius(&self, table: usize) -> bool {
        self.written(table, EditTarget::Radius).is_some_and(|[across, up]| across == up)
    }

    /// The file with only those numbers replaced. A coordinate that is `None`, or has the value already, is left alone.
    ///
    /// One radius takes either of its two values, and refuses two that differ. Of two changes to a number, the later holds.
    pub fn rewritten(&self, changes: &[(usize, EditTarget, [Option<f64>; 2])]) -> Result<Vec<u8>> {
        let (text, mut edits) = (&self.index().text, BTreeMap::new());
        for &(table, slot, values) in changes {
            if let (EditTarget::Slider, Some(slider), [Some(value), _]) = (slot, self.0.sliders.get(table), values) {
                let unwritten =
                    || Error::invalid(format!("the file has no plain number for `{}` to replace", slider.name));
                let span = slider.span.clone().ok_or_else(unwritten)?;
                edits.insert(span.start, (span, slider.format(value)));
                continue;
            }
            let pair = self.written(table, slot).ok_or_else(|| {
                let what = if slot == EditTarget::Radius { "radius" } else { "such point" };
                Error::invalid(format!("object {} has no {what} in the file", table.saturating_add(1)))
            })?;
            if matches!(values, [Some(across), Some(up)] if across != up) && pair[0] == pair[1] {
                return Err(Error::invalid("one radius cannot take two values").with_hint("write it as [rx, ry]"));
            }
            for (written, new) in pair.iter().zip(values).filter_map(|(written, new)| Some((written, new?))) {
                match written {
                    WrittenValue::Expression { span, .. } => {
                        let error = Error::invalid("an expression is never overwritten").at(text, span.clone());
                        return Err(error.with_hint("edit it in the file, or put a number in its place"));
                    }
                    WrittenValue::Implied => return Err(Error::invalid("the path has no number for that coordinate")),
                    WrittenValue::Number { span, .. }
                        if !new.is_finite() || slot == EditTarget::Radius && new < 0.0 =>
                    {
                        return Err(Error::invalid(format!("a scene cannot have {new} here")).at(text, span.clone()));
                    }
                    WrittenValue::Number { span, value } if *value == new => edits.remove(&span.start),
                    WrittenValue::Number { span, .. } => {
                        edits.insert(span.start, (span.clone(), set_apart(new, text, span)))
                    }
                };
            }
        }
        splice::apply(self.bytes(), text, edits.into_values())
            .ok_or_else(|| Error::invalid("can't find the number in the file").with_hint("edit it there by hand"))
    }

    fn written(&self, table: usize, slot: EditTarget) -> Option<&[WrittenValue; 2]> {
        let editable = self.index().objects.get(table.checked_sub(self.0.included_tables)?)?;
        match slot {
            EditTarget::Point(index) => editable.points.get(index),
            EditTarget::Radius => editable.radius.as_ref(),
            EditTarget::Slider => None,
        }
    }

    fn index(&self) -> &EditIndex {
        self.0.index.get_or_init(|| {
            let text = Arc::from(syntax::normalize(&text::decode(self.bytes())));
            // These bytes have been loaded once, so nothing is wrong with them.
            EditIndex { objects: EditableValues::of_objects(&text).unwrap_or_default(), text }
        })
    }
}

/// A number for the place of `span`. Path data may have no space between numbers, and the new one may need some.
fn set_apart(number: f64, text: &str, span: &Range<usize>) -> String {
    let before = text[..span.start].ends_with(|last: char| last.is_ascii_digit() || last == '.');
    let space = |is_needed: bool| if is_needed { " " } else { "" };
    format!("{}{}{}", space(before), shortest(number), space(text[span.end..].starts_with('.')))
}

impl fmt::Debug for SourceText {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "SourceText({} bytes)", self.bytes().len())
    }
}

impl EditableValues {
    fn of_objects(text: &Arc<str>) -> Option<Vec<Self>> {
        let files = [SceneFile::alone(text, DeTable::parse(text).ok()?.into_inner())];
        let (variables, findings) = (Variables::new(), Findings::default());
        let documents = Document::layers(&files, 0, &variables, &findings, &[]);
        Some(objects::tables(&Table::root(&documents, &ROOT)).iter().map(Self::of).collect())
    }

    fn of(table: &Table<'_>) -> Self {
        fn items(list: Field<'_>) -> impl Iterator<Item = Field<'_>> {
            list.items().into_iter().flatten()
        }
        let pair = |field: Field<'_>| {
            let mut numbers = items(field);
            [(); 2].map(|()| WrittenValue::of(numbers.next().unwrap_or(field)))
        };
        if let Some(data) = table.field(path::PATH_DATA.name) {
            return Self { points: WrittenValue::of_path(data).unwrap_or_default(), radius: None };
        }
        // A line's points have the same key as a polygon's.
        let outline = table.field(polygon::CORNERS.name).or_else(|| table.field(curve::CONTROL.name));
        let size = table.field(rect::RECT_SIZE.name).filter(|_| table.is(&rect::SECTION));
        let holes = table.field(polygon::HOLES.name).into_iter().flat_map(items);
        let lone = table.field(point::AT.name).or_else(|| table.field(circle::CENTER.name));
        let points = outline.into_iter().chain(holes).flat_map(items).chain(lone).chain(size);
        Self { points: points.map(pair).collect(), radius: table.field(circle::RADIUS.name).map(pair) }
    }
}

impl WrittenValue {
    fn of_path(data: Field<'_>) -> Option<Vec<[Self; 2]>> {
        let content = data.value().as_str()?;
        // Without escapes every place is found at once, and a long path does not take the square of its length.
        let start = data.span_in_string(0..0)?.start;
        let is_verbatim = data.document.text[start..].starts_with(content);
        let in_file = |within: &Range<usize>| {
            if is_verbatim {
                Some(start + within.start..start + within.end)
            } else {
                data.span_in_string(within.clone())
            }
        };
        let points = PathSyntax::parse(content).ok()?.points.into_iter().map(|point| {
            point.map(|argument| match argument.and_then(|it| Some((in_file(&it.span)?, it))) {
                Some((span, Argument { number: Some(value), .. })) => Self::Number { span, value },
                Some((span, argument)) => Self::Expression { span, text: content[argument.span].to_owned() },
                None => Self::Implied,
            })
        });
        Some(points.collect())
    }

    fn of(field: Field<'_>) -> Self {
        let span = field.node.span();
        match field.number() {
            Some(value) => Self::Number { span, value },
            None => Self::Expression { span, text: field.value().as_str().unwrap_or_default().to_owned() },
        }
    }
}
