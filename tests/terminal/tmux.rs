//! A real tmux server, and what shows that the viewer keeps up behind one.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

use crate::pty::timing::poll;
use crate::pty::{Pty, Setup};
use crate::scenes;

/// A server of the test's own, which ends when this is dropped.
pub struct Tmux(pub TempDir);

impl Tmux {
    pub fn new() -> Self {
        let folder = scenes();
        fs::write(folder.path().join("tmux.conf"), "set -g status off\n").unwrap();
        Self(folder)
    }

    pub fn client(&self, arguments: &[&str]) -> Setup {
        let socket = self.0.path().join("socket");
        let options = ["-S", socket.to_str().unwrap(), "-f", "tmux.conf"];
        Setup::program("tmux", options.iter().chain(arguments)).without_env("COLORTERM").cwd(&self.0)
    }

    pub fn pane(&self, script: &str) -> Setup {
        self.client(&["-T", "RGB", "new-session", "sh", "-c", script])
    }

    /// The shell command that starts this server within another multiplexer.
    #[cfg(target_os = "linux")]
    pub fn nested(&self, script: &str) -> String {
        let folder = self.0.path().display();
        format!("(cd {folder}; TMUX= tmux -S {folder}/socket -f tmux.conf -T RGB new-session '{script}')")
    }

    pub fn run(&self, arguments: &[&str]) -> String {
        let mut tmux = Command::new("tmux");
        let output = tmux.arg("-S").arg(self.0.path().join("socket")).args(arguments).current_dir(&self.0).output();
        String::from_utf8(output.unwrap().stdout).unwrap()
    }

    /// Waits until the viewer has seen the server as it is now. It asks again only once it has dealt with the reply.
    pub fn wait_for_viewer_to_notice(&self) {
        self.run(&["set", "-g", "@polls", "", ";", "set-hook", "-g", "after-list-clients", "set -ga @polls x"]);
        let has_polled = || self.run(&["show", "-gv", "@polls"]).contains("xx").then_some(());
        poll(has_polled, || "the viewer does not ask for tmux's clients".into());
        // tmux redraws its clients whenever an option is set.
        self.run(&["set-hook", "-gu", "after-list-clients"]);
    }

    /// Every option and binding.
    pub fn settings(&self) -> String {
        let scopes = ["-s", "-g", "-gw", "-w", "-q"].map(|scope| self.run(&["show", scope]));
        scopes.concat() + &self.run(&["show", "-p", "-t", "%0", ";", "list-keys"])
    }

    pub fn has_relay(&self) -> bool {
        let settings = self.run(&["show", "-s", ";", "show", ";", "list-keys", ";", "show", "-p", "-t", "%0"]);
        assert!(settings.contains("escape-time"));
        ["C-M-S-F3", "allow-passthrough", "assume-paste-time"].iter().any(|trace| settings.contains(trace))
    }
}

impl Drop for Tmux {
    fn drop(&mut self) {
        self.run(&["kill-server"]);
    }
}

/// Asserts that the viewer paces itself by the terminal's answers, and leaves no long queue on the link.
#[track_caller]
pub fn assert_keeps_up(pty: &Pty) {
    // Unpaced, the viewer would write several times as much as the link delivers meanwhile.
    const STRETCH_BYTES: usize = 300_000;
    // A viewer that gets its answers ends each update in a query. One that does not asks once in 35 kB at most.
    const MIN_QUERIES: usize = 15;
    let counts = || (pty.received_count(), pty.answer_count());
    let mut start = counts();
    pty.wait_for_condition("a stretch of updates that each end in a query", || {
        let now = counts();
        let (is_over, queries) = (now.0 - start.0 >= STRETCH_BYTES, now.1 - start.1);
        start = if is_over { now } else { start };
        is_over && queries >= MIN_QUERIES
    });
    assert_short_queue(pty);
}

#[track_caller]
pub fn assert_short_queue(pty: &Pty) {
    let bytes = pty.in_flight().len();
    assert!(bytes < 150_000, "{bytes} bytes are in flight");
}
