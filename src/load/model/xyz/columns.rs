//! What the columns of a table of points mean: by their names, or else by their values.

use glam::{DVec3, Vec3};

use super::fields::TableRow;
use crate::base::color::Color;
use crate::base::error::Error;
use crate::base::limits;
use crate::load::model::words::{ParseError, ParseResult};
use crate::load::text;
use crate::scene::mesh::{Part, Property, PropertyValues};

type ColumnNames = [&'static [&'static str]; 3];

const POSITION: ColumnNames = [
    &["x", "posx", "positionx", "xcoord", "easting", "east"],
    &["y", "posy", "positiony", "ycoord", "northing", "north"],
    &["z", "posz", "positionz", "zcoord", "elevation", "height"],
];
const COLOR: ColumnNames = [&["r", "red", "rf"], &["g", "green", "gf"], &["b", "blue", "bf"]];
const NORMAL: ColumnNames = [&["nx", "normalx"], &["ny", "normaly"], &["nz", "normalz"]];
const LABELS: &[&str] = &["id", "pointid", "index", "name", "label", "time", "timestamp"];
const INTENSITY: &[&str] = &["i", "intensity", "reflectance"];

/// The most unnamed columns after z that are looked at: enough for an intensity, a colour and a normal.
const MAX_GUESSED: usize = 7;

/// The column names in a row that names x, y and z. Each is reduced to its letters and digits in lower case, without a
/// unit in brackets.
pub(super) fn names(text: &[u8], row: &TableRow) -> Option<Vec<String>> {
    let name = |field: &[u8]| {
        let letters = field.iter().take_while(|byte| !b"([".contains(byte)).filter(|byte| byte.is_ascii_alphanumeric());
        letters.map(|&letter| char::from(letter.to_ascii_lowercase())).collect()
    };
    // A comment may have words before the names, as in `# ColumnLayout: x y z`.
    let is_known = |name: &String| LABELS.iter().chain(POSITION.into_iter().flatten()).any(|known| name == known);
    let names = name_fields(text, row).map(name).skip_while(|name| row.is_comment && !is_known(name));
    Some(names.collect::<Vec<_>>()).filter(|names| find_three(names, POSITION).is_some())
}

/// The last `count` names in a row, as they are written.
pub(super) fn spellings(text: &[u8], row: &TableRow, count: usize) -> Vec<String> {
    let mut all: Vec<String> = name_fields(text, row).map(|field| text::decode_8_bit(field).into_owned()).collect();
    all.split_off(all.len() - count)
}

/// The fields of a row that are not units in brackets.
fn name_fields<'a>(text: &'a [u8], row: &TableRow) -> impl Iterator<Item = &'a [u8]> {
    row.spans.iter().map(|span| &text[span.clone()]).filter(|field| !matches!(field, [b'(' | b'[', ..]))
}

/// The columns of x, y and z among `names`.
pub(super) fn position(names: &[String]) -> Option<[usize; 3]> {
    find_three(names, POSITION)
}

fn find(names: &[String], spellings: &[&str]) -> Option<usize> {
    spellings.iter().find_map(|spelling| names.iter().position(|name| name == spelling))
}

fn find_three(names: &[String], [x, y, z]: ColumnNames) -> Option<[usize; 3]> {
    Some([find(names, x)?, find(names, y)?, find(names, z)?])
}

/// The indices among the extra columns of the colour, normal and intensity. A colour or a normal takes three columns.
#[derive(Clone, Copy, Default)]
pub(in crate::load::model) struct ColumnRoles {
    color: Option<usize>,
    normal: Option<usize>,
    intensity: Option<usize>,
}

pub(super) struct ColumnLayout {
    pub position: [usize; 3],
    /// Each extra column's index in a row, and its values so far. A missing value is NaN.
    extra: Vec<(usize, Vec<f32>)>,
    /// The columns that may be properties, each with its index in a row.
    properties: Vec<(usize, Property)>,
    named: Option<ColumnRoles>,
    /// The number of columns in the first row, without and with the empty ones at its end.
    width: usize,
    cells: usize,
}

impl ColumnLayout {
    /// Works out the layout from the `first` row. `names` may be empty, or come from a comment that is not its heading.
    pub fn new(names: &[String], spellings: &[String], first: &TableRow) -> Self {
        let (width, cells) = (first.numbers.len(), first.cells);
        let column = |at: usize, name: Option<&String>| {
            let name = name.filter(|name| !name.is_empty()).cloned().unwrap_or_else(|| format!("column {}", at + 1));
            (at, Property::of_points(name, PropertyValues::default()))
        };
        let fits = |position: &[usize; 3]| {
            let says_more = names.len() == width || *position != [0, 1, 2] || find_three(names, COLOR).is_some();
            position.iter().all(|&at| at < width) && says_more
        };
        let Some(position) = find_three(names, POSITION).filter(fits) else {
            // A word before the numbers is the point's label.
            let x = usize::from(first.first_of_three_numbers() == Some(1));
            let extra = (x + 3..cells).take(MAX_GUESSED).map(|at| (at, Vec::new())).collect();
            let properties = (x + 3..cells).take(limits::PROPERTIES).map(|at| column(at, None)).collect();
            return Self { position: [x, x + 1, x + 2], extra, properties, named: None, width, cells };
        };
        let mut extra = Vec::new();
        let mut keep = |indices: &[usize]| {
            extra.extend(indices.iter().map(|&at| (at, Vec::new())));
            extra.len() - indices.len()
        };
        let roles = ColumnRoles {
            color: find_three(names, COLOR).map(|indices| keep(&indices)),
            normal: find_three(names, NORMAL).map(|indices| keep(&indices)),
            intensity: find(names, INTENSITY).map(|index| keep(&[index])),
        };
        let used = [POSITION, COLOR, NORMAL].map(|three| find_three(names, three));
        let others = (0..cells.max(names.len())).filter(|at| !used.iter().flatten().any(|three| three.contains(at)));
        let properties = others.take(limits::PROPERTIES).map(|at| column(at, spellings.get(at))).collect();
        Self { position, extra, properties, named: Some(roles), width, cells }
    }

    /// Whether the first column could be something other than x.
    pub fn may_start_with_a_number(&self) -> bool {
        self.named.is_none() && self.position[0] == 0 && self.width > 3
    }

    /// Returns the row's position, and stores its other values. `index` counts the rows before it, also those left out.
    #[inline]
    pub fn take(&mut self, row: &TableRow, index: usize) -> ParseResult<DVec3> {
        let width = row.numbers.len();
        if let Some(at) = row.comma_number {
            let error = Error::invalid("this number has a comma, but others on the line have a decimal point")
                .with_hint("use one kind of decimal mark, and no thousands separators");
            return Err(ParseError { error, span: Some(row.spans[at].clone()) });
        }
        let coordinate = |at: usize| match row.numbers.get(at) {
            Some(&Some(number)) => Ok(number),
            Some(None) if row.spans[at].is_empty() => {
                Err(ParseError::new("a number is missing", row.spans[at].clone()))
            }
            Some(None) => Err(ParseError::new("this is not a number", row.spans[at].clone())),
            None => {
                Err(ParseError::new("a point needs x, y and z, and this line has too few columns", row.line.clone()))
            }
        };
        let position =
            DVec3::new(coordinate(self.position[0])?, coordinate(self.position[1])?, coordinate(self.position[2])?);
        // Without names, a column that is missing or added could be any, and would shift the others.
        if width != self.width && row.cells != self.cells && self.named.is_none() {
            let message = format!("this line has {width} columns, and the first point has {}", self.width);
            return Err(ParseError::new(message, row.line.clone()));
        }
        for (at, values) in &mut self.extra {
            values.push(row.numbers.get(*at).copied().flatten().map_or(f32::NAN, |number| number as f32));
        }
        if index * self.properties.len() > limits::PROPERTY_VALUES {
            return Err(Error::too_large(format!("the properties have over {} values", limits::PROPERTY_VALUES)).into());
        }
        for (at, Property { values, .. }) in &mut self.properties {
            if let Some(&Some(number)) = row.numbers.get(*at) {
                (values.len()..index).for_each(|_| values.push(f64::NAN));
                values.push(number);
            }
        }
        Ok(position)
    }

    /// Gives `part`, which has the positions, its colours and normals. Returns the other columns that hold numbers.
    pub fn finish(mut self, part: &mut Part) -> Vec<Property> {
        // A separator at the end of every row makes no column.
        let is_unused = |(at, values): &mut (usize, Vec<f32>)| *at >= self.width && values.iter().all(|it| it.is_nan());
        while self.named.is_none() && self.extra.pop_if(is_unused).is_some() {}
        let columns: Vec<Vec<f32>> = self.extra.into_iter().map(|column| column.1).collect();
        let roles = self.named.unwrap_or_else(|| ColumnRoles::guess(&columns));
        roles.apply(&columns, part);
        let named = |(place, (_, property)): (usize, (usize, Property))| match self.named {
            Some(_) => Some(property),
            None => Some(Property { name: roles.property_name(place, property.name)?, ..property }),
        };
        self.properties.into_iter().enumerate().filter_map(named).filter(|it| it.values.len() > 0).collect()
    }
}

pub(in crate::load::model) fn vectors(columns: &[Vec<f32>], first: usize) -> impl Iterator<Item = Vec3> {
    let [x, y, z] = [0, 1, 2].map(|axis| &columns[first + axis]);
    x.iter().zip(y).zip(z).map(|((&x, &y), &z)| Vec3::new(x, y, z))
}

impl ColumnRoles {
    /// Gives `part` its colours and normals.
    pub fn apply(self, columns: &[Vec<f32>], part: &mut Part) {
        part.normals = self.normal.map(|first| vectors(columns, first).collect()).unwrap_or_default();
        let colored = self.color.and_then(|first| colors(columns, first));
        part.colors = colored.or_else(|| greys(&columns[self.intensity?])).unwrap_or_default();
    }

    /// The name of an extra column as a property: `intensity`, or else `name`. A colour or a normal is no property.
    pub fn property_name(self, place: usize, name: String) -> Option<String> {
        let is_used = [self.color, self.normal].iter().flatten().any(|&first| (first..first + 3).contains(&place));
        (!is_used).then(|| if self.intensity == Some(place) { "intensity".into() } else { name })
    }

    pub fn guess(columns: &[Vec<f32>]) -> Self {
        let sample =
            |first: usize| vectors(columns, first).step_by(columns[0].len() / 4096 + 1).filter(|it| it.is_finite());
        // Pure red, green and blue have a length of 1 too.
        let is_normal = |&first: &usize| {
            sample(first).all(|it| it == Vec3::ZERO || (it.length_squared() - 1.0).abs() < 0.03)
                && sample(first).any(|it| it.min_element() < 0.0 || it.fract() != Vec3::ZERO)
        };
        let is_color = |&first: &usize| {
            let are_levels = |it: Vec3| it.fract() == Vec3::ZERO && it.max_element() <= 65_535.0;
            sample(first).all(|it| it.min_element() >= 0.0)
                && (sample(first).all(are_levels) || sample(first).all(|it| it.max_element() <= 1.0))
        };
        let count = columns.len();
        let normal = count.checked_sub(3).and_then(|last| [last, 0, last.min(1)].into_iter().find(is_normal));
        let rest = match normal {
            Some(first) if first + 3 == count => 0..first,
            Some(first) => first + 3..count,
            None => 0..count,
        };
        // PTS has an intensity before the colour. A last column that is full throughout is the colour's alpha.
        let is_full = |at: usize| columns[at].iter().all(|&value| value == 255.0);
        let starts: &[usize] = match rest.len() {
            ..=2 => &[],
            4 if is_full(rest.end - 1) && columns[rest.start].iter().all(|it| (0.0..=255.0).contains(it)) => &[0, 1],
            4 | 7 => &[1, 0],
            _ => &[0],
        };
        let color = starts.iter().map(|start| rest.start + start).find(is_color);
        let has_intensity = rest.len() == 1 || color == Some(rest.start + 1);
        Self { color, normal, intensity: has_intensity.then_some(rest.start) }
    }
}

/// The colours in three columns, which run to 1, 255 or 65,535. Returns `None` if all are black: they were never set.
pub(in crate::load::model) fn colors(columns: &[Vec<f32>], first: usize) -> Option<Vec<Color>> {
    let most = vectors(columns, first).filter(|it| it.is_finite()).fold(0.0, |most, it| it.max_element().max(most));
    let full = [1.0, 255.0].into_iter().find(|&full| most <= full).unwrap_or(65_535.0);
    let color = |it: Vec3| if it.is_finite() { (it / full).clamp(Vec3::ZERO, Vec3::ONE) } else { Vec3::ONE };
    (most > 0.0).then(|| vectors(columns, first).map(|it| Color::from_vec4(color(it).extend(1.0))).collect())
}

/// The intensities as greys. Scanners differ in their range, so the file's own range is used.
fn greys(intensities: &[f32]) -> Option<Vec<Color>> {
    const DARKEST: f32 = 0.35;
    let known = intensities.iter().copied().filter(|value| value.is_finite());
    let (least, most) = (known.clone().reduce(f32::min)?, known.reduce(f32::max)?);
    let grey = |value: &f32| {
        let fraction = (value - least) / (most - least);
        let level = if fraction.is_finite() { (DARKEST + (1.0 - DARKEST) * fraction).min(1.0) } else { 1.0 };
        Color::rgb(level, level, level)
    };
    (least < most).then(|| intensities.iter().map(grey).collect())
}
