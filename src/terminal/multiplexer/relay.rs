//! A way for the real terminal's answers to get through a multiplexer.
//!
//! A query can be passed through to the terminal. Its answer comes back as keys, which would be typed into whichever
//! pane has the focus by then. So the answer is bound as one key, whose command tells this process alone.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::process::{Child, Command, Stdio};
use std::{env, fs};

use super::{Multiplexer, TmuxPane, output_of, quoted};

/// The status report that this pane gets for each answer. No terminal sends it.
pub(in crate::terminal) const RELAYED: u32 = 947;

/// The seconds for which late answers are swallowed, once the relay has ended.
const LINGER_SECONDS: u32 = 15;

/// A key binding in the multiplexer that forwards the terminal's answers. A shell in the background removes the
/// binding, so that it goes even if this process is killed.
pub(in crate::terminal) struct ReplyRelay {
    /// The query, wrapped so that it passes through every layer.
    pub query: String,
    route: Vec<[String; 2]>,
    cleanup_shell: Child,
}

/// A query, and the shell commands that install, mute and remove the binding for its answer.
struct RelayScript {
    query: String,
    begin: String,
    mute: String,
    end: String,
}

impl ReplyRelay {
    /// Installs the binding. Returns `None` if the multiplexer refuses, or another rastr in it has the one binding.
    pub(in crate::terminal) fn open(multiplexer: &Multiplexer) -> Option<Self> {
        let (route, RelayScript { query, begin, mute, end }) =
            (route(multiplexer), RelayScript::through(multiplexer, true));
        let mut hasher = DefaultHasher::new();
        // Bindings belong to the server, so there is one lock for each server.
        route.last()?[0].hash(&mut hasher);
        let lock = env::temp_dir().join(format!("rastr-relay-{:x}", hasher.finish()));
        fs::create_dir(&lock).ok()?;

        let guard = format!(
            "trap '' HUP INT TERM; read -r all_answered || {{ {mute}; sleep {LINGER_SECONDS}; }}; {end}; rmdir \"$0\""
        );
        let mut command = Command::new("sh");
        command
            .args(["-c", &guard])
            .arg(&lock)
            .current_dir("/")
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let cleanup_shell = command.spawn().inspect_err(|_| drop(fs::remove_dir(&lock))).ok()?;
        let relay = Self { query, route, cleanup_shell };
        if output_of("sh", &["-c", &begin]).is_none() {
            relay.close();
            return None;
        }
        Some(relay)
    }

    pub(in crate::terminal) fn has_route_through(&self, multiplexer: &Multiplexer) -> bool {
        self.route == route(multiplexer)
    }

    /// Removes the binding at once, for when no answer is on its way. Dropping a relay swallows answers for a while.
    pub(in crate::terminal) fn close(mut self) {
        self.cleanup_shell.stdin.take().map(|mut input| input.write_all(b"\n"));
        self.cleanup_shell.wait().ok();
    }
}

impl RelayScript {
    /// The script for all layers. The outermost takes the answers, and those within it only pass the query on.
    fn through(multiplexer: &Multiplexer, is_innermost: bool) -> Self {
        match multiplexer {
            Multiplexer::Screen { session } => screen_script(session),
            Multiplexer::Tmux { pane, outer, .. } => {
                let beyond = outer.as_ref().map(|outer| Self::through(outer, false));
                beyond.unwrap_or_else(|| tmux_script(pane, is_innermost)).passed_through(pane)
            }
        }
    }

    fn passed_through(self, pane: &TmuxPane) -> Self {
        let put_back = restore(pane, "pq", &pane.id, "allow-passthrough");
        Self {
            query: format!("\x1bPtmux;{}\x1b\\", self.query.replace('\x1b', "\x1b\x1b")),
            // Before 3.3 passthrough has no option.
            begin: format!("{} && {} set -pq -t {} allow-passthrough on", self.begin, pane.command(), pane.id),
            mute: format!("{}; {put_back}", self.mute),
            end: format!("{}; {put_back}", self.end),
        }
    }
}

/// The command that gives an option the value that it has now.
fn restore(pane: &TmuxPane, scope: &str, target: &str, option: &str) -> String {
    let value = pane.ask(&["show", &format!("-{scope}v"), "-t", target, option]).unwrap_or_default();
    match (pane.command(), value.trim()) {
        (tmux, value) if value.is_empty() || !value.bytes().all(|byte| byte.is_ascii_alphanumeric()) => {
            format!("{tmux} set -{scope}u -t '{target}' {option}")
        }
        (tmux, value) => format!("{tmux} set -{scope} -t '{target}' {option} {value}"),
    }
}

/// The script for tmux. A cursor in row 1 and column 8 is reported with the same bytes as Ctrl-Alt-Shift-F3.
///
/// tmux's prompts ignore that key, and an Esc just before it stays an Esc. Neither holds for one of its `user-keys`,
/// which at a prompt crash tmux 3.3.
fn tmux_script(pane: &TmuxPane, is_own_pane: bool) -> RelayScript {
    const KEY: &str = "C-M-S-F3";
    let (tmux, id) = (pane.command(), &pane.id);
    // An answer between the prefix and its key must not use the prefix up.
    let bind = |command: &str| {
        format!("{tmux} bind -n {KEY} '{command}' \\; bind -T prefix {KEY} '{command} ; switch-client -T prefix'")
    };
    // In a mode the keys would be commands, and synchronized panes would share them.
    let is_free = "#{==:#{pane_in_mode}#{pane_synchronized},00}";
    let deliver = if is_own_pane {
        format!("if -F -t {id} \"{is_free}\" {{ send -t {id} -l \"\\033[{RELAYED}n\" }}")
    } else {
        // Keys would reach a shell, once the inner tmux is detached.
        format!("run -b \"kill -s URG {} || true\"", std::process::id())
    };
    // The session is named by itself, since the pane may be gone by the end.
    let session = pane.ask(&["display", "-p", "-t", id, "#{session_id}"]).unwrap_or_default();
    let paste_time = restore(pane, "q", session.trim(), "assume-paste-time");
    let bindings = ["root", "prefix"].map(|table| pane.ask(&["list-keys", "-T", table]).unwrap_or_default()).concat();
    let own: Vec<_> = bindings.lines().filter(|line| line.split_whitespace().take(5).any(|word| word == KEY)).collect();
    let rebind = format!("printf '%s\\n' {} | {tmux} source-file -", quoted(&own.join("\n")));
    RelayScript {
        query: "\x1b[1;8H\x1b[6n".into(),
        // Answers that come together would pass for a paste, which skips the bindings.
        begin: format!("{} \\; set -t {id} assume-paste-time 0", bind(&deliver)),
        mute: bind("if -F 0 {}"),
        end: format!("{tmux} unbind -n {KEY} \\; unbind -T prefix {KEY}; {paste_time}; {rebind}"),
    }
}

/// The script for GNU screen. Screen announces keys that are sent to a window by its number, and holds the output
/// up meanwhile. So the binding sends a signal, one that other processes ignore.
fn screen_script(session: &str) -> RelayScript {
    let screen = format!("screen -S {} -X", quoted(session));
    let (bind, process) = (format!("{screen} bindkey '^[[0n'"), std::process::id());
    RelayScript {
        query: "\x1bP\x1b[5n\x1b\\".into(),
        begin: format!("{bind} backtick {RELAYED} 0 0 sh -c 'kill -s URG {process}'"),
        mute: format!("{bind} backtick {RELAYED}"),
        end: format!("{bind}; {screen} backtick {RELAYED}"),
    }
}

/// The server and the pane of each layer, from the innermost.
fn route(multiplexer: &Multiplexer) -> Vec<[String; 2]> {
    let stop = |layer: &Multiplexer| match layer {
        Multiplexer::Tmux { pane, .. } => [pane.socket.clone(), pane.id.clone()],
        Multiplexer::Screen { session } => [session.clone(), String::new()],
    };
    multiplexer.layers().map(stop).collect()
}
