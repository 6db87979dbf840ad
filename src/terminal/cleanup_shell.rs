//! A shell in the background that cleans up after this process, even if that aborts or is killed.

use std::io::Write;
use std::process::{Child, Command, Stdio};

/// A shell that runs its script once this is dropped, or the process has ended.
pub(super) struct CleanupShell(Child);

impl CleanupShell {
    /// Starts the shell. `script` finds the last word that was set in `$state`, and writes to `output`.
    pub(super) fn spawn(script: &str, output: Stdio) -> Option<Self> {
        let waiting = "trap '' HUP INT QUIT TERM TSTP TTOU; state=; while read -r line; do state=$line; done";
        let mut command = Command::new("sh");
        command.args(["-c", &format!("{waiting}; {script}")]).current_dir("/");
        // A signal to the whole job must not reach it.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        command.stdin(Stdio::piped()).stdout(output).stderr(Stdio::null()).spawn().ok().map(Self)
    }

    pub(super) fn set_state(&self, word: &str) {
        // A shell that has been killed can be told nothing.
        self.0.stdin.as_ref().map(|mut input| input.write_all(format!("{word}\n").as_bytes()));
    }

    /// Runs the script now, and returns whether it succeeded.
    pub(super) fn run(&mut self) -> bool {
        self.0.wait().is_ok_and(|status| status.success())
    }
}
