//! `rastr completions` and `rastr man`.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use super::args::{Args, help};

pub(super) fn completions(shell: Shell) -> io::Result<()> {
    // The generator panics where a write fails.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Args::command(), "rastr", &mut script);
    io::stdout().write_all(&script)
}

/// Prints one man page that holds every subcommand, so that there is one file to install.
pub(super) fn man_page() -> io::Result<()> {
    let mut command = Args::command().mut_args(|arg| {
        let title = help::shared_group(&arg).unwrap_or("Viewer options");
        arg.help_heading(title)
    });
    command.build();
    let mut out = io::stdout().lock();
    let page = Man::new(command.clone());
    page.render_title(&mut out)?;
    page.render_name_section(&mut out)?;
    page.render_synopsis_section(&mut out)?;
    writeln!(out, ".SH DESCRIPTION\nFiles open in the viewer. If the output is not a terminal, or a size is given,")?;
    writeln!(out, "one frame of each is printed.\n.PP\nFormats: {}.", crate::load::format_names())?;
    verbatim(&examples(&command), &mut out)?;
    page.render_options_section(&mut out)?;
    for subcommand in command.get_subcommands() {
        writeln!(out, ".SH \"RASTR {}\"", subcommand.get_name().to_uppercase())?;
        let shared = help::shared_names(subcommand);
        let page = Man::new(subcommand.clone().mut_args(|arg| {
            let is_described_above = help::shared_group(&arg).is_some();
            arg.hide(is_described_above)
        }));
        for section in [Man::render_synopsis_section, Man::render_description_section, Man::render_options_section] {
            let mut roff = Vec::new();
            section(&page, &mut roff)?;
            for line in String::from_utf8_lossy(&roff).lines() {
                writeln!(out, "{}", if line.starts_with(".SH") { ".PP" } else { line })?;
            }
        }
        if !shared.is_empty() {
            writeln!(out, ".PP\nIt also takes {}.", shared.join(", ").replace('-', "\\-"))?;
        }
        verbatim(&examples(subcommand), &mut out)?;
    }
    writeln!(out, ".SH \"EXIT STATUS\"\n0 done; 1 files differ, or a snapshot is missing; 2 bad input or usage.")
}

fn examples(command: &clap::Command) -> String {
    command.get_after_help().map(ToString::to_string).unwrap_or_default()
}

fn verbatim(text: &str, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, ".PP\n.nf\n{}\n.fi", text.replace('-', "\\-"))
}
