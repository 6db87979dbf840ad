//! Flags, text, file names and named choices.

use serde_json::{Value as Json, json};

use super::ValueParser;
use crate::base::error::Result;
use crate::base::hints::{WINDOWS_PATH, nearest};
use crate::load::scene_file::field::Field;
use crate::scene::Named;

/// A boolean.
pub(crate) struct Flag;

impl ValueParser for Flag {
    type Output = bool;

    fn read(&self, field: Field<'_>) -> Result<bool> {
        let hint = match field.value().as_str().map(str::to_ascii_lowercase).as_deref() {
            Some("true" | "false") => "write the word without quotes",
            _ if field.key == "fill" => "write fill = true, and give the colour as `color`",
            _ => "it is either on or off",
        };
        field.value().as_bool().ok_or_else(|| field.expected("true or false").with_hint(hint))
    }

    fn schema(&self) -> Json {
        json!({ "type": "boolean" })
    }
}

/// A string.
pub(crate) struct Text;

impl ValueParser for Text {
    type Output = String;

    fn read(&self, field: Field<'_>) -> Result<String> {
        let error = || match field.expected("a string") {
            error if field.value().is_table() || field.value().is_array() => error,
            error => error.with_hint("put it in quotes"),
        };
        field.value().as_str().map(str::to_owned).ok_or_else(error)
    }

    fn schema(&self) -> Json {
        json!({ "type": "string" })
    }
}

/// An animation's name or number.
pub(crate) struct AnimationName;

impl ValueParser for AnimationName {
    type Output = String;

    fn read(&self, field: Field<'_>) -> Result<String> {
        let number = field.number().filter(|number| *number >= 0.0 && number.fract() == 0.0);
        let error =
            || field.expected("a name, or a whole number from 0").with_hint("for example, animation = \"Walk\"");
        field.value().as_str().map(str::to_owned).or(number.map(|number| number.to_string())).ok_or_else(error)
    }

    fn schema(&self) -> Json {
        json!({ "anyOf": [{ "type": "string" }, { "type": "integer", "minimum": 0 }] })
    }
}

pub(crate) struct FileName;

impl ValueParser for FileName {
    type Output = String;

    fn read(&self, field: Field<'_>) -> Result<String> {
        let name = Text.read(field)?;
        if name.trim().is_empty() {
            return Err(field.expected("a file's name").with_hint("a path starts at the scene's folder"));
        }
        // "models\teapot.obj" is good TOML, for a name with a tab in it.
        if name.contains(char::is_control) && field.source().contains('\\') {
            return Err(field.error("a backslash in double quotes").with_hint(WINDOWS_PATH));
        }
        Ok(name)
    }

    fn schema(&self) -> Json {
        json!({ "type": "string", "minLength": 1 })
    }
}

/// An embedded font, or a file.
pub(crate) struct FontName;

impl FontName {
    pub const SANS: &str = "sans";
    pub const PIXEL: &str = "pixel";
    pub const TERMINAL: &str = "terminal";
}

impl ValueParser for FontName {
    type Output = String;

    fn read(&self, field: Field<'_>) -> Result<String> {
        FileName.read(field)
    }

    fn schema(&self) -> Json {
        json!({ "anyOf": [{ "enum": [Self::SANS, Self::PIXEL, Self::TERMINAL] }, FileName.schema()] })
    }
}

/// One of several names. Letter case, spaces, hyphens and underscores make no difference.
pub(crate) struct Choice<T: 'static> {
    pub names: &'static [(&'static str, T)],
    /// Other accepted names, which messages do not offer.
    pub aliases: &'static [(&'static str, T)],
}

impl<T> Choice<T> {
    pub const fn of(names: &'static [(&'static str, T)]) -> Self {
        Self { names, aliases: &[] }
    }
}

impl<T: Named> Choice<T> {
    pub const NAMED: Self = Self::of(T::NAMES);
}

fn normalized(name: &str) -> impl Iterator<Item = char> {
    name.chars().filter(|c| !matches!(c, ' ' | '-' | '_')).map(|c| c.to_ascii_lowercase())
}

impl<T> Choice<T> {
    /// The name or the alias at this place among all.
    fn entry(&self, place: usize) -> Option<&(&'static str, T)> {
        self.names.get(place).or_else(|| self.aliases.get(place - self.names.len()))
    }
}

impl<T: Copy> ValueParser for Choice<T> {
    type Output = T;

    fn read(&self, field: Field<'_>) -> Result<T> {
        let place = choose(field, &all_names(&|place| Some(self.entry(place)?.0)), self.names.len())?;
        Ok(self.entry(place).expect("the place is that of a name").1)
    }

    fn schema(&self) -> Json {
        choice_schema(&all_names(&|place| Some(self.entry(place)?.0)))
    }
}

// What follows is not generic, so that it is compiled once and not for each type of choice.

fn all_names(name_at: &dyn Fn(usize) -> Option<&'static str>) -> Vec<&'static str> {
    (0..).map_while(name_at).collect()
}

/// The place among `names` of the one that the field gives. Messages offer only the first `offered`.
fn choose(field: Field<'_>, names: &[&str], offered: usize) -> Result<usize> {
    // Some names are numbers, and may come without quotes.
    let number = field.number().map(|number| number.to_string());
    let word = field.value().as_str().or(number.as_deref()).unwrap_or_default();
    names.iter().position(|name| normalized(name).eq(normalized(word))).ok_or_else(|| {
        let names = &names[..offered];
        let hint = match nearest(word, names.iter().copied()) {
            Some(name) => format!("did you mean \"{name}\"?"),
            // Nobody writes a key to get none of it.
            None => format!("for example, {} = \"{}\"", field.key, names[usize::from(names[0] == "none")]),
        };
        field.expected(format_args!("one of {}", names.join(", "))).with_hint(hint)
    })
}

fn choice_schema(names: &[&str]) -> Json {
    json!({ "enum": names })
}
