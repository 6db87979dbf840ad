//! The `rastr` command.

fn main() -> std::process::ExitCode {
    rastr::run_command()
}
