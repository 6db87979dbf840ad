//! A way for the real terminal's answers to get through a multiplexer.
//!
//! A query can be passed through to the terminal. Its answer comes back as keys, which would be typed into whichever
//! pane has the focus by then. So the answer is bound as one key, whose command tells this process alone.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::process::{Child, Command, Stdio};
use std::{env, fs};

use super::{Multiplexer, output_of, tmux_program};

/// The status report that this pane gets for each answer. No terminal sends it.
pub(in crate::terminal) const RELAYED: u32 = 947;

/// The seconds for which answers that are still owed are swallowed, once the relay has ended.
const LINGER: u32 = 15;

/// While it lives, the multiplexer has the binding. A shell in the background takes that away again, so that it is
/// done even where this process is killed.
pub(in crate::terminal) struct Relay {
    /// What the terminal is asked.
    pub query: &'static [u8],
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
        let relay = Self { query, guardian };
        if output_of("sh", &["-c", &begin]).is_none() {
            relay.close();
            return None;
        }
        Some(relay)
    }

    /// Takes the binding away at once, where no answer is on its way. A relay that is dropped swallows them for a while.
    pub(in crate::terminal) fn close(mut self) {
        self.guardian.stdin.take().map(|mut input| input.write_all(b"\n"));
        self.guardian.wait().ok();
    }
}

/// A cursor in row 1 and column 8 is reported with the very bytes of F3 under all three modifiers.
///
/// tmux's prompts ignore that key, and an Esc just before it stays an Esc. Neither holds for one of its `user-keys`,
/// which at a prompt crash tmux 3.3.
fn tmux_script(pane: &str) -> Script {
    const KEY: &str = "C-M-S-F3";
    let tmux = tmux_program();
    // An answer between the prefix and its key must not use the prefix up.
    let bind = |command: &str| {
        format!("{tmux} bind -n {KEY} '{command}' \\; bind -T prefix {KEY} '{command} ; switch-client -T prefix'")
    };
    // In a mode the keys would be commands, and synchronized panes would share them.
    let is_free = "#{==:#{pane_in_mode}#{pane_synchronized},00}";
    let deliver = format!("if -F -t {pane} \"{is_free}\" {{ send -t {pane} -l \"\\033[{RELAYED}n\" }}");
    let restore = |scope: &str, target: &str, option: &str| {
        let value = output_of(&tmux, &["show", &format!("-{scope}v"), "-t", target, option]).unwrap_or_default();
        match value.trim() {
            value if value.is_empty() || !value.bytes().all(|byte| byte.is_ascii_alphanumeric()) => {
                format!("{tmux} set -{scope}u -t '{target}' {option}")
            }
            value => format!("{tmux} set -{scope} -t '{target}' {option} {value}"),
        }
    };
    // The session is named by itself, since the pane may be gone by the end.
    let session = output_of(&tmux, &["display", "-p", "-t", pane, "#{session_id}"]).unwrap_or_default();
    let (passthrough, paste_time) =
        (restore("pq", pane, "allow-passthrough"), restore("q", session.trim(), "assume-paste-time"));
    Script {
        query: b"\x1bPtmux;\x1b\x1b[1;8H\x1b\x1b[6n\x1b\\",
        // Answers that come together would pass for a paste, which skips the bindings. Before 3.3 passthrough has no option.
        begin: format!(
            "{} \\; set -t {pane} assume-paste-time 0 \\; set -pq -t {pane} allow-passthrough on",
            bind(&deliver)
        ),
        mute: format!("{}; {passthrough}", bind("if -F 0 {}")),
        end: format!("{tmux} unbind -n {KEY} \\; unbind -T prefix {KEY}; {passthrough}; {paste_time}"),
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
