//! The files that were named on the command line: which one is open, going to another, and writing to it.

use std::time::Instant;

use super::Effect;
use crate::viewer::files::reloader::LoadEvent;
use crate::viewer::keys::Action;
use crate::viewer::mode::hints::{Hint, HintList};
use crate::viewer::screen::Screen;
use crate::viewer::screen::banner::Banner;
use crate::viewer::tab::{Tab, TabContext, TabRole};

const WELCOME_TITLE: &str = "rastr draws with an active edge list";
const WELCOME: &str = "A scanline climbs the picture. The edges that it crosses are active, and the pixels between \
    each pair of them are filled. Press `T` to learn how.";

pub(crate) struct OpenFiles {
    /// The name of each file. There is at least one.
    pub titles: Vec<String>,
    /// The index of the file that the tab shows.
    pub index: usize,
    /// Whether these are the built-in scenes, the first of which greets a newcomer.
    is_welcome: bool,
    pub tab: Tab,
}

impl OpenFiles {
    pub fn new(titles: Vec<String>, is_welcome: bool, tab: Tab) -> Self {
        let mut files = Self { titles, index: 0, is_welcome, tab };
        files.tab.context = files.tab_context(files.tab.context.screen);
        files
    }

    pub fn title(&self) -> &str {
        &self.titles[self.index]
    }

    fn role(&self) -> TabRole {
        if self.is_welcome && self.index == 0 { TabRole::Welcome } else { TabRole::File }
    }

    pub(super) fn banner(&self, screen: Screen) -> Option<Banner> {
        (self.role() == TabRole::Welcome && self.tab.panel.is_shown)
            .then(|| Banner::new(WELCOME_TITLE.into(), String::new(), WELCOME, screen))
    }

    pub(super) fn hints(&self) -> Vec<Hint> {
        HintList::for_tab(&self.tab, self.titles.len() > 1)
    }

    fn tab_context(&self, screen: Screen) -> TabContext {
        TabContext { screen, banner_rows: self.banner(screen).map_or(0, |banner| banner.rows(2)), role: self.role() }
    }

    pub(super) fn sync(&mut self, screen: Screen, now: Instant) {
        self.tab.sync(self.tab_context(screen), now);
    }

    pub(super) fn on_load(&mut self, event: LoadEvent, now: Instant) {
        if event.index == self.index {
            self.tab.on_load(event.status, now);
        }
    }

    /// Whether `action` may go ahead. One that would lose unwritten moves must come twice, and the first time says so.
    pub(super) fn confirm(&mut self, action: Action) -> bool {
        let leaves = action == Action::Quit || matches!(action, Action::File(_)) && self.titles.len() > 1;
        let is_confirmed = self.tab.edits.confirm(action, leaves && !self.is_welcome);
        if !is_confirmed {
            self.tab.say("unsaved moves: W writes them, or repeat your key to drop them");
        }
        is_confirmed
    }

    /// Opens the file `steps` further on.
    pub(super) fn open_next(&mut self, steps: i32) -> Option<Effect> {
        if self.titles.len() == 1 {
            self.tab.say("there is no other file");
            return None;
        }
        self.index = (self.index as i32 + steps).rem_euclid(self.titles.len() as i32) as usize;
        self.tab.close_document();
        Some(Effect::Open(self.index))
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
