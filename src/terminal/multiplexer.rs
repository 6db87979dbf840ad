//! tmux and GNU screen on this machine. They answer queries themselves, and so hide the real terminal and its link.

mod relay;
mod tmux;

use std::env;
use std::process::{Command, Stdio};

pub(super) use self::relay::{RELAYED, ReplyRelay};
pub(super) use self::tmux::TmuxClient;
use self::tmux::TmuxPane;

/// The deepest nesting of multiplexers that is followed.
const MAX_LAYERS: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Multiplexer {
    /// A tmux pane. `outer` is the multiplexer on this machine in which its only client runs.
    Tmux {
        pane: TmuxPane,
        clients: Vec<TmuxClient>,
        reply_route: ReplyRoute,
        passthrough: Passthrough,
        outer: Option<Box<Self>>,
    },
    Screen {
        session: String,
    },
}

/// Whether the answer to a query that is passed through would come back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ReplyRoute {
    /// The answer comes back, as the relay's key or as plain keys.
    Open,
    /// Another pane has the focus, and gets the answer unless this tmux takes it for the relay's key.
    IfBound,
    /// The answer would be lost, or typed into another program.
    Blocked,
    /// tmux is in control mode, and there is no terminal to ask.
    ControlMode,
}

/// Whether tmux passes on what is wrapped for the terminal outside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Passthrough {
    On,
    /// Passthrough is allowed, but the pane is out of sight or in a mode.
    Hidden,
    Off,
}

impl Multiplexer {
    /// Finds the multiplexer that the environment names. A terminal started from screen inherits its variable, so for
    /// screen only an answer is proof. `terminal` is the path of the output's terminal.
    pub(super) fn find(terminal: Option<&str>) -> Option<Self> {
        Self::from_environment(&|name| env::var(name).ok(), terminal, MAX_LAYERS)
    }

    fn from_environment(
        variable: &dyn Fn(&str) -> Option<String>,
        terminal: Option<&str>,
        layers: usize,
    ) -> Option<Self> {
        let tmux = || {
            let pane = TmuxPane::new(&variable("TMUX")?, variable("TMUX_PANE")?)?;
            let (clients, reply_route, passthrough) = pane.survey(terminal?)?;
            let outer = match &clients[..] {
                [client] if client.is_in_multiplexer() && layers > 1 => Self::outer_of(client, layers - 1),
                _ => None,
            };
            Some(Self::Tmux { pane, clients, reply_route, passthrough, outer: outer.map(Box::new) })
        };
        tmux().or_else(|| Some(Self::Screen { session: variable("STY")? }))
    }

    fn outer_of(client: &TmuxClient, layers: usize) -> Option<Self> {
        // A pane with no shell to name its server most likely belongs to this process's own server.
        let server = || client.server_above().or_else(|| env::var("TMUX").ok());
        let variable = |name: &str| if name == "TMUX" { server() } else { client.variable(name) };
        let outer = Self::from_environment(&variable, Some(&client.tty), layers)?;
        (!outer.is_screen() || client.name.starts_with("screen")).then_some(outer)
    }

    /// This multiplexer and those around it, from the innermost.
    pub(crate) fn layers(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |layer| match layer {
            Self::Tmux { outer, .. } => outer.as_deref(),
            Self::Screen { .. } => None,
        })
    }

    /// The multiplexer that talks to the real terminal.
    pub(super) fn outermost(&self) -> &Self {
        self.layers().last().unwrap_or(self)
    }

    pub(super) fn is_screen(&self) -> bool {
        matches!(self, Self::Screen { .. })
    }

    pub(crate) fn name(&self) -> &'static str {
        if self.is_screen() { "GNU screen" } else { "tmux" }
    }

    /// Whether an answer would come back. An inner layer only passes the query on: the outermost takes the answer.
    pub(super) fn reply_route(&self) -> ReplyRoute {
        match self {
            Self::Tmux { reply_route: ReplyRoute::Open | ReplyRoute::IfBound, outer: Some(outer), .. } => {
                outer.reply_route()
            }
            Self::Tmux { reply_route, .. } => *reply_route,
            Self::Screen { .. } => ReplyRoute::Open,
        }
    }

    /// The attached terminals. GNU screen does not report them, so it has none.
    pub(crate) fn clients(&self) -> &[TmuxClient] {
        match self {
            Self::Tmux { clients, .. } => clients,
            Self::Screen { .. } => &[],
        }
    }

    /// Whether the same terminals are attached.
    pub(super) fn has_same_clients(&self, other: &Self) -> bool {
        let processes = |own: &Self| own.layers().flat_map(Self::clients).map(|it| it.process).collect::<Vec<_>>();
        (self.reply_route() == ReplyRoute::ControlMode) == (other.reply_route() == ReplyRoute::ControlMode)
            && processes(self) == processes(other)
    }

    /// Whether a further multiplexer lies beyond those that were found.
    pub(super) fn hides_another(&self) -> bool {
        self.outermost().clients().iter().any(TmuxClient::is_in_multiplexer)
    }
}

/// Runs a program and returns its output, or `None` if it fails.
fn output_of(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).stdin(Stdio::null()).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).into_owned())
}

/// Quotes `word` for the shell.
fn quoted(word: &str) -> String {
    format!("'{}'", word.replace('\'', r"'\''"))
}
