//! The options that decide how pixels reach the terminal.

use super::values::{ColorChoice, color, graphics, named};
use crate::cells::Glyphs;
use crate::terminal::{GraphicsChoice, Preferences};

#[derive(clap::Args)]
pub(in crate::cli) struct TerminalArgs {
    /// The characters that divide a cell into pixels [default: half; blocks for models and drawings]
    #[arg(long, value_name = "SET", value_parser = named::<Glyphs>(), ignore_case = true)]
    pub glyphs: Option<Glyphs>,
    #[command(flatten)]
    color_args: ColorArgs,
    /// Cells, or real pixels by a terminal's protocol
    #[arg(long, value_name = "HOW", default_value = "auto", value_parser = graphics(), ignore_case = true)]
    graphics: GraphicsChoice,
}

#[derive(clap::Args)]
pub(in crate::cli) struct ColorArgs {
    /// The terminal's colours
    #[arg(long, alias = "colour", value_name = "MODE", default_value = "auto", value_parser = color(), ignore_case = true)]
    pub color: ColorChoice,
}

impl TerminalArgs {
    pub fn preferences(&self) -> Preferences {
        Preferences { glyphs: self.glyphs, color: self.color_args.color, graphics: self.graphics, byte_rate: None }
    }
}
