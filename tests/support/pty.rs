//! A program on a pseudo-terminal, with an emulator at the far end of a simulated link.
//!
//! ```ignore
//! let mut pty = Setup::rastr(["scene.toml"]).size(100, 30).cwd(folder).spawn();
//! pty.wait_for("scene.toml");
//! pty.send("q");
//! assert!(pty.wait_for_exit().success());
//! pty.assert_restored();
//! ```

#![allow(dead_code, reason = "each test binary uses a part")]

mod screen;
pub mod timing;

use std::collections::VecDeque;
use std::ffi::OsStr;
use std::io::{Read, Write};
use std::path::Path;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, ExitStatus, MasterPty, PtySize, native_pty_system};

pub use self::screen::Screen;
use self::timing::{poll, simulate_delay};

/// Empty in the library's own tests, for which Cargo builds no binary.
pub const RASTR: &str = match option_env!("CARGO_BIN_EXE_rastr") {
    Some(path) => path,
    None => "",
};

/// The sequences that begin and end a synchronized update.
const BEGIN_UPDATE: &[u8] = b"\x1b[?2026h";
const END_UPDATE: &[u8] = b"\x1b[?2026l";

/// Queries, and what the terminal says to each.
pub type Answers = &'static [(&'static str, &'static str)];

pub const XTERM: Answers = &[
    ("\x1b[c", "\x1b[?62;22c"),
    ("\x1b[>c", "\x1b[>41;390;0c"),
    ("\x1b[5n", "\x1b[0n"),
    ("\x1b[1;8H\x1b[6n", "\x1b[1;8R"),
    ("\x1b[>q", "\x1bP>|XTerm(390)\x1b\\"),
    ("\x1b[?2026$p", "\x1b[?2026;2$y"),
    ("\x1b[48;2;17;34;51m\x1bP$qm\x1b\\", "\x1bP1$r0;48:2::17:34:51m\x1b\\"),
];
/// The answers of a kitty across a link, which cannot read shared memory.
pub const KITTY: Answers = LOCAL_KITTY.split_at(1).1;
pub const LOCAL_KITTY: Answers = &[
    ("a=q,i=32,s=1,v=1,f=24,t", "\x1b_Gi=32;OK\x1b\\"),
    ("a=q,i=31,s=1,v=1,f=24;AAAA\x1b\\", "\x1b_Gi=31;OK\x1b\\"),
    ("\x1b[c", "\x1b[?62;c"),
    ("\x1b[>c", "\x1b[>1;4000;35c"),
    ("\x1b[5n", "\x1b[0n"),
    ("\x1b[1;8H\x1b[6n", "\x1b[1;8R"),
    ("\x1b[>q", "\x1bP>|kitty(0.35.2)\x1b\\"),
    ("\x1b[?2026$p", "\x1b[?2026;2$y"),
    ("\x1b[16t", "\x1b[6;8;4t"),
];
/// The answers of a terminal that has sixel, with 16 colours and images of up to 120×90.
pub const SIXEL: Answers = &[
    ("\x1b[c", "\x1b[?62;4;22c"),
    ("\x1b[>c", "\x1b[>41;390;0c"),
    ("\x1b[5n", "\x1b[0n"),
    ("\x1b[16t", "\x1b[6;8;4t"),
    ("\x1b[?1;1;0S", "\x1b[?1;0;16S"),
    ("\x1b[?2;4;0S", "\x1b[?2;0;120;90S"),
];
pub const MUTE: Answers = &[];

/// What to run, and on what: by default, 80×24 cells of a local truecolor xterm in UTF-8.
pub struct Setup {
    command: CommandBuilder,
    size: PtySize,
    answers: Answers,
    bytes_per_second: f64,
    one_way: Duration,
    is_held: bool,
    quirks: Quirks,
}

/// How a terminal's answers depart from its list.
#[derive(Clone, Copy, Default)]
struct Quirks {
    tells_palette: bool,
    /// One in this many cursor reports is lost, unless it is 0.
    loses_one_in: usize,
}

impl Setup {
    pub fn rastr(arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        Self::program(RASTR, arguments)
    }

    /// A shell script, in which `$RASTR` is the binary.
    pub fn script(script: &str) -> Self {
        Self::program("sh", ["-c", script])
    }

    pub fn program(program: &str, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        let mut command = CommandBuilder::new(program);
        command.args(arguments);
        command.env_clear();
        command.cwd(std::env::current_dir().unwrap());
        let size = PtySize::default();
        let (bytes_per_second, one_way, quirks) = (f64::MAX, Duration::ZERO, Quirks::default());
        Self { command, size, answers: XTERM, bytes_per_second, one_way, is_held: false, quirks }
            .env("PATH", std::env::var_os("PATH").unwrap_or_default())
            .env("RASTR", RASTR)
            .env("TERM", "xterm-256color")
            .env("COLORTERM", "truecolor")
            .env("LANG", "C.UTF-8")
    }

    pub fn env(mut self, name: &str, value: impl AsRef<OsStr>) -> Self {
        self.command.env(name, value);
        self
    }

    pub fn without_env(mut self, name: &str) -> Self {
        self.command.env_remove(name);
        self
    }

    pub fn cwd(mut self, folder: impl AsRef<Path>) -> Self {
        self.command.cwd(folder.as_ref());
        self
    }

    pub fn size(mut self, cols: u16, rows: u16) -> Self {
        (self.size.cols, self.size.rows) = (cols, rows);
        self
    }

    /// Sets the whole window's size in pixels.
    pub fn pixels(mut self, width: u16, height: u16) -> Self {
        (self.size.pixel_width, self.size.pixel_height) = (width, height);
        self
    }

    pub fn answers(mut self, answers: Answers) -> Self {
        self.answers = answers;
        self
    }

    /// Also answers queries for the colours of the palette.
    pub fn telling_palette(mut self) -> Self {
        self.quirks.tells_palette = true;
        self
    }

    /// Loses one in `count` queries for the cursor's position.
    pub fn losing_one_in(mut self, count: usize) -> Self {
        self.quirks.loses_one_in = count;
        self
    }

    /// Sets the speed of the link. Like ssh, it takes all output at once and delivers it at its own rate.
    pub fn link(mut self, kilobits_per_second: u32, round_trip_ms: u64) -> Self {
        self.bytes_per_second = f64::from(kilobits_per_second) * 125.0;
        self.one_way = Duration::from_millis(round_trip_ms) / 2;
        self
    }

    /// Starts with the output held: see [`Pty::hold_output`].
    pub fn holding_output(mut self) -> Self {
        self.is_held = true;
        self
    }

    pub fn spawn(self) -> Pty {
        let pair = native_pty_system().openpty(self.size).unwrap();
        let modes = modes(&*pair.master);
        let child = pair.slave.spawn_command(self.command).unwrap();
        let emulator = avt::Terminal::new(self.size.cols.into(), self.size.rows.into()).unwrap();
        let far = Arc::new(Mutex::new(TerminalEnd {
            emulator,
            received: Vec::new(),
            in_flight: VecDeque::new(),
            answer_count: 0,
            cursor_queries: 0,
            quirks: self.quirks,
            is_held: self.is_held,
            fed: 0,
            reading: ReadState::Reading,
            ended: false,
            stalled_until: Instant::now(),
        }));
        let (down, downlink) = mpsc::channel();
        let (up, uplink) = mpsc::channel();
        let (reader, writer) = (pair.master.try_clone_reader(), pair.master.take_writer());
        let (rate, one_way, answers) = (self.bytes_per_second, self.one_way, self.answers);
        let shared = Arc::clone(&far);
        thread::spawn(move || take_output(reader.unwrap(), &shared, &down, rate, one_way));
        thread::spawn(move || {
            let mut writer = writer.unwrap();
            on_time(uplink).take_while(|keys| !keys.is_empty()).try_for_each(|k| writer.write_all(&k))
        });
        let (shared, replies) = (Arc::clone(&far), up.clone());
        thread::spawn(move || {
            for bytes in on_time(downlink) {
                poll(|| (!lock(&shared).is_held).then_some(()), || "the output was never released".into());
                for answer in lock(&shared).receive(&bytes, answers) {
                    replies.send((Instant::now() + one_way, answer.into())).ok();
                }
            }
            lock(&shared).ended = true;
        });
        Pty { master: Some(pair.master), child, far, up, one_way, modes }
    }
}

/// Bytes, and when they arrive.
type Packet = (Instant, Vec<u8>);

/// Yields each packet's bytes once the link's latency has passed.
fn on_time(packets: Receiver<Packet>) -> impl Iterator<Item = Vec<u8>> {
    packets.into_iter().map(|(arrival, bytes)| {
        simulate_delay(arrival.saturating_duration_since(Instant::now()));
        bytes
    })
}

fn take_output(
    mut reader: Box<dyn Read + Send>,
    far: &Mutex<TerminalEnd>,
    down: &Sender<Packet>,
    rate: f64,
    one_way: Duration,
) {
    let (mut buffer, mut busy_until) = ([0; 4096], Instant::now());
    while let Ok(count @ 1..) = reader.read(&mut buffer) {
        poll(|| (lock(far).reading != ReadState::Blocked).then_some(()), || "the output was never unblocked".into());
        if lock(far).reading == ReadState::Closed {
            return;
        }
        busy_until =
            busy_until.max(Instant::now()).max(lock(far).stalled_until) + Duration::from_secs_f64(count as f64 / rate);
        lock(far).in_flight.extend(&buffer[..count]);
        down.send((busy_until + one_way, buffer[..count].to_vec())).ok();
    }
}

#[derive(Clone, Copy, PartialEq)]
enum ReadState {
    Reading,
    Blocked,
    Closed,
}

/// The terminal's end of the link.
struct TerminalEnd {
    emulator: avt::Terminal,
    received: Vec<u8>,
    /// The bytes that the link has taken from the program and not yet delivered.
    in_flight: VecDeque<u8>,
    answer_count: usize,
    cursor_queries: usize,
    quirks: Quirks,
    is_held: bool,
    /// How much of `received` the emulator has had: a character may be cut in two.
    fed: usize,
    reading: ReadState,
    ended: bool,
    stalled_until: Instant,
}

impl TerminalEnd {
    /// Returns the answers to the queries that `bytes` complete.
    fn receive(&mut self, bytes: &[u8], answers: Answers) -> Vec<String> {
        let mut replies = Vec::new();
        for &byte in bytes {
            self.received.push(byte);
            if matches!(byte, b'c' | b'n' | b'p' | b'q' | b't' | b'S' | b'\\') {
                let asked = answers.iter().find(|(query, _)| self.received.ends_with(query.as_bytes()));
                let is_cursor_query = self.received.ends_with(b"\x1b[6n");
                self.cursor_queries += usize::from(is_cursor_query);
                let is_lost = is_cursor_query && self.cursor_queries.checked_rem(self.quirks.loses_one_in) == Some(0);
                replies.extend(asked.filter(|_| !is_lost).map(|&(_, answer)| answer.to_owned()));
                replies.extend(self.palette_answer());
            }
        }
        self.in_flight.drain(..bytes.len());
        self.answer_count += replies.len();
        let unfed = &self.received[self.fed..];
        let whole = unfed.len() - unfed.utf8_chunks().last().map_or(0, |end| end.invalid().len());
        self.emulator.feed(&*String::from_utf8_lossy(&unfed[..whole]));
        self.fed += whole;
        replies
    }

    fn palette_answer(&self) -> Option<String> {
        let query = self.received.strip_suffix(b";?\x1b\\").filter(|_| self.quirks.tells_palette)?;
        let number = query.rsplit(|&byte| byte == 0x1b).next()?.strip_prefix(b"]4;")?;
        Some(format!("\x1b]4;{};rgb:1111/2222/3333\x1b\\", String::from_utf8_lossy(number)))
    }

    fn is_mid_update(&self) -> bool {
        let last_marker = self.received.windows(END_UPDATE.len()).rfind(|it| [BEGIN_UPDATE, END_UPDATE].contains(it));
        last_marker == Some(BEGIN_UPDATE)
    }
}

fn lock(far: &Mutex<TerminalEnd>) -> MutexGuard<'_, TerminalEnd> {
    far.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Whether a thread of the process is running, or waits for a processor or a disk. Only Linux tells.
fn is_busy(pid: u32) -> bool {
    let tasks = std::fs::read_dir(format!("/proc/{pid}/task")).into_iter().flatten().flatten();
    let mut states = tasks.filter_map(|task| std::fs::read_to_string(task.path().join("stat")).ok());
    states.any(|stat| stat.rsplit_once(") ").is_some_and(|(_, state)| state.starts_with(['R', 'D'])))
}

#[cfg(unix)]
fn modes(master: &dyn MasterPty) -> String {
    let modes = master.get_termios().unwrap();
    // This is no mode: macOS sets it by itself whenever line editing comes back on.
    let local_flags = modes.local_flags.bits() & !libc::PENDIN;
    format!("{:?} {:?} {local_flags:x}", modes.input_flags, modes.output_flags)
}

#[cfg(not(unix))]
fn modes(_: &dyn MasterPty) -> String {
    String::new()
}

/// A running program. Dropping it kills the program.
pub struct Pty {
    master: Option<Box<dyn MasterPty + Send>>,
    child: Box<dyn Child + Send + Sync>,
    far: Arc<Mutex<TerminalEnd>>,
    up: Sender<Packet>,
    one_way: Duration,
    /// The terminal's modes before the program began.
    modes: String,
}

impl Pty {
    /// Types `keys`.
    pub fn send(&self, keys: &str) {
        self.up.send((Instant::now() + self.one_way, keys.into())).unwrap();
    }

    /// Presses and releases the left button on a cell, counted from 0.
    pub fn click(&self, col: usize, row: usize) {
        self.send(&format!("\x1b[<0;{0};{1}M\x1b[<0;{0};{1}m", col + 1, row + 1));
    }

    pub fn resize(&self, cols: u16, rows: u16) {
        lock(&self.far).emulator.resize(cols.into(), rows.into());
        self.master.as_ref().unwrap().resize(PtySize { rows, cols, ..PtySize::default() }).unwrap();
    }

    pub fn pid(&self) -> u32 {
        self.child.process_id().unwrap()
    }

    /// Sends a signal, such as `"TERM"`.
    pub fn signal(&self, name: &str) {
        let script = format!("kill -{name} {}", self.pid());
        assert!(std::process::Command::new("sh").args(["-c", &script]).status().unwrap().success());
    }

    /// Stops or resumes reading, so that the program's writes block.
    pub fn block_output(&self, blocked: bool) {
        lock(&self.far).reading = if blocked { ReadState::Blocked } else { ReadState::Reading };
    }

    /// Stops or resumes the link's delivery. Writes still succeed and keys still arrive, but no query is answered.
    pub fn hold_output(&self, held: bool) {
        lock(&self.far).is_held = held;
    }

    /// Holds up what the program writes for a while, as a bad link does. Keys still reach it.
    pub fn stall(&self, time: Duration) {
        lock(&self.far).stalled_until = Instant::now() + time;
    }

    /// Writes on the screen, as another program might.
    pub fn scribble(&self, text: &str) {
        lock(&self.far).emulator.feed(text);
    }

    /// Closes the terminal, as a dead connection does, once the program next writes.
    pub fn hang_up(&mut self) {
        lock(&self.far).reading = ReadState::Closed;
        self.up.send((Instant::now() + self.one_way, Vec::new())).ok();
        self.master = None;
    }

    /// The screen as it is now.
    pub fn screen(&self) -> Screen {
        Screen::of(&lock(&self.far).emulator)
    }

    /// Every byte that has reached the terminal.
    pub fn received(&self) -> Vec<u8> {
        lock(&self.far).received.clone()
    }

    pub fn received_count(&self) -> usize {
        lock(&self.far).received.len()
    }

    /// The bytes that the program has written and the link has not yet delivered.
    pub fn in_flight(&self) -> Vec<u8> {
        lock(&self.far).in_flight.clone().into()
    }

    /// The number of queries that the terminal has answered.
    pub fn answer_count(&self) -> usize {
        lock(&self.far).answer_count
    }

    /// Waits for a screen that holds `text`.
    #[track_caller]
    pub fn wait_for(&self, text: &str) -> Screen {
        self.wait_until(text, |screen| screen.contains(text))
    }

    /// Waits for a screen that `accepts` returns true for. `what` describes it, should none come.
    #[track_caller]
    pub fn wait_until(&self, what: &str, mut accepts: impl FnMut(&Screen) -> bool) -> Screen {
        poll(|| Some(self.screen()).filter(&mut accepts), || self.failure(what))
    }

    /// Waits like [`Self::wait_until`], but skips the screens in the middle of a synchronized update.
    #[track_caller]
    pub fn wait_for_whole_screen(&self, what: &str, mut accepts: impl FnMut(&Screen) -> bool) -> Screen {
        let whole = || Some(lock(&self.far)).filter(|far| !far.is_mid_update()).map(|far| Screen::of(&far.emulator));
        poll(|| whole().filter(&mut accepts), || self.failure(what))
    }

    /// Waits for something that is not on the screen, such as a file.
    #[track_caller]
    pub fn wait_for_condition(&self, what: &str, mut holds: impl FnMut() -> bool) {
        poll(|| holds().then_some(()), || self.failure(what));
    }

    /// Waits until the terminal has answered `count` more queries.
    #[track_caller]
    pub fn wait_for_answers(&self, count: usize) {
        let total = self.answer_count() + count;
        self.wait_for_condition("more queries", || self.answer_count() >= total);
    }

    /// Waits until `text` is among the bytes in flight. Unless the output is held, a poll may miss it.
    #[track_caller]
    pub fn wait_for_in_flight(&self, text: &str) {
        self.wait_for_condition(text, || String::from_utf8_lossy(&self.in_flight()).contains(text));
    }

    /// Waits until no byte has come for `quiet`, and the program is idle, not just short of a processor.
    ///
    /// This is for tests of silence itself. A screen is better waited for by what it shows.
    #[track_caller]
    pub fn wait_for_quiet(&self, quiet: Duration) -> Screen {
        let mut last = (0, Instant::now());
        self.wait_for_condition("silence", || {
            let count = self.received_count();
            if count != last.0 {
                last = (count, Instant::now());
            }
            count > 0 && last.1.elapsed() >= quiet && !is_busy(self.pid()) && self.in_flight().is_empty()
        });
        self.screen()
    }

    /// Waits for the program to end, and for its output to arrive unless that is blocked.
    #[track_caller]
    pub fn wait_for_exit(&mut self) -> ExitStatus {
        let Self { child, far, .. } = self;
        let status = || {
            let far = lock(far);
            child.try_wait().unwrap().filter(|_| far.ended || far.reading != ReadState::Reading)
        };
        poll(status, || format!("it did not end:\n{}", Screen::of(&lock(far).emulator).text()))
    }

    fn failure(&self, what: &str) -> String {
        format!("timed out waiting for {what:?}:\n{}", self.screen().text())
    }

    /// Whether echo, line editing and the like are as they were at the start.
    pub fn has_original_modes(&self) -> bool {
        modes(&**self.master.as_ref().unwrap()) == self.modes
    }

    #[track_caller]
    pub fn assert_restored(&self) {
        assert!(self.has_original_modes(), "the terminal's modes have changed");
        let screen = self.screen();
        assert!(!screen.alternate, "the alternate screen is still on");
        assert!(screen.cursor_visible, "the cursor is still hidden");
        assert!(!screen.contains("^["), "an answer was echoed:\n{}", screen.text());
        let output = String::from_utf8_lossy(&self.received()).into_owned();
        for (mode, on, off) in [(1000, 'h', 'l'), (1002, 'h', 'l'), (2004, 'h', 'l'), (2026, 'h', 'l'), (7, 'l', 'h')] {
            let last = |end| output.rfind(&format!("\x1b[?{mode}{end}"));
            assert!(last(on) <= last(off), "mode {mode} was not put back");
        }
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        lock(&self.far).reading = ReadState::Closed;
        self.hold_output(false);
        if matches!(self.child.try_wait(), Ok(None)) {
            self.child.kill().ok();
            // On macOS even a killed process waits until its output is read, or its terminal closed.
            self.hang_up();
            self.child.wait().ok();
        }
    }
}
