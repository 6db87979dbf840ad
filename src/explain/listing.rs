//! A shader's source with the values of one pixel's run beside it.

use std::collections::BTreeMap;

use super::page::{Text, TextRun, TextStyle, text};
use super::words::{counted, grouped};
use crate::base::color::Color;
use crate::base::printable::printable;
use crate::glsl::{RunStep, Shader, ShaderRun, StepEvent, float_text};
use crate::scene::shader::probe::{NAN_COLOR, ProbeScale, UNSET_COLOR};

/// One line of source, and what it last did.
#[derive(Clone, Debug)]
pub(crate) struct ListingLine {
    pub number: usize,
    pub code: String,
    pub values: Text,
}

/// The lines around one step of a run.
#[derive(Clone, Debug, Default)]
pub(crate) struct Listing {
    pub lines: Vec<ListingLine>,
    /// The index in `lines` of the step's own.
    pub current: usize,
}

/// The lines of a source, as text that is safe to show.
pub(crate) fn source_lines(text: &str) -> impl Iterator<Item = String> {
    /// No screen shows more of a line.
    const LONGEST: usize = 400;
    let lines = text.split('\n').flat_map(|line| line.strip_suffix('\r').unwrap_or(line).split('\r'));
    lines.map(|line| printable(line[..line.floor_char_boundary(LONGEST)].replace('\t', "    ").trim_end()))
}

/// What a step did, with floats to `digits` significant digits.
pub(crate) fn step_text(step: &RunStep, digits: usize) -> String {
    let (name, value) = (printable(&step.name), step.value_text(digits));
    match step.event {
        StepEvent::Assignment => format!("{name} = {value}"),
        StepEvent::Return => format!("{name} returns {value}"),
        StepEvent::Branch if name == "if" => (if value == "true" { "taken" } else { "not taken" }).to_owned(),
        StepEvent::Branch => format!("case {value}"),
        StepEvent::Turn => format!("turn {value}"),
        StepEvent::Jump => name,
    }
}

/// What came of a run, in a few words.
pub(crate) fn outcome_text(run: &ShaderRun) -> Text {
    let cost = TextStyle::Faint.of(format!("  {}", counted(run.cost as usize, "operation")));
    match run.color {
        _ if run.overrun.is_some() => text![TextStyle::Bad.of("stopped")],
        None => text!["discarded", cost],
        Some(color) if color[..3].iter().any(|channel| channel.is_nan()) => text![TextStyle::Bad.of("NaN"), cost],
        Some([r, g, b, _]) => {
            let color = Color { r, g, b, a: 1.0 }.to_rgb();
            text![TextStyle::Swatch(color).of(""), format!(" {}", Color::from(color)), cost]
        }
    }
}

/// The sentence about a run's NaN, if it made one.
pub(crate) fn nan_sentence(run: &ShaderRun) -> Option<String> {
    let nan = run.nan.as_ref()?;
    let end = if nan.reaches_color { ", which ends up in the colour" } else { ", but the colour is a number" };
    Some(printable(&format!("Line {}: {}{end}.", nan.line.number, nan.describe())))
}

/// The sentence about the steps that were not kept, if there are any.
pub(crate) fn omitted_sentence(run: &ShaderRun) -> Option<String> {
    (run.omitted > 0).then(|| format!("The {} later steps are not kept.", grouped(run.omitted)))
}

/// The colours of a probe's picture, and the numbers that they stand for.
pub(crate) fn legend_text(ProbeScale { colormap, range }: ProbeScale, is_variable: bool) -> Text {
    const PATCHES: usize = 12;
    let [low, high] = range.map(|end| if is_variable { float_text(end, 3) } else { grouped(end as usize) });
    let patch =
        |color: glam::Vec4, width: usize| TextStyle::Swatch(Color::from_vec4(color).to_rgb()).of(" ".repeat(width));
    let mut legend = match colormap {
        Some(colormap) => {
            let patches = (0..PATCHES).map(|index| patch(colormap.at(index as f32 / (PATCHES - 1) as f32), 1));
            [TextRun::from(format!("{low} "))].into_iter().chain(patches).chain([format!(" {high}").into()]).collect()
        }
        None => text![format!("{low} to {high} as red, green, blue")],
    };
    if is_variable {
        legend.extend(text!["  ", patch(NAN_COLOR, 2), " NaN  ", patch(UNSET_COLOR, 2), " not set"]);
    }
    legend
}

impl Listing {
    /// The listing just after the step at `index`. A line below that step has its values from an earlier turn or call.
    pub fn new(shader: &Shader, run: &ShaderRun, index: usize) -> Self {
        const REACH: usize = 100;
        let Some(own) = run.steps.get(index) else { return Self::default() };
        let code = shader.lines_of(own.line.source);
        let near =
            own.line.number.saturating_sub(REACH).max(*code.start())..=(own.line.number + REACH).min(*code.end());
        let is_near =
            |(_, step): &(usize, &RunStep)| step.line.source == own.line.source && near.contains(&step.line.number);
        let mut latest = BTreeMap::new();
        for (place, step) in run.steps[..=index].iter().enumerate().rev().filter(is_near) {
            latest.entry((step.line.number, step.site)).or_insert(place);
        }
        let value = |&place: &usize| {
            let style = match &run.steps[place] {
                step if step.has_nan() => TextStyle::Bad,
                _ if place == index => TextStyle::Accent,
                step if step.line.number > own.line.number => TextStyle::Faint,
                _ => TextStyle::Good,
            };
            style.of(step_text(&run.steps[place], 4) + "  ")
        };
        let line = |(number, code): (usize, String)| {
            let values = latest.range((number, 0)..(number + 1, 0)).map(|(_, place)| value(place)).collect();
            ListingLine { number, code, values }
        };
        let lines = (1..).zip(source_lines(&shader.sources()[own.line.source].text));
        let lines = lines.skip(near.start() - 1).take_while(|(number, _)| near.contains(number)).map(line).collect();
        Self { lines, current: own.line.number - near.start() }
    }
}
