//! A shader that has been parsed and checked.

use std::ops::Range;

use super::source::{Sources, Span};
use super::types::{Scalar, Type};
use crate::base::error::{Error, ErrorKind};
use crate::base::hints::shorten;
use crate::base::limits;
use crate::evaluator::{Overrun, Refusal, Site, Tree};

/// The functions that a shader's program has its host run.
pub(super) mod host {
    /// Takes a channel, u, v, a mip level and an offset in texels, and gives a filtered colour.
    pub const SAMPLE: u32 = 0;
    /// Takes a channel, x, y and a mip level, and gives one texel.
    pub const FETCH: u32 = 1;
    /// The function `FIRST_SITE + site` hands the values at that site to the debugger.
    pub const FIRST_SITE: u32 = 2;
}

/// What happens at a site.
#[derive(Clone, Debug)]
pub(super) enum Event {
    /// An operator or a function works.
    Operation,
    /// A variable, a part of one or a parameter gets a value.
    Assignment(String, Type),
    /// The function with this name gives a value.
    Return(String, Type),
    /// An `if` or a `switch` decides, by a value of this type.
    Branch(Type),
    /// A loop starts. Its turns have the next site.
    Loop,
    Turn,
    /// A `break`, a `continue` or a `discard` is taken.
    Jump,
}

impl Event {
    /// The type of each scalar that is noted with it.
    pub fn scalars(&self) -> Vec<Scalar> {
        match self {
            Self::Assignment(_, of) | Self::Return(_, of) | Self::Branch(of) => of.scalars(),
            _ => Vec::new(),
        }
    }
}

/// A uniform that the shader declares for itself.
#[derive(Clone, Debug)]
pub(crate) struct Uniform {
    pub name: String,
    /// The value of each scalar, unless it is set.
    pub defaults: Vec<f64>,
    /// The type of each scalar.
    pub(super) scalars: Vec<Scalar>,
    /// The type of its components, if it is a scalar or a vector.
    pub scalar: Option<Scalar>,
    /// Whether the declaration has an initializer.
    pub has_default: bool,
    /// The bytes of the last source that hold its initializer, if that is written there without a macro.
    pub written: Option<Range<usize>>,
    pub(super) span: Span,
    /// Its place among the uniform inputs.
    pub(super) start: u32,
}

/// The tree's outputs are red, green, blue, alpha, and a float that is 1 unless the fragment is discarded.
#[derive(Debug)]
pub(super) struct Unit {
    pub sources: Sources,
    pub tree: Tree,
    pub sites: Vec<(Span, Event)>,
    pub uniforms: Vec<Uniform>,
    /// Where the shader first names each channel.
    pub channel_uses: [Option<Span>; super::CHANNELS],
    /// Where its `mainImage` or `main` is.
    pub entry: Span,
    pub warnings: Vec<Error>,
}

impl Unit {
    pub fn span(&self, site: Site) -> Span {
        self.sites[site as usize].0
    }

    pub fn refusal(&self, refusal: Refusal) -> Error {
        let (span, message, hint) = match refusal {
            Refusal::Recursion(site) => {
                let message = format!("`{}` ends up calling itself", shorten(self.sources.text(self.span(site))));
                return self.sources.error(self.span(site), message).with_hint("GLSL has no recursion: use a loop");
            }
            Refusal::TooDeep(site) => {
                let message = format!("calls and blocks nest over {} deep here", limits::SHADER_INLINED_DEPTH);
                (self.span(site), message, "use a loop in the place of a chain of functions")
            }
            Refusal::TooLong => {
                let message = "the shader is too large once each call is replaced by its function".to_owned();
                (
                    self.entry,
                    message,
                    "call large functions from fewer places, for example in a loop, and use smaller arrays",
                )
            }
        };
        self.sources.error(span, message).with_kind(ErrorKind::TooLarge).with_hint(hint)
    }

    pub fn overrun(&self, Overrun(site): Overrun) -> Error {
        let message = format!(
            "this loop does not end within {} million operations for one pixel",
            limits::SHADER_STEPS / 1_000_000
        );
        let error = self.sources.error(self.span(site), message).with_kind(ErrorKind::TooLarge);
        error.with_hint("check that its condition can become false, or give it fewer turns")
    }
}
