//! A Unix terminal: termios, signals and job control.

use std::ffi::{OsStr, c_int};
use std::fs::File;
use std::io::{self, IsTerminal, PipeReader, PipeWriter, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::process::Command;
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering};
use std::sync::mpsc::Sender;
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::Errno;
use rustix::process::{self, Signal};
use rustix::termios::{self, Action, LocalModes, OptionalActions, QueueSelector, SpecialCodeIndex, Termios};
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGSTOP, SIGTERM, SIGTSTP, SIGURG, SIGWINCH};
use signal_hook::iterator::{Handle, Signals};
use signal_hook::{flag, low_level};

use super::{ScreenMode, ThreadMessage, WindowSize};
use crate::base::shell::quoted;
use crate::terminal::cleanup_shell::CleanupShell;
use crate::terminal::graphics::shared_memory;
use crate::terminal::input::{PASTE_BEGINS, PASTE_ENDS};

const FATAL: [c_int; 4] = [SIGHUP, SIGINT, SIGQUIT, SIGTERM];
const CTRL_C: u8 = 3;
/// The state of the restoring shell while the terminal's modes are ours.
const TAKEN: &str = "taken";

/// The most bytes in one write. A write cannot be cancelled, so each must end once the queue is emptied.
const MAX_WRITE_BYTES: usize = 4096;

/// How often a terminal that `poll` refuses is checked for input.
const INPUT_POLL: Duration = Duration::from_millis(5);

/// How long a program that was told to end may stay busy, before it is ended from outside.
const GRACE: Duration = Duration::from_secs(3);

/// While this is set, signals do what they would have done without a handler.
static RESTORED: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
    let restored = Arc::new(AtomicBool::new(true));
    for signal in FATAL.into_iter().chain([SIGTSTP]) {
        // It fails only for a signal that cannot be handled.
        flag::register_conditional_default(signal, Arc::clone(&restored)).ok();
    }
    restored
});

pub(in crate::terminal) fn window() -> WindowSize {
    termios::tcgetwinsize(io::stdout()).map_or_else(
        |_| WindowSize::default(),
        |size| WindowSize { cols: size.ws_col, rows: size.ws_row, width: size.ws_xpixel, height: size.ws_ypixel },
    )
}

/// The path of the terminal that the output goes to.
pub(in crate::terminal) fn name() -> Option<String> {
    termios::ttyname(io::stdout(), Vec::new()).ok()?.into_string().ok()
}

/// The open terminal. Dropping it restores the modes, and the process then dies of any fatal signal that came.
pub(in crate::terminal) struct Device {
    tty: Arc<Tty>,
    signals: Handle,
    /// The thread that reads input, and a pipe that ends the thread when it is closed.
    reader: Option<(PipeWriter, JoinHandle<()>)>,
}

struct Tty {
    input: File,
    output: File,
    mode: ScreenMode,
    original: Termios,
    /// The fatal signal that has come, or 0.
    signal: AtomicI32,
    gone: AtomicBool,
    discarding: AtomicBool,
    is_leaving: AtomicBool,
    image_cleanup: Mutex<Vec<u8>>,
    restoring_shell: Option<CleanupShell>,
}

impl Device {
    /// The bytes a second without `--byte-rate`. There is no limit, since the terminal's answers set the pace.
    pub(in crate::terminal) const BYTE_RATE: Option<u32> = None;

    pub(in crate::terminal) fn open(mode: ScreenMode, messages: &Sender<ThreadMessage>) -> io::Result<Self> {
        let input = keyboard()?;
        let original = termios::tcgetattr(&input)?;
        let output = io::stdout().as_fd().try_clone_to_owned()?.into();
        let restoring_shell = (mode != ScreenMode::Brief).then(|| restoring_shell(&input, &output, mode)).flatten();
        let (signal, gone, discarding, is_leaving, image_cleanup) = Default::default();
        let tty = Arc::new(Tty {
            input,
            output,
            mode,
            original,
            signal,
            gone,
            discarding,
            is_leaving,
            image_cleanup,
            restoring_shell,
        });
        LazyLock::force(&RESTORED);
        let signals = Signals::new(FATAL.into_iter().chain([SIGTSTP, SIGCONT, SIGWINCH, SIGURG]))?;
        let mut device = Self { tty: Arc::clone(&tty), signals: signals.handle(), reader: None };
        device.claim()?;
        // A command that has been begun is left where it is. It can be counted only with line editing off.
        let found_typing = mode != ScreenMode::FullScreen && rustix::io::ioctl_fionread(&tty.input) != Ok(0);
        let (stopped, stop) = io::pipe()?;
        let shared = (Arc::clone(&tty), messages.clone());
        thread::Builder::new().spawn(move || shared.0.relay_signals(signals, &shared.1))?;
        if found_typing {
            return Ok(device);
        }
        let messages = messages.clone();
        let reader = thread::Builder::new().spawn(move || tty.relay_input(&stopped, &messages))?;
        device.reader = Some((stop, reader));
        Ok(device)
    }

    /// Whether answers can be read without stopping a background job or eating what was typed.
    pub(in crate::terminal) fn is_free() -> bool {
        keyboard().is_ok_and(|input| {
            !termios::tcgetpgrp(&input).is_ok_and(|group| group != process::getpgrp())
                && rustix::io::ioctl_fionread(&input) == Ok(0)
        })
    }

    /// Whether a shell is there to continue a stopped process. Under `ssh -t host rastr` none is.
    pub(in crate::terminal) fn has_job_control() -> bool {
        process::getsid(None).is_ok_and(|session| session != process::getpgrp())
    }

    /// Records that the program is not stuck, but waits for answers with a limit of its own. Ctrl-C then lets it wait.
    pub(in crate::terminal) fn extend_grace(&self) {
        self.tty.is_leaving.store(true, Ordering::SeqCst);
    }

    /// Sets what is written before the screen is left, even by a process that is stuck.
    pub(in crate::terminal) fn set_image_cleanup(&self, bytes: Vec<u8>) {
        *self.tty.image_cleanup() = bytes;
    }

    pub(in crate::terminal) fn image_cleanup(&self) -> Vec<u8> {
        self.tty.image_cleanup().clone()
    }

    pub(in crate::terminal) fn stop_reading(&mut self) {
        if let Some((stop, reader)) = self.reader.take() {
            drop(stop);
            reader.join().ok();
        }
    }

    /// Whether answers can come: not once the terminal has gone, nor if its input is left unread.
    pub(in crate::terminal) fn can_answer(&self) -> bool {
        self.reader.is_some() && !self.tty.gone.load(Ordering::SeqCst)
    }

    /// A function that writes from another thread. It blocks for as long as the terminal does.
    pub(in crate::terminal) fn writer(&self) -> impl FnMut(&[u8]) -> io::Result<()> + use<> {
        let tty = Arc::clone(&self.tty);
        move |bytes| tty.write(bytes)
    }

    /// Starts or stops throwing away the output that the terminal has not taken yet.
    pub(in crate::terminal) fn discard_output(&self, on: bool) {
        self.tty.discarding.store(on, Ordering::SeqCst);
        termios::tcflush(&self.tty.output, QueueSelector::OFlush).ok();
        // Linux wakes a blocked writer when the flow restarts, not when the queue is emptied.
        for action in [Action::OOff, Action::OOn] {
            termios::tcflow(&self.tty.output, action).ok();
        }
    }

    /// Sets the modes, which a shell resets whenever the process stops.
    pub(in crate::terminal) fn claim(&self) -> io::Result<()> {
        let mut modes = self.tty.original.clone();
        match self.tty.mode {
            ScreenMode::FullScreen => modes.make_raw(),
            ScreenMode::Inline | ScreenMode::Brief => {
                modes.local_modes -= LocalModes::ICANON | LocalModes::ECHO;
                modes.special_codes[SpecialCodeIndex::VMIN] = 1;
                modes.special_codes[SpecialCodeIndex::VTIME] = 0;
            }
        }
        // Or Ctrl-C would cut a sequence short, and discard answers that are counted on.
        modes.local_modes |= LocalModes::NOFLSH;
        // A background job stops here, and must stay easy to kill: so signals are taken over last.
        rustix::io::retry_on_intr(|| termios::tcsetattr(&self.tty.input, OptionalActions::Now, &modes))?;
        RESTORED.store(false, Ordering::SeqCst);
        self.tty.restoring_shell.iter().for_each(|shell| shell.set_state(TAKEN));
        self.tty.is_leaving.store(false, Ordering::SeqCst);
        Ok(())
    }

    /// Stops this process, or the whole job that it is part of, and returns once it is continued.
    pub(in crate::terminal) fn suspend(&self, whole_job: bool) -> io::Result<()> {
        self.tty.restore();
        if whole_job {
            process::kill_current_process_group(Signal::TSTP)?;
            // The signal may be taken by another thread, a moment later.
            thread::sleep(Duration::from_millis(20));
        } else {
            low_level::raise(SIGSTOP)?;
        }
        self.claim()
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        self.stop_reading();
        self.tty.restore();
        self.signals.close();
        match self.tty.signal.load(Ordering::SeqCst) {
            0 => {}
            signal => drop(low_level::emulate_default_handler(signal)),
        }
    }
}

impl Tty {
    fn image_cleanup(&self) -> MutexGuard<'_, Vec<u8>> {
        self.image_cleanup.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn restore(&self) {
        // A terminal that has gone needs no restoring.
        termios::tcsetattr(&self.input, OptionalActions::Now, &self.original).ok();
        self.restoring_shell.iter().for_each(|shell| shell.set_state("restored"));
        RESTORED.store(true, Ordering::SeqCst);
    }

    fn write(&self, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() && !self.discarding.load(Ordering::SeqCst) {
            match rustix::io::write(&self.output, &bytes[..bytes.len().min(MAX_WRITE_BYTES)]) {
                Ok(written) => bytes = &bytes[written..],
                // Another program may have left the terminal non-blocking.
                Err(Errno::AGAIN | Errno::INTR) => {
                    poll(&mut [PollFd::new(&self.output, PollFlags::OUT)], None).ok();
                }
                Err(error) => return Err(error.into()),
            }
        }
        Ok(())
    }

    fn relay_input(self: Arc<Self>, stopped: &PipeReader, messages: &Sender<ThreadMessage>) {
        let (mut buffer, mut is_pasting) = ([0; 4096], false);
        loop {
            let mut sources = [PollFd::new(stopped, PollFlags::IN), PollFd::new(&self.input, PollFlags::IN)];
            let polled = rustix::io::retry_on_intr(|| poll(&mut sources, None));
            if !sources[0].revents().is_empty() {
                return;
            }
            if polled.is_err() {
                break;
            }
            // macOS cannot poll `/dev/tty`, which `xargs -o` makes standard input.
            // A blocking read could not be stopped.
            if sources[1].revents().contains(PollFlags::NVAL) && rustix::io::ioctl_fionread(&self.input) == Ok(0) {
                thread::sleep(INPUT_POLL);
                continue;
            }
            let bytes = match (&self.input).read(&mut buffer) {
                Ok(count @ 1..) => &buffer[..count],
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => continue,
                Ok(0) | Err(_) => {
                    self.gone.store(true, Ordering::SeqCst);
                    self.end_after_grace(SIGHUP);
                    break;
                }
            };
            for rest in (0..bytes.len()).map(|start| &bytes[start..]) {
                is_pasting = rest.starts_with(PASTE_BEGINS) || is_pasting && !rest.starts_with(PASTE_ENDS);
                if rest[0] == CTRL_C && !is_pasting {
                    self.end_after_grace(SIGINT);
                }
            }
            messages.send(ThreadMessage::Bytes(bytes.to_vec(), Instant::now())).ok();
        }
        messages.send(ThreadMessage::Closed).ok();
    }

    fn relay_signals(self: Arc<Self>, mut signals: Signals, messages: &Sender<ThreadMessage>) {
        for signal in &mut signals {
            let message = match signal {
                SIGWINCH | SIGCONT => ThreadMessage::ScreenInvalidated,
                SIGURG => ThreadMessage::Relayed(Instant::now()),
                SIGTSTP => ThreadMessage::Suspend(Instant::now()),
                _ => {
                    self.signal.store(signal, Ordering::SeqCst);
                    self.end_after_grace(signal);
                    ThreadMessage::Closed
                }
            };
            messages.send(message).ok();
        }
    }

    /// Ends the process after `GRACE`, even if its main thread is stuck in a long frame.
    fn end_after_grace(self: &Arc<Self>, signal: c_int) {
        let tty = Arc::clone(self);
        thread::spawn(move || {
            thread::sleep(GRACE);
            let is_waiting = signal == SIGINT && tty.is_leaving.load(Ordering::SeqCst);
            if !is_waiting && !RESTORED.load(Ordering::SeqCst) {
                // The write may block for ever, so it gets a thread and a moment.
                let (writer, exit_sequence) = (Arc::clone(&tty), [&tty.image_cleanup()[..], tty.mode.leave()].concat());
                thread::spawn(move || (&writer.output).write_all(&exit_sequence));
                thread::sleep(GRACE / 20);
                shared_memory::remove_unread();
                tty.restore();
                low_level::emulate_default_handler(signal).ok();
            }
        });
    }
}

/// Starts a shell that restores the terminal if this process aborts or is killed while its state is `TAKEN`.
fn restoring_shell(input: &File, output: &File, mode: ScreenMode) -> Option<CleanupShell> {
    let modes = Command::new("stty").arg("-g").stdin(input.try_clone().ok()?).output().ok()?.stdout;
    let [modes, leave] = [modes.trim_ascii(), mode.leave()].map(|bytes| quoted(&String::from_utf8_lossy(bytes)));
    // The user's shell may have set modes of its own by then. Only ours have `noflsh`.
    let script = format!(
        r#"[ "$state" = {TAKEN} ] || exit 0
        exec 3<&1
        printf '\030\033\\\033[?2026l%s\r\nrastr was killed, or ran out of memory\r\n' {leave}
        case " $(stty -a <&3 | tr '\n' ' ')" in *" noflsh"*) stty {modes} <&3;; esac"#
    );
    CleanupShell::spawn(&script, output.try_clone().ok()?.into())
}

/// Opens the terminal's input: standard input, unless that is a pipe or a file.
fn keyboard() -> io::Result<File> {
    if io::stdin().is_terminal() {
        return Ok(io::stdin().as_fd().try_clone_to_owned()?.into());
    }
    let by_name = || {
        let name = termios::ttyname(io::stdout(), Vec::new())?;
        File::open(OsStr::from_bytes(name.as_bytes()))
    };
    // macOS cannot poll /dev/tty.
    if cfg!(target_os = "macos") { by_name() } else { File::open("/dev/tty").or_else(|_| by_name()) }
}
