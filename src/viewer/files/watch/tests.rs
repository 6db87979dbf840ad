use std::fs;
use std::path::Path;

use notify::event::{AccessKind, AccessMode, DataChange, ModifyKind};
use notify::{Event, EventKind};
use tempfile::TempDir;

use super::file::{AFTER_POLL, WHILE_GONE};
use super::*;

const WRITTEN: EventKind = EventKind::Modify(ModifyKind::Data(DataChange::Any));
const CLOSED: EventKind = EventKind::Access(AccessKind::Close(AccessMode::Write));
const MILLISECOND: Duration = Duration::from_millis(1);

/// A watch on a scene and a model that have been read. Its clock and its events are simulated.
struct Harness {
    watch: FileWatcher,
    now: Instant,
    scene: PathBuf,
    model: PathBuf,
    _folder: TempDir,
}

impl Harness {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let [scene, model] = ["scene.toml", "model.obj"].map(|name| folder.path().canonicalize().unwrap().join(name));
        fs::write(&scene, "first.").unwrap();
        fs::write(&model, "first.").unwrap();
        let mut watch = FileWatcher::new(drop);
        watch.start_over(&[scene.clone(), model.clone()]);
        let now = Instant::now();
        watch.begin_reading(now);
        Self { watch, now, scene, model, _folder: folder }
    }

    fn both(&self) -> [PathBuf; 2] {
        [self.scene.clone(), self.model.clone()]
    }

    fn announce(&mut self, kind: EventKind, path: &Path) -> bool {
        self.watch.on_event(&Ok(Event::new(kind).add_path(path.to_owned())), self.now)
    }

    /// Waits until the files fall due, and tells how long that took, if under five seconds.
    fn wait(&mut self) -> Option<Duration> {
        let start = self.now;
        while self.now - start < Duration::from_secs(5) {
            let next = self.watch.check(self.now);
            if self.watch.is_due(self.now) {
                return Some(self.now - start);
            }
            self.now = next;
        }
        None
    }

    fn end_load(&mut self, used: &[PathBuf]) -> Freshness {
        self.watch.end_reading(used, self.now);
        self.watch.check(self.now);
        let freshness = self.watch.freshness(used);
        match freshness {
            Freshness::Torn => self.watch.mark_discarded(self.now),
            _ => self.watch.mark_shown(used),
        }
        freshness
    }

    fn load(&mut self, used: &[PathBuf]) -> Freshness {
        self.watch.begin_reading(self.now);
        self.end_load(used)
    }

    /// What is shown of the model in three seconds, where `write` acts each millisecond and a load takes `load_ms`.
    fn shown_during(&mut self, load_ms: u32, write: impl Fn(&Path, u32) -> Vec<EventKind>) -> Vec<String> {
        let (mut shown, mut loading, mut next_check) = (Vec::new(), None, self.now);
        let (used, model) = (self.both(), self.model.clone());
        for tick in 0..3000 {
            self.now += MILLISECOND;
            for kind in write(&model, tick) {
                self.announce(kind, &model);
                next_check = self.now;
            }
            if let Some((_, text)) = loading.take_if(|(end, _)| *end <= tick) {
                shown.extend((self.end_load(&used) != Freshness::Torn).then_some(text));
                next_check = self.now;
            }
            if self.now < next_check {
                continue;
            }
            next_check = self.watch.check(self.now);
            if loading.is_none() && self.watch.is_due(self.now) {
                let copy = self.watch.begin_reading(self.now).remove(&model);
                let bytes = copy.map_or_else(|| fs::read(&model).unwrap_or_default(), |copy| copy.to_vec());
                loading = Some((tick + load_ms, String::from_utf8(bytes).unwrap()));
            }
        }
        shown
    }
}

#[test]
fn poll_finds_a_save_without_events() {
    let mut harness = Harness::new();
    assert_eq!(harness.wait(), None);
    fs::write(&harness.scene, "later").unwrap();
    assert_eq!(harness.wait(), Some(AFTER_POLL));
}

#[test]
fn emptied_scene_is_given_time_whatever_else_changes() {
    let mut harness = Harness::new();
    fs::write(&harness.scene, "").unwrap();
    fs::write(&harness.model, "later").unwrap();
    assert_eq!(harness.wait(), Some(WHILE_GONE));
}

#[test]
fn save_during_a_load_spoils_it() {
    let mut harness = Harness::new();
    fs::write(&harness.scene, "later").unwrap();
    assert_eq!(harness.end_load(&harness.both()), Freshness::Torn);
    assert!(harness.wait().is_some());
    assert_eq!(harness.load(&harness.both()), Freshness::Current);
    assert_eq!(harness.wait(), None);
}

#[test]
fn save_of_a_file_that_the_load_discovers_spoils_it() {
    let mut harness = Harness::new();
    let other = harness.model.with_file_name("other.obj");
    harness.watch.begin_reading(harness.now);
    fs::write(&other, "v 0 0 0").unwrap();
    assert_eq!(harness.end_load(&[harness.scene.clone(), other]), Freshness::Torn);
}

#[test]
fn model_that_goes_with_its_use_is_not_awaited() {
    let mut harness = Harness::new();
    fs::remove_file(&harness.model).unwrap();
    fs::write(&harness.scene, "later").unwrap();
    assert_eq!(harness.wait(), Some(AFTER_POLL));
    assert_eq!(harness.load(&harness.both()[..1]), Freshness::Current);
    assert_eq!(harness.wait(), None);
}

#[test]
fn model_that_goes_while_in_use_is_awaited_under_any_name() {
    for name in ["model.obj", "AS WRITTEN.obj"] {
        let mut harness = Harness::new();
        let used = [harness.scene.clone(), harness.model.with_file_name(name)];
        fs::remove_file(&harness.model).unwrap();
        fs::write(&harness.scene, "later").unwrap();
        harness.wait();
        assert_eq!(harness.load(&used), Freshness::Torn);
        assert_eq!(harness.wait().map(|waited| waited + AFTER_POLL), Some(WHILE_GONE));
        assert_eq!(harness.load(&used), Freshness::Current);
    }
}

#[test]
fn stream_of_saves_is_followed_by_whole_ones() {
    // When, in each 30 ms, the first half of a save is written, and the second. The file is emptied at 0.
    for (first, second) in [(0, 0), (20, 20), (5, 18)] {
        for (has_events, closes) in [(false, false), (true, true), (true, false)] {
            for load_ms in [1, 100] {
                let shown = Harness::new().shown_during(load_ms, |path, tick| {
                    let (save, phase) = (tick / 30, tick % 30);
                    let text = match phase {
                        _ if save >= 60 => return vec![],
                        _ if phase == second => format!("{save} whole."),
                        _ if phase == first => format!("{save} "),
                        0 => String::new(),
                        _ => return vec![],
                    };
                    fs::write(path, text).unwrap();
                    let events = [has_events.then_some(WRITTEN), (closes && phase == second).then_some(CLOSED)];
                    events.into_iter().flatten().collect()
                });
                let case = format!("{first} {second} {has_events} {closes} {load_ms}: {shown:?}");
                assert!(shown.iter().all(|text| text.ends_with('.')), "{case}");
                assert!(shown.len() >= if load_ms == 1 { 50 } else { 14 }, "{case}");
                assert_eq!(shown.last().unwrap(), "59 whole.", "{case}");
            }
        }
    }
}

#[test]
fn one_long_save_is_not_taken_for_a_stream() {
    let shown = Harness::new().shown_during(1, |path, tick| {
        if tick % 30 == 0 && tick <= 2400 {
            fs::write(path, "v".repeat(tick as usize / 30)).unwrap();
        }
        vec![]
    });
    assert_eq!(shown, ["v".repeat(80)]);
}

#[test]
#[cfg(target_os = "linux")]
fn events_tell_how_long_to_wait_until_some_are_lost() {
    use notify::event::{Flag, RemoveKind, RenameMode};

    use super::file::{AFTER_EVENT, WHILE_OPEN};

    fn on_folder(kind: EventKind, file: &Path) -> Event {
        Event::new(kind).add_path(file.parent().unwrap().to_owned())
    }
    const MOVED: EventKind = EventKind::Modify(ModifyKind::Name(RenameMode::From));
    let wait_after = |event: fn(&Path) -> notify::Result<Event>| {
        let mut harness = Harness::new();
        let scene = harness.scene.clone();
        fs::write(&scene, "later").unwrap();
        assert!(harness.announce(WRITTEN, &scene));
        harness.watch.on_event(&event(&scene), harness.now);
        harness.wait().unwrap()
    };
    assert_eq!(wait_after(|file| Ok(Event::new(CLOSED).add_path(file.to_owned()))), AFTER_EVENT);
    assert_eq!(wait_after(|file| Ok(Event::new(CLOSED).add_path(file.with_file_name("model.obj")))), WHILE_OPEN);
    assert_eq!(wait_after(|_| Ok(Event::new(EventKind::Other).set_flag(Flag::Rescan))), AFTER_POLL);
    assert_eq!(wait_after(|_| Err(notify::Error::generic("cannot read events"))), AFTER_POLL);
    assert_eq!(wait_after(|file| Ok(on_folder(MOVED, file))), AFTER_POLL);
    assert_eq!(wait_after(|file| Ok(on_folder(EventKind::Remove(RemoveKind::Folder), file))), AFTER_POLL);
}

#[test]
fn event_on_the_folder_is_a_reason_to_look_and_one_on_a_stranger_is_not() {
    let mut harness = Harness::new();
    let scene = harness.scene.clone();
    assert!(harness.announce(WRITTEN, scene.parent().unwrap()));
    assert!(!harness.announce(WRITTEN, &scene.with_file_name("notes.txt")));
    assert_eq!(harness.wait(), None);
}
