//! Live editing.

use std::io::Write;
use std::os::unix::fs::symlink;
use std::sync::mpsc::{self, TryRecvError};
use std::thread;

use super::pty::timing::{EDITOR_PAUSE, SAVE_INTERVAL, SCRIPT_PAUSE, simulate_delay};
use super::*;

const SCENE: &str = "work/scene.toml";

/// Saves several colours with `save`, and asserts that each is shown, with nothing else in between.
fn follows(folder: &Folder, name: &str, save: impl Fn(&str)) {
    let pty = folder.view(name);
    wait_for_color(&pty, RED);
    for color in [GREEN, BLUE, RED, GREEN] {
        save(&triangle(color));
        wait_for_color(&pty, color);
    }
    let received = pty.received();
    let output = String::from_utf8_lossy(&received);
    assert!(!output.contains("error"), "an error was shown");
    assert_eq!(output.matches("roof").count(), 1, "the object went away and came back");
}

fn red_scene() -> Folder {
    Folder::with(&[(SCENE, &triangle(RED))])
}

#[test]
fn saved_colour_reaches_the_screen_beside_the_panel() {
    let folder = red_scene();
    let mut pty = folder.view(SCENE);
    wait_for_color(&pty, RED);
    pty.send(UP);
    let list = ["Active edges scanline 6", "B 3 1/2 1/2 9", "A 6 1/2 -1/2 9", "B A pixels 4–6"];
    wait_for_panel(&pty, &list);

    folder.write(SCENE, &triangle(BLUE));
    wait_for_color(&pty, BLUE);
    pty.wait_for("reload #1");
    assert_eq!(cells_of(&wait_for_panel(&pty, &list), RED), []);
    pty.send("q");
    assert!(pty.wait_for_exit().success());
    pty.assert_restored();
}

#[test]
fn save_in_place() {
    let folder = red_scene();
    follows(&folder, SCENE, |text| folder.write(SCENE, text));
}

#[test]
fn save_by_truncating_and_writing_later() {
    let folder = red_scene();
    follows(&folder, SCENE, |text| {
        folder.write(SCENE, "");
        simulate_delay(EDITOR_PAUSE);
        folder.write(SCENE, text);
    });
}

#[test]
#[cfg(target_os = "linux")]
fn save_in_slow_pieces() {
    let folder = red_scene();
    follows(&folder, SCENE, |text| {
        let mut file = fs::File::create(folder.path(SCENE)).unwrap();
        for piece in text.as_bytes().chunks(25) {
            file.write_all(piece).unwrap();
            simulate_delay(EDITOR_PAUSE);
        }
    });
}

#[test]
fn save_by_rename() {
    let folder = red_scene();
    follows(&folder, SCENE, |text| {
        folder.write("work/new", text);
        fs::rename(folder.path("work/new"), folder.path(SCENE)).unwrap();
    });
}

#[test]
fn save_by_backup_and_rewrite() {
    let folder = red_scene();
    follows(&folder, SCENE, |text| {
        fs::rename(folder.path(SCENE), folder.path("work/scene.toml~")).unwrap();
        simulate_delay(EDITOR_PAUSE);
        folder.write(SCENE, text);
        fs::remove_file(folder.path("work/scene.toml~")).unwrap();
    });
}

#[test]
fn save_through_a_symbolic_link() {
    let folder = red_scene();
    symlink(SCENE, folder.path("link.toml")).unwrap();
    follows(&folder, "link.toml", |text| {
        folder.write("work/new", text);
        fs::rename(folder.path("work/new"), folder.path(SCENE)).unwrap();
    });
}

#[test]
fn save_by_pointing_a_link_elsewhere() {
    let folder = red_scene();
    symlink("work", folder.path("current")).unwrap();
    follows(&folder, "current/scene.toml", |text| {
        let release = TempDir::new_in(folder.path("")).unwrap().keep();
        fs::write(release.join("scene.toml"), text).unwrap();
        symlink(release, folder.path("next")).unwrap();
        fs::rename(folder.path("next"), folder.path("current")).unwrap();
    });
}

#[test]
fn save_by_replacing_the_folder() {
    let folder = red_scene();
    follows(&folder, SCENE, |text| {
        fs::remove_dir_all(folder.path("work")).unwrap();
        simulate_delay(EDITOR_PAUSE);
        folder.write(SCENE, text);
    });
}

/// A write through a hard link in another folder sends no event to the folder that is watched.
#[test]
fn save_with_no_event_and_the_same_size_and_time() {
    let folder = red_scene();
    fs::hard_link(folder.path(SCENE), folder.path("twin")).unwrap();
    let modified = fs::metadata(folder.path(SCENE)).unwrap().modified().unwrap();
    follows(&folder, SCENE, |text| {
        let mut file = fs::File::options().write(true).open(folder.path("twin")).unwrap();
        file.write_all(text.as_bytes()).unwrap();
        file.set_modified(modified).unwrap();
    });
}

#[test]
fn burst_of_saves_ends_on_the_last() {
    let folder = red_scene();
    follows(&folder, SCENE, |text| {
        for level in 0..100 {
            folder.write(SCENE, &triangle([level; 3]));
            simulate_delay(SCRIPT_PAUSE * u32::from(level) / 125);
        }
        folder.write(SCENE, text);
    });
}

#[test]
fn deleted_file_is_reported_and_awaited() {
    let folder = red_scene();
    let pty = folder.view(SCENE);
    for (old, new) in [(RED, GREEN), (GREEN, BLUE)] {
        wait_for_color(&pty, old);
        fs::remove_file(folder.path(SCENE)).unwrap();
        assert_ne!(cells_of(&pty.wait_for("last good picture"), old), []);
        folder.write(SCENE, &triangle(new));
        pty.wait_until("no error", |screen| !screen.contains("error"));
    }
    wait_for_color(&pty, BLUE);
}

#[test]
fn broken_save_keeps_the_picture_and_shows_its_line() {
    let folder = red_scene();
    let pty = folder.view(SCENE);
    wait_for_color(&pty, RED);
    let good = pty.wait_for("quit");
    folder.write(SCENE, &triangle(GREEN).replace("color", "colr"));
    let broken = pty.wait_for("last good picture");
    for text in ["scene.toml:5:1", "5 | colr = '#00c800'", "^^^^", "hint:"] {
        assert!(broken.contains(text), "no {text} in\n{}", broken.text());
    }
    assert!(broken.cells.iter().zip(&good.cells).take(20).all(|(broken, good)| broken[..51] == good[..51]));

    folder.write(SCENE, &triangle(GREEN));
    wait_for_color(&pty, GREEN);
    pty.wait_until("no error", |screen| !screen.contains("error"));
}

#[test]
fn file_that_is_broken_at_the_start_opens_on_its_error() {
    let folder = Folder::with(&[(SCENE, "[[polygon]\n")]);
    let pty = folder.view(SCENE);
    assert!(pty.wait_for("waiting for a good save").contains("1 | [[polygon]"));
    folder.write(SCENE, &triangle(RED));
    wait_for_color(&pty, RED);
}

#[test]
fn watched_files_follow_the_scene() {
    let scene = |model| format!("[[mesh]]\nfile = '../models/{model}'\nshading = 'unlit'");
    let model = |paint| format!("mtllib {paint}\nusemtl it\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3");
    let folder = Folder::with(&[(SCENE, &scene("a.obj")), ("models/a.obj", &model("a.mtl"))]);
    let pty = folder.view(SCENE);
    pty.wait_for("warning");
    folder.write("models/a.mtl", "newmtl it\nKd 1 0 0");
    wait_for_color(&pty, [255, 0, 0]);
    pty.wait_until("no warning", |screen| !screen.contains("warning"));

    folder.write(SCENE, &scene("b.obj"));
    pty.wait_for("last good picture");
    folder.write("models/b.mtl", "newmtl it\nKd 0 1 0");
    folder.write("models/b.obj", &model("b.mtl"));
    wait_for_color(&pty, [0, 255, 0]);
    folder.write("models/b.mtl", "newmtl it\nKd 0 0 1");
    wait_for_color(&pty, [0, 0, 255]);
}

const PAINTED: &str = "mtllib paint.mtl\nusemtl it\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";

fn mesh(file: &str) -> String {
    format!("[[mesh]]\nfile = '{file}'\nshading = 'unlit'\n")
}

/// A material whose channels are each full or dark.
fn paint(color: Rgb) -> String {
    let [r, g, b] = color.map(|channel| channel / 255);
    format!("newmtl it\nKd {r} {g} {b}\n")
}

/// A model that takes long to read and little memory.
fn padded(megabytes: usize) -> String {
    PAINTED.to_owned() + &"# padding here.\n".repeat(megabytes << 16)
}

#[test]
fn current_folder_is_replaced() {
    let folder = Folder::with(&[]);
    let check_out = |color| {
        folder.write(SCENE, &mesh("models/a.obj"));
        folder.write("work/models/paint.mtl", &paint(color));
        folder.write("work/models/a.obj", PAINTED);
    };
    check_out([255, 0, 0]);
    let pty = Setup::rastr(["scene.toml"]).cwd(folder.path("work")).spawn();
    wait_for_color(&pty, [255, 0, 0]);

    fs::rename(folder.path("work"), folder.path("old")).unwrap();
    check_out([0, 255, 0]);
    wait_for_color(&pty, [0, 255, 0]);
    fs::remove_dir_all(folder.path("work")).unwrap();
    simulate_delay(EDITOR_PAUSE);
    check_out([0, 0, 255]);
    wait_for_color(&pty, [0, 0, 255]);
    folder.write("work/models/paint.mtl", &paint([255, 255, 0]));
    wait_for_color(&pty, [255, 255, 0]);
    assert!(!String::from_utf8_lossy(&pty.received()).contains("error"), "an error was shown");

    folder.write(SCENE, "[[mesh]]\nfiel = 1");
    let screen = pty.wait_for("scene.toml:2:1");
    assert!(!screen.contains("/scene.toml"), "{}", screen.text());
}

/// Calls `save` with a count again and again, for as long as `watch` runs.
fn while_saving(save: impl Fn(usize) + Sync, watch: impl FnOnce()) {
    let (running, stopped) = mpsc::channel::<()>();
    let save = &save;
    thread::scope(|scope| {
        scope.spawn(move || {
            let goes_on = |_: &usize| {
                simulate_delay(SAVE_INTERVAL);
                stopped.try_recv() == Err(TryRecvError::Empty)
            };
            (0..usize::MAX).take_while(goes_on).for_each(save);
        });
        watch();
        drop(running);
    });
}

/// Truncates, and writes a little later.
fn write_late(path: PathBuf, text: &str) {
    let mut file = fs::File::create(path).unwrap();
    simulate_delay(SCRIPT_PAUSE);
    file.write_all(text.as_bytes()).unwrap();
}

#[test]
fn stream_of_saves_is_followed_with_events_and_without() {
    for name in [SCENE, "twin"] {
        let folder = red_scene();
        fs::hard_link(folder.path(SCENE), folder.path("twin")).unwrap();
        let pty = folder.view(SCENE);
        wait_for_color(&pty, RED);
        for color in [GREEN, BLUE, RED] {
            let save = |count| write_late(folder.path(name), &format!("# {count}\n{}", triangle(color)));
            while_saving(save, || drop(wait_for_color(&pty, color)));
        }
        let received = pty.received();
        let output = String::from_utf8_lossy(&received);
        assert!(!output.contains("error") && !output.contains("empty"), "half a save was shown");
    }
}

#[test]
fn stream_of_saves_is_followed_by_loads_that_take_longer() {
    let folder = Folder::with(&[("a.obj", &padded(100)), ("paint.mtl", &paint([255, 0, 0]))]);
    folder.write("scene.toml", &mesh("a.obj"));
    let pty = folder.view("scene.toml");
    wait_for_color(&pty, [255, 0, 0]);
    for color in [[0, 255, 0], [0, 0, 255]] {
        let save = |count| {
            write_late(folder.path("paint.mtl"), &format!("# {count}\n{}", paint(color)));
            write_late(folder.path("scene.toml"), &format!("# {count}\n{}", mesh("a.obj")));
        };
        while_saving(save, || drop(wait_for_color(&pty, color)));
    }
    let received = pty.received();
    let output = String::from_utf8_lossy(&received);
    assert!(!output.contains("error") && !output.contains("warning"), "half a save was shown");
}

#[test]
fn stream_of_broken_saves_is_reported() {
    let folder = red_scene();
    let pty = folder.view(SCENE);
    wait_for_color(&pty, RED);
    while_saving(|count| folder.write(SCENE, &format!("colr = {count}")), || drop(pty.wait_for("last good picture")));
}

#[test]
fn model_is_deleted_along_with_its_use() {
    let folder = Folder::with(&[("a.obj", PAINTED), ("paint.mtl", &paint([255, 0, 0])), (SCENE, &mesh("../a.obj"))]);
    let pty = folder.view(SCENE);
    wait_for_color(&pty, [255, 0, 0]);
    fs::remove_file(folder.path("a.obj")).unwrap();
    folder.write(SCENE, &triangle(GREEN));
    // The model comes and goes, so a viewer that waited for it would never be done.
    let flicker = |_| {
        folder.write("a.obj", "");
        fs::remove_file(folder.path("a.obj")).unwrap();
    };
    while_saving(flicker, || drop(wait_for_color(&pty, GREEN)));
}

#[test]
fn switching_files_does_not_wait_for_slow_loads() {
    // Each link is a model of its own, which makes 200 GB to read.
    let folder = Folder::with(&[("models/a.obj", &padded(50)), ("models/paint.mtl", &paint([255, 0, 0]))]);
    let link = |number| {
        let name = format!("models/{number}.obj");
        symlink("a.obj", folder.path(&name)).unwrap();
        mesh(&name)
    };
    let slow: String = (0..4000).map(link).collect();
    let names = ["1.toml", "2.toml", "3.toml", "4.toml", "5.toml", "6.toml", "quick.toml"];
    for name in names {
        folder.write(name, &if name == "quick.toml" { triangle(GREEN) } else { slow.clone() });
    }
    let pty = folder.rastr(&names).spawn();
    for name in &names[..6] {
        pty.wait_for(&format!("loading {name}"));
        pty.send("n");
    }
    wait_for_color(&pty, GREEN);
}
