//! `rastr learn`.

mod practice;

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{CommandResult, args, input, output, view};
use crate::base::error::{Error, Result};
use crate::base::printable::printable_path;
use crate::lessons::{self, Lesson};
use crate::load::{self, FileReader};
use crate::save::atomic::{write_error, write_new};
use crate::terminal::Capabilities;
use crate::viewer::{self, LessonStart};

pub(super) fn run(args: &args::LearnArgs) -> CommandResult {
    let (lessons, chosen) = match &args.topic {
        Some(path) if input::has_extension(path, "toml") => {
            let lesson = Lesson::read(&load::decode(&FileReader::default().read(path)?), path)?;
            lesson.check_practice()?;
            (vec![lesson], Some(0))
        }
        topic => {
            let lessons = lessons::built_in()?;
            let chosen = topic.as_ref().map(|topic| find(&lessons, &topic.to_string_lossy())).transpose()?;
            (lessons, chosen)
        }
    };
    let meant = chosen.map_or(&lessons[..], |chosen| &lessons[chosen..=chosen]);
    if let Some(folder) = &args.copy {
        return copy(meant, folder);
    }
    let preferences = args.terminal_args.preferences();
    let capabilities = Capabilities::for_stdout(&preferences);
    let has_screen = capabilities.has_screen();
    let mut start = chosen.map(LessonStart::Lesson);
    if args.practice && !args.list {
        let set = practice::chosen_set(args, chosen)?;
        let questions = set.draw(&lessons)?;
        if args.output.is_some() || args.answers || !has_screen {
            return practice::write(&questions, set, args);
        }
        start = Some(LessonStart::Practice(set));
    }
    if args.list || !has_screen && chosen.is_none() {
        let width = meant.iter().map(|lesson| lesson.topic.len()).max().unwrap_or(0);
        let mut out = io::stdout().lock();
        return Ok(meant
            .iter()
            .filter(|lesson| !args.practice || lesson.has_practice())
            .try_for_each(|it| writeln!(out, "{:width$}  {}: {}", it.topic, it.title, it.summary))?);
    }
    if !has_screen {
        return Err(Error::invalid("a lesson needs a terminal").with_hint("`--copy DIR` writes its scenes").into());
    }
    Ok(viewer::run(viewer::Options {
        welcomes: true,
        lessons: Some(lessons.into()),
        lesson: start,
        ..viewer::Options::new(view::built_in(), preferences, load::Loader::default())
    })?)
}

/// Finds a lesson by its topic, its number, or a part of its topic or title that no other has.
fn find(lessons: &[Lesson], wanted: &str) -> Result<usize> {
    let (wanted, all) = (wanted.to_lowercase(), 0..lessons.len());
    let exact = all.clone().find(|&place| lessons[place].topic == wanted || (place + 1).to_string() == wanted);
    let alike = |lesson: &Lesson| {
        lesson.topic.contains(&wanted)
            || lesson.title.to_lowercase().contains(&wanted)
            || strsim::damerau_levenshtein(&lesson.topic, &wanted) <= 1
    };
    match (exact, &all.filter(|&place| alike(&lessons[place])).collect::<Vec<_>>()[..]) {
        (Some(place), _) | (None, &[place]) => Ok(place),
        _ => {
            let topics: Vec<&str> = lessons.iter().map(|lesson| &*lesson.topic).collect();
            let mentions = |lesson: &&Lesson| {
                let texts = lesson.pages.iter().map(|page| &page.say).chain([&lesson.summary]);
                texts.map(|text| text.to_lowercase().matches(&wanted).count()).sum::<usize>()
            };
            let nearest = lessons.iter().rev().max_by_key(mentions).filter(|lesson| mentions(lesson) > 0);
            let nearest = nearest.map(|lesson| format!("`{}` says most about it; ", lesson.topic)).unwrap_or_default();
            Err(Error::invalid(format!("there is no lesson `{wanted}`"))
                .with_hint(format!("{nearest}the lessons are {}", topics.join(", "))))
        }
    }
}

/// Writes the lessons' scenes into `folder`. A file that exists may hold the user's work, and is kept.
fn copy(lessons: &[Lesson], folder: &Path) -> CommandResult {
    fs::create_dir_all(folder).map_err(|error| write_error(folder, &error))?;
    for lesson in lessons {
        for (number, scene) in (1..).zip(lesson.scenes()) {
            let suffix = if number == 1 { String::new() } else { format!("-{number}") };
            let path: PathBuf = folder.join(format!("{}{suffix}.toml", lesson.topic));
            let done = match write_new(&path, scene.as_bytes()) {
                Ok(()) => "written",
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => "kept, as it already exists",
                Err(error) => return Err(write_error(&path, &error).into()),
            };
            // A closed pipe must not cut the copying short.
            output::print(&format!("{}: {done}\n", printable_path(&path)));
        }
    }
    Ok(())
}
