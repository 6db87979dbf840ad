//! tmux and GNU screen on this machine. They answer queries themselves, and so hide the terminal and the link beyond.

mod relay;

use std::process::{Command, Stdio};
use std::{env, fs};

pub(super) use self::relay::{RELAYED, Relay};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Multiplexer {
    Tmux { pane: String, clients: Vec<Client>, reach: Reach },
    Screen,
}

/// Whether the answer to a query that is passed through would come back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    /// It would, even as plain keys.
    InFocus,
    ByBinding,
    None,
    /// tmux is in control mode, and there is no terminal to ask.
    ByTmuxItself,
}

/// A terminal that is attached to tmux.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Client {
    process: String,
    /// What it calls itself, or else its `TERM`.
    pub name: String,
    pub term: String,
    /// Whether tmux passes RGB colours on to it.
    pub takes_rgb: bool,
}

impl Multiplexer {
    /// The one that the environment names. A terminal that was started from screen inherits that, so for screen only
    /// its answer is proof. `terminal` is the path of the one that the output goes to.
    pub(super) fn find(terminal: Option<String>) -> Option<Self> {
        let tmux = env::var("TMUX_PANE").ok().filter(|pane| pane.strip_prefix('%').is_some_and(is_number));
        tmux.zip(terminal)
            .and_then(|(pane, terminal)| Self::tmux_around(pane, &terminal))
            .or(env::var_os("STY").map(|_| Self::Screen))
    }

    /// `None` unless this is the pane that the output goes to.
    fn tmux_around(pane: String, terminal: &str) -> Option<Self> {
        const PANE: &str = "#{pane_tty}|#{window_active}|#{pane_active}|#{key-table}";
        const CLIENT: &str = "client|#{client_control_mode}#{client_readonly}|#{client_pid}|#{client_tty}|#{client_termname}|#{client_termfeatures}|#{client_termtype}";
        let commands = ["display", "-p", "-t", &pane, PANE, ";", "list-clients", "-t", &pane, "-F", CLIENT];
        let report = output_of(&tmux_program(), &commands)?;
        let [tty, is_shown, has_focus, key_table] = report.lines().next()?.splitn(4, '|').collect::<Vec<_>>()[..]
        else {
            return None;
        };
        (tty == terminal).then_some(())?;
        let client = |line: &str| {
            let ["client", "00" | "01", process, tty, term, features, name] =
                line.splitn(7, '|').collect::<Vec<_>>()[..]
            else {
                return None;
            };
            // A description of the terminal that has RGB already does not count among its features.
            let is_described = || {
                output_of(&tmux_program(), &["show-messages", "-T", "-t", tty])
                    .is_some_and(|it| it.contains("setrgbf: (string)"))
            };
            let takes_rgb = features.split(',').any(|feature| feature == "RGB") || is_described();
            let name = if name.is_empty() { term } else { name };
            Some(Client { process: process.into(), name: name.into(), term: term.into(), takes_rgb })
        };
        let clients: Vec<_> = report.lines().filter_map(client).collect();
        let reach = match (is_shown, has_focus, key_table) {
            _ if clients.is_empty() && report.contains("\nclient|1") => Reach::ByTmuxItself,
            // One that may only watch is scolded for each key.
            _ if clients.is_empty() || report.contains("\nclient|01") => Reach::None,
            ("1", "1", _) => Reach::InFocus,
            ("1", _, "root") => Reach::ByBinding,
            _ => Reach::None,
        };
        Some(Self::Tmux { pane, clients, reach })
    }

    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Tmux { .. } => "tmux",
            Self::Screen => "GNU screen",
        }
    }

    pub(super) fn reach(&self) -> Reach {
        match self {
            Self::Tmux { reach, .. } => *reach,
            Self::Screen => Reach::ByBinding,
        }
    }

    /// Screen does not tell.
    pub(crate) fn clients(&self) -> &[Client] {
        match self {
            Self::Tmux { clients, .. } => clients,
            Self::Screen => &[],
        }
    }

    /// Whether the same terminals are attached.
    pub(super) fn leads_where(&self, other: &Self) -> bool {
        (self.reach() == Reach::ByTmuxItself) == (other.reach() == Reach::ByTmuxItself)
            && self
                .clients()
                .iter()
                .map(|client| &client.process)
                .eq(other.clients().iter().map(|client| &client.process))
    }

    /// Whether what lies beyond is a multiplexer too.
    pub(super) fn is_nested(&self) -> bool {
        self.clients().iter().any(|client| ["tmux", "screen"].iter().any(|name| client.name.starts_with(name)))
    }
}

/// The server's own program, where the system tells. Another version on `PATH` could not talk to it.
fn tmux_program() -> String {
    let server = env::var("TMUX").ok().and_then(|value| Some(value.rsplit(',').nth(1)?.to_owned()));
    let is_tmux = |program: &String| {
        fs::read_link(program)
            .is_ok_and(|path| path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"tmux")))
    };
    let program = server.filter(|process| is_number(process)).map(|process| format!("/proc/{process}/exe"));
    program.filter(is_tmux).unwrap_or_else(|| "tmux".into())
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// `None` where the program fails.
fn output_of(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).stdin(Stdio::null()).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).into_owned())
}
