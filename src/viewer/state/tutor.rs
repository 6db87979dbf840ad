//! Going through the lessons: the list of them, their pages, and their questions.

use std::sync::Arc;

use crossterm::event::{KeyCode, KeyEvent, KeyEventKind};
use glam::IVec2;

use super::handles::handles;
use super::scan_cursor::Playing;
use super::{Effect, State};
use crate::base::error::Result;
use crate::lessons::{Answer, Card, Lesson, Question};
use crate::load::SceneOptions;
use crate::viewer::files::document::Document;
use crate::viewer::keys::Action;
use crate::viewer::picture::overrides::Overrides;

pub(crate) struct Tutor {
    /// One or more.
    pub lessons: Arc<[Lesson]>,
    pub lesson: usize,
    /// `None` is the list of lessons.
    pub page: Option<usize>,
    pub quiz: Option<Quiz>,
}

pub(crate) struct Quiz {
    pub question: Question,
    /// The answer so far, in the form that the question takes.
    pub pixel: IVec2,
    pub choice: usize,
    pub typed: String,
    pub verdict: Option<Verdict>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Verdict {
    /// With the answer that was given.
    Wrong(String),
    Right,
    Shown,
}

impl Tutor {
    pub fn new(lessons: Arc<[Lesson]>) -> Self {
        Self { lessons, lesson: 0, page: None, quiz: None }
    }

    pub fn lesson(&self) -> &Lesson {
        &self.lessons[self.lesson]
    }

    pub fn card(&self) -> Option<&Card> {
        self.page.map(|page| &self.lesson().cards[page])
    }

    pub fn is_on_last_page(&self) -> bool {
        self.page.is_some_and(|page| page + 1 == self.lesson().cards.len())
    }
}

impl Quiz {
    pub fn is_open(&self) -> bool {
        matches!(self.verdict, None | Some(Verdict::Wrong(_)))
    }

    /// The answer so far, in words.
    pub fn given(&self) -> String {
        match &self.question.answer {
            Answer::Pixel(_) => format!("({}, {})", self.pixel.x, self.pixel.y),
            Answer::Choice(options) => options[self.choice].0.clone(),
            Answer::Digits(..) => self.typed.clone(),
        }
    }

    fn is_right(&self) -> bool {
        match &self.question.answer {
            Answer::Pixel(pixel) => *pixel == self.pixel,
            Answer::Choice(options) => options[self.choice].1,
            Answer::Digits(digits, slack) => {
                let [right, given] = [digits, &self.typed].map(|digits| digits.parse::<i32>().ok());
                right.zip(given).is_some_and(|(right, given)| right.abs_diff(given) <= *slack)
            }
        }
    }

    fn take_the_answer(&mut self) {
        match &self.question.answer {
            Answer::Pixel(pixel) => self.pixel = *pixel,
            Answer::Choice(options) => self.choice = options.iter().position(|option| option.1).unwrap_or(0),
            Answer::Digits(digits, _) => self.typed.clone_from(digits),
        }
    }
}

impl State {
    pub fn open_quiz(&self) -> Option<&Quiz> {
        self.tutor.as_ref()?.quiz.as_ref().filter(|quiz| quiz.is_open())
    }

    fn open_quiz_mut(&mut self) -> Option<&mut Quiz> {
        self.tutor.as_mut()?.quiz.as_mut().filter(|quiz| quiz.is_open())
    }

    /// Shows a page as it was written, whatever was changed on the last one.
    pub fn turn_to(&mut self, lesson: usize, page: Option<usize>) {
        let Some(tutor) = &mut self.tutor else { return };
        (tutor.lesson, tutor.page, tutor.quiz) = (lesson, page, None);
        let lessons = Arc::clone(&tutor.lessons);
        self.start_over(0);
        self.file.load_error = self.set_scene(&lessons[lesson], page).err();
        self.has_turned = true;
    }

    fn set_scene(&mut self, lesson: &Lesson, page: Option<usize>) -> Result<()> {
        let (card, loaded) = (&lesson.cards[page.unwrap_or(0)], &lesson.loaded[page.unwrap_or(0)]);
        self.file.document = Some(Arc::new(Document::new(loaded.clone(), SceneOptions::default())));
        let &Card { antialias, filter, algorithm, transparency, buffer, .. } = card;
        self.overrides = Overrides {
            buffer,
            antialias,
            filter,
            algorithm,
            transparency,
            image: self.overrides.image,
            ..Overrides::default()
        };
        self.first_overrides = self.overrides;
        (self.pinned, self.is_suggested, self.panel) = (None, false, true);
        let Some(recipe) = self.recipe().filter(|_| page.is_some()) else { return Ok(()) };
        let Some(scene) = recipe.scene() else { return Ok(()) };

        (self.scan.object, self.scan.moment) = card.place(&scene, &recipe.view)?;
        (self.picked, self.entry) = (card.picked(), Some(card.fragment).filter(|&entry| entry > 0));
        self.scan.stepping = !card.whole && self.picked.is_none();
        if card.play {
            self.scan.play(&recipe, Playing::Once);
        }
        let handles = handles(&scene.objects[self.scan.object], recipe.view.time);
        self.edits.slot = card.handle.and_then(|number| Some(handles.get(number.checked_sub(1)?)?.0));
        let quiz = card.question(&scene, &recipe.view)?.map(|question| Quiz {
            pixel: question.pixel.unwrap_or_default(),
            question,
            choice: 0,
            typed: String::new(),
            verdict: None,
        });
        if let Some(tutor) = &mut self.tutor {
            tutor.quiz = quiz;
        }
        Ok(())
    }

    /// Takes a digit for the answer, if one is being asked for.
    pub(super) fn type_answer(&mut self, key: KeyEvent) -> bool {
        let is_typing =
            |quiz: &&mut Quiz| matches!(quiz.question.answer, Answer::Digits(..)) && key.kind != KeyEventKind::Release;
        let is_covered = self.popup.is_some();
        let Some(quiz) = self.open_quiz_mut().filter(is_typing).filter(|_| !is_covered) else { return false };
        // A new answer replaces a wrong one, which Backspace can still amend.
        if quiz.verdict.is_some() && matches!(key.code, KeyCode::Char('0'..='9' | '-')) {
            quiz.typed.clear();
        }
        match key.code {
            KeyCode::Char(digit @ '0'..='9') => quiz.typed.extend((quiz.typed.len() < 6).then_some(digit)),
            KeyCode::Char('-') if quiz.typed.is_empty() => quiz.typed.push('-'),
            KeyCode::Backspace if quiz.typed.pop().is_some() => {}
            _ => return false,
        }
        quiz.verdict = None;
        true
    }

    /// Takes a pixel for the answer, if one is being asked for. No other question takes any click.
    pub(super) fn point_answer(&mut self, pixel: IVec2) {
        let last = self.recipe().map_or(IVec2::ZERO, |recipe| self.main_pixel_map(&recipe).size.as_ivec2() - 1);
        if let Some(quiz) = self.open_quiz_mut().filter(|quiz| matches!(quiz.question.answer, Answer::Pixel(_))) {
            (quiz.pixel, quiz.verdict) = (pixel.clamp(IVec2::ZERO, last), None);
        }
    }

    /// What an action does in a lesson.
    pub(super) fn act_in_lesson(&mut self, action: Action) -> Option<Effect> {
        let tutor = self.tutor.as_ref()?;
        let (lesson, count, is_last) = (tutor.lesson, tutor.lessons.len(), tutor.is_on_last_page());
        let other = |steps: i32| (lesson as i32 + steps).rem_euclid(count as i32) as usize;
        match (action, tutor.page) {
            (Action::Help | Action::Exact | Action::Export | Action::Glyphs, _) => return self.act_on_window(action),
            (Action::Back | Action::Lessons, None) => return Some(Effect::Lessons),
            (Action::Move(0, up), None) => self.turn_to(other(-up.signum()), None),
            (Action::File(steps) | Action::Object(steps), None) => self.turn_to(other(steps), None),
            (Action::Play | Action::Pause | Action::Move(1, _), None) => self.turn_to(lesson, Some(0)),
            (_, None) => {}
            (Action::File(steps), _) => self.turn_to(other(steps), Some(0)),
            (Action::Back, _) if self.pinned.is_some() || self.magnifier.level > 0 => {
                return self.act_on_window(action);
            }
            (Action::Back | Action::Lessons, _) => self.turn_to(lesson, None),
            (Action::PageBack, Some(page)) => self.turn_to(lesson, page.checked_sub(1)),
            _ if self.open_quiz().is_some() => self.answer(action),
            (Action::Play, _) if is_last && lesson + 1 == count => {
                self.turn_to(lesson, None);
                self.say("that was the last lesson; `rastr learn --copy DIR` writes the scenes");
            }
            (Action::Play, _) if is_last => self.turn_to(lesson + 1, Some(0)),
            (Action::Play, Some(page)) => self.turn_to(lesson, Some(page + 1)),
            (Action::Pause, _) if self.scan.is_playing() => self.scan.playing = Playing::No,
            (Action::Pause, _) => {
                (self.picked, self.edits.slot) = (None, None);
                self.scan.play(&self.recipe()?, Playing::Once);
            }
            (Action::Write, _) => self.say("`rastr learn --copy DIR` writes the scenes, for you to edit"),
            _ => return self.act_on_window(action),
        }
        None
    }

    fn answer(&mut self, action: Action) {
        let Some(quiz) = self.open_quiz_mut() else { return };
        match (action, &quiz.question.answer) {
            (Action::Move(right, up), Answer::Pixel(_)) => {
                let pixel = quiz.pixel + IVec2::new(right, up);
                return self.point_answer(pixel);
            }
            (Action::Move(right, up), Answer::Choice(options)) => {
                quiz.choice = (quiz.choice as i32 + right - up.signum()).rem_euclid(options.len() as i32) as usize;
                quiz.verdict = None;
            }
            (Action::Play, _) if quiz.given().is_empty() => {}
            (Action::Play, _) => {
                quiz.verdict = Some(if quiz.is_right() { Verdict::Right } else { Verdict::Wrong(quiz.given()) });
            }
            (Action::Pause, _) => quiz.verdict = Some(Verdict::Shown),
            _ => {}
        }
        if quiz.is_open() {
            return;
        }
        if quiz.verdict == Some(Verdict::Shown) || matches!(quiz.question.answer, Answer::Digits(..)) {
            quiz.take_the_answer();
        }
        let Question { reason, pixel, .. } = quiz.question;
        match reason {
            Some(moment) => self.scan.moment = moment,
            None if self.picked.is_none() => (self.picked, self.scan.stepping) = (pixel, false),
            None => {}
        }
    }
}
