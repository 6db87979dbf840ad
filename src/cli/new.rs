//! `rastr new`.

use std::io::{self, Write};
use std::path::Path;

use clap::ValueEnum;

use super::args::StarterScene;
use super::{CommandResult, input};
use crate::base::error::Error;
use crate::base::printable::printable_path;
use crate::base::shell::path_word;
use crate::load::{self, FileReader, STARTER};
use crate::save::atomic::{write_error, write_new};

/// The schema that a new scene's first line names, for an editor's TOML language server.
const SCHEMA_FILE: &str = "rastr.schema.json";

pub(super) fn run(path: &Path, start: StarterScene) -> CommandResult {
    let text = match start {
        StarterScene::Knot => STARTER,
        StarterScene::Clock => include_str!("../../scenes/clock.toml"),
        StarterScene::SolarSystem => include_str!("../../scenes/solar-system.toml"),
        StarterScene::Plot => include_str!("../../scenes/plot.toml"),
        StarterScene::Terrain => include_str!("../../scenes/terrain.toml"),
        StarterScene::StillLife => include_str!("../../scenes/still-life.toml"),
    };
    if load::is_shader(path) {
        if !matches!(start, StarterScene::Knot) {
            let error = Error::invalid("--from chooses a scene, and this name is a shader's");
            return Err(error.in_file(path).with_hint("end the name in .toml, or leave out --from").into());
        }
        return write_starter(path, include_str!("new/starter.glsl"));
    }
    if path == "-" {
        return Ok(io::stdout().write_all(text.as_bytes())?);
    }
    if !input::has_extension(path, "toml")
        && (load::is_viewable(path) || load::is_picture(path) || input::names_snapshot(path))
    {
        let error = Error::invalid("a file with this extension would not be read as a scene");
        return Err(error.in_file(path).with_hint("end the name in .toml, or in .glsl for a shader").into());
    }
    write_starter(path, &format!("#:schema ./{SCHEMA_FILE}\n{text}"))?;
    write_schema(&path.with_file_name(SCHEMA_FILE))?;
    if matches!(start, StarterScene::Knot) {
        let others = StarterScene::value_variants()[1..].iter().filter_map(StarterScene::to_possible_value);
        let others: Vec<_> = others.map(|start| start.get_name().to_owned()).collect();
        writeln!(io::stdout(), "To start from another scene, add --from and one of {}.", others.join(", "))?;
    }
    Ok(())
}

fn write_starter(path: &Path, text: &str) -> CommandResult {
    write_new(path, text.as_bytes()).map_err(|error| match error.kind() {
        io::ErrorKind::AlreadyExists => {
            Error::invalid("this file already exists").in_file(path).with_hint("choose another name")
        }
        _ => write_error(path, &error),
    })?;
    let (name, word) = (printable_path(path), path_word(path));
    Ok(writeln!(io::stdout(), "Wrote {name}. Run `rastr {word}`, and each save redraws it.")?)
}

/// Writes the schema, unless the folder has one.
fn write_schema(path: &Path) -> CommandResult {
    let (schema, name) = (load::schema(), printable_path(path));
    match write_new(path, schema.as_bytes()) {
        Ok(()) => writeln!(io::stdout(), "Wrote {name}, which gives completion in editors.")?,
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => return Err(write_error(path, &error).into()),
        Err(_) if FileReader::default().read(path).is_ok_and(|old| old == schema.as_bytes()) => {}
        Err(_) => writeln!(io::stdout(), "{name} is not this version's. `rastr schema > {name}` renews it.")?,
    }
    Ok(())
}
