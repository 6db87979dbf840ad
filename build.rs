//! Lists the lesson files, so that a new lesson needs no Rust, gives the command the same stack everywhere, and
//! spares a development build the SIMD kernels that this machine would not run.

use std::path::Path;
use std::{env, fs, io};

const FOLDER: &str = "src/lessons/course";

/// The stack size of a main thread on Linux and macOS. Windows gives 1 or 2 MiB, and files nest hundreds of levels deep.
const STACK_BYTES: usize = 8 << 20;

fn main() -> io::Result<()> {
    match (env::var("CARGO_CFG_TARGET_OS").as_deref(), env::var("CARGO_CFG_TARGET_ENV").as_deref()) {
        (Ok("windows"), Ok("msvc")) => println!("cargo::rustc-link-arg-bins=/STACK:{STACK_BYTES}"),
        (Ok("windows"), _) => println!("cargo::rustc-link-arg-bins=-Wl,--stack,{STACK_BYTES}"),
        _ => {}
    }
    if needs_only_avx2() {
        println!("cargo::rustc-cfg=avx2_only");
    }
    list_lessons()
}

/// Whether this is a development build in rastr's own checkout, for the machine that builds it, which has AVX2.
///
/// A release, a cross build and a build as another program's dependency may all run elsewhere.
fn needs_only_avx2() -> bool {
    let is_local = option_env!("CARGO_PRIMARY_PACKAGE").is_some()
        && env::var("PROFILE").as_deref() == Ok("debug")
        && env::var("TARGET") == env::var("HOST");
    is_local && has_avx2()
}

/// Whether this CPU has all that `fearless_simd` asks of its AVX2 level.
#[cfg(target_arch = "x86_64")]
fn has_avx2() -> bool {
    use std::arch::is_x86_feature_detected as has;
    has!("avx2")
        && has!("bmi1")
        && has!("bmi2")
        && has!("cmpxchg16b")
        && has!("f16c")
        && has!("fma")
        && has!("lzcnt")
        && has!("movbe")
        && has!("popcnt")
        && has!("xsave")
}

#[cfg(not(target_arch = "x86_64"))]
fn has_avx2() -> bool {
    false
}

fn list_lessons() -> io::Result<()> {
    println!("cargo::rerun-if-changed={FOLDER}");
    let mut names = fs::read_dir(FOLDER)?
        .map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()))
        .collect::<io::Result<Vec<_>>>()?;
    names.retain(|name| Path::new(name).extension().is_some_and(|it| it == "toml") && !name.starts_with('.'));
    names.sort();
    let entry = |name: &String| {
        format!("({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/{FOLDER}/\", {name:?})))")
    };
    let list = format!("&[{}]", names.iter().map(entry).collect::<Vec<_>>().join(", "));
    fs::write(Path::new(&env::var_os("OUT_DIR").unwrap_or_default()).join("lessons.rs"), list)
}
