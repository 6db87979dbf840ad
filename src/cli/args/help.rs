//! The help: a command's own options in full, and those that commands share by name where there is no room for more.

use std::io;

use clap::builder::PossibleValuesParser;
use clap::builder::styling::Style;
use clap::{Arg, CommandFactory};

use super::Args;
use crate::load::format_names;

/// The size that the help of a command keeps to: two classic screens.
const WIDTH: usize = 80;
const HEIGHT: usize = 48;
/// The columns at which the descriptions of options, and those of commands and groups, start.
const OPTION_INDENT: usize = 22;
const NAME_INDENT: usize = 12;
const BOLD: Style = Style::new().bold();
/// The topic that describes the shared options.
const OPTIONS: &str = "options";

const COMMANDS: [(&str, &[&str]); 3] = [
    ("Commands that draw", &["new", "render", "plot"]),
    ("Commands that explain", &["learn", "trace", "info"]),
    ("Commands that check", &["check", "test", "diff", "doctor"]),
];
const MINOR_COMMANDS: [&str; 4] = ["schema", "completions", "man", "help"];

/// The options that several commands take, the most wanted first.
const SHARED: [(&str, &[&str]); 6] = [
    ("Frame", &["size", "pixels", "time", "set", "aa", "background", "threads"]),
    ("Camera", &["view", "eye", "target", "fov", "roll", "ortho", "up", "spin"]),
    ("Models", &["cut", "hide", "shading", "animation", "edges", "no-edges", "occlusion", "no-occlusion"]),
    ("Values", &["color-by", "range", "colormap", "no-legend"]),
    ("Text", &["labels", "font"]),
    ("Terminal", &["glyphs", "color", "graphics"]),
];

pub(super) fn topics() -> PossibleValuesParser {
    COMMANDS
        .iter()
        .flat_map(|group| group.1)
        .chain(&MINOR_COMMANDS)
        .chain(&[OPTIONS])
        .copied()
        .collect::<Vec<_>>()
        .into()
}

/// The title of the shared options that `arg` is among, if any.
pub(in crate::cli) fn shared_group(arg: &Arg) -> Option<&'static str> {
    SHARED.iter().find(|group| arg.get_long().is_some_and(|name| group.1.contains(&name))).map(|group| group.0)
}

/// The shared options that `command` takes, as they are typed.
pub(in crate::cli) fn shared_names(command: &clap::Command) -> Vec<String> {
    shared_options(command).iter().flat_map(|group| &group.1).map(|option| flag(option)).collect()
}

pub(in crate::cli) fn print(topic: Option<&str>) -> io::Result<()> {
    // clap knows whether the output takes styles, and strips them if not.
    clap::Command::new("rastr").override_help(lines(topic).join("\n")).print_help()
}

fn lines(topic: Option<&str>) -> Vec<String> {
    let mut root = Args::command().bin_name("rastr");
    root.build();
    if topic == Some(OPTIONS) {
        let groups = shared_options(&root).into_iter().map(|(title, options)| section(title, &options));
        return groups.collect::<Vec<_>>().join(&String::new());
    }
    let command = topic.and_then(|name| root.find_subcommand(name)).unwrap_or(&root);
    let described = if command.has_subcommands() { 0 } else { SHARED.len() };
    let mut pages = (1..=described).rev().map(|count| page(command, count));
    pages.find(|page| page.len() <= HEIGHT).unwrap_or_else(|| page(command, 0))
}

/// The help of `command`, in which the first `described` groups of shared options are given in full.
fn page(command: &clap::Command, described: usize) -> Vec<String> {
    let about = command.get_about().map(ToString::to_string).unwrap_or_default();
    let operands: Vec<_> = command.get_positionals().map(|operand| format!(" {}", label(operand))).collect();
    let is_option = |arg: &&Arg| !matches!(arg.get_long(), None | Some("help" | "version"));
    let options = if command.get_arguments().any(|arg| is_option(&arg)) { " [OPTIONS]" } else { "" };
    let name = command.get_bin_name().unwrap_or_default();
    let mut usage = format!("{BOLD}Usage:{BOLD:#} {name}{}{options}", operands.concat());
    if command.has_subcommands() {
        usage += "   or   rastr COMMAND ...   or   rastr -V";
    }
    let mut blocks = vec![vec![about, usage]];
    let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    blocks.push(examples.lines().map(|line| line.replace("Examples:", &heading("Examples"))).collect());

    let own = command.get_arguments().filter(is_option).filter(|option| shared_group(option).is_none());
    if command.has_subcommands() {
        blocks.push(command_list(command));
        blocks.push(section("The viewer", &own.collect::<Vec<_>>()));
    } else {
        blocks.push(section("Arguments", &command.get_positionals().chain(own).collect::<Vec<_>>()));
    }

    let shared = shared_options(command);
    let (in_full, by_name) = shared.split_at(described.min(shared.len()));
    blocks.extend(in_full.iter().map(|(title, options)| section(title, options)));
    if !by_name.is_empty() {
        let rows = by_name.iter().flat_map(|(title, options)| {
            let flags: Vec<_> = options.iter().map(|option| flag(option)).collect();
            row(title, &flags.join(" "), NAME_INDENT)
        });
        blocks.push([heading("More options, which `rastr help options` describes")].into_iter().chain(rows).collect());
    }
    if command.has_subcommands() {
        blocks.push(wrap(&format!("Formats: {}.", format_names()), WIDTH));
    }
    blocks.retain(|block| !block.is_empty());
    blocks.join(&String::new())
}

fn command_list(root: &clap::Command) -> Vec<String> {
    let describe = |name: &&str| {
        let about = root.find_subcommand(name).and_then(clap::Command::get_about);
        row(name, &about.map(ToString::to_string).unwrap_or_default(), NAME_INDENT)
    };
    let mut lines = Vec::new();
    for (title, names) in COMMANDS {
        lines.push(heading(title));
        lines.extend(names.iter().flat_map(describe).chain([String::new()]));
    }
    lines.push(format!("{} {}", heading("Other commands"), MINOR_COMMANDS.join(", ")));
    lines
}

/// The shared options that `command` takes, under their titles.
fn shared_options(command: &clap::Command) -> Vec<(&'static str, Vec<&Arg>)> {
    let find = |name: &&str| command.get_arguments().find(|arg| arg.get_long() == Some(name));
    let groups = SHARED.iter().map(|(title, names)| (*title, names.iter().filter_map(find).collect::<Vec<_>>()));
    groups.filter(|group| !group.1.is_empty()).collect()
}

fn heading(title: &str) -> String {
    format!("{BOLD}{title}:{BOLD:#}")
}

fn section(title: &str, args: &[&Arg]) -> Vec<String> {
    let rows = args.iter().flat_map(|arg| row(&label(arg), &description(arg), OPTION_INDENT));
    (!args.is_empty()).then(|| heading(title)).into_iter().chain(rows).collect()
}

fn flag(option: &Arg) -> String {
    format!("--{}", option.get_long().unwrap_or_default())
}

/// An argument as it is typed: `-o, --output PATH`, or `[FILE]...`.
fn label(arg: &Arg) -> String {
    let short = arg.get_short().map(|letter| format!("-{letter}, ")).unwrap_or_default();
    short + &arg.to_string().replace(['<', '>'], "")
}

/// An argument's help, with its choices and then its default.
fn description(arg: &Arg) -> String {
    let help = arg.get_help().map(ToString::to_string).unwrap_or_default();
    let (meaning, default) = help.split_at(help.find(" [default").unwrap_or(help.len()));
    let mut text = meaning.to_owned();
    if arg.get_action().takes_values() {
        let choices: Vec<_> = arg.get_possible_values().iter().map(|choice| choice.get_name().to_owned()).collect();
        text.extend((!choices.is_empty()).then(|| format!(": {}", choices.join(", "))));
        text.extend(arg.get_default_values().iter().map(|value| format!(" [default: {}]", value.display())));
    }
    text + default
}

/// A name, and beside it a text that starts at the column `indent`.
fn row(name: &str, text: &str, indent: usize) -> Vec<String> {
    let (names, room) = ([name].into_iter().chain(std::iter::repeat("")), indent - 3);
    let lines = (name.len() > room).then(String::new).into_iter().chain(wrap(text, WIDTH - indent));
    names.zip(lines).map(|(name, line)| format!("  {name:room$} {line}").trim_end().to_owned()).collect()
}

fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.len() + 1 + word.len() <= width => line.extend([" ", word]),
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plain(topic: Option<&str>) -> String {
        clap::builder::StyledStr::from(lines(topic).join("\n")).to_string()
    }

    #[test]
    fn every_help_fits_two_screens_and_names_all_that_its_command_takes() {
        let root = Args::command();
        for command in root.get_subcommands().chain([&root]) {
            let help = plain(Some(command.get_name()));
            assert!(help.lines().count() <= HEIGHT && help.lines().all(|line| line.len() <= WIDTH), "{help}");
            let words: Vec<_> = help.split([' ', ',', '\n']).collect();
            let options = command.get_arguments().filter(|arg| !arg.is_positional()).map(flag);
            for name in options.chain(command.get_subcommands().map(|it| it.get_name().to_owned())) {
                assert!(words.contains(&name.as_str()), "{name} is not in\n{help}");
            }
        }
    }

    #[test]
    fn every_shared_option_is_described() {
        let help = plain(Some(OPTIONS));
        assert!(help.lines().all(|line| line.len() <= WIDTH), "{help}");
        for name in SHARED.iter().flat_map(|group| group.1) {
            assert!(help.contains(&format!("\n  --{name} ")), "{name} is not in\n{help}");
        }
    }
}
