//! The files that were named on the command line: which one is open, going to another, and writing to it.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Effect;
use crate::base::natural::same_series;
use crate::viewer::files::document::Input;
use crate::viewer::files::folder::FolderListing;
use crate::viewer::files::reloader::{LoadEvent, LoadStatus};
use crate::viewer::keys::Action;
use crate::viewer::mode::hints::{Hint, HintList};
use crate::viewer::screen::Screen;
use crate::viewer::screen::banner::Banner;
use crate::viewer::tab::file::Succession;
use crate::viewer::tab::sequence::Playback;
use crate::viewer::tab::{Tab, TabContext, TabRole};

const WELCOME_TITLE: &str = "rastr draws with an active edge list";
const WELCOME: &str = "A scanline climbs the picture. The edges that it crosses are active, and the pixels between \
    each pair of them are filled. Press `T` to learn how.";

/// How long a file has to reach the screen before one that the user wants takes its place. Without that wait, a key
/// that is held down would show nothing.
const PATIENCE: Duration = Duration::from_millis(250);

/// How far the open file has come.
#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Unopened,
    Loading,
    Drawing,
    Shown,
}

pub(crate) struct OpenFiles {
    /// The files. There is at least one: a followed folder stands for itself while it is empty.
    pub inputs: Vec<Arc<Input>>,
    /// The time of each file in its simulation, where a list gives it.
    pub times: Vec<Option<f64>>,
    /// The file that the tab shows or is loading, and its index.
    pub open: Arc<Input>,
    pub index: usize,
    /// The number of times that a file has been opened, by which a load that is no longer wanted is known.
    pub openings: usize,
    stage: Stage,
    opened_at: Option<Instant>,
    /// Whether these are the built-in scenes, the first of which greets a newcomer.
    is_welcome: bool,
    pub tab: Tab,
}

impl OpenFiles {
    pub fn new(inputs: Vec<Input>, is_welcome: bool, tab: Tab) -> Self {
        let inputs: Vec<_> = inputs.into_iter().map(Arc::new).collect();
        let (open, times, stage) = (Arc::clone(&inputs[0]), Vec::new(), Stage::Unopened);
        let mut files = Self { inputs, times, open, index: 0, openings: 0, stage, opened_at: None, is_welcome, tab };
        files.tab.context = files.tab_context(files.tab.context.screen);
        files
    }

    pub fn title(&self) -> String {
        self.open.title()
    }

    fn role(&self) -> TabRole {
        if self.is_welcome && self.index == 0 { TabRole::Welcome } else { TabRole::File }
    }

    pub(super) fn banner(&self, screen: Screen) -> Option<Banner> {
        (self.role() == TabRole::Welcome && self.tab.panel.is_shown)
            .then(|| Banner::new(WELCOME_TITLE.into(), String::new(), WELCOME, screen))
    }

    pub(super) fn hints(&self) -> Vec<Hint> {
        HintList::for_tab(&self.tab, self.inputs.len() > 1)
    }

    fn tab_context(&self, screen: Screen) -> TabContext {
        TabContext { screen, banner_rows: self.banner(screen).map_or(0, |banner| banner.rows(2)), role: self.role() }
    }

    pub(super) fn sync(&mut self, screen: Screen, now: Instant) {
        self.tab.sync(self.tab_context(screen), now);
        if self.stage == Stage::Drawing && self.tab.is_drawn() {
            self.stage = Stage::Shown;
        }
    }

    pub(super) fn on_load(&mut self, event: LoadEvent, now: Instant) {
        if event.opening != self.openings {
            return;
        }
        match event.status {
            LoadStatus::Loading => {}
            LoadStatus::Loaded { document: Ok(_), .. } => self.stage = Stage::Drawing,
            LoadStatus::Loaded { .. } | LoadStatus::Discarded => self.stage = Stage::Shown,
        }
        let has_failed = matches!(event.status, LoadStatus::Loaded { document: Err(_), .. });
        self.tab.on_load(event.status, now);
        // If the newest file is half written at the start, the one before it is the last good one.
        if let Some(sequence) = self.tab.sequence.as_mut().filter(|it| it.playback == Playback::Following)
            && has_failed
            && self.openings == 1
        {
            sequence.wanted = self.index.saturating_sub(1);
        }
    }

    /// Takes in the files that a followed folder now has. The user's place stays with its file.
    pub(super) fn on_listing(&mut self, FolderListing { files, newest }: FolderListing) {
        let Some(sequence) = &mut self.tab.sequence else { return };
        let place_of = |path: &Path, index: usize| {
            files.iter().position(|file| file.0 == path).unwrap_or(index.min(files.len() - 1))
        };
        let wanted = place_of(self.inputs[sequence.wanted].path(), sequence.wanted);
        sequence.wanted = if sequence.count == 0 { newest } else { wanted };
        (sequence.count, sequence.newest) = (files.len(), Some(newest));
        self.index = place_of(self.open.path(), self.index);
        (self.inputs, self.times) = files.into_iter().map(|(path, time)| (Arc::new(Input::File(path)), time)).unzip();
    }

    /// The files that differ from the open one only in their numbers, or that a list gives times.
    pub fn series(&self) -> Vec<Arc<Input>> {
        self.inputs.iter().filter(|input| self.is_step(input.path())).cloned().collect()
    }

    fn is_step(&self, path: &Path) -> bool {
        same_series(self.open.path(), path) || self.times.first().is_some_and(Option::is_some)
    }

    /// Whether a file is yet to give its first document or error.
    pub fn is_opening(&self) -> bool {
        matches!(self.stage, Stage::Unopened | Stage::Loading)
    }

    /// When [`Self::advance`] is next to be called.
    pub fn next_advance(&self, now: Instant) -> Option<Instant> {
        let Some(sequence) = self.tab.sequence else { return (self.stage == Stage::Unopened).then_some(now) };
        let after = |wait| self.opened_at.map_or(now, |at| at + wait);
        match self.stage {
            _ if sequence.count == 0 => None,
            Stage::Unopened => Some(now),
            Stage::Shown if self.wants_another() => Some(now),
            Stage::Shown if self.tab.may_change_file() => sequence.upcoming().map(|_| after(sequence.interval())),
            _ => self.wants_another().then(|| after(PATIENCE)),
        }
    }

    fn wants_another(&self) -> bool {
        self.tab.sequence.is_some_and(|it| it.wanted != self.index || self.inputs[it.wanted].path() != self.open.path())
    }

    /// Opens the file that the user wants, or else the next one of a sequence that plays.
    pub(super) fn advance(&mut self, now: Instant) -> Effect {
        let is_automatic = self.stage == Stage::Shown && !self.wants_another();
        if let Some(sequence) = self.tab.sequence.as_mut().filter(|_| is_automatic) {
            sequence.advance();
        }
        self.open_at(self.tab.sequence.map_or(0, |sequence| sequence.wanted), now)
    }

    fn open_at(&mut self, index: usize, now: Instant) -> Effect {
        let is_followed = self.tab.sequence.is_some_and(|sequence| sequence.newest.is_some());
        let succession = match self.is_step(self.inputs[index].path()) {
            true => Succession::Step,
            false if is_followed => Succession::Arrival,
            false => Succession::Other,
        };
        if self.stage != Stage::Unopened {
            self.tab.leave_file(succession);
        }
        (self.open, self.index, self.openings) = (Arc::clone(&self.inputs[index]), index, self.openings + 1);
        (self.stage, self.opened_at) = (Stage::Loading, Some(now));
        Effect::Open
    }

    /// Whether `action` may go ahead. One that would lose unwritten moves must come twice, and the first time says so.
    pub(super) fn confirm(&mut self, action: Action) -> bool {
        let leaves =
            action == Action::Quit || matches!(action, Action::File(_) | Action::Sheet) && self.inputs.len() > 1;
        let is_confirmed = self.tab.edits.confirm(action, leaves && !self.is_welcome);
        if !is_confirmed {
            self.tab.say("unsaved moves: W writes them, or repeat your key to drop them");
        }
        is_confirmed
    }

    /// Goes to the file `steps` further on.
    pub(super) fn open_next(&mut self, steps: i32, now: Instant) -> Option<Effect> {
        match &mut self.tab.sequence {
            _ if self.inputs.len() == 1 => self.tab.say("there is no other file"),
            Some(sequence) => sequence.cycle(steps),
            None => return self.go_to((self.index as i32 + steps).rem_euclid(self.inputs.len() as i32) as usize, now),
        }
        None
    }

    pub(super) fn go_to(&mut self, index: usize, now: Instant) -> Option<Effect> {
        let Some(sequence) = &mut self.tab.sequence else { return Some(self.open_at(index, now)) };
        sequence.seek(index);
        None
    }

    /// Asks for the moves to be written to the open file.
    pub(super) fn write(&mut self) -> Option<Effect> {
        match self.tab.edits.rewritten_file() {
            Some(Ok([was, new])) => return Some(Effect::Write { was, new }),
            Some(Err(error)) => self.tab.say(error.message()),
            None => self.tab.say("nothing has been moved"),
        }
        None
    }

    pub(super) fn on_written(&mut self, bytes: Vec<u8>) {
        self.tab.edits.mark_written(bytes);
        self.tab.say(format!("wrote {}", self.title()));
    }
}
