//! The `rastr` command, for the benchmarks that run it.

fn main() -> std::process::ExitCode {
    rastr::run_command()
}
