//! Plots in the viewer: following a log, zooming and reading off values.

use std::fmt::Write as _;
use std::fs::File;
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::{Folder, HOME, Pty, RIGHT, Setup};

const END: &str = "\x1b[F";

/// Waits until some line has these words next to each other.
#[track_caller]
fn wait_for_words(pty: &Pty, words: &str) {
    let has_them = |line: &String| line.split_whitespace().collect::<Vec<_>>().join(" ").contains(words);
    pty.wait_until(words, |screen| screen.lines.iter().any(has_them));
}

#[test]
fn a_log_is_followed_from_its_start_and_a_half_written_row_waits() {
    let folder = Folder::with(&[("log.csv", "")]);
    let pty = folder.rastr(&["plot", "log.csv", "--y", "loss"]).spawn();
    pty.wait_for("no rows yet");
    let mut log = File::options().append(true).open(folder.path("log.csv")).unwrap();
    log.write_all(b"step,loss\n1,0.5\n2,0.25\n").unwrap();
    pty.wait_for("2 rows");
    log.write_all(b"3,0.1").unwrap();
    pty.wait_for("2 rows and a half-written one");
    log.write_all(b"25\n").unwrap();
    pty.wait_for("3 rows");
    pty.send(END);
    wait_for_words(&pty, "│ loss 0.125 │");
    folder.write("log.csv", "step,loss\n7,70\n");
    pty.wait_for("1 row ");
}

#[test]
fn a_scene_follows_a_writer_that_never_rests() {
    let folder = Folder::with(&[("log.csv", "n,v\n"), ("a.toml", "data.log = 'log.csv'\n[[plot]]")]);
    let (pty, is_done) = (folder.view("a.toml"), AtomicBool::new(false));
    pty.wait_for("no rows yet");
    let mut log = File::options().append(true).open(folder.path("log.csv")).unwrap();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            for row in (0..20_000).take_while(|_| !is_done.load(Ordering::Relaxed)) {
                log.write_all(format!("{row},1\n").as_bytes()).unwrap();
                std::thread::sleep(Duration::from_millis(2));
            }
        });
        let reloads = |text: String| text.split("reload #").nth(1)?.split(' ').next()?.parse::<u32>().ok();
        pty.wait_until("five reloads", |screen| reloads(screen.text()) >= Some(5));
        is_done.store(true, Ordering::Relaxed);
    });
}

#[test]
fn keys_and_the_mouse_zoom_and_read_off_values() {
    let mut table = "n,square,half\n".to_owned();
    (0..=20).for_each(|n| writeln!(table, "{n},{},{}", n * n, f64::from(n) / 2.0).unwrap());
    let folder = Folder::with(&[("a.csv", &table)]);
    let pty = folder.rastr(&["plot", "a.csv"]).size(80, 24).spawn();
    pty.wait_for("21 rows");
    pty.send(&[HOME, RIGHT, RIGHT, "]"].concat());
    wait_for_words(&pty, "│ square 9 │");
    wait_for_words(&pty, "│ half 1.5 │");
    pty.click(78, 3);
    wait_for_words(&pty, "│ square 400 │");
    pty.send("++");
    pty.wait_for("21 rows  2.");
    pty.send(&"h".repeat(20));
    wait_for_words(&pty, "0 1 2 3");
    pty.send("r1");
    pty.wait_until("an axis for the halves alone", |screen| screen.contains(" 10 ┤") && !screen.contains("400"));
    // Two notches of the wheel at the left end, and a drag to the left.
    pty.send(&"\x1b[<64;7;9M".repeat(2));
    pty.wait_for("21 rows  2.");
    pty.send("\x1b[<0;79;9M\x1b[<32;2;9M\x1b[<0;2;9m");
    wait_for_words(&pty, "14 15 16");
}

#[test]
fn a_stream_adds_rows_while_keys_come_from_the_terminal() {
    let folder = Folder::with(&[]);
    let script =
        "(echo a,b; echo 1,10; until [ -e go ]; do sleep 0.02; done; printf '2,20\\n3,35') | \"$0\" plot - --stream";
    let mut pty = Setup::program("sh", ["-c", script, env!("CARGO_BIN_EXE_rastr")]).cwd(folder.path("")).spawn();
    pty.wait_for("1 row ");
    folder.write("go", "");
    pty.wait_for("3 rows");
    pty.send(END);
    wait_for_words(&pty, "│ b 35 │");
    pty.send("q");
    assert!(pty.wait_for_exit().success());
}
