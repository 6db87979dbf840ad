//! Undoing a change to a multiplexer's settings, however this process ends.
//!
//! The commands that undo it are kept in a file, which this process locks. A shell in the background runs them. If that
//! is killed too, the next rastr finds the file unlocked, and runs them.

use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::PathBuf;
use std::process::{self, Stdio};
use std::time::{Duration, SystemTime};

use super::output_of;
use crate::base::shell::quoted;
use crate::terminal::cleanup_shell::CleanupShell;

/// How long answers are swallowed after this process is killed. Pacing keeps those on their way within that.
pub(in crate::terminal) const SHORT_LINGER: Duration = Duration::from_secs(2);

/// The right to change one server's settings. The system takes it back when this process dies.
pub(super) struct ServerLock {
    file: File,
    path: PathBuf,
}

/// A change that is undone when this is dropped, after [`SHORT_LINGER`].
pub(super) struct Undo {
    lock: ServerLock,
    shell: CleanupShell,
}

impl ServerLock {
    /// Locks `server`, and undoes what an earlier run left in it. `None` if a running rastr has the lock.
    pub(super) fn acquire(server: &str) -> Option<Self> {
        let name: String = server.chars().map(|it| if it.is_ascii_alphanumeric() { it } else { '-' }).collect();
        let path = private_folder(true)?.join(name);
        let mut lock = Self::of(File::options().read(true).write(true).create(true).truncate(false), path)?;
        lock.undo_recorded().ok()?;
        Some(lock)
    }

    fn of(options: &fs::OpenOptions, path: PathBuf) -> Option<Self> {
        let file = options.open(&path).ok()?;
        // Its last holder may have removed it meanwhile.
        (file.try_lock().is_ok() && is_linked(&file)).then_some(Self { file, path })
    }

    /// Runs the commands in the file, and returns whether there were any.
    fn undo_recorded(&mut self) -> io::Result<bool> {
        let mut script = String::new();
        self.file.rewind()?;
        self.file.read_to_string(&mut script)?;
        if !script.is_empty() {
            output_of("sh", &["-c", &script]);
        }
        self.file.set_len(0)?;
        self.file.rewind()?;
        Ok(!script.is_empty())
    }

    fn remove(&self) {
        fs::remove_file(&self.path).ok();
        // This fails while the folder holds another server's file.
        self.path.parent().map(fs::remove_dir);
    }

    /// Records the shell commands that `undo` a change, which may then be made. `mute` runs first, if the undoing waits.
    pub(super) fn record(mut self, mute: &str, undo: &str) -> Option<Undo> {
        let since = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let owner = format!("# {} {}", process::id(), since.as_nanos());
        let path = quoted(self.path.to_str()?);
        let script = format!(
            "file={path}; is_ours() {{ read -r line <\"$file\" && [ \"$line\" = '{owner}' ]; }}
             if [ \"$state\" != 0 ] && is_ours; then {mute}; sleep \"${{state:-{}}}\"; fi
             is_ours || exit 0; {undo}; rm -f \"$file\"; rmdir \"${{file%/*}}\"; exit 0",
            SHORT_LINGER.as_secs()
        );
        let is_written = self.file.write_all(format!("{owner}\n{undo}\n").as_bytes()).is_ok();
        let Some(shell) = is_written.then(|| CleanupShell::spawn(&script, Stdio::null())).flatten() else {
            self.remove();
            return None;
        };
        Some(Undo { lock: self, shell })
    }
}

impl Undo {
    /// Undoes the change after `linger`, in the background. With no linger it is undone when this returns.
    pub(super) fn run_after(mut self, linger: Duration) {
        self.shell.set_state(&linger.as_secs().to_string());
        if linger.is_zero() && !self.shell.run() {
            self.lock.undo_recorded().ok();
            self.lock.remove();
        }
    }
}

/// Undoes the changes of every rastr of this user that has ended. Returns the number of servers that had some.
pub(crate) fn undo_leftovers() -> usize {
    let entries = private_folder(false).and_then(|folder| fs::read_dir(folder).ok()).into_iter().flatten().flatten();
    let mut undone = 0;
    for mut lock in entries.filter_map(|entry| ServerLock::of(File::options().read(true).write(true), entry.path())) {
        undone += usize::from(lock.undo_recorded().unwrap_or(false));
        lock.remove();
    }
    undone
}

/// The folder of this user's files. It does not follow `TMPDIR`, which may differ from one run to the next.
#[cfg(unix)]
fn private_folder(creates: bool) -> Option<PathBuf> {
    use std::os::unix::fs::{DirBuilderExt, MetadataExt};
    let user = rustix::process::geteuid().as_raw();
    let parent = if std::path::Path::new("/tmp").is_dir() { "/tmp".into() } else { std::env::temp_dir() };
    let folder = parent.join(format!("rastr-{user}"));
    if creates {
        fs::DirBuilder::new().mode(0o700).create(&folder).ok();
    }
    // The files are run as commands, so nobody else may have written them.
    let found = fs::symlink_metadata(&folder).ok()?;
    (found.is_dir() && found.uid() == user && found.mode() & 0o022 == 0).then_some(folder)
}

#[cfg(not(unix))]
fn private_folder(_creates: bool) -> Option<PathBuf> {
    None
}

fn is_linked(file: &File) -> bool {
    #[cfg(unix)]
    return file.metadata().is_ok_and(|found| std::os::unix::fs::MetadataExt::nlink(&found) > 0);
    #[cfg(not(unix))]
    return file.metadata().is_ok();
}
