use std::fs;
use std::path::Path;

use notify::event::{AccessKind, AccessMode, DataChange, Flag, ModifyKind, RemoveKind, RenameMode};
use notify::{Event, EventKind};
use tempfile::TempDir;

use super::file::{AFTER_EVENT, AFTER_POLL, WHILE_GONE, WHILE_OPEN};
use super::*;

const WRITTEN: EventKind = EventKind::Modify(ModifyKind::Data(DataChange::Any));
const CLOSED: EventKind = EventKind::Access(AccessKind::Close(AccessMode::Write));
const MILLISECOND: Duration = Duration::from_millis(1);

/// A watch on a scene and a model that have been read. Its clock and its events are simulated.
struct Rig {
    watch: Watch,
    now: Instant,
    scene: PathBuf,
    model: PathBuf,
    _folder: TempDir,
}

impl Rig {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let [scene, model] = ["scene.toml", "model.obj"].map(|name| folder.path().canonicalize().unwrap().join(name));
        fs::write(&scene, "first.").unwrap();
        fs::write(&model, "first.").unwrap();
        let mut watch = Watch::new(drop);
        watch.start_over(&[scene.clone(), model.clone()]);
        let now = Instant::now();
        watch.begin_reading(now);
        Self { watch, now, scene, model, _folder: folder }
    }

    fn both(&self) -> [PathBuf; 2] {
        [self.scene.clone(), self.model.clone()]
    }

    fn announce(&mut self, kind: EventKind, path: &Path) -> bool {
        self.watch.notice(&Ok(Event::new(kind).add_path(path.to_owned())), self.now)
    }

    /// Waits until the files fall due, and tells how long that took, if under five seconds.
    fn wait(&mut self) -> Option<Duration> {
        let start = self.now;
        while self.now - start < Duration::from_secs(5) {
            let next = self.watch.look(self.now);
            if self.watch.is_due(self.now) {
                return Some(self.now - start);
            }
            self.now = next;
        }
        None
    }

    fn end_load(&mut self, used: &[PathBuf]) -> Verdict {
        self.watch.end_reading(used, self.now);
        self.watch.look(self.now);
        let verdict = self.watch.verdict(used);
        match verdict {
            Verdict::Spoiled => self.watch.withdrawn(self.now),
            _ => self.watch.shown(used),
        }
        verdict
    }

    fn load(&mut self, used: &[PathBuf]) -> Verdict {
        self.watch.begin_reading(self.now);
        self.end_load(used)
    }

    /// What is shown of the model in three seconds, where `write` acts each millisecond and a load takes `load_ms`.
    fn shown_during(&mut self, load_ms: u32, write: impl Fn(&Path, u32) -> Vec<EventKind>) -> Vec<String> {
        let (mut shown, mut loading, mut next_look) = (Vec::new(), None, self.now);
        let (used, model) = (self.both(), self.model.clone());
        for tick in 0..3000 {
            self.now += MILLISECOND;
            for kind in write(&model, tick) {
                self.announce(kind, &model);
                next_look = self.now;
            }
            if let Some((_, text)) = loading.take_if(|(end, _)| *end <= tick) {
                shown.extend((self.end_load(&used) != Verdict::Spoiled).then_some(text));
                next_look = self.now;
            }
            if self.now < next_look {
                continue;
            }
            next_look = self.watch.look(self.now);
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
    let mut rig = Rig::new();
    assert_eq!(rig.wait(), None);
    fs::write(&rig.scene, "later").unwrap();
    assert_eq!(rig.wait(), Some(AFTER_POLL));
}

#[test]
fn emptied_scene_is_given_time_whatever_else_changes() {
    let mut rig = Rig::new();
    fs::write(&rig.scene, "").unwrap();
    fs::write(&rig.model, "later").unwrap();
    assert_eq!(rig.wait(), Some(WHILE_GONE));
}

#[test]
fn save_during_a_load_spoils_it() {
    let mut rig = Rig::new();
    fs::write(&rig.scene, "later").unwrap();
    assert_eq!(rig.end_load(&rig.both()), Verdict::Spoiled);
    assert!(rig.wait().is_some());
    assert_eq!(rig.load(&rig.both()), Verdict::Current);
    assert_eq!(rig.wait(), None);
}

#[test]
fn save_of_a_file_that_the_load_discovers_spoils_it() {
    let mut rig = Rig::new();
    let other = rig.model.with_file_name("other.obj");
    rig.watch.begin_reading(rig.now);
    fs::write(&other, "v 0 0 0").unwrap();
    assert_eq!(rig.end_load(&[rig.scene.clone(), other]), Verdict::Spoiled);
}

#[test]
fn model_that_goes_with_its_use_is_not_awaited() {
    let mut rig = Rig::new();
    fs::remove_file(&rig.model).unwrap();
    fs::write(&rig.scene, "later").unwrap();
    assert_eq!(rig.wait(), Some(AFTER_POLL));
    assert_eq!(rig.load(&rig.both()[..1]), Verdict::Current);
    assert_eq!(rig.wait(), None);
}

#[test]
fn model_that_goes_while_in_use_is_awaited_under_any_name() {
    for name in ["model.obj", "AS WRITTEN.obj"] {
        let mut rig = Rig::new();
        let used = [rig.scene.clone(), rig.model.with_file_name(name)];
        fs::remove_file(&rig.model).unwrap();
        fs::write(&rig.scene, "later").unwrap();
        rig.wait();
        assert_eq!(rig.load(&used), Verdict::Spoiled);
        assert_eq!(rig.wait().map(|waited| waited + AFTER_POLL), Some(WHILE_GONE));
        assert_eq!(rig.load(&used), Verdict::Current);
    }
}

#[test]
fn stream_of_saves_is_followed_by_whole_ones() {
    // When, in each 30 ms, the first half of a save is written, and the second. The file is emptied at 0.
    for (first, second) in [(0, 0), (20, 20), (5, 18)] {
        for (has_events, closes) in [(false, false), (true, true), (true, false)] {
            for load_ms in [1, 100] {
                let shown = Rig::new().shown_during(load_ms, |path, tick| {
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
    let shown = Rig::new().shown_during(1, |path, tick| {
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
    fn on_folder(kind: EventKind, file: &Path) -> Event {
        Event::new(kind).add_path(file.parent().unwrap().to_owned())
    }
    const MOVED: EventKind = EventKind::Modify(ModifyKind::Name(RenameMode::From));
    let wait_after = |event: fn(&Path) -> notify::Result<Event>| {
        let mut rig = Rig::new();
        let scene = rig.scene.clone();
        fs::write(&scene, "later").unwrap();
        assert!(rig.announce(WRITTEN, &scene));
        rig.watch.notice(&event(&scene), rig.now);
        rig.wait().unwrap()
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
    let mut rig = Rig::new();
    let scene = rig.scene.clone();
    assert!(rig.announce(WRITTEN, scene.parent().unwrap()));
    assert!(!rig.announce(WRITTEN, &scene.with_file_name("notes.txt")));
    assert_eq!(rig.wait(), None);
}
