//! The options of `render` that draw what a shader works out, in the place of its colours.

use std::io::{self, Write};

use crate::base::colormap::Colormap;
use crate::glsl::float_text;
use crate::render::{ProbeChoice, ProbeSubject};
use crate::scene::shader::probe::ProbeScale;

#[derive(clap::Args, Default)]
pub(super) struct ProbeArgs {
    /// Draw the last value of a shader's variable, or the last that it gets on one line
    #[arg(long, value_name = "NAME[:LINE]", value_parser = variable)]
    variable: Option<ProbeSubject>,
    /// Draw the number of operations that a shader takes for each pixel
    #[arg(long, conflicts_with = "variable")]
    cost: bool,
}

fn variable(text: &str) -> Result<ProbeSubject, String> {
    let (name, line) = text.split_once(':').map_or((text, None), |(name, line)| (name, Some(line)));
    let line = line.map(str::parse).transpose().map_err(|_| "the line must be a number, as in d:12")?;
    Ok(ProbeSubject::Variable { name: name.to_owned(), line, visit: None })
}

impl ProbeArgs {
    pub fn choice(&self) -> Option<ProbeChoice> {
        let subject = self.variable.clone().or(self.cost.then_some(ProbeSubject::Cost))?;
        Some(ProbeChoice { object: None, subject })
    }
}

/// Says on standard error what the colours stand for.
pub(super) fn print_scale(ProbeScale { colormap, range }: ProbeScale) {
    const OTHERS: &str = "Magenta is NaN, and grey is not set.";
    let [low, high] = range.map(|end| float_text(end, 4));
    let legend = match colormap {
        Some(Colormap::Heat) => format!("Black is 0 operations, and white is {}.", range[1]),
        Some(_) => format!("Violet is {low}, and yellow is {high}. {OTHERS}"),
        None => format!("Red, green and blue each go from {low} to {high}. {OTHERS}"),
    };
    writeln!(io::stderr(), "{legend}").ok();
}
