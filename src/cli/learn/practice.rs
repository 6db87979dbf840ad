//! `rastr learn --practice` on paper: a worksheet or its key, as a figure or as text.

use std::io::{self, Write};

use crate::base::color::Color;
use crate::base::error::{Error, Result};
use crate::base::printable::printable_path;
use crate::cli::{CommandResult, args, input, output};
use crate::figure::{Worksheet, WorksheetQuestion};
use crate::lessons::{Answer, Lesson, LessonPage, PracticeSet, choice_letter, fresh_seed};
use crate::save::atomic::{self, write_error};
use crate::save::png;
use crate::scene::Scene;

/// The pixels of a PNG to each unit of the SVG. On A4 that is about 190 dots to the inch.
const PNG_SCALE: f64 = 1.5;

pub(super) fn chosen_set(args: &args::LearnArgs, lesson: Option<usize>) -> Result<PracticeSet> {
    if args.answers && args.seed.is_none() {
        return Err(Error::invalid("--answers needs the --seed of its worksheet")
            .with_hint("the seed stands under the worksheet's title"));
    }
    let count = args.questions.map_or(PracticeSet::DEFAULT_COUNT, usize::from);
    Ok(PracticeSet { lesson, seed: args.seed.unwrap_or_else(fresh_seed), count })
}

pub(super) fn write(lesson: &Lesson, set: PracticeSet, args: &args::LearnArgs) -> CommandResult {
    let pages = lesson.pages.iter().zip(&lesson.loaded);
    let questions = pages.map(|(page, loaded)| question(page, loaded.scene.clone())).collect::<Result<_>>()?;
    let count =
        if set.count == PracticeSet::DEFAULT_COUNT { String::new() } else { format!(", {} questions", set.count) };
    let note = format!("Seed {}{count}", set.seed);
    let sheet = Worksheet { title: lesson.title.clone(), note, is_key: args.answers, questions };
    let Some(path) = &args.output else { return Ok(print(&sheet)?) };
    let bytes = if input::has_extension(path, "svg") {
        sheet.to_figure().to_svg().into_bytes()
    } else if input::has_extension(path, "png") {
        png::encode(&sheet.to_figure().to_frame(PNG_SCALE)?).map_err(|error| write_error(path, &error))?
    } else {
        let refusal = Error::invalid("a worksheet is a .svg or .png file").with_hint("for text, leave out -o");
        return Err(refusal.in_file(path).into());
    };
    atomic::write(path, &bytes)?;
    if args.seed.is_none() {
        output::print(&format!("{}: for its key, add --answers --seed {}\n", printable_path(path), set.seed));
    }
    Ok(())
}

fn question(page: &LessonPage, scene: Scene) -> Result<WorksheetQuestion> {
    let (scene, view) = page.staged(scene)?;
    let answer = page.question(&scene, &view)?.ok_or_else(|| Error::invalid("the page has no question"))?.answer;
    let mut explanation = page.explain_answer(&scene, &view)?;
    explanation.sections.retain(|section| page.tables.contains(&section.heading));
    let (mut notes, mut right) = (Vec::new(), answer.text());
    notes.extend((!page.given.is_empty()).then(|| page.given.join(";   ").replace(":;", ":")));
    if let Answer::Choice(options) = &answer {
        let lettered =
            options.iter().enumerate().map(|(place, it)| (format!("{}) {}", choice_letter(place), it.0), it.1));
        let lettered: Vec<(String, bool)> = lettered.collect();
        notes.push(lettered.iter().map(|option| option.0.as_str()).collect::<Vec<_>>().join("      "));
        right = lettered.into_iter().find(|option| option.1).map_or(right, |option| option.0);
    }
    let working = page.working(&scene, &view);
    // The picture is for paper, on which a dark background would waste ink and hide a pencil.
    let frame = (!page.is_gridless).then(|| scene.background(Color::WHITE).render(&view)).transpose()?;
    Ok(WorksheetQuestion { text: page.say.replace('`', ""), notes, frame, explanation, working, answer: right })
}

fn print(sheet: &Worksheet) -> io::Result<()> {
    let mut out = io::stdout().lock();
    writeln!(out, "{}\n{}", sheet.title, sheet.note)?;
    for (number, question) in (1..).zip(&sheet.questions) {
        writeln!(out, "\n{number}. {}", question.text)?;
        question.notes.iter().try_for_each(|note| writeln!(out, "   {note}"))?;
        if sheet.is_key {
            question.working.iter().try_for_each(|line| writeln!(out, "     {line}"))?;
            writeln!(out, "   Answer: {}", question.answer)?;
        }
    }
    Ok(())
}
