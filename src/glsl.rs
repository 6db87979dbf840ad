//! Fragment shaders in GLSL ES 3.00.
//!
//! The `lexer`, `preprocess` and the `parser` turn the `source` into a `unit`, which the evaluator compiles. An
//! `invocation` binds that to one frame's `inputs` and `channel`s. A `probe` is the same unit with statements added,
//! from which the debugger gets a `run` or a picture.

mod builder;
mod channel;
mod inputs;
mod invocation;
mod lexer;
mod parser;
mod preprocess;
mod probe;
mod run;
mod source;
mod types;
mod unit;

#[cfg(test)]
mod tests;

use std::sync::{Arc, Mutex, PoisonError};

pub(crate) use self::channel::{Channel, ChannelFilter, ChannelImage, ChannelSampler};
use self::inputs::uniform;
pub(crate) use self::inputs::{CHANNELS, FrameInputs, STEPS_A_SECOND, varying};
pub(crate) use self::invocation::{Invocation, InvocationKey, Outputs, QuadInputs};
pub(crate) use self::probe::Probe;
pub(crate) use self::run::{RunStep, ShaderRun, StepEvent, float_text};
use self::source::Span;
pub(crate) use self::source::{Line, Source};
pub(crate) use self::types::Scalar;
pub(crate) use self::unit::Uniform;
use self::unit::{Event, Unit};
use crate::base::error::{Error, Result};
use crate::base::hints::{nearest, shorten};
use crate::evaluator::{self, Program, Site};

/// A compiled shader.
#[derive(Debug)]
pub(crate) struct Shader {
    unit: Unit,
    program: Arc<Program>,
    /// The programs of the last few probes.
    probed: Mutex<Vec<(Probe, Arc<Program>)>>,
}

impl Shader {
    /// Compiles sources as if they were one text.
    pub fn compile(sources: Vec<Source>) -> Result<Self> {
        let unit = parser::parse(sources)?;
        let program = evaluator::compile(&unit.tree).map_err(|refusal| unit.refusal(refusal))?;
        Ok(Self { unit, program: Arc::new(program), probed: Mutex::default() })
    }

    pub fn sources(&self) -> &[Source] {
        &self.unit.sources.list
    }

    /// The numbers of the lines of a source that hold its code.
    pub fn lines_of(&self, source: usize) -> std::ops::RangeInclusive<usize> {
        let (sources, code) = (&self.unit.sources, &self.sources()[source].code);
        let line =
            |at: usize| sources.line(Span { used: sources.first_byte(source) + at as u32, ..Span::default() }).number;
        line(code.start)..=line(code.end.saturating_sub(1).max(code.start))
    }

    pub fn uniforms(&self) -> &[Uniform] {
        &self.unit.uniforms
    }

    pub fn warnings(&self) -> &[Error] {
        &self.unit.warnings
    }

    /// Whether the picture depends on a uniform's value.
    pub fn reads(&self, uniform: &Uniform) -> bool {
        self.program.reads_uniforms(uniform.start..uniform.start + uniform.defaults.len() as u32)
    }

    pub fn reads_time(&self) -> bool {
        use uniform::{CHANNEL_RESOLUTION, CHANNEL_TIME, DATE, FRAME, TIME};
        let inputs = [TIME..TIME + 1, FRAME..FRAME + 1, DATE + 3..DATE + 4, CHANNEL_TIME..CHANNEL_RESOLUTION];
        inputs.into_iter().any(|inputs| self.program.reads_uniforms(inputs))
    }

    pub fn reads_mouse(&self) -> bool {
        self.program.reads_uniforms(uniform::MOUSE..uniform::DATE)
    }

    pub fn reads_channel(&self, channel: usize) -> bool {
        self.unit.channel_uses[channel].is_some()
    }

    pub fn has_derivatives(&self) -> bool {
        self.program.has_derivatives()
    }

    /// Points an error at a uniform's declaration.
    pub fn at_uniform(&self, uniform: &Uniform, error: Error) -> Error {
        self.unit.sources.mark(uniform.span, error)
    }

    /// Points an error at the first use of a channel.
    pub fn at_channel(&self, channel: usize, error: Error) -> Error {
        self.unit.channel_uses[channel].into_iter().fold(error, |error, span| self.unit.sources.mark(span, error))
    }

    /// Points an error at a step of a run.
    pub fn at_site(&self, site: Site, error: Error) -> Error {
        self.unit.sources.mark(self.unit.span(site), error)
    }

    /// The probe of the last value that a variable gets, on one line or on any. With several types, the last one's count.
    pub fn find_variable(&self, name: &str, line: Option<usize>) -> Result<Probe> {
        let Unit { sites, sources, .. } = &self.unit;
        let assignments = (0..).zip(sites).filter_map(|(site, (span, event))| match event {
            Event::Assignment(own, of) | Event::Return(own, of) => {
                Some((site, own.as_str(), of, sources.line(*span).number))
            }
            _ => None,
        });
        let on_line = assignments.clone().filter(|it| line.is_none_or(|line| it.3 == line));
        let named = on_line.clone().filter(|it| it.1 == name);
        let Some((.., of, _)) = named.clone().last() else {
            let place = line.map_or(String::new(), |line| format!(" on line {line}"));
            let error = Error::invalid(format!("the shader gives no value to `{}`{place}", shorten(name)));
            let whole = name.split(['.', '[']).next().unwrap_or(name);
            let hint = match assignments.into_iter().find(|it| it.1 == whole) {
                Some(_) if whole != name => Some(format!("name the whole variable, `{}`", shorten(whole))),
                Some((.., line)) => Some(format!("it first gets one on line {line}")),
                None => suggestion(name, on_line.map(|it| it.1)),
            };
            return Err(hint.into_iter().fold(error, Error::with_hint));
        };
        Ok(Probe::Value(named.filter(|it| it.2 == of).map(|it| it.0).collect()))
    }

    /// The number of scalars that a probe's picture has.
    pub fn probed_size(&self, probe: &Probe) -> usize {
        match probe {
            Probe::Value(sites) => sites.first().map_or(0, |&site| self.unit.sites[site as usize].1.scalars().len()),
            Probe::Cost | Probe::Run => 1,
        }
    }

    fn program_of(&self, probe: &Probe) -> Result<Arc<Program>> {
        const KEPT: usize = 3;
        let mut probed = self.probed.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, program)) = probed.iter().find(|known| known.0 == *probe) {
            return Ok(Arc::clone(program));
        }
        let tree = probe.added_to(&self.unit);
        let program = Arc::new(evaluator::compile(&tree).map_err(|refusal| self.unit.refusal(refusal))?);
        probed.truncate(KEPT - 1);
        probed.insert(0, (probe.clone(), Arc::clone(&program)));
        Ok(program)
    }
}

/// The hint that names the likeliest meaning of a misspelt name.
fn suggestion<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let known: Vec<_> = known.into_iter().map(|name| (name.to_lowercase(), name)).collect();
    let meant = nearest(word, known.iter().map(|(lower, _)| lower.as_str()))?;
    known
        .iter()
        .find(|(lower, own)| lower == meant && *own != word)
        .map(|(_, own)| format!("did you mean `{}`?", shorten(own)))
}
