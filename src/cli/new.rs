//! `rastr new`.

use std::io::{self, Write};
use std::path::Path;

use clap::ValueEnum;

use super::args::StarterScene;
use super::{CommandResult, input};
use crate::base::error::Error;
use crate::base::printable::printable_path;
use crate::load::{self, STARTER};
use crate::save::atomic::{write_error, write_new};

pub(super) fn run(path: &Path, start: StarterScene) -> CommandResult {
    let text = match start {
        StarterScene::Knot => STARTER,
        StarterScene::Clock => include_str!("../../scenes/clock.toml"),
        StarterScene::SolarSystem => include_str!("../../scenes/solar-system.toml"),
        StarterScene::Plot => include_str!("../../scenes/plot.toml"),
        StarterScene::Terrain => include_str!("../../scenes/terrain.toml"),
        StarterScene::StillLife => include_str!("../../scenes/still-life.toml"),
    };
    if path == "-" {
        return Ok(io::stdout().write_all(text.as_bytes())?);
    }
    if !input::has_extension(path, "toml") && (load::is_viewable(path) || input::names_snapshot(path)) {
        let error = Error::invalid("a file with this extension would not be read as a scene");
        return Err(error.in_file(path).with_hint("end the name in .toml").into());
    }
    write_new(path, text.as_bytes()).map_err(|error| match error.kind() {
        io::ErrorKind::AlreadyExists => {
            Error::invalid("this file already exists").in_file(path).with_hint("choose another name")
        }
        _ => write_error(path, &error),
    })?;
    let name = printable_path(path);
    writeln!(io::stdout(), "Wrote {name}. Run `rastr {name}`, and each save redraws it.")?;
    if matches!(start, StarterScene::Knot) {
        let others = StarterScene::value_variants()[1..].iter().filter_map(StarterScene::to_possible_value);
        let others: Vec<_> = others.map(|start| start.get_name().to_owned()).collect();
        writeln!(io::stdout(), "To start from another scene, add --from and one of {}.", others.join(", "))?;
    }
    Ok(())
}
