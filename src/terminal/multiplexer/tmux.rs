//! Asking a tmux server about a pane, and about the terminals that show it.

use std::fs;

use super::{Passthrough, ReplyRoute, output_of, quoted};

/// The versions that are known to read the terminal's answer as the relay's key. Any other has to show it first.
const KNOWN_VERSIONS: [&str; 4] = ["3.3", "3.4", "3.5", "3.6"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct TmuxPane {
    /// The pane's id, such as `%3`.
    pub id: String,
    pub socket: String,
    /// The server's own executable, if the system names it. Another version on `PATH` could not talk to the server.
    program: String,
}

/// A terminal that is attached to tmux.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct TmuxClient {
    pub(in crate::terminal) process: u32,
    pub(super) tty: String,
    /// The name that the terminal gives itself, or else its `TERM`.
    pub name: String,
    pub term: String,
    /// Whether tmux passes RGB colours on to it.
    pub takes_rgb: bool,
}

impl TmuxPane {
    /// The pane that the values of `TMUX` and `TMUX_PANE` name.
    pub(super) fn new(server: &str, id: String) -> Option<Self> {
        let [_session, process, socket] = server.rsplitn(3, ',').collect::<Vec<_>>()[..] else { return None };
        id.strip_prefix('%')?.parse::<u32>().ok()?;
        let is_tmux = |program: &String| {
            fs::read_link(program)
                .is_ok_and(|path| path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"tmux")))
        };
        let program = process.parse::<u32>().ok().map(|process| format!("/proc/{process}/exe")).filter(is_tmux);
        Some(Self { id, socket: socket.into(), program: program.unwrap_or_else(|| "tmux".into()) })
    }

    pub(super) fn ask(&self, commands: &[&str]) -> Option<String> {
        output_of(&self.program, &[&["-S", &self.socket], commands].concat())
    }

    /// The start of a shell command that talks to this server.
    pub(super) fn command(&self) -> String {
        format!("{} -S {}", self.program, quoted(&self.socket))
    }

    /// Asks the server for its clients and what gets through to them. `None` unless this pane's device is `terminal`.
    pub(super) fn survey(&self, terminal: &str) -> Option<(Vec<TmuxClient>, ReplyRoute, Passthrough)> {
        const PANE: &str = "#{pane_tty}|#{window_active}|#{pane_active}|#{version}|#{pane_in_mode}#{?pane_active,0,#{window_zoomed_flag}}|#{allow-passthrough}|#{key-table}";
        const CLIENT: &str = "client|#{client_control_mode}#{client_readonly}|#{client_pid}|#{client_tty}|#{client_termname}|#{client_termfeatures}|#{client_termtype}";
        let commands = [
            &["display", "-p", "-t", &self.id, PANE][..],
            &["list-clients", "-t", &self.id, "-F", CLIENT],
            // The pane's own setting may be a relay's, which does not last.
            &["show", "-wAqv", "-t", &self.id, "allow-passthrough"],
        ];
        let report = self.ask(&commands.join(&";"))?;
        let [tty, is_shown, has_focus, version, is_covered, allowed, key_table] =
            report.lines().next()?.splitn(7, '|').collect::<Vec<_>>()[..]
        else {
            return None;
        };
        (tty == terminal).then_some(())?;
        let clients: Vec<_> = report.lines().filter_map(|line| self.client(line)).collect();
        let is_known = KNOWN_VERSIONS.contains(&version.trim_end_matches(char::is_alphabetic));
        let reply_route = match (is_shown, has_focus, key_table) {
            _ if clients.is_empty() && report.contains("\nclient|1") => ReplyRoute::ControlMode,
            // A read-only client gets an error message for each key.
            _ if clients.is_empty() || report.contains("\nclient|01") => ReplyRoute::Blocked,
            ("1", "1", _) => ReplyRoute::Open,
            ("1", _, "root") if is_known => ReplyRoute::Open,
            ("1", _, "root") => ReplyRoute::IfBound,
            _ => ReplyRoute::Blocked,
        };
        let passthrough = match (report.lines().last()?, allowed) {
            ("off", _) | (_, "0" | "off") => Passthrough::Off,
            _ if is_shown == "1" && is_covered == "00" => Passthrough::On,
            _ => Passthrough::Hidden,
        };
        Some((clients, reply_route, passthrough))
    }

    fn client(&self, line: &str) -> Option<TmuxClient> {
        let ["client", "00" | "01", process, tty, term, features, name] = line.splitn(7, '|').collect::<Vec<_>>()[..]
        else {
            return None;
        };
        // RGB that comes from terminfo is not listed among the client's features.
        let is_described =
            || self.ask(&["show-messages", "-T", "-t", tty]).is_some_and(|it| it.contains("setrgbf: (string)"));
        let takes_rgb = features.split(',').any(|feature| feature == "RGB") || is_described();
        let name = if name.is_empty() { term } else { name };
        Some(TmuxClient {
            process: process.parse().ok()?,
            tty: tty.into(),
            name: name.into(),
            term: term.into(),
            takes_rgb,
        })
    }
}

impl TmuxClient {
    /// Whether its terminal is a multiplexer's pane, here or across the link.
    pub(in crate::terminal) fn is_in_multiplexer(&self) -> bool {
        ["tmux", "screen"].iter().any(|name| self.name.starts_with(name))
    }

    /// A variable of the client's environment, if the system lets it be read.
    pub(super) fn variable(&self, name: &str) -> Option<String> {
        let all = fs::read(format!("/proc/{}/environ", self.process)).ok()?;
        let mut entries = all.split(|&byte| byte == 0).filter_map(|entry| str::from_utf8(entry).ok());
        let value = entries.find_map(|entry| entry.strip_prefix(name)?.strip_prefix('='));
        value.filter(|value| !value.is_empty()).map(str::to_owned)
    }

    /// The `TMUX` of the pane that it runs in. tmux will not start within itself until that is unset, so it is
    /// sought in the processes that started this one too.
    pub(super) fn server_above(&self) -> Option<String> {
        self.variable("TMUX").or_else(|| {
            let status = fs::read_to_string(format!("/proc/{}/status", self.process)).ok()?;
            let process = status.lines().find_map(|line| line.strip_prefix("PPid:"))?.trim().parse().ok()?;
            Self { process, ..self.clone() }.server_above()
        })
    }
}
