//! Going through the lessons: their list, their pages and their questions.

mod page;
mod practice;
pub(super) mod quiz;

use std::sync::Arc;
use std::time::Instant;

use crossterm::event::{KeyEvent, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use self::page::set_up_page;
use self::practice::Practice;
use self::quiz::{Quiz, Solution};
use super::files::document::Document;
use super::keys::Action;
use super::keys::{STEP_KEYS, TURN_KEYS};
use super::mode::follow::FollowMode;
use super::mode::hints::{ALL_ARROWS, Hint, LEFT_RIGHT, UP_DOWN};
use super::mode::pixel::PixelMode;
use super::mode::{Mode, scan};
use super::picture::overrides::Overrides;
use super::screen::Screen;
use super::screen::banner::Banner;
use super::tab::clock::{Clock, DEFAULT_FPS};
use super::tab::scan_cursor::ScanPlayback;
use super::tab::{Tab, TabContext, TabRole};
use crate::lessons::{Lesson, LessonPage, PracticeSet, QuestionKind, fresh_seed};
use crate::load::SceneOptions;
use crate::render::Buffer;
use crate::trace::VertexStage;

/// Every page gets rows for at least this many lines, so that the picture keeps still from page to page.
const MIN_BANNER_LINES: usize = 3;

/// The list has no panel to hide, so that key, `p`, starts practice there.
const PRACTISE: Action = Action::Panel;

/// The user's place in the lessons, and the tab that shows its scene.
pub(crate) struct LessonPlayer {
    /// All the lessons. There is at least one.
    pub lessons: Arc<[Lesson]>,
    /// The index of the lesson that is open, or is selected in the list.
    pub index: usize,
    pub mode: LessonMode,
    pub tab: Tab,
    /// The questions that stand in the place of the lesson, while it is practised.
    pub practice: Option<Practice>,
    /// The seed of the next set that is opened from the list.
    next_seed: u32,
}

/// What to open instead of the list.
#[derive(Clone, Copy, Debug)]
pub(crate) enum LessonStart {
    /// The lesson with this index.
    Lesson(usize),
    Practice(PracticeSet),
}

/// What the lessons show. Pages count from 0.
pub(crate) enum LessonMode {
    List,
    /// A page on which the tab's own keys work. It has a solution once its question has been answered.
    Page {
        page: usize,
        solution: Option<Solution>,
    },
    /// A page whose question is open, and takes the keys and the mouse.
    Question {
        page: usize,
        quiz: Quiz,
    },
}

/// What the lessons did with a key.
pub(crate) enum KeyOutcome {
    Handled,
    /// The key is to do what it does outside the lessons.
    Ignored,
    CloseLessons,
}

impl LessonPlayer {
    /// Opens `first`, or else the list.
    pub fn new(lessons: Arc<[Lesson]>, first: Option<LessonStart>, screen: Screen) -> Self {
        let tab = Tab::new(screen, Overrides::default(), Clock::new(0.0, DEFAULT_FPS));
        let mut player =
            Self { lessons, index: 0, mode: LessonMode::List, tab, practice: None, next_seed: fresh_seed() };
        match first {
            None => player.turn_to(0, None),
            Some(LessonStart::Lesson(index)) => player.turn_to(index, Some(0)),
            Some(LessonStart::Practice(set)) => player.practise(set),
        }
        player
    }

    pub fn lesson(&self) -> &Lesson {
        self.practice.as_ref().map_or(&self.lessons[self.index], |practice| &practice.questions)
    }

    /// The index of the open page, or `None` in the list.
    pub fn page(&self) -> Option<usize> {
        match self.mode {
            LessonMode::List => None,
            LessonMode::Page { page, .. } | LessonMode::Question { page, .. } => Some(page),
        }
    }

    pub fn lesson_page(&self) -> Option<&LessonPage> {
        self.page().map(|page| &self.lesson().pages[page])
    }

    /// The question that is waiting for an answer.
    pub fn quiz(&self) -> Option<&Quiz> {
        if let LessonMode::Question { quiz, .. } = &self.mode { Some(quiz) } else { None }
    }

    fn is_on_last_page(&self) -> bool {
        self.page().is_some_and(|page| page + 1 == self.lesson().pages.len())
    }

    pub fn banner(&self, screen: Screen) -> Banner {
        let lesson = self.lesson();
        let Some(page) = self.page() else {
            let note = format!("{} of {}", self.index + 1, self.lessons.len());
            return Banner::new("Lessons".into(), note, &lesson.summary, screen);
        };
        if let Some(practice) = &self.practice {
            return Banner::new(lesson.title.clone(), practice.progress(page), &lesson.pages[page].say, screen);
        }
        let choices = self.tab.render_options.current.labels().into_iter().map(|label| label + "  ");
        let note = format!("{}page {} of {}", choices.collect::<String>(), page + 1, lesson.pages.len());
        Banner::new(format!("{}. {}", self.index + 1, lesson.title), note, &lesson.pages[page].say, screen)
    }

    fn tab_context(&self, screen: Screen) -> TabContext {
        let role = match self.mode {
            LessonMode::List => TabRole::LessonPreview,
            LessonMode::Page { .. } => TabRole::Lesson,
            // The panel cannot give away an answer that does not come from the trace.
            LessonMode::Question { page, .. } if self.lesson().pages[page].ask.is_none() => TabRole::Lesson,
            // A question about the current pixel must not show it lit.
            LessonMode::Question { page, .. } => {
                TabRole::Question { hides_object: self.lesson().pages[page].ask == Some(QuestionKind::ThisPixel) }
            }
        };
        TabContext { screen, banner_rows: self.banner(screen).rows(MIN_BANNER_LINES), role }
    }

    pub fn sync(&mut self, screen: Screen, now: Instant) {
        self.tab.sync(self.tab_context(screen), now);
    }

    /// Shows a page as it was written, whatever was changed on the last one. Without a page, shows the list.
    pub fn turn_to(&mut self, index: usize, page: Option<usize>) {
        self.index = index;
        self.mode = page.map_or(LessonMode::List, |page| LessonMode::Page { page, solution: None });
        self.practice.take_if(|_| page.is_none());
        let (lesson, shown) = (self.lesson(), page.unwrap_or(0));
        let (lesson_page, loaded) = (&lesson.pages[shown].clone(), lesson.loaded[shown].clone());
        let &LessonPage { antialias, filter, algorithm, transparency, buffer, shading, .. } = lesson_page;
        // Until it is answered, a question about what is seen must not show the colours.
        let buffer = buffer
            .or(matches!(lesson_page.ask, Some(QuestionKind::Seen | QuestionKind::Shadow)).then_some(Buffer::Overdraw));
        let overrides =
            Overrides { buffer, antialias, filter, shading, algorithm, transparency, ..Overrides::default() };
        (self.tab.panel.detail, self.tab.panel.outside) =
            (lesson_page.detail.unwrap_or_default(), lesson_page.outside.filter(|_| page.is_some()));
        let document = Document::new(loaded, SceneOptions::default());
        let spec = self.tab.show_document(document, overrides, self.tab_context(self.tab.context.screen));
        let Some((page, spec)) = page.zip(spec) else { return };
        match set_up_page(lesson_page, &mut self.tab, &spec) {
            Ok(Some(quiz)) => self.mode = LessonMode::Question { page, quiz },
            Ok(None) => {}
            Err(error) => self.tab.file.load_error = Some(error),
        }
    }

    /// The index of the lesson `steps` further on.
    fn neighbor(&self, steps: i32) -> usize {
        (self.index as i32 + steps).rem_euclid(self.lessons.len() as i32) as usize
    }

    /// Takes a key as part of a typed answer, and returns whether it was one.
    pub fn type_answer(&mut self, key: KeyEvent) -> bool {
        if let LessonMode::Question { quiz, .. } = &mut self.mode { quiz.type_key(key) } else { false }
    }

    pub fn act(&mut self, action: Action) -> KeyOutcome {
        let has_view_to_close = self.tab.render_options.is_comparing() || self.tab.navigation.is_magnifying();
        match (action, self.page()) {
            (Action::Help | Action::Exact | Action::Export | Action::Glyphs, _) => return KeyOutcome::Ignored,
            (_, None) => return self.act_in_list(action),
            (Action::File(steps), _) if self.practice.is_some() => self.next_set(steps),
            (Action::File(steps), _) => self.turn_to(self.neighbor(steps), Some(0)),
            (Action::Back, _) if has_view_to_close => return KeyOutcome::Ignored,
            (Action::Back | Action::Lessons, _) => self.turn_to(self.index, None),
            (Action::PageBack, Some(page)) => self.turn_to(self.index, page.checked_sub(1)),
            _ if self.quiz().is_some() => self.act_on_question(action),
            (_, Some(page)) => return self.act_on_page(action, page),
        }
        KeyOutcome::Handled
    }

    fn act_in_list(&mut self, action: Action) -> KeyOutcome {
        match action {
            Action::Back | Action::Lessons => return KeyOutcome::CloseLessons,
            Action::Move(0, up) => self.turn_to(self.neighbor(-up.signum()), None),
            Action::File(steps) | Action::Object(steps) => self.turn_to(self.neighbor(steps), None),
            Action::Play | Action::Pause | Action::Move(1, _) => self.turn_to(self.index, Some(0)),
            PRACTISE => self.practise_selected(),
            _ => {}
        }
        KeyOutcome::Handled
    }

    fn act_on_page(&mut self, action: Action, page: usize) -> KeyOutcome {
        match action {
            Action::Play if !self.is_on_last_page() => self.turn_to(self.index, Some(page + 1)),
            Action::Play if self.practice.is_some() => self.next_set(1),
            Action::Play if self.index + 1 < self.lessons.len() => self.turn_to(self.index + 1, Some(0)),
            Action::Play => {
                self.turn_to(self.index, None);
                self.tab.say("that was the last lesson; `rastr learn --copy DIR` writes the scenes");
            }
            Action::Pause if self.tab.scan.is_playing() => self.tab.scan.playback = ScanPlayback::Stopped,
            Action::Pause if self.tab.mode.followed().is_some() => return KeyOutcome::Ignored,
            Action::Pause => {
                if self.tab.mode.handler().stops_time() {
                    self.tab.mode = Mode::SCAN;
                }
                if let Some(spec) = self.tab.frame_spec() {
                    self.tab.scan.play(&spec, ScanPlayback::OneObject);
                }
            }
            Action::Write => self.tab.say("`rastr learn --copy DIR` writes the scenes, for you to edit"),
            _ => return KeyOutcome::Ignored,
        }
        KeyOutcome::Handled
    }

    /// Passes a key to the quiz. Once that is solved, goes to the step or the pixel that explains the answer.
    fn act_on_question(&mut self, action: Action) {
        let Some(lesson_page) = self.lesson_page().cloned() else { return };
        let LessonMode::Question { page, quiz } = &mut self.mode else { return };
        if let (Action::Object(steps), Mode::Follow(followed)) = (action, self.tab.mode) {
            self.tab.mode = Mode::Follow(followed.stepped(steps, &self.tab));
        }
        // A lesson lets the reader try again. Practice has another question ready, so it shows the working at once.
        let Some(solution) =
            quiz.act(action).or_else(|| self.practice.as_ref().and_then(|_| quiz.give_up(&lesson_page)))
        else {
            return;
        };
        if let Some(practice) = &mut self.practice {
            practice.record(*page, solution.was_found);
        }
        let tab = &mut self.tab;
        tab.render_options.current.buffer = lesson_page.buffer;
        if let Some(draw_step) = solution.reason {
            tab.scan.draw_step = draw_step;
        } else if let Some((vertex, stage)) = lesson_page.followed() {
            let stage = if quiz.question.pixel.is_some() { VertexStage::Screen } else { stage };
            tab.mode = Mode::Follow(FollowMode::new(vertex, stage));
        } else if tab.mode.pick().is_none() && quiz.question.pixel.is_some() {
            let fragment = tab.scan.entry.unwrap_or(0);
            tab.mode.set_pick(quiz.question.pixel.map(|pixel| PixelMode { pixel, fragment }));
            tab.scan.stepping = false;
        }
        self.mode = LessonMode::Page { page: *page, solution: Some(solution) };
    }

    pub fn on_mouse(&mut self, mouse: MouseEvent) {
        match &mut self.mode {
            LessonMode::Page { .. } => self.tab.on_mouse(mouse),
            LessonMode::Question { quiz, .. } if mouse.kind == MouseEventKind::Down(MouseButton::Left) => {
                let pointer = Position::new(mouse.column, mouse.row);
                if let Some(pixel) = self.tab.frame_spec().and_then(|it| self.tab.pixel_map(&it).pixel_at(pointer)) {
                    quiz.point_at(pixel);
                }
            }
            _ => {}
        }
    }

    pub fn hints(&self) -> Vec<Hint> {
        let mut hints = match &self.mode {
            LessonMode::List => {
                let practise = self.lesson().has_practice().then_some((PRACTISE, "practise"));
                let hints = [(UP_DOWN, "choose"), (Action::Play, "start")].into_iter().chain(practise);
                return hints.chain([(Action::Back, "leave")]).collect();
            }
            LessonMode::Question { quiz, .. } => {
                let followed = self.tab.mode.followed().filter(|_| self.practice.is_none());
                quiz.hints().into_iter().chain(followed.map(|_| (Action::Object(1), "stage"))).collect()
            }
            LessonMode::Page { .. } => {
                let words = if self.practice.is_some() {
                    ["next question", "new questions"]
                } else {
                    ["next page", "next lesson"]
                };
                let next = (Action::Play, words[usize::from(self.is_on_last_page())]);
                let step = (LEFT_RIGHT, scan::step_name(&self.tab).unwrap_or("step"));
                match self.tab.mode {
                    Mode::Vertex(_) => vec![next, (ALL_ARROWS, "move"), (Action::Undo, "undo")],
                    Mode::Follow(_) => vec![next, (UP_DOWN, "stage"), (LEFT_RIGHT, "vertex")],
                    Mode::Variable(_) => {
                        let stages = self.tab.mode.followed().map(|_| (UP_DOWN, "stage"));
                        [next, (LEFT_RIGHT, "change")].into_iter().chain(stages).collect()
                    }
                    Mode::Pixel(_) if self.lesson_page().is_some_and(|lesson_page| lesson_page.detail.is_some()) => {
                        vec![next, (ALL_ARROWS, "pixel"), (Action::Speed(1), "other tables")]
                    }
                    Mode::Debug(_) => vec![next, (STEP_KEYS, "step"), (TURN_KEYS, "turn"), (ALL_ARROWS, "pixel")],
                    Mode::Shader(_) => vec![next, (Action::Pick, "debug")],
                    Mode::Pixel(_) => {
                        vec![next, (UP_DOWN, "row"), (LEFT_RIGHT, "column"), (Action::Object(1), "fragment")]
                    }
                    _ => vec![next, step, (Action::Pause, if self.tab.scan.is_playing() { "stop" } else { "play" })],
                }
            }
        };
        hints.extend([(Action::PageBack, "back"), (Action::Back, "lessons")]);
        hints
    }
}
