//! The uniforms of a shader that is opened by itself, as variables that `--set` and the sliders change.

use std::ops::Range;

use super::unset_uniform;
use crate::base::error::{Error, Result};
use crate::base::hints::shorten;
use crate::expression::{Compiler, NameTable, Variables};
use crate::glsl::{Scalar, Shader, Uniform};
use crate::load::{Slider, VariableOverride, parse_color, unknown_setting};
use crate::scene::Value;

const MEMBERS: [[&str; 4]; 2] = [["x", "y", "z", "w"], ["r", "g", "b", "a"]];

struct Variable<'a> {
    shader: &'a Shader,
    uniform: &'a Uniform,
    values: Vec<Value>,
    is_set: bool,
}

/// The scalar and vector uniforms of all passes. Those with one name and type are one variable.
pub(super) struct UniformValues<'a>(Vec<Variable<'a>>);

fn defaults(uniform: &Uniform) -> Vec<Value> {
    uniform.defaults.iter().copied().map(Value::from).collect()
}

impl<'a> UniformValues<'a> {
    pub fn new(shaders: impl Iterator<Item = &'a Shader>, settings: &[VariableOverride]) -> Result<Self> {
        let mut all = Self(Vec::new());
        for (shader, uniform) in shaders.flat_map(|shader| shader.uniforms().iter().map(move |it| (shader, it))) {
            if all.0.len() < crate::base::limits::VARIABLES && all.find(uniform).is_none() {
                all.0.push(Variable { shader, uniform, values: defaults(uniform), is_set: false });
            }
        }
        for (name, text) in settings {
            let (whole, member) = name.split_once('.').map_or((name.as_str(), None), |(whole, it)| (whole, Some(it)));
            let Some(variable) = all.0.iter_mut().find(|it| it.uniform.name == whole && it.uniform.scalar.is_some())
            else {
                let names: Vec<_> =
                    all.0.iter().filter(|it| it.uniform.scalar.is_some()).map(|it| &*it.uniform.name).collect();
                let error = unknown_setting(name, &names);
                let hint = "declare it in the shader, as in `uniform float speed = 1.0;`";
                return Err(if names.is_empty() { error.with_hint(hint) } else { error });
            };
            variable
                .set(member, text)
                .map_err(|why| Error::invalid(format!("the value set for `{}`: {why}", shorten(name))))?;
        }
        Ok(all)
    }

    fn find(&self, uniform: &Uniform) -> Option<&Variable<'a>> {
        self.0.iter().find(|it| it.uniform.name == uniform.name && it.values.len() == uniform.defaults.len())
    }

    /// A value for each scalar of a shader's uniforms.
    pub fn of(&self, shader: &Shader) -> Vec<Value> {
        shader
            .uniforms()
            .iter()
            .flat_map(|it| self.find(it).map_or_else(|| defaults(it), |it| it.values.clone()))
            .collect()
    }

    pub fn warnings(&self) -> Vec<Error> {
        let warning = |Variable { shader, uniform, .. }: &Variable| {
            let hint = format!("write `= …` after its name, or give it one with --set {}=…", shorten(&uniform.name));
            unset_uniform(shader, uniform, &hint)
        };
        self.0.iter().filter(|it| !it.is_set).filter_map(warning).take(crate::base::limits::SCENE_WARNINGS).collect()
    }

    /// A slider for each number. With `can_write`, one that the source writes as a literal knows its place there.
    pub fn sliders(&self, can_write: bool) -> Vec<Slider> {
        let mut sliders = Vec::new();
        for Variable { shader, uniform, values, .. } in self.0.iter().filter(|it| it.uniform.scalar.is_some()) {
            let text = &*shader.sources()[shader.sources().len() - 1].text;
            let places = uniform.written.clone().map(|written| literals(text, written)).unwrap_or_default();
            let is_literal =
                |(place, default): (&Range<usize>, &f64)| text[place.clone()].parse() == Ok(*default as f32);
            let are_known = places.len() == values.len() && places.iter().zip(&uniform.defaults).all(is_literal);
            for (index, value) in values.iter().enumerate().filter(|(_, value)| !value.is_animated()) {
                let name = if values.len() > 1 {
                    format!("{}.{}", uniform.name, MEMBERS[0][index])
                } else {
                    uniform.name.clone()
                };
                let place = places.get(index).filter(|_| are_known).cloned();
                let written =
                    place.clone().and_then(|place| text[place].split_once('.')).map_or(0, |(_, part)| part.len());
                let decimals = if uniform.scalar == Some(Scalar::Float) { written.clamp(1, 12) } else { 0 };
                sliders.push(Slider::new(name, value.at(0.0), Some(decimals), place.filter(|_| can_write)));
            }
        }
        sliders
    }
}

/// The bytes of each number in a part of `text`, with its sign and without its suffix.
fn literals(text: &str, within: Range<usize>) -> Vec<Range<usize>> {
    let items = text
        .get(within)
        .unwrap_or_default()
        .split(['(', ')', ','])
        .map(|item| item.trim().trim_end_matches(['u', 'f']));
    let place = |item: &str| Some(item.as_ptr().addr() - text.as_ptr().addr()).map(|start| start..start + item.len());
    items.filter(|item| item.parse::<f32>().is_ok()).filter_map(place).collect()
}

impl Variable<'_> {
    /// Sets the whole variable or one member, from a colour or from expressions between commas.
    fn set(&mut self, member: Option<&str>, text: &str) -> std::result::Result<(), String> {
        let size = self.values.len();
        let index = |member| MEMBERS.iter().find_map(|names| names[..size].iter().position(|&name| name == member));
        let wanted = match member {
            Some(member) => {
                index(member).filter(|_| size > 1).map(|at| at..at + 1).ok_or("it has no such component")?
            }
            None => 0..size,
        };
        let color = parse_color(text).filter(|_| wanted.len() >= 3 && text.parse::<f64>().is_err());
        let mut values = match color {
            Some(color) => color.to_vec4().to_array()[..size].iter().map(|&it| f64::from(it).into()).collect(),
            None => self.numbers(text)?,
        };
        if values.len() == 1 {
            values.resize(wanted.len(), values[0].clone());
        }
        if values.len() != wanted.len() {
            return Err(format!(
                "it takes {}, not {}",
                crate::base::plural::count(wanted.len(), "number"),
                values.len()
            ));
        }
        self.values.splice(wanted, values);
        self.is_set = true;
        Ok(())
    }

    fn numbers(&self, text: &str) -> std::result::Result<Vec<Value>, String> {
        let (mut depth, variables) = (0, Variables::new());
        let is_separator = |c: char| {
            depth += i32::from(c == '(') - i32::from(c == ')');
            c == ',' && depth == 0
        };
        let number = |item: &str| {
            let (mut compiler, names) =
                (Compiler::new(), NameTable { variables: &variables, locals: &[], component: None });
            let item =
                ["false", "true"].iter().position(|&word| word == item.trim()).map_or(item, |truth| ["0", "1"][truth]);
            let result = compiler.parse(item, names).map_err(|error| error.message)?;
            let value = compiler.extract(result).value();
            match (self.uniform.scalar, value.at(0.0)) {
                _ if value.is_animated() => Ok(value),
                (Some(Scalar::Bool), number) if number != 0.0 && number != 1.0 => Err("a bool is 0 or 1".to_owned()),
                (Some(Scalar::Uint), ..0.0) => Err("a uint cannot be negative".to_owned()),
                (Some(Scalar::Int | Scalar::Uint), number) if number.fract() != 0.0 => {
                    Err("it must be a whole number".to_owned())
                }
                _ => Ok(value),
            }
        };
        let in_constructor =
            ["vec2(", "vec3(", "vec4("].iter().find_map(|it| text.trim().strip_prefix(it)?.strip_suffix(')'));
        in_constructor
            .unwrap_or(text)
            .trim()
            .trim_start_matches('[')
            .trim_end_matches(']')
            .split(is_separator)
            .map(number)
            .collect()
    }
}
