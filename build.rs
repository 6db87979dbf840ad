//! Lists the lesson files, so that a new lesson needs no Rust.

use std::path::Path;
use std::{env, fs, io};

const FOLDER: &str = "src/lessons/course";

fn main() -> io::Result<()> {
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
