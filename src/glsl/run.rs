//! The record of one pixel's run.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::probe::marked_site;
use super::source::Line;
use super::types::{Scalar, Type};
use super::unit::{Event, Unit};
use crate::base::error::Error;
use crate::base::hints::shorten;
use crate::base::limits;
use crate::evaluator::{Call, Op, Site};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StepEvent {
    Assignment,
    Return,
    Branch,
    Turn,
    Jump,
}

/// One thing that a shader did.
#[derive(Clone, Debug)]
pub(crate) struct RunStep {
    pub site: Site,
    pub line: Line,
    pub event: StepEvent,
    /// The variable, the function that returns, or the keyword.
    pub name: Arc<str>,
    of: Type,
    /// The first scalars of the value. That of a turn is its number, from 1.
    bits: Vec<u32>,
}

/// The operation that made a NaN out of numbers.
#[derive(Clone, Debug)]
pub(crate) struct NanOrigin {
    pub site: Site,
    pub line: Line,
    /// The index of the next step after it.
    pub step: usize,
    /// The operator or the function, as it is written.
    pub operation: String,
    /// What it worked out, such as `the square root of -0.3`.
    pub cause: String,
    /// Whether the pixel's colour is that NaN.
    pub reaches_color: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct ShaderRun {
    pub steps: Vec<RunStep>,
    /// The number of later steps, which were not kept.
    pub omitted: usize,
    /// The colour, or `None` if the fragment was discarded or the run was stopped.
    pub color: Option<[f32; 4]>,
    /// The steps of arithmetic, as the limit counts them.
    pub cost: u32,
    /// The origin of the colour's NaN, or else of the first that was made.
    pub nan: Option<NanOrigin>,
    /// The error of a run that was stopped in a loop.
    pub overrun: Option<Error>,
}

/// A float with about `digits` significant digits, and a point or an exponent.
pub(crate) fn float_text(number: f32, digits: usize) -> String {
    let rounded: f32 = format!("{number:.*e}", digits - 1).parse().unwrap_or(number);
    match rounded.abs() {
        0.0 | 1e-4..1e7 => format!("{rounded:?}"),
        _ => format!("{rounded:e}"),
    }
}

impl RunStep {
    pub fn type_name(&self) -> String {
        self.of.to_string()
    }

    /// Each scalar that was kept, with its type.
    pub fn scalars(&self) -> impl Iterator<Item = (Scalar, u32)> {
        self.of.scalars().into_iter().zip(self.bits.iter().copied())
    }

    /// Whether the value has more scalars than were kept.
    pub fn is_cut(&self) -> bool {
        self.bits.len() < self.of.size()
    }

    pub fn has_nan(&self) -> bool {
        self.scalars().any(|(scalar, bits)| scalar == Scalar::Float && f32::from_bits(bits).is_nan())
    }

    /// The value, with floats to `digits` significant digits. Several scalars stand in brackets.
    pub fn value_text(&self, digits: usize) -> String {
        let text = |(scalar, bits): (Scalar, u32)| match scalar {
            Scalar::Bool => (bits != 0).to_string(),
            Scalar::Int => (bits as i32).to_string(),
            Scalar::Uint => bits.to_string(),
            Scalar::Float => float_text(f32::from_bits(bits), digits),
        };
        let all = self.scalars().map(text).chain(self.is_cut().then(|| "…".into())).collect::<Vec<_>>().join(", ");
        if self.of.size() > 1 { format!("({all})") } else { all }
    }
}

/// Takes down what a [`Probe::Run`](super::Probe::Run) reports of one lane.
pub(super) struct Recorder<'a> {
    unit: &'a Unit,
    lane: usize,
    steps: Vec<RunStep>,
    omitted: usize,
    /// The step for each site, without its value.
    templates: HashMap<Site, RunStep>,
    /// The turns that each loop has had since it started, by the site of its turns.
    turns: HashMap<Site, u32>,
    /// The first NaN that each site made, and how many sites had made one before.
    nans: BTreeMap<Site, (usize, NanOrigin)>,
}

impl<'a> Recorder<'a> {
    pub fn new(unit: &'a Unit, lane: usize) -> Self {
        let (templates, turns, nans) = Default::default();
        Self { unit, lane, steps: Vec::new(), omitted: 0, templates, turns, nans }
    }

    pub fn record(&mut self, site: Site, call: &Call) {
        let Some(mut bits) = call.arguments_in(self.lane) else { return };
        let (span, event) = &self.unit.sites[site as usize];
        let (event, name, of) = match event {
            Event::Operation => return self.check_for_nan(site, [(); 4].map(|()| bits.next().unwrap_or(0))),
            Event::Loop => return *self.turns.entry(site + 1).or_default() = 0,
            _ if self.steps.len() == limits::SHADER_RUN_STEPS => return self.omitted += 1,
            Event::Assignment(name, of) => (StepEvent::Assignment, Some(name), of),
            Event::Return(name, of) => (StepEvent::Return, Some(name), of),
            Event::Branch(of) => (StepEvent::Branch, None, of),
            Event::Turn => (StepEvent::Turn, None, &Type::UINT),
            Event::Jump => (StepEvent::Jump, None, &Type::Void),
        };
        let turn = (event == StepEvent::Turn).then(|| *self.turns.entry(site).and_modify(|it| *it += 1).or_insert(1));
        let template = self.templates.entry(site).or_insert_with(|| {
            let (line, name) =
                (self.unit.sources.line(*span), name.map_or(self.unit.sources.text(*span), |it| it).into());
            RunStep { site, line, event, name, of: of.clone(), bits: Vec::new() }
        });
        self.steps.push(RunStep { bits: bits.chain(turn).collect(), ..template.clone() });
    }

    fn check_for_nan(&mut self, site: Site, [result, a, b, op]: [u32; 4]) {
        let [result, a, b] = [result, a, b].map(f32::from_bits);
        if !result.is_nan() || a.is_nan() || b.is_nan() || self.nans.contains_key(&site) {
            return;
        }
        let (span, [a, b]) = (self.unit.span(site), [a, b].map(|number| float_text(number, 4)));
        let (operation, is) = (shorten(self.unit.sources.text(span)), |own: Op| op == own as u32);
        let symbols =
            [(Op::Add, "+"), (Op::Subtract, "-"), (Op::Multiply, "*"), (Op::Divide, "/"), (Op::Modulo, "mod")];
        let cause = match (operation.as_str(), symbols.into_iter().find(|it| is(it.0))) {
            ("normalize", _) => "a vector whose length is 0 or infinite".to_owned(),
            ("asin" | "acos" | "atanh", _) => "a number outside -1 to 1".to_owned(),
            ("acosh", _) => "a number below 1".to_owned(),
            ("inverse", _) => "a matrix whose determinant is 0".to_owned(),
            (_, Some((_, symbol))) => format!("{a} {symbol} {b}"),
            _ if is(Op::Sqrt) => format!("the square root of {a}"),
            _ if is(Op::Log2) => format!("the logarithm of {a}"),
            _ if is(Op::Pow) => format!("{a} to the power of {b}"),
            _ => a,
        };
        let (line, step) = (self.unit.sources.line(span), self.steps.len());
        self.nans
            .insert(site, (self.nans.len(), NanOrigin { site, line, step, operation, cause, reaches_color: false }));
    }

    pub fn finish(mut self, [r, g, b, a, is_kept, cost]: [f32; 6], overrun: Option<Error>) -> ShaderRun {
        let in_color = [r, g, b, a].into_iter().filter_map(marked_site).find_map(|site| self.nans.remove(&site));
        let reaches_color = [r, g, b].iter().any(|channel| marked_site(*channel).is_some());
        let nan = in_color.or_else(|| self.nans.into_values().min_by_key(|(order, _)| *order));
        let (nan, color) =
            (nan.map(|(_, nan)| NanOrigin { reaches_color, ..nan }), (is_kept > 0.0).then_some([r, g, b, a]));
        ShaderRun { steps: self.steps, omitted: self.omitted, color, cost: cost as u32, nan, overrun }
    }
}

impl NanOrigin {
    /// What happened, as a clause.
    pub fn describe(&self) -> String {
        format!("`{}` makes NaN from {}", self.operation, self.cause)
    }
}
