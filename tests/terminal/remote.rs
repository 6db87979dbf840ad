//! Through a real ssh to an sshd of the test's own.

use std::fs;
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use crate::pty::timing::poll;
use crate::pty::{RASTR, Screen, Setup};
use crate::{exact_screen, output, scenes, shows_teal, wait_for_picture};

/// A server on loopback that takes one throwaway key.
struct Sshd {
    process: Child,
    /// The arguments that `ssh` needs to reach the server.
    arguments: Vec<String>,
}

impl Sshd {
    fn start(folder: &Path) -> Self {
        let file = |name: &str| folder.join(name).to_str().unwrap().to_owned();
        for key in ["host", "user"] {
            let options = ["-q", "-t", "ed25519", "-N", "", "-f", &file(key)];
            assert!(Command::new("ssh-keygen").args(options).status().unwrap().success());
        }
        let address = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap().local_addr().unwrap();
        let (host, user, known) = (file("host"), file("user"), file("known_hosts"));
        let server = format!(
            "ListenAddress {address}\nHostKey {host}\nAuthorizedKeysFile {user}.pub\n\
             AuthenticationMethods publickey\nPidFile none\nStrictModes no\nLogLevel FATAL\n"
        );
        let client = format!(
            "HostName {}\nPort {}\nIdentityFile {user}\nIdentitiesOnly yes\nIdentityAgent none\n\
             HostKeyAlias test\nUserKnownHostsFile {known}\nBatchMode yes\nLogLevel ERROR\n",
            address.ip(),
            address.port(),
        );
        fs::write(file("sshd_config"), server).unwrap();
        fs::write(file("ssh_config"), client).unwrap();
        fs::write(known, format!("test {}", fs::read_to_string(file("host.pub")).unwrap())).unwrap();

        let mut command = Command::new("/usr/sbin/sshd");
        let process = command.args(["-D", "-e", "-f", &file("sshd_config")]).spawn().unwrap();
        let mut sshd = Self { process, arguments: vec!["-F".into(), file("ssh_config")] };
        let connect = || {
            assert_eq!(sshd.process.try_wait().unwrap(), None, "as root, sshd needs /run/sshd");
            TcpStream::connect(address).ok()
        };
        poll(connect, || "sshd does not listen".into());
        sshd
    }

    /// The arguments with which `ssh` runs `script`. `terminal` is `-t` for a terminal at the far end, `-T` for none.
    fn run(&self, terminal: &str, folder: &Path, script: &str) -> Vec<String> {
        let script = format!("cd '{}'; export LANG=C.UTF-8 RASTR='{RASTR}'; {script}", folder.display());
        [&self.arguments[..], &[terminal.into(), "test".into(), script]].concat()
    }
}

impl Drop for Sshd {
    fn drop(&mut self) {
        self.process.kill().ok();
        self.process.wait().ok();
    }
}

#[test]
#[ignore = "needs OpenSSH"]
fn truecolor_is_found_through_ssh_and_a_slow_link_ends_up_exact() {
    let folder = scenes();
    let sshd = Sshd::start(folder.path());
    let script = "echo \"colorterm <$COLORTERM>\"; $RASTR still.toml; \
        echo ready; read -r line; echo \"read <$line>\"";
    let setup = Setup::program("ssh", sshd.run("-t", folder.path(), script));
    let mut pty = setup.size(200, 50).link(1000, 100).spawn();
    let expected = exact_screen(folder.path(), 200, 50).picture();
    pty.wait_until("the same picture as without ssh", |screen| screen.picture() == expected);
    pty.send("q");
    pty.wait_for("ready");
    pty.send("typed\n");
    assert!(pty.wait_for_exit().success());
    pty.assert_restored();
    assert!(output(&pty).contains("colorterm <>") && output(&pty).contains("read <typed>"));
}

#[test]
#[ignore = "needs OpenSSH"]
fn the_viewer_ends_when_ssh_dies() {
    let folder = scenes();
    let sshd = Sshd::start(folder.path());
    let script = "trap '' HUP; $RASTR moving.toml; touch ended";
    let pty = Setup::program("ssh", sshd.run("-t", folder.path(), script)).cwd(&folder).spawn();
    wait_for_picture(&pty);
    pty.signal("KILL");
    pty.wait_for_condition("the viewer's end", || folder.path().join("ended").exists());
}

#[test]
#[ignore = "needs OpenSSH"]
fn ssh_without_a_terminal_prints_one_frame() {
    let folder = scenes();
    let sshd = Sshd::start(folder.path());
    let arguments = sshd.run("-T", folder.path(), "$RASTR moving.toml");
    let remote = Command::new("ssh").args(arguments).stdin(Stdio::null()).output().unwrap();
    assert!(remote.status.success(), "{}", String::from_utf8_lossy(&remote.stderr));
    let mut emulator = avt::Terminal::new(80, 25).unwrap();
    emulator.feed(str::from_utf8(&remote.stdout).unwrap());
    let screen = Screen::of(&emulator);
    assert!(shows_teal(&screen) && !screen.alternate);
    assert_eq!(screen.picture().iter().flatten().count(), 80 * 24);
}
