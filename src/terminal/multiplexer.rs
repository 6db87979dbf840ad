//! tmux and GNU screen on this machine. They answer queries themselves, and so hide the terminal and the link beyond.

mod relay;

use std::env;
use std::process::{Command, Stdio};

pub(super) use self::relay::{RELAYED, Relay};
use super::device;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Multiplexer {
    Tmux { pane: String, clients: Vec<Client> },
    Screen,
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
    /// its answer is proof.
    pub(super) fn find() -> Option<Self> {
        let tmux = env::var("TMUX_PANE").ok().filter(|pane| pane.strip_prefix('%').is_some_and(is_number));
        tmux.and_then(Self::tmux_around).or(env::var_os("STY").map(|_| Self::Screen))
    }

    /// `None` unless this is the pane that the output goes to.
    fn tmux_around(pane: String) -> Option<Self> {
        const CLIENT: &str =
            "client|#{client_pid}|#{client_tty}|#{client_termname}|#{client_termfeatures}|#{client_termtype}";
        let commands = ["display", "-p", "-t", &pane, "#{pane_tty}", ";", "list-clients", "-t", &pane, "-F", CLIENT];
        let report = output_of("tmux", &commands)?;
        (report.lines().next()? == device::name()?).then_some(())?;
        let client = |line: &str| {
            let ["client", process, tty, term, features, name] = line.splitn(6, '|').collect::<Vec<_>>()[..] else {
                return None;
            };
            // A description of the terminal that has RGB already does not count among its features.
            let is_described = || {
                output_of("tmux", &["show-messages", "-T", "-t", tty])
                    .is_some_and(|it| it.contains("setrgbf: (string)"))
            };
            let takes_rgb = features.split(',').any(|feature| feature == "RGB") || is_described();
            let name = if name.is_empty() { term } else { name };
            Some(Client { process: process.into(), name: name.into(), term: term.into(), takes_rgb })
        };
        Some(Self::Tmux { clients: report.lines().filter_map(client).collect(), pane })
    }

    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Tmux { .. } => "tmux",
            Self::Screen => "GNU screen",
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
        self.clients().iter().map(|client| &client.process).eq(other.clients().iter().map(|client| &client.process))
    }

    /// Whether what lies beyond is a multiplexer too.
    pub(super) fn is_nested(&self) -> bool {
        self.clients().iter().any(|client| ["tmux", "screen"].iter().any(|name| client.name.starts_with(name)))
    }
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// `None` where the program fails.
fn output_of(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).stdin(Stdio::null()).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).into_owned())
}
