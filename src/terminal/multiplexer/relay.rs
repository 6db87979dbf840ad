//! A way for the real terminal's answers to get through a multiplexer that forwards no query by itself.
//!
//! A query can be passed through to the terminal. Its answer comes back as keys, which would be typed into whichever
//! pane has the focus by then. So the answer is bound as one key, whose command tells this process alone.

use std::collections::BTreeSet;
use std::time::Duration;

use super::undo::{ServerLock, Undo};
use super::{Multiplexer, TmuxPane, output_of};
use crate::base::shell::quoted;

/// The status report that this pane gets for each answer. No terminal sends it.
pub(in crate::terminal) const RELAYED: u32 = 947;

/// A key binding in the multiplexer that forwards the terminal's answers.
pub(in crate::terminal) struct ReplyRelay {
    /// The query, wrapped so that it passes through every layer.
    pub query: String,
    route: Vec<[String; 2]>,
    /// The change to each layer.
    changes: Vec<Undo>,
}

/// The shell commands that make a change to one layer, stop it delivering answers, and undo it.
#[derive(Default)]
struct Change {
    make: Vec<String>,
    mute: Vec<String>,
    undo: Vec<String>,
}

impl ReplyRelay {
    /// Installs the binding. Returns `None` if a multiplexer refuses, or another rastr in it has the one binding.
    pub(in crate::terminal) fn open(multiplexer: &Multiplexer) -> Option<Self> {
        let mut relay = Self { query: query_through(multiplexer), route: route(multiplexer), changes: Vec::new() };
        if relay.change_layers(multiplexer).is_none() {
            relay.close(Duration::ZERO);
            return None;
        }
        Some(relay)
    }

    /// The outermost layer takes the answers, and those within it only pass the query on.
    fn change_layers(&mut self, multiplexer: &Multiplexer) -> Option<()> {
        let mut locked = BTreeSet::new();
        for (depth, layer) in multiplexer.layers().enumerate() {
            // One server can be two layers, if it is attached within itself.
            let again = if locked.insert(layer.server()) { String::new() } else { format!("-{depth}") };
            let lock = ServerLock::acquire(&(layer.server() + &again))?;
            let mut change = Change::default();
            match layer {
                Multiplexer::Screen { session } => change.bind_in_screen(session),
                Multiplexer::Tmux { pane, outer: Some(_), .. } => change.allow_passthrough(pane),
                Multiplexer::Tmux { pane, outer: None, .. } => {
                    change.bind_in_tmux(pane, depth == 0);
                    change.allow_passthrough(pane);
                }
            }
            let [make, mute, undo] = [(change.make, " && "), (change.mute, "; "), (change.undo, "; ")]
                .map(|(commands, between)| if commands.is_empty() { ":".into() } else { commands.join(between) });
            self.changes.push(lock.record(&mute, &undo)?);
            output_of("sh", &["-c", &make])?;
        }
        Some(())
    }

    pub(in crate::terminal) fn has_route_through(&self, multiplexer: &Multiplexer) -> bool {
        self.route == route(multiplexer)
    }

    /// Removes the binding, which first swallows answers for `linger`.
    pub(in crate::terminal) fn close(self, linger: Duration) {
        self.changes.into_iter().for_each(|change| change.run_after(linger));
    }
}

impl Change {
    fn allow_passthrough(&mut self, pane: &TmuxPane) {
        let (tmux, id) = (pane.command(), &pane.id);
        // Before 3.3 passthrough has no option.
        if pane.ask(&["show", "-pAqv", "-t", id, "allow-passthrough"]).is_some_and(|value| value.trim() == "off") {
            // The user may have given it another value meanwhile.
            let is_ours = format!("[ \"$({tmux} show -pqv -t {id} allow-passthrough)\" = on ]");
            let unset = format!("{is_ours} && {tmux} set -pu -t {id} allow-passthrough");
            self.make.push(format!("{tmux} set -p -t {id} allow-passthrough on"));
            self.mute.push(unset.clone());
            self.undo.push(unset);
        }
    }

    /// Binds the answer in tmux. A cursor in row 1 and column 8 is reported with the bytes of Ctrl-Alt-Shift-F3.
    ///
    /// tmux's prompts ignore that key, and an Esc just before it stays an Esc. Neither holds for one of its `user-keys`,
    /// which at a prompt crash tmux 3.3.
    fn bind_in_tmux(&mut self, pane: &TmuxPane, is_own_pane: bool) {
        const KEY: &str = "C-M-S-F3";
        let (tmux, id) = (pane.command(), &pane.id);
        let ask = |commands: &[&str]| pane.ask(commands).unwrap_or_default();
        // The session is named by itself, since the pane may be gone by the end.
        let session = ask(&["display", "-p", "-t", id, "#{session_id} #{key-table}"]);
        let (session, default_table) = session.trim().split_once(' ').unwrap_or_default();
        let bindings = ask(&["list-keys"]);
        let mut tables: BTreeSet<&str> = bindings.lines().filter_map(|line| Some(table_and_key(line)?.0)).collect();
        tables.extend(["root", "prefix", default_table]);
        // A key that a mode lacks is looked up in the root table.
        tables.retain(|table| !table.is_empty() && !table.starts_with("copy-mode") && !table.contains('\''));

        // Any key takes a client back to its default table, so the answer's command returns it to where it was.
        let in_each_table = |command: &dyn Fn(&str) -> String| {
            format!("{tmux} {}", tables.iter().map(|table| command(table)).collect::<Vec<_>>().join(" \\; "))
        };
        let bind = |command: &str| {
            in_each_table(&|table| {
                let back =
                    if table == default_table { String::new() } else { format!(" ; switch-client -T '{table}'") };
                format!("bind -T '{table}' {KEY} {}", quoted(&format!("{command}{back}")))
            })
        };
        // In a mode the keys would be commands, and synchronized panes would share them.
        let is_free = "#{==:#{pane_in_mode}#{pane_synchronized},00}";
        self.make.push(bind(&if is_own_pane {
            format!("if -F -t {id} \"{is_free}\" {{ send -t {id} -l \"\\033[{RELAYED}n\" }}")
        } else {
            // Keys would reach a shell, once the inner tmux is detached.
            format!("run -b \"kill -s URG {} || true\"", std::process::id())
        }));
        self.mute.push(bind("if -F 0 {}"));
        self.undo.push(in_each_table(&|table| format!("unbind -q -T '{table}' {KEY}")));
        let is_users = |line: &&str| {
            table_and_key(line).is_some_and(|(_, key)| key == KEY) && !line.contains(&format!("[{RELAYED}n"))
        };
        let own: Vec<_> = bindings.lines().filter(is_users).collect();
        if !own.is_empty() {
            self.undo.push(format!("printf '%s\\n' {} | {tmux} source-file -", quoted(&own.join("\n"))));
        }

        // Answers that come together would pass for a paste, which skips the bindings.
        let set = format!("{tmux} set -q -t '{session}'");
        self.make.push(format!("{set} assume-paste-time 0"));
        self.undo.push(match ask(&["show", "-qv", "-t", session, "assume-paste-time"]).trim().parse::<u32>() {
            Ok(milliseconds) => format!("{set} assume-paste-time {milliseconds}"),
            Err(_) => format!("{set} -u assume-paste-time"),
        });
    }

    /// Binds the answer in GNU screen. Screen announces keys that are sent to a window by its number, and holds the
    /// output up meanwhile. So the binding sends a signal, one that other processes ignore.
    fn bind_in_screen(&mut self, session: &str) {
        let screen = format!("screen -S {} -X", quoted(session));
        let (bind, process) = (format!("{screen} bindkey '^[[0n'"), std::process::id());
        self.make.push(format!("{bind} backtick {RELAYED} 0 0 sh -c 'kill -s URG {process}'"));
        self.mute.push(format!("{bind} backtick {RELAYED}"));
        self.undo.extend([bind, format!("{screen} backtick {RELAYED}")]);
    }
}

/// The table and the key in a line of tmux's `list-keys`.
fn table_and_key(line: &str) -> Option<(&str, &str)> {
    let mut words = line.split_whitespace().skip_while(|&word| word != "-T").skip(1);
    Some((words.next()?, words.next()?))
}

fn query_through(multiplexer: &Multiplexer) -> String {
    match multiplexer {
        Multiplexer::Screen { .. } => "\x1bP\x1b[5n\x1b\\".into(),
        Multiplexer::Tmux { outer, .. } => {
            let query = outer.as_deref().map_or("\x1b[1;8H\x1b[6n".into(), query_through);
            format!("\x1bPtmux;{}\x1b\\", query.replace('\x1b', "\x1b\x1b"))
        }
    }
}

/// The server and the pane of each layer, from the innermost.
fn route(multiplexer: &Multiplexer) -> Vec<[String; 2]> {
    let stop = |layer: &Multiplexer| match layer {
        Multiplexer::Tmux { pane, .. } => [layer.server(), pane.id.clone()],
        Multiplexer::Screen { .. } => [layer.server(), String::new()],
    };
    multiplexer.layers().map(stop).collect()
}
