//! Lists the lesson files, so that a new lesson needs no Rust, and gives the command the same stack everywhere.

use std::path::Path;
use std::{env, fs, io};

const FOLDER: &str = "src/lessons/course";

/// That of a main thread on Linux and macOS. Windows gives 1 or 2 MiB, and files nest hundreds of levels deep.
const STACK_BYTES: usize = 8 << 20;

fn main() -> io::Result<()> {
    match (env::var("CARGO_CFG_TARGET_OS").as_deref(), env::var("CARGO_CFG_TARGET_ENV").as_deref()) {
        (Ok("windows"), Ok("msvc")) => println!("cargo::rustc-link-arg-bins=/STACK:{STACK_BYTES}"),
        (Ok("windows"), _) => println!("cargo::rustc-link-arg-bins=-Wl,--stack,{STACK_BYTES}"),
        _ => {}
    }
    list_lessons()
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
