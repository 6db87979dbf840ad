//! Telling a tmux option that the user has switched off from one that is off by default. tmux shows both alike.

use std::path::PathBuf;
use std::{env, fs};

use super::TmuxPane;

/// The deepest chain of `source-file` that is followed.
const MAX_DEPTH: usize = 4;

impl TmuxPane {
    /// Whether passthrough is off by the user's word: for this pane or window, in a command, or in a configuration file.
    pub(super) fn is_passthrough_forbidden(&self) -> bool {
        let ask = |commands: &[&str]| self.ask(commands).unwrap_or_default();
        let is_off = |flags: &str| ask(&["show", flags, "-t", &self.id, "allow-passthrough"]).trim() == "off";
        let is_in_files = || {
            let files = ask(&["display", "-p", "#{config_files}"]);
            files.trim().split(',').any(|file| file_switches_off(file, MAX_DEPTH))
        };
        // The server's log has every command that was given since it read its configuration.
        let is_in_log = || ask(&["show-messages"]).lines().any(|line| line.contains(" -g") && switches_off(line));
        is_off("-pAqv") && (is_off("-pqv") || is_off("-wqv") || is_in_files() || is_in_log())
    }
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    let words = line.split_whitespace().take_while(|word| !word.starts_with('#'));
    words.map(|word| word.trim_matches(['\'', '"', ';']))
}

/// Whether a line of tmux commands sets `allow-passthrough` to off, and does not just bind a key to that.
fn switches_off(line: &str) -> bool {
    let mut words = words(line).take_while(|word| !word.starts_with("bind"));
    words.any(|word| word == "allow-passthrough") && words.next().is_some_and(|it| ["off", "no", "0"].contains(&it))
}

fn file_switches_off(name: &str, depth: usize) -> bool {
    let in_home = ["~/", "$HOME/"].iter().find_map(|home| Some(env::home_dir()?.join(name.strip_prefix(home)?)));
    let path = in_home.unwrap_or_else(|| PathBuf::from(name));
    // A pipe or a device might never end.
    let bytes = if path.is_file() { fs::read(path).unwrap_or_default() } else { Vec::new() };
    String::from_utf8_lossy(&bytes).lines().any(|line| {
        let mut sourced = words(line).skip_while(|word| !["source", "source-file"].contains(word)).skip(1);
        switches_off(line) || depth > 0 && sourced.any(|file| file_switches_off(file, depth - 1))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_command_that_runs_switches_passthrough_off() {
        for (line, expected) in [
            ("set -g allow-passthrough off", true),
            ("  setw -gq allow-passthrough 'off'  # for safety", true),
            ("12:01: client-7 command: set-option -g allow-passthrough off", true),
            ("set -g allow-passthrough on", false),
            ("# set -g allow-passthrough off", false),
            ("bind P set -g allow-passthrough off", false),
        ] {
            assert_eq!(switches_off(line), expected, "{line}");
        }
    }

    #[test]
    fn sourced_files_are_followed_but_not_for_ever() {
        let folder = tempfile::tempdir().unwrap();
        let [main, more] = ["main", "more"].map(|name| folder.path().join(name).display().to_string());
        fs::write(&main, format!("source-file -q '{more}'\nsource {main}\n")).unwrap();
        assert!(!file_switches_off(&main, MAX_DEPTH));
        fs::write(&more, "set -g allow-passthrough off\n").unwrap();
        assert!(file_switches_off(&main, MAX_DEPTH));
    }
}
