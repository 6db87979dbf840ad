//! The built-in exercises over many seeds, and faults in a teacher's own.

use std::collections::BTreeSet;

use super::*;
use crate::lessons::built_in;

const SEEDS: u32 = 1000;

/// Checks that the sides of a line of working are equal, as far as they are plain arithmetic.
fn check_arithmetic(line: &str) {
    let text = line.replace('×', "*").replace('²', "^2");
    let is_plain = |side: &&str| side.chars().all(|sign| sign.is_ascii_digit() || " +-*/^().".contains(sign));
    let sides = text.split(" = ").filter(is_plain).map(|side| Values::default().evaluate(side).unwrap());
    let sides: Vec<f64> = sides.collect();
    // Levels are rounded to whole numbers, and all else to three decimals.
    let slack = if line.contains("× 255") { 0.7 } else { 0.002 };
    assert!(sides.windows(2).all(|pair| (pair[0] - pair[1]).abs() <= slack), "{line}");
}

/// Makes an exercise's question for each seed. That fails where the trace disagrees with the exercise's `answer`,
/// which is a formula that knows nothing of the pipeline.
fn check_exercise(lesson: &Lesson, index: usize) {
    let (exercise, name) = (&lesson.exercises[index], format!("{} {}", lesson.topic, index + 1));
    assert!(["ask", "answer", "working", "mistakes"].iter().all(|key| exercise.page.contains_key(*key)), "{name}");
    let (mut loader, mut questions, mut named) = (Loader::default(), BTreeSet::new(), BTreeSet::new());
    for seed in 0..SEEDS {
        let made = lesson.make_question(index, &mut Random::new(seed, &lesson.topic), &mut loader);
        let (page, loaded) = made.unwrap_or_else(|error| panic!("{error}"));
        if !questions.insert((page.say.clone(), page.given.clone())) {
            continue;
        }
        assert!(loaded.scene.warnings.is_empty(), "{name}: {}", loaded.scene.warnings[0]);
        page.working.iter().for_each(|line| check_arithmetic(line));
        if exercise.choose {
            let distinct: BTreeSet<_> = page.choices.iter().map(|choice| &choice.say).collect();
            let right = page.choices.iter().filter(|choice| choice.right).count();
            assert_eq!((right, distinct.len()), (1, page.choices.len()), "{name}: {}", page.say);
        } else if matches!(exercise.page["ask"].as_str(), Some("entering" | "leaving" | "seen" | "side" | "shadow")) {
            let (scene, view) = page.staged(loaded.scene).unwrap();
            let Answer::Choice(options) = page.question(&scene, &view).unwrap().unwrap().answer else { panic!() };
            assert_eq!(options.iter().filter(|option| option.1).count(), 1, "{name}: {}", page.say);
        }
        assert!(page.mistakes.iter().all(|mistake| mistake.gives != page.answer), "{name}: {}", page.say);
        named.extend(page.mistakes.iter().map(super::super::Mistake::sentence));
        named.extend(page.choices.into_iter().filter(|choice| !choice.right).map(|choice| choice.why));
    }
    assert!(questions.len() >= 40, "{name} has only {} questions", questions.len());
    assert!(named.len() >= exercise.page["mistakes"].as_array().unwrap().len(), "{name} names only {named:?}");
}

#[test]
fn every_exercise_has_the_pipelines_answer_and_no_other_for_a_thousand_seeds() {
    let lessons = built_in().unwrap();
    std::thread::scope(|scope| {
        for lesson in &lessons {
            scope.spawn(|| (0..lesson.exercises.len()).for_each(|index| check_exercise(lesson, index)));
        }
    });
}

#[test]
fn seed_gives_the_same_questions_and_another_seed_others() {
    let lessons = built_in().unwrap();
    for lesson in [Some(2), None] {
        let texts = |seed, count| {
            let set = PracticeSet { lesson, seed, count }.draw(&lessons).unwrap();
            set.pages.into_iter().map(|page| (page.say, page.given)).collect::<Vec<_>>()
        };
        assert_eq!(texts(7, 6), texts(7, 6));
        assert_ne!(texts(7, 6), texts(8, 6));
        assert_eq!(texts(7, 12).into_iter().collect::<BTreeSet<_>>().len(), 12);
    }
}

#[test]
fn faulty_exercise_is_refused_with_its_number_and_cause() {
    let check = |exercise: &str| {
        let text = format!(
            "title = 't'\nsummary = 's'\nscene = \"canvas.pixels = [9, 9]\\npoint = [{{ at = [2, 3] }}]\"\n\
             [[page]]\nsay = 'a'\n[[practice]]\nsay = 'q'\n{exercise}"
        );
        Lesson::read(&text, "mine.toml".as_ref()).unwrap().check_practice().map_err(|error| error.to_string())
    };
    assert_eq!(
        check("vars = { b = 'a + 1', a = 'c', c = [2, 2] }\nask = 'this-pixel'\nanswer = ['${a}', '${b}']"),
        Ok(())
    );
    for (exercise, cause) in [
        ("", "needs a question"),
        (
            "vars = { a = [4, 4] }\nask = 'this-pixel'\nanswer = ['${a}', 3]",
            "`answer` is 4, 3, but the trace gives 2, 3",
        ),
        ("vars = { a = [4, 1] }", "`a` has no values"),
        ("vars = { a = [1, 4, 0] }", "`a` has no values"),
        ("vars = { a = 'b', b = 'a' }", "needs itself"),
        ("vars = { a = [1, 4] }\nrequire = ['a > 4']", "meets `require`"),
        ("answer = '${nothing}'", "in `nothing`"),
        ("answer = '${1 / 0}'", "is inf"),
        ("answer = '${t}'", "time"),
        ("answer = '${1'", "lacks its `}`"),
        ("answer = 1\nchoose = true", "two mistakes"),
        ("answer = 1\nhnit = 'h'", "unknown field `hnit`"),
    ] {
        let error = check(exercise).unwrap_err();
        assert!(error.starts_with("mine.toml: practice 1: ") && error.contains(cause), "{error}");
    }
}
