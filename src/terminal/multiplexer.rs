//! tmux and GNU screen on this machine. They answer queries themselves, and so hide the real terminal and its link.

mod relay;
mod tmux;
mod tmux_config;
mod undo;

use std::env;
use std::process::{Command, Stdio};

pub(super) use self::relay::{RELAYED, ReplyRelay};
pub(super) use self::tmux::TmuxClient;
use self::tmux::{TmuxPane, TmuxState};
pub(super) use self::undo::{SHORT_LINGER, undo_leftovers};

/// The deepest nesting of multiplexers that is followed.
const MAX_LAYERS: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Multiplexer {
    /// A tmux pane. `outer` is the multiplexer on this machine in which its only client runs.
    Tmux {
        pane: TmuxPane,
        state: TmuxState,
        outer: Option<Box<Self>>,
    },
    Screen {
        session: String,
    },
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
            let state = pane.survey(terminal?)?;
            let outer = match &state.clients[..] {
                [client] if client.is_in_multiplexer() && layers > 1 => Self::outer_of(client, layers - 1),
                _ => None,
            };
            Some(Self::Tmux { pane, state, outer: outer.map(Box::new) })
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

    /// A name for its server, which no other on this machine has.
    fn server(&self) -> String {
        match self {
            Self::Tmux { pane, .. } => format!("tmux-{}", pane.server),
            Self::Screen { session } => format!("screen-{session}"),
        }
    }

    /// What tmux says of this layer. GNU screen says nothing.
    pub(super) fn state(&self) -> Option<&TmuxState> {
        match self {
            Self::Tmux { state, .. } => Some(state),
            Self::Screen { .. } => None,
        }
    }

    /// The attached terminals, as far as they are known.
    pub(crate) fn clients(&self) -> &[TmuxClient] {
        self.state().map_or(&[], |state| &state.clients)
    }

    /// Whether every layer shows the one within it, as far as that is known.
    pub(super) fn is_visible(&self) -> bool {
        self.layers().filter_map(Self::state).all(|state| state.is_visible)
    }

    pub(super) fn is_control_mode(&self) -> bool {
        self.layers().filter_map(Self::state).any(|state| state.is_control_mode)
    }

    /// Whether every real terminal is known to be on this machine's desktop.
    pub(super) fn is_on_desktop(&self) -> bool {
        let clients = self.outermost().clients();
        !clients.is_empty() && clients.iter().all(TmuxClient::is_on_desktop)
    }

    /// Whether the user has switched passthrough off in any layer.
    pub(super) fn forbids_passthrough(&self) -> bool {
        self.layers().any(|layer| matches!(layer, Self::Tmux { pane, .. } if pane.is_passthrough_forbidden()))
    }

    /// Whether the same terminals are attached.
    pub(super) fn has_same_clients(&self, other: &Self) -> bool {
        let processes = |own: &Self| own.layers().flat_map(Self::clients).map(|it| it.process).collect::<Vec<_>>();
        self.is_control_mode() == other.is_control_mode() && processes(self) == processes(other)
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
