//! A way for the real terminal's answers to get through a multiplexer.
//!
//! A status query can be passed through to the terminal. Its answer comes back as keys, which would be typed into
//! whichever pane has the focus by then. So the answer is bound as one key, whose command tells this process alone.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::process::{Child, Command, Stdio};
use std::{env, fs};

use super::{Multiplexer, output_of};

/// The status report that this pane gets for each answer. No terminal sends it.
pub(in crate::terminal) const RELAYED: u32 = 947;

/// The seconds for which answers that are still owed are swallowed, once the relay has ended.
const LINGER: u32 = 15;

/// While it lives, the multiplexer has the binding. A shell in the background takes that away again, so that it is
/// done even where this process is killed.
pub(in crate::terminal) struct Relay {
    /// What asks the terminal for its status.
    pub query: &'static [u8],
    /// Where answers may still come, the binding outlasts the relay for a while.
    pub is_owed: bool,
    guardian: Child,
}

/// Shell commands, for the three moments in a relay's life.
struct Script {
    query: &'static [u8],
    begin: String,
    mute: String,
    end: String,
}

impl Relay {
    /// `None` where the multiplexer refuses, or another rastr in it has the one binding.
    pub(in crate::terminal) fn open(multiplexer: &Multiplexer) -> Option<Self> {
        let (server, Script { query, begin, mute, end }) = match multiplexer {
            // The variable ends in the session, and bindings are the server's.
            Multiplexer::Tmux { pane, .. } => {
                (env::var("TMUX").ok()?.rsplit_once(',')?.0.to_owned(), tmux_script(pane))
            }
            Multiplexer::Screen => (env::var("STY").ok()?, screen_script()),
        };
        let mut hasher = DefaultHasher::new();
        server.hash(&mut hasher);
        let lock = env::temp_dir().join(format!("rastr-relay-{:x}", hasher.finish()));
        fs::create_dir(&lock).ok()?;

        let guard =
            format!("trap '' HUP INT TERM; read -r all_answered || {{ {mute}; sleep {LINGER}; }}; {end}; rmdir \"$0\"");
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
        let guardian = command.spawn().inspect_err(|_| drop(fs::remove_dir(&lock))).ok()?;
        let relay = Self { query, is_owed: false, guardian };
        output_of("sh", &["-c", &begin]).map(|_| relay)
    }
}

impl Drop for Relay {
    fn drop(&mut self) {
        if let Some(mut input) = self.guardian.stdin.take().filter(|_| !self.is_owed) {
            input.write_all(b"\n").ok();
            self.guardian.wait().ok();
        }
    }
}

fn tmux_script(pane: &str) -> Script {
    let (key, option) = (format!("User{RELAYED}"), format!("'user-keys[{RELAYED}]'"));
    // An answer between the prefix and its key must not use the prefix up.
    let bind = |command: &str| {
        format!("tmux bind -n {key} '{command}' \\; bind -T prefix {key} '{command} ; switch-client -T prefix'")
    };
    // In a mode the keys would be commands, and synchronized panes would share them.
    let is_free = "#{==:#{pane_in_mode}#{pane_synchronized},00}";
    let deliver = format!("if -F -t {pane} \"{is_free}\" {{ send -t {pane} -l \"\\033[{RELAYED}n\" }}");
    let passthrough = format!("-t {pane} allow-passthrough");
    let restore = match output_of("tmux", &["show", "-pv", "-t", pane, "allow-passthrough"]).as_deref().map(str::trim) {
        Some(value @ ("on" | "off" | "all")) => format!("tmux set -p {passthrough} {value}"),
        _ => format!("tmux set -pu {passthrough}"),
    };
    Script {
        query: b"\x1bPtmux;\x1b\x1b[5n\x1b\\",
        // Before 3.3 there is no such option, and passthrough is always on.
        begin: format!("{} \\; set -s {option} '\x1b[0n' \\; set -pq {passthrough} on", bind(&deliver)),
        mute: format!("{}; {restore}", bind("if -F 0 {}")),
        end: format!("tmux set -su {option} \\; unbind -n {key} \\; unbind -T prefix {key}; {restore}"),
    }
}

/// Screen announces keys that are sent to a window by its number, and holds the output up meanwhile. So the command
/// sends a signal, one that other processes ignore.
fn screen_script() -> Script {
    let (bind, process) = ("screen -X bindkey '^[[0n'", std::process::id());
    Script {
        query: b"\x1bP\x1b[5n\x1b\\",
        begin: format!("{bind} backtick {RELAYED} 0 0 sh -c 'kill -s URG {process}'"),
        mute: format!("{bind} backtick {RELAYED}"),
        end: format!("{bind}; screen -X backtick {RELAYED}"),
    }
}
