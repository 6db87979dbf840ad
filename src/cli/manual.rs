//! `rastr completions` and `rastr man`.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use super::args::Args;

pub(super) fn completions(shell: Shell) -> io::Result<()> {
    // The generator panics where a write fails.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Args::command(), "rastr", &mut script);
    io::stdout().write_all(&script)
}

/// Prints one man page that holds every subcommand, so that there is one file to install.
pub(super) fn man_page() -> io::Result<()> {
    let mut command = Args::command().disable_help_subcommand(true);
    command.build();
    let mut out = io::stdout().lock();
    let page = Man::new(command.clone());
    page.render_title(&mut out)?;
    page.render_name_section(&mut out)?;
    page.render_synopsis_section(&mut out)?;
    page.render_options_section(&mut out)?;
    examples(&command, &mut out)?;
    for subcommand in command.get_subcommands() {
        writeln!(out, ".SH \"RASTR {}\"", subcommand.get_name().to_uppercase())?;
        let page = Man::new(subcommand.clone());
        for section in [Man::render_synopsis_section, Man::render_description_section, Man::render_options_section] {
            let mut roff = Vec::new();
            section(&page, &mut roff)?;
            for line in String::from_utf8_lossy(&roff).lines() {
                writeln!(out, "{}", if line.starts_with(".SH") { ".PP" } else { line })?;
            }
        }
        examples(subcommand, &mut out)?;
    }
    Ok(())
}

fn examples(command: &clap::Command, out: &mut impl Write) -> io::Result<()> {
    command
        .get_after_help()
        .iter()
        .try_for_each(|text| writeln!(out, ".PP\n.nf\n{}\n.fi", text.to_string().replace('-', "\\-")))
}
