//! Asking a tmux server about a pane, and about the terminals that show it.

use std::{env, fs};

use super::output_of;
use crate::base::shell::quoted;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct TmuxPane {
    /// The pane's id, such as `%3`.
    pub id: String,
    socket: String,
    /// The id of the server's process.
    pub(super) server: u32,
    /// The server's own executable, if the system names it. Another version on `PATH` could not talk to the server.
    program: String,
}

/// What a tmux server says of a pane, and of the terminals that may show it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[expect(clippy::struct_excessive_bools, reason = "each is a fact of its own")]
pub(crate) struct TmuxState {
    pub clients: Vec<TmuxClient>,
    /// Whether tmux passes on what is wrapped for the terminal outside it.
    pub allows_passthrough: bool,
    /// Whether a terminal shows the pane, which is not in a mode or behind a zoomed one.
    pub is_visible: bool,
    /// Whether the only clients are programs in control mode, so that there is no terminal to ask.
    pub is_control_mode: bool,
    /// Whether a key from each terminal does no harm. A read-only client gets an error message for each, and the
    /// window may take the size of whichever terminal sent the last.
    pub takes_keys: bool,
    /// Whether the session is locked once no key has come for a while.
    pub locks_when_idle: bool,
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
        let server = process.parse().ok()?;
        let program = Some(format!("/proc/{server}/exe")).filter(is_tmux).unwrap_or_else(|| "tmux".into());
        Some(Self { id, socket: socket.into(), server, program })
    }

    pub(super) fn ask(&self, commands: &[&str]) -> Option<String> {
        output_of(&self.program, &[&["-S", &self.socket], commands].concat())
    }

    /// The start of a shell command that talks to this server.
    pub(super) fn command(&self) -> String {
        format!("{} -S {}", self.program, quoted(&self.socket))
    }

    /// Asks the server for its clients and what gets through to them. `None` unless this pane's device is `terminal`.
    pub(super) fn survey(&self, terminal: &str) -> Option<TmuxState> {
        const PANE: &str = "#{pane_tty}|#{session_id}|#{window_id}|#{pane_in_mode}#{?pane_active,0,#{window_zoomed_flag}}|#{allow-passthrough}|#{window-size}|#{lock-after-time}";
        const CLIENT: &str = "client|#{session_id}|#{window_id}|#{client_control_mode}|#{client_readonly}|#{client_width}x#{client_height}|#{client_pid}|#{client_tty}|#{client_termname}|#{client_termfeatures}|#{client_termtype}";
        let commands = [
            &["display", "-p", "-t", &self.id, PANE][..],
            &["list-clients", "-F", CLIENT],
            // The pane's own setting may be a relay's, which does not last.
            &["show", "-wAqv", "-t", &self.id, "allow-passthrough"],
        ];
        let report = self.ask(&commands.join(&";"))?;
        let pane: Vec<_> = report.lines().next()?.split('|').collect();
        let [tty, session, window, is_covered, allowed, sizing, lock_time] = pane[..] else { return None };
        (tty == terminal).then_some(())?;
        // A client of another session may show this window too.
        let (programs, terminals): (Vec<_>, Vec<_>) = (report.lines().filter_map(ClientLine::parse))
            .filter(|client| client.session == session || client.window == window)
            .partition(|client| client.is_control_mode);
        let watching: Vec<_> = terminals.iter().filter(|client| client.window == window).collect();
        let resizes = sizing == "latest" && watching.iter().any(|client| client.size != watching[0].size);
        Some(TmuxState {
            clients: terminals.iter().filter_map(|line| self.client(line.description)).collect(),
            allows_passthrough: report.lines().last()? != "off" && !["0", "off"].contains(&allowed),
            is_visible: !watching.is_empty() && is_covered == "00",
            is_control_mode: terminals.is_empty() && !programs.is_empty(),
            takes_keys: !resizes && !watching.iter().any(|client| client.is_read_only),
            locks_when_idle: !["", "0"].contains(&lock_time),
        })
    }

    fn client(&self, description: &str) -> Option<TmuxClient> {
        let [process, tty, term, features, name] = description.splitn(5, '|').collect::<Vec<_>>()[..] else {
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

/// A line of the server's list of clients.
struct ClientLine<'a> {
    session: &'a str,
    window: &'a str,
    is_control_mode: bool,
    is_read_only: bool,
    size: &'a str,
    /// The fields that make a [`TmuxClient`].
    description: &'a str,
}

impl<'a> ClientLine<'a> {
    fn parse(line: &'a str) -> Option<Self> {
        let fields: Vec<_> = line.splitn(7, '|').collect();
        let ["client", session, window, control, read_only, size, description] = fields[..] else { return None };
        Some(Self {
            session,
            window,
            is_control_mode: control == "1",
            is_read_only: read_only == "1",
            size,
            description,
        })
    }
}

impl TmuxClient {
    /// Whether its terminal is a multiplexer's pane, here or across the link.
    pub(in crate::terminal) fn is_in_multiplexer(&self) -> bool {
        ["tmux", "screen"].iter().any(|name| self.name.starts_with(name))
    }

    /// Whether its terminal is a window on this machine's own desktop.
    pub(super) fn is_on_desktop(&self) -> bool {
        if cfg!(target_os = "macos") {
            // Another process's environment cannot be read there.
            return env::var_os("SSH_CONNECTION").is_none();
        }
        self.variable("SSH_CONNECTION").is_none()
            && ["DISPLAY", "WAYLAND_DISPLAY"].iter().any(|name| self.variable(name).is_some())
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
