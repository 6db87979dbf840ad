//! The bodies of the targets in `fuzz/`. Each reads bytes as one kind of input, and draws what loads.

use std::collections::HashMap;
use std::hint::black_box;
use std::io::{Cursor, Write};
use std::panic;
use std::path::Path;

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use crate::base::catch_panic::is_catching_panics;
use crate::base::error::Error;
use crate::cells::Grid;
use crate::facts::MeshFacts;
use crate::load::{FileKind, FileSource, Loader, LogAxes, PlotOptions, TableReader};
use crate::scene::Named;
use crate::snapshot::{FramesOrBuffer, Snapshot, SnapshotDiff};
use crate::terminal::{self, Capabilities, Encoder};
use crate::{Frame, Glyphs, Object, PlotKind, Renderer, View};

/// The folder of every input. It can hold nothing, so no name that is looked up there leads to a real file.
const FOLDER: &str = "/dev/null";

/// The separator that begins a further file within one input. The file's name is the rest of the line.
const NEXT_FILE: &[u8] = b"\n--8<-- ";

const PICTURE: &[u8] = include_bytes!("../tests/cli/released/0.1.0/scenes/tile.png");

/// The files that any input may refer to.
const FIXTURES: [(&str, &[u8]); 4] = [
    ("tile.png", PICTURE),
    ("badge.svg", include_bytes!("../tests/cli/released/0.1.0/scenes/badge.svg")),
    ("spiral.ply", include_bytes!("../tests/cli/released/0.1.0/scenes/spiral.ply")),
    ("a.mtl", b"newmtl a\nKd 1 0 0\nd 0.5\nnewmtl b\nmap_Kd tile.png\n"),
];

/// Keeps loads from the file system, and lets a guarded panic unwind where libFuzzer's hook would abort.
pub fn prepare() {
    FileSource::confine();
    let abort = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if !is_catching_panics() {
            abort(info);
        }
    }));
}

/// Fuzzes a file of this name, with any further files that follow it in `bytes`.
pub fn file(name: &str, bytes: &[u8]) {
    let (first, others) = split(bytes);
    open(name, first, &others);
}

/// Fuzzes a style sheet, on a drawing that has something for each kind of selector.
pub fn css(sheet: &[u8]) {
    const DRAWING: &[u8] = br##"]]></style>
        <linearGradient id="g"><stop/><stop offset="1" class="b"/></linearGradient>
        <clipPath id="c"><circle r="20"/></clipPath><mask id="m"><rect width="20" height="20" fill="#888"/></mask>
        <filter id="f"><feFlood/></filter><marker id="k"><circle r="1"/></marker>
        <g id="a" class="a b" lang="en-GB"><rect id="r" width="9" height="9" style="fill: var(--x, red)"/>
        <g data-k="a b"><circle class="a" cx="20" cy="9" r="5"/><path class="b" d="M1 20L9 12 20 22"/></g></g>
        <use href="#r" x="22"/><text y="22">a<tspan class="a">b</tspan></text>
        <foreignObject width="30" height="20"><div xmlns="http://www.w3.org/1999/xhtml"><p>c <b class="b">d</b></p></div>
        </foreignObject></svg>"##;
    let head = br#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 24"><style><![CDATA["#;
    open("a.svg", &[head, sheet, DRAWING].concat(), &[]);
}

/// Fuzzes one expression as a number, a shader and a deformation, which are each compiled in their own way.
pub fn expression(bytes: &[u8]) {
    let value = serde_json::Value::from(String::from_utf8_lossy(bytes)).to_string();
    for table in [
        "[[circle]]\nrepeat = 2\nfill = true\ncenter = [9, 9]\nradius = @",
        "[[polygon]]\npoints = [[0, 0], [20, 0], [0, 20]]\nshader = [@, 'u', 'v']",
        "[[mesh]]\nshape = 'cube'\nvertex = ['x', @, 'z']",
    ] {
        open("a.toml", format!("vars.k = 't + 2'\n{}", table.replace('@', &value)).as_bytes(), &[]);
    }
}

/// Fuzzes GLSL: its picture, and its run under the debugger.
///
/// # Panics
/// If the two give different colours.
pub fn shader(bytes: &[u8]) {
    let view = View::new(4, 2).time(0.7);
    let drawn = Loader::default().load_bytes(bytes, &Path::new(FOLDER).join("a.glsl")).and_then(|loaded| {
        let (scene, last) = (&loaded.scene, loaded.scene.objects.len() - 1);
        let (frame, run) =
            (Renderer::new().threads(1).render(scene, &view)?, scene.shader_run(&view, last, [1, 1].into())?);
        if let Some([r, g, b, _]) =
            run.and_then(|run| run.color).filter(|_| !scene.objects[last].glsl().unwrap().shader.has_derivatives())
        {
            let levels = [r, g, b].map(|channel| (channel.clamp(0.0, 1.0) * 255.0).round_ties_even() as u8);
            assert_eq!(frame.get(1, 1), Some(levels));
        }
        Ok(())
    });
    drawn.err().iter().for_each(check_message);
}

/// Fuzzes the material library of a model that uses the materials `a` and `b`.
pub fn mtl(bytes: &[u8]) {
    let model = b"mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 1\nvt 0 0\nvt 1 2\n\
        usemtl a\nf 1/1 2/2 3/1\nusemtl b\nf 2/1 4/2 3/2\n";
    open("a.obj", model, &[("a.mtl".to_owned(), bytes)]);
}

/// Fuzzes an image file of any format, as the texture of a model.
pub fn texture(bytes: &[u8]) {
    let model = b"mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt 1 2\nusemtl b\nf 1/1 2/2 3/1\n";
    open("a.obj", model, &[("a.mtl".to_owned(), b"newmtl b\nmap_Kd picture\n"), ("picture".to_owned(), bytes)]);
}

/// A picture in any format.
pub fn picture(bytes: &[u8]) {
    open("a.png", bytes, &[]);
}

/// Fuzzes 3MF. An input that is no ZIP archive is zipped first, since no mutation would keep the checksums right.
pub fn three_mf(bytes: &[u8]) {
    if bytes.starts_with(b"PK") {
        return open("a.3mf", bytes, &[]);
    }
    let (root, mut files) = split(bytes);
    files.extend([("3D/3dmodel.model".to_owned(), root), ("3D/tile.png".to_owned(), PICTURE)]);
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
        if zip.start_file(name, stored).is_ok() {
            zip.write_all(content).ok();
        }
    }
    if let Ok(archive) = zip.finish() {
        open("a.3mf", archive.get_ref(), &[]);
    }
}

/// Fuzzes SPZ. Versions 1 to 3 are gzipped first, since few mutations would leave the stream whole.
pub fn spz(bytes: &[u8]) {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none());
    match gzip.write_all(bytes).and_then(|()| gzip.finish()) {
        Ok(packed) if matches!(bytes, [b'N', b'G', b'S', b'P', 1..=3, ..]) => open("a.spz", &packed, &[]),
        _ => open("a.spz", bytes, &[]),
    }
}

/// Fuzzes a table, and each kind of plot of it.
///
/// # Panics
/// If the table depends on the pieces in which its bytes arrive.
pub fn table(bytes: &[u8]) {
    let read = |length: usize| {
        let mut reader = TableReader::default();
        let read = bytes.chunks(length).try_for_each(|piece| reader.push(piece)).and_then(|()| reader.table(false));
        read.map(|read| format!("{:?}", read.table)).ok()
    };
    assert_eq!(read(bytes.len().max(1)), read(7));
    for (kind, is_for_cells) in
        PlotKind::all().zip([true, false, true, false].map(|it| it == bytes.len().is_multiple_of(2)))
    {
        let mut loader = Loader::default();
        let log = bytes.len().is_multiple_of(5).then_some(LogAxes::Both);
        loader.plot = Some(PlotOptions { kind: Some(kind), log, ..PlotOptions::default() });
        let view = if is_for_cells { View::new(40, 24).for_cells(Glyphs::Half) } else { View::new(120, 80) };
        let drawn = loader.load_bytes(bytes, Path::new("a.csv")).and_then(|loaded| {
            loaded.scene.warnings().iter().for_each(check_message);
            Renderer::new().threads(1).render(&loaded.scene, &view)
        });
        drawn.err().iter().for_each(check_message);
    }
}

/// Fuzzes a `.frame` file.
///
/// # Panics
/// If the snapshot changes when it is written and read again.
pub fn snapshot(bytes: &[u8]) {
    let snapshot = match Snapshot::from_bytes(bytes, Path::new("a.frame")) {
        Ok(snapshot) => snapshot,
        Err(error) => return check_message(&error),
    };
    assert_eq!(snapshot.to_string().parse::<Snapshot>().as_ref(), Ok(&snapshot));
    let other = match &snapshot.0 {
        FramesOrBuffer::Frames(frames) => Snapshot::from(&Frame::new(frames.size().0, frames.size().1)),
        FramesOrBuffer::Buffer(cells) => {
            let buffer = cells.to_buffer();
            black_box(Encoder::still(&Grid::from_buffer(&buffer), &Capabilities::default()));
            Snapshot::from(&ratatui::buffer::Buffer::empty(buffer.area))
        }
    };
    black_box(SnapshotDiff::new(Some(&snapshot), &other).to_string());
}

/// Fuzzes the input from a terminal. The first byte sets the length of the pieces in which the rest arrives.
pub fn terminal(bytes: &[u8]) {
    if let [length, rest @ ..] = bytes {
        black_box(terminal::fuzzing::answer(rest.chunks(usize::from(*length) + 1)));
    }
}

fn split(bytes: &[u8]) -> (&[u8], Vec<(String, &[u8])>) {
    let (mut rest, mut others) = (bytes, Vec::new());
    while let Some(at) = memchr::memmem::rfind(rest, NEXT_FILE) {
        let mut parts = rest[at + NEXT_FILE.len()..].splitn(2, |&byte| byte == b'\n');
        let name = String::from_utf8_lossy(parts.next().unwrap_or_default()).into_owned();
        others.push((name, parts.next().unwrap_or_default()));
        rest = &rest[..at];
    }
    (rest, others)
}

fn open(name: &str, bytes: &[u8], others: &[(String, &[u8])]) {
    let others = others.iter().map(|(name, bytes)| (name.as_str(), *bytes));
    let files = FIXTURES.into_iter().chain(others).chain([(name, bytes)]);
    let copies: HashMap<_, _> = files.map(|(name, bytes)| (Path::new(FOLDER).join(name), bytes.into())).collect();
    let mut loader = Loader::default();
    loader.set_file_source(FileSource { copies, ..FileSource::default() });
    let loaded = match loader.load(&Path::new(FOLDER).join(name)) {
        Ok(loaded) => loaded,
        Err(error) => return check_message(&error),
    };
    let scene = loaded.scene;
    scene.warnings().iter().for_each(check_message);
    if loaded.kind == FileKind::Model {
        black_box(scene.objects.first().and_then(Object::as_mesh).map(MeshFacts::of));
    }
    let view = View::new(24, 16).time(0.7);
    if let Err(error) = Renderer::new().threads(1).render(&scene, &view) {
        check_message(&error);
    }
}

fn check_message(error: &Error) {
    let text = error.to_string();
    assert!(!text.contains(|c: char| c.is_control() && c != '\n'), "a control character in {text:?}");
}
